from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from course_lib import Basin, InputError, Slope, Soil, datasets, delineate
from course_lib._fast import many_rains
from course_lib._fast.many_rains import runoff_of_many
from course_lib.lumping_experiments import runoff_side_by_side
from course_lib.rainfall.synthetic import coloured_noise_rain
from course_lib.runoff import _kinematic_solver

SOIL, BARE = Soil(0.6, 1.667, 0.015, 0.15, 1), Soil(0.6, 1.667, 0, 0.15, 0)


@pytest.fixture(scope="module")
def basin():
    return Basin(delineate(datasets.jacksboro_dem(), datasets.JACKSBORO_SMALL_OUTLETS["J"]), SOIL)


def differences(found_mm_h, runs):
    """For each storm, the root mean square as a share of the mean."""
    expected = np.array([run.runoff_mm_h for run in runs])
    return np.sqrt(np.mean((found_mm_h - expected) ** 2, axis=1)) / expected.mean(axis=1)


@pytest.mark.parametrize("soil", [SOIL, BARE], ids=["soil", "bare"])
@pytest.mark.parametrize("channels", [True, False])
@pytest.mark.parametrize(("steps", "dt_h"), [(397, 1 / 18), (25, 1)])
def test_each_storm_gets_the_runoff_of_simulate(basin, soil, channels, steps, dt_h):
    model = replace(basin, soil=soil) if channels else replace(basin, soil=soil).hillslopes()
    storms_mm = [coloured_noise_rain(steps, dt_h, mean, 5, 2, mean) for mean in (20, 5, 40, 10)]
    runs = [model.simulate(each, dt_h) for each in storms_mm]
    assert differences(runoff_side_by_side(model, storms_mm, dt_h), runs).max() < 0.005


def test_every_storm_of_several_groups_ends_at_its_own_steady_state(basin):
    rates_mm_h = np.random.default_rng(0).permutation(np.linspace(0, 60, 230))
    runoff_mm_h = runoff_side_by_side(basin, np.outer(rates_mm_h, np.ones(100)), 1)
    np.testing.assert_allclose(runoff_mm_h[:, -1], rates_mm_h, rtol=1e-3)
    assert runoff_mm_h.min() == 0


def test_the_recession_returns_all_the_rain(basin):
    storms_mm = np.pad(np.random.default_rng(1).uniform(0, 4, (5, 60)), [(0, 0), (0, 2000)])
    runoff_mm = runoff_side_by_side(basin, storms_mm, 1 / 12).sum(axis=1) / 12
    np.testing.assert_allclose(runoff_mm, storms_mm.sum(axis=1), rtol=2e-3)
    assert not runoff_side_by_side(replace(basin, soil=BARE), np.zeros((1, 3)), 1).any()


def test_a_pattern_wets_the_same_cells_as_in_simulate(basin):
    cells, storms_mm = basin.catchment.cells, np.full((2, 300), 0.5)
    grids = np.random.default_rng(2).lognormal(0, 1, (2, *basin.catchment.mask.shape))
    found_mm_h = runoff_of_many(basin, storms_mm, 1 / 18, grids[:, cells.row, cells.column])
    runs = [basin.simulate(storms_mm[0], 1 / 18, grid) for grid in grids]
    assert differences(found_mm_h, runs).max() < 0.003


def test_other_numbers_of_cells_are_run_one_by_one(basin):
    storms_mm = [[30, 0, 5], [2, 2, 2]]
    for model in [replace(basin, cells=2), Slope(100, 1000, 0.26, SOIL)]:
        expected = [model.simulate(each, 1).runoff_mm_h for each in storms_mm]
        np.testing.assert_allclose(runoff_side_by_side(model, storms_mm, 1), expected)


@pytest.mark.parametrize(
    ("storms_mm", "dt_h", "message"),
    [
        ([[1, 2], [3]], 1, "one storm a row"),
        (pd.DataFrame(1, pd.date_range("2020", periods=3, freq="h"), ["a"]), 1, "storms_mm.T"),
        ([[1, np.nan]], 1, "storms_mm"),
        ([[1, -1]], 1, "storms_mm"),
        ([[1, 1]], 0, "dt_h"),
    ],
)
def test_bad_storms_are_refused(basin, storms_mm, dt_h, message):
    with pytest.raises(InputError, match=message):
        runoff_side_by_side(basin, storms_mm, dt_h)


def test_a_lumped_model_is_refused(basin):
    with pytest.raises(InputError, match="distributed model"):
        runoff_side_by_side(basin.lump(), [[1]], 1)


@pytest.mark.parametrize(
    ("name", "count"), [("limited", 2), ("foot_flow", 2), ("rise_of", 3), ("cell_step", 6)]
)
def test_the_float32_arithmetic_is_the_plain_solvers(name, count):
    quick, plain = (getattr(module, name).py_func for module in (many_rains, _kinematic_solver))
    for values in np.random.default_rng(0).uniform(-1, 2, (200, count)):
        np.testing.assert_array_equal(quick(*values), plain(*values))
