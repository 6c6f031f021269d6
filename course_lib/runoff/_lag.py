"""A lag that need not be a whole number of steps. Every model and reach that has one uses this.

What comes in waits in a queue, as spells of steady flow, and each spell ends `lag` later than its
step did. A step in which one spell gives way to the next is cut into pieces there, so nothing is
interpolated. With a lag of 1.25 steps:

    steps     0           1           2           3
    spells    |      0       |     1     |     2     ...     (0 is what waited at the start)
    pieces    |           |  |        |  |        |
"""

import numpy as np

from course_lib._base.checks import Array
from course_lib._base.compiled import compiled

# Times are counted in steps, and rounded to this. Their sums are then exact, wherever a run is cut.
_TICK = 2.0**-32


@compiled()
def in_steps(hours: float, dt_h: float) -> float:
    """A lag of 0.3 h is 3 steps of 0.1 h, where plain division gives 2.9999999999999996."""
    return np.rint(hours / dt_h / _TICK) * _TICK


@compiled()
def cut_into_pieces(spell_ends: Array, count: int) -> tuple[np.ndarray, np.ndarray, Array]:
    """Cut `count` steps wherever a spell ends. Returns each piece's step, spell and length.

    Times and lengths are in steps. The last spell must reach to the end of the last step.
    """
    most = count + len(spell_ends)
    steps, spells, lengths = np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most)
    now, spell, piece = 0.0, 0, 0
    while now < count:
        while spell_ends[spell] <= now:
            spell += 1
        until = min(spell_ends[spell], int(now) + 1.0)
        steps[piece], spells[piece], lengths[piece] = int(now), spell, until - now
        now, piece = until, piece + 1
    return steps[:piece], spells[:piece], lengths[:piece]
