"""Lesson 03: a score, and a search for the constants that make it highest."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.runoff.scores import score
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise
from course_lib.teaching.exercises._mukawa import mukawa_flood

_MOST_TRIALS = 100_000


def _where_observed(measure: Callable[[Array, Array], float]) -> Callable[[Array, Array], float]:
    def on_those_rows(observed: Array, computed: Array) -> float:
        known = ~np.isnan(observed)
        return measure(observed[known], computed[known])

    return on_those_rows


def _nse(observed: Array, computed: Array) -> float:
    return score(observed, computed, dt_h=1).nse


def _about(mean: float, observed: Array, computed: Array) -> float:
    return float(1 - np.nansum((computed - observed) ** 2) / np.nansum((observed - mean) ** 2))


def _nse_cases() -> list[Case]:
    mukawa_mm_h = mukawa_flood().table.direct_runoff_mm_h.to_numpy()
    with_gap_mm_h = mukawa_mm_h.copy()
    with_gap_mm_h[17:21] = np.nan  # Gauges tend to fail at the peak.
    pairs = [
        ([1, 5, 3], [1, 3, 4]),
        ([1, 4, np.nan, 6, 1], [2, 3, 9, 5, 2]),
        (with_gap_mm_h, 0.8 * np.roll(mukawa_mm_h, 2)),
    ]
    return [{"observed": np.array(a, float), "computed": np.array(b, float)} for a, b in pairs]


def nse() -> FunctionExercise:
    return FunctionExercise(
        reference=_where_observed(_nse),
        cases=_nse_cases,
        results=("nse",),
        comment=translate("Say how many values were missing: a gap at the peak hides its error."),
        slips={
            lambda a, b: np.nan if np.isnan(a).any() else _nse(a, b): translate(
                "One missing value makes a whole sum or mean NaN. Leave those rows out first."
            ),
            lambda a, b: _nse(np.nan_to_num(a), b): translate(
                "A missing flow is not a flow of 0. Leave those rows out."
            ),
            lambda a, b: _about(np.nansum(a) / len(a), a, b): translate(
                "The mean counts the missing rows. Divide by the number that were observed."
            ),
            _where_observed(lambda a, b: 1 - _nse(a, b)): translate("Subtract that ratio from 1."),
            _where_observed(lambda a, b: _nse(b, a)): translate(
                "The lower sum is the spread of the observed flow, not of the computed."
            ),
            _where_observed(lambda a, b: _about(b.mean(), a, b)): translate(
                "The flat line is at the mean of the observed flow, not of the computed."
            ),
            _where_observed(lambda a, b: np.corrcoef(a, b)[0, 1] ** 2): translate(
                "That is the squared correlation, which would forgive a flood twice too large."
            ),
        },
    )


class _Hill:
    """A score whose top is known. It stops a search that would never end."""

    def __init__(self, name: str, top: list[float], slopes: list[list[float]]) -> None:
        self.__name__, self.top, self.slopes, self.trials = name, np.array(top), np.array(slopes), 0

    def __call__(self, constants: Any) -> float:
        self.trials += 1
        if self.trials > _MOST_TRIALS:
            raise RuntimeError(
                translate(
                    "The search has made {count} trials and has not ended. Keep only a trial "
                    "that scores higher, and halve the step when none does.",
                    count=_MOST_TRIALS,
                )
            )
        return float(1 - np.sum((self.slopes @ (np.asarray(constants) / self.top - 1)) ** 2))


def _search_cases() -> list[Case]:
    hills = [
        (_Hill("one_hill", [13], [[1]]), [5]),
        (_Hill("round_hill", [8, 11], [[1, 0], [0, 1]]), [20, 4]),
        (_Hill("ridge", [3, 2, 4], [[1, 1, 0], [0.3, -0.3, 0], [0, 0.3, 1]]), [1, 5, 2]),
    ]
    return [{"score": hill, "start": np.array(start, float)} for hill, start in hills]


def _climb(hill: _Hill, start: Array, slip: str) -> Array:
    """The lesson's search, with one slip."""
    best, step = start, 0.5
    keep = min if slip == "downhill" else max
    while step >= (0.5 if slip == "one size" else 0.001):
        before = best
        for unit in np.eye(len(start)):
            for sign in (1,) if slip == "only up" else (1, -1):
                best = keep(best, best * (1 + step) ** (sign * unit), key=hill)
        if best is before or slip == "one round":
            step /= 2
    return best


def search() -> FunctionExercise:
    return FunctionExercise(
        reference=lambda hill, start: hill.top,
        cases=_search_cases,
        results=("constants",),
        tolerance=0.01,
        comment=translate("Now put your functions together, in the cells below."),
        slips={
            lambda hill, start: start: translate(
                "That is the start. Keep each trial that scores higher, and return the last kept."
            ),
            lambda hill, start: hill(hill.top): translate(
                "That is the best score. Return the constants that give it."
            ),
            partial(_climb, slip="downhill"): translate(
                "It goes downhill. A higher score is the better one."
            ),
            partial(_climb, slip="one size"): translate(
                "It stops near the top. When no trial is better, halve the step and go on."
            ),
            partial(_climb, slip="only up"): translate(
                "Your constants can only grow. Try dividing each one as well."
            ),
            partial(_climb, slip="one round"): translate(
                "The step shrinks too soon. Halve it only after a round with no gain."
            ),
        },
    )
