"""Figures of lesson 01."""

from contextlib import suppress

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from course_lib._base.checks import Array, Time, check_record, row_of
from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.runoff.recession import Recession
from course_lib.runoff.separation import Separation, separate
from course_lib.runoff.units import to_runoff_mm_h
from course_lib.teaching import _style as style

__all__ = ["gauge_table", "ratio_against_end", "recession_lines", "separated", "three_paths"]


def gauge_table(record: pd.DataFrame) -> Figure:
    """Rain and discharge in time and, where the record has stage, stage against discharge."""
    check_record(record, ["rain_mm", "discharge_m3s"])
    if "stage_m" in record:
        figure, rain_axes, flow_axes, rating_axes = style.rain_over_flow_beside()
        rating_axes.plot(record.discharge_m3s, record.stage_m, "o", color=style.BLUE, markersize=4)
        rating_axes.set(xlabel=translate("Discharge Q (m³/s)"), ylabel=translate("Stage H (m)"))
    else:
        figure, rain_axes, flow_axes = style.rain_over_flow()
    style.draw_record(rain_axes, flow_axes, record)
    return figure


def three_paths() -> Figure:
    """A sketch: three paths through a hillslope, and the recession that they add up to."""
    figure = style.new_figure(3.6)
    slope_axes, paper_axes = figure.subplots(1, 2)
    x = np.linspace(0, 10, 60)
    ground = 2.4 + 4.6 * (1 + np.cos(np.pi * x / 10)) / 2
    slope_axes.fill_between(x, ground - 1.3, ground, color="#E8D9B5")
    slope_axes.fill_between(x, 0, ground - 1.3, color=style.PALE)
    slope_axes.fill_between([10, 11.6], 0, 2.3, color=style.SKY)
    slope_axes.text(10.8, 2.5, translate("River"), ha="center")
    slope_axes.text(0.2, 6.2, translate("Soil"))
    slope_axes.text(0.2, 0.3, translate("Rock"))
    for left in (1, 2.5, 4):
        style.arrow(slope_axes, (left, 8.8), (left, 7.6), style.SKY)
    slope_axes.text(4.4, 8.1, translate("Rain"))
    slope_axes.set(xlim=(0, 11.6), ylim=(0, 9), title=translate("Three ways to the river"))
    slope_axes.axis("off")

    hours = np.linspace(0, 60, 200)
    paths = [
        (translate("Surface flow"), style.RED, ground + 0.3, 8 * np.exp(-hours / 3)),
        (translate("Interflow"), style.GREEN, ground - 0.65, 2 * np.exp(-hours / 10)),
        (translate("Groundwater"), style.BLUE, 0.45 * ground - 0.3, 0.3 * np.exp(-hours / 120)),
    ]
    for name, color, height, flow_mm_h in paths:
        slope_axes.plot(x[14:56], height[14:56], color=color)
        style.arrow(slope_axes, (x[55], height[55]), (x[58], height[58]), color)
        paper_axes.plot(hours, flow_mm_h, "--", color=color, label=name)
    total_mm_h = sum(path[-1] for path in paths)
    paper_axes.plot(hours, total_mm_h, color=style.BLACK, label=translate("Their sum: the river"))
    paper_axes.set(
        xlim=(0, 60),
        ylim=(0.1, 12),
        xlabel=translate("Hours after the peak"),
        ylabel=translate("Runoff q (mm/h)"),
        title=translate("Each drains at its own pace (synthetic)"),
    )
    style.log_scale(paper_axes)
    style.legend_below(figure)
    return figure


