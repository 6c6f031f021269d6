"""From annual maxima to the rain of a return period.

`annual_maxima` takes the sample from a record, `fit` gives its `Distribution`, and `compare`
chooses among several. Each distribution's estimator is in `_frequency_distributions.py`, and the
sampling of a record in `_frequency_maxima.py`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from course_lib._base.checks import (
    Array,
    check_count,
    check_number,
    check_positive,
    check_series,
    check_shaped,
)
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError, warn
from course_lib._base.notes import Note, note
from course_lib._base.words import distribution_name
from course_lib.language import translate
from course_lib.rainfall._frequency_distributions import FAMILIES
from course_lib.rainfall._frequency_maxima import annual_maxima, peaks_over_threshold
from course_lib.rainfall._parts import exceedance

__all__ = [
    "DISTRIBUTIONS",
    "Distribution",
    "Trend",
    "annual_maxima",
    "compare",
    "cunnane",
    "fit",
    "lognormal",
    "peaks_over_threshold",
    "quantile_table",
    "trend",
]

DISTRIBUTIONS = ("ln3", "gumbel", "gev", "sqrt_et", "lp3")
"""What `compare` tries by default. `fit` knows four more."""
_FEWEST_YEARS = 10  # A choice: with fewer, a single year all but sets the skew.
_SLSC_LIMIT = 0.04  # The customary limit in Japanese practice.
_LEVEL = 0.05  # The customary significance level, for a trend.


def cunnane(count: int) -> Array:
    """Cunnane's plotting positions: Fᵢ = (i − 0.4) / (n + 0.2), for i = 1 … n.

    Parameters
    ----------
    count
        n, the size of the sample.

    Returns
    -------
    array
        The non-exceedance probability of each sorted value, smallest first.

    Plain code
    ----------
    The ranks count from 1.

    >>> import numpy as np
    >>> from course_lib.rainfall import frequency
    >>> def positions(count):
    ...     return [(rank - 0.4) / (count + 0.2) for rank in range(1, count + 1)]
    >>> np.allclose(positions(12), frequency.cunnane(12))
    True
    """
    return (np.arange(1, check_count("count", count, 1) + 1) - 0.4) / (count + 0.2)


@dataclass(frozen=True, repr=False, eq=False)
class Distribution(ShownAsTable):
    """A distribution of annual maxima. Get one from `fit` or `lognormal`.

    F(x) is the chance that a year's maximum is at most x, and Φ is the standard normal's F.

        ln3      F = Φ((ln(x − a) − mu) / sigma)
        gumbel   F = exp(−exp(−z)),  with z = (x − location) / scale
        gev      F = exp(−(1 + xi z)^(−1 / xi))
        sqrt_et  F = exp(−a (1 + √(b x)) exp(−√(b x)))
        lp3      ln x is Pearson III (a shifted gamma) with `mean`, `deviation` and `skew`
        iwai     as ln3
        ln2      as ln3, with a = 0

    Two describe peaks over a threshold, of which a year has `rate` on average. If G(x) is the
    chance that one peak is at most x, then F = exp(−rate (1 − G)). Below `location`, that is an
    extension which no peak supports.

        exponential  G = 1 − exp(−z)
        gpd          G = 1 − (1 + xi z)^(−1 / xi), the generalised Pareto

    Attributes
    ----------
    name, parameters
        One of those above, and its parameters, for x in the sample's unit (mm or m³/s). The
        GEV's `xi` is positive for a heavy upper tail, so it is the negative of SciPy's c and of
        Hosking's k.
    values
        The sorted sample that it was fitted to, if any.
    duration_h
        The hours that each maximum covers, or None if that is not known.
    """

    name: str
    parameters: dict[str, float]
    values: Array | None = None
    duration_h: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.duration_h is not None:
            check_positive("duration_h", self.duration_h)

    @cached_property
    def _frozen(self) -> Any:
        return FAMILIES[self.name].frozen(**self.parameters)

    def quantile(self, return_period: ArrayLike) -> Array:
        """The value that is exceeded once in T years, on average: the x with F(x) = 1 − 1 / T.

        Parameters
        ----------
        return_period
            T in years, above 1: a number or an array.

        Returns
        -------
        float or array
            x, in the sample's unit.
        """
        return self._frozen.isf(exceedance(return_period))

    def return_period(self, value: ArrayLike) -> Array:
        """The reverse of `quantile`: T = 1 / (1 − F(x)).

        Parameters
        ----------
        value
            x, in the sample's unit: a number or an array.

        Returns
        -------
        float or array
            T in years. It is infinite beyond an upper bound.
        """
        with np.errstate(divide="ignore"):
            return 1 / self._frozen.sf(check_shaped("value", value))

    def sample(self, count: int, seed: int, *, stratified: bool = False) -> Array:
        """Random years: the x with 1 − F(x) = u, for u uniform from 0 to 1.

        Parameters
        ----------
        count, seed
            The number of years. The same seed gives the same ones.
        stratified
            Take one from each of `count` equally likely slices, the largest first: year i, counted
            from 0, has 1 − F(x) = (i + u) / count.

        Returns
        -------
        array
            Maxima in the sample's unit. A draw below zero, which some fits allow, is left as it is.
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
        """The RMS misfit on probability paper, as a share of the range from 1% to 99%. No unit.

            SLSC = √(mean of (s(xᵢ) − s(x̂ᵢ))²) / |s(x at F = 0.99) − s(x at F = 0.01)|

        xᵢ is the sorted sample, and x̂ᵢ the fitted value at its `cunnane` position. s(x) is
        ln(x − a) for "ln3" and "iwai", ln x for "ln2" and "lp3", and x for the others. For peaks
        over a threshold, G takes the place of F.

        Plain code
        ----------
        For Gumbel's distribution, whose paper has the height −ln(−ln F).

        >>> import math
        >>> import numpy as np
        >>> from course_lib.rainfall import frequency
        >>> def slsc(maxima_mm, location, scale):
        ...     def height(chance):
        ...         return -math.log(-math.log(chance))
        ...     count, squares = len(maxima_mm), 0
        ...     for rank, x in enumerate(sorted(maxima_mm), start=1):
        ...         position = (rank - 0.4) / (count + 0.2)
        ...         squares += ((x - location) / scale - height(position)) ** 2
        ...     return math.sqrt(squares / count) / (height(0.99) - height(0.01))
        >>> maxima_mm = [88, 132, 71, 205, 96, 154, 110, 79, 310, 121, 101, 143]
        >>> fitted = frequency.fit(maxima_mm, "gumbel")
        >>> np.allclose(slsc(maxima_mm, **fitted.parameters), fitted.slsc)
        True
        """
        values, of_a_peak = self._sample_or_error(), FAMILIES[self.name].of_a_peak
        fitted = of_a_peak(**self.parameters) if of_a_peak else self._frozen

        def variate(values: Array) -> Array:
            return FAMILIES[self.name].variate(values, **self.parameters)

        misses = variate(values) - variate(fitted.isf(1 - cunnane(len(values))))
        return float(
            np.sqrt(np.mean(misses**2)) / np.ptp(variate(fitted.isf(np.array([0.01, 0.99]))))
        )

    def jackknife(self, return_period: float) -> tuple[float, float]:
        """The quantile without its first-order bias, and its standard error.

            estimate = n x − (n − 1) m,    error = √((n − 1) / n × Σ (xᵢ − m)²)

        x is the quantile from all n years, xᵢ that of a fit without year i, and m the mean of
        the xᵢ. For peaks over a threshold, one peak is left out at a time, and `rate` is kept.

        Parameters
        ----------
        return_period
            In years, above 1.

        Returns
        -------
        (float, float)
            The estimate and the error, in the sample's unit.

        Plain code
        ----------
        Fit again without each year in turn, and see how far the answer moves.

        >>> import numpy as np
        >>> from course_lib.rainfall import frequency
        >>> def jackknife(maxima_mm, name, return_period):
        ...     count, without_mm = len(maxima_mm), []
        ...     for year in range(count):
        ...         others_mm = maxima_mm[:year] + maxima_mm[year + 1 :]
        ...         without_mm.append(frequency.fit(others_mm, name).quantile(return_period))
        ...     mean_mm = sum(without_mm) / count
        ...     whole_mm = frequency.fit(maxima_mm, name).quantile(return_period)
        ...     squares = sum((x - mean_mm) ** 2 for x in without_mm)
        ...     error_mm = ((count - 1) / count * squares) ** 0.5
        ...     return count * whole_mm - (count - 1) * mean_mm, error_mm
        >>> maxima_mm = [88, 132, 71, 205, 96, 154, 110, 79, 310, 121, 101, 143]
        >>> theirs = frequency.fit(maxima_mm, "gev").jackknife(100)
        >>> np.allclose(jackknife(maxima_mm, "gev", 100), theirs)
        True
        """
        estimate, error = self._jackknife(return_period)
        return float(estimate), float(error)

    def _jackknife(self, return_period: ArrayLike) -> tuple[Array, Array]:
        values, family = self._sample_or_error(), FAMILIES[self.name]
        chance, count = exceedance(return_period), len(values)
        try:
            fits = [self.parameters | family.fit(np.delete(values, year)) for year in range(count)]
        except InputError as error:
            raise InputError(
                translate("With one year left out, the fit fails. {error}", error=error)
            ) from None
        without = np.array([family.frozen(**each).isf(chance) for each in fits])
        estimate = count * self.quantile(return_period) - (count - 1) * without.mean(axis=0)
        return estimate, np.sqrt(count - 1) * without.std(axis=0)

    def _rows(self) -> list[tuple[str, str]]:
        rows = [
            (translate("Distribution"), self.name),
            *((name, f"{value:.4g}") for name, value in self.parameters.items()),
        ]
        if self.duration_h is not None:
            rows.append((translate("Maxima over"), f"{self.duration_h:g} h"))
        if self.values is not None:
            rows.append(("SLSC", f"{self.slsc:.4f}"))
        return [*rows, (translate("100-year value"), f"{self.quantile(100):.1f}")]


