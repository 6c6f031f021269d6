"""Run a model on separated floods, and fit its parameters."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from course_lib._base.checks import Array
from course_lib._base.display import ShownAsTable, show_time
from course_lib._base.errors import InputError, warn
from course_lib._base.notes import Weight, about, note
from course_lib._base.words import constant_name
from course_lib.language import translate
from course_lib.runoff._calibration_floods import (
    FloodRunner,
    check_floods,
    pooled_ratio,
    spanning_sample,
)
from course_lib.runoff._calibration_search import Errors, Found, search
from course_lib.runoff._interface import Family, FloodSize, Model, check_model
from course_lib.runoff.model import RunoffModel, _as_runoff_model, _constants, _describe
from course_lib.runoff.scores import Scores, score
from course_lib.runoff.separation import Separation
from course_lib.runoff.storage import StorageModel, storage_loop

__all__ = ["Fit", "evaluate", "fit"]


@dataclass(frozen=True, repr=False, eq=False)
class Fit(ShownAsTable):
    """A model laid over one flood, or over several.

    Attributes
    ----------
    model
        The store with its parameters. Unless it takes its own losses, it wants effective rain.
    runoff_model
        The store with the basin's area, losses and baseflow, for gross rain. **Use this one for
        a forecast or a design flood.** Its runoff ratio is the floods' direct runoff over their
        rain, and its baseflow is their mean flow at the start.
    scores
        Against the direct runoff of every step after the start. `nse` is `scores.nse`. For
        several floods, the NSE is that of all their steps, and each error is the worst one.
    flood_scores
        The `Scores` of each flood, in the order given.
    table
        The model's `direct_runoff_mm_h` and `storage_mm` at the times of the separations'
        tables, and `discharge_m3s`, which has the baseflow added back.
    notes
        Anything that needs a second look: a parameter on a bound, a search that failed.
    """

    model: Any
    scores: Scores
    table: pd.DataFrame
    notes: tuple[str, ...]
    runoff_model: Any = field(default=None, kw_only=True)
    flood_scores: tuple[Scores, ...] = field(default=(), kw_only=True)

    @property
    def nse(self) -> float:
        return self.scores.nse

    def _rows(self) -> list[tuple[str, str]]:
        rows = [
            (translate("Model"), _describe(getattr(self.model, "store", self.model))),
            (
                translate("Rain"),
                translate("gross") if self.model._takes_losses else translate("effective"),
            ),
        ]
        if len(self.flood_scores) < 2:
            return rows + self.scores._rows()
        by_score = zip(*(scores._rows() for scores in self.flood_scores), strict=True)
        return [
            *rows,
            (translate("NSE of all floods"), f"{self.nse:.3f}"),
            *((pairs[0][0], ", ".join(value for _, value in pairs)) for pairs in by_score),
        ]

    def _remarks(self) -> tuple[str, ...]:
        return self.notes


def evaluate(model: Model, separation: Separation | Iterable[Separation]) -> Fit:
    """Run `model`, as it is, on separated floods and score it.

    Losses are taken once. A `RunoffModel`, and Kimura's model with f₁ below 1, get the gross rain
    after the start, so R_sa counts from there. Every other model gets the effective rain.

    Parameters
    ----------
    model
        A store with its parameters, or a `RunoffModel`.
    separation
        One flood or several. A daily record is compared with the model's mean of each day.

    Returns
    -------
    Fit
        The scores and the hydrograph.
    """
    floods = check_floods(separation)
    runoff_model = _completed(check_model(model), floods)
    runners = [FloodRunner(flood) for flood in floods]
    tables, flood_scores, computed_mm_h, notes = [], [], [], []
    for runner in runners:
        run = runner.run(model)
        computed_mm_h.append(runner.as_gauged_mm_h(run))
        flood_scores.append(score(runner.observed_mm_h, computed_mm_h[-1], runner.flood.dt_h))
        columns = {
            "direct_runoff_mm_h": np.append(0.0, computed_mm_h[-1]),
            "storage_mm": np.append(0.0, run.storage_mm),
            "discharge_m3s": runner.discharge_m3s(run).to_numpy(),
        }
        tables.append(pd.DataFrame(columns, runner.flood.table.index))
        notes += [_about(runner.flood, floods, remark) for remark in run._overshoot()]
    if any(runner.daily for runner in runners):
        notes.append(
            note(
                translate(
                    "The record is daily, so the model's mean of each day is compared with it. "
                    "Such constants say little about the peak within a day."
                ),
                Weight.GRAVE,
                remedy=translate("For that, use hourly data."),
            )
        )
    scores, table = flood_scores[0], tables[0]
    if len(floods) > 1:
        observed_mm_h = np.concatenate([runner.observed_mm_h for runner in runners])
        worst = {
            name: max((getattr(each, name) for each in flood_scores), key=abs)
            for name in asdict(scores)
        }
        nse = score(observed_mm_h, np.concatenate(computed_mm_h), dt_h=1).nse
        scores, table = Scores(**worst | {"nse": nse}), pd.concat(tables)
    return Fit(
        model,
        scores,
        table,
        tuple(notes),
        runoff_model=runoff_model,
        flood_scores=tuple(flood_scores),
    )


def _completed(model: Model, floods: Sequence[Separation]) -> RunoffModel:
    if isinstance(model, RunoffModel):
        return _as_runoff_model(model, floods[0].area_km2)
    return RunoffModel(
        model,
        floods[0].area_km2,
        losses=None if model._takes_losses else pooled_ratio(floods),
        baseflow_m3s=float(np.mean([flood.table.discharge_m3s.iloc[0] for flood in floods])),
    )


def _about(flood: Separation, floods: Sequence[Separation], text: str) -> str:
    return text if len(floods) == 1 else about(show_time(flood.start), text)


def fit(
    model_class: type[StorageModel] | Model,
    separation: Separation | Iterable[Separation],
    fixed: Mapping[str, float | bool] | None = None,
) -> Fit:
    """Find the parameters with the least squared error in direct runoff q, so the highest NSE.

        minimise  Σ over the floods  Σ over their steps  (q computed − q observed)² Δt

    Each flood starts from an empty store. Large floods count for most, as they do in design.

    Parameters
    ----------
    model_class
        Such as `Hoshi`. Or a slope or a basin with its soil, which is then lumped, and whose
        roughness `n` and soil `depth_m` are fitted.
    separation
        One flood, or several: a list, or the result of `find_floods`. A store without losses
        gets each flood's own effective rain.
    fixed
        Parameters to hold, such as `{"p1": 0.6, "p2": 0.4648}`. All others are searched.
        For Kimura's model, `{"f1": 1}` switches its losses off, and it is fitted on effective
        rain; otherwise f₁ and R_sa are fitted on gross rain. `two_stores` is never searched.

    Returns
    -------
    Fit
        Its `runoff_model` is what a forecast or a design flood needs.

    Warns
    -----
    CourseWarning
        If a parameter ends on a bound of the search, the search does not converge, or a flood's
        data cannot bear a fit. The result's `notes` say the same.

    Examples
    --------
    >>> from course_lib.datasets import mukawa_1992
    >>> from course_lib.runoff.separation import separate
    >>> from course_lib.runoff.storage import Linear
    >>> flood = separate(mukawa_1992(), 949.5, "1992-08-09 03:00", "1992-08-11 13:00")
    >>> round(fit(Linear, flood).model.k, 1)
    12.5

    Plain code
    ----------
    The Gauss–Newton method for k and p: nudge each to see how the errors answer, and step toward
    where those slopes promise the least squares. The library adapts its step (Levenberg–Marquardt),
    keeps it within bounds and tries several starts, in `_calibration_search.py`.

    >>> import numpy as np
    >>> from course_lib import PowerLaw, datasets, fit, separate
    >>> def fit_power_law(rain_mm, observed_mm_h, dt_h, k, p):
    ...     def errors_mm_h(constants):
    ...         return PowerLaw(*constants).simulate(rain_mm, dt_h).runoff_mm_h - observed_mm_h
    ...     constants, nudge = np.array([k, p], dtype=float), 1e-4
    ...     for _ in range(20):
    ...         errors = errors_mm_h(constants)
    ...         nudged = [errors_mm_h(constants + nudge * one) for one in np.eye(2)]
    ...         slopes = np.transpose((nudged - errors) / nudge)
    ...         constants -= np.linalg.lstsq(slopes, errors)[0] / 2  # A whole step may overshoot.
    ...     return constants
    >>> flood = separate(datasets.mukawa_1992(), 949.5, "1992-08-09 03:00", "1992-08-11 13:00")
    >>> steps = flood.table.iloc[1:]
    >>> mine = fit_power_law(steps.effective_rain_mm, steps.direct_runoff_mm_h.values, 1, k=12, p=1)
    >>> best = fit(PowerLaw, flood).model
    >>> np.allclose(mine, [best.k, best.p], rtol=3e-3)
    True
    """
    result, doubts = _fit_quietly(model_class, check_floods(separation), fixed)
    for doubt in doubts:
        warn(doubt)
    return result


def _fit_quietly(
    model_class: object, floods: Sequence[Separation], fixed: object, near: Model | None = None
) -> tuple[Fit, list[str]]:
    family = _family_of(model_class, _size_of(floods), fixed)
    steps = sum(len(flood.table) - 1 for flood in floods)
    if steps <= len(family.ranges):
        raise InputError(
            translate(
                "The flood has {steps} steps, too few to fit {count} parameters. Use a finer "
                "record or a simpler model.",
                steps=steps,
                count=len(family.ranges),
            )
        )
    rough_errors = _errors_on(spanning_sample(floods)) if len(floods) > 1 else None
    start = None if near is None else _constants(near)
    found = search(family, _errors_on(floods), rough_errors, start)
    result = evaluate(found.model, floods)
    doubts = _doubts_of_search(found, result.nse) + _doubts_of_data(floods)
    return replace(result, notes=(*doubts, *result.notes)), doubts


def _errors_on(floods: Sequence[Separation]) -> Errors:
    """A function that gives a model's error in direct runoff at each step of these floods."""
    runners = [FloodRunner(flood) for flood in floods]
    observed_mm_h = np.concatenate([runner.observed_mm_h for runner in runners])
    # A flood that was recorded on a finer step has more rows, but must not count for more.
    steps_h = np.concatenate([np.full(len(each.gross_mm), each.flood.dt_h) for each in runners])
    weights = np.sqrt(steps_h / steps_h.max())

    def errors(model: Model) -> Array:
        computed_mm_h = [runner.as_gauged_mm_h(runner.run(model)) for runner in runners]
        return weights * (np.concatenate(computed_mm_h) - observed_mm_h)

    return errors


