"""Gauges and their basin or targets, brought into one frame of metres."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from course_lib._base.checks import Array
from course_lib._base.errors import InputError, warn
from course_lib._base.notes import note
from course_lib._geo.projection import (
    WGS84,
    is_in_degrees,
    metres_per_degree,
    no_projection,
    project,
    unproject,
)
from course_lib.language import translate
from course_lib.rainfall._areal_basin import (
    as_polygon,
    check_points,
    is_catchment,
    is_in_japan,
    looks_like_degrees,
    names_degrees,
)
from course_lib.rainfall._areal_gauges import Gauges, check_same_frame

_UNITS = ("degrees", "metres")
_FARTHEST_M = 500_000  # With no gauge this near, the coordinates are at fault.


class Frame(NamedTuple):
    """From the caller's coordinates to metres: (xy − origin) × scale.

    With a `projection`, the caller's are degrees, and are put on that map first.
    """

    origin: Array
    scale: Array
    projection: str | None = None

    def to_metres(self, xy: Array) -> Array:
        if self.projection is None:
            return (xy - self.origin) * self.scale
        offsets = project(xy, self.projection) - self.origin
        if is_in_degrees(self.projection):  # 350° east is 10° west.
            offsets[:, 0] = (offsets[:, 0] + 180) % 360 - 180
        return offsets * self.scale

    def from_metres(self, xy: Array) -> Array:
        xy = xy / self.scale + self.origin
        return xy if self.projection is None else unproject(xy, self.projection)


_AS_GIVEN = Frame(np.zeros(2), np.ones(2))


def _around(centre: Array) -> Frame:
    """Metres east and north of a longitude and latitude, as `from_degrees` gives them."""
    return Frame(centre, np.array(metres_per_degree(centre[1])), WGS84)


def _check_choice(coordinates: str | None, choices: tuple[str, ...]) -> None:
    if coordinates is not None and coordinates not in choices:
        raise InputError(
            translate(
                "coordinates is {value!r}. Give one of {choices}.",
                value=coordinates,
                choices=", ".join(f'"{choice}"' for choice in choices),
            )
        )


def could_be_degrees(xy: Array) -> bool:
    """Whether the numbers are small enough, in either order."""
    smaller, larger = np.sort(np.abs(xy).max(axis=0))
    return bool(smaller <= 90 and larger <= 360)


def _seem_degrees(xy: Array, named: bool) -> bool:
    return looks_like_degrees(xy) or (named and could_be_degrees(xy))


def _is_a_speck(xy: Array) -> bool:
    """Under 5 m across, if it is in metres. Degrees near 0° N, 0° E show in no other way."""
    return could_be_degrees(xy) and 0 < np.ptp(xy, axis=0).max() < 5 and bool(np.any(xy % 1))


def _check_degrees(name: str, xy: Array) -> None:
    if not could_be_degrees(xy):
        raise InputError(
            translate(
                'With coordinates="degrees", {name} must be in decimal degrees, but it reaches '
                "{value:g}. Give longitude and latitude, or leave coordinates out.",
                name=name,
                value=np.abs(xy).max(),
            )
        )
    if np.abs(xy[:, 1]).max() > 90:
        raise InputError(
            translate(
                "{name} has the latitude first. Give (longitude, latitude), or a table with "
                "columns of those names.",
                name=name,
            )
        )


def _mix(in_degrees: str, in_metres: str) -> str:
    return note(
        translate("Some positions seem to be in degrees, and others in metres."),
        text=translate(
            "{in_degrees} seems to be in degrees, but {in_metres} in metres. Give both in the "
            "same coordinates: longitude and latitude, or metres from one origin (see "
            'from_degrees). If both are metres already, give coordinates="metres".',
            in_degrees=in_degrees,
            in_metres=in_metres,
        ),
    )


def _both_in_degrees(gauges: Gauges, name: str, xy: Array, named: bool) -> bool:
    """Whether the gauges and the argument `name` are in degrees. Only one of them is an error."""
    sides = [("gauge_xy", gauges.xy, gauges.named_degrees), (name, xy, named)]
    for (first, points, is_named), (second, others, _) in (sides, sides[::-1]):
        seem = _seem_degrees(points, is_named)
        # Whole degrees, or a wide network, do not show by themselves. Within 10°, they do.
        apart = np.abs(np.sort(points.mean(axis=0) % 360) - np.sort(others.mean(axis=0) % 360))
        if seem and could_be_degrees(others) and np.minimum(apart, 360 - apart).max() < 10:
            return True
        if seem and _seem_degrees(others, False):
            return True
        if seem or (_is_a_speck(points) and not could_be_degrees(others)):
            # One target may well lie a few metres from the origin.
            if first == "target_xy" and len(points) == 1 and not (is_named or is_in_japan(points)):
                warn(_mix(first, second))
                return False
            raise InputError(_mix(first, second))
    return False


def _in_metres(gauges: Gauges, frame: Frame, centre_m: Array, reach_m: float) -> Gauges:
    """Gauges in degrees, in a frame whose basin or targets lie within `reach_m` of `centre_m`."""
    _check_degrees("gauge_xy", gauges.xy)
    xy = frame.to_metres(gauges.xy)
    away_m = np.hypot(*(xy - centre_m).T)
    if not (np.isfinite(away_m).all() and away_m.min() < reach_m + _FARTHEST_M):
        raise InputError(
            translate(
                "No gauge is within {km:.0f} km of the basin or the targets. Check that both are "
                "(longitude, latitude), in that order, with west and south negative.",
                km=_FARTHEST_M / 1000,
            )
        )
    return gauges._replace(xy=xy, turned=False)


def place_alone(gauges: Gauges, coordinates: str | None) -> Gauges:
    """The gauges in metres."""
    _check_choice(coordinates, _UNITS)
    if coordinates == "degrees" or (
        coordinates is None and _seem_degrees(gauges.xy, gauges.named_degrees)
    ):
        _check_degrees("gauge_xy", gauges.xy)
        return gauges._replace(xy=_around(gauges.xy.mean(axis=0)).to_metres(gauges.xy))
    return gauges


def place_targets(gauges: Gauges, target_xy: Any, coordinates: str | None) -> tuple[Gauges, Array]:
    """The gauges and the targets in one frame of metres."""
    _check_choice(coordinates, _UNITS)
    targets = check_points("target_xy", target_xy)
    if coordinates == "degrees" or (
        coordinates is None
        and _both_in_degrees(gauges, "target_xy", targets, names_degrees(target_xy))
    ):
        _check_degrees("target_xy", targets)
        # About the gauges, so that a target's rain does not depend on the other targets.
        frame = _around(gauges.xy.mean(axis=0))
        targets = frame.to_metres(targets)
        gauges = _in_metres(gauges, frame, targets.mean(axis=0), np.ptp(targets, axis=0).max())
    return gauges, targets


def place(gauges: Gauges, basin: Any, coordinates: str | None) -> tuple[Gauges, Any, Frame]:
    """The gauges and the basin's polygon in one frame of metres, and the way into that frame."""
    _check_choice(coordinates, (*_UNITS, "corner", "file"))
    polygon = as_polygon(basin)
    if coordinates == "file":
        if (frame := _file_frame(basin)) is None:
            raise InputError(
                translate(
                    'coordinates="file" needs a Catchment whose DEM has coordinates. Leave it '
                    "out, and give the gauges in the basin's own metres."
                )
            )
        return gauges._replace(xy=frame.to_metres(gauges.xy)), polygon, frame
    if is_catchment(basin):
        frame = _catchment_frame(gauges, basin, polygon, coordinates)
    else:
        frame, corners = _AS_GIVEN, shapely.get_coordinates(polygon)
        if coordinates == "degrees" or (
            coordinates is None and _both_in_degrees(gauges, "basin", corners, names_degrees(basin))
        ):
            _check_degrees("basin", corners)
            frame = _around(np.array(polygon.centroid.coords[0]))
            polygon = shapely.transform(polygon, frame.to_metres)
            shapely.prepare(polygon)
    if frame.projection is not None:
        gauges = _in_metres(gauges, frame, polygon.centroid.coords[0], np.sqrt(polygon.area))
    return gauges, polygon, frame


