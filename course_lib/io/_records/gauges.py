"""`read_gauges`: one quantity at several stations."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from course_lib._base.errors import InputError
from course_lib.io._conventions import RAIN
from course_lib.io._records import read_series
from course_lib.io._records.join import Columns, check_wishes, join, report
from course_lib.io._records.notation import labels
from course_lib.io._records.options import Options, names_of
from course_lib.io._records.series import Series
from course_lib.io._sources import files_of
from course_lib.language import translate


def read_gauges(
    files: Any,
    *,
    quantity: str = RAIN,
    dt_h: float | None = None,
    station: str | Sequence[str] | None = None,
    columns: Mapping[Any, str] | None = None,
    units: Mapping[str, str] | None = None,
    area_km2: float | None = None,
    year: int | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    duplicates: str | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    dashes: str | None = None,
) -> pd.DataFrame:
    """Read several gauges into one table, a column a gauge.

    A gauge is named by its station, as the file gives it, or else by its file. Files of the same
    station are joined. The arguments that are not listed here are those of `read_record`.

    Parameters
    ----------
    files
        What `read_record` takes, or a dict from each gauge's name to its file or files.
    quantity
        "rain_mm", "discharge_m3s" or "stage_m". Columns that do not say are taken to hold it.
    dt_h
        A step in hours to bring every gauge to, where their steps differ.
    station
        The gauges to keep, if not all.

    Returns
    -------
    DataFrame
        On a regular time index that covers all gauges, with NaN where a value is missing. Its
        `attrs` hold "quantity", "files" and "notes".

    Examples
    --------
    >>> from io import StringIO
    >>> table = StringIO("日時,雨量(甲),雨量(乙)\\n2021/8/1 1:00,2,5\\n2021/8/1 2:00,1,4")
    >>> read_gauges(table).sum().to_dict()
    {'甲': 3.0, '乙': 9.0}
    """
    options = Options(
        quantity=quantity or RAIN,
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
        wanted="gauges",
        several_files=isinstance(files, Mapping | list | tuple) and len(files) > 1,
    )
    is_upload = isinstance(files, Mapping) and "content" in files
    if isinstance(files, Mapping) and files and not is_upload:
        gauges = {name: _one_gauge(name, source, options) for name, source in files.items()}
    else:
        gauges = _gauges_in([] if isinstance(files, dict) and not files else files, options)
    found = [series for parts in gauges.values() for series in parts]
    named = [name for name in gauges if name in options.stations]
    if named and len(named) == len(options.stations):
        gauges = {name: gauges[name] for name in options.stations}
    else:
        check_wishes(found, [], options)
    table = join(gauges, options)
    table.attrs["quantity"] = options.quantity
    report(table, [series.table for parts in gauges.values() for series in parts], options)
    return table


def _members(source: Any, options: Options) -> list[list[Series]]:
    """The series of each file that holds the quantity."""
    members, without = [], []
    for file in files_of(source):
        found = [member for member in read_series(file, options) if member]
        members += found
        without += [] if found else [file.name]
    if without:
        raise InputError(
            translate(
                "{name} holds no {quantity}. Leave it out, or give the quantity that it holds.",
                name=without[0],
                quantity=options.quantity,
            )
        )
    return members


def _one_gauge(name: str, source: Any, options: Options) -> list[Series]:
    """The series under one name of the caller's. Among several stations, that name picks one."""
    named = [pair for member in _members(source, options) for pair in with_stations(member)]
    stations = list(dict.fromkeys(station for station, _ in named if station))
    wanted = [each for each in stations if each in (name, *options.stations)] or stations
    wanted = [name] if name in wanted else wanted
    if len(wanted) > 1:
        raise InputError(
            translate(
                "The files of {name!r} hold several stations: {names}. Name the gauge as one of "
                "them, or give the files as a list.",
                name=name,
                names=", ".join(wanted[:30]),
            )
        )
    return [series for station, series in named if station in ("", *wanted)]


def _gauges_in(source: Any, options: Options) -> Columns:
    gauges: Columns = {}
    for member in _members(source, options):
        file = PurePath(member[0].sheet.file_name).name
        while PurePath(file).suffix[1:].isalpha() or PurePath(file).suffix == ".bz2":
            file = PurePath(file).stem
        file = _unused(file, list(gauges))  # Files in two folders may have one name.
        for station, series in with_stations(member):
            gauges.setdefault(station or file, []).append(series)
    return gauges


def with_stations(member: list[Series]) -> list[tuple[str, Series]]:
    """Each series of one file with its station, which is "" if the file names none."""
    named: list[tuple[str, Series]] = []
    # Sheets that cover the same time are gauges. Otherwise they are the months of one.
    sheet_a_gauge = any(
        one.sheet.tab != other.sheet.tab and np.intersect1d(one.seconds, other.seconds).size > 1
        for one, other in combinations(member[:30], 2)
    )
    for series in member:
        beside = [each.column for each in member if each.table is series.table]
        name = series.column.station
        if len(beside) > 1 and sum(column.station == name for column in beside) > 1:
            name = labels.gauge_in(series.column.heading) or series.column.heading
        elif not name and sheet_a_gauge:
            name = series.sheet.tab
        taken = [each for each, other in named if other.table is series.table]
        named.append((_unused(name, taken) if name else "", series))
    return named


def _unused(name: str, taken: list[str]) -> str:
    candidates = [name, *(f"{name} ({number})" for number in range(2, len(taken) + 2))]
    return next(each for each in candidates if each not in taken)
