"""The teacher's table of learners by exercise: as text, as CSV, or as a workbook."""

import csv
import re
import shutil
from io import BytesIO, StringIO
from pathlib import Path

from course_lib._app.progress import Progress, course_lessons, exercises_of
from course_lib._app.slips import commonest_slips, in_order
from course_lib._app.text_table import aligned, harmless, width_of
from course_lib.language import translate

Learners = dict[Path, Progress]

# ASCII, because a Japanese console gives ○ and × two columns, and others give them one.
_SIGNS = {"right": "o", "slip": "!", "wrong": "x", "waiting": "."}
_FILLS = {"right": "#B3E2D5", "slip": "#F8E2B3", "wrong": "#F2CFB3"}
_MOST_SLIPS_SHOWN = 10
# What Excel takes for a formula, a number, a truth value or a date, such as May 1 or R6.4.1.
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_NOT_TEXT_TO_EXCEL = re.compile(
    rf"[\W\d]|(true|false)$|({_MONTHS})[a-z]*\W*\d|([mtshr]|令和|平成)\d+[-./年]", re.I
)


def as_text(learners: Learners) -> str:
    """Only the lessons that somebody has begun, in blocks that fit the console."""
    names = _short_names(learners)
    first_columns = [["", "", ""], _first_headings(), *map(_summary, names, learners.values())]
    blocks = [aligned(first_columns)]
    console_width = shutil.get_terminal_size((100, 0)).columns
    for place, column in enumerate(_lesson_columns(learners)):
        if place and width_of(blocks[-1][1]) + len(column[0]) + 3 >= console_width:
            blocks.append(aligned([row[:1] for row in first_columns]))
        blocks[-1] = aligned(list(zip(blocks[-1], (f"| {text}" for text in column), strict=True)))
    lines = [line for block in blocks for line in (*block, "")]
    lines.append(translate("o right    ! a known slip    x wrong    . not answered"))
    if slips := commonest_slips(learners.values())[:_MOST_SLIPS_SHOWN]:
        rows = [[str(count), exercise, cause] for count, exercise, cause in slips]
        lines += ["", translate("Commonest slips"), *aligned([_slip_headings(), *rows])]
    return "\n".join(lines)


def _lesson_columns(learners: Learners) -> list[list[str]]:
    """For each lesson its number, those of its exercises, and each learner's signs."""
    columns = []
    for lesson in course_lessons():
        if any(progress.has_begun(lesson) for progress in learners.values()):
            exercises = sorted(exercises_of(lesson), key=in_order)
            places = [exercise.split(".")[1] for exercise in exercises]
            column = [lesson.lesson.ljust(len(" ".join(places))), " ".join(places)]
            for progress in learners.values():
                signs = [_SIGNS[progress.status(exercise)] for exercise in exercises]
                column.append(" ".join(map(str.ljust, signs, map(len, places))))
            columns.append(column)
    return columns


def as_csv(learners: Learners) -> str:
    """A row for each learner and each exercise. It is the same in both languages."""
    text = StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["folder", "exercise", "status"])
    exercises = _all_exercises()
    for place, progress in learners.items():
        folder = harmless(str(place if place.name else place.resolve()))
        if _NOT_TEXT_TO_EXCEL.match(folder) and not Path(folder).is_absolute():
            folder = f"./{folder}"  # Still the same folder.
        writer.writerows([folder, exercise, progress.status(exercise)] for exercise in exercises)
    return text.getvalue()


def as_workbook(learners: Learners, problems: list[str]) -> bytes:
    from xlsxwriter import Workbook  # The other forms need nothing but Python itself.

    content, exercises = BytesIO(), _all_exercises()
    as_typed = {"strings_to_formulas": False, "strings_to_urls": False}
    with Workbook(content, {"in_memory": True, **as_typed}) as book:
        bold = book.add_format({"bold": True})
        fills = {status: book.add_format({"bg_color": fill}) for status, fill in _FILLS.items()}
        words = _status_words()

        sheet = book.add_worksheet(translate("Learners"))
        sheet.write_row(0, 0, [*_first_headings(), *exercises], bold)
        sheet.freeze_panes(1, 1)
        names = _short_names(learners)
        for row, (name, progress) in enumerate(zip(names, learners.values(), strict=True), 1):
            _, right, lesson = _summary(name, progress)
            sheet.write_string(row, 0, name)  # `write` takes {=…} for a formula even so.
            sheet.write_row(row, 1, [int(right), lesson])
            for column, status in enumerate(map(progress.status, exercises), 3):
                sheet.write(row, column, words[status], fills.get(status))

        sheet = book.add_worksheet(translate("Commonest slips"))
        sheet.write_row(0, 0, _slip_headings(), bold)
        for row, (count, exercise, cause) in enumerate(commonest_slips(learners.values()), 1):
            sheet.write_row(row, 0, [count, exercise])
            sheet.write_string(row, 2, harmless(cause))

        if problems:
            sheet = book.add_worksheet(translate("Remarks on the files"))
            for row, problem in enumerate(problems):
                sheet.write_string(row, 0, harmless(problem))
        for sheet in book.worksheets():
            sheet.autofit()
            sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # 3.10 is not 3.1.
        # autofit gives a Japanese character too little room.
        widths = [max(map(width_of, [*names, _first_headings()[0]])), 14, 14]
        for column, width in enumerate(widths):
            book.worksheets()[0].set_column(column, column, width + 2)
    return content.getvalue()


def _all_exercises() -> list[str]:
    return sorted((e for lesson in course_lessons() for e in exercises_of(lesson)), key=in_order)


def _short_names(learners: Learners) -> list[str]:
    """Without the folders that all have in common: /home/a/my-lessons becomes a."""
    paths = [place.absolute().parts for place in learners]
    while all(len(parts) > 1 and parts[0] == paths[0][0] for parts in paths):
        paths = [parts[1:] for parts in paths]
    while all(len(parts) > 1 and parts[-1] == paths[0][-1] for parts in paths):
        paths = [parts[:-1] for parts in paths]
    return [harmless(str(Path(*parts))) for parts in paths]


def _summary(name: str, progress: Progress) -> list[str]:
    right = sum(answer.status == "right" for answer in progress.answers.values())
    lesson = progress.next_lesson()
    return [name, str(right), lesson.lesson if lesson else translate("Done")]


def _first_headings() -> list[str]:
    return [translate("Learner"), translate("Right answers"), translate("At lesson")]


def _slip_headings() -> list[str]:
    return [translate("How many"), translate("Exercise"), translate("What the checker said")]


def _status_words() -> dict[str, str]:
    return {
        "right": translate("correct"),
        "slip": translate("slip"),
        "wrong": translate("wrong"),
        "waiting": "",
    }
