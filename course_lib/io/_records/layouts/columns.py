"""Which columns hold rain, discharge or stage, and which hold their flags."""

import re

import numpy as np

from course_lib.io._conventions import QUANTITIES, RAIN, STAGE
from course_lib.io._records.cells import Sheet
from course_lib.io._records.layouts.header import Header
from course_lib.io._records.layouts.table import Column, Table
from course_lib.io._records.notation import labels, tidy
from course_lib.io._records.notation.calendar import parse_stamp
from course_lib.io._records.notation.numbers import FLAG_SCHEMES, is_number, is_value
from course_lib.io._records.options import Options, UnnamedError
from course_lib.language import translate

_WHOLE = re.compile(r"[0-9]+(\.0)?")


def column_under(header: Header, index: int) -> Column:
    """What a column holds, by its headings or by the caller's word."""
    heading, cells = header.text(index), header.cells[index]
    said = next(filter(None, map(labels.quantity_of, reversed(cells))), "")
    column = Column(index, heading, said, header.key(index))
    column.observed = not labels.is_not_the_record(heading)
    column.unit = next(filter(None, map(labels.unit_of, reversed(cells))), None)
    return column.take_role(header.given.get(index))


def columns_of_listing(
    table: Table, header: Header, others: list[int], options: Options, hint: str | None
) -> list[Column]:
    """The columns among `others` that are or resemble a quantity. `hint` is the caption's."""
    columns, unnamed = [], []
    for index in others:
        column = column_under(header, index)
        if column.named_by_caller or (column.quantity and not is_about_values(column.heading)):
            columns.append(column)
        elif _holds_values(table, header, index):
            unnamed.append(column)

    for column in unnamed:
        column.nameless = not column.heading
        column.heading = column.heading or translate("column {number}", number=column.index + 1)
    unnamed = [column for column in unnamed if labels.is_plain_value(column.heading)] or unnamed
    plain = [column for column in unnamed if column.observed]
    if options.wanted == "gauges" and len(plain) > 1 and not header.given:
        # Among stations, H or P is a name too, and their mean is not a gauge.
        letters = [column for column in columns if len(column.heading) == 1]
        columns, unnamed = [c for c in columns if c not in letters], unnamed + letters
        for column in columns:
            column.observed &= not re.search("平均|流域|mean|average|basin", column.heading.lower())
    if not any(column.observed for column in columns) and (plain or not columns):
        _check_not_a_grid(table, header, plain, options)
        if options.quantity is None or not plain:
            raise unnamed_error(table, plain, hint)
        for column in unnamed:
            column.quantity = options.quantity
        columns += unnamed
    else:
        for column in unnamed:  # Not read, but named in a note.
            every = options.quantity if options.wanted == "gauges" else None
            column.quantity, column.observed = (
                labels.resembles(column.heading) or every or "",
                False,
            )
        columns += [column for column in unnamed if column.quantity]
    for column in columns:
        if column.quantity == RAIN and labels.is_intensity(column.heading):
            column.unit = column.unit or "mm/h"
    return sorted(columns, key=lambda column: column.index)


def _check_not_a_grid(
    table: Table, header: Header, columns: list[Column], options: Options
) -> None:
    """Of a grid that no layout knows, one column would pass for the whole record."""
    times = [c for c in columns if re.search(r"(^| )(\d\d?[分時日月]|\d\d?:\d\d)$", c.heading)]
    numbered = [c for c in columns if c.heading.isdecimal() and int(c.heading) <= 31]
    stamps = [parse_stamp(cell) for c in table.time_roles.values() for cell in header.sample[c]]
    daily = "hour" not in table.time_roles and not any(each[1].seconds for each in stamps if each)
    if len(times) >= 4 or (len(numbered) >= 20 and daily and options.wanted != "gauges"):
        raise table.error(
            translate(
                "the headings are times, but not 1 to 24時, 1 to 31日 or 1 to 12月 in order. "
                "Correct them, or arrange the table with one time a row."
            )
        )


def is_about_values(heading: str) -> bool:
    return bool(labels.flag_scheme(heading) or labels.is_station(heading))


def _holds_values(table: Table, header: Header, index: int) -> bool:
    heading, sample = header.text(index), header.sample[index]
    tests = (is_about_values, labels.time_role, labels.is_serial, labels.is_other_measurement)
    if any(test(heading) for test in tests):
        return False
    if index < min(table.time_roles.values(), default=0) and all(map(_WHOLE.fullmatch, sample)):
        counts_up = set(np.diff([float(cell) for cell in sample])) == {1}
        if counts_up or not heading:  # The row numbers that pandas and spreadsheets write.
            return False
    return any(map(is_number, sample)) or bool(heading and all(map(is_value, sample)))


