"""Exercises of lesson 09."""

import numpy as np
from scipy import stats

from course_lib._base.checks import Array
from course_lib.datasets import england_annual_maxima
from course_lib.language import translate
from course_lib.rainfall.frequency import Distribution, cunnane, fit, lognormal
from course_lib.teaching.exercises._checker import Exercise
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise


def short_exercises() -> dict[str, Exercise]:
    doki = lognormal(21.28, 4.34, 0.58)
    rain_mm = float(doki.quantile(200))
    return {
        "9.1": Exercise(
            answer=1 / (1 - cunnane(30)[-1]),
            tolerance=0.3,
            comment=translate("The largest of 30 years is plotted at about 50 years."),
            slips={
                30: translate("Use the plotting position, not the length of the record."),
                31: translate("That is Weibull's formula, i / (n + 1). Use Cunnane's."),
                cunnane(30)[-1]: translate(
                    "That is the probability F. The return period is 1 / (1 − F)."
                ),
            },
        ),
        "9.2": Exercise(
            answer=rain_mm,
            tolerance=1,
            comment=translate("Twice the return period adds only a seventh to the rain."),
            slips={
                rain_mm - 21.28: translate("Add the lower bound a."),
                float(doki.quantile(100)): translate("That is the 100-year rain."),
                21.28 + 10 ** (np.log(rain_mm - 21.28)): translate(
                    "The logarithm is natural, so use np.exp."
                ),
            },
        ),
        "9.3": Exercise(
            answer=100 * (1 - 0.99**30),
            tolerance=0.6,
            comment=translate("A 100-year rain is not rare within a career."),
            slips={
                30: translate(
                    "Chances do not add. Find the chance of no such rain, and take it from 1."
                ),
                100 * 0.99**30: translate("That is the chance that it never comes."),
                1 - 0.99**30: translate("Give a percentage."),
            },
        ),
        "9.4": Exercise(
            answer="b",
            comment=translate("A difference well inside the error is no evidence."),
            slips={
                "a": translate("Compare the change with the jackknife error."),
                "c": translate(
                    "The largest year is the most informative one, unless it is a wrong reading."
                ),
            },
        ),
    }


_TEN_YEARS_MM = [80, 120, 60, 210, 95, 70, 150, 100, 65, 110]
_TWELVE_YEARS_MM = [182, 140, 231, 96, 175, 204, 158, 120, 251, 166, 193, 140]
_GUMBEL_RANGE = np.ptp(stats.gumbel_r.ppf([0.01, 0.99]))
_NORMAL_RANGE = np.ptp(stats.norm.ppf([0.01, 0.99]))


def _l_moments(maxima_mm: Array) -> Array:
    return stats.lmoment(maxima_mm, [1, 2, 3])


def _from_weights(values_mm: Array, first: Array, second: Array) -> Array:
    """The L-moments that come of other weights in b₁ and b₂, or of another order."""
    b0, b1, b2 = values_mm.mean(), np.mean(first * values_mm), np.mean(second * values_mm)
    return np.array([b0, 2 * b1 - b0, (6 * b2 - 6 * b1 + b0) / (2 * b1 - b0)])


def _in_this_order(values_mm: Array, first_rank: int = 1) -> Array:
    n = len(values_mm)
    i = np.arange(n) + first_rank
    return _from_weights(values_mm, (i - 1) / (n - 1), (i - 1) * (i - 2) / ((n - 1) * (n - 2)))


def _second_weight_squared(maxima_mm: Array) -> Array:
    weights = np.linspace(0, 1, len(maxima_mm))
    return _from_weights(np.sort(maxima_mm), weights, weights**2)


def _samples() -> list[Array]:
    samples = (_TEN_YEARS_MM, _TWELVE_YEARS_MM, england_annual_maxima())
    return [np.array(each, float) for each in samples]


def _l_moment_cases() -> list[Case]:
    return [{"maxima_mm": each} for each in [np.array([60.0, 140, 80, 100]), *_samples()]]


