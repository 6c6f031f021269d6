"""Change one value of a TOML text, and leave the other lines as they are.

An entry's own comments are those beside it and right above it. The text ends with a new line.
"""

import json
import re
from collections import Counter
from contextlib import suppress
from typing import Any

from tomlkit.exceptions import TOMLKitError

from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.river._settings_values import Place
from course_lib.river._toml_entries import Entry, comments_in, entries_of, loads

_REST_OF_LINE = re.compile(r"[ \t]*,?[ \t]*(?:#.*)?\n")
_COMMA = re.compile(r"(?:\s|#.*\n)*(,[ \t]*)")
_COMMENTS_BELOW = re.compile(r"(?:[ \t]*#.*\n)+(?=[ \t]*\n|\Z)")


def changed(text: str, place: Place, value: Any) -> str:
    """The text with that value, or for None without any. It is read back, as a proof."""
    before = loads(text)
    old = value_at(before, place)
    new = _without(text, place) if value is None else _with(text, place, old, value)
    lost = Counter(comments_in(text)) - Counter(comments_in(new))
    may_go = _own_comments(text, place) if value is None or isinstance(old, dict | list) else []
    with suppress(TOMLKitError):
        is_as_meant = _same(_filled(loads(new)), _filled(_applied(before, place, value)))
        if is_as_meant and lost <= Counter(may_go):
            return new
    raise not_as_meant()


def not_as_meant() -> InputError:
    return InputError(
        translate(
            "Nothing was saved, because something else in the river file would have changed too. "
            "Open the file, and make the change there."
        )
    )


def value_at(data: Any, place: Place) -> Any:
    for part in place:
        if isinstance(data, list) and isinstance(part, int) and part < len(data):
            data = data[part]
        else:
            data = data.get(part) if isinstance(data, dict) else None
    return data


def _own_comments(text: str, place: Place) -> list[str]:
    """Those of the entry at that place, and of all that it holds."""
    spans = (_own_span(text, entry) for entry in _outermost(text, place))
    return [comment for start, end in spans for comment in comments_in(text[start:end])]


def has_comments(text: str, place: Place) -> bool:
    """Its own, or any between it and the next entry."""
    end = max((entry.end for entry in _outermost(text, place)), default=len(text))
    tops = (entry.top or entry.start for entry in entries_of(text) if entry.start >= end)
    return bool(_own_comments(text, place)) or "#" in text[end : next(tops, len(text))]


def takes_only_tables(text: str, place: Place) -> bool:
    """Whether what is there is written with [headers] or dotted keys, and not as one value."""
    return any(entry.home is None or entry.place != place for entry in _outermost(text, place))


# What the change means, on the data alone.


def _applied(data: Any, place: Place, value: Any) -> Any:
    if not place:
        return value
    first, inner = place[0], _applied(value_at(data, place[:1]), place[1:], value)
    if isinstance(first, str):
        return {**(data or {}), first: inner}
    return [*data[:first], *([] if inner is None else [inner]), *data[first + 1 :]]


def _filled(data: Any) -> Any:
    """A table of dotted keys, or a [[list]], cannot be written empty. It vanishes."""
    if isinstance(data, dict):
        inner = {key: _filled(each) for key, each in data.items()}
        return {key: each for key, each in inner.items() if each not in (None, {}, [])}
    return [_filled(each) for each in data] if isinstance(data, list) else data


def _same(one: Any, other: Any) -> bool:
    """To ==, true is 1, and nan is not nan."""
    return len({json.dumps(each, sort_keys=True, default=str) for each in (one, other)}) == 1


# The same change, on the text.


def _with(text: str, place: Place, old: Any, value: Any) -> str:
    if old is None:
        return _added(text, place, value)
    if _same(old, value):
        return text
    if isinstance(value, list):
        if not isinstance(old, list):
            text, old = _as_list(text, place, old), [old]
        return _with_list(text, place, old, value)
    if isinstance(old, dict) and isinstance(value, dict):
        for key in value:
            text = _with(text, (*place, key), old.get(key), value[key])
        for key in [key for key in old if key not in value]:
            text = _without(text, (*place, key))
        return text
    if takes_only_tables(text, place):
        return _added(_without(text, place), place, value)
    (entry,) = _outermost(text, place)
    return text[: entry.value_start] + _written(value) + text[entry.end :]


def _with_list(text: str, place: Place, old: list, new: list) -> str:
    """A member that is still in the list keeps its comments, wherever it now stands."""
    if len(old) == len(new) and all(a == b or a not in new for a, b in zip(old, new, strict=True)):
        for number, pair in enumerate(zip(old, new, strict=True)):
            text = _with(text, (*place, number), *pair)
        return text
    kept, gone = 0, []
    for number, member in enumerate(old):
        if _same([member], new[kept : kept + 1]):
            kept += 1
        else:
            gone.append(number)
    for number, member in enumerate(new[kept:], len(old)):
        moved = [_own_comments(text, (*place, each)) for each in gone if old[each] == member]
        text = _added(text, (*place, number), member)
        text = _commented(text, (*place, number), moved[0] if moved else [])
    for number in reversed(gone):
        text = _without(text, (*place, number))
    return text


def _as_list(text: str, place: Place, old: Any) -> str:
    first = _outermost(text, place)[0]
    if first.place == place:  # Brackets go round a value, and round a [header] too.
        start, end = first.value_start, first.end
        return f"{text[:start]}[{text[start:end]}]{text[end:]}"
    comments = _own_comments(text, place)
    return _commented(_added(_without(text, place), place, [old]), place, comments)


