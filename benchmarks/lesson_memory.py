"""Each lesson's run time and its kernel's peak memory, on Linux.

Targets: under 450 MB, and lessons 07 and 11 at most 1.5 times as long as lesson 03. The lessons
take turns, and each one's best of three rounds counts. Name some, such as 07, for only those.
"""

import sys
import tempfile
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
# The kernel reports its own high-water mark, in kB.
REPORT = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"


def measure(notebook):
    notebook.cells.append(nbformat.v4.new_code_cell(REPORT))
    with tempfile.TemporaryDirectory() as folder:  # my_river writes its example there.
        options = {
            "extra_arguments": ["--log-level=ERROR"],
            "resources": {"metadata": {"path": folder}},
        }
        started = time.perf_counter()
        NotebookClient(notebook, **options).execute()
    return time.perf_counter() - started, int(notebook.cells[-1].outputs[0].text) * 1024 / 1e6


if __name__ == "__main__":
    wanted = ("03", *sys.argv[1:]) if sys.argv[1:] else ""
    runs = {path: [] for path in sorted(NOTEBOOKS.glob("*.ipynb")) if path.name.startswith(wanted)}
    for _ in range(3):
        for path, results in runs.items():
            results.append(measure(nbformat.read(path, as_version=4)))
    yardstick_s = min(runs[next(NOTEBOOKS.glob("03*.ipynb"))])[0]
    for path, results in runs.items():
        seconds, peak_mb = min(results)[0], max(mb for _, mb in results)
        print(f"{path.stem}: {seconds:.1f} s ({seconds / yardstick_s:.2f} × 03), {peak_mb:.0f} MB")
