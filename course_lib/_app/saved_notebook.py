"""What a saved notebook says about its exercises. It is read as JSON, and none of it is run."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_TITLE = re.compile(r"# (\d\d) · (.+)")
_CHECK = re.compile(r"""^[^#\n]*?\bcheck\(\s*["']([0-9]+\.[0-9]+)["']""", re.M)
_MARKS = re.compile(r'data-exercise="([0-9]+\.[0-9]+)" data-status="(right|slip|wrong|waiting)"')
# The first two releases wrote no marks, so there the colour of the bar tells the status.
_OLD_BAR = re.compile(r'<div style="border-left:4px solid (#\w{6});padding:4px 10px">')
_OLD_COLORS = {"#009E73": "right", "#E69F00": "slip", "#D55E00": "wrong"}


@dataclass(frozen=True)
class Answer:
    """The checker's verdict on one answer. `message` is its first line."""

    exercise: str
    status: str
    message: str
    cell_id: str


@dataclass(frozen=True)
class SavedNotebook:
    """`lesson` is a number such as "03", or empty for a notebook that is no lesson."""

    path: Path
    saved_at: float
    lesson: str
    title: str
    exercises: tuple[str, ...]
    answers: tuple[Answer, ...]
    has_had_kernel: bool


def read_notebook(path: Path) -> SavedNotebook:
    """Raises OSError if the file cannot be opened, and ValueError if it is no notebook."""
    content, saved_at = path.read_bytes(), path.stat().st_mtime
    try:
        notebook = json.loads(content)
        cells = notebook["cells"]
        code = [cell for cell in cells if cell["cell_type"] == "code"]
        # The title outlasts a change of the file's name.
        title = next(filter(None, (_TITLE.match(_source(cell)) for cell in cells)), None)
        number = title or re.match(r"(\d\d)_", path.name)
        exercises = [each for cell in code for each in _CHECK.findall(_source(cell))]
        return SavedNotebook(
            path=path,
            saved_at=saved_at,
            lesson=number[1] if number else "",
            title=title[2] if title else path.stem,
            exercises=tuple(dict.fromkeys(exercises)),
            answers=tuple(answer for cell in code for answer in _answers(cell)),
            # Jupyter notes Python's version when it saves. The course's own files have none.
            has_had_kernel="version" in notebook.get("metadata", {}).get("language_info", {}),
        )
    except (KeyError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError(path) from error


def _source(cell: dict[str, Any]) -> str:
    return "".join(cell["source"])


def _answers(cell: dict[str, Any]) -> Iterator[Answer]:
    for output in cell.get("outputs", []):
        shown = output.get("data", {})
        html = "".join(shown.get("text/html", ""))
        if marks := _MARKS.search(html):
            exercise, status = marks.groups()
        elif (
            (bar := _OLD_BAR.match(html))
            and output["output_type"] == "execute_result"  # A hint on typing has that bar too.
            and (checked := _CHECK.findall(_source(cell)))
        ):
            exercise, status = checked[-1], _OLD_COLORS.get(bar[1], "waiting")
        else:
            continue
        if status != "waiting":
            message = "".join(shown.get("text/plain", "")).partition("\n")[0]
            yield Answer(exercise, status, message, str(cell.get("id", "")))