def _gumbel(maxima_mm: Array, return_period: float) -> Array:
    found = fit(maxima_mm, "gumbel")
    return np.array([found.quantile(return_period), found.slsc])


def _with_scale(maxima_mm: Array, years: float, scale: float, sign: int = -1) -> Array:
    location = maxima_mm.mean() + sign * np.euler_gamma * scale
    found = Distribution("gumbel", {"location": location, "scale": scale}, np.sort(maxima_mm))
    return np.array([found.quantile(years), found.slsc])


def _with_slsc_of(maxima_mm: Array, years: float, values_mm: Array, positions: Array) -> Array:
    """The right rain, and the SLSC of these values at these plotting positions."""
    location, scale = fit(maxima_mm, "gumbel").parameters.values()
    misses = (values_mm - location) / scale - stats.gumbel_r.ppf(positions)
    return np.array([_gumbel(maxima_mm, years)[0], np.sqrt(np.mean(misses**2)) / _GUMBEL_RANGE])


def _gumbel_cases() -> list[Case]:
    return [
        {"maxima_mm": maxima_mm, "return_period": years}
        for maxima_mm, years in zip(_samples(), (100, 10, 200), strict=True)
    ]


def function_exercises() -> dict[str, FunctionExercise]:
    unsorted = translate("Sort the values first, from the smallest to the largest.")
    return {
        "9.5": FunctionExercise(
            reference=_l_moments,
            is_passed_on=True,
            cases=_l_moment_cases,
            results=("l1", "l2", "t3"),
            comment=translate("The library fits Gumbel from the first two, and the GEV from all."),
            tolerance=1e-4,
            slips={
                _in_this_order: unsorted,
                lambda x: _in_this_order(np.sort(x)[::-1]): translate(
                    "The rank i counts up from the smallest value, not down from the largest."
                ),
                lambda x: _in_this_order(np.sort(x), 0): translate(
                    "The rank i starts at 1, but np.arange(n) starts at 0."
                ),
                lambda x: stats.lmoment(x, [1, 2, 3], standardize=False): translate(
                    "That is λ₃. Divide it by λ₂ to get the L-skewness."
                ),
                _second_weight_squared: translate(
                    "The weight in b₂ is not the square of that in b₁. It has i − 2 and n − 2."
                ),
            },
        ),
        "9.6": FunctionExercise(
            reference=_gumbel,
            cases=_gumbel_cases,
            results=("rain_mm", "slsc"),
            comment=translate("That is the gumbel row of the table in section 4."),
            tolerance=2e-3,  # Constants may be rounded, as in 0.577, 0.693 and 6.13.
            slips={
                lambda x, years: _gumbel(x, 100): translate(
                    "That is the 100-year rain. Use return_period."
                ),
                lambda x, years: _gumbel(x, years) * [1, _GUMBEL_RANGE / _NORMAL_RANGE]: translate(
                    "Divide by the range of Gumbel's variate s, not of the normal z."
                ),
                lambda x, years: _gumbel(x, years) * [1, _GUMBEL_RANGE]: translate(
                    "Divide the misfit by the range of s from 1% to 99%."
                ),
                lambda x, years: _with_slsc_of(x, years, x, cunnane(len(x))): unsorted,
                lambda x, years: _with_slsc_of(
                    x, years, np.sort(x), np.arange(1, len(x) + 1) / (len(x) + 1)
                ): translate("That is Weibull's formula, i / (n + 1). Use Cunnane's."),
                lambda x, years: _with_scale(x, years, _l_moments(x)[1] * np.log(2)): translate(
                    "Divide λ₂ by ln 2 to get the scale."
                ),
                lambda x, years: _with_scale(x, years, _l_moments(x)[1] / np.log(2), 1): translate(
                    "The location lies below the mean: subtract 0.5772 times the scale."
                ),
            },
        ),
    }
