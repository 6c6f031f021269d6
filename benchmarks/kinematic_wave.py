"""The distributed model against a plain loop, the lumped one, and many storms. On one thread."""

from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np
import pandas as pd
from numba import njit

from benchmarks._timing import print_first_call, race
from course_lib.datasets import (
    JACKSBORO_OUTLET,
    JACKSBORO_SMALL_OUTLETS,
    jacksboro_dem,
    mukawa_1992,
)
from course_lib.lumping_experiments import runoff_side_by_side
from course_lib.rainfall.synthetic import coloured_noise_rain
from course_lib.runoff import _kinematic_run as wave_run
from course_lib.runoff.basin import Basin
from course_lib.runoff.kinematic import Hillslopes, Soil
from course_lib.runoff.terrain import delineate

# A plane of 100 m, in 50 strips side by side, under 36 mm/h for 30 minutes.
LENGTH_M, STRIPS, GRADIENT, N, RAIN_M_S, MINUTES = 100, 50, 0.05, 0.1, 1e-5, 30
ALPHA = np.sqrt(GRADIENT) / N
EXACT = np.minimum(
    ALPHA * (RAIN_M_S * 60 * np.arange(1, MINUTES + 1)) ** (5 / 3) / (RAIN_M_S * LENGTH_M), 1
)


def plane(strips, cells):
    strip = {
        "length_m": LENGTH_M,
        "area_m2": LENGTH_M,
        "angle_rad": np.arcsin(GRADIENT),
        "upslope_m2": 0,
        "downstream": -1,
    }
    return Hillslopes(pd.DataFrame(strip, range(strips)), Soil(N, 5 / 3, 0, 0.4, 0), cells)


def ours(model):
    return model.simulate(np.full(MINUTES, 0.6), 1 / 60).runoff_mm_h / 36


@njit(fastmath=True)
def plain_loop(cells):
    """Explicit upwind differences, with the longest step that stays stable for the minute."""
    dx, depth, flow = LENGTH_M / cells, np.zeros((STRIPS, cells)), np.zeros((STRIPS, cells))
    shares = np.empty(MINUTES)
    for minute in range(MINUTES):
        fastest = 5 / 3 * ALPHA * (depth.max() + 60 * RAIN_M_S) ** (2 / 3)
        steps = int(60 * fastest / dx) + 1
        for _ in range(steps):
            for strip in range(STRIPS):
                entering = 0.0
                for cell in range(cells):
                    depth[strip, cell] += (
                        60 / steps * (RAIN_M_S + (entering - flow[strip, cell]) / dx)
                    )
                    entering, flow[strip, cell] = (
                        flow[strip, cell],
                        ALPHA * depth[strip, cell] ** (5 / 3),
                    )
        shares[minute] = flow[:, -1].mean() / (RAIN_M_S * LENGTH_M)
    return shares


def error(shares):
    return np.abs(shares - EXACT).max()


def fewest_cells(solve, target):
    """The next three numbers must do too, so that a lucky one does not count."""
    errors = []
    for cells in range(2, 2000):
        errors.append(error(solve(cells)))
        if len(errors) >= 4 and max(errors[-4:]) <= target:
            return cells - 3


def rms_share(found, true):
    return np.sqrt(np.mean((found - true) ** 2, axis=-1)) / true.mean(axis=-1)


if __name__ == "__main__":
    for target in (0.03, 0.01):
        cells = fewest_cells(lambda cells: ours(plane(STRIPS, cells)), target)
        peer_cells = fewest_cells(plain_loop, target)
        (ours_s, found), (peer_s, peer) = race(
            partial(ours, plane(STRIPS, cells)), partial(plain_loop, peer_cells)
        )
        print(
            f"A plane: ours {1000 * ours_s:.2f} ms with {cells} cells, error {error(found):.1%}. "
            f"The plain loop {1000 * peer_s:.2f} ms with {peer_cells}, error {error(peer):.1%}: "
            f"{peer_s / ours_s:.1f} times as long"
        )

    dem, soil = jacksboro_dem(), Soil(0.6, 1.667, 0.015, 0.15, 1)
    basin = Basin(delineate(dem, JACKSBORO_OUTLET, sub_basins=7), soil)
    rain_mm = mukawa_1992().rain_mm.to_numpy()
    (all_s, lumped), (again_s, _), (distributed_s, true) = race(
        lambda: replace(basin).lump().simulate(rain_mm, 1),  # A new copy remembers nothing.
        partial(basin.lump().simulate, rain_mm, 1),
        lambda: replace(basin).simulate(rain_mm, 1),
        rounds=3,
    )
    print(
        f"147 km²: distributed {distributed_s:.2f} s. Lumping and one run {all_s:.3f} s, "
        f"{distributed_s / all_s:.1f} times quicker; a further run {1000 * again_s:.1f} ms. "
        f"Its peak is {lumped.peak_mm_h / true.peak_mm_h - 1:+.1%} off, and its hydrograph "
        f"{rms_share(lumped.runoff_mm_h, true.runoff_mm_h):.0%}"
    )

    small = Basin(delineate(dem, JACKSBORO_SMALL_OUTLETS["G"]), soil)
    storms_mm = [coloured_noise_rain(400, 1 / 18, 5 * 2 ** (n % 3), 5, 2, n) for n in range(96)]

    def one_by_one(storms_mm):
        return np.array([small.simulate(each, 1 / 18).runoff_mm_h for each in storms_mm])

    with patch("os.cpu_count", return_value=1):  # Or the groups of storms would share the cores.
        (many_s, many), (each_s, each) = race(
            partial(runoff_side_by_side, small, storms_mm, 1 / 18),
            partial(one_by_one, storms_mm),
            rounds=2,
        )
    with patch.object(wave_run, "LONGEST_EXCHANGE_S", 10):
        tight = one_by_one(storms_mm[:12])
    print(
        f"96 storms on 8 km²: side by side {many_s:.2f} s, one by one {each_s:.1f} s, "
        f"{each_s / many_s:.0f} times as long. Against exchanges of 10 s, the worst of 12 "
        f"hydrographs is {rms_share(many[:12], tight).max():.2%} and "
        f"{rms_share(each[:12], tight).max():.2%} off"
    )

    set_up = "from benchmarks.kinematic_wave import *; model = plane(2, 3)"
    print_first_call("simulate", set_up, "ours(model)")
    print_first_call("side by side", set_up, "runoff_side_by_side(model, [[1.0]], 1)")
    print_first_call("the plain loop", set_up, "plain_loop(3)")

    for strips in (1000, 10_000, 100_000):
        ((seconds, _),) = race(
            partial(plane(strips, 10).simulate, np.full(MINUTES, 0.6), 1 / 60), rounds=1
        )
        print(f"{10 * strips:,} cells: {seconds:.3f} s")
