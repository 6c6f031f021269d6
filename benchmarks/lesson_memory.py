"""Each lesson's run time and its kernel's peak memory, on Linux. Target: under 600 MB."""

import sys
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
# The kernel reports its own high-water mark, in kB.
REPORT = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"


def measure(notebook):
    notebook.cells.append(nbformat.v4.new_code_cell(REPORT))
    started = time.perf_counter()
    NotebookClient(notebook, extra_arguments=["--log-level=ERROR"]).execute()
    return time.perf_counter() - started, int(notebook.cells[-1].outputs[0].text) * 1024 / 1e6


if __name__ == "__main__":
    _, empty_mb = measure(nbformat.v4.new_notebook())
    print(f"An empty kernel: {empty_mb:.0f} MB")
    for path in sorted(NOTEBOOKS.glob("*.ipynb")):
        if len(sys.argv) == 1 or path.name[:2] in sys.argv[1:]:
            seconds, peak_mb = measure(nbformat.read(path, as_version=4))
            print(f"{path.stem}: {seconds:.0f} s, {peak_mb:.0f} MB ({peak_mb / empty_mb:.1f} ×)")
