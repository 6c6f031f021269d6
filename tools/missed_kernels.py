"""List what the lessons still compile after the warm-up: python tools/missed_kernels.py [03 my ...]

It starts from an empty cache, and takes as long as all the lessons do. Each kernel that it names
needs a call in course_lib/_app/warm_up/steps.py. The exit status is 1 if there is any.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
LISTEN = """
from numba.core import event as _event
_event.register("numba:compile", _compiles := _event.RecordingListener())
"""
# Numba's own helpers are compiled into whatever calls them, and have no cache.
REPORT = """
for _, _each in _compiles.buffer:
    _function = _each.data["dispatcher"].py_func
    if _each.is_start and _function.__module__.startswith(("course_lib", "pyflwdir")):
        print(f"  {_function.__module__}.{_function.__name__}{_each.data['args']}")
"""


def compiled_by(path: Path, scratch: str) -> str:
    notebook = nbformat.read(path, as_version=4)
    cell = nbformat.v4.new_code_cell
    notebook.cells = [cell(LISTEN), *notebook.cells, cell(REPORT)]
    place = {"metadata": {"path": scratch}}
    NotebookClient(notebook, extra_arguments=["--log-level=ERROR"], resources=place).execute()
    return "".join(output.text for output in notebook.cells[-1].outputs)


if __name__ == "__main__":
    missed = ""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.environ["NUMBA_CACHE_DIR"] = scratch
        subprocess.run([sys.executable, "-m", "course_lib._app.warm_up"], check=True)
        for path in sorted(NOTEBOOKS.glob("*.ipynb")):
            if len(sys.argv) == 1 or path.name[:2] in sys.argv[1:]:
                missed += (kernels := compiled_by(path, scratch))
                print(path.stem, kernels or "  nothing\n", sep="\n", end="", flush=True)
    sys.exit(bool(missed))
