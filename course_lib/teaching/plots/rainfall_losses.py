"""Figures of lesson 13."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import scipy  # It loads `stats`, which takes half a second, only when that is used.
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.teaching import _style as style

__all__ = ["flood_totals", "hydrographs", "loss_bands", "parts_of_the_loss", "what_moved_the_peak"]


def flood_totals(totals: pd.DataFrame) -> Figure:
    """Each flood's loss against its rain and against its duration, on log-log paper."""
    figure = style.new_figure(3.4)
    panels = figure.subplots(1, 2, sharey=True)
    for axes, column, label in zip(
        panels,
        ["rain_mm", "hours"],
        [translate("Rain R (mm)"), translate("Duration T (h)")],
        strict=True,
    ):
        axes.plot(totals[column], totals.loss_mm, "o", color=style.BLUE)
        axes.set_xlabel(style.marked_if_synthetic(label, totals))
        style.log_scale(axes, "xy")
    panels[0].set_ylabel(translate("Loss (mm)"))
    return figure


def parts_of_the_loss() -> Figure:
    """A sketch: three synthetic, independent normal losses, and their sum."""
    parts = {
        translate("Held on leaves"): (2, 0.5),
        translate("Held in hollows"): (4, 1),
        translate("Soaking in"): (9, 1.5),
    }
    figure = style.new_figure(2.9)
    axes = figure.subplots()
    loss_mm = np.linspace(0, 22, 400)
    for name, (mean_mm, deviation_mm) in parts.items():
        axes.plot(
            loss_mm,
            scipy.stats.norm.pdf(loss_mm, mean_mm, deviation_mm),
            "--",
            label=f"{name}: {mean_mm} ± {deviation_mm}",
        )
    means_mm, deviations_mm = np.transpose(list(parts.values()))
    mean, deviation = means_mm.sum(), np.linalg.norm(deviations_mm)
    label = translate("Their sum: {mean:g} ± {deviation:.1f}", mean=mean, deviation=deviation)
    axes.plot(
        loss_mm, scipy.stats.norm.pdf(loss_mm, mean, deviation), color=style.BLACK, label=label
    )
    axes.set(
        xlabel=translate("Synthetic loss in one step (mm)"),
        ylabel=translate("Probability density (1/mm)"),
    )
    style.legend_below(figure)
    return figure


def loss_bands(dt_h: float, losses_mm: Mapping[str, Array]) -> Figure:
    """For each named set of random losses (draws × steps), the middle 90% of their
    running totals.
    """
    figure = style.new_figure(3.3)
    panels = figure.subplots(1, len(losses_mm), sharey=True, squeeze=False)[0]
    for axes, (name, draws_mm) in zip(panels, losses_mm.items(), strict=True):
        hours = dt_h * np.arange(1, draws_mm.shape[1] + 1)
        low, middle, high = np.percentile(draws_mm.cumsum(axis=1), [5, 50, 95], axis=0)
        axes.fill_between(hours, low, high, color=style.ORANGE, alpha=0.45)
        axes.plot(hours, middle, color=style.BLACK, linewidth=1)
        axes.set(title=f"{name}\n{low[-1]:.0f}–{high[-1]:.0f} mm", xlabel=translate("Hours"))
    panels[0].set_ylabel(translate("Loss so far (mm)"))
    return figure


def hydrographs(observed: pd.Series, named: Mapping[str, ArrayLike], band: Array) -> Figure:
    """Named hydrographs over the observed direct runoff, and the middle 90% of those in `band`."""
    figure = style.new_figure(4.2)
    axes = figure.subplots()
    hours = style.hours_from_midnight(observed.index)
    axes.plot(hours, observed, label=translate("Observed"), **style.OBSERVED)
    for number, (name, runoff_mm_h) in enumerate(named.items()):
        axes.plot(hours, runoff_mm_h, ("-", "--", "-.")[number % 3], label=name)
    low, high = np.percentile(band, [5, 95], axis=0)
    axes.fill_between(
        hours, low, high, color=style.GREEN, alpha=0.2, label=translate("The law's 90% band")
    )
    axes.set_ylabel(translate("Direct runoff q (mm/h)"))
    style.label_hours(axes, observed.to_frame())
    style.legend_below(figure, 5)
    return figure


def what_moved_the_peak(base: float, peaks: Mapping[str, ArrayLike]) -> Figure:
    """For each named choice, its peaks as changes from `base`, on a bar that reaches to zero."""
    figure = style.new_figure(0.9 + 0.45 * len(peaks))
    axes = figure.subplots()
    axes.use_sticky_edges = False
    changes = {name: 100 * (np.append(values, base) / base - 1) for name, values in peaks.items()}
    for name, change in sorted(changes.items(), key=lambda item: np.ptp(item[1])):
        axes.barh(name, np.ptp(change), left=change.min(), height=0.6, color=style.SKY)
        axes.plot(change[:-1], [name] * (len(change) - 1), "o", color=style.BLUE)
        for end, side in ((change.min(), -1), (change.max(), 1)):
            if end:
                axes.annotate(
                    f"{end:+.0f}%".replace("-", "−"),
                    (end, name),
                    (7 * side, 0),
                    textcoords="offset points",
                    ha="left" if side > 0 else "right",
                    va="center",
                )
    axes.margins(x=0.12)
    axes.axvline(0, color=style.BLACK)
    axes.set_xlabel(translate("Change of the peak (%)"))
    return figure
