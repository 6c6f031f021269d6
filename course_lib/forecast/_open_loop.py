"""The model left to itself (open loop), and the simplest correction of it (slide).

slide = open loop + (the last reading − the open loop at that time)
"""

import numpy as np

from course_lib._base.checks import Array
from course_lib.runoff._parts import Parts, advance, steady_state


class OpenLoop:
    """It runs on the model's own solver, so any model will do. Flows are totals, in mm/h."""

    def __init__(self, parts: Parts, dt_h: float, flows_mm_h: Array, baseflow_mm_h: float) -> None:
        self._store, self._shares = parts.store, np.array(parts.shares)
        self._dt_h, self._baseflow_mm_h = dt_h, baseflow_mm_h
        self._states = [steady_state(self._store, float(flow)) for flow in flows_mm_h]
        self.now_mm_h = float(self._shares @ flows_mm_h) + baseflow_mm_h
        self._error_mm_h = 0.0

    def advance(self, inflow_mm_h: Array) -> None:
        flows_mm_h, self._states = self._run(inflow_mm_h)
        self.now_mm_h = float(flows_mm_h[-1])

    def compare(self, reading_mm_h: float) -> None:
        self._error_mm_h = reading_mm_h - self.now_mm_h

    def ahead(self, inflow_mm_h: Array) -> Array:
        """The flow now, and after each step."""
        return np.append(self.now_mm_h, self._run(inflow_mm_h)[0])

    def slid(self, flow_mm_h: Array | float) -> Array:
        return np.maximum(flow_mm_h + self._error_mm_h, 0)

    def _run(self, inflow_mm_h: Array) -> tuple[Array, list]:
        runs = [
            advance(self._store, inflow[:, 0] * self._dt_h, self._dt_h, state)
            for inflow, state in zip(inflow_mm_h[:-1], self._states, strict=True)
        ]
        runoff_mm_h = self._shares @ [run.runoff_mm_h for run, _ in runs]
        return runoff_mm_h + self._baseflow_mm_h, [state for _, state in runs]
