"""The delay of every slider and dropdown of every explorer, against lesson 03's Hoshi explorer.

Target: each control's median ratio to the yardstick is at most 1.3. All lessons take 15 minutes.

A control makes twelve jumps to places that it has not been at, if it has so many, in a mixed
order. The yardstick is a copy of the Hoshi explorer at the foot of the same notebook. It
moves after each move, and only near its fit, so it never pays for redrawing its axes.
"""

import argparse
import contextlib
import io
import itertools
import math
import tempfile
import time
import warnings
from pathlib import Path
from statistics import median
from typing import NamedTuple

import nbformat
from ipywidgets.widgets import widget

from course_lib._app.saving import HAS_STAND_IN
from course_lib.teaching._explorer import Explorer
from tools import live_lab

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
TARGET = 1.3
SHARES = [(6 + 5 * jump) % 12 / 11 for jump in range(12)]  # Of the way from the low end.
NEAR_THE_FIT = range(126, 146)  # Steps of the yardstick's first slider: k₁ from 18 to 28.

YARDSTICK = """
from course_lib import datasets
from course_lib.runoff.separation import separate
from course_lib.runoff.storage import Hoshi
from course_lib.teaching.explorers.storage_models import fit_by_hand

flood = separate(datasets.mukawa_1992(), 949.5, datasets.MUKAWA_START, datasets.MUKAWA_END)
fit_by_hand(flood, Hoshi(20, 10, 0.6, 0.4648))
"""
# The usual way, used well: one figure is kept and laid out once, and only its lines change.
INTERACT = """
from ipywidgets import FloatLogSlider, interact
from course_lib.runoff.calibration import evaluate
from course_lib.teaching import _style
from course_lib.teaching.plots import _loops

figure, _, flow_axes, loop_axes = _loops.hydrograph_beside_loop(flood)
hours = _style.hours_from_midnight(flood.table.index)
(hydrograph,), (loop,) = flow_axes.plot([], [], label="Model"), loop_axes.plot([], [])
readout = figure.suptitle(" ")
_style.legend_below(figure)
figure.draw_without_rendering()
figure.set_layout_engine(None)

@interact(k1=FloatLogSlider(20, min=0, max=2.3, step=0.01))
def redraw(k1):
    result = evaluate(Hoshi(k1, 10, 0.6, 0.4648), flood)
    hydrograph.set_data(hours, result.table.direct_runoff_mm_h)
    loop.set_data(result.table.direct_runoff_mm_h, result.table.storage_mm)
    readout.set_text("     ".join(" ".join(row) for row in result.scores._rows()))
    return figure
"""
# A picture that stays the same is not sent, and the page would wait for ever. A byte after the
# end of a PNG changes nothing that is seen.
ALWAYS_ANSWER = """
from ipywidgets.widgets import widget
from course_lib.teaching._explorer import Explorer

def always_answer(picture, controls):
    def answer(_change):
        if picture.value == sent.pop():
            picture.value = bytes(picture.value) + b"\\0"
        sent.append(picture.value)

    sent = [picture.value]
    for control in controls:
        control.observe(answer, "value")

for each in list(widget._instances.values()):
    if isinstance(each, Explorer):
        always_answer(each._picture, each.controls.values())
"""
# A control's label, its last step and its present one.
DESCRIBE = """control => {
    const label = control.closest(".widget-inline-hbox").querySelector("label").textContent;
    if (!control.noUiSlider) return [label, control.length - 1, control.selectedIndex];
    const {range: {min, max}, step} = control.noUiSlider.options;
    return [label, (max - min) / step, (control.noUiSlider.get(true) - min) / step];
}"""
# Timed inside the page: from the move to the frame after the new picture has loaded.
MOVE = """(control, place) => new Promise((done, fail) => {
    const cell = control.closest(".jp-Cell"), started = performance.now();
    const loaded = () => requestAnimationFrame(() => done(performance.now() - started));
    cell.addEventListener("load", loaded, {capture: true, once: true});
    setTimeout(() => fail(new Error("No picture came")), 60000);
    if (control.noUiSlider) {
        const {range: {min}, step} = control.noUiSlider.options;
        control.noUiSlider.set(min + place * step);
    } else {
        control.selectedIndex = place;
        control.dispatchEvent(new Event("change", {bubbles: true}));
    }
})"""


class InPage:
    """A slider or a dropdown in the browser. Its places are counted in steps from its low end."""

    def __init__(self, element):
        self.element = element
        self.label, self.last, self.start = element.evaluate(DESCRIBE)

    def move_ms(self, place):
        self.element.evaluate("control => control.scrollIntoView({block: 'start'})")
        self.element.page.wait_for_timeout(50)  # Until the last picture is painted.
        return self.element.evaluate(MOVE, place)


class InProcess:
    """The same without a browser. It counts processor time, which a busy machine alters little."""

    def __init__(self, control):
        self.control, self.label = control, control.description
        if hasattr(control, "options"):
            self.last, self.start = len(control.options) - 1, control.index
        else:
            value = math.log10(control.value) if hasattr(control, "base") else control.value
            self.last = (control.max - control.min) / control.step
            self.start = (value - control.min) / control.step

    def move_ms(self, place):
        control, started = self.control, time.process_time()
        if hasattr(control, "options"):
            control.index = place
        else:
            value = control.min + place * control.step
            control.value = 10**value if hasattr(control, "base") else value
        return 1000 * (time.process_time() - started)


class Timing(NamedTuple):
    name: str
    median_ms: float
    worst_ms: float
    yardstick_ms: float
    ratio: float


def new_places(control):
    places = dict.fromkeys(round(share * math.floor(control.last + 1e-6)) for share in SHARES)
    return [place for place in places if abs(place - control.start) > 0.99]


