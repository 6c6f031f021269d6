"""The loss as a law of the rain and its duration."""

from typing import TYPE_CHECKING

import numpy as np

from course_lib.language import translate
from course_lib.rainfall.losses import flood_totals
from course_lib.river._report import _charts
from course_lib.river._report._charts import Curve
from course_lib.river._report._page import Column, Page

if TYPE_CHECKING:
    from course_lib.river import River

STEPS = ("loss_law",)


def title() -> str:
    return translate("Loss law")


def write(page: Page, river: "River") -> None:
    law, totals = river.loss_law, flood_totals(river.floods)
    page.text(
        translate(
            "The loss R′ (mm) of a flood with R mm of rain in T hours is R′ = c R^a T^b. Rain and "
            "loss include the initial loss. The models of this report do not use this law."
        )
    )
    page.table(
        *(Column(name, [getattr(law, name)], "0.000") for name in "cab"),
        Column(translate("Scatter σ₀, as a share of the loss"), [law.sigma0], "0.000", 3),
    )
    rain = Column(translate("Rain (mm)"), totals.rain_mm, "0.0")
    observed = Column(translate("Observed loss (mm)"), totals.loss_mm, "0.0", 2)
    by_law_mm = law.cumulative_mm(totals.rain_mm, totals.hours)
    page.table(
        Column(translate("Start"), river.floods.table.start),
        rain,
        Column(translate("Duration (h)"), totals.hours, "0.0"),
        observed,
        Column(translate("Loss by the law (mm)"), by_law_mm, "0.0", 2),
    )
    x, y = page.aside(translate("At the gauge"), rain, observed)
    hours = totals.hours.median()
    rain_mm = np.linspace(totals.rain_mm.min(), totals.rain_mm.max(), 20)
    words, loss = translate("The law at T = {hours:g} h", hours=hours), translate("Loss (mm)")
    line = page.aside(
        words, rain._replace(values=rain_mm), Column(loss, law.cumulative_mm(rain_mm, hours), "0.0")
    )
    curves = [Curve(translate("At the gauge"), x, y, "dots"), Curve(words, line[0], line[1])]
    page.chart(_charts.curves(page, rain.heading, loss, curves))
