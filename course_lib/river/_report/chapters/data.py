"""The record: its period, gaps, repairs and suspicious values."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from course_lib._base.display import show_time
from course_lib.io import quality as quality_of
from course_lib.io._conventions import show_step
from course_lib.language import translate
from course_lib.river._record import downloaded
from course_lib.river._report import _charts, _words
from course_lib.river._report._page import Column, Page

if TYPE_CHECKING:
    from course_lib.river import River

STEPS = ("as_read", "record", "repairs", "quality")


def title() -> str:
    return translate("Data and repairs")


def write(page: Page, river: "River") -> None:
    record, quality, repairs = river.record, river.quality, river.repairs
    stations = record.attrs.get("stations", {}).items()
    names = ", ".join(river.basin_rain.table.index) if "rain_mm" in record else ""
    gauges = [(translate("Rain gauges"), names)] * bool(names)
    page.facts(
        [
            (translate("Name of the river"), river.name),
            (translate("Area (km²)"), river.area_km2),
            *_period_and_gaps(river),
            *gauges,
            *(
                (translate("Station, {quantity}", quantity=_words.quantity(name)), station)
                for name, station in stations
            ),
        ]
    )
    page.table(
        Column(translate("Quantity"), map(_words.quantity, record), span=2),
        Column(translate("Lowest"), record.min(), "#,##0.00"),
        Column(translate("Highest"), record.max(), "#,##0.00"),
        Column(translate("Steps with a value"), record.count(), "#,##0", 2),
        Column(
            translate("Steps without"),
            pd.concat(downloaded(record)).isna().sum(),
            "#,##0",
            2,
        ),
    )
    if "discharge_m3s" in record:
        page.chart(_overview(page, record, quality.dt_h))
    if len(repairs):
        page.heading(translate("Repairs"))
        page.table(*_stretches(repairs), Column(translate("What was done"), repairs.change, span=2))
    if len(gaps := _gaps(river)):
        page.heading(translate("Gaps that remain"))
        page.table(*_stretches(gaps))
    if len(suspects := quality.suspects):
        page.heading(translate("Suspicious values that remain"))
        page.table(
            Column(translate("Time"), suspects.time),
            Column(translate("Quantity"), map(_words.quantity, suspects.quantity), span=2),
            Column(translate("Value"), suspects.value),
            Column(translate("Reason"), suspects.reason, span=4),
        )


def _period_and_gaps(river: "River") -> list[tuple[str, Any]]:
    quality, periods = river.quality, downloaded(river.record)
    period = translate(
        "{start} to {end}, every {step}",
        start=show_time(quality.start),
        end=show_time(quality.end),
        step=show_step(round(3600 * quality.dt_h)),
    )
    steps = sum(map(len, periods))
    if len(periods) > 1:
        days = steps * quality.dt_h / 24
        period += "\n" + translate(
            "{count} separate periods, {days:,.0f} days in all", count=len(periods), days=days
        )
    gaps = [
        translate(
            "{quantity}: {count} gap(s), {share:.3g} % of the period",
            quantity=_words.quantity(name),
            count=len(each),
            share=100 * each.steps.sum() / steps,
        )
        for name, each in _gaps(river).groupby("quantity")
    ]
    repairs = translate("{count} period(s) discarded or filled", count=len(river.repairs))
    return [
        (translate("Period"), period),
        (translate("Gaps that remain"), "\n".join(gaps) or translate("none")),
        (translate("Repairs"), repairs if len(river.repairs) else translate("none")),
    ]


def _gaps(river: "River") -> pd.DataFrame:
    """Those within the periods that the files cover."""
    gaps = [quality_of(each).gaps for each in downloaded(river.record) if len(each) > 1]
    return pd.concat([each for each in gaps if len(each)] or [river.quality.gaps.iloc[:0]])


def _stretches(table: pd.DataFrame) -> list[Column]:
    return [
        Column(translate("From"), table.start),
        Column(translate("Until"), table.end, span=2),
        Column(translate("Number of steps"), table.steps, "#,##0"),
        Column(translate("Quantity"), map(_words.quantity, table.quantity), span=2),
    ]


def _overview(page: Page, record: pd.DataFrame, dt_h: float) -> Any:
    """By the day, or by the month, so that any record gives a few hundred points."""
    days = (record.index[-1] - record.index[0]).days
    if days > 730:
        rule, style, words = "MS", "yyyy-mm", translate("Each month's rain and highest flow")
    else:
        rule, style, words = "D", "yyyy-mm-dd", translate("Each day's rain and highest flow")
    if dt_h < 24:
        record = record.shift(-1, "s")  # The step that ends at midnight is the old day's.
    periods = record.reindex(columns=["rain_mm", "discharge_m3s"]).resample(rule)
    highest_m3s = periods.discharge_m3s.max()
    times, rain, flow = page.aside(
        words,
        Column(translate("From"), highest_m3s.index),
        Column(translate("Rain (mm)"), periods.rain_mm.sum(min_count=1), "0.0"),
        Column(translate("Discharge (m³/s)"), highest_m3s, _words.FLOW),
    )
    return _charts.hydrograph(
        page,
        words,
        times,
        rain if "rain_mm" in record else None,
        {translate("Discharge"): flow},
        rain_label=translate("Rain (mm)"),
        time_style=f'"  "{style}"  "',
        as_dots=bool(highest_m3s.isna().any()),  # A line cannot show a lone value.
    )
