"""`read_gaugings`: measured pairs of stage and discharge, for a rating curve."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from course_lib._base.notes import Weight, note
from course_lib.io._conventions import DISCHARGE, STAGE
from course_lib.io._records import read_tables
from course_lib.io._records.join import check_wishes, one_station, report
from course_lib.io._records.layouts.table import Table
from course_lib.io._records.options import Options, names_of
from course_lib.io._records.series import Series, choice
from course_lib.io._records.series.values import decimal_mark, factor_for, read_values
from course_lib.io._sources import files_of
from course_lib.language import translate


def read_gaugings(
    files: Any,
    *,
    units: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Mapping[Any, str] | None = None,
    sheet: str | Sequence[str] | None = None,
    station: str | None = None,
) -> pd.DataFrame:
    """Read a table with a row a gauging (流量観測), under headings such as 水位 and 流量.

    Parameters
    ----------
    files, units, decimal, encoding, columns, sheet, station
        As for `read_record`. Other columns, such as the date or the velocity, are passed over.

    Returns
    -------
    DataFrame
        `stage_m` and `discharge_m3s`, in the files' order, for `channel.rating.fit`.

    Examples
    --------
    >>> from io import StringIO
    >>> read_gaugings(StringIO("年月日,水位(m),流量\\nR2.7.4,1.82,95.5")).to_dict("list")
    {'stage_m': [1.82], 'discharge_m3s': [95.5]}
    """
    options = Options(
        stations=names_of(station),
        columns=columns or {},
        units=units or {},
        decimal=decimal,
        sheets=names_of(sheet),
        encoding=encoding,
        wanted="gaugings",
    )
    found = [
        series
        for file in files_of(files)
        for tables in read_tables(file, options)
        for table in tables
        for series in _stage_and_discharge(table, options)
    ]
    check_wishes(found, [], options)
    stages, flows = (one_station(found, quantity, options) for quantity in (STAGE, DISCHARGE))
    gaugings = pd.concat(map(_pairs, stages, flows), ignore_index=True)
    report(gaugings, [series.table for series in stages], options)
    return gaugings


def _stage_and_discharge(table: Table, options: Options) -> list[Series]:
    for quantity in (STAGE, DISCHARGE):
        if len(own := [column for column in table.columns if column.quantity == quantity]) > 1:
            raise table.error(choice.several_columns(table, own, options))
    rows, indexes = table.rows, [column.index for column in table.columns]
    decimal = decimal_mark(table.sheet, rows, table.sheet.cells[rows][:, indexes], options)
    found = []
    for column in table.columns:
        values = read_values(table, rows, column, decimal, options)
        values *= factor_for(table, column, 1, options)
        found.append(Series(table, column, rows, np.empty(0), values, None))  # It has no times.
    return found


def _pairs(stage: Series, flow: Series) -> pd.DataFrame:
    pairs = pd.DataFrame({STAGE: stage.values, DISCHARGE: flow.values}).round(10)
    if (lacking := pairs.isna().any(axis=1)).any():
        words = translate(
            "A gauging on line {line} lacks its stage or its discharge. {count} such row(s) are "
            "left out.",
            line=stage.sheet.line(stage.rows[lacking.argmax()]),
            count=lacking.sum(),
        )
        stage.table.notes.append(note(words, Weight.RECORD))
    return pairs[~lacking]
