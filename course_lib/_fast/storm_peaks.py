"""The peaks of many storms, by the quickest way that each kind of model allows.

Each must equal `simulate(storm).peak_m3s` within 0.1%, and tests/fast/test_storm_peaks.py holds it
to that. A storm for which a quick way cannot promise so much is simulated in full.
"""

import threading
from collections.abc import Callable

import numpy as np

from course_lib._base.checks import Array
from course_lib.rainfall.losses import LossLaw
from course_lib.runoff._interface import Model
from course_lib.runoff._parts import Parts, advance, equation_of
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.storage import StorageModel
from course_lib.runoff.units import to_discharge_m3s

_PAST_THE_PEAK = 0.8  # Once the rain is over and the flow is down to this share, the peak is past.
_DRY_STEPS = 8
_MOST_DRY_SPELLS = 200


def peak_finder(model: RunoffModel, dt_h: float) -> Callable[[Array], Array]:
    """A function from storms of gross rain, one a row, to their peak discharges in m³/s."""
    parts = Parts(model)
    store_peaks_mm_h = _store_peak_finder(model.store, parts, dt_h)

    def peaks_m3s(storms_mm: Array) -> Array:
        if isinstance(model.losses, LossLaw):  # It goes step by step, so a step must be a row.
            storms_mm = parts.inflows_mm(storms_mm.T.copy(), dt_h)[0][0].T
        elif model.losses is not None:
            storms_mm = model.losses * storms_mm
        peaks_mm_h = store_peaks_mm_h(np.ascontiguousarray(storms_mm))
        return to_discharge_m3s(peaks_mm_h, model.area_km2) + model.baseflow_m3s

    return peaks_m3s


def _store_peak_finder(store: Model, parts: Parts, dt_h: float) -> Callable[[Array], Array]:
    if not isinstance(store, StorageModel):
        return lambda storms_mm: np.array([_peak_in_full(store, each, dt_h) for each in storms_mm])

    # Imported here, since Numba is slow to import.
    from course_lib._fast import loop_peaks, step_table, store_peaks

    k1, k2, p1, p2 = equation_of(store)
    tabulating = threading.Lock()

    def peaks_mm_h(storms_mm: Array) -> Array:
        if k2 == 0:  # Kimura's lag moves the peak, but does not change it.
            with tabulating:  # Otherwise each thread would make the first table for itself.
                tabulated = step_table.tabulate(k1, p1, dt_h, storms_mm.shape[1])
            result = store_peaks.peaks_mm_h(
                storms_mm, tabulated, k1, p1, parts.f1, parts.rsa_mm, len(parts.shares) == 2
            )
        else:
            result = loop_peaks.peaks_mm_h(storms_mm, dt_h, loop_peaks.tabulate(k1, k2, p1, p2))
        for number in np.flatnonzero(np.isnan(result)):  # Beyond the quick path.
            result[number] = _peak_in_full(store, storms_mm[number], dt_h)
        return result

    return peaks_mm_h


def _peak_in_full(store: Model, storm_mm: Array, dt_h: float) -> float:
    """The peak may come after the rain, so dry spells of growing length follow it."""
    run, state = advance(store, storm_mm, dt_h)
    peak_mm_h, dry_h = run.peak_mm_h, dt_h
    for _ in range(_MOST_DRY_SPELLS):
        run, state = advance(store, np.zeros(_DRY_STEPS), dry_h, state)
        peak_mm_h, dry_h = max(peak_mm_h, run.peak_mm_h), min(2 * dry_h, 240)
        if run.runoff_mm_h[-1] <= min(_PAST_THE_PEAK * peak_mm_h, run.runoff_mm_h[-2]):
            break
    return peak_mm_h
