"""The report of a study: an A4 workbook with the conclusion, the notes, and a sheet a chapter.

A chapter is a module of `chapters/`, and is listed in its `__init__.py`.
"""

import warnings
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from xlsxwriter import Workbook

from course_lib._base.errors import CourseWarning, InputError
from course_lib._base.progress import progress_bar, ticking
from course_lib.language import get_language, set_language, translate
from course_lib.river._file import write_whole
from course_lib.river._notes import notes_of
from course_lib.river._report._destination import MARK, check_destination
from course_lib.river._report._notes_sheet import write_notes
from course_lib.river._report._page import Page
from course_lib.river._report._summary import write_summary
from course_lib.river._report.chapters import CHAPTERS
from course_lib.river._report.chapters.sources import course_version

if TYPE_CHECKING:
    from course_lib.river import River


def write_report(river: "River", path: Path, language: str | None, progress: bool) -> Path:
    language_before = get_language()
    set_language(language_before if language is None else language)
    try:
        river = river._snapshot()  # A save meanwhile must not mix two studies.
        check_destination(path, river)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", CourseWarning)  # The second sheet lists them all.
                content = _build(river, progress)
        except InputError as error:
            failure = translate(
                "No report was written, because a step failed. {error}", error=error
            )
            raise InputError("\n".join([failure, *_likely_causes(river)])) from None
        if not river._is_unchanged():
            raise InputError(
                translate(
                    "No report was written, because an input file changed meanwhile. Write it "
                    "again."
                )
            )
        check_destination(path, river)  # It may have been opened meanwhile.
        write_whole(path, content)
    finally:
        set_language(language_before)
    return path


def _likely_causes(river: "River") -> list[str]:
    """A wrong area or unit may stop a step with words that do not name it."""
    with warnings.catch_warnings(), suppress(InputError):
        warnings.simplefilter("ignore", CourseWarning)
        return list(river.notes.query("step == 'plausibility'").text)
    return []


def _build(river: "River", progress: bool) -> bytes:
    content = BytesIO()
    # Column widths count in this font's digits, so it must be one that every system has.
    font = {"font_name": "Arial", "font_size": 10}
    options = {"in_memory": True, "remove_timezone": True, "default_format_properties": font}
    book = Workbook(content, options)
    book.set_custom_property(MARK, course_version())
    first = Page(book, river, translate("Summary"), translate("Flood runoff study"))
    second = Page(book, river, translate("Notes"), translate("Notes and decisions"))
    first.open()
    second.open()
    pages = []
    with (
        progress_bar(translate("Report"), progress, len(CHAPTERS) + 1) as bar,
        ticking(lambda _seconds, counts: bar.set_postfix_str(counts)),  # A chapter may be long.
    ):
        for number, chapter in enumerate(CHAPTERS, 1):
            bar.set_description_str(chapter.title())
            name = f"{number} {chapter.title()}"
            with (page := Page(book, river, name, name)).if_known():
                chapter.write(page, river)
            pages.append(page)
            bar.update()
        bar.set_description_str(translate("Report"))
        notes = notes_of(river)
        if errors := [each.note for each in notes if each.kind == "error"]:
            raise InputError("\n".join(errors))
        for chapter, page in zip(CHAPTERS, pages, strict=True):  # Each stopped at its first lack.
            for step, kind, note in notes:
                if kind == "missing" and step in chapter.STEPS:
                    page.lack(note)
        write_summary(first, river, notes)
        write_notes(second, river, notes, pages)
        for page in (first, second, *pages):
            page.finish()
        book.close()
        bar.update()
    return content.getvalue()
