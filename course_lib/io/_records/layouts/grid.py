"""Unfold a grid, which has part of the time across and the rest down, into one time a row."""

import calendar
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from course_lib._base.notes import Weight, note
from course_lib.io._conventions import DAY_S
from course_lib.io._records.cells import Sheet
from course_lib.io._records.layouts.caption import Caption, caption_of
from course_lib.io._records.layouts.columns import columns_of_elements
from course_lib.io._records.layouts.table import Table
from course_lib.io._records.notation import is_comment, labels, tidy
from course_lib.io._records.notation.numbers import is_number
from course_lib.io._records.options import Options
from course_lib.language import translate

# Parts of a time: "year", "month", "day" and "hour" (in seconds), or the "date" as it is written.
Parts = dict[str, int | str]
_SUMMARY = re.compile(r"計|平均|最|起時|時刻|日数|total|mean|max|min|sum", re.I)


class Across(NamedTuple):
    """A row of headings: the column of each, and the parts of the time that it gives."""

    columns: list[int]
    parts: list[Parts]


@dataclass(frozen=True)
class Grid:
    """A kind of grid, by how its headings and the labels of its rows are read."""

    across: Callable[[list[str]], Across | None]
    # From the headings and the first rows of the columns on the left, a reader of a row's label.
    down: Callable[[list[str], list[list[str]]], Callable[[list[str]], Parts | None] | None]


class _Line(NamedTuple):
    row: int
    parts: Parts
    across: Across
    caption: Caption
    tags: dict[str, str]  # The row's "station", "element", "unit" and "scale".


def run_across(cells: list[str], parse: Callable[[str], int | None]) -> tuple[list[int], list[int]]:
    """The columns and numbers of the longest row of headings that rise by equal steps.

    Text may stand between them, as a subtotal does, and anything after them.
    """
    found = [(column, parse(cell)) for column, cell in enumerate(cells) if cell]
    runs: list[list[tuple[int, int]]] = [[]]
    for column, number in ((column, number) for column, number in found if number is not None):
        run = runs[-1]
        step = run[1][1] - run[0][1] if len(run) > 1 else None
        if run and (number <= run[-1][1] or step not in (None, number - run[-1][1])):
            runs.append([run[-1]] if number > run[-1][1] else [])
        runs[-1].append((column, number))
    best = max(runs, key=len)
    return [column for column, _ in best], [number for _, number in best]


def unfold(
    sheet: Sheet, options: Options, grid: Grid, start: tuple[int, Across] | None = None
) -> list[Table]:
    """A table for each station, or none if the sheet has no such grid."""
    if start is None:
        rows = (row for row, cells in enumerate(sheet.head) if sum(map(bool, cells)) >= 6)
        start = next(((row, each) for row in rows if (each := grid.across(sheet.head[row]))), None)
    if start is None:
        return []
    stations: dict[str, list[_Line]] = {}
    for line in _into_the_new_year(_lines(sheet, grid, *start)):
        stations.setdefault(line.tags.get("station") or line.caption.station, []).append(line)
    return [_table(sheet, start[0], name, lines, options) for name, lines in stations.items()]


def _lines(sheet: Sheet, grid: Grid, top: int, across: Across) -> Iterator[_Line]:
    """The rows of values. More grids may follow the first, each under its own caption."""
    left = across.columns[0]
    body = [[tidy(cell) for cell in cells] for cells in sheet.cells[top + 1 : top + 61, :left]]
    # A heading on the left may be merged with the cell above or below.
    near = [sheet.head[top][:left], *body[:1], sheet.head[max(top - 1, 0)][:left]]
    headings = [_heading_among(cells) for cells in zip(*near, strict=True)]
    read_label = grid.down(headings, body)
    if read_label is None:
        return
    tag_columns = _tag_columns(headings, body)
    caption = caption_of(sheet, top).then([_without_times(sheet.head[top], across)])
    between: list[list[str]] = []
    unread: list[int] = []
    last: _Line | None = None
    below_summary = False
    for row in range(top + 1, len(sheet.cells)):
        leads = [tidy(cell) for cell in sheet.cells[row, :left]]
        tags = {tag: leads[column] for tag, column in tag_columns.items() if leads[column]}
        is_summary = any(map(labels.is_summary, filter(None, leads)))
        parts = None if is_summary or (left and is_comment(leads[0])) else read_label(leads)
        if parts is None and last and "element" in tags and not (is_summary or between):
            parts = last.parts  # A date merged over the rows of its rain and its stage.
        if parts is not None and (parts or tags):
            if unread:
                raise _unreadable(sheet, unread[0], left)
            caption, between = caption.then(between), []
            last = _Line(row, parts, across, caption, (last.tags if last else {}) | tags)
            below_summary = False
            yield last
            continue
        cells = sheet.row(row)
        if (again := grid.across(cells)) and again.columns[0] == left:
            across, unread = again, []
            between.append(_without_times(cells, across))
        elif sum(map(is_number, cells[left:])) <= 3 and not is_summary:
            between.append(cells)
        elif is_summary or _SUMMARY.search("".join(leads).replace(" ", "")):
            below_summary = True
        elif not below_summary:
            unread.append(row)
            if re.search(r"\d", "".join(leads)):
                raise _unreadable(sheet, row, left)


