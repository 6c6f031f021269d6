"""Which columns of a listing hold its times."""

import re

from course_lib._base.notes import note
from course_lib.io._conventions import quoted
from course_lib.io._records.cells import Sheet
from course_lib.io._records.layouts.caption import caption_of
from course_lib.io._records.layouts.header import Header, mostly
from course_lib.io._records.layouts.table import Table
from course_lib.io._records.notation import calendar, labels
from course_lib.io._records.notation.calendar import parse_clock, parse_stamp
from course_lib.io._records.notation.numbers import is_number
from course_lib.io._records.options import TIME_ROLES, NoTableError
from course_lib.language import translate

_END_WORDS, _START_WORDS = ("終了", "end"), ("開始", "start", "begin")


def table_with_times(sheet: Sheet, header: Header) -> Table:
    """A table that knows its times, and has no columns of values yet."""
    roles = _time_roles(sheet, header)
    table = Table(sheet, header.row, header.rows(sheet), roles, [])
    if "date" not in roles:
        _complete_the_date(table, header)
    for column in roles.values():
        heading = header.text(column).lower()
        if any(word in heading for word in _START_WORDS):
            table.notes.append(
                note(
                    translate(
                        "The times are headed {heading}, but are read as the end of each step.",
                        heading=quoted([header.text(column)]),
                    )
                )
            )
        if "utc" in heading:
            table.notes.append(
                note(translate("Times are kept as clock times at UTC{hours:+g}.", hours=0))
            )
    return table


def _seen_role(sample: list[str], role: str | None) -> str | None:
    """What a column holds, to judge by its cells and then by its heading."""
    if mostly(sample, parse_clock):
        # The date may be written only where the day changes: 8/9 23:00, 24:00, 8/10 1:00.
        return "date" if parse_stamp(sample[0]) and not parse_clock(sample[0]) else "hour"
    if mostly(sample, parse_stamp):
        return "date"
    if role in ("time", "hour") and calendar.clocks_for_fractions(sample):
        return "hour"
    if role == "time":
        return "hour" if mostly(sample, lambda cell: is_number(cell) and len(cell) < 5) else "date"
    if (role or not is_number(sample[0])) and mostly(sample, calendar.parse_year_month):
        return "year_month"
    if role == "date" and mostly(sample, calendar.parse_day):
        return "day"
    return role


def _time_roles(sheet: Sheet, header: Header) -> dict[str, int]:
    """Which columns hold the "date" (or "year", "month" and "day"), the "hour" and the "minute"."""
    claims: dict[str, list[int]] = {}
    unnamed: dict[str, list[int]] = {}
    for column, sample in enumerate(header.sample):
        role = header.role(column)
        if (
            sample
            and role in (None, "year_month", *TIME_ROLES)
            and (seen := _seen_role(sample, role))
        ):
            (claims if role else unnamed).setdefault(seen, []).append(column)

    roles = {}
    for role, columns in (unnamed | claims).items():
        if (
            role not in claims
            and role == "hour"
            and columns[0] - 1 not in (unnamed | claims).get("date", [])
        ):
            continue  # A time of day far from the date is the time of something else.
        columns = [column for column in columns if column in header.given] or columns
        ends = [c for c in columns if any(word in _above(sheet, header, c) for word in _END_WORDS)]
        roles[role] = (ends or columns)[0]
    if "date" in roles and "hour" not in roles:
        _use_time_beside_date(header, roles, claims.get("date", []))
    if {"month", "day"} <= roles.keys() and "date" not in claims:
        roles.pop("date", None)
    if "date" in roles:
        roles = {role: column for role, column in roles.items() if role not in ("month", "day")}
        roles.pop("year_month", None)
    if "hour" not in roles:
        roles.pop("minute", None)
    return roles


def _complete_the_date(table: Table, header: Header) -> None:
    """A report of one month or one day names it above. Without days, rows are months or years."""
    roles, period = table.time_roles, caption_of(table.sheet, header.row).period
    lacking = [part for part in ("month", "day") if part not in roles]
    if not lacking or ("year_month" in roles and "day" in roles):
        return
    if "year_month" in roles or ("year" in roles and not {"day", "hour"} & roles.keys()):
        table.span = "month" if {"year_month", "month"} & roles.keys() else "year"
    elif roles.keys() & {"day", "hour"} and "month" not in roles and {*lacking} <= period.keys():
        table.period = {part: period[part] for part in ("year", *lacking) if part in period}
        if period.get("fiscal") and period["month"] <= 3:
            table.period["year"] += 1
    else:
        raise NoTableError(
            translate(
                "{place}: no column of dates was found. {remedy}",
                place=table.sheet.place(header.row),
                remedy=_remedy(header),
            )
        )


def _remedy(header: Header) -> str:
    """Columns of numbers that could be a year, a month, a day and so on are offered as that."""
    tests = {
        "year": calendar.parse_year,
        "month": calendar.parse_month,
        "day": calendar.parse_day,
        "hour": lambda cell: calendar.parse_hour(cell) is not None,
        "minute": lambda cell: re.fullmatch("[0-5]?[0-9]", cell),
    }
    samples = [sample[:20] for sample in header.sample]
    first = next(
        (n for n, each in enumerate(samples) if each and calendar.parse_year(each[0])), None
    )
    roles: dict[int, str] = {}
    for column, role in enumerate(list(tests)[first is None :], first or 0):
        times = list(zip(*(samples[number - 1] for number in roles), strict=False))
        complete = "day" in roles.values() and len(set(times)) == len(times)
        if complete or column + 1 >= len(samples) or not mostly(samples[column], tests[role]):
            break
        roles[column + 1] = role
    if "day" in roles.values():
        return translate("If the first columns are its parts, give columns={roles}.", roles=roles)
    return translate("Write dates like 1992/08/09, with a year of four digits.")


def _use_time_beside_date(header: Header, roles: dict[str, int], dated: list[int]) -> None:
    """However 時刻 is written, it must not be passed over: the rows would look like days."""
    date, beside = roles["date"], roles["date"] + 1
    if beside not in dated or labels.time_role(header.text(beside)) != "time":
        return
    day, stamp = (parse_stamp(header.sample[column][0]) for column in (date, beside))
    # Excel often holds the whole date and time in a cell that shows only the time.
    roles["date" if day and stamp and day[0] == stamp[0] else "hour"] = beside


def _above(sheet: Sheet, header: Header, column: int) -> str:
    rows = sheet.head[max(header.row - 1, 0) : header.first_data_row]
    return " ".join(cells[column] for cells in rows).lower()
