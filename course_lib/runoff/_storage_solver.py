"""One solver for every storage function model.

    ds/dt = r − q                       continuity
    s = k1 q^p1 + k2 d(q^p2)/dt         the storage equation; k2 = 0 makes it single-valued

A small store under heavy rain responds in seconds, while the rain may come in days. So each
step of rain is cut into sub-steps, as short as the error demands, and each sub-step is implicit,
which keeps it stable at any length. The method is the five-stage, fourth-order SDIRK scheme of
Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.6.
"""

import math

import numpy as np

from course_lib._base.checks import Array
from course_lib._base.compiled import compiled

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

TOLERANCE = 2e-6  # Error of a sub-step, as a share of the largest value so far.
SHORTEST_SHARE = 1e-10  # Of a step. A sub-step this short is taken whatever its error.
MOST_SUB_STEPS = 300_000  # In one step. Only a model that swings within seconds needs more.
TINY = 1e-290

Parameters = tuple[float, float, float, float]  # k1, k2, p1, p2
# The storage, the memory k2 q^p2 and the runoff. Then the next sub-step's length and the largest
# storage and memory so far, so that a run which is cut goes on with the very same sub-steps.
Inside = tuple[float, float, float, float, float, float]


@compiled()
def implicit_step(
    storage_mm: float,
    memory: float,
    rain_mm_h: float,
    length_h: float,
    parameters: Parameters,
    guess_mm_h: float,
) -> tuple[float, float]:
    """The runoff q at the end of a backward Euler step, and `memory`, which is k2 q^p2.

    Both equations together give one equation for q:

        length q + k1 q^p1 + k2 q^p2 / length = storage + length r + memory / length

    The left side grows from 0 with q, so there is one root. Where the right side is not
    positive, q is 0, and a negative memory tells how far the model tried to swing below it.
    """
    k1, k2, p1, p2 = parameters
    available_mm = storage_mm + length_h * rain_mm_h + memory / length_h
    if available_mm <= TINY:
        return 0.0, available_mm * length_h if k2 > 0 else 0.0
    # On log-log paper the left side is convex and nearly straight, so Newton's method converges
    # from anywhere, and quickly. Working with ln q also keeps q positive.
    log_q = math.log(guess_mm_h if guess_mm_h > TINY else available_mm / length_h)
    for _ in range(50):
        outflow_mm = length_h * math.exp(log_q)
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
    memory: float,
    runoff_mm_h: float,
    rain_mm_h: float,
    length_h: float,
    parameters: Parameters,
    rates: Array,
) -> tuple[float, float, float, float, float]:
    """The depth that runs off, the new memory and runoff, and the errors of storage and memory."""
    own_h = OWN_WEIGHT * length_h
    storage_error_mm = memory_error = 0.0
    for stage in range(5):
        stage_storage_mm, stage_memory = storage_mm, memory
        for earlier in range(stage):
            stage_storage_mm += length_h * STAGE_WEIGHTS[stage, earlier] * rates[earlier, 0]
            stage_memory += length_h * STAGE_WEIGHTS[stage, earlier] * rates[earlier, 1]
        runoff_mm_h, new_memory = implicit_step(
            stage_storage_mm, stage_memory, rain_mm_h, own_h, parameters, runoff_mm_h
        )
        rates[stage, 0] = rain_mm_h - runoff_mm_h
        rates[stage, 1] = (new_memory - stage_memory) / own_h
        storage_error_mm += length_h * ERROR_WEIGHTS[stage] * rates[stage, 0]
        memory_error += length_h * ERROR_WEIGHTS[stage] * rates[stage, 1]
    outflow_mm = own_h * runoff_mm_h
    for earlier in range(4):
        outflow_mm += length_h * STAGE_WEIGHTS[4, earlier] * (rain_mm_h - rates[earlier, 0])
    return outflow_mm, new_memory, runoff_mm_h, abs(storage_error_mm), abs(memory_error)


@compiled()
def crest_mm_h(
    storage_mm: float,
    memory: float,
    runoff_mm_h: float,
    rain_mm_h: float,
    length_h: float,
    parameters: Parameters,
) -> float:
    """The highest runoff in a sub-step that starts rising and ends falling, found by halving."""
    rates, early_h, late_h, highest_mm_h = np.empty((5, 2)), 0.0, length_h, runoff_mm_h
    for _ in range(8):
        middle_h = (early_h + late_h) / 2
        result = sub_step(storage_mm, memory, runoff_mm_h, rain_mm_h, middle_h, parameters, rates)
        highest_mm_h = max(highest_mm_h, result[2])
        early_h, late_h = (middle_h, late_h) if rates[4, 1] > 0 else (early_h, middle_h)
    return highest_mm_h


