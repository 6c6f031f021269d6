"""The changes that a notebook makes to a study. Each is checked before anything is saved."""

import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from course_lib._base.checks import Time
from course_lib._base.display import show_time
from course_lib._base.errors import InputError
from course_lib.io._sources import files_of
from course_lib.language import translate
from course_lib.river._file import edit, parse, write_whole
from course_lib.river._floods import chosen_floods, peak_time
from course_lib.river._inputs import input_paths, paths_of, patterns_of
from course_lib.river._settings import FORMAT_VERSION, Flood, Settings
from course_lib.river._settings_values import Place, as_time, is_list
from course_lib.river._toml_edit import changed, has_comments, takes_only_tables, value_at
from course_lib.river._toml_entries import loads

if TYPE_CHECKING:
    from course_lib.river._river import River

# `files` is where a beginner types, and the rest of [terrain] cannot stand without `dem`.
_KEPT_WHEN_EMPTY = (("files",), ("terrain", "dem"))


def check_paths(folder: Path, settings: Settings) -> None:
    for pattern, place in patterns_of(settings):
        paths_of(folder, pattern, place)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            translate(
                "{path} cannot be written: {reason}. Choose a folder that exists and is yours.",
                path=folder,
                reason=error.strerror,
            )
        ) from None


def create(path: Path, name: str, area_km2: float | str) -> Path:
    path = path if path.suffix == ".toml" else path / "river.toml"
    if path.exists():
        raise InputError(
            translate(
                "{path} exists. Open it with River.open, or choose another folder.", path=path
            )
        )
    if isinstance(area_km2, str):
        with suppress(ValueError):  # Reading the file back says what is wrong with it.
            area_km2 = float(unicodedata.normalize("NFKC", area_km2))
    text = f"format = {FORMAT_VERSION}\n"
    for key, value in _plain({"name": name, "area_km2": area_km2, "files": []}).items():
        text = changed(text, (key,), value)
    content = text.encode()
    parse(path, content)
    make_folder(path.parent)
    write_whole(path, content)
    return path


def _plain(value: Any) -> Any:
    """What a notebook has at hand, as the kinds of value that TOML knows."""
    if isinstance(value, dict):
        return {str(key): _plain(each) for key, each in value.items() if each is not None}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(each) for each in value]
    if isinstance(value, np.generic):
        return _plain(value.item())
    if isinstance(value, Path):
        return value.as_posix()
    if isinstance(value, date):
        return show_time(as_time(value, "time"))
    return value if isinstance(value, str | int | float) else repr(value)


def set_value(path: Path, key: str, value: Any) -> None:
    set_values(path, {key: value})


def set_values(path: Path, values: dict[str, Any]) -> None:
    """All in one save, or none. None removes a key."""

    def change(text: str) -> str:
        for key, value in values.items():
            place = _place_of(text, str(key))
            text = _removed(text, place) if value is None else _set(text, place, _plain(value))
        return text

    edit(path, change)


def append_to(path: Path, key: str, entries: Iterable[Any]) -> None:
    """Add paths or tables to a list, which may so far be absent or a single value."""
    new = _plain([entries] if isinstance(entries, str | Path | dict) else list(entries))
    edit(path, lambda text: _appended(text, _place_of(text, key), new) if new else text)


def remove_at(path: Path, place: Place) -> None:
    """Remove a key or a member of a list, and any list or table that is left with nothing."""
    edit(path, lambda text: _removed(text, _place_of(text, ".".join(map(str, place)))))


def _place_of(text: str, key: str) -> Place:
    """The key as a place in the file's data. A single value that stands for a list has no 0."""
    data, parts = loads(text), key.split(".")
    place: Place = ()
    for depth, part in enumerate(parts, 1):
        holder = value_at(data, place)
        if part.isdecimal() and (isinstance(holder, list) or is_list(place)):
            if int(part) >= len(_members(holder)):
                raise _no_such_place(key)
            if isinstance(holder, list) or depth == len(parts):
                place += (int(part),)
        elif isinstance(holder, dict | None):
            place += (part,)
        else:
            raise _no_such_place(key)
    return place


