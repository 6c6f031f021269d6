"""`read_record`: one station's rain, discharge and stage."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from course_lib._base.errors import InputError
from course_lib.io._conventions import QUANTITIES
from course_lib.io._records import read_series
from course_lib.io._records.join import check_wishes, join, one_station, report
from course_lib.io._records.options import Options, names_of
from course_lib.io._sources import files_of
from course_lib.language import translate


def read_record(
    source: Any,
    quantity: str | Sequence[str | None] | None = None,
    station: str | Sequence[str] | None = None,
    *,
    columns: Mapping[Any, str] | None = None,
    units: Mapping[str, str] | None = None,
    area_km2: float | None = None,
    year: int | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    duplicates: str | None = None,
    dt_h: float | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    dashes: str | None = None,
) -> pd.DataFrame:
    """Read rain, discharge and stage from MLIT or JMA files, or from a CSV, TSV or xlsx table.

    The layout is recognised from the content. Give only `source` at first: where a file can be
    read in two ways, the error says which other argument settles it.

    Parameters
    ----------
    source
        A path, an open file, an upload widget or its value, a ZIP or gzip, or a list to join.
    quantity
        "rain_mm", "discharge_m3s" or "stage_m", for a file that does not say. A list gives one
        for each file.
    station
        The station to take where there are several, or a list with one for each quantity.
    columns
        What columns hold, by heading or by number from 1, as in `{"R1": "rain_mm"}`. Beside the
        quantities there are "time", "date", "year", "month", "day", "hour", "minute" and "ignore",
        and "cumulative_rain_mm" for a running total, whose rise is the rain.
    units
        The file's units, as in `{"discharge_m3s": "L/s"}`.
    area_km2
        For a flow given as a depth, such as mm/h.
    year
        The year of the first row, for dates without one.
    day_first
        Whether 03/08/1992 is the 3rd of August.
    decimal
        The decimal mark, "." or ",".
    duplicates
        "first" or "last": the value to keep where one time has two.
    dt_h
        A step in hours to bring every file to, as `change_step` does, where their steps differ.
        With 1, the 60分雨量 of 10-minute rows is read on the hour.
    sheet
        The worksheet to read, or a list of them to join.
    encoding
        Such as "cp932", if it is not recognised.
    dashes
        "zero" or "missing": what -- means in a column of rain, if the reader's note has it wrong.

    Returns
    -------
    A record: `rain_mm`, `discharge_m3s` and `stage_m`, as far as the files hold them, on a regular
    time index, with NaN where a value is missing. Its `attrs` hold "files", "stations" and "notes",
    and "measured_step_h" if `dt_h` changed a step. Rain is in mm a step, discharge in m³/s and
    stage in m.

    Warns
    -----
    CourseWarning
        If there are notes: flagged values, converted units, columns left out, and the like.

    Examples
    --------
    >>> from io import StringIO
    >>> read_record(StringIO("日時,雨量\\nH4.8.9 23時,1.5\\nH4.8.9 24時,0.5")).rain_mm.to_dict()
    {Timestamp('1992-08-09 23:00:00'): 1.5, Timestamp('1992-08-10 00:00:00'): 0.5}
    """
    files = files_of(source)
    quantities: list[Any] = (
        list(quantity) if isinstance(quantity, list | tuple) else [quantity] * len(files)
    )
    if len(quantities) != len(files):
        raise InputError(
            translate(
                "quantity has {count} entries for {files} file(s). Give one for each file.",
                count=len(quantities),
                files=len(files),
            )
        )
    options = Options(
        stations=names_of(station),
        columns=columns or {},
        units=units or {},
        area_km2=area_km2,
        year=year,
        day_first=day_first,
        decimal=decimal,
        duplicates=duplicates,
        dt_h=dt_h,
        sheets=names_of(sheet),
        encoding=encoding,
        dashes=dashes,
        several_files=len(files) > 1,
    )
    found = [
        series
        for file, each in zip(files, quantities, strict=True)
        for member in read_series(file, replace(options, quantity=each))
        for series in member
    ]
    kept = {name: parts for name in QUANTITIES if (parts := one_station(found, name, options))}
    record = join(kept, options)
    check_wishes(found, quantities, options)
    used = [series for series in found if series in kept[series.column.quantity]]
    record.attrs["stations"] = {
        series.column.quantity: series.column.station for series in used if series.column.station
    }
    report(record, [series.table for series in used], options)
    return record
