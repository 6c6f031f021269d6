"""Annual maxima by duration, from a record or as given: the input of `intensity.analyse`."""

import math
import warnings
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from course_lib._base.checks import (
    check_positive,
    check_rain_series,
    check_series,
)
from course_lib._base.errors import InputError, message_of, warn
from course_lib._base.notes import note
from course_lib.language import translate
from course_lib.rainfall import frequency

_USUAL_MINUTES = 10, 20, 30, 60, 120, 180, 360, 720, 1440


def maxima_by_duration(
    record: pd.Series | pd.DataFrame, minutes: ArrayLike | None = None, *, min_days: float = 330
) -> pd.DataFrame:
    """Each year's largest moving sum of rain, for several durations.

    Parameters
    ----------
    record
        A record with `rain_mm`, or that column. Gaps are treated as in `annual_maxima`.
    minutes
        The durations, each a whole number of steps. Without it, those of 10, 20, 30, 60, 120,
        180, 360, 720 and 1440 that the step allows or, if under three, one to three steps.
    min_days
        Years with fewer days of data are left out, with a warning.

    Returns
    -------
    DataFrame
        Depths in mm, with a row a year and a column for each duration in minutes.
    """
    rain_mm, dt_h = check_rain_series(record)
    # Rain that was spread over finer steps knows nothing of the bursts within its own.
    step = round(60 * max(dt_h, record.attrs.get("measured_step_h", 0)), 6)
    if minutes is None:
        usual = [each for each in _USUAL_MINUTES if each % step == 0]
        minutes = usual if len(usual) >= 3 else [step, 2 * step, 3 * step]
    durations = sorted_labels("minutes", minutes)
    for each in durations:
        if not math.isclose(each / step, max(round(each / step), 1)):
            raise InputError(
                translate(
                    "minutes holds {minutes:g}, but the rain was measured every {step:g} min. "
                    "Give whole multiples of {step:g}, or a finer record.",
                    minutes=each,
                    step=step,
                )
            )
    with warnings.catch_warnings(record=True, action="always") as notes:
        columns = [
            frequency.annual_maxima(rain_mm, min_days, duration_h=each / 60) for each in durations
        ]
    for message in dict.fromkeys(message_of(each.message) for each in notes):  # Each only once.
        warn(message)
    table = pd.concat(columns, axis=1, keys=durations)
    table.attrs = {"step_h": step / 60, "synthetic": bool(record.attrs.get("synthetic"))}
    return table


def given_maxima(given: Any, minutes: ArrayLike | None) -> pd.DataFrame:
    def own_minutes(series: Any) -> float | None:
        hours = getattr(series, "attrs", {}).get("duration_h")
        return hours and round(60 * hours, 1)

    pairs: list[tuple[Any, Any]] = []
    if isinstance(given, list | tuple):
        pairs = [(own_minutes(series), series) for series in given]
    elif isinstance(given, Mapping | pd.DataFrame):
        pairs = list(given.items())
    # A table that was read from a CSV file has its minutes as text.
    labels: list[Any] = [int(key) if str(key).isdecimal() else key for key, _ in pairs]
    if not labels or not all(isinstance(key, Real) and labels.count(key) == 1 for key in labels):
        raise InputError(
            translate(
                "Give a record on a time index, or annual maxima in mm with each duration once, "
                "in minutes, such as dict([(10, ten_minute_mm), (60, hourly_mm)])."
            )
        )
    columns = {}
    for label, (_, series) in zip(labels, pairs, strict=True):
        own = None if isinstance(given, pd.DataFrame) else own_minutes(series)
        if own and not math.isclose(own, label, rel_tol=5e-3):
            raise InputError(
                translate(
                    "The maxima labelled {label:g} are of {own:g} min. Label them {own:g}.",
                    label=label,
                    own=own,
                )
            )
        columns[round(label, 6)] = pd.Series(series)
    durations = sorted_labels("minutes", list(columns) if minutes is None else minutes)
    if not set(durations) <= set(columns):
        raise InputError(
            translate(
                "The maxima are of {known} min. Choose minutes from those.", known=sorted(labels)
            )
        )
    table = pd.concat([columns[each] for each in durations], axis=1, keys=durations).sort_index()
    table.attrs = dict(getattr(given, "attrs", {}))
    usual_mm = [np.median(check_series(f"{each:g} min", table[each].dropna())) for each in table]
    if usual_mm[-1] < usual_mm[0]:
        raise InputError(
            translate(
                "The maxima fall as the duration grows. If they are in mm/h, give "
                "intensity × minutes / 60."
            )
        )
    # 15 √t is 47 mm in ten minutes and 116 mm in an hour: a disaster, not an ordinary year.
    if usual_mm[0] > 15 * math.sqrt(durations[0]):
        warn(
            note(
                translate(
                    "An ordinary year has {depth:.0f} mm in {minutes:g} min, which is hardly "
                    "possible.",
                    depth=usual_mm[0],
                    minutes=durations[0],
                ),
                remedy=translate("Check that the labels are minutes, and the maxima mm."),
            )
        )
    return table


def sorted_labels(name: str, values: Any) -> pd.Index:
    """Sorted positive numbers, whole where they can be, so that `table[60]` finds the hour."""
    numbers = np.unique(check_series(name, np.ravel(values)).round(6))
    check_positive(name, numbers[0])
    return pd.Index(numbers.astype(int) if np.all(numbers % 1 == 0) else numbers, name=name)
