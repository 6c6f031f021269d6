import numpy as np
import pytest

from course_lib import CourseWarning, InputError
from course_lib.datasets import JACKSBORO_OUTLET, JACKSBORO_SMALL_OUTLETS, jacksboro_dem
from course_lib.io import read_dem, read_record
from course_lib.lumping_experiments import averaging_errors, lumping_errors
from course_lib.runoff.basin import Basin
from course_lib.runoff.kinematic import Hillslopes, Slope, Soil
from course_lib.runoff.scores import score
from course_lib.runoff.terrain import Dem, delineate, upstream_area_km2

SOIL = Soil(0.6, 1.667, 0.015, 0.15, 1)
touches_the_edge = pytest.mark.filterwarnings("ignore:The catchment touches")


@pytest.fixture(scope="module")
def dem():
    return jacksboro_dem()


@pytest.fixture(scope="module")
def basin(dem):
    return Basin(delineate(dem, JACKSBORO_SMALL_OUTLETS["G"], sub_basins=3), SOIL)


def valley():
    rows, columns = np.indices((30, 21))
    return 100 - 0.5 * rows + 4.0 * np.abs(columns - 10)


def test_the_jacksboro_basins(dem):
    areas = [delineate(dem, outlet).area_km2 for outlet in JACKSBORO_SMALL_OUTLETS.values()]
    np.testing.assert_allclose(areas, np.repeat([32, 16, 8, 2], 3), rtol=0.05)
    whole = delineate(dem, JACKSBORO_OUTLET, sub_basins=7)
    assert round(whole.area_km2) == 147 and whole.mask.sum() == len(whole.cells)
    np.testing.assert_allclose(whole.cells.groupby("sub_basin").area_m2.sum(), 21e6, rtol=0.1)


def test_every_cell_drains_and_areas_add_up(basin):
    cells = basin.catchment.cells
    assert (cells.downstream[:-1] > cells.index[:-1]).all() and cells.downstream.iloc[-1] == -1
    arriving = np.bincount(cells.downstream[:-1], cells.upstream_km2[:-1], len(cells))
    np.testing.assert_allclose(cells.upstream_km2, arriving + cells.area_m2 / 1e6)


@touches_the_edge
def test_pits_flats_and_holes():
    elevation_m = valley()
    elevation_m[10, 10] -= 30
    elevation_m[15:20, 8:13] = elevation_m[19, 10]
    elevation_m[3, 0] = np.nan
    catchment = delineate(Dem(elevation_m, 10, 20), (29, 10), channel_km2=0.005)
    assert catchment.area_km2 == pytest.approx((30 * 21 - 1) * 200 / 1e6)
    assert "level" in catchment.notes[-1]


def test_the_steepest_neighbour_depends_on_the_shape_of_the_cells():
    rows, columns = np.indices((5, 5))
    elevation_m = 50.0 - rows - columns
    assert upstream_area_km2(Dem(elevation_m, 10, 100))[1, 3] == pytest.approx(4e-3)  # Eastward.
    assert upstream_area_km2(Dem(elevation_m, 100, 10))[3, 1] == pytest.approx(4e-3)  # Southward.


@touches_the_edge
def test_the_statistics_of_a_plain_valley():
    found = delineate(Dem(valley(), 10, 10), (29, 10), channel_km2=0.002).statistics()
    assert found.median_angle_rad == pytest.approx(np.arctan(0.4))
    assert (found.mean_length_m, found.cv_length) == pytest.approx((100, 0))


def test_snapping_and_the_edge_are_reported(dem):
    with pytest.warns(CourseWarning, match="moved"):
        assert delineate(dem, (234, 162)).area_km2 > 30
    assert delineate(dem, (234, 162), snap_cells=0).area_km2 < 1
    with pytest.warns(CourseWarning, match="touches the edge"):
        delineate(Dem(valley(), 10, 10), (29, 10))


