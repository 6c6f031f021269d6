"""Find the files that a river file names."""

import glob
import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from fnmatch import fnmatch
from pathlib import Path

import pandas as pd

from course_lib._base.errors import InputError, message_of
from course_lib._base.notes import as_note, note, sentences
from course_lib.language import translate
from course_lib.river._settings import Settings
from course_lib.river._settings_values import Mistake, Place


class MissingInput(InputError):
    """A step lacks an input. The message says which download supplies it, and where it goes."""

    __module__ = "course_lib.river"


def lacking(finding: str, remedy: str, where: str = "") -> MissingInput:
    """The remedy says what to get, and `where` how to add it. By default it is one more record."""
    where = where or translate("Upload it under Files, or add it to files in the river file.")
    return MissingInput(note(finding, remedy=remedy, in_file=sentences(remedy, where)))


@contextmanager
def blamed_on(*place: str | int) -> Iterator[None]:
    """An error in here is reported with the line of the river file that led to it."""
    try:
        yield
    except (Mistake, MissingInput):
        raise
    except InputError as error:
        message = message_of(error)
        if "files" in place and re.search(r"\w=", message):  # It offers an argument of a call.
            hint = translate(
                "In the river file, write such an argument beside the path, as in files = "
                '[{{path = "a.csv", quantity = "rain_mm", columns = {{2 = "rain_mm"}}}}]. For '
                "dt_h=1, write step_min = 60."
            )
            message = as_note(message).but(f"{message}\n{hint}")
        raise Mistake(place, message) from None


def _as_path(folder: Path, pattern: str) -> Path:
    """Windows' separators count on any system; in a Japanese font they look like ¥."""
    return folder / Path(re.sub(r"[\\¥￥]", "/", pattern)).expanduser()


def _glob(folder: Path, path: Path) -> list[Path]:
    if path.is_relative_to(folder):
        path = Path(glob.escape(str(folder))) / path.relative_to(folder)
    return [Path(name) for name in glob.glob(str(path), recursive=True)]  # noqa: PTH207


def would_match(folder: Path, pattern: str, file: Path) -> bool:
    """Whether the pattern finds that file, or would if the file were there."""
    if file.exists():
        return any(file.samefile(each) for each in matches(folder, pattern))
    path = _as_path(folder, pattern)
    folders = _glob(folder, path if path.name == "**" else path.parent)
    return fnmatch(file.name, path.name) and file.parent.resolve() in map(Path.resolve, folders)


@contextmanager
def if_the_data_allow() -> Iterator[None]:
    """A refusal in here is no mistake of the user's, so the rest of the study goes on."""
    try:
        yield
    except Mistake:
        raise
    except InputError as error:
        raise MissingInput(message_of(error)) from None


def matches(folder: Path, pattern: str) -> list[Path]:
    path = _as_path(folder, pattern)
    if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises for a name that is too long.)
        return [path]
    # Without "~$…", which Excel leaves beside a workbook that is open.
    found = _glob(folder, path)
    return sorted(each for each in found if each.is_file() and not each.name.startswith("~$"))


def paths_of(folder: Path, pattern: str, place: Place) -> list[Path]:
    if found := matches(folder, pattern):
        return found
    name = re.split(r"[\\/¥￥]", pattern.rstrip("\\/"))[-1]
    near = get_close_matches(name, [each.name for each in folder.iterdir()], 1)
    if near and (folder / near[0]).is_dir():
        near = [f"{near[0]}/*"]
    message = translate(
        "There is no file {pattern}. Paths count from the folder of the river file, {folder}.",
        pattern=pattern,
        folder=folder,
    )
    advice = translate("Do you mean {near}?", near=near[0]) if near else ""
    raise Mistake(place, f"{message} {advice}".strip())


def patterns_of(settings: Settings) -> Iterator[tuple[str, Place]]:
    """Every path or pattern in the file, with its place."""
    yield from ((each.path, ("files", i)) for i, each in enumerate(settings.files))
    for number, gauge in enumerate(settings.gauges):
        yield from (
            (each.path, ("gauges", number, "files", i)) for i, each in enumerate(gauge.files)
        )
    if settings.basin_rain.outline:
        yield settings.basin_rain.outline, ("basin_rain", "outline")
    for number, curve in enumerate(settings.rating):
        if curve.gaugings:
            yield curve.gaugings, ("rating", number, "gaugings")
    if settings.intensity.maxima:
        yield settings.intensity.maxima, ("intensity", "maxima")
    if settings.terrain:
        yield from ((each, ("terrain", "dem", i)) for i, each in enumerate(settings.terrain.dem))
    yield from ((each, ("design", "maxima", i)) for i, each in enumerate(settings.design.maxima))
    yield from ((each.path, ("design", "files", i)) for i, each in enumerate(settings.design.files))
    yield from ((each.path, ("design", "peaks", i)) for i, each in enumerate(settings.design.peaks))


def input_paths(folder: Path, settings: Settings) -> list[Path]:
    found = (path for pattern, _ in patterns_of(settings) for path in matches(folder, pattern))
    return list(dict.fromkeys(found))


def describe_files(folder: Path, paths: list[Path], first: dict[Path, bytes]) -> pd.DataFrame:
    """Those in `first` are described as they were read, whatever has been saved since."""
    rows = []
    for path in [*first, *paths]:
        content = first[path] if path in first else path.read_bytes()
        name = path.relative_to(folder).as_posix() if path.is_relative_to(folder) else path.name
        rows.append((name, len(content), hashlib.sha256(content).hexdigest()))
    return pd.DataFrame(rows, columns=["name", "bytes", "sha256"])
