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
            return Verdict("wrong", translate("Answer with one number, without its unit."))
        if abs(number - answer) <= self.tolerance:
            return self._right()
        nearest = min(self.slips, key=lambda slip: abs(number - slip))
        # A slip is recognised to the same relative precision as the answer.
        if abs(number - nearest) <= self.tolerance * abs(nearest / answer):
            return self._slip(nearest)
        if number > answer:
            return Verdict("wrong", translate("Not yet: that is too high. Try the hint."))
        return Verdict("wrong", translate("Not yet: that is too low. Try the hint."))

    def _right(self) -> Verdict:
        return Verdict("right", translate("Right. {comment}", comment=self.comment))

    def _slip(self, slip: object) -> Verdict:
        return Verdict("slip", translate("Not yet. {cause}", cause=self.slips[slip]))
