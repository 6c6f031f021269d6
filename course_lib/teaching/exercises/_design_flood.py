"""Exercises of lesson 11."""

import numpy as np

from course_lib.language import translate
from course_lib.runoff.units import to_discharge_m3s
from course_lib.teaching.exercises._checker import Exercise


def exercises() -> dict[str, Exercise]:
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
