"""Make a folder for a USB stick, from which the course sets itself up with no network.

python run.py kit [FOLDER] [--for windows|mac|linux] [--python 3.13 ...]
"""

import argparse
import hashlib
import json
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parents[1]
PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
# What a learner needs. Their own folders, such as my-lessons, are never among these.
PARTS = ("binder", "course_lib", "data", "docs", "notebooks", "LICENSE", "README.md")
PARTS += ("README.ja.md", "open-course.bat", "pyproject.toml", "run.py")
NOT_PARTS = ("__pycache__", ".ipynb_checkpoints", "example-river", "04_uploads", "my_hydrology.py")
# sys.platform, os.name, platform.system(), platform.machine(), and the wheels' platform tags.
_GLIBC = ["manylinux2014_x86_64", *(f"manylinux_2_{minor}_x86_64" for minor in range(5, 29))]
SYSTEMS = {
    "windows": ("win32", "nt", "Windows", "AMD64", ["win_amd64"]),
    "mac": ("darwin", "posix", "Darwin", "arm64", ["macosx_15_0_arm64"]),
    "linux": ("linux", "posix", "Linux", "x86_64", _GLIBC),
}


def pins_for(system: str, python: str, patch: int) -> list[str]:
    """pip would judge each pin's condition by this machine, and leave out what Windows needs."""
    names = ("sys_platform", "os_name", "platform_system", "platform_machine")
    target = dict(zip(names, SYSTEMS[system][:4], strict=True))
    target |= {"python_version": python, "python_full_version": f"{python}.{patch}"}
    lines = (ROOT / "binder" / "requirements.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if line and not line.startswith("#")]
    return [f"{p.name}{p.specifier}" for p in pins if not p.marker or p.marker.evaluate(target)]


def fetch_wheels(system: str, python: str, wheels: Path) -> dict[str, str]:
    """Download them into `wheels`, and return each one's SHA-256 by its name."""
    pip = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check"]
    pip += ["--only-binary=:all:", f"--find-links={wheels}"]
    pip += [f"--platform={tag}" for tag in SYSTEMS[system][4]]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    builders = [
        *project["build-system"]["requires"],
        "editables",
    ]  # They install the course itself.
    # A few pins differ between an early and a late release of one Python.
    early, late = (pins_for(system, python, patch) for patch in (0, 99))
    downloads = [(0, ["--no-deps", *early]), (0, builders)]
    if only_late := sorted(set(late) - set(early)):
        downloads.append((99, ["--no-deps", *only_late]))
    with tempfile.TemporaryDirectory() as scratch:
        for patch, wanted in downloads:
            version = f"--python-version={python}.{patch}"
            if subprocess.call([*pip, version, "--dest", scratch, *wanted]):
                sys.exit(
                    f"The wheels for Python {python} could not be fetched; see above. Check the "
                    "network, or leave that version out with --python. Then run this again."
                )
        fetched = [shutil.copyfile(each, wheels / each.name) for each in Path(scratch).iterdir()]
    return {each.name: hashlib.sha256(each.read_bytes()).hexdigest() for each in sorted(fetched)}


def make_kit(folder: Path, system: str, pythons: list[str]) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        sys.exit(f"{folder} is not empty. Name a new folder, or delete that one.")
    if any(folder.resolve().is_relative_to(ROOT / part) for part in PARTS):
        sys.exit(f"{folder} is inside what the kit copies. Name another folder.")
    # The wheels come first, and elsewhere, so that a failure leaves no half of a kit.
    with tempfile.TemporaryDirectory() as scratch:
        listed = {}
        for python in pythons:
            print(f"Fetching the wheels for Python {python} on {system}", flush=True)
            listed[python] = fetch_wheels(system, python, Path(scratch))
        shutil.copytree(scratch, folder / "wheels", copy_function=shutil.copyfile)
    (folder / "wheels").chmod(0o755)
    for part in PARTS:
        if (ROOT / part).is_dir():
            shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns(*NOT_PARTS))
        else:
            shutil.copyfile(ROOT / part, folder / part)
    contents = {"platform": SYSTEMS[system][0], "wheels": listed}
    (folder / "wheels" / "kit.json").write_text(json.dumps(contents, indent=1))
    page = Path(__file__).with_name("kit_page.txt").read_text("utf-8")
    advised = max(pythons, key=lambda each: (each <= "3.13", each))
    page = page.format(pythons=", ".join(pythons), advised=advised, system=system)
    (folder / "START-HERE.txt").write_text(page, "utf-8-sig", newline="\r\n")  # For Notepad.
    size_mb = sum(each.stat().st_size for each in folder.rglob("*") if each.is_file()) / 1e6
    print(f"The kit is {folder.absolute()} ({size_mb:,.0f} MB). Read START-HERE.txt in it.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python run.py kit", description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, default=Path("flood-course-kit"))
    parser.add_argument("--for", dest="system", choices=SYSTEMS, default="windows")
    parser.add_argument("--python", nargs="+", choices=PYTHONS, default=PYTHONS)
    options = parser.parse_args()
    try:
        make_kit(options.folder, options.system, sorted(set(options.python)))
    except OSError as error:
        sys.exit(f"{error}\nThe kit is not whole. Delete it, and check that its disk has room.")
