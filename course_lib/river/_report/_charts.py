"""Excel's own charts, which follow their cells. They can be told apart in black and white."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from course_lib.language import translate
from course_lib.river._report._page import Cells, Column, Page, chart_size_px, writable
from course_lib.river._report._words import FLOW

MAP_ROWS = 26
_LINES = (
    {"color": "#D55E00", "width": 1.5},
    {"color": "#0072B2", "width": 1.25, "dash_type": "dash"},
    {"color": "#009E73", "width": 1.25, "dash_type": "round_dot"},
)
_DOTS = {"type": "circle", "size": 4, "border": {"color": "black"}, "fill": {"color": "black"}}
_MARKS = {
    "dots": {"marker": _DOTS | {"size": 5}, "line": {"none": True}},
    "cross": {"marker": {"type": "x", "size": 8}, "line": {"none": True}},
    "range": {"marker": _DOTS | {"type": "long_dash", "size": 11}, "line": {"color": "black"}},
}
_FONT = {"size": 8, "bold": False}
_GRID = {"visible": True, "line": {"color": "#E3E3E3", "width": 0.5}}


class Curve(NamedTuple):
    name: str
    x: Cells
    y: Cells
    look: str = "line"  # Or one of _MARKS.
    labels: Sequence[str] = ()  # One for each point.


def flood(page: Page, title: str, rain_mm: pd.Series, flows_m3s: dict[str, pd.Series]) -> Any:
    """A `hydrograph` of series on the rain's times, which are written beside the page."""
    times, rain, *flows = page.aside(
        title,
        Column(translate("Time"), rain_mm.index),
        Column(translate("Rain (mm)"), rain_mm, "0.0"),
        *(Column(f"{name} (m³/s)", each, FLOW) for name, each in flows_m3s.items()),
    )
    return hydrograph(page, title, times, rain, dict(zip(flows_m3s, flows, strict=True)))


def hydrograph(
    page: Page,
    title: str,
    times: Cells,
    rain: Cells | None,
    flows: dict[str, Cells],
    *,
    rain_label: str = "",
    time_style: str = "m/d h:mm",
    ceiling: Cells | None = None,
    as_dots: bool = False,
) -> Any:
    """The first flow is the observed one. Rain hangs from the top, clear of the flows.

    A chart whose flows can change scales itself, to a `ceiling` that follows them unseen.
    """
    chart = _chart(page, "line", title)
    for number, (name, flow) in enumerate(flows.items()):
        look: dict[str, Any] = {"line": {"color": "black", "width": 1}}
        if number:
            look = {"line": _LINES[(number - 1) % len(_LINES)]}
        elif as_dots:
            look["marker"] = _DOTS
        chart.add_series(_series(name, times, flow) | look)
    every = _round_count(len(times.values) / 8)
    chart.set_x_axis(
        {"text_axis": True, "num_format": time_style, "num_font": _FONT}
        | {"interval_unit": every, "interval_tick": every}
    )
    top = _scale(1.45 * _highest(*flows.values()))
    if ceiling is not None:
        top = {}
        chart.add_series(_series(" ", times, ceiling) | {"line": {"none": True}})
        chart.set_legend({"position": "bottom", "font": _FONT, "delete_series": [len(flows)]})
    chart.set_y_axis(_axis(translate("Discharge (m³/s)")) | {"min": 0} | top)
    if rain is not None:
        bars = page.book.add_chart({"type": "column"})
        look = {"fill": {"color": "#56B4E9", "transparency": 35}, "gap": 0, "y2_axis": True}
        bars.add_series(_series(translate("Rain"), times, rain) | look)
        bars.set_y2_axis(
            _axis(rain_label or translate("Rain (mm a step)"))
            | {"reverse": True, "min": 0, "major_gridlines": {"visible": False}}
            | _scale(3.3 * _highest(rain))
        )
        chart.combine(bars)
    return chart


