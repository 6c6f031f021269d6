"""The function that the reader writes in lesson 02."""

from collections.abc import Callable

import numpy as np
from scipy.integrate import cumulative_trapezoid

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise
from course_lib.teaching.exercises._mukawa import mukawa_flood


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


def exercises() -> dict[str, FunctionExercise]:
    use_the_mean = translate("Use the mean of the runoff at the two ends of the step.")
    needs_the_step = translate("Runoff is a rate. Multiply it by dt_h to get a depth.")
    return {
        "2.5": FunctionExercise(
            reference=_version(),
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
