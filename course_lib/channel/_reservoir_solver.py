"""One solver for water that is stored and released: a reservoir, or a channel's storage.

    dV/dt = I − O(V, I)

Each step is the trapezoidal rule, V₂ + O₂ Δt / 2 = V₁ + I Δt − O₁ Δt / 2, solved for V₂. A store
that answers quickly gets shorter steps. Volumes are in m³, flows in m³/s and times in seconds.
"""

import math
from typing import NamedTuple

import numpy as np

from course_lib._base.checks import Array
from course_lib._base.compiled import compiled

# A sub-step's length, as a share of the store's time constant. At 0.2 the trapezoidal rule misses
# a linear store's decay by 0.07% a sub-step. Above 2 it would swing.
LONGEST_SHARE = 0.2
MOST_SUB_STEPS = 50  # A limit on the work: a nearly empty pond's time constant goes to zero.
TOLERANCE = 1e-9  # Of the water that moves in a sub-step: far below the rule's own error.
MOST_ITERATIONS = 60  # Only so that the search ends. It stops at TOLERANCE.


class Gates(NamedTuple):
    """The numbers of a gated dam's rules. The defaults release nothing."""

    start_m3s: float = 0.0
    rate: float = 0.0
    most_m3s: float = 0.0
    emergency_m: float = math.inf
    open_m: float = math.inf
    design_m3s: float = 0.0
    drawdown_m3s: float = 0.0
    drawdown_to_m3: float = 0.0
    early_m3s: float = 0.0
    early_to_m3: float = 0.0


@compiled(nogil=True)
def route(
    inflow_m3s: Array,
    dt_s: float,
    volume_m3: float,
    early: bool,
    table: Array,
    outlets: Array,
    gates: Gates,
) -> tuple[Array, Array, bool]:
    """Three rows of outflow, the volume at each step's end, and whether a pre-release goes on."""
    count = inflow_m3s.shape[1]
    outflow_m3s, volumes_m3 = np.zeros((3, count)), np.empty(count)
    for step in range(count):
        start, mean, end = inflow_m3s[0, step], inflow_m3s[1, step], inflow_m3s[2, step]
        rise = min(max(end - start, -2 * abs(mean)), 2 * abs(mean))  # So I stays above zero.
        first = release(volume_m3, start, table, outlets, gates)
        # How much the release would change in a whole step tells how quickly the store answers.
        gain = mean - first
        change = release(volume_m3 + dt_s * gain, start, table, outlets, gates) - first
        quickness = abs(change / gain) if abs(gain) > TOLERANCE * abs(mean) else 0.0
        sub_steps = int(min(quickness / LONGEST_SHARE + 1, MOST_SUB_STEPS))
        length_s = dt_s / sub_steps
        least, floor_m3 = lowering(early, gates)
        outflow_m3s[0, step] = max(first, least) if volume_m3 > floor_m3 else first
        for sub_step in range(sub_steps):
            inflow = mean + rise * ((sub_step + 0.5) / sub_steps - 0.5)
            outflow = mean_release(volume_m3, inflow, length_s, table, outlets, gates)
            volume_m3 += length_s * (inflow - outflow)
            early = early and inflow <= gates.early_m3s
            least, floor_m3 = lowering(early, gates)
            if outflow < least and volume_m3 > floor_m3:
                lowered_m3 = max(volume_m3 - length_s * (least - outflow), floor_m3)
                outflow, volume_m3 = outflow + (volume_m3 - lowered_m3) / length_s, lowered_m3
            outflow_m3s[1, step] += outflow / sub_steps
        last = release(volume_m3, end, table, outlets, gates)
        outflow_m3s[2, step] = max(last, least) if volume_m3 > floor_m3 else last
        volumes_m3[step] = volume_m3
    return outflow_m3s, volumes_m3, early


@compiled()
def mean_release(
    volume_m3: float, inflow: float, length_s: float, table: Array, outlets: Array, gates: Gates
) -> float:
    """The mean release of a sub-step with a steady inflow."""
    first = release(volume_m3, inflow, table, outlets, gates)
    known_m3 = volume_m3 + length_s * (inflow - first / 2)
    last = implicit_release(known_m3, length_s / 2, first, inflow, table, outlets, gates)
    if (inflow - first) * (inflow - last) > 0 or first == inflow:
        return (first + last) / 2
    # The store has swung past its balance, as a nearly empty pond can. Backward Euler cannot.
    known_m3 = volume_m3 + length_s * inflow
    return implicit_release(known_m3, length_s, first, inflow, table, outlets, gates)


@compiled()
def implicit_release(
    known_m3: float,
    weight_s: float,
    guess: float,
    inflow: float,
    table: Array,
    outlets: Array,
    gates: Gates,
) -> float:
    """The O for which O = release(known − weight × O), by false position (the Illinois form)."""
    a = guess
    b = release(known_m3 - weight_s * a, inflow, table, outlets, gates)
    miss_a = a - b  # The release rises with the volume, so a and b lie on both sides of O.
    if miss_a == 0:
        return a
    miss_b = b - release(known_m3 - weight_s * b, inflow, table, outlets, gates)
    for _ in range(MOST_ITERATIONS):
        if miss_b == miss_a:
            break
        c = b - miss_b * (b - a) / (miss_b - miss_a)
        if abs(miss_b) <= TOLERANCE * abs(b):
            return c
        miss_c = c - release(known_m3 - weight_s * c, inflow, table, outlets, gates)
        a, miss_a = (b, miss_b) if miss_c * miss_b < 0 else (a, miss_a / 2)
        b, miss_b = c, miss_c
    return b


@compiled()
def release(volume_m3: float, inflow: float, table: Array, outlets: Array, gates: Gates) -> float:
    """O(V, I). Each row of `outlets` is c, h₀ and n, of a free outlet that passes c (h − h₀)ⁿ."""
    level_m = level_at(volume_m3, table)
    by_rule = min(gates.start_m3s + gates.rate * (inflow - gates.start_m3s), gates.most_m3s)
    outflow = max(min(inflow, by_rule), 0.0)
    for row in range(len(outlets)):
        if level_m > outlets[row, 1]:
            outflow += outlets[row, 0] * (level_m - outlets[row, 1]) ** outlets[row, 2]
    if level_m > gates.emergency_m:
        opened = min((level_m - gates.emergency_m) / (gates.open_m - gates.emergency_m), 1.0)
        outflow = max(outflow, min(inflow, outflow + opened * (gates.design_m3s - outflow)))
    return outflow


@compiled(inline="always")
def level_at(volume_m3: float, table: Array) -> float:
    """Linear between the table's rows of level and volume, and on along its last slope."""
    low, high = 0, table.shape[1] - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if table[1, middle] <= volume_m3 else (low, middle)
    share = (volume_m3 - table[1, low]) / (table[1, high] - table[1, low])
    return table[0, low] + share * (table[0, high] - table[0, low])


@compiled(inline="always")
def lowering(early: bool, gates: Gates) -> tuple[float, float]:
    """The least release while the level is being lowered, and the volume at which that stops."""
    if early:
        return gates.early_m3s, gates.early_to_m3
    return gates.drawdown_m3s, gates.drawdown_to_m3
