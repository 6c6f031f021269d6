"""One sheet, filled from the top down, and cut into A4 pages.

All rows are equally high, so a page holds a known number of them, and longer text takes several.
The numbers behind the charts stand to the right of what is printed.
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd
from xlsxwriter.utility import xl_rowcol_to_cell

from course_lib._base.display import show_time
from course_lib._base.errors import message_of
from course_lib.language import get_language, translate
from course_lib.river._inputs import MissingInput
from course_lib.river._report._words import for_a_reader

if TYPE_CHECKING:
    from course_lib.river import River

_COLUMNS_PX = (117, *[77] * 7)
_ROW_PX, _PAGE_ROWS = 18, 53
_FEWEST_ROWS = 8  # On a page.
_EXCEL_BEGINS = datetime(1900, 3, 1)  # It shows an earlier date as ####, or a day off.
_MOST_LINES = 40  # The cell still holds the rest.
_ASIDE_HEADING_ROW, _ASIDE_FIRST_ROW = 2, 5
_A4 = 9
_BOX = {"border": 1, "border_color": "#A6A6A6"}
_LOOKS: dict[str, dict[str, Any]] = {
    "plain": {"valign": "top"},
    "title": {"font_size": 15, "bold": True, "bottom": 2},
    "heading": {"font_size": 10, "bold": True, "font_color": "#1F3864"},
    "notice": {"bg_color": "#FFF2CC", **_BOX},
    "label": {"bg_color": "#E7ECF4", **_BOX},
    "column": {"bg_color": "#E7ECF4", "align": "center", **_BOX},
    "cell": _BOX,
    "time": {"align": "center", **_BOX},
    "fact": {"align": "left", **_BOX},
    "answer": {"align": "left", "font_size": 14, "bold": True, **_BOX},
    "input": {"align": "center", "bg_color": "#FFFF99", "font_color": "#0000C0", **_BOX},
}


class Formula(NamedTuple):
    """A live cell. Previews and Protected View show its `value`, for they compute nothing."""

    text: str
    value: Any


class Column(NamedTuple):
    """`style` is Excel's number format, and `span` counts the page's eight columns."""

    heading: str
    values: Iterable[Any]
    style: str = "General"
    span: int = 1
    look: str = "cell"


class Cells(NamedTuple):
    """Where a column's values stand, for a chart or a formula."""

    sheet: str
    row: int
    column: int
    values: list[Any]

    def at(self, number: int) -> str:
        return xl_rowcol_to_cell(self.row + number, self.column, row_abs=True, col_abs=True)

    def onward(self, number: int) -> str:
        return f"{self.at(number)}:{self.at(len(self.values) - 1)}"

    def for_chart(self) -> list[Any]:
        return [self.sheet, self.row, self.column, self.row + len(self.values) - 1, self.column]


class _Cell(NamedTuple):
    value: Any
    span: int
    look: str
    style: str = "General"