@compiled(nogil=True)
def route(
    rain_mm_h: Array, lengths_h: Array, parameters: Parameters, inside: Inside
) -> tuple[Array, float, Inside]:
    """Route steps of steady rain through a store. An empty one has 0 for all of `inside`.

    Returns three rows: the runoff (mm/h) and storage (mm) at each step's end, and the depth (mm)
    that ran off in each step. The runoff is NaN from a step that could not be solved. Then the
    highest runoff at any moment, and the store at the end.
    """
    count = len(rain_mm_h)
    result, rates = np.zeros((3, count)), np.empty((5, 2))
    end_runoff_mm_h, end_storage_mm, runoff_mm = result[0], result[1], result[2]
    storage_mm, memory, runoff_mm_h, trial_h, storage_scale_mm, memory_scale = inside
    if trial_h == 0:  # A new run.
        trial_h = lengths_h[0]
        storage_scale_mm, memory_scale = max(storage_mm, TINY), max(memory, TINY)
    peak_mm_h = 0.0
    rising = parameters[1] > 0 and storage_mm > parameters[0] * runoff_mm_h ** parameters[2]
    for step in range(count):
        rain, left_h = rain_mm_h[step], lengths_h[step]
        # One rough step shows how large the values will be, even from a dry start.
        rough_mm_h, rough_memory = implicit_step(
            storage_mm, memory, rain, left_h, parameters, runoff_mm_h
        )
        rough_storage_mm = storage_mm + left_h * (rain - rough_mm_h)
        # A store that holds almost nothing is judged by the water that passes through it.
        storage_scale_mm = max(storage_scale_mm, rough_storage_mm, 1e-3 * left_h * rain)
        memory_scale = max(memory_scale, rough_memory)
        shortest_h = SHORTEST_SHARE * left_h
        for _ in range(MOST_SUB_STEPS):
            if storage_mm < 0 and memory == 0:
                # After an overshoot nothing runs off until the rain has repaid the deficit.
                if storage_mm + rain * left_h <= 0:
                    storage_mm += rain * left_h
                    break
                left_h, storage_mm = left_h + storage_mm / rain, 0.0
            # Equal parts, so that no sliver is left at the end of the step.
            length_h = left_h / max(math.ceil(left_h / max(trial_h, shortest_h)), 1)
            outflow_mm, new_memory, new_runoff_mm_h, storage_error_mm, memory_error = sub_step(
                storage_mm, memory, runoff_mm_h, rain, length_h, parameters, rates
            )
            # A swing below zero counts as an error, so the sub-steps close in on that moment.
            memory_error = max(memory_error, -new_memory)
            error = max(storage_error_mm / storage_scale_mm, memory_error / memory_scale)
            if error <= TOLERANCE or length_h <= shortest_h:
                if rising and rates[4, 1] < 0:  # A two-valued store can turn under steady rain.
                    crest = crest_mm_h(storage_mm, memory, runoff_mm_h, rain, length_h, parameters)
                    peak_mm_h = max(peak_mm_h, crest)
                rising, peak_mm_h = rates[4, 1] > 0, max(peak_mm_h, new_runoff_mm_h)
                # Rounding must neither run the river backwards nor overdraw a single-valued store.
                outflow_mm = max(outflow_mm, 0.0)
                storage_mm += rain * length_h
                if parameters[1] == 0:
                    outflow_mm = min(outflow_mm, storage_mm)
                storage_mm -= outflow_mm
                runoff_mm[step] += outflow_mm
                memory, runoff_mm_h = max(new_memory, 0.0), new_runoff_mm_h
                left_h -= length_h
            growth = 0.9 * (TOLERANCE / max(error, TINY)) ** 0.25
            trial_h = length_h * min(max(growth, 0.2), 5.0)
            if left_h <= 0:
                break
        else:
            end_runoff_mm_h[step:] = np.nan
            break
        end_runoff_mm_h[step], end_storage_mm[step] = runoff_mm_h, storage_mm
    inside = storage_mm, memory, runoff_mm_h, trial_h, storage_scale_mm, memory_scale
    return result, peak_mm_h, inside


# A store whose runoff comes late, by a lag that need not be a whole number of steps.
#
# Delaying the rain is the same as delaying the runoff. So the rain waits in a queue, as spells of
# steady rain, and a step in which one spell gives way to the next is routed in pieces.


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
