"""From observed rain to the numbers that the synthetic rain is made from."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import fft

from course_lib._base.checks import Array, check_positive, check_shaped
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import check_steps
from course_lib.language import translate


def field_statistics(field_mm_h: ArrayLike, cell_m: float) -> pd.Series:
    """The mean μ, the variation δ and the correlation length α of a grid of rain (Ichikawa §5.2).

        δ = σ / μ,    ρ(d) = the mean of (r − μ)(r′ − μ) / σ²,    ρ(α) = 1/e

    σ is the standard deviation. The mean is over all pairs of cells r and r′ that lie the distance
    d apart in a row or a column. α is where ρ first falls to 1/e, on a straight line between two
    distances. A grid only a few α wide gives too small a δ and α.

    Parameters
    ----------
    field_mm_h
        Intensities on square cells, such as a radar's mean over a few hours, without gaps.
    cell_m
        A cell's side in metres.

    Returns
    -------
    Series
        `mean_mm_h`, `variation` and `correlation_m`, as `lognormal_field` takes them.

    Warns
    -----
    CourseWarning
        If α is shorter than a cell, which cannot show it.
    """
    field_mm_h, cell_m = check_shaped("field_mm_h", field_mm_h), check_positive("cell_m", cell_m)
    if field_mm_h.ndim != 2:
        raise InputError(translate("Give field_mm_h as a grid of rows and columns."))
    swings = _swings(field_mm_h)
    rows, columns = swings.shape
    lags = np.arange(max(rows, columns))
    products = np.zeros(len(lags))
    for line in (*swings, *swings.T):
        products[: len(line)] += _lagged_products(line)
    pairs = rows * np.maximum(columns - lags, 0) + columns * np.maximum(rows - lags, 0)
    return pd.Series(
        {
            "mean_mm_h": field_mm_h.mean(),
            "variation": field_mm_h.std() / field_mm_h.mean(),
            "correlation_m": cell_m * _lag_at_one_over_e(products / pairs / swings.var()),
        }
    )


def series_statistics(rain_mm: ArrayLike, dt_h: float | None = None) -> pd.Series:
    """The mean μ, the deviation σ and the correlation time γ of a storm (Ichikawa §6.1).

        ρ(k Δt) = Σ (rᵢ − μ)(rᵢ₊ₖ − μ) / Σ (rᵢ − μ)²,    ρ(γ) = 1/e

    r is the intensity. γ is where ρ first falls to 1/e, on a straight line between two steps.
    A storm only a few γ long gives too small a σ and γ. Dry steps count like any other, so give
    one storm, from its first rain to its last.

    Parameters
    ----------
    rain_mm
        The depth in each step.
    dt_h
        The step Δt in hours. A Series on a time index gives its own.

    Returns
    -------
    Series
        `mean_mm_h`, `deviation_mm_h` and `correlation_h`, as `coloured_noise_rain` takes them.
        Where σ is near μ or above it, that function cuts off much negative rain, and its series
        then has a higher mean and a lower deviation than these.

    Warns
    -----
    CourseWarning
        If γ is shorter than a step, which cannot show it.

    Examples
    --------
    >>> series_statistics([0, 0, 0, 0, 4, 4, 4, 4], dt_h=0.5).round(2).tolist()
    [4.0, 4.0, 0.84]
    """
    rain_mm, dt_h, _ = check_steps("rain_mm", rain_mm, dt_h)
    rain_mm_h = rain_mm / dt_h
    products = _lagged_products(_swings(rain_mm_h))
    return pd.Series(
        {
            "mean_mm_h": rain_mm_h.mean(),
            "deviation_mm_h": rain_mm_h.std(),
            "correlation_h": dt_h * _lag_at_one_over_e(products / products[0]),
        }
    )


def _swings(rain_mm_h: Array) -> Array:
    if np.ptp(rain_mm_h) <= 1e-9 * rain_mm_h.max():
        raise InputError(
            translate("This rain is all alike, so it has no correlation. Give rain that varies.")
        )
    return rain_mm_h - rain_mm_h.mean()


def _lagged_products(swings: Array) -> Array:
    """Σ xᵢ xᵢ₊ₖ for k = 0, 1, 2, …"""
    size = fft.next_fast_len(2 * len(swings))  # The zeros keep the end from meeting the start.
    return fft.irfft(np.abs(fft.rfft(swings, size)) ** 2, size)[: len(swings)]


def _lag_at_one_over_e(correlation: Array) -> float:
    below = int(np.argmax(correlation <= 1 / np.e))
    if below == 0:
        raise InputError(
            translate("The correlation never falls to 1/e. Give rain over a larger area.")
        )
    if below == 1:
        warn(
            translate(
                "The correlation is already down to {correlation:.2f} one step or cell away, so "
                "its length is only known to be shorter than that. Use finer data.",
                correlation=correlation[1],
            )
        )
    return float(np.interp(1 / np.e, correlation[[below, below - 1]], [below, below - 1]))
