"""Exercises of lesson 03."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.runoff.calibration import fit
from course_lib.runoff.scores import score
from course_lib.runoff.storage import Hoshi, Kimura, PowerLaw
from course_lib.runoff.units import to_discharge_m3s
from course_lib.teaching.exercises._checker import Exercise
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise
from course_lib.teaching.exercises._mukawa import mukawa_flood


def short_exercises() -> dict[str, Exercise]:
    runoff_mm_h = (60 / 20) ** (1 / 0.6)
    discharge_m3s = to_discharge_m3s(runoff_mm_h, 200)
    loss_mm = Kimura(20, 0.6, f1=0.4, rsa_mm=100).simulate([180], 1).loss_mm.sum()
    flood = mukawa_flood()
    rain_mm = flood.table.effective_rain_mm.iloc[1:]
    hoshi = fit(Hoshi, flood, {"p1": 0.6, "p2": 0.4648}).model
    lagged = fit(Kimura, flood, {"f1": 1}).model
    doubled_mm_h = hoshi.simulate(2 * rain_mm, 1).runoff_mm_h.max()
    return {
        "3.1": Exercise(
            answer=discharge_m3s,
            tolerance=3,
            comment=translate("Every step of a forecast makes this calculation."),
            slips={
                runoff_mm_h: translate("That is q in mm/h. Convert it to m³/s."),
                discharge_m3s * 3.6: translate("The factor 3.6 is missing."),
                to_discharge_m3s(np.power(3, 0.6), 200): translate(
                    "To get q from s, the exponent is 1/p."
                ),
            },
        ),
        "3.2": Exercise(
            answer=180 - loss_mm,
            tolerance=0.5,
            comment=translate("The loss stops growing at R_sa, so f rises with the storm's size."),
            slips={
                0.4 * 180: translate("Beyond R_sa all the rain runs off, not only f₁ of it."),
                180 - 100: translate("Before R_sa, f₁ of the rain runs off too."),
                loss_mm: translate("That is the loss. Give the runoff."),
                0.6 * 100 + 80: translate("f₁ is the share that runs off, not the share lost."),
            },
        ),
        "3.3": Exercise(
            answer=doubled_mm_h,
            tolerance=0.1,  # The lesson's first power law happens to give only 0.18 more.
            comment=translate("Now try the lagged model, and compare the two before you go on."),
            slips={
                2 * hoshi.simulate(rain_mm, 1).runoff_mm_h.max(): translate(
                    "The model is not linear. Double the rain, not the peak."
                ),
                PowerLaw(20, 0.6).simulate(2 * rain_mm, 1).runoff_mm_h.max(): translate(
                    "That is the peak of section 2's power law, called model. Make Hoshi's first."
                ),
                lagged.simulate(2 * rain_mm, 1).runoff_mm_h.max(): translate(
                    "That is the lagged model's peak. Use Hoshi's."
                ),
                hoshi.simulate(2 * flood.table.rain_mm.iloc[1:], 1).runoff_mm_h.max(): translate(
                    "That used gross rain. This model was fitted on effective rain."
                ),
            },
        ),
        "3.4": Exercise(
            answer="b",
            comment=translate("A fit vouches for a model only over the flows that it has seen."),
            slips={
                "a": translate("0.005 of NSE on one flood says little about one twice as large."),
                "c": translate("More parameters always fit as well or better. That is no test."),
            },
        ),
    }


TOLERANCE = 0.01  # Of the peak. Euler's method in steps of a minute stays well within it.
PARTS = 60
MOST_TURNS = 250_000  # Parts of a second, through the Mukawa's flood.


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
        is_passed_on=True,
        most_turns=MOST_TURNS,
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
        is_passed_on=True,
        most_turns=MOST_TURNS,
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
        is_passed_on=True,
        most_turns=MOST_TURNS,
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


_MOST_TRIALS = 100_000


def _where_observed(measure: Callable[[Array, Array], float]) -> Callable[[Array, Array], float]:
    def on_those_rows(observed: Array, computed: Array) -> float:
        known = ~np.isnan(observed)
        return measure(observed[known], computed[known])

    return on_those_rows


def _nse(observed: Array, computed: Array) -> float:
    return score(observed, computed, dt_h=1).nse


def _about(mean: float, observed: Array, computed: Array) -> float:
    return float(1 - np.nansum((computed - observed) ** 2) / np.nansum((observed - mean) ** 2))


def _nse_cases() -> list[Case]:
    mukawa_mm_h = mukawa_flood().table.direct_runoff_mm_h.to_numpy()
    with_gap_mm_h = mukawa_mm_h.copy()
    with_gap_mm_h[17:21] = np.nan  # Gauges tend to fail at the peak.
    pairs = [
        ([1, 5, 3], [1, 3, 4]),
        ([1, 4, np.nan, 6, 1], [2, 3, 9, 5, 2]),
        (with_gap_mm_h, 0.8 * np.roll(mukawa_mm_h, 2)),
    ]
    return [{"observed": np.array(a, float), "computed": np.array(b, float)} for a, b in pairs]


def nse() -> FunctionExercise:
    return FunctionExercise(
        reference=_where_observed(_nse),
        is_passed_on=True,
        cases=_nse_cases,
        results=("nse",),
        comment=translate("Say how many values were missing: a gap at the peak hides its error."),
        slips={
            lambda a, b: np.nan if np.isnan(a).any() else _nse(a, b): translate(
                "One missing value makes a whole sum or mean NaN. Leave those rows out first."
            ),
            lambda a, b: _nse(np.nan_to_num(a), b): translate(
                "A missing flow is not a flow of 0. Leave those rows out."
            ),
            lambda a, b: _about(np.nansum(a) / len(a), a, b): translate(
                "The mean counts the missing rows. Divide by the number that were observed."
            ),
            _where_observed(lambda a, b: 1 - _nse(a, b)): translate("Subtract that ratio from 1."),
            _where_observed(lambda a, b: _nse(b, a)): translate(
                "The lower sum is the spread of the observed flow, not of the computed."
            ),
            _where_observed(lambda a, b: _about(b.mean(), a, b)): translate(
                "The flat line is at the mean of the observed flow, not of the computed."
            ),
            _where_observed(lambda a, b: np.corrcoef(a, b)[0, 1] ** 2): translate(
                "That is the squared correlation, which would forgive a flood twice too large."
            ),
        },
    )


class _Hill:
    """A score whose top is known. It stops a search that would never end."""

    def __init__(self, name: str, top: list[float], slopes: list[list[float]]) -> None:
        self.__name__, self.top, self.slopes = name, np.array(top, float), np.array(slopes)
        self.trials = 0
        self.last: tuple[Any, list[float]] = (None, [])  # The last trial, and what it held then.
        self.reuses = 0  # How often a trial was the last one's array, with other values in it.

    def __call__(self, constants: Any) -> float:
        values, (array, last_values) = np.ravel(constants).tolist(), self.last
        is_same = constants is array or np.may_share_memory(constants, array)
        self.reuses += is_same and values != last_values
        self.last = constants, values
        self.trials += 1
        if self.trials > _MOST_TRIALS:
            raise RuntimeError(
                translate(
                    "The search has made {count} trials and has not ended. Keep only a trial "
                    "that scores higher, and halve the step when none does.",
                    count=_MOST_TRIALS,
                )
            )
        return float(1 - np.sum((self.slopes @ (np.asarray(constants) / self.top - 1)) ** 2))


def _search_cases() -> list[Case]:
    hills = [
        (_Hill("one_hill", [13], [[1]]), [5]),
        (_Hill("round_hill", [8, 11], [[1, 0], [0, 1]]), [20, 4]),
        (_Hill("ridge", [3, 2, 4], [[1, 1, 0], [0.3, -0.3, 0], [0, 0.3, 1]]), [1, 5, 2]),
    ]
    return [{"score": hill, "start": np.array(start, float)} for hill, start in hills]


def _climb(hill: _Hill, start: Array, slip: str) -> Array:
    """The lesson's search, with one slip."""
    best, step = start, 0.5
    keep = min if slip == "downhill" else max
    while step >= (0.5 if slip == "one size" else 0.001):
        before = best
        for unit in np.eye(len(start)):
            for sign in (1,) if slip == "only up" else (1, -1):
                best = keep(best, best * (1 + step) ** (sign * unit), key=hill)
        if best is before or slip == "one round":
            step /= 2
    return best


