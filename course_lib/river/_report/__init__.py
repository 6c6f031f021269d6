"""The report of a study: an A4 workbook with a first sheet, and then a sheet a chapter.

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
from course_lib.river._report._destination import MARK, check_destination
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
        check_destination(path, river)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", CourseWarning)  # The first sheet lists them all.
                content = _build(river, progress)
        except InputError as error:
            failure = translate(
                "No report was written, because a step failed. {error}", error=error
            )
            raise InputError("\n".join([failure, *_likely_causes(river)])) from None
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
        notes = river.notes
        if errors := notes.text[notes.kind == "error"].tolist():
            raise InputError("\n".join(errors))
        missing = notes[notes.kind == "missing"]
        for chapter, page in zip(CHAPTERS, pages, strict=True):  # Each stopped at its first lack.
            for words in missing.text[missing.step.isin(chapter.STEPS)]:
                page.lack(words)
        write_summary(first, river, pages)
        for page in (first, *pages):
            page.finish()
        book.close()
        bar.update()
    return content.getvalue()
