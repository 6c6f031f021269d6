"""Figures of lesson 00."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from course_lib._base.checks import check_record
from course_lib.language import translate
from course_lib.teaching import _style as style

__all__ = ["course_map", "rain_and_discharge"]


def rain_and_discharge(record: pd.DataFrame) -> Figure:
    """The hyetograph hanging over the hydrograph."""
    check_record(record, ["rain_mm", "discharge_m3s"])
    figure, rain_axes, flow_axes = style.rain_over_flow()
    style.draw_record(rain_axes, flow_axes, record)
    return figure


def course_map() -> Figure:
    """The path from rain to a design flood, and the part of the course that covers each link."""
    parts = [
        (
            translate("The rain that counts"),
            translate("How much fell,\nand how much\nis lost?"),
            "12–13",
        ),
        (
            translate("One flood"),
            translate("How does a basin\nturn that rain\ninto a flood?"),
            "01–04",
        ),
        (
            translate("From slope to basin"),
            translate("Why does such a\nsimple model work,\nand when not?"),
            "05–08",
        ),
        (translate("Design floods"), translate("How large is\nthe flood to\ndesign for?"), "09–11"),
    ]
    practice = [
        (
            translate("On flood duty"),
            translate("How high will\nthe river rise\ntonight?"),
            "14–15",
        ),
        (
            translate("In the planning office"),
            translate("How is the design\nflood set, and what\ndoes a dam change?"),
            "16–18",
        ),
    ]
    figure = style.new_figure(4.2)
    upper, lower = figure.subplots(2)
    upper.set_title(translate("Following the five papers"), loc="left")
    lower.set_title(translate("Going on to practice"), loc="left")
    for place, part in enumerate(parts):
        _box(upper, place, part, style.ORANGE if place == 1 else style.SKY)
        if place:
            style.arrow(upper, (place - 0.57, 0.5), (place - 0.43, 0.5))
    for place, part in enumerate(practice):
        _box(lower, place, part, style.GREEN)
    project = (
        translate("The final project"),
        translate("Can you trust\nsomeone else's\nstudy?"),
        "19",
    )
    _box(lower, 2, project, style.PINK)
    return figure


def _box(axes: Axes, place: int, part: tuple[str, str, str], color: str) -> None:
    title, question, lessons = part
    axes.set(xlim=(-0.5, 3.5), ylim=(0, 1))
    axes.axis("off")
    axes.bar(place, 1, width=0.84, color=color, alpha=0.25)
    axes.text(place, 0.86, title, ha="center", va="center", size=12)
    axes.text(place, 0.5, question, ha="center", va="center")
    numbers = translate("Lessons {numbers}", numbers=lessons)
    if lessons.isdigit():
        numbers = translate("Lesson {number}", number=lessons)
    axes.text(place, 0.13, numbers, ha="center", va="center")
