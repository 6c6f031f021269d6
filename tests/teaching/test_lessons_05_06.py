"""Lessons 05 and 06: answers as learners write them, and the figures' promises."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb

from course_lib import InputError, Kimura, RunoffModel, datasets, route_peaks
from course_lib._geo.dem import degrees_at
from course_lib.io import read_dem
from course_lib.runoff.basin import Basin
from course_lib.runoff.kinematic import Slope, Soil
from course_lib.runoff.terrain import Dem, delineate, upstream_area_km2
from course_lib.teaching import check
from course_lib.teaching.exercises import _kinematic_wave, _lumping_a_basin
from course_lib.teaching.explorers import kinematic_wave, lumping_a_basin
from course_lib.teaching.plots import lumping_a_basin as plots
from tests.teaching.lesson_inputs import explorers_in, out_of_view, run_lesson
from tests.teaching.solutions import solution


def upwind(cells=100, sub_step_s=2, rain_in_mm_h=False, clipped=False):
    def slope(rain_mm, dt_h, length_m, alpha, m):
        h, runoff = np.zeros(cells), []
        count = max(round(3600 * dt_h / sub_step_s), 1)
        for rain in rain_mm / (1 if rain_in_mm_h else dt_h):
            for _ in range(count):
                q = np.append(0, alpha * h**m)
                h += 3600 * dt_h / count * (rain / 3.6e6 + (q[:-1] - q[1:]) * cells / length_m)
                h = np.maximum(h, 0) if clipped else h
            runoff.append(3.6e6 * alpha * h[-1] ** m / length_m)
        return runoff

    return slope


def by_characteristics(rain_mm, dt_h, length_m, alpha, m):
    """Of the waves that left the top, find the one that is now at the foot."""
    fallen_m = np.append(0, np.repeat(rain_mm / 1000 / 100, 100).cumsum())
    depths_m = np.maximum(fallen_m - fallen_m[:, None], 0)  # A row for each time of leaving.
    travelled_m = (alpha * m * depths_m ** (m - 1)).cumsum(axis=1) * 36 * dt_h
    h = [
        np.interp(length_m, travelled_m[::-1, now], depths_m[::-1, now])
        for now in range(100, len(fallen_m), 100)
    ]
    return 3.6e6 * alpha * np.array(h) ** m / length_m


@pytest.mark.parametrize("slope", [upwind(), upwind(50, 5), by_characteristics])
def test_any_sound_method_solves_the_slope(slope):
    assert check("5.5", slope).status == "right"


def test_the_slopes_reference_is_the_closed_form_on_the_rise():
    runoff_mm_h = _kinematic_wave._runoff_mm_h(np.full(4, 6.0), 1 / 6, 100, 1.2, 5 / 3)
    rising_mm_h = 1.2 * (0.006 * np.arange(1, 5)) ** (5 / 3) / 100 * 3.6e6
    np.testing.assert_allclose(runoff_mm_h, np.minimum(rising_mm_h, 36), rtol=0.002)


@pytest.mark.parametrize(
    ("slope", "words"),
    [
        (upwind(rain_in_mm_h=True), "depth of one step"),
        (upwind(sub_step_s=60), "less than one cell"),
        (upwind(sub_step_s=1e6, clipped=True), "less than one cell"),
    ],
)
def test_a_slopes_mistake_is_named(slope, words):
    verdict = check("5.5", slope)
    assert verdict.status != "right" and words in verdict.message


def directions(by_distance=True, first=0):
    def steepest(z, dx_m, dy_m):
        rows, columns = z.shape
        result = [[-1] * columns for _ in range(rows)]
        for r, c in np.ndindex(z.shape):
            gradient, cell = max(
                (
                    (z[r, c] - z[i, j])
                    / (np.hypot((i - r) * dy_m, (j - c) * dx_m) if by_distance else 1),
                    i * columns + j,
                )
                for i in (r - 1, r, r + 1)
                for j in (c - 1, c, c + 1)
                if first <= i < rows and first <= j < columns and (i, j) != (r, c)
            )
            result[r][c] = cell if gradient > 0 else -1
        return result

    return steepest


def test_flow_directions_as_learners_write_them():
    assert check("6.4", directions()).status == "right"
    assert "lowest neighbour" in check("6.4", directions(by_distance=False)).message
    assert "far side" in check("6.4", directions(first=-1)).message


def test_flow_accumulation_as_learners_write_it():
    def recursive(downstream, cell_km2):
        def area(cell):
            return cell_km2 + sum(map(area, np.flatnonzero(downstream == cell)))

        return [area(cell) for cell in range(len(downstream))]

    def in_the_order_given(downstream, cell_km2):
        count = [1] * len(downstream)
        for cell, target in enumerate(downstream):
            if target != -1:
                count[target] += count[cell]
        return cell_km2 * np.array(count)

    assert check("6.5", recursive).status == "right"
    assert "before it has received" in check("6.5", in_the_order_given).message


@pytest.fixture(scope="module")
def valley():
    rows, columns = np.indices((30, 9))
    noise = np.random.default_rng(1).random(rows.shape)
    return Dem(300 - 6 * rows + 9 * np.abs(columns - 4) + noise, 40, 60)


def test_the_two_references_give_the_librarys_areas_where_nothing_needs_filling(valley):
    downstream = _lumping_a_basin._directions(valley.elevation_m, 40, 60)
    areas_km2 = _lumping_a_basin._upstream_km2(downstream.ravel(), 40 * 60 / 1e6)
    np.testing.assert_allclose(areas_km2, upstream_area_km2(valley).ravel())


@pytest.mark.filterwarnings("ignore::course_lib.CourseWarning")
def test_a_sub_basin_has_one_colour_on_the_map_and_among_the_curves(valley):
    catchment = delineate(valley, (29, 4), channel_km2=0.02, sub_basins=9)
    lumped = Basin(catchment, Soil(0.6, 1.667, 0.015, 0.15, 1)).lump()
    curves = plots.storage_curves(lumped).axes[0].lines
    image = plots.sub_basins(catchment).axes[0].images[-1]
    painted = image.to_rgba(image.get_array())
    for number, cell in catchment.cells.groupby("sub_basin").first().iterrows():
        assert tuple(painted[cell.row, cell.column, :3]) == to_rgb(curves[number - 1].get_color())


@pytest.mark.parametrize(
    ("length_m", "rain_mm_h", "rain_h"), [(10, 80, 0.5), (1000, 3.6, 24), (1000, 360, 2)]
)
def test_lesson_05_on_another_slope(length_m, rain_mm_h, rain_h):
    given = {"length_m": length_m, "rain_mm_h": rain_mm_h, "rain_h": rain_h}
    names = run_lesson("05", until="05-15", n=0.5, angle_deg=10, depth_m=0.3, **given)
    r, sine = rain_mm_h / 3.6e6, np.sin(np.radians(10))
    alpha = sine**0.5 / 0.5
    assert names["concentration_s"] == pytest.approx((r * length_m / alpha) ** 0.6 / r, rel=2e-3)
    rising_mm_h = rain_mm_h * (np.arange(1, 9) / 10) ** 1.667
    np.testing.assert_allclose(names["routed_mm_h"][:8], rising_mm_h, rtol=0.01)
    worked = solution("my_slope")(names["shower_mm"], names["step_h"], length_m, alpha, 1.667)
    np.testing.assert_allclose(worked, names["routed_mm_h"], atol=0.05 * rain_mm_h)

    h = np.linspace(0, 1, 100_000)
    q = 0.015 * sine / 0.4 * h + alpha * np.maximum(h - 0.12, 0) ** 1.667
    profile_m = np.interp(np.linspace(0, r * length_m, 10_000), q, h)
    assert names["storage_m3"] == pytest.approx(profile_m.mean() * length_m * 10, rel=1e-3)
    assert (names["K"], names["P"]) == pytest.approx((names["formula_k"], 0.6), rel=2e-3)

    both_models, profile = explorers_in(names)
    assert both_models.controls["rain_mm_h"].value == rain_mm_h
    minutes = [float(label) for label, _ in profile.controls["step"].options]
    assert np.diff([0, *minutes, 120 * rain_h]).max() < 3.1 * rain_h
    assert out_of_view(both_models) == out_of_view(profile) == []


@pytest.mark.filterwarnings("ignore::course_lib.CourseWarning")
def test_an_unlimited_soil_stays_unlimited_in_the_explorers(valley):
    soil = Soil(0.3, 1.667, 0.001, 0.4, np.inf)
    basin = Basin(delineate(valley, (29, 4), area_km2=0.648), soil)
    for explorer in (
        kinematic_wave.slope_and_soil(Slope(500, 500, 0.2, soil), 100),
        lumping_a_basin.soil_and_storm(basin, np.full(20, 50.0), 1),
    ):
        assert "depth_m" not in explorer.controls
        assert "Saturated fraction 0.00" in explorer._update(**explorer._values())


def hands_on_a_good_model(names, printed):
    """The printed line, as lesson 11 takes it, against the distributed basin."""
    (line,) = [each for each in printed.splitlines() if each.startswith("model = ")]
    pasted = {"RunoffModel": RunoffModel, "Kimura": Kimura}
    exec(line, pasted)
    gross_mm = names["rain_mm"] / names["runoff_ratio"]
    peak_m3s = route_peaks(gross_mm, names["dt_h"], pasted["model"])
    assert peak_m3s == pytest.approx(names["distributed_run"].discharge_m3s.max(), rel=0.1)


def test_lesson_06_on_a_tenth_of_the_basin(tmp_path, capsys):
    place = degrees_at(datasets.jacksboro_dem(), datasets.JACKSBORO_SMALL_OUTLETS["E"])[0]
    outline = tmp_path / "edge.geojson"
    outline.write_text("mine")
    given = {"longitude": place[0], "latitude": place[1], "published_km2": 16, "sub_basins": 1}
    given |= {"channel_km2": 0.3, "depth_m": 2.5, "runoff_ratio": 0.5, "outline_name": str(outline)}
    names = run_lesson("06", **given)
    hands_on_a_good_model(names, capsys.readouterr().out)
    assert names["model"].area_km2 == pytest.approx(16, rel=0.05)
    assert outline.read_text() == "mine"

    piece = names["piece"]
    downstream = solution("my_directions")(piece.elevation_m, piece.dx_m, piece.dy_m)
    np.testing.assert_array_equal(downstream, names["downstream"])
    areas_km2 = solution("my_upstream_km2")(downstream.ravel(), piece.dx_m * piece.dy_m / 1e6)
    np.testing.assert_allclose(areas_km2, names["upstream_km2"])

    soil, threshold = explorers_in(names)
    assert soil.controls["depth_m"].value == 2.5 and threshold.controls["least_km2"].value == 0.3
    assert out_of_view(soil) == out_of_view(threshold) == []


def test_lesson_06_on_ten_times_the_basin_with_a_longer_storm(tmp_path, capsys):
    rows, columns = np.indices((40, 40))
    dem, rain = tmp_path / "valley.asc", tmp_path / "storm.csv"
    header = "ncols 40\nnrows 40\nxllcorner 0\nyllcorner 0\ncellsize 950"
    np.savetxt(dem, 500 - 10 * rows + 150 * np.abs(columns - 20), header=header, comments="")
    times = pd.date_range("2020-07-01", periods=48, freq="h", name="time")
    pd.DataFrame({"rain_mm": 20 * np.hanning(48)}, times).to_csv(rain)
    place = degrees_at(read_dem(dem, projection="EPSG:6670"), (39, 20))[0]
    given = {"longitude": place[0], "latitude": place[1], "published_km2": 1444, "channel_km2": 5}
    given |= {"dem_files": [dem], "projection": "EPSG:6670", "rain_file": rain}
    names = run_lesson("06", until="06-model", **given)
    assert names["model"].area_km2 == pytest.approx(38**2)
    assert names["rain_mm"].sum() == pytest.approx(470)
    hands_on_a_good_model(names, capsys.readouterr().out)


def test_lesson_06_on_the_terauchi_basin_and_its_storm(real_data, capsys):
    dem, rain = real_data / "dem/terauchi_30m.asc", real_data / "dem/terauchi_rain_201707.txt"
    place = degrees_at(read_dem(dem, projection="EPSG:6670"), (110, 25))[0]
    given = {"longitude": place[0], "latitude": place[1], "published_km2": 51, "coarsen": 3}
    given |= {"dem_files": [dem], "projection": "EPSG:6670", "rain_file": rain}
    names = run_lesson("06", until="06-model", **given)
    assert names["model"].area_km2 == pytest.approx(50.6, rel=0.02)
    assert names["rain_mm"].sum() == pytest.approx(558, abs=1)
    hands_on_a_good_model(names, capsys.readouterr().out)


@pytest.mark.parametrize(
    ("lesson", "given", "words"),
    [
        ("05", {"length_m": 5000}, "length_m is 5000"),
        ("05", {"angle_deg": 0.26}, "Give degrees"),
        ("06", {"coarsen": 3}, "Name it in dem_files"),
        ("06", {"longitude": 130.7, "latitude": 33.4}, "outside the DEM"),
        ("06", {"depth_m": 50}, "depth_m is 50"),
    ],
)
def test_input_that_the_lessons_cannot_take_is_refused(lesson, given, words):
    with pytest.raises(InputError, match=words):
        run_lesson(lesson, **given)
