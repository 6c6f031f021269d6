"""The panels of my_river that take the engineer's decisions, each with its reason."""

from typing import Any, get_args

import ipywidgets as widgets

from course_lib._base.errors import InputError
from course_lib._base.notes import sentences
from course_lib._base.words import distribution_name, store_name
from course_lib.language import translate
from course_lib.river import River
from course_lib.river._changes import append_to, remove_at, set_values
from course_lib.river._decisions import decisions_of
from course_lib.river._parts import readings_named_by, series_to_discard
from course_lib.river._settings import Discard, Settings, StoreName
from course_lib.river._settings_values import as_time, read_value
from course_lib.teaching._explorer import dropdown
from course_lib.teaching._open_study import not_applied
from course_lib.teaching._study_words import Notice, name_and_area, series_name
from course_lib.teaching.explorers._my_river_panel import (
    Panel,
    number_in,
    numbers_in,
    out_of_date,
    reason_box,
    row,
    saved,
    text_box,
    typed_in,
    words,
)


class Correction(Panel):
    """The start cell may be meant for another river, so its values wait for this button."""

    def __init__(self, river: River) -> None:
        super().__init__(river)
        self._typed = not_applied(river)
        typed = name_and_area(self._typed)
        self._text = translate(
            "The folder {folder} holds the study of {held}, and that is used. If {typed} corrects "
            "it, press the button. Otherwise change the cell: another river needs a new folder.",
            folder=river.path.parent.name,
            held=name_and_area({"name": river.name, "area_km2": river.area_km2}),
            typed=typed,
        )
        self._status.value = Notice("error", self._text)._repr_html_()
        self._apply = self._button(translate("Correct it to {typed}", typed=typed), self._save)
        self.children = [self._status, row(self._apply)]

    def _save(self) -> str:
        set_values(self._river.path, self._typed)
        self.children = [self._heading, self._status]
        return saved()

    def _stand_in(self) -> dict[str, str]:
        return {"text/plain": self._text}


def _choices_of(settings: Settings) -> list[tuple[str, Any, str]]:
    """Each key with its control, and the name of its reason."""
    design, proposed = settings.design, translate("as proposed")
    stores = {store_name(each): each for each in get_args(StoreName)}
    distributions = {proposed: ""} | {
        distribution_name(each): each for each in ("gumbel", "gev", "sqrt_et", "ln3", "lp3")
    }
    period = text_box(translate("Return period (years)"), design.return_period)
    store = dropdown(translate("Model in use"), stores, settings.model.store)
    rain = dropdown(translate("Rain's distribution"), distributions, design.distribution or "")
    months = text_box(
        translate("Months left out"), settings.left_out_months, translate("None. Such as 3, 4, 5")
    )
    least = text_box(translate("Lowest flood (m³/s)"), settings.min_peak_m3s, proposed)
    gap = text_box(translate("Fill gaps up to (h)"), settings.repair.longest_gap_h)
    return [
        ("name", text_box(translate("River"), settings.name), ""),
        ("area_km2", text_box(translate("Area (km²)"), settings.area_km2), ""),
        ("design.return_period", period, "return_period"),
        ("model.store", store, "model"),
        ("design.distribution", rain, "distribution"),
        ("left_out_months", months, "months"),
        ("min_peak_m3s", least, "min_peak"),
        ("repair.longest_gap_h", gap, "gaps"),
    ]


