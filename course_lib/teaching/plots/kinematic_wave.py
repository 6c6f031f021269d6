"""Figures of lesson 05."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from course_lib.language import translate
from course_lib.runoff.kinematic import Slope, Soil, WaveRun
from course_lib.runoff.scores import relative_rmse, score
from course_lib.runoff.separation import Separation
from course_lib.teaching import _style as style
from course_lib.teaching.plots import _loops as loops
from course_lib.teaching.plots import _waves as waves

__all__ = [
    "characteristics",
    "flow_law",
    "on_observed",
    "rise_and_fall",
    "storage_curves",
    "three_cases",
]


def _sketch_slope(axes: Axes) -> None:
    """Every symbol of the flow law, on the thing that it measures. Not to scale."""
    fall, soil, water = 0.27, 1.4, 0.28  # The bed's gradient, D, and the water table's rise.

    def at(x: float, above_bed: float) -> tuple[float, float]:
        return x, 3 - fall * x + above_bed

    def measure(start: tuple[float, float], end: tuple[float, float]) -> None:
        look = {"arrowstyle": "<->", "color": style.BLACK, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", end, start, arrowprops=look)

    x = np.linspace(0, 10, 101)
    bed = 3 - fall * x
    level = np.minimum(water * x, soil + 0.22 * np.maximum(x - soil / water, 0) ** 0.6)
    axes.fill_between(x, -1.3, bed, color=style.PALE, linewidth=0)
    axes.fill_between(x, bed, bed + soil, color="#E8D9B5", linewidth=0)
    axes.fill_between(x, bed, bed + level, color=style.SKY, alpha=0.7, linewidth=0)
    axes.plot(x, bed + soil, color=style.BLACK, linewidth=1)
    for left in (1.5, 3, 4.5):
        style.arrow(axes, (left, 5.5), (left, 4.7), style.BLUE)
    style.arrow(axes, at(10.1, 0.9), at(11.3, 0.9))
    measure(at(-0.25, 0), at(-0.25, soil))
    measure(at(3.2, 0), at(3.2, water * 3.2))
    style.arrow(axes, at(0, -0.3), at(3.2, -0.3))
    measure(at(0, -1.2), at(10, -1.2))
    axes.plot([6.8, 10], [at(10, 0)[1]] * 2, ":", color=style.BLACK, linewidth=1)
    angles = np.linspace(0, np.arctan(fall), 10)
    axes.plot(10 - 2.2 * np.cos(angles), 0.3 + 2.2 * np.sin(angles), color=style.BLACK, linewidth=1)
    for place, text in [
        ((4.8, 5), translate("Rain r")),
        (at(-0.8, 0.4), "D"),
        (at(0.25, 0.55), translate("Soil: k, γ")),
        (at(3.35, 0.3), "h / γ"),
        (at(1.4, -0.75), "x"),
        (at(4.8, -1.7), "L"),
        ((7.3, 0.5), "θ"),
        (at(10.6, 1.1), "q"),
        (at(6.5, 0.15), translate("Speed a")),
        (at(6.6, 2.1), translate("On the surface: depth h − d,\nroughness n")),
        ((0.3, -1), translate("Rock")),
    ]:
        axes.text(*place, text)
    axes.set(
        xlim=(-0.9, 12),
        ylim=(-1.3, 5.6),
        title=translate("Water fills the soil, then flows over it"),
    )
    axes.axis("off")


def flow_law(soil: Soil, angle_rad: float) -> Figure:
    """A sketch of the slope, and its flow law with the two areas of the lumping."""
    figure = style.new_figure(3.9)
    slope_axes, law_axes = figure.subplots(1, 2, width_ratios=[3, 2])
    _sketch_slope(slope_axes)

    full_m = soil.porosity * soil.depth_m
    water_m = np.linspace(0, 1.35 * full_m if 0 < full_m < np.inf else 0.05, 200)
    flow = 1000 * soil.flow_m2_s(water_m, angle_rad)
    law_axes.fill_between(1000 * water_m, flow, flow[-1], color=style.ORANGE, alpha=0.35)
    law_axes.fill_between(1000 * water_m, flow, color=style.PALE)
    law_axes.plot(1000 * water_m, flow, color=style.BLACK)
    law_axes.text(0.3, 0.6, "F = ∫ h dq", transform=law_axes.transAxes)
    law_axes.text(0.76, 0.06, "∫ g dh", transform=law_axes.transAxes)
    if 0 < full_m < np.inf:
        knee = 1000 * full_m, 1000 * float(soil.flow_m2_s(np.array([full_m]), angle_rad)[0])
        law_axes.annotate(
            translate("Soil full: h = d"),
            knee,
            (-12, 22),
            textcoords="offset points",
            ha="right",
            arrowprops={"arrowstyle": "->", "color": style.BLACK},
        )
    law_axes.margins(0)
    law_axes.set(
        xlabel=translate("Depth of water h (mm)"),
        ylabel=translate("Flow q (L/s per metre)"),
        title=translate("The flow law q = g(h)"),
    )
    return figure


def characteristics(slope: Slope, rain_mm_h: float) -> Figure:
    """Paths of waves down a slope under steady rain, and the hydrograph at its foot."""
    rain_m_s = rain_mm_h / 3.6e6
    concentration_s = _foot_depth_m(slope, rain_m_s) / rain_m_s
    seconds = np.linspace(0, 1.5 * concentration_s, 150)
    travelled_m = slope.soil.flow_m2_s(rain_m_s * seconds, np.full(150, slope.angle_rad)) / rain_m_s
    figure = style.new_figure(3.6)
    path_axes, flow_axes = figure.subplots(1, 2, sharex=True)
    for share in np.arange(0.2, 1, 0.2):
        path_axes.plot(
            seconds / 60, share * slope.length_m + travelled_m, color=style.GREY, linewidth=1
        )
        path_axes.plot(
            (seconds + share * concentration_s) / 60,
            travelled_m,
            ":",
            color=style.GREY,
            linewidth=1,
        )
    path_axes.plot(
        seconds / 60, travelled_m, color=style.RED, label=translate("The first wave from the top")
    )
    path_axes.set(
        ylim=(slope.length_m, 0),
        xlim=(0, seconds[-1] / 60),
        xlabel=translate("Minutes"),
        ylabel=translate("Distance from the top (m)"),
    )
    flow_axes.plot(
        seconds / 60,
        rain_mm_h * np.minimum(travelled_m / slope.length_m, 1),
        color=style.BLACK,
        label=translate("By characteristics"),
    )
    dt_h = seconds[-1] / 3600 / 20
    run = slope.simulate(np.full(20, rain_mm_h * dt_h), dt_h)
    flow_axes.plot(
        60 * dt_h * np.arange(1, 21),
        run.runoff_mm_h,
        "o",
        label=translate("Distributed"),
        **waves.DISTRIBUTED,
    )
    flow_axes.axvline(concentration_s / 60, color=style.RED, linewidth=1)
    flow_axes.set(xlabel=translate("Minutes"), ylabel=translate("Runoff (mm/h)"))
    style.legend_below(figure)
    return figure


def rise_and_fall(slope: Slope, rain_mm: ArrayLike, dt_h: float, runoff_mm_h: ArrayLike) -> Figure:
    """A runoff at each step's end, as dots on the library's hydrograph of the same slope."""
    figure = style.new_figure(3.2)
    axes = figure.subplots()
    minutes = 60 * dt_h * np.arange(np.size(rain_mm) + 1)
    rain_mm_h = np.asarray(rain_mm) / dt_h
    axes.stairs(rain_mm_h, minutes, fill=True, color=style.SKY, alpha=0.25, label=translate("Rain"))
    library_mm_h = waves.from_zero(slope.simulate(rain_mm, dt_h).runoff_mm_h)
    axes.plot(minutes, library_mm_h, label=translate("The library's slope"), **waves.DISTRIBUTED)
    axes.plot(
        minutes[1:],
        runoff_mm_h,
        "o",
        color=style.BLACK,
        markersize=4,
        label=translate("Your slope"),
    )
    axes.set(xlabel=translate("Minutes"), ylabel=translate("Runoff (mm/h)"))
    style.legend_below(figure)
    return figure


def three_cases(slopes: dict[str, Slope], rain_mm: ArrayLike, dt_h: float) -> Figure:
    """For each slope: both models' hydrographs, storage against outflow, and saturated fraction."""
    figure = style.new_figure(7)
    panels = figure.subplots(3, len(slopes), squeeze=False, height_ratios=[3, 3, 2])
    hours = dt_h * np.arange(np.size(rain_mm) + 1)
    for column, (name, slope) in enumerate(slopes.items()):
        flow_axes, loop_axes, wet_axes = panels[:, column]
        runs = slope.simulate(rain_mm, dt_h), slope.lump().simulate(rain_mm, dt_h)
        for run, look, label in zip(
            runs,
            (waves.DISTRIBUTED, waves.LUMPED),
            (translate("Distributed"), translate("Lumped")),
            strict=True,
        ):
            runoff_mm_h = waves.from_zero(run.runoff_mm_h)
            flow_axes.plot(hours, runoff_mm_h, label=None if column else label, **look)
            loop_axes.plot(runoff_mm_h, waves.from_zero(run.storage_m3), **look)
            wet_axes.plot(hours, waves.from_zero(run.saturated_fraction), **look)
        style.arrows_along(loop_axes, runs[0].runoff_mm_h, runs[0].storage_m3, style.BLUE)
        error = relative_rmse(runs[0].runoff_mm_h, runs[1].runoff_mm_h, np.max(rain_mm) / dt_h)
        flow_axes.set(
            title=translate("{name}: error {error:.3f}", name=name, error=error),
            xlabel=translate("Hours"),
        )
        loop_axes.set_xlabel(translate("Runoff (mm/h)"))
        wet_axes.set(xlabel=translate("Hours"), ylim=(-0.05, 1.05))
    for axes, label in zip(
        panels[:, 0],
        [translate("Runoff (mm/h)"), translate("Storage (m³)"), translate("Saturated fraction")],
        strict=True,
    ):
        axes.set_ylabel(label)
    style.legend_below(figure)
    return figure


