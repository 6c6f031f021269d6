"""The one explorer mechanism: controls above a picture that follows them at once.

The figure is drawn once. After that a move restores the background, draws only the parts that
move, and sends one PNG. Drawing a new figure each time takes several times as long.
"""

import math
import textwrap
from base64 import b64encode
from collections.abc import Callable, Sequence
from io import BytesIO
from typing import Any

import ipywidgets as widgets
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from PIL import Image

from course_lib._app.saving import HAS_STAND_IN
from course_lib._base.display import as_html_text
from course_lib._base.errors import InputError
from course_lib._base.progress import is_unattended, running_shell
from course_lib.language import get_language, translate
from course_lib.teaching._keeper import Keeper
from course_lib.teaching._slider_box import StepsOnlySlider, can_hold, with_box
from course_lib.teaching._style import BLACK, RED

_READOUT_INCHES = 0.32
_MOST_BACKGROUNDS = 10  # Of about 2 MB each.


def _look() -> dict[str, Any]:
    return {"style": {"description_width": "150px"}, "layout": {"width": "430px"}}


def slider(
    label: str, value: float, low: float, high: float, step: float, *, steps_only: bool = False
) -> widgets.FloatSlider:
    """A slider whose range grows, if it must, to hold `value`.

    Dragging goes by `step`. The start and a typed value may lie between, unless `steps_only`.
    """
    decimals = max(0, -int(np.floor(np.log10(step))))
    return (StepsOnlySlider if steps_only else widgets.FloatSlider)(
        value=value,
        min=min(low, value),
        max=max(high, value),
        step=step,
        description=label,
        readout_format=f".{decimals}f",
        **_look(),
    )


def log_slider(label: str, value: float, low: float, high: float) -> widgets.ValueWidget:
    """The same for a value that spans orders of magnitude. If it is 0, the scale is plain."""
    if value == 0:
        return slider(label, 0, 0, high, low)
    low, high = min(low, value), max(high, value)
    least, most = math.log10(low), math.log10(high)
    return widgets.FloatLogSlider(
        value=value,
        min=least - 1e-14 * (10**least > low),  # Rounding must not shut out the ends themselves.
        max=most + 1e-14 * (10**most < high),
        step=0.01,
        description=label,
        readout_format=".3r",
        **_look(),
    )


def choice_slider(label: str, options: dict[str, Any], value: Any) -> widgets.SelectionSlider:
    """A slider over named values."""
    return widgets.SelectionSlider(
        options=list(options.items()), value=value, description=label, **_look()
    )


def dropdown(label: str, options: dict[str, Any], value: Any) -> widgets.Dropdown:
    return widgets.Dropdown(
        options=list(options.items()), value=value, description=label, **_look()
    )


