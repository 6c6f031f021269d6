"""The distributed kinematic wave by finite volumes, on a tree of rectangular units.

    ∂h/∂t + ∂q/∂x = r,   q = a h + α max(h − d, 0)^m

q is the flow per width at the depth h. a h flows through a soil that holds the depth d, and
α (h − d)^m over it: see `kinematic.Soil`. A unit is a piece of slope or channel.

Each unit is cut into cells of length Δx. In a sub-step Δt, a cell's depth becomes

    h + r Δt + (q entering − q leaving) Δt / Δx

What leaves one cell enters the next, so water is conserved exactly. The plain loop in
`kinematic.Slope`'s docstring takes the cell's own q as the q leaving (first-order upwind). Here it
is the q at the cell's lower edge, half a sub-step on (MUSCL–Hancock, second order).

Water moves only downhill, so the units are advanced one after another, each with the sub-step
that its own wave speed allows: a quick channel does not hold back a thousand slow slopes. One
such round is an *exchange*. After it, all have reached the same moment. It lasts a small share of
the network's response time, so the rain's step does not set the accuracy.

The file goes from the inside out: `cell_step`, `sweep` down a unit's cells, `advance_unit` through
its sub-steps, `exchange` over the units, and `time_loop` over the rain. The steady state is last.
Lengths and times are metres and seconds for `kinematic`, and dimensionless for `response`.
"""

import math
from typing import NamedTuple

import numpy as np

from course_lib._base.checks import Array
from course_lib._base.compiled import compiled

# The Courant number: the share of a cell that a wave may cross in one sub-step. Above 1 the scheme
# is unstable.
COURANT = 0.9
# The next three are choices that trade time for accuracy. With them, one rain given at different
# steps has one hydrograph to 1.5% of its peak, as tests/runoff/test_kinematic_run.py requires.
EXCHANGE_SHARE = 0.08  # The share of the response time that an exchange may last.
FRONT_SHARE = 0.07  # The same for the time in the channels, while they fill.
FILLING = 1.5  # They count as filling while they take in this many times what they let out.


class Network(NamedTuple):
    """One value a unit, with upstream units first. The law is q = a h + α max(h − d, 0)^m."""

    length: Array
    width: Array
    a: Array
    d: Array
    alpha: Array
    m: Array
    rain_share: Array  # The rain on the unit, as a multiple of the given rain.
    is_slope: np.ndarray  # A channel does not count as saturated ground.
    fed_along: np.ndarray  # Water from other units arrives all along it, and not at its top.
    downstream: np.ndarray  # −1 where the water leaves.
    cells: np.ndarray  # Two or more.


class Unit(NamedTuple):
    """One row of a `Network`."""

    top: int  # The numbers of its first and last cell.
    foot: int
    length: float
    dx: float
    law: tuple[float, float, float, float]  # a, d, α and m.
    fed_along: bool


class Cells(NamedTuple):
    """The cells of all units in one row. The depth is the state, and the rest follows from it."""

    depth: Array
    flow: Array  # q in the cell's middle, for each unit of width.
    speed: Array  # The wave's speed (celerity), dq/dh.


class Places(NamedTuple):
    """Numbers of cells and of units, looked up once."""

    last_cell: np.ndarray  # Of each unit.
    outlets: np.ndarray
    slopes: np.ndarray
    banks: np.ndarray  # The slopes that drain into a channel.


# One cell.


@compiled()
def flow_and_speed(depth: float, a: float, d: float, alpha: float, m: float) -> tuple[float, float]:
    """q, and the speed of a wave, dq/dh."""
    if depth <= d:
        return a * depth, a
    surface_velocity = alpha * (depth - d) ** (m - 1)
    return a * depth + surface_velocity * (depth - d), a + m * surface_velocity


@compiled()
def limited(behind: float, ahead: float) -> float:
    """The change of q across a cell, from the changes to its two neighbours.

    This is the monotonised central slope limiter: their mean, but at most twice the smaller, and 0
    if their signs differ. So it is 0 at a peak or a trough, and no ripples arise.
    """
    least, most = min(max(behind, ahead), 0.0), max(min(behind, ahead), 0.0)
    return min(max(0.5 * (behind + ahead), 2 * least), 2 * most)


