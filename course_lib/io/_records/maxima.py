"""`read_annual_maxima`: each year's largest value, from a table that lists maxima."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from course_lib._base.checks import check_number, check_positive
from course_lib._base.notes import Weight, note
from course_lib.io._conventions import RAIN
from course_lib.io._records import read_tables
from course_lib.io._records.join import check_wishes, join, one_station, report
from course_lib.io._records.options import Options, names_of
from course_lib.io._records.series import Series
from course_lib.io._records.series.maxima import daily_maxima
from course_lib.io._sources import files_of
from course_lib.language import translate


def read_annual_maxima(
    files: Any,
    *,
    duration_h: float | None = None,
    min_days: float = 330,
    quantity: str = RAIN,
    station: str | None = None,
    columns: Mapping[Any, str] | None = None,
    units: Mapping[str, str] | None = None,
    year: int | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    duplicates: str | None = None,
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    dashes: str | None = None,
) -> pd.Series:
    """Read annual maxima, for `frequency.fit`.

    They come from a table with a row a year, or from JMA's daily, monthly or yearly maxima
    (1時間降水量の最大, 10分間降水量の最大, 日降水量の最大). For an hourly record, use
    `frequency.annual_maxima`. The arguments that are not listed here are those of `read_record`.

    Parameters
    ----------
    files
        What `read_record` takes.
    duration_h
        The duration in hours, such as 1, 1/6 or 24: which column to read where there are several.
    min_days
        Years whose rows with a value cover fewer days are left out, with a warning.
    quantity
        "discharge_m3s" or "stage_m", for a table of annual peaks.

    Returns
    -------
    Series
        The maxima by year, rain in mm. Its `attrs` hold "duration_h" where it is known,
        "incomplete_years" (left out), "doubtful_years" (kept, but perhaps too low), "files" and
        "notes".

    Examples
    --------
    >>> from io import StringIO
    >>> table = StringIO("年,1時間,24時間\\n平成30年,41,180\\n令和元年,35.5,122")
    >>> read_annual_maxima(table, duration_h=24).to_dict()
    {2018: 180.0, 2019: 122.0}
    """
    check_number("min_days", min_days, 1, 365)
    if duration_h is not None:
        check_positive("duration_h", duration_h)
    options = Options(
        quantity=quantity or RAIN,
        stations=names_of(station),
        columns=columns or {},
        units=units or {},
        year=year,
        day_first=day_first,
        decimal=decimal,
        duplicates=duplicates,
        sheets=names_of(sheet),
        encoding=encoding,
        dashes=dashes,
        wanted="maxima",
    )
    tables = [
        table for file in files_of(files) for each in read_tables(file, options) for table in each
    ]
    found, duration_s = daily_maxima(tables, duration_h, options)
    check_wishes(found, [], options)
    found = one_station(found, quantity, options)
    days = join({quantity: found}, options)
    maxima = _by_year(days[quantity], found, min_days)
    maxima.attrs["notes"] = days.attrs["notes"]
    if duration_s:
        maxima.attrs["duration_h"] = duration_s / 3600
    report(maxima, [series.table for series in found], options)
    return maxima


def _by_year(days: pd.Series, found: list[Series], min_days: float) -> pd.Series:
    if all(series.table.span == "year" for series in found):
        every = days.groupby(days.index.year.rename("year")).max()
        maxima, lacking = every.dropna(), every.index[every.isna()].tolist()
        maxima.attrs = {"incomplete_years": tuple(lacking), "doubtful_years": ()}
        if maxima.empty:
            raise found[0].table.error(translate("no year has a value. Give another table."))
        if lacking:
            found[0].table.notes.append(
                note(
                    translate(
                        "Years with no value that can be used are left out: {years}.",
                        years=", ".join(map(str, lacking)),
                    ),
                    Weight.RECORD,
                )
            )
        return maxima
    from course_lib.rainfall.frequency import annual_maxima  # SciPy is slow to import.

    maxima = annual_maxima(days, min_days)
    maxima.attrs = {key: maxima.attrs[key] for key in ("incomplete_years", "doubtful_years")}
    return maxima
