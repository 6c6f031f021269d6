"""The flood of each return period, from random storms through the river's model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from course_lib._base.checks import Array
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import warn
from course_lib._base.notes import Weight, note
from course_lib.design_flood import Study, flood_quantile, peak_discharges, route_peaks
from course_lib.language import translate
from course_lib.river import _range
from course_lib.runoff.floods import Floods

_SHOWN_PERIODS = (2, 10, 30, 50, 100, 200)
_SIMULATED_YEARS = 50_000
_PATTERNS = 200  # For the mean peak of each depth of rain.
# A flood of the record that the simulation makes this many times rarer than the record is long
# has a chance of 1% or less to be in it.
_TOO_RARE = 100


def return_periods(asked: float) -> Array:
    """Those of the tables, and enough others to draw a curve."""
    return np.unique([1.2, 1.5, 3, 5, 20, *_SHOWN_PERIODS, asked])


@dataclass(frozen=True, repr=False, eq=False)
class DesignFlood(ShownAsTable):
    """The flood of each return period, from random storms through the river's model.

    Attributes
    ----------
    study, peaks_m3s
        What was simulated, and its annual peaks.
    table
        By `return_period`: `rain_mm`, `flood_m3s`, and its 90% range from `low_m3s` to `high_m3s`.
        That covers the sample of rain, the choice of distribution, and the model.
    return_period, flood_m3s
        The period that the river file asks for, and its flood.
    limits
        What these figures rest on, in words.
    """

    study: Study
    peaks_m3s: np.ndarray
    table: pd.DataFrame
    return_period: float
    flood_m3s: float
    limits: tuple[str, ...]

    def _heading(self) -> tuple[str, ...]:
        return (
            translate("Return period (years)"),
            translate("Daily rain (mm)"),
            translate("Flood (m³/s)"),
            translate("90% range (m³/s)"),
        )

    def _rows(self) -> list[tuple[str, ...]]:
        digits = 0 if self.flood_m3s >= 100 else 1
        return [
            (
                f"{row.Index:g}",
                f"{row.rain_mm:.0f}",
                f"{row.flood_m3s:.{digits}f}",
                f"{row.low_m3s:.{digits}f} … {row.high_m3s:.{digits}f}",
            )
            for row in self.table.itertuples()
        ]

    def _remarks(self) -> tuple[str, ...]:
        return self.limits


def design_flood(
    study: Study, rain_members_mm: Array, return_period: float, floods: Floods, record_years: float
) -> DesignFlood:
    # A few distributions allow a year with less than no rain.
    totals_mm = study.daily_rain.sample(_SIMULATED_YEARS, _range.SEED, stratified=True).clip(0)
    peaks_m3s = peak_discharges(totals_mm, study.cascade, study.model, seed=_range.SEED)
    years = return_periods(return_period)
    flood_m3s, members_m3s = cascade_road(study, peaks_m3s, rain_members_mm, years)
    low_m3s, high_m3s = _range.range_of([members_m3s], [1], flood_m3s)
    columns = {"flood_m3s": flood_m3s, "low_m3s": low_m3s, "high_m3s": high_m3s}
    table = pd.DataFrame(
        {"rain_mm": study.daily_rain.quantile(years)} | columns,
        pd.Index(years, name="return_period"),
    ).loc[np.unique([*_SHOWN_PERIODS, return_period])]
    design_m3s, highest_m3s = float(table.flood_m3s[return_period]), floods.table.peak_m3s.max()
    limits = (
        _rarity_in_words(highest_m3s, peaks_m3s, record_years),
        translate(
            "Each storm lasts one day, falls evenly on the basin, and finds it dry. Rain on the "
            "days before would raise the flood, and a calendar day holds less than the wettest 24 "
            "hours. One gauge's maxima are not those of a large basin."
        ),
        translate(
            "The range covers the sample of rain, the choice of distribution and the model. This "
            "is a check on a plan, and not the method by which a plan's 基本高水 is set."
        ),
    )
    return DesignFlood(study, peaks_m3s, table, return_period, design_m3s, limits)


def cascade_road(
    study: Study, peaks_m3s: Array, rain_members_mm: Array, years: Array
) -> tuple[Array, Array]:
    """The T-year floods, and their members.

    A member with more rain gets a larger flood, in the ratio of the mean peaks of the two depths.
    """
    patterns = study.cascade.disaggregate(np.ones(_PATTERNS), _range.SEED)
    dt_h = study.cascade.duration_h / patterns.shape[1]
    rain_mm = np.maximum(study.daily_rain.quantile(years), 1)
    mean_peak_m3s = _range.peak_by_depth(
        lambda depths_mm: np.array(
            [route_peaks(depth_mm * patterns, dt_h, study.model).mean() for depth_mm in depths_mm]
        ),
        np.append(rain_mm, rain_members_mm),
    )
    flood_m3s = np.maximum(flood_quantile(peaks_m3s, years), _range.TRICKLE)
    ratios = mean_peak_m3s(rain_members_mm) / mean_peak_m3s(rain_mm)
    return flood_m3s, np.maximum.accumulate(flood_m3s * ratios, axis=1)


def _rarity_in_words(highest_m3s: float, peaks_m3s: Array, record_years: float) -> str:
    """How often the simulation reaches the record's highest flood. It warns if all too seldom."""
    count = int(np.sum(peaks_m3s >= highest_m3s))
    if count:
        words = translate(
            "By the random storms, the record's highest flood, {observed:,.0f} m³/s, comes about "
            "once in {years:,.0f} years. Beyond that flood, the model is untested.",
            observed=highest_m3s,
            years=float(f"{len(peaks_m3s) / count:.2g}"),
        )
    else:
        words = translate(
            "The record's highest flood, {observed:,.0f} m³/s, lies beyond all {years:,} simulated "
            "years.",
            observed=highest_m3s,
            years=len(peaks_m3s),
        )
    if count * _TOO_RARE * max(record_years, 1) < len(peaks_m3s):
        finding = translate(
            "The design rain does not represent this basin: its storms hardly ever give the "
            "{observed:,.0f} m³/s that the record holds, so the floods from it are too low.",
            observed=highest_m3s,
        )
        remedy = translate(
            "Take the annual maxima from gauges in the basin, and see whether its floods come from "
            "storms of more than a day."
        )
        warn(note(finding, Weight.GRAVE, remedy=remedy))
    return words
