"""Figures of lesson 14."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.dates import AutoDateFormatter, AutoDateLocator
from matplotlib.figure import Figure

from course_lib._base.checks import Array
from course_lib._base.errors import InputError
from course_lib.channel._parts import extended_m3s
from course_lib.channel.rating import Rating
from course_lib.language import translate
from course_lib.teaching import _style as style
from course_lib.teaching._rating import draw_gaugings, label_errors, strips_m3s

__all__ = ["band", "curves", "gauging_sketch", "gaugings", "rated", "section_sketch"]


def gaugings(table: pd.DataFrame) -> Figure:
    """When each gauging was made, if the table says, and its stage against its discharge."""
    figure = style.new_figure(3.4)
    if not isinstance(table.index, pd.DatetimeIndex):
        draw_gaugings(figure.subplots(), table)
        return figure
    time_axes, flow_axes = figure.subplots(1, 2, sharey=True)
    time_axes.plot(table.index, table.stage_m, "o", color=style.BLACK, markersize=4)
    time_axes.set(xlabel=translate("Date of the gauging"), ylabel=translate("Stage H (m)"))
    time_axes.xaxis.set_major_locator(dates := AutoDateLocator(minticks=3, maxticks=7))
    time_axes.xaxis.set_major_formatter(AutoDateFormatter(dates))
    draw_gaugings(flow_axes, table)
    flow_axes.set(ylabel="", xlim=(0, None))
    return figure


def gauging_sketch() -> Figure:
    """A sketch: a synthetic section cut into strips, each with its width, depth and velocity."""
    figure = style.new_figure(2.9)
    axes = figure.subplots()
    across_m = np.array([-6, 0, 10, 30, 50, 70, 80, 86])
    bed_m = np.array([5, 4, 2, 1, 0.2, 2, 4, 5])
    axes.fill_between(across_m, bed_m, -0.5, color=style.PALE)
    axes.fill_between(across_m[1:-1], bed_m[1:-1], 4, color=style.SKY, alpha=0.4)
    edges_m = np.arange(20, 80, 20)
    axes.vlines(edges_m, np.interp(edges_m, across_m, bed_m), 4, color=style.BLUE, linewidth=1)
    axes.plot(np.arange(10, 80, 20), [4] * 4, "v", color=style.RED, markersize=9)
    axes.text(55, 4.35, translate("A float gives the velocity v"), ha="center", color=style.RED)
    for one, other in [((20, 4.5), (40, 4.5)), ((30, 1), (30, 3.8))]:
        style.arrow(axes, one, other)
        style.arrow(axes, other, one)
    axes.text(30, 4.7, translate("Width w"), ha="center")
    axes.text(30.8, 2.4, translate("Depth d"))
    axes.plot([78, 78], [2.6, 5.2], color=style.BLACK, marker="_")
    axes.text(77, 4.9, translate("Stage H (m)"), ha="right")
    axes.set(xlabel=translate("Across a synthetic river (m)"), ylabel=translate("Height (m)"))
    axes.set(xlim=(-6, 86), ylim=(-0.5, 5.5))
    axes.grid(False)
    return figure


def section_sketch() -> Figure:
    """A sketch: a synthetic channel with flood plains, and the bend that they give its √Q line."""
    width_m, bed_m = np.array([120, 50, 120]), np.array([3, 0, 3])
    stages_m = np.linspace(0, 6, 121)
    n = np.array([0.04, 0.03, 0.04])
    roots = np.sqrt([strips_m3s(each_m, width_m, bed_m, n, 1 / 1000) for each_m in stages_m])
    figure = style.new_figure(3.3)
    section_axes, root_axes = figure.subplots(1, 2, sharey=True)
    edges_m, ground_m = np.cumsum([-10, 10, *width_m, 10]), np.array([6.5, *bed_m, 6.5])
    section_axes.stairs(ground_m, edges_m, baseline=-0.5, fill=True, color=style.PALE)
    section_axes.stairs(bed_m, edges_m[1:-1], baseline=5, fill=True, color=style.SKY, alpha=0.4)
    section_axes.text(60, 3.2, translate("Flood plain"), ha="center")
    section_axes.text(175, 1.2, translate("Main channel"))
    section_axes.set(
        xlabel=translate("Across a synthetic river (m)"), ylabel=translate("Stage H (m)")
    )
    section_axes.grid(False)
    root_axes.plot(roots, stages_m, color=style.BLUE, label=translate("Manning's formula"))
    line = np.polyfit(stages_m[stages_m <= 3], roots[stages_m <= 3], 1)
    label = translate("The main channel's line, extended")
    root_axes.plot(np.polyval(line, stages_m), stages_m, "--", color=style.RED, label=label)
    root_axes.set(xlabel=translate("√Q, with Q in m³/s"), ylim=(-0.5, 6.5))
    style.legend_below(figure)
    return figure


def curves(table: pd.DataFrame, named: Mapping[str, Rating]) -> Figure:
    """Gaugings and curves on √Q paper, beside each curve's errors at its own gaugings."""
    figure = style.new_figure(3.8)
    root_axes, error_axes = figure.subplots(1, 2, sharey=True)
    draw_gaugings(root_axes, table, root=True)
    stages_m = np.linspace(table.stage_m.min(), table.stage_m.max(), 200)
    for (name, curve), color, marker in zip(named.items(), style.SERIES, "os^vDP", strict=False):
        root_axes.plot(np.sqrt(extended_m3s(curve, stages_m)), stages_m, color=color, label=name)
        if (own := curve.gaugings) is not None:
            error_axes.plot(own.error_percent, own.stage_m, marker, color=color, markersize=4)
    label_errors(error_axes)
    style.legend_below(figure)
    return figure


