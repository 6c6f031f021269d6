"""Drive the real JupyterLab in Chromium, for the browser tests and the benchmarks."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

COURSE = (sys.executable, "-m", "course_lib.cli")
IDLE = re.compile(r"\| (Idle|アイドル)")
PICTURE = "img.widget-image"
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def find_chromium() -> str | None:
    return shutil.which(os.environ.get("COURSE_CHROMIUM", "chromium"))


@contextmanager
def started_course(
    folder: Path, command: Sequence[str] = COURSE, language: str = "en"
) -> Iterator[dict[str, Any]]:
    """Run `flood-course start`, and yield the server's own account of itself: url, token, ..."""
    with tempfile.TemporaryDirectory() as home:
        places = {f"JUPYTER_{kind}_DIR": home for kind in ("RUNTIME", "CONFIG", "DATA")}
        # Keep every cell on the page, also those out of sight, so that they can be found.
        settings = Path(home, "lab/user-settings/@jupyterlab/notebook-extension")
        settings.mkdir(parents=True)
        (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
        server = subprocess.Popen(
            [*command, "start", str(folder), "--no-browser", "--lang", language],
            env=os.environ | places,
            cwd=home,
        )
        try:
            deadline = time.monotonic() + 90
            # The page that opens the browser is written after the server's description.
            while not any(page.stat().st_size for page in Path(home).glob("jpserver-*-open.html")):
                if server.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError("JupyterLab did not start")
                time.sleep(0.1)
            about = json.loads(next(Path(home).glob("jpserver-*.json")).read_bytes())
            yield about | {"opens": next(Path(home).glob("*-open.html")).read_text("utf-8")}
        finally:
            server.terminate()
            server.wait(30)


@contextmanager
def browser_page() -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)
        page = browser.new_page(viewport={"width": 1400, "height": 1000})
        page.set_default_timeout(120_000)
        yield page
        browser.close()


def open_notebook(page: Any, server: dict[str, Any], name: str) -> None:
    page.goto(f"{server['url']}lab/tree/{name}?reset&token={server['token']}")
    wait_for_notebook(page)


def wait_for_notebook(page: Any) -> None:
    page.locator(".jp-CodeCell").first.wait_for()
    page.get_by_text(IDLE).wait_for()


def run_all(page: Any) -> None:
    """Choose Run All Cells, as a learner would, and wait for the last one."""
    start_run(page)
    wait_for_run(page)


def start_run(page: Any) -> None:
    page.locator(".lm-MenuBar-itemLabel", has_text=re.compile("Run|実行")).click()
    page.locator(".lm-Menu-itemLabel").get_by_text(
        re.compile("^(Run All Cells|すべてのセルを実行)$")
    ).click()
    page.locator(".jp-InputPrompt", has_text="[*]").first.wait_for(state="attached")


def wait_for_run(page: Any) -> None:
    page.wait_for_function(
        "![...document.querySelectorAll('.jp-InputPrompt')].some(p => p.textContent.includes('*'))"
    )


def close_notebooks(page: Any, server: dict[str, Any]) -> None:
    """Leave the page and stop every kernel, so that the next notebook has the machine to itself."""
    page.goto("about:blank")
    sessions, token = f"{server['url']}api/sessions", {"token": server["token"]}
    for session in page.request.get(sessions, params=token).json():
        page.request.delete(f"{sessions}/{session['id']}", params=token)
