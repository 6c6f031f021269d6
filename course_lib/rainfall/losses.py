"""A law for the rain that is lost, fitted to a river's floods.

Equation numbers are those of Shinohara and Takasaki, 損失雨量の推定について. It does not give the
unit of time; we take hours.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from course_lib._base.checks import (
    Array,
    check_count,
    check_number,
    check_positive,
    check_series,
    check_shaped,
)
from course_lib._base.errors import InputError
from course_lib._base.labels import aligned, check_steps
from course_lib._base.notes import note
from course_lib.language import translate

__all__ = [
    "CHIKUGO",
    "LossLaw",
    "correlations",
    "fit",
    "flood_totals",
    "leave_one_out",
    "partial_correlation",
    "standard_errors",
]

_FEWEST_FLOODS = 5  # Three constants, and two floods more to show the scatter about them.
# A choice, far beyond the source's 0.75 and 0.08. A fit passes it if R and T nearly move together.
_MOST_EXPONENT = 5


class _LossState(NamedTuple):
    """How far a storm has gone. For many storms at once, each field has a value a storm."""

    fallen_mm: Any = 0.0  # R
    hours: Any = 0.0  # T, from the start of the first wet step.
    lost_mm: Any = 0.0  # The loss that has been taken.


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

    Plain code
    ----------
    The law turned into a loss for each step, as `step_losses_mm` does.

    >>> import numpy as np
    >>> from course_lib.rainfall import losses
    >>> def step_losses_mm(rain_mm, dt_h, c, a, b):
    ...     fallen_mm = hours = lost_mm = 0.0  # The state.
    ...     losses_mm = []
    ...     for depth_mm in rain_mm:
    ...         fallen_mm += depth_mm
    ...         if fallen_mm > 0:  # The clock starts with the first wet step.
    ...             hours += dt_h
    ...         owed_mm = c * fallen_mm**a * hours**b - lost_mm
    ...         loss_mm = min(max(owed_mm, 0), depth_mm)  # The next rain pays what this cannot.
    ...         lost_mm += loss_mm
    ...         losses_mm.append(loss_mm)
    ...     return losses_mm
    >>> rain_mm = [0, 3, 12, 0, 30, 8]
    >>> theirs = losses.LossLaw(c=1.67, a=0.75, b=0.08).step_losses_mm(rain_mm, dt_h=2)
    >>> np.allclose(step_losses_mm(rain_mm, 2, c=1.67, a=0.75, b=0.08), theirs)
    True
    """

    c: float
    a: float
    b: float
    sigma0: float = 0.0

    def __post_init__(self) -> None:
        check_positive("c", self.c)
        check_number("a", self.a, -_MOST_EXPONENT, _MOST_EXPONENT)
        check_number("b", self.b, -_MOST_EXPONENT, _MOST_EXPONENT)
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
        self, rain_mm: Array, dt_h: float, state: _LossState | None
    ) -> tuple[Array, _LossState]:
        """The step losses from `state` on (None before the storm), and the state after them.

        `rain_mm` has a row a step. With a column a storm, it takes many storms at once.
        """
        fallen_mm, hours, lost_mm = state or _LossState()
        fallen_by_mm, hours_by = _rain_and_clock(rain_mm, dt_h, fallen_mm, hours)
        losses_mm = np.zeros(rain_mm.shape)
        for step, wanted_mm in enumerate(self.cumulative_mm(fallen_by_mm, hours_by)):
            losses_mm[step] = np.minimum(np.maximum(wanted_mm - lost_mm, 0), rain_mm[step])
            lost_mm = lost_mm + losses_mm[step]
        return losses_mm, _LossState(fallen_by_mm[-1], hours_by[-1], lost_mm)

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

        Plain code
        ----------
        One z a flood, which raises or lowers all its losses together.

        >>> import numpy as np
        >>> from course_lib.rainfall import losses
        >>> def random_losses_mm(rain_mm, mean_losses_mm, sigma0, draws, seed):
        ...     dice, floods_mm = np.random.default_rng(seed), []
        ...     for _ in range(draws):
        ...         factor = 1 + sigma0 * dice.standard_normal()
        ...         floods_mm.append(np.clip(factor * mean_losses_mm, 0, rain_mm))
        ...     return floods_mm
        >>> law, rain_mm = losses.CHIKUGO, [3, 12, 30, 8]
        >>> mine = random_losses_mm(rain_mm, law.step_losses_mm(rain_mm, 1), law.sigma0, 5, seed=0)
        >>> np.allclose(mine, law.random_losses_mm(rain_mm, 1, draws=5, seed=0))
        True
        """
        rain_mm, dt_h, _ = check_steps("rain_mm", rain_mm, dt_h)
        size = (check_count("draws", draws, 1, 1e6), len(rain_mm) if each_step else 1)
        normal = np.random.default_rng(check_count("seed", seed, 0)).standard_normal(size)
        factors = 1 + self.sigma0 * (-np.abs(normal) if safe_side else normal)
        return np.clip(factors * self.step_losses_mm(rain_mm, dt_h), 0, rain_mm)


CHIKUGO = LossLaw(c=1.6748, a=0.7497, b=0.0844, sigma0=0.0980)
"""The source's law, from 11 floods on 533.7 km² of the upper Chikugo river in Kyushu."""


