"""Gauges by name, and in the right coordinates."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

from course_lib import CourseWarning, InputError, datasets
from course_lib.rainfall.areal import basin_mean, from_degrees, idw, leave_one_out, monte_carlo_mean
from course_lib.runoff.terrain import delineate

CASES = Path(__file__).parents[1] / "cases"
PLACES = {"A": (0, 0), "B": (6000, 1000), "C": (2000, 5000)}
XY = pd.DataFrame(PLACES, index=["x", "y"]).T
RAIN = pd.Series({"C": 30.0, "A": 10.0, "B": 20.0})
BASIN = shapely.box(0, 0, 4000, 2000)
CALLS = {
    "idw": lambda xy, rain: idw(xy, rain, [(1000, 500)]),
    "basin_mean": lambda xy, rain: basin_mean(xy, rain, BASIN),
    "monte_carlo_mean": lambda xy, rain: monte_carlo_mean(xy, rain, BASIN).mean_mm,
    "leave_one_out": leave_one_out,
}


def test_a_file_with_the_gauges_in_another_order():
    rain_mm = pd.read_csv(CASES / "gauges_in_other_order.csv", index_col=0)
    assert idw(XY, rain_mm, XY).tolist() == [[10, 20, 30]]
    assert basin_mean(XY, rain_mm, BASIN).index.equals(rain_mm.index)


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize("rain", [RAIN, RAIN.to_frame().T, RAIN.to_dict()])
@pytest.mark.parametrize(
    "xy",
    [XY, PLACES, XY.T, XY[["y", "x"]], XY.assign(z=5), XY[["y", "x"]].to_dict("index")],
)
def test_names_count_in_every_form(call, xy, rain):
    expected = call(list(PLACES.values()), [10, 20, 30])
    np.testing.assert_allclose(np.ravel(call(xy, rain)), np.ravel(expected))


def test_station_numbers_match_their_text_and_default_labels_go_by_position():
    numbered = XY.set_axis([101, 102, 103])
    assert idw(numbered, RAIN.set_axis(["103", "101", "102"]), [(0, 0)]) == 10
    assert idw(XY.reset_index(drop=True), RAIN, [(0, 0)]) == 30
    assert idw(XY, RAIN.reset_index(drop=True), [(0, 0)]) == 30
    shuffled, rain = XY.reset_index(drop=True).iloc[::-1], pd.Series([10, 20, 30])
    with pytest.warns(CourseWarning, match="sort_index"):
        assert idw(shuffled, rain, [(0, 0)]) == 30
    assert idw(shuffled.sort_index(), rain, [(0, 0)]) == 10


def test_a_name_on_one_side_only_is_reported():
    with pytest.warns(CourseWarning, match="left out: B"):
        assert basin_mean(XY, RAIN.drop("B"), BASIN, 0) == 20
    with pytest.warns(CourseWarning, match="no a, b, c.*order given"):
        assert idw(XY, RAIN.sort_index().rename(str.lower), [(0, 0)]) == 10
    for xy, rain, message in [
        (XY.drop("B"), RAIN, "gauge_xy has no B"),
        (XY, RAIN.rename({"B": "D"}), "gauge_xy has no D"),
        (XY, RAIN.rename({"B": "A"}), "A more than once"),
        (XY.reset_index(), RAIN, "set_index"),
    ]:
        with pytest.raises(InputError, match=message):
            idw(xy, rain, [(0, 0)])


def test_named_coordinates_count_for_targets_outlines_and_degrees():
    assert idw(XY, RAIN, XY[["y", "x"]]).tolist() == [10, 20, 30]
    assert idw(XY, RAIN, XY.loc["B", ["y", "x"]]) == 20
    outline = pd.DataFrame({"y_m": [0, 0, 2000, 2000], "x_m": [0, 4000, 4000, 0]})
    assert basin_mean(XY, RAIN, outline) == basin_mean(XY, RAIN, BASIN)
    table = pd.DataFrame({"lat": [35.001], "lon": [135.001]}, ["A"])
    with pytest.warns(CourseWarning, match="to_dict"):
        assert from_degrees(table, (135, 35))[0] == pytest.approx((91.29, 110.94), abs=0.01)
    found = from_degrees(table.to_dict("index"), (135, 35))
    assert found["A"] == pytest.approx((91.29, 110.94), abs=0.01)


def test_a_surveyors_northward_x_is_reported():
    survey = pd.DataFrame({"Y": XY.x + 20_000, "X": XY.y})
    with pytest.warns(CourseWarning, match="Japanese surveys"):
        idw(survey, RAIN, [(20_000, 0)])
    assert idw(survey.rename(columns={"X": "north", "Y": "east"}), RAIN, [(20_000, 0)]) == 10


def test_the_weights_go_with_the_inverse_cube():
    xy, rain_mm = [(1000, 0), (0, 2000)], [90, 0]
    assert idw(xy, rain_mm, [(0, 0)]) == pytest.approx(80)  # 8 to 1.
    assert idw(xy, rain_mm, [(0, 0)], 2) == pytest.approx(72)  # 4 to 1.
    assert basin_mean(xy, rain_mm, shapely.box(-1, -1, 1, 1)) == pytest.approx(80, abs=1e-3)


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("name", ["idw", "basin_mean", "monte_carlo_mean"])
def test_far_gauges_get_a_warning(name, count):
    with pytest.warns(CourseWarning, match=r"Gauges \d+ km or more"):
        CALLS[name](np.add(XY.to_numpy()[:count], (100_000, 0)), [10, 20, 30][:count])


def test_a_far_gauge_matters_only_when_it_carries_weight():
    xy = [(0, 0), (104_000, 0)]
    assert basin_mean(xy, [10, 50], BASIN) == pytest.approx(10, abs=0.01)
    with pytest.warns(CourseWarning, match="100 km.*100%"):
        assert basin_mean(xy, [[10, 50], [np.nan, 50]], BASIN)[1] == pytest.approx(50)


@pytest.fixture(scope="module")
def catchment():
    return delineate(datasets.jacksboro_dem(), datasets.JACKSBORO_OUTLET)


CORNER_XY = 1000.0 * np.array([(10, 28), (13, 23), (17, 19), (19, 14), (26, 10)])
STORM_MM = [60, 150, 240, 170, 80]


@pytest.mark.parametrize("corner", [(-20e3, 15e3), (5e3, 4e3), (500e3, 3800e3), (-3e3, -9e3)])
def test_gauges_in_the_files_metres(catchment, corner):
    dem, right_mm = catchment.dem, basin_mean(CORNER_XY, STORM_MM, catchment)
    size = np.multiply(dem.elevation_m.shape[::-1], (dem.dx_m, dem.dy_m))
    moved = replace(catchment, dem=replace(dem, bounds=(*corner, *(corner + size))))
    xy = CORNER_XY + corner
    assert basin_mean(CORNER_XY, STORM_MM, moved) == right_mm
    assert basin_mean(xy, STORM_MM, moved, coordinates="file") == pytest.approx(right_mm)
    found = monte_carlo_mean(xy, STORM_MM, moved, coordinates="file")
    plain = monte_carlo_mean(CORNER_XY, STORM_MM, moved)
    assert found.mean_mm == pytest.approx(plain.mean_mm)
    np.testing.assert_allclose(found.points_xy, plain.points_xy + corner)
    if corner[0] > 100e3:
        with pytest.raises(InputError, match='coordinates="file"'):
            basin_mean(xy, STORM_MM, moved)
    else:
        with pytest.warns(CourseWarning, match='coordinates="file"'):
            warned_mm = basin_mean(xy, STORM_MM, moved)
        assert warned_mm == basin_mean(xy, STORM_MM, moved, coordinates="corner") != right_mm


def test_gauges_in_the_files_degrees(catchment):
    dem = catchment.dem
    degrees = dem.bounds[:2] + CORNER_XY / (dem.dx_m, dem.dy_m) / 1200  # Cells of 3 seconds.
    assert basin_mean(degrees, STORM_MM, catchment) == pytest.approx(
        basin_mean(degrees, STORM_MM, catchment, coordinates="file")
    )
    assert basin_mean(degrees, STORM_MM, catchment, coordinates="file") == pytest.approx(
        basin_mean(CORNER_XY, STORM_MM, catchment), rel=0.002
    )
    with pytest.raises(InputError, match="needs a Catchment"):
        basin_mean(XY, RAIN, BASIN, coordinates="file")
    with pytest.raises(InputError, match='"corner", "file"'):
        basin_mean(XY, RAIN, BASIN, coordinates="dem")
