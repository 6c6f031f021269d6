"""Read a number or a letter as it was typed, on a Japanese keyboard too."""

import math
import re
import unicodedata

_LOOK_ALIKES = str.maketrans("、。−ー", ",.--")
# A comma may only part thousands. 0,5 and 1,25 are not guessed at.
_NUMBER = re.compile(r"[-+]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?(e[-+]?\d+)?", re.IGNORECASE)


def half_width(typed: str) -> str:
    """The text in half-width, without the spaces, quotes or brackets around it."""
    # A raised digit stays as it is, or 10³ would become 103.
    narrow = "".join(
        each if unicodedata.category(each) == "No" else unicodedata.normalize("NFKC", each)
        for each in typed
    )
    return narrow.translate(_LOOK_ALIKES).strip(" \t\n\"'“”‘’「」()")


def typed_number(typed: str) -> float | None:
    """The one finite number that the text is, or None."""
    text = half_width(typed)
    if not (_NUMBER.fullmatch(text) and re.match(r"[-+]?\.?\d", text)):
        return None
    number = float(text.replace(",", ""))
    return number if math.isfinite(number) else None
