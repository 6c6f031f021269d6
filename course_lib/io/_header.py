"""Find a table's header, its first row of data and its time columns, by their content."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from course_lib.io import _headings as headings
from course_lib.io._dates import parse_clock, parse_stamp
from course_lib.io._options import TIME_ROLES, NoTableError, Options
from course_lib.io._sheets import Sheet, is_comment, tidy
from course_lib.io._values import is_number, is_value
from course_lib.language import translate

_SAMPLE_ROWS = 50
_END_WORDS, _START_WORDS = ("終了", "end"), ("開始", "start", "begin")


@dataclass
class Header:
    row: int  # The main heading row, or the first row of data where there is none.
    first_data_row: int
    cells: list[list[str]]  # For each column, its heading cells from top to bottom.
    sample: list[list[str]]  # For each column, its first cells that are not empty.
    given: dict[int, str]  # The caller's `columns`, by position.

    def text(self, column: int) -> str:
        return " ".join(cell for cell in self.cells[column] if cell)

    def rows(self, sheet: Sheet) -> np.ndarray:
        return np.arange(self.first_data_row, len(sheet.cells))


def _is_data(cells: list[str]) -> bool:
    return any(is_number(cell) or parse_stamp(cell) for cell in cells if cell)


def _has_date(cells: list[str]) -> bool:
    return any(parse_stamp(cell) for cell in cells if cell)


def find_header(sheet: Sheet, options: Options) -> Header:
    head = sheet.head
    named = {str(key) for key in options.columns if isinstance(key, str)}

    def known_headings(cells: list[str]) -> float:
        if sum(map(bool, cells)) < 2 or _has_date(cells):
            return 0
        # A station's name marks the header only where nothing else does.
        return any(cell in options.stations for cell in cells) / 2 + sum(
            bool(cell in named or headings.time_role(cell) or headings.quantity_of(cell))
            for cell in cells
            if 0 < len(cell) < 60
        )

    # A header stands above the data. Three dated rows on end are surely data.
    dated = [_has_date(cells) for cells in head]
    limit = next((row for row in range(len(head)) if dated[row : row + 3] == [True] * 3), len(head))
    scores = [known_headings(cells) for cells in head[:limit]]
    if any(scores):
        row = int(np.argmax(scores))
        first = next((n for n in range(row + 1, len(head)) if _is_data(head[n])), None)
    else:
        # Without a known heading, the data begin at the first row of dates or of numbers alone.
        first = next(
            (n for n, cells in enumerate(head) if dated[n] or sum(map(is_number, cells)) >= 3), None
        )
        row = first - 1 if first and sum(map(bool, head[first - 1])) > 1 else first or 0
    if first is None:
        raise NoTableError(
            translate(
                "{name} has no rows of dates and numbers near its top. Give a table with a "
                "column of times and a column of rain, discharge or stage.",
                name=sheet.name,
            )
        )

    block = [cells for cells in head[row:first] if any(cells) and not _is_flag_legend(cells)]
    body = [sheet.row(n) for n in range(first, min(first + _SAMPLE_ROWS, len(sheet.cells)))]
    sample = [[cell for cell in column if cell] for column in zip(*body, strict=True)]
    if block and row > 0 and _continues_upward(head[row - 1], block, sample):
        block.insert(0, head[row - 1])
    cells = [[line[column] for line in block] for column in range(sheet.cells.shape[1])]
    _spread_merged_headings(cells, sample)
    header = Header(row, first, cells, sample, {})
    header.given = _given_columns(header, options)
    return header


def _continues_upward(above: list[str], block: list[list[str]], sample: list[list[str]]) -> bool:
    """Whether the row above names columns that the header leaves unnamed, as merged cells do."""
    if _is_data(above):
        return False
    unnamed = any(
        above[column]
        and sample[column]
        and not headings.words_of(block[0][column]).removesuffix(
            headings.unit_of(block[0][column]) or ""
        )
        for column in range(len(above))
    )
    named_below = any(headings.quantity_of(cell) for line in block for cell in line)
    groups = any(
        headings.quantity_of(cell) or headings.is_running_total(cell) for cell in above[1:]
    )
    # Over 雨量 it may say 累加 or 予測, or tell two columns of 雨量 apart by their stations.
    over_values = [
        (upper, lower)
        for upper, lower in zip(above[1:], block[0][1:], strict=True)
        if upper and headings.quantity_of(lower)
    ]
    qualifies = not above[0] and any(
        headings.is_running_total(upper)
        or (len(upper) <= 4 and headings.is_not_the_record(upper))
        or block[0].count(lower) > 1
        for upper, lower in over_values
    )
    return unnamed or qualifies or (groups and (not named_below or sum(map(bool, above)) > 2))


def _is_flag_legend(cells: list[str]) -> bool:
    """MLIT's "#… $:欠測, -:未登録". Its commas would make it look like a row of headings."""
    return is_comment(cells[0]) and re.search(r"\$ ?:", " ".join(cells)) is not None


