"""Exercises of lesson 05."""

import numpy as np

from course_lib.language import translate
from course_lib.teaching.exercises._checker import Exercise


def exercises() -> dict[str, Exercise]:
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
