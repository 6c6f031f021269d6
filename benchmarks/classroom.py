"""A class on the workshop's JupyterHub: everyone runs lesson 03, then moves a slider.

Start the hub as docs/workshop.md says. Then run this on the same server, as root, with the file
that add_learners.sh wrote. The peer is one learner moving the slider while the others rest.
"""

import statistics
import sys
import time
from pathlib import Path

import psutil

from tools import live_lab

HUB = "http://127.0.0.1:8000"
LESSON = "03_storage_function_models.ipynb"
# Timed inside the page: from the key press to the frame after the new picture has loaded.
ONE_MOVE = """(cell, key) => new Promise(done => {
    const started = performance.now();
    const loaded = () => requestAnimationFrame(() => done(performance.now() - started));
    cell.addEventListener("load", loaded, {capture: true, once: true});
    cell.querySelector(".noUi-handle").dispatchEvent(new KeyboardEvent("keydown", {key}));
    setTimeout(() => done(null), 20000);
})"""
# Each page keeps its own pace, about one move a second, so the moves overlap as in a room.
KEEP_MOVING = f"""cell => {{ window.delays = (async () => {{
    const delays = [];
    for (let move = 0; move < 20; move++) {{
        await new Promise(done => setTimeout(done, 500 + 1000 * Math.random()));
        delays.push(await ({ONE_MOVE})(cell, move % 2 ? "ArrowLeft" : "ArrowRight"));
    }}
    return delays;
}})(); }}"""


def sign_in(browser, name, password):
    page = browser.new_page(viewport={"width": 1400, "height": 1000})
    page.set_default_timeout(300_000)
    page.goto(f"{HUB}/hub/login")
    page.fill("#username_input", name)
    page.fill("#password_input", password)
    page.click("#login_submit")
    live_lab.wait_for_notebook(page)
    page.goto(page.url.partition("?")[0].replace("00_start_here.ipynb", LESSON) + "?reset")
    live_lab.wait_for_notebook(page)
    return page


def delays_ms(pages):
    for page in pages:
        # JupyterLab hides the cells that are out of sight, so scroll down to an explorer.
        page.mouse.move(800, 500)
        cell = page.locator(".jp-CodeCell:visible", has=page.locator(".noUi-handle")).first
        while not cell.count():
            page.mouse.wheel(0, 600)
            page.wait_for_timeout(300)
        cell.scroll_into_view_if_needed()
    for page in pages:
        page.locator(".jp-CodeCell:visible", has=page.locator(".noUi-handle")).first.evaluate(
            KEEP_MOVING
        )
    return [delay for page in pages for delay in page.evaluate("window.delays")]


def memory_mb(names):
    """Of the learners' servers and kernels, with shared pages counted once."""
    theirs = [each for each in psutil.process_iter(["username"]) if each.info["username"] in names]
    return sum(process.memory_full_info().pss for process in theirs) / 1e6


if __name__ == "__main__":
    accounts = dict(line.split(":") for line in Path(sys.argv[1]).read_text().split())
    with live_lab.browser_page() as first:
        pages = [sign_in(first.context.browser, *account) for account in accounts.items()]
        started = time.perf_counter()
        for page in pages:
            live_lab.start_run(page)
        for page in pages:
            while page.get_by_text(live_lab.IDLE).count() == 0:
                page.wait_for_timeout(500)
            live_lab.wait_for_run(page)
        print(f"{len(pages)} learners ran the lesson in {time.perf_counter() - started:.0f} s")
        time.sleep(30)  # The browsers go on laying out the results for a while.
        together, alone = delays_ms(pages), statistics.median(delays_ms(pages[:1]))
        median, worst = statistics.median(together), statistics.quantiles(together, n=20)[-1]
        print(f"Slider: {alone:.0f} ms alone, {median:.0f} ms together ({median / alone:.1f} ×)")
        print(f"95% of moves within {worst:.0f} ms; {memory_mb(accounts):.0f} MB in all")
