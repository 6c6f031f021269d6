"""Tables whose cells widen as the value grows, with a parabola in each cell.

A power such as q^p bends sharply near 0 and gently far from it. So each octave, from one power of
2 to the next, gets the same number of cells. A float is stored as m × 2^e, with e first and then
the digits of m. Its leading bits therefore number these cells, and no logarithm is needed.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import uint64

from course_lib._base.checks import Array
from course_lib._base.compiled import compiled

# A parabola through a cell's ends and middle is furthest off near these shares of the cell.
WORST_PLACES = (0.21, 0.79)


class Axis(NamedTuple):
    offset: float  # Added to each value, so that the cells start at 0, all equally narrow.
    spare_bits: np.uint64  # Those of a float that only tell places within a cell apart.
    first_cell: np.uint64
    top: float


def new_axis(small: float, top: float, cells_an_octave: float) -> Axis:
    """Cells from 0 to `top`, which begin to widen at about `small`."""
    offset = 2.0 ** math.floor(math.log2(small))
    spare_bits = np.uint64(52 - math.ceil(math.log2(cells_an_octave)))
    return Axis(offset, spare_bits, np.float64(offset).view(np.uint64) >> spare_bits, float(top))


@compiled(inline="always")
def cell_of(value: float, axis: Axis) -> np.uint64:
    """For a value from 0 to the axis's top. Any other would be read from outside the table."""
    bits = np.float64(value + axis.offset).view(np.uint64)
    return uint64(bits >> axis.spare_bits) - axis.first_cell


@compiled(inline="always")
def on_parabola(table: Array, at: np.uint64, value: float) -> float:
    """Unsigned indices spare Numba its test for negative ones."""
    return table[at] + value * (table[at + uint64(1)] + value * table[at + uint64(2)])


@compiled(inline="always")
def slope_of_parabola(table: Array, at: np.uint64, value: float) -> float:
    return table[at + uint64(1)] + 2 * value * table[at + uint64(2)]


def places(axis: Axis, share: float) -> Array:
    """The value at this share of each cell's width."""
    last_cell = np.float64(axis.top + axis.offset).view(np.uint64) >> axis.spare_bits
    cells = np.arange(int(axis.first_cell), int(last_cell) + 2).astype(np.uint64)
    edges = (cells << axis.spare_bits).view(np.float64) - axis.offset
    return edges[:-1] + share * np.diff(edges)


def nodes(axis: Axis) -> Array:
    """The cells' edges and middles, in order."""
    return np.append(np.transpose([places(axis, 0), places(axis, 0.5)]), places(axis, 1)[-1])


def parabolas(axis: Axis, values: Array) -> Array:
    """c₀, c₁ and c₂ of c₀ + c₁ x + c₂ x² in each cell, from values at the axis's `nodes`.

    The nodes run along the last dimension. It becomes two: the cells, and the three numbers.
    """
    left, middle = places(axis, 0), places(axis, 0.5)
    slopes = np.diff(values) / np.diff(nodes(axis))
    c2 = (slopes[..., 1::2] - slopes[..., ::2]) / (2 * (middle - left))
    c1 = slopes[..., ::2] - c2 * (left + middle)
    return np.stack([values[..., :-1:2] - left * (c1 + c2 * left), c1, c2], axis=-1)
