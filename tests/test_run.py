"""run.py and the Windows launcher, which work before anything is installed."""

import ast
import io
import os
import re
import signal
import subprocess
import sys
import sysconfig
import venv as venv_module
from pathlib import Path

import pytest

import run
from course_lib import cli

ROOT = Path(__file__).resolve().parents[1]
LAUNCHER = ROOT / "open-course.bat"


@pytest.fixture
def move_course(tmp_path, monkeypatch):
    """Point run.py at a scratch folder and a scratch home."""

    def move_course(place):
        root = tmp_path / place
        root.mkdir(parents=True)
        (root / "pyproject.toml").touch()
        monkeypatch.setattr(run, "ROOT", root)
        return root / ".venv"

    unrelated = {k: v for k, v in os.environ.items() if not k.lower().startswith("onedrive")}
    monkeypatch.setattr(os, "environ", unrelated)
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "home")
    monkeypatch.setattr(run, "language", "en")
    return move_course


@pytest.fixture
def venv(move_course):
    return move_course("山田 太郎/デスクトップ/flood-course")


@pytest.fixture
def steps(monkeypatch):
    """Record the steps of set-up, instead of installing anything."""
    taken = []

    def call(command, cwd):
        taken.append(command)
        if "venv" in command:
            python = Path(command[-1], run.PYTHON)
            python.parent.mkdir(exist_ok=True)
            python.touch()
        return 0

    monkeypatch.setattr(subprocess, "call", call)
    monkeypatch.setattr(run, "hand_over", lambda command: command)
    return taken


def test_a_second_run_does_no_set_up(venv, steps):
    run.set_up(venv)
    run.set_up(venv)
    assert len(steps) == 3


def test_an_interrupted_set_up_starts_from_nothing(venv, steps, monkeypatch):
    def interrupt(command, cwd):
        (venv / "half_a_package").mkdir()
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(subprocess, "call", interrupt)
        run.set_up(venv)
    run.set_up(venv)
    assert len(steps) == 3 and not (venv / "half_a_package").exists()


def test_an_update_keeps_the_learners_packages_even_if_it_fails_once(venv, steps, monkeypatch):
    run.set_up(venv)
    (venv / "my_package").mkdir()
    monkeypatch.setattr(run, "fingerprint", lambda: "new pins")
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=r"(?s)failed.*PROXY"):
        patch.setattr(subprocess, "call", lambda command, cwd: 1)
        run.set_up(venv)
    run.set_up(venv)
    assert len(steps) == 3 + 2 and (venv / "my_package").exists()


def test_a_folder_that_cannot_be_written_is_explained(venv, steps):
    venv.touch()
    with pytest.raises(SystemExit, match="folder that you can write to"):
        run.main([])


@pytest.mark.parametrize(
    ("arguments", "passed_on"),
    [
        (["report", "a.toml"], "report --lang en a.toml"),
        (["--lang", "ja", "report", "a.toml", "--out", "b"], "report --lang ja a.toml --out b"),
        (["mine", "--port", "9000", "--lang=ja"], "start --lang ja mine --port 9000"),
        (["start", "mine"], "start --lang en mine"),
        (["./help"], "start --lang en ./help"),
        (["progress", "a", "b", "--csv"], "progress --lang en a b --csv"),
        (["progress", "--out", "a.xlsx", "--lang", "ja"], "progress --lang ja --out a.xlsx"),
    ],
)
def test_the_command_gets_the_arguments(venv, steps, arguments, passed_on):
    assert run.main(arguments)[1:] == ["-m", "course_lib.cli", *passed_on.split()]


@pytest.mark.parametrize("arguments", [["help"], ["HELP", "progress"], ["/?"], ["ヘルプ"]])
def test_asking_for_help_makes_no_folder(venv, steps, capsys, arguments):
    assert run.main(arguments) == 0 and "run.py progress" in capsys.readouterr().out
    assert not steps and not venv.exists()


def test_a_working_folder_called_start_is_still_opened(venv, steps, monkeypatch):
    monkeypatch.chdir(run.ROOT)
    Path("start").mkdir()
    assert run.main(["start"])[3:] == ["start", "--lang", "en", "start"]


def test_only_a_workbook_of_progress_needs_the_set_up(venv, steps):
    assert run.main(["progress", "--out", "a.csv"])[0] == sys.executable and not venv.exists()
    assert os.environ["FLOOD_COURSE_FOLDER"] == str(run.ROOT / "my-lessons")
    assert run.main(["progress", "--out=a.XLSX"])[0] == str(venv / run.PYTHON)


def test_progress_needs_no_package_and_imports_nothing_of_a_learners(tmp_path, monkeypatch):
    cli.main(["start", str(tmp_path), "--copy-only"])
    (tmp_path / "csv.py").write_text("raise SystemExit('a file of the learner was run')")
    before = sorted(tmp_path.iterdir())
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(run, "set_up", lambda venv: pytest.fail("it was set up"))
    monkeypatch.setattr(run, "hand_over", lambda command: command)
    python, *command = run.main(["progress", ".", "--csv"])
    # -S hides every installed package.
    printed = subprocess.check_output([python, "-S", *command], cwd=tmp_path, env=os.environ)
    assert printed.splitlines()[1].endswith(b",0.1,waiting")
    assert sorted(tmp_path.iterdir()) == before


def write_link(packages):
    """As pip does."""
    packages.mkdir(parents=True, exist_ok=True)
    link = packages / "_editable_impl_flood_course.pth"
    link.write_bytes(str(run.ROOT).encode())
    return link


