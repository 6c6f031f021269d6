"""The changes that a notebook makes to a study. Each is checked before anything is saved."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import tomlkit

from course_lib._base.checks import Time
from course_lib._base.display import show_time
from course_lib._base.errors import InputError
from course_lib.io._sources import files_of
from course_lib.language import translate
from course_lib.river._file import edit, parse, write_whole
from course_lib.river._floods import chosen_floods, peak_time
from course_lib.river._inputs import input_paths, paths_of, patterns_of
from course_lib.river._settings import FORMAT_VERSION, Flood, Settings
from course_lib.river._settings_values import Place, as_time

if TYPE_CHECKING:
    from course_lib.river._river import River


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


def create(path: Path, name: str, area_km2: float) -> Path:
    path = path if path.suffix == ".toml" else path / "river.toml"
    if path.exists():
        raise InputError(
            translate(
                "{path} exists. Open it with River.open, or choose another folder.", path=path
            )
        )
    values = {"format": FORMAT_VERSION, "name": name, "area_km2": area_km2, "files": []}
    content = tomlkit.dumps(_plain(values)).encode()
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
        return value.item()
    if isinstance(value, Path):
        return value.as_posix()
    if isinstance(value, date):
        return show_time(as_time(value, "time"))
    return value if isinstance(value, str | int | float) else repr(value)


def set_value(path: Path, key: str, value: Any) -> None:
    set_values(path, {key: value})


def set_values(path: Path, values: dict[str, Any]) -> None:
    """All in one save, or none. None removes a key."""

    def change(document: Any) -> None:
        for key, value in values.items():
            _set(document, key, value)

    edit(path, change)


def append_to(path: Path, key: str, entries: Any) -> None:
    """Add paths or tables to a list, which may so far be absent or a single value."""

    def change(document: Any) -> None:
        old = document.unwrap()
        for part in key.split("."):
            old = old.get(part, {}) if isinstance(old, dict) else _inside(old, part, key)
        old = old if isinstance(old, list) else [old] if old else []
        _set(document, key, [*old, *entries])

    edit(path, change)


def remove_at(path: Path, place: Place) -> None:
    """Remove a key or an entry of a list, and a table that is left with nothing in it."""

    def remove(node: Any, place: Place) -> None:
        first, *rest = place
        if not rest or (rest == [0] and not isinstance(node[first], list)):
            del node[first]
        elif isinstance(first, int) and not isinstance(node, list):
            remove(node, tuple(rest))
        else:
            remove(node[first], tuple(rest))
            if not node[first]:
                del node[first]

    edit(path, lambda document: remove(document, place))


def _set(table: Any, key: str, value: Any) -> None:
    *parents, last = str(key).split(".")
    for part in parents:
        if isinstance(table, dict) and part not in table:
            if value is None:
                return
            table[part] = tomlkit.table()
        table = _inside(table, part, key)
    if not isinstance(table, dict):
        raise _no_such_place(key)
    if value is None:
        table.pop(last, None)
    else:
        table[last] = _plain(value)


def _inside(table: Any, part: str, key: str) -> Any:
    if isinstance(table, dict):
        return table[part]
    if isinstance(table, list) and part.isdecimal() and int(part) < len(table):
        return table[int(part)]
    raise _no_such_place(key)


def _no_such_place(key: str) -> InputError:
    return InputError(
        translate(
            'There is no place {key!r}. Write it as "repair.longest_gap_h", or in a list as '
            '"gauges.0.latitude".',
            key=key,
        )
    )


def set_flood(river: "River", start: Time, end: Time, use: bool, reason: str | None = None) -> None:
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

    def change(document: Any) -> None:
        if isinstance(document.get("floods"), dict):  # A single [floods].
            document["floods"] = _as_list(document.pop("floods"))
        floods = document.setdefault("floods", tomlkit.aot())
        if not same:
            inline = isinstance(floods, tomlkit.items.Array)
            floods.append(tomlkit.inline_table() if inline else tomlkit.table())
        entry = floods[same[0] if same else -1]
        entry["start"], entry["end"] = show_time(new.start), show_time(new.end)
        if not use or "use" in entry:
            entry["use"] = new.use
        if reason:
            entry["reason"] = reason
        for number in reversed(same[1:]):
            del floods[number]

    edit(river.path, change)


def _as_list(table: Any) -> Any:
    tables = tomlkit.aot()
    tables.append(table if isinstance(table, tomlkit.items.Table) else dict(table))
    return tables


def forget_flood(path: Path, number: int) -> None:
    """Remove one entry of [[floods]], so that the proposed floods hold there again."""

    def change(document: Any) -> None:
        if isinstance(document["floods"], dict) or len(document["floods"]) == 1:
            del document["floods"]
        else:
            del document["floods"][number]

    edit(path, change)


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
    names = [path.name for path in copies if path not in listed]

    def change(document: Any) -> None:
        if not isinstance(document.setdefault("files", []), list):
            document["files"] = [document["files"]]
        as_tables = isinstance(document["files"], tomlkit.items.AoT)
        document["files"].extend({"path": name} if as_tables else name for name in names)

    if names:
        edit(river.path, change)
