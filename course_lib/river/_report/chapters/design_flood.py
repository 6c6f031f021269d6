"""The T-year flood by three roads, the model on the wettest storms, and the cascade's details."""

from typing import TYPE_CHECKING, Any

import numpy as np

from course_lib._base.display import as_table
from course_lib._base.notes import sentences
from course_lib._base.words import store_name
from course_lib.language import translate
from course_lib.rainfall.frequency import cunnane
from course_lib.river._estimate import FloodEstimate, assumptions, road_name
from course_lib.river._report import _charts, _words
from course_lib.river._report._charts import Curve
from course_lib.river._report._page import Column, Page

if TYPE_CHECKING:
    from course_lib.river import River

STEPS = (
    "flood_estimate",
    "annual_peaks",
    "wettest_storms",
    "cascade",
    "intensities",
    "design_flood",
    "plausibility",
)


def title() -> str:
    return translate("Design flood")


def write(page: Page, river: "River") -> None:
    with page.if_known():
        _write_estimate(page, river.flood_estimate)
    with page.if_known():
        page.heading(translate("The model on the wettest storms"))
        _write_wettest(page, river)
    page.heading(road_name("cascade"))
    _write_cascade(page, river)


def _flow_columns(heading: str, *flows_m3s: Any) -> list[Column]:
    ends = (
        translate("Low end of the 90% range (m³/s)"),
        translate("High end of the 90% range (m³/s)"),
    )
    return [
        Column(words, _words.two_digits(each), "[>=10]#,##0;0.0#", 2)
        for words, each in zip((heading, *ends), flows_m3s, strict=True)
    ]


def _write_estimate(page: Page, estimate: FloodEstimate) -> None:
    own = estimate.flood_m3s, estimate.low_m3s, estimate.high_m3s
    heading = translate("{years:g}-year flood (m³/s)", years=estimate.return_period)
    page.table(
        Column(
            translate("Road"),
            [*map(road_name, estimate.table.index), translate("Estimate")],
            span=2,
        ),
        *_flow_columns(heading, *np.vstack([estimate.table, own]).T),
    )
    page.text(sentences(estimate.verdict, estimate.rule, estimate.advice, assumptions()))


def roads_chart(page: Page, estimate: FloodEstimate) -> Any:
    def curve(name: str, years: Any, flows_m3s: Any, look: str, *more: Column) -> Curve:
        _, x, y, *_ = page.aside(
            name,
            Column(translate("Return period (years)"), years, "0.00"),
            Column(translate("Place on Gumbel paper"), _charts.on_gumbel_paper(years), "0.00"),
            Column(translate("Discharge (m³/s)"), flows_m3s, _words.FLOW),
            *more,
        )
        return Curve(name, x, y, look)

    curves = []
    for road, flows_m3s in estimate.curves.items():
        known_m3s = flows_m3s.dropna()
        look = "line" if len(known_m3s) > 1 else "cross"
        curves.append(curve(road_name(road), known_m3s.index, known_m3s, look))
    if len(peaks_m3s := estimate.peaks_m3s.sort_values()):
        periods, years = (
            1 / (1 - cunnane(len(peaks_m3s))),
            Column(translate("Year"), peaks_m3s.index),
        )
        curves.append(curve(translate("Each year's peak"), periods, peaks_m3s, "dots", years))
    ends_m3s = [estimate.low_m3s, estimate.flood_m3s, estimate.high_m3s]
    name = translate("Estimate and 90% range")
    curves.append(curve(name, [estimate.return_period] * 3, ends_m3s, "range"))
    return _charts.gumbel_paper(
        page, translate("The roads to the design flood"), translate("Discharge (m³/s)"), curves
    )


def _write_wettest(page: Page, river: "River") -> None:
    table, shown = river.wettest_storms.table, as_table(river.wettest_storms)
    storm, rain, before, gauged, computed, _ = shown.heading
    flow_before = Column(before, table.before_m3s, _words.FLOW)
    errors = Column(translate("Peak error (%)"), table.peak_error_percent, "+0;-0;0")
    about = translate(
        "Each storm is run on an empty model, as a design storm is, whether or not it made a flood."
    )
    page.text(sentences(about, *shown.remarks))
    page.table(
        Column(storm, table.index),
        Column(rain, table.rain_mm, "0"),
        flow_before,
        Column(gauged, table.gauged_m3s, _words.FLOW, 2),
        Column(computed, table.computed_m3s, _words.FLOW, 2),
        errors,
    )
    words = translate("The model on the wettest storms")
    x, y = page.aside(words, flow_before, errors)
    dots = Curve(storm, x, y, "dots")
    page.chart(_charts.curves(page, before, errors.heading, [dots], title=words), rows=14)


def _write_cascade(page: Page, river: "River") -> None:
    design = river.design_flood
    table, cascade = design.table, design.study.cascade
    page.text(
        translate(
            "{count:,} years of daily rain were drawn from the design rain, split at random into "
            "shorter steps, and run through {model}.",
            count=len(design.peaks_m3s),
            model=store_name(river.settings.model.store),
        )
    )
    page.table(
        Column(translate("Return period (years)"), table.index),
        Column(translate("Daily rain (mm)"), table.rain_mm, "0"),
        *_flow_columns(translate("Flood (m³/s)"), table.flood_m3s, table.low_m3s, table.high_m3s),
    )
    page.text("\n".join(design.limits))
    page.heading(translate("The cascade that splits a day's rain"))
    levels = np.arange(cascade.levels)
    page.table(
        Column(translate("Step that is halved (min)"), 1440 / 2**levels, span=2),
        Column(
            translate("Chance p of a dry first half"),
            np.broadcast_to(cascade.p, levels.shape),
            "0.000",
            3,
        ),
        Column(translate("Evenness α"), np.broadcast_to(cascade.alpha, levels.shape), "0.00", 2),
    )