def lognormal(a: float, mu: float, sigma: float) -> Distribution:
    """The three-parameter lognormal, F(x) = Φ((ln(x − a) − μ) / σ) (Yamamoto eq. 12).

    Parameters
    ----------
    a
        The lower bound, in the unit of x (mm for rain).
    mu, sigma
        The mean μ and the standard deviation σ of the natural logarithm ln(x − a).

    Returns
    -------
    Distribution
        It has no sample, so it has no `slsc` or `jackknife`.

    Examples
    --------
    >>> round(float(lognormal(21.28, 4.34, 0.58).quantile(100)), 2)
    316.96
    """
    parameters = {
        "a": check_number("a", a),
        "mu": check_number("mu", mu, -50, 50),
        "sigma": check_positive("sigma", sigma),
    }
    return Distribution("ln3", parameters)


def fit(
    values: ArrayLike, distribution: str = "ln3", *, years: float | None = None
) -> Distribution:
    """Fit a distribution to annual maxima, or to peaks. `Distribution` gives each one's F(x).

    λ₁, λ₂ and τ₃ are the sample's L-mean, L-scale and L-skewness, and n is its size.

    "ln3", the three-parameter lognormal, by the quantile method:
        a = (min × max − median²) / (min + max − 2 median). mu and sigma are the mean and the
        deviation (over n − 1) of ln(x − a).
    "gumbel", by L-moments:
        scale = λ₂ / ln 2, and location = λ₁ − 0.5772 scale.
    "gev", by L-moments:
        ξ solves τ₃ = 2 (3^ξ − 1) / (2^ξ − 1) − 3. Then scale = λ₂ ξ / ((2^ξ − 1) Γ(1 − ξ)), and
        location = λ₁ − scale (Γ(1 − ξ) − 1) / ξ.
    "sqrt_et", by maximum likelihood:
        With t = √(b x), a = n / Σ (1 + t) exp(−t), and b maximises n ln(a b) − Σ t.
    "lp3", log-Pearson III, by the moments of y = ln x:
        Their mean m, deviation s (over n − 1), and skew = n Σ ((y − m) / s)³ / ((n − 1) (n − 2)).
    "ln2", the two-parameter lognormal:
        mu and sigma are the mean and the deviation (over n − 1) of ln x.
    "iwai", the three-parameter lognormal by Iwai's method (岩井法):
        Pair the i-th smallest value s with the i-th largest l, for i up to n / 10, rounded. With g
        the geometric mean, a is the mean of (s l − g²) / (s + l − 2 g); Iwai's b is −a. mu and
        sigma are as for "ln3".
    "exponential", for peaks over a threshold, by L-moments:
        scale = 2 λ₂, location = λ₁ − scale, and rate = n / years.
    "gpd", likewise:
        ξ = (3 τ₃ − 1) / (1 + τ₃), scale = (1 − ξ) (2 − ξ) λ₂, and location = λ₁ − (2 − ξ) λ₂.

    Parameters
    ----------
    values
        Ten or more annual maxima, or peaks over a threshold, in mm or m³/s.
    distribution
        One of these names.
    years
        For peaks only: the length of their record. Those from `peaks_over_threshold` know it, so
        give it if you have cut them to a shorter period.

    Returns
    -------
    Distribution
        With `duration_h` if the values came from `annual_maxima`.

    Plain code
    ----------
    The T-year value by two of these: the lognormal, and Gumbel's. The library's estimators are in
    `_frequency_distributions.py`.

    >>> import math
    >>> import numpy as np
    >>> from course_lib.rainfall import frequency
    >>> def lognormal_mm(maxima_mm, normal_score):
    ...     low, median, high = min(maxima_mm), np.median(maxima_mm), max(maxima_mm)
    ...     a = (low * high - median**2) / (low + high - 2 * median)
    ...     logs = [math.log(x - a) for x in maxima_mm]
    ...     return a + math.exp(np.mean(logs) + np.std(logs, ddof=1) * normal_score)
    >>> def gumbel_mm(maxima_mm, return_period):
    ...     count = len(maxima_mm)
    ...     # λ₂ is half of the mean difference between two years.
    ...     differences_mm = [abs(x - y) for x in maxima_mm for y in maxima_mm]
    ...     l_scale_mm = sum(differences_mm) / (count * (count - 1)) / 2
    ...     scale_mm = l_scale_mm / math.log(2)
    ...     location_mm = np.mean(maxima_mm) - 0.5772 * scale_mm
    ...     return location_mm - scale_mm * math.log(-math.log(1 - 1 / return_period))
    >>> maxima_mm = [88, 132, 71, 205, 96, 154, 110, 79, 310, 121, 101, 143]
    >>> mine = lognormal_mm(maxima_mm, 2.3263), gumbel_mm(maxima_mm, 100)  # Φ(2.3263) = 0.99
    >>> theirs = [frequency.fit(maxima_mm, name).quantile(100) for name in ("ln3", "gumbel")]
    >>> np.allclose(mine, theirs, rtol=1e-4)
    True
    """
    name, sample = _checked_name(distribution, values, years), _checked_sample(values)
    parameters = {key: float(value) for key, value in FAMILIES[name].fit(sample).items()}
    if years := _years_of(values, years):
        parameters["rate"] = len(sample) / years
    duration_h = getattr(values, "attrs", {}).get("duration_h")
    return Distribution(name, parameters, sample, duration_h=duration_h)


