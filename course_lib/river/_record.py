"""From the readings to one record: discard, average the gauges, rate the stage, fill the gaps."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from course_lib._base.checks import check_record, runs_of
from course_lib._base.display import show_time
from course_lib._base.errors import warn
from course_lib._base.notes import Weight, note
from course_lib._base.words import quantity_name
from course_lib.channel import rating
from course_lib.io import Quality, fill_gaps, quality, read_gaugings
from course_lib.language import translate
from course_lib.rainfall.areal import from_degrees
from course_lib.river._inputs import blamed_on, lacking, paths_of
from course_lib.river._readings import Readings
from course_lib.river._settings import Curve, Discard, Repair, Settings
from course_lib.river._settings_values import Mistake

_CHANGE_COLUMNS = ["quantity", "start", "end", "steps", "change"]
_LONGEST_GAP = pd.Timedelta(days=30)  # With no reading at all for longer, two downloads lie apart.


def without_discarded(readings: Readings, settings: Settings) -> Readings:
    """Readings that the user knows to be wrong become gaps."""
    flow, gauges_mm = readings.flow.copy(), readings.gauges_mm.copy()
    daily_mm, design = readings.daily_mm.copy(), settings.design
    for number, each in enumerate(settings.repair.discard):
        may_be_of_design = each.quantity == "rain_mm" and (design.files or design.maxima)
        if not is_in(readings, each) and not may_be_of_design:  # The design rain looks there.
            raise nothing_to_discard(number, [*gauges_mm, *daily_mm, *flow])
        table = gauges_mm if each.quantity == "rain_mm" else flow
        table.loc[each.start : each.end or each.start, _columns(table, each)] = np.nan
    for name in daily_mm:
        daily_mm[name] = long_rain_without(daily_mm[name], [name], settings.repair.discard)
    return readings._replace(flow=flow, gauges_mm=gauges_mm, daily_mm=daily_mm)


def _columns(table: pd.DataFrame, discard: Discard) -> list[str]:
    wanted = discard.gauge if discard.quantity == "rain_mm" else discard.quantity
    return [name for name in table if wanted in (None, name)]


def is_in(readings: Readings, discard: Discard) -> bool:
    table = readings.gauges_mm if discard.quantity == "rain_mm" else readings.flow
    values = table.loc[discard.start : discard.end or discard.start, _columns(table, discard)]
    return bool(values.notna().any(axis=None)) or any(
        len(named_by(discard, rain_mm, [name])) for name, rain_mm in readings.daily_mm.items()
    )


def named_by(discard: Discard, rain_mm: pd.Series, names: Sequence[str]) -> pd.Series:
    """The values that it names in a long record of rain, or in a table of maxima by year."""
    start, end, rain_mm = discard.start, discard.end or discard.start, rain_mm.dropna()
    if discard.quantity != "rain_mm" or discard.gauge not in (None, *names):
        return rain_mm.iloc[:0]
    if not isinstance(rain_mm.index, pd.DatetimeIndex):  # A year goes only as a whole.
        day = pd.Timedelta(days=1)
        return rain_mm[(rain_mm.index > (start - day).year) & (rain_mm.index < (end + day).year)]
    # A few wrong hours of one gauge must not take a whole day from another.
    if discard.gauge is None and start.time() not in set(rain_mm.index[:1440].time):
        return rain_mm.iloc[:0]
    return rain_mm.loc[start:end]


def long_rain_without(
    rain_mm: pd.Series, names: Sequence[str], discards: Sequence[Discard]
) -> pd.Series:
    """The gauge is known by any of `names`. It is no part of the record, so a note lists this."""
    rain_mm = rain_mm.copy()
    for each in discards:
        if len(wrong_mm := named_by(each, rain_mm, names)):
            rain_mm.loc[wrong_mm.index] = np.nan
            finding = translate(
                "{name}: {count} value(s) from {start} are discarded, the largest {depth:g} mm.",
                name=names[0],
                count=len(wrong_mm),
                start=show_time(each.start),
                depth=wrong_mm.max(),
            )
            warn(note(finding, Weight.RECORD, kind="discarded", case=show_time(each.start)))
    return rain_mm


def nothing_to_discard(number: int, names: Sequence[str]) -> Mistake:
    return Mistake(
        ("repair", "discard", number),
        translate(
            "There is no such reading to discard. Check the time. There are {names}.",
            names=", ".join(names),
        ),
    )


def downloaded(record: pd.DataFrame) -> list[pd.DataFrame]:
    """The periods that the files cover. The years between two floods' files are not missing."""
    times = record.dropna(how="all").index.to_series()
    periods = times.groupby((times.diff() > _LONGEST_GAP).cumsum())
    return [record.loc[each.iloc[0] : each.iloc[-1]] for _, each in periods]


def curves_of(folder: Path, curves: Sequence[Curve]) -> dict[pd.Timestamp | None, rating.Rating]:
    """Each curve by the time from which it holds, in order. None is from the beginning."""
    if not curves:
        raise lacking(
            translate(
                "There is no rating curve, which is needed only where the files hold stage and no "
                "discharge."
            ),
            translate(
                "Ask the station's office for its H–Q constants, or for its gaugings (流量観測)."
            ),
            translate(
                "Upload the gaugings under Files, or add [rating] with a = … and b = … for Q = a "
                '(H + b)², or with gaugings = "file.csv".'
            ),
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
            note(
                translate(
                    "{count} missing discharge(s) were taken from the stage.", count=lacking.sum()
                ),
                remedy=translate("Check that both are of one station."),
            )
        )
    for start, curve in reversed(curves.items()):
        rows = lacking if start is None else lacking & (flow.index >= start)
        if rows.any():
            discharge_m3s[rows] = curve.discharge_m3s(flow.stage_m[rows])
        lacking = lacking & ~rows
    if lacking.any():
        warn(
            note(
                translate(
                    "{count} stage(s) are from before the first rating curve came into use, and "
                    "have no discharge.",
                    count=lacking.sum(),
                ),
                remedy=translate("Ask the office for the earlier curve."),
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
            note(
                translate(
                    "The outline holds {own:.4g} km², but the basin's area is given as {given:g} "
                    "km².",
                    own=own_km2,
                    given=area_km2,
                ),
                remedy=translate("Check that it is the basin above this flow gauge."),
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
                note(
                    translate(
                        "{name} has {count} suspicious value(s), the first {value:g} at {time}: "
                        "{reason}.",
                        name=quantity_name(name),
                        count=len(table),
                        value=table.value.iloc[0],
                        time=show_time(table.time.iloc[0]),
                        reason=table.reason.iloc[0],
                    ),
                    remedy=translate(
                        "Check them against their source, and discard any that is wrong."
                    ),
                    in_file=translate(
                        "Discard a wrong one under Check and repair, or [[repair.discard]]."
                    ),
                    kind="suspects" if name in gauges_mm else "",
                    case=name,
                    size=len(table),
                )
            )
