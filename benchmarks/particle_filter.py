"""The Mukawa replay with 1,000 particles, against the same filter in plain NumPy.

Targets: twice as quick, and a time that is linear in steps and in particles. Times are CPU times.
"""

import math
import time
from functools import partial
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks._timing import print_first_call
from course_lib._fast import members as _kernel
from course_lib.datasets import MUKAWA_AREA_KM2, mukawa_1992
from course_lib.forecast import replay
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.storage import Hoshi

MODEL = RunoffModel(Hoshi(22.8, 96.5, 0.6, 0.4648), MUKAWA_AREA_KM2, 0.7, baseflow_m3s=59)


def numpy_runoff(members, store):
    return members[0] ** (1 / store[3])


def numpy_run(members, inflow_mm_h, draws, store, timing, spread):
    """The kernel's sub-steps for Hoshi's model, on whole arrays. The rest is NumPy already."""
    (k1, k2, p1, p2, _), (dt_h, _, longest_h) = store, timing
    of_y, of_trend, of_f, of_c, of_rain, low_y = spread
    root_h, kept = math.sqrt(dt_h), _kernel.KEPT_AN_HOUR**dt_h
    renewed, sub_steps = math.sqrt(1 - kept**2), math.ceil(dt_h / longest_h - 1e-9)
    h = dt_h / sub_steps
    y, trend, log_f, log_c = members
    flows = []
    for z, effective, gross in zip(draws, inflow_mm_h[0, 1:], inflow_mm_h[1, 1:], strict=True):
        f, c, ceiling = np.exp(log_f), np.exp(log_c), _kernel.CEILING * gross + 1e-12
        rain = effective * f * ceiling / (ceiling + (f - 1) * effective)
        rain *= 1 + of_rain / root_h * z[4]
        own_k1, own_k2 = c * k1, c * c * k2
        storage = own_k1 * y ** (p1 / p2) + own_k2 * trend
        for _ in range(sub_steps):
            log_q = np.log(y) / p2
            q, held, slope = np.exp(log_q), own_k1 * np.exp(p1 * log_q), (h / 2 / p2) / y
            gain = h * (rain - q)
            rise = h * (storage + gain / 2 - held) / (own_k2 + slope * (p1 * held + h / 2 * q))
            storage += gain - slope * q * rise
            y = np.maximum(y + rise, _kernel.LEAST_Y)
        trend = (storage - own_k1 * y ** (p1 / p2)) / own_k2
        trend = np.where(y > _kernel.LEAST_Y, trend, np.maximum(trend, 0))
        y = np.maximum(y + of_y * root_h * np.maximum(y, low_y) * z[0], _kernel.LEAST_Y)
        trend *= 1 + of_trend * root_h * z[1]
        log_f = kept * log_f + renewed * of_f * z[2]
        log_c = kept * log_c + renewed * of_c * z[3]
        flows.append(y ** (1 / p2))
    members[:] = y, trend, log_f, log_c
    return np.array(flows)


def ours(record, particles=1000):
    return replay(MODEL, record, "particle", particles=particles)


def in_numpy(record):
    with patch.multiple(_kernel, run=numpy_run, runoff_of=numpy_runoff):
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
