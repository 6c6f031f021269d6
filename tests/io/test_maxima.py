"""Tables of annual maxima, and JMA's maxima by day, month and year."""

import numpy as np
import pandas as pd
import pytest

from course_lib import CourseWarning, InputError
from course_lib.io import read_annual_maxima, read_record
from course_lib.rainfall import frequency
from tests.io.test_layouts_of_offices import CASES

pytestmark = pytest.mark.filterwarnings("ignore::course_lib.CourseWarning")


def read(text, **arguments):
    return read_annual_maxima(text.replace("|", "\n").encode(), **arguments)


def test_a_table_goes_straight_to_a_fit():
    maxima = read_annual_maxima(CASES / "annual_maxima_table.csv")
    assert (len(maxima), maxima[2006], maxima.sum()) == (12, 201, 1401.5)
    assert frequency.fit(maxima, "gumbel").duration_h == 24


@pytest.mark.parametrize(
    ("text", "duration_h"),
    [
        ("1988,88|1989,142.5|1990,96", None),
        ("年,雨量|昭和63年,88|平成元年,142.5|平成2年,96|平均,108.8", None),
        ("年,雨量|昭和63,88|平成元,142.5|2,96", None),
        ("年最大日雨量|年度,値|S63(1988),88|H1(1989),142.5|H2(1990),96", 24),
        ("和暦,西暦,1時間,3時間|S63,1988,40,88|H1,1989,50,142.5 )|H2,1990,30,96", 3),
        ("順位,年,月,日,日雨量|1,1989,8,3,142.5|2,1990,9,1,96|3,1988,7,7,88", 24),
        ("日雨量,年|88,1988|142.5,1989|96,1990", 24),
        ("年,2日雨量,起日|1988,88,7/7|1989,142.5,8/3|1990,96,9/1", 48),
        ("生起日,日雨量|1988/7/7,88|1989/8/3,142.5|1990/9/1,96", 24),
        ("年,日雨量,年,日雨量|1988,88,1990,96|1989,142.5,,", 24),
        ("年最大雨量|年,1987,1988,1989,1990|1時間,,40,50,30|3時間,,88,142.5,96", 3),
        ("年,継続時間(分),|,10,60|1988,20,88|1989,25,142.5|1990,21,96", 1),
        ("year,max 30 min (mm/h)|1988,176|1989,285|1990,192", 0.5),
        (
            "年,降水量(mm),,,,気温(℃),|,合計,最大,,,最高,最低|,,日,1時間,10分間,,|"
            "1988,1500,88,30,9,35,-3|1989,1600,142.5,40,12,36,-2|1990,1400,96,35,10,34,-4",
            24,
        ),
    ],
)
def test_many_ways_to_write_three_years(text, duration_h):
    several = "1時間" in text or "継続" in text
    maxima = read(text, duration_h=duration_h if several else None)
    assert maxima.to_dict() == {1988: 88, 1989: 142.5, 1990: 96}
    assert maxima.attrs.get("duration_h") == duration_h


def test_marked_and_absent_years_are_left_out_and_named():
    with pytest.warns(CourseWarning, match="left out: 2002, 2003, 2004, 2005"):
        maxima = read("年,日雨量|2001,88|2002,61 ]|2003,--|2005,欠測|2006,90")
    assert maxima.to_dict() == {2001: 88, 2006: 90}


def jma(times, header, label):
    """1-hour maxima of the year's last digit plus 10, in July. 2002 lacks its summer."""
    elements = ["降水量の合計(mm)", "1時間降水量の最大(mm)", "10分間降水量の最大(mm)"]
    count = header.count(",")
    lines = [
        "ダウンロードした時刻：2026/01/05 10:00:00",
        "",
        ("集計開始,集計終了" if header == "年月,年月" else "," * count) + ",例町" * 6,
        header + "".join(f",{name}" * 2 for name in elements),
        "," * count + ",,品質情報" * 3,
    ]
    yearly = len(times) == 3
    for time in times:
        hour_mm = 10 + time.year % 10 if yearly or time.month == 7 else 2
        mark = 4 if time.year == 2002 and (yearly or 6 <= time.month <= 8) else 8
        lines.append(f"{label(time)},99,8,{hour_mm},{mark},{hour_mm / 2},{mark}")
    return "|".join(lines)


@pytest.mark.parametrize(
    ("step", "header", "label"),
    [
        ("D", "年月日", "{:%Y/%m/%d}".format),
        ("MS", "年月", lambda time: f"{time.year}/{time.month}"),
        ("MS", "年月", "{:%Y/%m/%d}".format),
        ("MS", "年,月", lambda time: f"{time.year},{time.month}"),
        ("YS", "年", lambda time: time.year),
        ("YS", "年月,年月", lambda time: f"{time.year}/1,{time.year}/12"),
    ],
)
def test_jma_maxima(step, header, label):
    text = jma(pd.date_range("2001-01-01", "2003-12-31", freq=step), header, label)
    with pytest.warns(CourseWarning, match="left out: 2002"):
        hourly = read(text, duration_h=1)
    assert hourly.to_dict() == {2001: 11, 2003: 13}
    assert (hourly.attrs["duration_h"], hourly.attrs["incomplete_years"]) == (1, (2002,))
    assert read(text, duration_h=1 / 6).to_dict() == {2001: 5.5, 2003: 6.5}
    if step != "D":  # The total of a month or a year is no maximum.
        with pytest.raises(InputError, match="maxima are of 10 min, 1 h"):
            read(text, duration_h=24)
        with pytest.raises(InputError, match="read_annual_maxima"):
            read_record(text.replace("|", "\n").encode())


def test_what_holds_no_maxima_is_refused():
    with pytest.raises(InputError, match="no column holds maxima"):
        read_annual_maxima(CASES / "jma_monthly.csv")
    with pytest.raises(InputError, match="this is a record"):
        read_annual_maxima(CASES / "record.csv.gz")
    with pytest.raises(InputError, match="duplicate"):
        read("年,日雨量|2001,88|2002,70|2003,75|2004,80|2004,90")


def test_real_maxima_agree_with_pandas(real_data):
    path = real_data / "jma/takamatsu_daily.csv"
    years = pd.read_csv(path, index_col=0, parse_dates=True).resample("YS")
    expected = years.max().max_10min_mm[years.count().max_10min_mm >= 330]
    np.testing.assert_array_equal(read_annual_maxima(path, duration_h=1 / 6), expected)
    inches = read_annual_maxima(real_data / "gauges/fort_collins_annual_max.csv")
    assert (len(inches), inches[1900]) == (100, pytest.approx(2.39 * 25.4))
