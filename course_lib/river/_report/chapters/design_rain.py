"""The distribution of the year's largest rain in a day."""

from typing import TYPE_CHECKING

import numpy as np

from course_lib._base.display import as_table
from course_lib._base.words import distribution_name
from course_lib.language import translate
from course_lib.rainfall.frequency import cunnane
from course_lib.river._report import _charts
from course_lib.river._report._charts import Curve
from course_lib.river._report._page import Column, Page

if TYPE_CHECKING:
    from course_lib.river import River

STEPS = ("design_rain",)


def title() -> str:
    return translate("Design rain")


def write(page: Page, river: "River") -> None:
    design = river.design_rain
    table = design.comparison
    page.text(" ".join(as_table(design).remarks))
    rain = translate("{years:g}-year rain (mm)", years=design.return_period)
    page.table(
        Column(translate("Distribution"), map(distribution_name, table.index), span=2),
        Column(rain, table["quantile"], "0.0", 2),
        Column(translate("Jackknife error (mm)"), table.jackknife_error, "0.0", 2),
        Column("SLSC", table.slsc, "0.000"),
        Column("", [translate("in use") if each else "" for each in table.chosen]),
    )
    page.text(
        translate(
            "SLSC measures the misfit, and should be at most 0.04. The jackknife error is the "
            "standard error that comes from the length of the record. A distribution with no "
            "figures could not be fitted. The points are at Cunnane's plotting positions."
        )
    )
    maxima_mm = design.maxima_mm.dropna().sort_values()
    labels = translate("Return period (years)"), translate("Daily rain (mm)")
    periods = 1 / (1 - cunnane(len(maxima_mm)))
    sample = translate("Annual maxima")
    _, x, y = page.aside(
        sample,
        Column(translate("Year"), maxima_mm.index),
        Column(labels[0], periods, "0.00"),
        Column(labels[1], maxima_mm, "0.0"),
    )
    years = np.geomspace(1.02, max(200, design.return_period, periods[-1]), 50)
    name = distribution_name(design.distribution.name)
    line = page.aside(
        name,
        Column(labels[0], years, "0.00"),
        Column(labels[1], design.distribution.quantile(years), "0.0"),
    )
    curves = [Curve(sample, x, y, "dots"), Curve(name, line[0], line[1])]
    page.chart(_charts.curves(page, *labels, curves, log_x=True))
