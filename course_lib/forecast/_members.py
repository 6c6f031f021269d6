"""The model that both filters follow: the storage function, with noise.

    ds/dt = r′ − q,    r′ = r f u / (u + (f − 1) r)
    s = c k₁ q^p₁ + c² k₂ dy/dt,    y = q^p₂

A member is one guess at the state of the basin: a column of four numbers.

    y       q^p₂, where q is the direct runoff. The equation is nearer to linear in y than in q.
            A single-valued store has k₂ = 0, and its y is q^p₁.
    second  dy/dt in a two-valued store, or y of Kimura's second store. Otherwise 0.
    ln f    f scales the effective rain r. While most rain is lost, r′ is nearly f r. But r′ never
            passes the ceiling u, so an f that was learnt on a dry basin does not multiply the rain
            on a saturated one.
    ln c    c scales the store.

The sub-steps are fixed, unlike those of `runoff`'s solver. So all members do the same arithmetic,
and a small change of the state gives a smooth change of the flow, which the Kalman filter needs.
"""

import math
from dataclasses import dataclass, fields
from typing import NamedTuple, cast

import numpy as np
from scipy.special import ndtri

from course_lib._base.checks import Array, check_number
from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.runoff._parts import Parts, equation_of
from course_lib.runoff.storage import StorageModel