def _rain_and_clock(
    rain_mm: Array, dt_h: float, fallen_mm: float = 0.0, hours: float = 0.0
) -> tuple[Array, Array]:
    """R and T at the end of each step. The clock starts with the first wet step."""
    fallen_by_mm = np.cumsum(np.insert(rain_mm, 0, fallen_mm, axis=0), axis=0)[1:]
    return fallen_by_mm, hours + np.cumsum(fallen_by_mm > 0, axis=0) * dt_h


def flood_totals(floods: Any) -> pd.DataFrame:
    """Each flood's rain R, duration T and loss R′ = R − direct runoff.

    Rain and loss include the initial loss. The hours run from the first wet step until 99% of the
    rain has fallen, so that drizzle on the recession does not count.

    Parameters
    ----------
    floods
        The result of `find_floods`.

    Returns
    -------
    DataFrame
        `rain_mm`, `hours` and `loss_mm`, a row a flood, for `fit`.
    """
    if not hasattr(floods, "records"):
        raise InputError(translate("Give the result of find_floods(record, area_km2)."))
    rows = []
    for flood, record in zip(floods, floods.records, strict=True):
        fallen_mm = record.rain_mm.loc[: flood.end].cumsum().to_numpy()
        steps = np.count_nonzero((fallen_mm > 0) & (fallen_mm < 0.99 * fallen_mm[-1])) + 1
        rows.append((fallen_mm[-1], steps * flood.dt_h, fallen_mm[-1] - flood.direct_runoff_mm))
    return pd.DataFrame(rows, columns=["rain_mm", "hours", "loss_mm"]).rename_axis("flood")


def fit(rain_mm: ArrayLike, hours: ArrayLike, loss_mm: ArrayLike) -> LossLaw:
    """Fit the law to five floods or more, by least squares in logarithms (eqs. 15 and 17).

        log R′ = log c + a log R + b log T

    σ₀ is the standard deviation (over n) of R′ / (c R^a T^b) − 1.

    Parameters
    ----------
    rain_mm, hours, loss_mm
        Each flood's rain R (mm), its duration T (h) and its loss R′ (mm), as `flood_totals` gives
        them. Series are matched by their labels.

    Returns
    -------
    LossLaw
        With c, a, b and σ₀. `standard_errors` says how well the floods settle them.

    Plain code
    ----------
    The three normal equations, summed flood by flood. The library gives the same problem to
    `np.linalg.lstsq`.

    >>> import numpy as np
    >>> from course_lib.rainfall import losses
    >>> def fit_law(rain_mm, hours, loss_mm):
    ...     left, right = np.zeros((3, 3)), np.zeros(3)
    ...     for rain, duration, loss in zip(rain_mm, hours, loss_mm):
    ...         row = np.array([1, np.log10(rain), np.log10(duration)])
    ...         left += np.outer(row, row)
    ...         right += row * np.log10(loss)
    ...     log_c, a, b = np.linalg.solve(left, right)
    ...     by_law_mm = 10**log_c * np.array(rain_mm) ** a * np.array(hours) ** b
    ...     return 10**log_c, a, b, np.std(loss_mm / by_law_mm - 1)
    >>> rain_mm, hours = [60, 95, 140, 210, 320, 180], [8, 30, 14, 40, 36, 60]
    >>> loss_mm = [41, 72, 80, 131, 160, 125]
    >>> law = losses.fit(rain_mm, hours, loss_mm)
    >>> np.allclose(fit_law(rain_mm, hours, loss_mm), [law.c, law.a, law.b, law.sigma0])
    True
    """
    logs = _logs(rain_mm, hours, loss_mm)
    columns = np.column_stack([np.ones(logs.shape[1]), *logs[:2]])
    log_c, a, b = np.linalg.lstsq(columns, logs[2])[0].tolist()
    if max(abs(a), abs(b)) > _MOST_EXPONENT:
        raise _not_independent()
    law = LossLaw(10**log_c, a, b)
    ratios = 10 ** logs[2] / law.cumulative_mm(*10 ** logs[:2])
    return replace(law, sigma0=float(np.std(ratios - 1)))


