"""The figures, one module a lesson. Each function returns a matplotlib Figure."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from course_lib.teaching import _style as style

__all__ = ["curves"]


def curves(
    named: Mapping[str, pd.Series],
    xlabel: str,
    ylabel: str,
    log: str = "",
    marks: Mapping[str, float] | None = None,
) -> Figure:
    """Each Series against its index. `log` names the logarithmic axes; `marks` are
    upright lines.
    """
    figure = style.new_figure(3.8)
    axes = figure.subplots()
    for number, (name, series) in enumerate(named.items()):
        marker = "os^Dv"[number % 5] if len(series) <= 30 else ""
        axes.plot(series, ("-", "--", "-.")[number % 3], marker=marker, markersize=5, label=name)
    for number, (name, x) in enumerate((marks or {}).items()):
        axes.axvline(
            x, color=style.BLACK, linestyle=(":", "--")[number % 2], linewidth=1, label=name
        )
    axes.set(xlabel=xlabel, ylabel=ylabel)
    style.log_scale(axes, log)
    style.legend_below(figure)
    return figure
