"""Bring files into a study, by upload or by path."""

from pathlib import Path
from typing import Any

import ipywidgets as widgets

from course_lib._base.errors import InputError
from course_lib.io import read_annual_maxima, read_gaugings, read_outline
from course_lib.language import translate
from course_lib.river import River
from course_lib.river._changes import copy_into
from course_lib.river._inputs import matches
from course_lib.teaching._explorer import _look, dropdown
from course_lib.teaching.explorers.my_river._panel import Panel


class _FileBox(Panel):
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
