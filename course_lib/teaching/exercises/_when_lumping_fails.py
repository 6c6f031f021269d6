"""Exercises of lesson 07."""

import numpy as np

from course_lib.language import translate
from course_lib.teaching.exercises._checker import Exercise


def exercises() -> dict[str, Exercise]:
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
