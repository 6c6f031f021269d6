"""Exercises of lesson 09."""

import numpy as np

from course_lib.language import translate
from course_lib.rainfall.frequency import cunnane, lognormal
from course_lib.teaching.exercises._checker import Exercise


def exercises() -> dict[str, Exercise]:
    doki = lognormal(21.28, 4.34, 0.58)
    rain_mm = float(doki.quantile(200))
    return {
        "9.1": Exercise(
            answer=1 / (1 - cunnane(30)[-1]),
            tolerance=0.3,
            comment=translate("The largest of 30 years is plotted at about 50 years."),
            slips={
                30: translate("Use the plotting position, not the length of the record."),
                31: translate("That is Weibull's formula, i / (n + 1). Use Cunnane's."),
                cunnane(30)[-1]: translate(
                    "That is the probability F. The return period is 1 / (1 − F)."
                ),
            },
        ),
        "9.2": Exercise(
            answer=rain_mm,
            tolerance=1,
            comment=translate("Twice the return period adds only a seventh to the rain."),
            slips={
                rain_mm - 21.28: translate("Add the lower bound a."),
                float(doki.quantile(100)): translate("That is the 100-year rain."),
                21.28 + 10 ** (np.log(rain_mm - 21.28)): translate(
                    "The logarithm is natural, so use np.exp."
                ),
            },
        ),
        "9.3": Exercise(
            answer=100 * (1 - 0.99**30),
            tolerance=0.6,
            comment=translate("A 100-year rain is not rare within a career."),
            slips={
                30: translate(
                    "Chances do not add. Find the chance of no such rain, and take it from 1."
                ),
                100 * 0.99**30: translate("That is the chance that it never comes."),
                1 - 0.99**30: translate("Give a percentage."),
            },
        ),
        "9.4": Exercise(
            answer="b",
            comment=translate("A difference well inside the error is no evidence."),
            slips={
                "a": translate("Compare the change with the jackknife error."),
                "c": translate(
                    "The largest year is the most informative one, unless it is a wrong reading."
                ),
            },
        ),
    }
