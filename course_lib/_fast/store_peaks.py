"""The peak runoff of many storms through s = k q^p, some hundred times quicker than solving each.

Three ideas make it quick. The rain is steady within a step, so the storage moves one way and
peaks at a step's end. A step's result depends only on its storage and its rain, so it can be
read from a table. And several storms are interleaved, so the processor need not wait for one
step before it starts the next (instruction-level parallelism).

It serves `storm_peaks`, and must equal the peak of `runoff._storage_solver.route`.
"""

import numpy as np
from numba import njit, uint64

from course_lib._base.checks import Array
from course_lib._base.compiled import compiled
from course_lib._fast.octaves import cell_of, on_parabola
from course_lib._fast.step_table import REACH_MM, StepTable
from course_lib.runoff._parts import kimura_losses

LANES = 16
QUICK = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nnan", "nsz"}}

losses = njit(inline="always")(kimura_losses)


@compiled(inline="always")
def after_a_step_mm(held_mm: float, rain_mm: float, table: StepTable, columns: np.uint64) -> float:
    cell = cell_of(rain_mm, table.rain_axis) * columns + cell_of(held_mm, table.storage_axis)
    c0 = on_parabola(table.storage_mm, uint64(9) * cell, rain_mm)
    c1 = on_parabola(table.storage_mm, uint64(9) * cell + uint64(3), rain_mm)
    c2 = on_parabola(table.storage_mm, uint64(9) * cell + uint64(6), rain_mm)
    return min(max(c0 + held_mm * (c1 + held_mm * c2), 0.0), table.storage_axis.top)


@compiled(inline="always")
def runoff_mm_h(held_mm: float, table: StepTable) -> float:
    return on_parabola(table.runoff_mm_h, uint64(3) * cell_of(held_mm, table.storage_axis), held_mm)


@compiled(**QUICK)
def most_stored_mm(storms_mm: Array, rows: np.ndarray, table: StepTable) -> Array:
    """The largest storage of one store, under each of these rows of `storms_mm`."""
    columns = uint64(len(table.runoff_mm_h) // 3)
    held_mm, most_mm = np.zeros(len(rows)), np.zeros(len(rows))
    for first in range(0, len(rows), LANES):
        for step in range(storms_mm.shape[1]):
            for lane in range(uint64(first), uint64(min(first + LANES, len(rows)))):
                rain_mm = storms_mm[uint64(rows[lane]), step]
                held_mm[lane] = new_mm = after_a_step_mm(held_mm[lane], rain_mm, table, columns)
                most_mm[lane] = max(most_mm[lane], new_mm)
    return most_mm


@compiled(**QUICK)
def saturated_peaks_mm_h(
    storms_mm: Array, rows: np.ndarray, table: StepTable, f1: float, rsa_mm: float, two_stores: bool
) -> Array:
    """The same for Kimura's losses, where the rain beyond R_sa counts in full."""
    columns = uint64(len(table.runoff_mm_h) // 3)
    peaks_mm_h, stores = np.zeros(len(rows)), 2 if two_stores else 1
    fallen_mm, inflow_mm, held_mm = np.empty(LANES), np.empty((2, LANES)), np.empty((2, LANES))
    for first in range(0, len(rows), LANES):
        lanes, fallen_mm[:], held_mm[:] = min(LANES, len(rows) - first), 0, 0
        for step in range(storms_mm.shape[1]):
            # Three short loops are quicker than one long one, whose parts wait for one another.
            for lane in range(lanes):
                rain_mm = storms_mm[uint64(rows[uint64(first + lane)]), step]
                fallen_mm[lane] += rain_mm
                inflow_mm[1, lane], loss_mm = losses(rain_mm, fallen_mm[lane], f1, rsa_mm)
                inflow_mm[0, lane] = rain_mm if two_stores else rain_mm - loss_mm
            for store in range(stores):
                for lane in range(lanes):
                    held_mm[store, lane] = after_a_step_mm(
                        held_mm[store, lane], inflow_mm[store, lane], table, columns
                    )
            for lane in range(lanes):
                flow_mm_h = runoff_mm_h(held_mm[0, lane], table)
                if two_stores:
                    flow_mm_h = f1 * flow_mm_h + (1 - f1) * runoff_mm_h(held_mm[1, lane], table)
                peaks_mm_h[uint64(first + lane)] = max(peaks_mm_h[uint64(first + lane)], flow_mm_h)
    return peaks_mm_h


def peaks_mm_h(
    storms_mm: Array,
    tabulated: tuple[StepTable, float, float],
    k: float,
    p: float,
    f1: float,
    rsa_mm: float,
    two_stores: bool,
) -> Array:
    """One peak a row. It is NaN where the storm is too large or too small for the table."""
    table, lowest_mm_h, lowest_read_mm_h = tabulated
    totals_mm, result = np.einsum("ij->i", storms_mm), np.full(len(storms_mm), np.nan)
    # With two stores, the second stays empty in a storm that does not reach R_sa.
    one_store = (f1 == 1) | (two_stores & (totals_mm <= rsa_mm))
    rows = np.flatnonzero(one_store & (totals_mm <= REACH_MM))
    result[rows] = f1 * (most_stored_mm(storms_mm, rows, table) / k) ** (1 / p)
    rows = np.flatnonzero(~one_store & (totals_mm <= REACH_MM))
    if len(rows):
        read_mm_h = saturated_peaks_mm_h(storms_mm, rows, table, f1, rsa_mm, two_stores)
        result[rows] = np.where(read_mm_h < lowest_read_mm_h, np.nan, read_mm_h)
    result[result < lowest_mm_h] = np.nan
    result[totals_mm <= (rsa_mm if f1 == 0 else 0)] = 0
    return result
