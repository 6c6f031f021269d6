"""The cascade's loop of splits, made quick. The plain loop is in the docstring of `Cascade`.

Each split does three things:

1. `random_bits` gives a uniform number u below ½, and a coin for which half gets less.
2. `draw_shares` turns u into the smaller share: 0 if u ≤ p, or else B⁻¹((u − p) / (1 − 2p)).
3. `fill_storms` gives one half that share of the rain, and the other half the rest.

B is the cumulative beta distribution with both shapes α. It is symmetric, so a u below ½ and a coin
do the work of one number y from 0 to 1: y is u if the first half gets less, and else 1 − u.

For speed, B⁻¹ is read from a table, and the innermost loops run over storms, so that the processor
works on several in one instruction (SIMD). A storm's place in such a batch is its lane.

The first half's share must equal `Cascade.weight(y)`, but for the table's straight lines.
`test_the_kernel_equals_a_plain_loop_on_weight` in tests/rainfall/test_cascade.py holds it to that.
"""

from functools import lru_cache

import numpy as np
from numba import uint64
from scipy.interpolate import CubicSpline
from scipy.special import betaincinv, expit, logit

from course_lib._base.checks import Array
from course_lib._base.compiled import compiled

# Storms in a batch: a multiple of 8, the most floats that a SIMD instruction takes. Otherwise it is
# a choice: more share the loops' overhead, and fewer keep the batch in the processor's cache.
LANES = 72
# The table's cells, and its rows. B⁻¹ is steep near 0, so each row's first cell is cut into as
# many cells again in the next row. Three rows reach a chance of 5 × 10⁻¹⁰, and take 25 kB.
CELLS, ZOOMS = 1024, 3
# Chances on logit paper, ln(F / (1 − F)): those of the table, and the few at which B⁻¹ is solved.
# These reach −23, just beyond the table's smallest, and crowd towards ½.
HEIGHTS = logit(np.outer(0.5 / CELLS ** np.arange(ZOOMS), np.arange(1, CELLS + 2) / CELLS))
KNOWN_HEIGHTS = -np.geomspace(0.02, 23, 120) + 0.02


# `nogil` lets threads run at once, `error_model` drops the test for division by zero, and
# "contract" lets a × b + c be one instruction.
@compiled(nogil=True, error_model="numpy", fastmath={"contract"})
def fill_storms(
    totals_mm: Array, first_number: int, key: np.uint64, p: Array, tables: Array, storms_mm: Array
) -> None:
    """Write one storm a row. A storm's pattern depends only on `key` and on its number.

    `p` and `tables` have an entry a level. An interval's rain is kept in its first step, so a split
    at `start` leaves one half there, and puts the other at `start + half`.
    """
    steps = storms_mm.shape[1]
    rain_mm = np.empty((steps, LANES))
    shares, first_is_smaller = np.empty(LANES), np.empty(LANES, dtype=np.bool_)
    for first in range(0, len(totals_mm), LANES):  # A batch of storms.
        lanes = min(LANES, len(totals_mm) - first)
        rain_mm[0, :lanes] = totals_mm[first : first + lanes]
        counter = key + uint64(first_number + first)
        for level in range(len(p)):
            half, table = steps >> (level + 1), tables[level]  # steps / 2, steps / 4, … 1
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


# `_nrt=False` drops Numba's counting of references, which would cost more than these short loops.
@compiled(_nrt=False, error_model="numpy", fastmath={"contract"})
def draw_shares(
    counter: np.uint64, p: float, table: Array, shares: Array, first_is_smaller: np.ndarray
) -> None:
    """For each lane, the smaller of the two shares, and which half gets it."""
    scale = CELLS / (0.5 - p) if p < 0.5 else 0.0  # From u − p to a position in the table.
    any_in_first_cell = False
    for lane in range(LANES):
        bits = random_bits(counter + uint64(lane))
        first_is_smaller[lane] = bits & uint64(1)  # The last bit is the coin.
        uniform = np.int64(bits >> uint64(11)) * 2.0**-54  # The first 53 give u, from 0 to ½.
        shares[lane] = position = max(uniform - p, 0.0) * scale
        any_in_first_cell |= (position > 0) & (position < 1)
    # Read the share at each position. Few batches need a finer row, so most skip the `while`.
    for lane in range(LANES):
        position, zoom = shares[lane], 0
        while any_in_first_cell and 0 < position < 1 and zoom < ZOOMS - 1:
            position, zoom = position * CELLS, zoom + 1
        cell = np.int64(position)
        # Unsigned indices spare Numba its test for negative ones.
        low, high = table[uint64(zoom), uint64(cell)], table[uint64(zoom), uint64(cell + 1)]
        shares[lane] = low + (position - cell) * (high - low)


@compiled(inline="always")
def random_bits(counter: np.uint64) -> np.uint64:
    """64 random bits by SplitMix64, whose constants these are.

    It is a counter-based generator: its n-th number can be had directly, on any thread.
    """
    bits = counter * uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return bits ^ (bits >> uint64(31))


@lru_cache(maxsize=256)
def weight_table(alpha: float) -> Array:
    """B⁻¹ as zooms × cells: entry (z, j) is the share at the chance ½ j / CELLS^(z + 1).

    A slider needs new tables at every move, and SciPy's `betaincinv` is too slow for every entry.
    """
    # On logit paper the curve is nearly straight, so a spline through a few points gives the rest.
    known = logit(betaincinv(alpha, alpha, expit(KNOWN_HEIGHTS)))
    curve = CubicSpline(
        np.append(KNOWN_HEIGHTS[::-1], -KNOWN_HEIGHTS[1:4]), np.append(known[::-1], -known[1:4])
    )
    return np.hstack([np.zeros((ZOOMS, 1)), expit(curve(HEIGHTS))])
