"""Every note of every step of a study."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError, message_of
from course_lib._base.notes import Note, Weight, about, as_note, merged
from course_lib._base.words import store_name
from course_lib.river._inputs import MissingInput

if TYPE_CHECKING:
    from course_lib.river import River

STEPS: list[str] = []  # `River` adds each of its own, in order.
_PUBLIC_NAMES = {
    "_readings": "as_read",
    "_kept": "repairs",
    "_with_gaps": "record",
    "_found": "floods",
    "_rain_members": "design_rain",
    "_plausibility": "plausibility",
}


class StudyNote(NamedTuple):
    step: str
    kind: str  # "warning", "missing" for an input that is lacking, or "error".
    note: Note


def notes_of(river: "River") -> list[StudyNote]:
    """Each once, at the first step that gives it. This computes the whole study."""
    found: list[StudyNote] = []
    seen: set[str] = set()
    for step in STEPS:
        name, own, failure = _PUBLIC_NAMES.get(step, step), [], None
        try:
            own = list(_notes_in(getattr(river, step), step, river))
        except InputError as error:
            failure = error
        warned = map(as_note, river._memory.notes(step))
        given = [*(part for each in warned for part in each.parts or [each]), *own]
        new = [each for each in _without_echoes(given) if each not in seen]
        found += [StudyNote(name, "warning", each) for each in merged(new)]
        seen.update(given)
        if failure and _is_wanted(river, step) and (text := message_of(failure)) not in seen:
            kind = "missing" if isinstance(failure, MissingInput) else "error"
            found.append(StudyNote(name, kind, as_note(text)))
            seen.add(text)
    return found


def _notes_in(result: Any, step: str, river: "River") -> Iterator[Note]:
    """A result may keep notes of which it gives no warning."""
    if step in ("fits", "left_out"):
        for store, each in result.items():
            yield from _of_model(store, each.notes, step, river)
    elif isinstance(result, ShownAsTable) and step != "_found":  # `floods` picks among those.
        yield from map(as_note, getattr(result, "notes", ()))


def _of_model(store: str, texts: Sequence[str], step: str, river: "River") -> Iterator[Note]:
    """The design flood rests on the model in use, and what its own fit has said counts once."""
    said = {as_note(each).kind for each in river.fit.notes}
    for each in map(as_note, texts):
        if step == "fits" and each in river.fit.notes:
            continue
        counts = store == river.settings.model.store and each.kind not in said
        weight = each.weight if counts else Weight.RECORD
        kind = f"{each.kind} of {store}"
        yield about(store_name(store), each, weight=weight, kind=kind).but(case=each.case)


def _without_echoes(notes: list[Note]) -> list[Note]:
    """A warning gives way to the same words after the name of their model or their storm."""
    endings = {each[at + 2 :] for each in notes for at in range(len(each)) if each[at] == ":"}
    return [each for each in notes if each not in endings]


def _is_wanted(river: "River", step: str) -> bool:
    """A study can be complete without these. A step that needs one fails in its turn."""
    given = {"outline": (), "ratings": river.settings.rating, "network": river.settings.nodes}
    return bool(given.get(step, True))
