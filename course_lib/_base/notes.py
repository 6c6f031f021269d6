"""A note: what was found, how much it matters, and the remedy for each kind of reader."""

from enum import IntEnum

from course_lib.language import get_language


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
    """

    finding: str
    weight: Weight
    remedy: str
    in_file: str


def note(
    finding: str,
    weight: Weight = Weight.CHECK,
    *,
    remedy: str = "",
    in_file: str = "",
    in_script: str = "",
) -> Note:
    """A reader who has no remedy of their own gets that of the one before."""
    made = Note(sentences(finding, in_script or in_file or remedy))
    made.finding, made.weight = finding, weight
    made.remedy, made.in_file = remedy, in_file or remedy
    return made


def as_note(text: str) -> Note:
    """Plain text is a finding that needs a check."""
    return text if isinstance(text, Note) else note(text)


def sentences(*parts: str) -> str:
    """Japanese has no space between sentences."""
    return ("" if get_language() == "ja" else " ").join(filter(None, parts))
