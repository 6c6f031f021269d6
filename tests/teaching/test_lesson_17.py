"""What lesson 17 says of its sliders, and its figures on other stations."""

import re

import numpy as np
import pandas as pd
import pytest

from course_lib import InputError
from course_lib.rainfall.intensity import Curve, analyse
from course_lib.runoff.response import SmallBasin
from course_lib.teaching import check
from course_lib.teaching.explorers import rain_intensity as explore
from course_lib.teaching.plots import rain_intensity as plots
from course_lib.teaching.synthetic_station import ten_minute_record
from tests.teaching.lesson_inputs import explorers_in, out_of_view, run_lesson
from tests.teaching.solutions import solution

CURVE = Curve(3201.1, 14.57, 0.7046)


def numbers(explorer, **values):
    for name, value in values.items():
        explorer.controls[name].value = value
    return [float(each) for each in re.findall(r"([\d.]+) m", explorer.readout.replace(",", ""))]


def test_the_wave_meets_the_rational_formula_only_in_a_long_storm():
    explorer = explore.storm_length(CURVE, SmallBasin(200, 0.1, 0.6, 1500, 0.02, 0.04, 70), 0.7)
    assert numbers(explorer, length=20) == [140, 5.3, 16.4]
    assert numbers(explorer, length=55) == [102, 11.9, 11.9]


def test_a_long_storm_and_a_late_peak_need_a_larger_pond():
    explorer = explore.pond(CURVE, 0.9, 0.6, 17.14, 20_000, 4)
    assert numbers(explorer, orifice_m2=0.73)[:3] == pytest.approx([21.6, 4, 85_000], rel=0.01)
    assert numbers(explorer, duration_h=1)[2] == pytest.approx(45_000, abs=500)
    assert numbers(explorer, duration_h=24, peak_at=0.9)[2] == pytest.approx(94_000, abs=500)


def test_the_figures_fit_a_station_with_other_durations_and_missing_years():
    sizes = np.random.default_rng(0).gumbel(1, 0.2, 20)
    maxima = pd.DataFrame({t: sizes * 12 * t**0.35 for t in (1440, 2880, 4320)})
    maxima.loc[:4, 4320] = np.nan
    station = analyse(maxima, return_periods=[20, 200], formula="sherman")
    curve, points = plots.intensity_curves(station).axes[0].lines[:2]
    np.testing.assert_allclose(points.get_ydata(), station.intensity_mm_h[200])
    assert curve.get_xdata()[[0, -1]].tolist() == [1440, 4320]
    rate_axes = plots.maxima(station.maxima_mm).axes[1]
    assert rate_axes.lines[-1].get_ydata()[0] == pytest.approx(maxima[1440].median() / 24)
    assert "synthetic" not in rate_axes.get_xlabel()


def test_the_synthetic_station_is_wet_and_says_what_it_is():
    record = ten_minute_record(years=10)
    assert 2000 < record.rain_mm.sum() / 10 < 3000 and (record.rain_mm % 0.5 == 0).all()
    assert "synthetic" in plots.cut_by_midnight(record).axes[0].get_xlabel()


def test_other_ways_to_write_the_functions_are_judged():
    def convolved(f, rain_mm, area_km2, tc_steps, dt_h, mode="full"):
        sums_mm = np.convolve(rain_mm, np.ones(tc_steps), mode)[: len(rain_mm)]
        return f * sums_mm / tc_steps / dt_h * area_km2 / 3.6

    def alternating(a, b, n, steps, dt_h):
        t = 60 * dt_h * np.arange(steps + 1)
        blocks_mm = np.diff(a * t / 60 / (t**n + b))
        return np.append(blocks_mm[1::2][::-1], blocks_mm[::2])

    assert check("17.6", convolved).status == check("17.5", alternating).status == "right"
    assert check("17.6", lambda *given: convolved(*given, "same")).status == "wrong"
    assert "mirrored" in check("17.5", lambda *given: alternating(*given)[::-1]).message


