"""One solver for every storage function model.

    ds/dt = r − q                       continuity
    s = k1 q^p1 + k2 d(q^p2)/dt         the storage equation; k2 = 0 makes it single-valued

A small store under heavy rain responds in seconds, while the rain may come in days. So each
step of rain is cut into sub-steps, as short as the error demands, and each sub-step is implicit,
which keeps it stable at any length. The method is the five-stage, fourth-order SDIRK scheme of
Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.6. SDIRK stands for singly
diagonally implicit Runge–Kutta: each stage is one backward Euler step, of the same length.

    route          cuts each step of rain into sub-steps, and keeps those whose error is small
    sub_step       combines five stages
    implicit_step  one stage: the only place where the storage equation is solved
    route_late     the same with Kimura's lag: rain waits in spells, and steps are cut into pieces

The variable `loop` is k2 q^p2. Its rate of change is the term that opens the storage loop. `rates`
holds that of the storage and that of `loop`, in each of the five stages.
"""

import math

import numpy as np

from course_lib._base.checks import Array
from course_lib._base.compiled import compiled
from course_lib.runoff._interface import Equation, LaggedState, StoreState
from course_lib.runoff._lag import cut_into_pieces, in_steps

# Row i says how much of each earlier stage's rate goes into stage i. The last stage is the result.
STAGE_WEIGHTS = np.array(
    [
        [0, 0, 0, 0],
        [1 / 2, 0, 0, 0],
        [17 / 50, -1 / 25, 0, 0],
        [371 / 1360, -137 / 2720, 15 / 544, 0],
        [25 / 24, -49 / 48, 125 / 16, -85 / 12],
    ]
)
OWN_WEIGHT = 1 / 4
# The fourth-order result minus a third-order one estimates the error.
ERROR_WEIGHTS = np.array([-3 / 16, -27 / 32, 25 / 32, 0, 1 / 4])

# The error of a sub-step, as a share of the largest value so far. It is far below what a flood
# needs, because `fit` takes slopes from the differences between two runs.
TOLERANCE = 2e-6
SHORTEST_SHARE = 1e-10  # Of a step. A sub-step this short is taken whatever its error.
MOST_SUB_STEPS = 300_000  # In one step. Only a model that swings within seconds needs more.
TINY = 1e-290  # In place of 0, where we divide or take a logarithm.

Constants = tuple[float, float, float, float]  # An `Equation`'s: k1, k2, p1, p2.


def route_store(
    rain_mm: Array, dt_h: float, equation: Equation, state: StoreState
) -> tuple[Array, float, StoreState]:
    """Route rain through one store. The results are those of `route`."""
    # Numba takes plain tuples much more quickly than named ones.
    flows, peak_mm_h, after = route(
        rain_mm / dt_h, np.full(len(rain_mm), dt_h), tuple(map(float, equation)), tuple(state)
    )
    return flows, peak_mm_h, StoreState(*after)


def route_lagged_store(
    rain_mm: Array, dt_h: float, lag_h: float, equation: Equation, state: LaggedState
) -> tuple[Array, Array, LaggedState]:
    """The same with a lag. The results are those of `route_late`."""
    constants, store = tuple(map(float, equation)), tuple(state.store)
    flows, runoff_mm_h, ends_h, spells_mm_h, after = route_late(
        rain_mm, float(dt_h), float(lag_h), constants, state.spell_ends_h, state.spells_mm_h, store
    )
    return flows, runoff_mm_h, LaggedState(ends_h, spells_mm_h, StoreState(*after))


@compiled()
def implicit_step(
    storage_mm: float,
    loop: float,
    rain_mm_h: float,
    length_h: float,
    constants: Constants,
    guess_mm_h: float,
) -> tuple[float, float]:
    """The runoff q at the end of a backward Euler step, and `loop`, which is k2 q^p2.

    Both equations together give one equation for q:

        length q + k1 q^p1 + k2 q^p2 / length = storage + length r + loop / length

    The left side grows from 0 with q, so there is one root. Where the right side is not
    positive, q is 0, and a negative `loop` tells how far the model tried to swing below it.
    """
    k1, k2, p1, p2 = constants
    available_mm = storage_mm + length_h * rain_mm_h + loop / length_h
    if available_mm <= TINY:
        return 0.0, available_mm * length_h if k2 > 0 else 0.0
    # On log-log paper the left side is convex and nearly straight, so Newton's method converges
    # from anywhere, and quickly. Working with ln q also keeps q positive.
    log_q = math.log(guess_mm_h if guess_mm_h > TINY else available_mm / length_h)
    for _ in range(50):
        outflow_mm = length_h * math.exp(log_q)  # The three terms on the left, as q^p = e^(p ln q).
        held_mm = k1 * math.exp(p1 * log_q)
        loop_mm = k2 * math.exp(p2 * log_q) / length_h if k2 > 0 else 0.0
        total_mm = outflow_mm + held_mm + loop_mm
        slope = (outflow_mm + p1 * held_mm + p2 * loop_mm) / total_mm
        change = math.log(available_mm / total_mm) / slope
        log_q += change
        if abs(change) < 1e-4:  # The next change would be about its square.
            break
    return outflow_mm * (1 + change) / length_h, loop_mm * (1 + p2 * change) * length_h


