"""What a coarse time step does to rain, and which frequencies the rain holds."""

import numpy as np
import pandas as pd
import scipy  # It loads `signal`, which takes half a second, only when that is used.
from numpy.typing import ArrayLike

from course_lib._base.checks import Array, check_positive, check_series
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import check_steps, step_of, times_of
from course_lib._base.notes import note
from course_lib.language import translate

__all__ = ["relative_spectrum", "step_average"]


def step_average(rain_mm: ArrayLike, dt: float | None, coarse_dt: float) -> Array:
    """The rain as a gauge with a longer step ΔT would give it (Kishi eq. 1).

        r̄(t) = (1 / ΔT) ∫ r(τ) dτ, over the long step that holds t

    A last, shorter step keeps its own rain, so the total never changes.

    Parameters
    ----------
    rain_mm
        The depth in each step, in mm.
    dt, coarse_dt
        The rain's own step and ΔT, in any one unit. They need not divide each other. With
        `dt=None`, a Series on a time index gives its own step, and ΔT is in hours.

    Returns
    -------
    array
        The depth in mm in each of the original steps.

    Examples
    --------
    >>> step_average([4, 0, 1, 1, 3], 1, 2)
    array([2., 2., 1., 1., 3.])

    Plain code
    ----------
    For a ΔT of whole steps. The library works on the running total, so it takes any ΔT.

    >>> import numpy as np
    >>> from course_lib.rainfall.steps import step_average
    >>> def averaged_mm(rain_mm, steps):
    ...     result_mm = []
    ...     for start in range(0, len(rain_mm), steps):
    ...         block_mm = rain_mm[start : start + steps]
    ...         result_mm += [sum(block_mm) / len(block_mm)] * len(block_mm)
    ...     return result_mm
    >>> rain_mm = [4, 0, 1, 1, 3, 8, 2, 5]
    >>> np.allclose(averaged_mm(rain_mm, 3), step_average(rain_mm, 10, 30))
    True
    """
    rain_mm, dt = _with_step_in_any_unit(rain_mm, dt)
    ratio = check_positive("coarse_dt", coarse_dt) / dt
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


def relative_spectrum(
    rain_mm: ArrayLike, dt_h: float | None = None, window_h: float = 96
) -> pd.Series:
    """The rain's amplitude at each frequency f, as a share of its largest.

        A(f) = √(P(f) / max P)

    P is Welch's spectrum of the rain less its mean: the squared Fourier transform, averaged over
    Hann windows that overlap by half. It ends at one cycle in two steps, because a record knows
    nothing of quicker changes.

    Parameters
    ----------
    rain_mm
        The depth in each step, in mm.
    dt_h
        The step in hours. A Series on a time index gives its own.
    window_h
        The length of a window in hours, from 8 steps to the whole record.

    Returns
    -------
    Series
        A, from 0 to 1, by `cycles_per_h`.

    Plain code
    ----------
    Window by window. The library calls `scipy.signal.welch`.

    >>> import numpy as np
    >>> from course_lib.rainfall.steps import relative_spectrum
    >>> def amplitudes(rain_mm, window):
    ...     swings_mm = rain_mm - np.mean(rain_mm)
    ...     hann = np.sin(np.pi * np.arange(window) / window) ** 2
    ...     power = 0
    ...     for start in range(0, len(rain_mm) - window + 1, window // 2):
    ...         power += np.abs(np.fft.rfft(hann * swings_mm[start : start + window])) ** 2
    ...     power = power[1:-1]  # Without the mean, and the cycle of two steps.
    ...     return (power / power.max()) ** 0.5
    >>> rain_mm = np.random.default_rng(0).gamma(0.5, 4, 200)
    >>> np.allclose(amplitudes(rain_mm, 48), relative_spectrum(rain_mm, dt_h=1, window_h=48))
    True
    """
    rain_mm, dt_h, _ = check_steps("rain_mm", rain_mm, dt_h)
    window = round(check_positive("window_h", window_h) / dt_h)
    if not 8 <= window <= len(rain_mm) or np.ptp(rain_mm) == 0:
        raise InputError(
            translate(
                "A spectrum needs rain that varies, and a window_h from 8 steps to the record's "
                "length."
            )
        )
    frequency, power = scipy.signal.welch(
        rain_mm - rain_mm.mean(), 1 / dt_h, nperseg=window, detrend=False
    )
    amplitude = np.sqrt(power[1:-1])  # The two ends are scaled differently.
    return pd.Series(amplitude / amplitude.max(), pd.Index(frequency[1:-1], name="cycles_per_h"))


def _with_step_in_any_unit(rain_mm: ArrayLike, dt: float | None) -> tuple[Array, float]:
    if dt is None:
        return check_steps("rain_mm", rain_mm, None)[:2]
    depths_mm, dt = check_series("rain_mm", rain_mm), check_positive("dt", dt)
    times = times_of(rain_mm)
    own_h = None if times is None else step_of("rain_mm", times)
    # The step may be in days, hours, minutes or seconds. Within 0.5%, 0.167 h is ten minutes.
    if own_h and not np.isclose(dt, own_h * np.array([1 / 24, 1, 60, 3600]), 5e-3, 0).any():
        warn(
            note(
                translate(
                    "A step of {given:g} was used, though the times are {own:g} h apart.",
                    given=dt,
                    own=own_h,
                ),
                text=translate(
                    "dt is {given:g}, but the times of rain_mm are {own:g} h apart. {given:g} was "
                    "used. To use the times, give dt=None, and coarse_dt in hours.",
                    given=dt,
                    own=own_h,
                ),
            )
        )
    return depths_mm, dt
