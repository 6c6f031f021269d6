"""The distributions of Japanese practice: first how each is fitted, then its SciPy form.

`frequency.fit` gives the equations. `FAMILIES`, at the foot, joins the two halves by name.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special, stats

from course_lib._base.checks import Array
from course_lib._base.errors import InputError
from course_lib.language import translate

# Nearer to symmetry than this share of its range, a sample has its lower bound at infinity.
_LEAST_SKEW = 1e-6
# A GEV has a mean only for ξ < 1. These limits span τ₃ from −0.998 to 0.999, nearly all there is.
_XI_LIMITS = -10, 0.999


def _fit_ln3(values: Array) -> dict[str, float]:
    """The quantile method: the bound a makes ln(x − a) symmetric at the two extremes."""
    low, median, high = values.min(), np.median(values), values.max()
    if low + high - 2 * median <= _LEAST_SKEW * (high - low) or median == low:
        raise InputError(
            translate(
                "The lognormal needs a sample that is skewed upward, with its median above its "
                'smallest value. This one has {low:g}, {median:g} and {high:g}. Try "gev".',
                low=low,
                median=median,
                high=high,
            )
        )
    return _lognormal_above((low * high - median**2) / (low + high - 2 * median), values)


def _fit_iwai(values: Array) -> dict[str, float]:
    """Iwai's method: as the quantile method, but averaged over the outer tenths of the sample."""
    middle, pairs = np.exp(_logarithms(values).mean()), (len(values) + 5) // 10
    low, high = np.sort(values)[:pairs], np.sort(values)[::-1][:pairs]
    skews = low + high - 2 * middle
    # A symmetric pair has its bound at infinity, and one skewed downward has it above the sample.
    if np.abs(skews).min() <= _LEAST_SKEW * np.ptp(values) or skews.max() < 0:
        raise InputError(
            translate(
                "Iwai's method finds no lower bound: the sample is not skewed upward enough. "
                'Try "ln2" or "gev".'
            )
        )
    a = np.mean((low * high - middle**2) / skews)
    if a >= low[0]:
        raise InputError(
            translate(
                "Iwai's lower bound, {a:.4g}, is not below the smallest value, {low:g}. "
                'Try "ln2" or "gev".',
                a=a,
                low=low[0],
            )
        )
    return _lognormal_above(a, values)


def _lognormal_above(a: float, values: Array) -> dict[str, float]:
    logs = np.log(values - a)
    return {"a": a, "mu": logs.mean(), "sigma": logs.std(ddof=1)}


def _fit_ln2(values: Array) -> dict[str, float]:
    logs = _logarithms(values)
    return {"mu": logs.mean(), "sigma": logs.std(ddof=1)}


def _l_moments(values: Array) -> tuple[float, float, float]:
    """λ₁, λ₂ and τ₃, as `scipy.stats.lmoment` gives them, but quickly enough for a slider."""
    ordered, below, n = np.sort(values), np.arange(len(values)), len(values)
    b0 = ordered.mean()
    b1 = ordered @ below / (n * (n - 1))
    b2 = ordered @ (below * (below - 1)) / (n * (n - 1) * (n - 2))
    return b0, 2 * b1 - b0, (6 * b2 - 6 * b1 + b0) / (2 * b1 - b0)


def _fit_gumbel(values: Array) -> dict[str, float]:
    mean, spread, _ = _l_moments(values)
    scale = spread / math.log(2)
    return {"location": mean - np.euler_gamma * scale, "scale": scale}


def _fit_gev(values: Array) -> dict[str, float]:
    """By L-moments. xi > 0 is a heavy upper tail; SciPy's c and Hosking's k are −xi."""
    mean, spread, skew = _l_moments(values)

    def skew_of(xi: float) -> float:
        """2 (3^ξ − 1) / (2^ξ − 1) − 3, by exprel(x) = (eˣ − 1) / x, which holds at ξ = 0 too."""
        ln2, ln3 = math.log(2), math.log(3)
        return 2 * ln3 * special.exprel(xi * ln3) / (ln2 * special.exprel(xi * ln2)) - 3

    if not skew_of(_XI_LIMITS[0]) < skew < skew_of(_XI_LIMITS[1]):
        raise InputError(
            translate(
                "All values but one are nearly equal, so a GEV cannot be fitted. Check the sample."
            )
        )
    xi = optimize.brentq(lambda xi: skew_of(xi) - skew, *_XI_LIMITS)
    if abs(xi) < 1e-7:  # The formulas below tend to 0 / 0, and their limit is Gumbel's.
        return _fit_gumbel(values) | {"xi": 0.0}
    scale = spread * xi / ((2**xi - 1) * math.gamma(1 - xi))
    return {"location": mean - scale * (math.gamma(1 - xi) - 1) / xi, "scale": scale, "xi": xi}


def _fit_sqrt_et(values: Array) -> dict[str, float]:
    """By maximum likelihood. For each b the best a has a closed form, so only b is searched."""
    roots = np.sqrt(values)

    def log_a(root_b: float) -> float:
        return math.log(len(values)) - np.logaddexp.reduce(
            np.log1p(root_b * roots) - root_b * roots
        )

    def cost(log_root_b: float) -> float:
        root_b = math.exp(log_root_b)
        return root_b * roots.mean() - log_a(root_b) - 2 * log_root_b

    # √(b x) has a deviation near 1, so the search is within a factor of e⁵ around that.
    middle = -math.log(roots.std())
    root_b = math.exp(
        optimize.minimize_scalar(cost, bounds=(middle - 5, middle + 5), options={"xatol": 1e-9}).x
    )
    if log_a(root_b) > 600:  # A float ends at exp(709).
        raise InputError(translate('The values vary too little for SQRT-ET. Try "gumbel".'))
    return {"a": math.exp(log_a(root_b)), "b": root_b**2}


