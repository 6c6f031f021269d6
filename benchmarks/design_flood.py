"""Generating and routing storms, against SuperflexPy routing them and melodist generating them.

Targets: 150 times SuperflexPy's speed, peaks within 0.1%, and twice the time for two stores.
"""

from functools import partial

import melodist
import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp
from superflexpy.implementation.elements.hbv import PowerReservoir
from superflexpy.implementation.numerical_approximators.implicit_euler import ImplicitEulerNumba
from superflexpy.implementation.root_finders.pegasus import PegasusNumba

from benchmarks._timing import race
from course_lib.datasets import schwingbach_rain
from course_lib.design_flood import DOKI, peak_discharges
from course_lib.rainfall.cascade import Cascade
from course_lib.runoff.storage import PowerLaw

K, P, DT_H, OURS, PEERS = 20.1, 0.35, 0.1875, 1_000_000, 300


def superflexpy(storms_mm):
    solver = ImplicitEulerNumba(PegasusNumba(iter_max=100))
    store = PowerReservoir({"k": K ** (-1 / P), "alpha": 1 / P}, {"S0": 0.0}, solver, "store")
    store.set_timestep(DT_H)
    peaks = []
    for storm_mm in storms_mm:
        store.reset_states()
        store.set_input([storm_mm / DT_H])
        peaks.append(store.get_output()[0].max())
    return np.array(peaks)


def tight_peak(storm_mm):
    storage, most = [0.0], 0
    for depth_mm in storm_mm:
        rate = partial(lambda rain, _, s: rain - (np.maximum(s, 0) / K) ** (1 / P), depth_mm / DT_H)
        storage = solve_ivp(rate, (0, DT_H), storage, rtol=1e-9, atol=1e-9).y[:, -1]
        most = max(most, storage[0])
    return (most / K) ** (1 / P)


if __name__ == "__main__":
    totals_mm = DOKI.daily_rain.sample(OURS, seed=0)
    storms_mm = DOKI.cascade.disaggregate(totals_mm[:PEERS], seed=0)
    ours = partial(peak_discharges, totals_mm, DOKI.cascade, area_km2=3.6, seed=0)
    (one_s, peaks), (two_s, _), (alone_s, _), (peer_s, peer_peaks) = race(
        partial(ours, PowerLaw(K, P)),
        partial(ours, DOKI.model),
        partial(ours, PowerLaw(K, P), threads=1),
        partial(superflexpy, storms_mm),
        rounds=5,
    )
    tight = np.array([tight_peak(storm_mm) for storm_mm in storms_mm])
    peer_us = 1e6 * peer_s / PEERS
    print(
        f"SuperflexPy: {peer_us:.0f} µs a storm, worst peak "
        f"{np.abs(peer_peaks / tight - 1).max():.3%} off"
    )
    print(
        f"One store: {one_s:.2f} µs a storm, worst peak "
        f"{np.abs(peaks[:PEERS] / tight - 1).max():.3%} off"
    )
    print(f"Ratio {peer_us / one_s:.0f}, or {peer_us / alone_s:.0f} on one thread")
    print(f"Two stores: {two_s:.2f} µs a storm, {two_s / one_s:.2f} times one store")

    hourly_mm = schwingbach_rain().rain_mm["2015":]
    statistics = melodist.precipitation.build_casc(hourly_mm.to_frame("precip"), hourly=True)[0]
    daily_mm = pd.Series(totals_mm[:1000], pd.date_range("2000-01-01", periods=1000))
    (ours_s, _), (melodist_s, _) = race(
        partial(Cascade(0.1, 2, levels=5).disaggregate, daily_mm.to_numpy(), 0),
        partial(melodist.precipitation.disagg_prec_cascade, daily_mm, statistics),
        rounds=3,
    )
    print(
        f"Five levels: ours {1000 * ours_s:.2f} µs a day, melodist {1000 * melodist_s:.0f} µs, "
        f"ratio {melodist_s / ours_s:.0f}"
    )
