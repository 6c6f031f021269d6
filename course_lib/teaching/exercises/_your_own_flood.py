"""Exercises of lesson 04."""

from course_lib.datasets import SYNTHETIC_AREA_KM2, synthetic_season
from course_lib.io import fill_gaps
from course_lib.language import translate
from course_lib.runoff.floods import find_floods
from course_lib.runoff.units import to_discharge_m3s
from course_lib.teaching.exercises._checker import Exercise


def exercises() -> dict[str, Exercise]:
    running_mm = [12, 14, 20, 35, 41]
    floods = find_floods(fill_gaps(synthetic_season(), 3), SYNTHETIC_AREA_KM2).table
    carried, own = floods.runoff_ratio.iloc[[3, 2]]
    direct_m3s = to_discharge_m3s(4.5, 320)
    return {
        "4.1": Exercise(
            answer=running_mm[-1] - running_mm[0],
            tolerance=0.1,
            comment=translate("Adding up a running total would have given four times as much."),
            slips={
                sum(running_mm[1:]): translate("These are totals so far. Subtract, do not add."),
                sum(running_mm): translate("These are totals so far. Subtract, do not add."),
                running_mm[-1]: translate("12 mm had fallen before 9:00."),
            },
        ),
        "4.2": Exercise(
            answer=direct_m3s + 35,
            tolerance=1,
            comment=translate("The gauge sees both parts, so a forecast must give both."),
            slips={
                direct_m3s: translate("Add the baseflow back."),
                direct_m3s * 3.6 + 35: translate("The factor 3.6 is missing."),
                to_discharge_m3s(4.5 + 35, 320): translate("The baseflow is in m³/s already."),
            },
        ),
        "4.3": Exercise(
            answer=100 * (carried / own - 1),
            tolerance=1.5,
            comment=translate("No choice of k and p can make up for missing water."),
            slips={
                100 * (own / carried - 1): translate(
                    "Divide by the true volume, not the forecast."
                ),
                100 * (carried - own): translate(
                    "That is the difference of the ratios. Divide them."
                ),
                100 * (1 - carried / own): translate(
                    "Mind the sign: is the forecast too high or too low?"
                ),
            },
        ),
        "4.4": Exercise(
            answer="a",
            comment=translate("The constants are already good. The losses are what fails."),
            slips={
                "b": translate("With the right f, the model already scores 0.95."),
                "c": translate("That improves the score of one flood, which is no forecast."),
            },
        ),
    }
