"""Words for a study's series and steps, and the notices of the notebook my_river."""

import re
from dataclasses import dataclass
from typing import Any

from course_lib._base.display import as_html_text
from course_lib._base.errors import InputError, message_of
from course_lib._base.notes import Weight, as_note, sentences
from course_lib._base.printing import printable
from course_lib._base.words import quantity_name
from course_lib.language import translate
from course_lib.river import River
from course_lib.teaching._open_study import not_applied
from course_lib.teaching._style import BLUE, GREEN, GREY, ORANGE, RED

# The kinds of notice, the gravest first.
COLORS = {
    "error": RED,
    "grave": RED,
    "warning": ORANGE,
    "missing": BLUE,
    "record": GREY,
    "done": GREEN,
}


@dataclass(frozen=True, repr=False)
class Notice:
    """A message in a box. A repeat shows only its first sentence, until it is unfolded."""

    kind: str
    text: str
    is_repeat: bool = False
    step: str = ""  # The one that lacks an input, which decides where the links lead.
    section: str = ""  # Named beside the title, away from its own place.

    @property
    def title(self) -> str:
        title = {
            "error": translate("Error to correct"),
            "grave": translate("May put the result far off"),
            "warning": translate("Check this"),
            "missing": translate("Waiting for an input"),
            "record": translate("For the record"),
            "done": translate("Done"),
        }[self.kind]
        return f"{title} ({self.section})" if self.section else title

    def __repr__(self) -> str:
        shown = first_sentence(self.text) if self.is_repeat else self.text
        return printable(f"{self.title}: {shown}")

    def _repr_html_(self) -> str:
        color = COLORS[self.kind]
        look = f"border-left:4px solid {color};padding:2px 10px;margin:4px 0;white-space:pre-wrap"
        if self.kind == "error":
            look += f";border:2px solid {color};background-color:rgba(213,94,0,0.12)"
        shown = first_sentence(self.text) if self.is_repeat else self.text
        content = f"<b>{self.title}:</b> {as_html_text(shown)}"
        for cell, words in _panels_for(self.step).items() if self.kind == "missing" else ():
            content += f' <a href="#cell-id={cell}">→ {words}</a>'
        if rest := self.text.removeprefix(shown).strip():
            content = f"<details><summary>{content}</summary>{as_html_text(rest)}</details>"
        return f'<div style="line-height:1.6;{look}">{content}</div>'


def in_notebook(problem: BaseException | str) -> str:
    """A note, with the remedy that is for this notebook's reader."""
    note = as_note(message_of(problem))
    return sentences(note.finding, note.in_file)


def kind_of(warning: str) -> str:
    kinds = {Weight.GRAVE: "grave", Weight.CHECK: "warning", Weight.RECORD: "record"}
    return kinds[as_note(warning).weight]


def gravity(kind: str) -> int:
    """A key that sorts the gravest first."""
    return list(COLORS).index(kind)


def name_and_area(values: dict[str, Any]) -> str:
    area = f"{values['area_km2']:g} km²" if "area_km2" in values else ""
    return ", ".join(filter(None, [values.get("name"), area]))


@dataclass(frozen=True, repr=False)
class Heading:
    """The line above a panel or a result that says whose it is."""

    text: str
    caution: str = ""

    @classmethod
    def of(cls, river: River) -> "Heading":
        try:
            text = name_and_area({"name": river.name, "area_km2": river.area_km2})
            typed = name_and_area(not_applied(river))
        except InputError:  # The river file has a mistake, which the step will show.
            return cls(river.path.parent.name)
        caution = translate("The start cell gives {typed}, which is not applied.", typed=typed)
        return cls(text, caution if typed else "")

    def __repr__(self) -> str:
        return printable(f"{self.text} {self.caution}".strip())

    def _repr_html_(self) -> str:
        caution = f' <b style="color:{RED}">{as_html_text(self.caution)}</b>' * bool(self.caution)
        return f"<div><b>{as_html_text(self.text)}</b>{caution}</div>"


def file_kinds() -> dict[str, str]:
    return {
        "record": translate("Rain, discharge or stage"),
        "daily": translate("Daily rain, for the design rain"),
        "maxima": translate("Annual maxima of daily rain"),
        "peaks": translate("Annual peak flows"),
        "gaugings": translate("Gaugings of stage and discharge"),
        "outline": translate("The basin's outline (GeoJSON)"),
        "dem": translate("DEM tiles"),
        "short": translate("Annual maxima of short rain"),
    }


def _panels_for(step: str) -> dict[str, str]:
    """Where the input that a step lacks is given: each section's cell, and the words of a link."""
    if step == "network":
        return {"network-text": step_name(step)}
    kind = {
        "outline": "outline",
        "ratings": "gaugings",
        "catchment": "dem",
        "design_rain": "daily",
        "flood_estimate": "daily",
        "annual_peaks": "peaks",
        "intensity_curves": "short",
    }.get(step, "record")
    links = {"files": translate("Files: {kind}", kind=file_kinds()[kind])}
    if step in ("floods", "left_out", "loss_law"):  # Smaller floods may be counted instead.
        links["decisions-text"] = translate("Decisions: the lowest flood")
    if step == "plan":
        links["plan-text"] = step_name(step)
    return links


def first_sentence(text: str) -> str:
    return re.split(r"(?<=\.)\s|(?<=。)|\n", text, maxsplit=1)[0]


def series_name(column: str) -> str:
    """For a column of `river.as_read` or `river.record`. Any other name is a rain gauge's."""
    if column == "rain_mm":
        return translate("Rain on the basin")
    words = quantity_name(column)
    return translate("Rain at {gauge}", gauge=column) if words == column else words


def sections() -> dict[str, tuple[str, ...]]:
    """The notebook's sections in order, each with its steps as `river.notes` names them."""
    return {
        translate("Check and repair"): ("as_read", "repairs", "record", "quality"),
        translate("Rain on the basin"): ("outline", "basin_rain"),
        translate("Discharge from stage"): ("ratings",),
        translate("Floods"): ("floods",),
        translate("Fit the models"): ("fit", "fits"),
        translate("Test on left-out floods"): ("left_out",),
        translate("The loss law"): ("loss_law",),
        translate("Constants from terrain"): ("catchment", "terrain"),
        translate("The time step"): ("step_check",),
        translate("The design rain"): ("design_rain",),
        translate("The cascade"): ("cascade", "intensities"),
        translate("The design flood"): ("design_flood",),
        translate("Forecasts"): ("forecasts",),
        translate("Sub-basins, reaches and dams"): ("network",),
        translate("Intensity curves"): ("intensity_curves",),
        translate("Stretched storms"): ("plan",),
        translate("The estimate"): (
            "annual_peaks",
            "wettest_storms",
            "flood_estimate",
            "plausibility",
        ),
    }


def step_name(step: str) -> str:
    return next((name for name, steps in sections().items() if step in steps), step)
