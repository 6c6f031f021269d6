"""A hint under Python's own error, for the slips of typing that stop a cell before `check` runs."""

import re
import sys
import unicodedata
from typing import Any

from course_lib._base.progress import running_shell
from course_lib.language import translate
from course_lib.teaching.exercises import Verdict

# What a Japanese keyboard gives for these keys, and Unicode does not count as their wide form.
_LOOK_ALIKES = str.maketrans("“”‘’「」、。−ー×÷・", "\"\"''[],.--*//")
_KANA = "ぁ-ゖァ-ヺ"
# Any character may stand in a string or a comment, and ー also lengthens a vowel in a name.
_KEPT_OR_WIDE = re.compile(rf"""(".*?"|'.*?'|#.*|[{_KANA}]ー+)|[^\x00-\x7f]""")
_UNIT = r"(?:million\s*)?(?:[ck]?m|mm|ha|h|hours?|min|minutes?|s|L|years?|points|%|分|時間|年)"
_ANSWER_WITH_UNIT = re.compile(
    rf"(answer\s*=.*?[\d)]|check\(.*?,.*?\d)\s*{_UNIT}(?:\^?[23])?(?:[/∕]{_UNIT})*\s*(\)?)\s*(#.*)?"
)
_IMPORTS = {"np": "import numpy as np", "pd": "import pandas as pd", "math": "import math"}
_IN_NUMPY = {"ln": "log"} | {name: name for name in ("log", "log10", "exp", "sqrt", "sin", "pi")}


def watch_for_slips() -> None:
    """In a notebook, follow each cell that fails with its hint. Elsewhere, do nothing."""
    shell = running_shell()
    if shell and _show_hint not in shell.events.callbacks["post_run_cell"]:
        shell.events.register("post_run_cell", _show_hint)


def _show_hint(result: Any) -> None:
    # A cell that was interrupted may have no result.
    error = result and (result.error_before_exec or result.error_in_exec)
    if error and (hint := hint_for(error, result.info.raw_cell)):
        sys.modules["IPython.display"].display(Verdict("slip", hint))


def hint_for(error: BaseException, cell: str) -> str | None:
    """The cure for the error that this cell's text raised, if it is a known slip."""
    if isinstance(error, SyntaxError):
        line = error.text or ""
        return _unit_hint(line) or _full_width_hint(line)
    if isinstance(error, TypeError) and re.search(r"for \^:|bitwise_xor", str(error)):
        return translate("In Python a power is written **, not ^. For example: 2**0.6")
    if not isinstance(error, NameError) or not error.name:
        return None
    name = error.name
    bare_letter = rf"""(^answer\s*=|check\(.*,)\s*\(?{name}\)?\s*(#.*)?$"""
    if re.fullmatch("[a-eA-E]", name) and re.search(bare_letter, _half_width(cell), re.M):
        return translate(
            'A letter needs quotes, or Python takes it for a variable. Write: answer = "{letter}"',
            letter=name.lower(),
        )
    if name in _IMPORTS:
        return translate(
            "{name} is not loaded. Put this line at the top of the cell:\n{line}",
            name=name,
            line=_IMPORTS[name],
        )
    if name in _IN_NUMPY:
        return translate(
            "Write np.{right} for {name}, with this line at the top of the cell:\n{line}",
            right=_IN_NUMPY[name],
            name=name,
            line=_IMPORTS["np"],
        )
    if "ー" in name and (hint := _full_width_hint(name)):
        return hint
    return translate(
        "Python does not know {name}. Check its spelling. If a cell above makes it, choose "
        "Run ▸ Run All Cells.",
        name=name,
    )


def _unit_hint(line: str) -> str | None:
    plain = _half_width(line).replace("³", "3").strip()
    found = _ANSWER_WITH_UNIT.fullmatch(re.sub(r"(?<=m)²", "2", plain).replace("㎥", "m3"))
    if not found:
        return None
    mended = found[1] + found[2]
    try:
        compile(mended, "", "exec")
    except SyntaxError:  # Something else is wrong too.
        return None
    return translate("Python cannot read a unit. Give the number alone:\n{line}", line=mended)


def _half_width(code: str) -> str:
    def narrow(found: re.Match[str]) -> str:
        plain = unicodedata.normalize("NFKC", found[0]).translate(_LOOK_ALIKES)
        # x² is no full-width x2, and to offer that would give a wrong number.
        is_digit_sign = unicodedata.category(found[0][0]) == "No"
        return plain if plain.isascii() and not (found[1] or is_digit_sign) else found[0]

    return _KEPT_OR_WIDE.sub(narrow, code)


def _full_width_hint(line: str) -> str | None:
    mended = _half_width(line)
    if mended == line:
        return None
    return translate(
        "Python cannot read full-width digits, signs or spaces, and a full-width space is "
        "invisible. Turn Japanese input off, and type this in half-width:\n{line}",
        line=mended.strip(),
    )
