"""Exercises of lesson 06."""

from collections.abc import Callable
from functools import partial

import numpy as np

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.teaching.exercises._checker import Exercise
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise


def short_exercises() -> dict[str, Exercise]:
    rain_m_s, cell_m2, width_m = 10 / 3.6e6, 50 * 50, 50
    flow_l_s = 1000 * rain_m_s * 25 * cell_m2 / width_m
    storage_m3, outflow_m3s = 45_000 * 400**0.6, 400
    return {
        "6.1": Exercise(
            answer=flow_l_s,
            tolerance=0.04,
            comment=translate(
                "The upslope area is all that a unit needs to know of its neighbours."
            ),
            slips={
                flow_l_s * 24 / 25: translate("At its foot, the unit's own rain counts too."),
                flow_l_s * width_m: translate("Divide by the unit's width."),
                flow_l_s / 1000: translate("That is in m²/s. Multiply by 1000."),
            },
        ),
        "6.2": Exercise(
            answer=0.6 * storage_m3 / outflow_m3s / 60,
            tolerance=1,
            comment=translate("At this flood's peak, the slopes take about two hours."),
            slips={
                storage_m3 / outflow_m3s / 60: translate(
                    "That is S/O. The derivative has a factor 0.6."
                ),
                0.6 * storage_m3 / outflow_m3s: translate("That is in seconds."),
            },
        ),
        "6.3": Exercise(
            answer="c",
            comment=translate("The threshold sets the slope length, so it is part of the model."),
            slips={
                "a": translate("Channels now begin sooner. What does that do to the slopes?"),
                "b": translate("Water moves faster in a channel than on a slope."),
            },
        ),
    }


_EIGHT = [(down, right) for down in (-1, 0, 1) for right in (-1, 0, 1) if down or right]
_FOUR = [(down, right) for down, right in _EIGHT if not (down and right)]


def _directions(
    elevation_m: Array,
    dx_m: float,
    dy_m: float,
    *,
    moves: list[tuple[int, int]] = _EIGHT,
    distance: Callable[[float, float], float] = np.hypot,
    least_gradient: float = 0,
    wraps: bool = False,
) -> np.ndarray:
    """Compare the whole grid with a shifted copy, once for each neighbour."""
    rows, columns = elevation_m.shape
    walled_m = np.pad(elevation_m, 1, constant_values=np.inf)
    if wraps:  # As an index of −1 does.
        walled_m[0] = walled_m[-2]
        walled_m[:, 0] = walled_m[:, -2]
    gradients = np.array(
        [
            (elevation_m - walled_m[1 + down :, 1 + right :][:rows, :columns])
            / distance(abs(down) * dy_m, abs(right) * dx_m)
            for down, right in moves
        ]
    )
    jumps = np.array(moves) @ (columns, 1)
    targets = np.arange(rows * columns).reshape(rows, columns) + jumps[gradients.argmax(axis=0)]
    return np.where(gradients.max(axis=0) > least_gradient, targets, -1)


def _or_itself(elevation_m: Array, dx_m: float, dy_m: float) -> np.ndarray:
    targets = _directions(elevation_m, dx_m, dy_m)
    return np.where(targets < 0, np.arange(targets.size).reshape(targets.shape), targets)


def _grids() -> list[Case]:
    rows, columns = np.indices((9, 12))
    valley_m = 200 - 4 * rows + 5 * np.abs(columns - 5)
    # No cell has two equally steep ways down, so the order of looking does not matter.
    grids = [
        ([[9, 7, 7, 8, 2, 4]], 50, 50),  # A level pair.
        ([[20, 14, 15], [17, 12, 13], [21, 19, 18]], 10, 10),
        ([[30, 26, 31], [23, 21, 27], [18, 10, 19]], 10, 30),
        ([[9, 7, 8, 12], [6, 2, 5, 11], [10, 4, 3, 1]], 50, 50),  # A pit.
        (valley_m + np.random.default_rng(6).uniform(0, 12, valley_m.shape), 75, 92),
    ]
    return [
        {"elevation_m": np.array(grid, float), "dx_m": dx_m, "dy_m": dy_m}
        for grid, dx_m, dy_m in grids
    ]


