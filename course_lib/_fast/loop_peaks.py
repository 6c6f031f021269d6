"""The peak runoff of many storms through a two-valued store, for `storm_peaks`. With y = q^p2:

    ds/dt = r − q
    dy/dt = (s − k1 q^p1) / k2

The full solver, `runoff._storage_solver.route`, repeats Newton's method at every stage. A
Rosenbrock scheme solves one linear pair of equations instead, and is as stable, however small k2
is. This one is RODAS3 of Sandu and others (1997): third order, with its own estimate of the error.

Each storm takes sub-steps as long as their error allows, so it goes at its own pace. It is followed
until it has peaked, or the rain to come is too little to raise its peak. A sub-step is a long chain
of sums that wait for one another. So several storms are interleaved, each in a lane, and the
processor works on one while another waits (instruction-level parallelism).
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numba import uint64

from course_lib._base.checks import Array
from course_lib._base.compiled import compiled
from course_lib._fast.octaves import (
    Axis,
    cell_of,
    new_axis,
    nodes,
    on_parabola,
    parabolas,
    slope_of_parabola,
)

TOLERANCE = 1e-4  # Error of a sub-step, as a share of the largest value so far.
MOST_SUB_STEPS = 50  # For each step of rain. Beyond that, the full solver is the quicker one.
LANES = 16
QUICK = {"error_model": "numpy", "fastmath": {"contract", "arcp"}}
IN_A_LANE = QUICK | {"forceinline": True, "_nrt": False}  # No calls, and no counting of references.
LOWEST_MM_H, HIGHEST_MM_H = 1e-6, 1e5  # A peak outside these is left to the full solver.


class Loop(NamedTuple):
    """The powers take most of the time, so they are read from tables over y."""

    axis: Axis
    runoff_mm_h: Array
    held_mm: Array  # k1 q^p1
    k1: float
    k2: float
    p1: float
    p2: float


@lru_cache(maxsize=8)
def tabulate(k1: float, k2: float, p1: float, p2: float) -> Loop:
    small = min(1e-9, (LOWEST_MM_H / 1000) ** p2)
    axis = new_axis(small, HIGHEST_MM_H**p2, 16 * max(1, 1 / p2, p1 / p2))
    runoff_mm_h = nodes(axis) ** (1 / p2)
    flows, holds = parabolas(axis, np.array([runoff_mm_h, k1 * runoff_mm_h**p1]))
    return Loop(axis, flows.ravel(), holds.ravel(), k1, k2, p1, p2)


@compiled(inline="always")
def rates(storage_mm: float, y: float, loop: Loop) -> tuple[float, float]:
    """q and dy/dt."""
    at = uint64(3) * cell_of(min(y, loop.axis.top) if y > 0 else 0.0, loop.axis)
    q, held_mm = on_parabola(loop.runoff_mm_h, at, y), on_parabola(loop.held_mm, at, y)
    # After an overshoot, q stays at 0 until the rain has repaid the deficit.
    surplus_mm = storage_mm - held_mm if y > 0 else max(storage_mm, 0.0)
    return q if y > 0 else 0.0, surplus_mm * (1 / loop.k2)


@compiled(inline="always")
def slopes(y: float, loop: Loop) -> tuple[float, float]:
    """dq/dy, and the rate (1/h) at which y would settle if the storage stood still."""
    at = uint64(3) * cell_of(min(y, loop.axis.top), loop.axis)
    held_slope = slope_of_parabola(loop.held_mm, at, y)
    return slope_of_parabola(loop.runoff_mm_h, at, y), held_slope / loop.k2


@compiled(inline="always")
def solved(inverse: tuple[float, ...], first: float, second: float) -> tuple[float, float]:
    return inverse[0] * first + inverse[1] * second, inverse[2] * first + inverse[3] * second


@compiled(inline="always")
def sub_step(
    storage_mm: float, y: float, rain_mm_h: float, h: float, loop: Loop
) -> tuple[float, float, float, float]:
    """The storage and y after h hours, and the error of each."""
    # Every stage is solved with the same matrix: 2 / h less the derivatives of the two rates.
    (q_slope, settling), per_h = slopes(y, loop), 1 / h
    a, b, c, d = 2 * per_h, q_slope, -1 / loop.k2, 2 * per_h + settling
    scale = 1 / (a * d - b * c)
    inverse = d * scale, -b * scale, -c * scale, a * scale

    q, rise = rates(storage_mm, y, loop)
    s1, y1 = solved(inverse, rain_mm_h - q, rise)
    s2, y2 = solved(inverse, rain_mm_h - q + 4 * per_h * s1, rise + 4 * per_h * y1)
    storage_mm, y = storage_mm + 2 * s1, y + 2 * y1
    gain, lift = rain_mm_h + per_h * (s1 - s2), per_h * (y1 - y2)
    q, rise = rates(storage_mm, y, loop)
    s3, y3 = solved(inverse, gain - q, lift + rise)
    q, rise = rates(storage_mm + s3, y + y3, loop)
    s4, y4 = solved(inverse, gain - 8 / 3 * per_h * s3 - q, lift - 8 / 3 * per_h * y3 + rise)
    # Near q = 0, a tiny error in y can be a large one in q or k1 q^p1. Both count as storage.
    storage_error_mm = max(abs(s4), abs(y4) * (h * q_slope + settling * loop.k2))
    return storage_mm + s3 + s4, y + y3 + y4, storage_error_mm, abs(y4)


# A storm under way.
RUN = np.dtype(
    [
        *[(name, np.int64) for name in ("storm", "step", "budget")],  # Row, column, sub-steps left.
        *[(name, float) for name in ("rain_mm_h", "left_h")],  # This step's rain, and its end.
        ("to_come_mm", float),  # The rain of the later steps.
        *[(name, float) for name in ("storage_mm", "y", "rise", "top_y")],  # rise is dy/dt.
        *[(name, float) for name in ("storage_scale_mm", "y_scale")],  # Errors are shares of these.
        *[(name, float) for name in ("trial_h", "h")],  # The sub-step wished for, and that tried.
        *[(name, float) for name in ("new_mm", "new_y", "new_rise", "error")],  # What it gave.
    ]
)


@compiled(inline="always")
def crest(start: float, end: float, rise: float, fall: float) -> float:
    """The top of the cubic that has these values and slopes at 0 and at 1."""
    square, cube = 3 * (end - start) - 2 * rise - fall, rise + fall - 2 * (end - start)
    x = rise / (math.sqrt(max(square**2 - 3 * cube * rise, 0.0)) - square)
    return start + x * (rise + x * (square + x * cube))


@compiled(error_model="numpy")
def least_top_y(storm_mm: Array, dt_h: float, loop: Loop) -> float:
    """A y that the storm is sure to reach, give or take a small factor."""
    total_mm, hours = storm_mm.sum(), dt_h * len(storm_mm)
    # The flow is held down by the rain's mean rate, by the storage, or by the loop's slowness.
    runoff_mm_h = min(total_mm / hours / 2, (total_mm / 2 / loop.k1) ** (1 / loop.p1))
    return min(runoff_mm_h**loop.p2, (total_mm**2 / loop.k2) ** (loop.p2 / (1 + loop.p2)) / 2)


@compiled(**QUICK)
def begin(run: Any, storm: int, storm_mm: Array, dt_h: float, loop: Loop) -> None:
    run.storm, run.step, run.budget = storm, 0, MOST_SUB_STEPS * (len(storm_mm) + 20)
    run.rain_mm_h, run.left_h, run.trial_h, run.h = storm_mm[0] / dt_h, dt_h, dt_h, dt_h
    run.to_come_mm = storm_mm[1:].sum()
    run.storage_mm = run.y = run.rise = run.top_y = 0.0
    # The first drops of a storm need not be followed as closely as its peak.
    run.storage_scale_mm, run.y_scale = storm_mm.max(), least_top_y(storm_mm, dt_h, loop)


@compiled(**IN_A_LANE)
def attempt(run: Any, loop: Loop) -> None:
    """Try a sub-step. Its error is 1 at the tolerance."""
    new_mm, new_y, error_mm, y_error = sub_step(run.storage_mm, run.y, run.rain_mm_h, run.h, loop)
    run.new_mm, run.new_y, run.new_rise = new_mm, new_y, rates(new_mm, new_y, loop)[1]
    error = max(error_mm / run.storage_scale_mm, y_error / run.y_scale / min(loop.p2, 1.0))
    # Errors pile up more where q bends sharply in y, or where little storage damps the swings.
    is_usual = 0.35 <= loop.p2 <= 1.5 and loop.k1 >= 2
    run.error = error / (TOLERANCE if is_usual else TOLERANCE / 5)


@compiled(**IN_A_LANE)
def may_pass_top(run: Any, loop: Loop) -> bool:
    """Whether y is quick enough to pass its top in this sub-step, and has the storage to do it."""
    most_mm = run.storage_mm + run.h * run.rain_mm_h
    return run.y + run.h * run.rise > run.top_y and rates(most_mm, run.top_y, loop)[1] > 0


@compiled(**IN_A_LANE)
def judge(run: Any, steps: int, dt_h: float, loop: Loop) -> None:
    """Keep the sub-step if its error is small enough, and choose the length of the next."""
    h, error, highest_y = run.h, run.error, run.new_y
    run.budget = run.budget - 1 if math.isfinite(error) else -1
    if run.new_y <= 0 < run.new_mm:  # Near y = 0, k1 q^p1 can be so steep that y sticks there.
        least_y = TOLERANCE * run.y_scale
        if h * rates(run.new_mm, least_y, loop)[1] > least_y:
            error = max(error, 20.0)
    elif run.rise > 0 > run.new_rise and may_pass_top(run, loop):
        q_slope, settling = slopes(run.y, loop)
        turning = max(settling, math.sqrt(max(q_slope, 0.0) / loop.k2))  # In 1/h.
        if h * turning <= 1:
            highest_y = crest(run.y, run.new_y, h * run.rise, h * run.new_rise)
        elif run.rise > turning * TOLERANCE * run.y:
            error = max(error, 20.0)  # A cubic cannot follow so sharp a turn. Go closer.
    if error <= 1:
        if run.new_mm < 0 <= run.storage_mm:  # Errors pile up in a store that swings to empty.
            # Each swing costs 2/5 of the sub-steps allowed, so after three the full solver is used.
            run.budget -= MOST_SUB_STEPS * (steps + 20) * 2 // 5
        run.storage_mm, run.y, run.rise = run.new_mm, max(run.new_y, 0.0), run.new_rise
        run.top_y, run.left_h = max(run.top_y, highest_y), run.left_h - h
        run.storage_scale_mm = max(run.storage_scale_mm, run.storage_mm)
        run.y_scale = max(run.y_scale, run.y)
    if error > 0.5 or h < dt_h or run.step >= steps:  # Otherwise whole steps go on.
        run.trial_h = h * min(max(0.9 / math.sqrt(math.sqrt(error)), 0.2), 4.0)


@compiled(**IN_A_LANE)
def goes_on(run: Any, storms_mm: Array, dt_h: float, loop: Loop) -> bool:
    """Set up the next sub-step, unless the peak is past or the budget is spent."""
    while True:
        if run.y == 0 and run.storage_mm < 0 and run.left_h > 0:  # Rain only repays the deficit.
            idle_h = -run.storage_mm / run.rain_mm_h
            run.storage_mm = min(run.storage_mm + run.rain_mm_h * run.left_h, 0.0)
            run.left_h, run.rise = run.left_h - idle_h, 0.0
        if run.left_h > 0 or run.step >= storms_mm.shape[1] - 1:
            break
        # y rises past its top only with more storage than that flow holds. Can the rain bring it?
        if rates(run.storage_mm + run.to_come_mm, run.top_y, loop)[1] < 0:
            return False
        run.step += 1
        run.to_come_mm -= storms_mm[run.storm, run.step]
        run.rain_mm_h, run.left_h = storms_mm[run.storm, run.step] / dt_h, dt_h
    if run.left_h <= 0 and run.rise > 0:  # After the rain, go on until the flow has turned.
        run.step, run.rain_mm_h, run.left_h = run.step + 1, 0.0, run.trial_h
    run.h = run.left_h / max(np.ceil(run.left_h / run.trial_h), 1.0)
    return run.left_h > 0 and run.budget >= 0


@compiled(nogil=True, **QUICK)
def peaks_mm_h(storms_mm: Array, dt_h: float, loop: Loop) -> Array:
    """One a row. NaN if the store swings too quickly for this, or the peak is beyond the tables."""
    result, runs = np.zeros(len(storms_mm)), np.zeros(LANES, RUN)
    waiting = busy = 0  # The next storm, and the number of lanes in use.
    while busy or waiting < len(storms_mm):
        while busy < LANES and waiting < len(storms_mm):
            if storms_mm[waiting].max() > 0:
                begin(runs[busy], waiting, storms_mm[waiting], dt_h, loop)
                busy += 1
            waiting += 1
        for lane in range(busy):
            attempt(runs[lane], loop)
        for lane in range(busy):
            judge(runs[lane], storms_mm.shape[1], dt_h, loop)
        for lane in range(busy - 1, -1, -1):
            run = runs[lane]
            if not goes_on(run, storms_mm, dt_h, loop):
                peak_mm_h = run.top_y ** (1 / loop.p2)
                is_sure = run.budget >= 0 and LOWEST_MM_H < peak_mm_h < HIGHEST_MM_H
                result[run.storm] = peak_mm_h if is_sure else np.nan
                busy -= 1
                runs[lane] = runs[busy]  # The last lane in use fills the gap.
    return result
