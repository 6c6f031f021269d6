"""Gaps in a DEM: ponds, lakes and rivers that pass the flow on, and data that end too soon."""

import numpy as np
import scipy  # It loads `stats`, which takes half a second, only when that is used.
from scipy import ndimage
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from course_lib._base.checks import Array
from course_lib._base.notes import Weight, note
from course_lib._geo.dem import Dem
from course_lib.language import translate

AROUND = np.ones((3, 3), dtype=bool)
# These sizes, and the ratios in `_rivers`, are choices. Few files say what a gap is, so its shape
# must tell: looser limits take more bays for rivers, and stricter ones more rivers for the sea.
_WIDEST_RIVER_M = 300  # An unmarked gap that is wider, and open to the grid's edge, is the sea.
_CLEAR_FALL = 0.3  # The rank correlation of the banks' height with the distance from a mouth.
_LARGEST_POND_KM2 = 1.0  # A larger gap, if the file does not call it water, may be a missing tile.


def find_holes(dem: Dem) -> np.ndarray:
    """True where a cell has no data, and is neither the sea nor beyond the survey."""
    gaps = np.isnan(dem.elevation_m)
    if not gaps.any():
        return gaps
    sea = np.zeros_like(gaps) if dem.sea is None else gaps & dem.sea
    inland = np.zeros_like(gaps) if dem.inland_water is None else gaps & dem.inland_water & ~sea
    # With a frame of no data around the grid, all that is open to the outside is one patch.
    patches, _ = ndimage.label(np.pad(gaps & ~inland, 1, constant_values=True), AROUND)
    is_open = np.isin(patches[1:-1, 1:-1], [patches[0, 0], *np.unique(patches[1:-1, 1:-1][sea])])
    del patches
    return (gaps & ~is_open) | _rivers(dem, is_open & ~sea, sea)


def _rivers(dem: Dem, unknown: np.ndarray, sea: np.ndarray) -> np.ndarray:
    """The parts of an open gap that are long and narrow, and lie in a valley."""
    rivers = np.zeros_like(unknown)
    if not unknown.any():
        return rivers
    size = [2 * int(_WIDEST_RIVER_M / 2 / each_m) + 3 for each_m in (dem.dy_m, dem.dx_m)]
    framed = np.pad(unknown | sea, [(each, each) for each in size], constant_values=True)
    wide = ndimage.grey_opening(framed, size)[size[0] : -size[0], size[1] : -size[1]]
    patches, _ = ndimage.label(unknown & ~wide, AROUND)
    for number, box in enumerate(ndimage.find_objects(patches), 1):
        length = max(side.stop - side.start for side in box)
        if length < 3:
            continue
        box = tuple(slice(max(side.start - 3, 0), side.stop + 3) for side in box)
        patch, ground_m = patches[box] == number, dem.elevation_m[box]
        near = ndimage.binary_dilation(patch, AROUND)
        bank = near & np.isfinite(ground_m)
        behind = ndimage.binary_dilation(near, AROUND, 2) & np.isfinite(ground_m) & ~bank
        # A bay is about as wide as it is long, and a ragged coast has more mouth than bank.
        is_long = length >= 3 * patch.sum() / max(bank.sum() / 2, 1)
        has_banks = bank.sum() > 3 * (near & wide[box]).sum()
        if is_long and has_banks and behind.any():
            # The gap between two lobes of a DEM that was cut along its divides is on a ridge.
            lowest_m = ndimage.minimum_filter(np.where(bank, ground_m, np.inf), 5)
            rivers[box] |= patch & (np.median((ground_m - lowest_m)[behind]) >= 0)
    return rivers


