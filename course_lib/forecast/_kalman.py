"""The extended Kalman filter: one best state x, and its covariance P.

    predict    x ← model(x)              P ← F P Fᵀ + G Gᵀ
    correct    K = P H / (Hᵀ P H + R)    x ← x + K (reading − gauged(x))    P ← P − K Hᵀ P

R is the variance of the reading, and K the Kalman gain. F, G and H are derivatives: of the model by
the state, of the model by its noise, and of the gauge by the state. They are found by nudging one
number at a time (finite differences). The state and the model are those of `_members.py`.
"""

import numpy as np

from course_lib._base.checks import Array
from course_lib.forecast._members import DRAWS, STATES, Dynamics, even_draws, square_root

_NUDGE = 1e-6
# A column a run. The first is left as it is, and each other nudges one state or one noise.
_NUDGES = _NUDGE * np.eye(STATES + DRAWS, 1 + STATES + DRAWS, k=1)


class Kalman:
    """For the band, `count` states are drawn from x and P, and each is run through the model."""

    count = 501  # The 25th from each end bound the 90% band.

    def __init__(self, dynamics: Dynamics, state: Array, deviations: Array) -> None:
        self.dynamics, self.state, self.covariance = dynamics, state, np.diag(deviations**2)
        self._scatter = even_draws(np.random.default_rng(1), STATES, self.count)
        self._scatter[:, 0] = 0

    def predict(self, inflow_mm_h: Array) -> None:
        members = self.state[:, None] + _NUDGES[:STATES]
        members = self.dynamics.step(members, inflow_mm_h, _NUDGES[STATES:])
        slopes = (members[:, 1:] - members[:, :1]) / _NUDGE
        by_state, by_noise = slopes[:, :STATES], slopes[:, STATES:]
        self.state = members[:, 0].copy()
        self.covariance = by_state @ self.covariance @ by_state.T + by_noise @ by_noise.T

    def correct(self, reading: float, error: float) -> bool:
        """Returns whether the filter could follow the reading."""
        gauged = self.dynamics.gauged(self.state[:, None] + _NUDGES[:STATES, : 1 + STATES])
        slopes = (gauged[1:] - gauged[0]) / _NUDGE
        shared = self.covariance @ slopes  # P H
        gain = shared / (slopes @ shared + error**2)
        self.state = self.dynamics.bounded(self.state + gain * (reading - gauged[0]))
        self.covariance = self.covariance - np.outer(gain, shared)
        return bool(np.isfinite(self.state).all())

    def members(self) -> Array:
        """The first is the best state itself."""
        scatter = square_root(self.covariance) @ self._scatter
        return self.dynamics.bounded(self.state[:, None] + scatter)

    def best(self, ordered_mm_h: Array, runoff_mm_h: Array) -> Array:
        """The forecast is the run from the best state, without noise."""
        return runoff_mm_h[:, 0]
