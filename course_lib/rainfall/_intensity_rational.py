"""The rational formula, Q = f r A / 3.6, and the times of concentration that it needs."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from course_lib._base.checks import HOUR, check_number, check_positive, check_series, check_shaped
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import aligned, check_steps
from course_lib.language import translate
from course_lib.rainfall._intensity_curve import Curve

_PWRI_HOURS = {"rural": 1.67e-3, "urban": 2.40e-4}
_LARGEST_KM2 = 200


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

    Examples
    --------
    >>> float(rational_peak_m3s(0.5, 72, area_km2=2))
    20.0
    """
    check_number("runoff_coefficient", runoff_coefficient, 0, 1)
    check_shaped("intensity_mm_h", intensity_mm_h)
    if check_positive("area_km2", area_km2) > _LARGEST_KM2:
        warn(
            translate(
                "area_km2 is {area:g}. If that is in hectares, divide it by 100. If not, the basin "
                "is too large for the rational formula: use a runoff model.",
                area=area_km2,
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


def _check_path(length_m: float, slope: float) -> None:
    if check_positive("slope", slope) >= 1:
        raise InputError(
            translate(
                "slope is {slope:g}. Give the fall per metre, such as 0.02 for 2% or 1/50.",
                slope=slope,
            )
        )
    if check_positive("length_m", length_m) < 30:
        warn(
            translate(
                "length_m is {length:g}. If that is in km, multiply it by 1000.", length=length_m
            )
        )


def kraven_minutes(length_m: ArrayLike, slope: ArrayLike, inlet_minutes: float) -> float:
    """Kraven's time of concentration in minutes: tc = inlet time + Σ L / (60 W).

    The flood's speed W is 3.5 m/s from a slope of 1/100, 3.0 m/s from 1/200, and otherwise 2.1.

    Parameters
    ----------
    length_m, slope
        The channel's length L and its fall per metre: numbers, or a value for each reach.
    inlet_minutes
        The time that the rain takes to reach the head of the channel.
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
    for _ in range(200):
        if minutes**curve.n + curve.b <= 0:
            break
        minutes = scale * curve._formula(minutes) ** -0.35
    curve.intensity_mm_h(minutes)  # It reports a pole, or a duration that was not fitted.
    return minutes
