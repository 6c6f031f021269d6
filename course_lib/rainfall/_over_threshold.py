"""Every large storm of a record, where annual maxima keep only one a year."""

import numpy as np
import pandas as pd

from course_lib._base.checks import Array, check_number, check_positive, check_rain_series
from course_lib._base.errors import InputError, warn
from course_lib.language import translate
from course_lib.rainfall._annual_maxima import _say_what_they_are_of, _whole_steps

_YEAR_H = 365.25 * 24
_MOST_MISSING = 0.05


def separate_peaks(values: Array, above: float, apart: int, most: int | None = None) -> list[int]:
    """The rows of the peaks, largest first. Each is the largest within `apart` rows either side."""
    values = np.nan_to_num(values, nan=-np.inf).round(9)  # Equal sums differ in their last bits.
    rows = np.flatnonzero(values > above)
    is_near, peaks = np.zeros(len(values), dtype=bool), []
    for row in rows[np.argsort(-values[rows], kind="stable")].tolist():
        if not is_near[row]:
            around = slice(max(row - apart + 1, 0), row + apart)
            # The flank of a larger storm is no storm of its own.
            if values[row] >= values[around].max():
                peaks.append(row)
                is_near[around] = True
                if len(peaks) == most:
                    break
    return peaks


def peaks_over_threshold(
    series: pd.Series, threshold: float, *, duration_h: float | None = None, apart_h: float = 24
) -> pd.Series:
    """One value for each storm or flood that passes a threshold (非毎年値).

    A value counts if it is above the threshold, and none larger ends within `duration_h` +
    `apart_h` of it. So two peaks share no rain, and have `apart_h` or more between them.

    Parameters
    ----------
    series
        Rain (mm a step) or discharge (m³/s) on a regular time index, with NaN for gaps. From a
        record, `rain_mm` is taken.
    threshold
        In the unit of the result. The smallest annual maximum is a usual first try.
    duration_h
        The length of the moving sum, as for `annual_maxima`.
    apart_h
        The hours that must separate two peaks. A slow river's floods need several days.

    Returns
    -------
    Series
        The peaks by the time at which they end, for `fit` with "exponential" or "gpd". Its `attrs`
        hold "duration_h", and "years", the length of the record without its gaps.

    Examples
    --------
    >>> rain_mm = pd.Series([0, 90, 70, 0, 0, 60, 0], pd.date_range("2021-07-01", periods=7))
    >>> peaks_over_threshold(rain_mm, 50).tolist()
    [90.0, 60.0]
    """
    series, dt_h = check_rain_series(series)
    steps = 1 if duration_h is None else _whole_steps(duration_h, dt_h)
    _say_what_they_are_of(series, dt_h, duration_h, steps)
    sums = series.rolling(steps, min_periods=1).sum() if steps > 1 else series
    apart = steps + int(np.ceil(check_number("apart_h", apart_h, 0) / dt_h - 1e-9))
    rows = separate_peaks(sums.to_numpy(), check_positive("threshold", threshold), apart)
    if not rows:
        raise InputError(
            translate(
                "Nothing passes the threshold of {threshold:g}: the largest value is {most:g}. "
                "Lower the threshold.",
                threshold=threshold,
                most=sums.max(),
            )
        )
    if (missing := series.isna().mean()) > _MOST_MISSING:
        warn(
            translate(
                "{share:.0%} of the record is missing, and is not counted in its years. If the "
                "gaps lie in a season without storms, give fit the full length as years=.",
                share=missing,
            )
        )
    peaks = sums.iloc[sorted(rows)]
    peaks.attrs = {"duration_h": steps * dt_h, "years": float(series.count() * dt_h / _YEAR_H)}
    return peaks
