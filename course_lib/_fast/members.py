"""Many members of a filter through the storage function at once, by SIMD.

SIMD (single instruction, multiple data) has the processor do one sum for several members. Each
loop over them is short, and takes its powers from `powers.py`, so that the compiler can use it.

`run` must equal `forecast._members.Dynamics.step`, which explains the sums.
tests/fast/test_members.py holds it to that.
"""

import math

import numpy as np

from course_lib._base.checks import Array
from course_lib._base.compiled import compiled
from course_lib._fast.powers import exp, log
from course_lib.forecast._members import (
    CEILING,
    KEPT_AN_HOUR,
    LEAST_Y,
    LOG_C,
    LOG_F,
    RAIN,
    SECOND,
    Y,
)

# The records of those names in `forecast._members`, as plain tuples.
Store = tuple[float, float, float, float, float]
Timing = tuple[float, float, float]
Spread = tuple[float, float, float, float, float, float]

_loop = compiled(error_model="numpy", fastmath={"contract"})


@_loop
def single_valued(y: Array, rain_mm_h: Array, c: Array, store: Store, length_h: float) -> None:
    """One sub-step of c k dy/dt = r − q, exact for the straight line that touches q(y)."""
    k, _, p, _, _ = store
    for i in range(len(y)):
        runoff_mm_h = exp(log(y[i]) * (1 / p))
        reach = length_h / (c[i] * k)
        decay = reach * runoff_mm_h / (p * y[i])
        damping = (1 - exp(-decay)) / decay if decay > 1e-3 else 1 - decay / 2
        y[i] = max(y[i] + reach * (rain_mm_h[i] - runoff_mm_h) * damping, LEAST_Y)


@_loop
def two_valued(
    y: Array, storage_mm: Array, rain_mm_h: Array, c: Array, store: Store, length_h: float
) -> None:
    """One sub-step by the trapezoidal rule, with q(y) and k₁ q^p₁ taken as straight lines."""
    k1, k2, p1, p2, _ = store
    half_h = length_h / 2
    for i in range(len(y)):
        log_q = log(y[i]) * (1 / p2)
        runoff_mm_h, held_mm = exp(log_q), c[i] * k1 * exp(p1 * log_q)
        slope = 1 / (p2 * y[i])  # d(ln q)/dy
        gain_mm = length_h * (rain_mm_h[i] - runoff_mm_h)
        inertia = c[i] * c[i] * k2 + half_h * slope * (p1 * held_mm + half_h * runoff_mm_h)
        rise = length_h * (storage_mm[i] + gain_mm / 2 - held_mm) / inertia
        storage_mm[i] += gain_mm - half_h * slope * runoff_mm_h * rise
        y[i] = max(y[i] + rise, LEAST_Y)


@_loop
def power(values: Array, exponent: float) -> Array:
    result = np.empty(len(values))
    for i in range(len(values)):
        result[i] = exp(exponent * log(values[i]))
    return result


@_loop
def runoff_of(members: Array, store: Store) -> Array:
    """Each member's direct runoff in mm/h."""
    _, _, _, p2, share = store
    runoff_mm_h = power(members[Y], 1 / p2)
    if share < 1:
        second_mm_h = power(members[SECOND], 1 / p2)
        for i in range(len(runoff_mm_h)):
            runoff_mm_h[i] = share * runoff_mm_h[i] + (1 - share) * second_mm_h[i]
    return runoff_mm_h


@_loop
def rain_factors(log_f: Array, inflow_mm_h: Array, step: int, share: float) -> Array:
    """r′ / r for each member."""
    first, last, gross = inflow_mm_h[0, step], inflow_mm_h[-2, step], inflow_mm_h[-1, step]
    factors = np.empty(len(log_f))
    for i in range(len(log_f)):
        f, ceiling_mm_h = exp(log_f[i]), CEILING * gross[i] + 1e-12
        effective_mm_h = share * first[i] + (1 - share) * last[i]
        factors[i] = f * ceiling_mm_h / (ceiling_mm_h + (f - 1) * effective_mm_h)
    return factors


@_loop
def route(
    members: Array, inflow_mm_h: Array, step: int, rain_errors: Array, store: Store, timing: Timing
) -> None:
    """One step. Under a lag, it has the inflow of `step` at first, and then that of the next."""
    k1, k2, p1, p2, share = store
    dt_h, early_h, longest_h = timing
    y, second, count = members[Y], members[SECOND], members.shape[1]
    c, rain_mm_h = np.empty(count), np.empty(count)
    for i in range(count):
        c[i] = exp(members[LOG_C, i])
    if k2 > 0:  # From dy/dt to the storage, which the sub-steps conserve.
        steady = power(y, p1 / p2)
        for i in range(count):
            second[i] = c[i] * (k1 * steady[i] + c[i] * k2 * second[i])
    for part, length_h in enumerate((early_h, dt_h - early_h)):
        sub_steps = math.ceil(length_h / longest_h - 1e-9)
        if sub_steps == 0:
            continue
        factors = rain_factors(members[LOG_F], inflow_mm_h, step + part, share)
        for number in range(len(inflow_mm_h) - 1):
            given_mm_h = inflow_mm_h[number, step + part]
            for i in range(count):
                rain_mm_h[i] = factors[i] * (1 + rain_errors[i]) * given_mm_h[i]
            for _ in range(sub_steps):
                if k2 > 0:
                    two_valued(y, second, rain_mm_h, c, store, length_h / sub_steps)
                else:
                    single_valued(members[number], rain_mm_h, c, store, length_h / sub_steps)
    if k2 > 0:  # And back. A dry river owes nothing for an overshoot.
        steady = power(y, p1 / p2)
        for i in range(count):
            trend = (second[i] - c[i] * k1 * steady[i]) / (c[i] * c[i] * k2)
            second[i] = trend if y[i] > LEAST_Y else max(trend, 0.0)


@_loop
def run(
    members: Array, inflow_mm_h: Array, draws: Array, store: Store, timing: Timing, spread: Spread
) -> Array:
    """Move `members` on, in place. Returns their runoff in mm/h, as steps × members."""
    of_y, of_trend, of_f, of_c, of_rain, low_y = spread
    root_h, kept = math.sqrt(timing[0]), KEPT_AN_HOUR ** timing[0]
    renewed = math.sqrt(1 - kept**2)  # So that the spread of ln f and ln c stays as it began.
    y, second, log_f, log_c = members[Y], members[SECOND], members[LOG_F], members[LOG_C]
    count = len(y)
    runoff_mm_h, rain_errors = np.empty((len(draws), count)), np.empty(count)
    for step in range(len(draws)):
        z = draws[step]
        for i in range(count):
            rain_errors[i] = of_rain / root_h * z[RAIN, i]
        route(members, inflow_mm_h, step, rain_errors, store, timing)
        for i in range(count):
            y[i] = max(y[i] + of_y * root_h * max(y[i], low_y) * z[Y, i], LEAST_Y)
        if store[4] < 1:
            for i in range(count):
                second[i] = max(second[i] * (1 + of_y * root_h * z[Y, i]), LEAST_Y)
        else:
            for i in range(count):
                second[i] *= 1 + of_trend * root_h * z[SECOND, i]
        for i in range(count):
            log_f[i] = kept * log_f[i] + renewed * of_f * z[LOG_F, i]
        for i in range(count):
            log_c[i] = kept * log_c[i] + renewed * of_c * z[LOG_C, i]
        flows_mm_h = runoff_of(members, store)
        for i in range(count):
            runoff_mm_h[step, i] = flows_mm_h[i]
    return runoff_mm_h
