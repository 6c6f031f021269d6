"""The figures of lesson 16. `model_diagram` and `node_hydrographs` fit any network."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from course_lib._base.checks import Array
from course_lib._base.errors import InputError
from course_lib.channel._parts import part_in_words
from course_lib.channel.network import Network, NetworkRun
from course_lib.channel.reservoir import Reservoir
from course_lib.language import translate
from course_lib.runoff.model import RunoffModel
from course_lib.teaching import _style as style

__all__ = ["dam_sketch", "hydrographs", "model_diagram", "node_hydrographs", "reach_sketch"]


def hydrographs(hours: ArrayLike, flows_m3s: Mapping[str, ArrayLike]) -> Figure:
    """Named flows against time."""
    figure = style.new_figure(3.5)
    axes = figure.subplots()
    colors = style.BLACK, style.BLUE, style.RED, style.GREEN
    for number, (name, flow_m3s) in enumerate(flows_m3s.items()):
        line = ("-", "-", "--", "-.")[number % 4]
        axes.plot(hours, flow_m3s, line, color=colors[number % 4], label=name)
    axes.set(xlabel=translate("Time (h)"), ylabel=translate("Discharge Q (m³/s)"), ylim=(0, None))
    axes.margins(x=0)
    style.legend_below(figure)
    return figure


def reach_sketch() -> Figure:
    """The prism and the wedge of water in a reach, while a flood rises."""
    figure = style.new_figure(2.7)
    axes = figure.subplots()
    axes.fill([0, 10, 10, 0], [0.8, 0, 1.2, 2], color=style.SKY, alpha=0.6)
    axes.fill([0, 10, 0], [2, 1.2, 3.4], color=style.ORANGE, alpha=0.6)
    axes.plot([-1.5, 11.5], [0.92, -0.12], color=style.BLACK)
    axes.text(5, 1, translate("Prism: K O"), ha="center", va="center")
    axes.text(2.3, 2.3, translate("Wedge: K x (I − O)"), ha="center", va="center")
    style.arrow(axes, (-1.5, 2.1), (-0.1, 2))
    style.arrow(axes, (10.1, 0.6), (11.5, 0.5))
    axes.text(-0.9, 2.3, translate("Inflow I"), ha="center")
    axes.text(10.9, 0.8, translate("Outflow O"), ha="center")
    axes.set(xlim=(-2, 12), ylim=(-0.3, 3.5))
    axes.set_axis_off()
    return figure


def dam_sketch() -> Figure:
    """A reservoir in section with its levels, beside the rule of constant rate."""
    figure = style.new_figure(3.3)
    side, rule = figure.subplots(1, 2, width_ratios=[4, 3])
    side.fill([2.4, 6, 6], [2, 0, 2], color=style.SKY)
    side.fill([2.4, 6, 6, -1.2], [2, 2, 4, 4], color=style.SKY, alpha=0.35)
    side.plot([-2, 6, 9], [4.44, 0, 0], color=style.BLACK)
    side.fill([6, 7.6, 6.5, 6], [0, 0, 4.5, 4.5], color=style.GREY)
    side.text(3.6, 2.6, translate("Flood capacity"), ha="center")
    levels = {
        4: translate("Surcharge level"),
        3.5: translate("Emergency begins"),
        2: translate("Level before the flood"),
    }
    for level, name in levels.items():
        side.plot([6 - 1.8 * level, 7.5], [level, level], ":", color=style.BLACK, linewidth=1)
        side.text(7.6, level, name, va="center")
    style.arrow(side, (5.5, 0.9), (8.8, 0.9), style.BLUE)
    side.text(9, 0.9, translate("Release O"), va="center")
    side.set(xlim=(-2, 13), ylim=(-0.3, 4.8))
    side.set_axis_off()

    rule.plot([0, 6], [0, 6], ":", color=style.GREY)
    rule.plot([0, 2, 7, 10], [0, 2, 4, 4], color=style.BLUE)
    rule.text(5, 5.3, "O = I", ha="right")
    rule.text(4.8, 2.4, translate("Slope α"))
    rule.set_xticks([2], ["$Q_s$"])
    rule.set_yticks([2, 4], ["$Q_s$", "$Q_{max}$"])
    rule.set(xlabel=translate("Inflow I") + " (m³/s)", ylabel=translate("Release O") + " (m³/s)")
    rule.set(xlim=(0, 10), ylim=(0, 6))
    return figure


def model_diagram(network: Network) -> Figure:
    """A row for each node, with its constants. The water runs down the page."""
    places = _places(network)
    figure = style.new_figure(0.7 + 0.36 * len(places))
    axes = figure.subplots()
    last_lane, shown = max(lane for lane, _ in places.values()), {}
    width = max(16, 2.5 * last_lane)
    for name, (part, below) in network.parts.items():
        lane, row = places[name]
        if below is not None:
            next_lane, next_row = places[below]
            corners = [lane, lane, next_lane], [row, next_row - 1, next_row]
            axes.plot(*corners, color=style.GREY, linewidth=1.5, zorder=1)
        kind, look = _symbol(part)
        shown[kind] = Line2D([], [], linestyle="", markersize=9, **look)
        axes.plot(lane, row, markersize=13, **look)
        label = axes.text(last_lane + 0.6, row, name, va="center", size=11, parse_math=False)
        if part is not None:
            beside: dict[str, Any] = {"xycoords": label, "textcoords": "offset points"}
            axes.annotate(
                part_in_words(part),
                (1, 0.5),
                (10, 0),
                va="center",
                size=9,
                color="#555555",
                **beside,
            ).set_in_layout(False)
    style.arrow(axes, (0, len(places) - 0.85), (0, len(places) - 0.1), style.GREY)
    axes.set(xlim=(-0.5, width), ylim=(len(places), -0.6))
    axes.set_axis_off()
    figure.legend(shown.values(), shown, loc="outside lower left", ncols=4)
    return figure


def _symbol(part: object) -> tuple[str, dict[str, Any]]:
    if isinstance(part, RunoffModel):
        return translate("sub-basin"), {"marker": "o", "color": style.GREEN}
    if isinstance(part, Reservoir):
        return translate("dam"), {"marker": "v", "color": style.RED}
    if part is None:
        return translate("junction"), {"marker": ".", "color": style.BLACK}
    return translate("reach"), {"marker": "s", "color": style.BLUE}


def _places(network: Network) -> dict[str, tuple[int, int]]:
    """Each node's lane and row. The longest branch runs straight on, so that no lines cross."""
    above: dict[str | None, list[str]] = {name: [] for name in [*network.parts, None]}
    length: dict[str, int] = {}
    for name, (_, below) in network.parts.items():
        length[name] = 1 + max((length[each] for each in above[name]), default=0)
        above[below].append(name)
    places: dict[str, tuple[int, int]] = {}
    waiting = [(network.outlet, 0)]
    while waiting:
        name, lane = waiting.pop()
        places[name] = lane, len(network.parts) - 1 - len(places)
        branches = sorted(above[name], key=lambda each: -length[each])
        waiting += [(each, lane + number) for number, each in enumerate(branches)]
    return places


