"""The kit for an office with no internet. Nothing is downloaded here."""

import hashlib
import sys
from pathlib import Path

import pytest

import run
from tools import make_kit

THIS_PYTHON = "{}.{}".format(*sys.version_info)


@pytest.fixture
def kit(tmp_path, monkeypatch):
    def fetch(system, python, wheels):
        (wheels / "a.whl").write_bytes(b"wheel")
        return {"a.whl": hashlib.sha256(b"wheel").hexdigest()}

    monkeypatch.setattr(make_kit, "fetch_wheels", fetch)
    monkeypatch.setitem(make_kit.SYSTEMS, "here", (sys.platform,))
    make_kit.make_kit(folder := tmp_path / "研修 資料", "here", [THIS_PYTHON])
    monkeypatch.setattr(run, "ROOT", folder)
    monkeypatch.setattr(run, "language", "en")
    return folder


def test_the_pins_are_those_of_the_other_system_and_of_every_patch_release():
    windows, linux = (" ".join(make_kit.pins_for(each, "3.11", 0)) for each in ("windows", "linux"))
    assert "pywinpty==" in windows and "pywinpty" not in linux and "pexpect" not in windows
    lines = (make_kit.ROOT / "binder" / "requirements.txt").read_text().splitlines()
    for line in lines:
        if line.endswith("; python_full_version >= '3.11.5'"):
            assert line.split()[0] in make_kit.pins_for("windows", "3.11", 99)


def test_set_up_from_a_kit_keeps_pip_from_any_index(kit, monkeypatch):
    commands = []
    monkeypatch.setattr(run.subprocess, "call", lambda command, cwd: commands.append(command) or 0)
    run.set_up(kit / ".venv")
    for command in commands[1:]:
        assert {"--no-index", "--isolated", (kit / "wheels").as_uri()} <= set(command)
    assert len(commands) == 3 and (kit / "notebooks" / "ja" / "my_river.ipynb").exists()
    assert (kit / "open-course.bat").read_bytes() == (
        make_kit.ROOT / "open-course.bat"
    ).read_bytes()
    assert f"Python {THIS_PYTHON}" in (kit / "START-HERE.txt").read_text("utf-8-sig")


@pytest.mark.parametrize("name", ["a.whl", "kit.json"])
@pytest.mark.parametrize("harm", [Path.unlink, lambda path: path.write_bytes(b"whe")])
def test_a_lacking_or_damaged_file_is_named_before_anything_is_made(kit, name, harm):
    harm(kit / "wheels" / name)
    with pytest.raises(SystemExit, match=rf"(?s)lacking or damaged.*{name}.*Copy them again"):
        run.set_up(kit / ".venv")
    assert not (kit / ".venv").exists()


def test_another_python_is_told_which_the_kit_is_for(kit, monkeypatch):
    monkeypatch.setattr(sys, "version_info", (3, 99))
    with pytest.raises(SystemExit, match=f"for Python {THIS_PYTHON} .* is 3.99"):
        run.kit_wheels()


def test_a_folder_in_use_is_never_written_into(kit):
    with pytest.raises(SystemExit, match="is not empty"):
        make_kit.make_kit(kit, "here", [THIS_PYTHON])
