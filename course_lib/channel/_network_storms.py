"""Many storms through one node, for `Network.peaks`, and the checks on their table.

A flow has the shape 3 × pieces × storms. A store whose outflow follows from its storage takes the
quick path in `_fast/network_peaks.py`. Any other part takes the storms one by one, as
`Network.simulate` does. So does a store for the storms that the quick path could not follow.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from course_lib._base.checks import Array, check_series
from course_lib._base.errors import InputError
from course_lib._base.labels import check_steps, times_of
from course_lib.channel._interface import Part
from course_lib.channel._network_sub_basin import run_off
from course_lib.channel.reservoir import _FREE, Reservoir
from course_lib.channel.routing import ChannelStorage
from course_lib.language import translate
from course_lib.runoff._parts import equation_of
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.storage import StorageModel


def run_off_many(
    model: RunoffModel, rain_mm: Array, dt_h: float, pieces: int
) -> tuple[Array, Array]:
    """A sub-basin's flow under rain of steps × storms, and its peak in each storm."""
    from course_lib._fast import network_peaks  # Numba is slow to import.

    storms = rain_mm.shape[1]
    if isinstance(model.store, StorageModel) and equation_of(model.store).k2 == 0:
        flow_m3s, peaks_m3s, followed = network_peaks.run_off(model, rain_mm, dt_h, pieces)
    else:
        flow_m3s, peaks_m3s = np.empty((3, pieces * len(rain_mm), storms)), np.empty(storms)
        followed = np.zeros(storms, dtype=bool)
    for storm in np.flatnonzero(~followed):
        passed, _, peaks_m3s[storm] = run_off(model, rain_mm[:, storm].copy(), dt_h, pieces, None)
        flow_m3s[..., storm] = passed.outflow_m3s
    return flow_m3s, peaks_m3s


def route_many(
    part: Part, inflow_m3s: Array, dt_h: float, pieces: int, state: Any
) -> tuple[Array, dict[int, tuple[str, ...]]]:
    """The outflow of a reach or a reservoir that starts from `state`, and warnings by storm."""
    from course_lib._fast.network_peaks import Pond, follow, power_law

    _, count, storms = inflow_m3s.shape
    lengths_h, warnings = np.full(count, dt_h / pieces), {}
    if isinstance(part, ChannelStorage) and part.lag_h == 0:
        pond = power_law(part.k, part.p, state.stored_m3 / 3600)
        outflow_m3s, _, followed = follow(pond, inflow_m3s, lengths_h)
    elif isinstance(part, Reservoir) and part._rules(_FREE) == part._rules(object):
        table, outlets, _ = part._law
        dead_m3 = part._volume_m3(outlets[:, 1].min())
        pond = Pond(state.volume_m3 / 3600, dead_m3 / 3600, table / [[1], [3600]], outlets)
        outflow_m3s, largest, followed = follow(pond, inflow_m3s, lengths_h)
        levels_m = part._level_m(3600 * np.where(followed, largest, 0))
        warnings = dict(enumerate(map(part._beyond, levels_m.tolist())))
    else:
        outflow_m3s, followed = np.empty_like(inflow_m3s), np.zeros(storms, dtype=bool)
    for storm in np.flatnonzero(~followed).tolist():
        passed = part._advance_in_network(inflow_m3s[..., storm].copy(), dt_h, pieces, state)
        outflow_m3s[..., storm], warnings[storm] = passed.outflow_m3s, passed.warnings
    return outflow_m3s, warnings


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
    # Rows that are one step apart are steps. The 1% allows for a dt_h typed as 0.167.
    return math.isclose((times[1] - times[0]) / pd.Timedelta(hours=1), dt_h, rel_tol=0.01)
