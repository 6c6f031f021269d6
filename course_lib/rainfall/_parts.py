"""What other packages may ask of a cascade, a loss law, a curve or a distribution.

These go beyond the public calls, and the first five do not check their input. The classes are
imported only for their types, so that a runoff model does not load all of this package.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib._base.checks import Array, check_shaped
from course_lib._base.errors import InputError
from course_lib.language import translate

if TYPE_CHECKING:
    from course_lib.rainfall.cascade import Cascade
    from course_lib.rainfall.frequency import Distribution
    from course_lib.rainfall.intensity import Curve
    from course_lib.rainfall.losses import LossLaw, _LossState


def by_level(cascade: "Cascade") -> tuple[Array, Array]:
    """p and α, each with one value a level, from coarse to fine."""
    return cascade._by_level()


def storm_maker(cascade: "Cascade", seed: int) -> Callable[[Array, int], Array]:
    """`disaggregate` in blocks: a function of their totals, and of the first storm's number."""
    return cascade._storm_maker(seed)


def losses_from(
    law: "LossLaw", rain_mm: Array, dt_h: float, state: "_LossState | None" = None
) -> tuple[Array, "_LossState"]:
    """Each step's loss from `state` on, and the state after. A row is a step, a column a storm."""
    return law._losses_from(rain_mm, dt_h, state)


def formula_mm_h(curve: "Curve", minutes: Any) -> Any:
    """a / (tⁿ + b), with no warning beyond the fitted durations."""
    return curve._formula(minutes)


def formula_as_text(curve: "Curve") -> str:
    """Such as "4860 / (t + 39)"."""
    return curve._equation()


def exceedance(return_period: ArrayLike) -> Array:
    """The chance 1 / T that a year passes the T-year value."""
    years = check_shaped("return_period", return_period, signed=True)
    if years.min() <= 1:
        raise InputError(
            translate(
                "The return period is {years:g}. Give more than 1 year, such as 100 for a 1% "
                "chance.",
                years=years.min(),
            )
        )
    return 1 / years


def check_same_duration(rain: "Distribution", duration_h: float) -> None:
    """Refuse maxima of another duration. Within 0.5% is the same, as 0.167 h is ten minutes."""
    if rain.duration_h is not None and not np.isclose(rain.duration_h, duration_h, rtol=5e-3):
        raise InputError(
            translate(
                "The rain was fitted to the maxima of {fitted:g} h, but the storms last "
                "{hours:g} h. Fit annual_maxima(..., duration_h={hours:g}).",
                fitted=rain.duration_h,
                hours=duration_h,
            )
        )