def recession_lines(record: pd.DataFrame, area_km2: float, *recessions: Recession) -> Figure:
    """The hydrograph on semi-log paper, one panel for each set of fitted lines."""
    check_record(record, ["discharge_m3s"])
    figure = style.new_figure(3.9)
    panels = figure.subplots(1, max(len(recessions), 1), sharey=True, squeeze=False)[0]
    hours = pd.Series(style.hours_from_midnight(record.index), record.index)
    for axes in panels:
        axes.plot(hours, to_runoff_mm_h(record.discharge_m3s, area_km2), **style.OBSERVED)
        style.log_scale(axes)
        style.label_hours(axes, record)
    panels[0].set_ylabel(translate("Runoff q (mm/h)"))
    for axes, recession in zip(panels, recessions, strict=False):
        lines_mm_h = to_runoff_mm_h(recession.discharge_m3s, area_km2)
        edges = [lines_mm_h.index[0], *recession.breaks, lines_mm_h.index[-1]]
        for number, constant_h in enumerate(recession.time_constants_h):
            line = lines_mm_h.loc[edges[number] : edges[number + 1]]
            color = (
                style.BLUE if number == len(recession.breaks) else (style.RED, style.GREEN)[number]
            )
            label = f"T = {constant_h:.1f} h"
            axes.plot(hours[line.index], line, color=color, linewidth=4, alpha=0.6, label=label)
        for time in recession.breaks:
            axes.annotate(
                translate("hour {hour:.4g}", hour=hours[time]),
                (hours[time], lines_mm_h[time]),
                (-18, -34),
                textcoords="offset points",
                ha="center",
                arrowprops={"arrowstyle": "-", "color": style.GREY},
            )
        axes.set_title(translate("{count} lines", count=len(recession.time_constants_h)))
        axes.legend(loc="upper right")
    return figure


def separated(
    record: pd.DataFrame,
    separation: Separation,
    effective_rain_mm: Array | None = None,
    direct_runoff_mm_h: Array | None = None,
) -> Figure:
    """The rain split into losses and effective rain, the flow into baseflow and direct runoff.

    The reader's own series, from the start to the end, are drawn in place of the separation's.
    """
    figure, rain_axes, flow_axes = style.rain_over_flow(4.8)
    table = separation.table
    if effective_rain_mm is not None:
        table = table.assign(effective_rain_mm=effective_rain_mm)
    if direct_runoff_mm_h is not None:
        table = table.assign(baseflow_mm_h=table.runoff_mm_h - direct_runoff_mm_h)
    hours = style.hours_from_midnight(record.index)
    inside = record.index.isin(table.index)
    initial_mm = record.rain_mm.where(record.index <= separation.start, 0)
    style.draw_rain(rain_axes, hours, record.rain_mm, style.SKY, translate("Rain that is lost"))
    style.draw_rain(rain_axes, hours, initial_mm, style.PINK, translate("Initial loss"))
    style.draw_rain(
        rain_axes, hours[inside], table.effective_rain_mm, style.BLUE, translate("Effective rain")
    )
    flow_axes.fill_between(
        hours[inside],
        table.baseflow_mm_h,
        table.runoff_mm_h,
        color=style.ORANGE,
        alpha=0.45,
        label=translate("Direct runoff"),
    )
    flow_axes.fill_between(
        hours[inside], table.baseflow_mm_h, color=style.GREY, alpha=0.5, label=translate("Baseflow")
    )
    flow_axes.plot(
        hours, to_runoff_mm_h(record.discharge_m3s, separation.area_km2), **style.OBSERVED
    )
    flow_axes.set(ylabel=translate("Runoff q (mm/h)"), ylim=(0, None))
    style.label_hours(flow_axes, record)
    style.legend_below(figure, 5)
    return figure


def ratio_against_end(
    record: pd.DataFrame, area_km2: float, start: Time, marks: dict[str, Time]
) -> Figure:
    """The runoff ratio for every end point on the lower recession, with `marks` named on it."""
    proposed = separate(record, area_km2, start)
    hours = style.hours_from_midnight(record.index)
    discharge_m3s = record.discharge_m3s
    peak = proposed.table.discharge_m3s.idxmax()
    ratios = np.full(len(record), np.nan)
    for row in np.flatnonzero((record.index > peak) & (discharge_m3s < discharge_m3s[peak] / 2)):
        with suppress(InputError):  # An end that cannot be used leaves a hole in the curve.
            ratios[row] = separate(record, area_km2, start, record.index[row]).runoff_ratio
    figure = style.new_figure(3.6)
    axes = figure.subplots()
    axes.plot(hours, ratios, color=style.BLACK)
    for number, (name, end) in enumerate(marks.items()):
        row = row_of(name, end, record.index)
        ratio = separate(record, area_km2, start, end).runoff_ratio
        label = f"{name}: f = {ratio:.3f}"
        axes.plot(hours[row], ratio, "osD^"[number % 4], markersize=9, label=label)
    axes.set(
        xlabel=translate("End point, in hours from 0:00 on {day:%Y-%m-%d}", day=record.index[0]),
        ylabel=translate("Runoff ratio f"),
    )
    if marks:
        axes.legend(loc="lower right")
    return figure
