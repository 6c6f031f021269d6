"""Exercises of lesson 14."""

from functools import partial

import numpy as np

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.teaching._rating import strips_m3s
from course_lib.teaching.exercises._checker import Exercise
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise


def short_exercises() -> dict[str, Exercise]:
    slope = (np.sqrt(400) - np.sqrt(100)) / (3.0 - 2.0)
    tilt = 0.9 / 3600 / (2.5 / 4000)
    return {
        "14.1": Exercise(
            answer=(np.sqrt(400) + slope * 1.5) ** 2,
            tolerance=5,
            comment=translate(
                "That is three times the highest gauging, so say that it is a guess."
            ),
            slips={
                400 + 300 * 1.5: translate("That extends Q in a straight line. Extend √Q."),
                np.sqrt(400) + slope * 1.5: translate("That is √Q. Square it."),
                slope**2 * (4.5 + 1) ** 2: translate("Check the sign of b: Q is 0 at H = −b."),
            },
        ),
        "14.2": Exercise(
            answer=1000 * np.sqrt(1 + tilt),
            tolerance=5,
            comment=translate("A gauging made now would lie 18% off a correct steady curve."),
            slips={
                1000 * (1 + tilt): translate("The flow goes as the square root of the slope."),
                1000 * np.sqrt(1 - tilt): translate("That is for a falling river."),
                1000 * np.sqrt(1 + 3600 * tilt): translate("Turn dH/dt from m/h into m/s."),
            },
        ),
        "14.3": Exercise(
            answer=25 * 0.8**0.4,
            tolerance=0.2,
            comment=translate("And f must be multiplied by 0.8 with it."),
            slips={
                25 * 0.8: translate("The storage shrinks by 0.8, but so does q inside q^p."),
                25 * 0.8**0.6: translate("The exponent is 1 − p, not p."),
                25 / 0.8**0.4: translate("The flows became smaller, and k does too."),
                25 / 0.8**0.6: translate("The storage shrinks as well as the flow."),
            },
        ),
        "14.4": Exercise(
            answer="b",
            comment=translate("Only the section knows what happens above the gaugings."),
            slips={
                "a": translate("The band knows the scatter, and nothing of the flood plain."),
                "c": translate("A segment needs gaugings. More of them at low water add nothing."),
            },
        ),
    }


def _rated(stage_m: Array, a: Array, b: Array, breaks_m: Array, least_m: float = 0) -> Array:
    segment = np.digitize(stage_m, breaks_m)
    return a[segment] * np.maximum(stage_m + b[segment], least_m) ** 2


def _rating_cases() -> list[Case]:
    curves = [
        ([1, 2], [25], [0.2], []),
        ([1, 3], [25, 100], [0.2, -0.9], [2]),
        ([-1, 0, 1], [25, 100], [0.2, -0.9], [2]),
        ([6, 0.2, 2.5, 1, 4.5], [16, 64, 36], [-0.5, -1.25, -1 / 3], [2, 4]),
        (np.linspace(52.5, 58, 12), [146.92, 74.208], [-53.0124, -52.5629], [54.12]),
    ]
    names = "stage_m", "a", "b", "breaks_m"
    return [dict(zip(names, map(np.array, curve), strict=True)) for curve in curves]


def _one_channel(stage_m: float, width_m: Array, bed_m: Array, n: Array, slope: float) -> float:
    wet_m = width_m * (stage_m > bed_m)
    area_m2, mean_n = wet_m @ (stage_m - bed_m), np.average(n, weights=wet_m)
    return float(area_m2 * (area_m2 / wet_m.sum()) ** (2 / 3) * np.sqrt(slope) / mean_n)


def _section_cases() -> list[Case]:
    plains = [120, 50, 120], [3, 0, 3], [0.04, 0.03, 0.04]
    sections = [
        (2, [50], [0], [0.03], 1 / 400),
        (2, *plains, 1 / 1000),
        (5, *plains, 1 / 1000),
        (57, [30, 20, 45, 80], [58, 54, 52.5, 55.5], [0.06, 0.035, 0.03, 0.05], 1 / 700),
    ]
    return [
        {"stage_m": stage_m, "width_m": np.array(width_m, float), "bed_m": np.array(bed_m, float)}
        | {"n": np.array(n), "slope": slope}
        for stage_m, width_m, bed_m, n, slope in sections
    ]


def function_exercises() -> dict[str, FunctionExercise]:
    return {
        "14.5": FunctionExercise(
            reference=_rated,
            cases=_rating_cases,
            results=("discharge_m3s",),
            comment=translate("This is how a year of stages becomes a year of discharges."),
            slips={
                partial(_rated, least_m=-np.inf): translate(
                    "Below H = −b your parabola rises again. The flow there is 0."
                ),
                lambda stage_m, a, b, breaks_m: _rated(stage_m, a, -b, breaks_m): translate(
                    "The formula has H + b, and b brings its own sign."
                ),
                lambda stage_m, a, b, breaks_m: _rated(stage_m, a, b, breaks_m[:0]): translate(
                    "Every stage got the first segment. Choose it by breaks_m."
                ),
                lambda stage_m, a, b, breaks_m: _rated(stage_m, a, b, breaks_m[:1]): translate(
                    "There may be more than two segments."
                ),
            },
        ),
        "14.6": FunctionExercise(
            reference=strips_m3s,
            cases=_section_cases,
            results=("discharge_m3s",),
            comment=translate(
                "Set n so that it meets your highest gaugings, then raise the stage."
            ),
            slips={
                _one_channel: translate(
                    "The section is treated as one channel. Give each strip its own velocity."
                ),
                lambda *given: strips_m3s(*given) * np.sqrt(given[-1]): translate(
                    "The velocity goes as √S₀, not as S₀."
                ),
                lambda stage_m, width_m, bed_m, *rest: strips_m3s(
                    0, width_m, -np.abs(stage_m - bed_m), *rest
                ): translate("A strip above the water carries nothing."),
                lambda stage_m, width_m, bed_m, n, slope: np.sum(
                    width_m / n * np.maximum(stage_m - bed_m, 0) ** (2 / 3) * np.sqrt(slope)
                ): translate("Multiply the velocity by the strip's area, not by its width alone."),
            },
        ),
    }
