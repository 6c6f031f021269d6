"""Print to a stream whose encoding lacks some of our characters.

On Japanese Windows a pipe or a file is in cp932, which has no ³ or –. They print as 3 and -.
"""

import codecs
import io
import sys
import unicodedata

_PLAIN = {"≥": ">=", "≤": "<=", "≈": "~", "▸": ">", "×": "x"} | dict.fromkeys("–—‑−⁻", "-")
_HANDLER = "course_lib.nearest"


def printable(text: str) -> str:
    """`text`, with a stand-in for each character that `print` would fail on."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    errors = getattr(sys.stdout, "errors", None) or "strict"

    def fits(part: str) -> bool:
        try:
            part.encode(encoding, errors)
        except UnicodeEncodeError:
            return False
        return True

    if fits(text):
        return text
    return "".join(each if fits(each) else _nearest(text, i) for i, each in enumerate(text))


def print_any_character() -> None:
    """Have both streams use those stand-ins. It is for a program to call, never an import."""

    def replace(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return _nearest(error.object, error.start), error.start + 1

    codecs.register_error(_HANDLER, replace)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _nearest(text: str, index: int) -> str:
    """ASCII for one character of `text`."""
    character, before = text[index], text[index - 1] if index else " "
    plain = _PLAIN.get(character) or unicodedata.normalize("NFKC", character)
    if not plain.isascii():
        return character.encode("ascii", "backslashreplace").decode()
    # m³ may be m3, but 10⁶ must not become 106.
    starts_power = _is_raised(character) and not _is_raised(before)
    return "^" + plain if starts_power and not (before == "m" and plain.isdigit()) else plain


def _is_raised(character: str) -> bool:
    return unicodedata.decomposition(character).startswith("<super>")
