"""The distributed kinematic wave, ∂h/∂t + ∂q/∂x = r, on a tree of rectangular units.

Each unit is cut into cells. What leaves one cell enters the next, so water is conserved exactly.
Water moves only downhill, so the units are advanced one after another, each with the sub-step
that its own wave speed allows: a quick channel does not hold back a thousand slow slopes.
Then they have all reached the same moment, and the next exchange of water begins. An exchange
lasts a small share of the network's response time, so the rain's step does not set the accuracy.
"""

import math
from typing import NamedTuple

import numpy as np

from course_lib._base.checks import Array
from course_lib._base.compiled import compiled
from course_lib._fast.powers import single

COURANT = 0.9  # The share of a cell that a wave may cross in one sub-step.
EXCHANGE_SHARE = 0.08  # The share of the response time that an exchange may last.
FRONT_SHARE = 0.07  # The same for the time in the channels, while they fill.
# Plain 0.0 and 0.5 would turn the single precision of `side_by_side.py` into double.
ZERO, HALF = single(0), single(0.5)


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


@compiled()
def flow_and_speed(depth: float, a: float, d: float, alpha: float, m: float) -> tuple[float, float]:
    """q, and the speed of a wave, dq/dh."""
    if depth <= d:
        return a * depth, a
    surface_velocity = alpha * (depth - d) ** (m - 1)
    return a * depth + surface_velocity * (depth - d), a + m * surface_velocity


@compiled()
def limited(behind: float, ahead: float) -> float:
    """The change of q across a cell. It is 0 at a peak or a trough, so no ripples arise."""
    # The mean of the two changes, but at most twice the smaller, and 0 if their signs differ.
    least, most = min(max(behind, ahead), ZERO), max(min(behind, ahead), ZERO)
    return min(max(HALF * (behind + ahead), least + least), most + most)


@compiled()
def rise_of(first: float, mean: float, last: float) -> float:
    """The rise of a straight line with this mean, which stays between the first and last flow."""
    early, late = mean - first, last - mean
    smaller = max(min(early, late), min(max(early, late), ZERO))  # 0 if their signs differ.
    return smaller + smaller


@compiled(error_model="numpy")
def cell_step(
    held: float, flow: float, speed: float, change: float, gain: float, tick_per_dx: float
) -> tuple[float, float]:
    """A cell's new depth, and the flow that left it. `held` is its depth if none had left."""
    # The flow at the cell's lower edge, half a sub-step on: second order.
    leaving = flow + HALF * (change + speed * (gain - tick_per_dx * change))
    leaving = min(max(leaving, ZERO), held * np.reciprocal(tick_per_dx))
    return max(held - tick_per_dx * leaving, ZERO), leaving


@compiled()
def speed_limit(flow: float, a: float, d: float, alpha: float, m: float) -> float:
    """No wave in a flow up to this is faster."""
    if flow <= a * d:
        return a
    return a + m * alpha * ((flow - a * d) / alpha) ** (1 - 1 / m)


@compiled()
def foot_flow(last: float, before: float) -> float:
    """q at a unit's lower edge, from that in the middles of its last two cells."""
    return max(last + HALF * (last - before), ZERO)


@compiled()
def total(values: Array, chosen: np.ndarray) -> float:
    """values[chosen].sum(), without making that array."""
    found = 0.0
    for place in range(len(chosen)):
        found += values[int(chosen[place])]
    return found


@compiled()
def drained_areas(network: Network) -> Array:
    """Each unit's steady outflow under a rain of 1: the area above its foot."""
    drained = np.zeros(len(network.length))
    for unit in range(len(drained)):
        drained[unit] += network.length[unit] * network.width[unit] * network.rain_share[unit]
        if network.downstream[unit] >= 0:
            drained[network.downstream[unit]] += drained[unit]
    return drained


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


@compiled()
def channel_time(network: Network, drained: Array, area: float, rate: float) -> float:
    """The part of that journey which is in channels, as a plain mean over the area."""
    length, width, a, d, alpha, m, _, is_slope, _, _, _ = network
    weighted = 0.0
    for unit in range(len(length)):
        flow = rate * drained[unit] / width[unit]
        if flow > 0 and not is_slope[unit]:
            speed = speed_limit(flow, a[unit], d[unit], alpha[unit], m[unit])
            weighted += drained[unit] * length[unit] / speed
    return weighted / area if weighted > 0 else math.inf


@compiled()
def rounded_up(rate: float) -> float:
    """The next of a ladder of rates, 19% apart, so that response times are seldom found anew."""
    return 2.0 ** (math.ceil(4 * math.log2(max(rate, 1e-30))) / 4)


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
    places = np.cumsum(network.cells) - 1, outlets, slopes, banks
    depth, result = start.copy(), np.zeros((5, len(rain)))
    profile = np.zeros((len(rain) if keep_profile else 0, len(depth)))
    peak = time_loop(rain, dt, longest, network, places, depth, result, profile)
    return result, peak, depth, profile


