"""The explorer of lesson 11."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from course_lib._base.checks import Array
from course_lib.design_flood import Study, flood_quantile, peak_discharges
from course_lib.language import translate
from course_lib.rainfall._parts import by_level
from course_lib.rainfall.cascade import Cascade
from course_lib.rainfall.losses import LossLaw
from course_lib.runoff._parts import equation_of, takes_losses
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.storage import Kimura, StorageModel
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, choice_slider, log_slider, slider
from course_lib.teaching.plots import _paper as paper

__all__ = ["flood_frequency"]


def flood_frequency(study: Study, return_period: float = 100) -> Explorer:
    """The flood frequency curve and the cover ratio, with a slider for the model's losses.

    It simulates 10,000 years, and 1,000 storms of the T-year rain. Of the 8,000 driest years, every
    eighth stands for its neighbours too. A slower model gets fewer, and a distributed one is
    lumped. The figure says so.
    """
    model, levels = study.runoff_model, study.cascade.levels
    is_distributed = hasattr(model.store, "lump")
    if hasattr(model.store, "lump"):
        model = replace(model, store=model.store.lump())
    count, together, storms = _sample_sizes(model)
    curve_years = paper.YEARS[count > paper.YEARS]
    losses_name, losses_control, with_losses = _losses_control(model)
    # A distribution without a lower bound, such as Gumbel's, can draw below zero.
    totals_mm = study.daily_rain.sample(count, seed=0, stratified=True).clip(0)
    # The wettest years come first. They make the rare floods, so each of them is routed.
    years_each = np.repeat([1, together], [count // 5, 4 * count // 5 // together])
    totals_mm = totals_mm[years_each.cumsum() - (years_each + 1) // 2]

    start_p, start_alpha = by_level(study.cascade)
    mean_p = float(np.mean(study.cascade.p))

    def cascade_at(p: float, factor: float) -> Cascade:
        """The slider holds the levels' mean p, and they keep their proportions."""
        each_p = (start_p * (p / mean_p)).clip(0, 0.5).tolist() if mean_p else p
        alpha = (factor * start_alpha).clip(0.05, 1000).tolist()
        return Cascade(each_p, alpha, levels, duration_h=study.cascade.duration_h)

    def annual_peaks_m3s(cascade: Cascade, model: RunoffModel) -> Array:
        return np.repeat(peak_discharges(totals_mm, cascade, model), years_each)

    @lru_cache(maxsize=1)  # The return period does not change them.
    def annual_at(p: float, factor: float, loss: float) -> Array:
        return annual_peaks_m3s(cascade_at(p, factor), with_losses(loss))

    figure = style.new_figure(4.3)
    paper_axes, storm_axes = figure.subplots(1, 2, sharex=True)
    title = translate("{count:,} synthetic years", count=count)
    paper_axes.set_title(translate("{text}, lumped", text=title) if is_distributed else title)
    storm_axes.set_title(translate("{count:,} synthetic storms", count=storms))
    start_m3s = flood_quantile(annual_peaks_m3s(study.cascade, model), curve_years)
    heights = paper.height_of(curve_years)
    paper_axes.plot(start_m3s, heights, color=style.PALE, lw=4, label=translate("Your input"))
    (curve,) = paper_axes.plot([], [], color=style.BLACK, label=translate("As the sliders stand"))
    (point,) = paper_axes.plot(
        [], [], "o", color=style.RED, markersize=8, label=translate("The T-year flood")
    )
    limits = (start_m3s[-1] / 200, 10 * start_m3s[-1])
    paper.rule_paper(paper_axes, translate("Annual peak from synthetic storms (m³/s)"), limits)
    bars = storm_axes.stairs([0], limits, fill=True, color=style.SKY)
    line = storm_axes.axvline(limits[0], color=style.RED)
    storm_axes.set(
        xlabel=translate("Peaks of the T-year rain (m³/s)"),
        ylabel=translate("Share of the storms (%)"),
    )
    style.legend_below(figure)

    def update(p: float, factor: float, years: float, **losses: float) -> str:
        loss, rain_mm = losses[losses_name], study.daily_rain.quantile(years)
        annual_m3s = annual_at(p, factor, loss)
        storms_m3s = peak_discharges(
            np.full(storms, rain_mm), cascade_at(p, factor), with_losses(loss), seed=1
        )
        flood_m3s = flood_quantile(annual_m3s, years)
        curve_m3s = flood_quantile(annual_m3s, curve_years)
        curve.set_data(curve_m3s, heights)
        point.set_data([flood_m3s], [paper.height_of(years)])
        line.set_xdata([flood_m3s] * 2)
        low, high = paper.widened(limits, np.concatenate([start_m3s, curve_m3s, storms_m3s]))
        edges = np.geomspace(low, high, round(27 * np.log10(high / low)) + 1)  # 27 bars a decade.
        shares = 100 * np.histogram(storms_m3s, edges)[0] / storms
        bars.set_data(shares, edges)
        top = next(each for each in (20, 50, 100) if shares.max() <= each)
        storm_axes.set(xlim=(low, high), ylim=(0, top))
        return translate(
            "{years:g}-year rain {rain:.0f} mm     {years:g}-year flood {flood} m³/s     "
            "Cover ratio {cover:.2f}",
            years=years,
            rain=rain_mm,
            flood=f"{flood_m3s:.0f}" if flood_m3s >= 100 else f"{flood_m3s:.3g}",
            cover=np.mean(storms_m3s <= flood_m3s),
        )

    periods = sorted({2, 5, 10, 30, 50, 100, 200, return_period})
    controls = {
        "p": slider("p", mean_p, 0, 0.4, 0.01),
        "factor": log_slider(translate("α, as a multiple"), 1, 0.25, 10),
        losses_name: losses_control,
        "years": choice_slider(
            translate("Return period T"), {f"{n:g}": n for n in periods}, return_period
        ),
    }
    return Explorer(figure, controls, update, [curve, point, bars, line])


def _sample_sizes(model: RunoffModel) -> tuple[int, int, int]:
    """For one move of a slider: the years, how many dry ones share a run, and the storms.

    The slower the model, the fewer, so that the figure keeps up with the slider.
    """
    if not isinstance(model.store, StorageModel):
        return 400, 1, 100
    is_quick = equation_of(model.store).k2 == 0 and not isinstance(model.losses, LossLaw)
    return (10_000, 8, 1000) if is_quick else (1000, 1, 500)


def _losses_control(model: RunoffModel) -> tuple[str, Any, Callable[[float], RunoffModel]]:
    """A name and a slider for the model's kind of losses, and the model at a slider's value."""
    store, losses = model.store, model.losses
    if isinstance(losses, LossLaw):
        control = slider(translate("Loss, as a multiple"), 1, 0.1, 2, 0.05)
        return "loss", control, lambda c: replace(model, losses=replace(losses, c=c * losses.c))
    if isinstance(store, Kimura) and (losses is None or takes_losses(store)):
        control = slider("Rₛₐ (mm)", store.rsa_mm, 0, 300, 10)
        return "rsa_mm", control, lambda mm: replace(model, store=replace(store, rsa_mm=mm))
    control = slider(translate("Runoff ratio f"), 1 if losses is None else losses, 0.1, 1, 0.01)
    return "ratio", control, lambda ratio: replace(model, losses=ratio)
