"""From a file's bytes to grids of text, whatever its encoding or separator."""

import re
import warnings
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import cached_property
from io import BytesIO, StringIO
from typing import Any

import numpy as np
import pandas as pd

from course_lib._base.errors import InputError
from course_lib.io._records.notation import tidy
from course_lib.io._records.options import NoTableError
from course_lib.io._sources import File, damaged, decode, is_zip
from course_lib.language import translate

MOST_CELLS = 40_000_000
HEAD_ROWS = 100  # The header must be among these.


@dataclass(frozen=True)
class Sheet:
    """A grid of strings. Row 0 is line 1 of the file."""

    name: str
    cells: np.ndarray
    separator: str = ""
    tab: str = ""  # The worksheet's name, in a workbook.
    origins: np.ndarray | None = None  # The file's row for each row, if they were rearranged.

    @property
    def file_name(self) -> str:
        return self.name.removesuffix(f" [{self.tab}]")

    def line(self, row: int) -> int:
        return int(row if self.origins is None else self.origins[row]) + 1

    def row(self, row: int) -> list[str]:
        return [tidy(cell) for cell in self.cells[row]]

    @cached_property
    def head(self) -> list[list[str]]:
        return [self.row(row) for row in range(min(len(self.cells), HEAD_ROWS))]

    def place(self, row: int) -> str:
        return translate("{name}, line {line}", name=self.name, line=self.line(row))

    def error(self, row: int, problem: str) -> InputError:
        return InputError(translate("{place}: {problem}", place=self.place(row), problem=problem))

    def moved_columns(self, row: int) -> InputError:
        return self.error(
            row,
            translate(
                "columns were moved or added, so values and flags cannot be paired. Use the file "
                "as it was downloaded."
            ),
        )


def sheets_of(file: File, encoding: str | None) -> list[Sheet]:
    """A workbook's sheets. A text file has one."""
    if file.content.startswith(b"\xd0\xcf\x11\xe0"):
        return _old_workbook_sheets(file)
    if file.content.startswith(b"%PDF"):
        raise InputError(
            translate(
                "{name} is a PDF. Copy its table into a spreadsheet, and save that as .xlsx.",
                name=file.name,
            )
        )
    if is_zip(file):
        return _workbook_sheets(file)
    return [_text_sheet(file.name, decode(file, encoding))]


def _text_sheet(name: str, text: str) -> Sheet:
    if not text.strip():
        raise NoTableError(translate("{name} is empty. Download or save it again.", name=name))
    text = re.sub("\r+\n?", "\n", text) if "\r" in text.replace("\r\n", "") else text
    lines = text[:50_000].splitlines()[: 3 * HEAD_ROWS]
    lines = [line for line in lines if not line.startswith("#")] or lines
    counts = {mark: sum(mark in line for line in lines) for mark in "\t;|，,"}
    # With decimal commas every line has a comma too, so the rarer marks win a near tie.
    separator = next(mark for mark, count in counts.items() if count >= 0.6 * max(counts.values()))
    spaced = max(counts.values()) < 0.3 * sum(bool(line.strip()) for line in lines)
    if spaced:
        # A unit stays with its heading, and a mark such as "]" with its value.
        text = re.sub(r"(?m)^[ \u3000]+|[ \u3000]+(?=[(（)\]])", "", text)
        separator, text = "\t", re.sub("[ \u3000]+", "\t", text)
    elif separator == "，":
        separator, text = ",", text.replace("，", ",")

    content = text.encode()
    codes = np.frombuffer(content, np.uint8)
    line_ends = np.append(np.flatnonzero(codes == ord("\n")), len(codes))
    marks_before = np.searchsorted(np.flatnonzero(codes == ord(separator)), line_ends)
    width = int(np.diff(marks_before, prepend=0).max()) + 1
    _check_cells(name, len(line_ends) * width)
    try:
        table = pd.read_csv(
            # A first row of full width tells pandas how wide the ragged rows may be.
            BytesIO(separator.encode() * width + b"\n" + content),
            sep=separator,
            header=None,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        raise InputError(
            translate(
                "{name} cannot be split into cells ({reason}). Look for a quotation mark that "
                "is not closed.",
                name=name,
                reason=str(error).strip(),
            )
        ) from None
    return Sheet(name, table.to_numpy()[1:], " " if spaced else separator)


def _check_cells(name: str, count: int) -> None:
    if count > MOST_CELLS:
        raise InputError(
            translate(
                "{name} has more than the limit of {limit:,} cells. Keep only the columns and "
                "years that you need.",
                name=name,
                limit=MOST_CELLS,
            )
        )


def _workbook_sheets(file: File) -> list[Sheet]:
    import openpyxl  # Slow to import, and text files do not need it.

    sheets, cell_count = [], 0
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles, which we ignore.
            book = openpyxl.load_workbook(BytesIO(file.content), read_only=True, data_only=True)
            for tab in book.worksheets:
                tab.reset_dimensions()  # Some programs record them wrongly.
                rows, width = [], 1
                for values in tab.iter_rows(values_only=True):
                    rows.append([_cell_text(value, book.epoch) for value in values])
                    width = max(width, len(values))
                    _check_cells(file.name, cell_count + len(rows) * width)
                cell_count += len(rows) * width
                cells = np.full((len(rows), width), "", dtype=object)
                for number, row in enumerate(rows):
                    cells[number, : len(row)] = row
                sheets.append(Sheet(f"{file.name} [{tab.title}]", cells, tab=tab.title))
    except InputError:
        raise
    except Exception as error:  # openpyxl raises many kinds for a damaged workbook.
        raise damaged(file) from error
    return sheets


def _old_workbook_sheets(file: File) -> list[Sheet]:
    import xlrd

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype != xlrd.XL_CELL_DATE:
            return str(cell.value).removesuffix(".0" * (cell.ctype == xlrd.XL_CELL_NUMBER))
        since = timedelta(days=cell.value)
        return _cell_text(since if cell.value < 2 else epoch + since, epoch)

    try:
        book = xlrd.open_workbook(file_contents=file.content, logfile=StringIO(), ragged_rows=True)
        epoch = datetime(1904, 1, 1) if book.datemode else datetime(1899, 12, 30)
        _check_cells(file.name, sum(tab.nrows * tab.ncols for tab in book.sheets()))
        sheets = []
        for tab in book.sheets():
            cells = np.full((tab.nrows, max(tab.ncols, 1)), "", dtype=object)
            for number, row in enumerate(tab.get_rows()):
                cells[number, : len(row)] = [text(cell) for cell in row]
            sheets.append(Sheet(f"{file.name} [{tab.name}]", cells, tab=tab.name))
    except InputError:
        raise
    except Exception as error:  # A workbook with a password, of any age, begins the same way.
        raise damaged(file) from error
    return sheets


def _cell_text(value: object, epoch: datetime) -> str:
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    elif isinstance(value, datetime):
        # Excel keeps 24:00 as its day 1, which is 1 January 1900 or 2 January 1904.
        day_0 = max(epoch, datetime(1899, 12, 31))
        if timedelta(0) <= value - day_0 < timedelta(days=2):
            value = value - day_0
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime):  # Filling a series down leaves times like 02:59:59.995.
        return f"{value + timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"
    return "" if value is None else str(value)
