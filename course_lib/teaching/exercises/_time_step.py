"""Exercises of lesson 08."""

from course_lib.language import translate
from course_lib.runoff.response import SmallBasin, slope_gain
from course_lib.teaching.exercises._checker import Exercise


def exercises() -> dict[str, Exercise]:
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
