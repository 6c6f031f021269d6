"""Read and write river.toml. The user's comments and layout survive a change."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from tomlkit.exceptions import TOMLKitError

from course_lib._base import files
from course_lib._base.errors import InputError, message_of
from course_lib.io._sources import ENCODINGS_OF_NAMES, File, decode, files_of
from course_lib.language import translate
from course_lib.river._settings import FORMAT_VERSION, Settings
from course_lib.river._settings_values import Mistake, Place, read_value
from course_lib.river._toml_edit import not_as_meant
from course_lib.river._toml_entries import Entry, entries_of, loads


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
        table = loads(text)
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
    if hasattr(error, "line") and "exist" not in str(error):
        return min(error.line, len(text.rstrip().split("\n")))

    def spoils_it(entry: Entry) -> bool:
        try:
            loads(text[: entry.end])
        except TOMLKitError:
            return True
        return False

    entries = [entry for entry in entries_of(text) if not entry.in_brackets]
    first = bisect_left(entries, True, key=spoils_it)
    start = entries[first].start if first < len(entries) else len(text.rstrip())
    return text.count("\n", 0, start) + 1


def _at_line(path: Path, text: str, number: int | None, message: str) -> InputError:
    place = path.name
    if number is not None:
        place = translate("{name}, line {number}", name=path.name, number=number)
        message += "\n    " + text.split("\n")[number - 1].strip()
    return InputError(translate("{place}: {problem}", place=place, problem=message))


def _line_of(text: str, place: Place) -> int | None:
    """The first line that holds that place, or else the nearest table or list around it."""

    def nearness(entry: Entry) -> tuple[int, int]:
        both = [place, entry.place]
        # The only member of a list may be written without the list, and so without its 0.
        loosely = [tuple(part for part in each if part != 0) for each in both]
        return _shared(*loosely), _shared(*both)

    nearest = max(entries_of(text), key=nearness, default=None)
    return text.count("\n", 0, nearest.start) + 1 if nearest and any(nearness(nearest)) else None


def _shared(one: Place, other: Place) -> int:
    return sum(one[:depth] == other[:depth] for depth in range(1, len(one) + 1))


def edit(path: Path, change: Callable[[str], str]) -> None:
    """Apply `change` to the file's text as it is now, which may have been edited meanwhile."""
    before = files_of(path)[0].content
    old = parse(path, before).text
    text = change(old.removesuffix("\n") + "\n")
    text = text if old.endswith("\n") else text.removesuffix("\n")
    if text == old:
        return
    if "format" not in loads(text):
        text = f"format = {FORMAT_VERSION}\n{text}"
    content = (
        text.replace("\n", "\r\n") if b"\r\n" in before.replace(b"\0", b"") else text
    ).encode()
    try:
        read_back = parse(path, content).text
    except InputError as error:
        raise InputError(translate("Nothing was saved. {error}", error=error)) from None
    if repr(loads(read_back)) != repr(loads(text)):
        raise not_as_meant()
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
