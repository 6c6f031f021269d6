"""Controls over a line that says what the last press of a button did."""

import warnings
from collections.abc import Callable

import ipywidgets as widgets

from course_lib._base.errors import CourseWarning, InputError
from course_lib.language import translate
from course_lib.river import River
from course_lib.teaching._explorer import CourseWidget
from course_lib.teaching._study_words import Notice


class Panel(CourseWidget):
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
