"""The rain's intensity by duration and return period."""

from typing import TYPE_CHECKING

from course_lib.language import translate
from course_lib.river._report import _charts
from course_lib.river._report._charts import Curve
from course_lib.river._report._page import Column, Page

if TYPE_CHECKING:
    from course_lib.river import River

STEPS = ("intensity_curves",)


def title() -> str:
    return translate("Intensity curves")


def write(page: Page, river: "River") -> None:
    station = river.intensity_curves
    table, curves = station.intensity_mm_h, station.curves
    minutes = Column(translate("Duration (min)"), table.index)
    periods = [
        Column(translate("{years:g}-year (mm/h)", years=years), table[years], "0.0")
        for years in table
    ]
    page.table(minutes, *periods)
    periods = [periods[0], periods[len(periods) // 2 - 1], periods[-1]]  # Three styles of line.
    x, *ys = page.aside(title(), minutes, *periods)
    lines = [Curve(each.heading, x, y) for each, y in zip(periods, ys, strict=True)]
    page.chart(
        _charts.curves(page, minutes.heading, translate("Intensity (mm/h)"), lines, log_x=True)
    )
    page.heading(translate("The constants of r = a / (tⁿ + b), for mm/h and minutes"))
    page.table(
        Column(translate("Return period (years)"), list(curves), span=2),
        *(
            Column(name, [getattr(each, name) for each in curves.values()], style, 2)
            for name, style in {"a": "0.0", "b": "0.000", "n": "0.000"}.items()
        ),
    )