def time_controls(explorers, yardstick):
    """A `Timing` for each control. Each explorer is a list of its controls."""
    near = itertools.cycle(place for place in NEAR_THE_FIT if abs(place - yardstick.start) > 1)
    timings = []
    for _ in range(3):  # The first moves in a page are slow.
        yardstick.move_ms(next(near))
    for number, controls in enumerate(explorers, 1):
        for control in controls:
            if not (places := new_places(control)):
                continue
            # A control with few places visits them again, so that one slow frame does not decide.
            route = itertools.islice(itertools.cycle([*places, control.start]), len(SHARES))
            pairs = [(control.move_ms(place), yardstick.move_ms(next(near))) for place in route]
            delays_ms, yardstick_ms = zip(*pairs, strict=True)
            # Pair by pair, since a machine's speed can change in the midst of the twelve.
            ratio = median(ours / its for ours, its in pairs)
            times_ms = median(delays_ms), max(delays_ms), median(yardstick_ms)
            timings.append(Timing(f"{number}: {control.label}", *times_ms, ratio))
            if len(SHARES) % (len(places) + 1):
                control.move_ms(control.start)
    return timings


def up_to_last_explorer(path):
    notebook = nbformat.read(path, as_version=4)
    last = max(
        number
        for number, cell in enumerate(notebook.cells)
        for output in cell.get("outputs", [])
        if output.get("metadata", {}).get(HAS_STAND_IN) and "image/png" in output.data
    )
    del notebook.cells[last + 1 :]
    return notebook


def in_process(path):
    codes = [cell.source for cell in up_to_last_explorer(path).cells if cell.cell_type == "code"]
    before, names = set(widget._instances), {"display": print}
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        contextlib.redirect_stdout(io.StringIO()),
        warnings.catch_warnings(action="ignore"),
    ):
        for code in (*codes, YARDSTICK):
            exec(code, names)
        *explorers, yardstick = (
            [InProcess(control) for control in each.controls.values()]
            for key, each in widget._instances.items()
            if key not in before and isinstance(each, Explorer)
        )
        return time_controls(explorers, yardstick[0])


@contextlib.contextmanager
def running(page, server, notebook, codes):
    """The notebook in JupyterLab, with more cells at its foot, after Run All Cells."""
    notebook.cells += [nbformat.v4.new_code_cell(code) for code in codes]
    nbformat.write(notebook, Path(server["root_dir"], "timed.ipynb"))
    live_lab.open_notebook(page, server, "timed.ipynb")
    live_lab.run_all(page)
    if (errors := page.locator(".jp-RenderedText", has_text="Traceback")).count():
        raise RuntimeError(errors.first.inner_text())
    page.wait_for_timeout(1000)
    yield
    live_lab.close_notebooks(page, server)


def in_browser(page, server, path):
    with running(page, server, up_to_last_explorer(path), [YARDSTICK, ALWAYS_ANSWER]):
        *explorers, yardstick = (
            [InPage(each) for each in picture.locator("..").locator(".noUi-target, select").all()]
            for picture in page.locator(live_lab.PICTURE).all()
        )
        return time_controls(explorers, yardstick[0])


def against_interact(page, server):
    notebook = nbformat.read(NOTEBOOKS / "00_start_here.ipynb", as_version=4)
    notebook.cells = []
    with running(page, server, notebook, [YARDSTICK, INTERACT]):
        sliders = page.locator(".noUi-target")
        pair = InPage(sliders.first), InPage(sliders.last)
        delays_ms = [[each.move_ms(place) for each in pair] for place in NEAR_THE_FIT]
    ours_ms, peer_ms = map(median, zip(*delays_ms, strict=True))
    print(
        f"The yardstick {ours_ms:.0f} ms, interact on a kept figure {peer_ms:.0f} ms: "
        f"{peer_ms / ours_ms:.1f} times quicker"
    )


def print_table(paths, measure, every):
    print(f"{'':9}{'Control':30}Median  Yardstick  Ratio  Worst move")
    timings = []
    for path in paths:
        timings += (found := measure(path))
        for row in found if every else [max(found, key=lambda each: each.ratio)]:
            print(
                f"{path.name[:2]:9}{row.name:30.29}{row.median_ms:3.0f} ms"
                f"{row.yardstick_ms:8.0f} ms{row.ratio:7.2f}{row.worst_ms:9.0f} ms",
                flush=True,
            )
    print(
        f"{len(timings)} controls, median ratio {median(each.ratio for each in timings):.2f}, "
        f"{sum(each.ratio > TARGET for each in timings)} over {TARGET}, "
        f"worst single move {max(each.worst_ms for each in timings):.0f} ms"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lessons", nargs="*", help="such as 03 or my_river; by default all")
    parser.add_argument("--every", action="store_true", help="print a row for every control")
    parser.add_argument(
        "--no-browser",
        action="store_true",
        help="time only the kernel's part, which is quick to run and gives larger ratios",
    )
    options = parser.parse_args()
    paths = sorted(NOTEBOOKS.glob("*.ipynb"))
    paths = [path for path in paths if path.name.startswith(tuple(options.lessons) or "")]
    if not paths:
        parser.error("there is no such lesson")
    if options.no_browser:
        return print_table(paths, in_process, options.every)
    with (
        tempfile.TemporaryDirectory() as folder,
        live_lab.started_course(Path(folder)) as server,
        live_lab.browser_page() as page,
    ):
        print_table(paths, lambda path: in_browser(page, server, path), options.every)
        if any(path.name.startswith("03") for path in paths):
            against_interact(page, server)


if __name__ == "__main__":
    main()
