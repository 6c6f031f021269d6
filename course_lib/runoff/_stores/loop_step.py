"""One quick sub-step of a two-valued store. With y = q^p2:

    ds/dt = r − q
    dy/dt = (s − k1 q^p1) / k2

The full solver repeats Newton's method at every stage. A Rosenbrock scheme solves one linear pair
of equations instead, and is as stable, however small k2 is. This one is RODAS3 of Sandu and others
(1997): third order, with its own estimate of the error.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numba import uint64

from course_lib._base.checks import Array
from course_lib._base.compiled import compiled
from course_lib.runoff._stores.octaves import (
    Axis,
    cell_of,
    new_axis,
    nodes,
    on_parabola,
    parabolas,
    slope_of_parabola,
)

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
