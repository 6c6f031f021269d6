"""`read_gaugings`: measured pairs of stage and discharge, for a rating curve."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from course_lib._base.errors import InputError, warn
from course_lib._base.notes import Weight, note
from course_lib.io._conventions import DISCHARGE, STAGE
from course_lib.io._records.cells import Sheet, sheets_of
from course_lib.io._records.notation import labels
from course_lib.io._records.notation.numbers import (
    OWN_UNITS,
    TOO_FEW,
    is_number,
    is_value,
    parse_value,
    unit_factor,
)
from course_lib.io._records.options import Options
from course_lib.io._records.series.values import decimal_mark
from course_lib.io._records.unpack import unpack
from course_lib.io._sources import files_of
from course_lib.language import translate


def read_gaugings(
    files: Any,
    *,
    units: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a table with a row a gauging (流量観測), under headings such as 水位 and 流量.

    Parameters
    ----------
    files, units, decimal, encoding
        As for `read_record`. Other columns, such as the date or the velocity, are passed over.

    Returns
    -------
    DataFrame
        `stage_m` and `discharge_m3s`, in the files' order, for `channel.rating.fit`.

    Examples
    --------
    >>> from io import StringIO
    >>> read_gaugings(StringIO("年月日,水位(cm),流量\\nR2.7.4,182,95.5")).to_dict("list")
    {'stage_m': [1.82], 'discharge_m3s': [95.5]}
    """
    options = Options(units=units or {}, decimal=decimal)
    tables = []
    for file in files_of(files):
        sheets = [sheet for member in unpack(file) for sheet in sheets_of(member, encoding)]
        found = [table for sheet in sheets if (table := _gaugings(sheet, options)) is not None]
        if not found:
            raise InputError(
                translate(
                    "{name} holds no gaugings. Give it one column headed 水位 or stage, and one "
                    "headed 流量 or discharge.",
                    name=file.name,
                )
            )
        tables += found
    return pd.concat(tables, ignore_index=True)


def _gaugings(sheet: Sheet, options: Options) -> pd.DataFrame | None:
    for row, headings in enumerate(sheet.head):
        columns = {
            quantity: [
                index
                for index, heading in enumerate(headings)
                if labels.quantity_of(heading) == quantity
                and not labels.is_not_the_record(heading)
                and "√" not in heading
            ]
            for quantity in (STAGE, DISCHARGE)
        }
        if all(columns.values()):
            return _read(sheet, row, columns, options)
    return None


def _read(
    sheet: Sheet, row: int, columns: dict[str, list[int]], options: Options
) -> pd.DataFrame | None:
    headings = sheet.row(row)
    for indexes in columns.values():
        if len(indexes) > 1:
            names = ", ".join(headings[index] for index in indexes)
            raise sheet.error(
                row, translate("only one of {names} can be used. Delete the others.", names=names)
            )
    pair = [indexes[0] for indexes in columns.values()]
    below = sheet.row(row + 1) if row + 1 < len(sheet.cells) else headings
    has_unit_row = not any(is_number(below[index]) for index in pair) and not all(
        is_value(below[index]) for index in pair
    )
    rows = [
        each
        for each in range(row + 1 + has_unit_row, len(sheet.cells))
        if any((cells := sheet.row(each))[index] for index in pair)
        and not any(map(labels.is_summary, cells))
    ]
    if not rows:
        return None
    decimal = decimal_mark(sheet, np.array(rows), sheet.cells[np.ix_(rows, pair)], options)
    table = {}
    for quantity, index in zip(columns, pair, strict=True):
        heading = (
            f"{headings[index]} ({below[index].strip('()[]')})" if has_unit_row else headings[index]
        )
        unit = (
            options.units.get(quantity, "").lower()
            or labels.unit_of(heading)
            or OWN_UNITS[quantity]
        )
        if (factor := unit_factor(quantity, unit, 1, None)) is None:
            raise sheet.error(
                row, translate("the unit {unit!r} is not known. Give m and m3/s.", unit=unit)
            )
        table[quantity] = [
            factor * _number(sheet, each, index, quantity, decimal, unit) for each in rows
        ]
    gaugings = pd.DataFrame(table).round(10)
    if (lacking := gaugings.isna().any(axis=1)).any():
        warn(
            note(
                translate(
                    "{place}: a gauging lacks its stage or its discharge. {count} such row(s) are "
                    "left out.",
                    place=sheet.place(rows[lacking.argmax()]),
                    count=lacking.sum(),
                ),
                Weight.RECORD,
            )
        )
    return gaugings[~lacking]


def _number(sheet: Sheet, row: int, index: int, quantity: str, decimal: str, unit: str) -> float:
    text = sheet.row(row)[index]
    value, state = parse_value(text, quantity, decimal, unit)
    if np.isnan(value) and state < TOO_FEW:
        raise sheet.error(
            row, translate("{text!r} is not a number. Correct it, or delete the row.", text=text)
        )
    return value if state < TOO_FEW else np.nan
