"""The floods, and how much of each one's rain ran off."""

from typing import TYPE_CHECKING

from course_lib.language import translate
from course_lib.river._report import _charts, _words
from course_lib.river._report._charts import Curve
from course_lib.river._report._page import Column, Page

if TYPE_CHECKING:
    from course_lib.river import River

STEPS = ("floods",)


def title() -> str:
    return translate("Floods")


def write(page: Page, river: "River") -> None:
    table = river.floods.table
    rain, runoff = translate("Total rain (mm)"), translate("Direct runoff (mm)")
    page.table(
        Column(translate("Start"), table.start),
        Column(translate("End"), table.end, span=2),
        Column(translate("Peak (m³/s)"), table.peak_m3s, _words.FLOW),
        Column(translate("Initial loss (mm)"), table.initial_loss_mm, "0.0"),
        Column(rain, table.total_rain_mm, "0.0"),
        Column(runoff, table.direct_runoff_mm, "0.0"),
        Column(translate("Runoff ratio f"), table.runoff_ratio, "0.00"),
    )
    page.text(
        translate(
            "Direct runoff is the flow above a straight line from the start to the end. The rain "
            "before the start is the initial loss, and is not in the total."
        )
    )
    x, y = page.aside(
        title(),
        Column(rain, table.total_rain_mm, "0.0"),
        Column(runoff, table.direct_runoff_mm, "0.0"),
    )
    all_of_it = translate("If all rain ran off")
    (ends,) = page.aside(all_of_it, Column(rain, [0, table.total_rain_mm.max()], "0.0"))
    curves = [Curve(translate("At the gauge"), x, y, "dots"), Curve(all_of_it, ends, ends)]
    page.chart(_charts.curves(page, rain, runoff, curves))
