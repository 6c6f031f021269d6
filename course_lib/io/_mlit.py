"""Files from MLIT's 水文水質データベース: month tables, year tables and listings."""

import re
from dataclasses import replace

import numpy as np

from course_lib.io import _headings as headings
from course_lib.io._dates import parse_stamp, parse_year
from course_lib.io._options import DISCHARGE, RAIN, NoTableError, Options, Series
from course_lib.io._sheets import Sheet, is_comment
from course_lib.io._table import OWN_UNITS, Column, Layout, factor_for, read_table
from course_lib.io._times import DAY_S, day_numbers, find_step, parse_each, read_times
from course_lib.io._typed import typed_layout
from course_lib.io._values import decimal_mark, is_number, read_values
from course_lib.language import translate

_TITLE = re.compile(r"(時刻|日).{2,3}[月年]表|任意期間|リアルタイム|検索結果$")
_STATION_LINES = ("水系名", "河川名", "観測所名", "観測所記号")


def read_mlit(sheet: Sheet, options: Options) -> list[Series] | None:
    """The sheet's series, or None if it is not in one of these layouts."""
    leads = [next(filter(None, cells), "") for cells in sheet.head]
    titled = any(lead in _STATION_LINES for lead in leads) and any(map(_is_title, leads))
    titled |= any(lead.endswith("検索結果") for lead in leads)
    hours, days = _across(sheet, "時", 24), _across(sheet, "日", 31)
    if not (titled or hours or days):
        return None

    margin = min(cells.index(lead) for cells, lead in zip(sheet.head, leads, strict=True) if lead)
    preamble = parse_each(sheet.cells[:, margin], _is_preamble) > 0
    title, station = _title_and_station(sheet, np.flatnonzero(preamble), margin)
    options = replace(options, quantity=headings.quantity_of(title) or options.quantity)
    rows = np.flatnonzero(~preamble)
    if hours or days or re.search("[月年]表", title):
        if options.quantity is None:
            raise NoTableError(
                translate(
                    '{name} does not say what it holds. Give quantity="rain_mm", "discharge_m3s" '
                    'or "stage_m".',
                    name=sheet.name,
                )
            )
        read = _month_table if hours or (not days and "月表" in title) else _year_table
        count = 24 if read is _month_table else 31
        columns = hours or days or list(range(margin + 1, margin + 2 * count, 2))
        rows, seconds = read(sheet, rows, columns[0] - 1, options)
        return [_from_wide_table(sheet, rows, seconds, columns, station, options)]

    layout = _dam_layout(sheet, rows, margin) if "ダム" in title else None
    layout = layout or typed_layout(sheet, options)
    layout.rows, layout.station = np.intersect1d(layout.rows, rows), station
    return read_table(sheet, layout, options)


def _is_title(text: str) -> bool:
    return not text.startswith("#") and _TITLE.search(text) is not None


def _is_preamble(text: str) -> bool:
    return is_comment(text) or text in _STATION_LINES or _is_title(text)


def _title_and_station(sheet: Sheet, rows: np.ndarray, margin: int) -> tuple[str, str]:
    """Files pasted one under another repeat these lines, and must then agree."""
    title = station = ""
    for row in rows:
        lead, name = [*sheet.row(row), ""][margin : margin + 2]
        other_quantity = (
            _is_title(lead) and title and headings.quantity_of(lead) != headings.quantity_of(title)
        )
        if other_quantity or (lead == "観測所名" and station not in ("", name)):
            raise sheet.error(
                row,
                translate("another station or quantity begins here. Put it in a file of its own."),
            )
        title = lead if _is_title(lead) else title
        station = name if lead == "観測所名" else station
    return title, station


def _across(sheet: Sheet, unit: str, count: int) -> list[int] | None:
    """The value columns, if a row of headings runs from 1時 to 24時, or from 1日 to 31日."""
    wanted = [f"{number}{unit}" for number in range(1, count + 1)]
    for row, cells in enumerate(sheet.head):
        if wanted[-1] in cells and all(heading in cells for heading in wanted):
            columns = [cells.index(heading) for heading in wanted]
            if set(np.diff(columns)) not in ({1}, {2}):
                raise sheet.moved_columns(row)
            return columns
    return None


