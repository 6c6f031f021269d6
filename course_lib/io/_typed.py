"""Tables that people type or paste, and the agencies' plain listings, which look the same."""

import re

import numpy as np

from course_lib.io import _headings as headings
from course_lib.io._dates import parse_stamp
from course_lib.io._header import Header, find_header, find_time_roles
from course_lib.io._options import QUANTITIES, RAIN, NoTableError, Options
from course_lib.io._sheets import Sheet, tidy
from course_lib.io._table import OWN_UNITS, Column, Layout
from course_lib.io._times import parse_each
from course_lib.io._units import unit_factor
from course_lib.io._values import FLAG_SCHEMES, is_number, is_value
from course_lib.language import translate

_STATION = re.compile(
    r"(観測所|観測地点|地点|局)(名|記号|番号)?|(station|site|gauge)( (name|id|no))?"
)
_REMARKS = re.compile(r"備考|注記|メモ|状態|status|remarks?|notes?|comments?")


def typed_layout(sheet: Sheet, options: Options) -> Layout:
    header = find_header(sheet, options)
    notes: list[str] = []
    roles = find_time_roles(sheet, header, notes)
    others = [
        column
        for column in range(len(header.cells))
        if column not in roles.values() and header.given.get(column) != "ignore"
    ]
    columns = _named_columns(header, others) or _unnamed_columns(sheet, header, others, options)
    for column in columns:
        column.unit = next(
            filter(None, map(headings.unit_of, reversed(header.cells[column.index]))), None
        )
        if column.quantity == RAIN and headings.is_intensity(column.heading):
            column.unit = column.unit or "mm/h"
        column.flags = _flags_of(sheet, header, column, columns, others)
    _take_unit_from_above(sheet, header, columns, options)
    _check_one_table(sheet, header, roles, columns, others)

    if any(column.flags for column in columns):
        notes += [
            translate(
                "{quantity} has no flag column of its own, so its numbers are read as written.",
                quantity=column.quantity,
            )
            for column in columns
            if not column.flags
        ]

    named = [column for column in range(len(header.cells)) if header.text(column)]
    layout = Layout(header.row, header.rows(sheet), roles, columns, notes=notes)
    layout.width = max([*named, *header.given]) + 1 if named else None
    for index in others:
        words = headings.words_of(header.text(index))
        if _STATION.fullmatch(words):
            _keep_one_station(sheet, layout, index, options)
        elif _REMARKS.fullmatch(words):
            notes += _remarks_on_gaps(sheet, layout.rows, index)
    return layout


def _take_unit_from_above(
    sheet: Sheet, header: Header, columns: list[Column], options: Options
) -> None:
    """A remark such as 単位:cm over the table is about the columns that name no unit."""
    if any(column.quantity in options.units for column in columns):
        return
    accounted_for = {column.unit or OWN_UNITS[column.quantity] for column in columns}
    fitting = []
    for column in (column for column in columns if not column.unit):
        unit = headings.unit_above(sheet.head[: header.row], column.quantity)
        if unit and unit not in accounted_for and unit_factor(column.quantity, unit, 3600, None):
            column.unit = unit
            fitting.append(column)
        elif unit and unit not in accounted_for and len(columns) == 1:
            column.unit = unit  # A depth of flow, or an unknown unit: the reader will ask.
    if len({column.quantity for column in fitting}) > 1:
        raise sheet.error(
            header.row,
            translate(
                "the unit {unit} is written above the table, and could be that of several "
                "columns. Say which, as in units={{{quantity!r}: {unit!r}}}.",
                unit=fitting[-1].unit,
                quantity=fitting[-1].quantity,
            ),
        )


def _check_one_table(
    sheet: Sheet, header: Header, roles: dict[str, int], columns: list[Column], others: list[int]
) -> None:
    """Tables pasted side by side each have their own times, which must then agree."""
    first, last = columns[0].index, columns[-1].index
    body = sheet.cells[header.first_data_row :]
    for index in (index for index in others if first < index < last):
        twins = [column for column in roles.values() if header.text(column) == header.text(index)]
        if not (twins and header.text(index)):
            dated = "date" in roles and any(map(parse_stamp, header.sample[index][:1]))
            twins = [roles["date"]] if dated and headings.time_role(header.text(index)) else []
        if (
            twins
            and (differs := (body[:, index] != body[:, twins[0]]) & (body[:, index] != "")).any()
        ):
            raise sheet.error(
                header.first_data_row + int(np.argmax(differs)),
                translate(
                    "columns {first} and {second} hold different times, like two tables side by "
                    "side. Put each table in a file or sheet of its own.",
                    first=twins[0] + 1,
                    second=index + 1,
                ),
            )


