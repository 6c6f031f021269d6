"""The upload box and the explorers of lesson 04."""

import os
from functools import cache
from pathlib import Path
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

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder
        self.value: tuple[dict[str, Any], ...] = ()
        self._button = widgets.FileUpload(multiple=True, description=translate("Add files"))
        self._button.observe(self._add, "value")
        clear = widgets.Button(description=translate("Clear"))
        clear.on_click(lambda _: self._keep(()))
        self._status = widgets.HTML()
        super().__init__([widgets.HBox([self._button, clear]), self._status])
        self._show(_files_in(folder) if folder else ())

    def _add(self, change: Any) -> None:
        if change.new:
            # A file that is sent again under the same name replaces its earlier self.
            self._keep(tuple({file["name"]: file for file in (*self.value, *change.new)}.values()))
            self._button.value = ()

    def _keep(self, files: tuple[dict[str, Any], ...]) -> None:
        before = self.value
        self._show(files)
        if self._folder is None:
            return
        try:
            for file in () if files else before:  # Only what the box has listed is removed.
                (self._folder / Path(file["name"]).name).unlink(missing_ok=True)
            for file in files:
                if not any(file is each for each in before):
                    self._folder.mkdir(parents=True, exist_ok=True)
                    (self._folder / Path(file["name"]).name).write_bytes(file["content"])
        except OSError as error:
            self._status.value = as_html_text(
                translate(
                    "The folder {folder} cannot be changed: {reason}. Close its files in other "
                    "programs, or name your files in the input cell.",
                    folder=self._folder.name,
                    reason=error.strerror,
                )
            )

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


def _files_in(folder: Path) -> tuple[dict[str, Any], ...]:
    """In the order in which they came."""
    paths = [path for path in folder.glob("[!.~]*") if path.is_file()]
    paths.sort(key=lambda path: (path.stat().st_mtime_ns, path.name))
    return tuple({"name": path.name, "content": path.read_bytes()} for path in paths)


@cache  # The same box each time, so that Run All Cells does not forget the files.
def _box_in_memory() -> _UploadBox:
    return _UploadBox()


def upload_box(folder: str | os.PathLike | None = None) -> _UploadBox:
    """Buttons to upload files. Pass the box, or its `value`, to `read_record`.

    With a `folder` of its own, the box keeps copies there, which outlast a restart of the kernel.
    Clear deletes them.
    """
    return _box_in_memory() if folder is None else _UploadBox(Path(folder).absolute())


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
    highest_m3s = run_and_score(store, flood, max(1, flood.runoff_ratio))[0].max()
    top_m3s = 1.05 * max(highest_m3s, table.discharge_m3s.max())
    flow_axes.set(ylabel=translate("Discharge Q (m³/s)"), ylim=(0, top_m3s))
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

    ratio = slider(
        translate("Assumed f"), flood.runoff_ratio, min(0.1, flood.runoff_ratio / 2), 1, 0.01
    )
    return Explorer(figure, {"ratio": ratio}, update, [effective, line])
