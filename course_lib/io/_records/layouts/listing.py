"""One time a row: tables that people type or paste, and the agencies' plain listings."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from course_lib._base.notes import Weight, note
from course_lib._base.words import quantity_name
from course_lib.io._records.cells import Sheet
from course_lib.io._records.layouts.caption import Caption, caption_of
from course_lib.io._records.layouts.columns import columns_of_elements, columns_of_listing, flags_of
from course_lib.io._records.layouts.header import Header, find_header
from course_lib.io._records.layouts.table import Column, Table
from course_lib.io._records.layouts.time_columns import table_with_times
from course_lib.io._records.notation import labels, parse_each, tidy
from course_lib.io._records.notation.calendar import parse_stamp
from course_lib.io._records.notation.numbers import OWN_UNITS, unit_factor
from course_lib.io._records.options import Options
from course_lib.language import translate

_REMARKS = re.compile(r"備考|注記|メモ|状態|status|remarks?|notes?|comments?")


def find(sheet: Sheet, options: Options) -> list[Table]:
    header = find_header(sheet, options)
    table = table_with_times(sheet, header)
    others = [
        column
        for column in range(len(header.cells))
        if column not in table.time_roles.values() and header.given.get(column) != "ignore"
    ]
    caption = caption_of(sheet, header.row)
    hint = labels.quantity_of(caption.title)
    table.columns = _listed_by_element(table, header, others, options) or columns_of_listing(
        table, header, others, options, hint
    )
    for column in table.columns:
        column.flags = flags_of(sheet, header, column, table.columns, others)
    take_unit_from_above(sheet, header, table.observed, options)
    _take_stations_from_above(table, header, caption)
    _check_one_table(sheet, header, table.time_roles, table.observed or table.columns, others)
    table.notes += _doubts(table, header, others, caption)
    named = [column for column in range(len(header.cells)) if header.text(column)]
    table.width = max([*named, *header.given]) + 1 if named else None
    return split_by_station(table, header, others, options)


def _listed_by_element(
    table: Table, header: Header, others: list[int], options: Options
) -> list[Column]:
    """For a listing whose rows say what they hold: 日時, 項目, 値."""
    said = next((c for c in others if labels.is_element(header.text(c))), None)
    value = next((c for c in others if labels.is_plain_value(header.text(c))), None)
    if said is None or value is None or value in header.given:
        return []
    unit = next((c for c in others if labels.words_of(header.text(c)) in ("単位", "unit")), None)
    elements: dict[tuple[str, str | None], list[int]] = {}
    for row, cells in zip(table.rows, table.sheet.cells[table.rows], strict=True):
        element = tidy(cells[said])
        stated = tidy(cells[unit]).lower() if unit is not None else ""
        if element and not labels.is_element(element):
            elements.setdefault((element, stated), []).append(row)
    own_unit = labels.unit_of(header.text(value))
    elements = {
        (element, stated or labels.unit_of(element) or own_unit): rows
        for (element, stated), rows in elements.items()
    }
    return columns_of_elements(table, value, elements, options)


def _take_stations_from_above(table: Table, header: Header, caption: Caption) -> None:
    """A line led by 観測所名 names one station, or one over each column."""
    lines = table.sheet.head[: header.first_data_row]
    leads = [next(filter(None, cells), "") for cells in lines]
    for lead, cells in zip(leads, lines, strict=True):
        names = ["" if cell == lead else cell for cell in cells]
        over = {names[column.index] for column in table.columns} - {""}
        is_label = [cell for cell in names if labels.is_station(cell) or labels.time_role(cell)]
        if (
            labels.is_station(lead)
            and not labels.is_serial(lead)
            and not is_label
            and len(over) > 1
        ):
            for column in table.columns:
                column.station = next(filter(None, reversed(names[: column.index + 1])), "")
            return
    for column in table.columns:
        column.station = caption.station


def _doubts(table: Table, header: Header, others: list[int], caption: Caption) -> list[str]:
    notes: list[str] = [
        note(
            translate(
                "{quantity} has no flag column of its own, so its numbers are read as written.",
                quantity=quantity_name(column.quantity),
            ),
            Weight.RECORD,
        )
        for column in table.observed
        if not column.flags and any(each.flags for each in table.observed)
    ]
    said, first = labels.quantity_of(caption.title), (table.observed or table.columns)[0]
    guessed = not (labels.quantity_of(first.heading) or first.named_by_caller)
    if said and guessed and said != first.quantity:
        notes.append(
            note(
                translate(
                    "The values are read as {quantity}, but the file says {title!r}.",
                    quantity=quantity_name(first.quantity),
                    title=caption.title,
                ),
                Weight.GRAVE,
                text=translate(
                    "The values are read as {quantity}, but the file says {title!r}.",
                    quantity=first.quantity,
                    title=caption.title,
                ),
            )
        )
    for index in others:
        words = labels.words_of(header.text(index))
        if _REMARKS.fullmatch(words):
            notes += _remarks_on_gaps(table.sheet, table.rows, index)
        elif words == "quality code":
            codes = sorted({*table.sheet.cells[table.rows, index]} - {""})
            notes.append(
                note(
                    translate(
                        "The quality codes ({codes}) are not interpreted, so every number is kept.",
                        codes=", ".join(codes[:12]),
                    )
                )
            )
    return notes


def take_unit_from_above(
    sheet: Sheet, header: Header, columns: list[Column], options: Options
) -> None:
    """A remark such as 単位:cm over the table is about the columns that name no unit."""
    if any(column.quantity in options.units for column in columns):
        return
    accounted_for = {column.unit or OWN_UNITS[column.quantity] for column in columns}
    fitting = []
    for column in (column for column in columns if not column.unit):
        unit = labels.unit_above(sheet.head[: header.row], column.quantity)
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
            twins = [roles["date"]] if dated and labels.time_role(header.text(index)) else []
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


def split_by_station(
    table: Table, header: Header, others: list[int], options: Options
) -> list[Table]:
    """For a listing that has its stations one under another."""
    indexes = [index for index in others if labels.is_station(header.text(index))]
    if not indexes:
        return [table]
    body = table.sheet.cells[table.rows]
    telling = max(table.time_roles.values(), default=table.columns[0].index)
    dated = parse_each(body[:, telling], lambda text: bool(re.search(r"\d", text))) > 0

    def rank(index: int) -> tuple[bool, bool]:  # The caller's, and else names before codes.
        asked = any(tidy(name) in options.stations for name in pd.unique(body[:, index]))
        return not asked, labels.is_serial(header.text(index))

    cells = pd.Series(np.where(dated, body[:, min(indexes, key=rank)], ""), dtype=object)
    # A name may be written only on its station's first row.
    names = cells.map({cell: tidy(cell) or None for cell in cells.unique()}).ffill().bfill()
    return [
        replace(
            table,
            rows=table.rows[own],
            columns=[replace(column, station=str(name)) for column in table.columns],
            notes=list(table.notes),
            remarks=[],
        )
        for name, own in names.groupby(names, sort=False).indices.items()
    ] or [table]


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
        note(
            translate(
                "{count} remark(s) speak of missing data, the first on line {line}.",
                count=said.sum(),
                line=rows[np.argmax(said)] + 1,
            ),
            remedy=translate(
                "Numbers on those lines are read as written, so empty any that were not measured."
            ),
            kind="remarks on gaps",
            size=said.sum(),
        )
    ]
