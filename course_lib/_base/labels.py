"""The times and names on a pandas argument count: they are used, or the mismatch is reported."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from course_lib._base.checks import HOUR, Array, check_positive, check_series
from course_lib._base.display import show_time
from course_lib._base.errors import InputError, warn
from course_lib._base.notes import note
from course_lib.language import translate

SAME_STEP = 5e-3  # So that 0.167 passes for ten minutes.


class Steps(NamedTuple):
    """One value a step, with the step in hours, and the steps' times if they came with any."""

    values: Array
    dt_h: float
    times: pd.DatetimeIndex | None


def times_of(values: object) -> pd.DatetimeIndex | None:
    """The time index of a Series or a DataFrame. None for anything else."""
    index = values.index if isinstance(values, pd.Series | pd.DataFrame) else None
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    return index if isinstance(index, pd.DatetimeIndex) else None


def check_steps(
    name: str,
    values: Any,
    dt_h: float | None,
    *,
    signed: bool = False,
    known_dt_h: float | None = None,
) -> Steps:
    """The door for a series with a step. From a record, the column `name` is taken.

    The rows are used as they stand, one a step, and a given `dt_h` is obeyed. Where the times
    say otherwise, that is a warning. `known_dt_h` serves for a single row, which shows no step.
    """
    if isinstance(values, pd.DataFrame) and name in values:
        values = values[name]
    array, times = check_series(name, values, signed=signed), times_of(values)
    own_dt_h = None if times is None else step_of(name, times)
    if dt_h is None:
        dt_h = own_dt_h or (known_dt_h if times is not None else None)
    if dt_h is None:
        raise InputError(
            translate(
                "{name} does not show its step. Give dt_h, the step in hours, or a Series of two "
                "rows or more on a time index.",
                name=name,
            )
        )
    dt_h = check_positive("dt_h", dt_h)
    if own_dt_h and not math.isclose(dt_h, own_dt_h, rel_tol=SAME_STEP):
        warn(
            note(
                translate(
                    "A step of {given:g} h was used, though the times are {own:g} h apart.",
                    given=dt_h,
                    own=own_dt_h,
                ),
                text=translate(
                    "dt_h is {given:g}, but the times of {name} are {own:g} h apart. {given:g} h "
                    "was used. To use the times, give dt_h={own:g}.",
                    name=name,
                    given=dt_h,
                    own=own_dt_h,
                ),
            )
        )
    return Steps(array, dt_h, times)


def step_of(name: str, times: pd.DatetimeIndex) -> float | None:
    """The usual step in hours, if `times` shows one. Warns of rows out of order or missing."""
    if times.hasnans:
        raise InputError(translate("A row of {name} has no time. Give it one.", name=name))
    if len(times) == 1:
        return (times[0] + times.freq - times[0]) / HOUR if times.freq else None
    ticks, ticks_an_hour = times.asi8, np.timedelta64(1, "h") / np.timedelta64(1, times.unit)
    steps_h = np.diff(ticks) / ticks_an_hour
    if steps_h[0] > 0 and np.all(steps_h == steps_h[0]):
        return float(steps_h[0])
    lengths, counts = np.unique(np.diff(np.unique(ticks)), return_counts=True)
    usual_h = float(lengths[counts.argmax()] / ticks_an_hour) if counts.size else None
    if np.any(steps_h <= 0):
        row = np.argmax(steps_h <= 0)
        warn(
            note(
                translate(
                    "{later} follows {earlier}, and the rows were used in that order.",
                    earlier=show_time(times[row]),
                    later=show_time(times[row + 1]),
                ),
                text=translate(
                    "In {name}, {later} follows {earlier}. The rows were used in that order. Sort "
                    "them with sort_index(), and remove repeated times.",
                    name=name,
                    earlier=show_time(times[row]),
                    later=show_time(times[row + 1]),
                ),
            )
        )
    elif usual_h and (uneven := np.abs(steps_h / usual_h - 1) > SAME_STEP).any():
        row = np.argmax(uneven)
        warn(
            note(
                translate(
                    "The time from {earlier} to {later} was used as one step.",
                    earlier=show_time(times[row]),
                    later=show_time(times[row + 1]),
                ),
                text=translate(
                    "{name} goes from {earlier} to {later}, but its usual step is {step_h:g} h. "
                    "Each row was used as one step, so the time between is missing. Add the "
                    "missing rows.",
                    name=name,
                    earlier=show_time(times[row]),
                    later=show_time(times[row + 1]),
                    step_h=usual_h,
                ),
            )
        )
    return usual_h


