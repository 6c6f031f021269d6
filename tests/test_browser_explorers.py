"""Sliders, predictions and the input cell, in real JupyterLab and over a restart of the server."""

import json
from base64 import b64decode

import nbformat

from tools import live_lab

CELLS = {
    "set-up": """from course_lib import Hoshi, datasets
from course_lib.rainfall.losses import LossLaw
from course_lib.runoff.separation import separate
from course_lib.teaching import predict, start_lesson
from course_lib.teaching.explorers import rainfall_losses, storage_models, your_own_flood

start_lesson(language="en")
record = datasets.mukawa_1992()
flood = separate(record, 949.5, "1992-08-09 03:00", "1992-08-11 13:00")""",
    "input": "# Input cell\nk1 = 17.0612345",
    "guess": "guess = ...\npredict(guess, 2 * k1, 'mm')",
    "fit": "fit = storage_models.fit_by_hand(flood, Hoshi(k1, 1234.5, 0.613, 0.4648))\nfit",
    "law": """law = LossLaw(c=4.321, a=0.6543, b=0.1234, sigma0=0.0567)
(loss := rainfall_losses.law_on_a_storm(law, record.rain_mm.iloc[:20], 1))""",
    "points": "(points := your_own_flood.start_and_end(record, 949.5, flood.start, flood.end))",
    "read": """values = [each.value for e in (fit, loss, points) for each in e.controls.values()]
print("Held", values, "NSE" in fit.readout)""",
}
START = [17.0612345, 1234.5, 0.613, 0.4648, 4.321, 0.6543, 0.1234, 0.0567, 2, 60]


class Lesson:
    def __init__(self, page, server):
        self.page = page
        live_lab.open_notebook(page, server, "a.ipynb")
        page.set_default_timeout(30_000)

    def cell(self, name):
        return self.page.locator(".jp-CodeCell").nth(list(CELLS).index(name))

    def shows(self, name, text):
        self.cell(name).locator(".jp-OutputArea", has_text=text).wait_for()

    def run(self, name, code=None):
        cell = self.cell(name)
        before = cell.locator(".jp-InputPrompt").inner_text()
        cell.locator(".cm-content").fill(code or CELLS[name])
        self.page.keyboard.press("Control+Enter")
        cell.locator(".jp-InputPrompt", has_not_text=before).wait_for()
        live_lab.wait_for_run(self.page)

    def run_all(self):
        live_lab.run_all(self.page)
        self.page.locator(live_lab.PICTURE).nth(2).wait_for()

    def held(self):
        """Every control's value, as the kernel has it."""
        self.run("read")
        self.shows("read", "Held")
        printed = self.cell("read").locator(".jp-OutputArea-output").inner_text()
        return json.loads(printed[printed.index("[") : printed.index("]") + 1])

    def type(self, name, place, text):
        box = self.cell(name).locator("input[type=text]").nth(place)
        box.fill(text)
        box.press("Enter")

    def press(self, name, label):
        self.cell(name).get_by_role("button", name=label).click()

    def save(self):
        self.cell("input").locator(".jp-InputPrompt").click()
        with self.page.expect_response(
            lambda response: response.request.method == "PUT" and "api/contents" in response.url
        ):
            self.page.keyboard.press("Control+s")

    def live_picture(self, name):
        fetch = "async e => [...new Uint8Array(await (await fetch(e.src)).arrayBuffer())]"
        return bytes(self.cell(name).locator(live_lab.PICTURE).evaluate(fetch))


def test_sliders_are_exact_and_their_values_outlive_the_server(page, tmp_path):
    cells = [nbformat.v4.new_code_cell(code, id=name) for name, code in CELLS.items()]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), tmp_path / "a.ipynb")

    with live_lab.started_course(tmp_path) as server:
        lesson = Lesson(page, server)
        lesson.run_all()
        lesson.shows("guess", "Type your prediction")
        assert lesson.held() == START
        assert page.locator(".jp-OutputArea img").count() == 3  # One picture each.

        lesson.run("guess", CELLS["guess"].replace("...", "５０"))
        lesson.shows("guess", "too high by about 20 mm")

        # One drag, with a rest in it: writing the values must not take the handle away.
        handle = lesson.cell("law").locator(".noUi-handle").nth(2)
        handle.hover()
        page.mouse.down()
        place = handle.bounding_box()
        page.mouse.move(place["x"] + 400, place["y"])
        lesson.shows("law", "b = 0.4,")
        page.mouse.move(place["x"] - 400, place["y"])
        lesson.shows("law", "b = 0,")
        page.mouse.up()
        lesson.type("points", 1, "45")
        lesson.type("fit", 0, "16")
        lesson.type("fit", 2, "０．６１７")
        lesson.shows("fit", "k₁ = 16, k₂ = 1234.5, p₁ = 0.617, p₂ = 0.4648")
        found = [16, 1234.5, 0.617, 0.4648, 4.321, 0.6543, 0, 0.0567, 2, 44]
        assert lesson.held() == found
        lesson.run_all()  # Before any saving.
        assert lesson.held() == found
        picture = lesson.live_picture("fit")
        lesson.type("fit", 0, "30")
        lesson.shows("fit", "k₁ = 30,")
        lesson.type("fit", 0, "16")
        lesson.shows("fit", "k₁ = 16,")
        lesson.save()
        page.goto("about:blank")
    assert "widget-view" not in (tmp_path / "a.ipynb").read_text("utf-8")

    with live_lab.started_course(tmp_path) as server:
        lesson = Lesson(page, server)
        lesson.shows("fit", "k₁ = 16, k₂ = 1234.5, p₁ = 0.617")  # No cell has run.
        lesson.shows("guess", "50 mm")
        source = lesson.cell("fit").locator("img").get_attribute("src")
        assert b64decode(source.partition(",")[2]) == picture
        lesson.run_all()
        assert lesson.held() == found and lesson.live_picture("fit") == picture

        lesson.press("fit", "Back to the start values")
        lesson.shows("fit", "These are the start values. Found earlier: k₁ = 16")
        assert lesson.held() == START[:4] + found[4:]
        lesson.press("fit", "Use the values found earlier")
        lesson.shows("fit", "Your values")

        lesson.run("input", "# Input cell\nk1 = 25 h")
        lesson.run("read")
        lesson.shows("read", "This cell was not run")
        lesson.cell("input").locator(".cm-content").fill("# Input cell\nk1 = 25.5")
        lesson.run_all()
        lesson.shows("fit", "Found earlier, with other input: k₁ = 16")
        assert lesson.held()[:8] == [25.5, *START[1:8]]
        lesson.press("fit", "Use the values found earlier")
        lesson.shows("fit", "Your values")
        assert lesson.held()[:4] == found[:4]
        assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
