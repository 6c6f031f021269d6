"""Explorers of lesson 03."""

from collections.abc import Callable
from dataclasses import asdict, replace

import numpy as np
from numpy.typing import ArrayLike

from course_lib._base.checks import Array
from course_lib._base.display import as_table
from course_lib.language import translate
from course_lib.runoff._parts import (
    takes_losses,
)
from course_lib.runoff.calibration import evaluate
from course_lib.runoff.separation import Separation
from course_lib.runoff.storage import PowerLaw, StorageModel, storage_loop
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, choice_slider, dropdown, log_slider, slider
from course_lib.teaching.plots import _loops as loops

__all__ = ["euler_step", "fit_by_hand"]


def _widened(limit: float, value: float) -> float:
    """An axis grows in large jumps until it holds `value`, so that most moves leave it alone."""
    while limit < 1.05 * value:
        limit *= 2.5
    return limit


def fit_by_hand(flood: Separation, model: StorageModel) -> Explorer:
    """A slider for each parameter of `model`, over the observed hydrograph and loop.

    Kimura's f₁, R_sa and form get controls when `model` has f₁ below 1.
    """
    evaluate(model, flood)  # Bad input is reported now, not drawn into the picture.
    gross = takes_losses(model)
    figure, _, flow_axes, loop_axes = loops.hydrograph_beside_loop(flood, gross)
    hours = style.hours_from_midnight(flood.table.index)
    peak_mm_h, most_mm = flood.table.direct_runoff_mm_h.max(), storage_loop(flood).max()
    loop_axes.axhline(0, color=style.GREY, linewidth=0.8)

    def make_room(runoff_mm_h: Array, storage_mm: Array) -> None:
        flow_axes.set_ylim(-0.05 * peak_mm_h, _widened(1.8 * peak_mm_h, runoff_mm_h.max()))
        lowest_mm = -_widened(0.35 * most_mm, -storage_mm.min())
        highest_mm = _widened(1.3 * most_mm, storage_mm.max())
        loop_axes.set(xlim=flow_axes.get_ylim(), ylim=(lowest_mm, highest_mm))

    make_room(np.zeros(1), np.zeros(1))
    (hydrograph,) = flow_axes.plot([], [], color=style.RED, label=translate("Model"))
    (loop,) = loop_axes.plot([], [], color=style.RED)
    style.legend_below(figure)

    def update(**parameters: float) -> str:
        result = evaluate(replace(model, **parameters), flood)
        hydrograph.set_data(hours, result.table.direct_runoff_mm_h)
        loop.set_data(result.table.direct_runoff_mm_h, result.table.storage_mm)
        make_room(result.table.direct_runoff_mm_h, result.table.storage_mm)
        parts = [f"{label} {value}" for label, value in as_table(result.scores).rows]
        overshoots = result.table.storage_mm.min() <= -0.005
        return "     ".join([*parts, translate("Overshoots!")] if overshoots else parts)

    # The ranges follow the flood. k₂ is a k₁ times a time, and a lag is a part of that time.
    emptying_h = most_mm / peak_mm_h
    rough_k2 = loops.k_through_peaks(flood, 0.5) * emptying_h
    controls = {}
    for name, value in asdict(model).items():
        symbol = name.replace("1", "₁").replace("2", "₂")
        if name in ("k", "k1"):
            controls[name] = log_slider(symbol, value, *loops.k_range(flood))
        elif name == "k2":
            controls[name] = log_slider(symbol, value, min(1, rough_k2 / 100), max(1000, rough_k2))
        elif name in ("p", "p1", "p2"):
            controls[name] = slider(symbol, value, 0.2, 1.5, 0.01)
        elif name == "lag_h":
            longest_h = max(10, np.ceil(0.8 * emptying_h))
            controls[name] = slider(translate("Lag (h)"), value, 0, longest_h, 0.1)
        elif name == "f1" and gross:
            controls[name] = slider(symbol, value, 0, 0.99, 0.01)
        elif name == "rsa_mm" and gross:
            most_rain_mm = 50 * np.ceil(flood.total_rain_mm / 50)
            controls[name] = slider("Rₛₐ (mm)", value, 0, most_rain_mm, 1)
        elif name == "two_stores" and gross:
            forms = {translate("Two stores"): True, translate("One store"): False}
            controls[name] = dropdown(translate("Form"), forms, value)
    return Explorer(figure, controls, update, [hydrograph, loop])


def euler_step(
    flood: Separation,
    euler: Callable[[Array, float, float, float], ArrayLike],
    k: float = 10,
    p: float = 0.6,
) -> Explorer:
    """The learner's own `euler(rain_mm, dt_h, k, p)` against the library's solution."""
    figure, rain_axes, flow_axes = style.rain_over_flow(4.6)
    hours = style.hours_from_midnight(flood.table.index)
    rain_mm = flood.table.effective_rain_mm.to_numpy()
    style.draw_rain(rain_axes, hours, rain_mm, style.BLUE, translate("Effective rain"))
    (accurate,) = flow_axes.plot([], [], color=style.BLACK, label=translate("Accurate solution"))
    (stepped,) = flow_axes.plot([], [], color=style.RED, label=translate("Euler"))
    heaviest_mm_h = rain_mm.max() / flood.dt_h
    flow_axes.set(
        ylim=(-0.05 * heaviest_mm_h, 1.5 * heaviest_mm_h),
        ylabel=translate("Direct runoff q (mm/h)"),
    )
    rain_is_over = np.searchsorted(rain_mm.cumsum(), 0.99 * rain_mm.sum())
    flow_axes.set_xlim(hours[0], hours[min(round(1.5 * rain_is_over) + 1, len(hours) - 1)])
    style.label_hours(flow_axes, flood.table)
    style.legend_below(figure)

    def update(k: float, p: float, parts: int) -> str:
        dt_h = flood.dt_h / parts
        fine_mm = np.repeat(rain_mm[1:] / parts, parts)
        fine_hours = hours[0] + dt_h * np.arange(1, len(fine_mm) + 1)
        true_mm_h = PowerLaw(k, p).simulate(fine_mm, dt_h).runoff_mm_h
        euler_mm_h = np.asarray(euler(fine_mm, dt_h, k, p))
        accurate.set_data(fine_hours, true_mm_h)
        shown_mm_h = np.minimum(euler_mm_h, 100 * heaviest_mm_h)
        stepped.set_data(fine_hours, shown_mm_h)
        top_mm_h = _widened(1.5 * heaviest_mm_h, shown_mm_h.max())
        flow_axes.set_ylim(-top_mm_h / 30, top_mm_h)
        return translate(
            "Euler's peak is off by {error:+.3g} %     "
            "Response time of the store at its peak {hours:.2f} h",
            error=100 * (euler_mm_h.max() / true_mm_h.max() - 1),
            hours=k * p * true_mm_h.max() ** (p - 1),
        )

    steps = {f"{60 * flood.dt_h / parts:.3g}": parts for parts in (60, 12, 6, 2, 1)}
    controls = {
        "k": log_slider("k", k, *loops.k_range(flood)),
        "p": slider("p", p, 0.2, 1.5, 0.01),
        "parts": choice_slider(translate("Euler step (min)"), steps, 1),
    }
    return Explorer(figure, controls, update, [accurate, stepped])