def _check_no_data(sheet: Sheet, row: int, column: int) -> None:
    cells = sheet.row(row)
    if sum(map(is_number, cells[column + 1 :])) > 3 and not re.search("計|平均|最", cells[column]):
        raise sheet.error(
            row,
            translate(
                "{text!r} is not a date or a month that can be read. Correct it.",
                text=cells[column],
            ),
        )


def _month_table(
    sheet: Sheet, rows: np.ndarray, column: int, options: Options
) -> tuple[np.ndarray, np.ndarray]:
    """The rows of data, and the time of each of their 24 values."""
    midnight = read_times(sheet, rows, {"date": column}, options, []) if len(rows) else np.array([])
    for row in rows[np.isnan(midnight)]:
        _check_no_data(sheet, row, column)
    dated = np.isfinite(midnight)
    return rows[dated], midnight[dated, None] + 3600 * np.arange(1, 25)


def _year_table(
    sheet: Sheet, rows: np.ndarray, column: int, options: Options
) -> tuple[np.ndarray, np.ndarray]:
    """The rows of data, and the date of each of their 31 values; NaN past the month's end."""
    year, found = options.year, []
    for row in rows:
        lead = sheet.row(row)[column]
        if month := re.fullmatch(r"(1[0-2]|0?[1-9])月", lead):
            if year is None:
                raise sheet.error(
                    row,
                    translate(
                        "the date has no year. Give the year of the first row, as year=1992."
                    ),
                )
            found.append((row, year, int(month[1])))
        elif (named := parse_year(lead)) and 1800 <= named <= 2200:
            year = named
        else:
            _check_no_data(sheet, row, column)
    rows, years, months = np.array(found, dtype=int).reshape(-1, 3).T
    return rows, DAY_S * day_numbers(years[:, None], months[:, None], np.arange(1, 32))


def _from_wide_table(
    sheet: Sheet,
    rows: np.ndarray,
    seconds: np.ndarray,
    columns: list[int],
    station: str,
    options: Options,
) -> Series:
    if len(rows) == 0:
        raise NoTableError(
            translate("{name} has no rows of data. Download or save it again.", name=sheet.name)
        )
    assert options.quantity
    grid = np.pad(
        sheet.cells[rows],
        [(0, 0), (0, max(columns[-1] + 2 - sheet.cells.shape[1], 0))],
        constant_values="",
    )
    cells, exists = grid[:, columns], np.isfinite(seconds)
    has_flags = columns[1] - columns[0] == 2
    flags = [(grid[:, np.add(columns, 1)][exists], "symbols")] if has_flags else []
    decimal = decimal_mark(sheet, rows, cells, options)
    rows, seconds = (
        np.broadcast_to(rows[:, None], exists.shape)[exists],
        seconds[exists].astype(np.int64),
    )
    notes: list[str] = []
    unit = (
        headings.unit_above(sheet.head[: rows[0]], options.quantity) or OWN_UNITS[options.quantity]
    )
    values = read_values(sheet, rows, cells[exists], flags, options.quantity, decimal, unit, notes)
    step_s = find_step(sheet, rows, seconds)
    values *= factor_for(sheet, rows[0], options.quantity, unit, step_s, options, notes)
    return Series(sheet, options.quantity, station, rows, seconds, values, step_s, notes)


def _dam_layout(sheet: Sheet, rows: np.ndarray, margin: int) -> Layout | None:
    """The standard order of columns, for a dam listing whose line of headings is gone."""
    if (
        any("流入量" in cell for cells in sheet.head for cell in cells)
        or sheet.cells.shape[1] < margin + 12
    ):
        return None
    first = next((row for row in rows if parse_stamp(sheet.row(row)[margin])), 0)
    columns = [
        Column(margin + 2, "流域平均雨量", RAIN, flags=[(margin + 3, "symbols")]),
        Column(margin + 6, "流入量", DISCHARGE, flags=[(margin + 7, "symbols")]),
    ]
    return Layout(first, rows, {"date": margin, "hour": margin + 1}, columns)