def _commented(text: str, place: Place, comments: list[str]) -> str:
    if not comments:
        return text
    line = _line_start(text, _outermost(text, place)[0].start)
    return (
        text[:line] + "".join(f"{_indent(text, line)}{each}\n" for each in comments) + text[line:]
    )


def _added(text: str, place: Place, value: Any) -> str:
    """A new entry goes after its neighbours, and is written as they are."""
    parent, name = place[:-1], place[-1]
    family = [entry for entry in entries_of(text) if entry.place[: len(parent)] == parent]
    if parent and not family:
        return _added(text, parent, [value] if isinstance(name, int) else {name: value})
    head = next((entry for entry in family if entry.place == parent), None)
    neighbours = [
        each for each in family if each.home is not None and len(each.home) <= len(parent)
    ]
    last = next((each for each in reversed(neighbours) if each is not head), None)
    home = (last.home or ()) if last else parent
    line = _written(value) if isinstance(name, int) else _pair(place[len(home) :], value)

    if last and last.in_brackets:
        return _after_in_brackets(text, last, line)
    if head and head.home is not None:  # Empty brackets.
        return text[: head.end - 1] + line + text[head.end - 1 :]
    if isinstance(name, int):
        return _after_family(text, family, _section(place, value))
    if home == parent and _deserves_headers(place, value):
        return _after_family(text, family, _section(place, value))
    if before := last or head:
        end = _line_end(text, before.end)
        return f"{text[:end]}{_indent(text, before.start)}{line}\n{text[end:]}"
    return _after_family(text, family, _section(parent, {name: value}))


def _after_in_brackets(text: str, last: Entry, new: str) -> str:
    rest, comma = _REST_OF_LINE.match(text, last.end), _COMMA.match(text, last.end)
    if not rest or (comma and comma.end() > rest.end()):
        return f"{text[: last.end]}, {new}{text[last.end :]}"
    line = f"{_indent(text, last.start)}{new}{',' if comma else ''}\n"
    return text[: last.end] + ("" if comma else ",") + rest[0] + line + text[rest.end() :]


def _after_family(text: str, family: list[Entry], section: str) -> str:
    end = _line_end(text, max((entry.end for entry in family), default=0))
    if below := _COMMENTS_BELOW.match(text, end):
        end = below.end()
    return text[:end] + section + text[end:]


def _without(text: str, place: Place) -> str:
    for entry in reversed(_outermost(text, place)):  # From the foot, so that positions hold.
        start, end = _own_span(text, entry)
        comma = _COMMA.match(text, entry.end)
        if comma and comma.start(1) >= end:
            text = text[: comma.start(1)] + text[comma.end(1) :]
        before, after = text[:start], text[end:]
        if not comma and end == entry.end:  # No comma may stand before a }.
            before = re.sub(r",[ \t]*\Z", "", before)
        if before.endswith("\n\n") and after[:1] in ("\n", ""):  # One empty line is enough.
            before = before[:-1]
        text = before + after
    return text


def _outermost(text: str, place: Place) -> list[Entry]:
    found: list[Entry] = []
    for entry in entries_of(text):
        if entry.place[: len(place)] == place and (not found or entry.start >= found[-1].end):
            found.append(entry)
    return found


def _own_span(text: str, entry: Entry) -> tuple[int, int]:
    """A comment on a line that several entries share belongs to none of them."""
    if rest := _REST_OF_LINE.match(text, entry.end):
        if entry.top is not None:
            return entry.top, rest.end()
        if text[: entry.start].rstrip(" \t").endswith("["):
            return entry.start, rest.end() - 1
    return entry.start if entry.top is None else entry.top, entry.end


def _line_start(text: str, position: int) -> int:
    return text.rfind("\n", 0, position) + 1


def _line_end(text: str, position: int) -> int:
    return text.index("\n", position) + 1


def _indent(text: str, position: int) -> str:
    line = text[_line_start(text, position) : _line_end(text, position)]
    return line[: len(line) - len(line.lstrip(" \t"))]


# New text, in the manual's style.


def _deserves_headers(place: Place, value: Any) -> bool:
    if isinstance(value, list) and value and all(isinstance(part, str) for part in place):
        return all(isinstance(each, dict) and "path" not in each for each in value)
    return isinstance(value, dict) and len(place) == 1


def _section(place: Place, value: Any) -> str:
    if isinstance(value, list):
        return "".join(_section((*place, number), each) for number, each in enumerate(value))
    if not isinstance(value, dict):  # It cannot stand in a [[list]], as the proof will find.
        return ""
    lines, below = "", ""
    for key, each in value.items():
        if _deserves_headers((*place, key), each):
            below += _section((*place, key), each)
        else:
            lines += _pair((key,), each) + "\n"
    header = f"[[{_dotted(place)}]]" if isinstance(place[-1], int) else f"[{_dotted(place)}]"
    return f"\n{header}\n{lines}{below}"


def _dotted(place: Place) -> str:
    names = (part for part in place if isinstance(part, str))
    return ".".join(name if re.fullmatch(r"(?a)[\w-]+", name) else _written(name) for name in names)


def _pair(place: Place, value: Any) -> str:
    return f"{_dotted(place)} = {_written(value)}"


def _written(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(_pair((key,), each) for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_written, value)) + "]"
    if not isinstance(value, str):
        return str(value).lower()
    if re.search(r'["\\]', value) and "'" not in value and value.isprintable():
        return f"'{value}'"
    # By number, because a river file takes \n and \" for parts of a Windows path.
    special = r'["\\\x00-\x1f\x7f\ud800-\udfff]'
    return '"' + re.sub(special, lambda found: f"\\u{ord(found[0]):04x}", value) + '"'
