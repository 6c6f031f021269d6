"""A power from plain arithmetic, for kernels that work on many floods at once."""

import math
from typing import Any

import numpy as np

from course_lib._compiled import compiled

single: Any = np.float32
LN_2 = math.log(2)
ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
SINGLE_ROOT_HALF_BITS = int(single(math.sqrt(0.5)).view(np.int32))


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
def single_power(x: float, n: float) -> float:
    """The same to five digits in single precision, of which the processor takes twice as many.

    No result is below 10⁻³⁰, unless it is 0.
    """
    bits = single(x).view(np.int32)
    e = np.int32(np.int32(bits - SINGLE_ROOT_HALF_BITS) >> 23)
    m = np.int32(bits - (e << 23)).view(np.float32)
    t = (m - single(1)) / (m + single(1))
    u = t * t
    log2_m = t * (single(2 / LN_2) + u * (single(2 / 3 / LN_2) + u * single(2 / 5 / LN_2)))
    twos = max(n * (single(e) + log2_m), single(-100))
    whole = np.floor(twos + single(0.5))
    r = (twos - whole) * single(LN_2)
    tail = single(1 / 6) + r * (single(1 / 24) + r * single(1 / 120))
    exp_r = single(1) + r * (single(1) + r * (single(1 / 2) + r * tail))
    two_to_whole = np.int32((np.int32(whole) + 127) << 23).view(np.float32)
    return exp_r * two_to_whole if x > single(0) else single(0)
