"""The explorer of lesson 11."""

from dataclasses import replace

import numpy as np

from course_lib._errors import InputError
from course_lib.design_flood import Study, flood_quantile, peak_discharges
from course_lib.language import translate
from course_lib.rainfall.cascade import Cascade
from course_lib.runoff.storage import Kimura
from course_lib.teaching import _paper as paper
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, choice_slider, log_slider, slider

__all__ = ["flood_frequency"]

_YEARS, _STORMS = 20_000, 2000


def flood_frequency(study: Study) -> Explorer:
    """The flood frequency curve from 20,000 years, and the cover ratio from 2,000 storms."""
    model, levels = study.model, study.cascade.levels
    if not isinstance(model, Kimura):
        raise InputError(translate("This explorer needs Kimura's model, for its slider of R_sa."))
    # A distribution without a lower bound, such as Gumbel's, can draw below zero.
    totals_mm = study.daily_rain.sample(_YEARS, seed=0, stratified=True).clip(0)
    figure = style.new_figure(4.3)
    paper_axes, storm_axes = figure.subplots(1, 2, sharex=True)
    start_m3s = flood_quantile(
        peak_discharges(totals_mm, study.cascade, model, study.area_km2, 0), paper.YEARS
    )
    paper_axes.plot(start_m3s, paper.height_of(paper.YEARS), color=style.PALE, linewidth=4)
    (curve,) = paper_axes.plot([], [], color=style.BLACK)
    (point,) = paper_axes.plot([], [], "o", color=style.RED, markersize=8)
    limits = (start_m3s[-1] / 200, 10 * start_m3s[-1])
    paper.rule_paper(paper_axes, translate("Annual peak from synthetic storms (m³/s)"), limits)
    edges = np.geomspace(*limits, 90)
    bars = storm_axes.stairs(np.zeros(89), edges, fill=True, color=style.SKY)
    line = storm_axes.axvline(limits[0], color=style.RED)
    storm_axes.set(
        ylim=(0, 20),
        xlabel=translate("Peaks of the T-year rain (m³/s)"),
        ylabel=translate("Share of the storms (%)"),
    )

    def update(p: float, factor: float, rsa_mm: float, years: float) -> str:
        cascade = Cascade(
            p, (factor * study.cascade._by_level()[1]).clip(0.05, 1000).tolist(), levels
        )
        rain_mm = study.daily_rain.quantile(years)
        all_mm = np.append(totals_mm, np.full(_STORMS, rain_mm))
        annual_m3s, storms_m3s = np.split(
            peak_discharges(all_mm, cascade, replace(model, rsa_mm=rsa_mm), study.area_km2, 0),
            [_YEARS],
        )
        flood_m3s = flood_quantile(annual_m3s, years)
        curve.set_data(flood_quantile(annual_m3s, paper.YEARS), paper.height_of(paper.YEARS))
        point.set_data([flood_m3s], [paper.height_of(years)])
        bars.set_data(100 * np.histogram(storms_m3s, edges)[0] / _STORMS)
        line.set_xdata([flood_m3s] * 2)
        return translate(
            "{years:g}-year rain {rain:.0f} mm     {years:g}-year flood {flood:.0f} m³/s     "
            "Cover ratio {cover:.2f}",
            years=years,
            rain=rain_mm,
            flood=flood_m3s,
            cover=np.mean(storms_m3s <= flood_m3s),
        )

    controls = {
        "p": slider("p", float(np.mean(study.cascade.p)), 0, 0.4, 0.01),
        "factor": log_slider(translate("α, as a multiple"), 1, 0.25, 10),
        "rsa_mm": slider("Rₛₐ (mm)", model.rsa_mm, 0, 300, 10),
        "years": choice_slider(
            translate("Return period T"), {str(n): n for n in (2, 5, 10, 30, 50, 100, 200)}, 100
        ),
    }
    return Explorer(figure, controls, update, [curve, point, bars, line])
