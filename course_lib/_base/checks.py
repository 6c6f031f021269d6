"""One gate for input: numbers, series and records."""

import math
from collections.abc import Sequence
from datetime import datetime
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from course_lib._base.display import show_time
from course_lib._base.errors import InputError, warn
from course_lib._base.notes import Note, note
from course_lib._base.words import quantity_name
from course_lib.language import translate

Array = NDArray[np.float64]
Time = str | datetime | np.datetime64

HOUR = pd.Timedelta(hours=1)

# What loggers write for a missing value. A river may reach the positive ones too.
NINES = (999.9, 999.99, 9999, 9999.9, 9999.99, 99999)
_MINUS_NINES = [
    -float("9" * whole + "." + "9" * part) for whole in range(2, 8) for part in range(4)
]


def check_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number from `low` to `high`, both included."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(
            translate("{name} is {value!r}. Give a finite number.", name=name, value=value)
        )
    number = float(value)
    if low <= number <= high:
        return number
    if high == math.inf:
        wanted = translate("Give a number of {low:g} or more.", low=low)
    else:
        wanted = translate("Give a number from {low:g} to {high:g}.", low=low, high=high)
    raise InputError(
        translate(
            "{name} is {value:g}, which is out of range. {wanted}",
            name=name,
            value=number,
            wanted=wanted,
        )
    )


def check_positive(name: str, value: object) -> float:
    """A finite number above zero."""
    number = check_number(name, value)
    if number <= 0:
        raise InputError(
            translate("{name} is {value:g}. Give a number above 0.", name=name, value=number)
        )
    return number


def check_series(name: str, values: ArrayLike, *, signed: bool = False, copy: bool = True) -> Array:
    """One finite number a step, none of them negative unless `signed`."""
    try:
        array = np.array(values, dtype=float, copy=copy or None)
    except (TypeError, ValueError) as error:
        raise InputError(
            translate(
                "{name} holds something that is not a number ({error}). Give numbers only.",
                name=name,
                error=error,
            )
        ) from None
    if np.ma.is_masked(values):
        array = np.where(np.ma.getmaskarray(values), np.nan, array)
    if array.ndim != 1 or array.size == 0:
        raise InputError(
            translate(
                "{name} has the shape {shape}. Give a list or a column with one value a step.",
                name=name,
                shape=array.shape,
            )
        )
    missing = np.flatnonzero(~np.isfinite(array))
    if missing.size:
        raise InputError(
            translate(
                "{name} has a gap: {count} missing or infinite value(s), the first at {place}. "
                "Fill the gap, or choose a period without one.",
                name=name,
                count=missing.size,
                place=_place(values, missing[0]),
            )
        )
    negative = np.flatnonzero(array < 0)
    if negative.size and not signed:
        place = _place(values, negative[0])
        raise InputError(
            note(
                translate(
                    "{name} is negative at {place}: {value:g}.",
                    name=quantity_name(name),
                    place=place,
                    value=array[negative[0]],
                ),
                text=translate(
                    "{name} is negative at {place}: {value:g}. Correct it; if it is a code for a "
                    "missing value, treat it as a gap.",
                    name=name,
                    place=place,
                    value=array[negative[0]],
                ),
                remedy=translate("Correct that value, or discard it."),
                kind="negative",
            )
        )
    return array


def _place(values: object, position: int) -> str:
    if isinstance(values, pd.Series) and isinstance(values.index, pd.DatetimeIndex):
        return show_time(values.index[position])
    return translate("position {position} (counted from 0)", position=position)


def check_record(record: pd.DataFrame, columns: Sequence[str] = ()) -> float:
    """Check that `record` has `columns` and a regular time index. Returns its step in hours."""
    if not isinstance(record, pd.DataFrame) or not isinstance(record.index, pd.DatetimeIndex):
        raise InputError(
            translate(
                "The record must be a pandas DataFrame with times as its index (a DatetimeIndex). "
                "See datasets.mukawa_1992() for an example."
            )
        )
    if "discharge_m3s" in columns and "discharge_m3s" not in record and "stage_m" in record:
        raise InputError(
            translate(
                "The record has stage but no discharge. Add a file of discharge (流量), or "
                "compute a column discharge_m3s with the station's rating curve."
            )
        )
    for column in columns:
        # Renaming one quantity as another would give a plausible, wrong result.
        if column not in record and set(record) <= {"rain_mm", "discharge_m3s", "stage_m"}:
            raise InputError(
                translate(
                    "The record has no column {column}; it has {present}. Add a file that holds "
                    "it, for the same period.",
                    column=column,
                    present=list(record.columns),
                )
            )
        if column not in record:
            raise InputError(
                translate(
                    "The record has no column {column}; it has {present}. Add or rename one.",
                    column=column,
                    present=list(record.columns),
                )
            )
    times = record.index
    if len(times) < 2 or times.hasnans:
        raise InputError(translate("The record needs two rows or more, and a time on each row."))
    steps = (times[1:] - times[:-1]).to_numpy()  # An array is quicker, and sliders call this.
    backward = np.flatnonzero(steps <= np.timedelta64(0, "s"))
    if backward.size:
        raise InputError(
            translate(
                "The time {later} follows {earlier} in the record. Sort the rows by time and "
                "remove repeated ones.",
                earlier=show_time(times[backward[0]]),
                later=show_time(times[backward[0] + 1]),
            )
        )
    lengths, counts = np.unique(steps, return_counts=True)
    step = pd.Timedelta(lengths[counts.argmax()])
    uneven = np.flatnonzero(steps != step.to_timedelta64())
    if uneven.size:
        raise InputError(
            translate(
                "The record has a gap or an uneven step: it goes from {earlier} to {later}, but "
                "its usual step is {step_h:g} h. Add the missing rows, or choose a period "
                "without a gap.",
                earlier=show_time(times[uneven[0]]),
                later=show_time(times[uneven[0] + 1]),
                step_h=step / HOUR,
            )
        )
    return step / HOUR


