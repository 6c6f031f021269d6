"""A table's maxima as a daily series, whether its rows are days, months or years."""

import math
import re
from dataclasses import replace

import numpy as np

from course_lib._base.checks import Array
from course_lib._base.notes import Weight, note
from course_lib.io._conventions import DAY_S, RAIN, show_step
from course_lib.io._records.layouts.table import Column, Table
from course_lib.io._records.notation import labels
from course_lib.io._records.options import Options
from course_lib.io._records.series import Series, choice, note_breaks, periods
from course_lib.io._records.series.rows import rows_of_data
from course_lib.io._records.series.times import read_times
from course_lib.io._records.series.values import decimal_mark, factor_for, read_values
from course_lib.language import translate

_NOT_OBSERVED = re.compile("平年|確率|計画|予測|起時|起日|日数|時分|normal")


def daily_maxima(
    tables: list[Table], duration_h: float | None, options: Options
) -> tuple[list[Series], int | None]:
    """The series of one duration at one station, and that duration in seconds if it is known."""
    days = {table: _days(table, options) for table in tables}
    offered = {
        column: _duration_s(table, column)
        for table in tables
        for column in _candidates(table, options)
    }
    durations = sorted({each for each in offered.values() if each})
    if duration_h is None:
        wanted = durations if len(durations) == 1 else []
    else:  # 0.167 passes for ten minutes.
        wanted = [each for each in durations if math.isclose(each, 3600 * duration_h, rel_tol=5e-3)]
    if durations and not wanted:
        raise tables[0].error(
            translate(
                "the maxima are of {durations}. Choose one with {arguments}.",
                durations=", ".join(map(show_step, durations)),
                arguments=translate(" or ").join(
                    f"duration_h={each / 3600:.4g}" for each in durations
                ),
            )
        )
    stated_s = wanted[0] if wanted else None
    duration_s = stated_s or round(3600 * (duration_h or 0)) or None

    found = []
    for table in tables:
        columns = [c for c in table.columns if c in offered and offered[c] == stated_s]
        columns = choice.at_stations(columns, options) if columns else []
        if len(columns) > 1:
            raise table.error(choice.several_columns(table, columns, options))
        if columns:
            found.append(_spread(table, columns[0], *days[table], duration_s, options))
        else:
            options.passed_over.append(table.sheet.name)
    return found, duration_s


def _candidates(table: Table, options: Options) -> list[Column]:
    """The columns of maxima. In daily rows, the day's own rain is the maximum of a day."""
    columns = [column for column in table.columns if column.quantity == options.quantity]
    if named := [column for column in columns if column.named_by_caller]:
        return named
    daily = not table.span and not table.starts
    columns = [column for column in columns if not _NOT_OBSERVED.search(column.heading)]
    maxima = [column for column in columns if labels.is_maximum(column.heading)]
    plain = [
        column
        for column in columns
        if column not in maxima and not labels.is_running_total(column.heading)
        if (daily and column.observed)
        or (table.span == "year" and not labels.is_total(column.heading))
    ]
    if not maxima + plain:
        raise table.error(
            translate(
                "no column holds maxima of {quantity}. From JMA, download 日降水量の最大, "
                "1時間降水量の最大 or 10分間降水量の最大.",
                quantity=options.quantity,
            )
        )
    return maxima + plain


def _duration_s(table: Table, column: Column) -> int | None:
    if column.quantity != RAIN:
        return None
    is_daily_rain = not (table.span or table.starts or labels.is_maximum(column.heading))
    return labels.duration_s(column.heading) or (DAY_S if is_daily_rain else None)


def _days(table: Table, options: Options) -> tuple[Array, Array]:
    """The first and last day of each row, since 1970."""
    if table.span:
        first, last = periods.days_of_rows(table, table.time_roles)
        return periods.days_of_rows(table, table.starts)[0] if table.starts else first, last
    seconds = read_times(table, options)
    if table.starts:
        return read_times(replace(table, time_roles=table.starts), options) / DAY_S, seconds / DAY_S
    known = seconds[np.isfinite(seconds)].astype(np.int64)
    table.span = periods.span_of_dates(known)
    if table.span:
        return periods.days_of_span(seconds, table.span)
    if month := periods.first_month_of_years(known):
        table.span = "year"
        words = translate(
            "The rows are one a year if the year begins in month {month}, and are counted so.",
            month=month,
        )
        table.notes.append(note(words, Weight.RECORD))
        return periods.days_of_span(periods.months_earlier(seconds, month - 1), "year")
    if np.any(known % DAY_S):
        raise table.error(
            translate(
                "this is a record, not a table of maxima. Read it with read_record, and give its "
                "rain to frequency.annual_maxima with duration_h."
            )
        )
    return seconds / DAY_S, seconds / DAY_S


def _spread(
    table: Table,
    column: Column,
    first: Array,
    last: Array,
    duration_s: int | None,
    options: Options,
) -> Series:
    """A row's value goes on its middle day. Its other days count as measured, and as lower."""
    timed = np.isfinite(first + last)
    rows = rows_of_data(replace(table, columns=[column]), timed)
    first, last = first[timed].astype(np.int64), last[timed].astype(np.int64)
    years = [days.astype("datetime64[D]").astype("datetime64[Y]") for days in (first, last)]
    if (odd := (years[0] != years[1]) | (last < first)).any():
        raise table.sheet.error(
            rows[np.argmax(odd)],
            translate("the row does not lie within one year. Download daily or monthly values."),
        )
    decimal = decimal_mark(table.sheet, rows, table.sheet.cells[rows][:, [column.index]], options)
    if table.span == "year":  # No year is without rain.
        options = replace(options, dashes=options.dashes or "missing")
    values = read_values(table, rows, column, decimal, options)
    values *= factor_for(table, column, duration_s, options)
    note_breaks(table, column, rows, first * DAY_S)
    lengths = last - first + 1
    owner = np.repeat(np.arange(len(rows)), lengths)
    offset = np.arange(len(owner)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    daily = np.where(offset == lengths[owner] // 2, values[owner], np.minimum(values[owner], 0))
    return Series(table, column, rows[owner], (first[owner] + offset) * DAY_S, daily, DAY_S)
