"""Figures of lesson 19."""

import numpy as np
from matplotlib.figure import Figure

from course_lib.language import translate
from course_lib.teaching import _style as style
from course_lib.teaching._audit_river import River

__all__ = ["floods", "rating_and_design_rain"]


def floods(study: River) -> Figure:
    """The rain and the stage of the two floods, as they were measured."""
    figure = style.new_figure(3.8)
    panels = figure.subplots(2, 2, height_ratios=[1, 2], sharey="row")
    named = {translate("Fit flood"): study.fit_flood, translate("Test flood"): study.test_flood}
    for (name, flood), (rain_axes, stage_axes) in zip(named.items(), panels.T, strict=True):
        hours = style.hours_from_midnight(flood.index)
        style.hang_rain(rain_axes, stage_axes)
        style.draw_rain(rain_axes, hours, flood.rain_mm)
        rain_axes.set_title(name)
        stage_axes.plot(hours, flood.stage_m, **style.OBSERVED)
        stage_axes.set_ylabel(translate("Stage H (m)"))
        style.label_hours(stage_axes, flood)
    return figure


def rating_and_design_rain(study: River) -> Figure:
    """The office's curve through its gaugings, and the design rain."""
    figure = style.new_figure(3.4)
    rating_axes, rain_axes = figure.subplots(1, 2)
    gaugings = study.gaugings
    stage_m = np.linspace(gaugings.stage_m.min(), gaugings.stage_m.max(), 200)
    curve_m3s = study.rating.discharge_m3s(stage_m)
    rating_axes.plot(curve_m3s, stage_m, color=style.BLUE, label=translate("The office's rating"))
    look = style.OBSERVED | {"linestyle": "", "label": translate("Gaugings")}
    rating_axes.plot(gaugings.discharge_m3s, gaugings.stage_m, **look)
    rating_axes.set(xlabel=translate("Discharge Q (m³/s)"), ylabel=translate("Stage H (m)"))
    rating_axes.legend(loc="lower right")
    rain_mm = study.design_rain_mm.iloc[:30]
    style.draw_rain(rain_axes, rain_mm.index.to_numpy(), rain_mm)
    rain_axes.set(xlabel=translate("Time (h)"), ylabel=translate("Design rain (mm/h)"))
    rain_axes.invert_yaxis()
    return figure
