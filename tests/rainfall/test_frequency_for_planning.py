"""Iwai's method, peaks over a threshold, the planner's table and the trend test."""

import math
import statistics

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from course_lib import CourseWarning, InputError
from course_lib.datasets import england_annual_maxima
from course_lib.io import read_record
from course_lib.rainfall._frequency_distributions import _l_moments
from course_lib.rainfall.frequency import (
    DISTRIBUTIONS,
    annual_maxima,
    compare,
    cunnane,
    fit,
    peaks_over_threshold,
    quantile_table,
    trend,
)

ENGLAND = england_annual_maxima()


def daily(values):
    return pd.Series(values, pd.date_range("2001-01-01", periods=len(values)), dtype=float)


def test_the_default_stays_the_five():
    assert tuple(compare(ENGLAND[:20]).index) == DISTRIBUTIONS
    assert DISTRIBUTIONS == ("ln3", "gumbel", "gev", "sqrt_et", "lp3")


@pytest.mark.parametrize(("count", "pairs"), [(48, 5), (25, 3), (24, 2)])
def test_iwai_as_a_worksheet_does_it_with_common_logarithms(count, pairs):
    x = sorted(ENGLAND[:count], reverse=True)
    g = 10 ** statistics.mean(map(math.log10, x))
    b = sum((x[i] * x[-1 - i] - g * g) / (2 * g - x[i] - x[-1 - i]) for i in range(pairs)) / pairs
    logs = [math.log10(each + b) for each in x]
    mean, mean_square = statistics.mean(logs), statistics.mean(each**2 for each in logs)
    one_over_a = math.sqrt(2 * count / (count - 1) * (mean_square - mean**2))
    expected = 10 ** (mean + one_over_a * 1.644976) - b  # erf(1.644976) = 0.98.
    assert fit(x, "iwai").quantile(100) == pytest.approx(expected, rel=1e-6)


def test_iwai_refuses_a_sample_without_a_lower_bound():
    sample = 200 - ENGLAND
    with pytest.raises(InputError, match="no lower bound"):
        fit(sample, "iwai")
    assert fit(sample, "ln2").quantile(100) > fit(sample, "ln2").quantile(10)


def test_the_two_parameter_lognormal_against_scipys_likelihood():
    sigma, _, median = stats.lognorm.fit(ENGLAND, floc=0)
    expected = stats.lognorm(sigma * math.sqrt(48 / 47), 0, median).ppf(0.99)
    assert fit(ENGLAND, "ln2").quantile(100) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "from_lmoments3"),  # Version 1.0.8, on the same 48 values.
    [("exponential", (32.183555, 15.368528)), ("gpd", (30.904656, 19.418075, -0.166431))],
)
def test_the_distributions_of_peaks(name, from_lmoments3):
    found = fit(ENGLAND, name, years=16)
    assert tuple(found.parameters.values()) == pytest.approx((*from_lmoments3, 3), abs=1e-6)
    location, scale, *xi = from_lmoments3
    one_peak = stats.genpareto(*(xi or [0]), location, scale)
    assert found.return_period(80) == pytest.approx(-1 / math.expm1(-3 * one_peak.sf(80)), 1e-5)
    misses = np.sort(ENGLAND) - one_peak.ppf(cunnane(48))
    slsc = np.sqrt(np.mean(misses**2)) / np.ptp(one_peak.ppf([0.01, 0.99]))
    assert found.slsc == pytest.approx(slsc, 1e-4)
    without = [fit(np.delete(ENGLAND, i), name, years=47 / 3).quantile(50) for i in range(48)]
    assert found.jackknife(50)[1] == pytest.approx(math.sqrt(47) * np.std(without))


def test_the_two_kinds_of_sample_are_not_mixed_up():
    with pytest.raises(InputError, match="years="):
        fit(ENGLAND, "gpd")
    peaks = peaks_over_threshold(daily(np.outer(ENGLAND, [0, 1, 0]).ravel()), 10)
    for call in (fit, compare, quantile_table):
        with pytest.raises(InputError, match="these are peaks"):
            call(peaks)
    assert list(compare(peaks, distributions=["gpd"]).chosen) == [True]


