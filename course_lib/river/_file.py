"""Read and write river.toml. The user's comments and layout survive a change."""

import re
import tomllib
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from course_lib._base import files
from course_lib._base.errors import InputError, message_of
from course_lib.io._sources import ENCODINGS_OF_NAMES, File, decode, files_of
from course_lib.language import translate
from course_lib.river._settings import FORMAT_VERSION, Settings
from course_lib.river._settings_values import Mistake, Place, read_value


@dataclass(frozen=True)
class RiverFile:
    path: Path
    text: str  # As strict TOML, line for line.
    settings: Settings

    def explain(self, mistake: Mistake) -> InputError:
        return _at_line(
            self.path, self.text, _line_of(self.text, mistake.place), message_of(mistake)
        )


def parse(path: Path, content: bytes) -> RiverFile:
    # Its only Japanese may be the river's name, and a wrong guess would be saved.
    text = decode(File(path.name, content), None, among=ENCODINGS_OF_NAMES)
    text = as_strict_toml(text.replace("\r\n", "\n").replace("\r", "\n"))
    # Before anything else, because a later format may have keys or syntax that we do not know.
    stated = re.search(r"""^\s*["']?format["']?\s*=\s*["']?(\d+(\.\d+)?)""", text, re.MULTILINE)
    if stated and float(stated[1]) > FORMAT_VERSION:
        raise InputError(
            translate(
                "{name} has format {found}, from a later flood-course; this one reads format "
                "{known}. Update flood-course. The file was not changed.",
                name=path.name,
                found=stated[1],
                known=FORMAT_VERSION,
            )
        )
    try:
        table = tomlkit.parse(text).unwrap()
    except TOMLKitError as error:
        advice = translate(
            'This is not TOML ({error}). Write key = value, each key once, with text in "quotes", '
            "numbers without units or commas, and a list as [a, b].",
            error=re.sub(r" at line \d+ col \d+", "", str(error)),
        )
        raise _at_line(path, text, _first_bad_line(text, error), advice) from None
    try:
        settings = read_value(Settings, table)
        if settings.format != FORMAT_VERSION:
            raise Mistake(("format",), translate("Write format = {known}.", known=FORMAT_VERSION))
    except Mistake as mistake:
        raise _at_line(path, text, _line_of(text, mistake.place), message_of(mistake)) from None
    return RiverFile(path, text, settings)


def _first_bad_line(text: str, error: TOMLKitError) -> int:
    """tomlkit notices a key that is given twice only further down, or names no line at all."""
    lines = text.split("\n")
    if "already exists" in str(error):
        for count in range(1, len(lines) + 1):
            try:
                tomlkit.parse("\n".join(lines[:count]))
            except TOMLKitError as early:
                if "already exists" in str(early):
                    return count
    return min(getattr(error, "line", 1), len(text.rstrip().split("\n")))


def _at_line(path: Path, text: str, number: int | None, message: str) -> InputError:
    place = path.name
    if number is not None:
        place = translate("{name}, line {number}", name=path.name, number=number)
        message += "\n    " + text.split("\n")[number - 1].strip()
    return InputError(translate("{place}: {problem}", place=place, problem=message))


def _line_of(text: str, place: Place) -> int | None:
    """The line at which the file, read from the top, first holds that place or its table."""
    lines = text.split("\n")
    depths = []
    for count in range(1, len(lines) + 1):
        depth = 0
        for closing in ("", "\n]"):  # A list may go on over several lines.
            try:
                node: Any = tomllib.loads("\n".join(lines[:count]) + closing)  # Far quicker.
            except tomllib.TOMLDecodeError:
                continue
            for part in place:
                if isinstance(part, int) and not isinstance(node, list):
                    node = [node]
                try:
                    node, depth = node[part], depth + 1
                except (LookupError, TypeError):
                    break
            break
        if place and depth == len(place):
            return count
        depths.append(depth)
    return depths.index(max(depths)) + 1 if any(depths) else None


def edit(path: Path, change: Callable[[Any], None]) -> None:
    """Apply `change` to the file as it is now, which may have been edited by hand meanwhile."""
    before = files_of(path)[0].content
    document = tomlkit.parse(parse(path, before).text)
    change(document)
    text = tomlkit.dumps(document)
    if "format" not in document:
        text = f"format = {FORMAT_VERSION}\n{text}"
    content = (
        text.replace("\n", "\r\n") if b"\r\n" in before.replace(b"\0", b"") else text
    ).encode()
    try:
        parse(path, content)
    except InputError as error:
        raise InputError(translate("Nothing was saved. {error}", error=error)) from None
    write_whole(path, content)


def write_whole(path: Path, content: bytes) -> None:
    """Write all of it or nothing, and say what to do if it is nothing."""
    try:
        files.write_whole(path, content)
    except OSError as error:
        raise unwritable(path.resolve(), error) from None


def unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        translate(
            "{path} cannot be written: {reason}. If it is open in another program, such as "
            "Excel, close it there. Otherwise choose a folder that you can write to.",
            path=path,
            reason=error.strerror,
        )
    )


# Turn a river file as people type it into strict TOML, where what they meant is plain.
#
# Every line stays on its line, and comments are left alone, so messages can name a line.


_PIECES = re.compile(
    r"""(?P<kept>\#.*|\"{3}[\s\S]*?\"{3}|'{3}[\s\S]*?'{3}|'[^'\n]*')
    |(?P<comment>＃.*)
    |(?P<quoted>"(?:\\"(?![ \t]*(?:[,\]}\#]|$))|[^"\n])*")  # A folder may end in a backslash.
    |(?P<curly>["“”＂][^"“”＂\n]*["“”＂]|[‘’＇][^‘’＇\n]*[‘’＇]|「[^」\n]*」)
    |(?P<bare>[^\#＃"'“”＂‘’＇「]+)""",
    re.VERBOSE | re.MULTILINE,
)
_SIGNS = str.maketrans({"、": ",", "。": ".", "−": "-", "ー": "-", "–": "-"})
_TIME = r"\d{4}[-/]\d\d?[-/]\d\d?(?:[ T]\d\d?:\d\d(?::\d\d)?)?"
_NOT_ESCAPES = re.compile(r"""(?<!\\)(?:\\\\)*\\(?![\\"]|u[0-9a-fA-F]{4})""")


def as_strict_toml(text: str) -> str:
    return _PIECES.sub(_mended, text)


def _mended(piece: re.Match[str]) -> str:
    text = piece[0]
    if piece["comment"]:
        return "#" + text[1:]
    if piece["bare"]:
        text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
        text = re.sub(r"(=\s*)(true|false)\b", lambda found: found[0].lower(), text, flags=re.I)
        return re.sub(rf"(=\s*)({_TIME})(?![\d:.+Z-])", r'\1"\2"', text)
    # In "data\new\rain.csv" TOML would find a new line and a return. Nobody means those here.
    if piece["curly"] or (piece["quoted"] and _NOT_ESCAPES.search(text[1:-1])):
        inside = text[1:-1]
        return '"' + inside.replace("\\", "\\\\") + '"' if "'" in inside else f"'{inside}'"
    return text
