"""Columns of plain text that line up on a console, with Japanese in them."""

import sys
import unicodedata
from collections.abc import Sequence

from course_lib._base.printing import printable


def harmless(text: str) -> str:
    """With escapes for control characters, and for the bytes of a name in another encoding."""
    return "".join(
        ascii(each)[1:-1] if unicodedata.category(each) in ("Cc", "Cs") else each for each in text
    )


def width_of(text: str) -> int:
    """A Japanese character takes two columns, and a combining mark none."""
    spaced = (each for each in text if not unicodedata.combining(each))
    return sum(2 if unicodedata.east_asian_width(each) in "WF" else 1 for each in spaced)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    cells = [[_as_printed(text) for text in row] for row in rows]
    widths = [max(map(width_of, column)) for column in zip(*cells, strict=True)]
    padded = (
        [text + " " * (width - width_of(text)) for text, width in zip(row, widths, strict=True)]
        for row in cells
    )
    return ["  ".join(row).rstrip() for row in padded]


def _as_printed(text: str) -> str:
    """With the stand-ins that the console will get, which are wider than what they stand for."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    errors = getattr(sys.stdout, "errors", None) or "strict"
    return printable(harmless(text)).encode(encoding, errors).decode(encoding)