def compare(
    values: ArrayLike,
    return_period: float = 100,
    *,
    distributions: Sequence[str] = DISTRIBUTIONS,
    years: float | None = None,
) -> pd.DataFrame:
    """Fit several distributions, and choose one as Japanese practice does.

    The chosen one has the smallest jackknife error among those with SLSC ≤ 0.04; see
    `Distribution.slsc` and `Distribution.jackknife`. A short sample can fail that limit by chance.
    If all do, none is chosen, and a warning names the nearest.

    Parameters
    ----------
    values, years
        As for `fit`.
    return_period
        In years, above 1.
    distributions
        Names that `fit` knows. By default, five for annual maxima.

    Returns
    -------
    DataFrame
        A row a distribution: `quantile` and `jackknife_error` in the unit of the values, `slsc`
        and `chosen`. One that cannot be fitted has NaN, and a warning says why.
    """
    count, rows = len(_checked_sample(values)), {}
    exceedance(return_period)
    for name in _checked_names(distributions, values, years):
        rows[name] = [np.nan] * 3
        try:
            found = fit(values, name, years=years)
            rows[name][:2] = float(found.quantile(return_period)), found.slsc
            rows[name][2] = found.jackknife(return_period)[1]
        except InputError as error:
            warn(_unfit(name, error))
    table = pd.DataFrame(rows, ["quantile", "slsc", "jackknife_error"]).T
    errors = table.jackknife_error.where(table.slsc <= _SLSC_LIMIT)
    usable = table.dropna().slsc
    if errors.isna().all() and len(usable):  # Without any, each has had its own warning.
        warn(
            note(
                translate(
                    "No distribution is chosen: none has both an SLSC of {limit:g} or less and a "
                    "jackknife error. With {count} years, that can be chance.",
                    limit=_SLSC_LIMIT,
                    count=count,
                ),
                text=translate(
                    "No distribution is chosen: none has both an SLSC of {limit:g} or less and a "
                    "jackknife error. With {count} years, that can be chance. The nearest is "
                    "{name}, at {slsc:.4f}. Look for a wrong or outlying year on probability "
                    "paper, and add years if you can. If the sample is sound, use fit(values, "
                    '"{name}") and report its SLSC.',
                    limit=_SLSC_LIMIT,
                    count=count,
                    name=usable.idxmin(),
                    slsc=usable.min(),
                ),
            )
        )
    return table.assign(chosen=errors == errors.min())