def standard_errors(rain_mm: ArrayLike, hours: ArrayLike, loss_mm: ArrayLike) -> pd.DataFrame:
    """How well the floods settle the constants of `fit`.

        standard errors = √(diagonal of s² (XᵀX)⁻¹),    s² = Σ e² / (n − 3)

    X has a row (1, log R, log T) for each of the n floods, and e is a flood's residual in log R′.
    The floods are taken as independent, with the same relative scatter at every size. The three
    errors are correlated, so do not move all the constants to one end of their ranges together.

    Parameters
    ----------
    rain_mm, hours, loss_mm
        As for `fit`.

    Returns
    -------
    DataFrame
        Rows `log10_c`, `a` and `b`. Columns `value`, `standard_error`, and `low` and `high`, the
        90% confidence interval by Student's t with n − 3 degrees of freedom.

    Plain code
    ----------
    The equation as it stands. The library avoids forming XᵀX, which loses digits.

    >>> import numpy as np
    >>> from course_lib.rainfall import losses
    >>> def errors(rain_mm, hours, loss_mm):
    ...     x = np.log10([[10, rain, duration] for rain, duration in zip(rain_mm, hours)])
    ...     inverse = np.linalg.inv(x.T @ x)
    ...     residuals = np.log10(loss_mm) - x @ inverse @ x.T @ np.log10(loss_mm)
    ...     variance = sum(residuals**2) / (len(loss_mm) - 3)
    ...     return (variance * np.diag(inverse)) ** 0.5
    >>> rain_mm, hours = [60, 95, 140, 210, 320, 180], [8, 30, 14, 40, 36, 60]
    >>> loss_mm = [41, 72, 80, 131, 160, 125]
    >>> theirs = losses.standard_errors(rain_mm, hours, loss_mm).standard_error
    >>> np.allclose(errors(rain_mm, hours, loss_mm), theirs)
    True
    """
    law, logs = fit(rain_mm, hours, loss_mm), _logs(rain_mm, hours, loss_mm)
    values = np.array([np.log10(law.c), law.a, law.b])
    columns = np.column_stack([np.ones(logs.shape[1]), *logs[:2]])
    freedom = len(columns) - len(values)
    variance = np.sum((logs[2] - columns @ values) ** 2) / freedom
    errors = np.sqrt(variance * np.sum(np.linalg.pinv(columns) ** 2, axis=1))
    reach = stdtrit(freedom, 0.95) * errors
    return pd.DataFrame(
        {"value": values, "standard_error": errors, "low": values - reach, "high": values + reach},
        ["log10_c", "a", "b"],
    )


def leave_one_out(rain_mm: ArrayLike, hours: ArrayLike, loss_mm: ArrayLike) -> Array:
    """Each flood's error under the law of the others: e = c R^a T^b / R′ − 1.

    Parameters
    ----------
    rain_mm, hours, loss_mm
        Each flood's rain R (mm), its duration T (h) and its loss R′ (mm), as `flood_totals` gives
        them. Series are matched by their labels. Six floods or more.

    Returns
    -------
    array
        e, as a share of the true loss, in the order of the first Series, or else as given.
    """
    floods = 10 ** _logs(rain_mm, hours, loss_mm, _FEWEST_FLOODS + 1)
    predicted_mm = [
        fit(*np.delete(floods, number, axis=1)).cumulative_mm(*floods[:2, number])
        for number in range(floods.shape[1])
    ]
    return np.array(predicted_mm) / floods[2] - 1


