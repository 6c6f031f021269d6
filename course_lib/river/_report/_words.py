"""The library's names, in the words of a report."""

import re
from dataclasses import asdict
from typing import Any

from course_lib._base.words import column_name, constant_name
from course_lib.io._conventions import QUANTITIES
from course_lib.language import translate

SIGNED, SIGNED_HOURS = "+0.0;-0.0;0.0", "+0.0#;-0.0#;0"
FLOW = "#,##0.0"


def quantity(name: str) -> str:
    """A gauge's name comes back as it is."""
    if name == "rain_mm":
        return translate("Basin rain (mm)")
    return column_name(name) if name in QUANTITIES else name


def in_words(note: str) -> str:
    """A name in quotes is something to type, and one in a file's name is the user's. Both stay."""
    words = {name: column_name(name) for name in QUANTITIES}
    words |= {name: constant_name(name) for name in ("lag_h", "rsa_mm", "f1")}
    names = rf"""(?<![\w"'./-])({"|".join(words)})(?![\w"'=-]|\.\w)"""
    return re.sub(names, lambda found: words[found[1]], note, flags=re.ASCII)


def equation(store: str) -> str:
    if store == "kimura":
        return "s = k q^p,   ds/dt = r(t − T_l) − q"
    storage = {
        "hoshi": "k₁ q^p₁ + k₂ d(q^p₂)/dt",
        "prasad": "k₁ q^p + k₂ dq/dt",
        "linear_loop": "k₁ q + k₂ dq/dt",
        "power_law": "k q^p",
        "linear": "k q",
    }[store]
    return f"s = {storage},   ds/dt = r − q"


def constants(store: Any) -> dict[str, float]:
    """Under their words. Kimura's form is given as its number of stores."""
    return {
        constant_name(name): 1 + int(value) if name == "two_stores" else float(value)
        for name, value in asdict(store).items()
    }


def flow_style(flows_m3s: Any) -> str:
    """Excel's format for computed floods, whose decimals mean nothing unless the river is small."""
    return "#,##0" if max(flows_m3s) >= 50 else FLOW


def style_for(value: float) -> str:
    """Excel's format for about four digits."""
    return "0.0" if abs(value) >= 100 else "0.00" if abs(value) >= 10 else "0.000"
