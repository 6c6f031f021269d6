"""How an answer is judged."""

import math
import unicodedata
from base64 import b64encode
from dataclasses import dataclass, field
from html import escape
from typing import Any, Literal

import numpy as np

from course_lib._base.display import as_html_text
from course_lib._base.printing import printable
from course_lib.language import translate

_COLORS = {"right": "#009E73", "slip": "#E69F00", "wrong": "#D55E00", "waiting": "#BBBBBB"}


@dataclass(frozen=True, repr=False)
class Verdict:
    """What the checker says. A "slip" is a wrong answer whose likely cause is known."""

    status: Literal["right", "slip", "wrong", "waiting"]
    message: str
    _png: bytes = field(default=b"", kw_only=True)
    _exercise: str = field(default="", kw_only=True, compare=False)

    def __repr__(self) -> str:
        return printable(self.message)

    def _repr_html_(self) -> str:
        look = f"border-left:4px solid {_COLORS[self.status]};padding:4px 10px"
        first, _, details = self.message.partition("\n")
        parts = [as_html_text(first)]
        if details:
            parts.append(f'<pre style="white-space:pre-wrap">{escape(details)}</pre>')
        if self._png:
            parts.append(
                f'<img alt="" src="data:image/png;base64,{b64encode(self._png).decode()}">'
            )
        # A saved notebook keeps these, and the learner's progress is read from them.
        marks = f'data-exercise="{self._exercise}" data-status="{self.status}"'
        return f'<div style="{look}" {marks}>{"".join(parts)}</div>'


@dataclass(frozen=True)
class Exercise:
    """A number within `tolerance`, or a letter, with the slips that people make.

    For a letter, `slips` holds every other choice. `comment` follows a right answer.
    """

    answer: float | str
    comment: str
    slips: dict[Any, str]
    tolerance: float = 0.0

    def judge(self, given: object) -> Verdict:
        if isinstance(given, str):  # A Japanese keyboard may type full-width letters and digits.
            given = unicodedata.normalize("NFKC", given).strip(" ()").lower()
        if isinstance(self.answer, str):
            return self._judge_letter(given)
        return self._judge_number(given, self.answer)

    def _judge_letter(self, given: object) -> Verdict:
        if isinstance(given, str) and given == self.answer:
            return self._right()
        if isinstance(given, str) and given in self.slips:
            return self._slip(given)
        letters = ", ".join(f'"{letter}"' for letter in sorted([self.answer, *self.slips]))
        return Verdict(
            "wrong", translate("Answer with one of {letters}, with the quotes.", letters=letters)
        )

    def _judge_number(self, given: object, answer: float) -> Verdict:
        try:
            number = np.asarray(given, dtype=float).item()
        except (TypeError, ValueError):
            number = math.nan
        if not math.isfinite(number):
            return Verdict("wrong", _why_no_number(given))
        miss = abs(number - answer)
        if miss <= self.tolerance * (1 + 1e-9):  # The stated limit itself is within.
            return self._right()
        nearest = min(self.slips, key=lambda slip: abs(number - slip))
        # A slip is recognised to the same relative precision as the answer.
        if abs(number - nearest) <= self.tolerance * abs(nearest / answer):
            verdict = self._slip(nearest)
        elif number > answer:
            verdict = Verdict("wrong", translate("Not yet: that is too high. Try the hint."))
        else:
            verdict = Verdict("wrong", translate("Not yet: that is too low. Try the hint."))
        if not self.tolerance or miss > max(3 * self.tolerance, 0.05 * abs(answer)):
            return verdict
        precision = translate(
            "It is close, but must be within ±{tolerance:g}. If you rounded, keep more digits.",
            tolerance=self.tolerance,
        )
        return Verdict(verdict.status, "\n".join([verdict.message, precision]))

    def _right(self) -> Verdict:
        return Verdict("right", translate("Right. {comment}", comment=self.comment))

    def _slip(self, slip: object) -> Verdict:
        return Verdict("slip", translate("Not yet. {cause}", cause=self.slips[slip]))


def _why_no_number(given: Any) -> str:
    if callable(given):
        return translate("That is a function, not its result. Call it with brackets, as in .sum().")
    if (isinstance(given, tuple) and all(isinstance(each, int | float) for each in given)) or (
        isinstance(given, str) and "," in given
    ):
        return translate("Write one number with no comma in it, as in 1500 or 0.25.")
    if (count := len(given) if isinstance(given, list) else getattr(given, "size", 1)) > 1:
        return translate(
            "That is {count} values, and the answer is one. Is it their .sum(), their .max(), or "
            "just one of them?",
            count=count,
        )
    if isinstance(given, float):
        return translate(
            "Your calculation gave {value}. Look for a division by 0, a missing value, or the "
            "root or logarithm of a negative number.",
            value=given,
        )
    return translate("Answer with one number, without its unit.")
