"""Rain that is written as a running total, or as a sum over more than one step."""

import re

import numpy as np

from course_lib._base.checks import Array
from course_lib._base.notes import Weight, note, sentences
from course_lib.io._conventions import DAY_S, RAIN, beside_the_path, quoted, show_step
from course_lib.io._records.layouts.table import Column, Table
from course_lib.io._records.notation import labels, parse_each
from course_lib.io._records.notation.numbers import is_number
from course_lib.io._records.options import CUMULATIVE_RAIN, Options
from course_lib.language import translate


def mark_hourly_rain(table: Table, rows: np.ndarray, seconds: np.ndarray) -> None:
    """Rain that is written only on the hour, among shorter rows, is the rain of that hour."""
    on_the_hour = seconds % 3600 == 0
    for column in table.observed:
        if column.quantity != RAIN or column.named_by_caller or column.rows is not None:
            continue
        written = table.sheet.cells[rows, column.index] != ""
        if not on_the_hour.all() and written.sum() >= 3 and on_the_hour[written].all():
            column.period_s = 3600


def _period_s(column: Column) -> int | None:
    return labels.duration_s(column.heading) or column.period_s


def is_a_sum(column: Column, step_s: int | None) -> bool:
    """Whether the heading says that the column is not the rain in each step."""
    if column.quantity != RAIN or column.cumulative:
        return False
    other_period = step_s is not None and _period_s(column) not in (None, step_s)
    # In English, a day's "accumulation" is that day's rain. Its values are still checked.
    if step_s == DAY_S and re.search(r"(?<![a-z])accum(ulation)?(?![a-z])", column.heading.lower()):
        return other_period
    return other_period or labels.is_running_total(column.heading)


def _whole_period_s(column: Column, seconds: np.ndarray, step_s: int | None) -> int | None:
    """The period of a moving sum, if rows at the ends of such periods give a record."""
    period_s = _period_s(column)
    if not (period_s and step_s and column.quantity == RAIN) or period_s <= step_s:
        return None
    # 日雨量 may be counted from 9:00, and a running total from the start of the rain.
    if labels.is_running_total(column.heading) or re.search("日|daily", column.heading.lower()):
        return None
    fits = DAY_S % period_s == 0 and np.count_nonzero(seconds % period_s == 0) >= 2
    return period_s if fits else None


def period_to_take(
    column: Column, seconds: np.ndarray, step_s: int | None, options: Options
) -> int | None:
    """The period of a moving sum, if the step that the caller asks for is made of such periods."""
    period_s = _whole_period_s(column, seconds, step_s) if options.dt_h else None
    return period_s if period_s and round(3600 * (options.dt_h or 0)) % period_s == 0 else None


def take_each_period(
    table: Table, column: Column, seconds: np.ndarray, period_s: int
) -> tuple[np.ndarray, np.ndarray]:
    """Which rows end a period, and their times. 60分雨量 on the hour is the rain of that hour."""
    kept = seconds % period_s == 0
    table.notes.append(
        note(
            translate(
                "{heading} is a sum over {period}, so it is read once in that time.",
                heading=quoted([column.heading]),
                period=show_step(period_s),
            ),
            Weight.RECORD,
        )
    )
    return kept, seconds[kept] - DAY_S * (period_s == DAY_S)  # A day keeps its calendar date.


def why_not_read(
    table: Table, sums: list[Column], rows: np.ndarray, seconds: np.ndarray, step_s: int | None
) -> str:
    """What to say of a table whose only rain is in `sums`, with the best way to its rain."""
    periods = {}
    for column in sums:
        if period_s := _whole_period_s(column, seconds, step_s):
            at_ends = table.sheet.cells[rows[seconds % period_s == 0], column.index]
            if parse_each(at_ends, is_number).any():
                periods[period_s] = column
    totals = [column for column in sums if labels.is_running_total(column.heading)]
    column = periods[min(periods)] if periods else (totals or sums)[0]
    if periods:
        remedy = translate("Read the record on that sum's step.")
        in_file = translate("To do so, write step_min = {minutes:g}.", minutes=min(periods) / 60)
        in_script = translate(
            "Give dt_h={dt_h:.6g} to read it on that step.", dt_h=min(periods) / 3600
        )
    elif totals:
        remedy = translate("Take its rise in each step as the rain.")
        in_file = beside_the_path(column.key_in_file(CUMULATIVE_RAIN))
        in_script = translate(
            "To take its rise in each step, give {argument}.",
            argument=column.argument(CUMULATIVE_RAIN),
        )
    elif re.search(r"(?<![\d当前本])(?<=\w)日(雨|降)", column.heading):  # 朝日雨量 is rain at 朝日.
        remedy = translate("If it is the rain of each step, read it as such.")
        in_file = beside_the_path(column.key_in_file(RAIN))
        in_script = translate(
            "If it is the rain of each step, give {argument}.", argument=column.argument(RAIN)
        )
    else:
        remedy, in_file, in_script = translate("Add a column with the rain of each step."), "", ""
    return note(
        translate(
            "{heading} is a running total or a sum over another period, not the rain in each step "
            "of {step}, so it is not read.",
            heading=quoted([column.heading]),
            step=show_step(step_s or 0),
        ),
        remedy=remedy,
        in_file=sentences(remedy, in_file),
        in_script=in_script,
    )


def rain_from_running_total(
    table: Table, totals: Array, seconds: np.ndarray, step_s: int | None
) -> Array:
    """The rise of the total in each step. Where it falls, it has begun again from zero."""
    times, first, place = np.unique(seconds, return_index=True, return_inverse=True)
    rises = np.diff(totals[first], prepend=np.nan)
    rain = np.where(rises < 0, totals[first], rises)
    rain[1:][np.diff(times) != step_s] = np.nan
    table.notes.append(
        note(
            translate(
                "Rain is the rise of a running total, which begins again {count} time(s). It is "
                "missing in the first step, and in the step after a gap.",
                count=np.count_nonzero(rises < 0),
            ),
            Weight.RECORD,
            kind="running total",
        )
    )
    return rain[place].round(10)


def check_not_running_total(table: Table, column: Column, values: Array) -> None:
    values = values[np.isfinite(values)]
    changes = np.diff(values)
    # A telemeter's total goes back to zero after a dry spell, having stood still until then.
    resets = np.count_nonzero((changes[1:] < 0) & (values[2:] == 0) & (changes[:-1] == 0))
    only_resets = np.count_nonzero(changes < 0) == resets
    if len(changes) >= 12 and only_resets and np.count_nonzero(changes > 0) >= 6 * (resets or 1):
        raise table.error(
            translate(
                "{heading!r} never falls except to zero, like a running total. If it is one, "
                "give {as_total}. If it is the rain of each step, give {as_rain}.",
                heading=column.heading,
                as_total=column.argument(CUMULATIVE_RAIN),
                as_rain=column.argument(RAIN),
            )
        )
