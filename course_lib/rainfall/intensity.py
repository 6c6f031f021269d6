"""Rain intensity by duration, and the design flood of a small basin.

    r = a / (tⁿ + b),    Q = f r A / 3.6

r is the mean intensity (mm/h) of the wettest t minutes. With t at the basin's time of
concentration, it gives the peak Q (m³/s) from the area A (km²) and the runoff coefficient f.

`analyse` goes from a record to a `Curve` for each return period, and `centre_peaked_mm` from a
curve to a storm. The constants of the times of concentration are those customary in Japan:
check them against your office's standard.
"""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import least_squares, minimize_scalar

from course_lib._base.checks import (
    HOUR,
    Array,
    check_number,
    check_positive,
    check_series,
    check_shaped,
)
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import aligned, check_steps, times_of
from course_lib._base.notes import Weight, note
from course_lib._base.words import distribution_name
from course_lib.language import translate
from course_lib.rainfall import frequency
from course_lib.rainfall._intensity_maxima import given_maxima, maxima_by_duration, sorted_labels

__all__ = [
    "FORMULAS",
    "Analysis",
    "Curve",
    "analyse",
    "centre_peaked_mm",
    "fit",
    "kadoya_minutes",
    "kraven_minutes",
    "maxima_by_duration",
    "pwri_minutes",
    "rational_hydrograph_m3s",
    "rational_peak_m3s",
]

# What each formula holds fixed in a / (tⁿ + b).
_FIXED: dict[str, dict[str, float]] = {
    "talbot": {"n": 1},
    "sherman": {"b": 0},
    "kuno": {"n": 0.5},
    "cleveland": {},
}
FORMULAS = tuple(_FIXED)
_N_LIMITS = 0.05, 2  # A choice, wide around Kuno's ½ and Talbot's 1. At 0, r would not fall with t.
_PWRI_HOURS = {"rural": 1.67e-3, "urban": 2.40e-4}
# A choice, and a generous one: the rational formula has no storage, and even rain on all the basin.
_LARGEST_KM2 = 200