def row_of(name: str, time: Time, times: pd.DatetimeIndex) -> int:
    """The position of `time` in a record's index."""
    is_24 = isinstance(time, str) and time.endswith(" 24:00")  # As gauge tables write midnight.
    try:
        # A bare number could be a row or an hour, and pandas would take it as nanoseconds.
        stamp = (
            pd.NaT if isinstance(time, Real) else pd.Timestamp(str(time)[:-6] if is_24 else time)
        )
    except (TypeError, ValueError):
        stamp = pd.NaT
    if is_24:
        stamp += 24 * HOUR
    if stamp is not pd.NaT and stamp.tz is None:
        stamp = stamp.tz_localize(times.tz)
    if stamp is pd.NaT or stamp not in times:
        raise InputError(
            translate(
                "{name} is {time!r}, which is not a time in the record. Give one of its times, "
                "from '{first}' to '{last}'.",
                name=name,
                time=time,
                first=show_time(times[0]),
                last=show_time(times[-1]),
            )
        )
    return times.get_loc(stamp)


def runs_of(flags: np.ndarray) -> list[tuple[int, int]]:
    """Where each run of True starts, and the position just after it."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def check_shaped(name: str, values: ArrayLike, *, signed: bool = False) -> Array:
    """As `check_series`, for a number or an array of any shape, which is kept."""
    return check_series(name, np.ravel(values), signed=signed).reshape(np.shape(values))


def check_count(name: str, value: object, low: int, high: float = math.inf) -> int:
    """A whole number from `low` to `high`."""
    check_number(name, value, low, high)
    if not isinstance(value, int | np.integer):
        raise InputError(
            translate("{name} is {value!r}. Give a whole number.", name=name, value=value)
        )
    return int(value)


def check_rain_series(rain_mm: pd.Series | pd.DataFrame) -> tuple[pd.Series, float]:
    """A series on a regular time index, which may have gaps, and its step in hours."""
    record = rain_mm.to_frame("rain_mm") if isinstance(rain_mm, pd.Series) else rain_mm
    dt_h = check_record(record, ["rain_mm"])
    check_series("rain_mm", record.rain_mm.fillna(0))
    return (rain_mm if isinstance(rain_mm, pd.Series) else record.rain_mm).astype(float), dt_h


def is_missing_code(values: Array) -> np.ndarray:
    """True at −99, −99.9, −999 and their like, also where they were kept in single precision."""
    found = values <= -99
    found[found] = np.isclose(values[found, None], _MINUS_NINES, rtol=1e-7).any(axis=1)
    return found


def check_measurements(record: pd.DataFrame, columns: Sequence[str]) -> None:
    """Refuse values that no gauge measures, and warn of doubtful ones. Gaps (NaN) pass."""
    for name in columns:
        column = record[name]
        try:
            values = column.to_numpy(dtype=float, na_value=np.nan)
        except (TypeError, ValueError):
            values = check_series(name, column.dropna())  # It names what is not a number.
        impossible = np.isinf(values) | is_missing_code(values) | (values < 0) & (name == "rain_mm")
        if impossible.any():
            raise InputError(
                translate(
                    "{name} is {value:g} at {place}, which no gauge measures ({count} such "
                    "value(s)). Correct it or, if it stands for a missing value, use {remedy}.",
                    **_facts(name, column, values, impossible),
                )
            )
        # A dam's inflow is worked out from its level, and can come out below zero.
        doubtful = (values < 0) & (name == "discharge_m3s")
        nines = np.isin(values, (999, *NINES))
        doubtful |= nines & (values > 2 * np.nanmax(values[~nines], initial=0))
        if doubtful.any():
            warn(_doubtful(name, _facts(name, column, values, doubtful)))


def _doubtful(name: str, facts: dict[str, Any]) -> Note:
    finding = translate(
        "{name} is {value:g} at {place}, and was used as it is ({count} doubtful value(s)).",
        **facts | {"name": quantity_name(name)},
    )
    return note(
        finding,
        remedy=translate("If it stands for a missing value, discard it."),
        in_file=translate("Discard a wrong one under Check and repair, or [[repair.discard]]."),
        text=translate(
            "{name} is {value:g} at {place}, and was used as it is ({count} doubtful "
            "value(s)). If it stands for a missing value, use {remedy}.",
            **facts,
        ),
        kind=f"doubtful {name}",
        case=facts["place"],
        size=facts["count"],
    )


def _facts(name: str, column: pd.Series, values: Array, found: np.ndarray) -> dict[str, object]:
    codes = np.unique(values[found]).tolist()
    listed = ", ".join(repr(code) if math.isfinite(code) else f'float("{code}")' for code in codes)
    remedy = f'record.replace({{"{name}": [{listed}]}}, float("nan"))'
    if len(codes) > 5 and name != "stage_m":
        remedy = f"record.assign({name}=record.{name}.where(record.{name}.between(0, 1e9)))"
    first = int(np.argmax(found))
    return {
        "name": name,
        "value": values[first],
        "place": _place(column, first),
        "count": found.sum(),
        "remedy": f"record = {remedy}",
    }