def rated(record: pd.DataFrame, discharge_m3s: Array) -> Figure:
    """A flood's recorded stages, beside the discharges that a curve makes of them."""
    figure, hours = style.new_figure(3.2), style.hours_from_midnight(record.index)
    stage_axes, flow_axes = figure.subplots(1, 2, sharex=True)
    stage_axes.plot(hours, record.stage_m, **style.OBSERVED)
    stage_axes.set_ylabel(translate("Stage H (m)"))
    flow_axes.plot(hours, discharge_m3s, color=style.BLUE)
    flow_axes.set(ylabel=translate("Discharge Q (m³/s)"), ylim=(0, None))
    for axes in (stage_axes, flow_axes):
        style.label_hours(axes, record)
    return figure


def band(curve: Rating) -> Figure:
    """A fitted curve with its 90% band, and the same as percentages of the curve."""
    if (table := curve.gaugings) is None:
        raise InputError(translate("A band needs gaugings. Make the curve with rating.fit."))
    stages_m = np.linspace(table.stage_m.min(), table.stage_m.max(), 200)
    flows_m3s, edges_m3s = curve.discharge_m3s(stages_m), np.array(curve.band_m3s(stages_m))
    figure = style.new_figure(3.8)
    flow_axes, share_axes = figure.subplots(1, 2, sharey=True)
    draw_gaugings(flow_axes, table)
    flow_axes.plot(flows_m3s, stages_m, color=style.BLUE, linewidth=1)
    label = translate("90% band for a new gauging")
    flow_axes.fill_betweenx(stages_m, *edges_m3s, color=style.SKY, alpha=0.4, label=label)
    share_axes.fill_betweenx(
        stages_m, *(100 * (edges_m3s / flows_m3s - 1)), color=style.SKY, alpha=0.4
    )
    percent = 100 * (table.discharge_m3s / curve.discharge_m3s(table.stage_m) - 1)
    share_axes.plot(percent, table.stage_m, "o", color=style.BLACK, markersize=4)
    share_axes.axvline(0, color=style.BLUE, linewidth=1)
    share_axes.set_xlabel(translate("Departure from the curve (%)"))
    style.legend_below(figure)
    return figure
