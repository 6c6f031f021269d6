"""Explorers of lesson 08."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from course_lib._base.checks import Array, check_series
from course_lib.language import translate
from course_lib.rainfall.steps import step_average
from course_lib.runoff.response import channel_gain, optimal_step, route, slope_gain
from course_lib.runoff.scores import relative_rmse
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, log_slider, slider

__all__ = ["coarse_steps", "cut_off", "sine_in_and_out"]

_LEAST_GAIN = 0.005


def sine_in_and_out() -> Explorer:
    """A synthetic sine of rain on one slope, and the smaller sine that comes out."""
    dt = 0.01
    time = dt * np.arange(1, 801)
    figure = style.new_figure(3.6)
    axes = figure.subplots()
    (rain_line,) = axes.plot([], [], color=style.SKY, label=translate("Synthetic rain"))
    (flow_line,) = axes.plot([], [], color=style.BLACK, label=translate("Runoff"))
    axes.set(
        xlim=(0, 8),
        ylim=(0, 1.35),
        xlabel=translate("Time T, in times of concentration"),
        ylabel=translate("Rain and runoff ÷ mean rain"),
    )
    style.legend_below(figure)

    def update(frequency: float) -> str:
        rain = 1 + 0.2 * np.sin(2 * np.pi * frequency * (time - dt / 2))
        runoff = route(rain, dt, 0.6, 0.75, 0, 1, cells=50)[0]
        rain_line.set_data(time, rain)
        flow_line.set_data(time, runoff)
        return translate(
            "The runoff swings {gain:.2f} times as much as the rain",
            gain=np.ptp(runoff[time > 2.5]) / 0.4,
        )

    return Explorer(
        figure,
        {"frequency": slider(translate("Frequency F"), 0.25, 0.2, 4, 0.05)},
        update,
        [rain_line, flow_line],
    )


def cut_off(beta: float = 5.7, length_ratio: float = 1) -> Explorer:
    """The three gains, and the step that follows from a limiting gain. β starts as the source's."""
    figure = style.new_figure(4)
    axes = figure.subplots()
    (slope,) = axes.plot([], [], "--", color=style.GREEN, label=translate("Slope"))
    (channel,) = axes.plot([], [], "-.", color=style.BLUE, label=translate("Channel"))
    (total,) = axes.plot([], [], color=style.BLACK, label=translate("Both"))
    (corner,) = axes.plot([], [], "o:", color=style.RED, markevery=[1], label=translate("Cut-off"))
    axes.set(
        xlim=(0.01, 30),
        ylim=(_LEAST_GAIN, 1.3),
        xlabel=translate("Frequency F"),
        ylabel=translate("Gain"),
    )
    style.log_scale(axes, "xy")
    style.legend_below(figure)

    def update(beta: float, length_ratio: float, p_slope: float, gain: float) -> str:
        step = optimal_step(p_slope, 0.75, beta, length_ratio, gain)
        # The axis grows by whole decades, if it must, to hold the cut-off.
        lowest = min(0.01, 10 ** np.floor(np.log10(0.1 / step)))
        highest = 30 if 0.5 / step <= 30 else 300
        axes.set_xlim(lowest, highest)
        frequency = np.geomspace(lowest, highest, 500)
        gains = slope_gain(frequency, p_slope), channel_gain(frequency, 0.75, beta, length_ratio)
        for line, values in zip(
            (slope, channel, total), (*gains, gains[0] * gains[1]), strict=True
        ):
            line.set_data(frequency, _down_to_the_axis(values))
        corner.set_data([lowest, 0.5 / step, 0.5 / step], [gain, gain, _LEAST_GAIN])
        return translate(
            "Cut-off F = {frequency:.2f}     ΔT = {step:.3f}", frequency=0.5 / step, step=step
        )

    controls = {
        "beta": log_slider("β", beta, 0.01, 10),
        "length_ratio": log_slider(
            translate("Channel length Y"), length_ratio, 0.3, max(30, 5 * length_ratio)
        ),
        "p_slope": slider("Pₛ", 0.6, 0.3, 1, 0.05),
        "gain": slider(translate("Limiting gain"), 0.05, 0.01, 0.5, 0.01),
    }
    return Explorer(figure, controls, update, [slope, channel, total, corner])


def _down_to_the_axis(gains: Array) -> Array:
    """A curve that ends on the foot of the log paper, and is left out below it."""
    is_drawn = np.convolve(gains > _LEAST_GAIN, [1, 1, 1], "same") > 0
    return np.where(is_drawn, np.maximum(gains, _LEAST_GAIN), np.nan)


def coarse_steps(rain: ArrayLike, dt: float) -> Explorer:
    """The basin's outflow for a finely stepped `rain`, and for its averages over ΔT.

    Where the channel is too slow to answer within the rain, the rain is repeated.
    """
    rain = check_series("rain", rain)
    time = dt * np.arange(1, len(rain) + 1)
    figure, rain_axes, flow_axes = style.rain_over_flow(4.6)
    (fine,) = rain_axes.plot(time, rain, color=style.BLACK, linewidth=1)
    (averaged,) = rain_axes.plot([], [], color=style.RED, linewidth=1.2)
    rain_axes.set_ylabel(translate("Rain R"))
    (true,) = flow_axes.plot(
        [], [], color=style.BLACK, label=translate("Continuous synthetic rain")
    )
    (coarse,) = flow_axes.plot(
        [], [], "--", color=style.RED, label=translate("Rain averaged over ΔT")
    )
    flow_axes.set(
        ylim=(0, rain.max()),
        xlabel=translate("Time T, in times of concentration"),
        ylabel=translate("Outflow ÷ Y"),
    )
    style.legend_below(figure)

    @lru_cache(maxsize=4)
    def outflow(step: float, beta: float, length_ratio: float, repeats: int) -> Array:
        averages = step_average(np.tile(rain, repeats), dt, step)
        return route(averages, dt, 0.6, 0.75, beta, length_ratio, cells=20)[1]

    def update(step: float, beta: float, length_ratio: float) -> str:
        needed = 2 * (1 + beta * length_ratio**0.75)  # Twice a wave's time from ridge to outlet.
        repeats = 2 ** int(np.ceil(np.log2(max(1, needed / time[-1]))))
        all_rain = np.tile(rain, repeats)
        all_time = dt * np.arange(1, len(all_rain) + 1)
        flows = [outflow(each, beta, length_ratio, repeats) for each in (dt, step)]
        fine.set_data(all_time, all_rain)
        averaged.set_data(all_time, step_average(all_rain, dt, step))
        true.set_data(all_time, flows[0])
        coarse.set_data(all_time, flows[1])
        flow_axes.set_xlim(0, all_time[-1])
        return translate(
            "Error {error:.1%} of the mean rain     The rule gives ΔT = {step:.2f}",
            error=relative_rmse(flows[0], flows[1], rain.mean()),
            step=optimal_step(0.6, 0.75, beta, length_ratio),
        )

    controls = {
        "step": slider("ΔT", 0.15, 0.05, 2, 0.05),
        "beta": log_slider("β", 0.15, 0.05, 6),
        "length_ratio": log_slider(translate("Channel length Y"), 1, 1, 10),
    }
    return Explorer(figure, controls, update, [fine, averaged, true, coarse])
