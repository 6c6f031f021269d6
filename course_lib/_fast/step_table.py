"""What one step of steady rain does to the store s = k q^p, as a table.

Rain r would in the end hold the storage at s_r = k r^p. With x = s / s_r and τ = t r / s_r,

    dx/dτ = 1 − x^(1/p)

has neither k nor r in it. So every step is a piece of one of two curves: the one that fills
towards x = 1, or the one that drains towards it. Both are integrated once.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.special import expit, logit

from course_lib._base.checks import Array
from course_lib._fast.octaves import WORST_PLACES, Axis, new_axis, nodes, parabolas, places

REACH_MM = 4096  # A storm with more rain than this is solved in full.
TOLERANCE = 5e-4  # So is one whose peak may be further off than this share.
SMALLEST_STORM_MM = 1  # A table that cannot be trusted with it is made again, finer.


class StepTable(NamedTuple):
    storage_axis: Axis
    rain_axis: Axis
    # For each cell of rain and then of storage, 9 numbers: the storage after the step is a
    # parabola in the storage before it, whose c₀, c₁ and c₂ are parabolas in the rain.
    storage_mm: Array
    runoff_mm_h: Array  # For each cell of storage, the parabola of q.


def _along(pace: Callable[[Array], Array], low: float, high: float) -> Callable[..., Array]:
    """A function that moves w on by a time τ, where dτ/dw is `pace`. It stops at either end."""
    w, width = np.linspace(low, high, 2000, retstep=True)
    paces = pace(w)
    simpson = width / 6 * (paces[:-1] + 4 * pace(w[1:] - width / 2) + paces[1:])
    times = np.append(0, simpson.cumsum())
    time_at, w_at = CubicHermiteSpline(w, times, paces), CubicHermiteSpline(times, w, 1 / paces)
    return lambda start, time: w_at((time_at(start.clip(low, high)) + time).clip(0, times[-1]))


def exact_step(k: float, p: float, dt_h: float) -> Callable[[Array, Array], Array]:
    """A function from rains and storages (mm) to the storage after each pair, a row a rain."""
    # The curves are followed in w = ln(x / (1 − x)) and w = ln(x − 1), which spread out their ends.
    fill = _along(lambda w: expit(w) * expit(-w) / -np.expm1(-np.logaddexp(0, -w) / p), -45, 25)
    drain = _along(lambda w: np.exp(w) / np.expm1(np.logaddexp(0, w) / p), -25, 21 * p)

    def after_mm(rains_mm: Array, storages_mm: Array) -> Array:
        wet_mm = rains_mm[rains_mm > 0, None]
        steady_mm = k * (wet_mm / dt_h) ** p
        x, time = np.broadcast_arrays(storages_mm / steady_mm, wet_mm / steady_mm)
        below, above, new_x = x < 1, x > 1, x.copy()
        new_x[below] = expit(fill(logit(x[below]), time[below]))
        new_x[above] = 1 + np.exp(drain(np.log(x[above] - 1), -time[above]))
        result_mm = np.empty((len(rains_mm), len(storages_mm)))
        result_mm[rains_mm > 0] = new_x * steady_mm
        result_mm[rains_mm == 0] = _after_a_dry_step_mm(storages_mm, k, p, dt_h)
        return result_mm

    return after_mm


def _after_a_dry_step_mm(storages_mm: Array, k: float, p: float, dt_h: float) -> Array:
    """The recession's closed form. With p above 1, a store runs dry in a finite time."""
    # The share that would be lost if the first rate held.
    share_lost = dt_h * (storages_mm / k) ** (1 / p) / storages_mm.clip(1e-300)
    if p == 1:
        return storages_mm * np.exp(-share_lost)
    with np.errstate(divide="ignore"):
        return storages_mm * np.exp(np.log1p(((1 - p) / p * share_lost).clip(-1)) * p / (p - 1))


@lru_cache(maxsize=8)
def tabulate(k: float, p: float, dt_h: float, steps: int) -> tuple[StepTable, float, float]:
    """The table, and the lowest peaks (mm/h) that its storages and its runoffs are good for."""
    after_mm = exact_step(k, p, dt_h)
    # Where next to nothing runs off, a step only adds its rain, and even cells are enough.
    small_mm = min(SMALLEST_STORM_MM / 2, k * (0.003 / max(dt_h, 1)) ** p / 4)
    small_rain_mm = min(SMALLEST_STORM_MM / 2, max(small_mm, dt_h * (small_mm / k) ** (1 / p)))
    top_mm = min(REACH_MM, k * (REACH_MM / dt_h) ** p)
    modest_mm_h = min((SMALLEST_STORM_MM / k) ** (1 / p), SMALLEST_STORM_MM / (steps * dt_h))
    for fineness in (1, 2):
        cells = fineness * max(2.7 / p, 4)  # The smaller p is, the more sharply q bends.
        storage_axis = new_axis(small_mm / fineness**4, top_mm, cells)
        rain_axis = new_axis(small_rain_mm / fineness**4, REACH_MM, cells)
        by_storage = parabolas(storage_axis, after_mm(nodes(rain_axis), nodes(storage_axis)))
        by_both = parabolas(rain_axis, np.moveaxis(by_storage, 0, -1))
        table = StepTable(
            storage_axis,
            rain_axis,
            np.moveaxis(by_both, 2, 0).ravel(),
            parabolas(storage_axis, (nodes(storage_axis) / k) ** (1 / p)).ravel(),
        )
        lowest_mm_h = (_lowest_trusted_mm(table, after_mm, p, steps) / k) ** (1 / p)
        if lowest_mm_h <= modest_mm_h:
            break
    return table, lowest_mm_h, _lowest_trusted_mm_h(table, k, p)


def _lowest_trusted_mm(
    table: StepTable, after_mm: Callable[[Array, Array], Array], p: float, steps: int
) -> float:
    """Test every cell where it is furthest off. A cell that fails rules out the peaks it spoils."""
    rain_mm = places(table.rain_axis, WORST_PLACES[0])[:, None, None]
    by_rain = table.storage_mm.reshape(len(rain_mm), -1, 3, 3).transpose(3, 0, 1, 2)
    c0, c1, c2 = (by_rain[0] + rain_mm * (by_rain[1] + rain_mm * by_rain[2])).transpose(2, 0, 1)
    before_mm = np.array([places(table.storage_axis, share) for share in WORST_PLACES])[:, None]
    true_mm = np.array([after_mm(rain_mm.ravel(), each.ravel()) for each in before_mm])
    # An old error drains away with the water, so errors pile up only for so many steps.
    share_drained = np.maximum(1 - (c1 + 2 * c2 * before_mm), 1 / steps)
    error_mm = np.abs(c0 + before_mm * (c1 + before_mm * c2) - true_mm) / share_drained
    needed_mm = error_mm / (TOLERANCE * p)  # The relative error of q is 1/p times that of s.
    return needed_mm[needed_mm > np.maximum(before_mm, true_mm)].max(initial=0)


def _lowest_trusted_mm_h(table: StepTable, k: float, p: float) -> float:
    held_mm = np.array([places(table.storage_axis, share) for share in WORST_PLACES])
    true_mm_h, (c0, c1, c2) = (held_mm / k) ** (1 / p), table.runoff_mm_h.reshape(-1, 3).T
    needed_mm_h = np.abs(c0 + held_mm * (c1 + held_mm * c2) - true_mm_h) / TOLERANCE
    return needed_mm_h[needed_mm_h > true_mm_h].max(initial=0)
