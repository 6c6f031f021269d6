"""The numbers of one column, with the marks and flags that qualify them."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from course_lib._checks import Array
from course_lib.io._options import RAIN, STAGE, Options
from course_lib.io._sheets import Sheet, tidy
from course_lib.language import translate

# What is known about a value. The higher code wins, and from TOO_FEW on the value is missing.
NORMAL, NO_RAIN, NEARLY_NORMAL, PROVISIONAL, ESTIMATED = range(5)
TOO_FEW, DOUBTFUL, CLOSED, FLAGGED_MISSING, EMPTY = range(5, 10)

_MISSING_WORDS = {"欠測", "欠", "未観測", "未収集", "未受信", "未登録", "missing", "×", "x", "///"}
_EMPTY_WORDS = {"", "-", "ー", "--", "---", "na", "n/a", "#n/a", "nan", "null", "none", "**", "***"}
_MARKS = {")": NEARLY_NORMAL, "]": TOO_FEW, "#": DOUBTFUL, "*": PROVISIONAL, "$": FLAGGED_MISSING}
_MISSING_CODE = re.compile(r"-99+(\.(9+0*|0+))?$")

_SYMBOLS = {"": NORMAL, "*": PROVISIONAL, "$": FLAGGED_MISSING, "#": CLOSED, "-": FLAGGED_MISSING}
_SYMBOLS |= dict.fromkeys(_MISSING_WORDS, FLAGGED_MISSING) | {"閉局": CLOSED, "正常": NORMAL}
FLAG_SCHEMES = {
    "symbols": _SYMBOLS | {"0": NORMAL, "ok": NORMAL, "暫定": PROVISIONAL},
    "attribute": _SYMBOLS
    | {"0": NORMAL, "1": FLAGGED_MISSING, "2": ESTIMATED, "3": CLOSED, "8": CLOSED},
    "provisional": {"": NORMAL, "0": NORMAL, "1": PROVISIONAL, "*": PROVISIONAL},
    "quality": {"": NORMAL, "8": NORMAL, "5": NEARLY_NORMAL, "4": TOO_FEW, "2": DOUBTFUL}
    | {"1": FLAGGED_MISSING, "0": CLOSED},
}


def is_number(text: str) -> bool:
    return re.fullmatch(r"[+-]?[\d.,]*\d[\d.,]*(e[+-]?\d+)?\s*[)\]#*$]?", text.lower()) is not None


def is_value(text: str) -> bool:
    """A number, or a word that stands for a missing one."""
    return is_number(text) or (text != "" and text.lower() in _MISSING_WORDS | _EMPTY_WORDS)


def decimal_mark(sheet: Sheet, rows: np.ndarray, cells: np.ndarray, options: Options) -> str:
    """Whether the numbers in `cells`, one row for each of `rows`, have decimal points or commas."""
    if options.decimal:
        return options.decimal
    texts = {tidy(text): text for text in pd.unique(cells.ravel())}
    if sheet.separator != ";" and not any("," in text for text in texts):
        return "."
    # A mark is surely decimal unless it could be dividing off thousands.
    sure = {
        mark: [
            text
            for text in texts
            if re.search(
                rf"\d[{mark}](\d\d?|\d{{4,}})(?![\d.,])|^-?(0|\d{{4,}}|.*[{other}]\d+)[{mark}]\d",
                text,
            )
        ]
        for mark, other in (".,", ",.")
    }
    if bool(sure["."]) != bool(sure[","]):
        return "." if sure["."] else ","
    unclear = min(sure.values(), key=len) or [
        text for text in texts if re.search(r"\d[.,]\d", text)
    ]
    if not unclear or (sheet.separator != ";" and not sure["."]):
        return "."
    raise sheet.error(
        rows[np.argmax((cells == texts[unclear[0]]).any(axis=1))],
        translate(
            "in {text!r} it is not clear which sign is the decimal mark. Correct it, or give "
            'decimal="." or decimal=",".',
            text=unclear[0],
        ),
    )


def read_values(
    sheet: Sheet,
    rows: np.ndarray,
    cells: np.ndarray,
    flags: Sequence[tuple[np.ndarray, str]],
    quantity: str,
    decimal: str,
    unit: str,
    notes: list[str],
) -> Array:
    """The numbers in `cells`, NaN where they or their `flags` (cells and scheme) say missing."""
    codes, texts = pd.factorize(cells)
    parsed = np.array([_parse(tidy(text), quantity, decimal, unit) for text in texts])
    values, states = parsed[codes, 0], parsed[codes, 1].astype(int)
    for flag_cells, scheme in flags:
        states = np.maximum(states, _flag_states(sheet, rows, flag_cells, scheme))
    unreadable = np.isnan(values) & (states < TOO_FEW)
    if unreadable.any():
        first = np.argmax(unreadable)
        raise sheet.error(
            rows[first],
            translate(
                "{text!r} is not a number, for {quantity}. Correct it, or leave the cell empty "
                "if the value is missing.",
                text=cells[first][:40],
                quantity=quantity,
            ),
        )
    values[states >= TOO_FEW] = np.nan
    if quantity == RAIN and np.any(values < 0):
        first = np.argmax(values < 0)
        raise sheet.error(
            rows[first],
            translate(
                "the rain is negative, {value:g}. Correct it, or leave the cell empty if the "
                "value is missing.",
                value=values[first],
            ),
        )
    notes.extend(_describe(rows, states, quantity))
    return values


def _parse(text: str, quantity: str, decimal: str, unit: str) -> tuple[float, int]:
    text, state = text.lower(), NORMAL
    if text in _MISSING_WORDS or text == "閉局":
        return np.nan, FLAGGED_MISSING
    if text[-1:] in _MARKS and text not in _EMPTY_WORDS:
        text, state = text[:-1].strip(), _MARKS[text[-1]]
    if text == "--" and quantity == RAIN:
        return 0.0, max(state, NO_RAIN)
    if text in _EMPTY_WORDS:
        return np.nan, state if state >= TOO_FEW else EMPTY
    text = text.removesuffix(unit).strip()
    thousands = ", '" if decimal == "." else ". '"
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{thousands}]\d{{3}})+([{decimal}]\d*)?", text):
        text = re.sub(f"[{thousands}]", "", text)
    if not re.fullmatch(rf"[+-]?(\d+[{decimal}]?\d*|[{decimal}]\d+)(e[+-]?\d\d?)?", text):
        return np.nan, state
    number = float(text.replace(",", "."))
    is_code = _MISSING_CODE.match(str(number)) and (quantity, number) != (STAGE, -99)  # -99 cm.
    return (np.nan, FLAGGED_MISSING) if is_code else (number, state)


def _flag_states(sheet: Sheet, rows: np.ndarray, cells: np.ndarray, scheme: str) -> np.ndarray:
    codes, texts = pd.factorize(cells)
    known = FLAG_SCHEMES[scheme]
    states = np.array([known.get(re.sub(r"\.0+$", "", tidy(text).lower()), -1) for text in texts])[
        codes
    ]
    if np.any(states < 0):
        first = np.argmin(states)
        raise sheet.error(
            rows[first],
            translate(
                "the flag {flag!r} is unknown, so its value cannot be trusted. Correct it, or give "
                'its column as "ignore" in columns=.',
                flag=cells[first][:40],
            ),
        )
    return states


def _describe(rows: np.ndarray, states: np.ndarray, quantity: str) -> list[str]:
    meanings = {
        NO_RAIN: translate('written "--", which is read as no rain'),
        NEARLY_NORMAL: translate("marked nearly normal, and kept"),
        PROVISIONAL: translate("marked provisional, and kept"),
        ESTIMATED: translate("marked estimated, and kept"),
        TOO_FEW: translate("marked as resting on too few data, and read as missing"),
        DOUBTFUL: translate("marked doubtful, and read as missing"),
        CLOSED: translate("marked not observed or closed, and read as missing"),
        FLAGGED_MISSING: translate("marked missing"),
    }
    counts = np.bincount(states, minlength=EMPTY + 1)
    return [
        translate(
            "{quantity}: {count} value(s) {meaning}; the first on line {line}.",
            quantity=quantity,
            count=counts[state],
            meaning=meaning,
            line=rows[np.argmax(states == state)] + 1,
        )
        for state, meaning in meanings.items()
        if counts[state]
    ]
