"""What was released keeps working. Each release has a file here, named after its commit."""

import ast
import inspect
import re
import shutil
import subprocess
import warnings
from importlib import import_module
from pathlib import Path, PurePosixPath

import matplotlib.pyplot as plt
import nbformat
import pytest

from course_lib.teaching import check
from tests.releases.public_names import members_of, parameters_of

HERE = Path(__file__).parent
RELEASES = sorted(path.stem for path in HERE.glob("*.txt"))


def broken_promise(line):
    """Why a call that fits this line of a release's list could fail today. None if none could."""
    # A private field keeps its place among the arguments, but not its name.
    name, *old = re.sub(r" _\w+", " _", line).split()
    module, _, path = name.partition(":")
    owner, _, member = path.partition(".")
    thing = getattr(import_module(module), owner, None)
    if thing is None or (member and member not in members_of(thing)):
        return "is gone"
    new = parameters_of(getattr(thing, member, None) if member else thing)
    new = [re.sub(r"^_\w+", "_", word) for word in new]
    placed = old[: old.index("*")] if "*" in old else old
    if [word.rstrip("=") for word in new[: len(placed)]] != [word.rstrip("=") for word in placed]:
        return "has its parameters in other places"
    if any(word not in new and f"{word}=" not in new for word in old if word != "*"):
        return "has lost a parameter or a default"
    if any(word not in old for word in new if word[-1] not in "=*"):
        return "needs a new argument"
    return None


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_name_takes_its_arguments_as_before(release):
    lines = (HERE / f"{release}.txt").read_text(encoding="utf-8").splitlines()
    assert len(lines) > 100
    assert {line: why for line in lines if (why := broken_promise(line))} == {}


@pytest.mark.parametrize(
    ("line", "why"),
    [
        ("fill_holes record", "is gone"),
        ("Quality.colour", "is gone"),
        ("fill_gaps longest_h record", "other places"),
        ("fill_gaps record longest_h rain_as_zero=", "other places"),
        ("fill_gaps record longest_h=", "lost"),
        ("fill_gaps record", "new argument"),
    ],
)
def test_that_comparison_finds_each_kind_of_break(line, why):
    assert why in broken_promise(f"course_lib.io:{line}")


def git(*arguments):
    """Git's output, or None where git, the repository or the commit is missing."""
    if not shutil.which("git"):
        return None
    done = subprocess.run(["git", *arguments], cwd=HERE, capture_output=True, encoding="utf-8")
    return done.stdout if done.returncode == 0 else None


def released_lessons():
    for release in RELEASES:
        listing = git("ls-tree", "-r", "--full-tree", "--name-only", release, "notebooks")
        if not listing:
            reason = f"git, or the commit {release}, is missing"
            yield pytest.param(release, None, id=release, marks=pytest.mark.skip(reason=reason))
        for path in map(PurePosixPath, (listing or "").splitlines()):
            if path.suffix == ".ipynb":
                edition = "ja" if path.parent.name == "ja" else "en"
                yield pytest.param(release, path, id=f"{release}-{path.stem[:2]}-{edition}")


def run_cell(cell, names):
    """Run a cell, and show its last expression as a notebook would."""
    body = ast.parse(cell.source).body
    last = body.pop().value if body and isinstance(body[-1], ast.Expr) else ast.Constant(None)
    exec(compile(ast.Module(body, []), cell.id, "exec"), names)
    shown = eval(ast.unparse(last), names)
    repr(shown)
    if hasattr(shown, "_repr_html_") and not inspect.isclass(shown):
        shown._repr_html_()


@pytest.mark.released_lessons
@pytest.mark.parametrize(("release", "path"), list(released_lessons()))
def test_a_released_lesson_runs_and_its_solutions_are_right(release, path, tmp_path, monkeypatch):
    cells = nbformat.reads(git("show", f"{release}:{path}"), as_version=4).cells
    monkeypatch.chdir(tmp_path)
    names, verdicts = {}, {}
    with warnings.catch_warnings():  # start_lesson changes the filters.
        for place, cell in enumerate(cells):
            if cell.cell_type != "code":
                continue
            run_cell(cell, names)
            if found := re.search(r'^check\("(.+?)", answer\)', cell.source, re.M):
                scope = dict(names)
                exec(re.search(r"```python\n(.*?)```", cells[place + 2].source, re.S)[1], scope)
                verdicts[found[1]] = check(found[1], scope["answer"]).status
    plt.close("all")
    assert len(verdicts) >= 3 or path.stem == "my_river"  # That is no lesson.
    assert verdicts == dict.fromkeys(verdicts, "right")
