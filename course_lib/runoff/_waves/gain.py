"""The gain of one kinematic wave element, G(ω) = |∫₀¹ exp(i ω x^p) dx|.

The phase ω is 2π × frequency × the longest travel time.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import roots_jacobi

from course_lib._base.checks import Array

_LARGEST_BY_QUADRATURE = 50


@lru_cache(maxsize=32)
def _nodes(p: float) -> tuple[Array, Array]:
    """With u = x^p, the mean over x becomes an integral with the weight u^(1/p − 1)."""
    nodes, weights = roots_jacobi(40, 0, 1 / p - 1)
    return (nodes + 1) / 2, weights / weights.sum()


def limit_gain(phase: Array, p: float) -> Array:
    """|mean over x from 0 to 1 of exp(i ω x^p)|: eq. 11 for infinitely many pieces."""
    gain = np.ones(phase.shape)
    slow = (phase > 0) & (phase <= _LARGEST_BY_QUADRATURE)
    nodes, weights = _nodes(p)
    # With @, the BLAS library would keep a second core spinning, which slows the browser.
    gain[slow] = np.abs(np.sum(np.exp(1j * np.outer(phase[slow], nodes)) * weights, axis=1))

    # Quick waves cancel everywhere but at the two ends, and integrating by parts gives a series.
    fast, power = phase > _LARGEST_BY_QUADRATURE, 1 / p
    z = 1j * phase[fast]
    term, from_the_foot = 1 / z, 0 * z
    for order in range(1, 15):
        from_the_foot, term = from_the_foot + term, term * (order - power) / z
    gain[fast] = power * np.abs(np.exp(z) * from_the_foot + math.gamma(power) * (-z) ** -power)
    return gain


def piecewise_gain(phase: Array, p: float, pieces: int) -> Array:
    """Eq. 11, corrected, with the element's length and its longest travel time scaled to 1.

    Its double sum is the squared size of one complex sum, which is what is computed here.
    """
    travel = np.linspace(0, 1, pieces + 1) ** p
    half_width, middle = np.diff(travel) / 2, (travel[1:] + travel[:-1]) / 2  # e and f + 1.
    total = np.zeros(phase.shape, dtype=complex)
    for e, f in zip(half_width, middle, strict=True):
        total += np.sinc(phase * e / np.pi) * np.exp(1j * phase * f)
    return np.abs(total) / pieces
