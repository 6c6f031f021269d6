"""Exercises of lesson 07."""

from collections.abc import Callable
from functools import partial

import numpy as np

from course_lib._base.checks import Array
from course_lib.datasets import mukawa_1992
from course_lib.language import translate
from course_lib.rainfall.synthetic import coloured_noise_rain, series_statistics
from course_lib.teaching.exercises._checker import Exercise
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise


def short_exercises() -> dict[str, Exercise]:
    rain, weights = np.array([2, 4, 6, 20]), np.array([1, 1, 1, 0.25])
    differences = np.array([1, -2, 2, -1])
    return {
        "7.1": Exercise(
            answer=float(np.average(rain, weights=weights)),
            tolerance=0.05,
            comment=translate("The plain mean would have brought in rain from the next valley."),
            slips={
                rain.mean(): translate("Weight each cell by its area inside the basin."),
                np.mean(rain * weights): translate("Divide by the sum of the weights, not by 4."),
            },
        ),
        "7.2": Exercise(
            answer=np.sqrt(np.mean(differences**2)) / 10,
            tolerance=0.003,
            comment=translate("Errors of both signs count, though their volumes cancel."),
            slips={
                np.sqrt(np.mean(differences**2)): translate("Divide by the mean rain."),
                np.mean(differences**2) / 10: translate("Take the square root."),
                np.mean(np.abs(differences)) / 10: translate(
                    "Square the differences before you average."
                ),
            },
        ),
        "7.3": Exercise(
            answer="b",
            comment=translate("Mend the larger error first."),
            slips={
                "a": translate("Compare the sizes of the two errors in this lesson."),
                "c": translate("The errors did not depend on the basin's size."),
            },
        ),
    }


def _right(rain_mm: Array, dt_h: float) -> Array:
    return series_statistics(rain_mm, dt_h)[["mean_mm_h", "correlation_h"]].to_numpy()


def _correlation(rain_mm: Array, lag: int) -> float:
    swings = rain_mm - rain_mm.mean()
    return _mean_kept(swings, lag)


def _mean_kept(rain_mm: Array, lag: int) -> float:
    return float(rain_mm[lag:] @ rain_mm[:-lag] / (rain_mm @ rain_mm))


def _over_the_pairs(rain_mm: Array, lag: int) -> float:
    return _correlation(rain_mm, lag) * len(rain_mm) / (len(rain_mm) - lag)


def _pearson(rain_mm: Array, lag: int) -> float:
    return np.corrcoef(rain_mm[lag:], rain_mm[:-lag])[0, 1]


def _wrong(
    rain_mm: Array,
    dt_h: float,
    correlation: Callable[[Array, int], float] = _correlation,
    level: float = 1 / np.e,
) -> Array:
    """The estimate with another formula for the correlation, or another level to fall to."""
    lag, before = 1, 1.0
    while (now := correlation(rain_mm, lag)) > level:
        lag, before = lag + 1, now
    return np.array([rain_mm.mean() / dt_h, dt_h * (lag - (level - now) / (before - now))])


def _in_whole_steps(rain_mm: Array, dt_h: float, rounded: Callable[[float], float]) -> Array:
    mean_mm_h, correlation_h = _right(rain_mm, dt_h)
    return np.array([mean_mm_h, dt_h * rounded(correlation_h / dt_h)])


def _cases() -> list[Case]:
    storms = [
        ([1, 2, 4, 7, 9, 8, 5, 3, 1, 0], 1),
        ([6, 5, 5, 4, 2, 1, 1, 0, 1, 2, 1, 0], 0.5),
        (mukawa_1992().rain_mm.iloc[:20], 1),
        (coloured_noise_rain(144, 1 / 6, 10, 5, 2, seed=0), 1 / 6),
    ]
    return [{"rain_mm": np.array(rain_mm, float), "dt_h": dt_h} for rain_mm, dt_h in storms]


def function_exercises() -> dict[str, FunctionExercise]:
    between = translate("γ lies between two steps. Join their correlations by a straight line.")
    pairs = translate(
        "That is another estimate of ρ, which agrees on a long record. Here use the formula above: "
        "one mean for the whole storm, and one sum divided by the other."
    )
    return {
        "7.4": FunctionExercise(
            reference=_right,
            cases=_cases,
            results=("mean_mm_h", "correlation_h"),
            tolerance=0.01,  # 1/e may be typed as 0.37.
            comment=translate("This is what series_statistics does. Try it on a storm of yours."),
            slips={
                lambda rain_mm, dt_h: _right(rain_mm, dt_h) * [dt_h, 1]: translate(
                    "rain_mm is a depth in each step. Divide it by dt_h to get mm/h."
                ),
                lambda rain_mm, dt_h: _right(rain_mm, dt_h) / [1, dt_h]: translate(
                    "Your γ is in steps. Multiply it by dt_h."
                ),
                lambda rain_mm, dt_h: _right(rain_mm, 1): translate(
                    "Both results need dt_h: μ is in mm/h, and γ in hours."
                ),
                lambda rain_mm, dt_h: _right(rain_mm, dt_h) + np.array([0, dt_h]): translate(
                    "Your γ is one step too long. ρ is 1 at the lag 0."
                ),
                partial(_in_whole_steps, rounded=np.ceil): between,
                partial(_in_whole_steps, rounded=np.floor): between,
                partial(_wrong, correlation=_mean_kept): translate(
                    "Subtract the mean first. The correlation is that of the swings about it."
                ),
                partial(_wrong, level=0.5): translate("γ is where ρ falls to 1/e, not to a half."),
                partial(_wrong, correlation=_over_the_pairs): pairs,
                partial(_wrong, correlation=_pearson): pairs,
            },
        ),
    }