def quantile_table(
    values: ArrayLike,
    return_periods: ArrayLike = (2, 5, 10, 20, 30, 50, 100, 150, 200),
    distributions: Sequence[str] = DISTRIBUTIONS,
    *,
    years: float | None = None,
) -> pd.DataFrame:
    """The planner's table: each distribution at each return period, with its jackknife.

    Parameters
    ----------
    values, years
        As for `fit`.
    return_periods
        In years, above 1.
    distributions
        Names that `fit` knows.

    Returns
    -------
    DataFrame
        A column a distribution. `.loc["quantile"]`, `.loc["jackknife_estimate"]` and
        `.loc["jackknife_error"]` each have a row a return period, in the unit of the values. What
        cannot be fitted has NaN, and a warning says why.
    """
    periods, columns = np.ravel(return_periods), {}
    _checked_sample(values)
    exceedance(periods)
    for name in _checked_names(distributions, values, years):
        columns[name] = np.full((3, len(periods)), np.nan)
        try:
            found = fit(values, name, years=years)
            columns[name][0] = found.quantile(periods)
            columns[name][1:] = found._jackknife(periods)
        except InputError as error:
            warn(_unfit(name, error))
    kinds = ["quantile", "jackknife_estimate", "jackknife_error"]
    index = pd.MultiIndex.from_product([kinds, periods], names=[None, "return_period"])
    return pd.DataFrame({name: column.ravel() for name, column in columns.items()}, index)


