"""Coordinates, and a basin as a polygon."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from course_lib._checks import Array, check_number, check_positive, check_series, runs_of
from course_lib._dem import metres_per_degree
from course_lib._errors import InputError
from course_lib.language import translate


def check_points(name: str, xy: ArrayLike) -> Array:
    values = check_series(name, np.ravel(xy), signed=True)
    if np.shape(xy)[-1:] != (2,) or np.ndim(xy) > 2:
        raise InputError(translate("Give {name} as rows of (x, y).", name=name))
    return values.reshape(-1, 2)


def check_not_degrees(xy: Array) -> None:
    """Degrees are not equally long east and north. They look like a small cloud far from 0."""
    smaller, larger = np.sort(np.abs(xy).max(axis=0))
    span = np.ptp(xy, axis=0).max()
    in_japan = 122 < larger < 154 and 20 < smaller < 46 and span < 25
    small_and_far = smaller <= 90 and 10 < larger <= 180 and span < min(5, larger / 10)
    if (in_japan or small_and_far) and np.any(xy % 1):
        raise InputError(
            translate(
                "The coordinates look like degrees. Turn them into metres with from_degrees. If "
                "they are kilometres, multiply them by 1000."
            )
        )


def from_degrees(longitude_latitude: ArrayLike, origin: tuple[float, float]) -> Array:
    """Metres east and north of `origin`, a (longitude, latitude) in the basin.

    Use one origin for the gauges and the basin. Distances are good to about 1% within 100 km.
    """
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
    return (points - centre) * metres_per_degree(centre[1])


def mask_polygon(
    mask: ArrayLike, dx_m: float, dy_m: float, corner: tuple[float, float] = (0, 0)
) -> Any:
    """The outline of the True cells of a grid whose row 0 is north and whose south-west
    `corner` is given.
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


def as_polygon(basin: Any) -> Any:
    if hasattr(basin, "mask") and hasattr(basin, "dem"):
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
    check_not_degrees(shapely.get_coordinates(basin))
    shapely.prepare(basin)
    return basin
