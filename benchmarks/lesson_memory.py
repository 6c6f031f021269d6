"""Each lesson's run time and its kernel's peak memory, on Linux.

Targets: under 450 MB, and lessons 07 and 11 at most 1.5 times as long as lesson 03. The lessons
take turns, and the best of three rounds is shown. Name some, such as 07, for only those. Each is
then compared with lesson 03 in the same round, and the median of seven rounds is shown.
With --cold, each runs once and must compile all that it needs.
"""

import os
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import nbformat
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
# The kernel reports its own high-water mark, in kB.
REPORT = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"


def measure(notebook, is_cold=False):
    notebook.cells.append(nbformat.v4.new_code_cell(REPORT))
    with tempfile.TemporaryDirectory() as folder:  # my_river writes its example there.
        if is_cold:
            os.environ["NUMBA_CACHE_DIR"] = folder
        options = {
            "extra_arguments": ["--log-level=ERROR"],
            "resources": {"metadata": {"path": folder}},
        }
        started = time.perf_counter()
        NotebookClient(notebook, **options).execute()
    return time.perf_counter() - started, int(notebook.cells[-1].outputs[0].text) * 1024 / 1e6


if __name__ == "__main__":
    is_cold, names = "--cold" in sys.argv, [each for each in sys.argv[1:] if each != "--cold"]
    wanted = ("03", *names) if names else ""
    runs = {path: [] for path in sorted(NOTEBOOKS.glob("*.ipynb")) if path.name.startswith(wanted)}
    for _ in range(1 if is_cold else 7 if names else 3):
        for path, results in runs.items():
            results.append(measure(nbformat.read(path, as_version=4), is_cold))
    yardstick = runs[next(NOTEBOOKS.glob("03*.ipynb"))]
    for path, results in runs.items():
        seconds, peak_mb = min(results)[0], max(mb for _, mb in results)
        ratios = [ours / its for (ours, _), (its, _) in zip(results, yardstick, strict=True)]
        spread = f"{median(ratios):.2f} × 03, from {min(ratios):.2f} to {max(ratios):.2f}"
        print(f"{path.stem}: {seconds:.1f} s, {peak_mb:.0f} MB" + f", {spread}" * bool(names))
