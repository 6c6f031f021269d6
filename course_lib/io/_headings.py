"""What a column's heading says: its role, its quantity, its unit and its duration."""

import re

from course_lib.io._options import DISCHARGE, RAIN, STAGE

_TIME_NAMES = {
    "year": "年|西暦|和暦|year|yr|yyyy",
    "month": "月|month|mon|mo",
    "day": "日|day|dd",
    "minute": "分|minute|min",
    "hour": "時|時間|hour|hr|hh",
    "date": r"(観測|集計)?(年月日.*|月日.*|日時|日付.*|日)|date.*|time ?stamp.*",
    "time": r"(観測|終了|開始)?時刻|時分|((end|start) )?time.*",  # A date or a time of day.
}
_QUANTITY_NAMES = {
    RAIN: r"雨量|降水|降雨|^雨$|\brain|\bprecip|\bprcp|^[rp]$",
    DISCHARGE: r"流量|流入量|流出[量高]|discharge|"
    r"\b(in|stream)?flow|\brunoff|^(実績|観測)?q$|^q ?obs",
    STAGE: r"水位|\bstage|\b(water ?)?level|^(実績|観測)?h$",
}
_OTHER_THAN_RECORD = re.compile(
    "最大|最高|最低|最小|平年|日数|起時|予測|予報|計算|有効|損失|基底|直接|放流|"
    "比流量|貯水位|観測所名|確率|計画|"
    "(危険|注意|判断|待機|警戒)水位|水位差|指数|実効|継続時間|"
    r"pressure|battery|[(\[](hpa|%|°c)[)\]]|"
    r"\b(max|min\b|minimum|normal|forecast|effective|base|direct|out ?flow|"
    r"sim|model|speed|velocity)"
)
_RUNNING_TOTAL = re.compile(
    r"累加|累計|累積|\(累\)|積算|連続|総雨量|降り?始|\b(cum|accum|running|moving|rolling)"
)
_FLAG_NAMES = {
    "暫定": "provisional",
    "品質": "quality",
    "属性": "attribute",
    r"フラグ|\bflag|\bquality|\bqc\b": "symbols",
}
_DURATION_S = {"分": 60, "min": 60, "時間": 3600, "h": 3600, "日": 86400, "d": 86400}
_BRACKETS = re.compile(r"[(\[【〔<]\s*(.*?)\s*[)\]】〕>]")
_UNIT = re.compile(
    r"(t\.?p\.?|el\.?)?\s*([\d.]+ ?|[千万百]|10\^?\d ?)?"
    r"(mm|cm|m|in|inch|inches|ft|l|ml|cfs|cms|cumecs?|m3s|lps|ミリ|センチ)"
    r"(\^?3)?( ?(/.{1,8}|[shd]\^?-1|毎.))?"
)


def words_of(heading: str) -> str:
    """The heading in lower case, without brackets, with one space between Latin words."""
    text = _BRACKETS.sub(" ", heading.lower().lstrip("#")).replace("_", " ")
    return re.sub(r"(?<![a-z0-9])\s+|\s+(?![a-z0-9])", "", text).strip()


def time_role(heading: str) -> str | None:
    words = words_of(heading)
    if quantity_of(heading):
        return None
    return next((role for role, names in _TIME_NAMES.items() if re.fullmatch(names, words)), None)


def quantity_of(heading: str) -> str | None:
    words = words_of(heading)
    bare = words.removesuffix(unit_of(heading) or "").strip()
    for quantity, names in _QUANTITY_NAMES.items():
        if re.search(names, words) or re.search(names, bare):
            return quantity
    return None


def flag_scheme(heading: str) -> str | None:
    text = heading.lower().replace("_", " ")
    # "雨量(暫定値)" is a column of rain, not of flags.
    text = _BRACKETS.sub("", text) if quantity_of(heading) else text
    return next((scheme for name, scheme in _FLAG_NAMES.items() if re.search(name, text)), None)


def is_not_the_record(heading: str) -> bool:
    """A maximum, a normal, a forecast, a dam's release and the like."""
    text = re.sub(r"\d+ ?min", "", heading.lower().replace("_", " "))
    return _OTHER_THAN_RECORD.search(text) is not None


def is_running_total(heading: str) -> bool:
    return _RUNNING_TOTAL.search(heading.lower().replace("_", " ")) is not None


def duration_s(heading: str) -> int | None:
    """The period that a rain heading names, as in 60分雨量, 日降水量 or rain_24h."""
    text = re.sub(r"mm ?/ ?\w+", "", heading.lower()).replace("_", " ")
    if found := re.search(r"(\d+) ?(分|時間|日|min|h(?=\b|r|our)|d(?=\b|ay))", text):
        return int(found[1]) * _DURATION_S[found[2]]
    if re.search(r"時間? ?(雨|降)|(雨量|降水量) ?\(?時間|hourly", text):
        return 3600
    return 86400 if re.search(r"日(雨|降)|daily", text) else None


def unit_of(heading: str) -> str | None:
    """The unit in brackets, or at the end, in lower case and without spaces."""
    text = heading.lower()
    ending = re.sub(r"(mm|m3|l)_(h|hr|s|d|day)$", r"\1/\2", text)
    candidates = [
        *_BRACKETS.findall(text),
        *re.findall(r"(?:^|(?<=[^a-z0-9/^.]))([a-z][a-z0-9/^]*(?: [sh]-1)?)$", ending),
        *re.findall(r"(?:[千万]?m3|mm|l)/\d*(?:秒|分|時間?|日)$", text),
    ]
    for candidate in candidates:
        candidate = re.sub(r"^(単位|unit) ?:? ?|^[×x] ?|単位$", "", candidate)
        # Anything with a slash is meant as a unit, even one that we do not know.
        if _UNIT.fullmatch(candidate) or "/" in candidate:
            return candidate.replace(" ", "")
    return None


def is_intensity(heading: str) -> bool:
    return re.search("強度|intensity", heading.lower()) is not None


def unit_above(lines: list[list[str]], quantity: str) -> str | None:
    """The unit that a title or a remark over the table gives: 水位(cm), or 単位:cm."""
    for cells in reversed(lines):
        line = " ".join(filter(None, cells)).lower()
        if stated := re.search(r"(?:単位|\bunits?)\s*[: ]\s*([^\s(),、]+)", line):
            return unit_of(f"({stated[1]})")
        # A line with more cells is a fact about the station, such as the height of its zero.
        is_title = sum(map(bool, cells)) == 1 and not is_not_the_record(line)
        if is_title and quantity_of(line) == quantity and _UNIT.fullmatch(unit_of(line) or ""):
            return unit_of(line)
    return None