@dataclass(frozen=True, repr=False)
class Curve(ShownAsTable):
    """The mean intensity r (mm/h) of the wettest t minutes, for one return period.

        r = a / (tⁿ + b)

    Talbot's formula has n = 1, Sherman's b = 0, and Kuno and Ishiguro's n = ½. Cleveland's has
    all three constants. Get a curve from `fit`, or type the one that your office publishes.

    Attributes
    ----------
    a, b, n
        The constants, for mm/h and minutes.
    points
        The intensities that it was fitted to, by minutes, if any.

    Examples
    --------
    >>> round(float(Curve(a=4860, b=39).intensity_mm_h(60)), 1)
    49.1

    Plain code
    ----------
    The library adds only its checks of the duration.

    >>> import numpy as np
    >>> from course_lib.rainfall import intensity
    >>> def intensity_mm_h(minutes, a, b, n):
    ...     return a / (minutes**n + b)
    >>> theirs = intensity.Curve(a=1200, b=8, n=0.7).intensity_mm_h(60)
    >>> np.allclose(intensity_mm_h(60, a=1200, b=8, n=0.7), theirs)
    True
    """

    a: float
    b: float = 0.0
    n: float = 1.0
    points: pd.Series | None = field(default=None, kw_only=True, compare=False)

    def __post_init__(self) -> None:
        check_positive("a", self.a)
        check_number("b", self.b)
        check_number("n", self.n, *_N_LIMITS)

    def _formula(self, minutes: Any) -> Any:
        return self.a / (minutes**self.n + self.b)

    def _depth_falls(self, minutes: Any) -> Any:
        """The slope of t / (tⁿ + b) has the sign of (1 − n) tⁿ + b."""
        return (1 - self.n) * minutes**self.n + self.b < -1e-9

    def intensity_mm_h(self, minutes: ArrayLike) -> Any:
        """The mean intensity r in mm/h, for a duration in minutes: a number, array or Series.

        A duration at or below the pole of a negative b is refused. One outside the fitted
        durations gets a warning, as does one at which the curve's depth falls with time.
        """
        durations = check_shaped("minutes", minutes)
        shortest, longest = check_positive("minutes", durations.min()), durations.max()
        if shortest**self.n + self.b <= 0:
            raise InputError(
                translate(
                    "With b = {b:.4g} the curve has a pole at {pole:.3g} min, so it gives no "
                    "intensity for {minutes:.3g} min. Use a longer duration, or another formula.",
                    b=self.b,
                    pole=(-self.b) ** (1 / self.n),
                    minutes=shortest,
                )
            )
        if self.points is not None:
            low, high = self.points.index.min(), self.points.index.max()
            # With 0.5% to spare, for durations that were rounded.
            if shortest < 0.995 * low or longest > 1.005 * high:
                warn(
                    note(
                        translate(
                            "The curve was fitted from {low:g} to {high:g} min, and is extended "
                            "to {minutes:.4g} min.",
                            low=low,
                            high=high,
                            minutes=shortest if shortest < 0.995 * low else longest,
                        ),
                        remedy=translate(
                            "The formulas differ widely there: fit rain of that duration too."
                        ),
                    )
                )
        if (falls := self._depth_falls(durations)).any():
            warn(self._falling(durations[falls][0]))
        if isinstance(minutes, pd.Series):
            return pd.Series(self._formula(durations), minutes.index, name="intensity_mm_h")
        return self._formula(durations)

    def depth_mm(self, minutes: ArrayLike) -> Any:
        """The depth of the wettest t minutes, R = r t / 60, in mm. See `intensity_mm_h`."""
        depth_mm = self.intensity_mm_h(minutes) * np.asarray(minutes, dtype=float) / 60
        return depth_mm.rename("depth_mm") if isinstance(depth_mm, pd.Series) else depth_mm

    @property
    def error_percent(self) -> pd.Series:
        """100 × (curve / point − 1) at each fitted duration."""
        if self.points is None:
            raise InputError(translate("This curve was typed, not fitted, so it has no errors."))
        fitted_mm_h = self._formula(self.points.index.to_numpy())
        return (100 * (fitted_mm_h / self.points - 1)).rename("error_percent")

    def _falling(self, minutes: float) -> str:
        return note(
            translate(
                "At {minutes:.4g} min the depth of {curve} falls as the duration grows, which "
                "rain cannot do.",
                minutes=minutes,
                curve=self._equation(),
            ),
            remedy=translate(
                "Check the constants, keep to other durations, or use another formula."
            ),
            kind="falling depth",
        )

    def _equation(self) -> str:
        power = "t" if self.n == 1 else "√t" if self.n == 0.5 else f"t^{self.n:.4g}"
        sign = "+" if self.b > 0 else "−"
        below = f"({power} {sign} {abs(self.b):.4g})" if self.b else power
        return f"{self.a:.5g} / {below}"

    def _rows(self) -> list[tuple[str, str]]:
        rows = [(translate("r (mm/h) for t (min)"), self._equation())]
        if self.points is not None:
            minutes = self.points.index
            rows += [
                (translate("Fitted durations"), f"{minutes.min():g} … {minutes.max():g} min"),
                (translate("Largest misfit"), f"{self.error_percent.abs().max():.1f} %"),
            ]
        return rows


def fit(
    minutes: ArrayLike,
    intensity_mm_h: ArrayLike,
    formula: str = "cleveland",
    *,
    linearised: bool = False,
) -> Curve:
    """Fit an intensity formula, so that Σ (ln fitted − ln given)² is least.

        r = a / (tⁿ + b)

    That makes a percent count the same at every duration. The pole of a negative b is kept below
    the shortest duration. A curve whose depth falls with time gets a warning.

    Parameters
    ----------
    minutes, intensity_mm_h
        The durations, and the mean intensity over each (not the depth), for one return period.
    formula
        "talbot" a / (t + b), "sherman" a / tⁿ, "kuno" a / (√t + b) or "cleveland" a / (tⁿ + b).
    linearised
        Fit the straight line r tⁿ = a − b r instead, as is customary by hand. Cleveland's n is
        then the one whose line gives the least sum above. Sherman's fit is the same either way.

    Returns
    -------
    Curve

    Examples
    --------
    >>> curve = fit([10, 20, 70, 170], [125, 100, 50, 25], "talbot")
    >>> round(curve.a), round(curve.b)
    (5000, 30)

    Plain code
    ----------
    For a given n, try many values of b. The library searches instead, and for Cleveland's formula
    it searches n around that.

    >>> import numpy as np
    >>> from course_lib.rainfall import intensity
    >>> def fit_a_and_b(minutes, intensity_mm_h, n):
    ...     trials = []
    ...     for b in np.arange(0, 100, 0.05):
    ...         # Each point asks for its own ln a. Their mean is best; their scatter is the misfit.
    ...         log_a = np.log([r * (t**n + b) for t, r in zip(minutes, intensity_mm_h)])
    ...         trials.append((log_a.var(), np.exp(log_a.mean()), b))
    ...     misfit, a, b = min(trials)
    ...     return a, b
    >>> minutes, intensity_mm_h = [10, 30, 60, 120, 180], [130, 85, 62, 41, 33]
    >>> curve = intensity.fit(minutes, intensity_mm_h, "talbot")
    >>> np.allclose(fit_a_and_b(minutes, intensity_mm_h, n=1), [curve.a, curve.b], rtol=1e-3)
    True
    """
    fixed = _fixed_in(formula)
    points = _checked_points(minutes, intensity_mm_h, 3 - len(fixed))
    t, r = points.index.to_numpy(), points.to_numpy()
    if "b" in fixed:
        gradient, intercept = np.polyfit(np.log(t), np.log(r), 1)
        a, b, n = math.exp(intercept), 0.0, -gradient
    else:
        solve = _by_line if linearised else _by_logarithms
        n = fixed.get("n") or _best_exponent(t, r, solve)
        a, b = solve(t, r, n)
    if a <= 0 or t[0] ** n + b <= 0 or not _N_LIMITS[0] <= n <= _N_LIMITS[1]:
        raise InputError(
            translate(
                "The formula cannot follow these intensities: it would need a = {a:.4g}, "
                "b = {b:.4g} and n = {n:.3g}. Check them, or use another formula.",
                a=a,
                b=b,
                n=n,
            )
        )
    curve = Curve(float(a), float(b), float(n), points=points)
    if (falls := curve._depth_falls(t)).any():
        warn(curve._falling(t[falls][0]))
    return curve