class Page:
    """Its sheet is made when something is first put on it, so a chapter with nothing has none."""

    def __init__(self, book: Any, river: "River", name: str, title: str) -> None:
        self.book, self.name, self._river, self._title = book, name, river, title
        self.is_synthetic = river.settings.synthetic
        self.lacking: list[str] = []
        self._formats: dict[tuple[str, str, bool], Any] = {}
        self._font = "MS PGothic" if get_language() == "ja" else "Arial"
        self._row, self._aside, self._heading = 0, len(_COLUMNS_PX) + 1, ""
        self._page_starts, self._block_starts = [0], [0]
        self.sheet: Any = None

    def open(self) -> None:
        if self.sheet:
            return
        self.sheet, heading, self._heading = self.book.add_worksheet(self.name), self._heading, ""
        self._set_up_printing(self._river)
        self._line([_Cell(self._title, 8, "title")], 2)
        self._row += 1
        if self.is_synthetic:
            self.text(translate("This study's rain and flow are synthetic."), "notice")
        for words in self.lacking:
            self._say_lacking(words)
        self._heading = heading

    @property
    def rows_left(self) -> int:
        return self._page_starts[-1] + _PAGE_ROWS - self._row

    def heading(self, text: str) -> None:
        """It waits for what follows, so that it never ends a page."""
        self._heading = text

    def text(self, text: str, look: str = "plain") -> None:
        self._block([[_Cell(text, 8, look)]])

    def facts(
        self, rows: Iterable[tuple[Any, ...]], look: str = "fact", spaced: bool = True
    ) -> None:
        """Each row is a label and a value, and for a number its style."""
        self._block(
            [
                [_Cell(label, 2, "label"), _Cell(value, 6, look, *style)]
                for label, value, *style in rows
            ]
        )
        self._row -= not spaced

    def table(self, *columns: Column) -> list[Cells]:
        """The `Cells` that it returns hold for a table of one-line rows on one page."""
        values = [list(each.values) for each in columns]
        headings, *rows = _cells_of(columns, values)
        self._block(rows, headings)
        first_row, spans = self._row - 1 - len(rows), [each.span for each in columns]
        return [Cells(self.name, first_row, sum(spans[:i]), each) for i, each in enumerate(values)]

    def aside(self, title: str, *columns: Column) -> list[Cells]:
        """A table to the right of the printed part."""
        self.open()
        self.sheet.write_string(1, self._aside, writable(title), self._format("heading"))
        placed = []
        for number, column in enumerate(columns, self._aside):
            placed.append(Cells(self.name, _ASIDE_FIRST_ROW, number, list(column.values)))
            self.sheet.set_column_pixels(number, number, _COLUMNS_PX[0])
            self._put(_ASIDE_HEADING_ROW, number, _Cell(column.heading, 1, "column"), 3)
            self.fill(placed[-1], placed[-1].values, column.style)
        self._aside += len(columns) + 1
        return placed

    def fill(self, cells: Cells, values: Iterable[Any], style: str, look: str = "cell") -> None:
        """For formulas, which can be written only once every column has its place."""
        for row, value in enumerate(values, cells.row):
            self._write(row, cells.column, value, self._format_for(_Cell(value, 1, look, style)))

    def chart(self, chart: Any, rows: int = 16) -> None:
        self._begin_block(rows)
        chart.set_size(dict(zip(("width", "height"), chart_size_px(rows), strict=True)))
        self.sheet.insert_chart(self._row, 0, chart, {"x_offset": 2, "y_offset": 2})
        self._row += rows + 1

    @contextmanager
    def if_known(self) -> Iterator[None]:
        """If an input is lacking, say which in place of the rest of this block, and go on."""
        try:
            yield
        except MissingInput as missing:
            self.lack(message_of(missing))

    def lack(self, missing: str) -> None:
        """Say what is lacking, once on a sheet."""
        if (words := for_a_reader(missing)) not in self.lacking:
            self.lacking.append(words)
            if self.sheet:
                self._say_lacking(words)
        self._heading = ""

    def _say_lacking(self, words: str) -> None:
        self.text(translate("Not computed. {reason}", reason=words), "notice")

    def finish(self) -> None:
        if not self.sheet:
            return
        last_row = min(self._row, self._page_starts[-1] + _PAGE_ROWS) - 1
        # A last page of a line or two takes the block before it along.
        if len(self._page_starts) > 1 and last_row - self._page_starts[-1] < _FEWEST_ROWS:
            starts = [row for row in self._block_starts if last_row - row >= _FEWEST_ROWS]
            if (
                starts[-1] - self._page_starts[-2] >= _FEWEST_ROWS
                and last_row - starts[-1] < _PAGE_ROWS
            ):
                self._page_starts[-1] = starts[-1]
        self.sheet.print_area(0, 0, last_row, len(_COLUMNS_PX) - 1)
        self.sheet.set_h_pagebreaks(self._page_starts[1:])

    def _set_up_printing(self, river: "River") -> None:
        sheet = self.sheet
        for number, width_px in enumerate(_COLUMNS_PX):
            sheet.set_column_pixels(number, number, width_px)
        sheet.set_default_row(0.75 * _ROW_PX)
        sheet.hide_gridlines(2)
        sheet.set_paper(_A4)
        sheet.set_portrait()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(left=0.8, right=0.55, top=0.8, bottom=0.7)  # The left has the holes.
        name = " ".join(writable(river.name[:40]).split()).replace("&", "&&")
        mark = translate("Synthetic") if self.is_synthetic else ""
        font = f'&8&"{self._font},Regular"'
        sheet.set_header(f"&L{font}{name}&R{font}{mark}")
        sheet.set_footer(f"&L{font}&A&C{font}&P / &N")

    def _block(self, rows: Sequence[list[_Cell]], headings: list[_Cell] | None = None) -> None:
        """A short block stays on one page. A long one repeats its headings on each."""
        heights = [_height(row) for row in rows]
        top = _height(headings) if headings else 0
        self._begin_block(
            top + (sum(heights) if sum(heights) <= 2 * _FEWEST_ROWS else sum(heights[:2]))
        )
        left = sum(heights)
        for number, (row, height) in enumerate(zip(rows, heights, strict=True)):
            # Its last few rows stay together, so that they do not end up alone on a page.
            needed = left if left - height < _FEWEST_ROWS else height
            if ((number and self._make_room(needed)) or number == 0) and headings:
                self._line(headings, top)
            self._line(row, height)
            left -= height
        self._row += 1

    def _begin_block(self, rows: int) -> None:
        self.open()
        self._block_starts.append(self._row)
        self._make_room(rows)

    def _make_room(self, rows: int) -> bool:
        """Whether that took a new page."""
        is_full = self._row + rows + bool(self._heading) > self._page_starts[-1] + _PAGE_ROWS
        if is_full:  # The empty row below a block that fills its page begins the next.
            self._page_starts.append(min(self._row, self._page_starts[-1] + _PAGE_ROWS))
        if self._heading:
            self._line([_Cell(self._heading, 8, "heading")], 1)
            self._heading = ""
        return is_full

    def _line(self, cells: list[_Cell], height: int) -> None:
        column = 0
        for cell in cells:
            self._put(self._row, column, cell, height)
            column += cell.span
        self._row += height

    def _put(self, row: int, column: int, cell: _Cell, height: int) -> None:
        look = self._format_for(cell)
        if height * cell.span > 1:
            self.sheet.merge_range(row, column, row + height - 1, column + cell.span - 1, "", look)
        self._write(row, column, cell.value, look)

    def _write(self, row: int, column: int, value: Any, look: Any) -> None:
        if isinstance(value, Formula):
            self.sheet.write_formula(row, column, value.text, look, value.value)
        elif isinstance(value, str):
            self.sheet.write_string(row, column, writable(value), look)
        elif pd.isna(value):
            self.sheet.write_blank(row, column, None, look)
        elif isinstance(value, datetime) and value.replace(tzinfo=None) < _EXCEL_BEGINS:
            self.sheet.write_string(row, column, show_time(value), look)
        elif isinstance(value, datetime):
            # A time is kept as a fraction of a day, and 13:00 must not be rounded down to 12:59.
            self.sheet.write_datetime(row, column, value + timedelta(microseconds=100), look)
        elif math.isinf(value):
            self.sheet.write_string(row, column, "∞" if value > 0 else "−∞", look)
        else:
            self.sheet.write_number(row, column, float(value), look)

    def _format_for(self, cell: _Cell) -> Any:
        if type(cell.value) is int and cell.style.startswith("0."):  # A count among decimals.
            cell = cell._replace(style="0")
        if isinstance(cell.value, datetime):
            return self._format("time" if cell.look == "cell" else cell.look, "yyyy-mm-dd hh:mm")
        if cell.look == "cell" and not isinstance(cell.value, str):
            # "_)" keeps a number clear of the border.
            return self._format("cell", ";".join(f"{each}_)" for each in cell.style.split(";")))
        # A station called "=…" must not become a formula, even when its cell is edited.
        is_quoted = isinstance(cell.value, str) and cell.value.lstrip().startswith(tuple("=+-@"))
        return self._format(cell.look, cell.style, is_quoted)

    def _format(self, look: str, style: str = "General", is_quoted: bool = False) -> Any:
        if (key := (look, style, is_quoted)) not in self._formats:
            self._formats[key] = self.book.add_format(
                {"font_name": self._font, "font_size": 9, "valign": "vcenter"}
                | {"text_wrap": look != "heading", "num_format": style, "quote_prefix": is_quoted}
                | _LOOKS[look]
            )
        return self._formats[key]


