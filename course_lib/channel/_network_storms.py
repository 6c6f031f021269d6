"""The door for many storms: a table with a row a storm and a column a step."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from course_lib._base.checks import Array, check_series
from course_lib._base.errors import InputError
from course_lib._base.labels import check_steps, times_of
from course_lib.language import translate


class Storms(NamedTuple):
    rains_mm: dict[str, Array]  # Steps × storms, for each sub-basin.
    dt_h: float
    labels: pd.Index


def check_storms(storms_mm: Any, dt_h: float | None, names: list[str]) -> Storms:
    """One table for all the sub-basins, or a dict with one for each of `names`."""
    if not isinstance(storms_mm, Mapping):
        rain_mm, dt_h = _checked_table("storms_mm", storms_mm, dt_h, names)
        return Storms(dict.fromkeys(names, rain_mm), dt_h, _labels(storms_mm))
    if set(storms_mm) != set(names):
        raise InputError(
            translate(
                "The storms are for {given}, but the sub-basins are {names}. Give one table for "
                "each of them, or a single table for all.",
                given=list(storms_mm),
                names=names,
            )
        )
    labelled = [name for name in names if isinstance(storms_mm[name], pd.DataFrame)]
    lead, rains_mm = (labelled or names)[0], {}
    for name in dict.fromkeys([lead, *names]):
        rains_mm[name], dt_h = _checked_table(name, storms_mm[name], dt_h, names)
        if rains_mm[name].shape != rains_mm[lead].shape or (
            name in labelled
            and not all(map(pd.Index.equals, storms_mm[name].axes, storms_mm[lead].axes))
        ):
            raise InputError(
                translate(
                    "The storms of {name} do not match those of {other}. Give both the same rows "
                    "and columns, in the same order.",
                    name=name,
                    other=lead,
                )
            )
    assert dt_h is not None
    return Storms(rains_mm, dt_h, _labels(storms_mm[lead]))


def _labels(table: Any) -> pd.Index:
    return table.index if isinstance(table, pd.DataFrame) else pd.RangeIndex(len(table))


def _checked_table(
    name: str, table: Any, dt_h: float | None, names: list[str]
) -> tuple[Array, float]:
    try:
        rain_mm = np.ma.filled(np.ma.asarray(table, dtype=float), np.nan)
    except (TypeError, ValueError):
        rain_mm = np.empty(0)
    if rain_mm.ndim != 2 or rain_mm.size == 0:
        raise InputError(
            translate(
                "{name} is not a table of numbers with a row a storm and a column a step. Add "
                "zeros to the end of the shorter storms. For one storm, use simulate.",
                name=name,
            )
        )
    is_frame = isinstance(table, pd.DataFrame)
    for row in np.flatnonzero(~(np.isfinite(rain_mm) & (rain_mm >= 0)).all(axis=1)):
        check_series(f"{name}[{_labels(table)[row]}]", rain_mm[row])
    dt_h = check_steps(name, table.iloc[0] if is_frame else table[0], dt_h).dt_h
    if is_frame and _runs_downward(table, dt_h, names):
        raise InputError(
            translate(
                "{name} seems to have a row a step, but needs a row a storm. If its columns are "
                "storms, give its .T. If it is one storm, use simulate.",
                name=name,
            )
        )
    return np.ascontiguousarray(rain_mm.T), dt_h


def _runs_downward(table: pd.DataFrame, dt_h: float, names: list[str]) -> bool:
    """Whether it is a record, or the rain that `simulate` takes. Storms may be named by dates."""
    if {"rain_mm", *names} & set(table.columns):
        return True
    times = times_of(table)
    if times is None or len(times) < 2:
        return False
    return math.isclose((times[1] - times[0]) / pd.Timedelta(hours=1), dt_h, rel_tol=0.01)
