"""Lesson 03: Hoshi's model, as two equations of the first order."""

from functools import partial

import numpy as np

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.runoff.storage import Hoshi
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise
from course_lib.teaching.exercises._mukawa import mukawa_flood
from course_lib.teaching.exercises._writing._kimura import (
    PARTS,
    TOLERANCE,
    cases_of,
    slips_of_stepping,
)


def _hoshi(rain_mm: Array, dt_h: float, *constants: float) -> Array:
    return Hoshi(*constants).simulate(rain_mm, dt_h).runoff_mm_h


def _stepped(
    rain_mm: Array,
    dt_h: float,
    *constants: float,
    parts: int = PARTS,
    new_storage: bool = True,
    slip: str = "",
) -> Array:
    """Euler's method, with one slip."""
    k1, k2, p1, p2 = constants
    storage_mm = y = runoff_mm_h = np.float64(0)
    hydrograph = []
    for depth_mm in np.repeat(rain_mm / (1 if slip == "whole rain" else parts), parts):
        gain_mm = depth_mm - runoff_mm_h * dt_h / parts
        steady_mm = k1 * (y if slip == "y for q" else runoff_mm_h) ** p1
        y += (storage_mm + new_storage * gain_mm - steady_mm) / k2 * dt_h / parts
        storage_mm += gain_mm
        if storage_mm < 0 and slip == "never overdrawn":
            storage_mm = np.float64(0)
        if y < 0 and slip != "below zero":
            y = np.float64(0)
        runoff_mm_h = y ** (p2 if slip == "exponent" else 1 / p2)
        hydrograph.append(runoff_mm_h)
    return np.array(hydrograph[parts - 1 :: parts])


def _cases() -> list[Case]:
    return cases_of(
        "k1 k2 p1 p2",
        ([10, 20, 0, 0, 0, 0], 1, 15, 30, 0.6, 0.5),
        ([4, 12, 6, 0, 0, 0, 0, 0], 0.5, 12, 20, 0.6, 0.4648),
        (mukawa_flood().table.effective_rain_mm.iloc[1:], 1, 21.7, 112.9, 0.6, 0.4648),
        (mukawa_flood().table.effective_rain_mm.iloc[1:], 1, 10, 110, 0.6, 0.4648),  # Overshoots.
    )


def two_equations() -> FunctionExercise:
    uncut = translate("A whole step is too long for Euler's method. Cut it into parts.")
    return FunctionExercise(
        reference=_hoshi,
        cases=_cases,
        results=("runoff_mm_h",),
        tolerance=TOLERANCE,
        comment=translate("With p₂ = 1, the same function is Prasad's model."),
        slips=slips_of_stepping(_hoshi)
        | {
            partial(_stepped, parts=1): uncut,
            partial(_stepped, parts=1, new_storage=False): uncut,
            partial(_stepped, slip="whole rain"): translate(
                "Each part got the whole step's rain. Divide the rain among the parts."
            ),
            lambda *given: _hoshi(*given) ** given[-1]: translate("That is y. Return q."),
            partial(_stepped, slip="exponent"): translate("To get q from y, the exponent is 1/p₂."),
            partial(_stepped, slip="y for q"): translate("The k₁ term takes q, not y."),
            partial(_stepped, slip="below zero"): translate(
                "In an overshoot y falls below 0, where its power is no number. Hold y at 0."
            ),
            partial(_stepped, slip="never overdrawn"): translate(
                "Holding s at 0 makes water out of nothing. Let it go negative, and hold y at 0."
            ),
            lambda rain_mm, dt_h, k1, k2, p1, p2: _hoshi(
                rain_mm, dt_h, k1, k2 * dt_h, p1, p2
            ): translate("dy/dt is a rate too. Multiply it by the length of a part, in hours."),
            lambda rain_mm, dt_h, k1, k2, p1, p2: _hoshi(rain_mm, dt_h, k1, k2, p2, p1): translate(
                "p₁ and p₂ have changed places."
            ),
        },
    )