@compiled(error_model="numpy")
def cell_step(
    held: float, flow: float, speed: float, change: float, gain: float, dt_per_dx: float
) -> tuple[float, float]:
    """A cell's new depth, and the flow that left it. `held` is its depth if none had left."""
    # From the middle to the lower edge, q changes by half of `change`. In half a sub-step the depth
    # changes by half of (gain − change Δt / Δx), and q by dq/dh times that.
    leaving = flow + 0.5 * (change + speed * (gain - dt_per_dx * change))
    leaving = min(max(leaving, 0.0), held * (1 / dt_per_dx))  # No more than it holds.
    return max(held - dt_per_dx * leaving, 0.0), leaving


# One unit.


@compiled(error_model="numpy", inline="always")
def sweep(
    cells: Cells, unit: Unit, entering: float, behind: float, gain: float, dt_per_dx: float
) -> float:
    """One sub-step, from the top cell to the foot. Returns the flow that left the foot.

    `entering` is q at the top, and `behind` its change up to the first cell. `gain` is the depth
    that each cell gets from above, r Δt.
    """
    depth, flow, speed = cells
    a, d, alpha, m = unit.law
    for cell in range(unit.top, unit.foot + 1):
        ahead = flow[cell + 1] - flow[cell] if cell < unit.foot else behind
        held, change = depth[cell] + gain + dt_per_dx * entering, limited(behind, ahead)
        depth[cell], leaving = cell_step(held, flow[cell], speed[cell], change, gain, dt_per_dx)
        flow[cell], speed[cell] = flow_and_speed(depth[cell], a, d, alpha, m)
        entering, behind = leaving, ahead
    return entering


@compiled(error_model="numpy")
def speed_limit(flow: float, a: float, d: float, alpha: float, m: float) -> float:
    """No wave in a flow up to this is faster: dq/dh if all beyond a d ran over the surface."""
    if flow <= a * d:
        return a
    return a + m * alpha * ((flow - a * d) / alpha) ** (1 - 1 / m)


@compiled(error_model="numpy", inline="always")
def count_sub_steps(flow: Array, unit: Unit, rain: float, arriving: float, interval: float) -> int:
    """Enough to keep to the Courant number throughout, if at most `arriving` comes."""
    most = 0.0 if unit.fed_along else arriving
    for cell in range(unit.top, unit.foot + 1):
        most = max(most, flow[cell])
    # A wave gains r for each metre it travels, which bounds the flow and so its speed.
    most += rain * unit.length + arriving * unit.fed_along
    a, d, alpha, m = unit.law
    return int(interval * speed_limit(most, a, d, alpha, m) / (COURANT * unit.dx)) + 1


@compiled()
def foot_flow(last: float, before: float) -> float:
    """q at a unit's lower edge, from that in the middles of its last two cells."""
    return max(last + 0.5 * (last - before), 0.0)


@compiled(error_model="numpy", inline="always")
def advance_unit(
    cells: Cells, unit: Unit, rain: float, mean: float, rise: float, interval: float
) -> tuple[float, float, float]:
    """Take a unit through an interval, in which the q from other units is a straight line in time.

    That line has a `mean`, and a `rise` from start to end. Returns the sum of the q that left in
    the sub-steps, the share of the interval that each lasted, and the highest q at the foot.
    """
    flow = cells.flow
    sub_steps = count_sub_steps(flow, unit, rain, mean + abs(rise) / 2, interval)
    share = 1 / sub_steps
    dt = interval * share
    passed = highest = 0.0
    for sub_step in range(sub_steps):
        arriving = mean + rise * ((sub_step + 0.5) * share - 0.5)  # In the sub-step's middle.
        # The top edge is half a cell from the first cell's middle, hence the 2.
        if unit.fed_along:
            entering, behind, gain = 0.0, 2 * flow[unit.top], rain + arriving / unit.length
        else:
            entering, behind, gain = arriving, 2 * (flow[unit.top] - arriving) + rise * share, rain
        passed += sweep(cells, unit, entering, behind, gain * dt, dt / unit.dx)
        highest = max(highest, foot_flow(flow[unit.foot], flow[unit.foot - 1]))
    return passed, share, highest


