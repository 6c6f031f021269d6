"""The design flood from stretched storms, without and with the dams."""

from typing import TYPE_CHECKING

from course_lib._base.display import as_table
from course_lib.design_storms import Plan
from course_lib.language import translate
from course_lib.river._report import _charts, _words
from course_lib.river._report._page import Column, Page

if TYPE_CHECKING:
    from course_lib.river import River

STEPS = ("plan", "network")


def title() -> str:
    return translate("Stretched storms")


def write(page: Page, river: "River") -> None:
    with page.if_known():
        _write_plan(page, river.plan)
    if not river.settings.nodes:
        return
    network = river.network
    page.heading(translate("Sub-basins, reaches and dams"))
    names, parts, below = zip(*as_table(network).rows, strict=True)
    node, part, into = as_table(network).heading
    page.table(
        Column(node, names, span=2), Column(part, parts, span=4), Column(into, below, span=2)
    )
    rain_mm = river.plan.hydrographs().rain_mm
    peaks_m3s = [each.simulate(rain_mm).peaks_m3s for each in (network.without_dams(), network)]
    page.table(
        Column(translate("Node"), list(network.parts), span=2),
        *(
            Column(heading, [peaks[name] for name in network.parts], _words.FLOW, 3)
            for heading, peaks in zip(_peak_headings(), peaks_m3s, strict=True)
        ),
    )


def _peak_headings() -> tuple[str, str]:
    return translate("Peak without dams (m³/s)"), translate("Peak with dams (m³/s)")


def _write_plan(page: Page, plan: Plan) -> None:
    without, with_dams = _peak_headings()
    facts = [
        (translate("Design duration (h)"), plan.duration_h, "0"),
        (translate("Design depth (mm)"), plan.depth_mm, "0.0"),
        (translate("Factor for the climate"), plan.climate_factor, "0.00"),
        (translate("Basic design flood's peak (m³/s)"), plan.basic_peak_m3s, _words.FLOW),
    ]
    if plan.has_dams:
        facts.append(
            (translate("Regulated design flood (m³/s)"), plan.regulated_peak_m3s, _words.FLOW)
        )
    page.facts(facts)
    page.text(translate("Each storm falls evenly on the whole basin, and finds it dry."))
    table = plan.table
    page.table(
        Column(translate("Storm"), table.index),
        Column(translate("Rain (mm)"), table.observed_mm, "0.0"),
        Column(translate("Stretch ratio"), table.ratio, "0.00"),
        Column(without, table.basic_m3s, _words.FLOW),
        *([Column(with_dams, table.regulated_m3s, _words.FLOW)] if plan.has_dams else []),
        Column(translate("Why it is rejected"), table.reason, span=3),
    )
    flood = plan.hydrographs()
    words = translate("The storm of {storm}, stretched", storm=plan.basic_storm)
    flows_m3s = {translate("Without dams"): flood.basic_m3s}
    if plan.has_dams:
        flows_m3s[translate("With dams")] = flood.regulated_m3s
    page.chart(_charts.flood(page, words, flood.rain_mm, flows_m3s))