def chart_size_px(rows: int) -> tuple[int, int]:
    return sum(_COLUMNS_PX) - 4, rows * _ROW_PX - 4


def _cells_of(columns: Sequence[Column], values: list[list[Any]]) -> list[list[_Cell]]:
    """A table's headings, and then its rows."""
    rows = [
        [
            _Cell(value, each.span, each.look, each.style)
            for value, each in zip(row, columns, strict=True)
        ]
        for row in zip(*values, strict=True)
    ]
    return [[_Cell(each.heading, each.span, "column") for each in columns], *rows]


def rows_of(*columns: Column) -> int:
    """The rows of a page that this table takes, with the empty one below it."""
    return sum(map(_height, _cells_of(columns, [list(each.values) for each in columns]))) + 1


def _height(cells: list[_Cell]) -> int:
    lines, column = 1 + any(cell.look == "answer" for cell in cells), 0
    for cell in cells:
        if isinstance(cell.value, str):
            room_px = sum(_COLUMNS_PX[column : column + cell.span]) - 6
            lines = max(lines, count_lines(cell.value[:10_000], room_px))
        column += cell.span
    return min(lines, _MOST_LINES)


_LONGEST = 32_767  # Excel's limit for a cell, in UTF-16 units.
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_WORDS = re.compile(r"[!-\u024f]+ ?|.")  # Japanese may break anywhere, English only at a space.


def writable(text: str) -> str:
    """Control characters show as �, and text beyond a cell's limit ends in …"""
    text = _UNWRITABLE.sub("\ufffd", text)
    if text.startswith("<r>") and text.endswith("</r>"):
        text += " "  # XlsxWriter would take it for its own markup.
    if len(units := text.encode("utf-16-le")) > 2 * _LONGEST:
        text = units[: 2 * _LONGEST - 2].decode("utf-16-le", "ignore") + "…"
    return text


def _width_px(text: str) -> float:
    """At 9 points, and on the wide side, since the reader's font may not be ours."""
    return sum(map(_letter_px, text))


def _letter_px(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 12.4
    return 3.4 if letter in " .,:;'()/-fijlrt" else 6.7 if letter.islower() else 7.6


def count_lines(text: str, room_px: float) -> int:
    """Excel does not fit a merged cell to its text, so we must."""
    lines = 0
    for paragraph in text.split("\n"):
        lines, used_px = lines + 1, 0.0
        for word in _WORDS.findall(paragraph):
            if used_px and used_px + _width_px(word.rstrip()) > room_px:
                lines, used_px = lines + 1, 0.0
            used_px += _width_px(word)
            while used_px > room_px + _width_px(" "):  # One word that is longer than a line.
                lines, used_px = lines + 1, used_px - room_px
    return lines