@compiled()
def sub_step(
    storage_mm: float,
    loop: float,
    runoff_mm_h: float,
    rain_mm_h: float,
    length_h: float,
    constants: Constants,
    rates: Array,
) -> tuple[float, float, float, float, float]:
    """The depth that runs off, the new `loop` and runoff, and the errors of storage and `loop`."""
    own_h = OWN_WEIGHT * length_h
    storage_error_mm = loop_error = 0.0
    for stage in range(5):
        stage_storage_mm, stage_loop = storage_mm, loop
        for earlier in range(stage):
            stage_storage_mm += length_h * STAGE_WEIGHTS[stage, earlier] * rates[earlier, 0]
            stage_loop += length_h * STAGE_WEIGHTS[stage, earlier] * rates[earlier, 1]
        runoff_mm_h, new_loop = implicit_step(
            stage_storage_mm, stage_loop, rain_mm_h, own_h, constants, runoff_mm_h
        )
        rates[stage, 0] = rain_mm_h - runoff_mm_h
        rates[stage, 1] = (new_loop - stage_loop) / own_h
        storage_error_mm += length_h * ERROR_WEIGHTS[stage] * rates[stage, 0]
        loop_error += length_h * ERROR_WEIGHTS[stage] * rates[stage, 1]
    outflow_mm = own_h * runoff_mm_h
    for earlier in range(4):
        outflow_mm += length_h * STAGE_WEIGHTS[4, earlier] * (rain_mm_h - rates[earlier, 0])
    return outflow_mm, new_loop, runoff_mm_h, abs(storage_error_mm), abs(loop_error)


@compiled()
def crest_mm_h(
    storage_mm: float,
    loop: float,
    runoff_mm_h: float,
    rain_mm_h: float,
    length_h: float,
    constants: Constants,
) -> float:
    """The highest runoff in a sub-step that starts rising and ends falling, found by halving."""
    rates, early_h, late_h, highest_mm_h = np.empty((5, 2)), 0.0, length_h, runoff_mm_h
    for _ in range(8):
        middle_h = (early_h + late_h) / 2
        result = sub_step(storage_mm, loop, runoff_mm_h, rain_mm_h, middle_h, constants, rates)
        highest_mm_h = max(highest_mm_h, result[2])
        early_h, late_h = (middle_h, late_h) if rates[4, 1] > 0 else (early_h, middle_h)
    return highest_mm_h


