"""Values found with an explorer's sliders are kept in its cell's outputs, and so saved with them.

JupyterLab can replace an output at any time, by its display id. To replace the explorer's own would
take the slider out of the reader's hand, so two more follow it: the present picture, which shows
only once the notebook is reopened, and a line with the values.
"""

import hashlib
import json
import threading
from base64 import b64encode
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

import ipywidgets as widgets
from IPython.display import DisplayHandle, display

from course_lib._app.saving import HAS_STAND_IN
from course_lib._base.progress import running_shell
from course_lib.language import translate
from course_lib.teaching._found_values import FOUND, Found, found_so_far
from course_lib.teaching._input_cell import input_text
from course_lib.teaching._slider_box import shown_value

if TYPE_CHECKING:
    from course_lib.teaching._explorer import Explorer

_REST_S = 0.25  # The outputs are replaced only once the hand has come to rest.
_shown_by: Counter[str] = Counter()  # How many explorers each run of a cell has shown.


class Keeper:
    """Shows an explorer in the running cell, and keeps that cell's outputs up to date.

    Values found earlier are put back if the input is the same. Otherwise a button offers them.
    """

    def __init__(self, explorer: "Explorer") -> None:
        request = running_shell().kernel.get_parent()
        run = request["header"]["msg_id"]
        self._key = request["metadata"].get("cellId", run), _shown_by[run]
        _shown_by[run] += 1
        self._explorer, self._found = explorer, found_so_far().get(self._key)
        made_from = json.dumps([input_text(), explorer._start]).encode() + explorer._start_png
        self._input = hashlib.sha256(made_from).hexdigest()[:12]
        is_same = self._found and self._found.in_use and self._found.input == self._input
        if is_same and self._is_at_start():
            self._to_found()

        self._start_button = self._button(translate("Back to the start values"), self._to_start)
        self._found_button = self._button(translate("Use the values found earlier"), self._to_found)
        buttons = widgets.HBox([self._start_button, self._found_button])
        whole = widgets.Box([explorer, buttons], layout={"flex_flow": "column"})
        words = {"text/plain": explorer._stand_in()["text/plain"]}
        display(whole._repr_mimebundle_() | words, raw=True, metadata={HAS_STAND_IN: True})

        self._nothing, self._picture, self._line = widgets.Box(), DisplayHandle(), DisplayHandle()
        self._timer = threading.Timer(_REST_S, self._write)
        self._write(is_first=True)
        for each in (*explorer.controls.values(), explorer._picture):
            each.observe(self._write_soon, "value")

    @staticmethod
    def _button(label: str, action: Callable[[], None]) -> widgets.Button:
        button = widgets.Button(description=label, layout={"width": "auto"})
        button.on_click(lambda _: action())
        return button

    def _is_at_start(self) -> bool:
        return self._explorer._positions() == self._explorer._start

    def _to_start(self) -> None:
        self._timer.cancel()
        self._take_note()  # So that a press by mistake loses nothing.
        self._explorer._move_to(self._explorer._start)

    def _to_found(self) -> None:
        if self._found and self._explorer._can_hold(self._found.values):
            self._explorer._move_to(self._found.values)

    def _take_note(self) -> None:
        if not self._is_at_start():
            controls = self._explorer.controls.values()
            words = ", ".join(f"{each.description} = {shown_value(each)}" for each in controls)
            self._found = Found(self._explorer._positions(), words, self._input)
        elif self._found:
            self._found = replace(self._found, in_use=False)
        if self._found:
            found_so_far()[self._key] = self._found

    def _write_soon(self, _change: object) -> None:
        self._timer.cancel()
        self._timer = threading.Timer(_REST_S, self._write)
        self._timer.daemon = True
        self._timer.start()

    def _write(self, is_first: bool = False) -> None:
        self._take_note()
        found, send = self._found, DisplayHandle.display if is_first else DisplayHandle.update
        self._start_button.disabled = self._is_at_start()
        is_on_offer = found and not found.in_use and self._explorer._can_hold(found.values)
        self._found_button.layout.display = None if is_on_offer else "none"
        # The link to an empty widget hides the picture, and saving drops that link.
        png = b64encode(self._explorer._picture.value).decode()
        picture = self._nothing._repr_mimebundle_() | {"image/png": png, "text/plain": ""}
        send(self._picture, picture, raw=True, metadata={HAS_STAND_IN: True})
        kept = {FOUND: asdict(found) if found else None}
        send(self._line, {"text/plain": self._words()}, raw=True, metadata=kept)

    def _words(self) -> str:
        if self._found is None:
            return ""
        if self._found.in_use:
            return translate(
                "Your values, saved with the notebook: {values}", values=self._found.words
            )
        if self._found.input == self._input:
            return translate(
                "These are the start values. Found earlier: {values}", values=self._found.words
            )
        return translate(
            "These are the start values. Found earlier, with other input: {values}",
            values=self._found.words,
        )
