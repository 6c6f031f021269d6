"""Many rains on one network, side by side. The scheme is that of `solver.py`.

The processor can do one sum on several numbers at once, so every innermost loop runs over the
rains, in single precision, of which it takes twice as many. The rains share their sub-steps, which
the heaviest one sets. Each unit is taken through a whole stretch of time before the next, so that
its depths stay in the processor's cache. Exchanges do not shorten while the channels fill.
"""

import math
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import depth_first_order, shortest_path

from course_lib._checks import Array
from course_lib._compiled import compiled
from course_lib._power import single, single_power
from course_lib.runoff._waves.solver import (
    COURANT,
    EXCHANGE_SHARE,
    HALF,
    ZERO,
    Network,
    cell_step,
    drained_areas,
    foot_flow,
    limited,
    response_time,
    rise_of,
    speed_limit,
)

LANES = 112  # The most rains at a time.
STRETCH = 16  # The exchanges for which a unit keeps the same sub-step.
CELLS = 3  # Of a slope, while a reach has 2. Known beforehand, they go in one loop over the rains.
# The unit in hand, and its flows in each exchange. Fixed sizes show the compiler that the rows do
# not overlap. A flow is a mean and a rise: first of what arrives, and then of what leaves.
UNIT = np.dtype(
    [(name, single, (CELLS, LANES)) for name in ("depth", "flow", "speed")]
    + [(name, single, (LANES,)) for name in ("share", "most", "passed")]
)
FLOWS = np.dtype(
    [(name, single, (STRETCH + 1, LANES)) for name in ("rain", "mean", "rise", "foot")]
)
# Without Numba's counting of references, which would cost more than these short loops.
ON_MANY_AT_ONCE = {"_nrt": False, "error_model": "numpy", "fastmath": True}
Law = tuple[float, float, float, float]  # a, d, α and m


def outflows(
    rains: Array, shares: np.ndarray, dt: float, longest: float, network: Network
) -> np.ndarray:
    """The outflow at each step's end from a dry start, as steps × runs.

    `rains` has the rates as steps × runs, and `shares` their multiples as units × runs, in
    single precision.
    """
    heaviest = network._replace(rain_share=shares.max(axis=1).astype(float))
    response = response_time(heaviest, drained_areas(heaviest), rains.max())
    exchanges = max(math.ceil(dt / min(longest, EXCHANGE_SHARE * response) - 1e-9), 1)

    # In this order a branch is finished before the next begins, so few flows wait to be passed on.
    units = len(network.length)
    below = np.where(network.downstream < 0, units, network.downstream)
    tree = csr_matrix((np.ones(units), (below, np.arange(units))), shape=(units + 1, units + 1))
    order = depth_first_order(tree, units, return_predecessors=False)[:0:-1].astype(np.int64)
    rung = shortest_path(tree, indices=units, unweighted=True).astype(np.int64)  # From the outlet.

    runs, result = rains.shape[1], np.zeros(rains.shape, single)
    depth = np.zeros((units, CELLS, runs), single)
    waiting = np.zeros((rung.max() + 1, 2, STRETCH, runs), single)
    water = _aligned(UNIT), _aligned(FLOWS), depth, waiting, result
    time_loop((rains, shares, dt, exchanges), network, (order, rung), water)
    return result


def _aligned(layout: np.dtype) -> np.ndarray:
    """One empty record that starts at a multiple of 64 bytes, as the processor reads them."""
    space = np.zeros(layout.itemsize + 64, np.uint8)
    return space[-space.ctypes.data % 64 :][: layout.itemsize].view(layout)


