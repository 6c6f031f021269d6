"""Exercises of lesson 18."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from course_lib._base.checks import Array
from course_lib.design_storms import stretch
from course_lib.language import translate
from course_lib.teaching.exercises._checker import Exercise
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise


def short_exercises() -> dict[str, Exercise]:
    return {
        "18.1": Exercise(
            answer=120 * 440 / 250,
            tolerance=1,
            comment=translate("The ratio is under 2, but the burst passes its limit of 200 mm."),
            slips={
                120 * 440 / 290: translate("Divide by the rain in the 48 hours, not by the total."),
                120 * 250 / 440: translate("The ratio is the design depth over the recorded one."),
                120 + 190 / 8: translate("Each hour is multiplied. Nothing is added evenly."),
                120 * 1.1 * 440 / 250: translate("Storms are judged before the climate factor."),
            },
        ),
        "18.2": Exercise(
            answer=200 + 60 * math.log(3 / -math.log(0.99)),
            tolerance=1,
            comment=translate("It is the depth that about one peak in 300 passes."),
            slips={
                200 + 60 * math.log(100): translate("That is one peak in 100. A year has three."),
                200 + 60 * math.log(100 / 3): translate("More peaks a year raise the depth."),
                60 * math.log(300): translate("That is the excess. Add the 200 mm."),
                200 + 60 * math.log10(300): translate("Use the natural logarithm."),
            },
        ),
        "18.3": Exercise(
            answer="c",
            comment=translate("A rule that is chosen for its result tests nothing."),
            slips={
                "a": translate("That chooses the answer first, and the rule afterward."),
                "b": translate("Thirty years fix a 100-year flood far too loosely to overrule it."),
            },
        ),
    }


def _stretched(rain_mm: Array, dt_h: float, duration_h: float, depth_mm: float) -> Array:
    times = pd.date_range("2020-07-01", periods=len(rain_mm), freq=pd.Timedelta(hours=dt_h))
    return stretch(pd.Series(rain_mm, times), depth_mm, duration_h).to_numpy()


def _slipped(
    rain_mm: Array, dt_h: float, duration_h: float, depth_mm: float, *, slip: str
) -> Array:
    steps = round(duration_h if slip == "hours" else duration_h / dt_h)
    sums_mm = np.convolve(rain_mm, np.ones(min(steps, len(rain_mm))), "valid")
    sums_mm = sums_mm[: max(len(sums_mm) - 1, 1)] if slip == "last" else sums_mm
    first, ratio = sums_mm.argmax(), depth_mm / sums_mm.max()
    inside = np.isin(np.arange(len(rain_mm)), first + np.arange(steps)) | (slip == "all")
    return np.where(inside, ratio if slip == "shrink" else max(ratio, 1), 1) * rain_mm


def _storm_cases() -> list[Case]:
    storms = [
        ([10, 30], 1, 2, 80),
        ([5, 20, 30, 10], 1, 2, 100),
        ([30, 2, 4, 20, 25], 1, 2, 90),
        ([4, 8, 20, 12, 6, 2, 1], 0.5, 2, 69),
        ([10, 60, 70, 5], 1, 2, 100),
        (np.random.default_rng(18).gamma(2, 8, 24).round(1), 3, 48, 440),
    ]
    return [
        {"rain_mm": np.array(rain_mm, float), "dt_h": dt_h, "duration_h": hours, "depth_mm": mm}
        for rain_mm, dt_h, hours, mm in storms
    ]


def _largest_kept(
    peaks_m3s: Array, ratios: Array, bursts_mm: Array, most_ratio: float, limit_mm: float
) -> float:
    """An unstretched storm may hold any burst."""
    allowed = np.minimum(most_ratio, np.maximum(limit_mm / bursts_mm, 1))
    return float(peaks_m3s[ratios <= allowed].max())


def _just_inside(*given: Any, ceiling: bool, limit: bool) -> float:
    """With < for ≤, at the ceiling or at the limit."""
    peaks_m3s, ratios, bursts_mm, most_ratio, limit_mm = given
    return _largest_kept(
        peaks_m3s, ratios, bursts_mm, most_ratio - 1e-9 * ceiling, limit_mm - 1e-9 * limit
    )


def _plan_cases() -> list[Case]:
    plans = [
        ([3000, 3600], [1.2, 1.5], [100, 100], 2, 200),
        ([3000, 3600, 4100], [1.2, 1.5, 2.3], [100, 100, 60], 2, 200),
        ([3000, 3600, 4100], [1.2, 1.5, 1.8], [100, 100, 130], 2, 200),
        ([4400, 3600, 4700], [1, 1.5, 1.8], [230, 100, 130], 2, 200),
        ([3000, 5000], [1.2, 1.3], [100, 210], 2, 200),
        ([3000, 3600], [1.2, 2], [100, 60], 2, 200),  # Just at the ceiling.
        ([3000, 3600], [1.2, 1.25], [100, 160], 2, 200),  # Just at the limit.
        ([2100, 2900, 2500, 3300], [1.1, 2.2, 1.6, 2.6], [90, 60, 110, 50], 2.5, 150),
    ]
    return [
        {"peaks_m3s": np.array(peaks, float), "ratios": np.array(ratios, float)}
        | {"bursts_mm": np.array(bursts, float), "most_ratio": most, "limit_mm": limit}
        for peaks, ratios, bursts, most, limit in plans
    ]


def function_exercises() -> dict[str, FunctionExercise]:
    at_the_edge = translate("A storm just at the ceiling or the limit is kept. Use <=, not <.")
    return {
        "18.4": FunctionExercise(
            reference=_stretched,
            cases=_storm_cases,
            results=("stretched_mm",),
            comment=translate("This is the step that turns a storm into a design rain."),
            slips={
                partial(_slipped, slip="all"): translate(
                    "The rain before and after the wettest spell stays as it was."
                ),
                partial(_slipped, slip="shrink"): translate(
                    "A storm that holds more than the design depth is not shrunk."
                ),
                partial(_slipped, slip="hours"): translate(
                    "A spell has duration_h / dt_h steps, and dt_h is not always 1."
                ),
                partial(_slipped, slip="last"): translate(
                    "Your search misses the spell that ends with the last step."
                ),
            },
        ),
        "18.5": FunctionExercise(
            reference=_largest_kept,
            cases=_plan_cases,
            results=("basic_peak_m3s",),
            comment=translate("With this and the stretching, you can check an office's table."),
            slips={
                lambda peaks, ratios, bursts, most, limit: _largest_kept(
                    peaks, ratios, bursts, np.inf, limit
                ): translate("The ceiling on the ratio is not applied."),
                lambda peaks, ratios, bursts, most, limit: _largest_kept(
                    peaks, ratios, bursts, most, np.inf
                ): translate("The limit is not applied."),
                lambda peaks, ratios, bursts, most, limit: peaks[
                    (ratios <= most) & (bursts <= limit)
                ].max(): translate("The limit is for the burst after stretching."),
                lambda peaks, ratios, bursts, most, limit: peaks[
                    (ratios <= most) & (ratios * bursts <= limit)
                ].max(): translate("A storm with a ratio of 1 really fell, so it is kept."),
                partial(_just_inside, ceiling=True, limit=False): at_the_edge,
                partial(_just_inside, ceiling=False, limit=True): at_the_edge,
                partial(_just_inside, ceiling=True, limit=True): at_the_edge,
            },
        ),
    }
