"""The Excel twin: Kimura's model on the highest flood, for a colleague who has no Python."""

from typing import TYPE_CHECKING

import numpy as np

from course_lib._base.display import show_time
from course_lib.language import translate
from course_lib.river._report import _charts, _words
from course_lib.river._report._page import Cells, Column, Formula, Page
from course_lib.river._report._twin_formulas import write_model
from course_lib.runoff._parts import (
    takes_losses,
)
from course_lib.runoff.calibration import evaluate
from course_lib.runoff.scores import score

if TYPE_CHECKING:
    from course_lib.river import River

STEPS = ()
# Of k, p, the lag, f₁, R_sa and the number of stores.
_LIMITS = ((0.001, 1_000_000), (0.1, 3), (0, 1000), (0, 1), (0, 10_000), (1, 2))


def title() -> str:
    return translate("Excel twin")


def write(page: Page, river: "River") -> None:
    store = river.fits["kimura"].model
    flood = river.floods[river.floods.table.peak_m3s.idxmax()]
    page.text(
        translate(
            "Kimura's model on the flood of {start}, in cell formulas. Change a yellow cell, and "
            "the errors and the chart follow. The other sheets do not. In Protected View, press "
            "Enable Editing first.",
            start=show_time(flood.start),
        )
    )
    constants = _words.constants(store)
    _, inputs, *_ = page.table(
        Column(translate("Constant"), constants, span=3, look="label"),
        Column(translate("Your value"), constants.values(), "0.000", look="input"),
        Column(translate("As fitted"), constants.values(), "0.000"),
        Column(translate("Least allowed"), [low for low, _ in _LIMITS]),
        Column(translate("Most allowed"), [high for _, high in _LIMITS]),
    )
    for number, (low, high) in enumerate(_LIMITS):
        is_count = number == len(_LIMITS) - 1
        rule = {"validate": "integer" if is_count else "decimal", "criteria": "between"}
        message = translate("Give a number from {low:g} to {high:g}.", low=low, high=high)
        cell = inputs.at(number).replace("$", "")
        page.sheet.data_validation(
            cell, rule | {"minimum": low, "maximum": high, "error_message": message}
        )
    if not takes_losses(store):
        page.text(
            translate(
                "This model was fitted without losses of its own, so the rain here is the "
                "effective rain, with f = {ratio:.3f}. Leave f₁ at 1, or the losses count twice.",
                ratio=flood.runoff_ratio,
            )
        )

    times, rain, observed, computed = write_model(page, flood, store, inputs)
    (fitted,) = page.aside(
        translate("As fitted"),
        Column(
            translate("By flood-course (m³/s)"),
            evaluate(store, flood).table.discharge_m3s,
            _words.FLOW,
        ),
    )
    _write_errors(page, observed, computed, float(flood.dt_h))
    flows = {
        translate("At the gauge"): observed,
        translate("With your values"): computed,
        translate("As fitted"): fitted,
    }
    highest = Formula(
        f"1.35*MAX({observed.onward(0)},{computed.onward(0)})",
        1.35 * max(*observed.values, *computed.values),
    )
    (ceiling,) = page.aside("", Column(translate("Top of the chart (m³/s)"), [highest], "0"))
    words = translate("Flood of {start}", start=show_time(flood.start))
    page.chart(_charts.hydrograph(page, words, times, rain, flows, ceiling=ceiling), rows=18)
    page.heading(translate("How the sheet computes"))
    page.text(
        translate(
            "The tables to the right of this page solve s = k q^p and ds/dt = r − q, with s in mm "
            "and r and q in mm/h. The rain arrives T_l late, so each step has two parts, with the "
            "rain of two earlier steps. Each part is cut into short steps of length h, in which "
            "s gains (r − q) (1 − exp(−λh)) / λ, with λ = dq/ds. It never passes the steady "
            "storage k r^p, so it cannot swing or turn negative.\nWith two stores, the first "
            "takes all the rain and the second the rain beyond R_sa, and q = f₁ q₁ + (1 − f₁) q₂. "
            "With one, the first takes f₁ of the rain up to R_sa and all of it after that. Then "
            "Q = q A / 3.6 + the flood's baseflow. A daily record is compared with each day's mean."
        )
    )


def _write_errors(page: Page, observed: Cells, computed: Cells, dt_h: float) -> None:
    """Of the discharge, in the steps after the start."""
    gauged, live = observed.onward(1), computed.onward(1)
    gauged_m3s, live_m3s = np.array(observed.values[1:]), np.array(computed.values[1:])
    scores = score(gauged_m3s, live_m3s, dt_h)
    late = f"MATCH(MAX({live}),{live},0)-MATCH(MAX({gauged}),{gauged},0)"
    rows = [
        (translate("Gauged peak (m³/s)"), f"MAX({gauged})", gauged_m3s.max(), _words.FLOW),
        (translate("Computed peak (m³/s)"), f"MAX({live})", live_m3s.max(), _words.FLOW),
        (
            translate("Peak error (%)"),
            f"100*(MAX({live})/MAX({gauged})-1)",
            scores.peak_error_percent,
            _words.SIGNED,
        ),
        (
            translate("Peak timing error (h)"),
            f"({late})*{dt_h!r}",
            scores.timing_error_h,
            _words.SIGNED_HOURS,
        ),
        (
            translate("Runoff volume error (%)"),
            f"100*(SUM({live})/SUM({gauged})-1)",
            scores.volume_error_percent,
            _words.SIGNED,
        ),
        (translate("NSE"), f"1-SUMXMY2({live},{gauged})/DEVSQ({gauged})", scores.nse, "0.000"),
    ]
    page.table(
        *(Column(name, [Formula(text, float(value))], style) for name, text, value, style in rows)
    )
