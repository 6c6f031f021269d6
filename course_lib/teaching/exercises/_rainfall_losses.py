"""Exercises of lesson 13."""

from functools import partial
from typing import Any

import numpy as np

from course_lib._base.checks import Array
from course_lib.datasets import mukawa_1992
from course_lib.language import translate
from course_lib.rainfall.losses import CHIKUGO, LossLaw
from course_lib.teaching.exercises._checker import Exercise
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise


def short_exercises() -> dict[str, Exercise]:
    loss_mm = float(CHIKUGO.cumulative_mm(200, 24))
    growth_mm = float(CHIKUGO.cumulative_mm(320, 21) - CHIKUGO.cumulative_mm(300, 20))
    return {
        "13.1": Exercise(
            answer=loss_mm,
            tolerance=0.5,
            comment=translate("So 84 mm runs off, and f is 0.42."),
            slips={
                1.6748 * np.exp(1.7262 * np.log(200) + 0.1943 * np.log(24)): translate(
                    "The source's log is log₁₀, not ln."
                ),
                200 - loss_mm: translate("That is the runoff. Give the loss."),
            },
        ),
        "13.2": Exercise(
            answer=1 - growth_mm / 20,
            tolerance=0.01,
            comment=translate("Late in a storm, more runs off than its mean f says."),
            slips={
                growth_mm / 20: translate("That is the share that is lost."),
                1 - float(CHIKUGO.cumulative_mm(320, 21)) / 320: translate(
                    "That is f of the whole storm. Use only this hour."
                ),
            },
        ),
        "13.3": Exercise(
            answer=0.098 * 5 * np.sqrt(16),
            tolerance=0.03,
            comment=translate("The floods themselves scatter four times as much."),
            slips={
                0.098 * 80: translate("That is σ₀ times the total. Eq. 20 adds variances."),
                0.098 * 5: translate("That is for one step."),
            },
        ),
        "13.4": Exercise(
            answer="a",
            comment=translate("The form of a law travels better than its constants."),
            slips={
                "b": translate("The Mukawa fell far outside the band. A bias is not scatter."),
                "c": translate(
                    "The safe side moves the loss by about a tenth. That was not enough."
                ),
            },
        ),
    }


def _law_mm(rain_mm: Array, dt_h: float, c: float, a: float, b: float, late: float = 0) -> Array:
    """R′ at the end of each step, on a clock that is `late` by so many steps."""
    fallen_mm = rain_mm.cumsum()
    return c * fallen_mm**a * (np.maximum(np.cumsum(fallen_mm > 0) - late, 0) * dt_h) ** b


def _losses(rain_mm: Array, dt_h: float, c: float, a: float, b: float, late: float = 0) -> Array:
    # No loop: as R′ never falls, the runoff so far is the most that R has ever exceeded it by.
    beyond_mm = np.maximum(rain_mm.cumsum() - _law_mm(rain_mm, dt_h, c, a, b, late), 0)
    return rain_mm - np.diff(np.maximum.accumulate(beyond_mm), prepend=0)


def _clock_from_the_first_row(rain_mm: Array, dt_h: float, c: float, a: float, b: float) -> Array:
    return _losses(rain_mm, dt_h, c, a, b, late=-int(np.argmax(rain_mm > 0)))


def _growth(*given: Any) -> Array:
    return np.diff(_law_mm(*given), prepend=0)


def _cases() -> list[Case]:
    chikugo = CHIKUGO.c, CHIKUGO.a, CHIKUGO.b
    storms = [
        ([16, 20], 1, (2, 0.5, 0)),
        ([1, 15, 20], 1, (2, 0.5, 0)),
        ([30, 20, 10], 0.5, chikugo),
        ([0, 0, 25, 0, 40], 3, (1.5, 0.7, 0.2)),
        (mukawa_1992().rain_mm.to_numpy()[:30], 1, chikugo),
    ]
    return [
        {"rain_mm": np.array(rain_mm, float), "dt_h": dt_h, "c": c, "a": a, "b": b}
        for rain_mm, dt_h, (c, a, b) in storms
    ]


def function_exercises() -> dict[str, FunctionExercise]:
    return {
        "13.5": FunctionExercise(
            reference=_losses,
            # A real river can give b < 0, and then R′ does fall.
            stand_in=lambda rain_mm, dt_h, *law: LossLaw(*law).step_losses_mm(rain_mm, dt_h),
            cases=_cases,
            results=("losses_mm",),
            comment=translate("The rain minus these losses is the effective rain for any model."),
            slips={
                lambda rain_mm, dt_h, *law: _losses(rain_mm, 1, *law): translate(
                    "T is counted in steps. Multiply it by dt_h."
                ),
                _clock_from_the_first_row: translate(
                    "The clock runs before the rain. Start it with the first wet step."
                ),
                partial(_losses, late=1): translate(
                    "T is one step short. Take it at the end of the step, like R."
                ),
                _growth: translate("A step cannot lose more than its rain."),
                lambda rain_mm, *rest: np.minimum(_growth(rain_mm, *rest), rain_mm): translate(
                    "What a step could not supply is forgotten. Subtract the loss really taken "
                    "so far, not the law's last value."
                ),
                lambda *given: _losses(*given).cumsum(): translate(
                    "That is the loss so far. Return each step's own."
                ),
                lambda rain_mm, *rest: rain_mm - _losses(rain_mm, *rest): translate(
                    "That is the effective rain. Return the losses."
                ),
            },
        ),
    }
