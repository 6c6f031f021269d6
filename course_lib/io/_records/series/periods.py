"""Rows that stand for a month or a year: no record, but perhaps a source of maxima."""

import numpy as np

from course_lib._base.checks import Array
from course_lib.io._conventions import DAY_S, RAIN
from course_lib.io._records.layouts.table import Table
from course_lib.io._records.notation import labels, parse_each
from course_lib.io._records.notation.calendar import (
    day_numbers,
    parse_month,
    parse_year,
    parse_year_month,
)
from course_lib.language import translate


def span_of_dates(seconds: np.ndarray) -> str | None:
    """Whether dated rows are one a "year", or the first days of each "month", as Excel has them."""
    dates = np.unique(seconds).astype("datetime64[s]")
    if len(dates) < 3:
        return None
    if len(np.unique(dates.astype("datetime64[Y]"))) == len(dates):
        return "year"
    return "month" if np.all(dates == dates.astype("datetime64[M]")) else None


def first_month_of_years(seconds: np.ndarray) -> int | None:
    """4 if dated rows are one a fiscal year (年度), or 10 if they are one a water year."""
    for month in (4, 10):
        if len(seconds) >= 5 and span_of_dates(months_earlier(seconds, month - 1)) == "year":
            return month if len(np.unique(seconds)) == len(seconds) else None
    return None


def months_earlier(seconds: Array, count: int) -> Array:
    """A time within the month so many before each. NaN stays NaN."""
    months = np.nan_to_num(seconds).astype("datetime64[s]").astype("datetime64[M]")
    since_s = seconds - months.astype("datetime64[s]").astype(float)
    return (months - count).astype("datetime64[s]").astype(float) + since_s / 2  # Even in February.


def refuse_long_rows(table: Table, seconds: np.ndarray | None = None) -> None:
    span = table.span if seconds is None else span_of_dates(seconds[:1000])
    if table.starts and not span:
        problem = translate(
            "the values are totals over several days, which is not a regular step of a day "
            "or less. Download daily or hourly values."
        )
    elif span == "month":
        problem = translate(
            "the values are monthly, which is not a regular step of a day or less. Download "
            "daily or hourly values."
        )
    elif span == "year":
        problem = translate(
            "the table has one row a year, which is not a regular step of a day or less. For a "
            "record, download daily or hourly values."
        )
    else:
        return
    maxima = [
        column
        for column in table.columns
        if labels.is_maximum(column.heading)
        or (span == "year" and not labels.is_total(column.heading))
    ]
    if maxima:
        rain = [column.heading for column in maxima if column.quantity == RAIN]
        durations_s = sorted({*filter(None, map(labels.duration_s, rain))})
        argument = "" if rain else f", quantity={maxima[0].quantity!r}"
        argument += f", duration_h={durations_s[-1] / 3600:.4g}" if len(durations_s) > 1 else ""
        problem += translate(
            " Its annual maxima are read by {call}, and frequency.fit takes them.",
            call=f"read_annual_maxima(file{argument})",
        )
    raise table.error(problem)


def days_of_rows(table: Table, roles: dict[str, int]) -> tuple[Array, Array]:
    """The first and the last day, since 1970, of each row's month or year. NaN if it has none."""
    cells = {role: table.sheet.cells[table.rows, column] for role, column in roles.items()}
    if "year_month" in cells:
        nothing = np.nan, np.nan
        year, month = parse_each(cells["year_month"], lambda t: parse_year_month(t) or nothing).T
    else:
        year = _years(cells["year"], fill_down="month" in cells)
        month = parse_each(cells["month"], parse_month) if "month" in cells else np.ones(len(year))
    known = np.isfinite(year + month) & (year >= 1800) & (year <= 2200)
    year, month = (np.where(known, part, 1).astype(int) for part in (year, month))
    after = month - 1 + (1 if table.span == "month" else 12)
    first = day_numbers(year, month, np.array(1))
    last = day_numbers(year + after // 12, after % 12 + 1, np.array(1)) - 1
    return np.where(known, first, np.nan), np.where(known, last, np.nan)


def days_of_span(seconds: Array, span: str) -> tuple[Array, Array]:
    """The first and the last day of the month or year that each time lies in."""
    period = np.nan_to_num(seconds).astype("datetime64[s]").astype(f"datetime64[{span[0].upper()}]")
    first, after = (each.astype("datetime64[s]").astype(float) for each in (period, period + 1))
    return first / DAY_S + 0 * seconds, after / DAY_S - 1 + 0 * seconds


def _years(cells: np.ndarray, fill_down: bool) -> Array:
    """An era may be written only where it begins: 昭和63, 平成元, 2, 3."""
    years = parse_each(cells, parse_year)
    numbers = parse_each(cells, lambda text: parse_year(f"H{text}") if len(text) < 4 else None)
    era = ""
    for row, cell in enumerate(cells):
        if np.isfinite(years[row]):
            era = cell.strip()[0] if not cell.strip()[0].isdigit() else ""
        elif era and np.isfinite(numbers[row]):
            years[row] = parse_each([era + cell], parse_year)[0]
        elif fill_down and row and not cell.strip():
            years[row] = years[row - 1]
    return years