# All units.


@compiled()
def rise_of(first: float, mean: float, last: float) -> float:
    """The rise of a straight line with this mean, which stays between the first and last flow."""
    early, late = mean - first, last - mean
    return 2 * max(min(early, late), min(max(early, late), 0.0))  # 0 if their signs differ.


@compiled(error_model="numpy")
def exchange(
    network: Network,
    places: Places,
    cells: Cells,
    outflow: Array,
    rain: float,
    interval: float,
    volume: float,
) -> tuple[float, float]:
    """Advance every unit by the interval, upstream ones first, and renew each one's `outflow`.

    Returns `volume` plus what left the network, and the highest outflow meanwhile.
    """
    length, width, a, d, alpha, m, rain_share, _, fed_along, downstream, counts = network
    arriving, arriving_rise = np.zeros(len(length)), np.zeros(len(length))
    highest = 0.0
    for i, foot in enumerate(places.last_cell):
        law = a[i], d[i], alpha[i], m[i]
        unit = Unit(foot - counts[i] + 1, foot, length[i], length[i] / counts[i], law, fed_along[i])
        mean, rise = arriving[i] / width[i], arriving_rise[i] / width[i]
        passed, share, highest = advance_unit(
            cells, unit, rain * rain_share[i], mean, rise, interval
        )
        first, passed = outflow[i], width[i] * passed * share
        outflow[i] = width[i] * foot_flow(cells.flow[foot], cells.flow[foot - 1])
        if downstream[i] < 0:
            volume += passed * interval
        else:
            arriving[downstream[i]] += passed
            arriving_rise[downstream[i]] += rise_of(first, passed, outflow[i])
    # A single outlet is the last unit. Several have no sub-steps in common, so only the end counts.
    is_single = len(places.outlets) == 1
    return volume, width[-1] * highest if is_single else total(outflow, places.outlets)


@compiled(nogil=True, error_model="numpy")
def time_loop(
    rain: Array,
    dt: float,
    longest: float,
    network: Network,
    places: Places,
    depth: Array,
    rows: Array,
    profile: Array,
) -> float:
    """Advance `depth`, fill `rows` and `profile` as `route` describes, and return the peak."""
    cells, outflow = flows_at(network, places, depth)
    drained, peak = drained_areas(network), total(outflow, places.outlets)
    areas = max(total(drained, places.outlets), 1e-300), max(total(drained, places.slopes), 1e-300)
    known_rate, response = 0.0, math.inf
    for step in range(len(rain)):
        left, volume = dt, 0.0
        while left > 0:
            # Only the present counts, so a run that is cut and resumed takes the same exchanges.
            rate = present_rate(rain[step], outflow, places, areas)
            if rate != known_rate and len(outflow) > 1:
                known_rate, response = rate, response_time(network, drained, rate)
            front = front_time(network, places, drained, areas[0], outflow)
            allowed = min(longest, EXCHANGE_SHARE * response, FRONT_SHARE * front)
            interval = left / max(math.ceil(left / allowed - 1e-9), 1)  # 1e-9 is for rounding.
            left -= interval
            volume, highest = exchange(
                network, places, cells, outflow, rain[step], interval, volume
            )
            peak = max(peak, highest)
        rows[0, step] = total(outflow, places.outlets)
        rows[2, step], rows[4, step] = volume, outflow[0]
        rows[1, step], rows[3, step] = storage_and_wet_area(network, places, depth)
        for cell in range(len(depth) if len(profile) else 0):
            profile[step, cell] = depth[cell]
    return peak


