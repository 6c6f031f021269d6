"""What the text of one cell means. Nothing here knows of files, sheets or tables."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from course_lib._base.checks import Array

_DASHES = str.maketrans("−‐‑–—―", "------", "\ufeff\u200b")


def tidy(cell: str) -> str:
    """A cell with full-width signs made plain and its spaces trimmed."""
    return (
        cell.strip()
        if cell.isascii()
        else unicodedata.normalize("NFKC", cell).translate(_DASHES).strip()
    )


def is_comment(cell: str) -> bool:
    """A # begins a comment, unless it is one of Excel's errors, such as #REF!."""
    return re.match(r"#(?!#+$|N/A|[A-Z/0]+[!?])", cell) is not None


def parse_each(cells: Any, parse: Callable[[str], Any]) -> Array:
    """`parse` for every cell. A long record repeats few texts, so each is parsed once."""
    codes, texts = pd.factorize(np.asarray(cells, dtype=object))
    return np.array([parse(tidy(text)) for text in texts], dtype=float)[codes]
