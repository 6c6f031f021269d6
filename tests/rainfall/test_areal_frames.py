"""Gauges by longitude and latitude, against the same case on Japan's plane zone IV."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

from course_lib import CourseWarning, InputError, datasets
from course_lib.io import read_outline
from course_lib.rainfall.areal import (
    basin_mean,
    idw,
    leave_one_out,
    monte_carlo_mean,
    thiessen_weights,
)
from course_lib.runoff.terrain import delineate
from tests.geo.test_dem import transverse_mercator

RING = np.array([(133.25, 33.7), (133.55, 33.72), (133.58, 33.85), (133.4, 33.88), (133.22, 33.8)])
GAUGES = pd.DataFrame(
    {"latitude": [33.76, 33.86, 33.71, 33.9], "longitude": [133.55, 133.42, 133.33, 133.2]},
    ["Dam", "Ridge", "Valley", "Pass"],
)
DEGREES = GAUGES[["longitude", "latitude"]].to_numpy()
RAIN = pd.DataFrame(
    [[40, 300, 90, 180], [10, np.nan, 30, 70], [np.nan] * 4], columns=GAUGES.index
).iloc[:, ::-1]
STORM_MM = [40, 300, 90, 180]


def by_hand(points):
    return np.array([transverse_mercator(*point, (133.5, 33), 0.9999) for point in points])


METRES = pd.DataFrame(by_hand(DEGREES), GAUGES.index, ["x", "y"])
BASIN_M = shapely.Polygon(by_hand(RING))


@pytest.fixture(scope="module")
def outline():
    ring = [*RING.tolist(), RING[0].tolist()]
    return read_outline(json.dumps({"type": "Polygon", "coordinates": [ring]}).encode())


@pytest.mark.parametrize("power", [2, 3, np.inf])
@pytest.mark.parametrize("gauges", [GAUGES, dict(zip(GAUGES.index, DEGREES, strict=True))])
def test_the_mean_over_an_outline_from_a_file(outline, gauges, power):
    found = basin_mean(gauges, RAIN, outline, power)
    np.testing.assert_allclose(found, basin_mean(METRES, RAIN, BASIN_M, power), rtol=1e-3)
    # Degrees taken as if they were square would be noticed.
    square_mm = basin_mean(DEGREES * 1e5, STORM_MM, RING * 1e5, power)
    assert square_mm != pytest.approx(found[0], rel=2e-3)


def test_the_relatives(outline):
    pd.testing.assert_frame_equal(
        thiessen_weights(GAUGES, outline), thiessen_weights(METRES, BASIN_M), rtol=3e-3, atol=2e-4
    )
    np.testing.assert_allclose(idw(GAUGES, RAIN, RING), idw(METRES, RAIN, by_hand(RING)), rtol=3e-3)
    np.testing.assert_allclose(leave_one_out(GAUGES, RAIN), leave_one_out(METRES, RAIN), rtol=3e-3)
    found = monte_carlo_mean(DEGREES, STORM_MM, outline, 200)
    assert shapely.contains_xy(outline, *found.points_xy.T).all()
    at_points_mm = idw(METRES, STORM_MM, by_hand(found.points_xy))
    assert found.mean_mm == pytest.approx(at_points_mm.mean(), rel=1e-3)


def test_a_catchment_on_a_projected_dem():
    catchment = delineate(datasets.jacksboro_dem(), datasets.JACKSBORO_OUTLET)
    dem, corner = catchment.dem, np.array([-26e3, 72e3])
    size = np.multiply(dem.elevation_m.shape[::-1], (dem.dx_m, dem.dy_m))
    dem = replace(dem, bounds=(*corner, *(corner + size)), projection="EPSG:6672")
    moved = replace(catchment, dem=dem)
    table = thiessen_weights(GAUGES, moved)
    pd.testing.assert_frame_equal(table, thiessen_weights(METRES - corner, catchment), atol=1e-4)
    assert table.area_km2.sum() == pytest.approx(catchment.area_km2)
    points = monte_carlo_mean(GAUGES, STORM_MM, moved, 50).points_xy
    plain = monte_carlo_mean(METRES - corner, STORM_MM, catchment, 50).points_xy
    np.testing.assert_allclose(by_hand(points) - corner, plain, atol=0.1)
    for lost, message in [({}, "which projection"), ({"bounds": None}, "no coordinates")]:
        with pytest.raises(InputError, match=message):
            basin_mean(GAUGES, RAIN, replace(moved, dem=replace(dem, projection=None, **lost)))


@pytest.mark.parametrize("shift", [(0, 0), (-137, 18), (-131, -27), (-200, -60)])
def test_a_mix_is_refused_anywhere(shift):
    gauges, ring = DEGREES + shift, RING + shift
    for call in (basin_mean, monte_carlo_mean, idw, lambda xy, _, to: thiessen_weights(xy, to)):
        with pytest.raises(InputError, match=r"^gauge_xy seems to be in degrees, but"):
            call(gauges, STORM_MM, by_hand(RING))
        with pytest.raises(InputError, match="in degrees, but gauge_xy in metres"):
            call(METRES, STORM_MM, ring)


def test_one_target_near_the_origin_may_be_in_metres():
    xy = [(0, 0), (3000, 0)]
    with pytest.raises(InputError, match="target_xy seems to be in degrees"):
        idw(xy, [10, 19], [(133.5, 33.7)])
    with pytest.warns(CourseWarning, match='coordinates="metres"'):
        warned_mm = idw(xy, [10, 19], [(50.5, 6)])
    assert warned_mm == idw(xy, [10, 19], [(50.5, 6)], coordinates="metres")


def test_degrees_that_do_not_show_are_named_or_declared():
    gauges, ring = [(0.2, 0.5), (0.8, 0.5)], [(0, 0), (1, 0), (1, 1), (0, 1)]
    with pytest.raises(InputError, match='coordinates="degrees"'):
        thiessen_weights(gauges, ring)
    named = pd.DataFrame(gauges, columns=["経度", "緯度"])
    for table in (
        thiessen_weights(gauges, ring, coordinates="degrees"),
        thiessen_weights(named, ring),
    ):
        assert table.area_km2.sum() == pytest.approx(111.32 * 110.57, rel=1e-3)


def test_swapped_or_misplaced_degrees(outline):
    europe = (-127, 16)
    for gauges, basin, options, message in [
        (np.fliplr(DEGREES), outline, {}, "gauge_xy has the latitude first"),
        (DEGREES, np.fliplr(RING), {}, "basin has the latitude first"),
        (np.fliplr(DEGREES + europe), RING + europe, {}, "in that order"),
        (DEGREES * (-1, 1), outline, {}, "west and south negative"),
        (METRES, outline, {"coordinates": "degrees"}, "decimal degrees"),
    ]:
        with pytest.raises(InputError, match=message):
            basin_mean(gauges, STORM_MM, basin, **options)


def test_thiessens_areas_are_exact():
    square = shapely.box(0, 0, 6000, 6000)
    lattice = [(x, y) for x in (1000, 3000, 5000) for y in (1000, 3000, 5000)]
    for gauges, areas_km2 in [
        (lattice, [4] * 9),
        ([(0, 0)], [36]),
        ([(0, 0), (3000, 3000)], [4.5, 31.5]),
        ([(1000, 0), (3000, 0), (3000, 0), (20_000, 0)], [12, 12, 12, 0]),
    ]:
        np.testing.assert_allclose(thiessen_weights(gauges, square).area_km2, areas_km2)


def test_the_weights_give_the_mean_as_gauges_drop_out():
    random = np.random.default_rng(0)
    xy, basin = random.uniform(-9e3, 9e3, (8, 2)), shapely.Point(0, 0).buffer(7e3)
    basin = basin.difference(shapely.box(0, 0, 2e3, 9e3))
    rain_mm = np.where(random.random((12, 8)) < 0.3, np.nan, random.uniform(20, 90, (12, 8)))
    means_mm = basin_mean(xy, rain_mm, basin, np.inf)
    np.testing.assert_allclose(means_mm, basin_mean(xy, rain_mm, basin, np.inf, 100), rtol=2e-3)
    for row_mm, mean_mm in zip(rain_mm, means_mm, strict=True):
        working = ~np.isnan(row_mm)
        weights = thiessen_weights(xy[working], basin).weight
        assert (weights.sum(), weights @ row_mm[working]) == pytest.approx((1, mean_mm))
