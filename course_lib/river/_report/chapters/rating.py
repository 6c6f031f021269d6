"""The rating curves, with their gaugings."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from course_lib._base.display import as_table, show_time
from course_lib.channel.rating import Rating
from course_lib.language import translate
from course_lib.river._report import _charts, _words
from course_lib.river._report._charts import Curve
from course_lib.river._report._page import Column, Page

if TYPE_CHECKING:
    from course_lib.river import River

STEPS = ("ratings",)


def title() -> str:
    return translate("Rating curve")


def write(page: Page, river: "River") -> None:
    if not river.settings.rating and "discharge_m3s" in river.record:
        return
    for start, rating in river.ratings.items():
        if start is not None:
            page.heading(translate("In use from {start}", start=show_time(start)))
        page.facts(as_table(rating).rows)
        page.chart(_chart(page, rating, river.record.get("stage_m", pd.Series())), rows=13)
        if (gaugings := rating.gaugings) is not None:
            page.table(
                Column(translate("Stage (m)"), gaugings.stage_m, "0.00"),
                Column(translate("Observed flow (m³/s)"), gaugings.discharge_m3s, _words.FLOW, 2),
                Column(translate("Curve's error (%)"), gaugings.error_percent, _words.SIGNED, 2),
            )


def _chart(page: Page, rating: Rating, recorded_m: pd.Series) -> Any:
    """Up to the highest stage of the record, which shows how far the curve is extended."""
    lowest_m = -rating.b[0]
    tops_m = [recorded_m.max(), rating.highest_m, *rating.breaks_m, lowest_m + 1]
    stages_m = np.linspace(lowest_m, pd.Series(tops_m, dtype=float).max(), 60)
    tables = {title(): (rating.discharge_m3s(stages_m), stages_m)}
    if rating.gaugings is not None:
        tables[translate("Gaugings")] = rating.gaugings.discharge_m3s, rating.gaugings.stage_m
    labels, curves = (translate("Discharge (m³/s)"), translate("Stage (m)")), []
    for name, (flows_m3s, levels_m) in tables.items():
        x, y = page.aside(
            name, Column(labels[0], flows_m3s, _words.FLOW), Column(labels[1], levels_m, "0.00")
        )
        curves.append(Curve(name, x, y, "line" if name == title() else "dots"))
    return _charts.curves(page, *labels, curves)