def _spread_merged_headings(cells: list[list[str]], sample: list[list[str]]) -> None:
    """A heading merged over several columns is saved in the first only. Give it to the others."""
    below = [" ".join(column[1:]).strip() for column in cells]
    for column in range(1, len(cells)):
        if not (below[column] and below[column - 1]) or cells[column][0]:
            continue
        top = cells[column - 1][0]
        if headings.quantity_of(below[column]):  # A station over its rain and its discharge.
            merged = not headings.quantity_of(top) and below.count(below[column]) > 1
        else:  # 雨量 over its stations, or over 時間 and 累加.
            merged = bool(headings.quantity_of(top)) and _mostly(sample[column], is_value)
        if merged:
            cells[column][0] = top


def _given_columns(header: Header, options: Options) -> dict[int, str]:
    """The caller's columns that this sheet has. A number counts from 1, as a person would."""
    given = {}
    for key, role in options.columns.items():
        for column, cells in enumerate(header.cells):
            if key == column + 1 or (
                isinstance(key, str) and tidy(key) in [*cells, header.text(column)]
            ):
                given[column] = role
                options.used_columns.add(key)
                break
    return given


def find_time_roles(sheet: Sheet, header: Header, notes: list[str]) -> dict[str, int]:
    """Which columns hold the "date" (or "year", "month" and "day"), the "hour" and the "minute"."""
    claims: dict[str, list[int]] = {}
    unnamed: dict[str, list[int]] = {}
    for column, sample in enumerate(header.sample):
        named = next(filter(None, map(headings.time_role, reversed(header.cells[column]))), None)
        if headings.quantity_of(header.text(column)):
            named = None
        role = header.given.get(column, named)
        if not sample or (role is not None and role not in TIME_ROLES):
            continue
        if _mostly(sample, parse_clock):
            seen = "hour"
        elif _mostly(sample, parse_stamp):
            seen = "date"
        elif role == "time":
            seen = (
                "hour"
                if _mostly(sample, lambda cell: is_number(cell) and len(cell) < 5)
                else "date"
            )
        else:
            seen = role or ""
        if seen:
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
    elif not {"month", "day"} <= roles.keys():
        raise NoTableError(
            translate(
                "{place}: no column of dates was found. Write dates like 1992/08/09, or name "
                'the columns, as in columns={{1: "month", 2: "day", 3: "hour"}}.',
                place=sheet.place(header.row),
            )
        )
    if "hour" not in roles:
        roles.pop("minute", None)
    for column in roles.values():
        heading = header.text(column).lower()
        if any(word in heading for word in _START_WORDS):
            notes.append(
                translate(
                    "The times are headed {heading!r}, but are read as the end of each step.",
                    heading=header.text(column),
                )
            )
        if "utc" in heading:
            notes.append(translate("Times are kept as clock times at UTC{hours:+g}.", hours=0))
    return roles


def _use_time_beside_date(header: Header, roles: dict[str, int], dated: list[int]) -> None:
    """However 時刻 is written, it must not be passed over: the rows would look like days."""
    date, beside = roles["date"], roles["date"] + 1
    if beside not in dated or headings.time_role(header.text(beside)) != "time":
        return
    day, stamp = (parse_stamp(header.sample[column][0]) for column in (date, beside))
    # Excel often holds the whole date and time in a cell that shows only the time.
    roles["date" if day and stamp and day[0] == stamp[0] else "hour"] = beside


def _above(sheet: Sheet, header: Header, column: int) -> str:
    rows = sheet.head[max(header.row - 1, 0) : header.first_data_row]
    return " ".join(cells[column] for cells in rows).lower()


def _mostly(sample: list[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(cell)) for cell in sample) > len(sample)
