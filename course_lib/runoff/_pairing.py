"""Pair the values of two series: by time if both have times, and otherwise row by row."""

import math
from typing import Any, NamedTuple

import pandas as pd

from course_lib._base.checks import HOUR, Array, check_positive, check_series
from course_lib._base.display import show_time
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import _SAME_STEP, check_steps, times_of
from course_lib.language import translate


class Paired(NamedTuple):
    first: Array
    second: Array
    timed: tuple[str, pd.Series] | None  # The name and the paired rows of one that has times.
    by_time: bool
    own_steps_h: tuple[float, ...]  # Of the two series, if their times differ.


def pair(first: Any, second: Any, names: tuple[str, str]) -> Paired:
    first, second = _with_times(first), _with_times(second)
    has_times = [
        isinstance(each, pd.Series) and times_of(each) is not None for each in (first, second)
    ]
    own_steps_h: tuple[float, ...] = ()
    if all(has_times) and not first.index.equals(second.index):
        own_steps_h = (_usual_step_h(first.index), _usual_step_h(second.index))
        first, second = _at_shared_times(first, second, names, own_steps_h)
    elif all(has_times) and not first.index.is_monotonic_increasing:
        first, second = first.sort_index(kind="stable"), second.sort_index(kind="stable")
    timed = (names[0], first) if has_times[0] else (names[1], second) if has_times[1] else None
    first = check_series(names[0], first, signed=True)
    second = check_series(names[1], second, signed=True)
    if len(first) != len(second):
        raise InputError(
            translate(
                "{first} has {count} values and {second} has {other}. Give both at the same times.",
                first=names[0],
                second=names[1],
                count=len(first),
                other=len(second),
            )
        )
    return Paired(first, second, timed, all(has_times), own_steps_h)


def hours_between(row: Any, later_row: Any, paired: Paired, dt_h: float | None) -> float:
    """The time from one paired row to another."""
    if dt_h is not None:
        dt_h = check_positive("dt_h", dt_h)
        if paired.timed is None:
            return float((later_row - row) * dt_h)
    series: Any
    name, series = paired.timed or ("observed", paired.first)
    times = series.index if paired.by_time else None
    # An index with a `freq` is regular, and explorers should not wait to have that shown again.
    if times is not None and not times.freq and times.is_unique and not times.hasnans:
        steps_h = ((times[1:] - times[:-1]) / HOUR).to_numpy()
        if steps_h.size and steps_h.max() > steps_h.min() * (1 + _SAME_STEP):
            warn(
                translate(
                    "The times that were scored are {least:g} to {most:g} h apart. The timing "
                    "error follows the times, but the other scores count every row alike. Add the "
                    "missing rows.",
                    least=steps_h.min(),
                    most=steps_h.max(),
                )
            )
            return (times[later_row] - times[row]) / HOUR
    if dt_h and any(math.isclose(dt_h, own_h, rel_tol=_SAME_STEP) for own_h in paired.own_steps_h):
        dt_h = None  # It is true of one series, but the shared times may be further apart.
    return float((later_row - row) * check_steps(name, series, dt_h, signed=True).dt_h)


def _with_times(values: Any) -> Any:
    is_periods = isinstance(values, pd.Series) and isinstance(values.index, pd.PeriodIndex)
    return values.to_timestamp() if is_periods else values


def _usual_step_h(times: pd.DatetimeIndex) -> float:
    steps = pd.Series(times.dropna().unique().sort_values()).diff().mode()
    return steps[0] / HOUR if len(steps) else math.nan


def _at_shared_times(
    first: pd.Series, second: pd.Series, names: tuple[str, str], steps_h: tuple[float, ...]
) -> tuple[pd.Series, pd.Series]:
    zone = first.index.tz or second.index.tz
    both = []
    for name, series in zip(names, (first, second), strict=True):
        if zone and series.index.tz is None:
            warn(
                translate(
                    "The times of {name} have no time zone, and were read as {zone}. If they are "
                    "in another, give it with tz_localize.",
                    name=name,
                    zone=zone,
                )
            )
            series = series.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
        if series.empty or series.index.hasnans or not series.index.is_unique:
            raise InputError(
                translate(
                    "{name} is empty, or has a repeated or missing time, so it cannot be paired "
                    "by time. Give each row a time of its own.",
                    name=name,
                )
            )
        both.append((series.tz_convert(zone) if zone else series).sort_index())
    shared = both[0].index.intersection(both[1].index).sort_values()
    periods = " ".join(
        translate(
            "{name} has {count} value(s), {step_h:g} h apart, from {start} to {end}.",
            name=name,
            count=len(series),
            step_h=step_h,
            start=show_time(series.index[0]),
            end=show_time(series.index[-1]),
        )
        for name, series, step_h in zip(names, both, steps_h, strict=True)
    )
    if shared.empty:
        raise InputError(
            translate(
                "The two series have no time in common. {periods} Correct the times or, to "
                "compare row by row, give one of them with .to_numpy().",
                periods=periods,
            )
        )
    if len(shared) < max(map(len, both)):
        sentences = [
            translate(
                "Only the {count} time(s) that both series have were compared. {periods} To "
                "compare all of them, give both at the same times.",
                count=len(shared),
                periods=periods,
            )
        ]
        sentences += [
            translate(
                "The peak of {name}, at {time}, is left out.",
                name=name,
                time=show_time(series.idxmax()),
            )
            for name, series in zip(names, both, strict=True)
            if pd.api.types.is_numeric_dtype(series) and series.max() > series.loc[shared].max()
        ]
        warn(" ".join(sentences))
    return both[0].loc[shared], both[1].loc[shared]
