"""Exercises of lesson 02."""

import numpy as np

from course_lib.language import translate
from course_lib.runoff.storage import storage_loop
from course_lib.teaching.exercises._checker import Exercise
from course_lib.teaching.exercises._mukawa import mukawa_flood


def exercises() -> dict[str, Exercise]:
    flood = mukawa_flood()
    most_mm = storage_loop(flood).max()
    # 1 mm on 1 km² is 1000 m³.
    million_m3 = most_mm * flood.area_km2 / 1000
    before_mm, rain_mm, first_mm_h, second_mm_h, dt_h = 40, 6, 4, 6, 0.5
    mean_mm_h = (first_mm_h + second_mm_h) / 2
    p = np.log(60 / 20) / np.log(8 / 1)
    return {
        "2.1": Exercise(
            answer=before_mm + rain_mm - mean_mm_h * dt_h,
            tolerance=0.05,
            comment=translate("Rain is already a depth. Runoff is a rate, and needs the step."),
            slips={
                before_mm + rain_mm - mean_mm_h: translate("The step is half an hour, not one."),
                before_mm + rain_mm - second_mm_h * dt_h: translate(
                    "Use the mean of the runoff at the two ends of the step."
                ),
                before_mm + (rain_mm - mean_mm_h) * dt_h: translate(
                    "6 mm is the depth that fell in the step. Do not multiply it by the step."
                ),
            },
        ),
        "2.2": Exercise(
            answer=million_m3,
            tolerance=0.6,
            comment=translate("The hillsides and channels held as much as a large reservoir."),
            slips={
                most_mm: translate("That is the depth in mm. Spread it over the area."),
                most_mm * 1228 / 1000: translate(
                    "1228 km² is the whole basin. Use the area above the gauge."
                ),
                million_m3 * 1e6: translate("That is in m³. Give millions of m³."),
                million_m3 * 1e3: translate("1 mm on 1 km² is 1000 m³, not a million."),
            },
        ),
        "2.3": Exercise(
            answer=p,
            tolerance=0.01,
            comment=translate("Eight times the runoff needs only three times the storage."),
            slips={
                1 / p: translate("That is 1/p. Storage is on the vertical axis."),
                (60 - 20) / (8 - 1): translate(
                    "That is the slope on plain paper. Take logarithms."
                ),
                np.log(3) / np.log10(8): translate("Use the same logarithm above and below."),
            },
        ),
        "2.4": Exercise(
            answer="c",
            comment=translate("With p below 1, a fuller basin drains more readily."),
            slips={
                "a": translate("That is what happens with p above 1. Try the explorer."),
                "b": translate("That is rule 1, which holds only for p = 1."),
            },
        ),
    }
