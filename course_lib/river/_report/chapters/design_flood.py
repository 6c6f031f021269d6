"""The flood of each return period, with the limits of the method."""

from typing import TYPE_CHECKING

import numpy as np

from course_lib._base.words import store_name
from course_lib.language import translate
from course_lib.river._report import _charts, _words
from course_lib.river._report._charts import Curve
from course_lib.river._report._page import Column, Page

if TYPE_CHECKING:
    from course_lib.river import River

STEPS = ("cascade", "intensities", "design_flood")


def title() -> str:
    return translate("Design flood")


def write(page: Page, river: "River") -> None:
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
    years = Column(translate("Return period (years)"), table.index)
    flows = [
        Column(translate("Flood (m³/s)"), table.flood_m3s, _words.FLOW),
        Column(translate("Low end of the 90% range (m³/s)"), table.low_m3s, _words.FLOW, 2),
        Column(translate("High end of the 90% range (m³/s)"), table.high_m3s, _words.FLOW, 2),
    ]
    page.table(years, Column(translate("Daily rain (mm)"), table.rain_mm, "0.0"), *flows)
    x, *ys = page.aside(title(), years, *flows)
    curves = [Curve(each.heading, x, y) for each, y in zip(flows, ys, strict=True)]
    page.chart(
        _charts.curves(page, years.heading, translate("Discharge (m³/s)"), curves, log_x=True),
    )
    page.heading(translate("Limits of the method"))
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
