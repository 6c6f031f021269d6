"""Exercises of lesson 15."""

from functools import partial
from typing import Any

import numpy as np

from course_lib._base.checks import Array
from course_lib.datasets import MUKAWA_AREA_KM2, mukawa_1992
from course_lib.language import translate
from course_lib.runoff.units import to_runoff_mm_h
from course_lib.teaching.exercises._checker import Exercise
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise


def short_exercises() -> dict[str, Exercise]:
    gain = 80**2 / (80**2 + 40**2)
    weights = np.array([6, 2, 1, 1])
    return {
        "15.1": Exercise(
            answer=900 + (420 - 500),
            tolerance=1,
            comment=translate(
                "Slide keeps the model's rise of 400 m³/s, and starts it at the gauge."
            ),
            slips={
                900 + (500 - 420): translate("The model is too high now, so slide it down."),
                900 * 420 / 500: translate("That scales the model. Slide adds the difference."),
                420: translate("That is persistence. Add the model's rise."),
            },
        ),
        "15.2": Exercise(
            answer=1000 + gain * 150,
            tolerance=1,
            comment=translate("Half the error earns four times the weight."),
            slips={
                1000 + 80 / 120 * 150: translate("Weigh by variances: square the errors first."),
                1000 + (1 - gain) * 150: translate("The smaller error must get the larger weight."),
                1075: translate("That is the plain mean. The gauge deserves more weight."),
            },
        ),
        "15.3": Exercise(
            answer=weights.sum() ** 2 / np.sum(weights**2),
            tolerance=0.03,
            comment=translate("Four particles do the work of fewer than three."),
            slips={
                1 / np.sum(weights**2): translate("Scale the weights to a sum of 1 first."),
                np.sum((weights / weights.sum()) ** 2): translate("Take the inverse of that sum."),
            },
        ),
        "15.4": Exercise(
            answer="b",
            comment=translate(
                "A test must give the system only what it would have had that night."
            ),
            slips={
                "a": translate("More floods do not help while each is run with its own hindsight."),
                "c": translate("A band that was tuned on this flood will hold on this flood."),
            },
        ),
    }


def _all_at_once(
    rain_mm: Array, readings_mm_h: Array, dt_h: float, k: float, q_noise: float, r_noise: float
) -> tuple[Array, Array]:
    """No filter: the flows are jointly normal, and each is conditioned on the readings so far."""
    steps = np.arange(len(rain_mm))
    carried = np.tril(np.exp(-np.abs(steps[:, None] - steps) * dt_h / k))
    means = carried @ ((1 - np.exp(-dt_h / k)) * rain_mm / dt_h)
    covariance = q_noise * dt_h * carried @ carried.T
    results = []
    for step in steps:
        seen = np.flatnonzero(~np.isnan(readings_mm_h[: step + 1]))
        among = covariance[np.ix_(seen, seen)] + r_noise * np.eye(len(seen))
        weights = np.linalg.solve(among, covariance[seen, step])
        mean = means[step] + weights @ (readings_mm_h - means)[seen]
        results.append((mean, covariance[step, step] - weights @ covariance[seen, step]))
    estimates_mm_h, variances = np.transpose(results)
    return estimates_mm_h, variances


def _with_slip(slip: str, *given: Any) -> tuple[Array, Array]:
    rain_mm, readings_mm_h, dt_h, k, q_noise, r_noise = given
    a, q, variance, results = np.exp(-dt_h / k), 0.0, 0.0, []
    for step_mm, reading in zip(rain_mm, readings_mm_h, strict=True):
        q = a * q + (1 - a) * step_mm / (1 if slip == "depth" else dt_h)
        variance *= a if slip == "not squared" else a**2
        variance += q_noise * (1 if slip == "a step" else dt_h)
        predicted = q, variance
        if not np.isnan(reading) or slip == "gap":
            gain = (r_noise if slip == "gain" else variance) / (variance + r_noise)
            q += gain * (reading - q)
            variance *= 1 if slip == "never shrinks" else 1 - gain
        results.append(predicted if slip == "early" else (q, variance))
    estimates_mm_h, variances = np.transpose(results)
    return estimates_mm_h, variances


def _cases() -> list[Case]:
    flood = mukawa_1992().iloc[:30]
    flows_mm_h = to_runoff_mm_h(flood.discharge_m3s.to_numpy(), MUKAWA_AREA_KM2)
    cases = [
        ([10], [3], 1, 5, 1, 3),
        ([10, 4], [3, 2], 1, 5, 1, 3),
        ([6, 2, 0], [2, 2.5, 1], 0.5, 2, 0.4, 0.1),
        ([12, 9, 0, 0], [2, np.nan, np.nan, 1], 3, 8, 0.2, 0.5),
        (0.6 * flood.rain_mm.to_numpy(), flows_mm_h, 1, 12.5, 0.1, 0.02),
    ]
    names = "rain_mm", "readings_mm_h", "dt_h", "k", "Q", "R"
    return [
        dict(zip(names, (np.array(rain, float), np.array(readings, float), *rest), strict=True))
        for rain, readings, *rest in cases
    ]


def function_exercises() -> dict[str, FunctionExercise]:
    causes = {
        "depth": translate("The store takes an intensity. Divide the step's rain by dt_h."),
        "not squared": translate("A variance is carried by a², not by a."),
        "a step": translate("Q is the variance of an hour. Multiply it by dt_h."),
        "gap": translate("A missing reading spoils all that follows. There, only predict."),
        "gain": translate("The gain is upside down. P belongs on top."),
        "never shrinks": translate("A reading must reduce the variance too, by 1 − K."),
        "early": translate("Those are the predictions. Keep the values after the correction."),
    }
    return {
        "15.5": FunctionExercise(
            reference=_all_at_once,
            stand_in=partial(_with_slip, ""),
            cases=_cases,
            results=("estimates_mm_h", "variances"),
            comment=translate("With matrices for a, P and K, this loop is the extended filter."),
            slips={partial(_with_slip, slip): cause for slip, cause in causes.items()},
        ),
    }
