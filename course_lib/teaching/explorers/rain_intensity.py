"""The explorers of lesson 17."""

from contextlib import suppress
from functools import cache
from itertools import product
from typing import cast

import numpy as np

from course_lib._base.errors import InputError
from course_lib.channel.reservoir import Orifice, Reservoir
from course_lib.language import translate
from course_lib.rainfall import intensity
from course_lib.rainfall._parts import formula_mm_h
from course_lib.rainfall.intensity import Analysis, Curve
from course_lib.runoff._parts import area_km2_of
from course_lib.runoff.response import SmallBasin
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, choice_slider, slider

__all__ = ["formulas", "pond", "storm_length"]


def formulas(analysis: Analysis, return_period: float) -> Explorer:
    """The four formulas and their errors, fitted up to a duration that the reader chooses."""
    points = analysis.intensity_mm_h[return_period]
    durations = points.index.to_numpy(dtype=float)
    minutes = np.geomspace(durations[0], durations[-1], 100)
    names = translate("Talbot"), translate("Sherman"), translate("Kuno–Ishiguro")
    names_by_formula = dict(zip(intensity.FORMULAS, (*names, translate("Cleveland")), strict=True))
    figure = style.new_figure(4.2)
    rate_axes, error_axes = figure.subplots(1, 2, sharex=True)
    label = translate("{years:g}-year intensity", years=return_period)
    rate_axes.plot(points, "o", color=style.BLACK, markersize=5, label=label)
    error_axes.axhline(0, color=style.BLACK, linewidth=0.8)
    lines, errors = {}, {}
    for (formula, name), dash, marker in zip(
        names_by_formula.items(), ("--", "-.", ":", "-"), "s^Do", strict=True
    ):
        (lines[formula],) = rate_axes.plot([], [], dash, linewidth=1.4)
        (errors[formula],) = error_axes.plot([], [], marker + dash, markersize=4, label=name)
    rate_axes.set(
        ylim=(0.3 * points.min(), 1.5 * points.max()), ylabel=translate("Intensity r (mm/h)")
    )
    error_axes.set(ylabel=translate("Error of the formula (%)"))
    style.log_scale(rate_axes, "xy")
    for axes in rate_axes, error_axes:
        axes.set_xlabel(
            style.marked_if_synthetic(translate("Duration t (min)"), analysis.maxima_mm)
        )
    edges = [axes.axvline(durations[-1], color=style.GREY, linewidth=1) for axes in figure.axes]
    edges[1].set_label(translate("Longest fitted"))
    style.legend_below(figure, 6)

    options = {f"{each:g}": each for each in points.index[min(3, len(points) - 1) :]}

    @cache
    def fitted(longest: float, formula: str) -> Curve:
        return intensity.fit(points.loc[:longest].index, points.loc[:longest], formula)

    most_percent = 200.0
    for longest, formula in product(options.values(), names_by_formula):  # Too slow for a move.
        with suppress(InputError):  # The move itself shows it.
            ratios = formula_mm_h(fitted(longest, formula), durations) / points
            most_percent = max(most_percent, 105 * (ratios.max() - 1))
    error_axes.set_ylim(-100, most_percent)

    def update(longest: float) -> str:
        texts = []
        for formula, name in names_by_formula.items():
            curve = fitted(longest, formula)
            # The bare formula, because this figure is about what extending it does.
            lines[formula].set_data(minutes, formula_mm_h(curve, minutes))
            errors[formula].set_data(durations, 100 * (formula_mm_h(curve, durations) / points - 1))
            texts.append(f"{name} {curve.error_percent.abs().max():.0f}%")
        for edge in edges:
            edge.set_xdata([longest, longest])
        return translate("Largest error where fitted:  {errors}", errors="    ".join(texts))

    start = min(options.values(), key=lambda each: abs(each - 120))
    controls = {"longest": choice_slider(translate("Fit up to (min)"), options, start)}
    return Explorer(figure, controls, update, [*lines.values(), *errors.values(), *edges])


def _minutes_a_step(curve: Curve, basin: SmallBasin, runoff_coefficient: float) -> int:
    """So many that the basin is steady after 120 steps of rain. At 8, 180 steps are a day."""
    for step in (1, 2, 4):
        rate_mm_h = runoff_coefficient * curve.intensity_mm_h(120 * step)
        if (
            basin.simulate(np.full(120, rate_mm_h * step / 60), step / 60).peak_mm_h
            > 0.99 * rate_mm_h
        ):
            return step
    return 8


