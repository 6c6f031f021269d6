"""Figures of lesson 09."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from course_lib._base.words import distribution_name
from course_lib.language import translate
from course_lib.rainfall.frequency import Distribution
from course_lib.teaching import _style as style
from course_lib.teaching.plots import _paper as paper

__all__ = ["by_year", "exceedance", "probability_paper"]


def by_year(maxima: pd.Series) -> Figure:
    """The annual maxima in order of time."""
    figure = style.new_figure(3)
    axes = figure.subplots()
    axes.bar(maxima.index, maxima, color=style.SKY)
    axes.set(xlabel=translate("Year"), ylabel=translate("Largest daily rain (mm)"))
    return figure


def exceedance(values: ArrayLike, distribution: Distribution, return_period: float = 10) -> Figure:
    """The histogram, a fitted density, and the tail whose area is 1 / `return_period`."""
    figure = style.new_figure(3.2)
    axes = figure.subplots()
    axes.hist(values, 12, density=True, color=style.PALE, label=translate("Observed"))
    rain_mm = np.linspace(0, distribution.quantile(2000), 400)
    density = -np.gradient(1 / distribution.return_period(rain_mm), rain_mm)
    axes.plot(rain_mm, density, color=style.BLACK, label=translate("Fitted"))
    tail = rain_mm >= distribution.quantile(return_period)
    label = translate(
        "Above the {years:g}-year rain: a chance of {chance:.0%}",
        years=return_period,
        chance=1 / return_period,
    )
    axes.fill_between(
        rain_mm[tail], density[tail], color=style.ORANGE, alpha=0.7, label=label, zorder=2
    )
    axes.set(
        xlabel=translate("Largest daily rain (mm)"), ylabel=translate("Probability density (1/mm)")
    )
    style.legend_below(figure)
    return figure


def probability_paper(
    values: ArrayLike,
    distributions: Mapping[str, Distribution],
    *,
    curves_mm: Mapping[str, Mapping[float, float]] | None = None,
) -> Figure:
    """The sample and fitted distributions on lognormal paper.

    `curves_mm` adds named curves, each as the rain by return period.
    """
    figure = style.new_figure(4.6)
    axes = figure.subplots()
    rain_mm, heights = paper.plotted(values)
    axes.plot(rain_mm, heights, "o", color=style.BLACK, markersize=4, label=translate("Observed"))
    for number, (name, distribution) in enumerate(distributions.items()):
        axes.plot(
            distribution.quantile(paper.YEARS),
            paper.height_of(paper.YEARS),
            ("-", "--", "-.")[number % 3],
            label=distribution_name(name),
        )
    for name, curve_mm in (curves_mm or {}).items():
        axes.plot(list(curve_mm.values()), paper.height_of(list(curve_mm)), label=name)
    paper.rule_paper(
        axes,
        translate("Largest daily rain (mm)"),
        (0.8 * rain_mm[rain_mm > 0][0], 2.4 * rain_mm[-1]),
    )
    style.legend_below(figure, 3)
    return figure
