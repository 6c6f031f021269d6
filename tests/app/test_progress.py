"""One learner's progress: what counts, where they go on, and how it is shown."""

import json
import re
from urllib.parse import unquote

import pytest

from course_lib import InputError, cli, language
from course_lib._app import progress as progress_module
from course_lib._app.learners import own_progress
from course_lib._app.progress import course_lessons, exercises_of
from course_lib._app.saved_notebook import read_notebook
from course_lib.teaching import check
from course_lib.teaching._progress import show_progress
from course_lib.teaching.exercises import Verdict
from tests.app.saved_work import (
    RIGHT,
    SLIP,
    WRONG,
    all_right,
    cell_of,
    exercises_in,
    output_of,
    save,
    shipped,
    write,
)
from tests.releases.test_releases import git


@pytest.fixture
def opened(tmp_path, monkeypatch):
    """Start the course, and return the path of the lesson that it opens."""

    def opened(edition="en"):
        pages = []
        monkeypatch.setattr(cli, "_open_jupyterlab", lambda _, page, __: pages.append(page))
        assert cli.main(["start", str(tmp_path), "--lang", edition]) == 0
        return pages[0].as_posix()

    return opened


def statuses(folder):
    return {number: answer.status for number, answer in own_progress(folder).answers.items()}


@pytest.mark.parametrize("edition", ["en", "ja"])
def test_the_list_of_exercises_is_the_checkers(edition):
    language.set_language(edition)
    assert len(course_lessons()) >= 19
    for lesson in course_lessons():
        exercises = exercises_of(lesson)
        assert lesson.path.name.startswith(lesson.lesson) and lesson.title != lesson.path.stem
        assert all(check(exercise).status == "waiting" for exercise in exercises)
        with pytest.raises(InputError):
            check(f"{int(lesson.lesson)}.{len(exercises) + 1}")


def test_a_fresh_folder_holds_no_work(tmp_path, opened, capsys):
    assert opened() == opened() == "00_start_here.ipynb"
    assert opened("ja") == "ja/00_start_here.ipynb"
    progress = own_progress(tmp_path)
    assert (progress.answers, progress.worked_in, progress.problems) == ({}, [], [])
    assert "Go on" not in capsys.readouterr().out


def test_a_worked_example_that_is_shipped_is_not_the_learners(tmp_path, monkeypatch):
    notebook = json.loads(shipped("00").read_bytes())
    example = {"cell_type": "code", "id": "example", "source": 'check("0.1", 100)'}
    notebook["cells"].append(example | {"outputs": [output_of(check("0.1", RIGHT))]})
    lesson = read_notebook(write(tmp_path / "00_start_here.ipynb", notebook))
    monkeypatch.setattr(progress_module, "course_lessons", lambda: [lesson])
    assert statuses(tmp_path) == {} and own_progress(tmp_path).worked_in == []
    cell_of(notebook, "0.1")["outputs"] = [output_of(check("0.1", RIGHT))]
    write(lesson.path, notebook)
    assert statuses(tmp_path) == {"0.1": "right"}


@pytest.mark.parametrize("edition", ["en", "ja"])
def test_each_status_is_read_back(tmp_path, edition):
    answers = {"0.1": RIGHT, "0.2": 1, "0.3": "a", "0.4": None}
    save(tmp_path, "00", answers, edition=edition)
    assert statuses(tmp_path) == {"0.1": "right", "0.2": "wrong", "0.3": "slip"}


def test_the_saved_verdict_counts_and_not_what_is_typed(tmp_path):
    path = save(tmp_path, "00", {"0.1": RIGHT})
    notebook = json.loads(path.read_bytes())
    cell_of(notebook, "0.1")["source"] = "answer = 5"
    cell_of(notebook, "0.3")["source"] = 'check("0.3", "b")'
    cell_of(notebook, "0.2")["outputs"] = [output_of(Verdict("slip", "A hint on typing"))]
    write(path, notebook)
    assert statuses(tmp_path) == {"0.1": "right"}


@pytest.mark.parametrize("days", [(1, 2), (2, 1)])
@pytest.mark.parametrize("other", ["ja/00_start_here.ipynb", "old/mine.ipynb", "控え.ipynb"])
def test_of_several_copies_the_best_verdict_counts_whatever_their_dates(tmp_path, days, other):
    save(tmp_path, "00", {"0.1": RIGHT, "0.3": "?"}, day=days[0])
    save(tmp_path / other, "00", {"0.1": SLIP, "0.3": "a"}, edition="ja", day=days[1])
    assert statuses(tmp_path) == {"0.1": "right", "0.3": "slip"}


def test_a_checkpoint_does_not_count(tmp_path):
    save(tmp_path, "00", {"0.1": WRONG})
    save(tmp_path / ".ipynb_checkpoints/00_start_here-checkpoint.ipynb", "00", {"0.1": RIGHT})
    assert statuses(tmp_path) == {"0.1": "wrong"}


