"""Which way each cell of a DEM drains (D8 flow directions), with depressions filled by pyflwdir.

Other packages may ask for `drainage_of` a DEM, and may `find_level_cells`.
"""

import hashlib
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from course_lib._base.checks import Array
from course_lib._base.progress import progress_bar
from course_lib._geo.dem import Dem
from course_lib.language import translate
from course_lib.runoff._terrain_gaps import Holes, find_holes

# The eight neighbours as (down, right), with their codes in the D8 convention.
_D8_CODES = {
    (0, 1): 1,
    (1, 1): 2,
    (1, 0): 4,
    (1, -1): 8,
    (0, -1): 16,
    (-1, -1): 32,
    (-1, 0): 64,
    (-1, 1): 128,
}
_MANY_CELLS = 1_000_000  # So many take a few seconds.


class Drainage(NamedTuple):
    """Cells are numbered row by row. The arrays are shared, and cannot be written to."""

    filled_m: np.ndarray  # In single precision.
    downstream: np.ndarray  # A cell's own number where the water leaves the grid.
    upstream_cells: np.ndarray  # Including the cell itself. 0 for the sea.
    holes: np.ndarray  # True where a cell has no data, but passes the flow on.


_known: WeakKeyDictionary[Dem, tuple[bytes, Drainage]] = WeakKeyDictionary()


def drainage_of(dem: Dem, progress: bool | None = None) -> Drainage:
    """It is kept for as long as the Dem lives, and found anew if its elevations were edited."""
    content = hashlib.sha256()
    for grid in (dem.elevation_m, dem.inland_water, dem.sea):
        content.update(b"" if grid is None else np.ascontiguousarray(grid).data)
    if dem not in _known or _known[dem][0] != content.digest():
        # By size and not by time, so that a lesson prints the same on any machine.
        shown = dem.elevation_m.size > _MANY_CELLS if progress is None else progress
        with progress_bar(translate("Flow directions"), shown, 4) as bar:
            _known[dem] = content.digest(), _find_drainage(dem, bar)
    return _known[dem][1]


def _find_drainage(dem: Dem, bar: Any) -> Drainage:
    from course_lib._base.cache_files import files_by_signature

    with files_by_signature():
        import pyflwdir  # It takes a second or two to import.

    # pyflwdir fills in single precision, so give it values that are exact in that.
    elevation_m, is_hole = dem.elevation_m.astype(np.float32), find_holes(dem)
    holes = Holes(dem, is_hole) if is_hole.any() else None
    if holes:
        elevation_m.flat[holes.cells] = holes.level_m
    valid = np.isfinite(elevation_m)
    elevation_m[~valid] = -9999
    bar.update()

    filled_m, codes = pyflwdir.dem.fill_depressions(elevation_m, nodata=-9999.0)
    filled_m[~valid] = np.nan
    del elevation_m
    bar.update()

    # pyflwdir sends water to the lowest neighbour, and across flats to their outlet. Off the flats
    # we want the steepest neighbour, by true distance, as cells need not be square.
    rows, columns = filled_m.shape
    padded = np.pad(filled_m, 1, constant_values=np.nan)
    steepest = np.zeros(filled_m.shape)
    for (down, right), code in _D8_CODES.items():
        drop_m = filled_m - padded[1 + down : 1 + down + rows, 1 + right : 1 + right + columns]
        # Less than a millimetre is near the rounding of a height in float32, and counts as flat.
        gradient = np.where(drop_m > 1e-3, drop_m, 0) / np.hypot(down * dem.dy_m, right * dem.dx_m)
        codes[gradient > steepest] = code
        np.maximum(steepest, gradient, out=steepest)
    del padded, steepest, drop_m, gradient
    bar.update()

    def follow() -> tuple[np.ndarray, np.ndarray]:
        directions = pyflwdir.from_array(codes, ftype="d8", check_ftype=False)
        downstream = np.where(valid.ravel(), directions.idxs_ds, np.arange(valid.size, dtype="i4"))
        return downstream, np.where(valid, directions.upstream_area("cell"), 0).ravel()

    downstream, upstream_cells = follow()
    if holes:
        cells, below = holes.gather(upstream_cells)
        steps = np.subtract(np.divmod(below, columns), np.divmod(cells, columns)).T
        for step, code in _D8_CODES.items():
            codes.flat[cells[(steps == step).all(axis=1)]] = code
        downstream, upstream_cells = follow()
    bar.update()

    drainage = Drainage(filled_m.ravel(), downstream, upstream_cells, (is_hole & valid).ravel())
    for array in drainage:
        array.setflags(write=False)
    return drainage


def cells_above(drainage: Drainage, outlet: int) -> np.ndarray:
    """The cells that drain through `outlet`, upstream ones first."""
    # Each round jumps twice as far down, until every path has ended or has met the outlet.
    reached = drainage.downstream.copy()
    reached[outlet] = outlet
    while not np.array_equal(further := reached[reached], reached):
        reached = further
    inside = np.flatnonzero(reached == outlet)
    return inside[np.argsort(drainage.upstream_cells[inside], kind="stable")]


def first_marked(
    downstream: np.ndarray, marked: np.ndarray, length: Array | None = None
) -> tuple[np.ndarray, Array]:
    """For each cell, the first marked cell on its way down (itself included), and how far that is.

    Every path must meet one. This is a search upstream from all the marked cells at once.
    """
    cells = np.flatnonzero(~marked)
    lengths = np.ones(len(cells)) if length is None else length[cells]
    links = csr_matrix((lengths, (downstream[cells], cells)), shape=(len(marked), len(marked)))
    distance, _, reached = dijkstra(
        links, indices=np.flatnonzero(marked), min_only=True, return_predecessors=True
    )
    return reached, distance


def find_level_cells(cells: pd.DataFrame) -> np.ndarray:
    """Which of a `Catchment`'s cells had their gradient raised to the least one."""
    return (np.tan(cells.angle_rad) > cells.gradient + 1e-9).to_numpy()  # 1e-9 is for rounding.