def _by_logarithms(t: Array, r: Array, n: float) -> tuple[float, float]:
    """a and b by least squares in ln r. For any b, the best ln a is the mean ln(r (tⁿ + b))."""

    # The unknown is ln(t₀ⁿ + b), so that no trial has a pole among the points.
    def log_a(unknown: Array) -> Array:
        return np.log(r * (t**n - t[0] ** n + np.exp(unknown)))

    def misses(unknown: Array) -> Array:
        return log_a(unknown) - log_a(unknown).mean()

    # It starts at b = 0. The bounds only keep exp() far from 0 and from overflow.
    best = least_squares(misses, n * np.log(t[0]), bounds=(-20, 40), gtol=1e-14, ftol=1e-14).x
    return math.exp(log_a(best).mean()), math.exp(best[0]) - t[0] ** n


def _by_line(t: Array, r: Array, n: float) -> tuple[float, float]:
    """a and b from the straight line r tⁿ = a − b r."""
    gradient, intercept = np.polyfit(r, r * t**n, 1)
    return intercept, -gradient


def _best_exponent(t: Array, r: Array, solve: Any) -> float:
    def sum_of_squares(n: float) -> float:
        a, b = solve(t, r, n)
        ratio = r * (t**n + b) / a
        return np.sum(np.log(ratio) ** 2) if ratio.min() > 0 else 1e9

    return minimize_scalar(sum_of_squares, bounds=_N_LIMITS, options={"xatol": 1e-9}).x


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(ShownAsTable):
    """A station's intensities by duration and return period. Get one from `analyse`.

    Attributes
    ----------
    maxima_mm
        The annual maxima: a row a year, and a column for each duration in minutes.
    distributions
        The `frequency.Distribution` of each duration's depths, by minutes.
    intensity_mm_h
        The T-year intensities: a row for each duration, and a column for each return period.
    curves
        The `Curve` fitted to each of those columns, by return period.
    notes
        What a reader of the table should know. They are shown under it.
    """

    maxima_mm: pd.DataFrame
    distributions: dict[float, frequency.Distribution]
    intensity_mm_h: pd.DataFrame
    curves: dict[float, Curve]
    notes: tuple[str, ...]

    def _heading(self) -> tuple[str, ...]:
        durations = (f"{minutes:g} min" for minutes in self.intensity_mm_h.index)
        return translate("T (years)"), *durations, "r (mm/h)", translate("Largest misfit")

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (
                f"{years:g}",
                *(f"{value:.1f}" for value in self.intensity_mm_h[years]),
                curve._equation(),
                f"{curve.error_percent.abs().max():.1f} %",
            )
            for years, curve in self.curves.items()
        ]

    def _remarks(self) -> tuple[str, ...]:
        return self.notes


