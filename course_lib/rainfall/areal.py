"""From rain gauges to the rain on a basin.

Equation numbers are those of Shinohara and Takasaki, 損失雨量の推定について.

`gauge_xy` has one row of (x, y) for each gauge. `rain_mm` has one value for each gauge, or one
such row for each step. A gauge that is NaN is left out at that step.

The gauges and the basin are both in metres, or both in degrees of longitude and latitude, as
`io.read_outline` gives them. A mix is refused, but a `Catchment` takes gauges in either. Degrees
are known by the columns' names or by their values, and are turned into metres as by `from_degrees`.

Names count. If `gauge_xy` is a dict or a DataFrame indexed by name, and `rain_mm` a dict, a Series
or a DataFrame with a column a gauge, the two are matched by name, and a name on one side only is
reported. Lists, arrays and pandas' own 0, 1, 2, … pair up by position. Columns called x and y,
east and north, or longitude and latitude are taken by their names.

There is a warning if gauges over 50 km away carry more than a quarter of the weight.

The arithmetic is all here: `_weights` for inverse distance, and `_ThiessenAreas` for Thiessen. The
`_areal_*.py` files only match the gauges' names, and bring everything into one frame of metres.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from course_lib._base.checks import Array, check_count, check_number, check_positive
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.rainfall._areal_basin import as_table, check_points, from_degrees, mask_polygon
from course_lib.rainfall._areal_frames import could_be_degrees, place, place_alone, place_targets
from course_lib.rainfall._areal_gauges import as_rain, check_gauges, check_same_frame, warn_if_far

__all__ = [
    "MonteCarloMean",
    "basin_mean",
    "from_degrees",
    "idw",
    "leave_one_out",
    "mask_polygon",
    "monte_carlo_mean",
    "thiessen_weights",
]

_GRID_POINTS = 4000  # A choice between time and detail: about 63 points across a square basin.
_MOST_DISTANCES = 20_000_000  # 160 MB.

_ByGauge = ArrayLike | Mapping[Any, Any]
_Units = Literal["degrees", "metres"] | None
_Coordinates = _Units | Literal["corner", "file"]


def idw(
    gauge_xy: _ByGauge,
    rain_mm: _ByGauge,
    target_xy: ArrayLike,
    power: float = 3,
    *,
    coordinates: _Units = None,
) -> Array:
    """The rain at each target, by inverse distance weighting (eq. 1).

        r = Σ (rᵢ / dᵢ^s) / Σ (1 / dᵢ^s)

    rᵢ is the rain at gauge i, and dᵢ its distance from the target. Two gauges at one place each
    count in full.

    Parameters
    ----------
    gauge_xy
        Each gauge's (x, y) in metres, or (longitude, latitude): rows, a DataFrame or a dict.
    rain_mm
        Each gauge's rain in mm, or a row of them for each step. NaN is a gauge that is out of
        order. Where both arguments name the gauges, they are matched by name.
    target_xy
        Rows of (x, y), in the gauges' coordinates.
    power
        The exponent s, without a unit. `np.inf` takes the nearest gauge.
    coordinates
        "degrees" or "metres", where the numbers do not show which.

    Returns
    -------
    array
        The rain in mm at each target, or steps × targets. NaN where no gauge works.

    Plain code
    ----------
    One target that is not on a gauge. The library takes many, and leaves out gauges that are NaN.

    >>> import math
    >>> import numpy as np
    >>> from course_lib.rainfall import areal
    >>> def rain_at_mm(target_xy, gauge_xy, rain_mm, power):
    ...     weighted_mm = weights = 0
    ...     for xy, depth_mm in zip(gauge_xy, rain_mm):
    ...         weight = 1 / math.dist(xy, target_xy) ** power
    ...         weighted_mm += weight * depth_mm
    ...         weights += weight
    ...     return weighted_mm / weights
    >>> gauge_xy, rain_mm = [(1000, 500), (7000, 1500), (4000, 5500)], [10, 40, 22]
    >>> mine = rain_at_mm((3000, 2000), gauge_xy, rain_mm, power=3)
    >>> np.allclose(mine, areal.idw(gauge_xy, rain_mm, [(3000, 2000)], power=3))
    True
    """
    rain = as_rain(rain_mm)
    gauges, targets = place_targets(check_gauges(gauge_xy, rain), target_xy, coordinates)
    power = _check_power(power)
    check_same_frame(gauges, targets)
    distances, shares = _distances(targets, gauges.xy), []
    result = np.full((len(gauges.rain_mm), len(targets)), np.nan)
    for steps, working in _by_working_gauges(gauges.rain_mm):
        weights = _weights(distances[:, working], power)
        result[steps] = gauges.rain_mm[np.ix_(steps, working)] @ weights.T
        shares.append((working, weights.mean(axis=0)))
    warn_if_far(distances, shares)
    return result if np.ndim(rain) == 2 else result[0]


def _weights(distances: Array, power: float) -> Array:
    """Eq. 1 as targets × gauges. An infinite power gives all to the nearest, like Thiessen."""
    nearest = distances.min(axis=1, keepdims=True)
    # Relative to the nearest gauge, so that a large power cannot overflow, and a target on a
    # gauge takes that gauge's value.
    ratios = np.divide(nearest, distances, out=np.ones_like(distances), where=distances > 0)
    weights = np.where(ratios > 0, ratios**power, 0)
    return weights / weights.sum(axis=1, keepdims=True)


def basin_mean(
    gauge_xy: _ByGauge,
    rain_mm: _ByGauge,
    basin: Any,
    power: float = 3,
    cell_m: float | None = None,
    *,
    coordinates: _Coordinates = None,
) -> Any:
    """The mean of `idw` over the N points of a grid that lie inside the basin.

        R = (1 / N) Σⱼ [Σᵢ (rᵢ / dᵢⱼ^s) / Σᵢ (1 / dᵢⱼ^s)]

    rᵢ is the rain at gauge i, and dᵢⱼ its distance from point j.

    Parameters
    ----------
    gauge_xy
        Each gauge's (x, y) in metres, or (longitude, latitude): rows, a DataFrame or a dict.
    rain_mm
        Each gauge's rain in mm, or a row of them for each step. NaN is a gauge that is out of
        order. Where both arguments name the gauges, they are matched by name.
    basin
        A shapely polygon or a list of corners, in the gauges' coordinates, or a `Catchment`.
    power
        The exponent s. `np.inf` gives Thiessen's mean, and 0 the plain mean of the gauges.
    cell_m
        The grid's spacing in metres. Without it, about 4000 points lie in the basin, and
        Thiessen's mean takes the exact areas of `thiessen_weights`.
    coordinates
        "degrees" or "metres", where the numbers do not show which. For a `Catchment`, also what
        the gauges count from: "corner" is metres from its grid's south-west corner, and "file"
        is the DEM file's own coordinates, as for `dem.cell_at`. Metres count from the corner by
        default, with a warning if the gauges plainly use the file's.

    Returns
    -------
    float, array or Series
        The basin's rain in mm: a number, or one for each step. A DataFrame gives a Series.

    Plain code
    ----------
    For a rectangle. The library keeps the points inside any outline, and averages the weights once
    for all steps.

    >>> import math
    >>> import numpy as np
    >>> from course_lib.rainfall import areal
    >>> def mean_mm(gauge_xy, rain_mm, width_m, height_m, cell_m, power):
    ...     at_points_mm = []
    ...     for x in np.arange(cell_m / 2, width_m, cell_m):
    ...         for y in np.arange(cell_m / 2, height_m, cell_m):
    ...             weights = [1 / math.dist(xy, (x, y)) ** power for xy in gauge_xy]
    ...             at_points_mm.append(np.dot(weights, rain_mm) / sum(weights))
    ...     return np.mean(at_points_mm)
    >>> gauge_xy, rain_mm = [(1000, 500), (7000, 1500), (4000, 5500)], [10, 40, 22]
    >>> basin = [(0, 0), (8000, 0), (8000, 6000), (0, 6000)]
    >>> theirs = areal.basin_mean(gauge_xy, rain_mm, basin, power=3, cell_m=500)
    >>> np.allclose(mean_mm(gauge_xy, rain_mm, 8000, 6000, 500, power=3), theirs)
    True
    """
    rain = as_rain(rain_mm)
    gauges, polygon, _ = place(check_gauges(gauge_xy, rain), basin, coordinates)
    depths_mm, power = gauges.rain_mm, _check_power(power)
    points = _grid_inside(polygon, cell_m)
    check_same_frame(gauges, points)
    distances, means_mm = _distances(points, gauges.xy), np.full(len(depths_mm), np.nan)
    thiessen, shares = _ThiessenAreas(gauges.xy, polygon), []
    for steps, working in _by_working_gauges(depths_mm):
        if power == np.inf and cell_m is None:
            share = thiessen.of(working) / polygon.area
        elif power == 0:
            share = np.full(len(working), 1 / len(working))
        else:
            share = _weights(distances[:, working], power).mean(axis=0)
        means_mm[steps] = depths_mm[np.ix_(steps, working)] @ share
        shares.append((working, share))
    warn_if_far(distances, shares)
    return _like_input(means_mm, rain, "rain_mm")


def thiessen_weights(
    gauge_xy: _ByGauge, basin: Any, *, coordinates: _Coordinates = None
) -> pd.DataFrame:
    """Each gauge's part of the basin by Thiessen's method, and its weight.

        wᵢ = Aᵢ / A,    R = Σ wᵢ rᵢ

    Aᵢ is the area of the basin that is nearer to gauge i than to any other, and A the whole. R is
    `basin_mean` with `power=np.inf`. For the weights while a gauge is out of order, leave it out.

    Parameters
    ----------
    gauge_xy, basin, coordinates
        As for `basin_mean`. Gauges at one place share their polygon equally.

    Returns
    -------
    DataFrame
        `area_km2` and `weight`, a row a gauge, under the gauges' names.

    Examples
    --------
    >>> basin = [(0, 0), (4000, 0), (4000, 1000), (0, 1000)]
    >>> thiessen_weights({"A": (0, 0), "B": (2000, 0)}, basin).weight.to_dict()
    {'A': 0.25, 'B': 0.75}

    Plain code
    ----------
    Give each small cell of a rectangle to its nearest gauge, and count. The library cuts the exact
    polygons (a Voronoi diagram) with any outline.

    >>> import math
    >>> import numpy as np
    >>> from course_lib.rainfall import areal
    >>> def weights(gauge_xy, width_m, height_m, cell_m):
    ...     cells = [0] * len(gauge_xy)
    ...     for x in np.arange(cell_m / 2, width_m, cell_m):
    ...         for y in np.arange(cell_m / 2, height_m, cell_m):
    ...             distances_m = [math.dist(xy, (x, y)) for xy in gauge_xy]
    ...             cells[distances_m.index(min(distances_m))] += 1
    ...     return [count / sum(cells) for count in cells]
    >>> gauge_xy = [(1000, 500), (7000, 1500), (4000, 5500)]
    >>> basin = [(0, 0), (8000, 0), (8000, 6000), (0, 6000)]
    >>> theirs = areal.thiessen_weights(gauge_xy, basin).weight
    >>> np.allclose(weights(gauge_xy, 8000, 6000, cell_m=50), theirs, atol=1e-3)
    True
    """
    table = as_table(gauge_xy)
    count = len(check_points("gauge_xy", table))
    gauges, polygon, frame = place(check_gauges(table, np.zeros(count)), basin, coordinates)
    # A mean does not depend on the unit of length, but an area does.
    if not (coordinates or frame.projection) and could_be_degrees(shapely.get_coordinates(polygon)):
        raise InputError(
            translate(
                'The unit of these coordinates is not plain. Give coordinates="degrees" or '
                'coordinates="metres". If they are kilometres, multiply them by 1000.'
            )
        )
    points, everyone = _grid_inside(polygon, None), np.arange(count)
    check_same_frame(gauges, points)
    areas_m2 = _ThiessenAreas(gauges.xy, polygon).of(everyone)
    weights = areas_m2 / polygon.area
    warn_if_far(_distances(points, gauges.xy), [(everyone, weights)])
    names = table.index if isinstance(table, pd.DataFrame) else None
    return pd.DataFrame({"area_km2": areas_m2 / 1e6, "weight": weights}, names)


class _ThiessenAreas:
    """The areas in one basin, for whichever of its gauges are working. All in metres."""

    def __init__(self, xy: Array, polygon: Any) -> None:
        self._xy, self._polygon = xy, polygon
        self._box = shapely.box(*polygon.bounds)
        # When a gauge fails, only its neighbours' polygons change. The others are cut once.
        self._known_m2: dict[bytes, float] = {}

    def of(self, working: np.ndarray) -> Array:
        """Each working gauge's area in m². Gauges at one place, to 1 mm, share theirs equally."""
        places, place_of, counts = np.unique(
            self._xy[working].round(3), axis=0, return_inverse=True, return_counts=True
        )
        if len(places) == 1:
            return np.full(len(working), self._polygon.area / len(working))
        cells = shapely.get_parts(
            shapely.voronoi_polygons(shapely.multipoints(places), extend_to=self._box)
        )
        areas_m2 = np.zeros(len(places))
        for cell in shapely.intersection(cells, self._box):
            if cell.area > 0:
                owner = np.hypot(*(places - cell.centroid.coords[0]).T).argmin()
                areas_m2[owner] += self._area_inside_m2(cell)
        return (areas_m2 / counts)[place_of.ravel()]

    def _area_inside_m2(self, cell: Any) -> float:
        key = shapely.get_coordinates(shapely.normalize(cell)).round(3).tobytes()
        if key not in self._known_m2:
            self._known_m2[key] = self._polygon.intersection(cell).area
        return self._known_m2[key]


