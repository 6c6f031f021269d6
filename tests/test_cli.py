import json
import os
import shutil
import subprocess
import sys

import pytest

from course_lib import cli
from course_lib._base.files import shipped_folder

LESSON = "01_flood_separation.ipynb"
MANIFEST = ".flood-course.json"


@pytest.fixture
def course(tmp_path, monkeypatch):
    """A copy of the shipped lessons that a test may update."""
    source = shutil.copytree(shipped_folder("notebooks"), tmp_path / "course")
    monkeypatch.setattr(cli, "shipped_folder", lambda _: source)
    return source


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "洪水 講習"


@pytest.fixture
def start(folder, capsys):
    def start():
        assert cli.main(["start", str(folder), "--copy-only"]) == 0
        return capsys.readouterr().out

    return start


def edit(path, key="source", value="edited"):
    notebook = json.loads(path.read_bytes())
    notebook["cells"][1][key] = value
    path.write_text(json.dumps(notebook))
    return path.read_bytes()


def test_copies_every_lesson(course, folder, start):
    assert str(folder) in start()
    for lesson in course.glob("*.ipynb"):
        assert (folder / lesson.name).read_bytes() == lesson.read_bytes()


def test_an_edit_is_kept_and_is_no_news(course, folder, start):
    start()
    mine = edit(folder / LESSON)
    edit(course / LESSON, "outputs", [])
    assert LESSON not in start()
    assert (folder / LESSON).read_bytes() == mine


def test_a_newer_lesson_is_announced_until_it_is_taken(course, folder, start):
    start()
    mine = edit(folder / LESSON)
    newer = edit(course / LESSON, value="improved")
    assert f"newer {LESSON}" in start()
    assert f"newer {LESSON}" in start()
    (folder / LESSON).rename(folder / "mine.ipynb")
    assert LESSON not in start()
    assert (folder / LESSON).read_bytes() == newer
    assert (folder / "mine.ipynb").read_bytes() == mine


@pytest.mark.parametrize("manifest", ["", "[]", '{"format": 1}'])
def test_a_strange_file_is_kept_even_with_a_broken_manifest(course, folder, start, manifest):
    folder.mkdir()
    (folder / LESSON).write_text("my notes")
    (folder / MANIFEST).write_text(manifest)
    assert f"Your {LESSON} differs" in start()
    assert (folder / LESSON).read_text() == "my notes"


def test_reads_a_manifest_of_format_1(course, folder, start):
    folder.mkdir()
    (folder / LESSON).write_text("{}")
    (folder / MANIFEST).write_text(json.dumps({"format": 1, "lessons": {LESSON: "0" * 64}}))
    assert f"newer {LESSON}" in start()


def test_a_manifest_of_a_later_release_is_left_alone(course, folder, start):
    folder.mkdir()
    (folder / MANIFEST).write_text('{"format": 99}')
    start()
    assert (folder / MANIFEST).read_text() == '{"format": 99}'


def test_a_folder_that_cannot_be_made_is_explained(folder, capsys):
    folder.write_text("a file")
    assert cli.main(["start", str(folder), "--copy-only"]) == 1
    assert "Name another folder" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("system", "option", "japanese"),
    [
        ({"LANG": "ja_JP.UTF-8"}, [], True),
        ({"LANG": "ja_JP.UTF-8"}, ["--lang", "en"], False),
        ({"LANG": "ja_JP.UTF-8", "LC_ALL": "en_GB.UTF-8"}, [], False),
        ({"LANG": "en_US.UTF-8"}, ["--lang", "ja"], True),
    ],
)
def test_the_option_or_else_the_system_chooses_the_edition(
    course, folder, monkeypatch, capsys, system, option, japanese
):
    for name, value in system.items():
        monkeypatch.setenv(name, value)
    cli.main(["start", str(folder), "--copy-only", *option])
    lesson = f"ja/{LESSON}" if japanese else LESSON
    assert (folder / lesson).read_bytes() == (course / lesson).read_bytes()
    assert ("Your lessons" in capsys.readouterr().out) != japanese


def test_both_editions_share_a_folder_and_keep_their_edits(course, folder, start):
    start()
    mine = edit(folder / LESSON)
    cli.main(["start", str(folder), "--copy-only", "--lang", "ja"])
    mine_in_japanese = edit(folder / "ja" / LESSON)
    assert LESSON not in start()
    assert (folder / LESSON).read_bytes() == mine
    assert (folder / "ja" / LESSON).read_bytes() == mine_in_japanese


def test_under_a_hub_the_lessons_are_copied_and_its_own_server_takes_over(folder, monkeypatch):
    def hand_over(program, arguments):
        raise SystemExit(" ".join(arguments))

    monkeypatch.chdir(folder.parent)
    monkeypatch.setattr(cli.os, "environ", {"JUPYTERHUB_API_TOKEN": "test"})
    monkeypatch.setattr(cli.os, "execv", hand_over)
    with pytest.raises(SystemExit, match=r"jupyterhub\.singleuser.*on_save"):
        cli.main(["start", str(folder), "--hub", "--lang", "ja"])
    assert cli.os.environ["JUPYTERHUB_DEFAULT_URL"] == "/lab/tree/ja/00_start_here.ipynb"
    assert (folder / "ja" / LESSON).exists()


def test_the_hub_option_is_refused_without_a_hub(folder, capsys):
    with pytest.raises(SystemExit):
        cli.main(["start", str(folder), "--hub"])
    assert "leave it out" in capsys.readouterr().err and not folder.exists()


def test_help_is_in_the_language_asked_for(capsys):
    with pytest.raises(SystemExit):
        cli.main(["report", "--help", "--lang", "ja"])
    assert "報告書" in capsys.readouterr().out


@pytest.mark.parametrize(("platform", "presses"), [("win32", "once"), ("linux", "twice")])
def test_the_advice_on_stopping_fits_the_system(monkeypatch, platform, presses):
    monkeypatch.setattr(sys, "platform", platform)
    assert f"Ctrl+C {presses}" in cli._how_to_stop()


def test_no_form_of_proxy_stops_jupyterlab(folder):
    """JupyterLab reads the proxy at import. It is not started, so nothing is contacted."""
    code = """
import os, sys
from jupyter_server.extension.application import ExtensionApp
from course_lib import cli
ExtensionApp.launch_instance = lambda arguments: print(*map(os.getenv, sys.argv[2:]))
cli.main(["start", sys.argv[1]])
"""
    plain = {name: text for name, text in os.environ.items() if "proxy" not in name.lower()}
    proxies = {"HTTP_PROXY": "127.0.0.1:9", "HTTPS_PROXY": "socks4://127.0.0.1:9"}
    command = [sys.executable, "-c", code, folder, *proxies]
    printed = subprocess.check_output(command, env=plain | proxies)
    assert printed.split()[-2:] == [b"http://127.0.0.1:9", b"socks4://127.0.0.1:9"]