@pytest.mark.parametrize("edition", ["", "ja/"])
@pytest.mark.parametrize("release", ["d7a80cb", "939c41f"])
def test_a_released_lesson_counts_by_its_outputs(tmp_path, need, release, edition):
    text = git("show", f"{release}:notebooks/{edition}01_flood_separation.ipynb")
    need(text, f"git, with the commit {release},")
    notebook, path = json.loads(text), tmp_path / "renamed.ipynb"
    write(path, notebook)
    assert own_progress(tmp_path).worked_in == []
    colors = {"1.1": "#009E73", "1.2": "#E69F00", "1.3": "#D55E00", "1.4": "#E69F00"}
    for exercise, color in colors.items():  # As those releases' checkers showed a verdict.
        (output,) = cell_of(notebook, exercise)["outputs"]
        output["data"]["text/html"] = output["data"]["text/html"][0].replace("#BBBBBB", color)
    output["output_type"] = "display_data"  # As they showed a hint on typing.
    write(path, notebook)
    assert statuses(tmp_path) == {"1.1": "right", "1.2": "slip", "1.3": "wrong"}
    assert own_progress(tmp_path).next_lesson().lesson == "01"


@pytest.mark.parametrize(
    "content",
    [b"", b'{"cells": [{"ce', b"\x83\x8c\x83", b"[]", b'{"cells": [1]}', b"[" * 100_000],
    ids=range(6),
)
def test_a_damaged_notebook_is_named_and_the_rest_counts(tmp_path, opened, capsys, content):
    save(tmp_path, "00", all_right("00"))
    (tmp_path / "broken.ipynb").write_bytes(content)
    assert opened() == shipped("01").name
    assert "broken.ipynb is damaged" in capsys.readouterr().err


def test_an_exercise_of_a_later_release_is_named(tmp_path):
    save(tmp_path, "00", {"0.1": Verdict("right", "Right.", _exercise="0.99")})
    assert statuses(tmp_path) == {} and "lacks: 0.99" in own_progress(tmp_path).problems[0]


@pytest.mark.parametrize(
    ("saves", "expected"),
    [
        (["00"], "00"),
        (["00 done"], "01"),
        (["00 done", "01", "02 done"], "03"),  # An exercise that was skipped holds nobody back.
        (["09", "03"], "03"),
        (["00", "09", "00"], "09"),  # A look at the map.
        (["02 done", "03", "01 done"], "03"),  # A look back.
    ],
)
def test_the_course_opens_where_the_learner_stopped(tmp_path, opened, capsys, saves, expected):
    for day, each in enumerate(saves):
        save(tmp_path, each[:2], all_right(each[:2]) if "done" in each else {}, day=day)
    # The other lessons are copied now, so their dates are the latest.
    assert opened() == shipped(expected).name
    assert f"Go on with: {expected} " in capsys.readouterr().out
    assert opened("ja") == f"ja/{shipped(expected).name}"


def test_after_the_last_lesson_come_those_left_and_then_the_map(tmp_path, opened, capsys):
    for day, lesson in enumerate(course_lessons()):
        save(tmp_path, lesson.lesson, all_right(lesson.lesson), day=day)
    assert opened() == "00_start_here.ipynb" and "Every exercise" in capsys.readouterr().out
    save(tmp_path, "05", {}, day=5)
    assert opened() == shipped("05").name


def test_a_renamed_copy_is_opened_until_the_new_one_is_saved(tmp_path, opened):
    save(tmp_path / "mine.ipynb", "02", {})
    assert opened() == "mine.ipynb"
    save(tmp_path, "02", {}, day=2)
    assert opened() == shipped("02").name


def test_a_fresh_copy_that_a_restored_tab_has_saved_is_no_work(tmp_path, opened):
    save(tmp_path / "old.ipynb", "01", {"1.1": Verdict("wrong", "", _exercise="1.1")}, day=1)
    save(tmp_path, "05", {}, day=2)
    save(tmp_path, "01", {}, day=3)
    assert opened() == shipped("05").name


def test_the_map_and_the_command_show_the_same(tmp_path, opened, monkeypatch, capsys):
    first, *others = exercises_in("01")
    save(tmp_path, "00", all_right("00"))
    answers = {first: all_right("01")[first], others[0]: Verdict("wrong", "", _exercise=others[0])}
    save(tmp_path / "ja" / "私の #1.ipynb", "01", answers, edition="ja")
    opened("ja")
    before = {path: path.stat().st_mtime for path in tmp_path.rglob("*")}
    monkeypatch.chdir(tmp_path / "ja")
    monkeypatch.setenv("FLOOD_COURSE_FOLDER", str(tmp_path))
    capsys.readouterr()
    assert cli.main(["progress", "--lang", "ja"]) == 0
    shown = show_progress()
    assert capsys.readouterr().out == f"{shown!r}\n"
    assert [re.split("  +", line) for line in repr(shown).splitlines()[1:]] == [
        ["00 はじめに", "4/4", "完了"],
        [
            "01 流出分離",
            f"1/{len(others) + 1}",
            "（途中）, ".join([others[0], ", ".join(others[1:])]),
        ],
        [""],
        ["続きはここから：01 流出分離"],
    ]
    links = re.findall(r'href="([^"#]*)"', shown._repr_html_())
    assert [*map(unquote, links)] == ["00_start_here.ipynb", "私の #1.ipynb", "私の #1.ipynb"]
    assert {path: path.stat().st_mtime for path in tmp_path.rglob("*")} == before


def test_on_the_map_a_damaged_notebooks_name_stays_text(tmp_path, monkeypatch):
    (tmp_path / "a&amp;b $1$.ipynb").touch()
    monkeypatch.chdir(tmp_path)
    assert "a&amp;amp;b <span>$</span>1" in show_progress()._repr_html_()
