"""Each file's part of an elevation grid, and how the parts are joined a strip at a time."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from course_lib._base.errors import InputError
from course_lib._geo import grid
from course_lib._geo.dem import Dem
from course_lib._geo.grid import Box, Window
from course_lib._geo.projection import WGS84, metres_per_unit, project, unproject
from course_lib.io._sources import File, decode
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


_CELLS_AT_ONCE = 1_000_000


class Piece(NamedTuple):
    """What was kept of a tile: `cells`, from its row `top` and its column `left`."""

    tile: Tile
    cells: Cells
    top: int
    left: int


def join(pieces: list[Piece], crop: grid.Box | None, factor: int) -> Dem:
    tiles = [piece.tile for piece in pieces]
    first, projection = tiles[0], next((t.projection for t in tiles if t.projection), None)
    west, north = min(tile.west for tile in tiles), max(tile.north for tile in tiles)
    places = [_place(tile, first, west, north) for tile in tiles]
    shape = np.max(np.add(places, [tile.shape for tile in tiles]), axis=0).tolist()
    bounds = (west, north - shape[0] * first.dy, west + shape[1] * first.dx, north)
    window = (slice(0, shape[0]), slice(0, shape[1]))
    if crop:
        found = grid.window_of(grid.box_on_map(crop, projection), bounds, shape)
        if found is None:
            raise grid.box_misses(crop, bounds, projection)
        window = found
    rows, columns = window
    height, width = (math.ceil((side.stop - side.start) / factor) for side in window)
    check_grid_size(translate("The joined grid"), height, width)

    elevation_m = np.empty((height, width))
    inland_water, sea = np.zeros((2, height, width), dtype=bool)
    step = _CELLS_AT_ONCE // (width * factor**2) + 1
    for row in range(0, height, step):
        top = rows.start + row * factor
        fine = slice(top, min(top + step * factor, rows.stop))
        ground_m, water = _strip(pieces, places, (fine, columns))
        elevation_m[row : row + step] = grid.block_means(ground_m, factor)
        if water.any():
            for marks, kind in [(inland_water, INLAND_WATER), (sea, SEA)]:
                marks[row : row + step] = grid.block_sums(water == kind, factor) > 0
    if np.isnan(elevation_m).all():
        raise grid.box_misses(crop, bounds, projection) if crop else _no_data(tiles)

    covered = (
        slice(rows.start, rows.start + height * factor),
        slice(columns.start, columns.start + width * factor),
    )
    if crop or factor > 1:
        bounds = grid.bounds_of(covered, bounds, shape)
    east_m, north_m = metres_per_unit(projection, (bounds[1] + bounds[3]) / 2)
    return Dem(
        elevation_m,
        factor * first.dx * east_m,
        factor * first.dy * north_m,
        bounds,
        projection,
        inland_water=inland_water if inland_water.any() else None,
        sea=sea if sea.any() else None,
    )


def _no_data(tiles: list[Tile]) -> InputError:
    return InputError(
        translate(
            "{names}: every cell is no data, as over the sea. Give the tiles of your basin.",
            names=", ".join(tile.name for tile in tiles[:3]) + (", …" if tiles[3:] else ""),
        )
    )


def _place(tile: Tile, first: Tile, west: float, north: float) -> tuple[int, int]:
    """The row and the column of a tile's corner in the joined grid."""
    place = np.array([(north - tile.north) / first.dy, (tile.west - west) / first.dx])
    drift = np.multiply(tile.shape, [tile.dy / first.dy - 1, tile.dx / first.dx - 1])
    if np.abs([*drift, *(place - place.round())]).max() > 0.05:
        raise InputError(
            translate(
                "{name} and {other} do not share one grid: their cells differ in size or do "
                "not line up. Use tiles of one product, such as 5 m or 10 m but not both.",
                name=tile.name,
                other=first.name,
            )
        )
    if tile.projection and first.projection and tile.projection != first.projection:
        # One projection has many spellings, so see whether both put a point in one place.
        corner = (tile.west, tile.north)
        same = project(unproject(corner, tile.projection), first.projection)[0]
        if not (np.abs(same - corner) < (tile.dx, tile.dy)).all():
            raise InputError(
                translate(
                    "{name} and {other} are in different projections. Export both in one.",
                    name=tile.name,
                    other=first.name,
                )
            )
    return round(place[0]), round(place[1])


def _strip(
    pieces: list[Piece], places: list[tuple[int, int]], window: grid.Window
) -> tuple[np.ndarray, np.ndarray]:
    """A window of the joined grid. Where two tiles overlap, the first with data wins."""
    start, stop = np.array([(side.start, side.stop) for side in window]).T
    ground_m, water = np.full(stop - start, np.nan), np.zeros(stop - start, dtype=np.int8)
    for piece, place in zip(pieces, places, strict=True):
        corner = np.add(place, (piece.top, piece.left))
        low = np.maximum(corner, start)
        high = np.minimum(corner + piece.cells.elevation_m.shape, stop)
        if (low < high).all():
            source, target = (tuple(map(slice, low - at, high - at)) for at in (corner, start))
            empty = np.isnan(ground_m[target])
            np.copyto(ground_m[target], piece.cells.elevation_m[source], where=empty)
            if piece.cells.water is not None:
                water[target] = np.maximum(water[target], piece.cells.water[source])
    if np.isfinite(ground_m).any():
        Dem(ground_m, 1, 1)  # Refuses an undeclared code for no data, which a mean would hide.
    return ground_m, water
