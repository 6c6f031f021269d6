"""A store whose runoff comes late, by a lag that need not be a whole number of steps.

Delaying the rain is the same as delaying the runoff. So the rain waits in a queue, as spells of
steady rain, and a step in which one spell gives way to the next is routed in pieces.
"""

import numpy as np

from course_lib._base.checks import Array
from course_lib._base.compiled import compiled
from course_lib.runoff._stores.solver import Inside, Parameters, route

# Times are counted in steps, and rounded to this. Their sums are then exact, wherever a run is cut.
TICK = 2.0**-32

Queue = tuple[Array, Array]  # When each spell ends, in hours from now, and its rain in mm/h.


@compiled(nogil=True)
def route_late(
    rain_mm: Array, dt_h: float, lag_h: float, parameters: Parameters, queue: Queue, inside: Inside
) -> tuple[Array, Array, Queue, Inside]:
    """The three rows of `route`, with the queue's water counted as storage.

    Then the runoff at the end of each piece, where its peak is, and the queue and the store.
    """
    count, waiting = len(rain_mm), len(queue[0])
    ends = np.rint(np.append(queue[0], lag_h) / dt_h / TICK) * TICK
    ends = np.append(ends[:waiting], ends[waiting] + np.arange(1, count + 1))
    spells_mm_h = np.append(queue[1], rain_mm / dt_h)
    queued_mm = np.sum(queue[1] * np.diff(np.append(0.0, ends[:waiting]))) * dt_h

    most = 2 * count + waiting
    rain_mm_h, lengths_h, steps = np.empty(most), np.empty(most), np.empty(most, dtype=np.int64)
    now, spell, pieces = 0.0, 0, 0
    while now < count:
        while ends[spell] <= now:
            spell += 1
        until = min(ends[spell], int(now) + 1.0)
        rain_mm_h[pieces], lengths_h[pieces] = spells_mm_h[spell], (until - now) * dt_h
        steps[pieces] = int(now)
        now, pieces = until, pieces + 1
    routed, _, inside = route(rain_mm_h[:pieces], lengths_h[:pieces], parameters, inside)

    result = np.zeros((3, count))
    for piece in range(pieces):
        step = steps[piece]
        if piece == 0 or step > steps[piece - 1]:
            queued_mm += rain_mm[step]
        queued_mm -= rain_mm_h[piece] * lengths_h[piece]
        result[0, step] = routed[0, piece]
        result[1, step] = routed[1, piece] + max(queued_mm, 0.0)
        result[2, step] += routed[2, piece]
    later = ends > count
    return result, routed[0], ((ends[later] - count) * dt_h, spells_mm_h[later]), inside
