"""The time of every row of a table, and the table's step."""

import re

import numpy as np
import pandas as pd

from course_lib._base.checks import Array
from course_lib._base.notes import Weight, note
from course_lib.io._conventions import DAY_S, show_seconds, show_step
from course_lib.io._records.cells import Sheet
from course_lib.io._records.layouts.table import Table
from course_lib.io._records.notation import parse_each, tidy
from course_lib.io._records.notation.calendar import (
    Clock,
    Date,
    clocks_for_fractions,
    day_numbers,
    parse_clock,
    parse_date,
    parse_day,
    parse_stamp,
    parse_year,
    parse_year_month,
)
from course_lib.io._records.options import Options
from course_lib.language import translate

BLANK = -1.0  # An empty cell. An unreadable one is NaN.
NO_YEAR = 0.0
UNEVEN = -1  # In place of a step.
_LONELY_S = 300 * DAY_S
_EXCEL_EPOCH = pd.Timestamp("1899-12-30")


def read_times(table: Table, options: Options) -> Array:
    """Seconds since 1970 for each of the table's rows. NaN where a row has no readable time."""
    sheet, rows, notes = table.sheet, table.rows, table.notes
    cells = {role: np.full(len(rows), str(part), object) for role, part in table.period.items()}
    cells |= {role: sheet.cells[rows, column] for role, column in table.time_roles.items()}
    # The columns of `parts`: year, month, day, either order, seconds of the day, UTC offset.
    if "date" in cells:
        parts = _stamp_parts(cells["date"], notes)
    else:
        parts = np.tile([NO_YEAR, 0, 0, 0, 0, np.nan], (len(rows), 1))
        parts[:, 2] = parse_each(cells["day"], lambda text: parse_day(text) or _whole(text))
        if "month" in cells:
            parts[:, 1] = parse_each(cells["month"], _whole)
        else:
            parts[:, :2] = parse_each(cells["year_month"], _year_and_month)
    if "year" in cells and not np.any(parts[:, 0] > 0):
        parts[:, 0] = parse_each(cells["year"], lambda text: parse_year(text) if text else BLANK)
    own_clock = "hour" in cells and not np.any(parts[:, 4] > 0)
    if own_clock:
        parts[:, 4:] = _clock_parts(cells["hour"], cells.get("minute"))
    undated = (parts[:, 1] == BLANK) & (parts[:, 4] > 0)
    if undated.any() and not own_clock:  # One column, with the date only where the day changes.
        parts[(parts[:, 1] == BLANK) & ~undated, 4] = BLANK
    filled_down = _fill_down(parts, own_clock or bool(undated.any()), "date" in cells)

    usable = np.isfinite(parts[:, :5]).all(axis=1) & (parts[:, :5] != BLANK).all(axis=1)
    seconds = np.full(len(rows), np.nan)
    if usable.any():
        seconds[usable] = _to_seconds(sheet, rows[usable], parts[usable], options, notes)
        _check_filled_down(sheet, rows[usable], seconds[usable], filled_down[usable])
        seconds[usable] = _without_drift(seconds[usable])
    return seconds


def _without_drift(seconds: Array) -> Array:
    """Filling times down in Excel loses 5 ms a row, which in a year adds up to 44 s."""
    if not np.any(seconds % 60):
        return seconds
    times, place = np.unique(seconds, return_inverse=True)
    steps = np.diff(times, prepend=0)
    whole = 60 * np.round(steps / 60)
    return np.cumsum(whole)[place] if np.all(np.abs(steps - whole) <= 1) else seconds


def _whole(text: str) -> float:
    found = re.fullmatch(r"(\d{1,4})(?:\.0+)?\s*[月日分]?", text)
    return float(found[1]) if found else np.nan if text else BLANK


def _year_and_month(text: str) -> tuple[float, float]:
    return parse_year_month(text) or ((np.nan, np.nan) if text else (BLANK, BLANK))


def _date_numbers(date: Date | None) -> tuple[float, ...]:
    return (date.year or NO_YEAR, *date[1:]) if date else (np.nan,) * 4


def _clock_numbers(clock: Clock | None) -> tuple[float, float]:
    if clock is None:
        return np.nan, np.nan
    return clock.seconds, np.nan if clock.offset_s is None else clock.offset_s