def deepest_by_euler_m(names):
    """The pond's equation in steps of five seconds."""
    inflow_m3s, depth_m, deepest_m = names["run"].inflow_m3s, 0, 0
    seconds = 600 * np.arange(len(inflow_m3s))
    for flow_m3s in np.interp(np.arange(0, seconds[-1], 5), seconds, inflow_m3s):
        release_m3s = 0.6 * names["orifice_m2"] * (2 * 9.81 * depth_m) ** 0.5
        depth_m = max(depth_m + 5 * (flow_m3s - release_m3s) / names["pond_m2"], 0)
        deepest_m = max(deepest_m, depth_m)
    return deepest_m


@pytest.fixture
def short_record(monkeypatch):
    """Ten years are enough for these tests, and three times quicker."""
    monkeypatch.setattr(
        "course_lib.teaching.synthetic_station.ten_minute_record",
        lambda years: ten_minute_record(10),
    )


@pytest.mark.parametrize(("area_km2", "length_m", "years"), [(0.06, 400, 20), (6, 4000, 200)])
def test_the_whole_lesson_follows_another_valley(short_record, area_km2, length_m, years):
    valley = {"area_km2": area_km2, "channel_length_m": length_m, "return_period": years}
    names = run_lesson("17", until="17-pond-explore" if area_km2 < 1 else None, **valley)
    curve, minutes = names["curve"], names["tc_minutes"]
    hour_mm = names["maxima_mm"][60]
    gumbel_mm = hour_mm.mean() - 0.78 * hour_mm.std() * (0.5772 + np.log(-np.log(1 - 1 / years)))
    assert curve.intensity_mm_h(60) == pytest.approx(gumbel_mm, rel=0.1)
    effective_mm_h = 0.7 * curve.a / (minutes**curve.n + curve.b)
    assert minutes == pytest.approx(290 * area_km2**0.22 * effective_mm_h**-0.35)
    peak_m3s = effective_mm_h * area_km2 / 3.6
    assert names["forest_m3s"].max() == pytest.approx(peak_m3s, rel=0.02)
    assert names["town_tc"] == pytest.approx(10 + length_m / 3.5 / 60)
    assert deepest_by_euler_m(names) == pytest.approx(4, rel=0.01)

    wave, pond, *_ = explorers = explorers_in(names)
    assert not any(map(out_of_view, explorers))
    longest = wave.controls["length"].max
    steady_m3s = 0.7 * curve.intensity_mm_h(longest) * area_km2 / 3.6
    assert numbers(wave, length=longest)[1:] == pytest.approx([steady_m3s] * 2, abs=0.1)
    assert numbers(pond)[1::2] == pytest.approx([7 * area_km2, 4], rel=0.01)

    storm_mm = solution("my_storm")(curve.a, curve.b, curve.n, 144, 1 / 6)
    np.testing.assert_allclose(storm_mm, names["storm_mm"])
    flow_m3s = solution("my_hydrograph")(0.7, names["minute_mm"], area_km2, round(minutes), 1 / 60)
    np.testing.assert_allclose(flow_m3s, names["forest_m3s"], atol=1e-9)


def test_a_curve_from_a_real_station_replaces_the_synthetic_one(short_record, real_data):
    days = pd.read_csv(real_data / "jma/takamatsu_daily.csv", index_col=0, parse_dates=True)
    maxima_mm = days.groupby(days.index.year).max().dropna().set_axis([1440, 60, 10], axis=1)
    curve = analyse(maxima_mm).curves[50]
    names = run_lesson("17", until="17-pond-code", office_curve=curve)
    assert names["storm_mm"].sum() == pytest.approx(24 * curve.a / (1440**curve.n + curve.b))
    assert deepest_by_euler_m(names) == pytest.approx(4, rel=0.01)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"area_km2": 60}, "Divide hectares"),
        ({"area_km2": 0.01}, "suit area_km2"),
        ({"office_curve": (4860, 39)}, "Write office_curve"),
        ({"allowed_m3s_km2": 50, "town_f": 0.5}, "no pond is needed"),
    ],
)
def test_input_beyond_the_lesson_is_refused(short_record, values, message):
    with pytest.raises(InputError, match=message):
        run_lesson("17", **values)


def test_hourly_rain_is_refused(tmp_path):
    times = pd.date_range("2020-07-01", periods=48, freq="h", name="time")
    pd.Series(1.0, times, name="rain_mm").to_csv(tmp_path / "rain.csv")
    with pytest.raises(InputError, match="over ten minutes"):
        run_lesson("17", rain_file=tmp_path / "rain.csv")
