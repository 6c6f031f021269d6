"""What every layout gives: where the times and the values are, with one time a row."""

import json
from dataclasses import dataclass, field

import numpy as np

from course_lib._base.errors import InputError
from course_lib.io._conventions import QUANTITIES, RAIN
from course_lib.io._records.cells import Sheet
from course_lib.io._records.notation import tidy
from course_lib.io._records.options import CUMULATIVE_RAIN


@dataclass(eq=False)
class Column:
    """Values that are, or look like, rain, discharge or stage."""

    index: int
    heading: str
    quantity: str
    key: str | int  # What names it in `columns=`.
    station: str = ""
    unit: str | None = None
    observed: bool = True  # Not a maximum, a forecast, a dam's release or a guess.
    flags: list[tuple[int, str]] = field(default_factory=list)  # Column and scheme.
    homogeneity: int | None = None  # JMA's 均質番号.
    rows: np.ndarray | None = None  # Its own rows, where quantities share a column.
    nameless: bool = False
    named_by_caller: bool = False
    cumulative: bool = False
    period_s: int | None = None  # Of the sum, if the rain is written less often than the rows.

    def argument(self, role: str) -> str:
        return f"columns={{{self.key!r}: {role!r}}}"

    def key_in_file(self, role: str) -> str:
        """`argument`, as a river file takes it."""
        return f'columns = {{{json.dumps(self.key, ensure_ascii=False)} = "{role}"}}'

    def take_role(self, role: str | None) -> "Column":
        """Follow what the caller's `columns` say that it holds."""
        if role in (*QUANTITIES, CUMULATIVE_RAIN):
            self.cumulative = role == CUMULATIVE_RAIN
            self.quantity = RAIN if self.cumulative else str(role)
            self.observed = self.named_by_caller = True
        return self


@dataclass(eq=False)
class Table:
    sheet: Sheet
    header_row: int  # For messages.
    rows: np.ndarray  # The rows that may hold data.
    time_roles: dict[str, int]  # The columns of the "date", the "hour" and so on.
    columns: list[Column]
    period: dict[str, int] = field(default_factory=dict)  # Parts of the date said only above.
    span: str | None = None  # "month" or "year", if a row stands for one.
    starts: dict[str, int] = field(default_factory=dict)  # Time roles, for rows that have a start.
    step_s: int | None = None  # If the layout says, for a table that has only one time.
    width: int | None = None  # No data row should reach beyond this.
    is_grid: bool = False  # Unfolded, so its columns are not the file's.
    is_uneven: bool = False  # Its readings come at any minute, and not on a step.
    from_agency: bool = False  # Its other columns are well known, and need no warning.
    notes: list[str] = field(default_factory=list)  # The caller is warned of these,
    remarks: list[str] = field(default_factory=list)  # and these are only kept with the record.

    @property
    def observed(self) -> list[Column]:
        return [column for column in self.columns if column.observed]

    def first_values(self, column: Column, count: int = 2) -> list[str]:
        rows = (self.rows if column.rows is None else column.rows)[:100]
        return [*filter(None, map(tidy, self.sheet.cells[rows, column.index]))][:count]

    def shown(self, column: Column, name: str = "") -> str:
        """A column in a question. Its first values tell more than its heading."""
        values = "; ".join(each[:20] for each in self.first_values(column))
        return f"{name or column.heading} [{values}]"

    def error(self, problem: str) -> InputError:
        return self.sheet.error(self.header_row, problem)