def analyse(
    rain: Any,
    minutes: ArrayLike | None = None,
    return_periods: ArrayLike = (2, 5, 10, 30, 50, 100),
    *,
    distribution: str = "gumbel",
    formula: str = "cleveland",
    min_days: float = 330,
) -> Analysis:
    """The table of T-year intensities, and a curve for each return period.

        r(t, T) = 60 R(t, T) / t

    R is the T-year depth, from a distribution fitted to the annual maxima of the duration t.
    Each duration uses all its own years. No factor is applied for the clock: maxima of calendar
    days or clock hours are lower than those of moving sums. Depths that fall with the duration
    and curves that cross get a warning.

    Parameters
    ----------
    rain
        A record of ten years or more, or its `rain_mm`. Or annual maxima in mm: a table or a dict
        with the minutes as its labels, or a list of results of `io.read_annual_maxima`.
    minutes
        The durations to use. Without it, all those of the maxima, or see `maxima_by_duration`.
    return_periods
        In years, above 1.
    distribution
        As in `frequency.fit`. Gumbel's has no shape to fit, so neighbouring durations seldom
        contradict each other. Judge it by each distribution's `slsc`.
    formula
        As in `fit`.
    min_days
        For a record, as in `maxima_by_duration`.

    Returns
    -------
    Analysis

    Plain code
    ----------
    One column of the table. The library then gives each column to `fit`.

    >>> import numpy as np
    >>> from course_lib.rainfall import frequency, intensity
    >>> def intensities_mm_h(maxima_mm, return_period):
    ...     column_mm_h = []
    ...     for minutes, depths_mm in maxima_mm.items():
    ...         depth_mm = frequency.fit(depths_mm, "gumbel").quantile(return_period)
    ...         column_mm_h.append(60 * depth_mm / minutes)
    ...     return column_mm_h
    >>> hourly_mm = np.array([31, 45, 28, 62, 38, 51, 35, 74, 42, 33])
    >>> maxima_mm = {10: 0.35 * hourly_mm, 60: hourly_mm, 180: 1.6 * hourly_mm}
    >>> theirs = intensity.analyse(maxima_mm, return_periods=[50]).intensity_mm_h[50]
    >>> np.allclose(intensities_mm_h(maxima_mm, 50), theirs)
    True
    """
    constants = 3 - len(_fixed_in(formula))
    periods = sorted_labels("return_period", return_periods)
    if times_of(rain) is None:
        maxima_mm = given_maxima(rain, minutes)
    else:
        maxima_mm = maxima_by_duration(rain, minutes, min_days=min_days)
    distributions = {
        each: _distribution(maxima_mm[each], each, distribution) for each in maxima_mm.columns
    }
    depth_mm = pd.DataFrame(
        [each.quantile(periods) for each in distributions.values()], maxima_mm.columns, periods
    )
    intensity_mm_h = depth_mm.mul(60 / depth_mm.index, axis=0)
    curves = {years: fit(depth_mm.index, intensity_mm_h[years], formula) for years in periods}
    contradictions = _contradictions(depth_mm, curves)
    for message in contradictions:
        warn(message)
    notes = (*_notes(maxima_mm, distribution, constants), *contradictions)
    return Analysis(maxima_mm, distributions, intensity_mm_h, curves, notes)