STATES, DRAWS = 4, 5
Y, SECOND, LOG_F, LOG_C, RAIN = range(DRAWS)  # The rows of a member, and of the random draws.
LEAST_Y = 1e-6  # The equation divides by y.
CEILING = 1.5  # u, as a multiple of the gross rain. Gauges may miss the heart of a storm.
KEPT_AN_HOUR = 0.98  # Without readings, ln f and ln c fade to 0, by half in a day and a half.
_LARGEST_LOG = 2.0  # No reading moves a factor beyond 7.4, or below its inverse.
_QUICKEST_H = 1 / 120  # The shortest sub-step.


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
    widen
        Whether the band widens when recent forecasts have missed by more than it promised.
    """

    flow: float = 0.12
    trend: float = 0.15
    rain: float = 0.1
    reading: float = 0.03
    runoff_ratio: float = 1.0
    storage: float = 0.2
    forecast_rain: float = 1.0
    low_flow_mm_h: float = 0.5
    widen: bool = True

    def __post_init__(self) -> None:
        # A reading with no error at all would leave every particle without weight.
        limits = {"reading": (1e-3, 2), "low_flow_mm_h": (1e-3, 1e3)}
        if not isinstance(self.widen, bool | np.bool_):
            raise InputError(translate("widen is {value!r}. Give True or False.", value=self.widen))
        for field in fields(self)[:-1]:
            check_number(field.name, getattr(self, field.name), *limits.get(field.name, (0, 2)))


class Store(NamedTuple):
    k1: float
    k2: float
    p1: float
    p2: float
    share: float  # Of the basin that the first store drains.


class Timing(NamedTuple):
    dt_h: float
    early_h: float  # Under a lag, each step still gets the step before's rain for so long.
    longest_sub_step_h: float


class Spread(NamedTuple):
    """`Noise`, in the terms of a member."""

    of_y: float
    of_trend: float
    of_f: float
    of_c: float
    of_rain: float
    low_y: float


class Dynamics:
    """A storage function and its noise, as a filter needs them.

    An inflow is in mm/h, indexed [store, step, member]. One more "store" holds the gross rain, and
    step 0 is the one before the run, which a lag needs. Draws are the noise: standard normal
    numbers, indexed [step, source of noise, member].
    """

    def __init__(self, parts: Parts, dt_h: float, early_h: float, noise: Noise) -> None:
        k1, k2, p1, p2 = equation_of(cast(StorageModel, parts.store))
        if k2 * p2 / (k1 * p1) < _QUICKEST_H:  # So narrow a loop closes within a sub-step.
            k2, p2 = 0.0, p1
        self.noise, self.p, self.two_stores = noise, p2, len(parts.shares) == 2
        self.store = Store(k1, k2, p1, p2, parts.shares[0])
        self.timing = Timing(float(dt_h), float(early_h), _sub_step_h(k1, k2, p1, p2))
        shares = noise.trend, noise.runoff_ratio, noise.storage, noise.rain
        # A small error of 1% in q is one of p% in y.
        self.spread = Spread(*map(float, (p2 * noise.flow, *shares, noise.low_flow_mm_h**p2)))

    def step(self, members: Array, inflow_mm_h: Array, draws: Array) -> Array:
        """The members one step later. `inflow_mm_h` holds the step before and this one."""
        (k1, k2, p1, p2, share), (dt_h, early_h, longest_h) = self.store, self.timing
        y, second, f, c = members[Y], members[SECOND], *np.exp(members[LOG_F:])
        rain_error = self.spread.of_rain / math.sqrt(dt_h) * draws[RAIN]
        if k2 > 0:  # From dy/dt to the storage, which the sub-steps conserve.
            second = c * k1 * y ** (p1 / p2) + c**2 * k2 * second
        for when, length_h in enumerate((early_h, dt_h - early_h)):
            if (sub_steps := math.ceil(length_h / longest_h - 1e-9)) == 0:
                continue
            given_mm_h, ceiling_mm_h = (
                inflow_mm_h[:-1, when],
                CEILING * inflow_mm_h[-1, when] + 1e-12,
            )
            effective_mm_h = share * given_mm_h[0] + (1 - share) * given_mm_h[-1]
            factor = f * ceiling_mm_h / (ceiling_mm_h + (f - 1) * effective_mm_h)
            rain_mm_h, h = factor * (1 + rain_error) * given_mm_h, length_h / sub_steps
            for _ in range(sub_steps):
                if k2 > 0:
                    y, second = _two_valued(y, second, rain_mm_h[0], c, self.store, h)
                elif self.two_stores:
                    y, second = _single_valued(np.array([y, second]), rain_mm_h, c * k1, p1, h)
                else:
                    y = _single_valued(y, rain_mm_h[0], c * k1, p1, h)
        if k2 > 0:  # And back. A dry river owes nothing for an overshoot.
            trend = (second - c * k1 * y ** (p1 / p2)) / (c**2 * k2)
            second = np.where(y > LEAST_Y, trend, np.maximum(trend, 0))
        return self._with_noise(y, second, members[LOG_F], members[LOG_C], draws)

    def _with_noise(self, y: Array, second: Array, log_f: Array, log_c: Array, z: Array) -> Array:
        """Independent errors add in variance, so they grow as √Δt."""
        of_y, of_trend, of_f, of_c, _, low_y = self.spread
        root_h, kept = math.sqrt(self.timing.dt_h), KEPT_AN_HOUR**self.timing.dt_h
        y = np.maximum(y + of_y * root_h * np.maximum(y, low_y) * z[Y], LEAST_Y)
        if self.two_stores:
            second = np.maximum(second * (1 + of_y * root_h * z[Y]), LEAST_Y)
        else:
            second = second * (1 + of_trend * root_h * z[SECOND])
        renewed = math.sqrt(1 - kept**2)  # So that the spread of ln f and ln c stays as it began.
        log_f = kept * log_f + renewed * of_f * z[LOG_F]
        log_c = kept * log_c + renewed * of_c * z[LOG_C]
        return np.array([y, second, log_f, log_c])

    def run_many(self, members: Array, inflow_mm_h: Array, draws: Array) -> Array:
        """`step` again and again, in place, by a quick path. Returns the runoff after each step."""
        from course_lib._fast.members import run  # Numba is slow to import.

        inflows = np.empty((*inflow_mm_h.shape[:2], members.shape[1]))
        inflows[:] = inflow_mm_h
        return run(members, inflows, draws, *map(tuple, (self.store, self.timing, self.spread)))

    def runoff_mm_h(self, members: Array) -> Array:
        first_mm_h, share = members[Y] ** (1 / self.p), self.store.share
        if not self.two_stores:
            return first_mm_h
        return share * first_mm_h + (1 - share) * members[SECOND] ** (1 / self.p)

    def gauged(self, members: Array) -> Array:
        """The y that the gauge would show for each member."""
        return self.runoff_mm_h(members) ** self.p if self.two_stores else members[Y]

    def reading(self, total_mm_h: float, baseflow_mm_h: float) -> tuple[float, float]:
        """A reading as y, and its error."""
        direct_mm_h = total_mm_h - baseflow_mm_h
        error_mm_h = self.noise.reading * max(total_mm_h, self.noise.low_flow_mm_h)
        return direct_mm_h**self.p, (direct_mm_h + error_mm_h) ** self.p - direct_mm_h**self.p

    def first_guess(self, flows_mm_h: Array, error: float) -> tuple[Array, Array]:
        """The state at a steady flow from each store, and the deviation of each of its numbers."""
        state = np.zeros(STATES)
        state[: len(flows_mm_h)] = flows_mm_h**self.p
        deviations = np.array([error, 0, self.noise.runoff_ratio, self.noise.storage])
        return self.bounded(state), deviations

    def bounded(self, members: Array) -> Array:
        """In place: no flow below zero, and no factor beyond belief."""
        flows = members[: 1 + self.two_stores]
        np.maximum(flows, LEAST_Y, out=flows)
        np.minimum(np.maximum(members[LOG_F:], -_LARGEST_LOG), _LARGEST_LOG, out=members[LOG_F:])
        return members


def _single_valued(y: Array, rain_mm_h: Array, k: Array, p: float, length_h: float) -> Array:
    """One sub-step of k dy/dt = r − q, exact for the straight line that touches q(y)."""
    runoff_mm_h = y ** (1 / p)
    euler_step = length_h / k * (rain_mm_h - runoff_mm_h)
    decay = length_h / k * runoff_mm_h / (p * y)  # The sub-step over the store's time constant.
    return np.maximum(y - euler_step * np.expm1(-decay) / decay, LEAST_Y)


def _two_valued(
    y: Array, storage_mm: Array, rain_mm_h: Array, c: Array, store: Store, length_h: float
) -> tuple[Array, Array]:
    """One sub-step by the trapezoidal rule, with q(y) and k₁ q^p₁ taken as straight lines."""
    k1, k2, p1, p2, _ = store
    runoff_mm_h = y ** (1 / p2)
    held_mm, gain_mm = c * k1 * runoff_mm_h**p1, length_h * (rain_mm_h - runoff_mm_h)
    slope_h = length_h / 2 / p2 / y  # Half the sub-step, times d(ln q)/dy.
    # The storage that it takes to raise y by 1 in this sub-step, times its length.
    inertia = c**2 * k2 + slope_h * (p1 * held_mm + length_h / 2 * runoff_mm_h)
    rise = length_h * (storage_mm + gain_mm / 2 - held_mm) / inertia
    return np.maximum(y + rise, LEAST_Y), storage_mm + gain_mm - slope_h * runoff_mm_h * rise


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