def storm_rows(storms_mm: Any, dt_h: float | None) -> tuple[Array, float]:
    """The storms as rows, and their step."""
    times = times_of(storms_mm)
    if times is not None and (storms_mm.ndim == 1 or "rain_mm" in storms_mm):
        storm = check_steps("rain_mm", storms_mm, dt_h)
        return storm.values[None], storm.dt_h
    is_ragged = isinstance(storms_mm, list | tuple) and len(set(map(np.shape, storms_mm))) > 1
    if is_ragged or np.ndim(storms_mm) > 2:
        raise InputError(translate("Give storms_mm as a table with one storm a row."))
    depths_mm = check_series("storms_mm", np.ravel(storms_mm), copy=False)
    if isinstance(storms_mm, pd.DataFrame) and isinstance(storms_mm.columns, pd.DatetimeIndex):
        dt_h = check_steps("storms_mm", storms_mm.iloc[0], dt_h).dt_h
    elif times is not None and len(times) > 1:
        spacing_h = (times[1] - times[0]) / HOUR
        if dt_h is None or np.isclose(spacing_h, check_positive("dt_h", dt_h), rtol=0.01):
            raise InputError(
                translate(
                    "The rows of storms_mm are steps in time, but each row must be a storm. "
                    "Turn the table with storms_mm.T."
                )
            )
    return depths_mm.reshape(np.atleast_2d(storms_mm).shape), check_positive("dt_h", dt_h)


_MOST_LISTED = 12


def listed(names: Iterable[object]) -> str:
    """Names for a message."""
    texts = [str(name) for name in names]
    return ", ".join(texts[:_MOST_LISTED]) + (", …" if len(texts) > _MOST_LISTED else "")


def as_text(labels: pd.Index) -> pd.Index:
    """A station's number is 101 in a file's column, but "101" in its heading."""
    return pd.Index([str(label).strip() for label in labels])


def is_default(labels: pd.Index) -> bool:
    """Whether the labels are only pandas' own 0, 1, 2, …"""
    return labels.name is None and labels.equals(pd.RangeIndex(len(labels)))


def positions(name: str, labels: pd.Index, wanted_name: str, wanted: pd.Index) -> np.ndarray | None:
    """Where each of `wanted` stands in `labels`. None if the two pair up by position."""
    if labels.equals(wanted):
        return None
    own, other = as_text(labels), as_text(wanted)
    if own.equals(other):
        return None
    if set(own) != set(other) and (is_default(labels) or is_default(wanted)):
        return None
    for whose, names in {name: own, wanted_name: other}.items():
        if names.has_duplicates:
            raise InputError(
                translate(
                    "{name} has the label {labels} more than once. Give each its own label.",
                    name=whose,
                    labels=listed(names[names.duplicated()].unique()),
                )
            )
    found = own.get_indexer(other)
    if np.all(found >= 0):
        return found
    mismatch = translate(
        "{name} has no {labels}, which {other} has.",
        name=name,
        labels=listed(other[found < 0]),
        other=wanted_name,
    )
    # The same things under other names, or with a slip in one: nothing speaks against the order.
    if len(own) == len(other) and np.all((found < 0) | (found == np.arange(len(own)))):
        warn(
            note(
                translate("Two tables with different labels were paired in the order given."),
                text=translate(
                    "{mismatch} The two were paired in the order given. Check that order, and "
                    "give both the same labels.",
                    mismatch=mismatch,
                ),
            )
        )
        return None
    raise InputError(
        translate("{mismatch} Give both the same labels, or leave those out.", mismatch=mismatch)
    )


def aligned(**arguments: Any) -> list[Any]:
    """The arguments, with every Series or DataFrame in the order of the first of its kind."""
    result: list[Any] = []
    first: dict[int, str] = {}
    for name, values in arguments.items():
        if isinstance(values, pd.Series | pd.DataFrame):
            leader = first.setdefault(values.ndim, name)
            for axis, wanted in enumerate(arguments[leader].axes):
                labels = values.axes[axis]
                if len(labels) > len(wanted):  # Raises, and names those that are too many.
                    positions(leader, wanted, name, labels)
                elif (found := positions(name, labels, leader, wanted)) is not None:
                    values = values.take(found, axis=axis)
        result.append(values)
    return result
