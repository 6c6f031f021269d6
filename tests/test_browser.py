"""The course as a learner meets it: real JupyterLab, in a real browser."""

from tools import live_lab


def test_a_lesson_opens_runs_and_follows_its_sliders(page, tmp_path):
    with live_lab.started_course(tmp_path / "水文学の勉強") as server:
        live_lab.open_notebook(page, server, "03_storage_function_models.ipynb")
        assert page.locator(".jp-RenderedImage img").count() >= 9  # Stored, before any run.
        live_lab.run_all(page)
        assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0

        explorers = page.locator(".widget-vbox", has=page.locator(live_lab.PICTURE))
        explorers.nth(4).wait_for()
        for explorer in explorers.all():
            picture = explorer.locator(live_lab.PICTURE)
            before, source = picture.screenshot(), picture.get_attribute("src")
            explorer.locator(".noUi-base").first.click(position={"x": 5, "y": 2})
            explorer.locator(f"img:not([src='{source}'])").wait_for()
            assert picture.screenshot() != before
