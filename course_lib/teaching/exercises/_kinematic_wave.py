"""Exercises of lesson 05."""

from dataclasses import replace
from typing import Any

import numpy as np

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.runoff.kinematic import Slope, Soil
from course_lib.teaching.exercises._checker import Exercise, Verdict
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise


def short_exercises() -> dict[str, Exercise]:
    def concentration_min(rain_m_s: float, length_m: float = 100, angle: float = 0.2618) -> float:
        return (rain_m_s * length_m * 0.3 / np.sqrt(np.sin(angle))) ** 0.6 / rain_m_s / 60

    minutes = concentration_min(72 / 3.6e6)
    speed_m_s = 0.015 * np.sin(0.2618) / 0.4
    rain_mm_h = speed_m_s * 0.04 / 100 * 3.6e6
    return {
        "5.1": Exercise(
            answer=minutes,
            tolerance=0.2,
            comment=translate("Twice the rain, and the slope responds a quarter sooner."),
            slips={
                60 * minutes: translate("That is in seconds."),
                concentration_min(36 / 3.6e6): translate("That is the time for 36 mm/h."),
                concentration_min(36 / 3.6e6) / 2: translate(
                    "The time goes as r to the power −0.4, not −1."
                ),
                concentration_min(72 / 3600): translate(
                    "Turn the rain into m/s: divide by 3,600,000."
                ),
            },
        ),
        "5.2": Exercise(
            answer=rain_mm_h,
            tolerance=0.2,
            comment=translate("Lighter rain never reaches the surface, however long it lasts."),
            slips={
                rain_mm_h / 0.4: translate("The soil holds only porosity × D of water."),
                rain_mm_h * 0.4: translate(
                    "The speed in the pores is k sin θ divided by the porosity."
                ),
            },
        ),
        "5.3": Exercise(
            answer=2**0.6,
            tolerance=0.02,
            comment=translate("Length and roughness enter k only as their product."),
            slips={
                2: translate("The depth goes as the flow to the power 0.6."),
                2**1.6: translate("That is for the volume. k is for a depth, on twice the area."),
            },
        ),
        "5.4": Exercise(
            answer="b",
            comment=translate("A fitted n stands in for all that the model leaves out."),
            slips={
                "a": translate("A fit shows what the model needs, not what the ground is like."),
                "c": translate("The constant is still useful, for this model and this length."),
            },
        ),
    }


class _WaveExercise(FunctionExercise):
    """What an unstable scheme returns depends on its cells, so no one wrong version matches it."""

    def _failure(self, function: Any, case: Case, given: Any, right: Any) -> Verdict:
        verdict, parts = super()._failure(function, case, given, right), self._parts(given)
        highest_mm_h = (1 + self.tolerance) * case["rain_mm"].max() / case["dt_h"]
        if parts is None or ((parts[0] >= 0) & (parts[0] <= highest_mm_h)).all():
            return verdict
        cause = translate(
            "Runoff must stay between 0 and the heaviest rain. Check that the rain is in m/s, and "
            "that a wave crosses less than one cell in a sub-step."
        )
        return replace(verdict, message=f"{verdict.message}\n{cause}")


def _runoff_mm_h(rain_mm: Array, dt_h: float, length_m: float, alpha: float, m: float) -> Array:
    angle_rad = 0.2  # Any angle will do, with the roughness that gives this α.
    soil = Soil(np.sqrt(np.sin(angle_rad)) / alpha, m, k_m_s=0, porosity=0.4, depth_m=0)
    return Slope(length_m, length_m, angle_rad, soil).simulate(rain_mm, dt_h).runoff_mm_h


def _step_means(rain_mm: Array, dt_h: float, *slope: float) -> Array:
    fine_mm_h = _runoff_mm_h(np.repeat(rain_mm / 60, 60), dt_h / 60, *slope)
    return fine_mm_h.reshape(-1, 60).mean(axis=1)


def _dry_at_every_step(rain_mm: Array, *others: float) -> Array:
    return np.concatenate([_runoff_mm_h(np.array([depth]), *others) for depth in rain_mm])


def _cases() -> list[Case]:
    # No step ends at the time of concentration, where cells round off a sharp corner.
    storms = [
        ([3, 3, 0], 1 / 12, 100, 1.7, 5 / 3),
        ([6, 6, 6, 6, 0, 0], 1 / 6, 100, 1.2, 5 / 3),
        ([2, 10, 5, 1, 0, 0], 1 / 4, 150, 0.5, 1.5),
    ]
    names = "dt_h", "length_m", "alpha", "m"
    return [
        {"rain_mm": np.array(rain_mm, float)} | dict(zip(names, others, strict=True))
        for rain_mm, *others in storms
    ]


def function_exercises() -> dict[str, FunctionExercise]:
    return {
        "5.5": _WaveExercise(
            reference=_runoff_mm_h,
            most_turns=60_000,  # Sub-steps of 0.1 s.
            cases=_cases,
            results=("runoff_mm_h",),
            tolerance=0.05,
            comment=translate(
                "You have written a distributed model. It agrees with the library's."
            ),
            slips={
                lambda rain, dt_h, *slope: _runoff_mm_h(rain * dt_h, dt_h, *slope): translate(
                    "rain_mm is the depth of one step, not mm/h. Divide it by the step's length."
                ),
                lambda *given: _runoff_mm_h(*given) * given[2] / 3.6e6: translate(
                    "That is q in m²/s. Divide by the slope's length, and turn m/s into mm/h."
                ),
                lambda *given: _runoff_mm_h(*given) * given[2]: translate(
                    "Divide the flow at the foot by the slope's length."
                ),
                lambda *given: _runoff_mm_h(*given) / 3.6e6: translate(
                    "That is in m/s. Multiply by 3,600,000."
                ),
                lambda *given: _runoff_mm_h(*given) * given[1]: translate(
                    "That is in mm a step. Give the runoff in mm/h."
                ),
                lambda *given: np.append(0, _runoff_mm_h(*given)[:-1]): translate(
                    "Your hydrograph is one step late. Take the flow after the step's rain."
                ),
                lambda rain, dt_h, length, alpha, m: _runoff_mm_h(
                    rain, dt_h, length, alpha, 5 / 3
                ): translate("Use the m that is given. It is not always 5/3."),
                _step_means: translate("That is each step's mean. Give the flow at its end."),
                _dry_at_every_step: translate(
                    "The slope is dry again at every step. Set the depths to zero only once."
                ),
            },
        ),
    }
