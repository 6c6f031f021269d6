from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from course_lib import CourseWarning, InputError
from course_lib.io import change_step, read_record
from course_lib.rainfall.frequency import annual_maxima, fit, lognormal

CASES = Path(__file__).parents[1] / "cases"


def dry(first, last, freq="D"):
    return pd.Series(0.0, pd.date_range(first, last, freq=freq), name="rain_mm")


def summer_storms():
    rain_mm = dry("2001-01-01", "2020-12-31")
    for number, year in enumerate(range(2001, 2021)):
        rain_mm[pd.Timestamp(year, 6, 1) + pd.Timedelta(days=6 * number)] = 80 + number**1.5
    return rain_mm


def test_a_gauge_that_closes_in_winter():
    record = read_record(CASES / "winter_closed_gauge.csv")
    with pytest.raises(InputError, match=r"more than 244.*min_days to 244"):
        annual_maxima(record)
    assert annual_maxima(record, min_days=244).max() == 42


def test_a_gap_matters_in_the_season_of_the_maxima():
    rain_mm = summer_storms()
    rain_mm["2011-01-01":"2011-01-31"] = rain_mm["2012-07-01":"2012-07-02"] = np.nan
    assert annual_maxima(rain_mm).attrs["doubtful_years"] == ()
    rain_mm["2015-07-01":"2015-07-30"] = np.nan
    with pytest.warns(CourseWarning, match=r"2015 \(30 days\).*drop\(\[2015\]\)"):
        maxima = annual_maxima(rain_mm)
    assert maxima.attrs["doubtful_years"] == (2015,)
    assert fit(maxima.drop([2015]), "gumbel").duration_h == 24


def test_days_after_the_records_end_are_a_gap_too():
    with pytest.warns(CourseWarning, match="too low: 2020"):
        annual_maxima(summer_storms()[:"2020-07-31"], min_days=200)


def test_sakata_with_june_blank(real_data):
    rain_mm = read_record(sorted(real_data.glob("jma/sakata_r-d_*.csv"))).rain_mm
    assert annual_maxima(rain_mm)[2011] == 171
    rain_mm["2011-06"] = np.nan
    with pytest.warns(CourseWarning, match="too low: 2011"):
        assert annual_maxima(rain_mm)[2011] == 163


def test_hourly_maxima_are_not_taken_for_daily_ones():
    rain_mm = dry("2021-01-01 01:00", "2022-01-01", "h")
    rain_mm["2021-07-01 21:00":"2021-07-02 06:00"] = 10
    for given in (rain_mm, rain_mm.rename(None), rain_mm.to_frame()):
        with pytest.warns(CourseWarning, match="1-hour rain, not of daily"):
            assert annual_maxima(given).attrs["duration_h"] == 1
    assert annual_maxima(rain_mm, duration_h=1)[2021] == 10
    assert annual_maxima(rain_mm, duration_h=24)[2021] == 100
    assert annual_maxima(change_step(rain_mm.to_frame(), 24))[2021] == 60
    with pytest.raises(InputError, match="duration_h=2"):
        annual_maxima(rain_mm, duration_h=1.5)


@pytest.mark.parametrize("name", ["discharge_m3s", None])
def test_discharge_gives_its_peaks_without_a_word(name):
    discharge_m3s = dry("2021-01-01 01:00", "2022-01-01", "h").rename(name) + 5
    discharge_m3s["2021-07-01 12:00"] = 800
    assert annual_maxima(discharge_m3s).to_dict() == {2021: 800}
    with pytest.warns(CourseWarning, match="Divide them by 3"):
        assert annual_maxima(discharge_m3s.rename("discharge_m3s"), duration_h=3)[2021] == 810


@pytest.mark.parametrize(("minutes", "steps"), [(10, 6), (30, 48), (180, 8), (1440, 3)])
def test_the_moving_sum_agrees_with_a_convolution(minutes, steps):
    rain_mm = dry("2019-01-02", "2020-12-31", f"{minutes}min")
    random = np.random.default_rng(minutes)
    rain_mm[:] = random.exponential(3, len(rain_mm)) * (random.random(len(rain_mm)) < 0.1)
    sums_mm = np.convolve(rain_mm, np.ones(steps))[: len(rain_mm)]
    maxima = annual_maxima(rain_mm, duration_h=steps * minutes / 60)
    expected = [sums_mm[rain_mm.index.year == year].max() for year in (2019, 2020)]
    np.testing.assert_allclose(maxima, expected)
    assert maxima.attrs["step_h"] == pytest.approx(minutes / 60)


def test_a_sum_over_a_gap_is_kept_and_reported():
    rain_mm = dry("2021-01-01", "2021-12-31")
    rain_mm["2021-07-01":"2021-07-03"] = 100, np.nan, 50
    with pytest.warns(CourseWarning, match="2021 runs over a gap"):
        assert annual_maxima(rain_mm, duration_h=72)[2021] == 150


def test_a_sum_belongs_to_the_year_in_which_it_ends():
    rain_mm = dry("2020-01-01", "2021-12-31")
    rain_mm["2020-12-31":"2021-01-01"] = 60, 50
    with pytest.warns(CourseWarning, match="New Year of 2021"):
        assert annual_maxima(rain_mm, duration_h=48).to_dict() == {2020: 60, 2021: 110}
    rain_mm["2020-06-01"] = 70
    assert annual_maxima(rain_mm, duration_h=48).to_dict() == {2020: 70, 2021: 110}


def test_the_duration_goes_on_to_the_distribution():
    maxima = annual_maxima(summer_storms(), duration_h=48)
    assert fit(maxima).duration_h == 48 and "48 h" in repr(fit(maxima))
    assert fit(maxima.to_numpy()).duration_h is lognormal(20, 4, 0.5).duration_h is None
