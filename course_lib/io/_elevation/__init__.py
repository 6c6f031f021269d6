"""`read_dem`: recognise each elevation file, and join the tiles into one grid."""

import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from course_lib._base.checks import check_count
from course_lib._base.errors import InputError
from course_lib._base.progress import progress_bar
from course_lib._geo import grid
from course_lib._geo.dem import Dem
from course_lib._geo.projection import check_projection, is_in_degrees
from course_lib.io._elevation.esri_ascii import is_esri_ascii, open_esri_ascii
from course_lib.io._elevation.gsi_gml import is_gsi_gml, open_gsi_gml
from course_lib.io._elevation.tiles import (
    MOST_FINE_CELLS,
    MOST_GRID_CELLS,
    Cells,
    Opened,
    Piece,
    Tile,
    check_grid_size,
    join,
    read_less,
    text_of,
)
from course_lib.io._sources import File, files_of, is_zip, members_of
from course_lib.language import translate

_ENDINGS = (".xml", ".gml", ".asc", ".tif", ".tiff", ".prj", ".zip")
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_MOST_BYTES = 3_000_000_000  # In all. They are unpacked and read a tile at a time.
_DEEPEST_ZIP = 4  # GSI serves a ZIP of ZIPs, and people pack that again.


def read_dem(
    source: Any,
    *,
    projection: Any = None,
    crop: grid.Box | None = None,
    coarsen: int = 1,
    progress: bool | None = None,
) -> Dem:
    """Read elevations from ESRI ASCII, GeoTIFF or GSI GML files, or from ZIPs of them.

    Parameters
    ----------
    source
        A path, an open file, an upload, or a list of these. Tiles are joined into one grid; where
        two overlap, the first with data wins.
    projection
        The EPSG code of the files' coordinates, such as "EPSG:6677", in place of what they say.
    crop, coarsen
        A box (west, south, east, north) and a factor, as for `Dem.crop` and `Dem.coarsen`. Here
        they act while the tiles are read, so the whole fine grid need not fit in memory.
    progress
        Whether to count the tiles as they are read. The default does if they take over 2 s.

    Returns
    -------
    Dem
        `elevation_m` (m, north at the top, NaN for no data) and the cell size `dx_m`, `dy_m` (m).
        A grid in degrees gets its cell size in metres at its middle latitude.
    """
    given = None if projection is None else check_projection(projection)
    crop = None if crop is None else grid.check_box(crop)
    factor = check_count("coarsen", coarsen, 1, 1000)
    pieces: list[Piece] = []
    beside: dict[PurePosixPath, str | None] = {}  # What each .prj file says.
    names, held = [], 0

    def placed(tile: Tile) -> Tile:
        found = given or tile.projection or beside.get(_stem(tile.name))
        return _checked(tile.with_projection(found and check_projection(found)))

    with progress_bar(translate("Tiles read"), progress) as bar:
        for file in _unpacked(source):
            names.append(file.name)
            if file.name.lower().endswith(".prj"):
                text = text_of(file)
                is_wkt = re.match(r"\s*(PROJ|GEOG|COMP)\w+\s*\[", text)
                beside[_stem(file.name)] = text if is_wkt else None
            elif opened := _open(file):
                tile, read = opened
                # An ASCII grid's .prj may be still to come. Until then, degrees cannot crop it.
                must_wait = (
                    crop is not None
                    and grid.may_be_degrees(crop)
                    and placed(tile).projection is None
                    and not file.content.startswith(_TIFF_MARKS)
                )
                window = _wanted(placed(tile), None if must_wait else crop)
                if window is None:
                    pieces.append(Piece(tile, Cells(np.empty((0, 0))), 0, 0))
                else:
                    held = _check_room(tile, window, held, factor)
                    cells = read(window, float if factor == 1 else np.float32)
                    pieces.append(Piece(tile, cells, window[0].start, window[1].start))
                bar.update()
    if not pieces:
        raise _not_a_dem(names[0])
    return join([piece._replace(tile=placed(piece.tile)) for piece in pieces], crop, factor)


