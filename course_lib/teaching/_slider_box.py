"""A slider as the reader sees it: a handle to drag, and a box to type in.

A browser rounds whatever slider it shows to a whole step, and sends that back. So the slider that
holds a number is never shown. In its place stands a handle that only counts steps.
"""

import math
import re
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from course_lib.language import translate
from course_lib.teaching._typed import half_width, typed_number


class StepsOnlySlider(widgets.FloatSlider):
    """A slider whose figure has no result between two steps."""


def shown_value(control: widgets.ValueWidget) -> str:
    return control.label if hasattr(control, "options") else f"{control.value:.6g}"


def can_hold(control: widgets.ValueWidget, position: object) -> bool:
    """Whether it has a choice with this label, or reaches this number."""
    if hasattr(control, "options"):
        return position in control._options_labels
    low, high = _ends_of(control)
    return isinstance(position, int | float) and (
        low <= position <= high or math.isclose(position, low) or math.isclose(position, high)
    )


def with_box(control: widgets.ValueWidget, say: Callable[[str], None]) -> widgets.Widget:
    """What to show for `control`. `say` is told why, if what was typed cannot stay."""
    if isinstance(control, widgets.SelectionSlider):
        handle, take = control, _take_label
    elif isinstance(control, widgets.FloatSlider | widgets.FloatLogSlider):
        handle, take = _handle_of(control), _take_number
    else:
        return control
    handle.readout, handle.layout.width = False, "334px"
    box = widgets.Text(shown_value(control), continuous_update=False, layout={"width": "92px"})

    def show(_change: object = None) -> None:
        if handle is control or typed_number(box.value) != control.value:
            box.value = shown_value(control)

    def read(change: Any) -> None:
        if change.new != shown_value(control):
            remark = take(control, change.new)
            show()
            say(remark)

    control.observe(show, "label" if handle is control else "value")
    box.observe(read, "value")
    return widgets.HBox([handle, box])


def _handle_of(control: widgets.FloatSlider | widgets.FloatLogSlider) -> widgets.IntSlider:
    """Dragging it gives round values. It follows any other value, and leaves that as it is."""
    is_log = isinstance(control, widgets.FloatLogSlider)
    first, last = round(control.min / control.step), round(control.max / control.step)
    ends = dict(zip((first, last), _ends_of(control), strict=True))

    def place_now() -> int:
        along = math.log10(control.value) if is_log else control.value
        return min(max(round(along / control.step), first), last)

    def value_at(place: int) -> float:
        along = place * control.step
        return ends.get(place, float(f"{10**along:.3g}" if is_log else f"{along:.12g}"))

    def drag(change: Any) -> None:
        if change.new != place_now():
            control.value = value_at(change.new)

    def follow(_change: object) -> None:
        handle.value = place_now()

    handle = widgets.IntSlider(
        place_now(), first, last, description=control.description, style=control.style
    )
    handle.observe(drag, "value")
    control.observe(follow, "value")
    return handle


def _ends_of(control: widgets.FloatSlider | widgets.FloatLogSlider) -> tuple[float, float]:
    if isinstance(control, widgets.FloatLogSlider):  # Its min and max are exponents.
        return float(f"{10**control.min:.12g}"), float(f"{10**control.max:.12g}")
    return control.min, control.max


def _take_number(control: widgets.FloatSlider | widgets.FloatLogSlider, typed: str) -> str:
    number, name, (low, high) = typed_number(typed), control.description, _ends_of(control)
    if number is None:
        return translate("For {name}, type one number, without its unit.", name=name)
    if not low <= number <= high:
        control.value = min(max(number, low), high)
        return translate(
            "{name} goes from {low:g} to {high:g} here.", name=name, low=low, high=high
        )
    if isinstance(control, StepsOnlySlider):
        control.value = float(f"{round(number / control.step) * control.step:.12g}")
    else:
        control.value = number
    if control.value != number:
        return translate("{name} goes in steps of {step:g}.", name=name, step=control.step)
    return ""


def _take_label(control: widgets.SelectionSlider, typed: str) -> str:
    """Move to the label that was typed, or to the one with the nearest number, if there is one."""

    def number_in(text: str) -> float | None:
        found = re.match(r"-?\d*\.?\d+", text.replace(",", ""))
        return float(found[0]) if found else None

    typed, labels = half_width(typed), control._options_labels
    numbers = {label: number for label in labels if (number := number_in(label)) is not None}
    if typed in labels:
        control.label = typed
    elif numbers and (wanted := number_in(typed)) is not None:
        control.label = min(numbers, key=lambda label: abs(numbers[label] - wanted))
        if numbers[control.label] != wanted:
            return translate(
                "The nearest choice for {name} is {label}.",
                name=control.description,
                label=control.label,
            )
    return ""
