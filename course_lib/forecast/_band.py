"""A band that notices when it is wrong.

Each reading is compared with the earlier forecasts for its time. z is the miss in the standard
deviations that their band promised, so z² should average 1. The band is widened by

    √(recent mean of z²),    if that is above 1

A model with poor constants then gives a wide band, and not a confident miss.
"""

import numpy as np

from course_lib._base.checks import Array

_MEMORY_H = 6  # A miss counts for 1/e after so long: about the rise of a flood.
_NINETY_PERCENT = 1.645  # Standard deviations from the middle of the band to its end.
_WIDEST = 10  # So that one wild reading does not spoil the band for a day.


class Widening:
    """Each array has a value for now, and for each step ahead. Flows are in mm/h."""

    def __init__(self, steps: int, dt_h: float) -> None:
        self._kept, self._mean_squares = np.exp(-dt_h / _MEMORY_H), np.ones(steps + 1)
        # [low, best or high; steps since it was issued; steps ahead]
        self._promised = np.full((3, steps + 1, steps + 1), np.nan)

    def compare(self, reading_mm_h: float) -> None:
        """Call it at every step, with NaN for a reading that is not believed."""
        self._promised = np.roll(self._promised, 1, axis=1)
        self._promised[:, 0] = np.nan
        low, best, high = self._promised.diagonal(axis1=1, axis2=2)
        half_mm_h = np.maximum(np.where(reading_mm_h > best, high - best, best - low), 1e-9)
        z = np.minimum(_NINETY_PERCENT * np.abs(reading_mm_h - best) / half_mm_h, _WIDEST)
        renewed = self._kept * self._mean_squares + (1 - self._kept) * z**2
        self._mean_squares = np.where(np.isnan(z), self._mean_squares, renewed)

    def promise(self, low_mm_h: Array, best_mm_h: Array, high_mm_h: Array) -> None:
        """Remember a band as the filter gave it, before it is widened."""
        self._promised[:, 0] = low_mm_h, best_mm_h, high_mm_h

    def factors(self) -> Array:
        # A short lead shows trouble first, so it speaks for the longer ones too.
        return np.sqrt(np.maximum.accumulate(np.maximum(self._mean_squares, 1)))
