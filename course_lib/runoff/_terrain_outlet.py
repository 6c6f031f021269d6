"""From a gauge's cell to the outlet on the DEM's river, and the doubts about that choice."""

import math
from typing import NamedTuple

import numpy as np

from course_lib._base.checks import Array, check_count, check_number, check_positive
from course_lib._base.errors import InputError
from course_lib._base.notes import note, sentences
from course_lib._geo.dem import Dem, Located
from course_lib._geo.projection import way_to
from course_lib.language import translate
from course_lib.runoff._terrain_drainage import Drainage

Cell = tuple[int, int]

# These, and the ratios of areas below, are choices that trade needless warnings against a wrong
# basin without one. benchmarks/outlets.py counts the wrong basins.
_LEAST_SEARCH_M = 300  # For a published area: three times the error of position.
_POSITION_ERROR_M = 100  # How far a gauge may well lie from the DEM's river.
_AREA_ERROR = 0.03  # How far a published area usually is from the DEM's.
_SAME_AREA = 0.1  # Areas that differ by more are those of different basins.
_RIVER_KM2 = 1.0  # A stream of this size could have a gauge, whatever channel_km2 is.
_SIGHT_M = 300  # A far larger river is pointed out within this distance.


class Outlet(NamedTuple):
    gauge: Cell
    cell: Cell
    moved_m: float
    doubts: list[str]