@dataclass(frozen=True, repr=False, eq=False)
class MonteCarloMean(ShownAsTable):
    """A mean over random points, from `monte_carlo_mean`.

    Attributes
    ----------
    mean_mm, standard_error_mm
        In mm: a number each, or one for each step. The error is only that of the sampling.
    points_xy
        The points that were used, in the gauges' coordinates.
    """

    mean_mm: Any
    standard_error_mm: Any
    points_xy: Array

    def _rows(self) -> list[tuple[str, str]]:
        if np.all(np.isnan(self.mean_mm)):
            return [(translate("Mean"), translate("all missing"))]
        return [
            (translate("Mean"), f"{np.nanmean(self.mean_mm):.2f} mm"),
            (translate("Standard error"), f"{np.nanmean(self.standard_error_mm):.2f} mm"),
            (translate("Points"), str(len(self.points_xy))),
        ]


def monte_carlo_mean(
    gauge_xy: _ByGauge,
    rain_mm: _ByGauge,
    basin: Any,
    points: int = 1000,
    power: float = 3,
    *,
    seed: int = 0,
    whole_rectangle: bool = False,
    error_mm: float = 0,
    coordinates: _Coordinates = None,
) -> MonteCarloMean:
    """The mean of `idw` at random points of the rectangle around the basin (eqs. 2 to 5).

        R = (1 / N) Σ (rⱼ + εⱼ),    standard error = √((v + σ²) / N)

    rⱼ is `idw` at point j, v the variance of the rⱼ, and εⱼ an independent normal error with the
    deviation σ. Only the N points inside the basin count.

    Parameters
    ----------
    gauge_xy, rain_mm, basin, power, coordinates
        As for `basin_mean`.
    points
        How many points are thrown at the rectangle.
    seed
        The same seed gives the same points.
    whole_rectangle
        Count the points outside the basin too, which is the source's short cut.
    error_mm
        σ, in mm.

    Returns
    -------
    MonteCarloMean
        `mean_mm`, `standard_error_mm` and `points_xy`.

    Plain code
    ----------
    For a rectangle, so that every point counts, and with σ = 0.

    >>> import math
    >>> import numpy as np
    >>> from course_lib.rainfall import areal
    >>> def mean_and_error_mm(gauge_xy, rain_mm, width_m, height_m, points, power, seed):
    ...     dice, at_points_mm = np.random.default_rng(seed), []
    ...     for _ in range(points):
    ...         point_xy = dice.uniform(0, width_m), dice.uniform(0, height_m)
    ...         weights = [1 / math.dist(xy, point_xy) ** power for xy in gauge_xy]
    ...         at_points_mm.append(np.dot(weights, rain_mm) / sum(weights))
    ...     return np.mean(at_points_mm), np.std(at_points_mm, ddof=1) / points**0.5
    >>> gauge_xy, rain_mm = [(1000, 500), (7000, 1500), (4000, 5500)], [10, 40, 22]
    >>> basin = [(0, 0), (8000, 0), (8000, 6000), (0, 6000)]
    >>> mine = mean_and_error_mm(gauge_xy, rain_mm, 8000, 6000, 200, power=3, seed=0)
    >>> theirs = areal.monte_carlo_mean(gauge_xy, rain_mm, basin, 200, power=3, seed=0)
    >>> np.allclose(mine, [theirs.mean_mm, theirs.standard_error_mm])
    True
    """
    rain = as_rain(rain_mm)
    gauges, polygon, frame = place(check_gauges(gauge_xy, rain), basin, coordinates)
    depths_mm, power = gauges.rain_mm, _check_power(power)
    error_mm = check_number("error_mm", error_mm, 0)
    random = np.random.default_rng(check_count("seed", seed, 0))
    targets = random.uniform(
        polygon.bounds[:2], polygon.bounds[2:], (check_count("points", points, 2, 1e7), 2)
    )
    targets = targets if whole_rectangle else _inside(polygon, targets)
    check_same_frame(gauges, targets)
    distances, shares = _distances(targets, gauges.xy), []
    means_mm, variances = np.full((2, len(depths_mm)), np.nan)
    for steps, working in _by_working_gauges(depths_mm):
        weights, used_mm = _weights(distances[:, working], power), depths_mm[np.ix_(steps, working)]
        means_mm[steps] = used_mm @ weights.mean(axis=0)
        # The variance among the points, without ever holding steps × points values.
        variances[steps] = np.sum(used_mm @ np.atleast_2d(np.cov(weights.T)) * used_mm, axis=1)
        shares.append((working, weights.mean(axis=0)))
    warn_if_far(distances, shares)
    means_mm += random.normal(0, error_mm / np.sqrt(len(targets)), len(means_mm))  # Eq. 4.
    errors_mm = np.sqrt((np.maximum(variances, 0) + error_mm**2) / len(targets))
    return MonteCarloMean(
        _like_input(means_mm, rain, "rain_mm"),
        _like_input(errors_mm, rain, "error_mm"),
        frame.from_metres(targets),
    )