def _size_of(floods: Sequence[Separation]) -> FloodSize:
    """The highest flood sets the scale. The longest and the wettest set the bounds."""
    highest = max(floods, key=lambda flood: flood.table.direct_runoff_mm_h.max())
    return FloodSize(
        peak_mm_h=highest.table.direct_runoff_mm_h.max(),
        storage_mm=max(storage_loop(highest).max(), 0.01 * highest.direct_runoff_mm),
        rain_mm=max(flood.total_rain_mm for flood in floods),
        runoff_ratio=pooled_ratio(floods),
        length_h=max(flood.dt_h * (len(flood.table) - 1) for flood in floods),
    )


def _family_of(model_class: Any, size: FloodSize, fixed: object) -> Family:
    is_store = isinstance(model_class, type) and StorageModel in model_class.__mro__[1:]
    has_soil = hasattr(model_class, "soil") and not isinstance(model_class, type)
    if not (is_store or has_soil):
        raise InputError(
            translate(
                "model_class is {model!r}. Give a store's name without brackets, as in "
                "fit(PowerLaw, flood), or a slope or a basin with its soil, as in "
                "fit(Basin(catchment, soil), flood).",
                model=model_class,
            )
        )
    return model_class._family(size, fixed)


def _doubts_of_search(found: Found, nse: float) -> list[str]:
    doubts: list[str] = [
        note(
            translate(
                "{name} ended on a bound of the search, so the floods do not settle it.",
                name=constant_name(name),
            ),
            text=translate(
                "{name} ended on a bound of the search ({low:.4g} to {high:.4g}), so the data do "
                "not settle it. Hold it with fixed=, or try a simpler model.",
                name=name,
                low=limits.low,
                high=limits.high,
            ),
            remedy=translate("Hold it at a usual value, or try a simpler model."),
            in_file=translate(
                "Hold it with fixed = {{{name} = …}} under [model], or choose a simpler model "
                "under Decisions.",
                name=name,
            ),
        )
        for name, limits in found.on_bound.items()
    ]
    if not found.converged:
        doubts.append(
            note(
                translate(
                    "The search did not converge, so these are only the best parameters found."
                ),
                in_script=translate("Hold some with fixed=."),
                remedy=translate("Hold some of them at usual values."),
                in_file=translate("Hold some under [model], as in fixed = {{p = 0.6}}."),
            )
        )
    if nse <= 0:
        doubts.append(
            note(
                translate(
                    "The fit failed: with NSE {nse:.2f} the model is no better than the mean flow.",
                    nse=nse,
                ),
                Weight.GRAVE,
                remedy=translate(
                    "Check the separation, the timing of the rain and any fixed values."
                ),
                kind="failed fit",
                size=-nse,
            )
        )
    return doubts


def _doubts_of_data(floods: Sequence[Separation]) -> list[str]:
    """Faults that spoil the constants, and yet leave a good score."""
    doubts: list[str] = []
    for flood in floods:
        if flood.table.attrs.get("cut_by_gap"):
            doubts.append(
                note(
                    translate(
                        "A gap in the record cuts the flood of {start}, so its constants and its "
                        "score may mislead.",
                        start=show_time(flood.start),
                    ),
                    in_script=translate("Fill the gap with fill_gaps, or leave the flood out."),
                    remedy=translate("Fill the gap, or leave the flood out."),
                    kind="fit to a gap",
                    case=show_time(flood.start),
                )
            )
    measured_h = max(flood.table.attrs.get("measured_step_h", 0) for flood in floods)
    if measured_h >= 24 > min(flood.dt_h for flood in floods):
        doubts.append(
            note(
                translate(
                    "These steps were made from daily values, which smooths the flood and "
                    "distorts the constants."
                ),
                Weight.GRAVE,
                remedy=translate("Fit the daily record itself, or use hourly data."),
            )
        )
    return doubts
