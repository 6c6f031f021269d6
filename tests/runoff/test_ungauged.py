import math

import numpy as np
import pytest

from course_lib import CourseWarning, InputError, route_peaks
from course_lib.datasets import (
    JACKSBORO_OUTLET,
    JACKSBORO_SMALL_OUTLETS,
    jacksboro_dem,
    mukawa_1992,
)
from course_lib.runoff.basin import Basin
from course_lib.runoff.kinematic import FlowLaw, Soil
from course_lib.runoff.terrain import delineate
from course_lib.runoff.ungauged import terrain_constants

SOIL = Soil(0.6, 1.667, 0.015, 0.15, 1)


@pytest.fixture(scope="module")
def small():
    return delineate(jacksboro_dem(), JACKSBORO_SMALL_OUTLETS["J"], channel_km2=0.3, sub_basins=2)


@pytest.mark.filterwarnings("ignore:Level cells")
def test_surface_flow_has_a_closed_form(small):
    # h = (q / α)^0.6, with q growing by r for each metre of a unit.
    units, r = small.slope_units(), 1 / 3.6e6
    width_m, alpha = units.area_m2 / units.length_m, np.sqrt(np.sin(units.angle_rad)) / 0.6
    top = r * units.upslope_m2 / width_m
    held_m3 = width_m * ((top + r * units.length_m) ** 1.6 - top**1.6) / (1.6 * r * alpha**0.6)
    table = terrain_constants(Basin(small, Soil(0.6, 5 / 3, 0, 0, 0))).table
    np.testing.assert_allclose(table.p, 0.6, atol=1e-3)
    k = 1000 * held_m3.groupby(small.cells.sub_basin).sum() / (1e6 * table.area_km2.loc[[1, 2]])
    np.testing.assert_allclose(table.k.loc[[1, 2]], k, rtol=1e-3)
    assert table.k.loc["slopes"] == pytest.approx(held_m3.sum() / small.area_km2 / 1000, rel=1e-3)
    level = small.cells.gradient < 0.005
    assert table.level_share.loc["slopes"] == pytest.approx(
        held_m3[level].sum() / held_m3.sum(), 1e-3
    )


@pytest.mark.filterwarnings("ignore:Level cells")
def test_the_whole_holds_what_the_distributed_basin_holds(small):
    basin = Basin(small, SOIL)
    store = terrain_constants(basin, 5, 20).store()
    run = basin.simulate(np.full(100, 10.0), 1)
    assert store.k * 10**store.p == pytest.approx(run.storage_mm[-1], rel=0.02)
    linear = terrain_constants(Basin(small, Soil(0.6, 5 / 3, 0.015, 0.15, math.inf)))
    assert linear.store("slopes").p == pytest.approx(1, abs=1e-3)


def test_much_of_jacksboros_k_rests_on_its_level_cells():
    dem = jacksboro_dem()
    with pytest.warns(CourseWarning, match="Level cells are 10% of the basin, but hold 3.%"):
        found = terrain_constants(Basin(delineate(dem, JACKSBORO_OUTLET, sub_basins=7), SOIL))
    # Independent values, from a range of runoff that was not stated.
    np.testing.assert_allclose(found.by_gradient.k.loc[[0.001, 0.02]], [26.6, 17.8], rtol=0.025)
    assert found.by_gradient.k.loc[0.005] == pytest.approx(found.table.k.loc["slopes"], rel=1e-4)
    with pytest.warns(CourseWarning, match="Level cells"):  # The remedy gives what was promised.
        steeper = terrain_constants(
            Basin(delineate(dem, JACKSBORO_OUTLET, least_gradient=0.02), SOIL)
        )
    assert steeper.store("slopes").k == pytest.approx(found.by_gradient.k.loc[0.02], rel=1e-4)

    model = found.runoff_model(losses=0.5)
    assert route_peaks(np.full(200, 20.0), 1, model) == pytest.approx(10 * 147.07 / 3.6, rel=1e-3)
    # Lesson 06's storm, on which the distributed basin gives 827 m³/s and the steady line 619.
    assert route_peaks(2 * mukawa_1992().rain_mm, 1, model) == pytest.approx(827, rel=0.1)
    assert found.runoff_model(0.5, part=3).store == found.store(3)
    with pytest.raises(InputError, match="no part 8"):
        found.store(8)


@pytest.mark.filterwarnings("ignore:Level cells")
def test_a_bent_curve_is_not_passed_off_as_a_power_law(small):
    basin = Basin(small, Soil(0.05, 5 / 3, 0.002, 0.4, 1))
    with pytest.warns(CourseWarning, match="off the power law"):
        terrain_constants(basin, 0.01, 200)
    assert terrain_constants(basin, 10, 30).table.misfit_percent.max() < 3


@pytest.mark.filterwarnings("ignore:Level cells", "ignore:The basin's curve")
@pytest.mark.parametrize("soil", [SOIL, Soil(0.3, 1.667, 0.005, 0.3, 0.3)])
@pytest.mark.parametrize("name", "HK")
def test_the_runoff_model_gives_the_distributed_peak_of_other_storms(name, soil):
    basin = Basin(delineate(jacksboro_dem(), JACKSBORO_SMALL_OUTLETS[name]), soil)
    model = terrain_constants(basin).runoff_model(losses=1)
    mukawa_mm = mukawa_1992().rain_mm.to_numpy()[:30]
    for rain_mm in (mukawa_mm, 2 * mukawa_mm, np.append(25 * np.hanning(24), np.zeros(6))):
        peak_mm_h = basin.simulate(rain_mm, 1).peak_mm_h
        assert model.simulate(rain_mm, 1).peak_mm_h == pytest.approx(peak_mm_h, rel=0.1)


@pytest.mark.filterwarnings("ignore:Level cells")
def test_a_flow_law_of_ones_own_gives_a_runoff_model_too(small):
    basin = Basin(small, FlowLaw(lambda h, _: 0.05 * h, lambda h, _: 0.025 * h**2))
    assert terrain_constants(basin).runoff_model(1).store.p == pytest.approx(1, abs=0.1)


@pytest.mark.filterwarnings("ignore:Level cells", "ignore:The basin's curve")
def test_a_basin_that_one_store_cannot_imitate_is_reported(small):
    # This soil swallows the smallest storm, and then overflows all at once.
    found = terrain_constants(Basin(small, Soil(0.1, 5 / 3, 0.002, 0.4, 0.4)))
    with pytest.warns(CourseWarning, match="misses this basin's distributed peaks"):
        found.runoff_model(1)
    found = terrain_constants(Basin(small, Soil(0.05, 5 / 3, 0.0005, 0.4, 0.3)))
    with pytest.raises(InputError, match="no power law describes it"):
        found.runoff_model(1)
