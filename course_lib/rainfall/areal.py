"""From rain gauges to the rain on a basin.

Equation numbers are those of Shinohara and Takasaki, 損失雨量の推定について. `gauge_xy` has one
row of (x, y) for each gauge, in metres. `rain_mm` has one value for each gauge, or one such row
for each step. A gauge that is NaN is left out at that step. A basin is a shapely polygon, a list
of corners, or a `Catchment`, whose coordinates count from its DEM's south-west corner.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from course_lib._checks import Array, check_count, check_number, check_positive, check_series
from course_lib._display import ShownAsTable
from course_lib._errors import InputError
from course_lib.language import translate
from course_lib.rainfall._basin_shape import (
    as_polygon,
    check_not_degrees,
    check_points,
    from_degrees,
    mask_polygon,
)

__all__ = [
    "MonteCarloMean",
    "basin_mean",
    "from_degrees",
    "idw",
    "leave_one_out",
    "mask_polygon",
    "monte_carlo_mean",
]

_GRID_POINTS = 4000
_MOST_DISTANCES = 20_000_000


def _checked(gauge_xy: ArrayLike, rain_mm: ArrayLike) -> tuple[Array, Array]:
    """The gauges, and the rain as steps × gauges."""
    gauges = check_points("gauge_xy", gauge_xy)
    check_not_degrees(gauges)
    if np.shape(rain_mm)[-1:] != (len(gauges),) or np.ndim(rain_mm) > 2:
        raise InputError(
            translate(
                "rain_mm has the shape {shape}, but there are {count} gauges. Give one column a "
                "gauge.",
                shape=np.shape(rain_mm),
                count=len(gauges),
            )
        )
    values = (
        np.ma.filled(np.ma.ravel(rain_mm).astype(object), np.nan)
        if np.ma.is_masked(rain_mm)
        else np.ravel(rain_mm)
    )
    missing = pd.isna(values)
    depths_mm = check_series("rain_mm", np.where(missing, 0, values), copy=False)
    depths_mm[missing] = np.nan
    return gauges, depths_mm.reshape(-1, len(gauges))


def _by_working_gauges(rain_mm: Array) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Steps with the same gauges working share their weights. Yields those steps and gauges."""
    working = ~np.isnan(rain_mm)
    packed = np.ascontiguousarray(np.packbits(working, axis=1))
    _, pattern = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_inverse=True)
    order = np.argsort(pattern, kind="stable")
    for steps in np.split(order, np.flatnonzero(np.diff(pattern[order])) + 1):
        if working[steps[0]].any():
            yield steps, np.flatnonzero(working[steps[0]])


def _distances(targets: Array, gauges: Array) -> Array:
    if len(targets) * len(gauges) > _MOST_DISTANCES:
        raise InputError(
            translate(
                "There are too many points for this many gauges. Use fewer points or larger cells."
            )
        )
    return cdist(targets, gauges)


def _weights(distances: Array, power: float) -> Array:
    """Eq. 1 as targets × gauges. An infinite power gives all to the nearest gauge, like
    Thiessen.
    """
    nearest = distances.min(axis=1, keepdims=True)
    # Relative to the nearest gauge, so that a large power cannot overflow, and a target on a
    # gauge takes that gauge's value.
    ratios = np.divide(nearest, distances, out=np.ones_like(distances), where=distances > 0)
    weights = np.where(ratios > 0, ratios**power, 0)
    return weights / weights.sum(axis=1, keepdims=True)


def _check_power(power: float) -> float:
    return power if power == np.inf else check_number("power", power, 0)


def idw(gauge_xy: ArrayLike, rain_mm: ArrayLike, target_xy: ArrayLike, power: float = 3) -> Array:
    """The rain at each target, weighting each gauge by 1 / distance^power (eq. 1).

    Two gauges at one place each count in full. Where no gauge works, the result is NaN.

    >>> idw([(0, 0), (3000, 0)], [10, 19], [(1000, 0)])
    array([11.])
    """
    gauges, depths_mm = _checked(gauge_xy, rain_mm)
    targets, power = check_points("target_xy", target_xy), _check_power(power)
    _check_overlap(gauges, targets)
    distances = _distances(targets, gauges)
    result = np.full((len(depths_mm), len(targets)), np.nan)
    for steps, working in _by_working_gauges(depths_mm):
        result[steps] = depths_mm[np.ix_(steps, working)] @ _weights(distances[:, working], power).T
    return result if np.ndim(rain_mm) == 2 else result[0]


def _check_overlap(gauges: Array, targets: Array) -> None:
    """Gauges in metres with targets in degrees, or with another origin, are far apart."""
    size = max(np.ptp(gauges, axis=0).max(), np.ptp(targets, axis=0).max())
    if len(gauges) > 2 and np.abs(gauges.mean(axis=0) - targets.mean(axis=0)).max() > 20 * size > 0:
        raise InputError(
            translate("The gauges are far from the targets. Give both in the same coordinates.")
        )


def _like_input(values: Array, rain_mm: ArrayLike, name: str) -> Any:
    if isinstance(rain_mm, pd.DataFrame):
        return pd.Series(values, rain_mm.index, name=name)
    return values if np.ndim(rain_mm) == 2 else float(values[0])