class _SearchExercise(FunctionExercise):
    def _cause(self, arguments: list[Any]) -> str | None:
        hill = arguments[0]
        if hill.reuses <= hill.trials / 2:
            return None
        return translate(
            "Your trial and your best are one array with two names, so a failed trial changes "
            "the best too. Make each trial from best.copy()."
        )


def search() -> FunctionExercise:
    return _SearchExercise(
        reference=lambda hill, start: hill.top,
        stand_in=partial(_climb, slip=""),
        most_turns=_MOST_TRIALS,
        cases=_search_cases,
        results=("constants",),
        tolerance=0.01,
        comment=translate("Now put your functions together, in the cells below."),
        slips={
            lambda hill, start: start: translate(
                "That is the start. Keep each trial that scores higher, and return the last kept."
            ),
            lambda hill, start: hill(hill.top): translate(
                "That is the best score. Return the constants that give it."
            ),
            partial(_climb, slip="downhill"): translate(
                "It goes downhill. A higher score is the better one."
            ),
            partial(_climb, slip="one size"): translate(
                "It stops near the top. When no trial is better, halve the step and go on."
            ),
            partial(_climb, slip="only up"): translate(
                "Your constants can only grow. Try dividing each one as well."
            ),
            partial(_climb, slip="one round"): translate(
                "The step shrinks too soon. Halve it only after a round with no gain."
            ),
        },
    )


def function_exercises() -> dict[str, FunctionExercise]:
    return {
        "3.5": lagged_store(),
        "3.6": two_stores(),
        "3.7": two_equations(),
        "3.8": nse(),
        "3.9": search(),
    }
