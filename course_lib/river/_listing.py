"""A list of names or times, short enough to stand in a sentence."""

from collections.abc import Sequence


def listed(items: Sequence[object], most: int = 6) -> str:
    return ", ".join([*map(str, items[:most]), *["…"] * (len(items) > most)])
