"""A sub-basin in a network: its own run, with the flow known between the times of the rain too."""

from dataclasses import replace
from typing import Any

import numpy as np

from course_lib._base.checks import Array
from course_lib.channel._interface import END, START, Passage
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.storage import Kimura


def run_off(
    model: RunoffModel, rain_mm: Array, dt_h: float, pieces: int, inside: Any
) -> tuple[Passage, float, float]:
    """The flow in every piece of each step, the m³ of effective rain and baseflow, and the peak.

    Losses are taken on the rain's own step, so the flow is that of `model.simulate`.
    """
    before_m3s, so_far, memories, whole = inside or (model.baseflow_m3s, None, (None, None), None)
    store, shares, rains_mm, so_far = _effective_rain(model, rain_mm, dt_h, so_far)
    depths, after, notes = np.zeros((3, pieces * len(rain_mm))), [], model._run_notes(rain_mm, dt_h)
    given_mm = 0.0
    for share, effective_mm, memory in zip(shares, rains_mm, memories, strict=False):
        run, memory = store._advance(
            np.repeat(effective_mm / pieces, pieces), dt_h / pieces, memory
        )
        depths += share * np.array([run.storage_mm, run.runoff_mm * pieces / dt_h, run.runoff_mm_h])
        given_mm += share * effective_mm.sum()
        after.append(memory)
        notes += run._overshoot()

    flow_m3s = depths * (model.area_km2 / 3.6) + model.baseflow_m3s
    flow_m3s[START, 0], flow_m3s[START, 1:] = before_m3s, flow_m3s[END, :-1]
    if len(shares) == 2:  # The peak of a sum is not the sum of the peaks.
        run, whole = model.store._advance(rain_mm, dt_h, whole)
    peak_m3s = run.peak_mm_h * model.area_km2 / 3.6 + model.baseflow_m3s
    given_m3 = 1000 * model.area_km2 * given_mm + 3600 * model.baseflow_m3s * dt_h * len(rain_mm)
    inside = flow_m3s[END, -1], so_far, after, whole
    return Passage(flow_m3s, 1000 * model.area_km2 * depths[0], inside, notes), given_m3, peak_m3s


def _effective_rain(model: RunoffModel, rain_mm: Array, dt_h: float, so_far: Any) -> Any:
    """A store without losses, the shares of the area, the rain on each, and the losses' memory."""
    store = model.store
    if not (isinstance(store, Kimura) and store._takes_losses):
        loss_mm, so_far = model._losses_mm(rain_mm, dt_h, so_far)
        return store, (1.0,), [rain_mm - loss_mm], so_far
    total_mm = (so_far or 0.0) + rain_mm.cumsum()
    excess_mm = np.clip(total_mm - store.rsa_mm, 0, rain_mm)
    shares = store._area_shares()
    mixed_mm = store.f1 * rain_mm + (1 - store.f1) * excess_mm
    rains_mm = [rain_mm, excess_mm] if len(shares) == 2 else [mixed_mm]
    return replace(store, f1=1), shares, rains_mm, total_mm[-1]
