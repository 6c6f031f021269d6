"""Lognormal probability paper, on which a two-parameter lognormal is a straight line."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy.special import ndtri

from course_lib._base.checks import Array, check_series
from course_lib.language import translate
from course_lib.rainfall.frequency import cunnane
from course_lib.teaching import _style as style

YEARS = 1 / (1 - 1 / (1 + np.exp(-np.linspace(-4.6, 6.9, 60))))  # From 1.01 to 1000.


def height_of(return_period: ArrayLike) -> Array:
    return ndtri(1 - 1 / np.asarray(return_period, dtype=float))


def rule_paper(axes: Axes, xlabel: str, limits: tuple[float, float]) -> None:
    ticks = [1.01, 1.1, 2, 5, 10, 20, 50, 100, 200, 1000]
    axes.set_yticks(height_of(ticks), [f"{years:g}" for years in ticks])
    axes.set(
        xlabel=xlabel,
        ylabel=translate("Return period (years)"),
        xlim=limits,
        ylim=height_of([1.008, 1100]),
    )
    style.log_scale(axes, "x")


def widened(limits: tuple[float, float], values: ArrayLike) -> tuple[float, float]:
    """The limits, moved out by factors of three to hold the values. Zero has no place on them."""
    shown = np.append(values, limits)
    shown = shown[shown > 0]
    down, up = np.ceil(np.log([limits[0] / shown.min(), shown.max() / limits[1]]) / np.log(3))
    return limits[0] / 3**down, limits[1] * 3**up


def plotted(values: ArrayLike) -> tuple[Array, Array]:
    """A sample's points, at Cunnane's positions."""
    values = np.sort(check_series("values", values))
    return values, ndtri(cunnane(len(values)))