def basin_mean(
    gauge_xy: ArrayLike,
    rain_mm: ArrayLike,
    basin: Any,
    power: float = 3,
    cell_m: float | None = None,
) -> Any:
    """The mean of `idw` over a grid inside the basin: a number, or one for each step.

    `power=np.inf` gives Thiessen's mean, and `power=0` the plain mean of the gauges. Without
    `cell_m`, the grid has about 4000 points in the basin.
    """
    gauges, depths_mm = _checked(gauge_xy, rain_mm)
    polygon, power = as_polygon(basin), _check_power(power)
    cell_m = (
        np.sqrt(polygon.area / _GRID_POINTS) if cell_m is None else check_positive("cell_m", cell_m)
    )
    west, south, east, north = polygon.bounds
    counts = np.ceil(np.array([east - west, north - south]) / cell_m)
    check_number(translate("The number of grid cells"), counts.prod(), 1, _MOST_DISTANCES)
    x, y = np.meshgrid(
        *(
            low + (high - low) * (np.arange(count) + 0.5) / count
            for low, high, count in zip((west, south), (east, north), counts, strict=True)
        )
    )
    points = _inside(polygon, np.column_stack([x.ravel(), y.ravel()]))
    _check_overlap(gauges, points)
    distances, means_mm = _distances(points, gauges), np.full(len(depths_mm), np.nan)
    for steps, working in _by_working_gauges(depths_mm):
        shares = (
            _weights(distances[:, working], power).mean(axis=0)
            if power
            else np.full(len(working), 1 / len(working))
        )
        means_mm[steps] = depths_mm[np.ix_(steps, working)] @ shares
    return _like_input(means_mm, rain_mm, "rain_mm")


def _inside(polygon: Any, points: Array) -> Array:
    inside = points[shapely.contains_xy(polygon, *points.T)]
    if len(inside) < 2:
        raise InputError(
            translate(
                "Fewer than two points fall inside the basin. Use more points or smaller cells."
            )
        )
    return inside


@dataclass(frozen=True, repr=False, eq=False)
class MonteCarloMean(ShownAsTable):
    """A mean over random points.

    Attributes
    ----------
    mean_mm, standard_error_mm
        A number each, or one for each step. The error is only that of the sampling.
    points_xy
        The points that were used.
    """

    mean_mm: Any
    standard_error_mm: Any
    points_xy: Array

    def _rows(self) -> list[tuple[str, str]]:
        return [
            (translate("Mean"), f"{np.nanmean(self.mean_mm):.2f} mm"),
            (translate("Standard error"), f"{np.nanmean(self.standard_error_mm):.2f} mm"),
            (translate("Points"), str(len(self.points_xy))),
        ]


def monte_carlo_mean(
    gauge_xy: ArrayLike,
    rain_mm: ArrayLike,
    basin: Any,
    points: int = 1000,
    power: float = 3,
    *,
    seed: int = 0,
    whole_rectangle: bool = False,
    error_mm: float = 0,
) -> MonteCarloMean:
    """The mean of `idw` at random points of the rectangle around the basin (eqs. 3 to 5).

    Only points inside the basin count, unless `whole_rectangle`, which is the source's short cut.
    `error_mm` is the deviation of an independent normal error at each point (eq. 2).
    """
    gauges, depths_mm = _checked(gauge_xy, rain_mm)
    polygon, power = as_polygon(basin), _check_power(power)
    error_mm = check_number("error_mm", error_mm, 0)
    random = np.random.default_rng(check_count("seed", seed, 0))
    targets = random.uniform(
        polygon.bounds[:2], polygon.bounds[2:], (check_count("points", points, 2, 1e7), 2)
    )
    targets = targets if whole_rectangle else _inside(polygon, targets)
    _check_overlap(gauges, targets)
    distances = _distances(targets, gauges)
    means_mm, variances = np.full((2, len(depths_mm)), np.nan)
    for steps, working in _by_working_gauges(depths_mm):
        weights, used_mm = _weights(distances[:, working], power), depths_mm[np.ix_(steps, working)]
        means_mm[steps] = used_mm @ weights.mean(axis=0)
        # The variance among the points, without ever holding steps × points values.
        variances[steps] = np.sum(used_mm @ np.atleast_2d(np.cov(weights.T)) * used_mm, axis=1)
    means_mm += random.normal(0, error_mm / np.sqrt(len(targets)), len(means_mm))  # Eq. 4.
    errors_mm = np.sqrt((np.maximum(variances, 0) + error_mm**2) / len(targets))
    return MonteCarloMean(
        _like_input(means_mm, rain_mm, "rain_mm"),
        _like_input(errors_mm, rain_mm, "error_mm"),
        targets,
    )


def leave_one_out(
    gauge_xy: ArrayLike, rain_mm: ArrayLike, powers: Sequence[float] = (1, 2, 3, 4, 5)
) -> pd.Series:
    """For each power, the RMS error (mm) of predicting each gauge from the others."""
    gauges, depths_mm = _checked(gauge_xy, rain_mm)
    distances = _distances(gauges, gauges)
    np.fill_diagonal(distances, np.inf)
    squares, count = np.zeros(len(powers)), 0
    for steps, working in _by_working_gauges(depths_mm):
        if len(working) > 1:
            used_mm = depths_mm[np.ix_(steps, working)]
            count += used_mm.size
            for number, power in enumerate(powers):
                weights = _weights(distances[np.ix_(working, working)], _check_power(power))
                squares[number] += np.sum((used_mm @ weights.T - used_mm) ** 2)
    if count == 0:
        raise InputError(translate("At no step do two gauges work, so none can be left out."))
    return pd.Series(np.sqrt(squares / count), pd.Index(powers, name="power"), name="rmse_mm")