def columns_of_elements(
    table: Table, index: int, elements: dict[tuple[str, str | None], list[int]], options: Options
) -> list[Column]:
    """Where one column holds all values, a `Column` for the rows of each element and unit."""
    columns = []
    for (element, unit), rows in elements.items():
        heading = element or "values"
        column = Column(index, heading, labels.quantity_of(element) or "", heading, unit=unit)
        column.observed = not labels.is_not_the_record(element)
        column.rows = np.array(rows) if len(elements) > 1 else None
        if column.quantity == RAIN and labels.is_intensity(element):
            column.unit = unit or "mm/h"
        role = next(
            (role for key, role in options.columns.items() if tidy(str(key)) == heading), None
        )
        options.used_columns.update(key for key in options.columns if tidy(str(key)) == heading)
        if role != "ignore" and (role or not labels.is_other_measurement(element)):
            columns.append(column.take_role(role))

    unnamed = [column for column in columns if not column.quantity]
    guesses = {column: labels.resembles(f"{column.heading} ({column.unit})") for column in unnamed}
    if len(unnamed) == len(columns):
        if options.quantity is None or not unnamed:
            raise unnamed_error(table, unnamed, next(filter(None, guesses.values()), None))
        fitting = [column for column in unnamed if guesses[column] == options.quantity]
        for column in fitting or unnamed:
            _take_as(table, column, options, guesses[column])
    for column in columns:
        if not column.quantity:  # Not read, but named in a note.
            column.quantity, column.observed = guesses[column] or RAIN, False
    return columns


def _take_as(table: Table, column: Column, options: Options, guess: str | None) -> None:
    """The caller's quantity, unless the unit plainly speaks of another."""
    column.quantity = str(options.quantity)
    if options.quantity in options.units:
        return
    if options.quantity == RAIN:
        column.quantity = guess or RAIN
    elif (options.quantity, guess) == (STAGE, RAIN):
        raise table.error(
            translate(
                "the values are in mm, as rain is. If they are stage, say their unit with "
                "units={{'stage_m': 'm'}} or units={{'stage_m': 'mm'}}."
            )
        )


def unnamed_error(table: Table, candidates: list[Column], hint: str | None) -> UnnamedError:
    """Offers only what would work: `quantity` if it leaves no choice, and else one real column."""
    place = table.sheet.place(table.header_row)
    if not candidates:
        return UnnamedError(
            translate(
                "{place}: no column holds rain, discharge or stage. Give a table that has one.",
                place=place,
            )
        )
    # A station's number, or a code for missing, is the same in every row.
    first = max(candidates, key=lambda column: len(set(table.first_values(column, 50))) > 1)
    quantity = hint or labels.resembles(first.heading) or RAIN
    one = len(candidates) == 1
    return UnnamedError(
        translate(
            "{place}: the file does not say what it holds under {headings}. Give {argument}, or "
            "{others} if it is that. Unless it is in mm, m³/s or m, give units= too.",
            place=place,
            headings=", ".join(map(table.shown, candidates[:12])),
            argument=f'quantity="{quantity}"' if one else first.argument(quantity),
            others=translate(" or ").join(f'"{each}"' for each in QUANTITIES if each != quantity),
        )
    )


def flags_of(
    sheet: Sheet, header: Header, column: Column, columns: list[Column], others: list[int]
) -> list[tuple[int, str]]:
    """The flag columns that name this quantity, or that stand just after it."""
    flags, adjacent = [], column.index + 1
    alone = all(
        index == column.index or labels.flag_scheme(header.text(index))
        for index in others
        if any(map(is_number, header.sample[index]))
    )
    for index in others:
        heading = header.text(index)
        scheme = labels.flag_scheme(heading)
        if not heading and index == adjacent and all(each.index != index for each in columns):
            marks = {tidy(cell) for cell in set(sheet.cells[header.first_data_row :, index])}
            scheme = "symbols" if marks & (FLAG_SCHEMES["symbols"].keys() - {"", "0"}) else None
        if not scheme:
            continue
        about = None if labels.is_not_the_record(heading) else labels.quantity_of(heading)
        only_one = [
            each for each in columns if each.observed and each.quantity == column.quantity
        ] == [column]
        if about:
            belongs = about == column.quantity and (only_one or index == adjacent)
        else:  # A flag that names nothing and follows nothing is about the only column there is.
            belongs = index == adjacent or alone
        if belongs:
            flags.append((index, scheme))
            adjacent = index + 1
    return flags