def centre_peaked_mm(curve: Curve, duration_h: float, dt_h: float, peak_at: float = 0.5) -> Array:
    """A design storm that holds the curve's depth for every duration at once.

        block k = R(k Δt) − R((k − 1) Δt),    R(t) = r(t) t / 60

    The first block is the peak. The next goes before it, the next after it, and so on outward.
    So the k blocks around the peak sum to R(k Δt).

    Parameters
    ----------
    curve
        The intensity formula of the design return period.
    duration_h, dt_h
        The storm's length, a whole number of steps, and the step Δt, both in hours.
    peak_at
        The share of the storm that comes before the peak: 0.5 for the centre, 1 for the end.

    Returns
    -------
    array
        The depth in each step, in mm.

    Examples
    --------
    >>> centre_peaked_mm(Curve(a=7200, b=60), duration_h=3, dt_h=1).round()
    array([20., 60., 10.])

    Plain code
    ----------
    The alternating block method, with the peak at the centre. The library can put the peak
    anywhere.

    >>> import numpy as np
    >>> from course_lib.rainfall import intensity
    >>> def storm_mm(a, b, n, steps, step_minutes):
    ...     rain_mm, so_far_mm = [], 0
    ...     for block in range(1, steps + 1):
    ...         minutes = block * step_minutes
    ...         depth_mm = a / (minutes**n + b) * minutes / 60
    ...         if block % 2 == 0:
    ...             rain_mm.insert(0, depth_mm - so_far_mm)  # Before the peak.
    ...         else:
    ...             rain_mm.append(depth_mm - so_far_mm)  # The peak, and then after it.
    ...         so_far_mm = depth_mm
    ...     return rain_mm
    >>> theirs = intensity.centre_peaked_mm(intensity.Curve(1200, 8, 0.7), duration_h=3, dt_h=0.5)
    >>> np.allclose(storm_mm(1200, 8, 0.7, steps=6, step_minutes=30), theirs)
    True
    """
    if not isinstance(curve, Curve):
        raise InputError(translate("Give one Curve, such as analyse(record).curves[50]."))
    steps = check_positive("duration_h", duration_h) / check_number("dt_h", dt_h, 1e-3, 24)
    check_number("duration_h", duration_h, dt_h / 1.005, 240)
    if abs(steps - round(steps)) > min(0.3, 5e-3 * steps):  # 0.167 passes for ten minutes.
        raise InputError(
            translate(
                "duration_h is {duration_h:g} and dt_h is {dt_h:g}. Give both in hours, with a "
                "whole number of steps in the storm.",
                duration_h=duration_h,
                dt_h=dt_h,
            )
        )
    count = round(steps)
    minutes = 60 * duration_h * np.arange(1, count + 1) / count
    if (falls := curve._depth_falls(minutes)).any():
        raise InputError(curve._falling(minutes[falls][0]))
    blocks_mm = np.diff(curve.depth_mm(minutes), prepend=0).clip(0)  # Only rounding is below 0.
    if np.any(np.diff(blocks_mm) > 1e-9):
        warn(
            translate(
                "The blocks of this curve do not fall steadily away from the peak, so some bursts "
                "exceed the curve. Use a longer step, or another formula."
            )
        )
    peak = min(int(check_number("peak_at", peak_at, 0, 1) * count), count - 1)
    offsets = np.arange(count) - peak
    # The two sides fill at speeds in proportion to their lengths.
    turns = np.where(offsets < 0, -offsets * (1 - peak_at), offsets * peak_at)
    rain_mm = np.empty(count)
    rain_mm[np.argsort(turns + 1e-9 * np.abs(offsets), kind="stable")] = blocks_mm
    return rain_mm


def rational_peak_m3s(runoff_coefficient: float, intensity_mm_h: Any, area_km2: float) -> Any:
    """The rational formula, Q = f r A / 3.6.

    Parameters
    ----------
    runoff_coefficient
        f, from 0 to 1.
    intensity_mm_h
        r, the mean intensity over the time of concentration: a number, an array or a Series.
    area_km2
        A. Divide hectares by 100. Above 200 km² there is a warning.

    Returns
    -------
    Q in m³/s, in the same form as r.

    Plain code
    ----------
    The 3.6 is only a change of units, written out here.

    >>> import numpy as np
    >>> from course_lib.rainfall import intensity
    >>> def peak_m3s(runoff_coefficient, intensity_mm_h, area_km2):
    ...     rain_m_s = intensity_mm_h / 1000 / 3600
    ...     return runoff_coefficient * rain_m_s * area_km2 * 1000**2
    >>> np.allclose(peak_m3s(0.5, 72, 2), intensity.rational_peak_m3s(0.5, 72, area_km2=2))
    True
    """
    check_number("runoff_coefficient", runoff_coefficient, 0, 1)
    check_shaped("intensity_mm_h", intensity_mm_h)
    if check_positive("area_km2", area_km2) > _LARGEST_KM2:
        warn(
            note(
                translate(
                    "A basin of {area:g} km² is too large for the rational formula.", area=area_km2
                ),
                text=translate(
                    "area_km2 is {area:g}. If that is in hectares, divide it by 100. If not, the "
                    "basin is too large for the rational formula: use a runoff model.",
                    area=area_km2,
                ),
            )
        )
    peak_m3s = np.multiply(intensity_mm_h, runoff_coefficient) * area_km2 / 3.6
    return peak_m3s.rename("discharge_m3s") if isinstance(peak_m3s, pd.Series) else peak_m3s


