"""Hold a flow back by a time that need not be a whole number of steps."""

import numpy as np

from course_lib._base.checks import Array

Queue = tuple[Array, Array]  # The edges of the spells that wait, in hours from now, and their flow.


def steady_queue(flow_m3s: float, lag_h: float) -> Queue:
    return np.array([0.0, lag_h]), np.full((3, 1), flow_m3s)


def delay(flow_m3s: Array, dt_h: float, queue: Queue) -> tuple[Array, Array, Queue]:
    """The three rows of the late flow, the m³ that wait at each step's end, and the new queue."""
    count, waiting = flow_m3s.shape[1], queue[1].shape[1]
    now_h = dt_h * np.arange(count + 1)
    edges_h = np.append(queue[0], queue[0][-1] + now_h[1:])
    spells = np.hstack([queue[1], flow_m3s])
    lengths_h = np.diff(edges_h)
    entered = np.append(0.0, np.cumsum(spells[1] * lengths_h))

    spell = np.clip(np.searchsorted(edges_h, now_h - 1e-9 * dt_h) - 1, 0, len(lengths_h) - 1)
    share = np.clip((now_h - edges_h[spell]) / lengths_h[spell], 0, 1)
    start, mean, end = spells[:, spell]
    # A parabola through the spell's ends, with its mean. A straight line would blunt every peak.
    most = np.abs(end - start) / 6  # With more, it would pass beyond its ends.
    bulge = np.clip(mean - (start + end) / 2, -most, most)
    flows = start + (end - start) * share + 6 * bulge * share * (1 - share)
    rise = np.clip(end - start, -2 * np.abs(mean), 2 * np.abs(mean))
    left = entered[spell] + lengths_h[spell] * share * (mean - rise * (1 - share) / 2)

    late_m3s = np.array([flows[:-1], np.diff(left) / dt_h, flows[1:]])
    waiting_m3 = 3600 * (entered[waiting + 1 :] - left[1:])
    return late_m3s, waiting_m3, (edges_h[spell[-1] :] - now_h[-1], spells[:, spell[-1] :])
