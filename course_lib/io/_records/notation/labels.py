"""What a column's heading says: its role, its quantity, its unit and its duration."""

import re

from course_lib.io._conventions import DISCHARGE, RAIN, STAGE

_TIME_NAMES = {
    "year": "(観測|生起|発生|対象)?(年|年度|年次)|(西暦|和暦)年?|(water )?year|yr|yyyy",
    "year_month": "年月|year.?month",
    "month": "月|month|mon|mo",
    "day": "日|day|dd",
    "minute": "分|minute|min",
    "hour": "時|時間|hour|hr|hh",
    "date": r"(観測|集計|測定|計測)?(年月日.*|月/?日.*|日時|日付.*|日)|date.*|time ?stamp.*",
    # A date or a time of day.
    "time": r"(観測|測定|計測|終了|開始)?時刻|時分|((end|start) )?time.*",
}
_QUANTITY_NAMES = {
    RAIN: r"雨量|降水|降雨|^雨$|\brain|\bprecip|\bprcp|^[rp]$",
    DISCHARGE: r"流量|流入量|流出[量高]|^(全|総)?(流入|放流)$|discharge|"
    r"\b(in|out|stream)?flow|\brunoff|^(実績|観測)?q$|^q ?obs",
    STAGE: r"水位|\bstage|\b(water ?)?level|^(実績|観測)?h$",
}
_OTHER_THAN_RECORD = re.compile(
    "最大|最高|最低|最小|平年|日数|起時|予測|予報|計算|有効|損失|基底|直接|放流|"
    "比流量|貯水位|観測所名|確率|計画|"
    "(調整|調節|貯留|取水|越流|発電|維持|利水|ゲート|制限|目標|正常)流量|前日|前時|前回|差分|変化|変動|"
    "(危険|注意|判断|待機|警戒)水位|水位差|流量差|指数|実効|継続時間|"
    r"pressure|battery|[(\[](hpa|%|°c)[)\]]|"
    r"max(imum)?(?![a-z])|(hour|day)min\b|"
    r"\b(max|min\b|minimum|normal|forecast|effective|base ?(flow|\b)|direct|out ?flow|"
    r"sim(\b|ul)|model|speed|velocity)"
)
_RUNNING_TOTAL = re.compile(
    r"累加|累計|累積|\(累\)|積算|連続|総雨量|降り?始|\b(cum|accum|running|moving|rolling)"
)
_OTHER_MEASUREMENT = re.compile(
    "気温|水温|気圧|湿度|風速|風向|日照|日射|積雪|降雪|蒸発|蒸気|雲量|視程|天気|貯水[量率]|容量|電圧|"
    "開度|差分|緯度|経度|標高|日数|"
    r"\b(temp|wind|humid|snow|evap|pet\b|storage|battery|pressure|lat\b|lon\b|latitude|longitude)"
)
_SERIAL = re.compile(
    r".*(番号|コード|記号)|順位|連番|項番|"
    r"no\.?|index|rank|(.* )?id|(.* )?code( .*)?|unnamed.*|.* type"
)
_STATION = re.compile(
    r"(雨量|水位|流量)?(観測所|観測地点|観測点|観測局|地点|局|ダム(?=名))(名称?|記号|番号|コード)?|"
    r"(station|site|gauge|point)( (name|id|no|code|number))?"
)
_SUMMARY = re.compile(
    r"(日|月|年|期間|[上中下]?旬)?(合計|小計|総計|計|平均|最大|最高|最小|最低)値?:?|"
    r"(grand |sub)?total:?|sum|mean|average|max|min|[σ∑]"
)
_FLAG_NAMES = {
    "暫定": "provisional",
    "品質": "quality",
    "属性": "attribute",
    r"フラグ|\bflag|\bquality(?! code)|\bqc\b": "symbols",
}
_DURATION_S = {"分": 60, "min": 60, "時間": 3600, "h": 3600, "日": 86400, "d": 86400}
_BRACKETS = re.compile(r"[(\[【〔<]\s*(.*?)\s*[)\]】〕>]")
_UNIT = re.compile(
    r"(t\.?p\.?|el\.?)?\s*([\d.]+ ?|[千万百]|10\^?\d ?)?"
    r"(mm|cm|m|in|inch|inches|ft|l|ml|cfs|cms|cumecs?|m3s|lps|ミリ|センチ)"
    r"(\^?3)?( ?(/.{1,8}|(?:[shd]|min)\^?-1|毎.))?"
)


def words_of(heading: str) -> str:
    """The heading in lower case, without brackets, with one space between Latin words."""
    text = _BRACKETS.sub(" ", heading.lower().lstrip("#")).replace("_", " ")
    return re.sub(r"(?<![a-z0-9])\s+|\s+(?![a-z0-9])", "", text).strip()


def _plain(heading: str) -> str:
    """In lower case, with a word that is spaced out, as 累 加 雨 量, closed up."""
    text = " ".join(heading.lower().replace("_", " ").split())
    spaced_out = r"(?<![^ (\d])(?:[^\0-~] )+[^\0-~](?![^ (])"
    return re.sub(spaced_out, lambda found: found[0].replace(" ", ""), text)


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
    text = re.sub(r"(\d-?|/|\b(per|mm|m3|l) ) ?min(ute)?s?\b", "", _plain(heading))
    return _OTHER_THAN_RECORD.search(text) is not None