class Holes:
    """The cells of the holes as a network, in which the middle of a river is the cheapest way.

    `cells` are numbers in the whole grid, row by row. `level_m` is the water's surface, which is
    nowhere above its banks and falls towards its lower end.
    """

    def __init__(self, dem: Dem, holes: np.ndarray) -> None:
        self.cells = np.flatnonzero(holes)
        count, (rows, columns) = len(self.cells), np.nonzero(holes)
        bank_m, links = np.full(count, np.inf), []
        ways_out = np.full(count, AROUND.size)  # Neighbours that are neither land nor a hole.
        for down, right in np.argwhere(AROUND) - 1:
            row, column = rows + down, columns + right
            here = np.flatnonzero(
                (row >= 0) & (row < holes.shape[0]) & (column >= 0) & (column < holes.shape[1])
            )
            there = row[here] * holes.shape[1] + column[here]
            bank_m[here] = np.fmin(bank_m[here], dem.elevation_m.flat[there])
            ways_out[here] -= holes.flat[there] | np.isfinite(dem.elevation_m.flat[there])
            if (down, right) > (0, 0):  # Each pair once.
                wet = holes.flat[there]
                length_m = np.full(wet.sum(), np.hypot(down * dem.dy_m, right * dem.dx_m))
                links.append((length_m, here[wet], np.searchsorted(self.cells, there[wet])))
        length_m, start, end = map(np.concatenate, zip(*links, strict=True))
        network = csr_matrix((length_m, (start, end)), shape=(count, count))
        self._hole = connected_components(network, directed=False)[1]

        shore = np.flatnonzero(np.isfinite(bank_m))
        offshore_m, _, nearest = dijkstra(
            network, False, shore, min_only=True, return_predecessors=True
        )
        offshore_m = np.nan_to_num(offshore_m, posinf=0) + min(dem.dx_m, dem.dy_m)
        cost = length_m / (offshore_m[start] * offshore_m[end])
        self._network = csr_matrix((cost, (start, end)), shape=(count, count))

        level_m = np.where(nearest >= 0, bank_m[np.maximum(nearest, 0)], np.inf)
        below = self._towards(self._lower_ends(bank_m, np.where(ways_out > 0, level_m, np.inf)))
        for _ in range(count.bit_length()):  # Each round carries a low level twice as far down.
            np.minimum.at(level_m, below, level_m.copy())
            below = below[below]
        self.level_m: Array = np.where(np.isfinite(level_m), level_m, np.nan)  # NaN: no banks.

    def gather(self, upstream_cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Cells, and the next of each, that lead all of a hole's water to where most of it leaves.

        On level water it would run in parallel lines, and a gauge would get only one of them.
        The area grows along every path, so none leads from that exit back into the hole.
        """
        below = self._towards(self._least(-upstream_cells[self.cells]))
        moved = (below != np.arange(len(below))) & np.isfinite(self.level_m)
        return self.cells[moved], self.cells[below[moved]]

    def _lower_ends(self, bank_m: Array, open_m: Array) -> np.ndarray:
        """Each hole's lowest bank, or its opening to the sea or the edge if the banks fall to that.

        Between high banks, the lowest ground may be the bed of a stream that comes in.
        """
        ends, mouths = self._least(bank_m), self._least(open_m)
        opens = np.flatnonzero(np.isfinite(open_m[mouths]))
        if opens.size:
            away = dijkstra(self._network, False, mouths[opens], unweighted=True, min_only=True)
            for hole in opens:
                shore = (self._hole == hole) & np.isfinite(bank_m)
                if np.ptp(away[shore]) and np.ptp(bank_m[shore]):
                    rank = scipy.stats.spearmanr(away[shore], bank_m[shore]).statistic
                    ends[hole] = mouths[hole] if rank > _CLEAR_FALL else ends[hole]
        return ends

    def _least(self, values: np.ndarray) -> np.ndarray:
        """In each hole, the cell with the least value."""
        order = np.lexsort((values, self._hole))
        return order[np.flatnonzero(np.diff(self._hole[order], prepend=-1))]

    def _towards(self, exits: np.ndarray) -> np.ndarray:
        """Each cell's next cell on the way to its hole's exit, which is its own next."""
        below = dijkstra(self._network, False, exits, min_only=True, return_predecessors=True)[1]
        return np.where(below >= 0, below, np.arange(len(below)))


def check_coverage(
    dem: Dem, holes: np.ndarray, mask: np.ndarray, outlet: tuple[int, int]
) -> tuple[list[str], list[str]]:
    """Warnings, and notes that need none."""
    doubts, notes = list[str](), list[str]()
    beyond = np.isnan(dem.elevation_m) & ~holes
    if holes.any():
        patches, _ = ndimage.label(holes, AROUND)
        inside = holes & mask
        unexplained = holes if dem.inland_water is None else holes & ~dem.inland_water
        # A gap on the divide may have taken some of the basin. The river below the outlet has not.
        at_outlet = patches[tuple(slice(max(each - 1, 0), each + 2) for each in outlet)]
        beyond |= unexplained & ~mask & ~np.isin(patches, at_outlet)
        cell_km2 = dem.dx_m * dem.dy_m / 1e6
        if inside.any():
            notes.append(
                note(
                    translate(
                        "{count} cell(s) without data ({area:.3g} km² in {holes} hole(s)) were "
                        "taken as inland water. They pass the flow on, at the level of their "
                        "lowest banks.",
                        count=inside.sum(),
                        area=inside.sum() * cell_km2,
                        holes=len(np.unique(patches[inside])),
                    ),
                    Weight.RECORD,
                )
            )
        sizes_km2 = np.bincount(patches[inside & unexplained], minlength=1) * cell_km2
        if sizes_km2.max() > _LARGEST_POND_KM2:
            doubts.append(
                note(
                    translate(
                        "A gap of {area:.3g} km² in the data, from {cell} on, was taken as a lake "
                        "or a river.",
                        area=sizes_km2.max(),
                        cell=divmod(int(np.argmax(patches == sizes_km2.argmax())), mask.shape[1]),
                    ),
                    remedy=translate("If a tile is missing there, add it: the basin may be wrong."),
                )
            )
    at_edge = mask & ndimage.binary_dilation(beyond, AROUND, border_value=1)
    at_edge[outlet] = False  # An outlet may well be on the coast.
    if at_edge.any():
        doubts.append(
            note(
                translate(
                    "The catchment touches the edge of the grid or of its data in {count} "
                    "cell(s), so part of it may be missing.",
                    count=at_edge.sum(),
                ),
                remedy=translate("Use a DEM that reaches beyond the ridge."),
            )
        )
    return doubts, notes
