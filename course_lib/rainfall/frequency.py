"""From annual maxima to the rain of a return period."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from course_lib._checks import (
    Array,
    check_count,
    check_number,
    check_positive,
    check_rain_series,
    check_series,
    check_shaped,
)
from course_lib._display import ShownAsTable
from course_lib._errors import CourseWarning, InputError
from course_lib.language import translate
from course_lib.rainfall._distributions import FAMILIES

__all__ = [
    "DISTRIBUTIONS",
    "Distribution",
    "annual_maxima",
    "compare",
    "cunnane",
    "fit",
    "lognormal",
]

DISTRIBUTIONS = tuple(FAMILIES)
_FEWEST_YEARS = 10
_SLSC_LIMIT = 0.04


def annual_maxima(series: pd.Series, min_days: float = 330) -> pd.Series:
    """The largest value of each calendar year that has data for `min_days` days or more.

    Other years are left out with a warning, and listed in `attrs["incomplete_years"]`. For the
    maxima of daily rain from a finer record, use `change_step` first.
    """
    series, dt_h = check_rain_series(series)
    check_number("min_days", min_days, 1, 365)
    # A step that ends at midnight on 1 January belongs to the old year. A daily one keeps its date.
    years = (series.index - pd.Timedelta(seconds=int(dt_h < 24))).year.rename("year")
    days = series.groupby(years).count() * dt_h / 24
    complete = days >= min_days
    if not complete.any():
        raise InputError(
            translate("No year has {days:g} days of data. Give a longer record.", days=min_days)
        )
    maxima = series.groupby(years).max()[complete]
    left_out = days.index[~complete].tolist()
    maxima.attrs = {"incomplete_years": tuple(left_out)}
    if left_out:
        message = translate(
            "Years with under {days:g} days of data are left out: {years}.",
            days=min_days,
            years=", ".join(map(str, left_out)),
        )
        warnings.warn(message, CourseWarning, stacklevel=2)
    return maxima


def cunnane(count: int) -> Array:
    """The non-exceedance probabilities of `count` sorted values: (i − 0.4) / (n + 0.2)."""
    return (np.arange(1, check_count("count", count, 1) + 1) - 0.4) / (count + 0.2)


def _exceedance(return_period: ArrayLike) -> Array:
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


@dataclass(frozen=True, repr=False, eq=False)
class Distribution(ShownAsTable):
    """A distribution of annual maxima. Get one from `fit` or `lognormal`.

    Attributes
    ----------
    name, parameters
        One of `DISTRIBUTIONS`, and its parameters. The GEV's `xi` is positive for a heavy upper
        tail, so it is the negative of SciPy's c and of Hosking's k.
    values
        The sorted sample that it was fitted to, if any.
    """

    name: str
    parameters: dict[str, float]
    values: Array | None = None

    @cached_property
    def _frozen(self) -> Any:
        return FAMILIES[self.name].frozen(**self.parameters)

    def quantile(self, return_period: ArrayLike) -> Array:
        """The value that is exceeded once in `return_period` years, on average."""
        return self._frozen.isf(_exceedance(return_period))

    def return_period(self, value: ArrayLike) -> Array:
        """The reverse of `quantile`. It is infinite beyond an upper bound."""
        with np.errstate(divide="ignore"):
            return 1 / self._frozen.sf(check_shaped("value", value))

    def sample(self, count: int, seed: int, *, stratified: bool = False) -> Array:
        """Random years. If `stratified`, one comes from each of `count` equally likely slices.

        A draw below zero, which some fits allow, is returned as it is.
        """
        chances = 1 - np.random.default_rng(check_count("seed", seed, 0)).random(
            check_count("count", count, 1)
        )
        return self._frozen.isf((np.arange(count) + chances) / count if stratified else chances)

    def _sample_or_error(self) -> Array:
        if self.values is None:
            raise InputError(
                translate("This distribution was not fitted to a sample. Use fit(values, name).")
            )
        return self.values

    @property
    def slsc(self) -> float:
        """The RMS misfit on probability paper, as a share of the range from 1% to 99%."""
        values = self._sample_or_error()

        def variate(values: Array) -> Array:
            return FAMILIES[self.name].variate(values, **self.parameters)

        misses = variate(values) - variate(self._frozen.isf(1 - cunnane(len(values))))
        return float(
            np.sqrt(np.mean(misses**2)) / np.ptp(variate(self._frozen.isf(np.array([0.01, 0.99]))))
        )

    def jackknife(self, return_period: float) -> tuple[float, float]:
        """The jackknife estimate of the quantile and its standard error, leaving out each year."""
        values, family = self._sample_or_error(), FAMILIES[self.name]
        chance, count = _exceedance(return_period), len(values)
        try:
            without = np.array(
                [
                    family.frozen(**family.fit(np.delete(values, year))).isf(chance)
                    for year in range(count)
                ]
            )
        except InputError as error:
            raise InputError(
                translate("With one year left out, the fit fails. {error}", error=error)
            ) from None
        estimate = count * self.quantile(return_period) - (count - 1) * without.mean()
        return float(estimate), float(np.sqrt(count - 1) * without.std())

    def _rows(self) -> list[tuple[str, str]]:
        rows = [
            (translate("Distribution"), self.name),
            *((name, f"{value:.4g}") for name, value in self.parameters.items()),
        ]
        if self.values is not None:
            rows.append(("SLSC", f"{self.slsc:.4f}"))
        return [*rows, (translate("100-year value"), f"{self.quantile(100):.1f}")]


def lognormal(a: float, mu: float, sigma: float) -> Distribution:
    """ln(x − a) is normal with mean `mu` and deviation `sigma` (Yamamoto eq. 12).

    >>> round(float(lognormal(21.28, 4.34, 0.58).quantile(100)), 2)
    316.96
    """
    parameters = {
        "a": check_number("a", a),
        "mu": check_number("mu", mu, -50, 50),
        "sigma": check_positive("sigma", sigma),
    }
    return Distribution("ln3", parameters)


def _checked_sample(values: ArrayLike) -> Array:
    values = np.sort(check_series("values", values))
    if len(values) < _FEWEST_YEARS:
        raise InputError(
            translate(
                "There are {count} values, too few for a distribution. Give {least} years or more.",
                count=len(values),
                least=_FEWEST_YEARS,
            )
        )
    if values[1] == values[-1] or values[0] == values[-2]:
        raise InputError(translate("The values are all equal, or all but one. Check the sample."))
    return values


def fit(values: ArrayLike, distribution: str = "ln3") -> Distribution:
    """Fit annual maxima.

    "ln3" is the three-parameter lognormal, by the quantile method; "gumbel" and "gev" are by
    L-moments; "sqrt_et" is by maximum likelihood; "lp3", log-Pearson III, is by the moments of
    ln x.
    """
    name = str(distribution).lower().replace("-", "_")
    if name not in FAMILIES:
        raise InputError(
            translate(
                "There is no distribution {name!r}. Choose from {known}.",
                name=distribution,
                known=DISTRIBUTIONS,
            )
        )
    values = _checked_sample(values)
    return Distribution(
        name, {key: float(value) for key, value in FAMILIES[name].fit(values).items()}, values
    )


def compare(values: ArrayLike, return_period: float = 100) -> pd.DataFrame:
    """All five distributions: `quantile`, `slsc`, `jackknife_error` and `chosen`.

    The chosen one has the smallest error among those with an SLSC of 0.04 or less. One that
    cannot be fitted has NaN, and a warning says why.
    """
    values, rows = _checked_sample(values), {}
    _exceedance(return_period)
    for name in DISTRIBUTIONS:
        rows[name] = [np.nan] * 3
        try:
            found = fit(values, name)
            rows[name][:2] = float(found.quantile(return_period)), found.slsc
            rows[name][2] = found.jackknife(return_period)[1]
        except InputError as error:
            warnings.warn(f"{name}: {error}", CourseWarning, stacklevel=2)
    table = pd.DataFrame(rows, ["quantile", "slsc", "jackknife_error"]).T
    errors = table.jackknife_error.where(table.slsc <= _SLSC_LIMIT)
    return table.assign(chosen=errors == errors.min())