def is_maximum(heading: str) -> bool:
    return re.search(r"最大|最高|ピーク|\b(max|peak)|max(?![a-z])", words_of(heading)) is not None


def is_total(heading: str) -> bool:
    """The rain of a whole month or year, or a mean."""
    words = r"合計|総|[年月]間?(降水|雨)量|平均|total|mean|annual rain|^\d\d?月$"
    return re.search(words, _plain(heading)) is not None and not is_maximum(heading)


def is_other_measurement(heading: str) -> bool:
    """Temperature, wind, a reservoir's volume and the like."""
    return not quantity_of(heading) and _OTHER_MEASUREMENT.search(words_of(heading)) is not None


def is_serial(heading: str) -> bool:
    """A row's number, a rank or a code."""
    return _SERIAL.fullmatch(words_of(heading)) is not None


def is_plain_value(heading: str) -> bool:
    return re.fullmatch("(観測|測定)?(値|データ)|value|data", words_of(heading)) is not None


def is_station(heading: str) -> bool:
    """The label of a station's name or code, and not a name itself."""
    return _STATION.fullmatch(words_of(heading)) is not None


def is_element(heading: str) -> bool:
    """The label of a cell that says what is measured."""
    names = r"(観測|データ)?(項目|要素|種別|種類)名?|取出情報|elem(ent)?|item|variable|parameter.*"
    return re.fullmatch(names, words_of(heading)) is not None


def is_summary(label: str) -> bool:
    return _SUMMARY.fullmatch(words_of(label)) is not None


def resembles(heading: str) -> str | None:
    """The quantity that a unit or a symbol suggests, in a heading that names none."""
    unit, words = unit_of(heading) or "", words_of(heading)
    if is_other_measurement(heading):
        return None
    if re.match(r"(m\^?3|l|t)/|m3s|cfs|cms|cumec", unit) or re.match(r"q(\d|in|out| )", words):
        return DISCHARGE
    if unit.startswith("mm") or re.match(r"[rp] ?\d|.*雨$", words):
        return RAIN
    return (
        STAGE if re.fullmatch(r"(t\.?p\.?|el\.?)?c?m", unit) or re.match(r"wl|h\d", words) else None
    )


def gauge_in(heading: str) -> str:
    """What is left of a heading without its quantity and unit: 甲 of 雨量(甲)."""
    unit = unit_of(heading)
    text = _BRACKETS.sub(lambda found: " " if unit_of(found[0]) else f" {found[1]} ", heading)
    if unit and text == heading:
        text = re.sub(rf"(?i)[ _]{re.escape(unit).replace('/', '[/_]')}$", "", text)
    words = (
        r"(\d+ ?(分間?|時間)|時間|正時|(?<!\w)[時日])?(雨量|降水量)(の合計)?|流入?量|水位|"
        r"(?<![a-z])(rain(fall)?|precip(itation)?|discharge|flow|stage)(?![a-z])"
    )
    return " ".join(re.sub(f"(?i){words}", " ", text).split()).strip(" _-:")


def is_running_total(heading: str) -> bool:
    return _RUNNING_TOTAL.search(_plain(heading)) is not None


def duration_s(heading: str) -> int | None:
    """The period that a rain heading names, as in 60分雨量, 日降水量 or rain_24h."""
    text = re.sub(r"mm ?/ ?\w+", "", _plain(heading))
    if found := re.search(r"(\d+(?:\.\d+)?)[ -]?(分|時間|日|min|h(?=\b|r|our)|d(?=\b|ay))", text):
        return round(float(found[1]) * _DURATION_S[found[2]]) or None
    if re.search(r"時間? ?(雨|降)|(雨量|降水量) ?\(?(時間|正時)|hour(ly| ?max)", text):
        return 3600
    return (
        86400
        if re.search(
            r"日(最大)?(雨|降)|(最大 ?日|日最大値?) ?(\(|$)|最大 ?日 |daily|day ?max", text
        )
        else None
    )


def unit_of(heading: str) -> str | None:
    """The unit in brackets, or at the end, in lower case and without spaces."""
    text = re.sub(r"(?<![a-z])(mm|m3|l)[ _]per[ _]", r"\1/", heading.lower())
    text = re.sub(r"(?<![a-z])(mm|m3|l)_(\d*(?:h|hr|s|min|d|day))$", r"\1/\2", text)
    if part := re.search(r"(ten|hundred)ths?[ _](?:of[ _](?:an?[ _])?)?(mm|in)", text):
        return ("0.1" if part[1] == "ten" else "0.01") + part[2]
    candidates = [
        *_BRACKETS.findall(text),
        *re.findall(r"(?:^|(?<=[^a-z0-9/^.]))([a-z][a-z0-9/^]*(?: (?:[sh]|min)-1)?)$", text),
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
        if stated := re.search(r"(?:単 *位|\bunits?)\s*[: (]+([^\s(),、\]】]+)", line):
            return unit_of(f"({stated[1]})")
        alone = [unit_of(cell) for cell in cells if _BRACKETS.fullmatch(cell)]
        if any(_UNIT.fullmatch(unit or "") for unit in alone) and sum(map(bool, cells)) == 1:
            return alone[0]
        # A line with more cells is a fact about the station, such as the height of its zero.
        is_title = sum(map(bool, cells)) == 1 and not is_not_the_record(line)
        if is_title and quantity_of(line) == quantity and _UNIT.fullmatch(unit_of(line) or ""):
            return unit_of(line)
    return None