def rational_hydrograph_m3s(
    runoff_coefficient: float,
    rain_mm: ArrayLike,
    area_km2: float,
    concentration_minutes: float,
    dt_h: float | None = None,
) -> Any:
    """The rational formula at every step of a storm (合成合理式).

        Q(t) = f r̄(t) A / 3.6,    r̄(t) = (R(t) − R(t − tc)) / tc

    R is the running total of the rain. If tc is not a whole number of steps, the peak may fall
    between two values; a step well under tc keeps that loss small.

    Parameters
    ----------
    runoff_coefficient, area_km2
        As in `rational_peak_m3s`.
    rain_mm
        The depth in each step. No rain falls before or after.
    concentration_minutes
        tc, in minutes.
    dt_h
        The step in hours. A Series on a time index gives its own.

    Returns
    -------
    array or Series
        Q in m³/s at the end of each step, and on after the rain until it is 0. Rain with times
        gives a Series with times.

    Plain code
    ----------
    For a tc of whole steps. The library reads the running total between steps too.

    >>> import numpy as np
    >>> from course_lib.rainfall import intensity
    >>> def hydrograph_m3s(runoff_coefficient, rain_mm, area_km2, tc_steps, dt_h):
    ...     discharge_m3s = []
    ...     for end in range(1, len(rain_mm) + tc_steps + 1):
    ...         recent_mm = sum(rain_mm[max(end - tc_steps, 0) : end])
    ...         mean_mm_h = recent_mm / (tc_steps * dt_h)
    ...         discharge_m3s.append(runoff_coefficient * mean_mm_h * area_km2 / 3.6)
    ...     return discharge_m3s
    >>> rain_mm = [2, 6, 20, 9, 3]
    >>> theirs = intensity.rational_hydrograph_m3s(0.7, rain_mm, 2, 45, dt_h=0.25)
    >>> np.allclose(hydrograph_m3s(0.7, rain_mm, 2, tc_steps=3, dt_h=0.25), theirs)
    True
    """
    depths_mm, dt_h, times = check_steps("rain_mm", rain_mm, dt_h)
    window_h = check_number("concentration_minutes", concentration_minutes, 1, 14400) / 60
    after = math.ceil(window_h / dt_h - 1e-9)
    total_mm = np.pad(depths_mm, (1, after)).cumsum()
    hours = dt_h * np.arange(len(total_mm))
    recent_mm = total_mm - np.interp(hours - window_h, hours, total_mm)
    mean_mm_h = recent_mm[1:].clip(0) / window_h  # Only rounding is below 0.
    discharge_m3s = rational_peak_m3s(runoff_coefficient, mean_mm_h, area_km2)
    if times is None:
        return discharge_m3s
    step = (dt_h * HOUR).round("s")
    later = pd.date_range(times[-1] + step, periods=after, freq=step, name=times.name)
    return pd.Series(discharge_m3s, times.append(later), name="discharge_m3s")


def kraven_minutes(length_m: ArrayLike, slope: ArrayLike, inlet_minutes: float) -> float:
    """Kraven's time of concentration in minutes: tc = inlet time + Σ L / (60 W).

    The flood's speed W is 3.5 m/s from a slope of 1/100, 3.0 m/s from 1/200, and otherwise 2.1.

    Parameters
    ----------
    length_m, slope
        The channel's length L and its fall per metre: numbers, or a value for each reach.
    inlet_minutes
        The time that the rain takes to reach the head of the channel.

    Plain code
    ----------
    Reach by reach.

    >>> import numpy as np
    >>> from course_lib.rainfall import intensity
    >>> def tc_minutes(lengths_m, slopes, inlet_minutes):
    ...     minutes = inlet_minutes
    ...     for length_m, slope in zip(lengths_m, slopes):
    ...         speed_m_s = 3.5 if slope >= 1 / 100 else 3.0 if slope >= 1 / 200 else 2.1
    ...         minutes += length_m / speed_m_s / 60
    ...     return minutes
    >>> reaches = [800, 1200, 2000], [1 / 50, 1 / 150, 1 / 400]
    >>> np.allclose(tc_minutes(*reaches, 20), intensity.kraven_minutes(*reaches, 20))
    True
    """
    length_m, slope = aligned(length_m=length_m, slope=slope)
    lengths_m = check_series("length_m", np.ravel(length_m))
    slopes = check_series("slope", np.ravel(slope))
    if len(lengths_m) != len(slopes):
        raise InputError(translate("Give one slope for each length."))
    _check_path(lengths_m.sum(), slopes.max())
    speeds_m_s = np.select([slopes >= 1 / 100, slopes >= 1 / 200], [3.5, 3.0], 2.1)
    travel_minutes = float(np.sum(lengths_m / speeds_m_s)) / 60
    return check_number("inlet_minutes", inlet_minutes, 0) + travel_minutes


