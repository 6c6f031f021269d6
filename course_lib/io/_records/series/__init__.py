"""From a table's text to times and numbers, in the record's units."""

from dataclasses import dataclass

import numpy as np

from course_lib._base.checks import Array
from course_lib._base.notes import note
from course_lib.io._conventions import RAIN, show_seconds
from course_lib.io._records.cells import Sheet
from course_lib.io._records.layouts.table import Column, Table
from course_lib.io._records.notation import labels, parse_each
from course_lib.io._records.options import Options
from course_lib.io._records.series import choice, sums
from course_lib.io._records.series.periods import refuse_long_rows
from course_lib.io._records.series.rows import rows_of_data
from course_lib.io._records.series.times import UNEVEN, find_step, read_times
from course_lib.io._records.series.values import decimal_mark, factor_for, read_values
from course_lib.language import translate


@dataclass(eq=False)
class Series:
    """One column of one table, in the file's order."""

    table: Table
    column: Column
    rows: np.ndarray  # Where each value stands in the table's sheet.
    seconds: np.ndarray  # Since 1970.
    values: Array
    step_s: int | None  # Unknown if there is only one time.

    @property
    def sheet(self) -> Sheet:
        return self.table.sheet


def series_of(table: Table, options: Options) -> list[Series]:
    refuse_long_rows(table)
    sheet, seconds = table.sheet, read_times(table, options)
    timed = np.isfinite(seconds)
    rows, seconds = rows_of_data(table, timed), seconds[timed].astype(np.int64)
    refuse_long_rows(table, seconds)
    # Absent rows harm no reading, and no rain whose heading says what period it is of.
    may_thin_out = all(
        column.quantity != RAIN
        or labels.duration_s(column.heading)
        or labels.is_running_total(column.heading)
        for column in table.observed
    )
    has_no_rain = all(column.quantity != RAIN and column.rows is None for column in table.columns)
    step_s = (
        find_step(sheet, rows, seconds, may_thin_out, options.dt_h, has_no_rain) or table.step_s
    )
    if step_s == UNEVEN:
        table.is_uneven, step_s, seconds = True, 60, (seconds + 30) // 60 * 60
    sums.mark_hourly_rain(table, rows, seconds)
    columns = choice.choose_columns(table, rows, seconds, step_s, options)
    indexes = np.array([column.index for column in columns], dtype=int)
    decimal = decimal_mark(sheet, rows, sheet.cells[np.ix_(rows, indexes)], options)

    return [_read(table, column, rows, seconds, step_s, decimal, options) for column in columns]


def _read(
    table: Table,
    column: Column,
    rows: np.ndarray,
    seconds: np.ndarray,
    step_s: int | None,
    decimal: str,
    options: Options,
) -> Series:
    if column.rows is not None:
        own = np.isin(rows, column.rows)
        if own.any():
            rows, seconds = rows[own], seconds[own]
            step_s = find_step(table.sheet, rows, seconds) or step_s
        else:  # This station has no such rows.
            return Series(table, column, rows, seconds, np.full(len(rows), np.nan), step_s)
    values = read_values(table, rows, column, decimal, options)
    note_breaks(table, column, rows, seconds)
    if column.cumulative:
        values = sums.rain_from_running_total(table, values, seconds, step_s)
    elif period_s := sums.period_to_take(column, seconds, step_s, options):
        kept, seconds = sums.take_each_period(table, column, seconds, period_s)
        rows, values, step_s = rows[kept], values[kept], period_s
    elif column.quantity == RAIN and not column.named_by_caller:
        sums.check_not_running_total(table, column, values[np.argsort(seconds, kind="stable")])
    values *= factor_for(table, column, step_s, options)
    return Series(table, column, rows, seconds, values, step_s)


def note_breaks(table: Table, column: Column, rows: np.ndarray, seconds: np.ndarray) -> None:
    if column.homogeneity is None:
        return
    cells = table.sheet.cells[rows, column.homogeneity]
    numbers = parse_each(cells, lambda text: float(text) if text.isdecimal() else np.nan)
    known = np.flatnonzero(np.isfinite(numbers))
    known = known[np.argsort(seconds[known])]
    table.notes += [
        note(
            translate(
                "The homogeneity number changes at {time}: the station or its instruments "
                "changed, so the values before and after may not be comparable.",
                time=show_seconds(seconds[row]),
            ),
            kind="homogeneity",
        )
        for row in known[1:][np.diff(numbers[known]) != 0]
    ]
