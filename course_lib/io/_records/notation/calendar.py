"""One cell's date or time of day, as people write them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from course_lib._base.checks import Array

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
    """1975, 昭和50年, S50, 1975年度 or S50(1975)."""
    text = re.sub(r"\s*年度?|\s*\([^()]*\d[^()]*\)", "", text.upper()).strip()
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
    text = re.sub(r"^\d\d?(:\d\d|時)?\s*[~〜]\s*|^\d\d?-(?=\d\d?時)", "", text)  # 1~2時 is 2:00.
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


def parse_year_month(text: str) -> tuple[int, int] | None:
    """2021/6, 2021年6月, R3.6, 202106 or Jun 2021."""
    text = text.upper()
    if found := re.fullmatch(rf"{_MONTH}[- ](\d{{4}})", text):
        return int(found[2]), _MONTHS.index(found[1]) + 1
    found = (
        re.fullmatch(r"(.+?)\s*[-/年_]\s*(\d\d?)\s*月?", text)
        or re.fullmatch(r"(\D+\d\d?)\.(\d\d?)", text)
        or re.fullmatch(r"((?:18|19|20)\d\d)(\d\d)", text)
    )
    if found and (year := parse_year(found[1])) and 1 <= int(found[2]) <= 12:
        return year, int(found[2])
    return None


def parse_month(text: str) -> int | None:
    """6, 6月 or Jun."""
    if found := re.fullmatch(_MONTH, text.upper()):
        return _MONTHS.index(found[1]) + 1
    found = re.fullmatch(r"(1[0-2]|0?[1-9])(\.0+)?\s*月?", text)
    return int(found[1]) if found else None


def parse_day(text: str) -> int | None:
    """A day of the month: 5, 5日 or 5(月)."""
    found = re.fullmatch(r"(3[01]|[12]\d|0?[1-9])(\.0+)?\s*日?", _WEEKDAY.sub("", text).strip())
    return int(found[1]) if found else None


def parse_hour(text: str) -> int | None:
    """The seconds since midnight of a time of day, which may be a bare 5, H5 or 4-5."""
    if found := re.fullmatch(r"(?:h|\d\d?\s*[-~〜]\s*)?(\d\d?)(?:\.0+|h)?", text.lower()):
        return 3600 * int(found[1]) if int(found[1]) <= 24 else None
    clock = parse_clock(text)
    return clock.seconds if clock else None


def clocks_for_fractions(texts: Iterable[str]) -> dict[str, str]:
    """If these are Excel's times of day shown as plain numbers, each as a clock: 0.25 is 6:00."""
    numbers = {text: float(text) for text in texts if re.fullmatch(r"\d+(\.\d+)?(E-\d+)?", text)}
    minutes = {text: 1440 * number for text, number in numbers.items()}
    if (
        any(each > 1440.1 or abs(each - round(each)) > 0.1 for each in minutes.values())
        or len(numbers) < 2
        or all(number % 1 == 0 for number in numbers.values())
    ):
        return {}
    return {text: "{}:{:02}".format(*divmod(round(each), 60)) for text, each in minutes.items()}


def period_in(text: str) -> dict[str, int]:
    """The "year", "month" and "day" that a caption names, and "fiscal" if its year is a 年度."""
    year = rf"(?<![\dA-Z])((?:18|19|20)\d\d|{_ERA})"
    text = re.sub(r"(?<=[年度\d])\s*\((西暦)?\s*\w*\d+\s*年?\)", "", text.upper())
    period = {}
    if found := re.search(rf"{year}(?:[/.-](\d\d?)(?:[/.-](\d\d?))?(?![\d.])|\s*年(度)?)", text):
        period = {"year": parse_year(found[1]) or 0, "fiscal": int(bool(found[6]))}
        if found[4] and not 1 <= int(found[4]) <= 12:
            return {}
        period |= {key: int(each) for key, each in [("month", found[4]), ("day", found[5])] if each}
    if "month" not in period and (found := re.search(r"(\d\d?)\s*月(?:\s*(\d\d?)\s*日)?", text)):
        period |= {key: int(each) for key, each in [("month", found[1]), ("day", found[2])] if each}
    if not period and (found := re.search(rf"\b{_MONTH},? ((?:18|19|20)\d\d)\b", text)):
        period = {"year": int(found[2]), "fiscal": 0, "month": _MONTHS.index(found[1]) + 1}
    return period


def day_numbers(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> Array:
    """Days since 1970. NaN for a date that does not exist."""
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1)
    exists = (month >= 1) & (month <= 12) & (dates.astype("datetime64[M]") == months)
    return np.where(exists, dates.astype(np.int64), np.nan)
