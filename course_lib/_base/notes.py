"""A note: what was found, how much it matters, and the remedy for each kind of reader."""

from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from typing import Any

from course_lib.language import get_language, translate

_MOST_OF_A_KIND, _MOST_CASES = 2, 5


class Weight(IntEnum):
    RECORD = 0  # What was done, for the record. It leaves the result as sound as it was.
    CHECK = 1  # It may move a result somewhat, or spoil a side chapter.
    GRAVE = 2  # It may put the main result far off.


class Note(str):
    """To a program it is a str: the finding, and then the remedy in a script's terms.

    Attributes
    ----------
    finding, remedy
        In an engineer's words, with no code, as a report gives them.
    in_file
        The remedy as a control of my_river or a line of the river file.
    kind, case, size
        Many notes of one kind become one. The largest in size stands for them, and the others
        are named by their case, such as a time or a file.
    parts
        The notes that this one lists, a line each, if it is such a list.
    """

    finding: str
    weight: Weight
    remedy: str
    in_file: str
    kind: str
    case: str
    size: float
    parts: tuple["Note", ...] = ()

    def but(self, text: str = "", **changes: Any) -> "Note":
        """A copy with another text for a script, or with other attributes."""
        made = Note(text or self)
        vars(made).update(vars(self), **changes)
        return made

    def __deepcopy__(self, memo: dict) -> "Note":
        return self  # It never changes, and pandas copies a table's `attrs` at every operation.


def note(
    finding: str,
    weight: Weight = Weight.CHECK,
    *,
    remedy: str = "",
    in_file: str = "",
    in_script: str = "",
    text: str = "",
    kind: str = "",
    case: str = "",
    size: float = 0,
) -> Note:
    """A reader who has no remedy of their own gets that of the one before.

    `text` is all that a script sees, where even its finding names an argument.
    """
    made = Note(text or sentences(finding, in_script or in_file or remedy))
    made.finding, made.weight = finding, weight
    made.remedy, made.in_file = remedy, in_file or remedy
    made.kind, made.case, made.size = kind or finding, case, size
    return made


def as_note(text: str) -> Note:
    """Plain text is a finding that needs a check."""
    return text if isinstance(text, Note) else note(text)


def sentences(*parts: str) -> str:
    """Japanese has no space between sentences."""
    return ("" if get_language() == "ja" else " ").join(filter(None, parts))


def reworded(text: str, frame: Callable[[str], str], **changes: Any) -> Note:
    """The same note, with its words set in a frame such as "Flood 3: …"."""
    old = as_note(text)
    return old.but(frame(old), finding=frame(old.finding), **changes)


def about(case: str, text: str, **changes: Any) -> Note:
    """The same note, after the name of the file, the storm or the model that it is about."""
    return reworded(text, lambda words: f"{case}: {words}", case=case, **changes)


def joined(*texts: str) -> Note:
    """One note, of the first one's kind: all the findings, and then each remedy once."""
    notes = [as_note(each) for each in filter(None, texts)] or [note("")]
    return notes[0].but(
        sentences(*notes),
        finding=sentences(*(each.finding for each in notes)),
        weight=max(each.weight for each in notes),
        remedy=sentences(*dict.fromkeys(each.remedy for each in notes)),
        in_file=sentences(*dict.fromkeys(each.in_file for each in notes)),
    )


def as_lines(texts: Sequence[str], text: str = "") -> Note:
    """Several notes in one warning or error, from which a study can take them apart again."""
    notes = merged(texts)
    return joined(*notes).but(
        text or "\n".join(texts),
        finding="\n".join(each.finding for each in notes),
        parts=tuple(map(as_note, texts)),
    )


def merged(texts: Iterable[str]) -> list[Note]:
    """Each finding once, and one note in place of many of a kind."""
    kinds: dict[str, dict[str, Note]] = {}
    for each in map(as_note, texts):
        kinds.setdefault(each.kind, {}).setdefault(each.finding, each)
    return [each for alike in kinds.values() for each in _as_one(list(alike.values()))]


def _as_one(alike: list[Note]) -> list[Note]:
    if len(alike) <= (
        _MOST_OF_A_KIND if alike[0].case else 1
    ):  # Two named cases are worth telling.
        return alike
    worst, *others = sorted(alike, key=lambda each: (-each.weight, -each.size))
    more = translate("The same holds in {count} more case(s).", count=len(others))
    if cases := list(dict.fromkeys(each.case for each in others if each.case)):
        cases[_MOST_CASES:] = ["…"] * (len(cases) > _MOST_CASES)
        more = translate(
            "There are {count} more such cases: {cases}.", count=len(others), cases=", ".join(cases)
        )
    return [reworded(worst, lambda words: sentences(words, more))]
