"""The table of conclusions, and functions as readers write them."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from course_lib.datasets import JACKSBORO_SMALL_OUTLETS, jacksboro_dem
from course_lib.lumping_experiments import lumping_errors
from course_lib.runoff.basin import Basin
from course_lib.runoff.kinematic import Soil
from course_lib.runoff.terrain import delineate
from course_lib.teaching import check
from course_lib.teaching.plots.when_lumping_fails import conclusions


def test_the_conclusions_count_the_largest_block_and_do_not_trust_a_tiny_effect():
    runoff = {500: [0, 0.012, 0.023, 0.028, 0.038], 1500: [0, 0.006, 0.015, 0.022, 0.052]}
    rain = {500: [0, 0.6, 0.8, 0.9, 1], 1500: [0, 0.2, 0.4, 0.65, 0.8]}
    space = pd.DataFrame(
        [
            (mean, cv, size, 0, step + 1, cv * runoff[size][step], cv * rain[size][step])
            for mean, cv, size, step in product([5, 10], [0.5, 1], runoff, range(5))
        ],
        columns=[
            "mean_mm_h",
            "variation",
            "correlation_m",
            "field",
            "level",
            "runoff_error",
            "rain_error",
        ],
    )
    time = pd.DataFrame(
        [
            (area, area, mean, hours, mean / 100 if hours == np.inf else (1 - hours / 100) / mean)
            for area, mean, hours in product([2, 32], [5, 10, 20], [1, 4, np.inf])
        ],
        columns=["basin", "area_km2", "mean_mm_h", "correlation_h", "error"],
    )
    rows = {row[0].split(".")[0]: (row[3][:4], row[4]) for row in conclusions(space, time).rows}
    assert rows["3a"] == (f"{(52 - 15) / 15:.2f}", "yes") and rows["3b"] == ("2.50", "yes")
    assert rows["5a"] == ("4.00", "no") and rows["5b"] == ("0.25", "yes")
    assert rows["6a"] == ("0.97", "too small to tell")


def test_the_lumping_error_can_keep_the_channels():
    catchment = delineate(jacksboro_dem(), JACKSBORO_SMALL_OUTLETS["J"])
    basin = Basin(catchment, Soil(0.6, 1.667, 0.015, 0.15, 1), channel_n=2)
    errors = lumping_errors({"J": basin}, series=0, channels=True)
    true, lumped = (
        model.simulate(np.full(400, 5 / 18), 1 / 18).runoff_mm_h for model in (basin, basin.lump())
    )
    assert len(errors) == 3
    assert errors.error[0] == pytest.approx(np.sqrt(np.mean((true - lumped) ** 2)) / 5, rel=1e-3)


def gain_by_complex_numbers(f, ps, pc, beta, y, turn=2 * np.pi):
    x = np.linspace(0, 1, 1000)
    slope, channel = np.exp(1j * turn * f * x**ps), np.exp(1j * turn * f * beta * y**pc * x**pc)
    return abs(slope.mean() * channel.mean())


def gain_by_drawing_a_cycle(f, ps, pc, beta, y):
    x, time = np.arange(1000) / 1000, np.linspace(0, 1 / f, 100)[:, None]
    delays = 1 - x**ps, beta * y**pc * (1 - x**pc)
    return np.prod([np.sin(2 * np.pi * f * (time - each)).mean(axis=1).max() for each in delays])


def correlation_time(rain_mm, dt_h, centred=True, first_lag=0):
    r = rain_mm - centred * rain_mm.mean()
    rho = np.correlate(r, r, "full")[len(r) - 1 :] / (r @ r)
    k = np.argmax(rho <= 0.368)
    lag = first_lag + k - (0.368 - rho[k]) / (rho[k - 1] - rho[k])
    return [rain_mm.sum() / (len(r) * dt_h), lag * dt_h]


@pytest.mark.parametrize(
    ("number", "function", "reply"),
    [
        ("8.5", gain_by_complex_numbers, "Right"),
        ("8.5", gain_by_drawing_a_cycle, "Right"),
        ("8.5", lambda *given: gain_by_complex_numbers(*given, turn=1), "2π"),
        ("8.5", lambda *given: gain_by_complex_numbers(*given[:3], 0, 1), "slope's gain alone"),
        ("8.5", lambda *given: gain_by_complex_numbers(*given, turn=np.pi), "smallest input"),
        ("7.4", correlation_time, "Right"),
        ("7.4", lambda rain, dt: correlation_time(rain / dt, 1), "in steps"),
        ("7.4", lambda rain, dt: correlation_time(rain, dt, centred=False), "Subtract the mean"),
        ("7.4", lambda rain, dt: correlation_time(rain, dt, first_lag=1), "one step too long"),
    ],
)
def test_other_methods_pass_and_slips_are_named(number, function, reply):
    assert reply in check(number, function).message
