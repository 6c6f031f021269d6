"""Many storms through one node of a network. A flow has the shape 3 × pieces × storms.

A store whose outflow follows from its storage takes the storms side by side. Any other part takes
them one by one, as `Network.simulate` does. So does a store for the storms in which it answers too
quickly to be followed.
"""

from typing import Any, NamedTuple

import numpy as np

from course_lib._base.checks import Array
from course_lib.channel._interface import END, MEAN, START, Part
from course_lib.channel._network_sub_basin import _effective_rain, run_off
from course_lib.channel.reservoir import _FREE, Reservoir
from course_lib.channel.routing import ChannelStorage
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.storage import StorageModel

TOLERANCE = 1e-4  # Of a storm's peak at one node. It leaves room for the errors of the nodes above.
SUB_STEPS = (2, 4)  # For a storm that whole pieces do not follow.


class Pond(NamedTuple):
    """A store as `_side_by_side.route` takes it, with times in hours."""

    first_volume: float
    dead_volume: float
    table: Array
    outlets: Array


def run_off_many(
    model: RunoffModel, rain_mm: Array, dt_h: float, pieces: int
) -> tuple[Array, Array]:
    """A sub-basin's flow under rain of steps × storms, and its peak in each storm."""
    storms = rain_mm.shape[1]
    if isinstance(model.store, StorageModel) and model.store._equation().k2 == 0:
        flow_m3s, peaks_m3s, followed = _run_off_side_by_side(model, rain_mm, dt_h, pieces)
    else:
        flow_m3s, peaks_m3s = np.empty((3, pieces * len(rain_mm), storms)), np.empty(storms)
        followed = np.zeros(storms, dtype=bool)
    for storm in np.flatnonzero(~followed):
        passed, _, peaks_m3s[storm] = run_off(model, rain_mm[:, storm].copy(), dt_h, pieces, None)
        flow_m3s[..., storm] = passed.outflow_m3s
    return flow_m3s, peaks_m3s


def route_many(
    part: Part, inflow_m3s: Array, dt_h: float, pieces: int, inside: Any
) -> tuple[Array, dict[int, tuple[str, ...]]]:
    """The outflow of a reach or a reservoir that starts from `inside`, and warnings by storm."""
    _, count, storms = inflow_m3s.shape
    warnings = {}
    if pond := _as_pond(part, inside):
        outflow_m3s, largest, followed = _follow(pond, inflow_m3s, np.full(count, dt_h / pieces))
        if isinstance(part, Reservoir):
            levels_m = part._level_m(3600 * np.where(followed, largest, 0))
            warnings = dict(enumerate(map(part._beyond, levels_m.tolist())))
    else:
        outflow_m3s, followed = np.empty_like(inflow_m3s), np.zeros(storms, dtype=bool)
    for storm in np.flatnonzero(~followed).tolist():
        passed = part._advance_in_network(inflow_m3s[..., storm].copy(), dt_h, pieces, inside)
        outflow_m3s[..., storm], warnings[storm] = passed.outflow_m3s, passed.warnings
    return outflow_m3s, warnings


def _as_pond(part: Part, inside: Any) -> Pond | None:
    if isinstance(part, ChannelStorage) and part.lag_h == 0:
        return _power_law(part.k, part.p, inside[0] / 3600)
    if isinstance(part, Reservoir) and part._rules(_FREE) == part._rules(object):
        table, outlets, _ = part._law
        dead_m3 = part._volume_m3(outlets[:, 1].min())
        return Pond(inside[0] / 3600, dead_m3 / 3600, table / [[1], [3600]], outlets)
    return None


def _power_law(k: float, p: float, storage: float) -> Pond:
    """S = k Q^p is a pond whose "level" is S / k, with one outlet."""
    return Pond(storage, 0.0, np.array([[0, 1], [0, k]], float), np.array([[1, 0, 1 / p]], float))


def _follow(pond: Pond, inflow: Any, lengths_h: Array) -> tuple[Array, Array, np.ndarray]:
    """The outflow, and for each storm the largest volume and whether it was within TOLERANCE."""
    from course_lib._fast.network_pools import route  # Numba is slow to import.

    def attempt(rows: Any, sub_steps: int) -> tuple[Array, Array, np.ndarray]:
        outflow, largest, error = route(*rows, lengths_h, sub_steps, *pond)
        peaks = outflow[END].max(axis=0)
        followed = np.isfinite(error + peaks) & (error <= TOLERANCE * peaks)
        if not followed.all():
            outflow[..., ~followed] = 0  # They may have run off to infinity.
        return outflow, largest, followed

    outflow, largest, followed = attempt(inflow, 1)
    for sub_steps in SUB_STEPS:
        if (again := np.flatnonzero(~followed)).size:
            rows = [row.take(again, axis=1) for row in inflow]
            outflow[..., again], largest[again], followed[again] = attempt(rows, sub_steps)
    return outflow, largest, followed


def _run_off_side_by_side(
    model: RunoffModel, rain_mm: Array, dt_h: float, pieces: int
) -> tuple[Array, Array, np.ndarray]:
    if model.store._takes_losses:
        each = [_effective_rain(model, storm_mm, dt_h, None) for storm_mm in rain_mm.T]
        (store, shares, *_), rains_mm = each[0], np.stack([own[2] for own in each], axis=-1)
    else:
        store, shares, rains_mm, _ = _effective_rain(model, rain_mm, dt_h, None)
    # To delay the runoff, delay the rain. A piece in which that rain changes is cut in two.
    count, lag = pieces * len(rain_mm), round(getattr(store, "lag_h", 0) * pieces / dt_h, 9)
    changes = lag + np.arange(0, count, pieces)
    edges = np.union1d(np.arange(count + 1), changes[changes < count])
    rain_steps = np.searchsorted(changes, edges[:-1], side="right")  # 0 before the first rain.
    lengths = np.diff(edges)

    # In m³/s, s = k q^p keeps its form.
    k, _, p, _ = store._equation()
    flows_m3s, followed = [], np.ones(rain_mm.shape[1], dtype=bool)
    for share, effective_mm in zip(shares, rains_mm, strict=True):
        size = share * model.area_km2 / 3.6
        supply_m3s = np.vstack([np.zeros(len(followed)), effective_mm * size / dt_h])[rain_steps]
        pond = _power_law(k * size ** (1 - p), p, 0.0)
        flow_m3s, _, accurate = _follow(pond, [supply_m3s] * 3, lengths * dt_h / pieces)
        flows_m3s.append(flow_m3s)
        followed &= accurate
    flow_m3s = sum(flows_m3s[1:], flows_m3s[0])
    flow_m3s += model.baseflow_m3s
    peaks_m3s = flow_m3s[END].max(axis=0)
    if len(lengths) > count:  # Join the pieces that were cut.
        whole = np.flatnonzero(edges % 1 == 0)
        means_m3s = np.add.reduceat(flow_m3s[MEAN] * lengths[:, None], whole[:-1])
        flow_m3s = np.array([flow_m3s[START, whole[:-1]], means_m3s, flow_m3s[END, whole[1:] - 1]])
    return flow_m3s, peaks_m3s, followed
