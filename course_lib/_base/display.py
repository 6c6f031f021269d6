"""Results show themselves as a small table, in a notebook and at a prompt."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from html import escape

from course_lib._base.printing import printable

_REMARK_LOOK = "border-left:4px solid #E69F00;padding-left:10px;margin:4px 0"


def show_time(time: datetime) -> str:
    """A time as the course prints it."""
    return f"{time:%Y-%m-%d %H:%M}"


def round_figure(value: float) -> str:
    """To two digits, which is all that a design flood deserves: 1,500 and not 1,513.6."""
    return f"{float(f'{value:.2g}'):,.10g}"


def as_html_text(text: str) -> str:
    """Text that stays text on the page: not markup, and not mathematics between two $ signs."""
    return escape(text).replace("$", "<span>$</span>")


class ShownAsTable:
    """Give `_rows`, and `_heading` and `_remarks` if there are any, to get both displays."""

    def _heading(self) -> tuple[str, ...]:
        return ()

    def _rows(self) -> Sequence[tuple[str, ...]]:
        raise NotImplementedError

    def _remarks(self) -> tuple[str, ...]:
        return ()

    def __repr__(self) -> str:
        rows = [[*map(printable, row)] for row in (self._heading(), *self._rows()) if row]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join([*lines, *map(printable, self._remarks())])

    def _repr_html_(self) -> str:
        side = "right" if self._heading() else "left"

        def line(row: tuple[str, ...], bold: int) -> str:
            tags = ["th"] * bold + ["td"] * len(row)
            cells = (
                f'<{tag} style="text-align:{side}">{as_html_text(text)}</{tag}>'
                for tag, text in zip(tags, row, strict=False)
            )
            return f"<tr>{''.join(cells)}</tr>"

        heading = line(self._heading(), len(self._heading())) if self._heading() else ""
        rows = "".join(line(row, 1) for row in self._rows())
        remarks = "".join(
            f'<p style="{_REMARK_LOOK}">{as_html_text(remark)}</p>' for remark in self._remarks()
        )
        return f"<table>{heading}{rows}</table>{remarks}"


@dataclass(frozen=True, repr=False)
class Table(ShownAsTable):
    """A table of text, for a lesson to show."""

    heading: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]
    remarks: tuple[str, ...] = ()

    def _heading(self) -> tuple[str, ...]:
        return self.heading

    def _rows(self) -> Sequence[tuple[str, ...]]:
        return self.rows

    def _remarks(self) -> tuple[str, ...]:
        return self.remarks


def as_table(result: ShownAsTable) -> Table:
    """What a result shows, for a report or a page that lays it out in its own way."""
    return Table(result._heading(), result._rows(), result._remarks())