def _stamp_parts(cells: np.ndarray, notes: list[str]) -> Array:
    def whole_stamp(text: str) -> tuple[float, ...]:
        if not text:
            return BLANK, BLANK, BLANK, 0, 0, np.nan
        if re.fullmatch(r"[1-6]\d{4}(\.\d+)?", text):
            text = str((_EXCEL_EPOCH + pd.Timedelta(days=float(text))).round("min"))
            notes.append(
                note(
                    translate("Dates written as numbers are read as Excel's day numbers."),
                    Weight.RECORD,
                )
            )
        date, clock = parse_stamp(text) or (None, None)
        if not date and (clock := parse_clock(text)) and clock.seconds:
            return BLANK, BLANK, BLANK, 0, *_clock_numbers(clock)
        return *_date_numbers(date), *_clock_numbers(clock)

    # Cut each cell where the first one has its time of day. What that fails on is parsed whole.
    cut = re.fullmatch(r".*?\d日?([ T]|(?<=日))\d\d?[:時].*", cells[0])
    compact = re.fullmatch(r"\d{12}", cells[0])
    if not cut and not compact:
        return parse_each(cells, whole_stamp)
    if cut:
        mark = cut[1] or "日"
        dates = [cell.partition(mark)[0] for cell in cells]
        clocks = [cell.partition(mark)[2] for cell in cells]
    else:
        dates, clocks = (
            [cell[:8] for cell in cells],
            [f"{cell[8:10]}:{cell[10:]}" for cell in cells],
        )
    parts = np.column_stack(
        [
            parse_each(dates, lambda text: _date_numbers(parse_date(text))),
            parse_each(clocks, lambda text: _clock_numbers(parse_clock(text))),
        ]
    )
    failed = np.isnan(parts[:, 1] + parts[:, 4])
    if failed.any():
        parts[failed] = parse_each(cells[failed], whole_stamp)
    return parts


def _clock_parts(hours: np.ndarray, minutes: np.ndarray | None) -> Array:
    numbers = parse_each(hours, _whole)
    as_hhmm = np.count_nonzero(numbers >= 100) > len(numbers) / 2
    fractions = clocks_for_fractions(map(tidy, pd.unique(hours)))

    def clock(text: str) -> tuple[float, float]:
        text = fractions.get(text, text)
        if re.fullmatch(r"\d{1,4}(\.0+)?", text):
            number, padded = int(float(text)), re.fullmatch(r"\d{4}", text)  # 0010 is 0:10.
            hour, minute = divmod(number, 100) if as_hhmm or padded else (number, 0)
            text = f"{hour}:{minute:02}"
        return _clock_numbers(parse_clock(text)) if text else (BLANK, np.nan)

    parts = parse_each(hours, clock)
    if minutes is not None:
        minute = parse_each(minutes, _whole)
        minute[(minute == BLANK) | (minute > 60)] = np.nan
        hour_s = pd.Series(parts[:, 0]).mask(parts[:, 0] == BLANK).ffill().to_numpy()
        parts[:, 0] = hour_s + 60 * minute
    return parts


def _fill_down(parts: Array, own_clock: bool, one_date_column: bool) -> np.ndarray:
    """Repeat a year, month or date that is written only where it changes. Says in which rows."""
    if not own_clock and one_date_column:
        return np.zeros(len(parts), dtype=bool)
    columns = 3 if own_clock else 2
    blank = parts[:, :columns] == BLANK
    if blank.any():
        if one_date_column:
            parts[blank[:, 1], 3] = np.nanmax(parts[:, 3])
        known = pd.DataFrame(parts[:, :columns]).mask(blank).ffill().to_numpy()
        parts[:, :columns] = np.where(blank, known, parts[:, :columns])
    return blank[:, -1]


def _check_filled_down(sheet: Sheet, rows: np.ndarray, seconds: Array, filled: np.ndarray) -> None:
    steps = np.diff(seconds)
    against = filled[1:] & (steps * np.sign(np.median(steps) if steps.size else 0) < 0)
    if against.any():
        raise sheet.error(
            rows[1:][against][0],
            translate("the date is blank, and the one above does not fit. Write the date here."),
        )


def _to_seconds(
    sheet: Sheet, rows: np.ndarray, parts: Array, options: Options, notes: list[str]
) -> np.ndarray:
    year, month, day, either_order, clock_s = parts[:, :5].T.astype(np.int64)
    if either_order.any() and _day_comes_first(sheet, rows, month, day, either_order > 0, options):
        month, day = np.where(either_order, day, month), np.where(either_order, month, day)
    if np.any(year == NO_YEAR):
        if options.year is None:
            raise sheet.error(
                rows[np.argmin(year)],
                translate("the date has no year. Give the year of the first row, as year=1992."),
            )
        turns = np.diff(month, prepend=month[0])
        yearless = year == NO_YEAR
        _check_year_is_clear(sheet, rows[yearless], month[yearless], day[yearless])
        new_years = np.cumsum((turns == -11).astype(int) - (turns == 11))
        year = np.where(year == NO_YEAR, int(options.year) + new_years, year)

    days = day_numbers(year, month, day)
    impossible = np.isnan(days) | (year < 1800) | (year > 2200)
    if impossible.any():
        first = np.argmax(impossible)
        raise sheet.error(
            rows[first],
            translate(
                "year {year}, month {month}, day {day} is no date from 1800 to 2200. Correct it.",
                year=year[first],
                month=month[first],
                day=day[first],
            ),
        )
    if np.all(clock_s == DAY_S):  # A daily record keeps its calendar date.
        clock_s = 0 * clock_s
    seconds = days.astype(np.int64) * DAY_S + clock_s

    steps = np.diff(seconds)
    step_s = float(np.median(steps)) if steps.size else 0.0
    later = slice(1, None) if step_s > 0 else slice(-1)  # The newest row may come first.
    wrapped = (clock_s[later] == 0) & (steps == step_s - np.sign(step_s) * DAY_S)
    if wrapped.any() and 0 < abs(step_s) < DAY_S:
        seconds[later][wrapped] += DAY_S
        notes.append(
            note(translate("0:00 in the last row of a date is read as 24:00."), Weight.RECORD)
        )

    offsets_s = parts[:, 5]
    if np.isfinite(offsets_s).any():
        first_s = offsets_s[np.isfinite(offsets_s)][0]
        seconds -= np.nan_to_num(offsets_s - first_s).astype(np.int64)
        notes.append(
            note(translate("Times are kept as clock times at UTC{hours:+g}.", hours=first_s / 3600))
        )
    return seconds