class Decisions(Panel):
    """It saves only what was changed in it, so it undoes nothing that was saved elsewhere."""

    def __init__(self, river: River) -> None:
        super().__init__(river)
        self._save = self._button(translate("Save the decisions"), self._save_changes)
        self._fill()

    def _fill(self) -> None:
        settings, rows = self._river.settings, []
        self._controls: dict[str, Any] = {}  # By their keys in the river file.
        self._undo: dict[str, widgets.Checkbox] = {}
        for key, control, about in _choices_of(settings):
            line = {key: control}
            if about:
                line[f"reasons.{about}"] = reason_box(getattr(settings.reasons, about))
            self._controls |= line
            rows.append(row(*line.values()))
        self._others = [each for each in decisions_of(settings) if each.key not in self._controls]
        for what, reason, key in self._others:
            self._controls[key] = reason_box(reason)
            if not key.startswith("reasons."):  # A flood or a discard.
                self._undo[key] = widgets.Checkbox(
                    description=translate("Take back"), indent=False, layout={"width": "100px"}
                )
            undo = [self._undo[key]] if key in self._undo else []
            rows.append(row(words(what, "430px"), self._controls[key], *undo))
        self._shown = {key: control.value for key, control in self._controls.items()}
        for control in (*self._controls.values(), *self._undo.values()):
            control.observe(self._edited, "value")
        self.children = [self._heading, *rows, row(self._save), self._status]

    def _edited(self, _change: object) -> None:
        self._status.value = translate("These changes are not saved yet.")

    def _value(self, key: str) -> Any:
        control = self._controls[key]
        if isinstance(control, widgets.Dropdown):
            return control.value or None
        if key == "name":
            return control.value.strip()
        if "reason" in key:
            return control.value.strip() or None
        if key == "left_out_months":
            return numbers_in(control) or None
        return number_in(control) if typed_in(control) or key == "area_km2" else None

    def _save_changes(self) -> str:
        settings, remark = self._river.settings, ""
        changed = [key for key, each in self._controls.items() if each.value != self._shown[key]]
        undone = [key for key, box in self._undo.items() if box.value]
        # A flood or a discard is found by its number, which a save elsewhere may have changed.
        now = {each.key: each.what for each in decisions_of(settings)}
        if any(now.get(key) != what for what, _, key in self._others if key in changed + undone):
            raise out_of_date()
        values = {key: self._value(key) for key in changed}
        if "model.store" in values and settings.model.fixed is not None:
            values["model.fixed"] = None
            remark = translate("The constants that were held for the last model are held no more.")
        if values:
            set_values(self._river.path, values)
        for key in reversed(undone):
            *table, number, _ = key.split(".")
            remove_at(self._river.path, (*table, int(number)))
        self._fill()
        return sentences(remark, saved())


class Discarder(Panel):
    def __init__(self, river: River) -> None:
        super().__init__(river)
        names = {series_name(name): name for name in series_to_discard(river)}
        self._series = dropdown(translate("Wrong reading of"), names, next(iter(names.values())))
        self._start = text_box(translate("Its time"), example="2018-07-06 03:00")
        self._end = text_box(translate("Up to"), example=translate("Only for several in a row"))
        self._reason = reason_box()
        self._discard = self._button(translate("Discard"), self._save)
        self.children = [
            self._heading,
            self._series,
            self._start,
            self._end,
            row(self._reason, self._discard),
            self._status,
        ]

    def _save(self) -> str:
        name = self._series.value
        if name not in series_to_discard(self._river):
            raise out_of_date()
        is_flow = name in ("discharge_m3s", "stage_m")
        entry = {"quantity": name} if is_flow else {"quantity": "rain_mm", "gauge": name}
        entry["start"] = as_time(typed_in(self._start), self._start.description)
        if typed_in(self._end):
            entry["end"] = as_time(typed_in(self._end), self._end.description)
        if reason := self._reason.value.strip():
            entry["reason"] = reason
        wrong = readings_named_by(self._river, read_value(Discard, entry))
        if wrong.empty:
            raise InputError(
                translate(
                    "There is no such reading. Check the time. In a table of annual maxima, give "
                    "the first and the last day of the year."
                )
            )
        append_to(self._river.path, "repair.discard", [entry])
        self._start.value = self._end.value = self._reason.value = ""
        found = translate(
            "{series}: {count} reading(s) are discarded, the largest {value:g}.",
            series=self._series.label,
            count=len(wrong),
            value=wrong.max(),
        )
        return sentences(found, saved())
