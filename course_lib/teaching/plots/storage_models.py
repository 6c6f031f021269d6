"""Figures of lesson 03."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.runoff.calibration import Fit, fit
from course_lib.runoff.scores import score
from course_lib.runoff.separation import Separation
from course_lib.runoff.storage import Hoshi, Kimura, PowerLaw
from course_lib.teaching import _style as style
from course_lib.teaching.plots import _loops as loops

__all__ = ["error_surface", "fits", "kimura_forms", "three_shapes", "yours_and_library"]


def three_shapes() -> Figure:
    """A sketch: what one synthetic storm draws in the q–s plane under three kinds of model."""
    rain_mm = np.append(0.8 * np.sin(np.linspace(0, np.pi, 120)) ** 2, np.zeros(900))
    figure = style.new_figure(3.1)
    panels = figure.subplots(1, 3, sharex=True, sharey=True)
    models = {
        translate("One curve\ns = k qᵖ"): PowerLaw(15, 0.6),
        translate("The curve plus a rate term\ns = k₁ qᵖ + k₂ d(…)/dt"): Hoshi(15, 40, 0.6, 0.4648),
        translate("The curve, with a lag\ns = k qᵖ, q arrives late"): Kimura(15, 0.6, 2),
    }
    curve_mm_h = np.linspace(0, 5, 100)
    for axes, (title, model) in zip(panels, models.items(), strict=True):
        run = model.simulate(rain_mm, 0.1)
        axes.plot(curve_mm_h, 15 * curve_mm_h**0.6, ":", color=style.GREY)
        axes.plot(run.runoff_mm_h, run.storage_mm, color=style.RED)
        style.arrows_along(axes, run.runoff_mm_h, run.storage_mm, style.RED)
        axes.set(title=title, xlabel=translate("Runoff q (mm/h)"))
    panels[0].set_ylabel(translate("Storage s (mm)"))
    panels[0].text(
        0.97, 0.05, translate("Synthetic storm"), ha="right", transform=panels[0].transAxes
    )
    return figure


def fits(flood: Separation, results: dict[str, Fit]) -> Figure:
    """Named results of `fit` or `evaluate` over the observed hydrograph and loop."""
    figure, _, flow_axes, loop_axes = loops.hydrograph_beside_loop(flood)
    hours = style.hours_from_midnight(flood.table.index)
    for number, (name, result) in enumerate(results.items()):
        color = (style.RED, style.GREEN, style.ORANGE, style.PINK)[number % 4]
        look: dict[str, Any] = {"color": color, "linestyle": ("-", "--", "-.")[number % 3]}
        runoff_mm_h = result.table.direct_runoff_mm_h
        flow_axes.plot(hours, runoff_mm_h, label=f"{name} (NSE {result.nse:.3f})", **look)
        loop_axes.plot(runoff_mm_h, result.table.storage_mm, **look)
    style.legend_below(figure, 3)
    return figure


def yours_and_library(flood: Separation, pairs: dict[str, tuple[Array, Fit]]) -> Figure:
    """A panel for each named pair: the reader's runoff after the start, and the library's fit."""
    figure = style.new_figure(3.6)
    panels = figure.subplots(1, len(pairs), sharey=True, squeeze=False)[0]
    hours = style.hours_from_midnight(flood.table.index)
    for axes, (name, (yours_mm_h, result)) in zip(panels, pairs.items(), strict=True):
        library_mm_h = result.table.direct_runoff_mm_h
        axes.plot(hours, library_mm_h, color=style.SKY, linewidth=5, label=translate("The library"))
        axes.plot(hours[1:], yours_mm_h, "--", color=style.RED, label=translate("Yours"))
        loops.draw_direct_runoff(axes, flood, translate("Observed"))
        axes.set_title(name)
        axes.label_outer()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def error_surface(flood: Separation, lags_h: list[float]) -> Figure:
    """Contours of NSE over k and p for s = k q^p on effective rain, one panel for each lag."""
    rain_mm = flood.table.effective_rain_mm.to_numpy()[1:]
    observed_mm_h = flood.table.direct_runoff_mm_h.to_numpy()[1:]
    k_values = loops.k_through_peaks(flood, 0.6) * np.geomspace(1 / 12, 4, 45)
    p_values = np.linspace(0.2, 1.5, 35)
    levels = [0, 0.3, 0.5, 0.7, 0.75, 0.9, 0.95, 0.98, 1]
    figure = style.new_figure(3.9)
    panels = figure.subplots(1, len(lags_h), sharey=True, squeeze=False)[0]

    def nse(model: Kimura) -> float:
        return score(observed_mm_h, model.simulate(rain_mm, flood.dt_h).runoff_mm_h, flood.dt_h).nse

    for axes, lag_h in zip(panels, lags_h, strict=True):
        surface = [[nse(Kimura(k, p, lag_h)) for k in k_values] for p in p_values]
        colors = [str(shade) for shade in np.linspace(0.93, 0.25, len(levels) - 1)]
        bands = axes.contourf(k_values, p_values, surface, levels, colors=colors)
        best = fit(Kimura, flood, {"lag_h": lag_h, "f1": 1})
        assert isinstance(best.model, Kimura)
        axes.plot(best.model.k, best.model.p, "*", color=style.ORANGE, markersize=15)
        title = translate("Lag {lag:.1f} h: NSE {nse:.3f} at the star", lag=lag_h, nse=best.nse)
        axes.set(title=title, xlabel=translate("k (for s in mm and q in mm/h)"))
        axes.grid(False)
        style.log_scale(axes, "x")
    panels[0].set_ylabel("p")
    figure.colorbar(bands, ax=panels, label=translate("NSE (white: below 0)"), ticks=levels)
    return figure


def kimura_forms() -> Figure:
    """A sketch of the two ways to use f₁ and R_sa."""
    figure = style.new_figure(3.1)
    two_axes, one_axes = figure.subplots(1, 2)
    stores = [
        (two_axes, 2.5, translate("All the rain"), "× f₁"),
        (two_axes, 7.5, translate("Only the rain\nbeyond Rₛₐ"), "× (1 − f₁)"),
        (one_axes, 5, translate("f₁ of the rain up to Rₛₐ,\nall the rain beyond it"), ""),
    ]
    for axes, x, inflow, weight in stores:
        axes.text(x, 8.2, inflow, ha="center", va="bottom", color=style.BLUE)
        style.arrow(axes, (x, 8), (x, 6.2), style.BLUE)
        axes.fill_between([x - 1.4, x + 1.4], 4, 5.8, color=style.ORANGE, alpha=0.35)
        axes.plot(x + np.array([-1.4, -1.4, 1.4, 1.4]), [6.8, 4, 4, 6.8], color=style.BLACK)
        axes.text(x, 4.8, "s = k qᵖ", ha="center", va="center")
        style.arrow(axes, (x, 4), (5 + (x - 5) / 6, 1.6))
        axes.text(5 + (x - 5) * 0.8, 2.2, weight, ha="left" if x > 5 else "right")
    for axes, title in [(two_axes, translate("Two stores")), (one_axes, translate("One store"))]:
        axes.text(5, 0.6, translate("Direct runoff, after the lag"), ha="center")
        axes.set(xlim=(0, 10), ylim=(0, 10.4))
        axes.set_title(title, loc="center", size=12)
        axes.axis("off")
    return figure
