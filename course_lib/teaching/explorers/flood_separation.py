"""The explorer of lesson 01."""

import numpy as np
import pandas as pd
from matplotlib.patches import Polygon

from course_lib._base.checks import Time
from course_lib.language import translate
from course_lib.runoff.separation import Separation, separate
from course_lib.runoff.units import to_runoff_mm_h
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, choice_slider

__all__ = ["start_and_end"]


def start_and_end(
    record: pd.DataFrame,
    area_km2: float,
    start: Time | None = None,
    end: Time | None = None,
    *,
    storm_start: Time | None = None,
) -> Explorer:
    """The separation on semi-log paper, with sliders for its start and end.

    The explorer's `result` is the `Separation` at the sliders' present positions. Rain before
    `storm_start` is another storm's, and is no part of the initial loss.
    """
    first = separate(record, area_km2, start, end)
    times = record.index
    hours = style.hours_from_midnight(times)
    figure, rain_axes, flow_axes = style.rain_over_flow(4.8)
    style.draw_rain(rain_axes, hours, record.rain_mm, label=translate("Rain"))
    effective = style.draw_rain(
        rain_axes, hours, np.zeros_like(hours), style.BLUE, translate("Effective rain")
    )
    flow_axes.plot(hours, to_runoff_mm_h(record.discharge_m3s, area_km2), **style.OBSERVED)
    flow_axes.set_ylabel(translate("Runoff q (mm/h)"))
    style.log_scale(flow_axes)
    style.label_hours(flow_axes, record)
    direct = Polygon([[0, 1]], color=style.ORANGE, alpha=0.35, label=translate("Direct runoff"))
    flow_axes.add_artist(direct)
    (baseflow,) = flow_axes.plot([], [], "--", color=style.RED, label=translate("Baseflow line"))
    (points,) = flow_axes.plot([], [], "o", color=style.RED, markersize=9)
    style.legend_below(figure)

    def flood_at(start: int, end: int) -> Separation:
        since = min(pd.Timestamp(storm_start or times[0]), times[start])
        return separate(record.loc[since:], area_km2, times[start], times[end])

    def update(start: int, end: int) -> str:
        flood = flood_at(start, end)
        table, inside = flood.table, hours[start : end + 1]
        effective.set_data(*style.rain_steps(inside, table.effective_rain_mm))
        baseflow.set_data(inside, table.baseflow_mm_h)
        points.set_data(inside[[0, -1]], table.baseflow_mm_h.iloc[[0, -1]])
        top = np.column_stack([inside, table.runoff_mm_h])
        direct.set_xy(np.vstack([top, np.column_stack([inside, table.baseflow_mm_h])[::-1]]))
        return translate(
            "Initial loss {loss:.1f} mm     Total rain {rain:.1f} mm     "
            "Direct runoff {runoff:.1f} mm     f = {ratio:.3f}",
            loss=flood.initial_loss_mm,
            rain=flood.total_rain_mm,
            runoff=flood.direct_runoff_mm,
            ratio=flood.runoff_ratio,
        )

    peak = times.get_loc(first.table.direct_runoff_mm_h.idxmax())
    rows = [(f"{hour:g}", row) for row, hour in enumerate(hours.round(2))]
    controls = {
        "start": choice_slider(
            translate("Start (hour)"), dict(rows[:peak]), times.get_loc(first.start)
        ),
        "end": choice_slider(
            translate("End (hour)"), dict(rows[peak + 1 :]), times.get_loc(first.end)
        ),
    }
    return Explorer(figure, controls, update, [effective, direct, baseflow, points], flood_at)
