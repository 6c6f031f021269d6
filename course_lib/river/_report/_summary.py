"""The first sheet: all that a reader needs who reads no further."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

from course_lib._base.display import round_figure
from course_lib._base.notes import sentences
from course_lib._base.words import store_name
from course_lib.language import translate
from course_lib.river._estimate import assumptions
from course_lib.river._inputs import MissingInput
from course_lib.river._report import _words
from course_lib.river._report._page import Column, Page
from course_lib.river._report.chapters import CHAPTERS, data, models

if TYPE_CHECKING:
    from course_lib.river import River


def write_summary(page: Page, river: "River", pages: list[Page]) -> None:
    page.heading(translate("Basin and data"))
    page.facts(_facts(river, pages))
    store = river.settings.model.store
    with page.if_known():
        page.heading(translate("Model: {name}", name=store_name(store)))
        models.write_constants(page, store, river.fit)
        page.heading(translate("Errors on floods that were left out of the fit"))
        models.write_left_out(page, river.left_out[store])

    notes = river.notes.query("kind == 'warning'")
    page.heading(translate("Warnings ({count})", count=len(notes)))
    if notes.empty:
        page.text(translate("none"))
        return
    homes = {
        step: each.name
        for chapter, each in zip(CHAPTERS, pages, strict=True)
        for step in chapter.STEPS
    }
    page.table(
        Column(translate("Chapter"), [homes.get(step, "") for step in notes.step]),
        Column(translate("What needs a second look"), map(_words.in_words, notes.text), span=7),
    )


def _facts(river: "River", pages: list[Page]) -> list[tuple[str, Any]]:
    facts = [
        (translate("Name of the river"), river.name),
        (translate("Area (km²)"), river.area_km2),
    ]
    with suppress(MissingInput):  # The last row names the chapter that says what is lacking.
        facts += data.period_and_gaps(river)
        gauges = ", ".join(river.basin_rain.table.index)
        facts.append((translate("Rain gauges"), gauges))
        floods = translate(
            "{count}, the highest with {peak:,.1f} m³/s",
            count=len(river.floods),
            peak=river.floods.table.peak_m3s.max(),
        )
        facts.append((translate("Floods in use"), floods))
    with suppress(MissingInput):
        found = river.flood_estimate
        flood = translate(
            "{flood} m³/s (90% range: {low} to {high})",
            flood=round_figure(found.flood_m3s),
            low=round_figure(found.low_m3s),
            high=round_figure(found.high_m3s),
        )
        label = translate("{years:g}-year flood", years=found.return_period)
        facts.append((label, sentences(flood + "\n" + found.verdict, assumptions())))
    if lacking := [each.name for each in pages if each.lacking]:
        facts.append((translate("Chapters that lack an input"), ", ".join(lacking)))
    return facts