class _Around(NamedTuple):
    """The area that each cell drains, as seen from the gauge."""

    dem: Dem
    drainage: Drainage
    upstream_km2: Array
    gauge: Cell

    def distances_m(self, cells: np.ndarray | Cell) -> Array:
        return np.hypot(*(np.subtract(cells, self.gauge) * (self.dem.dy_m, self.dem.dx_m)).T)

    def within(self, reach_m: float) -> tuple[np.ndarray, Array]:
        """The cells with data within reach, nearest first, and their areas."""
        reach = np.array([reach_m // self.dem.dy_m, reach_m // self.dem.dx_m], dtype=int)
        (top, left), (bottom, right) = np.maximum(self.gauge - reach, 0), self.gauge + reach + 1
        cells = np.add(np.argwhere(self.upstream_km2[top:bottom, left:right] > 0), (top, left))
        distances_m = self.distances_m(cells)
        cells = cells[np.argsort(distances_m, kind="stable")[: np.sum(distances_m <= reach_m)]]
        return cells, self.upstream_km2[tuple(cells.T)]

    def nearest(self, marked: np.ndarray) -> Cell:
        cells = np.argwhere(marked)
        return _cell(cells[self.distances_m(cells).argmin()])

    def describe(self, cell: Cell) -> str:
        down, right = np.subtract(cell, self.gauge)
        return translate(
            "{cell}, {way}, which drains {area:.4g} km²",
            cell=cell,
            way=way_to(right * self.dem.dx_m, -down * self.dem.dy_m),
            area=self.upstream_km2[cell],
        )

    def reach_for(self, cell: Cell) -> int:
        """A round `snap_m` that reaches the cell."""
        return 10 * math.floor(self.distances_m(cell) / 10 + 1)

    def below(self, cell: Cell) -> Cell:
        columns = self.upstream_km2.shape[1]
        return divmod(int(self.drainage.downstream[cell[0] * columns + cell[1]]), columns)

    def is_hole(self, cell: Cell) -> bool:
        return bool(self.drainage.holes.reshape(self.upstream_km2.shape)[cell])

    def on_one_river(self, first: Cell, second: Cell) -> bool:
        upper, lower = sorted([first, second], key=lambda cell: self.upstream_km2[cell])
        while self.upstream_km2[upper] < self.upstream_km2[lower] and self.below(upper) != upper:
            upper = self.below(upper)
        return upper == lower


def _cell(pair: np.ndarray) -> Cell:
    return int(pair[0]), int(pair[1])


def find_outlet(
    dem: Dem,
    drainage: Drainage,
    outlet: Cell,
    channel_km2: float,
    snap_cells: int,
    snap_m: float | None,
    area_km2: float | None,
) -> Outlet:
    """The arguments are those of `delineate`."""
    rows, columns = dem.elevation_m.shape
    if np.shape(outlet) != (2,):
        raise InputError(translate("outlet is {outlet!r}. Give (row, column).", outlet=outlet))
    if dem.bounds and all(isinstance(each, float) and each % 1 for each in outlet):
        raise InputError(
            translate(
                "outlet is {outlet!r}, but a row and a column are whole numbers. For a position, "
                "give dem.locate(longitude, latitude).",
                outlet=outlet,
            )
        )
    gauge = (
        int(check_count(translate("The outlet's row"), outlet[0], 0, rows - 1)),
        int(check_count(translate("The outlet's column"), outlet[1], 0, columns - 1)),
    )
    snap_cells = check_count("snap_cells", snap_cells, 0)
    snap_m = None if snap_m is None else check_number("snap_m", snap_m, 0, 1e7)
    upstream_km2 = drainage.upstream_cells.reshape(rows, columns) * (dem.dx_m * dem.dy_m / 1e6)
    around, doubts = _Around(dem, drainage, upstream_km2, gauge), list[str]()
    # On a small grid, nothing may drain as much as a channel does.
    stream_km2 = min(channel_km2, _RIVER_KM2, upstream_km2.max() / 2)

    if area_km2 is not None:
        reach_m = max(_LEAST_SEARCH_M, snap_m or snap_cells * max(dem.dx_m, dem.dy_m))
        cell = _snap_to_area(around, check_positive("area_km2", area_km2), reach_m, doubts)
    else:
        if snap_m is None:
            cell = _snap_by_cells(around, channel_km2, snap_cells, doubts)
        else:
            cell = _snap_to_stream(around, stream_km2, snap_m)
        if (snap_cells if snap_m is None else snap_m) > 0:
            doubts += _second_thoughts(around, cell, stream_km2, isinstance(outlet, Located))
    return Outlet(gauge, cell, float(around.distances_m(cell)), doubts)


def _snap_to_area(around: _Around, area_km2: float, reach_m: float, doubts: list[str]) -> Cell:
    cells, areas_km2 = around.within(reach_m)
    if not len(cells):
        raise _no_data(around)
    # The area hardly changes along a river, so by area alone the outlet would slide far along it.
    # So each error counts in its own standard deviations, of which the reach is three.
    cost = (np.log(areas_km2 / area_km2) / _AREA_ERROR) ** 2
    cost += (3 * around.distances_m(cells) / reach_m) ** 2
    matches = np.abs(areas_km2 / area_km2 - 1) <= _SAME_AREA
    best, *others = map(_cell, cells[np.lexsort((cost, ~matches))[: max(matches.sum(), 1)]])
    if not matches.any():
        doubts.append(_poor_match(around, best, area_km2, reach_m))
    elif twin := next((cell for cell in others if not around.on_one_river(best, cell)), None):
        streams = {"chosen": around.describe(best), "other": around.describe(twin)}
        doubts.append(
            note(
                translate(
                    "Two streams near the gauge have about the published area. The outlet is "
                    "{chosen}, and the other is {other}.",
                    **streams,
                ),
                remedy=translate("Check the gauge's position on a map."),
                in_file=translate(
                    "If the gauge is on the other, correct longitude and latitude under [terrain]."
                ),
                text=translate(
                    "Two streams near the gauge have about the published area. The outlet is "
                    "{chosen}. If the gauge is on the other, at {other}, give that cell with "
                    "snap_m=0 and no area_km2.",
                    **streams,
                ),
            )
        )
    return best


def _snap_to_stream(around: _Around, stream_km2: float, reach_m: float) -> Cell:
    cells, areas_km2 = around.within(reach_m)
    if not len(cells):
        raise _no_data(around)
    return _cell(cells[np.argmax(areas_km2 >= stream_km2)])  # With no stream, the nearest cell.


def _snap_by_cells(around: _Around, channel_km2: float, reach: int, doubts: list[str]) -> Cell:
    (row, column), upstream_km2 = around.gauge, around.upstream_km2
    top, left = max(row - reach, 0), max(column - reach, 0)
    near_km2 = upstream_km2[top : row + reach + 1, left : column + reach + 1]
    if near_km2.max() == 0:
        raise _no_data(around)
    cell = around.gauge
    # An outlet that is on a stream stays, even if a larger river passes close by.
    if upstream_km2[cell] < min(channel_km2, near_km2.max() / 10):
        streams = np.add(np.argwhere(near_km2 >= min(channel_km2, near_km2.max() / 2)), (top, left))
        cell = _cell(streams[around.distances_m(streams).argmin()])
    if reach and upstream_km2[cell] < channel_km2 and around.is_hole(around.gauge):
        cell = _down_the_water(around, channel_km2, cell)
    if cell != around.gauge:
        doubts.append(
            note(
                translate(
                    "The outlet {old} drains only {area:.3g} km², so it was moved {distance:.0f} "
                    "m onto the stream at {new}.",
                    old=around.gauge,
                    area=upstream_km2[around.gauge],
                    distance=around.distances_m(cell),
                    new=cell,
                ),
                in_script=translate("To keep it, give snap_cells=0."),
            )
        )
    return cell


def _down_the_water(around: _Around, channel_km2: float, otherwise: Cell) -> Cell:
    """A wide river's flow is all in its middle, so a gauge in the water follows it there."""
    cell = around.gauge
    while around.is_hole(cell) and around.distances_m(cell) <= _SIGHT_M:
        if around.upstream_km2[cell] >= channel_km2:
            return cell
        if cell == (cell := around.below(cell)):
            break
    return otherwise


def _second_thoughts(around: _Around, cell: Cell, stream_km2: float, located: bool) -> list[str]:
    """With no published area to go by: could the gauge as well be that of another basin?"""
    own_km2 = around.upstream_km2[cell]
    if own_km2 < min(stream_km2, around.upstream_km2.max() / 10):
        stream = around.nearest(around.upstream_km2 >= stream_km2)
        return [
            note(
                translate(
                    "The outlet {outlet} is on no stream: it drains only {area:.3g} km². The "
                    "nearest stream is at {stream}.",
                    outlet=cell,
                    area=own_km2,
                    stream=around.describe(stream),
                ),
                in_script=translate(
                    "Give the gauge's published area_km2, or snap_m={reach} to move there. If so "
                    "small a basin is meant, give snap_m=0.",
                    reach=around.reach_for(stream),
                ),
            )
        ]

    def doubt(rival: Cell) -> list[str]:
        return [
            note(
                translate(
                    "The outlet {outlet} drains {area:.4g} km², but the gauge could as well "
                    "belong to {rival}: a confluence or another stream is close by.",
                    outlet=cell,
                    area=own_km2,
                    rival=around.describe(rival),
                ),
                in_script=translate(
                    "Give the gauge's published area_km2, or the right cell with snap_m=0."
                ),
            )
        ]

    diagonal_m = math.hypot(around.dem.dx_m, around.dem.dy_m)
    if located:  # The gauge is anywhere in its cell, and may be on any stream.
        reach_m, least_km2 = _POSITION_ERROR_M + diagonal_m / 2, _RIVER_KM2
    else:  # Whoever picked a cell on a river did not mean a brook beside it.
        reach_m, least_km2 = max(1.2 * _POSITION_ERROR_M, diagonal_m), max(_RIVER_KM2, own_km2 / 50)
    cells, areas_km2 = around.within(max(reach_m, _SIGHT_M))
    if (far_larger := areas_km2 > max(10 * own_km2, _RIVER_KM2)).any():
        return doubt(_cell(cells[far_larger.argmax()]))
    cells, areas_km2 = around.within(reach_m)
    could_be_gauged = areas_km2 >= least_km2
    for rival, area_km2 in zip(cells[could_be_gauged], areas_km2[could_be_gauged], strict=True):
        differs = abs(own_km2 / area_km2 - 1) > _SAME_AREA
        if differs or not around.on_one_river(cell, _cell(rival)):
            return doubt(_cell(rival))
    return []


def _poor_match(around: _Around, best: Cell, area_km2: float, reach_m: float) -> str:
    finding = translate(
        "No cell within {reach:.0f} m of the gauge drains about {published:g} km². The best "
        "drains {area:.4g} km² ({error:+.0%}).",
        reach=reach_m,
        published=area_km2,
        area=around.upstream_km2[best],
        error=around.upstream_km2[best] / area_km2 - 1,
    )
    matches = np.abs(around.upstream_km2 / area_km2 - 1) <= _SAME_AREA
    remedy = translate("Check the position and the area, and that the DEM covers the whole basin.")
    if not matches.any():
        return note(finding, remedy=remedy)
    cell = around.nearest(matches)
    nearest = translate("The nearest that matches is {cell}.", cell=around.describe(cell))
    return note(
        sentences(finding, nearest),
        remedy=remedy,
        text=sentences(
            finding,
            remedy,
            nearest,
            translate("To search that far, give snap_m={reach}.", reach=around.reach_for(cell)),
        ),
    )


def _no_data(around: _Around) -> InputError:
    return InputError(
        translate(
            "The DEM has no data at the outlet {outlet}. Choose another cell. The nearest with "
            "data is {nearest}.",
            outlet=around.gauge,
            nearest=around.describe(around.nearest(around.upstream_km2 > 0)),
        )
    )
