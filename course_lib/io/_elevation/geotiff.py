"""GeoTIFF elevation grids, through rasterio."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import rasterio
from rasterio.errors import RasterioError

from course_lib._base.errors import InputError
from course_lib._geo.grid import Window
from course_lib.io._elevation.tiles import Cells, Opened, Tile, broken
from course_lib.io._sources import File
from course_lib.language import translate

_CELLS_AT_ONCE = 2_000_000


@contextmanager
def _opened(file: File) -> Iterator[Any]:
    try:
        # Only this driver: others can be told by a file to open further files or addresses.
        with warnings.catch_warnings(), rasterio.MemoryFile(file.content) as memory:
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with memory.open(driver="GTiff") as grid:
                yield grid
    except RasterioError as error:
        raise broken(file.name, translate("it is not a sound GeoTIFF")) from error


def open_geotiff(file: File) -> Opened:
    with _opened(file) as grid:
        place, crs, shape, bands = grid.transform, grid.crs, grid.shape, grid.count
    if bands != 1 or place.is_identity or place.b or place.d or place.a <= 0:
        raise InputError(
            translate(
                "{name} is not one band of elevations on a north-up grid with "
                "coordinates. Export the elevations as such a GeoTIFF.",
                name=file.name,
            )
        )
    south_first = place.e > 0

    def read(window: Window, precision: type) -> Cells:
        (top, bottom), (left, right) = ((side.start, side.stop) for side in window)
        if south_first:
            top, bottom = shape[0] - bottom, shape[0] - top
        values: np.ndarray = np.empty((bottom - top, right - left), dtype=precision)
        step = _CELLS_AT_ONCE // (right - left) + 1
        with _opened(file) as grid:
            in_feet = (grid.units[0] or "").lower() in ("ft", "foot", "feet", "us survey foot")
            for row in range(top, bottom, step):
                rows = (row, min(row + step, bottom))
                strip = grid.read(1, window=(rows, (left, right)), masked=True)
                strip = strip.astype(float).filled(np.nan) * grid.scales[0] + grid.offsets[0]
                values[row - top : rows[1] - top] = strip * (0.3048 if in_feet else 1)
        return Cells(values[::-1] if south_first else values)

    north = place.f + place.e * shape[0] if south_first else place.f
    projection = crs.to_wkt() if crs else None
    return Tile(file.name, shape, place.c, north, place.a, abs(place.e), projection), read
