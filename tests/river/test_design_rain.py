"""Where a study's annual maxima come from, and which distribution it gives them."""

import numpy as np
import pandas as pd
import pytest

import course_lib as cl
from course_lib import CourseWarning, InputError

pytestmark = pytest.mark.usefixtures("quiet")
TABLE = '[design]\nmaxima = "m.csv"\n'
YEARS = np.arange(2001, 2013)
SUMMER_MM = np.array([88.0, 132, 71, 205, 96, 154, 110, 79, 260, 121, 101, 143])


def by_year(depths_mm):
    years = pd.RangeIndex(2001, 2001 + len(depths_mm), name="year")
    return pd.Series(depths_mm, years, name="daily_maximum_mm")


@pytest.fixture
def daily():
    """Each year has one wet day, on 10 July."""
    table = pd.DataFrame({"rain_mm": 0.0}, pd.date_range("2001", "2012-12-31", name="date"))
    table.loc[pd.to_datetime([f"{year}-07-10" for year in YEARS]), "rain_mm"] = SUMMER_MM
    return table


@pytest.fixture
def six_hourly(daily):
    """The same rain over the 24 hours from noon, with flow for one flood."""
    times = pd.date_range("2001-01-01 06:00", "2013", freq="6h", name="time")
    rain_mm = daily.rain_mm.reindex(times, fill_value=0).rolling(4, 1).mean().shift(3, fill_value=0)
    flow_m3s = 5 + cl.RunoffModel(cl.Linear(12), 949.5, 0.6).simulate(rain_mm).discharge_m3s
    flow_m3s = pd.Series(np.asarray(flow_m3s), times)["2009-06-20":"2009-07-31"]
    return pd.DataFrame({"rain_mm": rain_mm.round(6), "discharge_m3s": flow_m3s})


# Without its largest year, this is skewed downward, so the lognormal has no jackknife error.
LEVEL_MM = [
    60,
    72,
    80,
    86,
    91,
    95,
    99,
    102,
    105,
    108,
    111,
    114,
    118,
    122,
    127,
    132,
    138,
    143,
    150,
    185,
]


def test_a_lognormal_that_fails_with_a_year_left_out(study):
    with pytest.raises(InputError, match="one year left out"):
        cl.frequency.fit(LEVEL_MM, "ln3").jackknife(100)
    river = study(TABLE, m=by_year(LEVEL_MM))
    with pytest.warns(CourseWarning, match="Lognormal, 3 parameters cannot be fitted"):
        assert river.design_rain.distribution.name != "ln3"
    river.set("design.distribution", "ln3")
    assert river.design_rain.distribution.name == "ln3"
    assert [row[0] for row in river.design_rain._rows() if row[-1]] == ["ln3"]


def test_a_named_distribution_that_cannot_be_fitted(study):
    river = study(TABLE + 'distribution = "ln3"', m=by_year(LEVEL_MM[:-3]))
    with pytest.raises(InputError, match=r"line 6: ln3 cannot be fitted.*Remove this line"):
        _ = river.design_rain
    river.set("design.distribution", None)
    assert 130 < river.design_rain.distribution.quantile(100) < 220


def test_one_outstanding_storm_does_not_choose_a_heavy_tail(study):
    river = study(TABLE, m=by_year([*LEVEL_MM[:-1], 600]))
    with pytest.warns(CourseWarning, match="one outstanding year moves it little"):
        rain = river.design_rain
    assert rain.distribution.name in ("gumbel", "sqrt_et") and rain.comparison.slsc.min() > 0.04
    assert rain.comparison.chosen.sum() == 1


def test_each_design_file_keeps_its_own_options(study, daily, six_hourly):
    text = '[design]\nfiles = [{path = "old.csv", units = {rain_mm = "0.1mm"}}, "new.csv"]'
    rain = study(text, old=10 * daily[:"2006"], new=daily["2007":]).design_rain
    np.testing.assert_allclose(rain.maxima_mm, SUMMER_MM)
    assert rain.source == "The annual maxima are of calendar days, from old.csv, new.csv."
    # Beside daily values, finer ones are summed to days, which halves these storms.
    rain = study(text, new=six_hourly[["rain_mm"]]["2007-01-01 06:00":]).design_rain
    np.testing.assert_allclose(rain.maxima_mm, SUMMER_MM * np.repeat([1, 0.5], 6))


