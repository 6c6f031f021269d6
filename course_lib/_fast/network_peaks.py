"""Many storms at once through a store whose outflow follows from its storage.

A flow has the shape 3 × pieces × storms. `run_off` must equal `channel._network_sub_basin.run_off`,
and `follow` must equal `channel._reservoir_solver.route`. `tests/fast/test_network_peaks.py` holds
them to that, in `test_random_rivers_give_the_peaks_of_simulate`. Each says which storms it followed
within TOLERANCE, and leaves the others to the plain function.
"""

from typing import Any, NamedTuple

import numpy as np

from course_lib._base.checks import Array
from course_lib._fast.network_pools import route
from course_lib.channel._interface import END, MEAN, START
from course_lib.runoff._lag import cut_into_pieces, in_steps
from course_lib.runoff._parts import Parts, equation_of
from course_lib.runoff.model import RunoffModel

# Of a storm's peak at one node. The aim is 0.1%, and this leaves room for the nodes above.
TOLERANCE = 1e-4
SUB_STEPS = (2, 4)  # For a storm that whole pieces do not follow. Each cuts the error 16 times.


class Pond(NamedTuple):
    """A store as `network_pools.route` takes it, with volumes in m³/s × h."""

    first_volume: float
    dead_volume: float
    table: Array
    outlets: Array


def power_law(k: float, p: float, storage: float) -> Pond:
    """S = k Q^p is a pond whose "level" is S / k, with one outlet."""
    return Pond(storage, 0.0, np.array([[0, 1], [0, k]], float), np.array([[1, 0, 1 / p]], float))


def follow(pond: Pond, inflow: Any, lengths_h: Array) -> tuple[Array, Array, np.ndarray]:
    """The outflow, and for each storm the largest volume and whether it was within TOLERANCE."""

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


def run_off(
    model: RunoffModel, rain_mm: Array, dt_h: float, pieces: int
) -> tuple[Array, Array, np.ndarray]:
    """The flow under rain of steps × storms, each storm's peak, and whether it was followed."""
    parts, count = Parts(model), pieces * len(rain_mm)
    inflows_mm, _ = parts.inflows_mm(rain_mm, dt_h)
    # To delay the runoff, delay the rain. A piece in which that rain changes is cut in two.
    # Spell 0 is the dry wait before the first rain.
    spell_ends = in_steps(parts.lag_h, dt_h / pieces) + np.arange(0, count + 1, pieces)
    whole_pieces, spells, lengths = cut_into_pieces(spell_ends, count)

    # In m³/s, s = k q^p keeps its form.
    k, _, p, _ = equation_of(parts.store)  # type: ignore[arg-type]
    flows_m3s, followed = [], np.ones(rain_mm.shape[1], dtype=bool)
    for share, inflow_mm in zip(parts.shares, inflows_mm, strict=True):
        size = share * model.area_km2 / 3.6
        supply_m3s = np.vstack([np.zeros(len(followed)), inflow_mm * size / dt_h])[spells]
        pond = power_law(k * size ** (1 - p), p, 0.0)
        flow_m3s, _, accurate = follow(pond, [supply_m3s] * 3, lengths * dt_h / pieces)
        flows_m3s.append(flow_m3s)
        followed &= accurate
    flow_m3s = sum(flows_m3s[1:], flows_m3s[0])
    flow_m3s += model.baseflow_m3s
    peaks_m3s = flow_m3s[END].max(axis=0)
    if len(lengths) > count:  # Join the pieces that were cut.
        firsts = np.searchsorted(whole_pieces, np.arange(count))
        lasts = np.append(firsts[1:], len(lengths)) - 1
        means_m3s = np.add.reduceat(flow_m3s[MEAN] * lengths[:, None], firsts)
        flow_m3s = np.array([flow_m3s[START, firsts], means_m3s, flow_m3s[END, lasts]])
    return flow_m3s, peaks_m3s, followed
