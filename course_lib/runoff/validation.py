"""Test a fitted model on floods that it has not seen."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from course_lib._base.checks import check_count
from course_lib._base.display import ShownAsTable, show_time
from course_lib._base.errors import InputError, warn
from course_lib._base.notes import Note, as_note
from course_lib._base.progress import counted
from course_lib.language import translate
from course_lib.runoff._calibration_floods import (
    check_floods,
    grouping_in_words,
    highest_first,
    peak_summary,
    pooled_ratio,
    run_and_score,
)
from course_lib.runoff._interface import Model, check_model
from course_lib.runoff.calibration import Fit, _fit_quietly
from course_lib.runoff.model import RunoffModel, _as_runoff_model
from course_lib.runoff.separation import Separation
from course_lib.runoff.storage import StorageModel, _check_separation

__all__ = ["LeftOut", "Validation", "leave_one_out", "validate"]

_FEW_FLOODS = 8


@dataclass(frozen=True, repr=False, eq=False)
class Validation(ShownAsTable):
    """One model on several floods, each run twice.

    Attributes
    ----------
    model, fitted_on
        The model, and the flood that it was fitted to. Of several, that is the highest.
    table
        One row a flood: `start`, `peak_m3s`, `runoff_ratio`, `is_fitted_flood`, and the four
        scores with the prefix `own_` (the flood's own f) and `carried_` (the fitted losses).
    hydrographs
        For each flood: `rain_mm`, `observed_m3s`, `own_m3s` and `carried_m3s`.
    """

    model: Any
    fitted_on: Separation
    table: pd.DataFrame
    hydrographs: tuple[pd.DataFrame, ...]
    _carried: str = field(default="", kw_only=True)

    def _heading(self) -> tuple[str, ...]:
        return (
            translate("Start"),
            "f",
            translate("NSE, own f"),
            translate("Peak error, own f"),
            translate("NSE, carried f"),
            translate("Peak error, carried f"),
        )

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (
                translate("(fitted) {start}", start=show_time(row.start))
                if row.is_fitted_flood
                else show_time(row.start),
                f"{row.runoff_ratio:.2f}",
                f"{row.own_nse:.2f}",
                f"{row.own_peak_error_percent:+z.0f} %",
                f"{row.carried_nse:.2f}",
                f"{row.carried_peak_error_percent:+z.0f} %",
            )
            for row in self.table.itertuples()
        ]

    def _remarks(self) -> tuple[str, ...]:
        others = self.table[~self.table.is_fitted_flood]
        if others.empty:
            return (translate("There is no other flood, so the model has not been tested."),)
        return (
            translate(
                "Median NSE on the other floods: {own:.2f} with their own f, {carried:.2f} with "
                "the losses carried over ({losses}).",
                own=others.own_nse.median(),
                carried=others.carried_nse.median(),
                losses=self._carried or translate("none"),
            ),
            peak_summary(others.carried_peak_error_percent),
        )


def validate(
    model: Model, fitted_on: Separation | Iterable[Separation], floods: Iterable[Separation]
) -> Validation:
    """Run `model` on each flood, with that flood's own runoff ratio and with the fitted losses.

    A forecaster does not know a flood's ratio until it is over, so the second run is the fairer
    test. Both runs add the flood's own baseflow line back, and are scored on discharge in m³/s.
    Kimura's model with f₁ below 1 takes its own losses, so its two runs are the same.

    Parameters
    ----------
    model
        A `RunoffModel`, which carries its own losses, or a store, which carries `fitted_on`'s f.
    fitted_on
        The flood or floods behind the model. They are always in the result, each in place of a
        flood that holds its peak.
    floods
        The floods to test on, such as the result of `find_floods`.

    Returns
    -------
    Validation
        The scores and the hydrographs of both runs.
    """
    fitted, floods = check_floods(fitted_on), list(floods)
    for flood in floods:
        _check_separation(flood)
    if isinstance(check_model(model), RunoffModel):
        carried = _as_runoff_model(model, fitted[0].area_km2)
    else:
        ratio = None if model._takes_losses else pooled_ratio(fitted)
        carried = RunoffModel(model, fitted[0].area_km2, ratio)
    others = [flood for flood in floods if not any(_holds_peak_of(flood, each) for each in fitted)]
    rows, hydrographs = [], []
    for flood in sorted([*fitted, *others], key=lambda flood: flood.start):
        hydrograph = _observed(flood)
        row = _facts(flood) | {"is_fitted_flood": any(flood is each for each in fitted)}
        for name, each in {"own": carried.store, "carried": carried}.items():
            hydrograph[f"{name}_m3s"], scores = run_and_score(each, flood)
            row |= {f"{name}_{key}": value for key, value in scores.items()}
        rows.append(row)
        hydrographs.append(hydrograph)
    highest = max(fitted, key=lambda flood: flood.table.discharge_m3s.max())
    return Validation(
        model, highest, pd.DataFrame(rows), tuple(hydrographs), _carried=carried._losses_in_words()
    )


def _holds_peak_of(flood: Separation, other: Separation) -> bool:
    return flood.start <= other.table.discharge_m3s.idxmax() <= flood.end


def _observed(flood: Separation) -> pd.DataFrame:
    return flood.table[["rain_mm", "discharge_m3s"]].rename(
        columns={"discharge_m3s": "observed_m3s"}
    )


def _facts(flood: Separation) -> dict[str, Any]:
    peak_m3s = flood.table.discharge_m3s.max()
    return {"start": flood.start, "peak_m3s": peak_m3s, "runoff_ratio": flood.runoff_ratio}


@dataclass(frozen=True, repr=False, eq=False)
class LeftOut(ShownAsTable):
    """Each flood as computed by a model that was fitted without it.

    Attributes
    ----------
    table
        One row a flood: `start`, `peak_m3s`, `runoff_ratio`, `nse`, `peak_error_percent`,
        `timing_error_h` and `volume_error_percent`. Positive is too high, too late or too much.
    hydrographs
        For each flood: `rain_mm`, `observed_m3s` and `computed_m3s`.
    fits
        For each flood, the `Fit` to the others. The floods of a group share one.
    notes
        Anything in those fits that needs a second look.
    """

    table: pd.DataFrame
    hydrographs: tuple[pd.DataFrame, ...]
    fits: tuple[Fit, ...]
    notes: tuple[str, ...]

    def _heading(self) -> tuple[str, ...]:
        return (
            translate("Left out"),
            translate("Peak (m³/s)"),
            translate("NSE"),
            translate("Peak error"),
            translate("Timing error"),
            translate("Volume error"),
        )

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (
                show_time(row.start),
                f"{row.peak_m3s:.1f}",
                f"{row.nse:.2f}",
                f"{row.peak_error_percent:+z.0f} %",
                f"{row.timing_error_h:+.3g} h",
                f"{row.volume_error_percent:+z.0f} %",
            )
            for row in self.table.itertuples()
        ]

    def _remarks(self) -> tuple[str, ...]:
        summary = peak_summary(self.table.peak_error_percent)
        return (summary, *grouping_in_words(self.fits), *self.notes)


def leave_one_out(
    model_class: type[StorageModel] | Model,
    floods: Iterable[Separation],
    fixed: Mapping[str, float | bool] | None = None,
    *,
    groups: int | None = None,
) -> LeftOut:
    """Fit to all floods but one, test on that one, and do so for each flood in turn.

    The constants and the losses come from the other floods alone. The left-out flood gives its
    gross rain, its start and its baseflow line, and is scored on discharge in m³/s.

    Parameters
    ----------
    model_class, fixed
        As for `fit`.
    floods
        Two or more, such as the result of `find_floods`.
    groups
        To save time with many floods, deal them like cards into at most so many groups, the
        highest peak first, and leave out a whole group at once. By default each is left out alone.

    Returns
    -------
    LeftOut
        The errors of peak, timing and volume, with their signs.

    Plain code
    ----------
    >>> import numpy as np
    >>> from course_lib import Linear, datasets, find_floods, fit, leave_one_out
    >>> def peak_errors_percent(model_class, floods):
    ...     errors = []
    ...     for flood in floods:
    ...         others = [other for other in floods if other is not flood]
    ...         model = fit(model_class, others).runoff_model  # With the others' runoff ratio.
    ...         steps = flood.table.iloc[1:]
    ...         runoff_mm_h = model.simulate(steps.rain_mm).runoff_mm_h + steps.baseflow_mm_h
    ...         peak_m3s = runoff_mm_h.max() * flood.area_km2 / 3.6
    ...         errors.append(100 * (peak_m3s / steps.discharge_m3s.max() - 1))
    ...     return errors
    >>> floods = list(find_floods(datasets.synthetic_season(), area_km2=320))[-3:]
    >>> library = leave_one_out(Linear, floods).table.peak_error_percent
    >>> np.allclose(peak_errors_percent(Linear, floods), library)
    True
    """
    floods = check_floods(floods)
    if len(floods) < 2:
        raise InputError(
            translate("With one flood, none can be left out. Give two floods or more.")
        )
    _check_each_is_given_once(floods)
    group_of = _deal(floods, groups)
    # With many floods, a full search for each group is slow. So each begins at the fit to every
    # second group: to the half that it is not in, so that not even the start has seen it.
    starts: list[Model | None] = [None, None]
    if len(floods) > _FEW_FLOODS:
        halves = [[flood for flood in floods if group_of[flood] % 2 == half] for half in (1, 0)]
        starts = [_fit_quietly(model_class, half, fixed)[0].model for half in halves]
    fit_without: dict[int, Fit] = {}
    doubt_counts: Counter[str] = Counter()
    for group in counted(translate("Fits"), dict.fromkeys(group_of[flood] for flood in floods)):
        others = [flood for flood in floods if group_of[flood] != group]
        fit_without[group], doubts = _fit_quietly(model_class, others, fixed, starts[group % 2])
        doubt_counts.update(doubts)

    fits = tuple(fit_without[group_of[flood]] for flood in floods)
    rows, hydrographs = [], []
    for flood, result in zip(floods, fits, strict=True):
        computed_m3s, scores = run_and_score(result.runoff_model, flood)
        rows.append(_facts(flood) | scores)
        hydrographs.append(_observed(flood).assign(computed_m3s=computed_m3s))
    notes = [
        _in_fits(doubt, doubt_counts, len(fit_without)) for doubt, _ in doubt_counts.most_common()
    ]
    for each in notes:
        warn(each)
    table = pd.DataFrame(rows).rename_axis("flood")
    return LeftOut(table, tuple(hydrographs), fits, tuple(notes))


def _in_fits(doubt: str, counts: Counter[str], total: int) -> Note:
    """A script's text names the search's bounds, which vary. The finding counts all of them."""

    def framed(words: str, count: int) -> str:
        return translate(
            "In {count} of {total} fits: {doubt}", count=count, total=total, doubt=words
        )

    found = as_note(doubt)
    alike = sum(count for each, count in counts.items() if as_note(each).finding == found.finding)
    return found.but(framed(doubt, counts[doubt]), finding=framed(found.finding, alike))


def _deal(floods: Sequence[Separation], groups: int | None) -> dict[Separation, int]:
    """Each flood's group. Dealt by size, every fit keeps both high floods and low ones."""
    if groups is None:
        return {flood: number for number, flood in enumerate(floods)}
    count = check_count("groups", groups, 2)
    return {flood: rank % count for rank, flood in enumerate(highest_first(floods))}


def _check_each_is_given_once(floods: Sequence[Separation]) -> None:
    for flood in floods:
        peak_time = flood.table.discharge_m3s.idxmax()
        if sum(each.start <= peak_time <= each.end for each in floods) > 1:
            raise InputError(
                translate(
                    "The flood of {start} is in the list twice, so it cannot be left out. Give "
                    "each flood once.",
                    start=show_time(flood.start),
                )
            )