@dataclass(frozen=True, repr=False)
class Trend(ShownAsTable):
    """The result of `trend`.

    Attributes
    ----------
    s, z, p_value
        Mann and Kendall's S, its normal score, and the two-sided chance of one so far from 0.
    slope_per_year
        Sen's slope, in the sample's unit a year.
    """

    s: int
    z: float
    p_value: float
    slope_per_year: float

    def _rows(self) -> list[tuple[str, str]]:
        if self.p_value >= _LEVEL:
            verdict = translate("no trend is shown")
        else:
            verdict = translate("a rising trend") if self.s > 0 else translate("a falling trend")
        return [
            ("Mann–Kendall", f"S = {self.s}, z = {self.z:.2f}, p = {self.p_value:.3f}"),
            (translate("Change in ten years (Sen)"), f"{10 * self.slope_per_year:+.3g}"),
            (translate("At the 5% level"), verdict),
        ]


def trend(values: ArrayLike) -> Trend:
    """Mann and Kendall's test for a trend, with Sen's slope.

        S = Σ sign(xⱼ − xᵢ) over all pairs with j later than i,    z = (S − sign S) / √V
        V = [n (n − 1) (2n + 5) − Σ t (t − 1) (2t + 5)] / 18

    t is the size of each group of equal values. Sen's slope is the median of the pairs' slopes.
    The years are taken to be independent.

    Parameters
    ----------
    values
        Ten or more annual maxima. A Series' index gives their years, so some may be missing.
        Other values are taken to be one a year, in order.

    Returns
    -------
    Trend

    Plain code
    ----------
    Every year against every later one. The library also allows for equal values and missing years.

    >>> import numpy as np
    >>> from course_lib.rainfall import frequency
    >>> def mann_kendall(values):
    ...     count, slopes = len(values), []
    ...     for earlier in range(count):
    ...         for later in range(earlier + 1, count):
    ...             slopes.append((values[later] - values[earlier]) / (later - earlier))
    ...     s = sum(np.sign(slopes))
    ...     variance = count * (count - 1) * (2 * count + 5) / 18
    ...     return s, (s - np.sign(s)) / variance**0.5, np.median(slopes)
    >>> maxima_mm = [88, 132, 71, 205, 96, 154, 110, 79, 310, 121, 101, 143]
    >>> theirs = frequency.trend(maxima_mm)
    >>> np.allclose(mann_kendall(maxima_mm), [theirs.s, theirs.z, theirs.slope_per_year])
    True
    """
    sample = check_series("values", values)
    index = values.index if isinstance(values, pd.Series) else pd.RangeIndex(len(sample))
    index = index.year if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) else index
    years, count = check_series("values.index", index), len(sample)
    if count < _FEWEST_YEARS or not index.is_unique:
        raise InputError(translate("A trend test needs ten years or more, with one value a year."))
    first, second = np.triu_indices(count, 1)
    # Rounded, since equal depths that were summed from steps differ in their last bits.
    slopes = (sample[second] - sample[first]).round(9) / (years[second] - years[first])
    s = int(np.sign(slopes).sum())
    ties = np.unique(sample.round(9), return_counts=True)[1]
    variance = (count * (count - 1) * (2 * count + 5) - ties @ ((ties - 1) * (2 * ties + 5))) / 18
    z = float((s - np.sign(s)) / np.sqrt(variance)) if s else 0.0
    return Trend(s, z, float(2 * ndtr(-abs(z))), float(np.median(slopes)))