def curves(
    page: Page,
    x_label: str,
    y_label: str,
    each: Sequence[Curve],
    *,
    log_x: bool = False,
    title: str = "",
) -> Any:
    chart, lines = _chart(page, "scatter", title or page.name.partition(" ")[2]), cycle(_LINES)
    for curve in each:
        look = _MARKS.get(curve.look) or {"marker": {"type": "none"}, "line": next(lines)}
        if curve.labels:  # The space keeps a name that starts with = from being a formula.
            names = [{"value": writable(f" {name[:20]}")} for name in curve.labels]
            look = look | {"data_labels": {"value": True, "custom": names, "font": _FONT}}
        chart.add_series(_series(curve.name, curve.x, curve.y) | look)
    scale = {"log_base": 10, "min": 1} if log_x else {}
    chart.set_x_axis(_axis(x_label) | {"label_position": "low"} | scale)
    chart.set_y_axis(_axis(y_label))
    if len(each) == 1:
        chart.set_legend({"none": True})
    return chart


def on_gumbel_paper(return_period: Any) -> Any:
    """Excel has no probability paper. But on a log axis this is Gumbel's, and is nearly T − ½."""
    return -1 / np.log1p(-1 / np.asarray(return_period, dtype=float))


def gumbel_paper(page: Page, title: str, y_label: str, each: Sequence[Curve]) -> Any:
    """The curves' x is `on_gumbel_paper`."""
    label = translate("Return period (years), on Gumbel paper")
    chart = curves(page, label, y_label, each, title=title)
    ticks: dict[str, Any] = {"log_base": 10, "min": 0.1, "crossing": 0.1, "major_unit": 10}
    ticks["num_format"] = '[<0.5]"1.0";[<5]"1.6";0'
    chart.set_x_axis(_axis(label) | ticks | {"minor_gridlines": _GRID})
    chart.set_y_axis(_axis(y_label) | {"min": 0})
    chart.set_legend({"position": "right", "font": _FONT})  # Five entries would take two rows.
    return chart


def basin_map(page: Page, x_label: str, y_label: str, each: Sequence[Curve]) -> Any:
    """On one scale both ways."""
    chart = curves(page, x_label, y_label, each)
    # 1.1 leaves a margin. The plot is square, and both axes are alike.
    reach = _scale(2.2 * max(np.nanmax(np.abs(cells.values)) for c in each for cells in (c.x, c.y)))
    half = reach["major_unit"] * math.ceil(reach["max"] / reach["major_unit"] / 2)
    scale = {"min": -half, "max": half, "major_unit": reach["major_unit"], "crossing": "min"}
    chart.set_x_axis(_axis(x_label) | scale)
    chart.set_y_axis(_axis(y_label) | scale)
    width_px, height_px = chart_size_px(MAP_ROWS)
    width = 0.75 * height_px / width_px
    chart.set_plotarea(
        {"layout": {"x": (1 - width) / 2, "y": 0.08, "width": width, "height": 0.75}}
    )
    return chart


def _chart(page: Page, kind: str, title: str) -> Any:
    chart = page.book.add_chart({"type": kind})
    if page.is_synthetic:  # The chart may be pasted elsewhere.
        title = translate("{title} (synthetic data)", title=title)
    chart.set_title({"name": title, "name_font": {"size": 9, "bold": False}})
    chart.set_legend({"position": "bottom", "font": _FONT})
    chart.set_chartarea({"border": {"color": "#A6A6A6"}})
    return chart


def _series(name: str, x: Cells, y: Cells) -> dict[str, Any]:
    return {"name": name, "categories": x.for_chart(), "values": y.for_chart()}


def _axis(label: str) -> dict[str, Any]:
    return {
        "name": label,
        "name_font": _FONT,
        "num_font": _FONT,
        "num_format": "General",
        "major_gridlines": _GRID,
    }


def _highest(*columns: Cells) -> float:
    values = np.concatenate([np.array(each.values, dtype=float) for each in columns])
    return float(values[np.isfinite(values)].max(initial=0)) or 1.0


def _scale(at_least: float) -> dict[str, float]:
    """An axis that ends on a round number."""
    power = 10 ** math.floor(math.log10(at_least / 6))
    unit = next(each * power for each in (1, 2, 5, 10) if 6 * each * power >= at_least * 0.999)
    return {"max": unit * math.ceil(at_least / unit), "major_unit": unit}


def _round_count(steps: float) -> int:
    """Steps between labels, so that they keep to the same hours."""
    return next((each for each in (1, 2, 3, 6, 12) if each >= steps), 24 * math.ceil(steps / 24))