def _catchment_frame(
    gauges: Gauges, catchment: Any, polygon: Any, coordinates: str | None
) -> Frame:
    """A Catchment is in metres, but its DEM may know where on the globe it lies."""
    frame = _file_frame(catchment)
    seem = _seem_degrees(gauges.xy, gauges.named_degrees) or _is_a_speck(gauges.xy)
    if coordinates == "degrees" or (coordinates is None and seem):
        if frame is None:
            raise InputError(
                translate(
                    "The gauges are in degrees, but this Catchment's DEM has no coordinates. Give "
                    "the gauges in metres from its grid's south-west corner."
                )
            )
        if catchment.dem.projection is None:
            raise no_projection()
        return frame._replace(projection=catchment.dem.projection)
    if (
        coordinates in (None, "metres")
        and frame
        and _fits_better(frame, gauges.xy, catchment, polygon)
    ):
        message = note(
            translate("The gauges seem to be in other coordinates than the basin."),
            text=translate(
                "The gauges seem to be in the DEM file's coordinates, but a Catchment counts from "
                'its grid\'s south-west corner. Give coordinates="file", or '
                'coordinates="corner" if they do count from there.'
            ),
        )
        try:
            check_same_frame(gauges._replace(turned=False), shapely.get_coordinates(polygon))
        except InputError:
            raise InputError(message) from None
        warn(message)
    return _AS_GIVEN


def _file_frame(basin: Any) -> Frame | None:
    """From a DEM file's coordinates, be they metres or degrees, to metres from its corner."""
    if not is_catchment(basin) or getattr(basin.dem, "bounds", None) is None:
        return None
    south_west, north_east = np.reshape(basin.dem.bounds, (2, 2))
    return Frame(south_west, _grid_size_m(basin) / (north_east - south_west))


def _grid_size_m(catchment: Any) -> Array:
    return np.multiply(catchment.mask.shape[::-1], (catchment.dem.dx_m, catchment.dem.dy_m))


def _fits_better(frame: Frame, xy: Array, catchment: Any, polygon: Any) -> bool:
    """Whether the file's coordinates put the gauges plainly onto the grid, or around the basin.

    "Plainly" is a choice: half of the gauges more on the grid, or their centre twice as near to the
    basin's, where it was off by over a quarter of the basin's width.
    """
    readings = np.array([xy, frame.to_metres(xy)])
    on_grid = ((readings >= 0) & (readings <= _grid_size_m(catchment))).all(axis=2).mean(axis=1)
    off_centre_m = np.hypot(*(readings.mean(axis=1) - polygon.centroid.coords[0]).T)
    nearer = off_centre_m[0] > max(2 * off_centre_m[1], np.sqrt(polygon.area) / 4)
    return bool(nearer or on_grid[1] - on_grid[0] >= 0.5)
