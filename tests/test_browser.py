"""The course as a learner meets it: real JupyterLab, in a real browser."""

import openpyxl

from course_lib.datasets import mukawa_1992
from tools import live_lab


def test_a_lesson_opens_runs_and_follows_its_sliders(page, tmp_path):
    with live_lab.started_course(tmp_path / "水文学の勉強") as server:
        live_lab.open_notebook(page, server, "03_storage_function_models.ipynb")
        assert page.locator(".jp-RenderedImage img").count() >= 9  # Stored, before any run.
        live_lab.run_all(page)
        assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0

        assert page.locator(".Toastify__toast").count() == 0  # Nothing covers the lesson.

        explorers = page.locator(".widget-vbox", has=page.locator(live_lab.PICTURE))
        explorers.nth(4).wait_for()
        p2 = explorers.nth(3).locator("input[type=text]").last
        assert p2.input_value() == "0.4648"  # Not moved to a round step.
        for explorer in explorers.all():
            picture = explorer.locator(live_lab.PICTURE)
            before, source = picture.screenshot(), picture.get_attribute("src")
            explorer.locator(".noUi-base").first.click(position={"x": 5, "y": 2})
            explorer.locator(f"img:not([src='{source}'])").wait_for()
            assert picture.screenshot() != before

        # A typed value moves a slider over named values, here to the nearest of its steps.
        picture = explorers.first.locator(live_lab.PICTURE)
        source, box = picture.get_attribute("src"), explorers.first.locator("input[type=text]").last
        box.fill("９")
        box.press("Enter")
        explorers.first.locator(f"img:not([src='{source}'])").wait_for()
        assert box.input_value() == "10"

        # Saved and opened again, the explorers show their pictures and not a dead link.
        box.blur()  # A widget's box keeps the keys to itself.
        page.locator(".jp-InputPrompt").first.click()
        with page.expect_response(
            lambda response: response.request.method == "PUT" and "api/contents" in response.url,
            timeout=30_000,  # Sooner than the automatic save.
        ):
            page.keyboard.press("Control+s")
        saved = (tmp_path / "水文学の勉強" / "03_storage_function_models.ipynb").read_text("utf-8")
        assert "widget-view" not in saved and saved.count('"image/png"') >= 9


def test_uploaded_files_become_a_workbook(page, tmp_path):
    record = mukawa_1992()
    rain, flow = tmp_path / "雨量 $1$.csv", tmp_path / "&amp;流量.xlsx"
    # The padding takes the upload past the 10 MB at which a default server would drop it.
    rain.write_bytes(record.rain_mm.rename("雨量").to_csv().encode("cp932") + b"#" * 11_000_000)
    record.discharge_m3s.rename("流量").to_excel(flow)

    with live_lab.started_course(tmp_path / "work") as server:
        lesson = tmp_path / "work" / "04_your_own_flood.ipynb"
        text = lesson.read_text("utf-8").replace("area_km2 = None", "area_km2 = 949.5")
        lesson.write_text(
            text.replace('workbook_name = \\"\\"', "workbook_name = 'a.xlsx'"), "utf-8"
        )
        live_lab.open_notebook(page, server, lesson.name)
        live_lab.run_all(page)
        assert not (tmp_path / "work" / "a.xlsx").exists()  # An area without files stops the run.
        for file in (rain, flow):
            with page.expect_file_chooser() as chooser:
                page.get_by_role("button", name="Add files").click()
            chooser.value.set_files(file)
            page.locator(".widget-html", has_text=file.name).wait_for()
        live_lab.run_all(page)
        assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
        assert page.get_by_role("cell", name=f"{rain.name}, {flow.name}").count() == 1

    summary = dict(openpyxl.load_workbook(tmp_path / "work" / "a.xlsx")["Summary"].values)
    assert round(summary["Total rain (mm)"], 2) == 177.36


def test_the_japanese_edition_opens_with_japanese_menus_and_sliders(page, tmp_path):
    with live_lab.started_course(tmp_path, language="ja") as server:
        assert "ja/00_start_here.ipynb" in server["opens"]
        live_lab.open_notebook(page, server, "ja/00_start_here.ipynb")
        assert page.locator(".lm-MenuBar-itemLabel", has_text="ファイル").count() == 1
        live_lab.run_all(page)
        assert page.locator(".Toastify__toast").count() == 0
        assert not page.locator(".widget-slider .widget-label").first.inner_text().isascii()
        assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0

        # Slips of typing stop a cell before check runs, and still get their cure.
        cell = page.locator(".jp-CodeCell").last
        cell.scroll_into_view_if_needed()
        for typed, cure in [("b", "引用符がないと"), ("１００", "半角で入力")]:
            cell.locator(".cm-content").fill(f'answer = {typed}\ncheck("0.3", answer)')
            page.keyboard.press("Control+Enter")
            cell.locator(".jp-RenderedHTML", has_text=cure).wait_for()
            assert cell.locator(".jp-RenderedHTML").count() == 1

        # A slow cell shows a clock, which is gone when it ends.
        cell.locator(".cm-content").fill("__import__('time').sleep(3)")
        page.keyboard.press("Control+Enter")
        clock = cell.locator(".jp-OutputArea", has_text="処理中…")
        clock.wait_for(timeout=10_000)
        clock.wait_for(state="detached", timeout=10_000)
