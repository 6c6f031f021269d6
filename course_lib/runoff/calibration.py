"""Run a storage function model on a separated flood, and fit its parameters."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import leastsq

from course_lib._checks import Array
from course_lib._display import ShownAsTable
from course_lib._errors import CourseWarning, InputError
from course_lib.language import translate
from course_lib.runoff.scores import Scores, score
from course_lib.runoff.separation import Separation
from course_lib.runoff.storage import (
    Kimura,
    Simulation,
    StorageModel,
    _check_separation,
    storage_loop,
)
from course_lib.runoff.units import to_discharge_m3s

__all__ = ["Fit", "evaluate", "fit"]

_MOST_TRIALS = 200  # For each starting point.
_OUT_OF_TRIALS = 5  # leastsq's status code.
_ON_BOUND = 1e-3  # As a share of the range searched.
# These span orders of magnitude, so the search works on their logarithms.
_LOGARITHMIC = ("k", "k1", "k2")


@dataclass(frozen=True, repr=False, eq=False)
class Fit(ShownAsTable):
    """A model laid over a flood.

    Attributes
    ----------
    model
        The model with its parameters.
    scores
        Against the direct runoff of every step after the start. `nse` is `scores.nse`.
    table
        The model's `direct_runoff_mm_h` and `storage_mm` at the times of the separation's
        table, and `discharge_m3s`, which has the baseflow added back.
    notes
        Anything that needs a second look: a parameter on a bound, a search that failed.
    """

    model: StorageModel
    scores: Scores
    table: pd.DataFrame
    notes: tuple[str, ...]

    @property
    def nse(self) -> float:
        return self.scores.nse

    def _rows(self) -> list[tuple[str, str]]:
        rain = translate("gross") if _takes_losses(self.model) else translate("effective")
        return [
            (translate("Model"), _describe(self.model)),
            (translate("Rain"), rain),
            *self.scores._rows(),
        ]

    def _remarks(self) -> tuple[str, ...]:
        return self.notes


def _describe(model: StorageModel) -> str:
    """The model as one would type it, to sensible digits."""
    values = ", ".join(
        f"{name}={value if isinstance(value, bool) else f'{value:.4g}'}"
        for name, value in asdict(model).items()
    )
    return f"{type(model).__name__}({values})"


def evaluate(model: StorageModel, separation: Separation) -> Fit:
    """Run `model`, as it is, on a separated flood and score it.

    Losses are taken once. Kimura's model with f₁ below 1 gets the gross rain after the start,
    so its R_sa counts from there. Every other model gets the effective rain.
    """
    _check_separation(separation)
    if not isinstance(model, StorageModel):
        raise InputError(
            translate(
                "model is {model!r}. Give a model with its parameters, such as Linear(k=12).",
                model=model,
            )
        )
    table = separation.table
    run = _runner(separation)(model)
    runoff_mm_h = np.append(0.0, run.runoff_mm_h)
    total_mm_h = runoff_mm_h + table.baseflow_mm_h.to_numpy()
    return Fit(
        model=model,
        scores=score(table.direct_runoff_mm_h.to_numpy()[1:], run.runoff_mm_h, separation.dt_h),
        table=pd.DataFrame(
            {
                "direct_runoff_mm_h": runoff_mm_h,
                "storage_mm": np.append(0.0, run.storage_mm),
                "discharge_m3s": to_discharge_m3s(total_mm_h, separation.area_km2),
            },
            index=table.index,
        ),
        notes=run._remarks(),
    )


def _takes_losses(model: StorageModel) -> bool:
    return isinstance(model, Kimura) and model.f1 < 1


def _runner(separation: Separation) -> Callable[[StorageModel], Simulation]:
    """A function that runs any model on the right rain of this flood."""
    gross_mm = separation.table.rain_mm.to_numpy()[1:]
    effective_mm = separation.table.effective_rain_mm.to_numpy()[1:]

    def run(model: StorageModel) -> Simulation:
        return model.simulate(gross_mm if _takes_losses(model) else effective_mm, separation.dt_h)

    return run


def fit(
    model_class: type[StorageModel],
    separation: Separation,
    fixed: Mapping[str, float | bool] | None = None,
) -> Fit:
    """Find the parameters with the least squared error in direct runoff, so the highest NSE.

    Parameters
    ----------
    model_class
        Such as `Hoshi`.
    separation
        The flood.
    fixed
        Parameters to hold, such as `{"p1": 0.6, "p2": 0.4648}`. All others are searched.
        For Kimura's model, `{"f1": 1}` switches its losses off, and it is fitted on effective
        rain; otherwise f₁ and R_sa are fitted on gross rain. `two_stores` is never searched.

    Warns
    -----
    CourseWarning
        If a parameter ends on a bound of the search or the search does not converge. The
        result's `notes` say the same.

    Examples
    --------
    >>> from course_lib.datasets import mukawa_1992
    >>> from course_lib.runoff.separation import separate
    >>> from course_lib.runoff.storage import Linear
    >>> flood = separate(mukawa_1992(), 949.5, "1992-08-09 03:00", "1992-08-11 13:00")
    >>> round(fit(Linear, flood).model.k, 1)
    12.5
    """
    _check_separation(separation)
    held, free = _split_parameters(model_class, fixed)
    observed_mm_h = separation.table.direct_runoff_mm_h.to_numpy()[1:]
    if len(observed_mm_h) <= len(free):
        raise InputError(
            translate(
                "The flood has {steps} steps, too few to fit {count} parameters. Use a finer "
                "record or a simpler model.",
                steps=len(observed_mm_h),
                count=len(free),
            )
        )
    if not free:
        return _with_doubts(evaluate(model_class(**held), separation), True, {})

    run = _runner(separation)
    ranges = _search_ranges(separation)
    limits = [ranges[name] for name in free]

    # Each parameter is searched as an angle, whose sine says where in its range it lies. So no
    # trial leaves the range, and one step size suits all parameters.
    def model_at(angles: Array) -> StorageModel:
        values = map(_value_at, free, limits, angles.tolist())
        return model_class(**held, **dict(zip(free, values, strict=True)))

    def errors(angles: Array) -> Array:
        return run(model_at(angles)).runoff_mm_h - observed_mm_h

    searches = []
    for guess in _first_guesses(separation, held, free):
        start = [_angle_of(name, ranges[name], guess[name]) for name in free]
        angles, _, report, _, status = leastsq(
            errors,
            start,
            full_output=True,
            epsfcn=1e-11,
            maxfev=_MOST_TRIALS * (len(free) + 1),
            factor=0.05,  # A short first step, so that the search does not leap past a bound.
            diag=np.ones(len(free)),
        )
        searches.append((np.sum(report["fvec"] ** 2), angles, status != _OUT_OF_TRIALS))
    _, angles, converged = min(searches, key=lambda search: search[0])
    on_bound = {
        name: ranges[name]
        for name, angle in zip(free, angles, strict=True)
        if abs(math.sin(angle)) > 1 - 2 * _ON_BOUND
    }
    return _with_doubts(evaluate(model_at(angles), separation), converged, on_bound)


def _value_at(name: str, limits: tuple[float, float], angle: float) -> float:
    low, high = limits
    share = (1 + math.sin(angle)) / 2
    return low * (high / low) ** share if name in _LOGARITHMIC else low + share * (high - low)


def _angle_of(name: str, limits: tuple[float, float], value: float) -> float:
    low, high = limits
    if name in _LOGARITHMIC:
        low, high, value = math.log(low), math.log(high), math.log(value)
    share = min(max((value - low) / (high - low), 0.01), 0.99)
    # A whole turn keeps the angle far from 0, where leastsq's relative steps would vanish.
    return math.asin(2 * share - 1) + 2 * math.pi


def _split_parameters(
    model_class: type[StorageModel], fixed: Mapping[str, float | bool] | None
) -> tuple[dict[str, Any], list[str]]:
    """The parameters that are held, with their values, and the names of those to search."""
    if not (isinstance(model_class, type) and StorageModel in model_class.__mro__[1:]):
        raise InputError(
            translate(
                "model_class is {model!r}. Give the model's name without brackets, as in "
                "fit(PowerLaw, flood).",
                model=model_class,
            )
        )
    names = [field.name for field in fields(model_class)]
    if not isinstance(fixed, Mapping | None) or not set(fixed or ()) <= set(names):
        raise InputError(
            translate(
                "fixed is {fixed!r}. Give a dict of values for any of {model}'s parameters: "
                "{names}.",
                fixed=fixed,
                model=model_class.__name__,
                names=", ".join(names),
            )
        )
    held = dict(fixed or {})
    if issubclass(model_class, Kimura):
        held.setdefault("two_stores", True)
        # Either of these switches the losses off, and then the other has no effect.
        if held.get("f1") == 1 or held.get("rsa_mm") == 0:
            held = {"f1": 1, "rsa_mm": 0} | held
    model_class(**dict.fromkeys(names, 1) | held)  # Checks the held values before they are used.
    return held, [name for name in names if name not in held]


def _search_ranges(separation: Separation) -> dict[str, tuple[float, float]]:
    coefficient, exponent = (0.01, 1e4), (0.1, 2.0)
    return {
        "k": coefficient,
        "k1": coefficient,
        "k2": (0.01, 1e5),
        "p": exponent,
        "p1": exponent,
        "p2": exponent,
        "lag_h": (0.0, separation.dt_h * (len(separation.table) - 1) / 2),
        "f1": (0.0, 0.999),  # At 1 the model would switch from gross to effective rain.
        "rsa_mm": (0.0, separation.total_rain_mm),
    }


def _first_guesses(
    separation: Separation, held: dict[str, Any], free: list[str]
) -> list[dict[str, float]]:
    """Starting points, read off the size of the flood's own storage loop."""
    peak_mm_h = separation.table.direct_runoff_mm_h.max()
    storage_mm = max(storage_loop(separation).max(), 0.01 * separation.direct_runoff_mm)
    response_h = storage_mm / peak_mm_h
    p1, p2 = held.get("p", held.get("p1", 0.7)), held.get("p2", 0.6 if "p2" in free else 1)
    if not {"p", "p1"} & {*free, *held}:
        p1 = 1
    k = 0.8 * storage_mm / peak_mm_h**p1
    guess = {
        **dict.fromkeys(["k", "k1"], k),
        **dict.fromkeys(["p", "p1"], p1),
        "k2": 0.2 * response_h * storage_mm / peak_mm_h**p2,
        "p2": p2,
        "f1": 0.8 * separation.runoff_ratio,
    }
    # A lag and R_sa can each give the error surface more than one hollow, so try several.
    lags = (0.05, 0.3, 0.8) if "lag_h" in free else (0,)
    saturations = (0.2, 0.5, 0.8) if "rsa_mm" in free else (0,)
    return [
        guess | {"lag_h": lag * response_h, "rsa_mm": saturation * separation.total_rain_mm}
        for lag in lags
        for saturation in saturations
    ]


def _with_doubts(result: Fit, converged: bool, on_bound: dict[str, tuple[float, float]]) -> Fit:
    doubts = [
        translate(
            "{name} ended on a bound of the search ({low:.4g} to {high:.4g}), so this flood does "
            "not settle it. Hold it with fixed=, or try a simpler model.",
            name=name,
            low=low,
            high=high,
        )
        for name, (low, high) in on_bound.items()
    ]
    if not converged:
        doubts.append(
            translate(
                "The search did not converge, so these are only the best parameters found. "
                "Hold some with fixed=."
            )
        )
    if result.nse <= 0:
        doubts.append(
            translate(
                "The fit failed: with NSE {nse:.2f} the model is no better than the mean flow. "
                "Check the separation, the timing of the rain and any fixed values.",
                nse=result.nse,
            )
        )
    for doubt in doubts:
        warnings.warn(doubt, CourseWarning, stacklevel=3)
    return replace(result, notes=(*doubts, *result.notes))
