"""The explorer of lesson 09."""

from contextlib import suppress
from functools import cache

import numpy as np
from matplotlib.collections import LineCollection

from course_lib._base.errors import InputError
from course_lib._base.words import distribution_name
from course_lib.language import translate
from course_lib.rainfall.frequency import DISTRIBUTIONS, Distribution, fit
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, choice_slider, dropdown
from course_lib.teaching.plots import _paper as paper

__all__ = ["record_length"]

_RECORDS = 40


def record_length(
    truth: Distribution, return_period: float = 100, *, length: int = 30, name: str = "ln3"
) -> Explorer:
    """Forty synthetic records drawn from `truth`, and the curve that each would have given.

    It opens with records of `length` years, fitted by the distribution `name`.
    """
    lengths = sorted({10, 15, 20, 30, 50, 80, 130, 200, 500, length})
    records_mm = truth.sample(_RECORDS * lengths[-1], seed=0).clip(0).reshape(_RECORDS, -1)
    years = np.append(paper.YEARS[::3], [1000, return_period])
    figure = style.new_figure(4.4)
    axes = figure.subplots()
    fits = LineCollection(
        [], colors=style.SKY, linewidths=0.8, label=translate("Fits to 40 synthetic records")
    )
    axes.add_collection(fits)
    (true,) = axes.plot(
        truth.quantile(years[:-1]),
        paper.height_of(years[:-1]),
        color=style.BLACK,
        label=translate("The truth"),
    )
    label = translate("Their {years:g}-year rain", years=return_period)
    (found,) = axes.plot([], [], "|", color=style.RED, markersize=12, label=label)
    limits = float(truth.quantile(2)) / 3, 2 * float(truth.quantile(1000))
    paper.rule_paper(axes, translate("Largest daily rain (mm)"), limits)
    style.legend_below(figure)

    @cache
    def fitted_curves(length: int, name: str) -> list[np.ndarray]:
        curves = []
        for record_mm in records_mm[:, :length]:
            with suppress(InputError):  # Counted in the line of text.
                curves.append(fit(record_mm, name).quantile(years))
        return curves

    def update(length: int, name: str) -> str:
        curves = fitted_curves(length, name)
        fits.set_segments(
            [np.column_stack([curve[:-1], paper.height_of(years[:-1])]) for curve in curves]
        )
        estimates_mm = np.array([curve[-1] for curve in curves])
        found.set_data(estimates_mm, np.full(len(curves), paper.height_of(return_period)))
        axes.set_xlim(paper.widened(limits, estimates_mm))
        low, high = np.percentile(estimates_mm, [5, 95]) if curves else (0, 0)
        return translate(
            "True {years:g}-year rain {true:.0f} mm     90% of the fits give {low:.0f} to "
            "{high:.0f} mm     Failed fits {failed}",
            years=return_period,
            true=truth.quantile(return_period),
            low=low,
            high=high,
            failed=_RECORDS - len(curves),
        )

    controls = {
        "length": choice_slider(translate("Years of record"), {str(n): n for n in lengths}, length),
        "name": dropdown(
            translate("Distribution"),
            {distribution_name(each): each for each in DISTRIBUTIONS},
            name,
        ),
    }
    return Explorer(figure, controls, update, [fits, true, found])
