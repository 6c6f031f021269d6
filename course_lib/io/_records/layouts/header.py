"""Find a listing's rows of headings and its first row of data, by their content."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from course_lib.io._records.cells import Sheet
from course_lib.io._records.notation import is_comment, labels, tidy
from course_lib.io._records.notation.calendar import parse_clock, parse_stamp, parse_year
from course_lib.io._records.notation.numbers import is_number, is_value
from course_lib.io._records.options import NoTableError, Options
from course_lib.language import translate

_SAMPLE_ROWS = 50
# The first cell of a row that holds dates or numbers, but is about the file or its stations.
_FACT = re.compile(
    r"\D*(期間|開始|終了|出力|作成|取得|更新|番号|コード|記号|標高|緯度|経度|零点|面積|基準|"
    r"(危険|注意|判断|待機|警戒|計画高)水位)\D*|"
    r"#?\s*((station |site )?(id|code)|lat\w*|lon\w*|elev\w*|start\D*|end\b\D*|created\D*)",
    re.I,
)


@dataclass
class Header:
    row: int  # The main heading row, or the first row of data where there is none.
    first_data_row: int
    cells: list[list[str]]  # For each column, its heading cells from top to bottom.
    sample: list[list[str]]  # For each column, its first cells that are not empty.
    given: dict[int, str]  # The caller's `columns`, by position.
    several_files: bool = False

    def key(self, column: int) -> str | int:
        """What names the column in `columns=`. A number would name one in every other file too."""
        text = self.text(column)
        unique = sum(self.text(other) == text for other in range(len(self.cells))) == 1
        return text if self.several_files and text and unique else column + 1

    def role(self, column: int) -> str | None:
        """What the caller says that the column holds, or else the time that its heading names."""
        named = next(filter(None, map(labels.time_role, reversed(self.cells[column]))), None)
        return self.given.get(column, None if labels.quantity_of(self.text(column)) else named)

    def text(self, column: int) -> str:
        return " ".join(cell for cell in self.cells[column] if cell)

    def rows(self, sheet: Sheet) -> np.ndarray:
        return np.arange(self.first_data_row, len(sheet.cells))


def _is_fact(cells: list[str]) -> bool:
    return _FACT.fullmatch(next(filter(None, cells), "")) is not None


def _has_values(cells: list[str]) -> bool:
    return any(is_number(cell) or parse_stamp(cell) or parse_clock(cell) for cell in cells if cell)


def _is_data(cells: list[str]) -> bool:
    if _is_fact(cells):
        return False
    lead = next(filter(None, cells), "")
    return _has_values(cells) or (parse_year(lead) is not None and any(map(is_value, cells)))


def _is_year_and_value(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return (
        len(filled) == 2 and 1800 <= (parse_year(filled[0]) or 0) <= 2200 and is_number(filled[1])
    )


def _has_date(cells: list[str]) -> bool:
    return any(parse_stamp(cell) for cell in cells if cell)


def _after_preamble(head: list[list[str]], dated: list[bool]) -> tuple[int, int | None]:
    """The row after the last that tells of the file with a date, and the data's column of dates.

    Such a row, as "Queried,01.12.2021", has no number, and its date stands in another column.
    """
    counts = Counter(
        next(column for column, cell in enumerate(cells) if parse_stamp(cell))
        for cells, is_dated in zip(head, dated, strict=True)
        if is_dated and any(map(is_number, cells))
    )
    if not counts or (commonest := counts.most_common(1)[0])[1] < 3:
        return 0, None
    start, column = 0, commonest[0]
    for row, cells in enumerate(head):
        if dated[row] and any(map(is_value, cells)):
            break
        if dated[row] and not parse_stamp(cells[column]):
            start = row + 1
    return start, column


def find_header(sheet: Sheet, options: Options) -> Header:
    head = sheet.head
    named = {str(key) for key in options.columns if isinstance(key, str)}

    def known_headings(cells: list[str]) -> float:
        if (
            sum(map(bool, cells)) < 2
            or _has_date(cells)
            or (_is_fact(cells) and _has_values(cells))
        ):
            return 0
        names_values = any(
            cell in (*named, *options.stations) or labels.quantity_of(cell) for cell in cells
        )
        over_dates = "" if date_column is None else cells[date_column]
        if over_dates and not labels.time_role(over_dates) and not names_values:
            return 0  # Such as "step,Day", which tells of the file.
        last = head[limit - 1]
        if is_comment(cells[0]) and not names_values and all(last[:2]) and not is_comment(last[0]):
            return 0  # A remark on how dates are written, above the real headings.
        # A station's name marks the header only where nothing else does. A heading of times
        # counts for more than 水位, which a line such as "項目,水位" has too.
        return (
            0.5 * any(cell in options.stations for cell in cells)
            + 0.75 * any(map(labels.time_role, cells))
            + sum(
                bool(cell in named or labels.time_role(cell) or labels.quantity_of(cell))
                for cell in cells
                if 0 < len(cell) < 60
            )
        )

    # A header stands above the data. Three dated rows on end are surely data.
    dated = [_has_date(cells) and not _is_fact(cells) for cells in head]
    start, date_column = _after_preamble(head, dated)
    dated[:start] = [False] * start
    limit = next((row for row in range(len(head)) if dated[row : row + 3] == [True] * 3), len(head))
    scores = [0.0] * start + [known_headings(cells) for cells in head[start:limit]]
    if any(scores):
        row = int(np.argmax(scores))
        first = next((n for n in range(row + 1, len(head)) if _is_data(head[n])), None)
        if first and "継続時間" in "".join(head[row]) and not head[first][0]:
            first += 1  # These numbers are the durations.
    else:
        # Without a known heading, the data begin at the first row of dates or of numbers alone.
        fewest_numbers = 2 if options.wanted == "gaugings" else 3
        first = next(
            (
                n
                for n, cells in enumerate(head)
                if dated[n]
                or (sum(map(is_number, cells)) >= fewest_numbers and not _is_fact(cells))
                or _is_year_and_value(cells)
            ),
            None,
        )
        has_heading = first and first > start and sum(map(bool, head[first - 1])) > 1
        row = (first or 0) - bool(has_heading)
    if first is None:
        raise NoTableError(
            translate(
                "{name} has no rows of dates and numbers near its top. Give a table with a "
                "column of times and a column of rain, discharge or stage.",
                name=sheet.name,
            )
        )

    block = [
        cells
        for cells in head[row:first]
        if any(cells)
        and not _is_flag_legend(cells)
        and not (_is_fact(cells) and _has_values(cells))
    ]
    body = [sheet.row(n) for n in range(first, min(first + _SAMPLE_ROWS, len(sheet.cells)))]
    sample = [[cell for cell in column if cell] for column in zip(*body, strict=True)]
    if block and row > start and _continues_upward(head[row - 1], block, sample):
        block.insert(0, head[row - 1])
    cells = [[line[column] for line in block] for column in range(sheet.cells.shape[1])]
    _spread_merged_headings(cells, sample)
    header = Header(row, first, cells, sample, {}, options.several_files)
    header.given = _given_columns(header, options)
    return header


def _continues_upward(above: list[str], block: list[list[str]], sample: list[list[str]]) -> bool:
    """Whether the row above names columns that the header leaves unnamed, as merged cells do."""
    if _has_values(above):
        return False
    unnamed = any(
        above[column]
        and sample[column]
        and not labels.words_of(block[0][column]).removesuffix(
            labels.unit_of(block[0][column]) or ""
        )
        for column in range(len(above))
    )
    if labels.is_element(above[0]) and sum(map(bool, above)) == 2 < sum(map(bool, block[0])):
        return False  # "項目,雨量" is about the whole table.
    named_below = any(labels.quantity_of(cell) for line in block for cell in line)
    groups = any(labels.quantity_of(cell) or labels.is_running_total(cell) for cell in above[1:])
    # Over 雨量 it may say 累加 or 予測, or tell two columns of 雨量 apart by their stations.
    over_values = [
        (upper, lower)
        for upper, lower in zip(above[1:], block[0][1:], strict=True)
        if upper and labels.quantity_of(lower)
    ]
    qualifies = not above[0] and any(
        labels.is_running_total(upper)
        or (len(upper) <= 4 and labels.is_not_the_record(upper))
        or block[0].count(lower) > 1
        for upper, lower in over_values
    )
    return unnamed or qualifies or (groups and (not named_below or sum(map(bool, above)) > 2))


def _is_flag_legend(cells: list[str]) -> bool:
    """MLIT's "#… $:欠測, -:未登録". Its commas would make it look like a row of labels."""
    return is_comment(cells[0]) and re.search(r"\$ ?:", " ".join(cells)) is not None


def _spread_merged_headings(cells: list[list[str]], sample: list[list[str]]) -> None:
    """A heading merged over several columns is saved in the first only. Give it to the others."""
    below = [" ".join(column[1:]).strip() for column in cells]
    for column in range(1, len(cells)):
        if not (below[column] and below[column - 1]) or cells[column][0]:
            continue
        top = cells[column - 1][0]
        if labels.quantity_of(below[column]):  # A station over its rain and its discharge.
            merged = not labels.quantity_of(top) and below.count(below[column]) > 1
        else:  # 雨量 over its stations, or over 時間 and 累加.
            merged = bool(labels.quantity_of(top)) and mostly(sample[column], is_value)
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


def mostly(sample: list[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(cell)) for cell in sample) > len(sample)