def _into_the_new_year(lines: Iterator[_Line]) -> Iterator[_Line]:
    """January after December is in the next year, where no new year is written."""
    latest: dict[tuple[object, ...], tuple[object, int]] = {}
    for line in lines:
        period = line.caption.period
        whose = (period.get("year"), line.caption.station, line.caption.title, *line.tags.values())
        month = line.parts.get("month") or period.get("month")
        month_before, years = latest.get(whose, (None, 0))
        years += (month_before, month) == (12, 1)
        latest[whose] = month, years
        yield line._replace(parts=line.parts | {"new_year": years})


def _heading_among(cells: tuple[str, ...]) -> str:
    known = (labels.time_role, labels.is_station, labels.is_element)
    return cells[0] or next((cell for cell in cells if any(test(cell) for test in known)), "")


def _without_times(cells: list[str], across: Across) -> list[str]:
    return ["" if column in across.columns else cell for column, cell in enumerate(cells)]


def _tag_columns(headings: list[str], body: list[list[str]]) -> dict[str, int]:
    """The columns on the left that say whose values a row holds, and of what."""
    tags: dict[str, int] = {}
    for column in sorted(range(len(headings)), key=lambda each: labels.is_serial(headings[each])):
        heading, words = headings[column], labels.words_of(headings[column])
        cells = [line[column] for line in body if line[column]]
        if labels.is_station(heading):
            tags.setdefault("station", column)
        elif labels.is_element(heading) or 2 * sum(map(bool, map(labels.quantity_of, cells))) > len(
            cells
        ):
            tags.setdefault("element", column)
        elif words in ("単位", "unit", "units"):
            tags["unit"] = column
        elif re.fullmatch("倍率|乗数|係数|multi.*|scale|factor", words):
            tags["scale"] = column
    return tags


def _unreadable(sheet: Sheet, row: int, left: int) -> Exception:
    return sheet.error(
        row,
        translate(
            "{text!r} is not a date, a day or an hour that can be read. Correct it.",
            text=" ".join(filter(None, sheet.row(row)[:left])),
        ),
    )


def _entries(
    sheet: Sheet, line: _Line, options: Options, notes: list[str]
) -> Iterator[tuple[str, str, str, str]]:
    """The date, the clock, the value and the flag of each cell of a row."""
    columns = line.across.columns
    cells = [*sheet.cells[line.row], *[""] * (columns[-1] + 2)]
    stops = [*columns[1:], columns[-1] + 2]
    has_flags = columns[-1] - columns[0] >= 2 * (len(columns) - 1)
    one_date = "hour" in line.across.parts[0] and _date(sheet, line, line.parts, options)
    for column, stop, parts in zip(columns, stops, line.across.parts, strict=True):
        if date := one_date or _date(sheet, line, line.parts | parts, options):
            hour, second = divmod(int(parts.get("hour", line.parts.get("hour", 0))), 3600)
            flag = "".join(cells[column + 1 : stop]) if has_flags else ""
            yield date, f"{hour}:{second // 60:02}", cells[column], flag
        elif re.search("[1-8]", tidy(cells[column])) and not notes:
            # A form has 31 days for every month, but those that do not exist stay empty.
            notes.append(
                note(
                    translate(
                        "Line {line} has a value on a day that its month does not have. It is "
                        "left out.",
                        line=line.row + 1,
                    ),
                    remedy=translate("Check the month."),
                    kind="no such day",
                )
            )


