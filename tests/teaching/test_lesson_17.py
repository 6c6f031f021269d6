"""What lesson 17 says of its sliders, and its figures on other stations."""

import re

import numpy as np
import pandas as pd
import pytest

from course_lib.rainfall.intensity import Curve, analyse
from course_lib.runoff.response import SmallBasin
from course_lib.teaching import check
from course_lib.teaching.explorers import rain_intensity as explore
from course_lib.teaching.plots import rain_intensity as plots
from course_lib.teaching.synthetic_station import ten_minute_record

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
