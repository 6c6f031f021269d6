"""A store whose outflow is read from a table: dS/dt = inflow − O(S).

Between two rows the table is a straight line, and a linear store has an exact solution. So the
store is followed exactly, from row to row, with no sub-step to choose.
"""

import math
from typing import NamedTuple

import numpy as np

from course_lib._base.checks import Array
from course_lib._base.compiled import compiled


@compiled()
def locate(outflow: float, storages: Array, outflows: Array) -> tuple[int, float]:
    """The row at which this outflow's line starts, and the storage."""
    row = min(int(np.searchsorted(outflows, outflow, side="right")) - 1, len(outflows) - 2)
    time_constant = (storages[row + 1] - storages[row]) / (outflows[row + 1] - outflows[row])
    return row, storages[row] + time_constant * (outflow - outflows[row])


@compiled()
def follow(
    outflow: float, row: int, inflow: float, left: float, storages: Array, outflows: Array
) -> tuple[float, int, float]:
    """The outflow, its row and the storage after a steady inflow for the time `left`.

    The table starts at (0, 0) and rises. Its last line is extended if the inflow exceeds it.
    """
    while True:
        time_constant = (storages[row + 1] - storages[row]) / (outflows[row + 1] - outflows[row])
        reached = outflow - (inflow - outflow) * math.expm1(-left / time_constant)
        if reached > outflows[row + 1] and inflow > outflows[row + 1] and row < len(outflows) - 2:
            edge, row = outflows[row + 1], row + 1
        elif reached < outflows[row] and inflow < outflows[row] and row > 0:
            edge, row = outflows[row], row - 1
        else:
            return reached, row, storages[row] + time_constant * (reached - outflows[row])
        if edge != outflow:
            left = max(left - time_constant * math.log1p((edge - outflow) / (inflow - edge)), 0.0)
        outflow = edge


@compiled(nogil=True)
def route(inflow: Array, dt: float, storages: Array, outflows: Array, outflow: float) -> Array:
    """Rows of outflow and storage at each step's end, and the volume that left in the step.

    The store starts with the given `outflow`.
    """
    result = np.zeros((3, len(inflow)))
    row, storage = locate(outflow, storages, outflows)
    for step in range(len(inflow)):
        outflow, row, new_storage = follow(outflow, row, inflow[step], dt, storages, outflows)
        result[0, step], result[1, step] = outflow, new_storage
        result[2, step] = max(inflow[step] * dt - (new_storage - storage), 0.0)
        storage = new_storage
    return result


class Stores(NamedTuple):
    """A tree of stores, with one value or one table for each, upstream ones first."""

    storages: Array
    outflows: Array
    area: Array  # On which its own rain falls.
    drained: Array  # That, and the area of all the stores above it.
    downstream: np.ndarray  # −1 where the water leaves.


@compiled(nogil=True)
def route_tree(
    rain: Array, dt: float, stores: Stores, rates: Array, intervals: Array, start: Array
) -> tuple[Array, float, Array]:
    """Route rain (a rate) through stores whose outflows are `start` at first.

    They hand water on after a time that is read from `intervals`, at the highest rate of rain or
    runoff among them. Returns the rows of `route`, the peak, and each store's outflow at each step.
    """
    storages, outflows, area, drained, downstream = stores
    count = len(start)
    outflow, storage, row = start.copy(), np.zeros(count), np.zeros(count, dtype=np.int64)
    arriving, peak = np.zeros(count), 0.0
    for store in range(count):
        row[store], storage[store] = locate(outflow[store], storages[store], outflows[store])
        peak += outflow[store] * (downstream[store] < 0)
    result, history = np.zeros((3, len(rain))), np.zeros((len(rain), count))
    for step in range(len(rain)):
        left = dt
        while left > 0:
            rate = rain[step]
            for store in range(count):
                rate = max(rate, outflow[store] / drained[store])
            # A short last exchange, and not equal ones, keeps the result smooth in the tables.
            above = min(max(int(np.searchsorted(rates, rate)), 1), len(rates) - 1)
            share = min((rate - rates[above - 1]) / (rates[above] - rates[above - 1]), 1.0)
            interval = min(left, (1 - share) * intervals[above - 1] + share * intervals[above])
            if left - interval < 1e-9 * dt:
                interval = left
            left -= interval
            result[0, step] = 0.0
            for store in range(count):
                inflow, before = rain[step] * area[store] + arriving[store], storage[store]
                arriving[store] = 0.0
                outflow[store], row[store], storage[store] = follow(
                    outflow[store], row[store], inflow, interval, storages[store], outflows[store]
                )
                passed = max(inflow - (storage[store] - before) / interval, 0.0)
                if downstream[store] >= 0:
                    arriving[downstream[store]] += passed
                else:
                    result[0, step] += outflow[store]
                    result[2, step] += passed * interval
            peak = max(peak, result[0, step])
        for store in range(count):
            result[1, step] += storage[store]
            history[step, store] = outflow[store]
    return result, peak, history
