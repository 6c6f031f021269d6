"""Run lessons and store their outputs: python run.py refresh [NOTEBOOK ...]"""

import json
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from course_lib._app.saving import _WIDGET_LINK, FILM, unlink_widgets

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
RECORDER = Path(__file__).resolve().with_name("explorer_films.py")


def add_films(client: NotebookClient) -> None:
    """Have the kernel, which still holds the explorers, record each one for the site."""
    cells = client.nb.cells
    widgets = [
        (output.data[_WIDGET_LINK]["model_id"], output)
        for cell in cells
        for output in cell.get("outputs", [])
        if _WIDGET_LINK in output.get("data", {})
    ]
    code = f"""
import json, runpy, IPython.display
films = runpy.run_path({str(RECORDER)!r})["films"]({list(dict(widgets))!r})
IPython.display.display({{"text/plain": json.dumps(films)}}, raw=True)
"""
    cells.append(nbformat.v4.new_code_cell(code))
    client.execute_cell(cells[-1], len(cells) - 1)
    films = json.loads(cells.pop().outputs[-1].data["text/plain"])
    for widget_id, output in widgets:
        if widget_id in films:
            output.metadata[FILM] = films[widget_id]


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    # my_river writes its example beside itself, and would later find that old one again.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        client = NotebookClient(
            notebook,
            record_timing=False,
            store_widget_state=False,
            coalesce_streams=True,
            extra_arguments=["--log-level=ERROR"],
            resources={"metadata": {"path": scratch}},
        )
        with client.setup_kernel():
            client.execute(cleanup_kc=False)
            add_films(client)
    notebook.metadata = {
        "kernelspec": notebook.metadata.kernelspec,
        "language_info": {"name": "python"},
    }
    unlink_widgets(notebook)
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for path in [Path(name) for name in sys.argv[1:]] or sorted(
        [*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("ja/*.ipynb")]
    ):
        print(f"Running {path.name}", flush=True)
        refresh(path)
