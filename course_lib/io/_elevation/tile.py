"""One file's part of an elevation grid."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from course_lib._base.errors import InputError
from course_lib._geo.grid import Box, Window
from course_lib._geo.projection import WGS84
from course_lib.io._sources import File
from course_lib.io._text import decode
from course_lib.language import translate

MOST_GRID_CELLS = 25_000_000
MOST_FINE_CELLS = 100_000_000  # Before they are coarsened. They take 5 bytes each meanwhile.
INLAND_WATER, SEA = 1, 2


class Cells(NamedTuple):
    elevation_m: np.ndarray  # Row 0 is north.
    water: np.ndarray | None = None  # INLAND_WATER, SEA or 0, where the file tells them apart.


class Tile(NamedTuple):
    name: str
    shape: tuple[int, int]
    west: float
    north: float
    dx: float
    dy: float
    projection: str | None

    @property
    def bounds(self) -> Box:
        rows, columns = self.shape
        return self.west, self.north - rows * self.dy, self.west + columns * self.dx, self.north

    def with_projection(self, projection: str | None) -> "Tile":
        # No survey has cells under 5 cm, and no flood study has cells over 0.05°.
        in_degrees = self.dx < 0.05 and abs(self.west) <= 360 and abs(self.north) <= 90.001
        return self._replace(projection=projection or (WGS84 if in_degrees else None))


# A reader gives the tile, and a function that reads a window of it with the precision asked for.
Opened = tuple[Tile, Callable[[Window, type], Cells]]


def check_grid_size(name: str, rows: float, columns: float, limit: int = MOST_GRID_CELLS) -> None:
    if rows < 1 or columns < 1:
        raise broken(name, translate("it has no cells"))
    if rows * columns > limit:
        raise InputError(
            translate(
                "{name} has {rows:g} × {columns:g} cells, and the limit is {limit:,}. {remedy}",
                name=name,
                rows=rows,
                columns=columns,
                limit=limit,
                remedy=read_less(),
            )
        )


def read_less() -> str:
    return translate(
        "Read only your basin, with read_dem(files, crop=(west, south, east, north)) in degrees, "
        "and add coarsen=3 for cells three times as wide."
    )


def text_of(file: File) -> str:
    try:
        return decode(file, None)
    except InputError:  # Its remedy is for tables.
        raise broken(file.name, translate("it is damaged, or is not in a known format")) from None


def broken(name: str, problem: str) -> InputError:
    return InputError(
        translate(
            "{name}: {problem}. Download or export the file again.", name=name, problem=problem
        )
    )
