"""Test a cascade against a record: give it the wettest days' totals, and compare the bursts."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from course_lib._base.checks import (
    Array,
    check_count,
    check_number,
    check_rain_series,
    check_series,
)
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import listed
from course_lib._base.notes import note
from course_lib.language import translate
from course_lib.rainfall._frequency_maxima import separate_peaks, whole_steps

if TYPE_CHECKING:
    from course_lib.rainfall.cascade import Cascade

_SETS = 500  # So that 25 sets lie beyond each end of the 90% range.
_USUAL_DURATIONS_H = (1, 3, 6, 12)


def compared_with_record(
    cascade: "Cascade", rain_mm: pd.Series, days: int, durations_h: ArrayLike | None, seed: int
) -> pd.DataFrame:
    series, dt_h = check_rain_series(rain_mm)
    storm_h = cascade.duration_h
    if storm_h == 24 and (dt_h > 12 or not _is_whole(24 / dt_h)):
        raise InputError(
            translate(
                "The record's step is {dt_h:g} h, which does not split a day into equal parts. "
                "Give rain with a step such as 10 minutes or 1 hour.",
                dt_h=dt_h,
            )
        )
    steps = whole_steps(storm_h, dt_h)
    widths = _widths(durations_h, dt_h, storm_h)
    wettest = _wettest_days if storm_h == 24 else _wettest_spells
    observed_mm = wettest(series, steps, check_count("days", days, 1, 1000))

    # A day at a time, so that many days need no more memory than one.
    make_storms, sets_mm_h = cascade._storm_maker(seed), np.zeros((len(widths), _SETS))
    for day, total_mm in enumerate(observed_mm.sum(axis=1)):
        storms_mm = _at_the_gauges_step(make_storms(np.full(_SETS, total_mm), day * _SETS), steps)
        sets_mm_h += _heaviest_mm_h(storms_mm, widths, dt_h) / days

    low_mm_h, high_mm_h = np.percentile(sets_mm_h, [5, 95], axis=1)
    columns = {
        "observed_mm_h": _heaviest_mm_h(observed_mm, widths, dt_h).mean(axis=1),
        "synthetic_mm_h": sets_mm_h.mean(axis=1),
        "low_mm_h": low_mm_h,
        "high_mm_h": high_mm_h,
    }
    table = pd.DataFrame(columns, pd.Index(np.multiply(widths, storm_h) / steps, name="duration_h"))
    return table.assign(ratio=table.synthetic_mm_h / table.observed_mm_h)


def _is_whole(count: float) -> bool:
    return round(count) >= 1 and abs(count - round(count)) < 0.01  # 0.167 h passes for 10 min.


def _widths(durations_h: ArrayLike | None, dt_h: float, storm_h: float) -> list[int]:
    """Each duration as a number of the record's steps."""
    if durations_h is None:
        usual = [hours / dt_h for hours in _USUAL_DURATIONS_H if hours < storm_h]
        return sorted({1, *(round(count) for count in usual if _is_whole(count))})
    hours = check_series("durations_h", np.atleast_1d(durations_h))
    for each in hours:
        if storm_h != 24:
            whole_steps(check_number("durations_h", each, 0, storm_h), dt_h)
        elif each > 24 or not _is_whole(each / dt_h):
            raise InputError(
                translate(
                    "durations_h has {hours:g}. Give whole multiples of the record's step, "
                    "{dt_h:g} h, up to 24 h.",
                    hours=each,
                    dt_h=dt_h,
                )
            )
    return [round(each / dt_h) for each in hours]


def _wettest_days(series: pd.Series, steps: int, days: int) -> Array:
    """One calendar day a row. A time marks the end of its step, so 0:00 is the day before's."""
    by_day = series.groupby((series.index - pd.Timedelta(seconds=1)).normalize())
    totals_mm, is_complete = by_day.sum(), by_day.count() == steps
    wettest_mm = totals_mm[is_complete & (totals_mm > 0)].nlargest(days)
    if wettest_mm.empty:
        raise InputError(
            translate("The record has no wet day without a gap. Give a longer record.")
        )
    if len(wettest_mm) < days:
        raise InputError(
            translate(
                "The record has only {count} wet day(s) without a gap. Give days={count} or "
                "fewer, or a longer record.",
                count=len(wettest_mm),
            )
        )
    left_out = totals_mm.index[~is_complete & (totals_mm > wettest_mm.min())]
    if len(left_out):
        warn(
            note(
                translate(
                    "These days are among the wettest, but are not complete, and are left out: "
                    "{days}.",
                    days=listed(f"{day:%Y-%m-%d}" for day in left_out),
                )
            )
        )
    return np.array([by_day.get_group(day) for day in wettest_mm.index])


def _wettest_spells(series: pd.Series, steps: int, count: int) -> Array:
    """One spell of `steps` without a gap a row. No two overlap."""
    ends = separate_peaks(series.rolling(steps).sum().to_numpy(), 0, steps, count)
    if len(ends) < count:
        raise InputError(
            translate(
                "The record has only {count} wet spell(s) of that length without a gap. Give a "
                "smaller days=, or a longer record.",
                count=len(ends),
            )
        )
    return np.array([series.iloc[end + 1 - steps : end + 1] for end in ends])


def _at_the_gauges_step(storms_mm: Array, steps: int) -> Array:
    """What a gauge with this many steps a day would record. Rain is steady within a step."""
    own_times, times = np.linspace(0, 1, storms_mm.shape[1] + 1), np.linspace(0, 1, steps + 1)
    return np.diff([np.interp(times, own_times, so_far_mm) for so_far_mm in _so_far_mm(storms_mm)])


def _so_far_mm(storms_mm: Array) -> Array:
    return np.pad(storms_mm.cumsum(axis=1), ((0, 0), (1, 0)))


def _heaviest_mm_h(storms_mm: Array, widths: list[int], dt_h: float) -> Array:
    """The largest moving mean, as widths × storms."""
    so_far_mm = _so_far_mm(storms_mm)
    return np.array(
        [(so_far_mm[:, n:] - so_far_mm[:, :-n]).max(axis=1) / (n * dt_h) for n in widths]
    )
