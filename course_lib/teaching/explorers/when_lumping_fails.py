"""Explorers of lesson 07."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from course_lib._base.checks import Array, check_positive
from course_lib.language import translate
from course_lib.lumping_experiments._rain_grid import DT_H, STEPS, RainGrid
from course_lib.rainfall.synthetic import block_average, coloured_noise_rain
from course_lib.runoff.basin import Basin
from course_lib.runoff.scores import relative_rmse
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, choice_slider, log_slider, slider
from course_lib.teaching.plots import _waves as waves
from course_lib.teaching.plots.when_lumping_fails import _draw_field

__all__ = ["patchy_rain", "unsteady_rain"]

_HOURS = DT_H * np.arange(1, STEPS + 1)


def patchy_rain(
    basin: Basin, mean_mm_h: float = 5, variation: float = 1, correlation_m: float = 500
) -> Explorer:
    """A synthetic field and its block average, and the distributed model's answer to each."""
    grid = RainGrid(basin.catchment)
    figure = style.new_figure(3.7)
    true_axes, averaged_axes, flow_axes = figure.subplots(1, 3, width_ratios=[1, 1, 2])
    images = [
        _draw_field(axes, grid, np.zeros(grid.shape), 3) for axes in (true_axes, averaged_axes)
    ]
    figure.colorbar(
        images[0],
        ax=[true_axes, averaged_axes],
        location="bottom",
        shrink=0.7,
        label=translate("Rain ÷ μ"),
        extend="max",
    )
    true_axes.set_title(translate("A synthetic field"))
    averaged_axes.set_title(translate("Averaged"))
    (true_line,) = flow_axes.plot([], [], label=translate("With the field"), **waves.DISTRIBUTED)
    (averaged_line,) = flow_axes.plot([], [], label=translate("With its average"), **waves.LUMPED)
    flow_axes.set(
        xlim=(0, _HOURS[-1]),
        ylim=(0, 1.1),
        xlabel=translate("Hours"),
        ylabel=translate("Runoff ÷ basin's mean rain"),
    )
    flow_axes.legend(loc="lower right")

    def fields_mm_h(
        mean_mm_h: float, variation: float, correlation_m: float, block_cells: int
    ) -> tuple[Array, Array]:
        field_mm_h = grid.field(mean_mm_h, variation, correlation_m, seed=0)
        return field_mm_h, block_average(field_mm_h, block_cells, grid.weights)

    def run_all(settings: list[dict[str, Any]]) -> list[Array]:
        fields = [field for setting in settings for field in fields_mm_h(**setting)]
        return np.split(grid.runoff_mm_h(basin, fields), len(settings))

    def update(**setting: Any) -> str:
        field_mm_h, averaged_mm_h = fields_mm_h(**setting)
        mean_mm_h, basin_mm_h = setting["mean_mm_h"], float(field_mm_h[grid.places].mean())
        shares = runoffs_mm_h(**setting) / basin_mm_h
        for image, line, rain, share in zip(
            images, (true_line, averaged_line), (field_mm_h, averaged_mm_h), shares, strict=True
        ):
            image.set_data(rain / mean_mm_h)
            line.set_data(_HOURS, share)
        return translate(
            "Error in the rain {rain:.2f}     Error in the runoff {runoff:.3f}",
            rain=relative_rmse(field_mm_h[grid.places], averaged_mm_h[grid.places], basin_mm_h),
            runoff=relative_rmse(shares[0], shares[1], 1),
        )

    sizes = dict(
        zip(["250", "750", "1500", "3000", translate("whole")], grid.block_cells(), strict=True)
    )
    step_mm_h = _round_down(mean_mm_h / 5)
    controls = {
        "mean_mm_h": slider(
            translate("Mean μ (mm/h)"), mean_mm_h, step_mm_h, 20 * step_mm_h, step_mm_h
        ),
        "variation": slider(translate("Variation δ"), variation, 0, 1.5, 0.1),
        "correlation_m": slider(translate("Patch size α (m)"), correlation_m, 250, 3000, 250),
        "block_cells": choice_slider(translate("Blocks (m)"), sizes, 6),
    }
    runoffs_mm_h = _a_slider_at_a_time(run_all, controls)
    on_top = [
        artist
        for axes in (true_axes, averaged_axes)
        for artist in (*axes.collections, *axes.artists)
    ]
    return Explorer(figure, controls, update, [*images, *on_top, true_line, averaged_line])


