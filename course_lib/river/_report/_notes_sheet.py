"""The second sheet: every note by its weight, every decision, and what each chapter lacks."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from course_lib._base.notes import Weight
from course_lib.language import translate
from course_lib.river._decisions import Decision, decisions_of
from course_lib.river._notes import StudyNote
from course_lib.river._report._page import Column, Page
from course_lib.river._report._words import for_a_reader
from course_lib.river._report.chapters import CHAPTERS

if TYPE_CHECKING:
    from course_lib.river import River


def write_notes(page: Page, river: "River", notes: list[StudyNote], pages: list[Page]) -> None:
    homes = {
        step: each.name
        for chapter, each in zip(CHAPTERS, pages, strict=True)
        for step in chapter.STEPS
    }
    headings = {
        Weight.GRAVE: translate("Grave: these may put the result far off"),
        Weight.CHECK: translate("To check"),
        Weight.RECORD: translate("For the record"),
    }
    for weight, heading in headings.items():
        if found := [
            each for each in notes if each.kind == "warning" and each.note.weight == weight
        ]:
            page.heading(heading)
            page.table(
                Column(translate("Chapter"), [homes.get(each.step, "") for each in found]),
                Column(
                    translate("Finding and remedy"),
                    [for_a_reader(each.note) for each in found],
                    span=7,
                ),
            )
    page.heading(translate("Decisions"))
    page.table(*decision_columns(decisions_of(river.settings)))

    chapters: dict[str, list[str]] = {}  # One input may hold up several.
    for each in pages:
        for words in each.lacking:
            chapters.setdefault(words, []).append(each.name)
    if chapters:
        page.heading(translate("Not computed, for lack of an input"))
        page.table(
            Column(translate("Chapter"), ["\n".join(each) for each in chapters.values()], span=2),
            Column(translate("What is needed"), chapters, span=6),
        )


def decision_columns(decisions: Sequence[Decision]) -> list[Column]:
    made = [each.what for each in decisions] or [translate("None: every choice is the program's.")]
    reasons = [each.reason or translate("No reason is given.") for each in decisions] or [""]
    return [
        Column(translate("The engineer's decisions"), made, span=4),
        Column(translate("Reason"), reasons, span=4),
    ]
