"""Run a lesson in this process on other input, and see whether its explorers keep their data."""

import ast
import tempfile
import warnings
from contextlib import ExitStack, chdir
from pathlib import Path
from unittest.mock import patch

import matplotlib.pyplot as plt
import nbformat
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.path import Path as Outline

from course_lib import InputError, language
from course_lib.teaching._explorer import Explorer
from tests.teaching.lesson_checks import positions, redrawn_by_hand

NOTEBOOKS = Path(__file__).resolve().parents[2] / "notebooks"


def run_lesson(lesson, /, *, until=None, draw=False, **values):
    """The lesson's names, after its code has run with `values` put in after the input cell.

    `lesson` is "17", "ja/17" or a Path. It runs in an empty folder, so give files by their full
    paths. `until` is the id of the last cell to run. Under "Out", by cell id, is what each cell
    showed. Without `draw`, figures are made but stay blank, which is several times quicker.
    """
    (path,) = [lesson] if isinstance(lesson, Path) else NOTEBOOKS.glob(f"{lesson}_*.ipynb")
    cells = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    inputs = [cell for cell in cells if "parameters" in cell.metadata.get("tags", [])]
    assert len(inputs) == 1 or not values, f"{path.name} needs one cell tagged parameters"
    if until is not None:
        cells = cells[: [cell.id for cell in cells].index(until) + 1]

    def show(*things):
        for thing in things:
            if draw and isinstance(thing, Figure):
                thing.canvas.draw()
            repr(thing)

    names = {"__name__": "__main__", "Out": {}, "display": show}
    with ExitStack() as stack:
        stack.enter_context(chdir(stack.enter_context(tempfile.TemporaryDirectory())))
        stack.enter_context(warnings.catch_warnings())  # start_lesson changes the filters.
        stack.callback(language.set_language, language.get_language())
        stack.callback(plt.close, "all")
        if not draw:
            stack.enter_context(patch.object(FigureCanvasAgg, "draw", FigureCanvasAgg.get_renderer))
            stack.enter_context(patch.object(Figure, "draw_artist", lambda *_: None))
        for cell in cells:
            names["Out"][cell.id] = _run(cell, names)
            show(names["Out"][cell.id])
            if cell in inputs:
                assert set(values) <= set(names), f"not in the input cell: {set(values) - {*names}}"
                names.update(values)
    return names


def _run(cell, names):
    body, place = ast.parse(cell.source).body, f"<cell {cell.id}>"
    last = body.pop().value if body and isinstance(body[-1], ast.Expr) else None
    exec(compile(ast.Module(body, []), place, "exec"), names)
    return last and eval(compile(ast.Expression(last), place, "eval"), names)


def explorers_in(names):
    """Those that the cells of `run_lesson` showed, in order."""
    return [shown for shown in names["Out"].values() if isinstance(shown, Explorer)]


def out_of_view(explorer, cropped=()):
    """Where data leave their axes: at the start, and with each control in turn at either end.

    `cropped` names, by their labels, the x axes that show only a part of the data on purpose.
    A place at which the explorer shows a message in place of its data is passed over.
    """
    found = {}

    def look(where):
        try:
            explorer._update(**explorer._values())
        except InputError:
            return
        for number, axes in enumerate(explorer._figure.axes):
            for which, label, reach in _overflows(axes, cropped):
                found[f"{where}: {which} of axes {number} ({label}) {reach}"] = None

    with redrawn_by_hand(explorer):
        look("at the start")
        for name, control in explorer.controls.items():
            trait, ends = positions(control)
            original = getattr(control, trait)
            for end in ends:
                setattr(control, trait, end)
                look(f"{name} = {getattr(control, 'label', None) or format(control.value, 'g')}")
            setattr(control, trait, original)
    explorer._update(**explorer._values())
    return list(found)


def _overflows(axes, cropped):
    limits = {"x": sorted(axes.get_xlim()), "y": sorted(axes.get_ylim())}
    artists = [
        each for each in (*axes.lines, *axes.patches, *axes.collections) if each.get_visible()
    ]
    points = np.vstack([np.empty((0, 2)), *(_points_of(each, axes) for each in artists)])
    points = points[np.isfinite(points).all(axis=1)]
    if any(each.get_xlabel() in cropped for each in axes.get_shared_x_axes().get_siblings(axes)):
        points = points[(limits["x"][0] <= points[:, 0]) & (points[:, 0] <= limits["x"][1])]
    for which, axis, data in zip("xy", (axes.xaxis, axes.yaxis), points.T, strict=True):
        if axis.get_scale() == "log":
            data = data[data > 0]  # Such paper has no place for a zero.
        low, high = axis.get_transform().transform(np.array(limits[which]))
        shares = (axis.get_transform().transform(data) - low) / (high - low)
        if data.size and (shares.min() < -0.01 or shares.max() > 1.01):
            shown = "{:.4g} to {:.4g}".format(*limits[which])
            reach = f"shows {shown}, but the data go from {data.min():.4g} to {data.max():.4g}"
            yield which, axis.get_label_text(), reach


def _points_of(artist, axes):
    """In the units of the axes."""
    if isinstance(artist, PathCollection):  # A scatter: its paths are only the markers.
        points, transform = (
            np.ma.filled(artist.get_offsets(), np.nan),
            artist.get_offset_transform(),
        )
    else:
        paths = artist.get_paths() if hasattr(artist, "get_paths") else [artist.get_path()]
        corners = [
            path.vertices if path.codes is None else path.vertices[path.codes != Outline.CLOSEPOLY]
            for path in paths
        ]
        points, transform = np.vstack([np.empty((0, 2)), *corners]), artist.get_transform()
    return (transform - axes.transData).transform(points)
