"""Copy the lessons to a learner's folder. A file that is already there is never touched."""

import hashlib
import json
from pathlib import Path

from course_lib._base.files import write_whole
from course_lib.language import translate

# Remembers which edition of each lesson was copied. Without it, an edit by the learner
# could not be told from a change in the course.
MANIFEST = ".flood-course.json"
FORMAT_VERSION = 1


def copy_lessons(source: Path, folder: Path) -> list[str]:
    """Copy the lessons that `folder` lacks. Returns what the learner should be told."""
    folder.mkdir(parents=True, exist_ok=True)
    known = _read_manifest(folder / MANIFEST)
    editions = dict(known or {})
    messages = []
    for lesson in sorted(source.glob("*.ipynb")):
        copy, edition = folder / lesson.name, _edition(lesson)
        if not copy.exists() and not copy.is_symlink():
            # Half a notebook, left by a full disk, would later pass for the learner's own work.
            write_whole(copy, lesson.read_bytes())
            editions[lesson.name] = edition
        elif editions.get(lesson.name) == edition or _edition(copy) == edition:
            editions[lesson.name] = edition
        elif lesson.name in editions:
            messages.append(
                translate(
                    "There is a newer {name}. Yours is kept. To get the new one, rename yours "
                    "and start again.",
                    name=lesson.name,
                )
            )
        else:
            messages.append(
                translate(
                    "Your {name} differs from the course's. Yours is kept. To get the course's, "
                    "rename yours and start again.",
                    name=lesson.name,
                )
            )
    if known is not None and editions != known:
        manifest = {"format": FORMAT_VERSION, "lessons": editions}
        write_whole(folder / MANIFEST, json.dumps(manifest, indent=1).encode())
    return messages


def _edition(notebook: Path) -> str:
    """A fingerprint of the text and the code. Fresh outputs do not make a new edition."""
    try:
        cells = ["".join(cell["source"]) for cell in json.loads(notebook.read_bytes())["cells"]]
    except (OSError, ValueError, KeyError, TypeError):
        return ""
    return hashlib.sha256(json.dumps(cells).encode()).hexdigest()


def _read_manifest(path: Path) -> dict[str, str] | None:
    """The editions copied so far, or None if a later release wrote the file: it must be kept."""
    try:
        manifest = json.loads(path.read_bytes())
        return dict(manifest["lessons"]) if manifest["format"] == FORMAT_VERSION else None
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return {}
