"""30 sub-basins, 15 reaches and 3 dams under 100 two-day storms, against SciPy's odeint.

Targets: 10 times odeint's speed with both within 0.1%, and a time that is linear in the nodes.

odeint solves all the stores as one system, restarted wherever the rain changes, at the loosest
tolerance that keeps it within 0.1%. Its right-hand side is timed in NumPy, and compiled by Numba.
Nothing has a lag, which odeint cannot follow. The storms are synthetic.

There are two errors: of the peak at any node, and of the outlet's hydrograph, which `peaks` does
not give. odeint is timed at the tolerance that its peaks need. All read a peak every 10 minutes.
"""

import time

import numpy as np
from numba import njit
from scipy.integrate import odeint

from benchmarks._timing import print_first_call, race
from course_lib import PowerLaw, RunoffModel
from course_lib.channel.network import Network
from course_lib.channel.reservoir import Orifice, Reservoir
from course_lib.channel.routing import ChannelStorage

STORMS, TARGET = 100, 1e-3


def river(sub_basins):
    """Branches of ten sub-basins. Two join each reach, and each branch has a dam."""
    random, parts = np.random.default_rng(0), {}
    for number in range(sub_basins // 2):
        branch, place = divmod(number, 5)
        below = f"reach {number + 1}" if place < 4 else f"reach {number + 5}"
        if number + (1 if place < 4 else 5) >= sub_basins // 2:
            below = None
        if place == 1:
            dam = Reservoir([0, 80], [0, 6e7], Orifice(15, 0.8, 0))
            parts[f"dam {branch}"], below = (dam, below), f"dam {branch}"
        parts[f"reach {number}"] = ChannelStorage(random.uniform(8, 25), 0.6), below
        for side in "ab":
            store = PowerLaw(random.uniform(15, 40), random.uniform(0.35, 0.6))
            basin = RunoffModel(store, random.uniform(20, 60), 0.75, baseflow_m3s=2)
            parts[f"basin {number}{side}"] = basin, f"reach {number}"
    return Network(parts)


def storms(count):
    """Hourly rain of 200 to 450 mm in two days, with a dry last quarter."""
    random = np.random.default_rng(1)
    shape = np.exp(-(((np.arange(48) - random.uniform(14, 24, (count, 1))) / 8) ** 2))
    rain = shape * random.gamma(2, size=(count, 48)) * (np.arange(48) < 36)
    return rain / rain.sum(axis=1, keepdims=True) * random.uniform(200, 450, (count, 1))


def rates(storage, _hour, supply, k, power, below):
    outflow = (np.maximum(storage, 0) / k) ** power
    return supply - outflow + np.bincount(below, outflow)[:-1]


compiled_rates = njit(rates)


class Equations:
    """Every node as S = k Q^p, in m³/s and hours. A dam with upright sides has p = 2."""

    def __init__(self, network, compiled):
        names, rows = [*network.parts, None], []
        self.below = np.array([names.index(below) for _, below in network.parts.values()])
        self.rates = compiled_rates if compiled else rates
        for part, _ in network.parts.values():
            if isinstance(part, RunoffModel):
                size, store = part.area_km2 / 3.6, part.store
                rows.append((store.k * size ** (1 - store.p), store.p, part.losses * size, 2))
            elif isinstance(part, Reservoir):
                rows.append((6e7 / 80 / 3600 / (2 * 9.81 * (15 * 0.8) ** 2), 2, 0, 0))
            else:
                rows.append((part.k, part.p, 0, 0))
        self.k, self.p, self.gain, self.baseflow = np.array(rows).T.copy()
        self.base = np.bincount(self.below, self.baseflow, len(names))[:-1]
        steady = np.append(self.base, 0)
        for node, below in enumerate(self.below):
            steady[below] += steady[node]
        self.start = self.k * steady[:-1] ** self.p

    def storages(self, rain_mm, tolerance):
        """Every node's storage every 10 minutes."""
        storage, paths = self.start, []
        changes = np.flatnonzero(np.diff(rain_mm, prepend=-1, append=-1))
        for first, hours in zip(changes, np.diff(changes), strict=False):
            given = self.base + self.gain * rain_mm[first], self.k, 1 / self.p, self.below
            times = np.arange(6 * hours + 1) / 6
            path = odeint(self.rates, storage, times, given, rtol=tolerance, atol=tolerance)
            storage = path[-1]
            paths.append(path[1:])
        return np.concatenate(paths)

    def solve(self, rain_mm, tolerance):
        """The flow at the outlet every 10 minutes."""
        return (self.storages(rain_mm, tolerance)[:, -1] / self.k[-1]) ** (1 / self.p[-1])

    def peaks(self, rain_mm, tolerance):
        """The peak at every node."""
        largest = self.storages(rain_mm, tolerance).max(axis=0)
        return (largest / self.k) ** (1 / self.p) + self.baseflow


def cpu_s(call):
    """The least CPU time of three calls."""
    passes = []
    for _ in range(3):
        started = time.process_time()
        call()
        passes.append(time.process_time() - started)
    return min(passes)


def worst_error(hourly_m3s, tight_m3s):
    """The largest miss at any hour of any storm, as a share of that storm's peak."""
    return np.max(np.abs(hourly_m3s - tight_m3s).max(axis=1) / tight_m3s.max(axis=1))


if __name__ == "__main__":
    network, rains_mm = river(30), storms(STORMS)
    quick, plain = Equations(network, compiled=True), Equations(network, compiled=False)

    def on_each(call, *more):
        return [call(rain_mm, *more) for rain_mm in rains_mm]

    tight_hours = np.array(on_each(quick.solve, 1e-9))[:, 5::6]
    tight_peaks = np.array(on_each(quick.peaks, 1e-9))

    def peak_error(peaks_m3s):
        return np.abs(peaks_m3s / tight_peaks - 1).max()

    error = peak_error(network.peaks(rains_mm, 1).to_numpy())
    ours_s = cpu_s(lambda: network.peaks(rains_mm, 1))
    print(f"peaks: {ours_s:.3f} s, error {error:.4%} in the peaks")
    set_up = "from benchmarks.network import *; network, rain_mm = river(30), storms(100)"
    print_first_call("peaks", set_up, "network.peaks(rain_mm, 1)")
    runs = on_each(network.simulate, 1)
    print(
        f"simulate, storm by storm: {cpu_s(lambda: on_each(network.simulate, 1)):.2f} s, error "
        f"{peak_error([list(run.peaks_m3s.values()) for run in runs]):.3%} in the peaks, "
        f"{worst_error([run.discharge_m3s for run in runs], tight_hours):.3%} in the hydrograph, "
        f"balance {max(abs(run.balance_error) for run in runs):.0e}"
    )
    for tolerance in (1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5):
        if (error := peak_error(on_each(quick.peaks, tolerance))) <= TARGET:
            break
    hours = np.array(on_each(quick.solve, tolerance))[:, 5::6]
    print(
        f"odeint, tolerance {tolerance:g}: error {error:.3%} in the peaks, "
        f"{worst_error(hours, tight_hours):.3%} in the hydrograph"
    )
    for name, equations in [("NumPy", plain), ("Numba", quick)]:
        (ours_s, _), (peer_s, _) = race(
            lambda: network.peaks(rains_mm, 1), lambda e=equations: on_each(e.peaks, tolerance)
        )
        print(
            f"  {name}: {peer_s:.2f} s against {ours_s:.3f} s, {peer_s / ours_s:.1f} times as long"
        )
    for larger in map(river, (10, 30, 100, 300)):
        each_s = cpu_s(lambda n=larger: n.peaks(rains_mm, 1)) / STORMS / len(larger.parts)
        print(f"{len(larger.parts)} nodes: {1e6 * each_s:.1f} µs a node and a storm")