def _inflows(downstream: np.ndarray) -> Array:
    """A matrix with 1 where the column's cell drains into the row's."""
    return np.equal.outer(np.arange(len(downstream)), downstream).astype(float)


def _upstream_km2(downstream: np.ndarray, cell_km2: float) -> Array:
    """All the balances A = a + (the A of the cells that drain in), solved at once."""
    count = len(downstream)
    return np.linalg.solve(np.eye(count) - _inflows(downstream), np.full(count, cell_km2))


def _accumulated_km2(downstream: np.ndarray, cell_km2: float) -> Array:
    """For a whole DEM, whose matrix would not fit in memory: every cell's water walks down."""
    counts, reached = np.zeros(len(downstream)), np.arange(len(downstream))
    while len(reached):
        counts += np.bincount(reached, minlength=len(downstream))
        reached = downstream[reached]
        reached = reached[reached >= 0]
    return counts * cell_km2


def _in_one_pass(downstream: np.ndarray, cell_km2: float, order: int = 1) -> Array:
    area_km2 = np.full(len(downstream), cell_km2)
    for cell in np.flatnonzero(downstream >= 0)[::order]:
        area_km2[downstream[cell]] += area_km2[cell]
    return area_km2


def _networks() -> list[Case]:
    networks = [
        ([1, 2, -1], 1.0),
        ([3, 0, -1, 2, 3], 0.25),
        ([-1, 0, 5, 1, 2, -1, 1, 2], 0.01),
        (_directions(**_grids()[-1]).ravel(), 75 * 92 / 1e6),
    ]
    return [{"downstream": np.array(cells), "cell_km2": area} for cells, area in networks]


def function_exercises() -> dict[str, FunctionExercise]:
    too_soon = translate(
        "A cell passes its area on before it has received all of its own. The cells are not "
        "numbered from the top of the basin down."
    )
    return {
        "6.4": FunctionExercise(
            reference=_directions,
            is_passed_on=True,
            tolerance=0,
            cases=_grids,
            results=("downstream",),
            comment=translate("This rule is known as D8, for its eight directions."),
            slips={
                partial(_directions, distance=lambda *_: 1): translate(
                    "That is the lowest neighbour, not the steepest. Divide each fall by its "
                    "distance."
                ),
                partial(_directions, distance=np.add): translate(
                    "The distance to a corner is √(Δx² + Δy²), not Δx + Δy."
                ),
                lambda z, dx_m, dy_m: _directions(z, dy_m, dx_m): translate(
                    "dx_m and dy_m are swapped. Rows lie dy_m apart, and columns dx_m."
                ),
                lambda z, dx_m, dy_m: _directions(z, dx_m, dx_m): translate(
                    "The cells need not be square. Use both dx_m and dy_m."
                ),
                partial(_directions, moves=_FOUR): translate(
                    "Look at all eight neighbours, the four corners too."
                ),
                partial(_directions, least_gradient=-np.inf): translate(
                    "Water does not run uphill. A cell with no lower neighbour gets −1."
                ),
                partial(_directions, least_gradient=-1e-12): translate(
                    "Two level cells now drain into each other. The neighbour must be lower."
                ),
                partial(_directions, wraps=True): translate(
                    "An index of −1 reaches round to the far side of the grid. Skip the "
                    "neighbours that lie outside."
                ),
                _or_itself: translate(
                    "A cell with no lower neighbour gets −1, not its own number."
                ),
                lambda *given: _directions(*given).ravel(): translate(
                    "The numbers are right. Return them as a grid, in the shape of elevation_m."
                ),
            },
        ),
        "6.5": FunctionExercise(
            reference=_upstream_km2,
            stand_in=_accumulated_km2,
            cases=_networks,
            results=("upstream_km2",),
            comment=translate("The rivers are the cells where this area is large."),
            slips={
                lambda cells, area: _upstream_km2(cells, area) - area: translate(
                    "A cell drains its own area too."
                ),
                lambda cells, area: _upstream_km2(cells, 1): translate(
                    "That is the number of cells. Multiply it by cell_km2."
                ),
                lambda cells, area: area * (1 + _inflows(cells).sum(axis=1)): translate(
                    "That counts only the next neighbours. Each brings all that drains into it."
                ),
                _in_one_pass: too_soon,
                partial(_in_one_pass, order=-1): too_soon,
            },
        ),
    }
