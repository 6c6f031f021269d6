"""Results show themselves as a small table, in a notebook and at a prompt."""

from datetime import datetime
from html import escape


def show_time(time: datetime) -> str:
    """A time as the course prints it."""
    return f"{time:%Y-%m-%d %H:%M}"


class ShownAsTable:
    """Give `_rows`, and `_remarks` if there are any, to get both displays."""

    def _rows(self) -> list[tuple[str, str]]:
        raise NotImplementedError

    def _remarks(self) -> tuple[str, ...]:
        return ()

    def __repr__(self) -> str:
        rows = self._rows()
        width = max(len(label) for label, _ in rows)
        return "\n".join([*(f"{a:<{width}}  {b}" for a, b in rows), *self._remarks()])

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th style="text-align:left">{escape(label)}</th>'
            f'<td style="text-align:left">{escape(value)}</td></tr>'
            for label, value in self._rows()
        )
        remarks = "".join(f"<p>{escape(remark)}</p>" for remark in self._remarks())
        return f"<table>{rows}</table>{remarks}"