def _fit_lp3(values: Array) -> dict[str, float]:
    """By the moments of ln x, with the skew corrected for bias."""
    logs = _logarithms(values)
    return {
        "mean": logs.mean(),
        "deviation": logs.std(ddof=1),
        "skew": stats.skew(logs, bias=False),
    }


def _fit_exponential(values: Array) -> dict[str, float]:
    mean, spread, _ = _l_moments(values)
    return {"location": mean - 2 * spread, "scale": 2 * spread}


def _fit_gpd(values: Array) -> dict[str, float]:
    """The generalised Pareto, by L-moments. xi > 0 is a heavy upper tail."""
    mean, spread, skew = _l_moments(values)
    if abs(skew) > 0.999:  # At τ₃ = 1 the scale is 0, and at −1 there is no ξ.
        raise InputError(translate("The values are all equal, or all but one. Check the sample."))
    xi = (3 * skew - 1) / (1 + skew)
    return {"location": mean - (2 - xi) * spread, "scale": (1 - xi) * (2 - xi) * spread, "xi": xi}


def _logarithms(values: Array) -> Array:
    if values.min() == 0:
        raise InputError(
            translate('The sample has a 0, which has no logarithm. Check that year, or try "gev".')
        )
    return np.log(values)


class _Frozen:
    """A SciPy distribution with its parameters. SciPy's own freezing takes longer than a fit."""

    def __init__(self, family: Any, *parameters: float) -> None:
        self._family, self._parameters = family, parameters

    def isf(self, chance: Array) -> Array:
        return self._family.isf(chance, *self._parameters)

    def sf(self, value: Array) -> Array:
        return self._family.sf(value, *self._parameters)


class _LogPearson:
    def __init__(self, mean: float, deviation: float, skew: float) -> None:
        self._logs = _Frozen(stats.pearson3, skew, mean, deviation)

    def isf(self, chance: Array) -> Array:
        return np.exp(self._logs.isf(chance))

    def sf(self, value: Array) -> Array:
        return self._logs.sf(np.log(np.maximum(value, 1e-300)))


class _SqrtEt:
    """F(x) = exp(−a (1 + √(b x)) exp(−√(b x))). SciPy does not have it."""

    def __init__(self, a: float, b: float) -> None:
        self._a, self._b = a, b

    # (1 + t) exp(−t) is the upper tail of a gamma distribution with shape 2.
    def isf(self, chance: Array) -> Array:
        return special.gammainccinv(2, np.minimum(-np.log1p(-chance) / self._a, 1)) ** 2 / self._b

    def sf(self, value: Array) -> Array:
        return -np.expm1(-self._a * special.gammaincc(2, np.sqrt(self._b * value)))


def _one_peak(location: float, scale: float, rate: float, xi: float = 0) -> Any:
    return _Frozen(stats.genpareto, xi, location, scale)


def _largest_of_a_year(location: float, scale: float, rate: float, xi: float = 0) -> Any:
    """With `rate` peaks a year at random times, F = exp(−rate (1 − G)), which is a GEV."""
    return _Frozen(
        stats.genextreme, -xi, location + scale * special.boxcox(rate, xi), scale * rate**xi
    )


def _itself(values: Array, **_: float) -> Array:
    return values


class Family(NamedTuple):
    fit: Callable[[Array], dict[str, float]]
    frozen: Callable[..., Any]  # From the parameters to something with `isf` and `sf`.
    variate: Callable[..., Array]  # What the SLSC's standard variate is linear in.
    # For peaks over a threshold: the distribution of one peak. `frozen` is that of a year.
    of_a_peak: Callable[..., Any] | None = None


FAMILIES = {
    "ln3": Family(
        _fit_ln3,
        lambda a, mu, sigma: _Frozen(stats.lognorm, sigma, a, math.exp(mu)),
        lambda values, a, **_: np.log(values - a),
    ),
    "gumbel": Family(
        _fit_gumbel, lambda location, scale: _Frozen(stats.gumbel_r, location, scale), _itself
    ),
    "gev": Family(
        _fit_gev,
        lambda location, scale, xi: _Frozen(stats.genextreme, -xi, location, scale),
        _itself,
    ),
    "sqrt_et": Family(_fit_sqrt_et, _SqrtEt, _itself),
    "lp3": Family(_fit_lp3, _LogPearson, lambda values, **_: np.log(values)),
    "ln2": Family(
        _fit_ln2,
        lambda mu, sigma: _Frozen(stats.lognorm, sigma, 0, math.exp(mu)),
        lambda values, **_: np.log(values),
    ),
    "exponential": Family(_fit_exponential, _largest_of_a_year, _itself, _one_peak),
    "gpd": Family(_fit_gpd, _largest_of_a_year, _itself, _one_peak),
}
FAMILIES["iwai"] = FAMILIES["ln3"]._replace(fit=_fit_iwai)
