"""Coordinates, and a basin as a polygon."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike

from course_lib._base.checks import Array, check_number, check_positive, check_series, runs_of
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import is_default
from course_lib._base.notes import note
from course_lib._geo.projection import metres_per_degree
from course_lib.language import translate

# A column's name, with or without a unit after it: x, x_m, "Easting (m)", X座標.
_EAST = re.compile(r"(x|east(ing)?|lon(g|gitude)?|lng|経度|東経)(?![a-z])", re.IGNORECASE)
_NORTH = re.compile(r"(y|north(ing)?|lat(itude)?|緯度|北緯)(?![a-z])", re.IGNORECASE)
_LONGITUDE = re.compile(r"lon|lng|経度|東経", re.IGNORECASE)


def _east_and_north(labels: pd.Index) -> list[int] | None:
    """The positions of the two coordinates, if the labels name one of each."""
    east, north = (
        [number for number, label in enumerate(labels) if pattern.match(str(label).strip())]
        for pattern in (_EAST, _NORTH)
    )
    return east + north if len(east) == len(north) == 1 else None


def as_table(xy: Any) -> Any:
    """Labelled points as a DataFrame with a row a point. Anything else is left as it is."""
    if isinstance(xy, Mapping):
        xy = pd.DataFrame({name: pd.Series(point) for name, point in xy.items()}).T
    elif isinstance(xy, pd.Series) and _east_and_north(xy.index):
        xy = xy.to_frame()
    if isinstance(xy, pd.DataFrame) and len(xy) == 2 and not _east_and_north(xy.columns):
        # Two gauges may well be called East and North, so only x and y turn a square table.
        is_turned = xy.shape[1] != 2 or set(xy.index) == {"x", "y"}
        return xy.T if is_turned and _east_and_north(xy.index) else xy
    return xy


def is_north_first(xy: Any) -> bool:
    return isinstance(xy, pd.DataFrame) and _east_and_north(xy.columns) == [1, 0]


def check_points(name: str, xy: Any) -> Array:
    """Rows of (x, y). Columns that are named so are taken by their names."""
    xy = as_table(xy)
    if isinstance(xy, pd.DataFrame) and (columns := _east_and_north(xy.columns)):
        # A further column could hold the names, which must not be lost.
        if xy.shape[1] > 2 and is_default(xy.index) and len(xy) > 1:
            raise InputError(
                translate(
                    "{name} has the columns {columns}. Make the names its index with set_index, "
                    "or give only x and y.",
                    name=name,
                    columns=list(xy.columns),
                )
            )
        xy = xy.iloc[:, columns]
    values = check_series(name, np.ravel(xy), signed=True)
    if np.shape(xy)[-1:] != (2,) or np.ndim(xy) > 2:
        raise InputError(translate("Give {name} as rows of (x, y).", name=name))
    return values.reshape(-1, 2)


def names_degrees(xy: Any) -> bool:
    """Whether the points' columns are called longitude and latitude."""
    xy = as_table(xy)
    columns = _east_and_north(xy.columns) if isinstance(xy, pd.DataFrame) else None
    return bool(columns) and bool(_LONGITUDE.match(str(xy.columns[columns][0]).strip()))


def is_in_japan(xy: Array) -> bool:
    """Whether the numbers are longitudes and latitudes of Japan, in either order."""
    smaller, larger = np.sort(np.abs(xy).max(axis=0))
    return bool(122 < larger < 154 and 20 < smaller < 46 and np.ptp(xy, axis=0).max() < 25)


def looks_like_degrees(xy: Array) -> bool:
    """Degrees look like a small cloud far from 0, and are not all whole numbers.

    Under 5 across and over 10 from 0 is a choice: a basin is seldom 5° wide, and one in metres is
    never so small. Kilometres can look the same, and are then taken as degrees.
    """
    smaller, larger = np.sort(np.abs(xy).max(axis=0))
    span = np.ptp(xy, axis=0).max()
    small_and_far = smaller <= 90 and 10 < larger <= 180 and span < min(5, larger / 10)
    return bool((is_in_japan(xy) or small_and_far) and np.any(xy % 1))


def check_not_degrees(xy: Array) -> None:
    """For what needs metres: degrees are not equally long east and north."""
    if looks_like_degrees(xy):
        raise InputError(
            translate(
                "The coordinates look like degrees. Turn them into metres with from_degrees. If "
                "they are kilometres, multiply them by 1000."
            )
        )


