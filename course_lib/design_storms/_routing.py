"""One storm through either kind of model, until its flood has passed."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from course_lib._base.checks import Array
from course_lib.channel.network import Network
from course_lib.channel.reservoir import Reservoir
from course_lib.runoff.model import RunoffModel

# The hours without rain that follow a storm. The next is tried if water is still rising.
_DRY_H = (48, 192, 768)


class Flood(NamedTuple):
    discharge_m3s: Array
    peak_m3s: float
    notes: tuple[str, ...]


def areas_km2(model: object) -> dict[str, float]:
    """A network's sub-basins. Any other model has none."""
    parts = model.sub_basins if isinstance(model, Network) else {}
    return {name: part.area_km2 for name, part in parts.items()}


def has_dams(model: object) -> bool:
    parts = model.parts.values() if isinstance(model, Network) else ()
    return any(isinstance(part, Reservoir) for part, _ in parts)


def without_dams(model: Network | RunoffModel) -> Network | RunoffModel:
    return model.without_dams() if isinstance(model, Network) else model


def route(model: Any, rain_mm: Any, dt_h: float, least_steps: int = 0) -> Flood:
    """The flood at the outlet, from an empty basin. It has `least_steps` values or more."""

    def padded(depths_mm: Any, dry: int) -> Array:
        return np.append(depths_mm, np.zeros(dry))

    for dry_h in _DRY_H:
        dry = max(round(dry_h / dt_h), least_steps - len(rain_mm), 2)
        if isinstance(rain_mm, pd.DataFrame):
            run = model.simulate({name: padded(rain_mm[name], dry) for name in rain_mm}, dt_h)
        else:
            run = model.simulate(padded(rain_mm, dry), dt_h)
        # A lag may hold the whole flood back, and a dam that is still filling may yet spill.
        flow_m3s = run.discharge_m3s
        is_rising = flow_m3s[-1] > flow_m3s[-2] + 1e-9 or np.ptp(flow_m3s) == 0
        is_filling = has_dams(model) and np.diff(run.level_m.to_numpy()[-2:], axis=0).max() > 1e-6
        if not (is_rising or is_filling):
            break
    return Flood(run.discharge_m3s, run.peak_m3s, run.notes)
