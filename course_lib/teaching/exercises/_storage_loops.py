"""Exercises of lesson 02."""

from collections.abc import Callable

import numpy as np
from scipy.integrate import cumulative_trapezoid

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.runoff.storage import storage_loop
from course_lib.teaching.exercises._checker import Exercise
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise
from course_lib.teaching.exercises._mukawa import mukawa_flood


def short_exercises() -> dict[str, Exercise]:
    flood = mukawa_flood()
    most_mm = storage_loop(flood).max()
    # 1 mm on 1 km² is 1000 m³.
    million_m3 = most_mm * flood.area_km2 / 1000
    before_mm, rain_mm, first_mm_h, second_mm_h, dt_h = 40, 6, 4, 6, 0.5
    mean_mm_h = (first_mm_h + second_mm_h) / 2
    p = np.log(60 / 20) / np.log(8 / 1)
    return {
        "2.1": Exercise(
            answer=before_mm + rain_mm - mean_mm_h * dt_h,
            tolerance=0.05,
            comment=translate("Rain is already a depth. Runoff is a rate, and needs the step."),
            slips={
                before_mm + rain_mm - mean_mm_h: translate("The step is half an hour, not one."),
                before_mm + rain_mm - second_mm_h * dt_h: translate(
                    "Use the mean of the runoff at the two ends of the step."
                ),
                before_mm + (rain_mm - mean_mm_h) * dt_h: translate(
                    "6 mm is the depth that fell in the step. Do not multiply it by the step."
                ),
            },
        ),
        "2.2": Exercise(
            answer=million_m3,
            tolerance=0.6,
            comment=translate("The hillsides and channels held as much as a large reservoir."),
            slips={
                most_mm: translate("That is the depth in mm. Spread it over the area."),
                most_mm * 1228 / 1000: translate(
                    "1228 km² is the whole basin. Use the area above the gauge."
                ),
                million_m3 * 1e6: translate("That is in m³. Give millions of m³."),
                million_m3 * 1e3: translate("1 mm on 1 km² is 1000 m³, not a million."),
            },
        ),
        "2.3": Exercise(
            answer=p,
            tolerance=0.01,
            comment=translate("Eight times the runoff needs only three times the storage."),
            slips={
                1 / p: translate("That is 1/p. Storage is on the vertical axis."),
                (60 - 20) / (8 - 1): translate(
                    "That is the slope on plain paper. Take logarithms."
                ),
                np.log(3) / np.log10(8): translate("Use the same logarithm above and below."),
            },
        ),
        "2.4": Exercise(
            answer="c",
            comment=translate("With p below 1, a fuller basin drains more readily."),
            slips={
                "a": translate("That is what happens with p above 1. Try the explorer."),
                "b": translate("That is rule 1, which holds only for p = 1."),
            },
        ),
    }


def _gap_mm(rain_mm: Array, runoff_mm_h: Array, dt_h: float) -> Array:
    """All that has gone in, less all that has come out."""
    return rain_mm.cumsum() - cumulative_trapezoid(runoff_mm_h, dx=dt_h, initial=0)


def _version(
    storage: Callable[[Array, Array, float], Array] = _gap_mm,
    hours_a_row: Callable[[float], float] = lambda dt_h: dt_h,
) -> Callable[[Array, Array, float], tuple[Array, float]]:
    def version(rain_mm: Array, runoff_mm_h: Array, dt_h: float) -> tuple[Array, float]:
        storage_mm = storage(rain_mm, runoff_mm_h, dt_h)
        return storage_mm, float(runoff_mm_h.argmax() - storage_mm.argmax()) * hours_a_row(dt_h)

    return version


def _row_before(values: Array) -> Array:
    return np.append(0.0, values[:-1])


def _cases() -> list[Case]:
    mukawa = mukawa_flood().table
    floods = [
        ([0, 10, 0, 0, 0], [0, 2, 5, 3, 0], 1),
        ([0, 4, 7, 1, 0, 0, 0, 0], [0, 1, 3, 6, 8, 4, 2, 0], 0.5),
        (mukawa.effective_rain_mm, mukawa.direct_runoff_mm_h, 1),
    ]
    return [
        {"rain_mm": np.array(rain, float), "runoff_mm_h": np.array(runoff, float), "dt_h": dt_h}
        for rain, runoff, dt_h in floods
    ]


def function_exercises() -> dict[str, FunctionExercise]:
    use_the_mean = translate("Use the mean of the runoff at the two ends of the step.")
    needs_the_step = translate("Runoff is a rate. Multiply it by dt_h to get a depth.")
    return {
        "2.5": FunctionExercise(
            reference=_version(),
            is_passed_on=True,
            cases=_cases,
            results=("storage_mm", "lead_h"),
            comment=translate("On the Mukawa the lead is 3 hours: a first guess at its lag."),
            slips={
                _version(lambda r, q, dt_h: _gap_mm(r, q, 1)): needs_the_step,
                _version(lambda r, q, dt_h: _gap_mm(r, q, 1), lambda dt_h: 1): needs_the_step,
                _version(lambda r, q, dt_h: _gap_mm(r * dt_h, q, dt_h)): translate(
                    "rain_mm is already the depth of a step. Do not multiply it by dt_h."
                ),
                _version(lambda r, q, dt_h: np.cumsum(r - q * dt_h)): use_the_mean,
                _version(lambda r, q, dt_h: np.cumsum(r - _row_before(q) * dt_h)): use_the_mean,
                _version(lambda r, q, dt_h: _gap_mm(_row_before(r), q, dt_h)): translate(
                    "The rain comes a step late. A row's rain fell in the step that ends there."
                ),
                _version(lambda *given: np.diff(_gap_mm(*given), prepend=0)): translate(
                    "That is each step's change. Add it to the storage of the row before."
                ),
                _version(hours_a_row=lambda dt_h: 1): translate(
                    "The lead is in rows. Multiply it by dt_h."
                ),
                _version(hours_a_row=lambda dt_h: -dt_h): translate(
                    "The lead is positive when the storage peaks first."
                ),
            },
        ),
    }
