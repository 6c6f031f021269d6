"""The explorer of lesson 00."""

import pandas as pd

from course_lib._base.checks import check_positive, check_record
from course_lib.language import translate
from course_lib.runoff.units import to_runoff_mm_h
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, slider

__all__ = ["basin_area"]


def basin_area(record: pd.DataFrame, area_km2: float) -> Explorer:
    """Rain and runoff as rates and as running totals, with a slider for the basin's area."""
    dt_h = check_record(record, ["rain_mm", "discharge_m3s"])
    area_km2 = check_positive("area_km2", area_km2)
    low_km2 = float(f"{0.3 * area_km2:.1g}")
    hours = style.hours_from_midnight(record.index)
    figure = style.new_figure(3.8)
    rate_axes, total_axes = figure.subplots(1, 2)
    style.draw_rain(rate_axes, hours, record.rain_mm, label=translate("Rain"))
    (rate,) = rate_axes.plot([], [], color=style.BLACK, label=translate("Runoff"))
    rate_axes.set_ylabel(translate("Rain and runoff (mm/h)"))
    total_axes.fill_between(hours, record.rain_mm.cumsum(), color=style.SKY)
    (total,) = total_axes.plot([], [], color=style.BLACK)
    most_mm = max(record.rain_mm.sum(), to_runoff_mm_h(record.discharge_m3s, low_km2).sum() * dt_h)
    total_axes.set(ylabel=translate("Total so far (mm)"), ylim=(0, 1.03 * most_mm))
    for axes in (rate_axes, total_axes):
        axes.margins(x=0)
        style.label_hours(axes, record)
    style.legend_below(figure)

    def update(area_km2: float) -> str:
        runoff_mm_h = to_runoff_mm_h(record.discharge_m3s, area_km2)
        rate.set_data(hours, runoff_mm_h)
        total.set_data(hours, runoff_mm_h.cumsum() * dt_h)
        return translate(
            "Peak runoff {peak:.1f} mm/h     Rain {rain:.0f} mm     Runoff {runoff:.0f} mm",
            peak=runoff_mm_h.max(),
            rain=record.rain_mm.sum(),
            runoff=runoff_mm_h.sum() * dt_h,
        )

    area = slider(translate("Area A (km²)"), area_km2, low_km2, 7 * low_km2, low_km2 / 600)
    return Explorer(figure, {"area_km2": area}, update, [rate, total])
