"""Figures of lesson 10."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from course_lib._base.checks import Array, check_rain_series
from course_lib.language import translate
from course_lib.rainfall.cascade import Cascade
from course_lib.teaching import _style as style

__all__ = ["by_time_scale", "generator", "histograms", "synthetic_days", "wettest_days"]


def wettest_days(rain_mm: pd.Series) -> Figure:
    """The four wettest days of a record."""
    rain_mm, dt_h = check_rain_series(rain_mm)
    days = rain_mm.groupby((rain_mm.index - pd.Timedelta(seconds=1)).normalize())
    figure = style.new_figure(2.7)
    panels = figure.subplots(1, 4, sharey=True)
    for axes, (day, total_mm) in zip(panels, days.sum().nlargest(4).items(), strict=False):
        depths_mm = days.get_group(day)
        style.draw_rain(axes, dt_h * np.arange(1, len(depths_mm) + 1), depths_mm)
        axes.set(
            title=f"{day:%Y-%m-%d}: {total_mm:.0f} mm",
            xlabel=translate("Hours"),
            xticks=range(0, 25, 6),
        )
    panels[0].invert_yaxis()
    panels[0].set_ylabel(translate("Rain (mm/h)"))
    return figure


def synthetic_days(storms_mm_h: Sequence[Array]) -> Figure:
    """A panel for each storm, which is a day's intensities in equal steps."""
    figure = style.new_figure(2.7)
    panels = figure.subplots(1, len(storms_mm_h), sharey=True, squeeze=False)[0]
    for axes, rain_mm_h in zip(panels, storms_mm_h, strict=True):
        axes.stairs(rain_mm_h, np.linspace(0, 24, len(rain_mm_h) + 1), fill=True, color=style.BLUE)
        axes.set(
            title=translate("Synthetic, {total:g} mm", total=24 * np.mean(rain_mm_h)),
            xlabel=translate("Hours"),
            xticks=range(0, 25, 6),
        )
    panels[0].invert_yaxis()
    panels[0].set_ylabel(translate("Rain (mm/h)"))
    return figure


def generator(cascade: Cascade, uniform: float = 0.7) -> Figure:
    """The distribution of the first level's weight, and how one uniform number picks from it."""
    figure = style.new_figure(3.3)
    share_axes, inverse_axes = figure.subplots(1, 2)
    chances = (np.arange(20_000) + 0.5) / 20_000
    weights = cascade.weight(chances)
    counts = np.histogram(weights[(weights > 0) & (weights < 1)], np.linspace(0, 1, 11))[0]
    _draw_classes(
        share_axes, np.array([np.sum(weights == 0), *counts, np.sum(weights == 1)]) / len(weights)
    )
    share_axes.set_ylabel(translate("Share of the splits"))
    inverse_axes.plot(weights, chances, color=style.BLACK)
    picked = float(cascade.weight(uniform))
    style.arrow(inverse_axes, (0, uniform), (picked, uniform), style.RED)
    style.arrow(inverse_axes, (picked, uniform), (picked, 0), style.RED)
    inverse_axes.set(
        ylim=(0, 1),
        xlabel=translate("Weight x"),
        ylabel=translate("F(x), and the uniform number y"),
    )
    return figure


def _draw_classes(axes: Axes, shares: np.ndarray) -> None:
    axes.bar(np.arange(0.05, 1, 0.1), shares[1:11], 0.095, color=style.SKY)
    axes.bar([-0.03, 1.03], shares[[0, 11]], 0.04, color=style.ORANGE)
    axes.set_xlabel(translate("Weight x"))


def histograms(table: pd.DataFrame) -> Figure:
    """The first four rows of `weight_histogram`."""
    figure = style.new_figure(2.7)
    panels = figure.subplots(1, 4, sharey=True)
    for axes, (minutes, shares) in zip(panels, table.iterrows(), strict=False):
        _draw_classes(axes, shares.to_numpy())
        axes.set_title(translate("Pairs of {minutes:g} min", minutes=minutes))
    panels[0].set_ylabel(translate("Share of the splits"))
    return figure


def by_time_scale(estimates: Mapping[str, pd.DataFrame]) -> Figure:
    """Named results of `estimate`: p and α against the length of the parent interval."""
    figure = style.new_figure(3.6)
    for axes, column, label in zip(figure.subplots(1, 2), ["p", "alpha"], ["p", "α"], strict=True):
        for number, (name, table) in enumerate(estimates.items()):
            axes.plot(
                table.index / 60,
                table[column],
                ("o-", "s--", "^-.")[number % 3],
                label=name if column == "p" else None,
            )
        axes.set(
            xlabel=translate("Parent interval (h)"),
            ylabel=label,
            ylim=(0, 1.15 * axes.get_ylim()[1]),
        )
        style.log_scale(axes, "x")
    style.legend_below(figure)
    return figure
