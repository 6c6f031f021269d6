"""From gross rain, fallen or forecast, to what enters each store after the losses and the lag."""

import math
from collections import deque
from typing import Any

import numpy as np

from course_lib._base.checks import Array
from course_lib.runoff._parts import Parts

_RECENT_H = 3
# A model's losses never dry out by themselves. A day with less rain than this ends a storm.
_DRY_H, _DRY_MM = 24, 1.0


class Rain:
    """The rain so far.

    An inflow is in mm/h. It has a layer of steps × members for each store, and then the gross rain.
    """

    def __init__(self, parts: Parts, dt_h: float) -> None:
        from course_lib.runoff._lag import in_steps  # Numba is slow to import.

        self._parts, self._dt_h = parts, dt_h
        late_steps, part = divmod(in_steps(parts.lag_h, dt_h), 1)
        self.early_h = part * dt_h  # For so long, each step still gets the step before's rain.
        self._queue = np.zeros((len(parts.shares) + 1, int(late_steps) + 1, 1))
        self._day_mm: deque[float] = deque(maxlen=math.ceil(_DRY_H / dt_h))
        self._recent_mm: deque[float] = deque(maxlen=max(round(_RECENT_H / dt_h), 1))
        self._losses: Any = None  # Their state. None before a storm.

    def recent_mm(self) -> float:
        """A step's mean over the last three hours. Without a better forecast, it goes on."""
        return sum(self._recent_mm) / max(len(self._recent_mm), 1)

    def steady_flows(self, runoff_mm_h: float) -> Array:
        """Each store's flow at a steady runoff. Kimura's second is empty until R_sa has fallen."""
        return np.array(self._parts.steady_flows_mm_h(runoff_mm_h, self._losses))

    def settle(self, runoff_mm_h: float) -> Array:
        """Fill the lag with the inflow of a steady runoff. Returns each store's flow."""
        flows_mm_h = self.steady_flows(runoff_mm_h)
        self._queue[:] = np.append(flows_mm_h, flows_mm_h[0])[:, None, None]
        return flows_mm_h

    def fall(self, rain_mm: float) -> tuple[Array, Array]:
        """Take one step's rain, or NaN. Returns its inflow before the lag, and after it."""
        measured_mm = 0.0 if math.isnan(rain_mm) else rain_mm
        used_mm = self.recent_mm() if math.isnan(rain_mm) else rain_mm
        self._recent_mm.append(measured_mm)  # So that a guess dies away, and does not feed itself.
        self._day_mm.append(used_mm)
        is_dry = len(self._day_mm) == self._day_mm.maxlen and sum(self._day_mm) < _DRY_MM
        if is_dry and used_mm == 0:
            self._losses = None
        inflow_mm_h, self._losses = self._after_losses(np.array([used_mm]))
        inflow_mm_h = inflow_mm_h[:, :, None]
        waiting = np.concatenate([self._queue, inflow_mm_h], axis=1)
        self._queue = waiting[:, 1:]
        return inflow_mm_h, waiting[:, :2]

    def ahead(self, rain_mm: Array) -> Array:
        """The inflow before the lag, if this rain (steps × members) were to fall."""
        return self._after_losses(rain_mm)[0]

    def scenarios(self, rain_mm: Array, error: float, draws: Array) -> Array:
        """The inflow after the lag, with each member's own future rain.

            r′ = max(r + error × (r + 1 mm/h) × z, 0)

        A rain forecast that is too low now is too low in an hour, so one z serves all steps.
        """
        spread_mm = error * (rain_mm + self._dt_h)
        return self.late(np.maximum(rain_mm[:, None] + np.outer(spread_mm, draws), 0))

    def late(self, rain_mm: Array) -> Array:
        """The inflow after the lag, if this rain (steps × members) were to fall."""
        waiting = np.repeat(self._queue, rain_mm.shape[1], axis=2)
        return np.concatenate([waiting, self.ahead(rain_mm)], axis=1)[:, : len(rain_mm) + 1]

    def _after_losses(self, rain_mm: Array) -> tuple[Array, Any]:
        inflows_mm, losses = self._parts.inflows_mm(rain_mm, self._dt_h, self._losses)
        return np.array([*inflows_mm, rain_mm]) / self._dt_h, losses