def from_degrees(longitude_latitude: Any, origin: tuple[float, float]) -> Any:
    """Metres east and north of `origin`. Distances are good to about 1% within 100 km.

        x = N cos φ₀ (λ − λ₀),    y = M (φ − φ₀)

    λ and φ are longitude and latitude in radians. N and M are the GRS80 ellipsoid's radii of
    curvature (m) at the origin, across the meridian and along it.

    Parameters
    ----------
    longitude_latitude
        Rows of (longitude, latitude) in degrees, a dict of them by name, or an outline from
        `io.read_outline`.
    origin
        A (longitude, latitude) in the basin. Use one origin for the gauges and the basin.

    Returns
    -------
    array, dict or polygon
        Rows of (x, y) in metres, in the order given. Only a dict keeps its names, so give a
        table of gauges as `table.to_dict("index")`; a named DataFrame gets a warning. An outline
        gives an outline.
    """
    if isinstance(origin, shapely.Point):  # Such as an outline's centroid.
        origin = origin.x, origin.y
    if isinstance(longitude_latitude, shapely.Geometry):
        return shapely.transform(longitude_latitude, lambda points: from_degrees(points, origin))
    points, (centre,) = (
        check_points("longitude_latitude", longitude_latitude),
        check_points("origin", origin),
    )
    check_number(
        translate("The latitude, which comes second,"),
        np.abs([*points[:, 1], centre[1]]).max(),
        0,
        90,
    )
    xy = (points - centre) * metres_per_degree(centre[1])
    if isinstance(longitude_latitude, Mapping):
        return dict(zip(as_table(longitude_latitude).index, map(tuple, xy.tolist()), strict=True))
    if isinstance(longitude_latitude, pd.DataFrame) and (
        longitude_latitude.index.name or longitude_latitude.index.inferred_type == "string"
    ):
        warn(
            note(
                translate(
                    "The result is an array without the table's names, so rain would be paired "
                    "with it by position."
                ),
                in_script=translate('To keep the names, give table.to_dict("index").'),
            )
        )
    return xy


def mask_polygon(
    mask: ArrayLike, dx_m: float, dy_m: float, corner: tuple[float, float] = (0, 0)
) -> Any:
    """The outline of the True cells of a grid. Its area is their number × dx_m × dy_m.

    Parameters
    ----------
    mask
        A grid of True and False, whose row 0 is north.
    dx_m, dy_m
        A cell's size from west to east and from south to north, in metres.
    corner
        The (x, y) of the grid's south-west corner, in metres.

    Returns
    -------
    shapely.Polygon or shapely.MultiPolygon
        The outline, in metres.
    """
    if np.ndim(mask) != 2 or np.asarray(mask).dtype != bool or not np.any(mask):
        raise InputError(translate("Give the mask as a grid of True and False, with some True."))
    size = (check_positive("dx_m", dx_m), check_positive("dy_m", dy_m))
    strips = [
        shapely.box(first, row, stop, row + 1)
        for row, cells in enumerate(np.asarray(mask)[::-1])
        for first, stop in runs_of(cells)
    ]
    return shapely.transform(
        shapely.union_all(strips), lambda points: points * size + check_points("corner", corner)
    )


def is_catchment(basin: Any) -> bool:
    return hasattr(basin, "mask") and hasattr(basin, "dem")


def as_polygon(basin: Any) -> Any:
    """The basin in its own coordinates. A Catchment counts metres from its grid's corner."""
    if is_catchment(basin):
        basin = mask_polygon(basin.mask, basin.dem.dx_m, basin.dem.dy_m)
    elif np.asarray(basin).dtype == bool:
        raise InputError(
            translate("A mask needs its cell size. Give mask_polygon(mask, dx_m, dy_m).")
        )
    elif not isinstance(basin, shapely.Geometry):
        corners = check_points("basin", basin)
        basin = shapely.Polygon(corners if len(corners) > 2 else None)
    if not basin.is_valid or basin.area == 0:
        raise InputError(
            translate(
                "The basin's outline crosses itself or has no area. Give its corners in order, "
                "all the way round."
            )
        )
    shapely.prepare(basin)
    return basin
