"""The library's names, in the words of a report."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from course_lib._base.notes import as_note, sentences
from course_lib._base.words import column_name, constant_name
from course_lib.io._conventions import QUANTITIES
from course_lib.language import translate

SIGNED, SIGNED_HOURS = "+0.0;-0.0;0.0", "+0.0#;-0.0#;0"
FLOW = "[>=100]#,##0;[>=10]0.0;0.00"


def quantity(name: str) -> str:
    """A gauge's name comes back as it is."""
    if name == "rain_mm":
        return translate("Basin rain (mm)")
    return column_name(name) if name in QUANTITIES else name


def for_a_reader(text: str) -> str:
    """A note's finding, and its remedy in an engineer's words."""
    return sentences(as_note(text).finding, as_note(text).remedy)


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


def two_digits(values: Iterable[float]) -> list[float]:
    """A design flood deserves no more."""
    return [float(f"{value:.2g}") for value in values]


def style_for(value: float) -> str:
    """Excel's format for about four digits."""
    return "0.0" if abs(value) >= 100 else "0.00" if abs(value) >= 10 else "0.000"
