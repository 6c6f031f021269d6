"""From TOML's tables to the dataclasses of `_settings`, with a word for whatever does not fit."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import MISSING, fields, is_dataclass
from datetime import date
from difflib import get_close_matches
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

import pandas as pd

from course_lib._base.checks import check_count, check_number
from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.river._settings import Settings, Source

Place = tuple[str | int, ...]  # Such as ("gauges", 1, "latitude").

_TIME = re.compile(r"(\d{4})\D(\d\d?)\D(\d\d?)日?(?:[ T]*(\d\d?)[:時](\d\d)?(?:分|:00)?)?")


class Mistake(InputError):
    """An error that knows its place in the river file, so that it can be given its line."""

    def __init__(self, place: Place, message: str) -> None:
        super().__init__(message)
        self.place = place


def read_value(kind: Any, value: Any, place: Place = ()) -> Any:
    """`value` as the `kind` that a field of `_settings` declares."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return read_value(next(each for each in arguments if each is not NoneType), value, place)
    if origin is tuple:
        items = value if isinstance(value, list) else [value]  # One needs no brackets.
        return tuple(read_value(arguments[0], item, (*place, i)) for i, item in enumerate(items))
    if is_dataclass(kind):
        is_path = kind is Source and isinstance(value, str)
        return _table(kind, {"path": value} if is_path else value, place)
    name = next(part for part in reversed(place) if isinstance(part, str))
    try:
        return _single(kind, value, name)
    except InputError as error:
        raise Mistake(place, str(error)) from None


def is_list(place: Place) -> bool:
    """Whether `_settings` declares a list there. The file may hold a single value in its stead."""
    kind: Any = Settings
    for part in place:
        if get_origin(kind) is tuple:
            kind = get_args(kind)[0]
        if isinstance(part, str):
            kind = get_type_hints(kind).get(part) if is_dataclass(kind) else None
        if get_origin(kind) in (Union, UnionType):
            kind = get_args(kind)[0]
    return get_origin(kind) is tuple


def _table(kind: Any, table: Any, place: Place) -> Any:
    kinds = get_type_hints(kind, include_extras=True)
    if not isinstance(table, dict):
        raise Mistake(
            place,
            translate(
                "{value!r} stands where a table should, with keys from: {keys}.",
                value=table,
                keys=", ".join(kinds),
            ),
        )
    check_keys(table, list(kinds), place)
    values = {key: read_value(kinds[key], value, (*place, key)) for key, value in table.items()}
    needed = [each.name for each in fields(kind) if each.default is each.default_factory is MISSING]
    check_keys(table, list(kinds), place, needed)
    return kind(**values)


def check_keys(
    table: dict[str, Any], known: list[str], place: Place, needed: Sequence[str] = ()
) -> None:
    for key in table:
        if key not in known:
            raise Mistake((*place, key), _unknown(key, known, place))
    for key in needed:
        if key not in table:
            raise Mistake(place, translate("{key} is missing. Add a line {key} = …", key=key))


def _unknown(key: str, keys: list[str], place: Place) -> str:
    if place and key in [each.name for each in fields(Settings)]:
        return translate("{key} belongs at the top. Move it above the first [table].", key=key)
    plain = key.lower().replace("-", "_")
    near = [each for each in keys if each.startswith(plain)] or get_close_matches(plain, keys)
    if near:
        return translate("There is no key {key}. Do you mean {near}?", key=key, near=near[0])
    return translate("There is no key {key}. Choose from: {keys}.", key=key, keys=", ".join(keys))


def _single(kind: Any, value: Any, name: str) -> Any:
    limits: list[float] = []
    if get_origin(kind) is Annotated:
        kind, *limits = get_args(kind)
    plain = unicodedata.normalize("NFKC", value).strip() if isinstance(value, str) else value
    if kind in (float, int):
        if isinstance(plain, str) and re.fullmatch(r"[-+]?\d+(\.\d*)?", plain):
            plain = float(plain)
        if kind is float:
            return check_number(name, plain, *limits)
        is_whole = isinstance(plain, float) and plain.is_integer()
        return check_count(name, int(plain) if is_whole else plain, *(limits or [0]))  # type: ignore[arg-type]
    if kind is pd.Timestamp:
        return as_time(plain, name)
    if get_origin(kind) is Literal:
        if str(plain).lower() in get_args(kind):
            return plain.lower()
        wanted = ", ".join(f'"{each}"' for each in get_args(kind))
    elif kind is bool:
        if str(plain).lower() in ("true", "false"):
            return str(plain).lower() == "true"
        wanted = "true, false"
    elif kind is str:
        if isinstance(value, str | int) and not isinstance(value, bool) and str(value).strip():
            return str(value).strip()  # A station may be known by its number.
        wanted = '"…"'
    elif isinstance(value, dict):
        return value
    else:
        wanted = "{… = …}"
    raise InputError(
        translate("{name} is {value!r}. Write: {wanted}", name=name, value=value, wanted=wanted)
    )


def as_time(value: Any, name: str) -> pd.Timestamp:
    """Year first, and without a time zone, as in the records. 24:00 ends a day."""
    if isinstance(value, date) and getattr(value, "tzinfo", None) is None:
        return pd.Timestamp(value)
    if found := _TIME.fullmatch(str(value)):
        year, month, day, hour, minute = (int(part or 0) for part in found.groups())
        if minute < 60 and 60 * hour + minute <= 24 * 60:
            try:
                return pd.Timestamp(year, month, day) + pd.Timedelta(hours=hour, minutes=minute)
            except ValueError:
                pass
    raise InputError(
        translate(
            "{name} is {value!r}. Write: {wanted}",
            name=name,
            value=str(value),
            wanted='"2018-07-06 03:00"',
        )
    )
