"""The first sheet: the conclusion, on one page, for a reader who reads no further."""

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

from course_lib._base.display import round_figure
from course_lib._base.errors import message_of
from course_lib._base.notes import Weight, as_note, sentences
from course_lib._base.words import distribution_name, store_name
from course_lib.language import translate
from course_lib.river._decisions import decisions_of
from course_lib.river._estimate import assumptions
from course_lib.river._inputs import MissingInput
from course_lib.river._notes import StudyNote
from course_lib.river._report._notes_sheet import decision_columns
from course_lib.river._report._page import Column, Page, rows_of
from course_lib.river._report.chapters import design_flood, models

if TYPE_CHECKING:
    from course_lib.river import River

_CHART_ROWS = (12, 21)  # The least that can be read, and the most that looks right.
_FEW = 3  # Threats are shown up to so many, and beyond that only the grave ones.
# Among notes of one weight, a slip comes first, because it explains the others. The steps that
# are not listed do not bear on the design flood.
_NEAREST_FIRST = (
    "plausibility",
    "flood_estimate",
    "design_flood",
    "annual_peaks",
    "wettest_storms",
    "fit",
    "ratings",
    "record",
    "basin_rain",
    "design_rain",
    "intensities",
    "plan",
    "step_check",
    "floods",
    "quality",
    "as_read",
)


def write_summary(page: Page, river: "River", notes: list[StudyNote]) -> None:
    period = river.settings.design.return_period
    question = translate(
        "How large is the {years:g}-year flood of {name} ({area:g} km²)?",
        years=period,
        name=river.name[:80],
        area=river.area_km2,
    )
    answer, verdict = _answer(river)
    page.facts([(translate("Question"), question)], spaced=False)
    page.facts([(translate("{years:g}-year flood", years=period), answer)], "answer", spaced=False)
    facts = [
        (translate("Verdict"), verdict),
        (translate("Design rain"), _or_lacking(_design_rain, river)),
        (translate("Model and its test"), _or_lacking(_model, river)),
        (translate("Assumptions"), assumptions()),
    ]
    page.facts(facts)

    threats, decisions = _threats(notes, verdict), decisions_of(river.settings)
    decision_count = len(decisions)

    def columns() -> tuple[Column, list[Column]]:
        heading = translate("What most threatens the result")
        shown = threats or [translate("Nothing was found.")]
        return Column(heading, shown, span=8), decision_columns(decisions)

    def room_for_chart() -> int:
        threat_column, columns_of_decisions = columns()
        return page.rows_left - rows_of(threat_column) - rows_of(*columns_of_decisions) - 3

    # Whatever does not fit is on the next sheet. Decisions give way first.
    while room_for_chart() < _CHART_ROWS[0] and len(decisions) + len(threats) > 1:
        (decisions if len(decisions) > 2 or len(threats) < 2 else threats).pop()
    with suppress(MissingInput):
        page.chart(_chart(page, river), min(room_for_chart(), _CHART_ROWS[1]))
    page.table(columns()[0])
    page.table(*columns()[1])
    warnings = sum(each.kind == "warning" for each in notes)
    page.text(
        translate(
            "The next sheet has all {notes} note(s), all {decisions} decision(s), and what is "
            "lacking.",
            notes=warnings,
            decisions=decision_count,
        )
    )


def _answer(river: "River") -> tuple[str, str]:
    try:
        found = river.flood_estimate
    except MissingInput as missing:
        return translate("Not computed"), as_note(message_of(missing)).finding
    answer = translate(
        "{flood} m³/s (90% range: {low} to {high})",
        flood=round_figure(found.flood_m3s),
        low=round_figure(found.low_m3s),
        high=round_figure(found.high_m3s),
    )
    return answer, found.verdict


def _or_lacking(in_words: Callable[["River"], str], river: "River") -> str:
    try:
        return in_words(river)
    except MissingInput:
        return translate("Not computed")


def _design_rain(river: "River") -> str:
    rain = river.design_rain
    words = translate(
        "{depth} mm in a day, by {name}, from {count} years ({first} to {last}).",
        depth=f"{rain.distribution.quantile(rain.return_period):,.0f}",
        name=distribution_name(rain.distribution.name),
        count=len(rain.maxima_mm),
        first=rain.maxima_mm.index.min(),
        last=rain.maxima_mm.index.max(),
    )
    return sentences(words, rain.source)


def _model(river: "River") -> str:
    store, floods = river.settings.model.store, river.floods
    fitted = translate(
        "{name}, fitted to {count} flood(s), the highest of {peak:,.0f} m³/s.",
        name=store_name(store),
        count=len(floods),
        peak=floods.table.peak_m3s.max(),
    )
    if len(floods) < 2:
        return sentences(fitted, translate("With one flood, it could not be tested."))
    errors_percent = river.left_out[store].table.peak_error_percent
    tested = translate(
        "On floods left out of the fit, its peaks are off by {mean:+z.0f}% on average, from "
        "{least:+z.0f}% to {most:+z.0f}%, and by {highest:+z.0f}% on the highest.",
        mean=errors_percent.mean(),
        least=errors_percent.min(),
        most=errors_percent.max(),
        highest=errors_percent[floods.table.peak_m3s.idxmax()],
    )
    return sentences(fitted, tested)


def _threats(notes: list[StudyNote], verdict: str) -> list[str]:
    order = {step: place for place, step in enumerate(_NEAREST_FIRST)}
    threats = [
        (note, order.get(step, len(order)))
        for step, kind, note in notes
        if kind == "warning" and note.finding != verdict
        if note.weight == Weight.GRAVE or (note.weight == Weight.CHECK and step in order)
    ]
    threats.sort(key=lambda threat: (-threat[0].weight, threat[1]))
    return [
        translate("Grave: {finding}", finding=note.finding) if is_grave else note.finding
        for number, (note, _) in enumerate(threats)
        if (is_grave := note.weight == Weight.GRAVE) or number < _FEW
    ]


def _chart(page: Page, river: "River") -> object:
    """The roads or, without any, what the study does have: the model on the highest flood."""
    with suppress(MissingInput):
        return design_flood.roads_chart(page, river.flood_estimate)
    return models.highest_flood_chart(page, river)
