"""The intensity formula r = a / (tⁿ + b): its fit, and the storm that it stands for."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import least_squares, minimize_scalar

from course_lib._base.checks import Array, check_number, check_positive, check_series, check_shaped
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import aligned
from course_lib.language import translate

# What each formula holds fixed in a / (tⁿ + b).
_FIXED: dict[str, dict[str, float]] = {
    "talbot": {"n": 1},
    "sherman": {"b": 0},
    "kuno": {"n": 0.5},
    "cleveland": {},
}
FORMULAS = tuple(_FIXED)
_N_LIMITS = 0.05, 2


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
            if shortest < 0.995 * low or longest > 1.005 * high:
                warn(
                    translate(
                        "The curve was fitted from {low:g} to {high:g} min, and is extended to "
                        "{minutes:.4g} min. The formulas differ widely there: fit rain of that "
                        "duration too.",
                        low=low,
                        high=high,
                        minutes=shortest if shortest < 0.995 * low else longest,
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
        return translate(
            "At {minutes:.4g} min the depth of {curve} falls as the duration grows, which rain "
            "cannot do. Check the constants, keep to other durations, or use another formula.",
            minutes=minutes,
            curve=self._equation(),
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


def fixed_in(formula: str) -> dict[str, float]:
    """The constants that a formula does not fit."""
    if str(formula).lower() not in _FIXED:
        raise InputError(
            translate(
                "There is no formula {name!r}. Choose from {known}.", name=formula, known=FORMULAS
            )
        )
    return _FIXED[formula.lower()]


def fit(
    minutes: ArrayLike,
    intensity_mm_h: ArrayLike,
    formula: str = "cleveland",
    *,
    linearised: bool = False,
) -> Curve:
    """Fit an intensity formula, so that Σ (ln fitted − ln given)² is least.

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
    """
    fixed = fixed_in(formula)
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
    if t.min() < 1:
        warn(
            translate(
                "The shortest duration is {minutes:.3g} min. If these are hours, multiply by 60.",
                minutes=t.min(),
            )
        )
    return points


def _by_line(t: Array, r: Array, n: float) -> tuple[float, float]:
    gradient, intercept = np.polyfit(r, r * t**n, 1)
    return intercept, -gradient


def _by_logarithms(t: Array, r: Array, n: float) -> tuple[float, float]:
    # The unknown is ln(t₀ⁿ + b), so that no trial has a pole among the points.
    def log_a(unknown: Array) -> Array:
        return np.log(r * (t**n - t[0] ** n + np.exp(unknown)))

    def misses(unknown: Array) -> Array:
        return log_a(unknown) - log_a(unknown).mean()

    best = least_squares(misses, n * np.log(t[0]), bounds=(-20, 40), gtol=1e-14, ftol=1e-14).x
    return math.exp(log_a(best).mean()), math.exp(best[0]) - t[0] ** n


def _best_exponent(t: Array, r: Array, solve: Any) -> float:
    def sum_of_squares(n: float) -> float:
        a, b = solve(t, r, n)
        ratio = r * (t**n + b) / a
        return np.sum(np.log(ratio) ** 2) if ratio.min() > 0 else 1e9

    return minimize_scalar(sum_of_squares, bounds=_N_LIMITS, options={"xatol": 1e-9}).x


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
