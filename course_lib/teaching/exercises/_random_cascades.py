"""Exercises of lesson 10."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.rainfall.cascade import Cascade
from course_lib.teaching.exercises._checker import Exercise
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise


def short_exercises() -> dict[str, Exercise]:
    depth_mm = 200 * 0.7 * (1 - 0.4) * 0.8
    return {
        "10.1": Exercise(
            answer=depth_mm / 3,
            tolerance=0.1,
            comment=translate("Three mild splits gave nearly three times the mean intensity."),
            slips={
                depth_mm: translate("That is the depth. Divide by the length of the step."),
                200 * 0.7 * 0.4 * 0.8 / 3: translate("A second half gets 1 − x."),
            },
        ),
        "10.2": Exercise(
            answer=100 * (1 - 0.9**7),
            tolerance=0.6,
            comment=translate("A small p at every level makes half the day dry."),
            slips={
                100 * (1 - 0.8**7): translate("A given half is dry with the chance p, not 2p."),
                70: translate("Chances do not add. Find the chance of staying wet."),
                100 * 0.9**7: translate("That is the wet share."),
            },
        ),
        "10.3": Exercise(
            answer="b",
            comment=translate("Estimate from the kind of rain that you want to generate."),
            slips={
                "a": translate("Most wet pairs are drizzle. What did p do in heavier rain?"),
                "c": translate(
                    "A p that is far too large gives impossible bursts, not a safe design."
                ),
            },
        ),
    }


def _weight(y: Array, p: float, alpha: float) -> Array:
    return Cascade(p, alpha).weight(y)


def _not_rescaled(y: Array, p: float, alpha: float) -> Array:
    return np.select([y <= p, y >= 1 - p], [0, 1], _weight(y, 0, alpha))


def _storm_mm_h(
    total_mm: float,
    duration_h: float,
    p: float,
    alphas: Sequence[float],
    uniforms: Sequence[Array],
    weight: Callable[[Array, float, float], Array] = _weight,
) -> Array:
    """Each step gets the product of the shares on its way down, which its binary digits spell."""
    levels = len(alphas)
    steps, rain_mm_h = np.arange(2**levels), np.full(2**levels, total_mm * 2**levels / duration_h)
    for level, (alpha, y) in enumerate(zip(alphas, uniforms, strict=True)):
        parent, is_second = np.divmod(steps >> (levels - 1 - level), 2)
        x = weight(y, p, alpha)[parent]
        rain_mm_h *= np.where(is_second, 1 - x, x)
    return rain_mm_h


def _halves_not_interleaved(
    total_mm: float, duration_h: float, p: float, alphas: Sequence[float], uniforms: Sequence[Array]
) -> Array:
    rain_mm_h = np.array([total_mm / duration_h])
    for alpha, y in zip(alphas, uniforms, strict=True):
        x = _weight(y, p, alpha)
        rain_mm_h = 2 * np.append(x * rain_mm_h, (1 - x) * rain_mm_h)
    return rain_mm_h


def _cases() -> list[Case]:
    random = np.random.default_rng(1)
    storms: list[tuple[float, float, float, list[float], list]] = [
        (120, 24, 0, [1], [[0.25]]),
        (120, 24, 0, [1, 3], [[0.25], [0.5, 0.9]]),
        (60, 6, 0.1, [1, 2, 4], [[0.3], [0.7, 0.4], [0.05, 0.6, 0.95, 0.2]]),
        (325, 24, 0.05, [1.2, 1.5, 2, 2.5, 3, 4, 5], [random.random(2**n) for n in range(7)]),
    ]
    return [
        {
            "total_mm": float(total_mm),
            "duration_h": float(duration_h),
            "p": p,
            "alphas": alphas,
            "uniforms": [np.array(y) for y in uniforms],
        }
        for total_mm, duration_h, p, alphas, uniforms in storms
    ]


def function_exercises() -> dict[str, FunctionExercise]:
    return {
        "10.4": FunctionExercise(
            reference=_storm_mm_h,
            cases=_cases,
            results=("rain_mm_h",),
            comment=translate("With random uniform numbers, this is the cascade of lesson 11."),
            slips={
                lambda mm, h, p, a, y: _storm_mm_h(mm, 2 ** len(a), p, a, y): translate(
                    "Those are depths. Divide by the length of a step."
                ),
                lambda mm, h, p, a, y: _storm_mm_h(mm, 24, p, a, y): translate(
                    "The storm is not always a day long. Use duration_h."
                ),
                lambda mm, h, p, a, y: _storm_mm_h(mm, h * 2 ** len(a), p, a, y): translate(
                    "Divide by the length of one step, not of the whole storm."
                ),
                lambda mm, h, p, a, y: _storm_mm_h(mm, h, p, a[::-1], y): translate(
                    "alphas runs from coarse to fine, so the first split takes the first."
                ),
                lambda mm, h, p, a, y: _storm_mm_h(mm, h, p, a[:1] * len(a), y): translate(
                    "Each level has its own α."
                ),
                lambda mm, h, p, a, y: _storm_mm_h(mm, h, 0, a, y): translate(
                    "You have left out p. The weight is 0 for y ≤ p, and 1 for y ≥ 1 − p."
                ),
                partial(_storm_mm_h, weight=_not_rescaled): translate(
                    "Between p and 1 − p, stretch y to run from 0 to 1: (y − p) / (1 − 2p)."
                ),
                partial(_storm_mm_h, weight=lambda *given: 1 - _weight(*given)): translate(
                    "The first half gets x, and the second gets 1 − x."
                ),
                _halves_not_interleaved: translate(
                    "The two halves of a step must stay side by side. You have put all the first "
                    "halves before all the second ones."
                ),
            },
        ),
    }