def pwri_minutes(length_m: float, slope: float, land: str) -> float:
    """The Public Works Research Institute's time (土研式) in minutes: tc = 60 C (L / √S)^0.7.

    Parameters
    ----------
    length_m, slope
        The length L from the basin's farthest point, and the mean fall per metre S along it.
    land
        "rural" for C = 1.67 × 10⁻³, or "urban" for C = 2.40 × 10⁻⁴.

    Plain code
    ----------
    For rural land.

    >>> import numpy as np
    >>> from course_lib.rainfall import intensity
    >>> def tc_minutes(length_m, slope):
    ...     return 60 * 1.67e-3 * (length_m / slope**0.5) ** 0.7
    >>> np.allclose(tc_minutes(3000, 0.02), intensity.pwri_minutes(3000, 0.02, "rural"))
    True
    """
    _check_path(length_m, slope)
    if land not in tuple(_PWRI_HOURS):
        raise InputError(translate('land is {land!r}. Give "rural" or "urban".', land=land))
    return 60 * _PWRI_HOURS[land] * (length_m / math.sqrt(slope)) ** 0.7


def kadoya_minutes(
    area_km2: float,
    intensity_mm_h: float | Curve,
    c: float,
    runoff_coefficient: float | None = None,
) -> float:
    """Kadoya's time of concentration in minutes: tc = C A^0.22 (f r)^−0.35.

    Parameters
    ----------
    area_km2
        A.
    intensity_mm_h
        r, or a `Curve`. The curve's r depends on tc, so the two are found together by iteration.
    c
        C, for the land's use. It is near 290 for forest.
    runoff_coefficient
        f. A curve needs it. Without it, a number is taken as the effective intensity f r.

    Examples
    --------
    >>> round(kadoya_minutes(10, 50, c=290), 1)
    122.4

    Plain code
    ----------
    With a curve: guess tc, read its intensity, and get a better tc (a fixed-point iteration).

    >>> import numpy as np
    >>> from course_lib.rainfall import intensity
    >>> def tc_minutes(area_km2, a, b, n, c, runoff_coefficient):
    ...     minutes = 60
    ...     for _ in range(30):
    ...         effective_mm_h = runoff_coefficient * a / (minutes**n + b)
    ...         minutes = c * area_km2**0.22 * effective_mm_h**-0.35
    ...     return minutes
    >>> theirs = intensity.kadoya_minutes(10, intensity.Curve(1200, 8, 0.7), 290, 0.7)
    >>> np.allclose(tc_minutes(10, 1200, 8, 0.7, c=290, runoff_coefficient=0.7), theirs)
    True
    """
    curve = intensity_mm_h if isinstance(intensity_mm_h, Curve) else None
    if curve and runoff_coefficient is None:
        raise InputError(translate("A curve gives gross rain. Give runoff_coefficient too."))
    f = 1 if runoff_coefficient is None else runoff_coefficient
    scale = check_positive("c", c) * check_positive("area_km2", area_km2) ** 0.22
    scale *= check_number("runoff_coefficient", f, 0.01, 1) ** -0.35
    if curve is None:
        return scale * check_positive("intensity_mm_h", intensity_mm_h) ** -0.35
    minutes = 1e5  # From above, so that a pole is met only if there is no solution.
    for _ in range(200):  # Ample: a round leaves about 0.35 n of the error in ln tc.
        if minutes**curve.n + curve.b <= 0:
            break
        minutes = scale * curve._formula(minutes) ** -0.35
    curve.intensity_mm_h(minutes)  # It reports a pole, or a duration that was not fitted.
    return minutes


def _fixed_in(formula: str) -> dict[str, float]:
    """The constants that a formula does not fit."""
    if str(formula).lower() not in _FIXED:
        raise InputError(
            translate(
                "There is no formula {name!r}. Choose from {known}.", name=formula, known=FORMULAS
            )
        )
    return _FIXED[formula.lower()]


