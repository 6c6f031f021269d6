"""From the readings to one record: discard, average the gauges, rate the stage, fill the gaps."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from course_lib._base.checks import check_record, runs_of
from course_lib._base.display import show_time
from course_lib._base.errors import warn
from course_lib.channel import rating
from course_lib.io import Quality, fill_gaps, quality, read_gaugings
from course_lib.language import translate
from course_lib.rainfall.areal import from_degrees
from course_lib.river._inputs import MissingInput, blamed_on, paths_of
from course_lib.river._readings import Readings
from course_lib.river._settings import Curve, Repair, Settings
from course_lib.river._settings_values import Mistake

_CHANGE_COLUMNS = ["quantity", "start", "end", "steps", "change"]


def without_discarded(readings: Readings, settings: Settings) -> Readings:
    """Readings that the user knows to be wrong become gaps."""
    flow, gauges_mm = readings.flow.copy(), readings.gauges_mm.copy()
    for number, each in enumerate(settings.repair.discard):
        table = gauges_mm if each.quantity == "rain_mm" else flow
        wanted = each.gauge if each.quantity == "rain_mm" else each.quantity
        columns = [name for name in table if wanted in (None, name)]
        period = slice(each.start, each.end or each.start)
        if table.loc[period, columns].isna().all(axis=None):
            raise Mistake(
                ("repair", "discard", number),
                translate(
                    "There is no such reading to discard. Check the time. There are {names}.",
                    names=", ".join([*gauges_mm, *flow]),
                ),
            )
        table.loc[period, columns] = np.nan
    return readings._replace(flow=flow, gauges_mm=gauges_mm)


def curves_of(folder: Path, curves: Sequence[Curve]) -> dict[pd.Timestamp | None, rating.Rating]:
    """Each curve by the time from which it holds, in order. None is from the beginning."""
    if not curves:
        raise MissingInput(
            translate(
                "There is no rating curve, which is needed only where the files hold stage and no "
                "discharge. Ask the station's office for its H–Q constants, and add [rating] with "
                "a = … and b = … for Q = a (H + b)². Or ask for its gaugings (流量観測), and add "
                '[rating] with gaugings = "file.csv".'
            )
        )
    found = {}
    for number, curve in enumerate(curves):
        place = ("rating", number)
        if bool(curve.gaugings) == bool(curve.a or curve.b):
            raise Mistake(place, translate("Give either a and b, or gaugings."))
        if curve.start in found:
            raise Mistake(place, translate('Give each later curve its own start = "2020-01-01".'))
        with blamed_on(*place):
            if curve.gaugings:
                table = read_gaugings(paths_of(folder, curve.gaugings, (*place, "gaugings")))
                segments = curve.breaks_m or curve.segments
                found[curve.start] = rating.fit(table.stage_m, table.discharge_m3s, segments)
            else:
                found[curve.start] = rating.Rating(
                    curve.a, curve.b, curve.breaks_m, curve.highest_m
                )
    return dict(sorted(found.items(), key=lambda item: item[0] or pd.Timestamp.min))


def rated(flow: pd.DataFrame, curves: dict[pd.Timestamp | None, rating.Rating]) -> pd.DataFrame:
    """Discharge from stage, wherever the files give none of their own."""
    if "stage_m" not in flow:
        return flow
    discharge_m3s = flow.get("discharge_m3s", pd.Series(np.nan, flow.index)).copy()
    lacking = discharge_m3s.isna() & flow.stage_m.notna()
    if "discharge_m3s" in flow and lacking.any():
        warn(
            translate(
                "{count} missing discharge(s) were taken from the stage. Check that both are of "
                "one station.",
                count=lacking.sum(),
            )
        )
    for start, curve in reversed(curves.items()):
        rows = lacking if start is None else lacking & (flow.index >= start)
        if rows.any():
            discharge_m3s[rows] = curve.discharge_m3s(flow.stage_m[rows])
        lacking = lacking & ~rows
    if lacking.any():
        warn(
            translate(
                "{count} stage(s) are from before the first rating curve's start, and have no "
                "discharge.",
                count=lacking.sum(),
            )
        )
    return flow.assign(discharge_m3s=discharge_m3s)


def filled(record: pd.DataFrame, repair: Repair) -> pd.DataFrame:
    if not repair.longest_gap_h:
        if repair.rain_gaps_are_dry:
            raise Mistake(
                ("repair", "rain_gaps_are_dry"),
                translate("Add longest_gap_h: the longest gap to fill, in hours."),
            )
        return record
    check_record(record)
    return fill_gaps(record, repair.longest_gap_h, rain_as_zero=repair.rain_gaps_are_dry)


def changes(
    read: Readings, kept: Readings, with_gaps: pd.DataFrame, record: pd.DataFrame
) -> pd.DataFrame:
    """A row for each stretch that was discarded or filled."""
    marks = [
        (name, before[name].notna() & after[name].isna(), translate("discarded"))
        for before, after in [(read.gauges_mm, kept.gauges_mm), (read.flow, kept.flow)]
        for name in before
    ]
    for name in record:
        how = (
            translate("taken as dry")
            if name == "rain_mm"
            else translate("filled along a straight line")
        )
        marks.append((name, with_gaps[name].isna() & record[name].notna(), how))
    rows = [
        (name, changed.index[first], changed.index[stop - 1], stop - first, how)
        for name, changed, how in marks
        for first, stop in runs_of(changed.to_numpy())
    ]
    return pd.DataFrame(rows, columns=_CHANGE_COLUMNS).sort_values("start", ignore_index=True)


def check_outline(polygon: Any, area_km2: float) -> None:
    own_km2 = from_degrees(polygon, polygon.centroid).area / 1e6
    if abs(own_km2 / area_km2 - 1) > 0.1:
        warn(
            translate(
                "The outline holds {own:.4g} km², but area_km2 is {given:g}. Check that it is the "
                "basin above this flow gauge.",
                own=own_km2,
                given=area_km2,
            )
        )


def warn_of_suspects(found: Quality, gauges_mm: pd.DataFrame) -> None:
    """Each gauge is checked by itself too, because their mean dilutes a wrong value."""
    suspects = dict(list(found.suspects.groupby("quantity")))
    if len(gauges_mm.columns) > 1:
        suspects |= {
            name: quality(rain.to_frame("rain_mm")).suspects for name, rain in gauges_mm.items()
        }
    for name, table in suspects.items():
        if len(table):
            warn(
                translate(
                    "{name} has {count} suspicious value(s), the first {value:g} at {time}: "
                    "{reason}. If one is wrong, list it under [[repair.discard]].",
                    name=name,
                    count=len(table),
                    value=table.value.iloc[0],
                    time=show_time(table.time.iloc[0]),
                    reason=table.reason.iloc[0],
                )
            )
