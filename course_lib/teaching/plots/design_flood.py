"""Figures of lesson 11."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from course_lib.design_flood import Study, flood_quantile
from course_lib.language import translate
from course_lib.teaching import _style as style
from course_lib.teaching.plots import _paper as paper

__all__ = ["cover_ratio", "flood_paper", "intensities", "peaks_of_one_rain", "three_storms"]


def three_storms(study: Study, total_mm: float) -> Figure:
    """Three synthetic storms with one total, and their floods."""
    storms_mm = study.cascade.disaggregate([total_mm] * 3, seed=1)
    dt_h = study.cascade.duration_h / storms_mm.shape[1]
    figure = style.new_figure(3.8)
    panels = figure.subplots(2, 3, height_ratios=[1, 2], sharey="row")
    # A slow basin peaks long after the rain, and the panel must reach that far.
    slowest = study.runoff_model.simulate(np.pad(storms_mm[0], (0, 4 * len(storms_mm[0]))), dt_h)
    steps = max(len(storms_mm[0]), int(slowest.discharge_m3s.argmax())) * 4 // 3
    for storm_mm, (rain_axes, flow_axes) in zip(storms_mm, panels.T, strict=True):
        rain_mm = np.pad(storm_mm, (0, steps - len(storm_mm)))
        hours = dt_h * np.arange(1, len(rain_mm) + 1)
        style.hang_rain(rain_axes, flow_axes)
        style.draw_rain(rain_axes, hours, rain_mm)
        discharge_m3s = study.runoff_model.simulate(rain_mm, dt_h).discharge_m3s
        flow_axes.plot(hours, discharge_m3s, color=style.BLACK)
        flow_axes.set_xlabel(translate("Hours"))
        rain_axes.set(title=translate("Synthetic, {total:g} mm", total=total_mm), ylabel="")
    panels[0, 0].set_ylabel(translate("Rain\n(mm/h)"))
    panels[1, 0].set_ylabel(translate("Discharge Q (m³/s)"))
    return figure


def flood_paper(
    peaks_m3s: Mapping[str, ArrayLike],
    observed_m3s: ArrayLike = (),
    *,
    repeats_m3s: pd.DataFrame | None = None,
    synthetic: bool = False,
) -> Figure:
    """Named sets of simulated annual peaks on lognormal paper, with any observed ones.

    `repeats_m3s`, with a row a short record and a column a return period, adds the band that holds
    90% of their floods. `synthetic` says that the observed peaks are made up.
    """
    figure = style.new_figure(4.8)
    axes = figure.subplots()
    for number, (name, peaks) in enumerate(peaks_m3s.items()):
        years = paper.YEARS[(np.size(peaks) > paper.YEARS) & (1 + 1 / np.size(peaks) < paper.YEARS)]
        axes.plot(
            flood_quantile(peaks, years),
            paper.height_of(years),
            ("-", "--", "-.")[number % 3],
            label=name,
        )
    if repeats_m3s is not None:
        low_m3s, high_m3s = repeats_m3s.sort_index(axis=1).quantile([0.05, 0.95]).to_numpy()
        heights = paper.height_of(np.sort(repeats_m3s.columns))
        label = translate("90% of the fits to short records")
        axes.fill_betweenx(
            heights, low_m3s, high_m3s, color=style.RED, alpha=0.15, lw=0, label=label
        )
    if np.size(observed_m3s):
        axes.plot(
            *paper.plotted(observed_m3s),
            "o",
            color=style.BLACK,
            markersize=4,
            label=translate("Synthetic record") if synthetic else translate("Observed"),
        )
    paper.rule_paper(
        axes,
        translate("Annual peak from synthetic storms (m³/s)"),
        (max(axes.dataLim.x0, axes.dataLim.x1 / 10_000), 1.2 * axes.dataLim.x1),
    )
    style.legend_below(figure, 7)
    return figure


def peaks_of_one_rain(peaks_m3s: ArrayLike, marks: Mapping[str, float]) -> Figure:
    """The histogram of the peaks that one daily rain can give, with named discharges marked."""
    figure = style.new_figure(3.4)
    axes = figure.subplots()
    counts, edges = np.histogram(
        peaks_m3s, np.linspace(0, np.percentile(np.asarray(peaks_m3s), 99.5), 70)
    )
    axes.stairs(100 * counts / np.size(peaks_m3s), edges, fill=True, color=style.SKY)
    for number, (name, peak_m3s) in enumerate(marks.items()):
        axes.axvline(
            peak_m3s,
            color=(style.BLACK, style.RED, style.GREEN)[number % 3],
            linestyle=("-", "--", ":")[number % 3],
            label=name,
        )
    axes.set(
        xlabel=translate("Peak from synthetic storms (m³/s)"),
        ylabel=translate("Share of the storms (%)"),
    )
    if marks:
        style.legend_below(figure)
    return figure


def cover_ratio(tables: Mapping[str, pd.DataFrame], repeats: pd.DataFrame | None = None) -> Figure:
    """Named results of `cover_ratios`, with bars of one standard deviation.

    `repeats`, from `repeat_cover_ratios`, adds the band that holds 90% of them.
    """
    figure = style.new_figure(3.8)
    axes = figure.subplots()
    if repeats is not None:
        low, high = repeats.sort_index(axis=1).quantile([0.05, 0.95]).to_numpy()
        label = translate("90% of studies with random daily rains")
        axes.fill_between(
            np.sort(repeats.columns), low, high, color=style.RED, alpha=0.15, lw=0, label=label
        )
    for number, (name, table) in enumerate(tables.items()):
        axes.errorbar(
            table.index,
            table.cover_ratio,
            table.deviation,
            fmt=("o-", "s--")[number % 2],
            capsize=3,
            label=name,
        )
    axes.axhline(0.6, color=style.GREY, linestyle=":", label=translate("The source: about 0.6"))
    axes.set(
        xlabel=translate("Return period (years)"),
        ylabel=translate("Cover ratio"),
        ylim=(min(0.4, axes.dataLim.y0 - 0.02), max(0.85, axes.dataLim.y1 + 0.02)),
    )
    style.log_scale(axes, "x")
    style.legend_below(figure, 2)
    return figure


def intensities(table: pd.DataFrame) -> Figure:
    """The result of `Cascade.compare_intensities`: observed and synthetic bursts by duration."""
    table = table.sort_index()
    figure = style.new_figure(3.4)
    axes = figure.subplots()
    axes.plot(table.observed_mm_h, "o-", color=style.BLACK, label=translate("Observed"), zorder=3)
    axes.plot(
        table.synthetic_mm_h, "s--", color=style.BLUE, label=translate("Synthetic, same totals")
    )
    label = translate("90% of the synthetic sets")
    axes.fill_between(
        table.index, table.low_mm_h, table.high_mm_h, color=style.SKY, alpha=0.3, lw=0, label=label
    )
    axes.set(
        xlabel=translate("Duration of the burst (h)"),
        ylabel=translate("Heaviest burst of a wet day (mm/h)"),
        ylim=(0, None),
    )
    style.log_scale(axes, "x")
    axes.set_xticks(table.index, [f"{hours:.3g}" for hours in table.index])
    style.legend_below(figure)
    return figure