def leave_one_out(
    gauge_xy: _ByGauge,
    rain_mm: _ByGauge,
    powers: Sequence[float] = (1, 2, 3, 4, 5),
    *,
    coordinates: _Units = None,
) -> pd.Series:
    """For each power, the error of predicting each gauge by `idw` from the others.

        RMSE = √(mean of (r̂ᵢ − rᵢ)²),    r̂ᵢ = Σ (rⱼ / dᵢⱼ^s) / Σ (1 / dᵢⱼ^s) over j ≠ i

    The mean is over all gauges and all steps at which two or more work.

    Parameters
    ----------
    gauge_xy
        Each gauge's (x, y) in metres, or (longitude, latitude): rows, a DataFrame or a dict.
    rain_mm
        Each gauge's rain in mm, or a row of them for each step. NaN is a gauge that is out of
        order. Where both arguments name the gauges, they are matched by name.
    powers
        The exponents s to try.
    coordinates
        "degrees" or "metres", where the numbers do not show which.

    Returns
    -------
    Series
        `rmse_mm`, in mm, by power.

    Plain code
    ----------
    One step and one power.

    >>> import math
    >>> import numpy as np
    >>> from course_lib.rainfall import areal
    >>> def rmse_mm(gauge_xy, rain_mm, power):
    ...     squares = 0
    ...     for hidden, target_xy in enumerate(gauge_xy):
    ...         others = [gauge for gauge in range(len(gauge_xy)) if gauge != hidden]
    ...         weights = [1 / math.dist(gauge_xy[gauge], target_xy) ** power for gauge in others]
    ...         guess_mm = np.dot(weights, [rain_mm[gauge] for gauge in others]) / sum(weights)
    ...         squares += (guess_mm - rain_mm[hidden]) ** 2
    ...     return math.sqrt(squares / len(gauge_xy))
    >>> gauge_xy, rain_mm = [(1000, 500), (7000, 1500), (4000, 5500)], [10, 40, 22]
    >>> np.allclose(rmse_mm(gauge_xy, rain_mm, 2), areal.leave_one_out(gauge_xy, rain_mm, [2]))
    True
    """
    gauges = place_alone(check_gauges(gauge_xy, as_rain(rain_mm)), coordinates)
    depths_mm, distances = gauges.rain_mm, _distances(gauges.xy, gauges.xy)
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


