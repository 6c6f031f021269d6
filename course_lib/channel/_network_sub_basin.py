"""A sub-basin in a network: its own run, with the flow known between the times of the rain too."""

from typing import Any, NamedTuple

import numpy as np

from course_lib._base.checks import Array
from course_lib.channel._interface import END, MEAN, START, Passage
from course_lib.runoff._parts import Parts, advance, overshoot_notes, run_notes
from course_lib.runoff.model import RunoffModel


class SubBasinState(NamedTuple):
    outflow_m3s: float
    of_losses: Any = None
    of_stores: tuple[Any, ...] = (None, None)  # One store, or Kimura's two.
    of_whole: Any = None  # Kimura's two stores as one model, which is run for its peak alone.


def run_off(
    model: RunoffModel, rain_mm: Array, dt_h: float, pieces: int, state: SubBasinState | None
) -> tuple[Passage, float, float]:
    """The flow in every piece of each step, the m³ of effective rain and baseflow, and the peak.

    Losses are taken on the rain's own step, so the flow is that of `model.simulate`.
    """
    state, parts = state or SubBasinState(model.baseflow_m3s), Parts(model)
    inflows_mm, of_losses = parts.inflows_mm(rain_mm, dt_h, state.of_losses)
    storage_mm, runoff_mm_h = np.zeros(pieces * len(rain_mm)), np.zeros((3, pieces * len(rain_mm)))
    given_mm, of_stores, notes = 0.0, [], run_notes(model, rain_mm, dt_h)
    for share, inflow_mm, of_store in zip(parts.shares, inflows_mm, state.of_stores, strict=False):
        run, of_store = advance(
            parts.store, np.repeat(inflow_mm / pieces, pieces), dt_h / pieces, of_store
        )
        storage_mm += share * run.storage_mm
        runoff_mm_h[MEAN] += share * (run.runoff_mm * pieces / dt_h)
        runoff_mm_h[END] += share * run.runoff_mm_h
        given_mm += share * inflow_mm.sum()
        of_stores.append(of_store)
        notes += overshoot_notes(run)

    flow_m3s = runoff_mm_h * (model.area_km2 / 3.6) + model.baseflow_m3s
    flow_m3s[START, 0], flow_m3s[START, 1:] = state.outflow_m3s, flow_m3s[END, :-1]
    of_whole = None
    if len(parts.shares) == 2:  # The peak of a sum is not the sum of the peaks.
        run, of_whole = advance(model.store, rain_mm, dt_h, state.of_whole)
    peak_m3s = run.peak_mm_h * model.area_km2 / 3.6 + model.baseflow_m3s
    given_m3 = 1000 * model.area_km2 * given_mm + 3600 * model.baseflow_m3s * dt_h * len(rain_mm)
    after = SubBasinState(flow_m3s[END, -1], of_losses, tuple(of_stores), of_whole)
    return Passage(flow_m3s, 1000 * model.area_km2 * storage_mm, after, notes), given_m3, peak_m3s
