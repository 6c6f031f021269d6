"""A record's extremes: the largest value of each year, or every storm over a threshold."""

import calendar
import math
import re

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from course_lib._base.checks import Array, check_number, check_positive, check_rain_series
from course_lib._base.errors import InputError, warn
from course_lib._base.notes import Note, Weight, note
from course_lib._base.words import quantity_name
from course_lib.language import translate

_YEAR_H = 365.25 * 24
_SEASON_DAYS = 31  # Each maximum's date stands for the month around it.
# Both are choices: lower, and the few short gaps of an ordinary record would bring a warning.
_MOST_HIDDEN_CHANCE = 0.05  # That a year's gaps hide its maximum.
_MOST_MISSING = 0.05  # The share of a record, for peaks over a threshold.
_RAIN_NAME = re.compile("rain|precip|_mm$|雨|降水", re.IGNORECASE)
_RIVER_NAME = re.compile("discharge|flow|m3s|stage|level|流量|流入量|水位", re.IGNORECASE)


def annual_maxima(
    series: pd.Series, min_days: float = 330, *, duration_h: float | None = None
) -> pd.Series:
    """The largest value of each calendar year: of one step, or of the sum over `duration_h`.

        M(year) = max over t in the year of  r(t) + r(t − Δt) + … + r(t − (n − 1) Δt)

    with n = duration_h / Δt. A sum belongs to the year in which it ends, and may begin in the
    year before. A sum over a gap counts what was measured; if it is the year's largest, a warning
    says that the truth may be more. One storm at New Year may give the maxima of both years: both
    are kept, with a warning.

    A year that is kept gets a warning if its gaps lie in the season of the maxima: if the dates
    of all the maxima, each spread over 31 days, fall in those gaps with a chance above 5%.

    Parameters
    ----------
    series
        Rain (mm a step) or discharge (m³/s) on a regular time index, with NaN for gaps. From a
        record, `rain_mm` is taken.
    min_days
        Years with fewer days of data are left out, with a warning. The default is a choice, which
        lets about a month be missing.
    duration_h
        The length of the moving sum in hours, a whole number of steps. Without it the maxima are
        of one step, which for rain that is not daily is said in a warning. The largest 24 hours
        are at least the largest calendar day; for that, use `change_step(record, 24)` first.
        Rain is known by its name, or else by being dry in most steps.

    Returns
    -------
    Series
        The maxima by year, in the unit of `series`. Its `attrs` hold "duration_h", "step_h",
        "incomplete_years" (left out) and "doubtful_years" (kept, but perhaps too low).

    Plain code
    ----------
    For daily rain without gaps.

    >>> import numpy as np
    >>> import pandas as pd
    >>> from course_lib.rainfall import frequency
    >>> def largest_mm(dates, rain_mm, days):
    ...     by_year = {}
    ...     for last, date in enumerate(dates):
    ...         sum_mm = sum(rain_mm[max(last + 1 - days, 0) : last + 1])
    ...         by_year[date.year] = max(by_year.get(date.year, 0), sum_mm)
    ...     return list(by_year.values())
    >>> dates = pd.date_range("2021-01-01", "2023-12-31")
    >>> rain_mm = np.random.default_rng(0).gamma(0.2, 30, len(dates))
    >>> theirs = frequency.annual_maxima(pd.Series(rain_mm, dates), duration_h=48)
    >>> np.allclose(largest_mm(dates, rain_mm, days=2), theirs)
    True
    """
    series, dt_h = check_rain_series(series)
    check_number("min_days", min_days, 1, 365)
    steps = 1 if duration_h is None else whole_steps(duration_h, dt_h)
    # A step that ends at midnight on 1 January belongs to the old year. A daily one keeps its date.
    dates = series.index - pd.Timedelta(seconds=int(dt_h < 24))
    years = dates.year.rename("year")
    days = series.groupby(years).count() * dt_h / 24
    kept = _complete_years(days, min_days)
    _say_what_they_are_of(series, dt_h, duration_h, steps)

    sums = series.rolling(steps, min_periods=1).sum() if steps > 1 else series
    maxima = sums.groupby(years).max()[kept]
    in_kept = years.isin(maxima.index)
    rows = pd.Series(sums.to_numpy())[in_kept].groupby(years[in_kept]).idxmax()
    measured_days = (series.notna() * dt_h / 24).groupby([years, dates.day_of_year]).sum()
    doubtful = _gaps_in_season(measured_days, dates[rows.to_numpy()])
    if steps > 1:
        doubtful += _gaps_in_storm(maxima, series.rolling(steps).sum().groupby(years).max()[kept])
        _warn_of_shared_storms(rows, steps)
    maxima.attrs = {
        "incomplete_years": tuple(days.index[~kept].tolist()),
        "doubtful_years": tuple(sorted(set(doubtful))),
        "duration_h": dt_h if duration_h is None else float(duration_h),
        "step_h": dt_h,
    }
    return maxima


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

    Plain code
    ----------
    For daily rain without gaps. Of two equal neighbours, the library keeps only the first.

    >>> import numpy as np
    >>> import pandas as pd
    >>> from course_lib.rainfall import frequency
    >>> def peaks_mm(rain_mm, threshold_mm, apart_days):
    ...     found_mm = []
    ...     for day, depth_mm in enumerate(rain_mm):
    ...         around_mm = rain_mm[max(day - apart_days, 0) : day + apart_days + 1]
    ...         if depth_mm > threshold_mm and depth_mm == max(around_mm):
    ...             found_mm.append(depth_mm)
    ...     return found_mm
    >>> rain_mm = [0, 90, 70, 0, 0, 60, 0, 40, 0, 55, 80]
    >>> record_mm = pd.Series(rain_mm, pd.date_range("2021-07-01", periods=11))
    >>> np.allclose(peaks_mm(rain_mm, 50, 1), frequency.peaks_over_threshold(record_mm, 50))
    True
    """
    series, dt_h = check_rain_series(series)
    steps = 1 if duration_h is None else whole_steps(duration_h, dt_h)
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
            note(
                translate(
                    "{share:.0%} of the record is missing, and is not counted in its years.",
                    share=missing,
                ),
                in_script=translate(
                    "If the gaps lie in a season without storms, give fit the full length as "
                    "years=."
                ),
            )
        )
    peaks = sums.iloc[sorted(rows)]
    peaks.attrs = {"duration_h": steps * dt_h, "years": float(series.count() * dt_h / _YEAR_H)}
    return peaks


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


def whole_steps(duration_h: float, dt_h: float) -> int:
    """The number of steps in a duration, which must be whole."""
    steps = check_positive("duration_h", duration_h) / dt_h
    check_number("duration_h", duration_h, 0, 365 * 24)
    if not math.isclose(steps, round(steps), rel_tol=5e-3):  # 0.167 passes for ten minutes.
        raise InputError(
            translate(
                "duration_h is {duration_h:g}, but the record's step is {dt_h:g} h. Give a whole "
                "number of steps, such as duration_h={whole_h:g}, or a finer record.",
                duration_h=duration_h,
                dt_h=dt_h,
                whole_h=math.ceil(steps) * dt_h,
            )
        )
    return round(steps)


def _warn_about(name: object, said: Note) -> None:
    """A study takes the maxima of both rain and flow, so the finding says which."""
    if (words := quantity_name(str(name))) != str(name):
        said = said.but(finding=f"{words}: {said.finding}")
    warn(said)


def _complete_years(days: pd.Series, min_days: float) -> pd.Series:
    complete = days >= min_days
    if not complete.any():
        raise InputError(
            translate(
                "No year has {days:g} days of data: none has more than {most:g}. If the gauge "
                "closes for a season that never holds the maximum, lower min_days to {most:g} or "
                "less. Otherwise give a longer record.",
                days=min_days,
                most=math.floor(days.max()),
            )
        )
    if not complete.all():
        _warn_about(
            days.name,
            note(
                translate(
                    "Years with under {days:g} days of data are left out: {years}.",
                    days=min_days,
                    years=", ".join(map(str, days.index[~complete])),
                ),
                Weight.RECORD,
            ),
        )
    return complete


def _say_what_they_are_of(
    series: pd.Series, dt_h: float, duration_h: float | None, steps: int
) -> None:
    named_rain = bool(_RAIN_NAME.search(str(series.name)))
    if not named_rain and _RIVER_NAME.search(str(series.name)):
        if steps > 1:
            warn(
                note(
                    translate("These are sums of {steps} values, and not peaks.", steps=steps),
                    text=translate(
                        "These are sums of {steps} values of {name}. Divide them by {steps} for "
                        "the mean, or leave duration_h out for the peaks.",
                        steps=steps,
                        name=series.name,
                    ),
                )
            )
    # Without a name to go by, rain is known by its dry steps.
    elif duration_h is None and dt_h != 24 and (named_rain or series.median() == 0):
        warn(
            note(
                translate(
                    "These are the maxima of {dt_h:g}-hour rain, not of daily rain.", dt_h=dt_h
                ),
                in_script=translate(
                    "If you mean that, give duration_h={dt_h:g}. From steps under a day, "
                    "duration_h=24 gives the largest 24 hours, and change_step(record, 24) gives "
                    "calendar days.",
                    dt_h=dt_h,
                ),
            )
        )


def _gaps_in_season(measured_days: pd.Series, peak_dates: pd.DatetimeIndex) -> list[int]:
    """The years whose gaps may well hide the maximum. `measured_days` is by year and day."""
    peaks = np.bincount(peak_dates.day_of_year - 1, minlength=366) / len(peak_dates)
    season = uniform_filter1d(peaks, _SEASON_DAYS, mode="wrap")
    # Days before the record's start or after its end are gaps too.
    table = measured_days.unstack(fill_value=0).reindex(columns=range(1, 367), fill_value=0)
    found = {}
    for year in peak_dates.year.tolist():
        missing = 1 - table.loc[year].to_numpy()[: 365 + calendar.isleap(year)]
        if missing @ season[: len(missing)] > _MOST_HIDDEN_CHANCE:
            found[year] = translate("{year} ({days:.0f} days)", year=year, days=missing.sum())
    if found:
        _warn_about(
            measured_days.name,
            note(
                translate(
                    "These years are kept, but have gaps in the season of the maxima, so their "
                    "values may be too low: {years}.",
                    years=", ".join(found.values()),
                ),
                in_script=translate(
                    "Fill the gaps from a neighbouring gauge, or leave the years out with "
                    ".drop({numbers}).",
                    numbers=list(found),
                ),
                remedy=translate(
                    "Fill the gaps from a neighbouring gauge, or leave those years out."
                ),
                kind="gaps in season",
                size=len(found),
            ),
        )
    return list(found)


def _gaps_in_storm(maxima: pd.Series, gapless: pd.Series) -> list[int]:
    """The years whose largest sum is reached only over a gap."""
    years = maxima.index[~np.isclose(maxima, gapless)].tolist()
    if years:
        warn(
            note(
                translate(
                    "The largest sum of {years} runs over a gap, so the true one may be larger.",
                    years=", ".join(map(str, years)),
                ),
                remedy=translate("Fill the gap from a neighbouring gauge."),
                kind="sum over a gap",
                size=len(years),
            )
        )
    return years


def _warn_of_shared_storms(rows: pd.Series, steps: int) -> None:
    """`rows` holds the step at which each year's largest sum ends."""
    if years := rows.index[rows.diff() < steps].tolist():
        warn(
            note(
                translate(
                    "One storm at the New Year of {years} gives the maximum of both the old year "
                    "and the new.",
                    years=", ".join(map(str, years)),
                ),
                remedy=translate("To count it once, drop the smaller of the two."),
                kind="New Year",
            )
        )
