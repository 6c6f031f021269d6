"""The first start, with nothing compiled, against a later one. In JupyterLab in Chromium.

Lesson 03 is run straight after lesson 00, so that it compiles while the warm-up does.
"""

import os
import tempfile
import time
from pathlib import Path

from tools import live_lab


def start(page, folder, cache):
    """Print the seconds from the command to the end of each lesson, and to the last kernel."""
    started = time.perf_counter()
    with live_lab.started_course(folder) as server:
        for lesson in ("00_start_here.ipynb", "03_storage_function_models.ipynb"):
            live_lab.open_notebook(page, server, lesson)
            print(f"  {lesson} is open at {time.perf_counter() - started:.1f} s", end="")
            live_lab.run_all(page)
            assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
            print(f", and has run at {time.perf_counter() - started:.1f} s")
        while not any(cache.rglob("warm-up*.json")):
            time.sleep(0.2)
        print(f"  Everything is compiled at {time.perf_counter() - started:.1f} s")
        live_lab.close_notebooks(page, server)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home, live_lab.browser_page() as page:
        os.environ |= {"NUMBA_CACHE_DIR": f"{home}/numba", "MPLCONFIGDIR": f"{home}/fonts"}
        for name in ("The first start", "The second"):
            print(name)
            start(page, Path(home, "lessons"), Path(home, "numba"))
