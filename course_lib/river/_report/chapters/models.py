"""Each model's constants and errors, and the highest floods' hydrographs."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from course_lib._base.display import show_time
from course_lib._base.words import store_name
from course_lib.language import translate
from course_lib.river._report import _charts, _words
from course_lib.river._report._page import Column, Page
from course_lib.runoff._calibration_floods import grouping_in_words, highest_first, peak_summary
from course_lib.runoff.calibration import Fit, evaluate
from course_lib.runoff.validation import LeftOut

if TYPE_CHECKING:
    from course_lib.river import River

STEPS = ("fit", "fits", "left_out")
_MOST_CHARTS = 12


def title() -> str:
    return translate("Models and errors")


def write(page: Page, river: "River") -> None:
    fits, floods = river.fits, river.floods
    page.text(
        translate(
            "Each model is fitted to all floods together. To test it, each flood is computed "
            "from its rain by a model that was fitted without it. An NSE "
            "(Nash–Sutcliffe efficiency) of 1 is a perfect match. As fitted it is that of the "
            "direct runoff, and elsewhere that of the discharge."
        )
    )
    highest = highest_first(floods)[:_MOST_CHARTS]
    charted = [number for number, flood in enumerate(floods) if flood in highest]
    computed_m3s = {}
    words = translate("Hydrographs, as fitted")
    for name, fit in fits.items():
        if name == river.settings.model.store:
            page.heading(translate("{name} (in use)", name=store_name(name)))
        else:
            page.heading(translate("{name} (for comparison)", name=store_name(name)))
        _write_constants(page, name, fit)
        computed_m3s[name] = [evaluate(fit.model, floods[n]).table.discharge_m3s for n in charted]
        with page.if_known():
            _write_left_out(page, left_out := river.left_out[name])
            computed_m3s[name] = [left_out.hydrographs[n].computed_m3s for n in charted]
            words = translate("Hydrographs, each with its flood left out of the fit")

    page.heading(words)
    if len(charted) < len(floods):
        page.text(
            translate(
                "The {shown} highest of the {count} floods are drawn.",
                shown=len(charted),
                count=len(floods),
            )
        )
    for place, number in enumerate(charted):
        flows_m3s = {name: each[place] for name, each in computed_m3s.items()}
        page.chart(_chart(page, floods[number], flows_m3s), rows=15)


def _write_constants(page: Page, name: str, fit: Fit) -> None:
    model, constants = fit.runoff_model, _words.constants(fit.model)
    units = translate("Storage s is in mm, rain r and runoff q in mm/h, and time t in h.")
    if model.losses is not None:
        losses = translate(
            "r is the rain times the runoff ratio f = {ratio:.3f}.", ratio=model.losses
        )
    elif fit.model.two_stores:
        losses = translate(
            "The share f₁ of the basin runs off from the start, and the rest once R_sa has "
            "fallen. Each has its own store."
        )
    else:
        losses = translate("r is the rain times f₁ until R_sa has fallen, and then all the rain.")
    discharge = translate(
        "Q = q A / 3.6 + baseflow, which is {baseflow:,.1f} m³/s on average",
        baseflow=model.baseflow_m3s,
    )
    page.facts(
        [
            (translate("Equation"), f"{_words.equation(name)}\n{units}"),
            (translate("Losses"), losses),
            (translate("Discharge (m³/s)"), discharge),
        ]
    )
    page.table(
        *(Column(label, [value], _words.style_for(value)) for label, value in constants.items()),
        Column(translate("NSE as fitted"), [fit.nse], "0.000"),
    )


def _write_left_out(page: Page, left_out: LeftOut) -> None:
    table = left_out.table
    page.table(
        Column(translate("Start of the flood left out"), table.start, span=2),
        Column(translate("Gauged peak (m³/s)"), table.peak_m3s, _words.FLOW),
        Column(
            translate("Computed peak (m³/s)"),
            [each.computed_m3s.iloc[1:].max() for each in left_out.hydrographs],
            _words.FLOW,
        ),
        Column(translate("Peak error (%)"), table.peak_error_percent, _words.SIGNED),
        Column(translate("Peak timing error (h)"), table.timing_error_h, _words.SIGNED_HOURS),
        Column(translate("Runoff volume error (%)"), table.volume_error_percent, _words.SIGNED),
        Column(translate("NSE"), table.nse, "0.00"),
    )
    signs = translate("A positive error is too high, too late or too much.")
    summary = peak_summary(table.peak_error_percent)
    page.text(" ".join([summary, signs, *grouping_in_words(left_out.fits)]))


def highest_flood_chart(page: Page, river: "River") -> Any:
    flood, store = highest_first(river.floods)[0], river.settings.model.store
    return _chart(page, flood, {store: evaluate(river.fit.model, flood).table.discharge_m3s})


def _chart(page: Page, flood: Any, computed_m3s: dict[str, pd.Series]) -> Any:
    flows_m3s = {translate("At the gauge"): flood.table.discharge_m3s} | {
        store_name(name): each for name, each in computed_m3s.items()
    }
    words = translate("Flood of {start}", start=show_time(flood.start))
    return _charts.flood(page, words, flood.table.rain_mm, flows_m3s)
