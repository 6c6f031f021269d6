"""Where each key, table and comment stands in a TOML text. No parser of TOML tells that."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from typing import Any, NamedTuple

import tomlkit

from course_lib.river._settings_values import Place

_QUOTED = r""""(?:\\.|[^"\\\n])*"|'[^'\n]*'"""
_STRING = r'"""(?:\\[\s\S]|[^\\])*?"{3,5}|' + r"'''[\s\S]*?'{3,5}|" + _QUOTED
_NAME = rf"[\w-]+|{_QUOTED}"
_NAMES = rf"[ \t]*(?:{_NAME})(?:[ \t]*\.[ \t]*(?:{_NAME}))*[ \t]*"
_HEADER = re.compile(rf"(\[\[?)({_NAMES})\]\]?")
_KEY = re.compile(rf"({_NAMES})=[ \t]*")
_SINGLE = re.compile(_STRING + r"|[^,\]}#\n]*[^,\]}#\s]")
_GAP = re.compile(r"(?:[\s,]|#.*)*")
# A line that was put out of use, such as "# step_min = 10", says nothing about the next one.
_COMMENTS_ABOVE = re.compile(r"\n((?:[ \t]*#(?![ \t]*(?:\[|[\w.]+ *=)).*\n)*[ \t]*)\Z")


class Entry(NamedTuple):
    """A [header], a key with its value, or a member of a list."""

    place: Place
    home: Place | None  # The table or list in which it is written. A header has none.
    in_brackets: bool
    top: int | None  # Where the comments right above it start. None if it begins no line.
    start: int
    value_start: int
    end: int


def loads(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:  # Only tomlkit, which is slower, takes {…} over several lines.
        return tomlkit.parse(text).unwrap()


def comments_in(text: str) -> list[str]:
    return [comment for comment in re.findall(f"{_STRING}|(#.*)", text) if comment]


def entries_of(text: str) -> list[Entry]:
    """From the top down, for as long as the text looks like TOML."""
    entries: list[Entry] = []
    with suppress(ValueError):
        entries.extend(_statements(text))
    return sorted(entries, key=lambda entry: entry.start)


def _statements(text: str) -> Iterator[Entry]:
    table: Place = ()
    latest: dict[Place, int] = {}  # The number of the latest member of each [[list]].
    end = 0
    while (start := _match(_GAP, text, end).end()) < len(text):
        if header := _HEADER.match(text, start):
            table, names = (), _names(header[2])
            for depth, name in enumerate(names, 1):
                table += (name,)
                if header[1] == "[[" and depth == len(names):
                    latest[table] = latest.get(table, -1) + 1
                if table in latest:
                    table += (latest[table],)
            found = [Entry(table, None, False, _top(text, end, start), start, start, header.end())]
        else:
            found = _entry(text, end, table, in_brackets=False)
        yield from found
        end = found[-1].end


def _entry(
    text: str, after: int, home: Place, in_brackets: bool, number: int | None = None
) -> list[Entry]:
    """All that stands inside the next entry, and lastly that entry. A list gives it a `number`."""
    start = _match(_GAP, text, after).end()
    if number is None:
        key = _match(_KEY, text, start)
        place, value_start = home + _names(key[1]), key.end()
    else:
        place, value_start = (*home, number), start
    inside: list[Entry] = []
    if text.startswith(("[", "{"), value_start):
        end, numbers = value_start + 1, count()
        while not text.startswith(("]", "}"), closing := _match(_GAP, text, end).end()):
            is_list = text[value_start] == "["
            inside += _entry(text, end, place, True, next(numbers) if is_list else None)
            end = inside[-1].end
        end = closing + 1
    else:
        end = _match(_SINGLE, text, value_start).end()
    top = _top(text, after, start)
    return [*inside, Entry(place, home, in_brackets, top, start, value_start, end)]


def _top(text: str, after: int, start: int) -> int | None:
    if after == 0:  # The comments at the head of the file are about all of it.
        return text.rfind("\n", 0, start) + 1
    above = _COMMENTS_ABOVE.search(text, after, start)
    return above.start(1) if above else None


def _names(dotted: str) -> Place:
    return tuple(
        loads(f"name = {name}")["name"] if name[0] in "\"'" else name
        for name in re.findall(_NAME, dotted)
    )


def _match(pattern: re.Pattern[str], text: str, start: int) -> re.Match[str]:
    if found := pattern.match(text, start):
        return found
    raise ValueError(start)
