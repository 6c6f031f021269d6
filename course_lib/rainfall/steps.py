"""What a coarse time step does to rain, and which frequencies the rain holds."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.signal import welch

from course_lib._checks import Array, check_positive, check_series
from course_lib._errors import InputError
from course_lib.language import translate

__all__ = ["relative_spectrum", "step_average"]


def step_average(rain_mm: ArrayLike, dt: float, coarse_dt: float) -> Array:
    """The rain as a gauge with the step `coarse_dt` would give it, on the original steps (Kishi
    eq. 1).

    The two steps may be in any one unit, and need not divide each other. A last, shorter step
    keeps its own rain, so the total never changes.

    >>> step_average([4, 0, 1, 1, 3], 1, 2)
    array([2., 2., 1., 1., 3.])
    """
    rain_mm = check_series("rain_mm", rain_mm)
    ratio = check_positive("coarse_dt", coarse_dt) / check_positive("dt", dt)
    if ratio < 1 - 1e-9:
        raise InputError(
            translate(
                "coarse_dt is {coarse:g}, below the rain's own step, {dt:g}. Give a longer one.",
                coarse=coarse_dt,
                dt=dt,
            )
        )
    edges = np.arange(len(rain_mm) + 1)
    coarse_edges = np.append(np.arange(0, len(rain_mm), ratio), len(rain_mm))
    # Averaging over a step joins the running total at its two ends by a straight line.
    totals_mm = np.interp(coarse_edges, edges, np.append(0, np.cumsum(rain_mm)))
    return np.maximum(np.diff(np.interp(edges, coarse_edges, totals_mm)), 0)


def relative_spectrum(rain_mm: ArrayLike, dt_h: float, window_h: float = 96) -> pd.Series:
    """The rain's amplitude at each frequency (cycles an hour), as a share of its largest.

    It is the root of Welch's spectrum, averaged over windows of `window_h` hours. It ends at one
    cycle in two steps: a record knows nothing of quicker changes.
    """
    rain_mm = check_series("rain_mm", rain_mm)
    window = round(check_positive("window_h", window_h) / check_positive("dt_h", dt_h))
    if not 8 <= window <= len(rain_mm) or np.ptp(rain_mm) == 0:
        raise InputError(
            translate(
                "A spectrum needs rain that varies, and a window_h from 8 steps to the record's "
                "length."
            )
        )
    frequency, power = welch(rain_mm - rain_mm.mean(), 1 / dt_h, nperseg=window, detrend=False)
    amplitude = np.sqrt(power[1:-1])  # The two ends are scaled differently.
    return pd.Series(amplitude / amplitude.max(), pd.Index(frequency[1:-1], name="cycles_per_h"))
