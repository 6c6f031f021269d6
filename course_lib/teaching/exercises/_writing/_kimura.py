"""Lesson 03: a store with a lag, and Kimura's model made from two of them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.runoff.storage import Kimura
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise
from course_lib.teaching.exercises._mukawa import mukawa_flood

TOLERANCE = 0.01  # Of the peak. Euler's method in steps of a minute stays well within it.
PARTS = 60


def cases_of(names: str, *rows: tuple[Any, ...]) -> list[Case]:
    """Each row is the rain, the step, and then the constants that `names` lists."""
    keys = ["rain_mm", "dt_h", *names.split()]
    return [dict(zip(keys, (np.array(rain, float), *rest), strict=True)) for rain, *rest in rows]


def slips_of_stepping(model: Callable[..., Array]) -> dict[Any, str]:
    """What goes wrong in any model whose steps are cut into parts."""

    def on_parts(rain_mm: Array, dt_h: float, *constants: float) -> Array:
        return model(np.repeat(rain_mm / PARTS, PARTS), dt_h / PARTS, *constants)

    return {
        lambda rain_mm, dt_h, *rest: model(rain_mm, 1, *rest): translate(
            "It is right only for hourly rain. A step is dt_h hours long."
        ),
        lambda rain_mm, dt_h, *rest: model(rain_mm * dt_h, dt_h, *rest): translate(
            "rain_mm is already the depth of a step. Do not multiply it by dt_h."
        ),
        on_parts: translate("That is a value for every part. Return one for each step of rain."),
        lambda *given: on_parts(*given)[::PARTS]: translate(
            "That is the runoff at the start of each step. Return the one at its end."
        ),
    }


def _lagged(rain_mm: Array, dt_h: float, k: float, p: float, lag_h: float) -> Array:
    return Kimura(k, p, lag_h).simulate(rain_mm, dt_h).runoff_mm_h


def _shifted(hydrograph: Array, dt_h: float, lag_h: float, parts: int = 1) -> Array:
    """A hydrograph with `parts` values a step, read `lag_h` before the end of each step."""
    hours = np.arange(len(hydrograph) + 1) * dt_h / parts
    return np.interp(hours[parts::parts] - lag_h, hours, np.append(0.0, hydrograph))


def _early(rain_mm: Array, dt_h: float, k: float, p: float, lag_h: float) -> Array:
    fine_mm_h = _lagged(np.repeat(rain_mm / PARTS, PARTS), dt_h / PARTS, k, p, 0)
    return _shifted(fine_mm_h, dt_h, -lag_h, PARTS)


def _uncut(rain_mm: Array, dt_h: float, k: float, p: float, lag_h: float) -> Array:
    storage_mm, hydrograph = 0.0, [0.0]
    for depth_mm in rain_mm:
        storage_mm = max(storage_mm + depth_mm - hydrograph[-1] * dt_h, 0)
        hydrograph.append((storage_mm / k) ** (1 / p))
    return _shifted(np.array(hydrograph[1:]), dt_h, lag_h)


def _with_lag(wrong_lag_h: Callable[[float, float], float]) -> Callable[..., Array]:
    return lambda rain_mm, dt_h, k, p, lag_h: _lagged(rain_mm, dt_h, k, p, wrong_lag_h(lag_h, dt_h))


def lagged_store() -> FunctionExercise:
    def cases() -> list[Case]:
        return cases_of(
            "k p lag_h",
            ([10, 20, 0, 0, 0], 1, 12, 0.6, 0),
            ([10, 20, 0, 0, 0, 0], 1, 12, 0.6, 2),
            ([0, 4, 12, 6, 0, 0, 0, 0, 0], 0.5, 8, 0.7, 0.8),
            (mukawa_flood().table.effective_rain_mm.iloc[1:], 1, 19, 0.6, 3.6),
        )

    whole_steps = translate("The lag is rounded to whole steps. Shift the hydrograph of the parts.")
    return FunctionExercise(
        reference=_lagged,
        cases=cases,
        results=("runoff_mm_h",),
        tolerance=TOLERANCE,
        comment=translate("That is Kimura's model on effective rain."),
        slips=slips_of_stepping(_lagged)
        | {
            _uncut: translate("A whole step is too long for Euler's method. Cut it into parts."),
            lambda rain_mm, *rest: _lagged(PARTS * rain_mm, *rest): translate(
                "Each part got the whole step's rain. Divide the rain among the parts."
            ),
            lambda rain_mm, dt_h, k, p, lag_h: _lagged(rain_mm, 1, k, p, lag_h / dt_h): translate(
                "It is right only for hourly rain. A step is dt_h hours long."
            ),
            _early: translate("The lag goes the wrong way. The gauge sees now what left earlier."),
            _with_lag(lambda lag_h, dt_h: 0): translate("The lag has no effect yet."),
            _with_lag(lambda lag_h, dt_h: lag_h * dt_h): translate(
                "lag_h is in hours, and you took it as a number of steps."
            ),
            _with_lag(lambda lag_h, dt_h: round(lag_h / dt_h) * dt_h): whole_steps,
            _with_lag(lambda lag_h, dt_h: lag_h // dt_h * dt_h): whole_steps,
            lambda rain_mm, dt_h, k, p, lag_h: _shifted(
                _lagged(rain_mm, dt_h, k, p, 0), dt_h, lag_h
            ): translate(
                "A straight line between whole steps cuts the corners. Shift the hydrograph of "
                "the parts."
            ),
        },
    )


def _kimura(rain_mm: Array, dt_h: float, *constants: Any) -> Array:
    return Kimura(*constants).simulate(rain_mm, dt_h).runoff_mm_h


def _beyond(rain_mm: Array, rsa_mm: float) -> Array:
    return np.clip(rain_mm.cumsum() - rsa_mm, 0, rain_mm)


def _mixing(
    mix: Callable[[Callable[[Array], Array], Array, Array, float], Array],
    excess: Callable[[Array, float], Array] = _beyond,
) -> Callable[..., Array]:
    """A model that joins a store F, the rain r, the rain x beyond R_sa and f₁ in its own way."""
    return lambda rain_mm, dt_h, k, p, lag_h, f1, rsa_mm: mix(
        lambda inflow_mm: _lagged(inflow_mm, dt_h, k, p, lag_h),
        rain_mm,
        excess(rain_mm, rsa_mm),
        f1,
    )


def _with_excess(excess: Callable[[Array, float], Array]) -> Callable[..., Array]:
    return _mixing(lambda store, r, x, f1: f1 * store(r) + (1 - f1) * store(x), excess)


def two_stores() -> FunctionExercise:
    def cases() -> list[Case]:
        return cases_of(
            "k p lag_h f1 rsa_mm",
            ([10, 20, 10, 0, 0], 1, 12, 0.6, 0, 0.4, 15),
            ([4, 12, 16, 6, 0, 0, 0, 0], 0.5, 10, 0.7, 0.8, 0.3, 20),
            (mukawa_flood().table.rain_mm.iloc[1:], 1, 20, 0.6, 2.5, 0.4, 100),
        )

    crossing = translate("In the step that passes R_sa, only the rain beyond R_sa counts.")
    twice = translate(
        "The losses are taken twice. Weight each store's runoff, and leave its rain whole."
    )
    return FunctionExercise(
        reference=_kimura,
        cases=cases,
        results=("runoff_mm_h",),
        tolerance=TOLERANCE,
        comment=translate("You have written the model behind that settings page."),
        slips={
            lambda *given: _kimura(*given, False): translate(
                "That is the form with one store. Run two stores, and weight their runoff."
            ),
            _mixing(lambda store, r, x, f1: store(f1 * r) + store((1 - f1) * x)): translate(
                "The stores are not linear. Weight their runoff, not their rain."
            ),
            _mixing(
                lambda store, r, x, f1: f1 * store(f1 * r) + (1 - f1) * store((1 - f1) * x)
            ): twice,
            _mixing(lambda store, r, x, f1: f1 * store(f1 * r) + (1 - f1) * store(x)): twice,
            _mixing(lambda store, r, x, f1: (1 - f1) * store(r) + f1 * store(x)): translate(
                "f₁ is the share that runs off, not the share lost."
            ),
            _mixing(lambda store, r, x, f1: f1 * store(r) + store(x)): translate(
                "The second store stands for only 1 − f₁ of the basin."
            ),
            _with_excess(lambda r, rsa_mm: r * (r.cumsum() > rsa_mm)): crossing,
            _with_excess(lambda r, rsa_mm: r * (r.cumsum() - r >= rsa_mm)): crossing,
            _with_excess(lambda r, rsa_mm: np.maximum(r - rsa_mm, 0)): translate(
                "Compare R_sa with the total rain so far, not with one step's rain."
            ),
            _with_excess(lambda r, rsa_mm: np.maximum(r.cumsum() - rsa_mm, 0)): translate(
                "The second store got a running total. Give it each step's increase."
            ),
        },
    )
