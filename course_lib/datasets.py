"""The course's own data. `data/README.md` gives each file's source."""

import pandas as pd

from course_lib._errors import InputError
from course_lib._files import shipped_folder
from course_lib.language import translate

__all__ = ["MUKAWA_AREA_KM2", "MUKAWA_END", "MUKAWA_START", "mukawa_1992", "mukawa_1992_table"]

MUKAWA_AREA_KM2 = 949.5
"""The area above the Hobetsu gauge. The whole Mukawa basin has 1228 km²."""
MUKAWA_START = "1992-08-09 03:00"
"""The source's start of direct runoff, hour 3."""
MUKAWA_END = "1992-08-11 13:00"
"""The source's end of direct runoff, hour 61."""

_WORKED_TABLES = ("1.2", "2.1", "2.3")


def mukawa_1992(*, as_printed: bool = False) -> pd.DataFrame:
    """The Mukawa flood of August 1992 at Hobetsu: 72 hours of rain, discharge and stage.

    Two values of the source's table 1.1 are corrected from its table 1.2, unless `as_printed`.

    >>> float(mukawa_1992().discharge_m3s.max())
    2165.85
    """
    table = _read_table("1.1")
    days = pd.to_datetime(table[["month", "day"]].assign(year=1992))
    times = pd.DatetimeIndex(days + pd.to_timedelta(table.hour, unit="h"), freq="h", name="time")
    record = table[["rain_mm", "discharge_m3s", "stage_m"]].set_index(times)
    if not as_printed:
        record.loc["1992-08-09 23:00", "rain_mm"] = 0.05
        record.loc["1992-08-10 15:00", "stage_m"] = 54.77
    return record


def mukawa_1992_table(number: str) -> pd.DataFrame:
    """The source's worked table "1.2", "2.1" or "2.3" as printed, indexed by hour from 1."""
    if number not in _WORKED_TABLES:
        raise InputError(
            translate(
                "There is no table {number!r}. Choose from {known}.",
                number=number,
                known=_WORKED_TABLES,
            )
        )
    return _read_table(number).set_index("hour")


def _read_table(number: str) -> pd.DataFrame:
    return pd.read_csv(shipped_folder("data") / f"mukawa_1992_table_{number.replace('.', '_')}.csv")
