"""How good were the forecasts, at each lead, against the two that cost nothing?"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from course_lib._base.checks import Array, check_record
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError
from course_lib.forecast._replay import numbers
from course_lib.forecast._screen import SET_ASIDE
from course_lib.language import translate

Forecasts: TypeAlias = pd.DataFrame | Iterable[pd.DataFrame]

_SCORED = ("discharge_m3s", "persistence_m3s", "slide_m3s", "low_m3s", "high_m3s")
_NEEDED = {"issued", "lead_h", "time", "reading", "discharge_m3s", "low_m3s", "high_m3s"}
_NEEDED |= {"persistence_m3s", "slide_m3s"}


@dataclass(frozen=True, repr=False, eq=False)
class Skill(ShownAsTable):
    """The scores of forecasts, by lead.

    Attributes
    ----------
    table
        Indexed by `lead_h`. `count` is the number of forecasts scored. `rmse_m3s` is their root
        mean square error, and `persistence_m3s` and `slide_m3s` are those of the two simple
        forecasts at the same times. `in_band` is the share of readings inside the 90% band.
        `rain_share` is the share of the squared error that goes when the future rain is known.
        It is below 0 if the true rain makes the forecast worse.
    rising
        The same for the forecasts after which the river was higher than at the time of issue.
    """

    table: pd.DataFrame
    rising: pd.DataFrame

    def _shown(self) -> dict[str, tuple[str, str]]:
        columns = {
            "count": (translate("Forecasts scored"), "{:.0f}"),
            "rmse_m3s": (translate("RMSE (m³/s)"), ""),
            "persistence_m3s": (translate("Persistence"), ""),
            "slide_m3s": (translate("Slide"), ""),
            "in_band": (translate("In the 90% band"), "{:.0%}"),
            "rain_share": (translate("Due to the rain forecast"), "{:z.0%}"),
        }
        return {name: look for name, look in columns.items() if self.table[name].notna().any()}

    def _heading(self) -> tuple[str, ...]:
        return (translate("Lead"), *(heading for heading, _ in self._shown().values()))

    def _rows(self) -> list[tuple[str, ...]]:
        flow = "{:.0f}" if self.table.persistence_m3s.max() >= 100 else "{:.2f}"
        labelled = [
            *((translate("{lead:.3g} h", lead=lead), row) for lead, row in self.table.iterrows()),
            *(
                (translate("{lead:.3g} h, rising", lead=lead), row)
                for lead, row in self.rising.iterrows()
            ),
        ]
        forms = {name: form or flow for name, (_, form) in self._shown().items()}
        return [
            (label, *("–" if pd.isna(row[n]) else form.format(row[n]) for n, form in forms.items()))
            for label, row in labelled
        ]


def score(forecasts: Forecasts, record: pd.DataFrame, known_rain: Forecasts | None = None) -> Skill:
    """Compare forecasts with the readings that followed.

        RMSE = √ mean (forecast − reading)²
        share due to the rain forecast = 1 − (RMSE with the rain known / RMSE)²

    A forecast is not scored if its reading is missing, or was set aside by the forecaster.

    Parameters
    ----------
    forecasts
        From `replay` or a `Forecaster`. A list, such as one for each flood, is scored together.
    record
        It holds the `discharge_m3s` that came.
    known_rain
        The same replay with `rain_forecast="observed"`, for the share due to the rain forecast.

    Returns
    -------
    Skill
        For all forecasts, and for those on rising limbs.
    """
    rows = _joined(forecasts)
    check_record(record, ["discharge_m3s"])
    readings, issued = rows.reading.to_numpy(), record.index.get_indexer(rows.issued)
    places = np.arange(len(record))
    doubted = np.isin(places, issued[np.isin(readings, list(SET_ASIDE))])
    # A leap that the next reading bore out was real, and its miss must count.
    doubted &= ~np.roll(np.isin(places, issued[readings == "jump"]), -1)
    read_m3s = numbers(record, "discharge_m3s")
    read_m3s = np.where(~doubted & (read_m3s >= 0) & np.isfinite(read_m3s), read_m3s, np.nan)

    # Plain arrays, since a slider calls this at every move. A time that is not found gives −1.
    columns = {name: rows[name].to_numpy(float) for name in _SCORED}
    columns["observed_m3s"] = np.append(read_m3s, np.nan)[record.index.get_indexer(rows.time)]
    columns["lead_h"], columns["known_m3s"] = rows.lead_h.to_numpy(), np.full(len(rows), np.nan)
    if known_rain is not None:
        known = _joined(known_rain).drop_duplicates(["issued", "lead_h"])
        keys = pd.MultiIndex.from_frame(rows[["issued", "lead_h"]])
        columns["known_m3s"] = known.set_index(keys.names).discharge_m3s.reindex(keys).to_numpy()
    is_scored = ~np.isnan(columns["observed_m3s"] + columns["discharge_m3s"])
    if not is_scored.any():
        raise InputError(
            translate(
                "The record has no reading at the times that were forecast. Give the record that "
                "was replayed, and leads that are shorter than it."
            )
        )
    # The allowance is for rounding: a steady river is not rising.
    is_rising = columns["observed_m3s"] > columns["persistence_m3s"] * (1 + 1e-9)
    return Skill(_by_lead(columns, is_scored), _by_lead(columns, is_scored & is_rising))


def _joined(forecasts: Forecasts) -> pd.DataFrame:
    is_several = isinstance(forecasts, Iterable) and not isinstance(forecasts, pd.DataFrame)
    parts: list = list(forecasts) if is_several else [forecasts]
    if not parts or not all(isinstance(p, pd.DataFrame) and set(p) >= _NEEDED for p in parts):
        raise InputError(translate("Give the table from replay, or a list of such tables."))
    return pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)


def _by_lead(columns: dict[str, Array], chosen: np.ndarray) -> pd.DataFrame:
    rows = {name: values[chosen] for name, values in columns.items()}
    leads_h, lead, count = np.unique(rows["lead_h"], return_inverse=True, return_counts=True)
    observed_m3s = rows["observed_m3s"]

    def mean(values: Array) -> Array:
        """For each lead, of the values that are not NaN."""
        known = np.bincount(lead, ~np.isnan(values))
        return np.bincount(lead, np.where(np.isnan(values), 0, values)) / np.where(
            known, known, np.nan
        )

    def squared(name: str) -> Array:
        return (rows[name] - observed_m3s) ** 2

    inside = (rows["low_m3s"] <= observed_m3s) & (observed_m3s <= rows["high_m3s"])
    usual = mean(np.where(np.isnan(rows["known_m3s"]), np.nan, squared("discharge_m3s")))
    table = {
        "count": count,
        "rmse_m3s": mean(squared("discharge_m3s")) ** 0.5,
        "persistence_m3s": mean(squared("persistence_m3s")) ** 0.5,
        "slide_m3s": mean(squared("slide_m3s")) ** 0.5,
        "in_band": mean(np.where(np.isnan(rows["low_m3s"]), np.nan, inside)),
        "rain_share": 1 - mean(squared("known_m3s")) / np.where(usual > 0, usual, np.nan),
    }
    return pd.DataFrame(table, pd.Index(leads_h, name="lead_h"))
