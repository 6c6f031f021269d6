"""From the table of `cascade.estimate`, by interval, to one p and one α for each level."""

from typing import Any

import numpy as np
import pandas as pd

from course_lib._base.checks import Array, check_number, check_positive
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import listed
from course_lib._base.notes import note
from course_lib.language import translate

_INTERVAL = "interval_min"
_DAY_MIN = 1440


def at_the_levels(
    table: pd.DataFrame, levels: int, duration_h: float, limits: dict[str, tuple[float, float]]
) -> tuple[list[float], list[float]]:
    """p and alpha for each level of a storm. One warning says what the table could not give."""
    table, wanted_min = _checked(table), _intervals_min(levels, duration_h)
    found: dict[str, list[float]] = {}
    notes: dict[str, list[str]] = {}
    for name in ("p", "alpha"):
        known = table[name].dropna()
        if known.empty or known.index.min() > _DAY_MIN:
            raise InputError(
                translate(
                    "The table has no estimate of {name} for a day or less. Use a longer record "
                    "with steps of 12 hours or less, or a lower min_mm_h.",
                    name=name,
                )
            )
        values = np.array([check_number(name, each, *limits[name]) for each in known])
        # Alpha is a shape that changes by factors, but p can be 0.
        line = np.log(values) if name == "alpha" else values
        line = np.interp(np.log(wanted_min), np.log(known.index.to_numpy(float)), line)
        line = np.exp(line) if name == "alpha" else line
        found[name] = np.clip(line, values.min(), values.max()).tolist()  # Against rounding.
        for each in _notes(table[name], wanted_min):
            notes.setdefault(each, []).append(name)
    said = " ".join(f"{', '.join(names)}: {each}" for each, names in notes.items())
    if notes and duration_h == 24:
        warn(
            note(
                translate("The estimates do not cover every level of {hours:g} h.", hours=24),
                text=translate(
                    "The table does not cover every level of the day. {notes} A finer or longer "
                    "record would fill these. Check the storms' heaviest steps against observed "
                    "ones.",
                    notes=said,
                ),
            )
        )
    elif notes:
        warn(
            note(
                translate(
                    "The estimates do not cover every level of {hours:g} h.", hours=duration_h
                ),
                text=translate(
                    "The table does not cover every level of {hours:g} h. {notes} Test the storms "
                    "with compare_intensities.",
                    hours=duration_h,
                    notes=said,
                ),
            )
        )
    return found["p"], found["alpha"]


def coarse_to_fine(parameters: dict[str, Any], levels: int, duration_h: float) -> dict[str, Any]:
    """The parameters, with any column of `estimate` put in the levels' order by its labels."""
    columns = {
        name: value.sort_index(ascending=False)
        for name, value in parameters.items()
        if isinstance(value, pd.Series) and value.index.name == _INTERVAL
    }
    for name, column in columns.items():
        if len(column) != levels or column.isna().any():
            raise InputError(
                translate(
                    "{name} has {count} values for {levels} levels, and is labelled by interval. "
                    "Give the whole table to Cascade.from_estimate(table).",
                    name=name,
                    count=column.count(),
                    levels=levels,
                )
            )
    for column in columns.values():
        if not np.allclose(column.index, _intervals_min(levels, duration_h)):
            if duration_h != 24:
                raise InputError(
                    translate(
                        "The estimates are for {minutes} minutes, which are not the levels of "
                        "{hours:g} h. Use Cascade.from_estimate(table, duration_h={hours:g}).",
                        minutes=_minutes(column.index),
                        hours=duration_h,
                    )
                )
            warn(
                note(
                    translate(
                        "The estimates were put in order from coarse to fine: {minutes} minutes. "
                        "These are not the levels of one day.",
                        minutes=_minutes(column.index),
                    ),
                    in_script=translate("For a day's storm, use Cascade.from_estimate(table)."),
                )
            )
            break
    return parameters | columns


def _intervals_min(levels: int, duration_h: float) -> Array:
    return 60 * duration_h / 2.0 ** np.arange(levels)


def _minutes(intervals_min: Any) -> str:
    return listed(f"{each:g}" for each in intervals_min)


def _checked(table: pd.DataFrame) -> pd.DataFrame:
    """The table by interval, from fine to coarse."""
    if isinstance(table, pd.DataFrame) and _INTERVAL in table:
        table = table.set_index(_INTERVAL)
    if not (
        isinstance(table, pd.DataFrame)
        and {"p", "alpha"} <= set(table.columns)
        and table.index.name == _INTERVAL
        and table.index.is_unique
    ):
        raise InputError(
            translate(
                "Give the table from estimate: the columns p and alpha, on an index named "
                "interval_min, with each interval once."
            )
        )
    for interval_min in table.index:
        check_positive(_INTERVAL, interval_min)
    return table.sort_index()


def _notes(column: pd.Series, wanted_min: Array) -> list[str]:
    """Which levels lie beyond the estimates, and which empty rows were bridged."""
    known_min, notes = column.dropna().index.to_numpy(float), []
    for end_min, beyond in [
        (known_min[-1], wanted_min > known_min[-1] * (1 + 1e-6)),
        (known_min[0], wanted_min < known_min[0] * (1 - 1e-6)),
    ]:
        if beyond.any():
            notes.append(
                translate(
                    "the levels of {minutes} minutes take the estimate for {end:g} minutes.",
                    minutes=_minutes(wanted_min[beyond]),
                    end=end_min,
                )
            )
    # An empty row matters if a level lies between the same two estimates as it does.
    empty_min = column.index[column.isna()].to_numpy(float)
    spans = np.searchsorted(known_min, wanted_min[~np.isin(wanted_min, known_min)])
    inner_spans = spans[(spans > 0) & (spans < len(known_min))]
    bridged_min = empty_min[np.isin(np.searchsorted(known_min, empty_min), inner_spans)]
    if bridged_min.size:
        notes.append(
            translate(
                "the NaN at {minutes} minutes is bridged from its neighbours.",
                minutes=_minutes(bridged_min),
            )
        )
    return notes
