"""Read a table with one time a row, once its layout is known."""

import re
from dataclasses import dataclass, field

import numpy as np

from course_lib._checks import Array
from course_lib._errors import InputError
from course_lib.io import _headings as headings
from course_lib.io._options import DISCHARGE, QUANTITIES, RAIN, STAGE, NoTableError, Options, Series
from course_lib.io._sheets import Sheet, is_comment, tidy
from course_lib.io._times import find_step, parse_each, read_times, show_seconds, show_step
from course_lib.io._units import needs_area, unit_factor
from course_lib.io._values import decimal_mark, is_number, read_values
from course_lib.language import translate

OWN_UNITS = {RAIN: "mm", DISCHARGE: "m3/s", STAGE: "m"}
_SUMMARY_ROW = re.compile(
    r"(日|月|年|期間)?(合 ?計|小計|総計|計|平均|最大|最高|最小|最低)値?:?|"
    r"(grand |sub)?total:?|sum|mean|average|max|min",
    re.I,
)


@dataclass
class Column:
    """A column of values."""

    index: int
    heading: str
    quantity: str
    station: str = ""
    unit: str | None = None
    flags: list[tuple[int, str]] = field(default_factory=list)  # Column and scheme.
    homogeneity: int | None = None  # JMA's 均質番号.
    named_by_caller: bool = False


@dataclass
class Layout:
    header_row: int  # For messages.
    rows: np.ndarray  # The rows that may hold data.
    time_roles: dict[str, int]
    columns: list[Column]
    station: str = ""
    width: int | None = None  # No data row should reach beyond this.
    notes: list[str] = field(default_factory=list)


def read_table(sheet: Sheet, layout: Layout, options: Options) -> list[Series]:
    notes = list(layout.notes)
    seconds = read_times(sheet, layout.rows, layout.time_roles, options, notes)
    timed = np.isfinite(seconds)
    _check_rows_without_time(sheet, layout, timed, notes)
    if not timed.any():
        raise NoTableError(
            translate("{name} has no rows of data. Download or save it again.", name=sheet.name)
        )
    rows, seconds = layout.rows[timed], seconds[timed].astype(np.int64)
    _check_width(sheet, rows, layout.width)
    if sheet.separator == " ":
        _check_spaced_rows(sheet, rows, layout)
    step_s = find_step(sheet, rows, seconds)
    columns = _choose_columns(sheet, layout, step_s, options, notes)
    decimal = decimal_mark(
        sheet, rows, sheet.cells[np.ix_(rows, [c.index for c in columns])], options
    )

    found = []
    for column in columns:
        values = read_values(
            sheet,
            rows,
            sheet.cells[rows, column.index],
            [(sheet.cells[rows, index], scheme) for index, scheme in column.flags],
            column.quantity,
            decimal,
            column.unit or OWN_UNITS[column.quantity],
            notes,
        )
        if column.quantity == RAIN and not column.named_by_caller:
            _check_not_running_total(
                sheet, layout, column, values[np.argsort(seconds, kind="stable")]
            )
        if column.homogeneity is not None:
            notes += _breaks(sheet.cells[rows, column.homogeneity], seconds)
        values *= factor_for(
            sheet, layout.header_row, column.quantity, column.unit, step_s, options, notes
        )
        station = column.station or layout.station
        found.append(Series(sheet, column.quantity, station, rows, seconds, values, step_s, notes))
    return found


def _check_rows_without_time(
    sheet: Sheet, layout: Layout, timed: np.ndarray, notes: list[str]
) -> None:
    """Empty rows, repeated headers, footnotes and totals may go. A row of data may not."""
    last_timed = layout.rows[timed][-1] if timed.any() else np.inf
    rows = layout.rows[~timed]
    for row in rows[(sheet.cells[rows] != "").any(axis=1)]:
        cells = sheet.row(row)
        time_text = " ".join(cells[index] for index in sorted(layout.time_roles.values())).strip()
        # A remark of 最大 beside a mistyped time does not make the row a summary.
        labels = cells[: max(column.index for column in layout.columns)] if time_text else cells
        if any(map(_SUMMARY_ROW.fullmatch, [time_text, *labels])) or is_comment(cells[0]):
            continue
        if row < last_timed:
            _check_same_headings(sheet, row, layout)
        has_number = any(is_number(cells[column.index]) for column in layout.columns)
        if not has_number and not re.fullmatch(r"\d[\d\s/:.-]*", time_text):
            continue
        if time_text or row < last_timed:
            raise sheet.error(
                row,
                translate(
                    "{text!r} is not a date and time that can be read. Write it like "
                    "1992/08/09 03:00, with a year of four digits, or delete the line.",
                    text=time_text[:60],
                ),
            )
        notes.append(
            translate("Line {line} has no time, and is left out as a total.", line=row + 1)
        )


def _check_same_headings(sheet: Sheet, row: int, layout: Layout) -> None:
    """A header may be repeated. Under another one, the columns hold something else."""
    cells = sheet.row(row)
    for column in layout.columns:
        cell = cells[column.index]
        if headings.quantity_of(cell) and cell not in column.heading:
            raise sheet.error(
                row,
                translate("another station or quantity begins here. Put it in a file of its own."),
            )


def _check_spaced_rows(sheet: Sheet, rows: np.ndarray, layout: Layout) -> None:
    """Between spaces, an empty cell or a space inside a cell moves the rest of its row."""
    numbers = np.array([parse_each(cells, is_number) for cells in sheet.cells[rows].T]) > 0
    width = max(np.flatnonzero(numbers.mean(axis=1) > 0.5), default=-1) + 1
    filled = (sheet.cells[rows] != "").sum(axis=1)
    moved = (filled > len(layout.time_roles)) & (filled < width)
    if layout.width:
        moved |= numbers[layout.width :].any(axis=0)
    if moved.any():
        raise sheet.error(
            rows[np.argmax(moved)],
            translate(
                "with only spaces between the cells, it is not clear which column each value is "
                "in. Put commas or tabs between them."
            ),
        )