def test_the_link_can_be_read_in_cp932_before_anything_is_imported(venv, steps, monkeypatch):
    packages, record, read = venv / "Lib" / "site-packages", subprocess.call, []

    def call(command, cwd):
        if "--editable" in command:
            write_link(packages)
        if "course_lib._app.warm_up" in command:
            read.extend(link.read_text("cp932") for link in packages.iterdir())
        return record(command, cwd)

    monkeypatch.setattr(subprocess, "call", call)
    monkeypatch.chdir(run.ROOT)
    run.main(["test"])
    assert len(read) == 1 and read[0].isascii()


def test_a_learner_does_not_wait_for_compiling(venv, steps):
    assert "course_lib.cli" in run.main([])
    assert len(steps) == 3 and not any("course_lib._app.warm_up" in command for command in steps)


@pytest.mark.parametrize("update_is_due", [False, True])
def test_an_environment_with_a_broken_link_is_mended_and_kept(venv, steps, update_is_due):
    venv_module.create(venv, symlinks=sys.platform != "win32")
    link = write_link(Path(sysconfig.get_path("purelib", "venv", {"base": venv})))
    with pytest.raises(UnicodeDecodeError):
        link.read_text("cp932")
    (venv / run.STAMP).write_text("update pending" if update_is_due else run.fingerprint())
    (run.ROOT / "found_it.py").touch()
    run.set_up(venv)
    assert link.read_bytes().isascii() and len(steps) == (2 if update_is_due else 0)
    subprocess.run([venv / run.PYTHON, "-I", "-c", "import found_it"], check=True)


class Keyboard(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("keys", "moves"),
    [("\n", True), ("what\nｙ\n", True), ("n\n", False), ("ｎ\n", False), ("", False)],
)
def test_in_onedrive_another_place_is_offered_once(
    move_course, steps, monkeypatch, capsys, keys, moves
):
    venv = move_course("OneDrive - 河川課/デスクトップ/flood-course")
    monkeypatch.setattr(sys, "stdin", Keyboard(keys))
    python = Path(run.main([])[0])
    assert "is in OneDrive" in capsys.readouterr().out
    assert python.is_relative_to(Path.home()) == moves and venv.exists() != moves
    assert Path(run.main([])[0]) == python
    assert capsys.readouterr().out == "" and len(steps) == 3


def test_onedrive_is_known_by_its_variable_and_a_script_is_not_asked(
    venv, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(sys, "stdin", io.StringIO("y\n"))
    os.environ["OneDriveCommercial"] = str(tmp_path / "山田")  # noqa: SIM112
    assert run.choose_venv() == venv and capsys.readouterr().out == ""
    os.environ["OneDriveCommercial"] = str(tmp_path / "山田 太郎")  # noqa: SIM112
    assert run.choose_venv() == venv and "is in OneDrive" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("system", "option", "japanese"),
    [
        ({"LANG": "ja_JP.UTF-8"}, [], True),
        ({"LANG": "ja_JP.UTF-8"}, ["--lang", "en"], False),
        ({"LANG": "ja_JP.UTF-8", "LC_ALL": "C"}, [], False),
        ({}, ["--lang", "ja"], True),
    ],
)
def test_help_and_messages_follow_the_language(venv, steps, capsys, system, option, japanese):
    os.environ.update(system)
    assert run.system_language() == cli._system_language()
    assert run.main([*option, "--help"]) == 0 and not steps
    assert ("レッスンを開く" in capsys.readouterr().out) == japanese
    run.main(option)
    assert ("[3/3] 教材" in capsys.readouterr().out) == japanese


def test_japanese_windows_sets_no_variable(monkeypatch):
    monkeypatch.delenv("LANG")
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(run.locale, "getlocale", lambda: ("Japanese_Japan", "932"))
    assert run.system_language() == cli._system_language() == "ja"


def test_both_helps_name_the_same_commands_and_options():
    def named(text):
        return re.findall(r"run\.py \S+|--[a-z-]+", text)

    assert named(run.HELP) == named(run.HELP_JA)


@pytest.mark.parametrize(("name", "value"), [("version_info", (3, 9)), ("maxsize", 2**31 - 1)])
def test_a_python_that_will_not_do_is_told_so(venv, monkeypatch, name, value):
    source = (ROOT / "run.py").read_text("utf-8")
    ast.parse(source, feature_version=(3, 7))
    source.encode("cp932")
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=r"3\.11 以降"):
        patch.setattr(sys, name, value)
        run.main(["--lang", "ja"])


def test_on_windows_ctrl_c_is_left_to_jupyterlab(monkeypatch):
    def stop_in_good_order(command):
        signal.raise_signal(signal.SIGINT)
        return 0

    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(subprocess, "call", stop_in_good_order)
    before = signal.signal(signal.SIGINT, lambda *_: pytest.fail("run.py was interrupted"))
    try:
        assert run.hand_over(["python"]) == 0
    finally:
        signal.signal(signal.SIGINT, before)


def test_the_launcher_is_as_cmd_needs_it():
    text = LAUNCHER.read_bytes().decode("cp932")
    assert text.count("\n") == text.count("\r\n") and "見つかりません" in text
    _, *parts = re.split(r"(?m)^:(\w+)\r\n", text)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    for target in re.findall(r"goto (\S+)", text):
        assert {target.replace("%EDITION%", each) for each in ("en", "ja")} <= set(sections)
    # Under another code page, half of a Japanese character could be read as | or ^.
    assert all(body.isascii() != label.endswith("_ja") for label, body in sections.items())
    assert all("python.org" in sections[f"no_python_{each}"] for each in ("en", "ja"))


def test_git_leaves_the_launchers_bytes_alone():
    assert re.search(r"(?m)^\*\.bat -text\b", (ROOT / ".gitattributes").read_text())
