"""The functions that the reader writes in lesson 17."""

import numpy as np

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.rainfall.intensity import Curve, centre_peaked_mm, rational_hydrograph_m3s
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise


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


def exercises() -> dict[str, FunctionExercise]:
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
