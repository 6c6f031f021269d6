"""Test a fitted model on floods that it has not seen."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace

import pandas as pd

from course_lib._display import ShownAsTable, show_time
from course_lib.language import translate
from course_lib.runoff.calibration import evaluate
from course_lib.runoff.scores import score
from course_lib.runoff.separation import Separation
from course_lib.runoff.storage import StorageModel, _check_separation

__all__ = ["Validation", "validate"]


@dataclass(frozen=True, repr=False, eq=False)
class Validation(ShownAsTable):
    """One model on several floods, each run twice.

    Attributes
    ----------
    model, fitted_on
        The model, and the flood that it was fitted to.
    table
        One row a flood: `start`, `peak_m3s`, `runoff_ratio`, `is_fitted_flood`, and the four
        scores with the prefix `own_` (the flood's own f) and `carried_` (the f of `fitted_on`).
    hydrographs
        For each flood: `rain_mm`, `observed_m3s`, `own_m3s` and `carried_m3s`.
    """

    model: StorageModel
    fitted_on: Separation
    table: pd.DataFrame
    hydrographs: tuple[pd.DataFrame, ...]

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
                "f = {ratio:.2f} carried over.",
                own=others.own_nse.median(),
                carried=others.carried_nse.median(),
                ratio=self.fitted_on.runoff_ratio,
            ),
        )


def validate(
    model: StorageModel, fitted_on: Separation, floods: Iterable[Separation]
) -> Validation:
    """Run `model` on each flood, with that flood's own runoff ratio and with `fitted_on`'s.

    A forecaster does not know a flood's ratio until it is over, so the second run is the fairer
    test. Both runs add the flood's own baseflow back, and are scored on discharge in m³/s. Kimura's
    model with f₁ below 1 takes its own losses, so its two runs are the same.

    `fitted_on` is always in the result. It takes the place of a flood that holds its peak.
    """
    floods = list(floods)
    for flood in (fitted_on, *floods):
        _check_separation(flood)
    peak_time = fitted_on.table.discharge_m3s.idxmax()
    others = [flood for flood in floods if not flood.start <= peak_time <= flood.end]
    rows, hydrographs = [], []
    for flood in sorted([fitted_on, *others], key=lambda flood: flood.start):
        table = flood.table
        hydrograph = table[["rain_mm", "discharge_m3s"]].rename(
            columns={"discharge_m3s": "observed_m3s"}
        )
        row = {
            "start": flood.start,
            "peak_m3s": table.discharge_m3s.max(),
            "runoff_ratio": flood.runoff_ratio,
            "is_fitted_flood": flood is fitted_on,
        }
        for name, ratio in {"own": flood.runoff_ratio, "carried": fitted_on.runoff_ratio}.items():
            computed_m3s = hydrograph[f"{name}_m3s"] = _discharge_with_ratio(model, flood, ratio)
            scores = score(table.discharge_m3s.iloc[1:], computed_m3s.iloc[1:], flood.dt_h)
            row |= {f"{name}_{key}": value for key, value in asdict(scores).items()}
        rows.append(row)
        hydrographs.append(hydrograph)
    return Validation(model, fitted_on, pd.DataFrame(rows), tuple(hydrographs))


def _discharge_with_ratio(model: StorageModel, flood: Separation, runoff_ratio: float) -> pd.Series:
    effective_mm = flood.table.effective_rain_mm * runoff_ratio / flood.runoff_ratio
    assumed = replace(flood, table=flood.table.assign(effective_rain_mm=effective_mm))
    return evaluate(model, assumed).table.discharge_m3s
