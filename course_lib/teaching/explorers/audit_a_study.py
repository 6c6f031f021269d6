"""The explorer of lesson 19."""

import numpy as np

from course_lib.language import translate
from course_lib.runoff.separation import separate
from course_lib.runoff.storage import Kimura
from course_lib.runoff.units import to_discharge_m3s
from course_lib.teaching import _style as style
from course_lib.teaching._audit_river import P, made_up_river
from course_lib.teaching._explorer import Explorer, choice_slider
from course_lib.teaching.audit import _report_on

__all__ = ["plant_faults"]


def plant_faults() -> Explorer:
    """The fit and the design flood, with a switch for each fault.

    Its river is one that no seed gives, so it answers no exercise.
    """
    river = made_up_river(np.random.default_rng(1_000_000))
    right = _report_on(river, set())
    hours = river.design_rain_mm.index.to_numpy()
    figure = style.new_figure(3.6)
    fit_axes, design_axes = figure.subplots(1, 2)
    (observed,) = fit_axes.plot([], [], label=translate("The report's table"), **style.OBSERVED)
    (fitted,) = fit_axes.plot([], [], color=style.RED, label=translate("The report's model"))
    without = translate("Without faults")
    design_axes.plot(hours, right.design.discharge_m3s, "--", color=style.BLUE, label=without)
    (design,) = design_axes.plot([], [], color=style.RED)
    for axes, title, most_m3s in (
        (fit_axes, translate("Fit flood"), 1.25 * right.fit_flood.discharge_m3s.max()),
        (design_axes, translate("Design run"), 1.9 * right.flood_m3s),
    ):
        axes.set(title=title, xlim=(0, hours[-1]), ylim=(0, most_m3s))
        axes.set(xlabel=translate("Time (h)"), ylabel=translate("Discharge Q (m³/s)"))
    style.legend_below(figure)

    def update(**planted: bool) -> str:
        report = _report_on(river, {fault for fault, is_on in planted.items() if is_on})
        times = report.fit_flood.index
        table = separate(report.fit_flood, river.area_km2, times[0], times[-1]).table
        run = Kimura(report.k, P, report.lag_h).simulate(table.effective_rain_mm.to_numpy(), 1)
        runoff_mm_h = run.runoff_mm_h + table.baseflow_mm_h.to_numpy()
        observed.set_data(hours, table.discharge_m3s)
        fitted.set_data(hours, to_discharge_m3s(runoff_mm_h, river.area_km2))
        design.set_data(hours, report.design.discharge_m3s)
        return translate(
            "NSE {nse:.2f}     Test's peak {error:+.0f}%     Design flood {flood:,.0f} m³/s "
            "({change:+.0f}%)",
            nse=report.nse,
            error=report.test_error_percent,
            flood=report.flood_m3s,
            change=100 * (report.flood_m3s / right.flood_m3s - 1),
        )

    labels = {
        "rating": translate("Stretched rating"),
        "clock": translate("Wrong clock"),
        "hindsight": translate("Hindsight"),
        "losses": translate("Losses twice"),
        "area": translate("Wrong area"),
        "step": translate("Too long a step"),
    }
    options = {translate("absent"): False, translate("planted"): True}
    controls = {fault: choice_slider(label, options, False) for fault, label in labels.items()}
    return Explorer(figure, dict(controls), update, [observed, fitted, design])
