"""Exercises of lesson 17."""

import numpy as np

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.rainfall.intensity import (
    Curve,
    centre_peaked_mm,
    kadoya_minutes,
    rational_hydrograph_m3s,
    rational_peak_m3s,
)
from course_lib.teaching.exercises._checker import Exercise
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise


def short_exercises() -> dict[str, Exercise]:
    curve = Curve(a=4860, b=39)
    rate, depth = curve.intensity_mm_h, curve.depth_mm
    return {
        "17.1": Exercise(
            answer=rational_peak_m3s(0.8, rate(15), 0.25),
            tolerance=0.03,
            comment=translate("That is 0.2 m³/s from each hectare."),
            slips={
                rational_peak_m3s(0.8, rate(15), 25): translate(
                    "With hectares, divide by 360, not by 3.6."
                ),
                rational_peak_m3s(0.8, rate(60), 0.25): translate(
                    "That is the hour's intensity. Take t at the time of concentration."
                ),
                rational_peak_m3s(0.8, rate(0.25), 0.25): translate("The curve takes minutes."),
                rational_peak_m3s(0.8, depth(15), 0.25): translate(
                    "The formula takes the intensity in mm/h, not the depth."
                ),
                rational_peak_m3s(1, rate(15), 0.25): translate("Multiply by f."),
            },
        ),
        "17.2": Exercise(
            answer=depth(20) - depth(10),
            tolerance=0.1,
            comment=translate("That is 66 mm/h, well under the 82 mm/h of the two together."),
            slips={
                rate(20) / 6: translate(
                    "r(20) is the mean of both blocks. Take the difference of the depths."
                ),
                depth(20): translate("That is both blocks. Take away the first."),
                rate(10) - rate(20): translate("Take the difference of depths, not intensities."),
                6 * (depth(20) - depth(10)): translate("That is the block in mm/h. Give mm."),
            },
        ),
        "17.3": Exercise(
            answer=kadoya_minutes(10, curve, 290, 0.7),
            tolerance=1.5,
            comment=translate("A longer time means lighter rain, which means a longer time."),
            slips={
                kadoya_minutes(10, rate(60), 290, 0.7): translate(
                    "That is one round from 60 minutes. Go on until the time stops changing."
                ),
                kadoya_minutes(10, curve, 290, 1): translate(
                    "Kadoya's formula takes the effective intensity, f r."
                ),
            },
        ),
        "17.4": Exercise(
            answer="c",
            comment=translate("A pond is filled by hours of rain, so the curve must know them."),
            slips={
                "a": translate("Talbot's depth never passes a / 60, however long it rains."),
                "b": translate("Two hours give the peak inflow, but not the volume."),
            },
        ),
    }


def _storm(a: float, b: float, n: float, steps: int, dt_h: float) -> Array:
    return centre_peaked_mm(Curve(a, b, n), steps * dt_h, dt_h)


def _falling(a: float, b: float, n: float, steps: int, dt_h: float) -> Array:
    return np.sort(_storm(a, b, n, steps, dt_h))[::-1]


def _not_differenced(a: float, b: float, n: float, steps: int, dt_h: float) -> Array:
    blocks_mm = Curve(a, b, n).intensity_mm_h(60 * dt_h * np.arange(1, steps + 1)) * dt_h
    return blocks_mm[np.argsort(np.argsort(-_storm(a, b, n, steps, dt_h)))]


def _storm_cases() -> list[Case]:
    rows = [
        (7200, 60, 1, 1, 1),
        (7200, 60, 1, 3, 1),
        (4860, 39, 1, 4, 1 / 6),
        (800, 1.3, 0.5, 7, 0.5),
        (3200, 14.6, 0.7, 36, 1 / 6),
    ]
    return [dict(zip(("a", "b", "n", "steps", "dt_h"), row, strict=True)) for row in rows]


def _flow(f: float, rain_mm: Array, area_km2: float, tc_steps: int, dt_h: float) -> Array:
    return rational_hydrograph_m3s(f, rain_mm, area_km2, 60 * tc_steps * dt_h, dt_h)[: len(rain_mm)]


def _short_window(f: float, rain_mm: Array, area_km2: float, tc_steps: int, dt_h: float) -> Array:
    counts = np.minimum(np.arange(1, len(rain_mm) + 1), tc_steps)
    return _flow(f, rain_mm, area_km2, tc_steps, dt_h) * tc_steps / counts


def _flow_cases() -> list[Case]:
    rows = [
        (1, np.array([10.0, 0]), 3.6, 1, 1),
        (0.5, np.array([10.0, 30, 0, 0]), 3.6, 2, 1),
        (0.9, np.array([2.0, 8, 20, 5, 0, 0, 0]), 0.6, 3, 1 / 6),
        (0.7, _storm(3200, 14.6, 0.7, 36, 1 / 6), 2.5, 5, 1 / 6),
    ]
    names = "f", "rain_mm", "area_km2", "tc_steps", "dt_h"
    return [dict(zip(names, row, strict=True)) for row in rows]


def function_exercises() -> dict[str, FunctionExercise]:
    return {
        "17.5": FunctionExercise(
            reference=_storm,
            cases=_storm_cases,
            results=("rain_mm",),
            comment=translate("Any office's curve now gives you its design storm."),
            slips={
                _falling: translate("The blocks are right. Now set them around the middle."),
                _not_differenced: translate(
                    "Each block got the curve's own intensity. Take differences of the depths."
                ),
                lambda *given: _storm(*given)[::-1]: translate(
                    "Your storm is mirrored. The second block goes before the peak."
                ),
                lambda *given: _storm(*given) / given[-1]: translate(
                    "Those are intensities. Give the depth in each step."
                ),
            },
        ),
        "17.6": FunctionExercise(
            reference=_flow,
            cases=_flow_cases,
            results=("discharge_m3s",),
            comment=translate("With your storm, this is the whole inflow to a pond."),
            slips={
                _short_window: translate(
                    "At the start, divide by the whole tc too: the steps before the storm are dry."
                ),
                lambda *given: _flow(*given) * given[-1]: translate(
                    "The mean depth of a step is not yet mm/h. Divide by dt_h."
                ),
                lambda *given: _flow(*given) * given[-2]: translate(
                    "The intensity is the window's mean, not its sum."
                ),
                lambda *given: np.append(0, _flow(*given)[:-1]): translate(
                    "Your flow is a step late. The window includes the step that just ended."
                ),
            },
        ),
    }
