"""The controls of the notebook my_river. They change a study only when a button is pressed."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import pandas as pd

from course_lib._base.display import show_time
from course_lib._base.errors import CourseWarning, InputError
from course_lib.io import read_annual_maxima, read_gaugings, read_outline
from course_lib.language import translate
from course_lib.river import River
from course_lib.river._changes import copy_into, forget_flood
from course_lib.river._floods import peak_time
from course_lib.river._inputs import matches
from course_lib.river._parts import proposed_floods
from course_lib.teaching._explorer import CourseWidget, Explorer, _look, dropdown
from course_lib.teaching._study_words import Notice
from course_lib.teaching.explorers.flood_separation import start_and_end

__all__ = ["add_files", "floods", "report_button"]


class _Panel(CourseWidget):
    def __init__(self, river: River) -> None:
        super().__init__()
        self._river, self._status = river, widgets.HTML()

    def _button(self, label: str, action: Callable[[], str]) -> widgets.Button:
        button = widgets.Button(description=label, layout={"width": "auto"})
        button.on_click(lambda _: self._attempt(action))
        return button

    def _attempt(self, action: Callable[[], str]) -> None:
        """Jupyter hides what a button raises in its log, so the panel must show it."""
        self._status.value = translate("Working…")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", CourseWarning)  # The steps show them.
                text = action()
            self._status.value = Notice("done", text)._repr_html_() if text else ""
        except InputError as error:
            self._status.value = Notice("error", str(error))._repr_html_()
        except Exception as error:
            self._status.value = Notice("error", repr(error))._repr_html_()
            raise

    def _stand_in(self) -> dict[str, str]:
        return {"text/plain": translate("Run this cell to get its buttons.")}


class _FileBox(_Panel):
    def __init__(self, river: River) -> None:
        super().__init__(river)
        kinds = {
            translate("Rain, discharge or stage"): "record",
            translate("The basin's outline (GeoJSON)"): "outline",
            translate("Gaugings of stage and discharge"): "gaugings",
            translate("DEM tiles"): "dem",
            translate("Annual maxima of daily rain"): "maxima",
        }
        self._kind = dropdown(translate("The files hold"), kinds, "record")
        self._kind.observe(self._arrange, "value")
        terrain = river.settings.terrain
        self._position = {
            key: widgets.Text(str(getattr(terrain, key, "")), description=label, **_look())
            for key, label in [
                ("longitude", translate("Flow gauge, east (°)")),
                ("latitude", translate("Flow gauge, north (°)")),
            ]
        }
        self._upload = widgets.FileUpload(multiple=True, description=translate("Add files"))
        self._upload.observe(self._uploaded, "value")
        self._path = widgets.Text(
            description=translate("Or a path"), placeholder="downloads/*.csv", **_look()
        )
        self._copy = self._button(translate("Add from this path"), self._add_path)
        self._arrange()

    def _arrange(self, _change: object = None) -> None:
        self.children = [
            self._kind,
            *(self._position.values() if self._kind.value == "dem" else ()),
            widgets.HBox([self._upload], layout={"margin": "0 0 0 158px"}),
            widgets.HBox([self._path, self._copy]),
            self._status,
        ]

    def _uploaded(self, change: Any) -> None:
        if change.new:
            self._attempt(lambda: self._add(list(change.new)))
            self._upload.value = ()

    def _add_path(self) -> str:
        pattern = self._path.value.strip().strip('"')  # Windows copies a path with its quotes.
        if not pattern:
            return self._add([])
        found = matches(Path.cwd(), pattern) or matches(Path.cwd(), f"{pattern}/*")
        return self._add(list(found) or [pattern])  # The reader says what is wrong with it.

    def _add(self, files: list[Any]) -> str:
        river, kind = self._river, self._kind.value
        if river.settings.synthetic and river.path.parent.name == "example-river":
            raise InputError(
                translate(
                    "This is the example, so nothing was added. First give your own folder, name "
                    "and area_km2 in the cell above, and choose Run ▸ Run All Cells."
                )
            )
        if kind == "record":
            river.add_files(files)
        elif kind == "dem":
            self._add_dem(files)
        elif kind == "maxima":
            read_annual_maxima(files, duration_h=24)
            river.set("design.maxima", self._copied(files))
        elif len(files) > 1:
            raise InputError(translate("Give one file of this kind, not several."))
        elif kind == "outline":
            read_outline(files)
            river.set("basin_rain.outline", self._copied(files)[0])
        else:
            read_gaugings(files)
            (path,) = self._copied(files)
            if river.settings.rating:
                return translate(
                    "The file was copied, but river.toml has a rating already, and that was kept. "
                    'To use the file, write gaugings = "{path}" there.',
                    path=path,
                )
            river.set("rating.gaugings", path)
        return translate(
            "The study now has {names}. Add more, or choose Run ▸ Run All Cells.",
            names=", ".join(river.files.name[1:]),
        )

    def _add_dem(self, files: list[Any]) -> None:
        try:
            position = {key: float(box.value) for key, box in self._position.items()}
        except ValueError:
            raise InputError(
                translate(
                    "First give the flow gauge's longitude and latitude in decimal degrees, such "
                    "as 133.55 and 33.757. Then add the files again."
                )
            ) from None
        river, terrain = self._river, self._river.settings.terrain
        if terrain is None:
            river.set("terrain", {"dem": self._copied(files)} | position)
            return
        tiles = self._copied(files)
        listed = set(river.files.name)
        river.set("terrain.dem", [*terrain.dem, *(each for each in tiles if each not in listed)])
        for key, degrees in position.items():
            river.set(f"terrain.{key}", degrees)

    def _copied(self, files: list[Any]) -> list[str]:
        """Each kind has its own folder, where files = ["*.csv"] does not catch it."""
        kind = self._kind.value
        return [f"{kind}/{path.name}" for path in copy_into(self._river.path.parent / kind, files)]


def add_files(river: River) -> widgets.VBox:
    """Buttons that copy files of any kind into the study, and name them in its river.toml."""
    return _FileBox(river)


class _FloodChooser(_Panel):
    """A flood is known by its start and end, as its number changes when another is left out."""

    def __init__(self, river: River) -> None:
        super().__init__(river)
        self._explorer: Explorer | None = None
        self._save = self._button(translate("Save these points"), self._save_points)
        self._reset = self._button(translate("Back to the proposed points"), self._forget_points)
        self._leave = self._button(translate("Leave this flood out"), self._leave_out)
        self._take = self._button(translate("Take this flood back"), self._take_back)
        floods = river.floods
        self._list(peak_time(floods[floods.table.peak_m3s.idxmax()]))

    def _list(self, near: pd.Timestamp) -> None:
        """List the floods as the file now has them, and show the one whose peak is `near`."""
        options = {}
        for number, flood in enumerate(self._river.floods):
            peak = f"{show_time(peak_time(flood))}, {flood.table.discharge_m3s.max():.1f} m³/s"
            options[f"{number}: {peak}"] = (flood.start, flood.end, True)
        for each in self._river.settings.floods:
            if not each.use:
                label = translate("Left out: {start}", start=show_time(each.start))
                options[label] = (each.start, each.end, False)
        options = dict(sorted(options.items(), key=lambda item: item[1]))
        chosen = min(options.values(), key=lambda each: max(each[0] - near, near - each[1]))
        self._choice = dropdown(translate("Flood"), options, chosen)
        self._choice.observe(lambda _: self._attempt(self._show), "value")
        self._show()

    def _show(self) -> str:
        start, end, is_used = self._choice.value
        self._explorer, self.children = None, [self._choice, self._status]
        buttons = [self._take]
        if is_used:
            storm_start = self._river.floods.records[self._number()].index[0]
            self._explorer = start_and_end(
                self._around(), self._river.area_km2, start, end, storm_start=storm_start
            )
            for control in self._explorer.controls.values():
                control.observe(self._moved, "value")
            self._reset.disabled = self._entry() is None
            buttons = [self._save, self._reset, self._leave]
        picture = [self._explorer] if self._explorer else []
        self.children = [self._choice, *picture, widgets.HBox(buttons), self._status]
        return ""

    def _moved(self, _change: object) -> None:
        self._status.value = translate("These points are not saved yet.")

    def _number(self) -> int:
        points = [(flood.start, flood.end, True) for flood in self._river.floods]
        if self._choice.value not in points:
            raise _out_of_date()
        return points.index(self._choice.value)

    def _entry(self) -> int | None:
        """The chosen flood's place under [[floods]], if it has one."""
        entries = [(each.start, each.end, each.use) for each in self._river.settings.floods]
        return entries.index(self._choice.value) if self._choice.value in entries else None

    def _around(self) -> pd.DataFrame:
        """The flood's piece of the record, with room to either side, up to a gap or a flood."""
        floods, number = self._river.floods, self._number()
        piece, flood = floods.records[number].index, floods[number]
        room = (flood.end - flood.start) / 2
        first, last = flood.start - room, flood.end + room
        if number > 0:
            first = max(first, floods[number - 1].end)
        if number + 1 < len(floods):
            last = min(last, floods[number + 1].start)
        rows = self._river.record.loc[min(first, piece[0]) : max(last, piece[-1])]
        is_gap = rows[["rain_mm", "discharge_m3s"]].isna().any(axis=1)
        stretch = is_gap.cumsum()
        rows = rows[(stretch == stretch[flood.end]) & ~is_gap]
        rows.attrs = rows.attrs | {"synthetic": self._river.settings.synthetic}
        return rows

    def _saved(self, near: pd.Timestamp) -> str:
        self._list(near)
        return translate("Saved in river.toml. Run All Cells brings the results up to date.")

    def _save_points(self) -> str:
        assert self._explorer
        flood = self._explorer.result
        self._river.set_flood(flood.start, flood.end)
        return self._saved(peak_time(flood))

    def _forget_points(self) -> str:
        start, end, _ = self._choice.value
        if (entry := self._entry()) is None:
            raise _out_of_date()
        if not self._proposed():
            raise InputError(translate("No flood was proposed here. You can leave this one out."))
        forget_flood(self._river.path, entry)
        return self._saved(start + (end - start) / 2)

    def _proposed(self) -> list[Any]:
        start, end, _ = self._choice.value
        return [
            flood
            for flood in proposed_floods(self._river) or ()
            if start <= peak_time(flood) <= end
        ]

    def _leave_out(self) -> str:
        flood = self._river.floods[self._number()]
        self._river.set_flood(flood.start, flood.end, use=False)
        return self._saved(peak_time(flood))

    def _take_back(self) -> str:
        start, end, _ = self._choice.value
        proposed = self._proposed()
        # Points that were chosen are kept. A whole season that was left out is no one flood.
        if len(proposed) > 1 or any(
            (flood.start, flood.end) == (start, end) or end - start > 3 * (flood.end - flood.start)
            for flood in proposed
        ):
            return self._forget_points()
        self._river.set_flood(start, end)
        return self._saved(start + (end - start) / 2)

    def _stand_in(self) -> dict[str, str]:
        return self._explorer._stand_in() if self._explorer else super()._stand_in()


def _out_of_date() -> InputError:
    return InputError(translate("The study has changed meanwhile. Run this cell again."))


def floods(river: River) -> widgets.VBox:
    """Choose a flood, move its start and end, and save them. Or leave it out, or take it back."""
    return _FloodChooser(river)


class _ReportButton(_Panel):
    def __init__(self, river: River, name: str) -> None:
        super().__init__(river)
        self._out, self._progress = river.path.parent / name, widgets.Output()
        self._write = self._button(translate("Write {name}", name=name), self._report)
        self.children = [widgets.HBox([self._write]), self._progress, self._status]

    def _report(self) -> str:
        failure = None
        with self._progress:  # It would swallow an error, and show a traceback.
            try:
                path = self._river.report(self._out)
            except Exception as error:
                failure = error
        self._progress.outputs = ()
        self._progress.clear_output()
        if failure:
            raise failure
        return translate(
            "{name} is in the folder {folder}. A right click in the file list downloads it.",
            name=path.name,
            folder=path.parent.name,
        )


def report_button(river: River, name: str = "report.xlsx") -> widgets.VBox:
    """A button that calls `river.report`, for a file of that name in the study's folder."""
    return _ReportButton(river, name)
