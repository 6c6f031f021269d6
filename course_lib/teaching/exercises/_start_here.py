"""Exercises of lesson 00."""

from course_lib.datasets import MUKAWA_AREA_KM2, mukawa_1992
from course_lib.language import translate
from course_lib.runoff.units import to_discharge_m3s, to_runoff_mm_h
from course_lib.teaching.exercises._checker import Exercise
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise


def short_exercises() -> dict[str, Exercise]:
    discharge_m3s = to_discharge_m3s(10.0, 36)
    gauge_m3s = mukawa_1992().discharge_m3s
    depth_mm = to_runoff_mm_h(gauge_m3s, MUKAWA_AREA_KM2).sum()
    return {
        "0.1": Exercise(
            answer=discharge_m3s,
            tolerance=0.5,
            comment=translate("A rule of thumb: 1 mm/h on 3.6 km² is 1 m³/s."),
            slips={
                discharge_m3s * 3.6: translate("That is q × A. It still needs the factor 3.6."),
                discharge_m3s * 3.6**2: translate("Going from mm/h to m³/s, divide by 3.6."),
                to_runoff_mm_h(10.0, 36): translate(
                    "That is the formula from m³/s to mm/h. Turn it around."
                ),
            },
        ),
        "0.2": Exercise(
            answer=depth_mm,
            tolerance=0.6,
            comment=translate("That is less than the rain, as it should be."),
            slips={
                depth_mm / 3.6: translate("The factor 3.6 is missing."),
                to_runoff_mm_h(gauge_m3s, 1228).sum(): translate(
                    "1228 km² is the whole basin. Use the area above the gauge."
                ),
                gauge_m3s.sum(): translate("Convert the discharge to mm/h before you add it up."),
            },
        ),
        "0.3": Exercise(
            answer="b",
            comment=translate("18 mm/h of runoff cannot come from 12 mm/h of rain."),
            slips={
                "a": translate("Convert the peak to mm/h and compare it with the rain."),
                "c": translate("The area and the heaviest rain are enough for a first check."),
            },
        ),
    }


def _cases() -> list[Case]:
    return [
        {"runoff_mm_h": runoff_mm_h, "area_km2": area_km2}
        for runoff_mm_h, area_km2 in [(10.0, 36.0), (2.0, 180.0), (8.212, 949.5)]
    ]


def function_exercises() -> dict[str, FunctionExercise]:
    return {
        "0.4": FunctionExercise(
            reference=to_discharge_m3s,
            cases=_cases,
            results=("discharge_m3s",),
            tolerance=1e-3,  # Lets 0.2778 stand for 1/3.6.
            comment=translate("It works for any basin. Later lessons ask for models in this way."),
            slips={
                lambda q, area: q * area: translate(
                    "That is q × A. It still needs the factor 3.6."
                ),
                lambda q, area: 3.6 * q * area: translate(
                    "Going from mm/h to m³/s, divide by 3.6."
                ),
                to_runoff_mm_h: translate("That is the formula from m³/s to mm/h. Turn it around."),
                lambda q, area: 100: translate(
                    "It gives 100 for every basin. Use the names runoff_mm_h and area_km2 in "
                    "place of 10 and 36."
                ),
                lambda q, area: to_discharge_m3s(q, 949.5): translate(
                    "That is for the Mukawa alone. Use area_km2 in place of 949.5."
                ),
            },
        ),
    }
