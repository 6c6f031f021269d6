"""The table of a class of thirty, each with every lesson. Target: a few seconds."""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks._timing import race
from course_lib._base.files import shipped_folder
from course_lib.teaching import check

LEARNERS = 30


def with_a_slip(lesson: Path) -> bytes:
    notebook = json.loads(lesson.read_bytes())
    notebook["metadata"]["language_info"]["version"] = sys.version.split()[0]
    if lesson.name.startswith("00"):
        verdict = check("0.1", 360)
        shown = {"text/html": verdict._repr_html_(), "text/plain": repr(verdict)}
        notebook["cells"].append({"cell_type": "code", "source": "", "outputs": [{"data": shown}]})
    return json.dumps(notebook, ensure_ascii=False, indent=1).encode()


def only_parse(folder: Path) -> None:
    for path in folder.glob("*/*.ipynb"):
        json.loads(path.read_bytes())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for lesson in shipped_folder("notebooks").glob("ja/*.ipynb"):
            content = with_a_slip(lesson)
            for learner in range(LEARNERS):
                (folder / str(learner)).mkdir(exist_ok=True)
                (folder / str(learner) / lesson.name).write_bytes(content)
        size_mb = sum(path.stat().st_size for path in folder.glob("*/*")) / 1e6
        command = [sys.executable, "-m", "course_lib.cli", "progress", name]
        (ours_s, table), (peer_s, _) = race(
            partial(subprocess.check_output, command), partial(only_parse, folder), rounds=2
        )
        assert table.count(b"| ! .") == LEARNERS
        print(f"{size_mb:.0f} MB: the command {ours_s:.1f} s, json.loads alone {peer_s:.1f} s")