def route(
    rain: Array, dt: float, longest: float, network: Network, start: Array, keep_profile: bool
) -> tuple[Array, float, Array, Array]:
    """Route rain (a rate, one value a step) from the depths `start`.

    No exchange lasts more than `longest`. Returns:
    - five rows: the outflow at each step's end, the storage then, the volume that left in the
      step, the area with surface flow, and the first unit's outflow
    - the highest outflow
    - every cell's depth at the end, and, if kept, at each step.
    """
    is_slope, downstream = network.is_slope, network.downstream
    outlets, slopes = np.flatnonzero(downstream < 0), np.flatnonzero(is_slope)
    banks = np.flatnonzero(is_slope & (downstream >= 0) & ~is_slope[downstream])
    places = Places(np.cumsum(network.cells) - 1, outlets, slopes, banks)
    depth, rows = start.copy(), np.zeros((5, len(rain)))
    profile = np.zeros((len(rain) if keep_profile else 0, len(depth)))
    peak = time_loop(rain, dt, longest, network, places, depth, rows, profile)
    return rows, peak, depth, profile


@compiled()
def flows_at(network: Network, places: Places, depth: Array) -> tuple[Cells, Array]:
    """The cells at these depths, and each unit's outflow."""
    _, width, a, d, alpha, m, _, _, _, _, counts = network
    flow, speed, outflow = np.zeros(len(depth)), np.zeros(len(depth)), np.zeros(len(width))
    for i, foot in enumerate(places.last_cell):
        for cell in range(foot - counts[i] + 1, foot + 1):
            flow[cell], speed[cell] = flow_and_speed(depth[cell], a[i], d[i], alpha[i], m[i])
        outflow[i] = width[i] * foot_flow(flow[foot], flow[foot - 1])
    return Cells(depth, flow, speed), outflow


@compiled(error_model="numpy")
def storage_and_wet_area(network: Network, places: Places, depth: Array) -> tuple[float, float]:
    """The volume in all cells, and the area of the slopes' cells that have surface flow."""
    length, width, _, d, _, _, _, is_slope, _, _, counts = network
    stored = saturated = 0.0
    for i, foot in enumerate(places.last_cell):
        held, wet = 0.0, 0
        for cell in range(foot - counts[i] + 1, foot + 1):
            held += depth[cell]
            wet += depth[cell] > d[i] + 1e-9  # A film of rounding error is no surface flow.
        cell_area = length[i] * width[i] / counts[i]
        stored += held * cell_area
        saturated += wet * cell_area * is_slope[i]
    return stored, saturated


@compiled()
def total(values: Array, chosen: np.ndarray) -> float:
    """values[chosen].sum(), without making that array."""
    found = 0.0
    for place in range(len(chosen)):
        found += values[int(chosen[place])]
    return found


# How long an exchange may last.


@compiled()
def drained_areas(network: Network) -> Array:
    """Each unit's steady outflow under a rain of 1: the area above its foot."""
    drained = np.zeros(len(network.length))
    for unit in range(len(drained)):
        drained[unit] += network.length[unit] * network.width[unit] * network.rain_share[unit]
        if network.downstream[unit] >= 0:
            drained[network.downstream[unit]] += drained[unit]
    return drained


@compiled(error_model="numpy")
def present_rate(rain: float, outflow: Array, places: Places, areas: tuple[float, float]) -> float:
    """The highest of the rain, the runoff at the outlets, and that on the slopes.

    `areas` are those that the outlets and the slopes drain. The rate is rounded up to a ladder of
    four rungs to each doubling, so that the response time is seldom found anew.
    """
    runoff = total(outflow, places.outlets) / areas[0]
    on_slopes = total(outflow, places.slopes) / areas[1]
    return 2.0 ** (math.ceil(4 * math.log2(max(rain, runoff, on_slopes, 1e-30))) / 4)


@compiled()
def response_time(network: Network, drained: Array, rate: float) -> float:
    """The time that a wave takes from a slope to the outlet, under a steady rain of `rate`.

    It is the harmonic mean over the area, in which the quickest slopes count most.
    """
    length, width, a, d, alpha, m, rain_share, _, _, downstream, _ = network
    travel = np.zeros(len(length))
    area = quickness = 0.0
    for unit in range(len(length) - 1, -1, -1):
        flow = rate * drained[unit] / width[unit]
        speed = speed_limit(flow, a[unit], d[unit], alpha[unit], m[unit])
        travel[unit] = length[unit] / speed if speed > 0 else math.inf
        if downstream[unit] >= 0:
            travel[unit] += travel[downstream[unit]]
        area += length[unit] * width[unit] * rain_share[unit]
        quickness += length[unit] * width[unit] * rain_share[unit] / travel[unit]
    return area / quickness if quickness > 0 else math.inf


