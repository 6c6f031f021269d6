"""How well the floods could have been forecast."""

from typing import TYPE_CHECKING

from course_lib._base.display import as_table, show_time
from course_lib._base.notes import sentences
from course_lib.language import translate
from course_lib.river._forecasts import Forecasts
from course_lib.river._report import _charts, _words
from course_lib.river._report._page import Column, Page

if TYPE_CHECKING:
    from course_lib.river import River

STEPS = ("forecasts",)


def title() -> str:
    return translate("Forecasts")


def write(page: Page, river: "River") -> None:
    forecasts = river.forecasts
    page.text(as_table(forecasts).remarks[0], "notice")
    page.text(forecasts.reason)
    for heading, table in [
        (translate("Errors over all hours"), forecasts.skill.table),
        (translate("Errors while the river rises"), forecasts.skill.rising),
    ]:
        page.heading(heading)
        page.table(
            Column(translate("Lead (h)"), table.index),
            Column(translate("Forecasts scored"), table["count"]),
            Column(translate("RMSE (m³/s)"), table.rmse_m3s, _words.FLOW),
            Column(translate("RMSE of persistence (m³/s)"), table.persistence_m3s, _words.FLOW),
            Column(translate("RMSE of slide (m³/s)"), table.slide_m3s, _words.FLOW),
            Column(translate("Inside the 90% band (%)"), 100 * table.in_band, "0"),
            Column(translate("Due to the rain forecast (%)"), 100 * table.rain_share, "0"),
            Column(translate("Forecast peak ÷ gauged"), table.peak_share, "0.00"),
        )
    _write_alarms(page, forecasts)
    record, table = forecasts.records[0], forecasts.tables[0]
    for lead_h, rows in table.groupby("lead_h"):
        ahead = rows.set_index("time").reindex(record.index)
        words = translate(
            "Flood of {start}, forecast {lead:.3g} h before",
            start=show_time(record.index[0]),
            lead=lead_h,
        )
        flows_m3s = {
            translate("At the gauge"): record.discharge_m3s,
            translate("Forecast"): ahead.discharge_m3s,
        }
        if ahead.low_m3s.notna().any():
            flows_m3s[translate("Low end of the band")] = ahead.low_m3s
            flows_m3s[translate("High end of the band")] = ahead.high_m3s
        page.chart(_charts.flood(page, words, record.rain_mm, flows_m3s))


def _write_alarms(page: Page, forecasts: Forecasts) -> None:
    assert forecasts.alarms and forecasts.wet_skill
    alarms, shown = forecasts.alarms.table, as_table(forecasts.alarms)
    wet = forecasts.wet_skill.table.reindex(alarms.index)
    page.heading(translate("Alarms, over all wet spells"))
    page.text(
        sentences(
            translate(
                "These are from the floods above and {count} other storm(s).",
                count=len(forecasts.wet_tables),
            ),
            *shown.remarks,
        )
    )
    page.table(
        Column(translate("Lead (h)"), alarms.index),
        Column(translate("Hits"), alarms.hits),
        Column(translate("Misses"), alarms.misses),
        Column(translate("False alarms"), alarms.false_alarms),
        Column(translate("Warning time won (h)"), alarms.won_h, "0.0"),
        Column(translate("RMSE (m³/s)"), wet.rmse_m3s, _words.FLOW),
        Column(translate("RMSE of slide (m³/s)"), wet.slide_m3s, _words.FLOW),
        Column(translate("Inside the 90% band (%)"), 100 * wet.in_band, "0"),
    )
