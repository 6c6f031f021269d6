"""Powers from plain arithmetic. `x ** n` takes one number at a time, while these allow SIMD.

Each must equal `**`, `math.log` or `math.exp` to the digits that it states. They differ in their
precision, because each kernel takes the quickest that is good enough for it.
"""

import math
from typing import Any

import numpy as np

from course_lib._base.compiled import compiled

single: Any = np.float32
LN_2 = math.log(2)
ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
SINGLE_ROOT_HALF_BITS = int(single(math.sqrt(0.5)).view(np.int32))

# Less 0.065, which centres the errors of the guess below.
SINGLE_CUBE_ROOT_BITS = (4 / 3 * 127 - 0.065) * 2**23


@compiled(inline="always")
def power(x: float, n: float) -> float:
    """xⁿ to eight digits, and 0 unless x is above 0. `x ** n` takes only one number at a time.

    A float is stored as m × 2^e, with e from its 52nd bit up. That leaves two short series.
    """
    bits = np.float64(x).view(np.int64)
    e = (bits - ROOT_HALF_BITS) >> 52
    m = np.int64(bits - (e << 52)).view(np.float64)  # From √½ to √2.
    t = (m - 1) / (m + 1)
    u = t * t
    ln_m = 2 * t * (1 + u * (1 / 3 + u * (1 / 5 + u * (1 / 7 + u * (1 / 9)))))
    twos = min(max(n * (np.int32(e) + ln_m * (1 / LN_2)), -1000.0), 1000.0)  # xⁿ = 2^twos
    whole = np.floor(twos + 0.5)
    r = (twos - whole) * LN_2
    tail = 1 / 24 + r * (1 / 120 + r * (1 / 720 + r * (1 / 5040)))
    exp_r = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * tail)))
    two_to_whole = np.int64((np.int32(whole) + 1023) << 52).view(np.float64)
    return float(exp_r * two_to_whole) if x > 0 else 0.0


@compiled(inline="always")
def single_log2(x: float) -> float:
    """log₂ x to five decimals, and −127 for 0. Of single floats, the processor takes twice as many.

    This polynomial and that of `single_exp2` were fitted for the smallest worst error.
    """
    bits = single(x).view(np.int32)
    e = np.int32(np.int32(bits - SINGLE_ROOT_HALF_BITS) >> 23)
    t = np.int32(bits - (e << 23)).view(np.float32) - single(1)  # m − 1
    tail = single(0.479348) + t * (single(-0.36749) + t * (single(0.322155) - t * single(0.206592)))
    return single(e) + t * (single(1.4427135) + t * (single(-0.7211319) + t * tail))


@compiled(inline="always")
def single_exp2(twos: float) -> np.float32:
    """2^twos to five digits, for `twos` up to 127. No result is below 2⁻¹⁰⁰."""
    twos = max(twos, single(-100))
    whole = np.rint(twos)
    r = twos - whole
    tail = single(0.240241) + r * (single(0.0559064) + r * single(0.0095829))
    two_to_r = single(1) + r * (single(0.6931242) + r * tail)
    return np.int32(single(two_to_r).view(np.int32) + (np.int32(whole) << 23)).view(np.float32)


@compiled(inline="always")
def single_two_thirds(x: float) -> float:
    """x^(2/3) to five digits, for Manning's law. It takes a third of the sums of another power.

    A float's bits, read as a whole number, rise nearly as its logarithm does. So a third of them
    gives a guess at x^(−1/3), and the series of (1 − miss)^(−1/3) corrects it.
    """
    bits = single(SINGLE_CUBE_ROOT_BITS) - single(single(x).view(np.int32)) * single(1 / 3)
    guess = np.int32(bits).view(np.float32)
    miss = single(1) - x * guess * (guess * guess)
    tail = single(2 / 9) + miss * single(14 / 81)
    return x * guess * (single(1) + miss * (single(1 / 3) + miss * tail))


@compiled(inline="always")
def log(x: float) -> float:
    """For x from 10⁻⁶ to 10⁶. As Briggs did: square roots bring x near 1, then a series."""
    root = math.sqrt(math.sqrt(math.sqrt(math.sqrt(x))))
    t = (root - 1) / (root + 1)
    u = t * t
    tail = 1 / 9 + u * (1 / 11 + u * (1 / 13 + u * (1 / 15)))
    return 32 * t * (1 + u * (1 / 3 + u * (1 / 5 + u * (1 / 7 + u * tail))))


@compiled(inline="always")
def exp(x: float) -> float:
    """For x up to 40. The series for x / 128, squared seven times. Below −40 it is as good as 0."""
    u = max(x, -40.0) * (1 / 128)
    y = 1 + u * (1 + u * (1 / 2 + u * (1 / 6 + u * (1 / 24 + u * (1 / 120 + u * (1 / 720))))))
    for _ in range(7):
        y *= y
    return y
