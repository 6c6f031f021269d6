"""Exercises of lesson 12."""

import numpy as np

from course_lib.language import translate
from course_lib.teaching.exercises._checker import Exercise


def exercises() -> dict[str, Exercise]:
    rain_mm, distances_km = np.array([100, 160, 70]), np.array([2.0, 4.0, 4.0])
    weights = distances_km**-3
    return {
        "12.1": Exercise(
            answer=float(np.average(rain_mm, weights=weights)),
            tolerance=0.2,
            comment=translate("Twice as far means an eighth of the weight."),
            slips={
                rain_mm.mean(): translate("That is the plain mean."),
                float(np.average(rain_mm, weights=distances_km**-2)): translate(
                    "The exponent is 3, not 2."
                ),
                float(np.sum(rain_mm * weights)): translate("Divide by the sum of the weights."),
            },
        ),
        "12.2": Exercise(
            answer=float(np.average(rain_mm[1:], weights=weights[1:])),
            tolerance=0.2,
            comment=translate("A missing gauge is left out, and the others share its weight."),
            slips={
                float(np.sum(rain_mm[1:] * weights[1:]) / weights.sum()): translate(
                    "That counts the missing gauge as 0 mm."
                ),
            },
        ),
        "12.3": Exercise(
            answer=400 * (2 / 0.5) ** 2,
            tolerance=50,
            comment=translate("A quarter of the error takes sixteen times the points."),
            slips={
                400 * 2 / 0.5: translate(
                    "The error falls with the square root of the number of points."
                ),
            },
        ),
        "12.4": Exercise(
            answer="b",
            comment=translate("No formula can find rain that no gauge has seen."),
            slips={
                "a": translate("More points only refine the mean of the same wrong surface."),
                "c": translate("Whatever s is, the estimate never exceeds the largest gauge."),
            },
        ),
    }