def _table(sheet: Sheet, top: int, station: str, lines: list[_Line], options: Options) -> Table:
    entries, origins = [("", "", "", "")], [top]  # The first row stands for the headings.
    notes: list[str] = []
    elements: dict[tuple[str, str | None], list[int]] = {}
    element, last = None, lines[0]
    for line in lines:
        if element is None or line.caption is not last.caption or line.tags != last.tags:
            element, last = _element_of(line, options), line
        entries += _entries(sheet, line, options, notes)
        elements.setdefault(element, []).extend(range(len(origins), len(entries)))
        origins += [line.row] * (len(entries) - len(origins))
    _check_hours_in_order(sheet, lines)
    if scales := {line.tags.get("scale", "0") for line in lines} - {"0", "0.0"}:
        notes.append(
            note(
                translate(
                    "The rows give a multiplier, {scales}, which is not applied.",
                    scales=", ".join(sorted(scales)),
                ),
                Weight.GRAVE,
                in_script=translate(
                    "If the values need one, put it in the unit, as in units={{'stage_m': "
                    "'0.01m'}}."
                ),
                remedy=translate("Check whether the values need it."),
                in_file=translate(
                    "If the values need one, put it in the unit beside the file's path, as in "
                    'units = {{stage_m = "0.01m"}}.'
                ),
            )
        )
    cells = np.array(entries, dtype=object)
    unfolded = replace(sheet, cells=cells, origins=np.array(origins))
    timed = "hour" in lines[0].parts | lines[0].across.parts[0]
    roles = {"date": 0, "hour": 1} if timed else {"date": 0}
    table = Table(unfolded, 0, np.arange(1, len(cells)), roles, [], is_grid=True, notes=notes)
    table.step_s = None if timed else DAY_S
    table.columns = columns_of_elements(table, 2, elements, options)
    for column_of_values in table.columns:
        column_of_values.station, column_of_values.flags = station, [(3, "symbols")]
    return table


def _element_of(line: _Line, options: Options) -> tuple[str, str | None]:
    """The words that say what a row holds, and its unit."""
    element, title = line.tags.get("element", ""), line.caption.title
    if not element or not (labels.quantity_of(element) or element.isascii()):
        # A date in the title would pass for the duration of the rain.
        undated = re.sub(r"(昭和|平成|令和)? ?(\d+|元) ?年度?|\d+ ?月( ?\d+ ?日)?", "", title)
        element = " ".join(filter(None, [undated.strip(), element]))
    quantity = labels.quantity_of(element) or options.quantity or ""
    stated = line.tags.get("unit", "").lower()
    return element, stated or labels.unit_of(element) or line.caption.unit(quantity)


def _date(sheet: Sheet, line: _Line, parts: Parts, options: Options) -> str | None:
    """The date as text, or None if the month has no such day."""
    period = line.caption.period
    if "date" in parts:
        return str(parts["date"])
    year = int(parts.get("year") or period.get("year") or options.year or 0)
    month, day = (int(parts.get(part) or period.get(part, 0)) for part in ("month", "day"))
    if not (month and day):
        raise sheet.error(
            line.row,
            translate(
                "the table does not say which month or day it is of. Write it in a line above "
                "the table, like 2021年2月 or 2021年2月10日."
            ),
        )
    if not year:
        raise sheet.error(
            line.row,
            translate("the date has no year. Give the year of the first row, as year=1992."),
        )
    if "year" not in parts:  # Japan's fiscal year runs from April to March.
        year += int(parts.get("new_year", 0)) or (period.get("fiscal", 0) and month <= 3)
    exists = 1 <= month <= 12 and day <= calendar.monthrange(year, month)[1]
    return f"{year}/{month}/{day}" if exists else None


def _check_hours_in_order(sheet: Sheet, lines: list[_Line]) -> None:
    """Some reports run from 10:00 to 9:00, and do not say which hours belong to the next day."""
    hours = [int(line.parts["hour"]) for line in lines if "hour" in line.parts]
    if hours and min(hours) < hours[0] < max(hours):
        raise day_not_from_midnight(sheet, lines[0].row)


def day_not_from_midnight(sheet: Sheet, row: int) -> Exception:
    return sheet.error(
        row,
        translate(
            "the hours run through midnight, so it is not clear which date each belongs to. "
            "Arrange each day from 1時 to 24時."
        ),
    )
