"""Many rains on one network at once, in SIMD lanes and float32.

`runoff_of_many` must equal `simulate` of each rain, whose scheme is in runoff/_kinematic_solver.py.
tests/fast/test_many_rains.py holds it to that, within 0.5% of the mean flow as a root mean square.

With SIMD the processor does one sum on several numbers at once, and on twice as many in float32.
So every innermost loop runs over the rains. They share their sub-steps, which the heaviest one
sets. Each unit is taken through a whole stretch of time before the next, so that its depths stay
in the processor's cache. Exchanges do not shorten while the channels fill.
"""

import math
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import depth_first_order, shortest_path

from course_lib._base.checks import Array
from course_lib._base.compiled import compiled
from course_lib._base.threads import on_threads
from course_lib._fast.powers import single, single_exp2, single_log2, single_two_thirds
from course_lib.runoff._kinematic_run import (
    LONGEST_EXCHANGE_S,
    M_S_PER_MM_H,
    Distributed,
    check_rain,
    network_of,
    run_network,
)
from course_lib.runoff._kinematic_solver import (
    COURANT,
    EXCHANGE_SHARE,
    Network,
    drained_areas,
    response_time,
    speed_limit,
)

LANES = 48  # The most rains at a time. With more, light ones would wait for heavy ones.
# The exchanges for which a unit keeps one sub-step. More would spare loading the unit, but hold it
# for longer to the sub-step of its heaviest moment.
STRETCH = 16
CELLS = 3  # Of a slope, while a reach has 2. Known beforehand, they go in one loop over the rains.
# The unit in hand. Fixed sizes show the compiler that the rows do not overlap.
UNIT = np.dtype(
    [(name, single, (CELLS, LANES)) for name in ("depth", "log2", "flow", "speed")]
    + [(name, single, (LANES,)) for name in ("share", "heaviest", "most", "passed", "foot")]
)
# In each exchange, the rain and the flow at that unit's foot. Inside UNIT, these would keep the
# compiler to one run at a time.
HISTORY = np.dtype([(name, single, (STRETCH, LANES)) for name in ("rain", "foot")])
# What is on its way to a unit in each exchange: the mean flow, and its rise from start to end.
FLOWS = np.dtype([(name, single, (STRETCH, LANES)) for name in ("mean", "rise")])
# Without Numba's counting of references, which would cost more than these short loops.
ON_MANY_AT_ONCE = {"_nrt": False, "error_model": "numpy", "fastmath": True}
# Plain 0.0 and 0.5 would turn float32 into float64.
ZERO, HALF = single(0), single(0.5)
Law = tuple[float, float, float, float]  # a, d, α and m


def runoff_of_many(
    model: Distributed,
    storms_mm: Array,
    dt_h: float,
    patterns: np.ndarray | None = None,
    progress: bool = False,
    is_threaded: bool = True,
) -> Array:
    """The runoff in mm/h, with a row a storm.

    `patterns` has a row a storm too, which multiplies the rain on each slope unit.
    """
    network = network_of(model)
    if patterns is None:
        patterns = np.ones((len(storms_mm), 1))
    dt_s = check_rain(storms_mm.max(axis=1) * patterns.max(axis=1), dt_h)[1]
    area_m2 = np.sum(network.length * network.width, where=network.is_slope)

    def shares_of(storms: np.ndarray) -> np.ndarray:
        shares = np.zeros((len(network.length), len(storms)), np.float32)
        shares[network.is_slope] = patterns[storms].T
        return shares

    def one_by_one(group: np.ndarray) -> Array:
        networks = (network._replace(rain_share=each.astype(float)) for each in shares_of(group).T)
        runs = zip(networks, storms_mm[group], strict=True)
        return np.array([run_network(*run, dt_h, None)[0].runoff_mm_h for run in runs])

    def together(group: np.ndarray) -> Array:
        padded = np.resize(group, len(group) + -len(group) % _numbers_at_once())
        rains_m_s = np.ascontiguousarray(storms_mm[padded].T) / dt_h * M_S_PER_MM_H
        flows_m3s = outflows(rains_m_s, shares_of(padded), dt_s, LONGEST_EXCHANGE_S, network)
        return flows_m3s.T[: len(group)].astype(float) / area_m2 / M_S_PER_MM_H

    run_group = together if np.all(network.cells[network.is_slope] == CELLS) else one_by_one
    # Like goes with like, since a group's heaviest rain sets its sub-steps.
    order = np.argsort(storms_mm.mean(axis=1) * patterns.mean(axis=1), kind="stable")
    groups = np.split(order, range(LANES, len(order), LANES))
    result = np.empty(storms_mm.shape)
    found = on_threads(run_group, groups, progress) if is_threaded else map(run_group, groups)
    result[order] = np.concatenate(list(found))
    return result


