"""Every note of every step of a study."""

from typing import TYPE_CHECKING, NamedTuple

from course_lib._base.errors import InputError, message_of
from course_lib._base.notes import Note, as_note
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
    found: dict[str, StudyNote] = {}
    for step in STEPS:
        name, failure = _PUBLIC_NAMES.get(step, step), None
        try:
            result = getattr(river, step)
        except InputError as error:
            failure = error
        own = result.notes if step == "floods" and not failure else ()
        for text in [*river._memory.notes(step), *own]:
            found.setdefault(text, StudyNote(name, "warning", as_note(text)))
        if failure and _is_wanted(river, step):
            kind, text = (
                "missing" if isinstance(failure, MissingInput) else "error",
                message_of(failure),
            )
            found.setdefault(text, StudyNote(name, kind, as_note(text)))
    return list(found.values())


def _is_wanted(river: "River", step: str) -> bool:
    """A study can be complete without these. A step that needs one fails in its turn."""
    given = {"outline": (), "ratings": river.settings.rating, "network": river.settings.nodes}
    return bool(given.get(step, True))
