"""The whole round in a real browser: answer, save, stop, start, go on."""

import re

import pytest

from course_lib._app.learners import own_progress
from tools import live_lab

START, SECOND = "00_start_here.ipynb", "01_flood_separation.ipynb"
TABS = "#jp-main-dock-panel .lm-TabBar-tab"
TAB_IN_FRONT = f"{TABS}.lm-mod-current"


def open_as_the_command_does(page, server):
    page.goto(re.search(r'href="(.+?)"', server["opens"])[1])
    page.locator("#jupyterlab-splash").wait_for(state="detached")


def in_front(page):
    return page.locator(f'[id="{page.locator(TAB_IN_FRONT).get_attribute("data-id")}"]')


def wait_until_in_front(page, name):
    page.locator(TAB_IN_FRONT, has_text=name).wait_for()
    in_front(page).locator(".jp-CodeCell").first.wait_for()
    page.get_by_text(live_lab.IDLE).wait_for()


def run_cell(page, holding, typed=None):
    cells = in_front(page).locator(".jp-CodeCell")
    cell = cells.nth(
        cells.evaluate_all(
            "(cells, text) => cells.findIndex(cell => cell.textContent.includes(text))", holding
        )
    )
    cell.scroll_into_view_if_needed()
    cell.locator(".cm-content").click()
    if typed:
        cell.locator(".cm-content").fill(typed)
    page.keyboard.press("Control+Enter")
    return cell


def answer_and_save(page, exercise, answer, words):
    run_cell(page, "start_lesson(")
    cell = run_cell(page, f'check("{exercise}"', f'check("{exercise}", {answer})')
    cell.locator(".jp-OutputArea", has_text=re.compile(words)).wait_for()
    with page.expect_response(lambda r: r.request.method == "PUT" and "api/contents" in r.url):
        page.keyboard.press("Control+s")


@pytest.mark.parametrize("edition", ["en", "ja"])
def test_the_course_goes_on_where_the_learner_stopped(page, tmp_path, monkeypatch, edition):
    page.set_default_timeout(20_000)
    # JupyterLab's memory of the open tabs outlasts the server, as on a learner's machine.
    monkeypatch.setenv("JUPYTERLAB_WORKSPACES_DIR", str(tmp_path / "workspaces"))
    top = tmp_path / "work"
    with live_lab.started_course(top, language=edition) as server:
        open_as_the_command_does(page, server)
        wait_until_in_front(page, START)
        answer_and_save(page, "0.1", 100, "Right|正解")
        in_front(page).locator(".jp-MarkdownCell a", has_text="01 ").last.click()
        wait_until_in_front(page, SECOND)
        answer_and_save(page, "1.1", -1, "Not yet|もう一歩")
        # They leave with another tab in front, and JupyterLab will restore that.
        with page.expect_response(
            lambda r: (
                "api/workspaces" in r.url
                and re.search(f'"current":"[^"]*{START}', r.request.post_data or "") is not None
            )
        ):
            page.locator(TABS, has_text=START).click()
        page.goto("about:blank")
    answers = own_progress(top).answers
    assert {each: answers[each].status for each in answers} == {"0.1": "right", "1.1": "wrong"}

    name = SECOND
    if edition == "ja":  # As an update asks.
        name = "私の 01.ipynb"
        (top / "ja" / SECOND).rename(top / "ja" / name)
    with live_lab.started_course(top, language=edition) as server:
        open_as_the_command_does(page, server)
        start_tab = page.locator(TABS, has_text=START)
        start_tab.wait_for()
        wait_until_in_front(page, name)
        page.wait_for_timeout(1000)  # Restoring must not then bring the old tab to the front.
        assert name in page.locator(TAB_IN_FRONT).inner_text()

        start_tab.click()
        wait_until_in_front(page, START)
        run_cell(page, "start_lesson(")
        shown = run_cell(page, "show_progress()").locator(".jp-OutputArea")
        shown.get_by_role("cell", name="1/4", exact=True).wait_for()
        shown.locator("p a").click()
        wait_until_in_front(page, name)
