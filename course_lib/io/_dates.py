"""One cell's date or time of day, as people write them."""

import re
from typing import NamedTuple

_ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018}
_ERAS |= {name[0]: year for name, year in _ERAS.items()} | dict(
    zip("MTSHR", _ERAS.values(), strict=True)
)
_ERA = rf"({'|'.join(_ERAS)})\.?\s*(\d\d?|元)"
_MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]
_MONTH = rf"({'|'.join(_MONTHS)})[A-Z]*\.?"
_WEEKDAY = re.compile(r"\((?:[月火水木金土日](?:曜日?)?|[A-Z]{3})\)")
_CLOCK = re.compile(
    r"(?P<before>午前|午後)?\s*(?P<hour>\d\d?)\s*"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?|時(?:\s*(?P<minute_ja>\d\d?)分?)?)"
    r"\s*(?P<after>AM|PM)?\s*(?P<zone>Z|UTC|JST|[+-]\d\d(?::?\d\d)?)?$"
)


class Date(NamedTuple):
    """If `either_order`, the month and the day may be the other way round."""

    year: int | None
    month: int
    day: int
    either_order: bool = False


class Clock(NamedTuple):
    seconds: int
    offset_s: int | None = None  # From UTC, where the text gives it.


def parse_year(text: str) -> int | None:
    text = text.upper().removesuffix("年").strip()
    if era := re.fullmatch(_ERA, text):
        return _ERAS[era[1]] + (1 if era[2] == "元" else int(era[2]))
    return int(text[:4]) if re.fullmatch(r"\d{4}(\.0+)?", text) else None


def parse_date(text: str) -> Date | None:
    text = _WEEKDAY.sub("", text.upper()).strip(" ,")
    found = re.fullmatch(r"(.+?)\s*[-/.年]\s*(\d\d?)\s*[-/.月]\s*(\d\d?)\s*日?", text)
    if found and (year := parse_year(found[1])):
        return Date(year, int(found[2]), int(found[3]))
    if found := re.fullmatch(r"((?:18|19|20)\d\d)([01]\d)([0-3]\d)", text):
        return Date(int(found[1]), int(found[2]), int(found[3]))
    if found := re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})|(\d\d?)/(\d\d?)", text):
        if found[3]:
            return Date(int(found[3]), int(found[1]), int(found[2]), either_order=True)
        return Date(None, int(found[4]), int(found[5]), either_order=True)
    if found := re.fullmatch(r"(\d\d?)\s*月\s*(\d\d?)\s*日", text):
        return Date(None, int(found[1]), int(found[2]))
    if found := re.fullmatch(rf"(\d\d?)[- ]{_MONTH}(?:[-, ]+(\d{{4}}))?", text):
        return Date(int(found[3]) if found[3] else None, _MONTHS.index(found[2]) + 1, int(found[1]))
    if found := re.fullmatch(rf"{_MONTH} (\d\d?),? (\d{{4}})", text):
        return Date(int(found[3]), _MONTHS.index(found[1]) + 1, int(found[2]))
    return None


def parse_clock(text: str) -> Clock | None:
    """A time of day from 0:00 to 24:00."""
    if re.fullmatch(r"1900.0?1.0?1 0?0:00(:00)?", text):  # As Excel may save 24:00.
        return Clock(86400)
    text = re.sub(r"^\d\d?(:\d\d|時)?\s*[~〜]\s*", "", text)  # 1:00~2:00 ends at 2:00.
    found = _CLOCK.match(text.upper())
    if not found:
        return None
    hour, minute = int(found["hour"]), int(found["minute"] or found["minute_ja"] or 0)
    if found["after"]:
        hour = hour % 12 + 12 * (found["after"] == "PM")
    elif found["before"] == "午後" and hour <= 12:
        hour = hour % 12 + 12
    elif found["before"] and hour == 12:
        hour = 0
    seconds = 3600 * hour + 60 * minute + round(float(found["second"] or 0))
    if minute > 59 or seconds > 86400:
        return None
    if not (zone := found["zone"]):
        return Clock(seconds)
    zone = {"Z": "+00", "UTC": "+00", "JST": "+09"}.get(zone, zone).replace(":", "")
    return Clock(seconds, 3600 * int(zone[:3]) + 60 * int(zone[0] + (zone[3:] or "0")))


def parse_stamp(text: str) -> tuple[Date, Clock] | None:
    """A date with or without a time of day."""
    if len(text) > 60:
        return None
    if date := parse_date(text):
        return date, Clock(0)
    if found := re.fullmatch(r"(\d{8})[ T]?(\d\d)(\d\d)?(\d\d)?", text):
        text = f"{found[1]} {found[2]}:{found[3] or '00'}:{found[4] or '00'}"
    elif found := re.fullmatch(r"(.+[/-]\d+) (\d\d?)", text):  # A bare hour.
        text += ":00"
    if not (found := _CLOCK.search(text.upper())):
        return None
    date, clock = parse_date(text[: found.start()].rstrip(" Tt_")), parse_clock(found[0])
    return (date, clock) if date and clock else None
