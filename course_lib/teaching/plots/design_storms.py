"""Figures of lesson 18. Those of a `Plan` or a `Comparison` fit any river."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from course_lib._base.checks import Array
from course_lib._base.display import as_table
from course_lib._base.words import distribution_name
from course_lib.design_storms import Comparison, Plan, basin_rain
from course_lib.design_storms._plan import is_synthetic
from course_lib.design_storms._storms import step_h, wettest_spell
from course_lib.language import translate
from course_lib.teaching import _style as style

__all__ = ["annual_rain", "comparison", "hydrographs", "peaks", "short_records", "stretching"]

_REJECTED: dict[str, Any] = {"facecolor": "white", "edgecolor": style.GREY, "hatch": "///"}
_KEPT: dict[str, Any] = {"facecolor": style.SKY, "edgecolor": style.SKY, "hatch": ""}


def _marked(text: str, plan: Plan) -> str:
    return translate("{text} (synthetic)", text=text) if is_synthetic(plan) else text


def _hours(table: pd.DataFrame | pd.Series) -> Array:
    return step_h(table) * np.arange(1, len(table) + 1)


def annual_rain(rain_mm: pd.Series, maxima_mm: Mapping[float, pd.Series]) -> Figure:
    """The annual maxima of a record, for each duration in hours, one in front of the other."""
    figure = style.new_figure(3.3)
    axes = figure.subplots()
    colors = [style.PALE, style.SKY, style.BLUE, style.BLACK]
    for number, hours in enumerate(sorted(maxima_mm, reverse=True)):
        each_mm = maxima_mm[hours]
        axes.bar(each_mm.index, each_mm, color=colors[number % 4], label=f"{hours:g} h")
    axes.set(
        xlabel=style.marked_if_synthetic(translate("Year"), rain_mm),
        ylabel=translate("The year's largest rain (mm)"),
    )
    style.legend_below(figure)
    return figure


def stretching(
    plan: Plan, storm: str | None = None, stretched_mm: ArrayLike | None = None
) -> Figure:
    """A storm before and after stretching, with the spell that is stretched.

    `stretched_mm` is your own stretching of the basin's mean rain, to draw in place of the plan's.
    """
    storm = plan.basic_storm if storm is None else storm
    design_mm = basin_rain(plan.rain_mm(storm), plan.model)
    if stretched_mm is not None:
        design_mm = pd.Series(np.asarray(stretched_mm, dtype=float), design_mm.index)
    before_mm = basin_rain(plan.storms[storm], plan.model)
    spell, depth_mm = wettest_spell(before_mm, plan.duration_h)
    hours, dt_h = _hours(before_mm), step_h(before_mm)
    figure = style.new_figure(3.6)
    axes = figure.subplots()
    style.draw_rain(axes, hours, design_mm, style.SKY, translate("Design rain"))
    style.draw_rain(axes, hours, before_mm, style.BLUE, translate("Rain as recorded"))
    height = 1.12 * design_mm.max() / dt_h
    ends = (spell.start * dt_h, height), (spell.stop * dt_h, height)
    style.arrow(axes, *ends)
    style.arrow(axes, *ends[::-1])
    for end_h, _ in ends:
        axes.axvline(end_h, color=style.GREY, linestyle=":", linewidth=1)
    after_mm = design_mm.iloc[spell].sum()
    text = (
        f"{plan.duration_h:g} h: {depth_mm:.0f} mm × {after_mm / depth_mm:.2f} = {after_mm:.0f} mm"
    )
    axes.text((ends[0][0] + ends[1][0]) / 2, 1.03 * height, text, ha="center", va="top")
    axes.set(
        title=_marked(str(storm), plan),
        xlabel=translate("Hours from the storm's start"),
        ylabel=translate("Rain\n(mm/h)"),
        ylim=(1.2 * height, 0),
        xlim=(0, hours[-1]),
    )
    style.legend_below(figure)
    return figure


def _draw_peaks(axes: Axes, plan: Plan) -> Any:
    """A bar a storm, the largest rain at the top. Returns the bars, all drawn as kept."""
    table = plan.table
    names = [f"{name}  × {ratio:.2f}" for name, ratio in table.ratio.items()]
    bars = axes.barh(names, table.basic_m3s, height=0.7, **_KEPT)
    axes.yaxis.set_inverted(True)
    axes.grid(axis="y", visible=False)
    axes.set(
        xlabel=_marked(translate("Peak (m³/s)"), plan), ylabel=translate("Storm and stretch ratio")
    )
    return bars


def _fates() -> list[Any]:
    return [
        Patch(**_KEPT, label=translate("kept")),
        Patch(**_REJECTED, label=translate("rejected")),
    ]


def peaks(plan: Plan) -> Figure:
    """Each storm's peak, kept or rejected, and what the dams leave of it."""
    table = plan.table
    figure = style.new_figure(1.5 + 0.24 * max(len(table), 5))
    axes, handles = figure.subplots(), _fates()
    for bar, kept in zip(_draw_peaks(axes, plan), table.kept, strict=True):
        bar.set(**(_KEPT if kept else _REJECTED))
    if plan.has_dams:
        label = translate("With the dams")
        handles += axes.plot(
            table.regulated_m3s, range(len(table)), "D", color=style.BLACK, label=label
        )
    if table.kept.any():
        label = translate("Basic design flood")
        handles.append(axes.axvline(plan.basic_peak_m3s, color=style.RED, label=label))
    figure.legend(handles=handles, loc="outside lower center", ncols=4)
    return figure


