"""Explorers of lesson 06."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from course_lib._base.checks import Array, check_series
from course_lib.language import translate
from course_lib.runoff.basin import Basin
from course_lib.runoff.kinematic import Hillslopes, Lumped, Soil
from course_lib.runoff.terrain import Catchment
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, log_slider, slider
from course_lib.teaching.plots import _waves as waves

__all__ = ["channel_threshold", "soil_and_storm"]

_SAMPLE_UNITS = 400


def channel_threshold(catchment: Catchment, channel_km2: float = 1) -> Explorer:
    """The channel network, with a slider for the area at which a channel begins.

    It opens at `channel_km2`, and goes from a tenth of that to ten times.
    """
    figure = style.new_figure(4.8)
    axes = figure.subplots()
    waves.draw_relief(axes, catchment.dem, catchment)
    limits = {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
    channels = waves.draw_catchment(axes, catchment)
    axes.set(**limits)
    cells = catchment.cells

    def update(least_km2: float) -> str:
        segments, widths = waves.channel_segments(catchment, least_km2)
        # One broken line for each width is far quicker to draw than thousands of short ones.
        pieces = np.pad(segments * 1.0, [(0, 0), (0, 1), (0, 0)], constant_values=np.nan)
        kinds, kind_of = np.unique(np.round(widths, 1), return_inverse=True)
        lines = [pieces[kind_of == kind].reshape(-1, 2) for kind in range(len(kinds))]
        channels.set(segments=lines, linewidths=kinds)
        is_channel = (cells.upstream_km2 >= least_km2) | (cells.downstream < 0)
        changed = replace(catchment, cells=cells.assign(is_channel=is_channel))
        return translate(
            "Channels {length:.0f} km     Mean slope length {slope:.0f} m",
            length=cells.length_m[is_channel].sum() / 1000,
            slope=changed.statistics().mean_length_m,
        )

    threshold = log_slider(
        translate("Threshold (km²)"), channel_km2, channel_km2 / 10, 10 * channel_km2
    )
    return Explorer(figure, {"least_km2": threshold}, update, [channels])


def soil_and_storm(basin: Basin, rain_mm: ArrayLike, dt_h: float) -> Explorer:
    """All the slopes as one store, without the channels, with sliders for the soil and the storm.

    For speed the curve comes from about 400 units, spread evenly from short to long flow paths.
    An unlimited soil depth stays unlimited, and has no slider.
    """
    soil, rain_mm = basin.soil, check_series("rain_mm", rain_mm)
    assert isinstance(soil, Soil)
    units = basin.catchment.slope_units()
    units = units.iloc[np.argsort((units.upslope_m2 + units.area_m2 / 2) / np.sin(units.angle_rad))]
    stride = max(len(units) // _SAMPLE_UNITS, 1)
    sample = units.iloc[stride // 2 :: stride].assign(downstream=-1)
    hours = dt_h * np.arange(1, len(rain_mm) + 1)
    figure, rain_axes, flow_axes, curve_axes = style.rain_over_flow_beside()
    highest_mm_h = 2 * rain_mm.max() / dt_h
    rain = style.draw_rain(rain_axes, hours, 2 * rain_mm, style.BLUE)
    (hydrograph,) = flow_axes.plot([], [], color=style.RED)
    flow_axes.set(
        ylim=(0, highest_mm_h), xlabel=translate("Hours"), ylabel=translate("Runoff (mm/h)")
    )
    (curve,) = curve_axes.plot([], [], color=style.RED)
    rates_mm_h = np.geomspace(0.2, max(100, highest_mm_h), 60)

    def lump(n: float, k_m_s: float, depth_m: float) -> Lumped:
        return Hillslopes(sample, replace(soil, n=n, k_m_s=k_m_s, depth_m=depth_m)).lump()

    def curve_mm(lumped: Lumped) -> Array:
        return 1000 * lumped.storage_m3(rates_mm_h * lumped.area_m2 / 3.6e6) / lumped.area_m2

    # The sliders reach twice the input, and the axes hold the quickest and the slowest soil.
    smooth, rough = min(0.1, soil.n), max(3, 2 * soil.n)
    tight, loose = min(1e-3, soil.k_m_s), max(0.1, soil.k_m_s)
    thin_m, deep_m = (0 if np.isfinite(soil.depth_m) else np.inf), max(2, 2 * soil.depth_m)
    curve_axes.set(
        xlim=rates_mm_h[[0, -1]],
        ylim=(curve_mm(lump(smooth, loose, thin_m))[0], curve_mm(lump(rough, tight, deep_m))[-1]),
        xlabel=translate("Runoff (mm/h)"),
        ylabel=translate("Storage s (mm)"),
    )
    style.log_scale(curve_axes, "xy")

    def update(n: float, k_m_s: float, factor: float, depth_m: float = np.inf) -> str:
        lumped = lump(n, k_m_s, depth_m)
        run = lumped.simulate(factor * rain_mm, dt_h)
        rain.set_data(factor * rain_mm / dt_h)
        hydrograph.set_data(hours, run.runoff_mm_h)
        curve.set_data(rates_mm_h, curve_mm(lumped))
        near_peak = lumped.storage_m3(run.discharge_m3s.max() * np.array([1, 1.01]))
        return translate(
            "Peak runoff {peak:.1f} mm/h     Saturated fraction {wet:.2f}     p at the peak "
            "{p:.2f}",
            peak=run.runoff_mm_h.max(),
            wet=run.saturated_fraction.max(),
            p=np.log(near_peak[1] / near_peak[0]) / np.log(1.01),
        )

    depth = {}
    if np.isfinite(soil.depth_m):
        depth["depth_m"] = slider(translate("Soil depth D (m)"), soil.depth_m, 0, deep_m, 0.05)
    controls = {
        "n": log_slider(translate("Roughness n"), soil.n, 0.1, rough),
        "k_m_s": log_slider(translate("Conductivity k (m/s)"), soil.k_m_s, 1e-3, 0.1),
        **depth,
        "factor": slider(translate("Storm size"), 1, 0.2, 2, 0.1),
    }
    return Explorer(figure, controls, update, [rain, hydrograph, curve])
