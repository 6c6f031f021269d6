"""ln x and eˣ from plain arithmetic, good to about seven digits.

A filter spends its time on powers such as q^p. `math.log` and `math.exp` take one number at a
time, while the processor can add, multiply and take square roots of several at once.
"""

import math

from course_lib._base.compiled import compiled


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
