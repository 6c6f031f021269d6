"""The loss law R′ = c R^a T^b, applied to a storm. Equation numbers are as in `losses`."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from course_lib._base.checks import Array, check_count, check_number, check_positive, check_shaped
from course_lib._base.errors import InputError
from course_lib._base.labels import aligned, check_steps
from course_lib.language import translate

# The rain fallen in mm, the hours on the law's clock, and the loss taken in mm.
_SoFar = tuple[float, float, float]


def _rain_and_clock(
    rain_mm: Array, dt_h: float, fallen_mm: float = 0.0, hours: float = 0.0
) -> tuple[Array, Array]:
    """R and T at the end of each step. The clock starts with the first wet step."""
    fallen_by_mm = np.cumsum(np.insert(rain_mm, 0, fallen_mm, axis=0), axis=0)[1:]
    return fallen_by_mm, hours + np.cumsum(fallen_by_mm > 0, axis=0) * dt_h


@dataclass(frozen=True)
class LossLaw:
    """The mean loss R′ (mm) after R mm of rain in T hours (eq. 16).

        R′ = c R^a T^b

    Parameters
    ----------
    c
        The loss in mm after 1 mm in 1 hour, by the law. Above 0.
    a, b
        The exponents of the rain and of its duration, without units.
    sigma0
        σ₀, the standard deviation of floods about the law, as a share of the loss (eq. 17).

    Examples
    --------
    >>> round(float(CHIKUGO.cumulative_mm(100, 10)), 3)
    64.234
    """

    c: float
    a: float
    b: float
    sigma0: float = 0.0

    def __post_init__(self) -> None:
        check_positive("c", self.c)
        check_number("a", self.a, -5, 5)
        check_number("b", self.b, -5, 5)
        check_number("sigma0", self.sigma0, 0)

    def cumulative_mm(self, rain_mm: ArrayLike, hours: ArrayLike) -> Array:
        """The law as it stands, R′ = c R^a T^b. Below the initial loss it exceeds the rain.

        Parameters
        ----------
        rain_mm, hours
            R in mm and T in hours: numbers or arrays. Series are matched by their labels.

        Returns
        -------
        float or array
            R′ in mm, which is 0 where R or T is.
        """
        rain_mm, hours = aligned(rain_mm=rain_mm, hours=hours)
        rain_mm, hours = np.broadcast_arrays(
            check_shaped("rain_mm", rain_mm), check_shaped("hours", hours)
        )
        begun = (rain_mm > 0) & (hours > 0)
        return (
            self.c
            * np.where(begun, rain_mm, 1) ** self.a
            * np.where(begun, hours, 1) ** self.b
            * begun
        )[()]

    def initial_loss_mm(self, hours: ArrayLike) -> Array:
        """The rain that is wholly lost, where the law meets R′ = R (eq. 21). It needs a < 1.

            R₀ = (c T^b)^(1 / (1 − a))

        Parameters
        ----------
        hours
            T in hours: a number or an array.

        Returns
        -------
        float or array
            R₀ in mm.
        """
        if self.a >= 1:
            raise InputError(
                translate(
                    "With a = {a:g} the law has no initial loss. That needs a below 1.", a=self.a
                )
            )
        return self.cumulative_mm(1, hours) ** (1 / (1 - self.a))

    def _losses_from(
        self, rain_mm: Array, dt_h: float, so_far: _SoFar | None
    ) -> tuple[Array, _SoFar]:
        """The step losses after `so_far` (None before the storm), and where they leave off.

        `rain_mm` has a row a step. With a column a storm, many storms go side by side.
        """
        fallen_mm, hours, lost_mm = so_far or (0.0, 0.0, 0.0)
        fallen_by_mm, hours_by = _rain_and_clock(rain_mm, dt_h, fallen_mm, hours)
        losses_mm = np.zeros(rain_mm.shape)
        for step, wanted_mm in enumerate(self.cumulative_mm(fallen_by_mm, hours_by)):
            losses_mm[step] = np.minimum(np.maximum(wanted_mm - lost_mm, 0), rain_mm[step])
            lost_mm = lost_mm + losses_mm[step]
        return losses_mm, (fallen_by_mm[-1], hours_by[-1], lost_mm)

    def step_losses_mm(self, rain_mm: ArrayLike, dt_h: float | None = None) -> Array:
        """The mean loss in each step of one storm, between 0 and that step's rain rᵢ.

            lᵢ = min(max(c Rᵢ^a Tᵢ^b − (l₁ + … + lᵢ₋₁), 0), rᵢ)

        Rᵢ is the rain up to the end of step i, and Tᵢ the hours from the start of the first wet
        step. The law asks for more than has fallen at first, and goes on growing in dry hours.
        What a step cannot supply is taken from the next rain.

        Parameters
        ----------
        rain_mm
            The depth in each step of one storm, in mm.
        dt_h
            The step in hours. A Series on a time index gives its own.

        Returns
        -------
        array
            lᵢ in mm.
        """
        rain_mm, dt_h, _ = check_steps("rain_mm", rain_mm, dt_h)
        return self._losses_from(rain_mm, dt_h, None)[0]

    def runoff_coefficients(self, rain_mm: ArrayLike, dt_h: float | None = None) -> Array:
        """The share of each step's rain rᵢ that runs off: fᵢ = 1 − lᵢ / rᵢ (eq. 22).

        Parameters
        ----------
        rain_mm
            The depth in each step of one storm, in mm.
        dt_h
            The step in hours. A Series on a time index gives its own.

        Returns
        -------
        array
            fᵢ from 0 to 1, with lᵢ from `step_losses_mm`. NaN in dry steps.
        """
        rain_mm, dt_h, _ = check_steps("rain_mm", rain_mm, dt_h)
        return 1 - self.step_losses_mm(rain_mm, dt_h) / np.where(rain_mm > 0, rain_mm, np.nan)

    def spread_mm(self, rain_mm: ArrayLike, dt_h: float | None = None) -> Array:
        """The source's standard deviation of the cumulative loss (eqs. 18 to 20).

            σₙ = σ₀ √(Σ (R′ᵢ − R′ᵢ₋₁)²), over the steps i = 1 … n

        R′ᵢ is the law at the end of step i. This treats the steps as independent, so it is too
        small, and shrinks with the step.

        Parameters
        ----------
        rain_mm
            The depth in each step of one storm, in mm.
        dt_h
            The step in hours. A Series on a time index gives its own.

        Returns
        -------
        array
            σₙ in mm, at the end of each step.
        """
        rain_mm, dt_h, _ = check_steps("rain_mm", rain_mm, dt_h)
        growth_mm = np.diff(self.cumulative_mm(*_rain_and_clock(rain_mm, dt_h)), prepend=0)
        return self.sigma0 * np.sqrt(np.cumsum(growth_mm**2))

    def random_losses_mm(
        self,
        rain_mm: ArrayLike,
        dt_h: float | None,
        draws: int,
        seed: int,
        *,
        safe_side: bool = False,
        each_step: bool = False,
    ) -> Array:
        """Random losses: lᵢ (1 + σ₀ z), kept between 0 and the step's rain (eq. 11).

        lᵢ is from `step_losses_mm`, and z is a standard normal number, one for a whole flood.

        Parameters
        ----------
        rain_mm
            The depth in each step of one storm, in mm.
        dt_h
            The step in hours. With None, a Series on a time index gives its own.
        draws, seed
            The number of floods. The same seed gives the same ones.
        safe_side
            Use −|z|, which only ever lowers the loss. With `each_step`, that is eq. 14.
        each_step
            Draw a z for every step, as the source does (eq. 12).

        Returns
        -------
        array
            Losses in mm, as draws × steps.
        """
        rain_mm, dt_h, _ = check_steps("rain_mm", rain_mm, dt_h)
        size = (check_count("draws", draws, 1, 1e6), len(rain_mm) if each_step else 1)
        normal = np.random.default_rng(check_count("seed", seed, 0)).standard_normal(size)
        factors = 1 + self.sigma0 * (-np.abs(normal) if safe_side else normal)
        return np.clip(factors * self.step_losses_mm(rain_mm, dt_h), 0, rain_mm)


CHIKUGO = LossLaw(c=1.6748, a=0.7497, b=0.0844, sigma0=0.0980)
"""The source's law, from 11 floods on 533.7 km² of the upper Chikugo river in Kyushu."""
