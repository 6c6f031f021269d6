"""The upload box and the explorers of lesson 04."""

from functools import cache
from typing import Any

import ipywidgets as widgets
import pandas as pd

from course_lib._base.checks import Time, check_record
from course_lib._base.display import as_html_text
from course_lib._base.errors import InputError
from course_lib.language import get_language, translate
from course_lib.runoff._calibration_floods import run_and_score
from course_lib.runoff._interface import Model
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.separation import Separation
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import CourseWidget, Explorer, slider
from course_lib.teaching.explorers import flood_separation

__all__ = ["runoff_ratio", "start_and_end", "upload_box"]

_last_shown: dict[tuple[str, ...], Explorer] = {}  # For each flood, in each edition of the lesson.


class _UploadBox(CourseWidget):
    """Collects files over several uploads. `value` is what `read_record` takes."""

    def __init__(self) -> None:
        self.value: tuple[dict[str, Any], ...] = ()
        self._button = widgets.FileUpload(multiple=True, description=translate("Add files"))
        self._button.observe(self._add, "value")
        clear = widgets.Button(description=translate("Clear"))
        clear.on_click(lambda _: self._show(()))
        self._status = widgets.HTML()
        super().__init__([widgets.HBox([self._button, clear]), self._status])
        self._show(())

    def _add(self, change: Any) -> None:
        if change.new:
            # A file that is sent again under the same name replaces its earlier self.
            self._show(tuple({file["name"]: file for file in (*self.value, *change.new)}.values()))
            self._button.value = ()

    def _show(self, files: tuple[dict[str, Any], ...]) -> None:
        self.value = files
        names = ", ".join(file["name"] for file in files)
        text = (
            translate("Ready: {names}. Now run the cells below.", names=names)
            if files
            else translate("No files yet.")
        )
        self._status.value = as_html_text(text)

    def _stand_in(self) -> dict[str, str]:
        return {"text/plain": translate("An upload box. Run this cell to get its buttons.")}


@cache  # The same box each time, so that Run All Cells does not forget the files.
def upload_box() -> _UploadBox:
    """Buttons to upload files. Pass the box, or its `value`, to `read_record`."""
    return _UploadBox()


def start_and_end(
    record: pd.DataFrame, area_km2: float, start: Time | None = None, end: Time | None = None
) -> Explorer:
    """Lesson 01's explorer, whose `result` is the `Separation` where the sliders stand.

    Called again for the same period, `start` and `end`, it opens with the sliders where they were
    left, so that Run All Cells does not undo the reader's choice.
    """
    check_record(record)
    key = tuple(map(str, (get_language(), *record.index[[0, -1]], start, end)))
    explorer = flood_separation.start_and_end(record, area_km2, start, end)
    if key in _last_shown and explorer._can_hold(left := _last_shown[key]._positions()):
        explorer._move_to(left)
        try:
            explorer.result  # noqa: B018
        except InputError:  # The sliders were left where there is no separation.
            explorer._move_to(explorer._start)
    _last_shown[key] = explorer
    return explorer


def runoff_ratio(model: Model, flood: Separation) -> Explorer:
    """The model's discharge for `flood`, with a slider for the runoff ratio that is assumed."""
    table, store = flood.table, model.store if isinstance(model, RunoffModel) else model
    hours = style.hours_from_midnight(table.index)
    figure, rain_axes, flow_axes = style.rain_over_flow(4.6)
    style.draw_rain(rain_axes, hours, table.rain_mm, label=translate("Rain"))
    effective = style.draw_rain(
        rain_axes, hours, table.effective_rain_mm, style.BLUE, translate("Effective rain")
    )
    flow_axes.plot(hours, table.discharge_m3s, label=translate("Observed"), **style.OBSERVED)
    (line,) = flow_axes.plot([], [], color=style.RED, label=translate("Model"))
    flow_axes.set(ylabel=translate("Discharge Q (m³/s)"), ylim=(0, 1.8 * table.discharge_m3s.max()))
    style.label_hours(flow_axes, table)
    style.legend_below(figure)

    def update(ratio: float) -> str:
        computed_m3s, scores = run_and_score(store, flood, ratio)
        line.set_data(hours, computed_m3s)
        effective.set_data(table.effective_rain_mm * ratio / flood.runoff_ratio / flood.dt_h)
        return translate(
            "f is {change:+z.0f} % from this flood's own     Peak {peak:.0f} m³/s     "
            "Peak error {error:+z.0f} %     NSE {nse:.2f}",
            change=100 * (ratio / flood.runoff_ratio - 1),
            peak=computed_m3s.max(),
            error=scores["peak_error_percent"],
            nse=scores["nse"],
        )

    ratio = slider(translate("Assumed f"), flood.runoff_ratio, 0.1, 1, 0.01)
    return Explorer(figure, {"ratio": ratio}, update, [effective, line])
