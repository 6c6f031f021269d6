"""Synthetic rain that varies in space or in time, and its statistics (Ichikawa §5 and §6)."""

from functools import lru_cache
from itertools import accumulate

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import fft
from scipy.optimize import brentq

from course_lib._base.checks import (
    Array,
    check_count,
    check_number,
    check_positive,
    check_series,
    check_shaped,
)
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import aligned, check_steps
from course_lib.language import translate

__all__ = [
    "block_average",
    "coloured_noise_rain",
    "field_statistics",
    "lognormal_field",
    "series_statistics",
]

_MOST_CELLS = 4_000_000  # 32 MB a grid, of which the transforms hold several.


def lognormal_field(
    shape: tuple[int, int],
    cell_m: float,
    mean_mm_h: float,
    variation: float,
    correlation_m: float,
    seed: int,
) -> Array:
    """A lognormal field of rain intensity r.

        r = m exp(g) / √(1 + δ²),    correlation of r at the distance d = exp(−(d / L)²)

    g is a normal field with mean 0 and the covariance ln(1 + δ² exp(−(d / L)²)). So m, δ and L
    are those of the rain itself, not of its logarithm. They hold on average over many fields; a
    single field scatters around them.

    Parameters
    ----------
    shape, cell_m
        The rows and columns, and a cell's side in metres.
    mean_mm_h
        The mean m, in mm/h.
    variation
        The coefficient of variation δ, from 0 to 2.
    correlation_m
        L, in metres.
    seed
        The same seed gives the same field.

    Returns
    -------
    array
        r in mm/h, as rows × columns.

    Plain code
    ----------
    Draw g from the covariance of every pair of cells, which suits only a small grid. The library
    uses a Fourier transform, so the two agree over many fields: here in m, δ and the correlation at
    L.

    >>> import numpy as np
    >>> from course_lib.rainfall import synthetic
    >>> def fields_mm_h(side, cell_m, mean_mm_h, variation, correlation_m, count):
    ...     y_m, x_m = cell_m * np.indices((side, side)).reshape(2, -1)
    ...     distance_m = np.hypot(x_m[:, None] - x_m, y_m[:, None] - y_m)
    ...     covariance = np.log(1 + variation**2 * np.exp(-((distance_m / correlation_m) ** 2)))
    ...     variances, patterns = np.linalg.eigh(covariance)  # Patterns that vary independently.
    ...     noise = np.random.default_rng(0).standard_normal((count, side**2))
    ...     g = (noise * variances.clip(0) ** 0.5) @ patterns.T
    ...     return (mean_mm_h * np.exp(g) / (1 + variation**2) ** 0.5).reshape(count, side, side)
    >>> def summary(r):
    ...     two_apart = np.corrcoef(r[:, :, 2:].ravel(), r[:, :, :-2].ravel())[0, 1]
    ...     return r.mean() / 10, r.std() / r.mean(), two_apart
    >>> mine = fields_mm_h(12, 500, 10, 0.5, 1000, count=500)
    >>> theirs = [synthetic.lognormal_field((12, 12), 500, 10, 0.5, 1000, n) for n in range(500)]
    >>> np.allclose(summary(mine), summary(np.array(theirs)), atol=0.03)
    True
    """
    rows, columns = (check_count("shape", size, 1) for size in shape)
    mean_mm_h = check_number("mean_mm_h", mean_mm_h, 0)
    variation = check_number("variation", variation, 0, 2)
    length = check_positive("correlation_m", correlation_m) / check_positive("cell_m", cell_m)
    # The transform wraps around, so it works on a larger grid whose far side is out of reach:
    # at 4 L the correlation is exp(−16).
    size = tuple(
        fft.next_fast_len(max(side + int(4 * length), int(8 * length)) + 2)
        for side in (rows, columns)
    )
    if size[0] * size[1] > _MOST_CELLS:
        raise InputError(translate("The field would need too many cells. Give a larger cell_m."))
    noise = np.random.default_rng(check_count("seed", seed, 0)).standard_normal(size)
    if variation < 1e-6:  # Even rain, whose correlation would be 0 / 0.
        return np.full((rows, columns), mean_mm_h)
    log_rain = fft.irfft2(fft.rfft2(noise) * np.sqrt(_log_spectrum(size, variation, length)), size)
    # Taking the exponential raises the mean by √(1 + δ²), so that is divided out.
    return mean_mm_h * np.exp(log_rain[:rows, :columns]) / np.sqrt(1 + variation**2)


