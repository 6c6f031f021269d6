"""What the caller of `read_record` can say about a file, and what every layout gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from course_lib._checks import Array, check_number, check_positive
from course_lib._errors import InputError
from course_lib.io._sheets import Sheet
from course_lib.language import translate

RAIN, DISCHARGE, STAGE = QUANTITIES = ("rain_mm", "discharge_m3s", "stage_m")
TIME_ROLES = ("time", "date", "year", "month", "day", "hour", "minute")


class NoTableError(InputError):
    """The sheet holds no record at all. In a workbook, the other sheets are tried."""


@dataclass(frozen=True)
class Options:
    quantity: str | None
    stations: tuple[str, ...]
    columns: Mapping[str | int, str]
    units: Mapping[str, str]
    area_km2: float | None
    year: int | None
    day_first: bool | None
    decimal: str | None
    duplicates: str | None
    used_columns: set[str | int] = field(
        default_factory=set
    )  # To report the keys that fit nothing.

    def __post_init__(self) -> None:
        _check_choice("quantity", self.quantity, (None, *QUANTITIES))
        _check_choice("day_first", self.day_first, (None, True, False))
        _check_choice("decimal", self.decimal, (None, ".", ","))
        _check_choice("duplicates", self.duplicates, (None, "first", "last"))
        if not isinstance(self.columns, Mapping) or not isinstance(self.units, Mapping):
            raise InputError(
                translate(
                    'Give columns and units as dicts, such as columns={{"R1": "rain_mm"}} and '
                    'units={{"discharge_m3s": "L/s"}}.'
                )
            )
        for role in self.columns.values():
            _check_choice("columns", role, (*QUANTITIES, *TIME_ROLES, "ignore"))
        for quantity in self.units:
            _check_choice("units", quantity, QUANTITIES)
        if self.area_km2 is not None:
            check_positive("area_km2", self.area_km2)
        if self.year is not None:
            check_number("year", self.year, 1800, 2200)


def _check_choice(name: str, value: Any, choices: tuple[Any, ...]) -> None:
    if value not in choices:
        raise InputError(
            translate(
                "{name} cannot take {value!r}. Choose from {choices}.",
                name=name,
                value=value,
                choices=", ".join(map(repr, choices)),
            )
        )


@dataclass
class Series:
    """One quantity from one sheet, in the file's order."""

    sheet: Sheet
    quantity: str
    station: str
    rows: np.ndarray  # Where each value stands in the sheet.
    seconds: np.ndarray  # Since 1970.
    values: Array
    step_s: int | None  # Unknown if there is only one time.
    notes: list[str] = field(default_factory=list)
