"""`predict`: the reader commits to a guess before moving an explorer."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Literal

from course_lib._base.checks import check_number
from course_lib._base.display import as_html_text
from course_lib._base.errors import InputError
from course_lib._base.printing import printable
from course_lib._base.progress import running_shell
from course_lib.language import translate
from course_lib.teaching._typed import half_width, typed_number

_GUESS_LINE = re.compile(r"guess\s*[=＝]([^#＃]*)(?:[#＃].*)?\s*")
# A letter, nothing, or a number and perhaps its unit. A sum is left to Python.
_BARE = re.compile(r"[a-eA-E]?|[-+]?[\d.,]+\s*([^\s\d.,*/+-].*)?")


@dataclass(frozen=True, repr=False)
class Reply:
    """What `predict` says. It is no `Verdict`, because a prediction is no exercise."""

    status: Literal["waiting", "near", "far", "open"]
    message: str

    def __repr__(self) -> str:
        return printable(self.message)

    def _repr_html_(self) -> str:
        color = {"waiting": "#BBBBBB", "near": "#009E73"}.get(self.status, "#56B4E9")
        look = f"border-left:4px solid {color};padding:4px 10px"
        return f'<div style="{look}">{as_html_text(self.message)}</div>'


def predict(
    guess: object, truth: float | Mapping[str, object], unit: str = "", within: float | None = None
) -> Reply:
    """Say how near a guess is, without giving the answer, and send the reader to the explorer.

    Parameters
    ----------
    guess
        A number or a letter. `...` and `None` mean not answered yet.
    truth
        The number, computed from the lesson's input. For a choice, each letter with the condition
        under which it is right, so that the code does not show which one is.
    unit
        The number's unit.
    within
        How far off still counts as near, in that unit. By default, a tenth of the truth.

    Examples
    --------
    >>> predict(50, 72.3, "m³/s")
    Your guess, 50 m³/s, is too low by about 20 m³/s. Move the explorer below to see why.
    >>> ratio = 2**0.6
    >>> predict("b", {"a": ratio < 2, "b": ratio == 2, "c": ratio > 2}).status
    'far'
    """
    if not isinstance(truth, Real | Mapping):
        raise InputError(
            translate(
                "predict takes a computed number as the truth, or each letter with its condition, "
                "as in {example}.",
                example='{"a": peak < 100, "b": peak >= 100}',
            )
        )
    if within is not None:
        check_number("within", within, 0)
    typed = "" if guess is None or guess is ... else half_width(str(guess))
    if not typed.strip("."):
        words = translate("Type your prediction in place of the three dots, and run this cell.")
        return Reply("waiting", words)
    if isinstance(truth, Mapping):
        return _reply_to_letter(typed.lower(), truth)
    return _reply_to_number(typed, float(truth), unit, within)


def _reply_to_letter(letter: str, conditions: Mapping[str, object]) -> Reply:
    if letter not in conditions:
        letters = ", ".join(conditions)
        return Reply("waiting", translate("Predict with one of {letters}.", letters=letters))
    if not any(conditions.values()):
        return _cannot_tell()
    if conditions[letter]:
        words = translate("Yes, it is {letter}. Now see it in the explorer below.", letter=letter)
        return Reply("near", words)
    words = translate(
        "You predicted {letter}, but something else happens. Move the explorer below to see what.",
        letter=letter,
    )
    return Reply("far", words)


def _reply_to_number(typed: str, truth: float, unit: str, within: float | None) -> Reply:
    for spelling in (half_width(unit), unicodedata.normalize("NFKC", unit)):  # m³/s or m3/s.
        typed = typed.removesuffix(spelling)
    number = typed_number(typed)
    if number is None:
        return Reply("waiting", translate("Predict with one number, without its unit."))
    if not math.isfinite(truth):
        return _cannot_tell()
    guess, miss = f"{number:,.10g} {unit}".rstrip(), abs(number - truth)
    if miss <= (abs(truth) / 10 if within is None else within):
        words = translate(
            "Your guess, {guess}, is close. Now see it in the explorer below.", guess=guess
        )
        return Reply("near", words)
    about = f"{float(f'{miss:.1g}'):,.10g} {unit}".rstrip()  # One digit leaves something to find.
    if number > truth:
        words = translate(
            "Your guess, {guess}, is too high by about {miss}. Move the explorer below to see why.",
            guess=guess,
            miss=about,
        )
    else:
        words = translate(
            "Your guess, {guess}, is too low by about {miss}. Move the explorer below to see why.",
            guess=guess,
            miss=about,
        )
    return Reply("far", words)


def _cannot_tell() -> Reply:
    words = translate(
        "With this input the question has no clear answer. See what happens in the explorer below."
    )
    return Reply("open", words)


def accept_bare_guesses() -> None:
    """In a notebook, `guess = b` and `guess = １００` then work. Elsewhere, do nothing."""
    shell = running_shell()
    if shell and _with_guess_mended not in shell.input_transformers_cleanup:
        shell.input_transformers_cleanup.append(_with_guess_mended)


def _with_guess_mended(lines: list[str]) -> list[str]:
    def mended(line: str) -> str:
        found = _GUESS_LINE.fullmatch(line)
        if not found or found[1].strip() == "..." or not _BARE.fullmatch(half_width(found[1])):
            return line
        number = typed_number(found[1])
        return f"guess = {half_width(found[1]) if number is None else number!r}\n"

    is_prediction = re.search(r"\bpredict\(\s*guess\b", "".join(lines))
    return [*map(mended, lines)] if is_prediction else lines
