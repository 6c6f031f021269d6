"""Exercises of lesson 11."""

import numpy as np

from course_lib._base.checks import Array
from course_lib.design_flood import flood_quantile
from course_lib.language import translate
from course_lib.rainfall.frequency import cunnane, lognormal
from course_lib.runoff.units import to_discharge_m3s
from course_lib.teaching.exercises._checker import Exercise
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise


def short_exercises() -> dict[str, Exercise]:
    peaks_m3s = np.array([900, 1100, 1200, 1350, 1400, 1550, 1700, 1900, 2300, 3100])
    steady_m3s = to_discharge_m3s(325 / 24, 106.8)
    return {
        "11.1": Exercise(
            answer=float(np.mean(peaks_m3s <= 1600)),
            tolerance=0.005,
            comment=translate("The design discharge covers six of the ten storms."),
            slips={
                float(np.mean(peaks_m3s > 1600)): translate(
                    "Count the peaks at or below the design discharge."
                ),
                60: translate("Give a ratio, not a percentage."),
            },
        ),
        "11.2": Exercise(
            answer=steady_m3s,
            tolerance=3,
            comment=translate("Most of a design flood comes from the pattern, not from the total."),
            slips={
                steady_m3s / 2: translate("Beyond R_sa the whole basin sheds water."),
                steady_m3s * 24: translate("Spread the 325 mm over 24 hours."),
                steady_m3s * 3.6: translate("The factor 3.6 is missing."),
            },
        ),
        "11.3": Exercise(
            answer="c",
            comment=translate("The tail is limited by the number of daily rains."),
            slips={
                "a": translate(
                    "More storms for the same daily rains cannot add a rain that was not drawn."
                ),
                "b": translate("Choosing among seeds is choosing the answer."),
            },
        ),
    }


def _covering(storms_m3s: Array, flood_m3s: float | Array) -> Array:
    return np.array([flood_m3s, np.mean(storms_m3s <= flood_m3s)])


def _cover_ratio(annual_m3s: Array, storms_m3s: Array, return_period: float) -> Array:
    return _covering(storms_m3s, flood_quantile(annual_m3s, return_period))


def _without_a_tie(annual_m3s: Array, storms_m3s: Array, years: float) -> Array:
    flood_m3s = flood_quantile(annual_m3s, years)
    return np.array([flood_m3s, np.mean(storms_m3s < flood_m3s)])


def _unsorted(annual_m3s: Array, storms_m3s: Array, years: float) -> Array:
    return _covering(storms_m3s, np.interp(1 - 1 / years, cunnane(len(annual_m3s)), annual_m3s))


def _ranks_from_zero(annual_m3s: Array, storms_m3s: Array, years: float) -> Array:
    positions = cunnane(len(annual_m3s)) - 1 / (len(annual_m3s) + 0.2)
    return _covering(storms_m3s, np.interp(1 - 1 / years, positions, np.sort(annual_m3s)))


def _cases() -> list[Case]:
    annual, storms = lognormal(0, 5, 1), lognormal(0, 7.2, 0.4)
    studies = [
        ([300, 100, 900, 200, 500], [350, 600, 700, 1000], 5),
        # A storm just reaches the flood. Any way of interpolating gives a power of two exactly.
        ([300, 512, 100, 512, 200], [350, 512, 700, 1000], 4),
        ([420, 150, 980, 260, 610, 90, 1500, 330, 200, 740], [800, 1700, 1000, 1200, 1150], 10),
        (annual.sample(1000, seed=0), storms.sample(300, seed=1), 100),
    ]
    return [
        {"annual_m3s": np.array(a, float), "storms_m3s": np.array(b, float), "return_period": years}
        for a, b, years in studies
    ]


def function_exercises() -> dict[str, FunctionExercise]:
    return {
        "11.4": FunctionExercise(
            reference=_cover_ratio,
            cases=_cases,
            results=("flood_m3s", "cover_ratio"),
            comment=translate("The years give the flood, and the design storms give the ratio."),
            slips={
                lambda *given: [0, 1] + _cover_ratio(*given) * [1, -1]: translate(
                    "Count the peaks at or below the design discharge."
                ),
                lambda *given: _cover_ratio(*given) * [1, 100]: translate(
                    "Give a ratio, not a percentage."
                ),
                lambda a, b, years: _cover_ratio(a, a, years): translate(
                    "Count among the storms of the T-year rain, not among the annual peaks."
                ),
                lambda a, b, years: _cover_ratio(a, b, years / (years - 1)): translate(
                    "The T-year flood lies at F = 1 − 1 / T, not at 1 / T."
                ),
                lambda a, b, years: _covering(b, np.quantile(a, 1 - 1 / years)): translate(
                    "np.quantile has plotting positions of its own. Use Cunnane's."
                ),
                lambda a, b, years: _covering(
                    b, np.quantile(a, 1 - 1 / years, method="weibull")
                ): translate("That is Weibull's formula, i / (n + 1). Use Cunnane's."),
                _without_a_tie: translate(
                    "A peak that just equals the design discharge is covered too. Use <=, not <."
                ),
                _unsorted: translate("Sort the values first, from the smallest to the largest."),
                _ranks_from_zero: translate(
                    "The rank i starts at 1, but np.arange(n) starts at 0."
                ),
            },
        ),
    }
