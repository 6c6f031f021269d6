"""The Mukawa replay with 1,000 particles, against the same filter in plain NumPy.

Targets: twice as quick, and a time that is linear in steps and in particles. Times are CPU times.
"""

import time
from functools import partial
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks._timing import print_first_call
from course_lib.datasets import MUKAWA_AREA_KM2, mukawa_1992
from course_lib.forecast import replay
from course_lib.forecast._members import Dynamics
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.storage import Hoshi

MODEL = RunoffModel(Hoshi(22.8, 96.5, 0.6, 0.4648), MUKAWA_AREA_KM2, 0.7, baseflow_m3s=59)


def numpy_run(dynamics, members, inflow_mm_h, draws):
    """The library's own plain step, which works on whole arrays, in place of the quick path."""
    flows_mm_h = []
    for step, own_draws in enumerate(draws):
        members[:] = dynamics.step(members, inflow_mm_h[:, step : step + 2], own_draws)
        flows_mm_h.append(dynamics.runoff_mm_h(members))
    return np.array(flows_mm_h)


def ours(record, particles=1000):
    return replay(MODEL, record, "particle", particles=particles)


def in_numpy(record):
    with patch.object(Dynamics, "run_many", numpy_run):
        return ours(record)


def cpu_ms(*calls, rounds=9):
    """Each call's best time. They take turns, and the first round, which compiles, never wins."""
    times_ms = np.empty((rounds + 1, len(calls)))
    for row in times_ms:
        for number, call in enumerate(calls):
            started = time.process_time()
            call()
            row[number] = 1000 * (time.process_time() - started)
    return times_ms.min(axis=0)


def repeated(record, count):
    times = pd.date_range(record.index[0], periods=count * len(record), freq="h")
    return pd.concat([record] * count).set_index(times)


if __name__ == "__main__":
    flood = mukawa_1992()
    ours_ms, peer_ms = cpu_ms(partial(ours, flood), partial(in_numpy, flood))
    apart = (ours(flood).discharge_m3s / in_numpy(flood).discharge_m3s - 1).abs().median()
    print(
        f"ours {ours_ms:.0f} ms, NumPy {peer_ms:.0f} ms, ratio {peer_ms / ours_ms:.1f}; "
        f"their forecasts differ by {apart:.1e} in the median"
    )
    for count in (1, 4, 16):
        (steps_ms,) = cpu_ms(partial(ours, repeated(flood, count)), rounds=2)
        (particles_ms,) = cpu_ms(partial(ours, flood, 1000 * count), rounds=2)
        print(f"{count} × steps: {steps_ms:.0f} ms; {count} × particles: {particles_ms:.0f} ms")
    set_up = "from benchmarks.particle_filter import *; flood = mukawa_1992()"
    print_first_call("replay", set_up, "ours(flood)")
