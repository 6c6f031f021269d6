"""From a gauge to its basin: snapping, its warnings, and rivers without data."""

import re
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.ndimage import binary_dilation

from benchmarks.outlets import resampled, shares
from course_lib import CourseWarning, InputError, language
from course_lib._geo.dem import degrees_at
from course_lib.datasets import JACKSBORO_OUTLET, jacksboro_dem
from course_lib.io import read_dem
from course_lib.runoff._terrain_drainage import drainage_of
from course_lib.runoff.terrain import Dem, delineate, upstream_area_km2
from course_lib.teaching.plots.outlet import outlet_map

CASES = Path(__file__).parents[1] / "cases"
touches_the_edge = pytest.mark.filterwarnings("ignore:The catchment touches")


@pytest.fixture(scope="module")
def dem():
    return jacksboro_dem()


def valley(rows=60, columns=41):
    down, right = np.indices((rows, columns))
    return 100.0 - 0.2 * down + 2 * np.abs(right - columns // 2)


def meets_the_target(dem, trials):
    for off_m in (50, 100):
        found = shares(dem, off_m, trials)
        assert found["area: right"] >= 0.95 and found["area: warned"] < 0.05
        assert found["no area: silently wrong"] == found["snap_m=150: silently wrong"] == 0
        assert found["snap_m=150: warned"] < 0.5


def test_displaced_gauges(dem):
    meets_the_target(dem, 60)
    meets_the_target(resampled(dem.crop(-84.2, 36.52, -84.15, 36.56), 8), 40)


@touches_the_edge
def test_displaced_gauges_at_terauchi(real_data):
    dem = read_dem(real_data / "dem/terauchi_30m.asc")
    meets_the_target(dem, 150)
    coarse, place = dem.coarsen(3), degrees_at(dem, (110, 25))[0]
    assert delineate(coarse, coarse.locate(*place), area_km2=51).area_km2 == pytest.approx(
        50.6, 0.02
    )


def test_the_move_and_the_area_are_reported(dem):
    catchment = delineate(dem, (244, 382), area_km2=150)
    assert (catchment.gauge, catchment.outlet) == ((244, 382), (245, 381))
    assert catchment.moved_m == pytest.approx(np.hypot(dem.dx_m, dem.dy_m))
    assert catchment.area_ratio == catchment.area_km2 / 150
    assert "119 m" in repr(catchment) and "% (150 km²)" in repr(catchment)
    assert delineate(dem, JACKSBORO_OUTLET).area_ratio is None


def test_a_poor_match_warns_and_its_remedy_works(dem):
    with pytest.warns(CourseWarning, match="No cell within 300 m") as caught:
        delineate(dem, (240, 387), area_km2=147)
    snap_m = int(re.search(r"snap_m=(\d+)", str(caught[0].message))[1])
    assert delineate(dem, (240, 387), area_km2=147, snap_m=snap_m).area_km2 > 145
    with pytest.raises(InputError, match="area_km2"):
        delineate(dem, (240, 387), area_km2=0)


@touches_the_edge
def test_an_outlet_on_no_stream():
    dem = read_dem(CASES / "outlet_off_river.asc")
    with pytest.warns(CourseWarning, match=r"no stream.*\(13, 9\), 500 m to the west.*snap_m=510"):
        assert delineate(dem, (13, 14)).area_km2 == pytest.approx(0.03)
    assert delineate(dem, (13, 14), snap_m=510).outlet == (13, 9)
    assert delineate(dem, (13, 14), snap_m=0).outlet == (13, 14)


@touches_the_edge
def test_confluences_and_twins(dem):
    with pytest.warns(CourseWarning, match=r"could as well belong to \(247, 383\)"):
        assert delineate(dem, (247, 384)).area_km2 < 2
    with pytest.warns(CourseWarning, match=r"could as well belong to \(247, 384\)"):
        delineate(dem, dem.locate(*degrees_at(dem, JACKSBORO_OUTLET)[0]))
    twins = Dem(np.hstack([valley(60, 9)] * 2), 30, 30)
    with pytest.warns(CourseWarning, match="Two streams"):
        delineate(twins, (50, 8), area_km2=51 * 9 * 900 / 1e6)


def test_flow_directions_are_kept_until_the_ground_is_edited():
    dem = Dem(valley(), 10, 10)
    assert drainage_of(dem) is drainage_of(dem)
    dem.elevation_m[:] = dem.elevation_m[::-1].copy()
    assert np.nanargmax(upstream_area_km2(dem)) == 20


@touches_the_edge
def test_one_cell_of_water_in_a_gsi_river():
    catchment = delineate(read_dem(CASES / "gsi_water_in_river.xml"), (11, 3))
    assert catchment.mask.sum() == 84 and "1 cell(s) without data" in "".join(catchment.notes)


@touches_the_edge
@pytest.mark.parametrize("marked", [True, False])
@pytest.mark.parametrize("rows", [slice(10, 55), slice(10, None), slice(None)])
def test_a_river_without_data_and_a_gauge_in_it(rows, marked):
    ground_m = valley()
    ground_m[rows, 15:26] = np.nan
    dem = Dem(ground_m, 10, 10, inland_water=np.isnan(ground_m) if marked else None)
    with pytest.warns(CourseWarning, match="moved"):
        catchment = delineate(dem, (40, 15), channel_km2=0.05)
    assert catchment.mask.sum() == pytest.approx(41 * (catchment.outlet[0] + 1), rel=0.08)
    assert np.isfinite(catchment.cells.to_numpy(dtype=float)).all()


@pytest.mark.parametrize("marked", [True, False])
def test_the_sea_stays_sea_and_its_river_runs(marked):
    ground_m = valley(100, 81)
    ground_m[60:] = ground_m[55:, 5:20] = ground_m[20:, 39:42] = np.nan
    sea = np.isnan(ground_m)
    sea[:60, 39:42] = False
    marks = {"sea": sea, "inland_water": np.isnan(ground_m) & ~sea} if marked else {}
    cells = upstream_area_km2(Dem(ground_m, 10, 10, **marks)) * 1e4
    np.testing.assert_array_equal(np.isnan(cells), sea)
    assert cells[50, 40] == pytest.approx(51 * 81, rel=0.05)


def test_a_gap_along_a_ridge_is_no_river():
    ground_m = 200 - valley()
    ground_m[10:, 19:22] = np.nan
    assert np.isnan(upstream_area_km2(Dem(ground_m, 10, 10))).sum() == 150


def test_water_is_conserved_among_random_holes():
    for seed in range(20):
        random = np.random.default_rng(seed)
        ground_m = valley(30, 31) + random.normal(0, 3, (30, 31))
        gaps = binary_dilation(random.random((30, 31)) < 0.04, iterations=seed % 3 + 1)
        ground_m[gaps] = np.nan
        drainage = drainage_of(Dem(ground_m, 10, 12, inland_water=gaps if seed % 2 else None))
        leaves = drainage.downstream == np.arange(gaps.size)
        assert drainage.upstream_cells[leaves].sum() == (~gaps).sum() + drainage.holes.sum()


@touches_the_edge
@pytest.mark.parametrize("marked", [True, False])
def test_a_real_river_network_without_data(dem, marked):
    rivers, whole = upstream_area_km2(dem) > 20, delineate(dem, JACKSBORO_OUTLET)
    gappy = replace(
        dem,
        elevation_m=np.where(rivers, np.nan, dem.elevation_m),
        inland_water=rivers if marked else None,
    )
    with pytest.warns(CourseWarning, match="A gap of") if not marked else nullcontext():
        found = delineate(gappy, JACKSBORO_OUTLET, area_km2=147)
    assert (found.mask & whole.mask).sum() > 0.97 * (found.mask | whole.mask).sum()


@touches_the_edge
@pytest.mark.parametrize("tongue", ["en", "ja"])
def test_the_map_puts_the_gauge_at_its_coordinates(dem, tongue):
    plain = delineate(Dem(valley(), 10, 10), (59, 20))
    language.set_language(tongue)
    assert outlet_map(plain)._repr_png_()
    figure = outlet_map(delineate(dem, dem.locate(-84.0950, 36.5292), area_km2=147))
    axes = figure.axes[0]
    assert figure._repr_png_()
    gauge = axes.lines[2].get_xydata()[0]
    for axis, place, degrees in zip(
        (axes.xaxis, axes.yaxis), gauge, (-84.095, 36.5292), strict=True
    ):
        labels = [float(label.get_text()) for label in axis.get_ticklabels()]
        line = np.polyfit(axis.get_ticklocs(), labels, 1)
        assert np.polyval(line, place) == pytest.approx(degrees, abs=0.5 / 1200)