@compiled(nogil=True, **ON_MANY_AT_ONCE)
def time_loop(rain: tuple, network: Network, places: tuple, water: tuple) -> None:
    rains, shares, dt, per_step = rain
    length, width, a, d, alpha, m, _, _, _, downstream, cells = network
    # `waiting` has a place for each rung: the flows that are on their way to its next unit.
    (order, rung), (unit_space, flows_space, depth, waiting, result) = places, water
    unit, flows, runs = unit_space[0], flows_space[0], rains.shape[1]
    for first in range(0, len(rains) * per_step, STRETCH):
        exchanges = min(STRETCH, len(rains) * per_step - first)
        for exchange in range(exchanges):
            for run in range(runs):
                flows.rain[exchange, run] = rains[(first + exchange) // per_step, run]
        for number in order:
            arriving, passed_on = waiting[rung[number]], waiting[rung[number] - 1]
            for run in range(runs):
                unit.share[run] = shares[number, run]
            take(arriving[0], flows.mean, 1 / width[number], runs)
            take(arriving[1], flows.rise, 1 / width[number], runs)
            law = single(a[number]), single(d[number]), single(alpha[number]), single(m[number])
            shape = length[number], cells[number], law
            run_unit(unit, flows, depth[number], shape, exchanges, dt / per_step)
            add(flows.mean, passed_on[0], width[number], runs)
            add(flows.rise, passed_on[1], width[number], runs)
            if downstream[number] < 0:
                for done in range(per_step - first % per_step, exchanges + 1, per_step):
                    step = (first + done) // per_step - 1
                    add(flows.foot[done:], result[step : step + 1], width[number], runs)


@compiled(inline="always")
def take(source: Array, target: Array, factor: float, runs: int) -> None:
    """The source is left empty, for the next unit on its rung."""
    for exchange in range(STRETCH):
        for run in range(runs):
            target[exchange, run] = single(factor) * source[exchange, run]
            source[exchange, run] = 0.0


@compiled(inline="always")
def add(source: Array, target: Array, factor: float, runs: int) -> None:
    for exchange in range(len(target)):
        for run in range(runs):
            target[exchange, run] += single(factor) * source[exchange, run]


@compiled(**ON_MANY_AT_ONCE)
def run_unit(
    unit: Any, flows: Any, depth: Array, shape: tuple, exchanges: int, interval: float
) -> None:
    """Take the unit in hand through a stretch. Its flows are per metre of width."""
    (length, cells, law), runs = shape, depth.shape[1]
    for run in range(runs):
        unit.most[run] = 0.0
    for cell in range(CELLS):
        for run in range(runs):
            unit.depth[cell, run] = depth[cell, run]
        for run in range(runs):
            flow, speed = flow_and_speed(unit.depth[cell, run], law, True)
            unit.flow[cell, run], unit.speed[cell, run] = flow, speed

    # A wave gains r for each metre it travels, which bounds the flow and its speed.
    for exchange in range(exchanges):
        for run in range(runs):
            arriving = flows.mean[exchange, run] + HALF * abs(flows.rise[exchange, run])
            inside = max(unit.flow[0, run], unit.flow[1, run], unit.flow[2, run])
            gained = flows.rain[exchange, run] * unit.share[run] * single(length)
            unit.most[run] = max(unit.most[run], max(arriving, inside) + gained)
    most = 0.0
    for run in range(runs):
        most = max(most, unit.most[run])
    fastest = speed_limit(most, law[0], law[1], law[2], law[3])
    sub_steps = int(interval * fastest * cells / (COURANT * length)) + 1
    ticks = exchanges, sub_steps, single(interval / sub_steps), single(length / cells)

    if cells == 2:
        advance(unit, flows, runs, ticks, law, 2, True)
    elif most > law[0] * law[1]:
        advance(unit, flows, runs, ticks, law, CELLS, True)
    else:  # All the water stays in the soil, which spares the powers.
        advance(unit, flows, runs, ticks, law, CELLS, False)
    for cell in range(cells):
        for run in range(runs):
            depth[cell, run] = unit.depth[cell, run]


@compiled(inline="always")
def advance(
    unit: Any, flows: Any, runs: int, ticks: tuple, law: Law, cells: int, is_wet: bool
) -> None:
    exchanges, sub_steps, tick, dx = ticks
    share, tick_per_dx = single(1 / sub_steps), tick / dx
    last, before = cells - 1, cells - 2
    for run in range(runs):
        flows.foot[0, run] = foot_flow(unit.flow[last, run], unit.flow[before, run])
    for exchange in range(exchanges):
        for sub_step in range(sub_steps):
            lateness = single((sub_step + 0.5) / sub_steps - 0.5)
            for run in range(runs):
                rise = flows.rise[exchange, run]
                entering = flows.mean[exchange, run] + rise * lateness
                behind = (unit.flow[0, run] - entering) / HALF + rise * share
                gain = flows.rain[exchange, run] * unit.share[run] * tick
                # Written out, since a loop in here would keep the compiler to one run at a time.
                now = run, gain, tick_per_dx, law, is_wet
                entering, behind = step_cell(unit, 0, False, entering, behind, now)
                entering, behind = step_cell(unit, 1, cells == 2, entering, behind, now)
                if cells == 3:
                    entering, behind = step_cell(unit, 2, True, entering, behind, now)
                unit.passed[run] += entering * share
        for run in range(runs):
            foot = foot_flow(unit.flow[last, run], unit.flow[before, run])
            flows.rise[exchange, run] = rise_of(flows.foot[exchange, run], unit.passed[run], foot)
            flows.mean[exchange, run], unit.passed[run] = unit.passed[run], 0.0
            flows.foot[exchange + 1, run] = foot


@compiled(**ON_MANY_AT_ONCE, forceinline=True)
def step_cell(
    unit: Any, cell: int, is_foot: bool, entering: float, behind: float, now: tuple
) -> tuple[float, float]:
    """One cell's sub-step. Returns the flow that leaves it, and the change of flow ahead of it."""
    run, gain, tick_per_dx, law, is_wet = now
    flow, speed = unit.flow[cell, run], unit.speed[cell, run]
    ahead = behind if is_foot else unit.flow[cell + 1, run] - flow
    held = unit.depth[cell, run] + gain + tick_per_dx * entering
    depth, leaving = cell_step(held, flow, speed, limited(behind, ahead), gain, tick_per_dx)
    unit.depth[cell, run] = depth
    unit.flow[cell, run], unit.speed[cell, run] = flow_and_speed(depth, law, is_wet)
    return leaving, ahead


@compiled(**ON_MANY_AT_ONCE, forceinline=True)
def flow_and_speed(depth: float, law: Law, is_wet: bool) -> tuple[float, float]:
    """As in `solver.py`, but with a power that can be taken of many numbers at once."""
    a, d, alpha, m = law
    surface_velocity = alpha * single_power(depth - d, single(m - 1)) if is_wet else ZERO
    return a * depth + surface_velocity * max(depth - d, ZERO), a + m * surface_velocity