def _unfit(name: str, error: InputError) -> Note:
    finding = translate(
        "{name} cannot be fitted, or has no jackknife error.", name=distribution_name(name)
    )
    return note(finding, text=f"{name}: {error}")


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


def _checked_name(distribution: str, values: ArrayLike, years: float | None) -> str:
    """A known name, of a distribution that is meant for this kind of sample."""
    name = str(distribution).lower().replace("-", "_")
    if name not in FAMILIES:
        raise InputError(
            translate(
                "There is no distribution {name!r}. Choose from {known}.",
                name=distribution,
                known=tuple(FAMILIES),
            )
        )
    are_peaks = _years_of(values, years) is not None
    if are_peaks and not FAMILIES[name].of_a_peak:
        raise InputError(
            translate(
                "{name} is for annual maxima, but these are peaks over a threshold. Use "
                '"exponential" or "gpd", or give annual_maxima(...) without years=.',
                name=name,
            )
        )
    if FAMILIES[name].of_a_peak and not are_peaks:
        raise InputError(
            translate(
                "{name} is for peaks over a threshold. Give peaks_over_threshold(...), or your "
                "own peaks with the length of their record as years=. For annual maxima, use "
                '"gev".',
                name=name,
            )
        )
    return name


def _checked_names(names: Sequence[str], values: ArrayLike, years: float | None) -> list[str]:
    names = [names] if isinstance(names, str) else list(names) or [""]
    return [_checked_name(name, values, years) for name in names]


def _years_of(values: ArrayLike, years: float | None) -> float | None:
    years = getattr(values, "attrs", {}).get("years") if years is None else years
    return None if years is None else check_positive("years", years)