def _members(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _set(text: str, place: Place, value: Any) -> str:
    data = loads(text)
    if isinstance(place[-1], int) and not isinstance(value_at(data, place[:-1]), list):
        return _set(text, place[:-1], value)
    if is_list(place) and isinstance(value_at(data, place), list):
        value = _members(value)
    if place[-1] in ("files", "peaks") and takes_only_tables(text, place):
        value = [{"path": each} if isinstance(each, str) else each for each in _members(value)]
    return changed(text, place, value)


def _appended(text: str, place: Place, new: list[Any]) -> str:
    return _set(text, place, [*_members(value_at(loads(text), place)), *new])


def _removed(text: str, place: Place) -> str:
    if isinstance(place[-1], int) and not isinstance(value_at(loads(text), place[:-1]), list):
        place = place[:-1]
        if place in _KEPT_WHEN_EMPTY:
            return changed(text, place, [])
    if value_at(loads(text), place) is None:
        return text
    text = changed(text, place, None)
    while (place := place[:-1]) and place not in _KEPT_WHEN_EMPTY:
        left = value_at(loads(text), place)
        # An empty [rating] would count as a curve, so it goes even if it has comments.
        is_member = left == {} and (isinstance(place[-1], int) or is_list(place))
        if left or (has_comments(text, place) and not is_member):
            break
        text = changed(text, place, None)
    return text


def _no_such_place(key: str) -> InputError:
    return InputError(
        translate(
            'There is no place {key!r}. Write it as "repair.longest_gap_h", or in a list as '
            '"gauges.0.latitude".',
            key=key,
        )
    )


def set_flood(river: "River", start: Time, end: Time, use: bool, reason: str | None = None) -> None:
    """An earlier reason is kept, unless another is given. An empty one removes it."""
    new = Flood(as_time(start, "start"), as_time(end, "end"), bool(use))
    old, found = river.settings.floods, river._found
    peaks = [peak_time(flood) for flood in found or () if new.start <= peak_time(flood) <= new.end]
    highest = river.record.discharge_m3s[new.start : new.end].dropna()
    peaks += [highest.idxmax()] if len(highest) else []
    # Earlier choices for the same flood give way to this one.
    same = [
        i for i, each in enumerate(old) if any(each.start <= peak <= each.end for peak in peaks)
    ]
    others = tuple(each for i, each in enumerate(old) if i not in same)
    try:
        chosen_floods(river.record, found, replace(river.settings, floods=(*others, new)))
    except InputError as error:
        raise InputError(translate("Nothing was saved. {error}", error=error)) from None

    def change(text: str) -> str:
        floods = _members(value_at(loads(text), ("floods",)))
        entry = (floods[same[0]] if same else {}) | {"start": new.start, "end": new.end}
        if not use or "use" in entry:
            entry["use"] = new.use
        if reason is not None:
            entry["reason"] = reason.strip() or None
        if not same:
            return _appended(text, ("floods",), [_plain(entry)])
        for number in reversed(same[1:]):
            text = _removed(text, ("floods", number))
        return _set(text, ("floods", same[0]), _plain(entry))

    edit(river.path, change)


def forget_flood(path: Path, number: int) -> None:
    """Remove one entry of [[floods]], so that the proposed floods hold there again."""
    remove_at(path, ("floods", number))


def copy_into(folder: Path, source: Any) -> list[Path]:
    """Where each file now lies. None is replaced, and none is copied twice."""
    files, paths = files_of(source), []
    make_folder(folder)
    for file in files:
        path = first = folder / Path(file.name.replace("\\", "/")).name
        copies = 1
        # JMA calls every download data.csv, and the second must not replace the first.
        while path.exists() and not (path.is_file() and path.read_bytes() == file.content):
            copies += 1
            path = first.with_stem(f"{first.stem}_{copies}")
        if not path.exists():
            write_whole(path, file.content)
        paths.append(path)
    return list(dict.fromkeys(paths))


def add_files(river: "River", source: Any) -> None:
    folder, settings = river.path.parent, river.settings
    copies = copy_into(folder, source)
    listed = input_paths(folder, settings)  # A pattern may have caught the new ones.
    append_to(river.path, "files", [path.name for path in copies if path not in listed])