def storm_length(curve: Curve, basin: SmallBasin, runoff_coefficient: float) -> Explorer:
    """An even storm of the curve's intensity on a kinematic basin, for each length of storm."""
    step = _minutes_a_step(curve, basin, runoff_coefficient)
    lengths, minutes, dt_h = step * np.arange(10, 181, 5), step * np.arange(241), step / 60
    rates_mm_h = curve.intensity_mm_h(lengths)
    flows_m3s = [
        basin.discharge_m3s(runoff_coefficient * rate_mm_h * dt_h * (minutes[1:] <= length), dt_h)
        for length, rate_mm_h in zip(lengths, rates_mm_h, strict=True)
    ]
    area_km2 = cast(float, area_km2_of(basin))
    rational_m3s = intensity.rational_peak_m3s(runoff_coefficient, rates_mm_h, area_km2)
    figure, rain_axes, flow_axes, peak_axes = style.rain_over_flow_beside()
    rain = rain_axes.stairs([rates_mm_h[0]], [0, 10], fill=True, color=style.SKY)
    (flow,) = flow_axes.plot(minutes, 0 * minutes, color=style.RED)
    level = flow_axes.axhline(0, color=style.BLUE, linestyle="--", linewidth=1.2)
    peak_axes.plot(lengths, np.max(flows_m3s, axis=1), label=translate("The kinematic wave"))
    peak_axes.plot(lengths, rational_m3s, "--", label="f r A / 3.6")
    (dot,) = peak_axes.plot([], [], "o", color=style.BLACK)
    limits = 0, 1.05 * rational_m3s.max()
    flow_axes.set(
        xlabel=translate("Time from the start (min)"),
        ylabel=translate("Discharge Q (m³/s)"),
        ylim=limits,
    )
    peak_axes.set(
        xlabel=translate("Duration t (min)"), ylabel=translate("Peak (m³/s)"), ylim=limits
    )
    style.legend_below(figure)

    def update(length: float) -> str:
        row = np.abs(lengths - length).argmin()
        rain.set_data([rates_mm_h[row]], [0, lengths[row]])
        flow.set_ydata(np.append(0, flows_m3s[row]))
        level.set_ydata([rational_m3s[row]] * 2)
        dot.set_data([lengths[row]], [flows_m3s[row].max()])
        return translate(
            "r = {rate:.0f} mm/h     Wave's peak {wave:.1f} m³/s     "
            "f r A / 3.6 = {rational:.1f} m³/s",
            rate=rates_mm_h[row],
            wave=flows_m3s[row].max(),
            rational=rational_m3s[row],
        )

    reach = 20 * step, lengths[0], lengths[-1], 5 * step
    controls = {"length": slider(translate("Duration t (min)"), *reach, steps_only=True)}
    return Explorer(figure, controls, update, [rain, flow, level, dot])


def pond(
    curve: Curve,
    runoff_coefficient: float,
    area_km2: float,
    concentration_minutes: float,
    pond_m2: float,
    allowed_m3s: float,
    orifice_m2: float = 1.2,
) -> Explorer:
    """A design storm through a pond with upright walls, and an orifice (C = 0.6) at its floor.

    The orifice's slider opens at `orifice_m2`, and its range follows that.
    """
    dt_h = 1 / 6
    day_m3 = 1000 * runoff_coefficient * area_km2 * curve.depth_mm(1440)
    deepest_m = 1.1 * day_m3 / pond_m2  # Walls that hold the whole storm, so that none spills.
    figure, rain_axes, flow_axes, volume_axes = style.rain_over_flow_beside()
    first_mm_h = curve.intensity_mm_h(10)
    rain = rain_axes.stairs([first_mm_h], [0, 1], fill=True, color=style.SKY)
    (inflow,) = flow_axes.plot([], [], label=translate("Into the pond"))
    (outflow,) = flow_axes.plot([], [], "--", label=translate("Through the orifice"))
    flow_axes.axhline(
        allowed_m3s, color=style.BLACK, linestyle=":", label=translate("Allowed release")
    )
    (volume,) = volume_axes.plot([], [], color=style.GREEN)
    hours_axis = {
        "xlabel": translate("Hours from the start of the design storm"),
        "xlim": (0, 30),
        "xticks": range(0, 31, 6),
    }
    flow_axes.set(
        ylabel=translate("Discharge Q (m³/s)"),
        ylim=(0, 1.05 * intensity.rational_peak_m3s(runoff_coefficient, first_mm_h, area_km2)),
        **hours_axis,
    )
    volume_axes.set(
        ylabel=translate("Water in the pond (1000 m³)"), ylim=(0, 0.7e-3 * day_m3), **hours_axis
    )
    style.legend_below(figure)

    def update(orifice_m2: float, duration_h: float, peak_at: float) -> str:
        rain_mm = intensity.centre_peaked_mm(curve, duration_h, dt_h, peak_at)
        flow_m3s = intensity.rational_hydrograph_m3s(
            runoff_coefficient, rain_mm, area_km2, concentration_minutes, dt_h
        )
        flow_m3s = np.pad(flow_m3s, (1, max(0, round(30 / dt_h) - len(flow_m3s))))
        store = Reservoir([0, deepest_m], [0, deepest_m * pond_m2], Orifice(orifice_m2, 0.6, 0))
        run, hours = store.route(flow_m3s, dt_h), dt_h * np.arange(len(flow_m3s))
        rain.set_data(rain_mm / dt_h, hours[: len(rain_mm) + 1])
        inflow.set_data(hours, flow_m3s)
        outflow.set_data(hours, run.outflow_m3s)
        volume.set_data(hours, run.level_m * pond_m2 / 1000)
        if (most := run.peak_storage_m3 / 1000) > volume_axes.get_ylim()[1]:
            volume_axes.set_ylim(0, max(most, day_m3 / 1000))
        return translate(
            "Peak in {inflow:.1f} m³/s     Peak out {outflow:.2f} m³/s     "
            "Volume {volume:,.0f} m³     Depth {depth:.2f} m",
            inflow=flow_m3s.max(),
            outflow=run.outflow_m3s.max(),
            volume=round(1000 * most, -2),
            depth=run.peak_level_m,
        )

    lengths = {str(hours): hours for hours in (1, 2, 3, 6, 12, 24)}
    step_m2 = 10 ** np.floor(np.log10(orifice_m2 / 20))
    reach_m2 = orifice_m2 / 4, orifice_m2 * 5 / 3, step_m2
    controls = {
        "orifice_m2": slider(translate("Orifice (m²)"), orifice_m2, *reach_m2),
        "duration_h": choice_slider(translate("Storm's length (h)"), lengths, 24),
        "peak_at": slider(translate("Place of the peak"), 0.5, 0, 1, 0.1),
    }
    return Explorer(figure, controls, update, [rain, inflow, outflow, volume])
