"""One gauging a row: a listing of stage and discharge that needs no times."""

import re

import numpy as np

from course_lib._base.notes import Weight, note
from course_lib.io._conventions import DISCHARGE, STAGE
from course_lib.io._records.cells import Sheet
from course_lib.io._records.layouts.columns import column_under, flags_of, is_about_values
from course_lib.io._records.layouts.header import Header, find_header
from course_lib.io._records.layouts.listing import split_by_station, take_unit_from_above
from course_lib.io._records.layouts.table import Column, Table
from course_lib.io._records.notation import is_comment, labels
from course_lib.io._records.notation.numbers import is_number, is_value
from course_lib.io._records.options import NoTableError, Options
from course_lib.language import translate

_WORKED_OUT = re.compile(r"√|\^|sqrt|[δ∆]|誤差|差$|変動|補正量|error", re.I)  # As √Q or ΔH.
_MEAN = re.compile("平均|mean|average", re.I)


def find(sheet: Sheet, options: Options) -> list[Table]:
    try:
        header = find_header(sheet, options)
    except NoTableError:
        raise _no_gaugings(sheet, "") from None
    table = Table(sheet, header.row, header.rows(sheet), {}, [])
    others = [index for index in range(len(header.cells)) if header.given.get(index) != "ignore"]
    every = [_column(header, index) for index in others]
    for quantity in (STAGE, DISCHARGE):
        own = [each for each in every if each.quantity == quantity and each.observed]
        # The stage is read as a gauging starts and as it ends, and their mean goes with the flow.
        means = [each for each in own if _MEAN.search(each.heading)]
        if not means and any(_MEAN.fullmatch(each.heading) for each in every):
            own = [each for each in own if each.named_by_caller or "始" not in each.heading]
        table.columns += [each for each in own if each.named_by_caller] or means or own
    if {column.quantity for column in table.columns} != {STAGE, DISCHARGE}:
        numeric = [each for each in every if any(map(is_number, header.sample[each.index]))]
        raise _no_gaugings(
            sheet, ", ".join(table.shown(c, f"{c.key}: {c.heading}") for c in numeric)
        )
    for column in table.columns:
        column.flags = flags_of(sheet, header, column, table.columns, others)
    take_unit_from_above(sheet, header, table.columns, options)
    table.rows = _rows_of_gaugings(table)
    if not len(table.rows):
        raise _no_gaugings(sheet, "")
    return split_by_station(table, header, others, options)


def _column(header: Header, index: int) -> Column:
    column = column_under(header, index)
    if _WORKED_OUT.search(column.heading) or is_about_values(column.heading):
        column.observed = column.named_by_caller
    return column


def _rows_of_gaugings(table: Table) -> np.ndarray:
    """Without the empty rows, repeated headers, footnotes and summaries."""
    indexes, kept = [column.index for column in table.columns], []
    for row in table.rows:
        cells = table.sheet.row(row)
        leads = cells[: min(indexes)]
        # A remark such as 年最大, beside a numbered or dated row, makes it no summary.
        labelled = leads if any(leads) or not leads else cells
        if any(map(labels.is_summary, labelled)) or is_comment(cells[0]):
            continue
        # A mistyped number stays, to be refused by its line.
        has_value = any(is_value(cells[i]) or cells[i][:1].isdecimal() for i in indexes)
        if has_value and not labels.is_summary(cells[0]):
            kept.append(row)
    if len(kept) > 3 and _is_sum_of_the_rest(table.sheet.cells[np.ix_(kept, indexes)]):
        words = translate(
            "Line {line} is the sum of those above, and is left out.",
            line=table.sheet.line(kept.pop()),
        )
        table.notes.append(note(words, Weight.RECORD))
    return np.array(kept, dtype=int)


def _is_sum_of_the_rest(cells: np.ndarray) -> bool:
    try:
        numbers = cells.astype(float)
    except ValueError:
        return False
    return np.allclose(numbers[:-1].sum(axis=0), numbers[-1], rtol=1e-3)


def _no_gaugings(sheet: Sheet, columns: str) -> NoTableError:
    message = translate(
        "{name} holds no gaugings. Give it one column headed 水位 or stage, and one "
        "headed 流量 or discharge.",
        name=sheet.name,
    )
    if columns:
        message += translate(
            ' Or say with columns= which of these is "stage_m" and which "discharge_m3s": '
            "{columns}.",
            columns=columns,
        )
    return NoTableError(message)