def storage_curves(slopes: dict[str, Slope]) -> Figure:
    """Each slope's steady storage against its outflow, on log-log paper."""
    figure = style.new_figure(3.8)
    axes = figure.subplots()
    rates_mm_h = np.geomspace(0.5, 200, 100)
    for number, (name, slope) in enumerate(slopes.items()):
        storage_mm = (
            1000 * slope.lump().storage_m3(rates_mm_h * slope.area_m2 / 3.6e6) / slope.area_m2
        )
        axes.plot(
            rates_mm_h,
            storage_mm,
            ("-", "-", "--")[number % 3],
            color=(style.RED, style.SKY, style.BLACK)[number % 3],
            label=name,
        )
    axes.set(xlabel=translate("Runoff (mm/h)"), ylabel=translate("Storage s (mm)"))
    style.log_scale(axes, "xy")
    style.legend_below(figure)
    return figure


def on_observed(flood: Separation, distributed: WaveRun, lumped: WaveRun) -> Figure:
    """Both models, run on a flood's effective rain, over its hydrograph and loop."""
    figure, _, flow_axes, loop_axes = loops.hydrograph_beside_loop(flood)
    hours = style.hours_from_midnight(flood.table.index)
    for run, look, name in [
        (distributed, waves.DISTRIBUTED, translate("Distributed")),
        (lumped, waves.LUMPED, translate("Lumped")),
    ]:
        nse = score(flood.table.direct_runoff_mm_h.iloc[1:], run.runoff_mm_h, flood.dt_h).nse
        flow_axes.plot(
            hours, waves.from_zero(run.runoff_mm_h), label=f"{name} (NSE {nse:.2f})", **look
        )
        loop_axes.plot(waves.from_zero(run.runoff_mm_h), waves.from_zero(run.storage_mm), **look)
    style.legend_below(figure)
    return figure


def _foot_depth_m(slope: Slope, rain_m_s: float) -> float:
    """The steady depth at the foot, which carries all the rain: g(h) = r L."""

    def surplus_m2_s(water_m: float) -> float:
        flow_m2_s = slope.soil.flow_m2_s(np.array([water_m]), np.array([slope.angle_rad]))
        return flow_m2_s[0] - rain_m_s * slope.length_m

    # It is more than the slope's mean depth, and the library searches no deeper than 1,000 km.
    mean_m = slope.steady_storage_m3(3.6e6 * rain_m_s) / slope.area_m2
    return brentq(surplus_m2_s, mean_m, 1e6, maxiter=500)
