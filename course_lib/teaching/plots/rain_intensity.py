"""Figures of lesson 17. `maxima`, `intensity_curves` and `storm` fit any station."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from course_lib._base.checks import HOUR, check_rain_series
from course_lib._base.labels import check_steps
from course_lib.language import translate
from course_lib.rainfall._parts import formula_as_text, formula_mm_h
from course_lib.rainfall.intensity import Analysis
from course_lib.teaching import _style as style

__all__ = ["cut_by_midnight", "intensity_curves", "maxima", "rational_sketch", "storm"]


def _duration_axis(axes: Axes, table: pd.DataFrame) -> None:
    axes.set_xlabel(style.marked_if_synthetic(translate("Duration t (min)"), table))
    style.log_scale(axes, "xy")
    if table.shape[1] <= 10:
        axes.set_xticks(table.columns)


def maxima(maxima_mm: pd.DataFrame) -> Figure:
    """Annual maxima by duration in minutes, a line a year: as depths, and as intensities."""
    figure = style.new_figure(3.8)
    depth_axes, rate_axes = figure.subplots(1, 2)
    rates_mm_h = maxima_mm * 60 / maxima_mm.columns.to_numpy()
    for axes, table in (depth_axes, maxima_mm), (rate_axes, rates_mm_h):
        years = axes.plot(table.T, ".-", color=style.SKY, linewidth=0.6, markersize=3)
        (median,) = axes.plot(table.median(), "o-", color=style.BLACK, markersize=4)
        _duration_axis(axes, maxima_mm)
        axes.tick_params(axis="x", labelsize=8)
    years[0].set_label(translate("One year's maxima"))
    median.set_label(translate("Median of the years"))
    depth_axes.set_ylabel(translate("Depth R (mm)"))
    rate_axes.set_ylabel(translate("Intensity r (mm/h)"))
    style.legend_below(figure)
    return figure


def intensity_curves(analysis: Analysis) -> Figure:
    """The T-year intensities as points, and their fitted curves, on log-log paper."""
    figure = style.new_figure(4.6)
    axes = figure.subplots()
    table = analysis.intensity_mm_h
    minutes = np.geomspace(table.index[0], table.index[-1], 200)
    for number, (years, curve) in enumerate(reversed(analysis.curves.items())):
        color, marker = style.SERIES[number % 6], "os^DvPX"[number % 7]
        label = translate("{years:g} years: {curve}", years=years, curve=formula_as_text(curve))
        axes.plot(minutes, formula_mm_h(curve, minutes), color=color, linewidth=1.2)
        axes.plot(table[years], marker, color=color, markersize=5, label=label)
    axes.set_ylabel(translate("Intensity r (mm/h)"))
    _duration_axis(axes, analysis.maxima_mm)
    figure.legend(loc="outside right upper")
    return figure


def cut_by_midnight(record: pd.DataFrame) -> Figure:
    """The wettest 24 hours of a record with steps under a day, and the days that share them."""
    rain_mm, dt_h = check_rain_series(record)
    sums_mm = rain_mm.rolling(round(24 / dt_h)).sum()
    end = sums_mm.idxmax()
    midnight = (end - 24 * HOUR).normalize()
    shown_mm = rain_mm[midnight + dt_h * HOUR : midnight + 48 * HOUR]
    hours, end_h = ((shown_mm.index - midnight) / HOUR).to_numpy(), (end - midnight) / HOUR
    figure = style.new_figure(3.2)
    axes = figure.subplots()
    label = translate("The wettest 24 hours: {depth:.0f} mm", depth=sums_mm.max())
    axes.axvspan(end_h - 24, end_h, color=style.ORANGE, alpha=0.2, linewidth=0, label=label)
    style.draw_rain(axes, hours, shown_mm, style.BLUE)
    label = translate(
        "Midnight: {before:.0f} mm on the day before, {after:.0f} mm on the day after",
        before=shown_mm[hours <= 24].sum(),
        after=shown_mm[hours > 24].sum(),
    )
    axes.axvline(24, color=style.BLACK, linestyle="--", linewidth=1, label=label)
    axes.set(xlim=(0, 48), xticks=range(0, 49, 6), ylabel=translate("Intensity r (mm/h)"))
    axes.yaxis.set_inverted(True)
    style.label_hours(axes, record[shown_mm.index[0] :])
    style.legend_below(figure)
    return figure


def rational_sketch() -> Figure:
    """The part of a basin that feeds the outlet, for a short, a critical and a long storm."""
    figure = style.new_figure(3)
    x, y = np.meshgrid(np.linspace(-0.6, 0.6, 241), np.linspace(0, 1, 201))
    turn = np.linspace(0, 2 * np.pi, 200)
    edge = 0.36 * np.sin(turn) * (1 - 0.3 * np.cos(turn)), (1 - np.cos(turn)) / 2
    cases = [
        (0.5, 0.9, translate("t < tc: heavy rain,\nbut from part of the basin")),
        (1, 0.55, translate("t = tc: the heaviest rain\nthat comes from all of it")),
        (1, 0.2, translate("t > tc: lighter rain,\nand no more basin to add")),
    ]
    for axes, (reach, shade, title) in zip(figure.subplots(1, 3), cases, strict=True):
        (basin,) = axes.fill(*edge, fill=False, edgecolor=style.BLACK, zorder=3)
        travel = np.hypot(x, y)
        wet = axes.contourf(x, y, travel, [0, 1.01 * reach], colors=[style.BLUE], alpha=shade)
        lines = axes.contour(x, y, travel, [0.25, 0.5, 0.75], colors=style.BLACK, linewidths=0.5)
        wet.set_clip_path(basin)
        lines.set_clip_path(basin)
        style.arrow(axes, (0, 0), (0, -0.14))
        axes.text(0.05, -0.11, translate("Basin outlet"))
        axes.set(aspect="equal", ylim=(-0.16, 1.03))
        axes.set_title(title, loc="center")
        axes.set_axis_off()
    return figure


def storm(rain_mm: ArrayLike, discharge_m3s: ArrayLike, dt_h: float | None = None) -> Figure:
    """A design storm over its hydrograph, which starts with it and has the same step."""
    rain_mm, dt_h, _ = check_steps("rain_mm", rain_mm, dt_h)
    flow_m3s = check_steps("discharge_m3s", discharge_m3s, dt_h).values
    figure, rain_axes, flow_axes = style.rain_over_flow(4)
    edges_h = dt_h * np.arange(len(rain_mm) + 1)
    rain_axes.stairs(rain_mm / dt_h, edges_h, fill=True, color=style.SKY)
    flow_axes.plot(dt_h * np.arange(1, len(flow_m3s) + 1), flow_m3s)
    flow_axes.set(
        xlabel=translate("Hours from the start of the design storm"),
        ylabel=translate("Discharge Q (m³/s)"),
        ylim=(0, None),
    )
    return figure