@compiled(nogil=True, error_model="numpy")
def time_loop(
    rain: Array,
    dt: float,
    longest: float,
    network: Network,
    places: tuple[np.ndarray, ...],
    depth: Array,
    result: Array,
    profile: Array,
) -> float:
    """Advance `depth`, fill `result` and `profile`, and return the peak."""
    length, width, a, d, alpha, m, rain_share, is_slope, fed_along, downstream, cells = network
    last_cell, outlets, slopes, banks = places  # A bank is a slope that drains into a channel.
    units = len(length)
    flow, speed, outflow = np.zeros(len(depth)), np.zeros(len(depth)), np.zeros(units)
    for unit in range(units):
        foot = last_cell[unit]
        for cell in range(foot - cells[unit] + 1, foot + 1):
            flow[cell], speed[cell] = flow_and_speed(
                depth[cell], a[unit], d[unit], alpha[unit], m[unit]
            )
        outflow[unit] = width[unit] * foot_flow(flow[foot], flow[foot - 1])

    drained = drained_areas(network)
    whole_area, slope_areas = max(total(drained, outlets), 1e-300), total(drained, slopes)
    peak = total(outflow, outlets)
    # What arrives during an exchange: its mean rate, and its rise from start to end.
    arriving, arriving_rise = np.zeros(units), np.zeros(units)
    known_rate, response = 0.0, math.inf

    for step in range(len(rain)):
        left = dt
        while left > 0:
            # Only the present counts, so a run that is cut and resumed takes the same exchanges.
            runoff = total(outflow, outlets) / whole_area
            on_slopes = total(outflow, slopes) / max(slope_areas, 1e-300)
            rate = rounded_up(max(rain[step], runoff, on_slopes))
            if rate != known_rate and units > 1:
                known_rate, response = rate, response_time(network, drained, rate)
            allowed = min(longest, EXCHANGE_SHARE * response)
            into_channels = total(outflow, banks) / whole_area
            if into_channels > 1.5 * runoff:  # A steep front is running down the channels.
                in_channels = channel_time(network, drained, whole_area, into_channels)
                allowed = min(allowed, FRONT_SHARE * in_channels)
            interval = left / max(math.ceil(left / allowed - 1e-9), 1)
            left -= interval

            for unit in range(units):
                top, foot = last_cell[unit] - cells[unit] + 1, last_cell[unit]
                mean, rise = arriving[unit] / width[unit], arriving_rise[unit] / width[unit]
                arriving[unit] = arriving_rise[unit] = 0.0
                rain_here, dx = rain[step] * rain_share[unit], length[unit] / cells[unit]
                law = a[unit], d[unit], alpha[unit], m[unit]

                # A wave gains r for each metre it travels, which bounds the flow and its speed.
                most_arriving = mean + abs(rise) / 2
                most = 0.0 if fed_along[unit] else most_arriving
                for cell in range(top, foot + 1):
                    most = max(most, flow[cell])
                most += rain_here * length[unit] + most_arriving * fed_along[unit]
                fastest = speed_limit(most, law[0], law[1], law[2], law[3])
                sub_steps = int(interval * fastest / (COURANT * dx)) + 1
                share = 1 / sub_steps
                tick = interval * share
                tick_per_dx = tick / dx
                is_the_outlet = len(outlets) == 1 and downstream[unit] < 0

                passed = 0.0
                for sub_step in range(sub_steps):
                    entering, gain = mean + rise * ((sub_step + 0.5) * share - 0.5), rain_here
                    behind = 2 * (flow[top] - entering) + rise * share
                    if fed_along[unit]:
                        entering, behind, gain = 0.0, 2 * flow[top], gain + entering / length[unit]
                    gain *= tick
                    for cell in range(top, foot + 1):
                        ahead = flow[cell + 1] - flow[cell] if cell < foot else behind
                        depth[cell], leaving = cell_step(
                            depth[cell] + gain + tick_per_dx * entering,
                            flow[cell],
                            speed[cell],
                            limited(behind, ahead),
                            gain,
                            tick_per_dx,
                        )
                        flow[cell], speed[cell] = flow_and_speed(
                            depth[cell], law[0], law[1], law[2], law[3]
                        )
                        entering, behind = leaving, ahead
                    passed += entering
                    if is_the_outlet:
                        peak = max(peak, width[unit] * foot_flow(flow[foot], flow[foot - 1]))

                first, passed = outflow[unit], width[unit] * passed * share
                outflow[unit] = width[unit] * foot_flow(flow[foot], flow[foot - 1])
                if downstream[unit] < 0:
                    result[2, step] += passed * interval
                else:
                    arriving[downstream[unit]] += passed
                    arriving_rise[downstream[unit]] += rise_of(first, passed, outflow[unit])
            peak = max(peak, total(outflow, outlets))

        stored = saturated = 0.0
        for unit in range(units):
            cell_area = length[unit] * width[unit] / cells[unit]
            held, wet = 0.0, 0
            for cell in range(last_cell[unit] - cells[unit] + 1, last_cell[unit] + 1):
                held += depth[cell]
                wet += depth[cell] > d[unit] + 1e-9
            stored += held * cell_area
            saturated += wet * cell_area * is_slope[unit]
        result[0, step], result[1, step] = total(outflow, outlets), stored
        result[3, step], result[4, step] = saturated, outflow[0]
        for cell in range(len(depth) if len(profile) else 0):
            profile[step, cell] = depth[cell]
    return peak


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
        for _ in range(50):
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

    It is `lumping.steady_state` for a `Soil`, quick enough to be called in a fit.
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
