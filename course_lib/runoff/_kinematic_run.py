"""What a kinematic wave model returns, and its units: mm and hours outside, m and s in the solvers.

None of the wave's arithmetic is here. That is in `_kinematic_solver.py`.
"""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from course_lib._base.checks import Array, check_number, check_series
from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.runoff._interface import Model, Simulation

if TYPE_CHECKING:
    from course_lib.runoff._kinematic_solver import Network

M_S_PER_MM_H = 1 / 3.6e6
# Units and stores hand water on at least this often, and sooner where they respond quickly.
# It is a choice: a shorter time costs more exchanges in a slow basin.
LONGEST_EXCHANGE_S = 300
HEAVIEST_MM_H = 1e5  # Far beyond any real rain, so only a slip of units is refused.


@dataclass(frozen=True, repr=False, eq=False)
class WaveRun(Simulation):
    """A `Simulation` that also has, at the end of each step:

    Attributes
    ----------
    discharge_m3s, storage_m3
        The runoff and the storage, for the whole area.
    saturated_fraction
        The share of the slopes with surface flow. NaN for a `FlowLaw`.
    water_m
        For one distributed slope, the depth in each cell from top to foot. Otherwise None.
    """

    discharge_m3s: Array
    storage_m3: Array
    saturated_fraction: Array
    water_m: Array | None = None


class WaveState(NamedTuple):
    """The state of a distributed model."""

    depths: Array  # In each cell, unit by unit, and from top to foot.


class LumpedState(NamedTuple):
    """The state of a lumped model. A store's storage follows from its outflow."""

    outflows_m3s: Array  # Of each store.


def check_rain(rain_mm: ArrayLike, dt_h: float) -> tuple[Array, float]:
    """The rain as a rate in m/s, and the step in seconds."""
    dt_h = check_number("dt_h", dt_h, 1e-6, 1000)
    rain_mm_h = check_series("rain_mm", rain_mm) / dt_h
    if rain_mm_h.max() > HEAVIEST_MM_H:
        raise InputError(
            translate(
                "The rain reaches {rate:.3g} mm/h. Check that rain_mm is the depth in each step "
                "and that dt_h is in hours.",
                rate=rain_mm_h.max(),
            )
        )
    return rain_mm_h * M_S_PER_MM_H, 3600 * dt_h


def fingerprint(*arrays: ArrayLike) -> str:
    """The same text for the same numbers, by which a model knows a state as its own."""
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(np.asarray(array, dtype=float).tobytes() + b"|")
    return digest.hexdigest()


def wave_run(
    rain_m3: float,
    area_m2: float,
    flows: Array,
    peak_m3s: float,
    saturated: Array,
    water_m: Array | None = None,
) -> WaveRun:
    """From rows of outflow (m³/s), storage (m³) and the volume that left in each step (m³)."""
    discharge_m3s, storage_m3, left_m3 = flows
    to_mm = 1000 / area_m2
    return WaveRun(
        runoff_mm_h=discharge_m3s * 3600 * to_mm,
        storage_mm=storage_m3 * to_mm,
        runoff_mm=left_m3 * to_mm,
        loss_mm=np.zeros(len(left_m3)),
        balance_error_mm=float(rain_m3 - left_m3.sum() - storage_m3[-1]) * to_mm,
        peak_mm_h=peak_m3s * 3600 * to_mm,
        discharge_m3s=discharge_m3s,
        storage_m3=storage_m3,
        saturated_fraction=saturated,
        water_m=water_m,
    )


def dry_or(state: WaveState | None, network: "Network") -> Array:
    """The depths from which a run starts."""
    count = network.cells.sum()
    return np.zeros(count) if state is None else state.depths.reshape(count)


def steady_network(network: "Network", rate: float) -> tuple[float, WaveState]:
    """The storage, as a depth over the slopes, and the state, under a steady rain."""
    from course_lib.runoff._kinematic_solver import steady_depths

    depths, areas = steady_depths(network, rate), network.length * network.width
    volume = depths @ np.repeat(areas / network.cells, network.cells)
    return float(volume / areas[network.is_slope].sum()), WaveState(depths)


def run_network(
    network: "Network",
    rain_mm: Array,
    dt_h: float,
    state: WaveState | None,
    keep_profile: bool = False,
) -> tuple[WaveRun, WaveState]:
    """The run from `state`, and the state after it."""
    from course_lib.runoff._kinematic_solver import route

    rain_m_s, dt_s = check_rain(rain_mm, dt_h)
    result, peak_m3s, end_m, profile = route(
        rain_m_s, dt_s, float(LONGEST_EXCHANGE_S), network, dry_or(state, network), keep_profile
    )
    areas_m2 = network.length * network.width
    area_m2 = areas_m2[network.is_slope].sum()
    rain_m3 = rain_m_s.sum() * dt_s * np.sum(areas_m2 * network.rain_share)
    water_m = profile if keep_profile else None
    run = wave_run(rain_m3, area_m2, result[:3], peak_m3s, result[3] / area_m2, water_m)
    return run, WaveState(end_m)


class Distributed(Model[WaveRun]):
    """A model that is a `Network` in metres and seconds."""

    @property
    def _network(self) -> "Network":
        raise NotImplementedError

    def _advance(
        self, rain_mm: Array, dt_h: float, state: WaveState | None
    ) -> tuple[WaveRun, WaveState]:
        return run_network(self._network, rain_mm, dt_h, state)

    def _steady(self, runoff_mm_h: float) -> tuple[float, WaveState]:
        storage_m, state = steady_network(self._network, runoff_mm_h * M_S_PER_MM_H)
        return 1000 * storage_m, state

    @cached_property
    def _fingerprint(self) -> str:
        return fingerprint(*self._network)

    def _identity(self) -> object:
        return self._fingerprint


def network_of(model: Distributed) -> "Network":
    """The model as the solver takes it. Other packages may run it with `run_network`."""
    return model._network
