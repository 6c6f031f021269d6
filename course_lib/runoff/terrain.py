"""From a DEM to a catchment, its channels, its sub-basins and its slope units.

Each cell drains to the steepest of its eight neighbours (D8). `_terrain_drainage.py` finds those
directions, `_terrain_gaps.py` leads them across cells without data, and `_terrain_outlet.py` moves
a gauge onto the DEM's river.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from course_lib._base.checks import Array, check_count, check_number, check_positive
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError, warn
from course_lib._base.notes import Weight, note
from course_lib._geo.dem import Dem
from course_lib.language import translate
from course_lib.runoff._terrain_drainage import cells_above, drainage_of, first_marked
from course_lib.runoff._terrain_gaps import check_coverage
from course_lib.runoff._terrain_outlet import find_outlet

__all__ = ["Catchment", "Dem", "delineate", "upstream_area_km2"]

# Water would never leave a level cell, so its gradient is raised to a least one. Its value is an
# assumption, lower for a river bed than for a valley floor.
_LEAST_CHANNEL_GRADIENT = 0.001
_CHANNEL_SMOOTHING_CELLS = 8  # A river bed in a DEM is a staircase, so it is measured over several.


def delineate(
    dem: Dem,
    outlet: tuple[int, int],
    *,
    channel_km2: float = 1.0,
    sub_basins: int = 1,
    snap_cells: int = 3,
    least_gradient: float = 0.005,
    area_km2: float | None = None,
    snap_m: float | None = None,
    progress: bool | None = None,
) -> "Catchment":
    """The catchment above `outlet`, given as (row, column) from 0.

    Depressions are filled, and each cell drains to its steepest neighbour: the one of eight
    with the largest tan θ = (z − z_neighbour) / distance. A slope's tan θ is at least 0.005. A
    channel's is taken over the next eight cells, and is at least 0.001. Ponds and rivers without
    data pass the flow on, at the level of their lowest banks. The sea ends it.

    Parameters
    ----------
    dem
        Elevations z in m, from `read_dem` or `Dem(elevation_m, dx_m, dy_m)`.
    outlet
        The (row, column) of the gauge, from the north-west corner: `dem.locate(longitude,
        latitude)`.
    channel_km2
        A cell that drains this many km² is a channel. The outlet always is.
    sub_basins
        How many parts, of about equal area, to cut the catchment into along its channels.
    snap_cells
        An outlet beside a stream is moved onto it, if it is within this many cells. 0 says
        that this very cell is meant.
    least_gradient
        The fall per metre that a level cell gets as a slope.
    area_km2
        The gauge's published area A₀. The outlet is then the cell within the reach R, at least
        300 m, with the least (ln(A / A₀) / 0.03)² + (3 d / R)², where A is the area that it
        drains and d its distance. Cells within 10% of A₀ come first. Give it whenever you can.
    snap_m
        How far the outlet may move, in m, in place of `snap_cells`. Without `area_km2` it moves
        to the nearest stream.
    progress
        Whether to show a bar while the flow directions are found, which is once for each Dem.
        The default does for more than a million cells.

    Returns
    -------
    Catchment
        Its area in km², its mask, and a table of its cells.

    Warns
    -----
    CourseWarning
        If the area is over 10% from `area_km2`, or the catchment touches the edge of the data.
        Without `area_km2`, also if the outlet was moved unasked, is on no stream, or lies within
        about 100 m of a confluence or of another stream.

    Plain code
    ----------
    Follow the steepest way down (D8) from every cell, and keep those that meet the outlet. This
    ground has no depressions. The library, in `runoff/_terrain_drainage.py`, fills them first, and
    follows all cells at once.

    >>> import itertools
    >>> import numpy as np
    >>> from course_lib.runoff.terrain import Dem, delineate
    >>> def next_cell(ground_m, cell, dx_m, dy_m):
    ...     steepest, below = 0.0, None
    ...     for down, right in itertools.product([-1, 0, 1], repeat=2):
    ...         row, column = cell[0] + down, cell[1] + right
    ...         if (down or right) and 0 <= row < len(ground_m) and 0 <= column < len(ground_m[0]):
    ...             fall_m = ground_m[cell] - ground_m[row, column]
    ...             gradient = fall_m / np.hypot(down * dy_m, right * dx_m)
    ...             if gradient > steepest:
    ...                 steepest, below = gradient, (row, column)
    ...     return below
    >>> def catchment_mask(ground_m, outlet, dx_m, dy_m):
    ...     mask = np.zeros(ground_m.shape, dtype=bool)
    ...     for start in np.ndindex(ground_m.shape):
    ...         cell = start
    ...         while cell is not None and cell != outlet:
    ...             cell = next_cell(ground_m, cell, dx_m, dy_m)
    ...         mask[start] = cell == outlet
    ...     return mask
    >>> rows, columns = np.indices((16, 15))  # A rough valley that falls to the south
    >>> ground_m = 200.0 - 5 * abs(rows - 2) - 3 * abs(abs(columns - 7) - 5)
    >>> ground_m += np.random.default_rng(0).random(ground_m.shape)
    >>> catchment = delineate(Dem(ground_m, 40, 60), (12, 7), snap_m=0)
    >>> np.array_equal(catchment_mask(ground_m, (12, 7), 40, 60), catchment.mask)
    True
    """
    dem = _as_dem(dem)
    channel_km2 = check_positive("channel_km2", channel_km2)
    check_count("sub_basins", sub_basins, 1)
    least_gradient = check_number("least_gradient", least_gradient, 1e-6, 1)
    shape, cell_km2 = dem.elevation_m.shape, dem.dx_m * dem.dy_m / 1e6
    drainage = drainage_of(dem, progress)
    gauge, outlet, moved_m, doubts = find_outlet(
        dem, drainage, outlet, channel_km2, snap_cells, snap_m, area_km2
    )

    last = int(np.ravel_multi_index(outlet, shape))
    inside = cells_above(drainage, last)
    mask = np.zeros(shape, dtype=bool)
    mask.flat[inside] = True
    row_in_table = np.full(mask.size, -1, dtype=np.int32)
    row_in_table[inside] = np.arange(len(inside))
    downstream = np.append(row_in_table[drainage.downstream[inside[:-1]]], -1)
    upstream_km2 = drainage.upstream_cells[inside] * cell_km2
    is_channel = (upstream_km2 >= channel_km2) | (inside == last)

    def step_m(cells: np.ndarray) -> Array:
        down, right = np.subtract(
            np.unravel_index(drainage.downstream[cells], shape), np.unravel_index(cells, shape)
        )
        return np.hypot(down * dem.dy_m, right * dem.dx_m)

    def gradient_over(steps: int) -> Array:
        reached, distance_m = inside, np.zeros(len(inside))
        for _ in range(steps):
            reached, distance_m = drainage.downstream[reached], distance_m + step_m(reached)
        fall_m = drainage.filled_m[inside].astype(float) - drainage.filled_m[reached]
        return fall_m / np.maximum(distance_m, 1e-9)

    gradient = gradient_over(1)
    rows, columns = np.unravel_index(inside, shape)
    cells = pd.DataFrame(
        {
            "row": rows,
            "column": columns,
            "length_m": np.maximum(step_m(inside), min(dem.dx_m, dem.dy_m)),
            "angle_rad": np.arctan(np.maximum(gradient, least_gradient)),
            "area_m2": cell_km2 * 1e6,
            "upstream_km2": upstream_km2,
            "downstream": downstream,
            "is_channel": is_channel,
            "channel_angle_rad": np.arctan(
                np.maximum(gradient_over(_CHANNEL_SMOOTHING_CELLS), _LEAST_CHANNEL_GRADIENT)
            ),
            "sub_basin": _cut_into_sub_basins(
                downstream, drainage.upstream_cells[inside], is_channel, sub_basins
            ),
            "gradient": gradient,
        },
        copy=False,
    )

    gaps, notes = check_coverage(dem, drainage.holes.reshape(shape), mask, outlet)
    for doubt in doubts + gaps:
        warn(doubt)
    doubts += gaps + notes
    if level := np.count_nonzero(gradient < least_gradient):
        doubts.append(
            note(
                translate(
                    "{count} cell(s) are level or lie in filled depressions. They get a gradient "
                    "of {least:g}.",
                    count=level,
                    least=least_gradient,
                ),
                Weight.RECORD,
            )
        )
    found_km2 = float(upstream_km2[-1])
    return Catchment(dem, outlet, found_km2, mask, cells, tuple(doubts), gauge, moved_m, area_km2)


def upstream_area_km2(dem: Dem) -> Array:
    """For each cell, the area that drains through it. Rivers stand out on this grid.

    A = n Δx Δy / 10⁶, where n counts the cell and all that drain through it.

    Parameters
    ----------
    dem
        Elevations in m, on cells of Δx by Δy m.

    Returns
    -------
    A in km², as an array of the DEM's shape, with NaN over the sea and beyond the data.

    Plain code
    ----------
    Flow accumulation: from the highest cell to the lowest, each passes its area on to its steepest
    neighbour. The library fills depressions first, in `runoff/_terrain_drainage.py`.

    >>> import itertools
    >>> import numpy as np
    >>> from course_lib.runoff.terrain import Dem, upstream_area_km2
    >>> def next_cell(ground_m, cell, dx_m, dy_m):
    ...     steepest, below = 0.0, None
    ...     for down, right in itertools.product([-1, 0, 1], repeat=2):
    ...         row, column = cell[0] + down, cell[1] + right
    ...         if (down or right) and 0 <= row < len(ground_m) and 0 <= column < len(ground_m[0]):
    ...             fall_m = ground_m[cell] - ground_m[row, column]
    ...             gradient = fall_m / np.hypot(down * dy_m, right * dx_m)
    ...             if gradient > steepest:
    ...                 steepest, below = gradient, (row, column)
    ...     return below
    >>> def accumulate_km2(ground_m, dx_m, dy_m):
    ...     area_km2 = np.full(ground_m.shape, dx_m * dy_m / 1e6)
    ...     for cell in sorted(np.ndindex(ground_m.shape), key=lambda cell: -ground_m[cell]):
    ...         below = next_cell(ground_m, cell, dx_m, dy_m)
    ...         if below is not None:
    ...             area_km2[below] += area_km2[cell]
    ...     return area_km2
    >>> rows, columns = np.indices((16, 15))  # A rough valley that falls to the south
    >>> ground_m = 200.0 - 5 * abs(rows - 2) - 3 * abs(abs(columns - 7) - 5)
    >>> ground_m += np.random.default_rng(0).random(ground_m.shape)
    >>> np.allclose(accumulate_km2(ground_m, 40, 60), upstream_area_km2(Dem(ground_m, 40, 60)))
    True
    """
    dem = _as_dem(dem)
    area_km2 = (
        drainage_of(dem).upstream_cells.reshape(dem.elevation_m.shape) * dem.dx_m * dem.dy_m / 1e6
    )
    return np.where(area_km2 > 0, area_km2, np.nan)


@dataclass(frozen=True, repr=False, eq=False)
class Catchment(ShownAsTable):
    """All the cells that drain to one outlet.

    Attributes
    ----------
    dem, outlet
        The grid, and the outlet's (row, column) after snapping.
    area_km2, mask
        Its area, and a grid that is True inside it.
    cells
        One row a cell, upstream ones first and the outlet last: `row`, `column`, `length_m` and
        `angle_rad` (towards the next cell), `area_m2`, `upstream_km2` (with the cell itself),
        `downstream` (the next cell's row in this table, or −1), `is_channel`, `channel_angle_rad`,
        `sub_basin`, which is numbered from 1, upstream ones first, and `gradient`, the fall per
        metre before it was raised to the least gradient.
    notes
        What was adjusted, and what needs a second look.
    gauge, moved_m
        The (row, column) that was given, and how far the outlet lies from it, in m.
    published_km2
        The area that was given, if any. `area_ratio` compares the two.
    """

    dem: Dem
    outlet: tuple[int, int]
    area_km2: float
    mask: np.ndarray
    cells: pd.DataFrame
    notes: tuple[str, ...]
    gauge: tuple[int, int] | None = None
    moved_m: float = 0.0
    published_km2: float | None = None

    @property
    def area_ratio(self) -> float | None:
        """`area_km2` / `published_km2`, or None if no area was given."""
        return self.area_km2 / self.published_km2 if self.published_km2 else None

    def slope_units(self, sub_basin: int | None = None) -> pd.DataFrame:
        """Every cell as a slope unit, for `Hillslopes`. Slopes end where they meet a channel.

        The land of a channel cell is a unit too, and drains into its own channel.

        Parameters
        ----------
        sub_basin
            The number of one sub-basin, from 1. The default is the whole catchment.

        Returns
        -------
        One row a unit, upstream ones first: `row`, `column`, `length_m`, `area_m2`, `angle_rad`,
        `upslope_m2` (the slope area that drains into it, without its own) and `downstream` (the
        next unit's row in this table, or −1 at a channel).
        """
        cells = self.cells
        downstream, is_channel = cells.downstream.to_numpy(), cells.is_channel.to_numpy()
        upslope_m2 = np.where(
            is_channel, 0, np.maximum(cells.upstream_km2 * 1e6 - cells.area_m2, 0)
        )
        chosen = np.ones(len(cells), dtype=bool)
        if sub_basin is not None:
            chosen = (
                cells.sub_basin == check_count("sub_basin", sub_basin, 1, cells.sub_basin.max())
            ).to_numpy()
        new_row = np.cumsum(chosen) - 1
        downstream = np.where(is_channel | is_channel[downstream], -1, new_row[downstream])
        units = cells[["row", "column", "length_m", "area_m2", "angle_rad"]]
        return units.assign(upslope_m2=upslope_m2, downstream=downstream)[chosen].reset_index(
            drop=True
        )

    def statistics(self) -> pd.Series:
        """Area, and the mean, median and coefficient of variation of angle and of slope length.

        These are the columns of the source's table 4. A slope's length is taken along the flow
        path, from a cell that nothing drains into down to the channel. The coefficient of
        variation is cv = √(Σ(x − mean)² / n) / mean.

        Returns
        -------
        A Series of `area_km2`, `mean_angle_rad`, `median_angle_rad`, `cv_angle`, `mean_length_m`,
        `median_length_m` and `cv_length`.
        """
        cells = self.cells
        _, path_m = first_marked(
            cells.downstream.to_numpy(), cells.is_channel.to_numpy(), cells.length_m.to_numpy()
        )
        on_ridge = ~np.isin(cells.index, cells.downstream)
        values = {"area_km2": self.area_km2}
        for name, sample in {
            "angle_rad": cells.angle_rad.to_numpy(),
            "length_m": path_m[on_ridge],
        }.items():
            variation = sample.std() / sample.mean() if sample.any() else 0.0
            values |= {
                f"mean_{name}": sample.mean(),
                f"median_{name}": np.median(sample),
                f"cv_{name.partition('_')[0]}": variation,
            }
        return pd.Series(values)

    def as_grid(self, column: str) -> Array:
        """A column of `cells` as a grid like the DEM, with NaN outside the catchment.

        Parameters
        ----------
        column
            Its name, such as "angle_rad" or "sub_basin".

        Returns
        -------
        An array of the DEM's shape, in the column's unit.
        """
        grid = np.full(self.mask.shape, np.nan)
        grid[self.cells.row, self.cells.column] = self.cells[column]
        return grid

    def _rows(self) -> list[tuple[str, str]]:
        cells = self.cells
        rows = [(translate("Outlet (row, column)"), str(self.outlet))]
        if self.moved_m or self.published_km2:
            rows.append((translate("Moved from the gauge"), f"{self.moved_m:.0f} m"))
        rows.append((translate("Area"), f"{self.area_km2:.2f} km²"))
        if self.area_ratio:
            comparison = f"{self.area_ratio - 1:+.1%} ({self.published_km2:g} km²)"
            rows.append((translate("Against the published area"), comparison))
        return [
            *rows,
            (translate("Slope units"), str(len(cells))),
            (translate("Channels"), f"{cells.length_m[cells.is_channel].sum() / 1000:.1f} km"),
            (translate("Sub-basins"), str(cells.sub_basin.max())),
        ]

    def _remarks(self) -> tuple[str, ...]:
        return self.notes


def _cut_into_sub_basins(
    downstream: np.ndarray, upstream_cells: np.ndarray, is_channel: np.ndarray, count: int
) -> np.ndarray:
    """Cut off, again and again, the uncut part that is nearest to an equal share."""
    is_outlet = downstream < 0
    own_cells = upstream_cells.astype(float)  # Above each cell, but below every cut.
    for made in range(1, count):
        is_uncut = first_marked(downstream, is_outlet)[0] == len(downstream) - 1
        candidates = np.flatnonzero(is_channel & ~is_outlet & is_uncut)
        if candidates.size == 0:
            raise InputError(
                translate(
                    "There are too few channel cells for {count} sub-basins. Ask for fewer, or "
                    "lower channel_km2.",
                    count=count,
                )
            )
        share = own_cells[-1] / (count - made + 1)
        cut = cell = candidates[np.argmin(np.abs(own_cells[candidates] - share))]
        is_outlet[cut] = True
        while (cell := downstream[cell]) >= 0:
            own_cells[cell] -= own_cells[cut]
    return np.cumsum(is_outlet)[first_marked(downstream, is_outlet)[0]]


def _as_dem(dem: Dem) -> Dem:
    if not all(hasattr(dem, name) for name in ("elevation_m", "dx_m", "dy_m")):
        raise InputError(translate("Give the result of read_dem, or Dem(elevation_m, dx_m, dy_m)."))
    return dem if isinstance(dem, Dem) else Dem(dem.elevation_m, dem.dx_m, dem.dy_m)