def _by_working_gauges(rain_mm: Array) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Steps with the same gauges working share their weights. Yields those steps and gauges."""
    working = ~np.isnan(rain_mm)
    packed = np.ascontiguousarray(np.packbits(working, axis=1))
    _, pattern = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_inverse=True)
    order = np.argsort(pattern, kind="stable")
    for steps in np.split(order, np.flatnonzero(np.diff(pattern[order])) + 1):
        if working[steps[0]].any():
            yield steps, np.flatnonzero(working[steps[0]])


def _grid_inside(polygon: Any, cell_m: float | None) -> Array:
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
    return _inside(polygon, np.column_stack([x.ravel(), y.ravel()]))


def _like_input(values: Array, rain_mm: Any, name: str) -> Any:
    if isinstance(rain_mm, pd.DataFrame):
        return pd.Series(values, rain_mm.index, name=name)
    return values if np.ndim(rain_mm) == 2 else float(values[0])


def _inside(polygon: Any, points: Array) -> Array:
    inside = points[shapely.contains_xy(polygon, *points.T)]
    if len(inside) < 2:
        raise InputError(
            translate(
                "Fewer than two points fall inside the basin. Use more points or smaller cells."
            )
        )
    return inside


def _distances(targets: Array, gauges: Array) -> Array:
    if len(targets) * len(gauges) > _MOST_DISTANCES:
        raise InputError(
            translate(
                "There are too many points for this many gauges. Use fewer points or larger cells."
            )
        )
    return cdist(targets, gauges)


def _check_power(power: float) -> float:
    return power if power == np.inf else check_number("power", power, 0)