def _check_year_is_clear(
    sheet: Sheet, rows: np.ndarray, month: np.ndarray, day: np.ndarray
) -> None:
    """April after October may be the next year's, or the rows may be out of order."""
    direction = np.sign(np.sign(np.diff(31 * month + day)).sum())
    turns = direction * np.diff(month)
    unclear = (turns < 0) & (turns != -11)
    if unclear.any():
        raise sheet.error(
            rows[1:][unclear][0],
            translate("the months jump here, so the year is not clear. Write it in every date."),
        )


def _day_comes_first(
    sheet: Sheet,
    rows: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    either_order: np.ndarray,
    options: Options,
) -> bool:
    if options.day_first is not None:
        return options.day_first
    day_first, month_first = (np.any(number[either_order] > 12) for number in (first, second))
    unclear = either_order & (first != second)
    if day_first == month_first and unclear.any():
        row = np.argmax(unclear)
        raise sheet.error(
            rows[row],
            translate(
                "in {first}/{second}, either number could be the month. Give day_first=True or "
                "day_first=False.",
                first=first[row],
                second=second[row],
            ),
        )
    return bool(day_first)


def find_step(
    sheet: Sheet,
    rows: np.ndarray,
    seconds: np.ndarray,
    may_thin_out: bool = False,
    dt_h: float | None = None,
    may_be_uneven: bool = False,
) -> int | None:
    """The step in seconds, after checking that every time keeps to it.

    A telemeter may report hourly, and every 10 minutes in a flood. If the rows `may_thin_out` so,
    and the caller has chosen a step, `dt_h`, the shortest step is taken. A crisis gauge reports
    whenever the river moves. If the rows `may_be_uneven` so, the result with `dt_h` is `UNEVEN`.
    """
    times, where = np.unique(seconds, return_index=True)
    rows, steps = rows[where], np.diff(times)
    if steps.size == 0:
        return None
    _check_no_stray_year(sheet, rows, times)
    lengths, counts = np.unique(steps, return_counts=True)
    step_s = int(lengths[counts.argmax()])
    if step_s > DAY_S:
        raise sheet.error(
            rows[1],
            translate(
                "the rows are about {days:.0f} days apart, which is not a regular step of a day "
                "or less. Download daily, hourly or 10-minute values.",
                days=step_s / DAY_S,
            ),
        )
    uneven = steps % step_s != 0
    # Hourly rows that follow 10-minute rows would otherwise pass for 10-minute rain with gaps.
    longer = (steps[:-2] > step_s) & (steps[:-2] == steps[1:-1]) & (steps[:-2] == steps[2:])
    uneven[:-2] |= longer & (steps[:-2] <= DAY_S)
    shortest_s = int(lengths[0])
    may_thin_out &= step_s <= 3600 and 3600 % shortest_s == 0 and not np.any(times % shortest_s)
    if uneven.any() and may_thin_out and dt_h:
        return shortest_s
    if uneven.any() and may_be_uneven and dt_h:
        return UNEVEN
    if uneven.any():
        first = np.argmax(uneven)
        raise sheet.error(
            rows[first + 1],
            translate(
                "{later} follows {earlier}, so this is not a regular step of {step}. Correct the "
                "time. If the step changes here, {remedy}.",
                remedy=translate("give dt_h=1")
                if may_thin_out or may_be_uneven
                else translate("read each part from its own file and use change_step"),
                later=show_seconds(times[first + 1]),
                earlier=show_seconds(times[first]),
                step=show_step(step_s),
            ),
        )
    return step_s


def _check_no_stray_year(sheet: Sheet, rows: np.ndarray, times: np.ndarray) -> None:
    starts = np.append(0, np.flatnonzero(np.diff(times) > _LONELY_S) + 1)
    one_line = np.minimum.reduceat(rows, starts) == np.maximum.reduceat(rows, starts)
    if one_line.any() and not one_line.all():
        stray = starts[np.argmax(one_line)]
        raise sheet.error(
            rows[stray],
            translate(
                "{time} is far from every other row. Correct its year, or delete the line.",
                time=show_seconds(times[stray]),
            ),
        )