def test_bad_input_names_the_cause(dem, basin):
    for call, message in [
        (lambda: delineate(dem, (400, 3)), "row is 400"),
        (lambda: delineate(dem, (36.5, -84.2)), "whole number"),
        (lambda: delineate(dem.elevation_m, (3, 3)), "read_dem"),
        (lambda: delineate(dem, (151, 189), sub_basins=500), "too few channel cells"),
        (lambda: Dem(np.full((3, 3), -9999), 1, 1), "no data"),
        (lambda: basin.simulate([1], 1, np.ones((2, 2))), "grid like the DEM"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_steady_outflow_is_rain_times_area_and_both_models_hold_the_same(basin):
    runs = [model.simulate(np.full(10, 100.0), 10) for model in (basin, basin.lump())]
    for run in runs:
        assert run.discharge_m3s[-1] == pytest.approx(10 * basin.catchment.area_km2 / 3.6, rel=1e-4)
        assert abs(run.balance_error_mm) < 1e-9 * 1000
    assert runs[0].storage_m3[-1] == pytest.approx(runs[1].storage_m3[-1], rel=0.005)
    assert runs[0].saturated_fraction[-1] == pytest.approx(runs[1].saturated_fraction[-1], abs=0.01)


def test_a_pattern_brings_its_own_rain(basin):
    pattern = np.random.default_rng(0).uniform(0, 2, basin.catchment.mask.shape)
    run = basin.simulate(np.full(10, 100.0), 10, pattern)
    assert run.runoff_mm_h[-1] == pytest.approx(10 * pattern[basin.catchment.mask].mean(), rel=1e-3)


def test_a_chain_of_units_is_one_slope(basin):
    units = basin.catchment.slope_units().head(10)
    units = units.assign(
        length_m=50,
        area_m2=500,
        angle_rad=0.2,
        upslope_m2=500 * units.index,
        downstream=[*range(1, 10), -1],
    )
    chain, whole = Hillslopes(units, SOIL), Slope(500, 5000, 0.2, SOIL)
    assert chain.steady_storage_m3(50) == pytest.approx(whole.steady_storage_m3(50))
    rain_mm = np.repeat([5, 0], 60)
    np.testing.assert_allclose(
        chain.simulate(rain_mm, 0.1).runoff_mm_h,
        whole.simulate(rain_mm, 0.1).runoff_mm_h,
        atol=0.05 * 50,
    )


def test_the_experiments(dem):
    small = Basin(delineate(dem, JACKSBORO_SMALL_OUTLETS["J"]), SOIL)
    space = averaging_errors(small, fields=1)
    assert len(space) == 8 * 5 and (space.runoff_error <= space.rain_error).all()
    time = lumping_errors({"J": small}, series=1)
    assert len(time) == 12 and time[np.isinf(time.correlation_h)].error.between(0.06, 0.11).all()
    calm = lumping_errors({"J": small}, series=1, deviation_mm_h=0, wet_start=True)
    assert calm.error.max() < 0.005  # In the steady state, lumping is exact.


@touches_the_edge
def test_the_terauchi_basin_and_its_2017_storm(real_data):
    catchment = delineate(read_dem(real_data / "dem/terauchi_30m.asc"), (110, 25), sub_basins=7)
    published = np.isfinite(read_dem(real_data / "dem/terauchi_mask.asc").elevation_m)
    assert catchment.area_km2 == pytest.approx(50.6, abs=0.05)
    assert (catchment.mask & published).sum() / (catchment.mask | published).sum() > 0.99
    rain_mm, basin = (
        read_record(real_data / "dem/terauchi_rain_201707.txt").rain_mm,
        Basin(catchment, SOIL),
    )
    distributed, lumped = (model.simulate(rain_mm, 1 / 6) for model in (basin, basin.lump()))
    assert abs(distributed.balance_error_mm) < 1e-6
    assert score(distributed.discharge_m3s, lumped.discharge_m3s, 1 / 6).nse > 0.97
