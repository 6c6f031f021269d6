"""Exercises of lesson 08."""

import numpy as np

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.runoff.response import SmallBasin, channel_gain, slope_gain, total_gain
from course_lib.teaching.exercises._checker import Exercise
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise


def short_exercises() -> dict[str, Exercise]:
    gain = float(slope_gain(1, 0.6))
    heavier = SmallBasin(300, 0.1, 0.3, 1500, 0.01, 0.04, mean_rain_mm_h=50)
    return {
        "8.1": Exercise(
            answer=4 * gain,
            tolerance=0.03,
            comment=translate("The slope passes on under a quarter of the swing."),
            slips={
                4 * float(slope_gain(1 / 2, 0.6)): translate(
                    "F counts cycles in one time of concentration, not in one hour."
                ),
                gain: translate("That is the gain. Multiply it by the swing of the rain."),
            },
        ),
        "8.2": Exercise(
            answer=90 / (2 * 3),
            tolerance=0.2,
            comment=translate("A wave needs two values a cycle: one high and one low."),
            slips={
                90 / 3: translate("That is one whole cycle. The step is half of it."),
                1 / (2 * 3): translate("That is ΔT. Multiply it by the time scale."),
            },
        ),
        "8.3": Exercise(
            answer=heavier.step_minutes(),
            tolerance=0.5,
            comment=translate("Choose the step for the heaviest rain that matters."),
            slips={
                SmallBasin(300, 0.1, 0.3, 1500, 0.01, 0.04, 10).step_minutes(): translate(
                    "That is the step for 10 mm/h."
                ),
                60 * heavier.time_scale_h: translate("That is the time scale. Multiply it by ΔT."),
            },
        ),
        "8.4": Exercise(
            answer="c",
            comment=translate("Only finer data can show what hourly data miss."),
            slips={
                "a": translate("Dividing an hourly value by six adds no information."),
                "b": translate("An hourly record cannot show changes within the hour."),
            },
        ),
    }


def _both(frequency: float, ps: float, pc: float, beta: float, y: float) -> Array:
    return np.array([slope_gain(frequency, ps), channel_gain(frequency, pc, beta, y)])


def _cosines_only(frequency: float, ps: float, pc: float, beta: float, y: float) -> float:
    x = (np.arange(1000) + 0.5) / 1000
    delays = np.array([1 - x**ps, beta * y**pc * (1 - x**pc)])
    return np.cos(2 * np.pi * frequency * delays).mean(axis=1).prod()


def _cases() -> list[Case]:
    # The gains stay above 0.1, so that any fair way of taking the means is within the tolerance.
    basins = [
        (0.5, 0.6, 0.75, 0, 1),
        (0.5, 0.6, 0.75, 1, 1),
        (1, 0.6, 0.75, 0.13, 5),
        (0.25, 0.4, 1, 0.3, 8),
    ]
    names = ("frequency", "p_slope", "p_channel", "beta", "length_ratio")
    return [dict(zip(names, basin, strict=True)) for basin in basins]


def function_exercises() -> dict[str, FunctionExercise]:
    multiply = translate("The channel passes a share of what the slope has passed. Multiply.")
    exponent = translate("The channel's longest delay is beta * length_ratio**p_channel.")
    root = translate("Take the root of the sum of both squares: the cosines' and the sines'.")
    return {
        "8.5": FunctionExercise(
            reference=total_gain,
            most_turns=1_000_000,  # The reader chooses the number of points.
            cases=_cases,
            results=("gain",),
            tolerance=0.02,
            comment=translate("This is the black curve of section 4, and response.total_gain."),
            slips={
                lambda *given: _both(*given)[0]: translate(
                    "That is the slope's gain alone. The channel has one too."
                ),
                lambda *given: _both(*given).sum(): multiply,
                lambda *given: _both(*given).min(): multiply,
                lambda f, *rest: total_gain(f / (2 * np.pi), *rest): translate(
                    "F counts cycles, so the angle is 2π F τ."
                ),
                lambda f, ps, pc, beta, y: total_gain(f, ps, pc, beta * y, 1): exponent,
                lambda f, ps, pc, beta, y: total_gain(f, ps, pc, 1, beta * y): exponent,
                lambda f, ps, pc, beta, y: total_gain(f, ps, pc, beta, 1): exponent,
                lambda f, ps, pc, beta, y: total_gain(f, ps, ps, beta * y**pc, 1): translate(
                    "The channel's delays have their own exponent, p_channel."
                ),
                lambda *given: total_gain(*given) ** 2: root,
                _cosines_only: root,
                lambda *given: 1.0: translate(
                    "Take each mean first, and square it afterwards. Otherwise nothing can cancel."
                ),
            },
        ),
    }
