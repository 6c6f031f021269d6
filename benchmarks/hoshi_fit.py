"""The Hoshi fit, against the same search on two other solvers.

Each peer gets the loosest setting at which the fitted hydrograph is within 0.1% of a tight one.
"""

from dataclasses import astuple, dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from numba import njit
from scipy.integrate import odeint

from benchmarks._timing import print_first_call, race
from course_lib import Hoshi, datasets, fit, separate

FLOOD = separate(datasets.mukawa_1992(), 949.5, datasets.MUKAWA_START, datasets.MUKAWA_END)
RAIN_MM = FLOOD.table.effective_rain_mm.to_numpy()


@njit
def rates(state, _, rain_mm_h, k1, k2, p1, p2):
    """Of the storage and of q^p2."""
    q = max(state[1], 0) ** (1 / p2)
    return rain_mm_h - q, (state[0] - k1 * q**p1) / k2


def by_odeint(tolerance, rain_mm_h, dt_h, parameters):
    # One call for each run of equal rain, so that no step straddles a jump.
    edges, states = [0, *(np.flatnonzero(np.diff(rain_mm_h)) + 1), len(rain_mm_h)], [np.zeros(2)]
    for first, last in pairwise(edges):
        hours, given = dt_h * np.arange(last - first + 1), (rain_mm_h[first], *parameters)
        states.extend(odeint(rates, states[-1], hours, given, rtol=tolerance, atol=tolerance)[1:])
    return np.array(states)


@njit
def by_plain_loop(sub_steps, rain_mm_h, dt_h, parameters):
    """Classical Runge-Kutta steps of a fixed length. It has no check of its own error."""
    states, h, s, y = np.zeros((len(rain_mm_h) + 1, 2)), dt_h / sub_steps, 0.0, 0.0
    for step, r in enumerate(rain_mm_h):
        for _ in range(sub_steps):
            a = rates((s, y), 0, r, *parameters)
            b = rates((s + h / 2 * a[0], y + h / 2 * a[1]), 0, r, *parameters)
            c = rates((s + h / 2 * b[0], y + h / 2 * b[1]), 0, r, *parameters)
            d = rates((s + h * c[0], y + h * c[1]), 0, r, *parameters)
            s += h / 6 * (a[0] + 2 * b[0] + 2 * c[0] + d[0])
            y += h / 6 * (a[1] + 2 * b[1] + 2 * c[1] + d[1])
        states[step + 1] = s, y
    return states


def hoshi_on(solve):
    @dataclass(frozen=True)
    class Peer(Hoshi):
        def _advance(self, rain_mm, dt_h, state):
            parameters = self.k1, self.k2, self.p1, self.p2
            storage_mm, y = solve(rain_mm / dt_h, dt_h, parameters).T
            runoff_mm_h = np.maximum(y[1:], 0) ** (1 / self.p2)
            flows = np.array([runoff_mm_h, storage_mm[1:], rain_mm - np.diff(storage_mm)])
            return self._simulation(rain_mm, 0 * rain_mm, flows, runoff_mm_h.max()), None

    return Peer


def error(model):
    """The largest miss of its hydrograph, as a share of the peak."""
    tight = hoshi_on(partial(by_odeint, 1e-11))(*astuple(model))
    found_mm_h, tight_mm_h = (each.simulate(RAIN_MM, 1).runoff_mm_h for each in (model, tight))
    return np.abs(found_mm_h - tight_mm_h).max() / tight_mm_h.max()


if __name__ == "__main__":
    peers = {by_odeint: (1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8), by_plain_loop: (1, 2, 4, 8)}
    for name, fixed in {"k1 and k2": {"p1": 0.6, "p2": 0.4648}, "All four": None}.items():
        ours = fit(Hoshi, FLOOD, fixed)
        print(f"{name}: NSE {ours.nse:.5f}, error {error(ours.model):.4%}")
        for solve, settings in peers.items():
            for setting in settings:  # A loose solver may also mislead the search.
                peer = fit(kind := hoshi_on(partial(solve, setting)), FLOOD, fixed)
                if error(peer.model) < 1e-3 and peer.nse > ours.nse - 1e-4:
                    break
            (ours_s, _), (peer_s, _) = race(*(partial(fit, k, FLOOD, fixed) for k in (Hoshi, kind)))
            print(
                f"  {solve.__name__} at {setting:g}: {1000 * peer_s:.1f} ms against our "
                f"{1000 * ours_s:.1f} ms, {peer_s / ours_s:.1f} times as long; "
                f"NSE {peer.nse:.5f}, error {error(peer.model):.4%}"
            )
    print_first_call("fit", "from benchmarks.hoshi_fit import *", "fit(Hoshi, FLOOD)")
