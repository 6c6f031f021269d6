"""Which rows of a table hold data. None that holds a value is passed over in silence."""

import re

import numpy as np

from course_lib._base.errors import InputError
from course_lib._base.notes import Weight, note
from course_lib.io._records.cells import Sheet
from course_lib.io._records.layouts.table import Table
from course_lib.io._records.notation import is_comment, labels, parse_each
from course_lib.io._records.notation.numbers import is_number
from course_lib.language import translate


def rows_of_data(table: Table, timed: np.ndarray) -> np.ndarray:
    """The rows that have a time, once the others are known to hold no data."""
    sheet = table.sheet
    _check_rows_without_time(sheet, table, timed)
    if not timed.any():
        raise InputError(
            translate("{name} has no rows of data. Download or save it again.", name=sheet.name)
        )
    rows = table.rows[timed]
    _check_width(sheet, rows, table.width)
    if sheet.separator == " " and not table.is_grid:
        _check_spaced_rows(sheet, rows, table)
    return rows


def _check_rows_without_time(sheet: Sheet, table: Table, timed: np.ndarray) -> None:
    """Empty rows, repeated headers, footnotes and totals may go. A row of data may not."""
    last_timed = table.rows[timed][-1] if timed.any() else np.inf
    rows = table.rows[~timed]
    for row in rows[(sheet.cells[rows] != "").any(axis=1)]:
        cells = sheet.row(row)
        time_text = " ".join(cells[index] for index in sorted(table.time_roles.values())).strip()
        # A remark of 最大 beside a mistyped time does not make the row a summary.
        leads = (
            cells[: max(column.index for column in table.observed or table.columns)]
            if time_text
            else cells
        )
        if any(map(labels.is_summary, [time_text, *leads])) or is_comment(cells[0]):
            continue
        if row < last_timed:
            _check_same_headings(sheet, row, table)
        has_number = any(
            is_number(cells[column.index]) for column in table.observed or table.columns
        )
        if not has_number and not re.fullmatch(r"\d[\d\s/:.-]*", time_text):
            continue
        if time_text or row < last_timed:
            raise sheet.error(
                row,
                translate(
                    "{text!r} is not a date and time that can be read. Write it like "
                    "1992/08/09 03:00, with a year of four digits, or delete the line.",
                    text=time_text[:60],
                ),
            )
        table.notes.append(
            note(
                translate(
                    "Line {line} has no time, and is left out as a total.", line=sheet.line(row)
                ),
                Weight.RECORD,
                kind="total",
            )
        )


def _check_same_headings(sheet: Sheet, row: int, table: Table) -> None:
    """A header may be repeated. Under another one, the columns hold something else."""
    cells = sheet.row(row)
    for column in table.observed or table.columns:
        cell = cells[column.index]
        if labels.quantity_of(cell) and cell not in column.heading:
            raise sheet.error(
                row,
                translate("another station or quantity begins here. Put it in a file of its own."),
            )


def _check_spaced_rows(sheet: Sheet, rows: np.ndarray, table: Table) -> None:
    """Between spaces, an empty cell or a space inside a cell moves the rest of its row."""
    numbers = np.array([parse_each(cells, is_number) for cells in sheet.cells[rows].T]) > 0
    width = max(np.flatnonzero(numbers.mean(axis=1) > 0.5), default=-1) + 1
    filled = (sheet.cells[rows] != "").sum(axis=1)
    moved = (filled > len(table.time_roles)) & (filled < width)
    if table.width:
        moved |= numbers[table.width :].any(axis=0)
    if moved.any():
        raise sheet.error(
            rows[np.argmax(moved)],
            translate(
                "with only spaces between the cells, it is not clear which column each value is "
                "in. Put commas or tabs between them."
            ),
        )


def _check_width(sheet: Sheet, rows: np.ndarray, width: int | None) -> None:
    """An unquoted 2,165.85 in a CSV file pushes the rest of its row one cell to the right."""
    if width is None or sheet.separator != ",":
        return
    for index in range(width, sheet.cells.shape[1]):
        beyond = parse_each(sheet.cells[rows, index], is_number) > 0
        if beyond.any():
            raise sheet.error(
                rows[np.argmax(beyond)],
                translate(
                    "the row has more numbers than the header has columns. Remove commas from "
                    "inside numbers, or give every column a heading."
                ),
            )