def _checked_points(minutes: ArrayLike, intensity_mm_h: ArrayLike, constants: int) -> pd.Series:
    minutes, intensity_mm_h = aligned(minutes=minutes, intensity_mm_h=intensity_mm_h)
    t, r = check_series("minutes", minutes), check_series("intensity_mm_h", intensity_mm_h)
    check_positive("minutes", t.min())
    check_positive("intensity_mm_h", r.min())
    if len(t) != len(r) or len(set(t)) < constants:
        raise InputError(
            translate(
                "There are {durations} different durations and {values} intensities. Give one "
                "intensity for each duration, and {least} or more of them for this formula.",
                durations=len(set(t)),
                values=len(r),
                least=constants,
            )
        )
    if isinstance(intensity_mm_h, pd.Series) and intensity_mm_h.index.name == "minutes":
        labels = intensity_mm_h.index.to_numpy(dtype=float)
        if not np.allclose(labels, t):
            raise InputError(
                translate(
                    "The intensities are labelled {labels} min, but minutes is {minutes}. Give "
                    "their own index as minutes.",
                    labels=labels.tolist(),
                    minutes=t.tolist(),
                )
            )
    points = pd.Series(r, pd.Index(t, name="minutes"), name="intensity_mm_h").sort_index()
    if points.iloc[-1] >= points.iloc[0]:
        raise InputError(
            translate(
                "The intensity does not fall as the duration grows. If these are depths in mm, "
                "give depth × 60 / minutes."
            )
        )
    if t.min() < 1:  # Gauges are not read so often, but ten minutes are 0.17 h.
        warn(
            translate(
                "The shortest duration is {minutes:.3g} min. If these are hours, multiply by 60.",
                minutes=t.min(),
            )
        )
    return points


def _distribution(maxima_mm: pd.Series, minutes: float, name: str) -> frequency.Distribution:
    sample = maxima_mm.dropna()
    sample.attrs = {"duration_h": minutes / 60}
    try:
        return frequency.fit(sample, name)
    except InputError as error:
        raise InputError(
            translate("For the {minutes:g}-minute maxima: {error}", minutes=minutes, error=error)
        ) from None


def _contradictions(depth_mm: pd.DataFrame, curves: dict[float, Curve]) -> list[str]:
    """Each duration and each return period is fitted alone, so nothing keeps them in order."""
    found: list[str] = []
    for row, column in np.argwhere(np.diff(depth_mm, axis=0) < 0)[:1]:
        found.append(
            note(
                translate(
                    "The {years:g}-year depth is less in {longer:g} min than in {shorter:g} min.",
                    years=depth_mm.columns[column],
                    longer=depth_mm.index[row + 1],
                    shorter=depth_mm.index[row],
                ),
                remedy=translate("Check those maxima, or use another distribution."),
            )
        )
    minutes = np.geomspace(depth_mm.index[0], depth_mm.index[-1], 100)
    for common, rare in pairwise(curves):
        if np.any(curves[rare]._formula(minutes) < curves[common]._formula(minutes)):
            found.append(
                note(
                    translate(
                        "The {rare:g}-year curve dips below the {common:g}-year one.",
                        rare=rare,
                        common=common,
                    ),
                    remedy=translate("Use another formula or distribution."),
                    kind="crossing curves",
                )
            )
    return found


def _notes(maxima_mm: pd.DataFrame, distribution: str, constants: int) -> list[str]:
    counts = sorted({maxima_mm.count().min(), maxima_mm.count().max()})
    facts = {"distribution": distribution_name(distribution), "years": " … ".join(map(str, counts))}
    basis = translate("Intensities in mm/h, by {distribution} from {years} years", **facts)
    if maxima_mm.attrs.get("synthetic"):
        basis = translate("{text} (synthetic)", text=basis)
    finding = translate(
        "The intensities, in mm/h, are from {years} years, by this distribution: {distribution}.",
        **facts,
    )
    notes: list[str] = [note(finding, Weight.RECORD, text=basis)]
    step = 60 * maxima_mm.attrs.get("step_h", 0)
    if step and maxima_mm.columns[0] < 2.5 * step:  # One step or two.
        notes.append(
            note(
                translate(
                    "The rain was read every {step:g} min, so maxima of one or two steps are "
                    "lower than those of a freely moving window.",
                    step=step,
                )
            )
        )
    if maxima_mm.shape[1] == constants:
        notes.append(
            note(
                translate(
                    "The formula has as many constants as there are durations, so a small misfit "
                    "says nothing of the durations between."
                ),
                Weight.RECORD,
            )
        )
    return notes


def _check_path(length_m: float, slope: float) -> None:
    if check_positive("slope", slope) >= 1:
        raise InputError(
            translate(
                "slope is {slope:g}. Give the fall per metre, such as 0.02 for 2% or 1/50.",
                slope=slope,
            )
        )
    if check_positive("length_m", length_m) < 30:  # Short for a channel in m, but usual in km.
        warn(
            note(
                translate(
                    "A length of {length:g} m is very short, and may be in km.", length=length_m
                ),
                text=translate(
                    "length_m is {length:g}. If that is in km, multiply it by 1000.",
                    length=length_m,
                ),
            )
        )