def _numbers_at_once() -> int:
    """The float32 lanes of a SIMD register. A group that does not fill them takes longer."""
    from llvmlite.binding import get_host_cpu_features

    try:
        return 16 if get_host_cpu_features().get("avx512f") else 8
    except RuntimeError:  # Some systems do not tell.
        return 8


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
    water = _aligned(UNIT, 1), _aligned(HISTORY, 1), _aligned(FLOWS, rung.max() + 1), depth, result
    time_loop((rains, shares, dt, exchanges), network, (order, rung), water)
    return result


def _aligned(layout: np.dtype, count: int) -> np.ndarray:
    """Empty records that start at a multiple of 64 bytes, as the processor reads them."""
    space = np.zeros(count * layout.itemsize + 64, np.uint8)
    return space[-space.ctypes.data % 64 :][: count * layout.itemsize].view(layout)


@compiled(nogil=True, **ON_MANY_AT_ONCE)
def time_loop(rain: tuple, network: Network, places: tuple, water: tuple) -> None:
    rains, shares, dt, per_step = rain
    length, width, a, d, alpha, m, _, _, _, downstream, cells = network
    # `waiting` has a place for each rung: the flows that are on their way to its next unit.
    (order, rung), (unit_space, history_space, waiting, depth, result) = places, water
    unit, history, runs = unit_space[0], history_space[0], rains.shape[1]
    for first in range(0, len(rains) * per_step, STRETCH):
        exchanges = min(STRETCH, len(rains) * per_step - first)
        for run in range(runs):
            unit.heaviest[run] = 0.0
            for exchange in range(exchanges):
                history.rain[exchange, run] = rains[(first + exchange) // per_step, run]
                unit.heaviest[run] = max(unit.heaviest[run], history.rain[exchange, run])
        for number in order:
            for run in range(runs):
                unit.share[run] = shares[number, run]
            law = single(a[number]), single(d[number]), single(alpha[number]), single(m[number])
            shape = length[number], single(width[number]), cells[number], law
            flows = waiting[rung[number]], waiting[rung[number] - 1], history
            run_unit(unit, flows, depth[number], shape, exchanges, dt / per_step)
            if downstream[number] < 0:
                for done in range(per_step - first % per_step, exchanges + 1, per_step):
                    step = (first + done) // per_step - 1
                    for run in range(runs):
                        result[step, run] += single(width[number]) * history.foot[done - 1, run]


@compiled(**ON_MANY_AT_ONCE)
def run_unit(
    unit: Any, flows: tuple, depth: Array, shape: tuple, exchanges: int, interval: float
) -> None:
    """Take the unit in hand through a stretch. Its own flows are per metre of width."""
    (length, width, cells, law), runs, arriving = shape, depth.shape[1], flows[0]
    for cell in range(CELLS):
        for run in range(runs):
            unit.depth[cell, run] = depth[cell, run]
    find_flows(unit, CELLS, runs, law)

    # A wave gains r for each metre it travels, which bounds the flow and its speed.
    most = ZERO
    for run in range(runs):
        highest = max(unit.flow[0, run], unit.flow[1, run], unit.flow[2, run])
        for exchange in range(STRETCH):
            top = arriving.mean[exchange, run] + HALF * abs(arriving.rise[exchange, run])
            highest = max(highest, top / width)
        unit.most[run] = highest + unit.heaviest[run] * unit.share[run] * single(length)
    for run in range(runs):
        most = max(most, unit.most[run])
    fastest = speed_limit(float(most), law[0], law[1], law[2], law[3])
    sub_steps = int(interval * fastest * cells / (COURANT * length)) + 1
    ticks = exchanges, sub_steps, single(interval / sub_steps), single(length / cells), width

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
    unit: Any, flows: tuple, runs: int, ticks: tuple, law: Law, cells: int, is_wet: bool
) -> None:
    (exchanges, sub_steps, tick, dx, width), (arriving, passed_on, history) = ticks, flows
    share, tick_per_dx, per_width = single(1 / sub_steps), tick / dx, single(1) / width
    last, before = cells - 1, cells - 2
    for run in range(runs):
        unit.foot[run] = foot_flow(unit.flow[last, run], unit.flow[before, run])
    for exchange in range(exchanges):
        for sub_step in range(sub_steps):
            lateness = single((sub_step + 0.5) / sub_steps - 0.5)
            for run in range(runs):
                rise = arriving.rise[exchange, run] * per_width
                entering = arriving.mean[exchange, run] * per_width + rise * lateness
                behind = (unit.flow[0, run] - entering) / HALF + rise * share
                gain = history.rain[exchange, run] * unit.share[run] * tick
                # Written out, since a loop in here would keep the compiler to one run at a time.
                now = run, gain, tick_per_dx, law, is_wet
                entering, behind = step_cell(unit, 0, False, entering, behind, now)
                entering, behind = step_cell(unit, 1, cells == 2, entering, behind, now)
                if cells == 3:
                    entering, behind = step_cell(unit, 2, True, entering, behind, now)
                unit.passed[run] += entering
            if is_wet:
                find_flows(unit, cells, runs, law)
        for run in range(runs):
            foot = foot_flow(unit.flow[last, run], unit.flow[before, run])
            mean = unit.passed[run] * share
            passed_on.mean[exchange, run] += width * mean
            passed_on.rise[exchange, run] += width * rise_of(unit.foot[run], mean, foot)
            # Left empty, for the next unit on this rung.
            arriving.mean[exchange, run] = arriving.rise[exchange, run] = unit.passed[run] = 0.0
            unit.foot[run] = history.foot[exchange, run] = foot


