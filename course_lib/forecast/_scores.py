"""How good were the forecasts, at each lead, against the two that cost nothing?"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from course_lib._base.checks import Array, check_record
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError, warn
from course_lib._base.notes import note
from course_lib.forecast._replay import numbers
from course_lib.forecast._screen import SET_ASIDE
from course_lib.language import translate

Forecasts: TypeAlias = pd.DataFrame | Iterable[pd.DataFrame]

_LOSES = 1.02  # Times the rival's RMSE. Less than that is a tie.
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
        It is below 0 if the true rain makes the forecast worse. `peak_share` is the forecasts'
        highest flow over the river's, as a median over the tables given. It shows a method that
        gains its RMSE by shaving peaks.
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
            "peak_share": (translate("Forecast peak ÷ gauged"), "{:.2f}"),
            "rain_share": (translate("Due to the rain forecast"), "{:z.0%}"),
        }
        return {name: look for name, look in columns.items() if self.table[name].notna().any()}

    @property
    def notes(self) -> tuple[str, ...]:
        """At which leads a forecast that costs nothing did better."""
        notes = []
        rivals = {"slide_m3s": translate("Slide"), "persistence_m3s": translate("Persistence")}
        for column, rival in rivals.items():
            ratios = self.table.rmse_m3s / self.table[column].where(self.table[column] > 0)
            if len(lost := ratios[ratios > _LOSES]):
                finding = translate(
                    "{rival} beats this forecast at {leads} h. The forecast's RMSE is up to "
                    "{ratio:.2f} times as large.",
                    rival=rival,
                    leads=", ".join(f"{each:.3g}" for each in lost.index),
                    ratio=lost.max(),
                )
                notes.append(note(finding))
        return tuple(notes)

    def _remarks(self) -> tuple[str, ...]:
        return self.notes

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

    Warns
    -----
    CourseWarning
        If slide or persistence does better. The result's `notes` say the same.
    """
    skill = skill_of(forecasts, record, known_rain)
    for each in skill.notes:
        warn(each)
    return skill


def skill_of(
    forecasts: Forecasts, record: pd.DataFrame, known_rain: Forecasts | None = None
) -> Skill:
    """`score` without its warning."""
    rows = joined(forecasts)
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
    columns["flood"] = rows.flood.to_numpy()
    if known_rain is not None:
        known = joined(known_rain).drop_duplicates(["issued", "lead_h"])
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


def joined(forecasts: Forecasts) -> pd.DataFrame:
    is_several = isinstance(forecasts, Iterable) and not isinstance(forecasts, pd.DataFrame)
    parts: list = list(forecasts) if is_several else [forecasts]
    if not parts or not all(isinstance(p, pd.DataFrame) and set(p) >= _NEEDED for p in parts):
        raise InputError(translate("Give the table from replay, or a list of such tables."))
    parts = [part for part in parts if len(part)] or parts
    floods = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    return pd.concat(parts, ignore_index=True).assign(flood=floods)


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

    peaks_m3s = np.zeros((2, len(leads_h), rows["flood"].max(initial=0) + 1))
    for own_m3s, flows_m3s in zip(peaks_m3s, (rows["discharge_m3s"], observed_m3s), strict=True):
        np.maximum.at(own_m3s, (lead, rows["flood"]), flows_m3s)
    shares = np.ma.divide(*peaks_m3s)  # Masked where a table has no reading at that lead.
    inside = (rows["low_m3s"] <= observed_m3s) & (observed_m3s <= rows["high_m3s"])
    usual = mean(np.where(np.isnan(rows["known_m3s"]), np.nan, squared("discharge_m3s")))
    table = {
        "count": count,
        "rmse_m3s": mean(squared("discharge_m3s")) ** 0.5,
        "persistence_m3s": mean(squared("persistence_m3s")) ** 0.5,
        "slide_m3s": mean(squared("slide_m3s")) ** 0.5,
        "in_band": mean(np.where(np.isnan(rows["low_m3s"]), np.nan, inside)),
        "rain_share": 1 - mean(squared("known_m3s")) / np.where(usual > 0, usual, np.nan),
        "peak_share": np.ma.filled(np.ma.median(shares, axis=1), np.nan),
    }
    return pd.DataFrame(table, pd.Index(leads_h, name="lead_h"))
