"""Add files of any kind to a study once they have been read, and take them off its list again."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from course_lib._base.errors import InputError
from course_lib.io import read_annual_maxima, read_dem, read_gaugings, read_outline
from course_lib.io._sources import files_of
from course_lib.language import translate
from course_lib.river._changes import append_to, copy_into, set_values
from course_lib.river._file import write_whole
from course_lib.river._inputs import paths_of, patterns_of
from course_lib.river._readings import read_design_files, read_readings
from course_lib.river._river import River
from course_lib.river._roads import _listed_peaks
from course_lib.river._settings_values import Mistake, Place

# Each kind's key. Its files go in a folder of the kind's name, where "*.csv" does not catch them.
KEYS = {
    "record": "files",
    "daily": "design.files",
    "maxima": "design.maxima",
    "peaks": "design.peaks",
    "gaugings": "rating.gaugings",
    "outline": "basin_rain.outline",
    "dem": "terrain.dem",
    "short": "intensity.maxima",
}
WITH_OPTIONS = ("record", "daily", "peaks")  # An entry may hold arguments for its reader.
_NO_LIST = ("gaugings", "outline", "short")  # The key takes one path or pattern.


class Entry(NamedTuple):
    kind: str
    pattern: str
    place: Place


def entries_of(river: River) -> list[Entry]:
    kinds = {key: kind for kind, key in KEYS.items()} | {"gauges.files": "record"}
    return [
        Entry(kinds[".".join(part for part in place if isinstance(part, str))], pattern, place)
        for pattern, place in patterns_of(river.settings)
    ]


def paths_of_kind(river: River, kind: str) -> list[Path]:
    return [
        path
        for each in entries_of(river)
        if each.kind == kind
        for path in paths_of(river.path.parent, each.pattern, each.place)
    ]


def add(
    river: River, kind: str, source: Any, options: dict[str, Any], values: dict[str, Any]
) -> pd.Index | None:
    """List the files with their reader's `options`, and set the `values` that go with them.

    They are first read together with the others of their kind. If that fails, the study's folder
    is left as it was. The result is the times or years that the kind then covers, if it has any.
    """
    folder, listed = river.path.parent, paths_of_kind(river, kind)
    held = {files_of(path)[0].content for path in listed}
    files = [each._asdict() for each in files_of(source) if each.content not in held]
    if not files and not values:
        raise InputError(translate("The study has these files already."))
    _check_room(river, kind, len(listed) + len(files))
    target, is_set = folder / kind, kind in _NO_LIST and len(listed) + len(files) > 1
    if is_set:  # One pattern must find them all and no others, so they get a folder to themselves.
        target = next(path for n in count(2) if not (path := folder / f"{kind}_{n}").exists())

    with _undone_on_failure(target):
        copies = copy_into(target, [*listed, *files] if is_set else files) if files else []
        names = [f"{target.name}/{'*' if is_set else path.name}" for path in copies]
        changes, entries = dict(values), []
        if kind in _NO_LIST and files:
            changes[_key(river, kind)] = names[0]
        elif kind == "dem" and not river.settings.terrain:
            changes[KEYS[kind]] = names
        elif files:
            caught = paths_of_kind(river, kind)  # By a pattern that is there already.
            names = [name for name in names if folder / name not in caught]
            entries = [{"path": name} | options if options else name for name in names]

        def save(path: Path) -> None:
            if changes:
                set_values(path, changes)
            if entries:
                append_to(path, KEYS[kind], entries)

        covered = _try(river, kind, save)
        save(river.path)
    return covered


def _key(river: River, kind: str) -> str:
    return "rating.0.gaugings" if kind == "gaugings" and river.settings.rating else KEYS[kind]


def _check_room(river: River, kind: str, file_count: int) -> None:
    design, curves = river.settings.design, river.settings.rating
    if kind == "outline" and file_count > 1:
        raise InputError(translate("A study has one outline. To change it, first remove the old."))
    if (kind == "daily" and design.maxima) or (kind == "maxima" and design.files):
        raise InputError(
            translate(
                "The design rain comes from daily rain or from annual maxima, and not from both. "
                "First remove the files of the other kind."
            )
        )
    if kind == "gaugings" and curves and (len(curves) > 1 or not curves[0].gaugings):
        raise InputError(
            translate(
                "river.toml gives the rating curve's constants, or several curves. To use these "
                "gaugings, change its [rating] there."
            )
        )


@contextmanager
def _undone_on_failure(folder: Path) -> Iterator[None]:
    before = set(folder.iterdir()) if folder.is_dir() else None
    try:
        yield
    except BaseException:
        if before is None:
            shutil.rmtree(folder, ignore_errors=True)
        else:
            for path in set(folder.iterdir()) - before:
                path.unlink()
        raise


def _try(river: River, kind: str, save: Callable[[Path], None]) -> pd.Index | None:
    """Make the change in a copy of the river file, and read what that copy lists."""
    trial = river.path.with_name(f".trial{os.getpid()}.toml")
    try:
        write_whole(trial, files_of(river.path)[0].content)
        save(trial)
        return _read(River(trial), kind)
    except Mistake as mistake:  # Without its advice on the river file, which is not needed here.
        raise (
            mistake.__context__ if isinstance(mistake.__context__, InputError) else mistake
        ) from None
    finally:
        with suppress(OSError):
            trial.unlink()


def _read(river: River, kind: str) -> pd.Index | None:
    folder, settings, paths = river.path.parent, river.settings, paths_of_kind(river, kind)
    if kind == "record":  # [[gauges]] may name one whose files are still to come.
        return read_readings(folder, replace(settings, gauges=())).flow.index
    if kind == "daily":
        return read_design_files(folder, settings).index
    if kind == "maxima":
        return read_annual_maxima(paths, duration_h=24).index
    if kind == "peaks":
        return _listed_peaks(river).index
    if kind == "short":
        durations_h = [each / 60 for each in settings.intensity.minutes or (10, 60, 1440)]
        return [read_annual_maxima(paths, duration_h=each) for each in durations_h][-1].index
    if kind == "gaugings":
        read_gaugings(paths)
    elif kind == "outline":
        read_outline(paths)
    elif terrain := settings.terrain:
        crop: Any = terrain.crop
        dem = read_dem(paths, projection=terrain.projection, crop=crop, coarsen=terrain.coarsen)
        if dem.projection is None:  # It asks for one. The gauge's own tile may be still to come.
            dem.locate(terrain.longitude, terrain.latitude)
    return None


def removed_with(river: River, entry: Entry) -> Place:
    """The entry's place, or that of its table if that means nothing without it."""
    settings, place = river.settings, entry.place
    if entry.kind == "gaugings":
        return place[:2]
    if entry.kind == "dem" and settings.terrain and len(settings.terrain.dem) == 1:
        return place[:1]
    if place[0] == "gauges" and len(settings.gauges[int(place[1])].files) == 1:
        return place[:2]
    return place