def _check_width(sheet: Sheet, rows: np.ndarray, width: int | None) -> None:
    """An unquoted 2,165.85 in a CSV file pushes the rest of its row one cell to the right."""
    if width is None or sheet.separator != ",":
        return
    for index in range(width, sheet.cells.shape[1]):
        beyond = parse_each(sheet.cells[rows, index], is_number) > 0
        if beyond.any():
            raise sheet.error(
                rows[np.argmax(beyond)],
                translate(
                    "the row has more numbers than the header has columns. Remove commas from "
                    "inside numbers, or give every column a heading."
                ),
            )


def _choose_columns(
    sheet: Sheet, layout: Layout, step_s: int | None, options: Options, notes: list[str]
) -> list[Column]:
    """One column a quantity."""
    sums = [column for column in layout.columns if _is_a_sum(column, step_s)]
    chosen = []
    for quantity in QUANTITIES:
        columns = [c for c in layout.columns if c.quantity == quantity and c not in sums]
        columns = [column for column in columns if column.named_by_caller] or columns
        if options.stations and (len(columns) > 1 or any(column.station for column in columns)):
            exact = [c for c in columns if (c.station or c.heading) in options.stations]
            partial = [c for c in columns if any(name in c.heading for name in options.stations)]
            columns = exact or partial or columns
        if len(columns) > 1:
            raise sheet.error(
                layout.header_row,
                translate(
                    "there are several stations or columns for {quantity}: {names}. Choose one "
                    "with station={first!r}, or with columns={{{number}: {quantity!r}}}.",
                    quantity=quantity,
                    names=", ".join(column.station or column.heading for column in columns),
                    first=columns[0].station or columns[0].heading,
                    number=columns[0].index + 1,
                ),
            )
        chosen += columns
    if sums and not any(column.quantity == RAIN for column in chosen):
        problem = translate(
            "{heading!r} is a running total or a sum over another period, not the rain in each "
            "step of {step}, so it is not read. Add a column with the rain of each step. If this "
            "one does hold that, give columns={{{number}: 'rain_mm'}}.",
            number=sums[0].index + 1,
            heading=sums[0].heading,
            step=show_step(step_s or 0),
        )
        if not chosen:
            raise sheet.error(layout.header_row, problem)
        notes.append(problem)
    return chosen


def _is_a_sum(column: Column, step_s: int | None) -> bool:
    if column.quantity != RAIN or column.named_by_caller:
        return False
    other_period = step_s is not None and headings.duration_s(column.heading) not in (None, step_s)
    return other_period or headings.is_running_total(column.heading)


def _check_not_running_total(sheet: Sheet, layout: Layout, column: Column, values: Array) -> None:
    values = values[np.isfinite(values)]
    changes = np.diff(values)
    # A telemeter's total goes back to zero after a dry spell, having stood still until then.
    resets = np.count_nonzero((changes[1:] < 0) & (values[2:] == 0) & (changes[:-1] == 0))
    only_resets = np.count_nonzero(changes < 0) == resets
    if len(changes) >= 12 and only_resets and np.count_nonzero(changes > 0) >= 6 * (resets or 1):
        raise sheet.error(
            layout.header_row,
            translate(
                "the rain in column {number} never falls except to zero, like a running "
                "total. If it is the rain of each step, give columns={{{number}: 'rain_mm'}}.",
                number=column.index + 1,
            ),
        )


def _breaks(cells: np.ndarray, seconds: np.ndarray) -> list[str]:
    numbers = parse_each(cells, lambda text: float(text) if text.isdecimal() else np.nan)
    known = np.flatnonzero(np.isfinite(numbers))
    known = known[np.argsort(seconds[known])]
    return [
        translate(
            "The homogeneity number changes at {time}: the station or its instruments changed, "
            "so the values before and after may not be comparable.",
            time=show_seconds(seconds[row]),
        )
        for row in known[1:][np.diff(numbers[known]) != 0]
    ]


def factor_for(
    sheet: Sheet,
    row: int,
    quantity: str,
    unit: str | None,
    step_s: int | None,
    options: Options,
    notes: list[str],
) -> float:
    """The factor into the record's unit. The caller's `units` overrule the file's."""
    unit = (
        tidy(str(options.units.get(quantity, unit or OWN_UNITS[quantity]))).lower().replace(" ", "")
    )
    if needs_area(quantity, unit) and options.area_km2 is None:
        raise sheet.error(
            row,
            translate(
                "the flow is a depth, in {unit}. Give area_km2= to turn it into m³/s.", unit=unit
            ),
        )
    if step_s is None and quantity == RAIN and "/" in unit:
        raise InputError(
            translate(
                "{name} has one row only, so its step is unknown. Add more rows.", name=sheet.name
            )
        )
    factor = unit_factor(quantity, unit, step_s or 3600, options.area_km2)
    if factor is None:
        raise sheet.error(
            row,
            translate(
                "{unit!r} is not a known unit of {quantity}. Say what it is, as in "
                "units={{{quantity!r}: {own!r}}}.",
                unit=unit,
                quantity=quantity,
                own=OWN_UNITS[quantity],
            ),
        )
    if factor != 1:
        notes.append(
            translate(
                "{quantity} is converted from {unit}, by a factor of {factor:.6g}.",
                quantity=quantity,
                unit=unit,
                factor=factor,
            )
        )
    return factor