def test_each_storm_gives_one_peak():
    rain_mm = daily([0, 60, 90, 70, 55, 0, 0, 0, 80, 80, 0, 0, 0, 50])
    assert peaks_over_threshold(rain_mm, 50).tolist() == [90, 80]
    two_days = peaks_over_threshold(rain_mm, 50, duration_h=48)
    assert two_days.to_dict() == {pd.Timestamp("2001-01-04"): 160, pd.Timestamp("2001-01-10"): 160}
    assert two_days.attrs == {"duration_h": 48, "years": pytest.approx(14 / 365.25)}
    assert peaks_over_threshold(rain_mm, 50, apart_h=168).tolist() == [90]
    with pytest.raises(InputError, match="largest value is 90"):
        peaks_over_threshold(rain_mm, 90)
    with pytest.warns(CourseWarning, match="is missing"):
        peaks = peaks_over_threshold(rain_mm.replace(0, np.nan), 50)
    assert peaks.attrs["years"] == pytest.approx(7 / 365.25)


def test_the_table_against_a_jackknife_by_hand():
    values = ENGLAND.to_numpy()[:20]
    table = quantile_table(values, [10, 200], ["ln2", "iwai"])
    for name in table:
        whole = fit(values, name).quantile([10, 200])
        pseudo = [
            20 * whole - 19 * fit(np.delete(values, i), name).quantile([10, 200]) for i in range(20)
        ]
        assert table.loc["quantile"][name].tolist() == pytest.approx(whole)
        assert table.loc["jackknife_estimate"][name].tolist() == pytest.approx(np.mean(pseudo, 0))
        assert table.loc["jackknife_error"][name].tolist() == pytest.approx(stats.sem(pseudo))
    with pytest.warns(CourseWarning, match="iwai"):
        assert quantile_table(200 - values, 10, "iwai").iwai.isna().all()


def test_the_trend_against_pymannkendall():
    found = trend(ENGLAND)  # The figures are from its version 1.4.3. The sample has ties.
    assert (found.s, found.z, found.p_value, found.slope_per_year) == pytest.approx(
        (187, 1.65367635, 0.09819329, 0.17804487)
    )
    assert "no trend" in repr(found)


def test_the_trend_uses_the_years():
    some = (ENGLAND - 2 * ENGLAND.index + 5000).drop(range(1925, 1945))
    found = trend(some.sample(frac=1, random_state=0))
    assert found.slope_per_year == pytest.approx(stats.theilslopes(some, some.index).slope)
    assert "falling" in repr(found)
    with pytest.raises(InputError, match="one value a year"):
        trend(daily(ENGLAND.to_numpy()))


@pytest.mark.parametrize(("station", "s"), [("tadotsu", 476), ("takamatsu", 135)])
def test_two_day_rain_in_kagawa(real_data, station, s):
    path = real_data / f"jma/{station}_daily.csv"
    rain_mm = read_record(path).rain_mm
    with pytest.warns(CourseWarning):
        one_day, two_days = (annual_maxima(rain_mm, duration_h=hours) for hours in (24, 48))
    depth_mm = fit(two_days, "gev").quantile(100)
    assert 1.2 < depth_mm / fit(one_day, "gev").quantile(100) < 1.5
    assert fit(two_days, "iwai").quantile(100) == pytest.approx(depth_mm, rel=0.05)
    peaks = peaks_over_threshold(rain_mm, 80, duration_h=48)
    assert fit(peaks, "gpd").quantile(100) == pytest.approx(depth_mm, rel=0.05)
    assert trend(two_days).s == s  # As pymannkendall gives.


@pytest.mark.parametrize("count", [5, 30, 500])
def test_the_l_moments_are_scipys(count):
    values = np.random.default_rng(count).lognormal(4, 0.5, count)
    assert _l_moments(values) == pytest.approx(stats.lmoment(values, [1, 2, 3]), rel=1e-9)
