"""What the caller can say about a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from course_lib._base.checks import check_number, check_positive
from course_lib._base.errors import InputError
from course_lib.io._conventions import QUANTITIES
from course_lib.io._records.notation import tidy
from course_lib.language import translate

TIME_ROLES = ("time", "date", "year", "month", "day", "hour", "minute")
CUMULATIVE_RAIN = "cumulative_rain_mm"


class NoTableError(InputError):
    """The sheet holds no record at all. In a workbook or an archive, the others are tried."""


class UnnamedError(InputError):
    """The sheet holds times and numbers, but does not say what they are."""


@dataclass(frozen=True)
class Options:
    """The arguments of `read_record`, and what the stages need to know of the call."""

    quantity: str | None = None
    stations: tuple[str, ...] = ()
    columns: Mapping[str | int, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    area_km2: float | None = None
    year: int | None = None
    day_first: bool | None = None
    decimal: str | None = None
    duplicates: str | None = None
    dt_h: float | None = None
    sheets: tuple[str, ...] = ()
    encoding: str | None = None
    dashes: str | None = None

    wanted: str = "record"  # Or "gauges", "maxima" or "gaugings".
    several_files: bool = False
    # Filled in on the way, to be reported at the end.
    used_columns: set[str | int] = field(default_factory=set)
    passed_over: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        _check_choice("quantity", self.quantity, (None, *QUANTITIES))
        _check_choice("day_first", self.day_first, (None, True, False))
        _check_choice("decimal", self.decimal, (None, ".", ","))
        _check_choice("duplicates", self.duplicates, (None, "first", "last"))
        _check_choice("dashes", self.dashes, (None, "zero", "missing"))
        if not isinstance(self.columns, Mapping) or not isinstance(self.units, Mapping):
            raise InputError(
                translate(
                    'Give columns and units as dicts, such as columns={{"R1": "rain_mm"}} and '
                    'units={{"discharge_m3s": "L/s"}}.'
                )
            )
        for role in self.columns.values():
            _check_choice("columns", role, (*QUANTITIES, CUMULATIVE_RAIN, *TIME_ROLES, "ignore"))
        for quantity in self.units:
            _check_choice("units", quantity, QUANTITIES)
        if self.area_km2 is not None:
            check_positive("area_km2", self.area_km2)
        if self.dt_h is not None:
            check_positive("dt_h", self.dt_h)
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


def names_of(names: object) -> tuple[str, ...]:
    """An argument that is one name, a list of them, or None."""
    if names is None:
        return ()
    return tuple(
        tidy(str(name)) for name in (names if isinstance(names, list | tuple) else [names])
    )
