"""Between longitude and latitude and a map's own coordinates, on rasterio's PROJ.

A projection is kept as text: "EPSG:6670", WKT or a PROJ string. East always comes first here,
though Japan's plane zones officially put north first.
"""

import math
import re
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib._base.checks import Array
from course_lib._base.errors import InputError
from course_lib.language import translate

WGS84, JGD2011 = "EPSG:4326", "EPSG:6668"
# These and JGD2000 agree to a few metres. They need no rasterio, which is slow to import.
_PLAIN_DEGREES = (WGS84, JGD2011, "EPSG:4612")


def check_projection(projection: Any) -> str:
    """The text of an EPSG number, of WKT, of a PROJ string or of a CRS object."""
    text = (projection.to_wkt() if hasattr(projection, "to_wkt") else str(projection)).strip()
    if code := re.fullmatch(r"(?:EPSG:+\s*)?(\d{1,6})", text, re.IGNORECASE):
        text = f"EPSG:{code[1]}"
    if text not in _PLAIN_DEGREES:
        _crs(text)
    return text


@lru_cache(maxsize=16)
def _crs(projection: str) -> Any:
    import rasterio
    from rasterio.crs import CRS

    try:
        # Not from_user_input, which would take the text for a file or an address to open.
        with rasterio.Env():
            if projection.startswith("EPSG:"):
                crs = CRS.from_epsg(int(projection[5:]))
            else:
                crs = (CRS.from_proj4 if projection.startswith("+") else CRS.from_wkt)(projection)
        if crs.is_geographic or crs.is_projected:
            return crs
    except ValueError:
        pass
    raise InputError(
        translate(
            "The projection {projection!r} cannot be read. Give an EPSG code as projection=. "
            "Japan's plane zones I to XIX are EPSG:6669 to 6687.",
            projection=projection[:60],
        )
    )


def is_in_degrees(projection: str) -> bool:
    return projection in _PLAIN_DEGREES or _crs(projection).is_geographic


def project(longitude_latitude: ArrayLike, projection: str) -> Array:
    """Rows of (x, y) on the map. They are not finite where the projection does not reach."""
    return _transform(longitude_latitude, WGS84, projection)


def unproject(xy: ArrayLike, projection: str) -> Array:
    """Rows of (longitude, latitude)."""
    return _transform(xy, projection, WGS84)


def _transform(points: ArrayLike, source: str, target: str) -> Array:
    rows = np.array(points, dtype=float).reshape(-1, 2)
    if source in _PLAIN_DEGREES and target in _PLAIN_DEGREES:
        return rows
    from rasterio._err import CPLE_BaseError
    from rasterio.warp import transform

    try:
        return np.column_stack(transform(_crs(source), _crs(target), *rows.T))
    except CPLE_BaseError:
        return np.full(rows.shape, np.nan)


def metres_per_unit(projection: str | None, y: float) -> tuple[float, float]:
    """The ground length of a unit of x and of y, at the northing or latitude `y`."""
    if projection is None:
        return 1.0, 1.0
    if is_in_degrees(projection):
        return metres_per_degree(y)
    crs = _crs(projection)
    unit_m = crs.linear_units_factor[1]
    if crs.to_dict().get("proj") in ("merc", "webmerc"):  # Web maps: 20% too large in Japan.
        unit_m /= math.cosh(y * unit_m / 6_378_137)
    return unit_m, unit_m


def metres_per_degree(latitude_deg: float) -> tuple[float, float]:
    """Eastward and northward, on the GRS80 ellipsoid."""
    radius_m, eccentricity_2 = 6_378_137, 0.00669438
    latitude = math.radians(latitude_deg)
    root = math.sqrt(1 - eccentricity_2 * math.sin(latitude) ** 2)
    east_m, north_m = (
        radius_m * math.cos(latitude) / root,
        radius_m * (1 - eccentricity_2) / root**3,
    )
    return math.radians(east_m), math.radians(north_m)


def no_projection() -> InputError:
    return InputError(
        translate(
            "This DEM does not say which projection its coordinates are in. Give it, as in "
            'read_dem(file, projection="EPSG:6677") or Dem(…, bounds, projection="EPSG:6677"). '
            "Japan's plane zones I to XIX are EPSG:6669 to 6687, and its UTM zones 51 to 55 are "
            "EPSG:6688 to 6692."
        )
    )


def way_to(east_m: float, north_m: float) -> str:
    """A distance and its direction in words, such as "1.2 km to the north"."""
    directions = [
        translate("to the east"),
        translate("to the north-east"),
        translate("to the north"),
        translate("to the north-west"),
        translate("to the west"),
        translate("to the south-west"),
        translate("to the south"),
        translate("to the south-east"),
    ]
    metres = math.hypot(east_m, north_m)
    return translate(
        "{distance} {direction}",
        distance=f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km",
        direction=directions[round(math.atan2(north_m, east_m) / (math.pi / 4)) % 8],
    )
