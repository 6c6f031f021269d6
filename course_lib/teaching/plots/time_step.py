"""Figures of lesson 08."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from course_lib.language import translate
from course_lib.rainfall.steps import step_average
from course_lib.runoff.response import SmallBasin
from course_lib.teaching import _style as style

__all__ = ["coarse_rain", "gain_and_rain", "open_book", "peak_lost"]


def coarse_rain(rain_mm: ArrayLike, dt_h: float, steps_h: list[float]) -> Figure:
    """One storm as gauges with longer steps would record it."""
    figure = style.new_figure(2.6)
    hours = dt_h * np.arange(1, np.size(rain_mm) + 1)
    panels = figure.subplots(1, len(steps_h), sharey=True, squeeze=False)[0]
    for axes, step_h in zip(panels, steps_h, strict=True):
        style.draw_rain(axes, hours, step_average(rain_mm, dt_h, step_h))
        title = translate("Step {hours:g} h", hours=step_h)
        if step_h < 1:
            title = translate("Step {minutes:.3g} min", minutes=60 * step_h)
        axes.set(title=title, xlabel=translate("Hours"))
    panels[0].invert_yaxis()
    panels[0].set_ylabel(translate("Rain (mm/h)"))
    return figure


def open_book() -> Figure:
    """A sketch of the source's basin: two slopes and a channel."""
    figure = style.new_figure(2.6)
    axes = figure.subplots()
    for side in (-1, 1):
        axes.fill(
            [0, 4 * side, 4 * side + 2, 2], [0, 1, 3.2, 2.2], color="#E8D9B5", edgecolor=style.GREY
        )
        for along in (0.25, 0.5, 0.75):
            start = np.array([2 * along, 2.2 * along])
            style.arrow(
                axes,
                tuple(start + 0.8 * np.array([4 * side, 1])),
                tuple(start + 0.15 * np.array([4 * side, 1])),
                style.GREEN,
            )
    axes.plot([2, 0], [2.2, 0], color=style.BLUE, linewidth=4)
    style.arrow(axes, (0, 0), (-0.5, -0.55), style.BLUE)
    axes.text(-4, 0.2, translate("Slope, length 1"), color=style.GREEN)
    axes.text(0.3, -0.35, translate("Channel, length Y"), color=style.BLUE)
    axes.set(xlim=(-7, 9), ylim=(-0.7, 3.4))
    axes.axis("off")
    return figure


def gain_and_rain(
    basins: Mapping[str, SmallBasin], spectra: Mapping[str, pd.Series], limit: float = 0.05
) -> Figure:
    """Each basin's gain beside the rain's spectra, with a mark where each first falls to
    `limit`.
    """
    figure = style.new_figure(3.9)
    panels = figure.subplots(1, len(basins), sharey=True, squeeze=False)[0]
    frequency = np.geomspace(0.01, 30, 600)
    for axes, (name, basin) in zip(panels, basins.items(), strict=True):
        first = axes is panels[0]
        axes.plot(
            frequency,
            basin.gain(frequency),
            color=style.BLACK,
            label=translate("The basin's gain") if first else None,
        )
        axes.plot(30 / basin.step_minutes(limit), limit, "o", color=style.BLACK, markersize=8)
        for color, (label, spectrum) in zip(
            (style.SKY, style.RED, style.GREEN), spectra.items(), strict=False
        ):
            axes.plot(spectrum, color=color, linewidth=1.2, label=label if first else None)
            if spectrum.min() <= limit:
                axes.plot(
                    (spectrum <= limit).idxmax(),
                    limit,
                    "s",
                    color=color,
                    markersize=8,
                    markeredgecolor=style.BLACK,
                )
        axes.axhline(limit, color=style.GREY, linestyle=":")
        axes.set(
            xlim=(0.01, 30),
            ylim=(0.01, 1.3),
            title=name,
            xlabel=translate("Frequency (cycles an hour)"),
        )
        style.log_scale(axes, "xy")
    panels[0].set_ylabel(translate("Gain, or relative amplitude"))
    style.legend_below(figure)
    return figure


def peak_lost(
    rain_mm: ArrayLike, dt_h: float, tables: Mapping[str, pd.DataFrame], title: str = ""
) -> Figure:
    """A storm under its `title`, and what `response.peak_by_step` found for each named model."""
    figure = style.new_figure(4)
    rain_axes, axes = figure.subplots(1, 2, width_ratios=[2, 3])
    style.draw_rain(rain_axes, dt_h * np.arange(1, np.size(rain_mm) + 1), rain_mm)
    rain_axes.invert_yaxis()
    rain_axes.set(title=title, xlabel=translate("Hours"), ylabel=translate("Rain (mm/h)"))
    for number, (name, table) in enumerate(tables.items()):
        minutes, color = 60 * table.index, style.SERIES[number % 6]
        look: dict[str, Any] = {"color": color, "marker": "os^Dv"[number % 5], "markersize": 5}
        axes.plot(minutes, table.worst_lost_percent, label=name, **look)
        axes.plot(minutes, table.mean_lost_percent, ":", markerfacecolor="white", **look)
    axes.set(
        title=translate("Solid: the worst clock. Dotted: the mean"),
        xlabel=translate("Step of the rain (min)"),
        ylabel=translate("Peak lost (%)"),
        xticks=np.unique([60 * step_h for table in tables.values() for step_h in table.index]),
    )
    style.legend_below(figure)
    return figure
