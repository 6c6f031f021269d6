"""Explorers of lesson 05."""

from dataclasses import replace

import numpy as np
from matplotlib.patches import Polygon
from numpy.typing import ArrayLike

from course_lib.language import translate
from course_lib.runoff.kinematic import Slope, Soil
from course_lib.runoff.scores import relative_rmse
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, choice_slider, dropdown, log_slider, slider
from course_lib.teaching.plots import _waves as waves

__all__ = ["slope_and_soil", "water_profile"]


def water_profile(slopes: dict[str, Slope], rain_mm: ArrayLike, dt_h: float) -> Explorer:
    """The depth of water along each slope, with a slider for time."""
    runs = {name: slope.simulate(rain_mm, dt_h) for name, slope in slopes.items()}
    minutes = 60 * dt_h * np.arange(1, np.size(rain_mm) + 1)
    figure = style.new_figure(4)
    depth_axes, flow_axes = figure.subplots(1, 2)
    water = Polygon([[0, 0]], color=style.SKY, label=translate("Water"))
    depth_axes.add_artist(water)
    surface = depth_axes.axhline(
        0, color=style.BLACK, linewidth=1, label=translate("Top of the soil")
    )
    depth_axes.set(
        xlim=(0, 1),
        ylim=(0, 1.1),
        xlabel=translate("Distance from the top ÷ length"),
        ylabel=translate("Depth ÷ greatest depth"),
    )
    (hydrograph,) = flow_axes.plot([], [], **waves.DISTRIBUTED)
    (now,) = flow_axes.plot([], [], "o", color=style.RED, markersize=9)
    highest_mm_h = np.max(rain_mm) / dt_h
    flow_axes.set(
        xlim=(0, minutes[-1] / 60),
        ylim=(0, 1.1 * highest_mm_h),
        xlabel=translate("Hours"),
        ylabel=translate("Runoff (mm/h)"),
    )
    style.legend_below(figure)

    def update(step: int, name: str) -> str:
        run, soil = runs[name], slopes[name].soil
        assert run.water_m is not None and isinstance(soil, Soil)
        depth_m, deepest_m = run.water_m[step], run.water_m.max()
        x = (np.arange(len(depth_m)) + 0.5) / len(depth_m)
        water.set_xy(
            np.column_stack([[0, *x, 1, 1], np.array([0, *depth_m, depth_m[-1], 0]) / deepest_m])
        )
        full = soil.porosity * soil.depth_m / deepest_m
        surface.set(ydata=[min(full, 1.1)] * 2, visible=full < 1.1)
        hydrograph.set_data(minutes / 60, run.runoff_mm_h)
        now.set_data([minutes[step] / 60], [run.runoff_mm_h[step]])
        return translate(
            "Depth at the foot {depth:.1f} mm     Runoff {runoff:.1f} mm/h     Saturated "
            "fraction {wet:.2f}",
            depth=1000 * depth_m[-1],
            runoff=run.runoff_mm_h[step],
            wet=run.saturated_fraction[step],
        )

    # Even steps, with shorter ones just after the rain starts and stops, where things happen.
    even = np.linspace(0, len(minutes), 41).astype(int)
    after = np.geomspace(1, max(len(minutes) / 8, 1), 20).astype(int)
    wet = np.flatnonzero(rain_mm)
    steps = np.concatenate([even - 1, wet[0] + after - 1, wet[-1] + after])
    steps = np.unique(steps.clip(0, len(minutes) - 1))
    controls = {
        "step": choice_slider(
            translate("Time (min)"),
            {f"{minutes[step]:g}": int(step) for step in steps},
            int(steps[len(steps) // 5]),
        ),
        "name": dropdown(translate("Case"), {name: name for name in slopes}, list(slopes)[-1]),
    }
    return Explorer(figure, controls, update, [water, surface, hydrograph, now])


def slope_and_soil(slope: Slope, rain_mm_h: float = 36, rain_h: float = 10) -> Explorer:
    """Both models under `rain_h` hours of rain and as many without, with sliders for the slope,
    its soil and the rain. An unlimited soil depth stays unlimited, and has no slider.
    """
    soil, dt_h = slope.soil, rain_h / 120
    assert isinstance(soil, Soil)
    hours = dt_h * np.arange(241)
    figure = style.new_figure(4)
    flow_axes, loop_axes = figure.subplots(1, 2)
    flow_axes.fill_between([0, rain_h], 1, color=style.SKY, alpha=0.25, label=translate("Rain"))
    flow_lines, loop_lines = waves.model_lines(flow_axes), waves.model_lines(loop_axes, False)
    flow_axes.set(
        xlim=(0, 2 * rain_h),
        ylim=(0, 1.1),
        xlabel=translate("Hours"),
        ylabel=translate("Runoff ÷ rain"),
    )
    loop_axes.set(
        xlim=(0, 1.1),
        ylim=(0, 1.1),
        xlabel=translate("Runoff ÷ rain"),
        ylabel=translate("Storage ÷ steady storage"),
    )
    style.legend_below(figure)

    def update(
        n: float, k_m_s: float, degrees: float, rain_mm_h: float, depth_m: float = np.inf
    ) -> str:
        # Fewer cells than usual, for speed.
        changed = replace(
            slope,
            angle_rad=np.radians(degrees),
            soil=replace(soil, n=n, k_m_s=k_m_s, depth_m=depth_m),
            cells=30,
        )
        rain_mm = np.repeat([rain_mm_h * dt_h, 0], 120)
        runs = changed.simulate(rain_mm, dt_h), changed.lump().simulate(rain_mm, dt_h)
        steady_m3 = changed.steady_storage_m3(rain_mm_h)
        for run, flow_line, loop_line in zip(runs, flow_lines, loop_lines, strict=True):
            share = waves.from_zero(run.runoff_mm_h) / rain_mm_h
            flow_line.set_data(hours, share)
            loop_line.set_data(share, waves.from_zero(run.storage_m3) / steady_m3)
        return translate(
            "Steady storage {storage:.1f} mm     Saturated fraction {wet:.2f}     Lumping error "
            "{error:.3f}",
            storage=1000 * steady_m3 / slope.area_m2,
            wet=runs[0].saturated_fraction.max(),
            error=relative_rmse(runs[0].runoff_mm_h, runs[1].runoff_mm_h, rain_mm_h),
        )

    depth = {}
    if np.isfinite(soil.depth_m):
        deepest_m = max(1, 2 * soil.depth_m)
        depth["depth_m"] = slider(translate("Soil depth D (m)"), soil.depth_m, 0, deepest_m, 0.01)
    controls = {
        "n": log_slider(translate("Roughness n"), soil.n, 0.1, 3),
        "k_m_s": log_slider(translate("Conductivity k (m/s)"), soil.k_m_s, 1e-3, 0.1),
        **depth,
        "degrees": slider(
            translate("Slope (degrees)"), round(np.degrees(slope.angle_rad), 12), 2, 40, 1
        ),
        "rain_mm_h": slider(translate("Rain (mm/h)"), rain_mm_h, 2, max(100, 2 * rain_mm_h), 1),
    }
    return Explorer(figure, controls, update, [*flow_lines, *loop_lines])