def node_hydrographs(
    run: NetworkRun,
    without_dams: NetworkRun | None = None,
    nodes: Sequence[str] | None = None,
    *,
    synthetic: bool = False,
) -> Figure:
    """The flow that leaves each node, a panel a node, on one scale.

    Parameters
    ----------
    run, without_dams
        A network's run and, to draw beside it, that of `network.without_dams()` on the same rain.
    nodes
        The names to show. Without them, all.
    synthetic
        Say on the figure that the data is synthetic.
    """
    table = run.table
    names = list(table) if nodes is None else [nodes] if isinstance(nodes, str) else list(nodes)
    other = table if without_dams is None else without_dams.table
    if not names or set(names) - set(table):
        raise InputError(translate("Choose the nodes from {names}.", names=list(table)))
    if set(other) != set(table) or not other.index.equals(table.index):
        raise InputError(translate("Give two runs of one river under the same rain."))
    columns = min(len(names), 2 if len(names) == 4 else 4 if len(names) > 6 else 3)
    rows = math.ceil(len(names) / columns)
    figure = style.new_figure(1.3 + 1.6 * rows)
    hours, label = _hours(run)
    highest_m3s = max(table[names].max().max(), other[names].max().max(), 1e-3)
    for number, name in enumerate(names):
        axes = figure.add_subplot(rows, columns, number + 1)
        if without_dams is not None:
            axes.plot(hours, other[name], "--", color=style.BLACK, linewidth=1.1)
        axes.plot(hours, table[name], color=style.BLUE)
        peak_m3s = run.peaks_m3s[name]
        peak = f"{peak_m3s:,.0f}" if peak_m3s >= 100 else f"{peak_m3s:.3g}"
        axes.set_title(f"{name}\n{peak} m³/s", size=10, parse_math=False)
        axes.set_ylim(min(0, table[names].min().min()), 1.05 * highest_m3s)
        axes.margins(x=0)
        axes.tick_params(labelleft=number % columns == 0)
    figure.supxlabel(translate("{text} (synthetic)", text=label) if synthetic else label, size=10)
    figure.supylabel(translate("Discharge Q (m³/s)"), size=10)
    if without_dams is not None:
        labels = translate("No dams"), translate("As operated")
        figure.legend(axes.lines, labels, loc="outside upper right", ncols=2)
    return figure


def _hours(run: NetworkRun) -> tuple[Array, str]:
    if run.times is None:
        return run.dt_h * np.arange(1.0, len(run.discharge_m3s) + 1), translate("Time (h)")
    label = translate("Hours from 0:00 on {day:%Y-%m-%d}", day=run.times[0])
    return style.hours_from_midnight(run.times), label