def unsteady_rain(
    basin: Basin, mean_mm_h: float = 10, correlation_h: float = 2, deviation_mm_h: float = 5
) -> Explorer:
    """The basin, distributed and lumped, under a synthetic series of rain."""
    lumped = basin.lump()
    figure, rain_axes, flow_axes = style.rain_over_flow()
    rain = style.draw_rain(rain_axes, _HOURS, np.zeros(STEPS), label=translate("Synthetic rain"))
    lines = waves.model_lines(flow_axes)
    flow_axes.set(xlabel=translate("Hours"), ylabel=translate("Runoff (mm/h)"))
    style.legend_below(figure)
    step_mm_h = _round_down(mean_mm_h / 10)
    usual_top_mm_h = 25 * step_mm_h

    def update(mean_mm_h: float, correlation_h: float, deviation_mm_h: float) -> str:
        rain_mm = coloured_noise_rain(STEPS, DT_H, mean_mm_h, deviation_mm_h, correlation_h, seed=0)
        rain.set_data(rain_mm / DT_H)
        runs = [model.simulate(rain_mm, DT_H).runoff_mm_h for model in (basin, lumped)]
        for line, runoff_mm_h in zip(lines, runs, strict=True):
            line.set_data(_HOURS, runoff_mm_h)
        rain_axes.set_ylim(style.room_for(np.max(rain_mm / DT_H), usual_top_mm_h), 0)
        flow_axes.set_ylim(0, style.room_for(np.max(runs), usual_top_mm_h))
        return translate(
            "Lumping error {error:.3f}",
            error=relative_rmse(runs[0], runs[1], rain_mm.mean() / DT_H),
        )

    controls = {
        "mean_mm_h": slider(
            translate("Mean μ (mm/h)"), mean_mm_h, 2 * step_mm_h, 25 * step_mm_h, step_mm_h
        ),
        "correlation_h": log_slider(translate("Correlation time γ (h)"), correlation_h, 0.1, 20),
        "deviation_mm_h": slider(
            translate("Deviation σ (mm/h)"), deviation_mm_h, 0, 10 * step_mm_h, step_mm_h / 2
        ),
    }
    return Explorer(figure, controls, update, [rain, *lines])


def _round_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** np.floor(np.log10(check_positive("mean_mm_h", value)))
    return float(power * max(digit for digit in (1, 2, 5) if digit * power <= 1.001 * value))


_MOST_KEPT = 1000


def _a_slider_at_a_time(
    run_all: Callable[[list[dict[str, Any]]], Sequence[Any]], controls: dict[str, Any]
) -> Callable[..., Any]:
    """A function from the controls' values to `run_all`'s result for them.

    The first move of a slider runs all its places, so that the rest of the drag is instant.
    """
    results: dict[tuple, Any] = {}
    before: dict[str, Any] = {}

    def key(setting: dict[str, Any]) -> tuple:
        return tuple(round(setting[name], 9) for name in controls)

    def result(**setting: Any) -> Any:
        if key(setting) not in results:
            if len(results) > _MOST_KEPT:
                results.clear()
            settings = {key(setting): setting}
            for name in (name for name in before if before[name] != setting[name]):
                for other in (setting | {name: value} for value in _places(controls[name])):
                    settings.setdefault(key(other), other)
            results.update(zip(settings, run_all(list(settings.values())), strict=True))
        before.update(setting)
        return results[key(setting)]

    return result


def _places(control: Any) -> list[Any]:
    if hasattr(control, "options"):
        return [value for _, value in control.options]
    return np.arange(control.min, control.max + control.step / 2, control.step).tolist()
