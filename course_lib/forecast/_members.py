"""What both filters estimate. A member is one guess at the basin: a column of four numbers.

y       q^p, where q is the direct runoff. The equation is nearer to linear in y than in q.
second  dy/dt in a two-valued store, or y of Kimura's second store. Otherwise 0.
ln f    f scales the effective rain, up to a ceiling.
ln c    c multiplies k₁, and c² multiplies k₂.
"""

import math
from dataclasses import dataclass, fields
from typing import cast

import numpy as np
from scipy.special import ndtri

from course_lib._base.checks import Array, check_number
from course_lib.runoff._parts import Parts, equation_of
from course_lib.runoff.storage import StorageModel


@dataclass(frozen=True)
class Noise:
    """Standard deviations, as shares: 0.1 is 10%. They mean the same on any time step.

    Parameters
    ----------
    flow
        The error that the model adds to the runoff in an hour.
    trend
        The same for the runoff's rate of change. Only a two-valued store, such as Hoshi's, has one.
    rain
        The error of an hour's measured rain.
    reading
        The error of a reading of discharge.
    runoff_ratio, storage
        How far this flood's effective rain, and its k, may be from the model's. The filter
        estimates a factor on each. 0 holds the factor at 1.
    forecast_rain
        The error of the forecast rain r, as a share of r + 1 mm/h. It widens the band only.
    low_flow_mm_h
        Below this runoff, the errors of the flow and of the reading shrink no further.
    """

    flow: float = 0.12
    trend: float = 0.15
    rain: float = 0.1
    reading: float = 0.03
    runoff_ratio: float = 1.0
    storage: float = 0.2
    forecast_rain: float = 1.0
    low_flow_mm_h: float = 0.5

    def __post_init__(self) -> None:
        # A reading with no error at all would leave every particle without weight.
        limits = {"reading": (1e-3, 2), "low_flow_mm_h": (1e-3, 1e3)}
        for field in fields(self):
            check_number(field.name, getattr(self, field.name), *limits.get(field.name, (0, 2)))


STATES, DRAWS = 4, 5
_LARGEST_LOG = 2.0  # No reading moves a factor beyond 7.4, or below its inverse.
_QUICKEST_H = 1 / 120


class Dynamics:
    """A storage function and its noise, as a filter needs them."""

    def __init__(self, parts: Parts, dt_h: float, early_h: float, noise: Noise) -> None:
        # Imported here, so that a forecast without a filter does not wait for this kernel.
        from course_lib._fast import members as _kernel

        k1, k2, p1, p2 = equation_of(cast(StorageModel, parts.store))
        if k2 * p2 / (k1 * p1) < _QUICKEST_H:  # So narrow a loop closes within a sub-step.
            k2, p2 = 0.0, p1
        two_stores = len(parts.shares) == 2
        self._kernel, self.noise, self.p, self.two_stores = _kernel, noise, p2, two_stores
        self.store = k1, k2, p1, p2, parts.shares[0]
        self.timing = float(dt_h), float(early_h), _sub_step_h(k1, k2, p1, p2)
        shares = noise.trend, noise.runoff_ratio, noise.storage, noise.rain
        # A small error of 1% in q is one of p% in y.
        self.spread = p2 * noise.flow, *map(float, shares), float(noise.low_flow_mm_h**p2)

    def first_guess(self, flows_mm_h: Array, error: float) -> tuple[Array, Array]:
        """The state at a steady flow from each store, and the deviation of each of its numbers."""
        state = np.zeros(STATES)
        state[: len(flows_mm_h)] = flows_mm_h**self.p
        deviations = np.array([error, 0, self.noise.runoff_ratio, self.noise.storage])
        return self.bounded(state), deviations

    def bounded(self, members: Array) -> Array:
        """In place: no flow below zero, and no factor beyond belief."""
        flows = members[: 1 + self.two_stores]
        np.maximum(flows, self._kernel.LEAST_Y, out=flows)
        np.minimum(np.maximum(members[2:], -_LARGEST_LOG), _LARGEST_LOG, out=members[2:])
        return members

    def run(self, members: Array, inflow_mm_h: Array, draws: Array) -> Array:
        """Move `members` on, in place, and return their runoff after each step."""
        inflows = np.empty((*inflow_mm_h.shape[:2], members.shape[1]))
        inflows[:] = inflow_mm_h
        return self._kernel.run(members, inflows, draws, self.store, self.timing, self.spread)

    def runoff_mm_h(self, members: Array) -> Array:
        return self._kernel.runoff_of(members, self.store)

    def gauged(self, members: Array) -> Array:
        """The y that the gauge would show for each member."""
        return self.runoff_mm_h(members) ** self.p if self.two_stores else members[0]

    def reading(self, total_mm_h: float, baseflow_mm_h: float) -> tuple[float, float]:
        """A reading as y, and its error."""
        direct_mm_h = total_mm_h - baseflow_mm_h
        error_mm_h = self.noise.reading * max(total_mm_h, self.noise.low_flow_mm_h)
        return direct_mm_h**self.p, (direct_mm_h + error_mm_h) ** self.p - direct_mm_h**self.p


def _sub_step_h(k1: float, k2: float, p1: float, p2: float) -> float:
    """Short against the store's time of response ds/dq, in a low flow and in a great flood."""
    flows_mm_h = np.array([0.5, 30.0])
    times_h = k1 * p1 * flows_mm_h ** (p1 - 1)
    if k2 > 0:
        loop_h2 = k2 * p2 * flows_mm_h ** (p2 - 1)
        times_h = np.minimum(np.sqrt(loop_h2), 4 * loop_h2 / times_h)
    return float(np.clip(times_h.min() / 4, _QUICKEST_H, 0.25))


def even_draws(random: np.random.Generator, *shape: int) -> Array:
    """Standard normal numbers. Each row holds the same even spread, in an order of its own."""
    spread = ndtri((np.arange(shape[-1]) + 0.5) / shape[-1])
    return random.permuted(np.tile(spread, (math.prod(shape[:-1]), 1)), axis=1).reshape(shape)


def square_root(covariance: Array) -> Array:
    """L with L Lᵀ = covariance, also where a number is known exactly."""
    variances, directions = np.linalg.eigh(covariance)
    return (directions * np.sqrt(np.maximum(variances, 0))) @ directions.T