def _named_columns(header: Header, others: list[int]) -> list[Column]:
    columns = []
    for index in others:
        heading = header.text(index)
        if header.given.get(index) in QUANTITIES:
            columns.append(Column(index, heading, header.given[index], named_by_caller=True))
            continue
        quantity = next(
            filter(None, map(headings.quantity_of, reversed(header.cells[index]))), None
        )
        if (
            quantity
            and not headings.flag_scheme(heading)
            and not headings.is_not_the_record(heading)
        ):
            columns.append(Column(index, heading, quantity))
    return columns


def _unnamed_columns(
    sheet: Sheet, header: Header, others: list[int], options: Options
) -> list[Column]:
    """The columns of numbers in a file that does not say what they are."""
    candidates = [
        index
        for index in others
        if any(map(is_number, header.sample[index]))
        or (header.text(index) and all(map(is_value, header.sample[index])))
        if not headings.flag_scheme(header.text(index))
        and not headings.time_role(header.text(index))
        and not headings.is_not_the_record(header.text(index))
    ]
    if options.quantity is None or not candidates:
        raise NoTableError(
            translate(
                "{place}: the file does not say which column is rain, discharge or stage. Give "
                'quantity="rain_mm", "discharge_m3s" or "stage_m", or name the columns, as in '
                'columns={{2: "rain_mm", 3: "discharge_m3s"}}. The headings are {found}.',
                place=sheet.place(header.row),
                found=[header.text(index) for index in others if header.text(index)][:12],
            )
        )
    return [
        Column(
            index,
            header.text(index) or translate("column {number}", number=index + 1),
            options.quantity,
        )
        for index in candidates
    ]


def _flags_of(
    sheet: Sheet, header: Header, column: Column, columns: list[Column], others: list[int]
) -> list[tuple[int, str]]:
    """The flag columns that name this quantity, or that stand just after it."""
    flags, adjacent = [], column.index + 1
    alone = all(
        index == column.index or headings.flag_scheme(header.text(index))
        for index in others
        if any(map(is_number, header.sample[index]))
    )
    for index in others:
        heading = header.text(index)
        scheme = headings.flag_scheme(heading)
        if not heading and index == adjacent and all(each.index != index for each in columns):
            marks = {tidy(cell) for cell in set(sheet.cells[header.first_data_row :, index])}
            scheme = "symbols" if marks & (FLAG_SCHEMES["symbols"].keys() - {"", "0"}) else None
        if not scheme:
            continue
        about = None if headings.is_not_the_record(heading) else headings.quantity_of(heading)
        only_one = sum(each.quantity == column.quantity for each in columns) == 1
        if about:
            belongs = about == column.quantity and (only_one or index == adjacent)
        else:  # A flag that names nothing and follows nothing is about the only column there is.
            belongs = index == adjacent or alone
        if belongs:
            flags.append((index, scheme))
            adjacent = index + 1
    return flags


def _keep_one_station(sheet: Sheet, layout: Layout, column: int, options: Options) -> None:
    """For a table that lists its stations one under another."""
    cells = sheet.cells[layout.rows, column]
    dated = (
        parse_each(
            sheet.cells[layout.rows, max(layout.time_roles.values())],
            lambda text: bool(re.search(r"\d", text)),
        )
        > 0
    )
    names = list(dict.fromkeys(filter(None, map(tidy, dict.fromkeys(cells[dated])))))
    wanted = [name for name in names if name in options.stations] or names
    if len(wanted) > 1:
        raise sheet.error(
            layout.header_row,
            translate(
                "there are several stations: {names}. Choose one with station={first!r}.",
                names=", ".join(wanted[:12]),
                first=wanted[0],
            ),
        )
    if wanted:
        layout.station = wanted[0]
        # A name may be written only on its station's first row.
        number = parse_each(cells, lambda text: names.index(text) if text in names else np.nan)
        latest = np.maximum.accumulate(np.where(np.isnan(number), 0, np.arange(len(number))))
        layout.rows = layout.rows[
            ~np.isin(number[latest], [names.index(name) for name in names if name != wanted[0]])
        ]


def _remarks_on_gaps(sheet: Sheet, rows: np.ndarray, column: int) -> list[str]:
    said = (
        parse_each(
            sheet.cells[rows, column], lambda text: bool(re.search("欠測|missing", text, re.I))
        )
        > 0
    )
    if not said.any():
        return []
    return [
        translate(
            "{count} remark(s) speak of missing data, the first on line {line}. Numbers on those "
            "lines are read as written, so empty any that were not measured.",
            count=said.sum(),
            line=rows[np.argmax(said)] + 1,
        )
    ]
