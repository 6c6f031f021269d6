"""Split totals in half, level by level, quickly and reproducibly."""

from functools import lru_cache

import numpy as np
from numba import uint64
from scipy.interpolate import CubicSpline
from scipy.special import betaincinv, expit, logit

from course_lib._base.checks import Array
from course_lib._base.compiled import compiled

# The inverse of the beta distribution is slow, so it is tabulated. It is symmetric, so the lower
# half is enough. It is steep near 0, so the first cell has a table of its own, and so has that
# one's.
CELLS, ZOOMS = 1024, 3
HEIGHTS = logit(np.outer(0.5 / CELLS ** np.arange(ZOOMS), np.arange(1, CELLS + 2) / CELLS))
KNOWN_HEIGHTS = -np.geomspace(0.02, 23, 120) + 0.02  # Both are chances, on logit paper.
LANES = 72  # Storms are made side by side, so that the processor can work on several at once.


@lru_cache(maxsize=256)
def weight_table(alpha: float) -> Array:
    """The shares at evenly spaced chances. A slider needs new tables at every move."""
    # On logit paper the curve is nearly straight, so a spline through a few points gives the rest.
    known = logit(betaincinv(alpha, alpha, expit(KNOWN_HEIGHTS)))
    curve = CubicSpline(
        np.append(KNOWN_HEIGHTS[::-1], -KNOWN_HEIGHTS[1:4]), np.append(known[::-1], -known[1:4])
    )
    return np.hstack([np.zeros((ZOOMS, 1)), expit(curve(HEIGHTS))])


@compiled(inline="always")
def scrambled(counter: np.uint64) -> np.uint64:
    """SplitMix64, a generator whose n-th number can be had directly, on any thread."""
    bits = counter * uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return bits ^ (bits >> uint64(31))


@compiled(_nrt=False, error_model="numpy", fastmath={"contract"})
def draw_shares(
    counter: np.uint64, p: float, table: Array, shares: Array, sides: np.ndarray
) -> None:
    """For each lane, the smaller of the two shares, and which half gets it."""
    scale, rare = CELLS / (0.5 - p) if p < 0.5 else 0.0, False
    for lane in range(LANES):
        # One bit gives the side. The others give a uniform number up to 0.5; below p, the share
        # is 0.
        bits = scrambled(counter + uint64(lane))
        sides[lane] = bits & uint64(1)
        shares[lane] = position = max(np.int64(bits >> uint64(11)) * 2.0**-54 - p, 0.0) * scale
        rare |= (position > 0) & (position < 1)
    for lane in range(LANES):
        position, zoom = shares[lane], 0
        while rare and 0 < position < 1 and zoom < ZOOMS - 1:
            position, zoom = position * CELLS, zoom + 1
        cell = np.int64(position)
        # Unsigned indices spare Numba its test for negative ones.
        low, high = table[uint64(zoom), uint64(cell)], table[uint64(zoom), uint64(cell + 1)]
        shares[lane] = low + (position - cell) * (high - low)


@compiled(nogil=True, error_model="numpy", fastmath={"contract"})
def fill_storms(
    totals_mm: Array, first_number: int, key: np.uint64, p: Array, tables: Array, storms_mm: Array
) -> None:
    """Write one storm a row. A storm's pattern depends only on `key` and on its number."""
    steps = storms_mm.shape[1]
    rain_mm = np.empty((steps, LANES))
    shares, first_is_smaller = np.empty(LANES), np.empty(LANES, dtype=np.bool_)
    for first in range(0, len(totals_mm), LANES):
        lanes = min(LANES, len(totals_mm) - first)
        rain_mm[0, :lanes] = totals_mm[first : first + lanes]
        counter = key + uint64(first_number + first)
        for level in range(len(p)):
            half, table = steps >> (level + 1), tables[level]
            for start in range(0, steps, 2 * half):
                # Each place where a storm is cut has its own stretch of 2^40 random numbers.
                cut = counter + (uint64(start + half) << uint64(40))
                draw_shares(cut, p[level], table, shares, first_is_smaller)
                for lane in range(lanes):
                    smaller_mm = rain_mm[start, lane] * shares[lane]
                    larger_mm = rain_mm[start, lane] - smaller_mm
                    rain_mm[start, lane] = smaller_mm if first_is_smaller[lane] else larger_mm
                    rain_mm[start + half, lane] = (
                        larger_mm if first_is_smaller[lane] else smaller_mm
                    )
        for lane in range(lanes):
            for step in range(steps):
                storms_mm[uint64(first + lane), step] = rain_mm[step, lane]
