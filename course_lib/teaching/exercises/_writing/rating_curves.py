"""The functions that the reader writes in lesson 14."""

from functools import partial

import numpy as np

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.teaching._rating import strips_m3s
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise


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


def exercises() -> dict[str, FunctionExercise]:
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
