"""Whether a study's results are plausible. Most slips of unit or size show up here."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from course_lib.river import River


def check(river: "River") -> None:
    """Warn of each result that is out of its usual range, with the likely cause."""
