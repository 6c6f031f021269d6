"""Words for a study's series and steps, and the notices of the notebook my_river."""

import re
from dataclasses import dataclass

from course_lib._base.display import as_html_text
from course_lib._base.printing import printable
from course_lib._base.words import quantity_name
from course_lib.language import translate
from course_lib.teaching._style import BLUE, GREEN, ORANGE, RED

_COLORS = {"missing": BLUE, "error": RED, "warning": ORANGE, "done": GREEN}


@dataclass(frozen=True, repr=False)
class Notice:
    """A message in a box. A repeat shows only its first sentence, until it is unfolded."""

    kind: str
    text: str
    is_repeat: bool = False

    @property
    def title(self) -> str:
        return {
            "missing": translate("Waiting for an input"),
            "error": translate("Error to correct"),
            "warning": translate("Check this"),
            "done": translate("Done"),
        }[self.kind]

    def __repr__(self) -> str:
        shown = first_sentence(self.text) if self.is_repeat else self.text
        return printable(f"{self.title}: {shown}")

    def _repr_html_(self) -> str:
        color = _COLORS[self.kind]
        look = f"border-left:4px solid {color};padding:2px 10px;margin:4px 0;white-space:pre-wrap"
        if self.kind == "error":
            look += f";border:2px solid {color};background-color:rgba(213,94,0,0.12)"
        shown = first_sentence(self.text) if self.is_repeat else self.text
        content = f"<b>{self.title}:</b> {as_html_text(shown)}"
        if rest := self.text.removeprefix(shown).strip():
            content = f"<details><summary>{content}</summary>{as_html_text(rest)}</details>"
        return f'<div style="{look}">{content}</div>'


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
