"""From a key press on a slider to the new picture, in JupyterLab in Chromium.

Target: 3 times quicker than `interact` redrawing the same figure. Name lessons, such as 03, to
time each of their explorers too.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import nbformat

from tools import live_lab

SET_UP = """
from ipywidgets import interact
from course_lib import datasets
from course_lib.runoff.calibration import evaluate
from course_lib.runoff.separation import separate
from course_lib.runoff.storage import Hoshi
from course_lib.teaching.explorers.storage_models import fit_by_hand
from course_lib.teaching.plots.storage_models import fits

flood = separate(datasets.mukawa_1992(), 949.5, datasets.MUKAWA_START, datasets.MUKAWA_END)
"""
OURS = "fit_by_hand(flood, Hoshi(20, 100, 0.6, 0.4648))"
PEER = """
@interact(k1=(1.0, 200.0, 0.5))
def redraw(k1=20):
    return fits(flood, {"Model": evaluate(Hoshi(k1, 100, 0.6, 0.4648), flood)})
"""
# Timed inside the page: from the key press to the frame after the new picture has loaded.
ONE_MOVE = """(cell, key) => new Promise(done => {
    const started = performance.now();
    const loaded = () => requestAnimationFrame(() => done(performance.now() - started));
    cell.addEventListener("load", loaded, {capture: true, once: true});
    cell.querySelector(".noUi-handle").dispatchEvent(new KeyboardEvent("keydown", {key}));
    setTimeout(() => done(null), 20000);
})"""


def delays_ms(page, server, name, moves=20):
    """The median delay of the first slider of each explorer in a notebook."""
    live_lab.open_notebook(page, server, name)
    live_lab.run_all(page)
    page.wait_for_timeout(2000)
    medians = []
    for cell in page.locator(".jp-CodeCell", has=page.locator(".noUi-handle")).all():
        cell.scroll_into_view_if_needed()
        handle = cell.locator(".noUi-handle").first
        at_top = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
        keys = ["ArrowRight", "ArrowLeft"][:: -1 if at_top else 1]
        delays = []
        for move in range(moves + 2):
            page.wait_for_timeout(150)
            delays.append(cell.evaluate(ONE_MOVE, keys[move % 2]))
        medians.append(statistics.median(delays[2:]))
    return medians


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as name,
        live_lab.started_course(folder := Path(name)) as server,
        live_lab.browser_page() as page,
    ):
        notebook = nbformat.read(folder / "00_start_here.ipynb", as_version=4)
        notebook.cells = [nbformat.v4.new_code_cell(code) for code in (SET_UP, OURS, PEER)]
        nbformat.write(notebook, folder / "peer.ipynb")
        ours, peer = delays_ms(page, server, "peer.ipynb")
        print(f"Hoshi: ours {ours:.0f} ms, interact {peer:.0f} ms, ratio {peer / ours:.1f}")
        for number in sys.argv[1:]:
            lesson = next(folder.glob(f"{number}_*.ipynb")).name
            print(lesson, [round(delay) for delay in delays_ms(page, server, lesson)], "ms")
