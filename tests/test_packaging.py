"""The ways in: an installed package, and Binder."""

import json
import shutil
import subprocess
import sys
import sysconfig
import time
import tomllib
import urllib.error
import urllib.request
import venv
from importlib.util import find_spec
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tools import live_lab

ROOT = Path(__file__).resolve().parents[1]


def status_of(url):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(100):
        try:
            with opener.open(url, timeout=30) as response:
                return response.status
        except urllib.error.HTTPError as error:
            return error.code
        except urllib.error.URLError:  # Not listening yet.
            time.sleep(0.1)


def test_a_wheel_from_a_git_url_works_outside_the_checkout(tmp_path, need):
    need(shutil.which("git") and find_spec("hatchling"), "git or hatchling")
    repository = tmp_path / "repository"
    for name in ["course_lib", "data", "notebooks"]:
        shutil.copytree(ROOT / name, repository / name)
    for name in ["pyproject.toml", "README.md", "LICENSE", ".gitignore"]:
        shutil.copy(ROOT / name, repository)
    git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for arguments in [["init", "-q"], ["add", "."], ["commit", "-qm", "test"]]:
        subprocess.run([*git, *arguments], check=True)
    pip = [sys.executable, "-m", "pip", "--quiet"]
    offline = ["--no-deps", "--no-build-isolation", "--no-index"]
    url = f"git+{repository.as_uri()}"
    subprocess.run([*pip, "wheel", *offline, "--wheel-dir", tmp_path, url], check=True)

    # A new environment that borrows our dependencies, but not our link to the checkout.
    environment = tmp_path / "環境"
    venv.create(environment, symlinks=sys.platform != "win32")
    paths = sysconfig.get_paths("venv", {"base": environment, "platbase": environment})
    python = shutil.which("python", path=paths["scripts"])
    wheel = next(tmp_path.glob("*.whl"))
    subprocess.run([*pip, "--python", python, "install", *offline, wheel], check=True)
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    code = "from course_lib import datasets as d; print(len(d.mukawa_1992()), '環境' in d.__file__)"
    assert subprocess.check_output([python, "-c", code], cwd=tmp_path).split() == [b"72", b"True"]

    command = [shutil.which("flood-course", path=paths["scripts"])]
    with live_lab.started_course(tmp_path / "鵡川の洪水", command) as server:
        assert server["hostname"] == "127.0.0.1"
        assert "00_start_here.ipynb" in server["opens"]
        lesson = f"{server['url']}api/contents/03_storage_function_models.ipynb"
        assert status_of(lesson) == 403
        assert status_of(f"{lesson}?token={server['token']}") == 200


def test_repo2docker_accepts_the_binder_folder(need):
    need(find_spec("repo2docker"), "repo2docker")
    command = [sys.executable, "-m", "repo2docker", "--no-build", ROOT]
    plan = subprocess.check_output(command, stderr=subprocess.STDOUT, text=True)
    for part in ["python=3.11", "binder/requirements.txt", "binder/postBuild", "binder/start"]:
        assert part in plan


def test_binder_has_the_launchers_settings():
    from course_lib import cli

    settings = json.loads((ROOT / "binder" / "jupyter_server_config.json").read_text())
    assert settings["ServerApp"]["tornado_settings"] == cli._WEB_SETTINGS
    assert settings["FileContentsManager"]["pre_save_hook"] in Path(cli.__file__).read_text("utf-8")


def declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    requirements = map(Requirement, project["dependencies"])
    return {each.name: each.specifier for each in requirements if not each.marker}


def test_every_dependency_has_a_lower_bound_that_its_pins_meet():
    lines = (ROOT / "binder" / "requirements.txt").read_text().splitlines()
    pins = [line.split(" ;")[0].split("==") for line in lines if not line.startswith("#")]
    for name, allowed in declared().items():
        versions = [version for pinned, version in pins if pinned == name]
        assert ">=" in str(allowed) and versions and all(each in allowed for each in versions), name


def test_releases_known_to_fail_are_ruled_out():
    for name, version in {"shapely": "2.0.0", "rasterio": "1.4.0", "defusedxml": "0.7.0"}.items():
        assert version not in declared()[name]


@pytest.mark.parametrize("folder", ["binder", ".ci"])
def test_the_pins_name_no_registry(folder):
    assert "://" not in (ROOT / folder / "requirements.txt").read_text()