def hydrographs(plan: Plan, storm: str | None = None) -> Figure:
    """A storm's design rain, and its flood without and with the dams. By default `basic_storm`."""
    storm = plan.basic_storm if storm is None else storm
    table = plan.hydrographs(storm)
    hours = _hours(table)
    figure, rain_axes, flow_axes = style.rain_over_flow()
    style.draw_rain(rain_axes, hours, table.rain_mm, style.SKY, translate("Design rain"))
    style.draw_rain(rain_axes, hours, table.observed_mm, style.BLUE, translate("Rain as recorded"))
    rain_axes.set_title(_marked(str(storm), plan))
    label = translate("Without the dams") if plan.has_dams else translate("Computed flood")
    flow_axes.plot(hours, table.basic_m3s, color=style.RED, label=label)
    if plan.has_dams:
        label = translate("With the dams")
        flow_axes.plot(hours, table.regulated_m3s, "--", color=style.BLACK, label=label)
    above_m3s = table.basic_m3s - table.basic_m3s.min()
    in_flood = (above_m3s >= 0.05 * above_m3s.max()) | (table.rain_mm > 0)
    flow_axes.set(
        xlabel=translate("Hours from the storm's start"),
        ylabel=translate("Discharge Q (m³/s)"),
        xlim=(0, min(1.1 * hours[in_flood][-1], hours[-1])),
        ylim=(0, None),
    )
    style.legend_below(figure)
    return figure


def comparison(result: Comparison, *, synthetic: bool = False) -> Figure:
    """The peaks of `cross_check` or `sensitivity`, as bars that start from the first."""
    table = result.table
    first_m3s = table.peak_m3s.iloc[0]
    figure = style.new_figure(1 + 0.34 * max(len(table), 4))
    axes = figure.subplots()
    colors = np.where(table.change_percent > 0, style.ORANGE, style.SKY)
    changes_m3s = (table.peak_m3s - first_m3s).fillna(0)
    bars = axes.barh(table.index, changes_m3s, left=first_m3s, height=0.6, color=colors)
    texts = [f"{peak} ({change})" if change else peak for _, peak, change in as_table(result).rows]
    axes.bar_label(bars, texts, padding=5)
    axes.axvline(first_m3s, color=style.BLACK, linewidth=1)
    room_m3s = 0.28 * max(np.ptp(changes_m3s), 0.05 * first_m3s)
    label = translate("Without dams (m³/s)")
    axes.set(
        xlabel=translate("{text} (synthetic)", text=label) if synthetic else label,
        xlim=(table.peak_m3s.min() - room_m3s, table.peak_m3s.max() + room_m3s),
    )
    axes.yaxis.set_inverted(True)
    axes.grid(axis="y", visible=False)
    return figure


def short_records(
    floods_m3s: pd.DataFrame, true_m3s: float, holds_rare: ArrayLike, return_period: float = 100
) -> Figure:
    """The T-year floods fitted to synthetic records: a row a record, a column a distribution.

    `holds_rare` says of each record whether one of its years passed the true flood.
    """
    rare = np.asarray(holds_rare, dtype=bool)
    figure = style.new_figure(1.2 + 0.7 * floods_m3s.shape[1])
    axes = figure.subplots()
    # Each record has its own height in a strip, so that the dots do not hide each other.
    offsets = np.linspace(-0.3, 0.3, len(floods_m3s))
    heights = np.add.outer(offsets, np.arange(floods_m3s.shape[1]))
    without = translate("Record without a {years:g}-year flood", years=return_period)
    for chosen, color, marker, label in [
        (~rare, style.BLUE, ".", without),
        (rare, style.ORANGE, "x", translate("Record with one")),
    ]:
        each_m3s = floods_m3s.to_numpy()[chosen]
        axes.scatter(each_m3s, heights[chosen], 12, color, marker=marker, lw=0.8, label=label)
    axes.axvline(true_m3s, color=style.BLACK, label=translate("The true flood"))
    axes.set_yticks(range(floods_m3s.shape[1]), [distribution_name(name) for name in floods_m3s])
    axes.set_xlabel(
        translate("{years:g}-year flood fitted to a synthetic record (m³/s)", years=return_period)
    )
    axes.set_xlim(left=0)
    axes.yaxis.set_inverted(True)
    axes.grid(axis="y", visible=False)
    style.legend_below(figure)
    return figure
