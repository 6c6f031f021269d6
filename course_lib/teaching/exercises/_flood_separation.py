"""Exercises of lesson 01."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from course_lib._base.checks import Array
from course_lib.datasets import MUKAWA_AREA_KM2, mukawa_1992
from course_lib.language import translate
from course_lib.runoff.separation import Separation, separate
from course_lib.teaching.exercises._checker import Exercise
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise
from course_lib.teaching.exercises._mukawa import mukawa_flood


def short_exercises() -> dict[str, Exercise]:
    record = mukawa_1992()
    difference_mm = mukawa_1992(as_printed=True).rain_mm - record.rain_mm
    wrong_hour = float(difference_mm.argmax() + 1)
    fall = record.discharge_m3s["1992-08-11 02:00"] / record.discharge_m3s["1992-08-11 22:00"]
    hour_45 = "1992-08-10 21:00"
    short = mukawa_flood(hour_45)
    direct_mm, rain_mm = short.direct_runoff_mm, short.total_rain_mm
    return {
        "1.1": Exercise(
            answer=wrong_hour,
            comment=translate("Two digits changed places: 0.05 became 0.50."),
            slips={
                wrong_hour - 1: translate("Python counts rows from 0. The source counts from 1."),
                1: translate("Your difference may be negative there. Take its absolute value."),
                39: translate("That is the misprint in the stage. Look at the rain."),
            },
        ),
        "1.2": Exercise(
            answer=20 / np.log(fall),
            tolerance=0.5,
            comment=translate("That is close to the third fitted line, from two readings alone."),
            slips={
                20 / np.log10(fall): translate("That used log₁₀. Use ln, which is np.log."),
                -20 / np.log(fall): translate("Put the earlier, larger flow on top of the ratio."),
                np.log(fall) / 20: translate("That is the slope, in 1/h. T is its inverse."),
            },
        ),
        "1.3": Exercise(
            answer=short.runoff_ratio,
            tolerance=0.004,
            comment=translate("Sixteen hours off the tail took 0.08 off f."),
            slips={
                direct_mm / (rain_mm + short.initial_loss_mm): translate(
                    "The initial loss is no part of the total rain."
                ),
                mukawa_flood(hour_45, 1228).runoff_ratio: translate(
                    "1228 km² is the whole basin. Use the area above the gauge."
                ),
                short.table.runoff_mm_h.sum() / rain_mm: translate(
                    "The baseflow is still in your runoff."
                ),
                mukawa_flood().runoff_ratio: translate("That is f for the end at hour 61."),
                100 * short.runoff_ratio: translate("Give a ratio, not a percentage."),
            },
        ),
        "1.4": Exercise(
            answer="c",
            comment=translate("Only ratios found by one rule can be compared."),
            slips={
                "a": translate("The Mukawa alone gives both values, depending on the end point."),
                "b": translate("A mean of two different rules tells you about neither flood."),
            },
        ),
    }


_Series = tuple[Array, Array]  # The effective rain in mm, and the direct runoff in mm/h.


def _flood(
    rain_mm: Array, discharge_m3s: Array, area_km2: float, dt_h: float, first: int, last: int
) -> Separation:
    times = pd.date_range("2000-01-01", periods=len(rain_mm), freq=f"{round(60 * dt_h)}min")
    record = pd.DataFrame({"rain_mm": rain_mm, "discharge_m3s": discharge_m3s}, times)
    return separate(record, area_km2, times[first], times[last])


def _right(flood: Separation) -> _Series:
    return flood.table.effective_rain_mm.to_numpy(), flood.table.direct_runoff_mm_h.to_numpy()


def _of_flood(version: Callable[[Separation], _Series]) -> Callable[..., _Series]:
    return lambda *given: version(_flood(*given))


def _scaled(flood: Separation, rain_by: float, runoff_by: float = 1) -> _Series:
    effective_mm, direct_mm_h = _right(flood)
    return rain_by * effective_mm, runoff_by * direct_mm_h


def _above(flood: Separation, baseflow_mm_h: Any, lowest_mm_h: float = -np.inf) -> _Series:
    """The separation with another baseflow."""
    direct_mm_h = np.maximum(flood.table.runoff_mm_h.to_numpy() - baseflow_mm_h, lowest_mm_h)
    return _right(flood)[0] * direct_mm_h.sum() * flood.dt_h / flood.direct_runoff_mm, direct_mm_h


def _first_rain_kept(flood: Separation, in_total: bool) -> _Series:
    rain_mm = flood.table.rain_mm.to_numpy()
    total_mm = rain_mm.sum() if in_total else flood.total_rain_mm
    return rain_mm * flood.direct_runoff_mm / total_mm, _right(flood)[1]


def _over_all_rain(rain_mm: Array, *others: Any) -> _Series:
    flood = _flood(rain_mm, *others)
    return _scaled(flood, flood.total_rain_mm / rain_mm.sum())


def _one_row_short(*given: Any) -> _Series:
    rain_mm, discharge_m3s, area_km2, dt_h, first, last = given
    return _right(_flood(rain_mm, discharge_m3s, area_km2, dt_h, first, last - 1))


def _cases() -> list[Case]:
    mukawa = mukawa_1992()
    floods = [
        ([2, 10, 6, 0, 0], [10, 41, 62, 33, 14], 36, 1, 0, 4),
        ([1, 2, 8, 5, 1, 0, 0, 3], [6, 5, 30, 60, 40, 20, 10, 9], 18, 0.5, 1, 6),
        (
            mukawa.rain_mm,
            mukawa.discharge_m3s,
            MUKAWA_AREA_KM2,
            1,
            2,
            42,
        ),  # It dips below the line.
    ]
    names = ("rain_mm", "discharge_m3s", "area_km2", "dt_h", "first", "last")
    return [
        dict(zip(names, (np.array(rain, float), np.array(flow, float), *others), strict=True))
        for rain, flow, *others in floods
    ]


def function_exercises() -> dict[str, FunctionExercise]:
    first_rain = translate(
        "The rain in row first fell before the start. It is initial loss: make it 0, in the "
        "total and in the result."
    )
    wrong_versions: dict[Callable[[Separation], _Series], str] = {
        lambda flood: _scaled(flood, 1 / flood.dt_h): translate(
            "Direct runoff is a rate. Multiply its sum by dt_h to get a depth."
        ),
        lambda flood: _scaled(flood, 1, flood.dt_h): translate(
            "Return the direct runoff in mm/h. Only its sum needs dt_h."
        ),
        lambda flood: _scaled(flood, 1 / 3.6, 1 / 3.6): translate("The factor 3.6 is missing."),
        lambda flood: _scaled(flood, 1, flood.area_km2 / 3.6): translate(
            "The direct runoff is in m³/s. Convert it to mm/h."
        ),
        lambda flood: _first_rain_kept(flood, in_total=True): first_rain,
        lambda flood: _first_rain_kept(flood, in_total=False): first_rain,
        lambda flood: _scaled(flood, flood.total_rain_mm / flood.table.rain_mm.sum()): first_rain,
        lambda flood: _above(flood, 0): translate("The baseflow is still in your runoff."),
        lambda flood: _above(flood, flood.table.runoff_mm_h.iloc[0]): translate(
            "Your baseflow is level. Draw it from the runoff at the start to that at the end."
        ),
        lambda flood: _above(flood, flood.table.baseflow_mm_h.to_numpy(), 0): translate(
            "Where the river is below the line, keep the negative direct runoff."
        ),
        lambda flood: _right(flood)[::-1]: translate("Return the effective rain first."),
    }
    return {
        "1.5": FunctionExercise(
            reference=_of_flood(_right),
            is_passed_on=True,
            cases=_cases,
            results=("effective_rain_mm", "direct_runoff_mm_h"),
            comment=translate("Lesson 03 can use this function again."),
            slips={_of_flood(version): cause for version, cause in wrong_versions.items()}
            | {
                _over_all_rain: translate("The total rain is that after the start, up to the end."),
                _one_row_short: translate(
                    "Row last is missing. A slice stops before its end, so use first : last + 1."
                ),
            },
        ),
    }