@compiled(**ON_MANY_AT_ONCE, forceinline=True)
def step_cell(
    unit: Any, cell: int, is_foot: bool, entering: float, behind: float, now: tuple
) -> tuple[float, float]:
    """One cell's sub-step. Returns the flow that leaves it, and the change of flow ahead of it."""
    run, gain, tick_per_dx, law, is_wet = now
    flow, speed = unit.flow[cell, run], unit.speed[cell, run] if is_wet else law[0]
    ahead = behind if is_foot else unit.flow[cell + 1, run] - flow
    change = behind if is_foot else limited(behind, ahead)
    held = unit.depth[cell, run] + gain + tick_per_dx * entering
    unit.depth[cell, run], leaving = cell_step(held, flow, speed, change, gain, tick_per_dx)
    if not is_wet:  # Otherwise `find_flows` follows.
        unit.flow[cell, run] = law[0] * unit.depth[cell, run]
    return leaving, ahead


@compiled(**ON_MANY_AT_ONCE, forceinline=True)
def find_flows(unit: Any, cells: int, runs: int, law: Law) -> None:
    """`flow_and_speed` of the plain solver, for every run: q = a h + α max(h − d, 0)^m, and dq/dh.

    A power is a long chain of sums that wait for one another. In two short loops, the processor
    can begin the next runs meanwhile.
    """
    a, d, alpha, m = law
    if cells == 2:  # A reach, where a = d = 0 and m = 5/3.
        for run in range(runs):
            for cell in range(2):
                velocity = alpha * single_two_thirds(unit.depth[cell, run])
                unit.flow[cell, run] = velocity * unit.depth[cell, run]
                unit.speed[cell, run] = m * velocity
        return
    for cell in range(cells):
        for run in range(runs):
            unit.log2[cell, run] = single_log2(max(unit.depth[cell, run] - d, ZERO))
    for cell in range(cells):
        for run in range(runs):
            depth = unit.depth[cell, run]
            velocity = alpha * single_exp2(single(m - 1) * unit.log2[cell, run])
            velocity = velocity if depth > d else ZERO
            unit.flow[cell, run] = a * depth + velocity * (depth - d)
            unit.speed[cell, run] = a + m * velocity


# The plain solver's four functions of the same names, with constants that keep them in float32.


@compiled()
def limited(behind: float, ahead: float) -> float:
    least, most = min(max(behind, ahead), ZERO), max(min(behind, ahead), ZERO)
    return min(max(HALF * (behind + ahead), least + least), most + most)


@compiled(error_model="numpy")
def cell_step(
    held: float, flow: float, speed: float, change: float, gain: float, tick_per_dx: float
) -> tuple[float, float]:
    leaving = flow + HALF * (change + speed * (gain - tick_per_dx * change))
    leaving = min(max(leaving, ZERO), held * np.reciprocal(tick_per_dx))
    return max(held - tick_per_dx * leaving, ZERO), leaving


@compiled()
def foot_flow(last: float, before: float) -> float:
    return max(last + HALF * (last - before), ZERO)


@compiled()
def rise_of(first: float, mean: float, last: float) -> float:
    early, late = mean - first, last - mean
    smaller = max(min(early, late), min(max(early, late), ZERO))  # 0 if their signs differ.
    return smaller + smaller
