"""Exercises of lesson 04."""

import numpy as np

from course_lib._base.checks import Array
from course_lib.datasets import SYNTHETIC_AREA_KM2, mukawa_1992, synthetic_season
from course_lib.io import fill_gaps
from course_lib.language import translate
from course_lib.runoff.floods import find_floods
from course_lib.runoff.scores import score
from course_lib.runoff.units import to_discharge_m3s
from course_lib.teaching.exercises._checker import Exercise
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise


def short_exercises() -> dict[str, Exercise]:
    running_mm = [12, 14, 20, 35, 41]
    floods = find_floods(fill_gaps(synthetic_season(), 3), SYNTHETIC_AREA_KM2).table
    carried, own = floods.runoff_ratio.iloc[[3, 2]]
    direct_m3s = to_discharge_m3s(4.5, 320)
    return {
        "4.1": Exercise(
            answer=running_mm[-1] - running_mm[0],
            tolerance=0.1,
            comment=translate("Adding up a running total would have given four times as much."),
            slips={
                sum(running_mm[1:]): translate("These are totals so far. Subtract, do not add."),
                sum(running_mm): translate("These are totals so far. Subtract, do not add."),
                running_mm[-1]: translate("12 mm had fallen before 9:00."),
            },
        ),
        "4.2": Exercise(
            answer=direct_m3s + 35,
            tolerance=1,
            comment=translate("The gauge sees both parts, so a forecast must give both."),
            slips={
                direct_m3s: translate("Add the baseflow back."),
                direct_m3s * 3.6 + 35: translate("The factor 3.6 is missing."),
                to_discharge_m3s(4.5 + 35, 320): translate("The baseflow is in m³/s already."),
            },
        ),
        "4.3": Exercise(
            answer=100 * (carried / own - 1),
            tolerance=1.5,
            comment=translate("No choice of k and p can make up for missing water."),
            slips={
                100 * (own / carried - 1): translate(
                    "Divide by the true volume, not the forecast."
                ),
                100 * (carried - own): translate(
                    "That is the difference of the ratios. Divide them."
                ),
                100 * (1 - carried / own): translate(
                    "Mind the sign: is the forecast too high or too low?"
                ),
            },
        ),
        "4.4": Exercise(
            answer="a",
            comment=translate("The constants are already good. The losses are what fails."),
            slips={
                "b": translate("With the right f, the model already scores 0.95."),
                "c": translate("That improves the score of one flood, which is no forecast."),
            },
        ),
    }


def _errors(observed_m3s: Array, computed_m3s: Array, dt_h: float) -> Array:
    scores = score(observed_m3s, computed_m3s, dt_h)
    return np.array([scores.peak_error_percent, scores.timing_error_h, scores.volume_error_percent])


def _at_the_observed_peak(observed_m3s: Array, computed_m3s: Array, dt_h: float) -> Array:
    then = 100 * (computed_m3s[observed_m3s.argmax()] / observed_m3s.max() - 1)
    return np.array([then, *_errors(observed_m3s, computed_m3s, dt_h)[1:]])


def _over_the_computed(observed_m3s: Array, computed_m3s: Array, dt_h: float) -> Array:
    return -_errors(computed_m3s, observed_m3s, dt_h)


def _cases() -> list[Case]:
    mukawa_m3s = mukawa_1992().discharge_m3s.to_numpy()
    flows = [
        ([10, 50, 30, 10], [10, 20, 40, 20], 1),
        ([5, 20, 60, 80, 35], [10, 100, 70, 40, 20], 1 / 6),
        (mukawa_m3s, 0.9 * np.roll(mukawa_m3s, 3) + 20, 1),
    ]
    return [
        {"observed_m3s": np.array(a, float), "computed_m3s": np.array(b, float), "dt_h": dt_h}
        for a, b, dt_h in flows
    ]


def function_exercises() -> dict[str, FunctionExercise]:
    return {
        "4.5": FunctionExercise(
            reference=_errors,
            cases=_cases,
            results=("peak_error_percent", "timing_error_h", "volume_error_percent"),
            comment=translate("These are the three errors that leave_one_out reports."),
            slips={
                lambda a, b, dt_h: _errors(a, b, 1): translate(
                    "The timing error is in steps. Multiply it by dt_h."
                ),
                lambda *given: np.abs(_errors(*given)): translate(
                    "Keep the signs: too low and too high are not the same risk."
                ),
                lambda *given: -_errors(*given): translate(
                    "Subtract the observed from the computed."
                ),
                lambda *given: _errors(*given) * [1, -1, 1]: translate(
                    "A computed peak that comes late has a positive timing error."
                ),
                lambda *given: _errors(*given) / [100, 1, 100]: translate(
                    "Give the peak and volume errors in per cent."
                ),
                _over_the_computed: translate(
                    "Divide by the observed value, not the computed one."
                ),
                _at_the_observed_peak: translate(
                    "Compare the two peaks, each at its own time. The timing error is separate."
                ),
            },
        ),
    }
