"""The peak runoff of many storms through a two-valued store. With y = q^p2:

    ds/dt = r − q
    dy/dt = (s − k1 q^p1) / k2

The full solver repeats Newton's method at every stage. A Rosenbrock scheme solves one linear pair
of equations instead, and is as stable, however small k2 is. This one is RODAS3 of Sandu and others
(1997): third order, with its own estimate of the error.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numba import uint64

from course_lib._checks import Array
from course_lib._compiled import compiled
from course_lib.runoff._stores.octaves import (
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
    if not y > 0:  # After an overshoot, q stays at 0 until the rain has repaid the deficit.
        return 0.0, max(storage_mm, 0.0) * (1 / loop.k2)
    at = uint64(3) * cell_of(min(y, loop.axis.top), loop.axis)
    held_mm = on_parabola(loop.held_mm, at, y)
    return on_parabola(loop.runoff_mm_h, at, y), (storage_mm - held_mm) * (1 / loop.k2)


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


@compiled(nogil=True, error_model="numpy", fastmath={"contract", "arcp"})
def storm_peak_mm_h(storm_mm: Array, dt_h: float, loop: Loop) -> float:
    """NaN if the store swings too quickly for this scheme, or the peak is beyond the tables."""
    storage_mm = y = top_y = rise = 0.0
    # The first drops of a storm need not be followed as closely as its peak.
    storage_scale_mm, y_scale = storm_mm.max(), least_top_y(storm_mm, dt_h, loop)
    step, trial_h, budget = 0, dt_h, MOST_SUB_STEPS * (len(storm_mm) + 20)
    while step < len(storm_mm) or rise > 0:  # After the rain, go on until the flow has turned.
        rain_mm_h = storm_mm[step] / dt_h if step < len(storm_mm) else 0.0
        left_h = dt_h if step < len(storm_mm) else trial_h
        step += 1
        while left_h > 0:
            budget -= 1
            h = left_h if trial_h >= left_h else left_h / math.ceil(left_h / trial_h)
            new_mm, new_y, storage_error_mm, y_error = sub_step(storage_mm, y, rain_mm_h, h, loop)
            new_rise = rates(new_mm, new_y, loop)[1]
            error = max(storage_error_mm / storage_scale_mm, y_error / y_scale / min(loop.p2, 1.0))
            error, highest_y = error / TOLERANCE, new_y
            if budget < 0 or not math.isfinite(error):
                return np.nan
            if rise > 0 > new_rise and y + h * rise > top_y:
                q_slope, settling = slopes(y, loop)
                turning = max(settling, math.sqrt(max(q_slope, 0.0) / loop.k2))  # In 1/h.
                if h * turning <= 1:
                    highest_y = crest(y, new_y, h * rise, h * new_rise)
                elif rise > turning * TOLERANCE * y:
                    error = max(error, 20.0)  # A cubic cannot follow so sharp a turn. Go closer.
            if error <= 1:
                # Errors pile up in a store that keeps swinging to empty, so that uses up budget.
                budget -= MOST_SUB_STEPS * len(storm_mm) // 2 if new_mm < 0 <= storage_mm else 0
                storage_mm, y, rise = new_mm, max(new_y, 0.0), new_rise
                top_y, left_h = max(top_y, highest_y), left_h - h
                storage_scale_mm, y_scale = max(storage_scale_mm, storage_mm), max(y_scale, y)
            if error > 0.5 or h < dt_h or step > len(storm_mm):  # Otherwise whole steps go on.
                trial_h = h * min(max(0.9 / math.sqrt(math.sqrt(error)), 0.2), 4.0)
    peak_mm_h = top_y ** (1 / loop.p2)
    return peak_mm_h if LOWEST_MM_H < peak_mm_h < HIGHEST_MM_H else np.nan


@compiled(nogil=True)
def peaks_mm_h(storms_mm: Array, dt_h: float, loop: Loop) -> Array:
    result = np.zeros(len(storms_mm))
    for number in range(len(storms_mm)):
        if storms_mm[number].max() > 0:
            result[number] = storm_peak_mm_h(storms_mm[number], dt_h, loop)
    return result
