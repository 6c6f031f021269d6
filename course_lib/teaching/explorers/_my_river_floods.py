"""The panel of my_river that moves a flood's start and end, or leaves it out."""

from typing import Any

import pandas as pd

from course_lib._base.display import show_time
from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.river import River
from course_lib.river._changes import forget_flood, set_flood
from course_lib.river._floods import peak_time
from course_lib.river._parts import proposed_floods
from course_lib.teaching._explorer import Explorer, dropdown
from course_lib.teaching.explorers._my_river_panel import Panel, out_of_date, reason_box, row, saved
from course_lib.teaching.explorers.flood_separation import start_and_end


class FloodChooser(Panel):
    """A flood is known by its start and end, as its number changes when another is left out."""

    def __init__(self, river: River) -> None:
        super().__init__(river)
        self._explorer: Explorer | None = None
        self._reason = reason_box()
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
        top = row(self._choice, self._heading)
        self._explorer, self.children = None, [top, self._status]
        entry = self._entry()
        self._reason.value = (
            "" if entry is None else self._river.settings.floods[entry].reason or ""
        )
        self._reason_shown = self._reason.value
        self._reason.disabled = not is_used
        buttons = [self._take]
        if is_used:
            storm_start = self._river.floods.records[self._number()].index[0]
            self._explorer = start_and_end(
                self._around(), self._river.area_km2, start, end, storm_start=storm_start
            )
            for control in self._explorer.controls.values():
                control.observe(self._moved, "value")
            self._reset.disabled = entry is None
            buttons = [self._save, self._reset, self._leave]
        picture = [self._explorer] if self._explorer else []
        self.children = [top, *picture, row(self._reason, *buttons), self._status]
        return ""

    def _moved(self, _change: object) -> None:
        self._status.value = translate("These points are not saved yet.")

    def _number(self) -> int:
        points = [(flood.start, flood.end, True) for flood in self._river.floods]
        if self._choice.value not in points:
            raise out_of_date()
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
        return saved()

    def _save_points(self) -> str:
        assert self._explorer
        flood = self._explorer.result
        # A box that was left alone must not erase a reason that another panel has saved since.
        reason = None if self._reason.value == self._reason_shown else self._reason.value
        set_flood(self._river, flood.start, flood.end, True, reason)
        return self._saved(peak_time(flood))

    def _forget_points(self) -> str:
        start, end, _ = self._choice.value
        if (entry := self._entry()) is None:
            raise out_of_date()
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
        set_flood(self._river, flood.start, flood.end, False, self._reason.value)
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
        set_flood(self._river, start, end, True, "")
        return self._saved(start + (end - start) / 2)

    def _stand_in(self) -> dict[str, str]:
        return self._explorer._stand_in() if self._explorer else super()._stand_in()