@lru_cache(maxsize=16)
def _log_spectrum(size: tuple[int, int], variation: float, length: float) -> Array:
    """The spectrum that ln(rain) needs, for a correlation `length` in cells."""
    down, right = (np.minimum(np.arange(side), side - np.arange(side)) for side in size)
    distance = np.hypot(down[:, None], right)
    log_variance = np.log1p(variation**2)

    def spectrum_for(trial: float) -> Array:
        covariance = np.log1p(variation**2 * np.exp(-((distance / trial) ** 2)))
        # No lognormal field is exactly Gaussian in its correlation: the spectrum dips a little
        # below zero. Cut that off, and restore the variance.
        spectrum = np.maximum(fft.rfft2(covariance).real, 0)
        return spectrum * log_variance / fft.irfft2(spectrum, size)[0, 0]

    def miss(trial: float) -> float:
        correlation = np.expm1(fft.irfft2(spectrum_for(trial), size)[0]) / variation**2
        half = slice(size[1] // 2)
        wanted = np.exp(-((right[half] / length) ** 2))
        return np.interp(length, right[half], correlation[half] - wanted)

    # The cut shortens the correlation slightly, so ask for a length that makes up for it.
    fits = miss(0.9 * length) < 0 < miss(1.5 * length)
    return spectrum_for(brentq(miss, 0.9 * length, 1.5 * length, rtol=1e-4) if fits else length)


def block_average(field: ArrayLike, block_cells: int, weights: ArrayLike | None = None) -> Array:
    """Give every cell the mean of its block: Σ wᵢ rᵢ / Σ wᵢ over the block's cells (§5.3).

    Parameters
    ----------
    field
        A grid of rain r, in any unit.
    block_cells
        A block's side, in cells. Blocks at the far edges may be smaller.
    weights
        w, the basin's area in each cell, so that the basin's mean rain is kept. Without it, and in
        blocks outside the basin, the mean is plain. Two DataFrames are matched by their labels.

    Returns
    -------
    array
        A grid of the shape and the unit of `field`.

    Plain code
    ----------
    Block by block.

    >>> import numpy as np
    >>> from course_lib.rainfall import synthetic
    >>> def averaged(field, side, weights):
    ...     result = np.empty(field.shape)
    ...     for row in range(0, field.shape[0], side):
    ...         for column in range(0, field.shape[1], side):
    ...             block = slice(row, row + side), slice(column, column + side)
    ...             result[block] = np.sum(weights[block] * field[block]) / np.sum(weights[block])
    ...     return result
    >>> field, weights = np.random.default_rng(0).random((2, 5, 7))
    >>> np.allclose(averaged(field, 3, weights), synthetic.block_average(field, 3, weights))
    True
    """
    field, weights = aligned(field=field, weights=weights)
    shape = np.shape(field)
    if len(shape) != 2 or (weights is not None and np.shape(weights) != shape):
        raise InputError(translate("Give the field, and any weights, as grids of one shape."))
    values = check_series("field", np.ravel(field))
    areas = np.ones_like(values) if weights is None else check_series("weights", np.ravel(weights))
    rows, columns = np.indices(shape) // check_count("block_cells", block_cells, 1)
    block = (rows * (columns.max() + 1) + columns).ravel()
    areas = np.where(np.bincount(block, areas)[block] > 0, areas, 1)  # Outside, the plain mean.
    return (np.bincount(block, areas * values) / np.bincount(block, areas))[block].reshape(shape)


def coloured_noise_rain(
    steps: int,
    dt_h: float,
    mean_mm_h: float,
    deviation_mm_h: float,
    correlation_h: float,
    seed: int,
) -> Array:
    """Rain whose intensity is a mean m plus coloured noise n (eqs. 24 and 25).

        nᵢ = ρ nᵢ₋₁ + σ √(1 − ρ²) zᵢ,    ρ = exp(−Δt / τ),    rᵢ = max(m + nᵢ, 0) Δt

    z is standard normal. As in the source, an intensity below zero becomes zero, which raises the
    mean.

    Parameters
    ----------
    steps, dt_h
        The number of steps, and their length Δt in hours.
    mean_mm_h, deviation_mm_h
        m, and the noise's standard deviation σ, in mm/h.
    correlation_h
        τ, the hours in which the noise's correlation falls to 1/e.
    seed
        The same seed gives the same rain.

    Returns
    -------
    array
        The depth rᵢ in each step, in mm.

    Plain code
    ----------
    Each step keeps a share ρ of the last one's noise: an autoregressive process, AR(1).

    >>> import math
    >>> import numpy as np
    >>> from course_lib.rainfall import synthetic
    >>> def rain_mm(steps, dt_h, mean_mm_h, deviation_mm_h, correlation_h, seed):
    ...     dice, rho = np.random.default_rng(seed), math.exp(-dt_h / correlation_h)
    ...     noise_mm_h, depths_mm = deviation_mm_h * dice.standard_normal(), []
    ...     for _ in range(steps):
    ...         depths_mm.append(max(mean_mm_h + noise_mm_h, 0) * dt_h)
    ...         shock_mm_h = deviation_mm_h * math.sqrt(1 - rho**2) * dice.standard_normal()
    ...         noise_mm_h = rho * noise_mm_h + shock_mm_h
    ...     return depths_mm
    >>> theirs = synthetic.coloured_noise_rain(100, 0.25, 5, 6, 2, seed=0)
    >>> np.allclose(rain_mm(100, 0.25, 5, 6, 2, seed=0), theirs)
    True
    """
    rho = np.exp(-check_positive("dt_h", dt_h) / check_positive("correlation_h", correlation_h))
    shocks = np.random.default_rng(check_count("seed", seed, 0)).standard_normal(
        check_count("steps", steps, 1, 1e8)
    )
    shocks[1:] *= np.sqrt(1 - rho**2)  # The first has the full variance, so there is no warm-up.
    noise = np.fromiter(accumulate(shocks, lambda last, shock: rho * last + shock), float)
    noise_mm_h = check_number("deviation_mm_h", deviation_mm_h, 0) * noise
    return np.maximum(check_number("mean_mm_h", mean_mm_h, 0) + noise_mm_h, 0) * dt_h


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

    Plain code
    ----------
    α, one distance at a time. The library gets all distances at once from a Fourier transform.

    >>> import numpy as np
    >>> from course_lib.rainfall import synthetic
    >>> def correlation_m(field_mm_h, cell_m):
    ...     swings, last = field_mm_h - field_mm_h.mean(), 1
    ...     for lag in range(1, min(swings.shape)):
    ...         down, across = swings[lag:] * swings[:-lag], swings[:, lag:] * swings[:, :-lag]
    ...         rho = np.append(down, across).mean() / swings.var()
    ...         if rho <= 1 / np.e:
    ...             return cell_m * (lag - (1 / np.e - rho) / (last - rho))
    ...         last = rho
    >>> field_mm_h = synthetic.lognormal_field((30, 40), 500, 10, 0.5, 2000, seed=0)
    >>> theirs = synthetic.field_statistics(field_mm_h, 500).correlation_m
    >>> np.allclose(correlation_m(field_mm_h, 500), theirs)
    True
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

    Plain code
    ----------
    γ, from the autocorrelation at one lag after another. The library gets all lags at once from a
    Fourier transform.

    >>> import numpy as np
    >>> from course_lib.rainfall import synthetic
    >>> def correlation_h(rain_mm, dt_h):
    ...     swings, last = rain_mm - np.mean(rain_mm), 1
    ...     for lag in range(1, len(swings)):
    ...         rho = np.sum(swings[lag:] * swings[:-lag]) / np.sum(swings**2)
    ...         if rho <= 1 / np.e:
    ...             return dt_h * (lag - (1 / np.e - rho) / (last - rho))
    ...         last = rho
    >>> rain_mm = np.array([0, 1, 3, 6, 8, 7, 4, 3, 1, 1, 0, 0])
    >>> theirs = synthetic.series_statistics(rain_mm, dt_h=0.5).correlation_h
    >>> np.allclose(correlation_h(rain_mm, 0.5), theirs)
    True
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
