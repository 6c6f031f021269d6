"""The panel of my_river that lists a study's files, adds them and removes them."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import pandas as pd

from course_lib._base.errors import InputError, message_of
from course_lib._base.notes import sentences
from course_lib._base.words import quantity_name
from course_lib.io._conventions import QUANTITIES
from course_lib.io._sources import files_of
from course_lib.language import translate
from course_lib.river import River
from course_lib.river._changes import remove_at
from course_lib.river._inputs import matches
from course_lib.river._listed_files import (
    WITH_OPTIONS,
    Entry,
    add,
    entries_of,
    paths_of_kind,
    removed_with,
)
from course_lib.river._listing import listed
from course_lib.teaching._explorer import dropdown
from course_lib.teaching._study_words import file_kinds, in_notebook
from course_lib.teaching.explorers._my_river_panel import (
    Panel,
    number_in,
    numbers_in,
    out_of_date,
    row,
    saved,
    text_box,
    typed_in,
    words,
)


class FileBox(Panel):
    """Files that wait for an answer are held in memory, and are no part of the study yet."""

    def __init__(self, river: River) -> None:
        super().__init__(river)
        kinds = {name: kind for kind, name in file_kinds().items()}
        self._kind = dropdown(translate("The files hold"), kinds, "record")
        self._kind.observe(lambda _: self._attempt(self._start_anew), "value")
        self._upload = widgets.FileUpload(
            multiple=True, description=translate("Add files"), layout={"width": "auto"}
        )
        self._upload.observe(self._uploaded, "value")
        self._path = text_box(translate("Or a path"), example="downloads/*.csv")
        self._copy = self._button(translate("Add from this path"), self._add_path)
        self._again = self._button(translate("Read again"), self._add_waiting)
        self._cancel = self._button(translate("Do not add them"), self._start_anew)
        self._change = self._button(translate("Save these values"), self._save_fields)
        self._start_anew()

    def _start_anew(self) -> str:
        self._waiting: list[Any] = []
        self._answers: dict[str, Any] = {}
        self._fields = _fields_of(self._river, self._kind.value)
        self._arrange()
        return ""

    def _arrange(self) -> None:
        entries = entries_of(self._river)
        lines = [self._line(each) for each in entries] or [words(translate("No files yet."))]
        look = {"max_height": "230px", "overflow": "hidden auto", "margin": "0 0 8px 0"}
        self._list = widgets.VBox(lines, layout=look)
        can_change = self._fields and any(each.kind == self._kind.value for each in entries)
        self.children = [
            self._heading,
            self._list,
            row(self._kind, self._upload),
            row(self._path, self._copy),
            *self._fields.values(),
            *([row(self._change)] if can_change else []),
            self._status,
            *self._answers.values(),
            *([row(self._again, self._cancel)] if self._waiting else []),
        ]

    def _line(self, entry: Entry) -> widgets.HBox:
        names = [path.name for path in matches(self._river.path.parent, entry.pattern)]
        text = entry.pattern
        if names != [Path(text).name]:
            text += f" ({listed(names) or translate('not found')})"
        remove = self._button(translate("Remove"), partial(self._remove, entry))
        return row(remove, words(file_kinds()[entry.kind], "230px"), words(text))

    def _check_not_example(self) -> None:
        if self._river.settings.synthetic and self._river.path.parent.name == "example-river":
            raise InputError(
                translate(
                    "This is the example, so nothing was added or removed. First give your own "
                    "folder, name and area_km2 in the cell above, and choose Run ▸ Run All Cells."
                )
            )

    def _remove(self, entry: Entry) -> str:
        self._check_not_example()
        if entry not in entries_of(self._river):
            raise out_of_date()
        place = removed_with(self._river, entry)
        remove_at(self._river.path, place)
        self._arrange()
        return sentences(
            translate("{name} is off the list. No file was deleted.", name=entry.pattern),
            translate("The settings that needed it are gone too.") * (place != entry.place),
            saved(),
        )

    def _uploaded(self, change: Any) -> None:
        if change.new:
            self._attempt(lambda: self._take(list(change.new)))
            self._upload.value = ()

    def _add_path(self) -> str:
        pattern = self._path.value.strip().strip('"')  # Windows copies a path with its quotes.
        if not pattern:
            return self._take([])
        found = matches(Path.cwd(), pattern) or matches(Path.cwd(), f"{pattern}/*")
        return self._take(list(found) or [pattern])  # The reader says what is wrong with it.

    def _take(self, source: list[Any]) -> str:
        self._check_not_example()
        self._waiting, self._answers = [each._asdict() for each in files_of(source)], {}
        return self._add_waiting()

    def _save_fields(self) -> str:
        self._check_not_example()
        kind = self._kind.value
        add(self._river, kind, paths_of_kind(self._river, kind), {}, _values_in(self._fields))
        return saved()

    def _add_waiting(self) -> str:
        kind, names = self._kind.value, listed([each["name"] for each in self._waiting])
        try:
            options, values = _options_in(self._answers), _values_in(self._fields)
            covered = add(self._river, kind, self._waiting, options, values)
        except InputError as error:
            if kind in WITH_OPTIONS:
                self._answers = _questions_in(message_of(error)) | self._answers
            if not self._answers and not self._fields:
                self._waiting = []
            self._arrange()
            refusal = translate("{names} was not added.", names=names)
            asking = translate("Answer in the boxes, for all these files, and press Read again.")
            raise InputError(
                "\n".join([refusal, in_notebook(error), *[asking] * bool(self._waiting)])
            ) from None
        self._start_anew()
        return sentences(
            translate("{names} was read and added.", names=names),
            "" if covered is None else _about_period(covered),
            translate("Add more, or choose Run ▸ Run All Cells."),
        )


def _about_period(covered: pd.Index) -> str:
    ends = covered[[0, -1]]
    first, last = ends.strftime("%Y-%m-%d") if isinstance(ends, pd.DatetimeIndex) else ends
    return translate(
        "The files of this kind now run from {first} to {last}.", first=first, last=last
    )


def _fields_of(river: River, kind: str) -> dict[str, widgets.Text]:
    """What a kind needs beside its files, by its key in the river file."""
    if kind == "short":
        minutes = river.settings.intensity.minutes or (10, 60, 1440)
        return {"intensity.minutes": text_box(translate("Durations (min)"), minutes)}
    about = {
        "longitude": (translate("Flow gauge, east (°)"), "133.55"),
        "latitude": (translate("Flow gauge, north (°)"), "33.757"),
        "projection": (translate("Projection, if asked"), "EPSG:6677"),
        "coarsen": (translate("Join n × n cells"), "1"),
    }
    return {
        f"terrain.{key}": text_box(label, getattr(river.settings.terrain, key, None), example)
        for key, (label, example) in (about.items() if kind == "dem" else ())
    }


def _values_in(fields: dict[str, widgets.Text]) -> dict[str, Any]:
    readers: dict[str, Any] = {
        "intensity.minutes": lambda box: numbers_in(box) or None,
        "terrain.projection": lambda box: typed_in(box) or None,
        "terrain.coarsen": lambda box: number_in(box) if typed_in(box) else None,
    }
    return {key: readers.get(key, number_in)(box) for key, box in fields.items()}


def _questions_in(message: str) -> dict[str, Any]:
    """A control for each argument that a reader's message offers. None has an answer at first."""
    quantities = {quantity_name(each): each for each in QUANTITIES}
    choices: dict[str, tuple[str, dict[str, Any]]] = {
        "quantity": (translate("The values are"), quantities),
        "day_first": (
            translate("03/04 is"),
            {translate("3 April"): True, translate("4 March"): False},
        ),
        "decimal": (translate("One and a half is"), {"1.5": ".", "1,5": ","}),
        "duplicates": (
            translate("Of two at one time"),
            {translate("Keep the first"): "first", translate("Keep the last"): "last"},
        ),
    }
    texts = {
        "station": translate("Station to read"),
        "sheet": translate("Sheet to read"),
        "year": translate("Year of the first row"),
    }
    controls = {}
    for key in dict.fromkeys(re.findall(r"([a-z_]+)=", message)):
        if key in choices:
            controls[key] = dropdown(choices[key][0], {"": None} | choices[key][1], None)
        elif key in texts:
            controls[key] = text_box(texts[key])
        for name, quantity in quantities.items():
            if key == "columns":
                label = translate("{quantity}: column", quantity=name)
                example = translate("Its number or heading, if there is one")
                controls[f"columns.{quantity}"] = text_box(label, example=example)
            elif key == "units" and quantity in message:
                label = translate("{quantity}: unit", quantity=name)
                controls[f"units.{quantity}"] = text_box(label)
    return controls


def _options_in(answers: dict[str, Any]) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for name, control in answers.items():
        key, _, quantity = name.partition(".")
        value = typed_in(control) if isinstance(control, widgets.Text) else control.value
        if value in (None, ""):
            continue
        if quantity:
            pair = {value: quantity} if key == "columns" else {quantity: value}
            options[key] = options.get(key, {}) | pair
        else:
            options[key] = number_in(control) if key == "year" else value
    return options
