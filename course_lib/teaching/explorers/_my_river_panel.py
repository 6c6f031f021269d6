"""What the panels of my_river share: each names its river, and acts only while that is open."""

import re
import unicodedata
import warnings
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from course_lib._base.display import as_html_text
from course_lib._base.errors import CourseWarning, InputError
from course_lib.language import translate
from course_lib.river import River
from course_lib.teaching._explorer import CourseWidget, _look
from course_lib.teaching._open_study import check_open
from course_lib.teaching._study_words import Heading, Notice, in_notebook


class Panel(CourseWidget):
    def __init__(self, river: River) -> None:
        check_open(river)
        super().__init__()
        self._river, self._status = river, widgets.HTML()
        self._heading = widgets.HTML(Heading.of(river)._repr_html_())

    def _button(self, label: str, action: Callable[[], str]) -> widgets.Button:
        button = widgets.Button(description=label, layout={"width": "auto", "flex": "none"})
        button.on_click(lambda _: self._attempt(action))
        return button

    def _attempt(self, action: Callable[[], str]) -> None:
        """Jupyter hides what a button raises in its log, so the panel must show it."""
        self._status.value = translate("Working…")
        try:
            check_open(self._river)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", CourseWarning)  # The steps show them.
                text = action()
            self._heading.value = Heading.of(self._river)._repr_html_()
            self._status.value = Notice("done", text)._repr_html_() if text else ""
        except InputError as error:
            self._status.value = Notice("error", in_notebook(error))._repr_html_()
        except Exception as error:
            self._status.value = Notice("error", repr(error))._repr_html_()
            raise

    def _stand_in(self) -> dict[str, str]:
        return {"text/plain": translate("Run this cell to get its buttons.")}


def row(*controls: widgets.Widget) -> widgets.HBox:
    return widgets.HBox(controls, layout={"flex_flow": "row wrap", "flex": "none"})


def words(text: str, width: str = "auto") -> widgets.HTML:
    return widgets.HTML(as_html_text(text), layout={"width": width})


def text_box(label: str, value: Any = None, example: str = "") -> widgets.Text:
    """It shows a value, or a tuple of them, as one would type it."""
    values = value if isinstance(value, tuple) else () if value is None else (value,)
    text = ", ".join(each if isinstance(each, str) else f"{each:.12g}" for each in values)
    return widgets.Text(text, description=label, placeholder=example, **_look())


def reason_box(reason: str | None = None) -> widgets.Text:
    layout = {"width": "200px", "flex": "1 1 200px"}
    return widgets.Text(reason or "", placeholder=translate("The reason"), layout=layout)


def typed_in(box: widgets.Text) -> str:
    """A Japanese keyboard gives full-width digits."""
    return unicodedata.normalize("NFKC", box.value).strip()


def numbers_in(box: widgets.Text) -> list[float]:
    parts = re.split(r"[,、\s]+", typed_in(box))
    return [_number(box, part) for part in parts if part]


def number_in(box: widgets.Text) -> float:
    return _number(box, typed_in(box))


def _number(box: widgets.Text, text: str) -> float:
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", text):
        raise InputError(
            translate(
                '"{label}" holds "{text}". Type a plain number there, without a unit.',
                label=box.description,
                text=text,
            )
        )
    return float(text) if "." in text else int(text)


def saved() -> str:
    return translate("Saved in river.toml. Run All Cells brings the results up to date.")


def out_of_date() -> InputError:
    return InputError(translate("The study has changed meanwhile. Run this cell again."))
