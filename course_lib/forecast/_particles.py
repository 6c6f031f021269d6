"""The particle filter: many members, of which those near the reading multiply.

    weight ∝ exp(−½ ((reading − gauged) / error)²)        effective number = 1 / Σ weight²

A surprising reading would give one member all the weight, and the cloud would collapse. So the
reading is taken in parts, each small enough to keep a quarter of the members effective. After each
part the members are drawn again by weight, and shaken so that no two are alike.
"""

import math

import numpy as np

from course_lib._base.checks import Array
from course_lib.forecast._members import DRAWS, STATES, Dynamics, square_root

_EFFECTIVE_SHARE = 0.25
_MOST_PARTS = 12
_MOST_ERRORS = 8  # A cloud that ends further from the reading has lost the river.
_SHAKE = 0.5  # As a share of the cloud's own spread.


class Particles:
    def __init__(
        self, dynamics: Dynamics, state: Array, deviations: Array, count: int, seed: int
    ) -> None:
        self.dynamics, self.count, self._random = dynamics, count, np.random.default_rng([seed, 1])
        scatter = deviations[:, None] * self._random.standard_normal((STATES, count))
        self._members = dynamics.bounded(state[:, None] + scatter)

    def predict(self, inflow_mm_h: Array) -> None:
        draws = self._random.standard_normal((1, DRAWS, self.count))
        self.dynamics.run_many(self._members, inflow_mm_h, draws)

    def correct(self, reading: float, error: float) -> bool:
        """Returns whether the cloud could follow the reading without collapsing."""
        left = 1.0
        for _ in range(_MOST_PARTS):
            misfit = ((reading - self.dynamics.gauged(self._members)) / error) ** 2 / 2
            misfit -= misfit.min()
            part = left
            while (weights := np.exp(-part * misfit)).sum() ** 2 < (
                _EFFECTIVE_SHARE * self.count * (weights @ weights)
            ):
                part /= 2
            self._draw_again(weights / weights.sum())
            left -= part
            if left <= 0:
                miss = self.dynamics.gauged(self._members).mean() - reading
                return bool(abs(miss) < _MOST_ERRORS * error)
        return False

    def _draw_again(self, weights: Array) -> None:
        """Systematic resampling, then a shake that keeps the cloud's mean and covariance."""
        mean = (self._members @ weights)[:, None]
        apart = self._members - mean
        spread = square_root((apart * weights) @ apart.T)
        teeth = (self._random.random() + np.arange(self.count)) / self.count
        chosen = np.searchsorted(weights.cumsum()[:-1], teeth)
        shake = _SHAKE * spread @ self._random.standard_normal((STATES, self.count))
        kept = math.sqrt(1 - _SHAKE**2) * apart.take(chosen, axis=1)
        self._members = self.dynamics.bounded(mean + kept + shake)

    def members(self) -> Array:
        return self._members.copy()

    def best(self, ordered_mm_h: Array, runoff_mm_h: Array) -> Array:
        """The forecast is the members' median."""
        return ordered_mm_h[:, self.count // 2]