@pytest.mark.parametrize(
    "text",
    [
        'files = ["a.csv", "town.csv"]',
        'files = ["town.csv", "a.csv"]',
        'files = ["a.csv", "town.csv"]\n[[gauges]]\nname = "a"',
        'files = "a.csv"\n[design]\nfiles = "town.csv"',
    ],
)
def test_a_daily_file_keeps_its_name_and_can_be_mended(study, record, daily, text):
    daily.loc["2005-02-03"] = 999.9
    river = study(text, a=record, town=daily)
    assert river.design_rain.source == "The annual maxima are of calendar days, from town.csv."
    assert river.basin_rain.table.index.tolist() == ["a"] and len(river.record) == len(record)
    assert river.design_rain.maxima_mm[2005] == 999.9
    for gauge in ({}, {"gauge": "town"}):
        river.set("repair.discard", [{"quantity": "rain_mm", "start": "2005-02-03"} | gauge])
        with pytest.warns(CourseWarning, match="1 value.* discarded, the largest 999.9 mm"):
            np.testing.assert_allclose(river.design_rain.maxima_mm, SUMMER_MM)
        assert river.record.rain_mm.sum() == pytest.approx(record.rain_mm.sum())
    river.set("repair.discard.0.start", "2025-02-03")
    with pytest.raises(InputError, match=r"line \d+: There is no such reading.*town"):
        _ = river.design_rain


def test_a_few_wrong_hours_leave_the_daily_file_alone(study, daily, six_hourly):
    river = study('files = ["a.csv", "town.csv"]', a=six_hourly["2009":"2009"], town=daily)
    hours = {"quantity": "rain_mm", "start": "2009-07-09 18:00", "end": "2009-07-10 06:00"}
    river.set("repair.discard", [hours])
    assert river.record.rain_mm.isna().sum() == 3 and river.design_rain.maxima_mm[2009] == 260


def test_a_year_of_a_table_is_discarded_as_a_whole(study):
    river = study(TABLE, m=by_year(SUMMER_MM))
    river.set(
        "repair.discard", [{"quantity": "rain_mm", "start": "2003-01-01", "end": "2004-06-30"}]
    )
    assert river.design_rain.maxima_mm.index.tolist() == [year for year in YEARS if year != 2003]
    assert river.design_rain.distribution.duration_h == 24
    assert river.design_rain.source.endswith("the table m.csv.")
    river.set("left_out_months", [4])
    with pytest.warns(CourseWarning, match="table of annual maxima is used as it is"):
        _ = river.design_rain


LINEAR = 'files = "a.csv"\n[model]\nstore = "linear"\n[design]\nreturn_period = 50\n'


def gumbel_mm(maxima_mm, years):
    scale_mm = np.abs(np.subtract.outer(maxima_mm, maxima_mm)).sum() / (2 * 12 * 11 * np.log(2))
    return maxima_mm.mean() - scale_mm * (0.5772 + np.log(-np.log(1 - 1 / years)))


@pytest.mark.parametrize("duration_h", [24, 12])
def test_the_plans_depth_and_storms_without_the_months_left_out(study, six_hourly, duration_h):
    six_hourly.loc["2004-04-05 06:00", "rain_mm"] = 400
    text = (
        f'left_out_months = [4]\n{LINEAR}distribution = "gumbel"\n[plan]\nduration_h = {duration_h}'
    )
    river = study(text, a=six_hourly)
    np.testing.assert_allclose(river.design_rain.maxima_mm, SUMMER_MM)
    assert (
        "moving 24 hours, from the basin's rain (a), without month(s) 4" in river.design_rain.source
    )
    assert river.plan.depth_mm == pytest.approx(
        gumbel_mm(SUMMER_MM, 50) * duration_h / 24, rel=1e-4
    )
    assert {name[5:7] for name in river.plan.storms} == {"07"}


def test_a_gauge_that_closes_in_the_months_left_out(study, daily):
    daily[daily.index.month.isin([1, 2])] = np.nan
    text = 'left_out_months = [1, 2]\n[design]\nfiles = "d.csv"'
    np.testing.assert_allclose(study(text, d=daily).design_rain.maxima_mm, SUMMER_MM)


def test_sameura_with_takamatsus_daily_rain(study, real_data):
    files = [f"{real_data}/floods/sameura_five_floods.csv", f"{real_data}/jma/takamatsu_daily.csv"]
    river = study(f"files = {files}", 472)
    assert river.design_rain.source.endswith("calendar days, from takamatsu_daily.csv.")
    with pytest.warns(CourseWarning, match="556 mm. So it may not represent this basin"):
        _ = river._plausibility


def test_another_duration_that_the_days_distribution_cannot_fit(study, six_hourly):
    """Autumn bursts give 6-hour maxima that are skewed downward."""
    burst_mm = np.array([40.0, 55, 62, 66, 67, 68, 69, 70, 70.5, 71, 71.5, 72])
    times = pd.to_datetime([f"{year}-10-01 06:00" for year in YEARS])
    six_hourly.loc[times, "rain_mm"] = burst_mm
    river = study(f'{LINEAR}distribution = "ln3"\n[plan]\nduration_h = 6', a=six_hourly)
    with pytest.warns(CourseWarning, match="by Gumbel's"):
        assert river.plan.depth_mm == pytest.approx(gumbel_mm(burst_mm, 50), rel=1e-4)
