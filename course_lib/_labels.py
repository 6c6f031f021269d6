"""The times on a pandas argument count: they are used, or the mismatch is reported."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from course_lib._checks import HOUR, Array, check_positive, check_series
from course_lib._display import show_time
from course_lib._errors import InputError, warn
from course_lib.language import translate

_SAME_STEP = 5e-3  # So that 0.167 passes for ten minutes.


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
    if own_dt_h and not math.isclose(dt_h, own_dt_h, rel_tol=_SAME_STEP):
        warn(
            translate(
                "dt_h is {given:g}, but the times of {name} are {own:g} h apart. {given:g} h was "
                "used. To use the times, give dt_h={own:g}.",
                name=name,
                given=dt_h,
                own=own_dt_h,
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
            translate(
                "In {name}, {later} follows {earlier}. The rows were used in that order. Sort "
                "them with sort_index(), and remove repeated times.",
                name=name,
                earlier=show_time(times[row]),
                later=show_time(times[row + 1]),
            )
        )
    elif usual_h and (uneven := np.abs(steps_h / usual_h - 1) > _SAME_STEP).any():
        row = np.argmax(uneven)
        warn(
            translate(
                "{name} goes from {earlier} to {later}, but its usual step is {step_h:g} h. Each "
                "row was used as one step, so the time between is missing. Add the missing rows.",
                name=name,
                earlier=show_time(times[row]),
                later=show_time(times[row + 1]),
                step_h=usual_h,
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
