"""Making and routing storms, against a plain Numba loop that only routes. All on one thread.

Targets: the Doki 10 times quicker than the loop. Against the Doki: heavy, gappy storms 1.5 times as
long, the Mukawa's Kimura model 2.5 times and its two-valued ones 20 times. Every peak within 0.1%.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from numba import njit
from scipy.integrate import odeint

from benchmarks._timing import print_first_call, race
from course_lib import RunoffModel, Slope, Soil, datasets, fit, separate
from course_lib._fast import loop_peaks, step_table
from course_lib.design_flood import DOKI, peak_discharges
from course_lib.rainfall.losses import CHIKUGO
from course_lib.runoff.storage import Hoshi, Kimura, LinearLoop, PowerLaw, Prasad

STORMS, CHECKED, DT_H = 20_000, 300, 24 / 128


@njit(fastmath=True)
def plain_loop(storms_mm, k, p, f1, rsa_mm):
    """One classical Runge-Kutta step for each step of rain. An empty store is skipped."""
    peaks = np.zeros(len(storms_mm))
    for number, storm_mm in enumerate(storms_mm):
        s, q, fallen_mm = np.zeros(2), np.zeros(2), 0.0
        for rain_mm in storm_mm:
            fallen_mm += rain_mm
            for store in range(2 if f1 < 1 and fallen_mm > rsa_mm else 1):
                r = (min(rain_mm, fallen_mm - rsa_mm) if store else rain_mm) / DT_H
                a = r - q[store]
                b = r - (max(s[store] + DT_H / 2 * a, 0) / k) ** (1 / p)
                c = r - (max(s[store] + DT_H / 2 * b, 0) / k) ** (1 / p)
                d = r - (max(s[store] + DT_H * c, 0) / k) ** (1 / p)
                s[store] = max(s[store] + DT_H / 6 * (a + 2 * b + 2 * c + d), 0)
                q[store] = (s[store] / k) ** (1 / p)
            peaks[number] = max(peaks[number], f1 * q[0] + (1 - f1) * q[1])
    return peaks


@njit
def rates(state, _, rain_mm_h, k1, k2, p1, p2):
    """Of the storage and of q^p2. Without k2, the second is unused."""
    if k2 == 0:
        return rain_mm_h - (max(state[0], 0) / k1) ** (1 / p1), 0.0
    q = max(state[1], 0) ** (1 / p2)
    return rain_mm_h - q, (max(state[0], 0) - k1 * q**p1) / k2


def tight_runoff(rain_mm, k1, k2, p1, p2):
    """By SciPy, at 40 moments of each step. A two-valued store gets a dry day to peak in."""
    path, times_h = [np.zeros((1, 2))], np.linspace(0, DT_H, 41 if k2 else 2)
    for depth_mm in np.pad(rain_mm, (0, 128 if k2 else 0)):
        given = depth_mm / DT_H, k1, k2, p1, p2
        path.append(odeint(rates, path[-1][-1], times_h, given, rtol=1e-9, atol=1e-9, mxstep=9999))
    storage_mm, y = np.concatenate(path).clip(0).T
    return y ** (1 / p2) if k2 else (storage_mm / k1) ** (1 / p1)


def losses_of(model):
    return float(getattr(model, "f1", 1)), float(getattr(model, "rsa_mm", 0))


def worst_error(peaks_mm_h, storms_mm, model):
    f1, rsa_mm = losses_of(model)
    tight = []
    for storm_mm in storms_mm[:CHECKED]:
        runoff_mm_h = f1 * tight_runoff(storm_mm, *model._equation())
        if f1 < 1:
            excess_mm = np.clip(storm_mm.cumsum() - rsa_mm, 0, storm_mm)
            runoff_mm_h += (1 - f1) * tight_runoff(excess_mm, *model._equation())
        tight.append(runoff_mm_h.max())
    return np.abs(peaks_mm_h[:CHECKED] / tight - 1).max()


def ours(totals_mm, cascade, model):
    return peak_discharges(totals_mm, cascade, model, area_km2=3.6, threads=1)  # So m³/s = mm/h.


def table_ms(model):
    k1, k2, p1, p2 = map(float, model._equation())
    tabulate, given = (loop_peaks, (k1, k2, p1, p2)) if k2 else (step_table, (k1, p1, DT_H, 128))
    return 1000 * race(partial(tabulate.tabulate.__wrapped__, *given), rounds=3)[0][0]


if __name__ == "__main__":
    usual = DOKI.daily_rain.sample(STORMS, seed=0), DOKI.cascade
    heavy = np.random.default_rng(0).uniform(1, 900, STORMS), replace(DOKI.cascade, p=0.1)
    flood = separate(datasets.mukawa_1992(), 949.5, datasets.MUKAWA_START, datasets.MUKAWA_END)
    store = PowerLaw(DOKI.model.k, DOKI.model.p)
    cases = {
        "The Doki": (*usual, DOKI.model),
        "Its store alone": (*usual, store),
        "The Doki, up to 900 mm with p = 0.1": (*heavy, DOKI.model),
        **{
            f"The Mukawa's {each.__name__}": (*usual, fit(each, flood).model)
            for each in (Kimura, Hoshi, Prasad, LinearLoop)
        },
        "Hoshi with k2 = 10": (*usual, Hoshi(20, 10, 0.6, 0.4648)),
        "Hoshi with k2 = 0.5": (*usual, Hoshi(20, 0.5, 0.6, 0.4648)),
        "The same with k1 = 5": (*usual, Hoshi(5, 0.5, 0.6, 0.4648)),
        "That with k2 = 10, which swings": (*usual, Hoshi(5, 10, 0.6, 0.4648)),
    }
    for name, (totals_mm, cascade, model) in cases.items():
        storms_mm = cascade.disaggregate(totals_mm, seed=0)
        calls = [partial(ours, totals_mm, cascade, model), partial(ours, *cases["The Doki"])]
        if isinstance(model, Kimura | PowerLaw):
            calls.append(partial(plain_loop, storms_mm, model.k, model.p, *losses_of(model)))
        (ours_s, peaks), (doki_s, _), *peer = race(*calls, rounds=15)
        print(
            f"{name}: {1e6 * ours_s / STORMS:.2f} µs a storm, {ours_s / doki_s:.2f} × the Doki, "
            f"worst peak {worst_error(peaks, storms_mm, model):.3%} off, "
            f"table {table_ms(model):.1f} ms"
        )
        for peer_s, peaks in peer:
            print(
                f"  The plain loop: {1e6 * peer_s / STORMS:.2f} µs, {peer_s / ours_s:.1f} times as "
                f"long, worst peak {worst_error(peaks, storms_mm, model):.3%} off"
            )
    slope = Slope(100, 1000, 0.26, Soil(0.3, 5 / 3, 0.015, 0.2, 0.1))
    for name, model, count in [
        ("The Doki's store with a loss law", RunoffModel(store, 3.6, CHIKUGO), STORMS),
        ("A lumped slope", slope.lump(), 500),
    ]:
        some = partial(ours, usual[0][:count], DOKI.cascade, model)
        (ours_s, _), (doki_s, _) = race(some, partial(ours, *cases["The Doki"]))
        print(f"{name}: {ours_s / count / (doki_s / STORMS):.1f} × the Doki")
    print(f"The slowest kind of table, for p = 0.1: {table_ms(PowerLaw(40, 0.1)):.0f} ms")
    set_up = "from benchmarks.design_flood import *; totals_mm = np.full(1, 200.0)"
    print_first_call("the Doki", set_up, "ours(totals_mm, DOKI.cascade, DOKI.model)")
    print_first_call("Hoshi", set_up, "ours(totals_mm, DOKI.cascade, Hoshi(20, 99, 0.6, 0.5))")
    print_first_call("the plain loop", set_up, "plain_loop(np.ones((1, 9)), 20.0, 0.5, 1.0, 0.0)")