class CourseWidget(widgets.VBox):
    """A widget with a stand-in, for readers without a kernel and for nbval to compare."""

    def _stand_in(self) -> dict[str, str]:
        raise NotImplementedError

    def _repr_mimebundle_(self, **kwargs: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        return super()._repr_mimebundle_(**kwargs) | self._stand_in(), {HAS_STAND_IN: True}


class Explorer(CourseWidget):
    """A figure with controls.

    `update` is called with each control's value under its name. It changes the `moving` artists
    and returns a line of text to show above the figure. If it raises `InputError`, the message
    takes the place of the moving parts. If it changes the limits of an axis, the whole figure is
    drawn again, once for each new set of limits, so it should keep to a few.
    """

    def __init__(
        self,
        figure: Figure,
        controls: dict[str, widgets.ValueWidget],
        update: Callable[..., str],
        moving: Sequence[Artist],
        result: Callable[..., Any] | None = None,
    ) -> None:
        self.controls, self._result = controls, result
        self._figure, self._update, self._moving = figure, update, moving
        self._canvas = FigureCanvasAgg(figure)
        self._readout = figure.text(0.01, 0.99, "", va="top", size=11, animated=True)
        self._readout.set_in_layout(False)
        for artist in moving:
            artist.set_animated(True)
        top = 1 - _READOUT_INCHES / figure.get_figheight()
        figure.set_layout_engine(ConstrainedLayoutEngine(rect=(0, 0, 1, top)))
        self._background: Any = None
        self._backgrounds: dict[tuple, Any] = {}
        self._set_background()

        self._picture = widgets.Image(format="png", layout={"max_width": "100%"})
        self._picture.width = str(round(figure.bbox.width))
        self._remark = widgets.HTML(layout={"width": "100%", "margin": "0"})
        boxes = [with_box(control, self._say) for control in controls.values()]
        panel = widgets.HBox([*boxes, self._remark], layout={"flex_flow": "row wrap"})
        super().__init__([panel, self._picture])
        for control in controls.values():
            control.observe(self._redraw, "value")
        self._redraw()
        # From now on the layout stays as it is. Finding it again takes longer than drawing.
        figure.set_layout_engine("none")
        self._backgrounds = dict([self._backgrounds.popitem()])
        self._start, self._start_png = self._positions(), bytes(self._picture.value)

    @property
    def readout(self) -> str:
        """The line of text above the figure."""
        return self._readout.get_text()

    @property
    def result(self) -> Any:
        """What the controls now describe, for an explorer that offers it. Otherwise None."""
        return self._result(**self._values()) if self._result else None

    def _values(self) -> dict[str, Any]:
        return {name: control.value for name, control in self.controls.items()}

    def _positions(self) -> dict[str, Any]:
        """The values in a form that can be saved: a choice goes by its label."""
        return {name: getattr(each, "label", each.value) for name, each in self.controls.items()}

    def _can_hold(self, positions: dict[str, Any]) -> bool:
        return set(positions) == set(self.controls) and all(
            can_hold(control, positions[name]) for name, control in self.controls.items()
        )

    def _move_to(self, positions: dict[str, Any]) -> None:
        """Move all the controls, and draw once."""
        for name, control in self.controls.items():
            control.unobserve(self._redraw, "value")
            setattr(control, "label" if hasattr(control, "label") else "value", positions[name])
            control.observe(self._redraw, "value")
        self._redraw()

    def _say(self, remark: str) -> None:
        self._remark.value = as_html_text(remark)

    def _set_background(self) -> None:
        """Put the figure's still parts on the canvas, as they are at the present limits."""
        limits = tuple((*axes.get_xlim(), *axes.get_ylim()) for axes in self._figure.axes)
        background = self._backgrounds.pop(limits, None)
        if background is None:
            self._canvas.draw()
            background = self._canvas.copy_from_bbox(self._figure.bbox)
        elif background is not self._background:
            self._canvas.restore_region(background)
        self._background = self._backgrounds[limits] = background
        if len(self._backgrounds) > _MOST_BACKGROUNDS:
            del self._backgrounds[next(iter(self._backgrounds))]  # The one unused for longest.

    def _redraw(self, _change: object = None) -> None:
        self._say("")
        self._canvas.restore_region(self._background)
        try:
            text = self._update(**self._values())
        except InputError as error:
            box = {"facecolor": "white", "edgecolor": RED}
            width = 55 if get_language() == "ja" else 105  # Japanese characters are wider.
            self._readout.set(text=textwrap.fill(str(error), width), color=RED, bbox=box)
        else:
            self._set_background()
            self._readout.set(text=text, color=BLACK, bbox=None)
            for artist in self._moving:
                self._figure.draw_artist(artist)
        self._figure.draw_artist(self._readout)
        png = BytesIO()
        pixels = Image.fromarray(np.asarray(self._canvas.buffer_rgba()))
        pixels.convert("RGB").save(png, "png", compress_level=1)  # Quick matters more than small.
        self._picture.value = png.getvalue()

    def _stand_in(self) -> dict[str, str]:
        return {
            "image/png": b64encode(self._picture.value).decode(),
            "text/plain": translate("An explorer. Run this cell to get its sliders."),
        }

    def _ipython_display_(self) -> None:
        if not hasattr(running_shell(), "kernel") or is_unattended():
            raise NotImplementedError  # Nobody will move it. IPython then shows it as any widget.
        Keeper(self)