@compiled(error_model="numpy")
def front_time(
    network: Network, places: Places, drained: Array, area: float, outflow: Array
) -> float:
    """While a steep front fills the channels, the mean travel time in them. Otherwise infinite."""
    length, width, a, d, alpha, m, _, is_slope, _, _, _ = network
    rate, weighted = total(outflow, places.banks) / area, 0.0
    if rate > FILLING * (total(outflow, places.outlets) / area):
        for unit in range(len(length)):
            flow = rate * drained[unit] / width[unit]
            if flow > 0 and not is_slope[unit]:
                speed = speed_limit(flow, a[unit], d[unit], alpha[unit], m[unit])
                weighted += drained[unit] * length[unit] / speed
    return weighted / area if weighted > 0 else math.inf


# The steady state.


@compiled()
def depth_and_integral(
    flow: float, a: float, d: float, alpha: float, m: float
) -> tuple[float, float]:
    """The h that carries the flow q, and F(q) = ∫ h dq = q h − ∫ q dh."""
    if flow == 0:
        return 0.0, 0.0
    if flow <= a * d:
        return flow / a, flow**2 / (2 * a)
    excess = flow - a * d
    # Either path alone would need more depth than both together. From that side, Newton's
    # method closes in on a convex law without overshooting.
    above = (excess / alpha) ** (1 / m)
    velocity, correction = excess / above, 0.0
    if a > 0:
        if excess / a < above:
            above = excess / a
            velocity = alpha * above ** (m - 1)
        for _ in range(50):  # Only a bound: it takes a few rounds.
            correction = ((a + velocity) * above - excess) / (a + m * velocity)
            if correction < 1e-6 * above:  # F is flat in h here, so its error is the square.
                break
            above -= correction
            velocity = alpha * above ** (m - 1)
    depth = d + above
    return depth - correction, flow * depth - a * depth**2 / 2 - velocity * above**2 / (m + 1)


@compiled()
def steady_depths(network: Network, rate: float) -> Array:
    """Each cell's depth. With the flow of its middle, the time loop leaves it as it is."""
    length, width, a, d, alpha, m, rain_share, _, fed_along, _, cells = network
    drained = drained_areas(network)
    depth, cell = np.zeros(cells.sum()), 0
    for unit in range(len(length)):
        foot = rate * drained[unit] / width[unit]
        gained = foot if fed_along[unit] else rate * rain_share[unit] * length[unit]
        for below in range(cells[unit] - 1, -1, -1):
            flow = foot - gained * (below + 0.5) / cells[unit]
            depth[cell] = depth_and_integral(flow, a[unit], d[unit], alpha[unit], m[unit])[0]
            cell += 1
    return depth


@compiled(nogil=True)
def steady_totals(rates: Array, shapes: Array, a: Array, d: float, alpha: Array, m: float) -> Array:
    """Rows of the storage and the saturated area of all units, with a column for each rate.

    It is `kinematic._steady_units` for a `Soil`, quick enough to be called in a fit.
    """
    totals = np.zeros((2, len(rates)))
    for unit in range(shapes.shape[1]):
        length, area, upslope = shapes[0, unit], shapes[1, unit], shapes[3, unit]
        width = area / length
        for column, rate in enumerate(rates):
            top = rate * upslope / width
            foot = top + rate * length
            at_top = depth_and_integral(top, a[unit], d, alpha[unit], m)[1]
            at_foot = depth_and_integral(foot, a[unit], d, alpha[unit], m)[1]
            totals[0, column] += width / rate * (at_foot - at_top)
            totals[1, column] += width * min(max((foot - a[unit] * d) / rate, 0.0), length)
    return totals
