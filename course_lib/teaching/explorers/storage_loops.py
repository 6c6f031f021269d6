"""Explorers of lesson 02."""

from typing import Any

import numpy as np

from course_lib.language import translate
from course_lib.runoff.separation import Separation
from course_lib.runoff.storage import PowerLaw, storage_loop
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, choice_slider, log_slider, slider
from course_lib.teaching.plots import _loops as loops

__all__ = ["curve_on_the_loop", "linearity", "time_on_the_loop"]


def time_on_the_loop(flood: Separation) -> Explorer:
    """One time slider moves a point along the hydrograph and around the loop."""
    figure, rain_axes, flow_axes, loop_axes = loops.hydrograph_beside_loop(flood)
    hours = style.hours_from_midnight(flood.table.index)
    runoff_mm_h = flood.table.direct_runoff_mm_h.to_numpy()
    rain_mm_h = flood.table.effective_rain_mm.to_numpy() / flood.dt_h
    storage_mm = storage_loop(flood).to_numpy()
    now = rain_axes.axvline(hours[0], color=style.RED)
    trail: dict[str, Any] = {"color": style.RED, "marker": "o", "markevery": [-1], "markersize": 10}
    (on_hydrograph,) = flow_axes.plot([], [], label=translate("So far"), **trail)
    (on_loop,) = loop_axes.plot([], [], **trail)
    style.legend_below(figure)

    def update(row: int) -> str:
        now.set_xdata([hours[row]] * 2)
        on_hydrograph.set_data(hours[: row + 1], runoff_mm_h[: row + 1])
        on_loop.set_data(runoff_mm_h[: row + 1], storage_mm[: row + 1])
        return translate(
            "Rain r {rain:.1f} mm/h     Runoff q {runoff:z.1f} mm/h     Storage s {storage:z.1f} mm"
            "     Change of storage in this step {change:+z.1f} mm",
            rain=rain_mm_h[row],
            runoff=runoff_mm_h[row],
            storage=storage_mm[row],
            change=storage_mm[row] - storage_mm[max(row - 1, 0)],
        )

    rows = {f"{hour:g}": row for row, hour in enumerate(hours.round(2))}
    time = choice_slider(translate("Time (hour)"), rows, int(runoff_mm_h.argmax()) // 2)
    return Explorer(figure, {"row": time}, update, [now, on_hydrograph, on_loop])


def curve_on_the_loop(flood: Separation) -> Explorer:
    """Sliders for k and p lay s = k q^p over the loop, on plain and on log-log paper."""
    figure = style.new_figure(4.4)
    plain_axes, log_axes = figure.subplots(1, 2)
    loops.draw_loop(plain_axes, flood, translate("Observed"))
    loops.draw_log_loop(log_axes, flood)
    plain_axes.set_title(translate("Plain paper"))
    log_axes.set_title(translate("Log-log paper"))
    (plain,) = plain_axes.plot([], [], color=style.RED, label="s = k qᵖ")
    (logarithmic,) = log_axes.plot([], [], color=style.RED)
    style.legend_below(figure)
    observed_mm_h = np.maximum(flood.table.direct_runoff_mm_h.to_numpy(), 0)
    storage_mm = storage_loop(flood).to_numpy()
    runoff_mm_h = observed_mm_h.max() * np.geomspace(1e-6, 1.5, 200)

    def update(k: float, p: float) -> str:
        plain.set_data(runoff_mm_h, k * runoff_mm_h**p)
        logarithmic.set_data(runoff_mm_h, k * runoff_mm_h**p)
        miss_mm = np.sqrt(np.mean((k * observed_mm_h**p - storage_mm) ** 2))
        return translate(
            "The curve misses the storage by {miss:.1f} mm (root mean square)", miss=miss_mm
        )

    poor_k = 2.5 * loops.k_through_peaks(flood, 1)  # A good start would give the answer away.
    controls = {
        "k": log_slider("k", poor_k, *loops.k_range(flood)),
        "p": slider("p", 1, 0.2, 1.5, 0.01),
    }
    return Explorer(figure, controls, update, [plain, logarithmic])


def linearity() -> Explorer:
    """The two rules of linearity, tried on s = k q^p with two synthetic bursts of rain."""
    dt_h = 0.25
    hours = dt_h * np.arange(1, 121)
    first_mm = np.where((hours > 1) & (hours <= 4), 10 * dt_h, 0)
    second_mm = np.roll(first_mm, 24)
    figure = style.new_figure(4.6)
    rain_panels, flow_panels = figure.subplots(2, 2, height_ratios=[1, 3], sharey="row")
    titles = [
        translate("Rule 1: α times the rain (synthetic)"),
        translate("Rule 2: two bursts (synthetic)"),
    ]
    for rain_axes, flow_axes, title in zip(rain_panels, flow_panels, titles, strict=True):
        style.hang_rain(rain_axes, flow_axes)
        rain_axes.set(ylim=(24, 0), title=title)
        flow_axes.set(
            xlim=(0, 30),
            ylim=(0, 18),
            xlabel=translate("Hours"),
            ylabel=translate("Runoff q (mm/h)"),
        )
    scaled_rain = style.draw_rain(rain_panels[0], hours, first_mm)
    style.draw_rain(rain_panels[1], hours, first_mm + second_mm)
    looks = {
        translate("One burst of 30 mm alone"): (style.GREY, "-", 1),
        translate("What the rule predicts"): (style.BLUE, "--", 3),
        translate("What the model gives"): (style.RED, "-", 1.8),
    }
    lines = [
        axes.plot([], [], dashes, color=color, linewidth=width, label=label if side == 0 else None)[
            0
        ]
        for side, axes in enumerate(flow_panels)
        for label, (color, dashes, width) in looks.items()
    ]
    (second_alone,) = flow_panels[1].plot([], [], color=style.GREY, linewidth=1)
    style.legend_below(figure)

    def update(p: float, factor: float) -> str:
        # k follows p, so that the store always holds 40 mm at 5 mm/h and only its shape changes.
        model = PowerLaw(40 / 5**p, p)
        first, second, scaled, both = (
            model.simulate(rain_mm, dt_h).runoff_mm_h
            for rain_mm in (first_mm, second_mm, factor * first_mm, first_mm + second_mm)
        )
        curves = [first, factor * first, scaled, first, first + second, both, second]
        for line, curve in zip([*lines, second_alone], curves, strict=True):
            line.set_data(hours, curve)
        scaled_rain.set_data(factor * first_mm / dt_h)
        return translate(
            "The model's peak is {scaled:.2f} times that of rule 1, "
            "and {both:.2f} times that of rule 2",
            scaled=scaled.max() / (factor * first.max()),
            both=both.max() / (first + second).max(),
        )

    controls = {
        "p": slider("p", 1, 0.3, 1.5, 0.05),
        "factor": slider(translate("Rain factor α"), 2, 0.5, 2.2, 0.1),
    }
    return Explorer(figure, controls, update, [scaled_rain, second_alone, *lines])
