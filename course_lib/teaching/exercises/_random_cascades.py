"""Exercises of lesson 10."""

from course_lib.language import translate
from course_lib.teaching.exercises._checker import Exercise


def exercises() -> dict[str, Exercise]:
    depth_mm = 200 * 0.7 * (1 - 0.4) * 0.8
    return {
        "10.1": Exercise(
            answer=depth_mm / 3,
            tolerance=0.1,
            comment=translate("Three mild splits gave nearly three times the mean intensity."),
            slips={
                depth_mm: translate("That is the depth. Divide by the length of the step."),
                200 * 0.7 * 0.4 * 0.8 / 3: translate("A second half gets 1 − x."),
            },
        ),
        "10.2": Exercise(
            answer=100 * (1 - 0.9**7),
            tolerance=0.6,
            comment=translate("A small p at every level makes half the day dry."),
            slips={
                100 * (1 - 0.8**7): translate("A given half is dry with the chance p, not 2p."),
                70: translate("Chances do not add. Find the chance of staying wet."),
                100 * 0.9**7: translate("That is the wet share."),
            },
        ),
        "10.3": Exercise(
            answer="b",
            comment=translate("Estimate from the kind of rain that you want to generate."),
            slips={
                "a": translate("Most wet pairs are drizzle. What did p do in heavier rain?"),
                "c": translate(
                    "A p that is far too large gives impossible bursts, not a safe design."
                ),
            },
        ),
    }
