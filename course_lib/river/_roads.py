"""The three roads to a T-year flood: the gauged peaks, random storms, and stretched storms."""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from course_lib._base.checks import Array, check_record
from course_lib._base.errors import warn
from course_lib._base.notes import Weight, note, sentences
from course_lib.design_storms import Plan
from course_lib.design_storms._plan import peak_at_depth_m3s
from course_lib.io import read_annual_maxima
from course_lib.language import translate
from course_lib.rainfall import frequency
from course_lib.river import _design, _range
from course_lib.river._design_rain import FEWEST_YEARS, whole_years
from course_lib.river._inputs import MissingInput, blamed_on, if_the_data_allow, paths_of
from course_lib.river._readings import options_of
from course_lib.river._season import in_season
from course_lib.river._settings_values import Mistake

if TYPE_CHECKING:
    from course_lib.river import River

# A flow gauge freezes and silts up, so it has more gaps than a rain gauge. Years whose gaps lie in
# the flood season get a warning.
_YEAR_DAYS = 300
_SAME_PEAK = 1.25  # A table's instant peak may pass the record's hourly one, but by less than this.


class Road(NamedTuple):
    """Its flood at each of `_design.return_periods`, and a row of them for each member."""

    flood_m3s: Array
    members_m3s: Array


def annual_peaks(river: "River") -> pd.Series:
    """The office's table, and the record's whole years where the table has none."""
    settings = river.settings
    listed = _listed_peaks(river) if settings.design.peaks else pd.Series(dtype=float)
    peaks_m3s, flow_m3s = listed, None
    with suppress(MissingInput):  # A table alone is enough.
        flow_m3s = river.record.get("discharge_m3s")
    if flow_m3s is not None:
        flow_m3s = in_season(flow_m3s, settings.left_out_months)
        _check_against_record(listed, flow_m3s)
        is_daily = check_record(flow_m3s.to_frame()) >= 24
        years = whole_years(flow_m3s, _YEAR_DAYS)
        if years and len(listed) + years >= FEWEST_YEARS and not (is_daily and len(listed)):
            peaks_m3s = listed.combine_first(frequency.annual_maxima(flow_m3s, _YEAR_DAYS))
            if is_daily:
                finding = translate("The annual peaks are daily means, which lie below the peaks.")
                warn(_asking_for_peaks(finding, Weight.GRAVE))
    if len(peaks_m3s) < FEWEST_YEARS:
        finding = translate("The gauged floods' frequency needs ten years' peaks, better thirty.")
        raise MissingInput(_asking_for_peaks(finding, Weight.CHECK))
    return peaks_m3s.rename("peak_m3s").rename_axis("year")


def _asking_for_peaks(finding: str, weight: Weight) -> str:
    remedy = translate("Ask the office for its table of annual peak flows (年最大流量).")
    where = translate('Upload it under Files, or add [design] with peaks = "file.csv".')
    return note(finding, weight, remedy=remedy, in_file=sentences(remedy, where))


def _listed_peaks(river: "River") -> pd.Series:
    tables = []
    for number, source in enumerate(river.settings.design.peaks):
        place = ("design", "peaks", number)
        with blamed_on(*place):
            paths = paths_of(river.path.parent, source.path, place)
            options: dict[str, Any] = options_of(source) | {"quantity": "discharge_m3s"}
            tables.append(read_annual_maxima(paths, **options))
    by_year = pd.concat(tables).groupby(level=0)
    if len(clashes := by_year.nunique().loc[lambda counts: counts > 1]):
        raise Mistake(
            ("design", "peaks"),
            translate(
                "The tables give two different peaks for {year}. Keep that year in one of them.",
                year=clashes.index[0],
            ),
        )
    return by_year.first()


def _check_against_record(listed_m3s: pd.Series, flow_m3s: pd.Series) -> None:
    """In a year that both have, the table's peak is at least the record's highest flow."""
    ratios = (listed_m3s / flow_m3s.groupby(flow_m3s.index.year).max().replace(0, np.nan)).dropna()
    # A part of a year may lack the peak, so it can only show that the table is too low.
    is_whole = (
        whole_years(flow_m3s, _YEAR_DAYS) > len(ratios) / 2
        and check_record(flow_m3s.to_frame()) < 24
    )
    if len(ratios) and not 1 / _SAME_PEAK < ratios.median() < (_SAME_PEAK if is_whole else np.inf):
        finding = translate(
            "In the {count} year(s) that both have, the table's annual peaks are {ratio:.3g} times "
            "the record's highest flows.",
            count=len(ratios),
            ratio=ratios.median(),
        )
        remedy = translate("Check that the table is of this gauge, and is of discharge in m³/s.")
        warn(note(finding, Weight.GRAVE, remedy=remedy))


def gauged(river: "River", years: Array) -> Road:
    peaks_m3s = river.annual_peaks
    with if_the_data_allow():
        return Road(_range.pooled(peaks_m3s, years), _range.members_of(peaks_m3s, years))


def cascade(river: "River", years: Array) -> Road:
    design = river.design_flood
    return Road(*_design.cascade_road(design.study, design.peaks_m3s, river._rain_members, years))


def stretched(river: "River", years: Array) -> Road:
    """The storm that decides the plan, without dams and in today's climate, at every depth."""
    plan: Plan = river.plan
    if plan.climate_factor != 1:
        plan = replace(plan, climate_factor=1)
    asked = int(np.searchsorted(years, river.settings.design.return_period))
    try:
        rain_mm = np.maximum(river.design_rain.distribution.quantile(years), 1)
        members_mm = river._rain_members
    except MissingInput:  # The plan's depth was given, so nothing is known of other periods.
        flood_m3s = np.where(years == years[asked], plan.basic_peak_m3s, np.nan)
        return Road(flood_m3s, flood_m3s[None])
    # The plan's duration or depth may be its own. It is taken to vary as the design rain does.
    rain_mm, members_mm = (plan.depth_mm / rain_mm[asked] * each for each in (rain_mm, members_mm))
    peak_m3s = _range.peak_by_depth(
        lambda depths_mm: np.array([peak_at_depth_m3s(plan, each) for each in depths_mm]),
        np.append(rain_mm, members_mm),
    )
    scale = plan.basic_peak_m3s / peak_m3s(rain_mm)[asked]
    return Road(scale * peak_m3s(rain_mm), scale * peak_m3s(members_mm))
