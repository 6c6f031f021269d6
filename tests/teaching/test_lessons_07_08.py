"""Lessons 07 and 08 on other input, their claims, and functions as readers write them."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from course_lib import InputError
from course_lib.datasets import JACKSBORO_SMALL_OUTLETS, jacksboro_dem
from course_lib.lumping_experiments import averaging_errors, lumping_errors, runoff_side_by_side
from course_lib.rainfall.synthetic import coloured_noise_rain
from course_lib.runoff.basin import Basin
from course_lib.runoff.kinematic import Soil
from course_lib.runoff.terrain import delineate
from course_lib.teaching import check
from course_lib.teaching.explorers.time_step import coarse_steps, cut_off
from course_lib.teaching.plots.when_lumping_fails import conclusions
from tests.teaching.lesson_inputs import explorers_in, out_of_view, run_lesson
from tests.teaching.solutions import solution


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

    # Two effects of one size get one verdict, whether or not the source expects an effect.
    is_steady = np.isinf(time.correlation_h)
    time["error"] = np.where(
        np.where(is_steady, time.area_km2 == 2, time.correlation_h == 4), 1.15, 1
    )
    rows = {row[0].split(".")[0]: (row[3][:4], row[4]) for row in conclusions(space, time).rows}
    assert rows["4"] == ("0.87", "nearly: a weak effect")
    assert rows["6b"] == ("1.15", "only a weak effect") and rows["6a"] == ("1.15", "no")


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


def small_basin(name):
    catchment = delineate(jacksboro_dem(), JACKSBORO_SMALL_OUTLETS[name])
    return Basin(catchment, Soil(0.6, 1.667, 0.015, 0.15, 1))


def rain_file(folder, rain_mm, step):
    times = pd.date_range("2020-07-01", periods=len(rain_mm), freq=step, name="time")
    pd.Series(rain_mm, times, name="rain_mm").to_csv(folder / "rain.csv")
    return str(folder / "rain.csv")


def assert_07_follows_its_input(names):
    mean_mm_h, storm_mm, dt_h = names["mean_mm_h"], names["storm_mm"].to_numpy(), names["dt_h"]
    measured = names["storm_mm_h"], names["correlation_h"]
    assert measured == pytest.approx(correlation_time(storm_mm, dt_h), rel=0.01)
    assert measured == pytest.approx(solution("my_correlation_time")(storm_mm, dt_h))

    basin = Basin(names["basins"][names["basin_name"]].catchment, names["soil"])
    true, lumped = (
        model.simulate(np.full(400, mean_mm_h / 18), 1 / 18).runoff_mm_h
        for model in (basin, basin.lump())
    )
    error = np.mean((true - lumped) ** 2) ** 0.5 / mean_mm_h
    assert names["steady"].item() == pytest.approx(error, rel=0.02)

    # The predictions are about what the explorers open with.
    patchy, unsteady = explorers_in(names)
    shown = [float(word) for word in patchy.readout.split() if word[0].isdigit()]
    assert shown[0] == pytest.approx(names["first"].rain_error, abs=0.006)
    assert shown[1] == pytest.approx(names["first"].runoff_error, abs=0.001)
    assert float(unsteady.readout.split()[-1]) == pytest.approx(
        names["unsteady"].iloc[0], abs=0.002
    )
    for explorer in (patchy, unsteady):
        assert explorer.controls["mean_mm_h"].value == mean_mm_h
    assert out_of_view(unsteady) == []
    return patchy


def test_07_with_a_tenth_of_the_rain_on_a_large_basin():
    values = {"mean_mm_h": 1, "deviation_mm_h": 0.7, "variation": 0.35, "correlation_m": 700}
    names = run_lesson("07", until="07-compare-code", basin_name="B", storm_h=12, **values)
    assert len(names["storm_mm"]) == 12 and names["basin"].catchment.area_km2 > 30
    assert_07_follows_its_input(names)


def test_07_with_ten_times_the_rain_another_soil_and_a_file(tmp_path):
    storm_mm = coloured_noise_rain(120, 1 / 6, 20, 5, 1, seed=3).round(1)
    values = {"mean_mm_h": 100, "deviation_mm_h": 50, "soil": Soil(0.4, 1.667, 0.005, 0.2, 0.5)}
    file = rain_file(tmp_path, np.pad(storm_mm, 200), "10min")
    names = run_lesson("07", until="07-compare-code", basin_name="K", rain_file=file, **values)
    assert names["storm_mm"].tolist() == storm_mm.tolist()
    patchy = assert_07_follows_its_input(names)
    assert [each for each in out_of_view(patchy) if "Rain ÷ μ" not in each] == []  # A colour bar.


def test_07_measures_a_real_storm(real_data):
    file = str(real_data / "dem/terauchi_rain_201707.txt")
    names = run_lesson("07", until="07-series-code", rain_file=file)
    assert names["storm_mm"].max() == pytest.approx(17.534)
    expected = correlation_time(names["storm_mm"].to_numpy(), 1 / 6)
    assert names["correlation_h"] == pytest.approx(expected[1], rel=0.01)


@pytest.mark.parametrize(
    ("lesson", "values", "cause"),
    [
        ("07", {"basin_name": "my_dem.zip"}, "lesson 06"),
        ("07", {"mean_mm_h": 500}, "from 1 to 100"),
        ("07", {"deviation_mm_h": 30}, "twice mean_mm_h"),
        ("08", {"slope_gradient": 10}, "10% is 0.1"),
        ("08", {"channel_length_m": 80_000}, "my_river"),
    ],
)
def test_input_beyond_the_range_is_refused(lesson, values, cause):
    with pytest.raises(InputError, match=cause):
        run_lesson(lesson, **values)


@pytest.mark.parametrize("lesson", ["07", "08"])
@pytest.mark.parametrize(
    ("rain_mm", "step", "cause"),
    [
        ([1, 5, 9, 4, 2, 0, 1], "D", "finer"),
        ([1, 5, np.nan, 9, 4, 2, 1], "10min", "gaps"),
        ([0] * 7, "10min", "another storm"),
    ],
)
def test_rain_that_cannot_serve_is_refused(tmp_path, lesson, rain_mm, step, cause):
    with pytest.raises(InputError, match=cause):
        run_lesson(lesson, rain_file=rain_file(tmp_path, rain_mm, step))


def test_lumping_costs_more_than_averaging_over_many_seeds():
    basin = small_basin("G")
    space = averaging_errors(basin, 30, cases=[(10, 1, 1500)], seed=1)
    time = lumping_errors({"G": basin}, 30, cases=[(10, 2)], channels=True, seed=1).error
    blocks, whole = space[space.level == 3], space[space.level == 5]
    assert (blocks.runoff_error / blocks.rain_error).max() < 0.25
    assert 2.5 < time[0] / whole.runoff_error.mean() < 4
    assert time[0] < time[1:].mean() and (time[0] > time[1:] / 2).mean() > 0.9


def test_cases_of_the_wrong_form_are_refused():
    for cases in ([], (10, 2), [(10, 2, 1)], 5):
        with pytest.raises(InputError, match="mean_mm_h, correlation_h"):
            lumping_errors({}, cases=cases)
    with pytest.raises(InputError, match="correlation_h"):
        lumping_errors({}, cases=[(10, -2)])


def test_light_rain_has_longer_breaks_and_a_slightly_larger_error_at_a_long_gamma():
    def longest_break_h(correlation_h, seed):
        wet = np.flatnonzero(coloured_noise_rain(400, 1 / 18, 5, 5, correlation_h, seed))
        return (np.diff([-1, *wet, 400]).max() - 1) / 18

    breaks_h = [np.mean([longest_break_h(hours, seed) for seed in range(200)]) for hours in (1, 4)]
    assert np.round(breaks_h, 1).tolist() == [1.1, 1.7]
    table = lumping_errors({"J": small_basin("J")}, 200, cases=[(5, 1), (5, 4)], channels=True)
    quick, slow = table.error[1:].to_numpy().reshape(2, 20, 10).mean(axis=2)
    ratios = [slow.mean() / quick.mean(), min(slow / quick), max(slow / quick)]
    assert ratios == pytest.approx([1.07, 0.92, 1.24], abs=0.006)


def test_the_error_is_a_hump_in_gamma_on_every_seed():
    slopes = small_basin("J").hillslopes()
    lumped, cases = slopes.lump(), product(range(8), [0.1, 1.5, 30])
    storms_mm = [coloured_noise_rain(6000, 1 / 12, 10, 5, hours, seed) for seed, hours in cases]
    errors = [
        np.mean((true - lumped.simulate(rain_mm, 1 / 12).runoff_mm_h)[300:] ** 2) ** 0.5
        / rain_mm.mean()
        for rain_mm, true in zip(
            storms_mm, runoff_side_by_side(slopes, storms_mm, 1 / 12), strict=True
        )
    ]
    assert (np.reshape(errors, (8, 3)).argmax(axis=1) == 1).all()


@pytest.mark.parametrize(
    ("slope_m", "channel_m", "rain_mm_h", "total_mm"), [(30, 150, 50, 30), (3000, 15_000, 3, 600)]
)
def test_08_on_a_tenth_and_ten_times_the_size(slope_m, channel_m, rain_mm_h, total_mm):
    values = {"slope_length_m": slope_m, "channel_length_m": channel_m, "slope_n": 0.5}
    names = run_lesson("08", mean_rain_mm_h=rain_mm_h, synthetic_total_mm=total_mm, **values)
    basin, storm_mm = names["basin"], names["storm_mm"]
    assert storm_mm.sum() == pytest.approx(total_mm)

    rain_m_s = rain_mm_h / 3.6e6
    foot_m = (0.5 * rain_m_s * slope_m / np.sin(np.arctan(0.1)) ** 0.5) ** 0.6  # Manning's law.
    frequency = foot_m / rain_m_s / 60 / (2 * basin.step_minutes())
    shape = 0.6, 0.75, basin.beta, channel_m / slope_m
    assert gain_by_complex_numbers(frequency, *shape) == pytest.approx(0.05, abs=0.001)
    drawn, worked = names["gains"]["Slope and channel"], solution("my_gain")
    assert drawn.tolist() == pytest.approx([worked(f, *shape) for f in drawn.index], abs=0.002)

    def peak_mm_h(rain_mm):
        return basin.simulate(np.pad(rain_mm, (0, 200)), 1 / 6).peak_mm_h

    clocks = [np.pad(storm_mm, (shift, 10 - shift)).reshape(-1, 6) for shift in range(6)]
    worst_mm_h = min(peak_mm_h(hours.mean(axis=1).repeat(6)) for hours in clocks)
    lost_percent = 100 * (1 - worst_mm_h / peak_mm_h(storm_mm))
    assert names["lost"].worst_lost_percent[1] == pytest.approx(lost_percent, abs=0.1)

    explorers = explorers_in(names)
    assert explorers[1].controls["beta"].value == basin.beta
    assert [out_of_view(each) for each in explorers] == [[], [], []]


def test_08_gives_the_losses_that_it_quotes_for_the_terauchi_storm(real_data):
    names = run_lesson("08", rain_file=str(real_data / "dem/terauchi_rain_201707.txt"))
    tables = [names["lost"], *names["by_soil"].values()]
    assert [round(table.worst_lost_percent[1]) for table in tables] == [19, 22, 4]


def test_the_explorers_of_08_wait_for_a_very_slow_channel():
    assert out_of_view(cut_off(beta=20, length_ratio=100)) == []
    explorer = coarse_steps(np.ones(600), 0.01)
    explorer._update(step=0.5, beta=6, length_ratio=10)
    flow_axes = explorer._figure.axes[1]
    time, outflow = flow_axes.lines[0].get_data()
    assert outflow[-1] == pytest.approx(1, abs=0.01) and flow_axes.get_xlim()[1] == time[-1]
