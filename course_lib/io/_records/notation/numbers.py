"""One cell's number, the marks and flags that qualify it, and the factor for its unit."""

import re

import numpy as np

from course_lib.io._conventions import DISCHARGE, RAIN, STAGE

# What is known about a value. The higher code wins, and from TOO_FEW on the value is missing.
NORMAL, NO_RAIN, NEARLY_NORMAL, PROVISIONAL, ESTIMATED = range(5)
TOO_FEW, DASHES_MISSING, DOUBTFUL, CLOSED, FLAGGED_MISSING, EMPTY = range(5, 11)

_MISSING_WORDS = {"欠測", "欠", "未観測", "未収集", "未受信", "未登録", "missing", "×", "x", "///"}
_MISSING_WORDS |= {"欠損", "未入力", "無効", "保守", "点検", "休止", "異常", "故障", "凍結", "結氷"}
_EMPTY_WORDS = {"", "-", "ー", "--", "---", "na", "n/a", "#n/a", "nan", "null", "none", "**", "***"}
_FILLER = re.compile(r"[-ー─]{3,}|\*{2,}(\.\*+)?|-+\.-+|/+|\.{3}|・+")  # In place of a number.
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
    return (
        is_number(text)
        or (text != "" and _is_blank(text.lower()))
        or text.lower() in ("閉局", *_MISSING_WORDS)
    )


def _is_blank(text: str) -> bool:
    return text in _EMPTY_WORDS or _FILLER.fullmatch(text) is not None


def parse_value(text: str, quantity: str, decimal: str, unit: str) -> tuple[float, int]:
    """The number and what is known about it. NaN with a code under TOO_FEW is unreadable."""
    text, state = text.lower().strip("↑↓→↗↘ "), NORMAL  # An arrow shows the trend.
    if text in _MISSING_WORDS or text == "閉局":
        return np.nan, FLAGGED_MISSING
    if text[-1:] in _MARKS and not _is_blank(text):
        text, state = text[:-1].strip(), _MARKS[text[-1]]
    if text == "--" and quantity == RAIN:
        return 0.0, max(state, NO_RAIN)
    if _is_blank(text):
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


OWN_UNITS = {RAIN: "mm", DISCHARGE: "m3/s", STAGE: "m"}
_DEPTH_MM = {"mm": 1, "ミリ": 1, "cm": 10, "in": 25.4, "inch": 25.4, "inches": 25.4}
_VOLUME_M3 = {"m3": 1, "千m3": 1e3, "万m3": 1e4, "l": 1e-3, "リットル": 1e-3, "ft3": 0.3048**3}
_VOLUME_M3 |= {"t": 1, "トン": 1}  # Dam operators count water in tonnes.
_HEIGHT_M = {"m": 1, "cm": 0.01, "センチ": 0.01, "mm": 0.001, "ft": 0.3048}
_PERIOD_S = {
    **dict.fromkeys(["s", "sec", "秒"], 1),
    **dict.fromkeys(["min", "分"], 60),
    **dict.fromkeys(["h", "hr", "hour", "時", "時間"], 3600),
    **dict.fromkeys(["d", "day", "日"], 86400),
}
_ALIASES = {"m3s": "m3/s", "cms": "m3/s", "cumec": "m3/s", "cumecs": "m3/s", "cfs": "ft3/s"}
_ALIASES |= {"lps": "l/s"}


def _split(unit: str) -> tuple[str, int | None]:
    """The amount's unit, and the period in seconds that it is per: 0 if none, None if unknown."""
    unit = re.sub(r"(min|[shd])-1$", r"/\1", _ALIASES.get(unit, unit).replace("^", "")).replace(
        "毎", "/"
    )
    amount, _, period = unit.partition("/")
    if not period:
        return amount, 0
    found = re.fullmatch(r"(\d*)(\D+)", period)
    if found and found[2] in _PERIOD_S:
        return amount, int(found[1] or 1) * _PERIOD_S[found[2]]
    return amount, None


def needs_area(quantity: str, unit: str) -> bool:
    return quantity == DISCHARGE and _split(unit)[0].lstrip("0123456789.") in _DEPTH_MM


def unit_factor(quantity: str, unit: str, step_s: int, area_km2: float | None) -> float | None:
    """What to multiply by, or None if the unit is not one of this quantity."""
    if scaled := re.fullmatch(r"(\d+\.?\d*|10\^\d)([^\d.^].*)", unit):  # 0.1mm, or 10^3m3/s.
        base, _, power = scaled[1].partition("^")
        factor = unit_factor(quantity, scaled[2], step_s, area_km2)
        # In plain text 10³ becomes 103, which is no scale.
        is_scale = re.fullmatch(r"0\.0*[15]|10*", base)
        return factor * float(base) ** int(power or 1) if factor and is_scale else None
    amount, period_s = _split(unit)
    if period_s is None:
        return None
    if quantity == RAIN and amount in _DEPTH_MM:
        return _DEPTH_MM[amount] * step_s / (period_s or step_s)
    if needs_area(quantity, unit) and area_km2:
        # 1 mm on 1 km² is 1000 m³.
        return _DEPTH_MM[amount] * area_km2 * 1000 / (period_s or step_s)
    if quantity == DISCHARGE:
        return _VOLUME_M3[amount] / period_s if amount in _VOLUME_M3 and period_s else None
    if quantity == RAIN or period_s:
        return None
    return _HEIGHT_M.get(re.sub(r"^(t\.?p\.?|el\.?)", "", amount))