def _stem(name: str) -> PurePosixPath:
    return PurePosixPath(name).with_suffix("")


def _checked(tile: Tile) -> Tile:
    if tile.projection and is_in_degrees(tile.projection) and np.abs(tile.bounds[1::2]).max() > 91:
        raise InputError(
            translate(
                "The coordinates of {name} are not degrees, but its projection says so. Give the "
                'right one, as in read_dem(file, projection="EPSG:6677").',
                name=tile.name,
            )
        )
    return tile


def _wanted(tile: Tile, crop: grid.Box | None) -> grid.Window | None:
    if crop is None or min(tile.shape) < 1:
        return slice(0, tile.shape[0]), slice(0, tile.shape[1])
    # A cell to spare, as the tiles' corners are rounded. Joining makes the exact cut.
    box = np.add(grid.box_on_map(crop, tile.projection), [-tile.dx, -tile.dy, tile.dx, tile.dy])
    return grid.window_of(tuple(box), tile.bounds, tile.shape)


def _check_room(tile: Tile, window: grid.Window, held: int, factor: int) -> int:
    """How many cells are held once this window is read."""
    rows, columns = (side.stop - side.start for side in window)
    check_grid_size(tile.name, rows, columns, MOST_GRID_CELLS if factor == 1 else MOST_FINE_CELLS)
    limit = 2 * MOST_GRID_CELLS if factor == 1 else MOST_FINE_CELLS  # Tiles may overlap.
    if held + rows * columns > limit:
        raise InputError(
            translate(
                "The tiles hold more than {limit:,} cells. {remedy}",
                limit=limit,
                remedy=read_less(),
            )
        )
    return held + rows * columns


def _unpacked(source: Any) -> Iterator[File]:
    """The files one at a time, each after the .prj that lies beside it."""
    total = 0
    for each in (list(source) if isinstance(source, list | tuple | Iterator) else [source]) or [[]]:
        files = files_of(each)
        if isinstance(each, str | os.PathLike):
            paths = [Path(each).expanduser().with_suffix(ending) for ending in (".prj", ".PRJ")]
            files += [file for path in paths if path.is_file() for file in files_of(path)][:1]
        for file in sorted(files, key=lambda file: not file.name.lower().endswith(".prj")):
            for member in _members(file, _DEEPEST_ZIP):
                if (total := total + len(member.content)) > _MOST_BYTES:
                    raise InputError(
                        translate(
                            "The files unpack to more than {limit:g} MB. Give only the tiles of "
                            "your basin.",
                            limit=_MOST_BYTES / 1e6,
                        )
                    )
                if not is_zip(member):
                    yield member


def _members(file: File, depth: int) -> Iterator[File]:
    """The file itself, and all that it holds."""
    yield file
    if is_zip(file):
        if depth == 0:
            raise InputError(
                translate(
                    "{name} lies inside too many ZIPs. Unpack them, and give the tiles.",
                    name=file.name,
                )
            )
        for member in members_of(file, _ENDINGS):
            yield from _members(member, depth - 1)


def _open(file: File) -> Opened | None:
    if file.content.startswith(_TIFF_MARKS):
        from course_lib.io._elevation.geotiff import open_geotiff  # rasterio is slow to import.

        return open_geotiff(file)
    text = text_of(file)
    if is_esri_ascii(text):
        return open_esri_ascii(file.name, text)
    if is_gsi_gml(text):
        return open_gsi_gml(file.name, text)
    if file.name.lower().endswith(".xml") and "<DEM" not in text and text.rstrip().endswith(">"):
        return None  # The tiles come with a file of metadata.
    raise _not_a_dem(file.name)


def _not_a_dem(name: str) -> InputError:
    return InputError(
        translate(
            "{name} holds no elevations that can be read. Give an ESRI ASCII grid, a GeoTIFF, or "
            "GSI's 数値標高モデル in GML.",
            name=name,
        )
    )
