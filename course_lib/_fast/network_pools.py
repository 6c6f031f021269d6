"""Many floods through one store with free outlets, by SIMD.

    dV/dt = I − O(V)

A flood's step must wait for the one before it, but not for another flood's. So each innermost loop
runs across the floods, and the processor takes several in one instruction (SIMD). The steps are the
classical Runge–Kutta ones (RK4). Any units will do in which a volume is a flow times a time.

`route` must equal `channel._reservoir_solver.route` without gates, which
`test_random_rivers_give_the_peaks_of_simulate` in `tests/fast/test_network_peaks.py` checks.
"""

import math

import numpy as np

from course_lib._base.checks import Array
from course_lib._base.compiled import compiled
from course_lib._fast.powers import power

# A test for division by zero would stop SIMD. "contract" allows fused multiply-adds.
FOR_SIMD = {"error_model": "numpy", "fastmath": {"contract"}}


@compiled(_nrt=False, **FOR_SIMD)  # It makes no arrays, so it need not count references.
def release(volumes: Array, table: Array, outlets: Array, levels: Array, outflows: Array) -> None:
    """Fill in `outflows`, by way of `levels`. The rest is as in `_reservoir_solver.release`."""
    if table.shape[1] == 2 and len(outlets) == 1:  # Every basin and reach, so it gets one loop.
        slope = (table[0, 1] - table[0, 0]) / (table[1, 1] - table[1, 0])
        c, bottom, n = (
            outlets[0, 0],
            table[0, 0] - slope * table[1, 0] - outlets[0, 1],
            outlets[0, 2],
        )
        for flood in range(len(volumes)):
            outflows[flood] = c * power(bottom + slope * volumes[flood], n)
        return
    for row in range(table.shape[1] - 1):
        level, volume = table[0, row], table[1, row]
        slope = (table[0, row + 1] - level) / (table[1, row + 1] - volume)
        for flood in range(len(volumes)):
            above = volumes[flood] - volume
            levels[flood] = level + slope * above if (above > 0) | (row == 0) else levels[flood]
    outflows[:] = 0.0
    for row in range(len(outlets)):
        c, sill, n = outlets[row, 0], outlets[row, 1], outlets[row, 2]
        for flood in range(len(volumes)):
            outflows[flood] += c * power(levels[flood] - sill, n)


@compiled(inline="always")
def parabola(share: float, start: float, mean: float, end: float) -> float:
    """The flow at a share of the way through a step."""
    return start + share * (end - start) + share * (1 - share) * (6 * mean - 3 * (start + end))


@compiled(nogil=True, **FOR_SIMD)
def route(
    starts: Array,
    means: Array,
    ends: Array,
    lengths: Array,
    sub_steps: int,
    first_volume: float,
    dead_volume: float,
    table: Array,
    outlets: Array,
) -> tuple[Array, Array, Array]:
    """Route an inflow whose three rows are each steps × floods. Nothing drains `dead_volume`.

    Returns the three rows of outflow, and each flood's largest volume and error in the outflow.
    """
    count, floods = means.shape
    outflow = np.empty((3, count, floods))
    volumes, trial, levels = np.full(floods, first_volume), np.empty(floods), np.empty(floods)
    largest, error, passed = np.zeros(floods), np.zeros(floods), np.empty(floods)
    o1, o2, o3, o4 = np.empty(floods), np.empty(floods), np.empty(floods), np.empty(floods)
    least = min(first_volume, dead_volume)
    release(volumes, table, outlets, levels, o1)
    for step in range(count):
        start, mean, end, h = starts[step], means[step], ends[step], lengths[step] / sub_steps
        for f in range(floods):
            outflow[0, step, f], passed[f] = o1[f], 0.0
        for sub_step in range(sub_steps):
            begin, finish = sub_step / sub_steps, (sub_step + 1) / sub_steps
            middle = (begin + finish) / 2
            for f in range(floods):
                trial[f] = volumes[f] + h / 2 * (parabola(begin, start[f], mean[f], end[f]) - o1[f])
            release(trial, table, outlets, levels, o2)
            for f in range(floods):
                inflow = parabola(middle, start[f], mean[f], end[f])
                trial[f] = volumes[f] + h / 2 * (inflow - o2[f])
            release(trial, table, outlets, levels, o3)
            for f in range(floods):
                trial[f] = volumes[f] + h * (parabola(middle, start[f], mean[f], end[f]) - o3[f])
            release(trial, table, outlets, levels, o4)
            for f in range(floods):
                inflow = parabola(begin, start[f], mean[f], end[f])
                inflow += 4 * parabola(middle, start[f], mean[f], end[f])
                inflow += parabola(finish, start[f], mean[f], end[f])
                released = o1[f] + 2 * o2[f] + 2 * o3[f] + o4[f]
                volumes[f] += h / 6 * (inflow - released)
                passed[f] += released
            release(volumes, table, outlets, levels, o1)
            for f in range(floods):
                # With the new o1 in place of o4, the step would be of third order. The gap between
                # the two is the error. It says nothing if the step let out more than there was.
                gap = abs(o4[f] - o1[f]) / 6 if volumes[f] >= least else math.inf
                error[f] = max(error[f], gap)
        for f in range(floods):
            outflow[1, step, f], outflow[2, step, f] = passed[f] / (6 * sub_steps), o1[f]
            largest[f] = max(largest[f], volumes[f])
    return outflow, largest, error
