"""Cut a window out of a grid, and join its cells into blocks."""

from typing import Any

import numpy as np

from course_lib._base.checks import Array, check_number
from course_lib._base.errors import InputError
from course_lib._geo.projection import no_projection, project, unproject
from course_lib.language import translate

Box = tuple[float, float, float, float]  # West, south, east and north.
Window = tuple[slice, slice]  # Rows and columns.


def check_box(box: Any) -> Box:
    if np.shape(box) == (4,):
        west, south, east, north = (check_number("crop", side) for side in box)
        if west < east and south < north:
            if max(abs(west), abs(east)) <= 90 < min(abs(south), abs(north)) <= 180 and (
                north - south < 5
            ):
                raise InputError(
                    translate(
                        "Longitude and latitude are swapped. Give {right}.",
                        right=(south, west, north, east),
                    )
                )
            return west, south, east, north
    raise InputError(
        translate(
            "The box is {box!r}. Give (west, south, east, north), with west < east and "
            "south < north.",
            box=box,
        )
    )


def may_be_degrees(box: Box) -> bool:
    return max(-box[0], box[2]) <= 180 and max(-box[1], box[3]) <= 90


def box_on_map(box: Box, projection: str | None) -> Box:
    """A box of longitudes and latitudes as the map's box around it. Any other is left as it is."""
    west, south, east, north = box
    if not may_be_degrees(box):
        return box
    if projection is None:
        if max(east - west, north - south) < 5:  # Too small to be metres.
            raise no_projection()
        return box
    # The sides of the box are curves on the map, so its corners alone would not do.
    points = np.meshgrid(np.linspace(west, east, 21), np.linspace(south, north, 21))
    xy = project(np.stack(points, axis=-1), projection)
    return (*xy.min(axis=0), *xy.max(axis=0))


def window_of(box: Box, bounds: Box, shape: tuple[int, ...]) -> Window | None:
    """The cells that reach into `box`, which is in the grid's own coordinates."""
    west, south, east, north = bounds
    rows = (north - np.array([box[3], box[1]])) / (north - south) * shape[0]
    columns = (np.array([box[0], box[2]]) - west) / (east - west) * shape[1]
    # Rounding must not add a row to a box that ends on a cell's side.
    first = np.maximum(np.floor(np.array([rows[0], columns[0]]) + 1e-4), 0)
    stop = np.minimum(np.ceil(np.array([rows[1], columns[1]]) - 1e-4), shape)
    if not (first < stop).all():
        return None
    return slice(int(first[0]), int(stop[0])), slice(int(first[1]), int(stop[1]))


def bounds_of(window: Window, bounds: Box, shape: tuple[int, ...]) -> Box:
    west, south, east, north = bounds
    (rows, columns), dx, dy = window, (east - west) / shape[1], (north - south) / shape[0]
    return (
        west + columns.start * dx,
        north - rows.stop * dy,
        west + columns.stop * dx,
        north - rows.start * dy,
    )


def extent(bounds: Box, projection: str | None) -> str:
    """Where a grid lies, for a message."""
    west, south, east, north = bounds
    if projection is None:
        return f"x {west:.8g} – {east:.8g}, y {south:.8g} – {north:.8g}"
    corners = unproject([(x, y) for x in (west, east) for y in (south, north)], projection)
    (west, south), (east, north) = corners.min(axis=0), corners.max(axis=0)
    return translate(
        "longitude {west:.4f} to {east:.4f} and latitude {south:.4f} to {north:.4f}",
        west=west,
        east=east,
        south=south,
        north=north,
    )


def box_misses(box: Box, bounds: Box, projection: str | None) -> InputError:
    return InputError(
        translate(
            "The box {box} holds none of the DEM's data. The DEM covers {extent}. Give (west, "
            "south, east, north) within that.",
            box=box,
            extent=extent(bounds, projection),
        )
    )


def block_sums(grid: np.ndarray, factor: int) -> Array:
    """Sums over blocks of factor × factor cells. The last blocks may be smaller."""
    rows, columns = (np.arange(0, size, factor) for size in grid.shape)
    return np.add.reduceat(np.add.reduceat(grid, columns, axis=1, dtype=float), rows, axis=0)


def block_means(grid: Array, factor: int) -> Array:
    """Each block's mean over its cells with data, or NaN if it has none."""
    valid = np.isfinite(grid)
    counts = block_sums(valid, factor)
    return block_sums(np.where(valid, grid, 0), factor) / np.where(counts > 0, counts, np.nan)