@compiled(nogil=True)
def route(
    rain_mm_h: Array, lengths_h: Array, constants: Constants, state: tuple
) -> tuple[Array, float, tuple]:
    """Route steps of steady rain through a store. `state` holds the fields of a `StoreState`.

    Returns three rows: the runoff (mm/h) and storage (mm) at each step's end, and the depth (mm)
    that ran off in each step. The runoff is NaN from a step that could not be solved. Then the
    highest runoff at any moment, and the state at the end.
    """
    count, (k1, k2, p1, _) = len(rain_mm_h), constants
    result, rates = np.zeros((3, count)), np.empty((5, 2))
    end_runoff_mm_h, end_storage_mm, runoff_mm = result[0], result[1], result[2]
    storage_mm, loop, runoff_mm_h, trial_h, largest_storage_mm, largest_loop = state
    if trial_h == 0:  # A new run.
        trial_h = lengths_h[0]
        largest_storage_mm, largest_loop = max(storage_mm, TINY), max(loop, TINY)
    peak_mm_h = 0.0
    rising = k2 > 0 and storage_mm > k1 * runoff_mm_h**p1
    for step in range(count):
        rain, left_h = rain_mm_h[step], lengths_h[step]
        # One rough step shows how large the values will be, even from a dry start.
        rough_mm_h, rough_loop = implicit_step(
            storage_mm, loop, rain, left_h, constants, runoff_mm_h
        )
        rough_storage_mm = storage_mm + left_h * (rain - rough_mm_h)
        # A store that holds almost nothing is judged by the water that passes through it.
        largest_storage_mm = max(largest_storage_mm, rough_storage_mm, 1e-3 * left_h * rain)
        largest_loop = max(largest_loop, rough_loop)
        shortest_h = SHORTEST_SHARE * left_h
        for _ in range(MOST_SUB_STEPS):
            if storage_mm < 0 and loop == 0:
                # After an overshoot nothing runs off until the rain has repaid the deficit.
                if storage_mm + rain * left_h <= 0:
                    storage_mm += rain * left_h
                    break
                left_h, storage_mm = left_h + storage_mm / rain, 0.0
            is_last_drop = 0 < storage_mm <= 10 * TOLERANCE * largest_storage_mm
            if is_last_drop and rain == 0 and k2 == 0 and p1 > 1:
                # Such a store runs dry at a corner, which the sub-steps might never get past.
                runoff_mm[step] += storage_mm
                storage_mm = runoff_mm_h = 0.0
                break
            # Equal parts, so that no sliver is left at the end of the step.
            length_h = left_h / max(math.ceil(left_h / max(trial_h, shortest_h)), 1)
            outflow_mm, new_loop, new_runoff_mm_h, storage_error_mm, loop_error = sub_step(
                storage_mm, loop, runoff_mm_h, rain, length_h, constants, rates
            )
            # A swing below zero counts as an error, so the sub-steps close in on that moment.
            loop_error = max(loop_error, -new_loop)
            error = max(storage_error_mm / largest_storage_mm, loop_error / largest_loop)
            if error <= TOLERANCE or length_h <= shortest_h:
                if rising and rates[4, 1] < 0:  # A two-valued store can turn under steady rain.
                    crest = crest_mm_h(storage_mm, loop, runoff_mm_h, rain, length_h, constants)
                    peak_mm_h = max(peak_mm_h, crest)
                rising, peak_mm_h = rates[4, 1] > 0, max(peak_mm_h, new_runoff_mm_h)
                # Rounding must neither run the river backwards nor overdraw a single-valued store.
                outflow_mm = max(outflow_mm, 0.0)
                storage_mm += rain * length_h
                if k2 == 0:
                    outflow_mm = min(outflow_mm, storage_mm)
                storage_mm -= outflow_mm
                runoff_mm[step] += outflow_mm
                loop, runoff_mm_h = max(new_loop, 0.0), new_runoff_mm_h
                left_h -= length_h
            # The estimated error grows as the length⁴. Aim a little short, and change gently.
            growth = 0.9 * (TOLERANCE / max(error, TINY)) ** 0.25
            trial_h = length_h * min(max(growth, 0.2), 5.0)
            if left_h <= 0:
                break
        else:
            end_runoff_mm_h[step:] = np.nan
            break
        end_runoff_mm_h[step], end_storage_mm[step] = runoff_mm_h, storage_mm
    state = storage_mm, loop, runoff_mm_h, trial_h, largest_storage_mm, largest_loop
    return result, peak_mm_h, state


@compiled(nogil=True)
def route_late(
    rain_mm: Array,
    dt_h: float,
    lag_h: float,
    constants: Constants,
    waiting_ends_h: Array,
    waiting_mm_h: Array,
    state: tuple,
) -> tuple[Array, Array, Array, Array, tuple]:
    """Route rain through a store with a lag. To delay the runoff is to delay the rain.

    Returns the three rows of `route`, with the water that waits counted as storage. Then the runoff
    at the end of each piece, where its peak is, and the three fields of a `LaggedState`.
    """
    count = len(rain_mm)
    waiting_ends = np.array([in_steps(end_h, dt_h) for end_h in waiting_ends_h])
    ends = np.append(waiting_ends, in_steps(lag_h, dt_h) + np.arange(1, count + 1))
    spells_mm_h = np.append(waiting_mm_h, rain_mm / dt_h)
    steps, spells, lengths = cut_into_pieces(ends, count)
    rain_mm_h, lengths_h = spells_mm_h[spells], lengths * dt_h
    routed, _, state = route(rain_mm_h, lengths_h, constants, state)

    # Join the pieces into steps again.
    result = np.zeros((3, count))
    waiting_mm = np.sum(waiting_mm_h * np.diff(np.append(0.0, waiting_ends))) * dt_h
    for piece, step in enumerate(steps):
        if piece == 0 or step > steps[piece - 1]:
            waiting_mm += rain_mm[step]
        waiting_mm -= rain_mm_h[piece] * lengths_h[piece]
        result[0, step] = routed[0, piece]
        result[1, step] = routed[1, piece] + max(waiting_mm, 0.0)
        result[2, step] += routed[2, piece]
    later = ends > count
    return result, routed[0], (ends[later] - count) * dt_h, spells_mm_h[later], state
