"""The notebook my_river in real JupyterLab: a start cell that fails, and a large upload."""

import re

import nbformat
import pandas as pd

from course_lib.river import River
from tools import live_lab


def open_workbench(page, server, folder, *cells):
    """With only the first cells and these, as the rest would take a minute."""
    path = folder / "my_river.ipynb"
    notebook = nbformat.read(path, as_version=4)
    kept = ("imports", "open", "files", "add-files", *cells)
    notebook.cells = [each for each in notebook.cells if each.id in kept]
    nbformat.write(notebook, path)
    live_lab.open_notebook(page, server, path.name)
    page.set_default_timeout(60_000)


def type_start(page, folder, area):
    cell = page.locator(".jp-CodeCell").nth(1)
    line = f'river = workbench.open_study("{folder}", "{folder} river", {area})\nriver'
    cell.locator(".cm-content").fill(line)
    return cell


def run(page, cell, expected):
    before = cell.locator(".jp-InputPrompt").inner_text()
    cell.locator(".cm-content").click()
    page.keyboard.press("Control+Enter")
    cell.locator(".jp-InputPrompt", has_text=re.compile(r"\d"), has_not_text=before).wait_for()
    cell.locator(".jp-OutputArea", has_text=expected).wait_for()


def upload(page, path):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Add files").click()
    chooser.value.set_files(path)


def test_after_a_failed_start_cell_nothing_works_on_the_last_study(page, tmp_path):
    rain = tmp_path / "rain.csv"
    rain.write_text("time,rain_mm\n2020-06-01 01:00,1\n2020-06-01 02:00,2\n")
    with live_lab.started_course(tmp_path / "work") as server:
        open_workbench(page, server, tmp_path / "work", "record")
        panel, step = (page.locator(".jp-CodeCell").nth(number) for number in (2, 3))
        type_start(page, "first", 100)
        live_lab.run_all(page)
        for area, complaint in [("None", "give all three"), ("４７２", "SyntaxError")]:
            for cell in (type_start(page, "first", 100), panel, step):
                run(page, cell, "first river")
            run(page, type_start(page, "second", area), complaint)
            upload(page, rain)
            panel.get_by_text("No study is open").wait_for()
            run(page, step, "No study is open")
            assert "first river" not in step.inner_text()
    assert [each.name for each in (tmp_path / "work" / "first").iterdir()] == ["river.toml"]
    assert not (tmp_path / "work" / "second").exists()


def test_a_missing_input_leads_to_the_panel_which_takes_a_file_above_10_mb(page, tmp_path):
    times = pd.date_range("2020-06-01 01:00", periods=12_000, freq="h", name="time")
    record = pd.DataFrame({"雨量": 0.5, "備考": "x" * 900}, times)
    record.to_csv(path := tmp_path / "雨量 $1$.csv", encoding="cp932")
    assert path.stat().st_size > 10 * 2**20  # A default server would drop the connection.

    with live_lab.started_course(tmp_path / "work") as server:
        open_workbench(page, server, tmp_path / "work", "check", "rain", "stage", "rating")
        type_start(page, "study", 100)
        live_lab.run_all(page)
        page.get_by_role("link", name="Files: Rain, discharge or stage").click()
        page.locator(".jp-MarkdownCell.jp-mod-active h2", has_text="Files").wait_for(timeout=10_000)
        upload(page, path)
        page.locator(".widget-html", has_text=f"{path.name} was read and added").wait_for()
    assert (tmp_path / "work" / "study" / "record" / path.name).read_bytes() == path.read_bytes()
    assert River.open(tmp_path / "work" / "study").basin_rain.rain_mm.sum() == 6000
