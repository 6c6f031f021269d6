"""Figures of lesson 02."""

import numpy as np
from matplotlib.figure import Figure

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.runoff.separation import Separation
from course_lib.runoff.storage import storage_loop
from course_lib.teaching import _style as style
from course_lib.teaching.plots import _loops as loops

__all__ = ["in_and_out", "log_log", "loop", "tank"]


def in_and_out(flood: Separation) -> Figure:
    """Effective rain and direct runoff on one scale, and their running totals."""
    storage_mm = storage_loop(flood).to_numpy()
    table = flood.table
    hours = style.hours_from_midnight(table.index)
    figure = style.new_figure()
    rate_axes, total_axes = figure.subplots(1, 2)
    style.draw_rain(
        rate_axes, hours, table.effective_rain_mm, style.BLUE, translate("In: effective rain")
    )
    loops.draw_direct_runoff(rate_axes, flood, translate("Out: direct runoff"))
    rate_axes.set_ylabel(translate("Rain and runoff (mm/h)"))
    total_in_mm = table.effective_rain_mm.cumsum().to_numpy()
    total_axes.fill_between(
        hours,
        total_in_mm - storage_mm,
        total_in_mm,
        color=style.ORANGE,
        alpha=0.35,
        label=translate("Still in the basin"),
    )
    total_axes.plot(hours, total_in_mm, color=style.BLUE)
    total_axes.plot(hours, total_in_mm - storage_mm, **style.OBSERVED)
    total_axes.set_ylabel(translate("Total so far (mm)"))
    style.label_hours(total_axes, table)
    style.legend_below(figure)
    return figure


def tank() -> Figure:
    """A sketch: the basin as a tank, and one step of its bookkeeping."""
    figure = style.new_figure(3)
    tank_axes, step_axes = figure.subplots(1, 2)
    tank_axes.fill_between([2, 6], 1, 4, color=style.ORANGE, alpha=0.35)
    tank_axes.plot([2, 2, 7, np.nan, 7, 6, 6], [6, 1, 1, np.nan, 1.6, 1.6, 6], color=style.BLACK)
    style.arrow(tank_axes, (4, 7.6), (4, 5), style.BLUE)
    style.arrow(tank_axes, (6.4, 1.3), (8.6, 1.3))
    tank_axes.text(4.3, 6.9, translate("Effective rain r (mm/h)"), color=style.BLUE)
    tank_axes.text(4, 2.5, translate("Storage s (mm)"), ha="center")
    tank_axes.text(6.5, 2, translate("Direct runoff q (mm/h)"))
    tank_axes.set(xlim=(1, 12), ylim=(0, 8), title=translate("The basin as a tank"))
    tank_axes.axis("off")

    step_axes.fill_between([1, 2], [2, 3], 6, color=style.ORANGE, alpha=0.35)
    step_axes.fill_between([1, 2], [2, 3], color=style.PALE)
    step_axes.plot([1, 2], [6, 6], color=style.BLUE, linewidth=3)
    step_axes.plot([1, 2], [2, 3], "o-", color=style.BLACK)
    step_axes.text(1.5, 4.2, translate("Added to storage"), ha="center")
    step_axes.text(1.5, 1, translate("Runs off"), ha="center")
    step_axes.text(2.05, 6, "r(t + Δt)", va="center", color=style.BLUE)
    step_axes.text(2.05, 3, "q(t + Δt)", va="center")
    step_axes.text(0.95, 2, "q(t)", va="center", ha="right")
    step_axes.set(
        xlim=(0.6, 2.5), ylim=(0, 7), yticks=[], title=translate("One step: areas are depths")
    )
    step_axes.set_ylabel(translate("Rain and runoff (mm/h)"))
    step_axes.set_xticks([1, 2], ["t", "t + Δt"])
    return figure


def loop(flood: Separation, storage_mm: Array | None = None) -> Figure:
    """The hydrograph beside the storage loop, or the reader's own, with the two peaks marked."""
    if storage_mm is None:
        storage_mm = storage_loop(flood).to_numpy()
    figure, _, flow_axes, loop_axes = loops.hydrograph_beside_loop(flood, storage_mm=storage_mm)
    hours = style.hours_from_midnight(flood.table.index)
    runoff_mm_h = flood.table.direct_runoff_mm_h.to_numpy()
    for row, marker, color, label in [
        (storage_mm.argmax(), "s", style.ORANGE, translate("Most storage")),
        (runoff_mm_h.argmax(), "D", style.RED, translate("Most runoff")),
    ]:
        flow_axes.plot(hours[row], runoff_mm_h[row], marker, color=color, markersize=9, label=label)
        loop_axes.plot(runoff_mm_h[row], storage_mm[row], marker, color=color, markersize=9)
    style.legend_below(figure)
    return figure


def log_log(flood: Separation, curves: dict[str, tuple[float, float]]) -> Figure:
    """The loop on log-log paper, with a line s = k q^p for each named (k, p) in `curves`."""
    figure = style.new_figure(4.2)
    axes = figure.subplots()
    loops.draw_log_loop(axes, flood)
    runoff_mm_h = np.array(axes.get_xlim())
    for number, (name, (k, p)) in enumerate(curves.items()):
        label = f"{name}: k = {k:.1f}, p = {p:.2f}"
        axes.plot(runoff_mm_h, k * runoff_mm_h**p, ("-", "--", "-.")[number % 3], label=label)
    if curves:
        axes.legend(loc="lower right")
    return figure