def correlations(rain_mm: ArrayLike, hours: ArrayLike, loss_mm: ArrayLike) -> pd.DataFrame:
    """The correlations among log R, log T and log R′.

    The plain one is Pearson's, r = cov(x, y) / (σx σy). The partial one allows for the third
    quantity: (r_xy − r_xz r_yz) / √((1 − r_xz²) (1 − r_yz²)).

    Parameters
    ----------
    rain_mm, hours, loss_mm
        Each flood's rain R (mm), its duration T (h) and its loss R′ (mm), as `flood_totals` gives
        them. Series are matched by their labels.

    Returns
    -------
    DataFrame
        `plain` and `partial`, with a row for each pair.
    """
    plain = np.corrcoef(_logs(rain_mm, hours, loss_mm))
    pairs = {"rain, loss": (0, 2, 1), "hours, loss": (1, 2, 0), "rain, hours": (0, 1, 2)}
    rows = {
        name: (plain[x, y], partial_correlation(plain[x, y], plain[x, z], plain[y, z]))
        for name, (x, y, z) in pairs.items()
    }
    return pd.DataFrame(rows, ["plain", "partial"]).T


def partial_correlation(xy: float, xz: float, yz: float) -> float:
    """The correlation of x and y that is left once z is allowed for.

        r = (r_xy − r_xz r_yz) / √((1 − r_xz²) (1 − r_yz²))

    Parameters
    ----------
    xy, xz, yz
        The three plain correlations, from −1 to 1.

    Returns
    -------
    float
        r, or NaN if z explains x or y wholly.

    Examples
    --------
    >>> round(partial_correlation(0.9794, 0.7973, 0.8111), 3)
    0.942

    Plain code
    ----------
    What the formula means: take z's straight line out of x and of y, and correlate what is left.

    >>> import numpy as np
    >>> from course_lib.rainfall import losses
    >>> def partial(x, y, z):
    ...     x_left = x - np.polyval(np.polyfit(z, x, 1), z)
    ...     y_left = y - np.polyval(np.polyfit(z, y, 1), z)
    ...     return np.corrcoef(x_left, y_left)[0, 1]
    >>> rain_mm, hours = [60, 95, 140, 210, 320, 180], [8, 30, 14, 40, 36, 60]
    >>> loss_mm = [41, 72, 80, 131, 160, 125]
    >>> x, y, z = np.log10([hours, loss_mm, rain_mm])
    >>> r = np.corrcoef([x, y, z])
    >>> np.allclose(partial(x, y, z), losses.partial_correlation(r[0, 1], r[0, 2], r[1, 2]))
    True
    """
    for name, value in {"xy": xy, "xz": xz, "yz": yz}.items():
        check_number(name, value, -1, 1)
    unexplained = (1 - xz**2) * (1 - yz**2)
    return float((xy - xz * yz) / np.sqrt(unexplained)) if unexplained > 0 else np.nan


def _logs(
    rain_mm: ArrayLike, hours: ArrayLike, loss_mm: ArrayLike, fewest: int = _FEWEST_FLOODS
) -> Array:
    """Rows of log₁₀ R, log₁₀ T and log₁₀ of the loss."""
    named = {"rain_mm": rain_mm, "hours": hours, "loss_mm": loss_mm}
    columns = [
        check_series(name, values, signed=True)
        for name, values in zip(named, aligned(**named), strict=True)
    ]
    if len({len(column) for column in columns}) > 1:
        raise InputError(
            translate("Give rain_mm, hours and loss_mm one value each for every flood.")
        )
    if len(columns[0]) < fewest:
        raise InputError(
            translate(
                "There are {count} floods, too few for this law. Give {least} or more.",
                count=len(columns[0]),
                least=fewest,
            )
        )
    for name, column in zip(named, columns, strict=True):
        if column.min() <= 0:
            raise InputError(
                note(
                    translate(
                        "Flood {number} has no rain or no loss, so the law cannot be fitted.",
                        number=column.argmin(),
                    ),
                    text=translate(
                        "{name} is {value:g} for flood {number} (counted from 0), and only a "
                        "positive number has a logarithm. Check that flood's rain and separation, "
                        "or leave it out.",
                        name=name,
                        value=column.min(),
                        number=column.argmin(),
                    ),
                    remedy=translate("Check that flood's rain and separation, or leave it out."),
                )
            )
    logs = np.log10(columns)
    if np.linalg.matrix_rank(logs[:2] - logs[:2].mean(axis=1, keepdims=True), tol=1e-8) < 2:
        raise _not_independent()
    return logs


def _not_independent() -> InputError:
    return InputError(
        note(
            translate("The floods' rain and duration do not vary independently."),
            remedy=translate("Add floods of other kinds."),
        )
    )
