"""Files of prefectures and dam offices: grids, listings with many columns, and their wrappings."""

import bz2
import gzip
import lzma
import warnings
import zipfile
from datetime import datetime, time
from io import BytesIO
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from course_lib import CourseWarning, InputError
from course_lib.io import _sources, read_record
from tests.io import layouts

pytestmark = pytest.mark.filterwarnings("ignore::course_lib.CourseWarning")
CASES = Path(__file__).parents[1] / "cases"
HOURS = ",".join(map(str, range(1, 25)))
CLOCKS = ",".join(f"{hour}時" for hour in range(1, 25))
DAYS = ",".join(map(str, range(1, 32)))
WET = "0,0,0,0,7" + ",0" * 19  # 7 mm at 5:00.


def read(text, **arguments):
    return read_record(text.replace("|", "\n").encode(), **arguments)


def book_of(sheets, epoch=CALENDAR_WINDOWS_1900, formats=()):
    book, content = openpyxl.Workbook(), BytesIO()
    book.epoch = epoch
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell, style in formats:
            sheet[cell].number_format = style
    book.save(content)
    return content.getvalue()


def zip_of(**members):
    content = BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(name.replace("_", "."), member)
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "arguments", "quantity", "right"),
    [
        ("unit_per_min.csv", {}, "rain_mm", [0.2, 0.6, 0]),
        ("dam_adjusted_flow.csv", {}, "discharge_m3s", [10, 14, 18, 22]),
        ("dam_moving_sum_only.csv", {"dt_h": 1}, "rain_mm", [0, 12, 14, 1]),
        ("dam_moving_sum_only.csv", {"dt_h": 2}, "rain_mm", [12, 15]),
        ("dam_moving_sum_only.csv", {"dt_h": 1}, "discharge_m3s", [15, 21, 27, 33]),
        ("dashes_mean_missing.csv", {}, "rain_mm", [0, 12, np.nan, np.nan, 20, 0]),
        ("dashes_mean_missing.csv", {"dashes": "zero"}, "rain_mm", [0, 12, 0, 0, 20, 0]),
        ("pandas_index_column.csv", {"quantity": "stage_m"}, "stage_m", [0.52, 0.61, 0.93, 0.8]),
        (
            "heading_behind_hash.csv",
            {"quantity": "discharge_m3s"},
            "discharge_m3s",
            [1.5, 3.25, 2.75],
        ),
    ],
)
def test_cases(name, arguments, quantity, right):
    np.testing.assert_allclose(read_record(CASES / name, **arguments)[quantity], right)


def test_the_cases_of_grids():
    rain = read_record(CASES / "hours_across.csv", "rain_mm").rain_mm
    assert (len(rain), rain.sum(), str(rain.index[0])) == (72, 41, "2021-08-01 01:00:00")
    assert rain.idxmax() == pd.Timestamp("2021-08-02 13:00")
    stage = read_record(CASES / "month_report_days_across.xlsx").stage_m
    assert (len(stage), stage.sum(), stage.max()) == (672, 6722.5, 12.5)
    assert stage.idxmax() == pd.Timestamp("2021-02-10 05:00")


def test_the_cases_of_archives(monkeypatch):
    assert read_record(CASES / "record.csv.gz").rain_mm.count() == 240
    content = (CASES / "windows_names.zip").read_bytes()
    with monkeypatch.context() as windows:
        windows.setattr(zipfile.os, "sep", "\\")
        record = read_record(content)
    assert record.count().to_dict() == {"rain_mm": 48, "discharge_m3s": 24}


def test_monthly_and_yearly_rows_are_named_as_such():
    with pytest.raises(InputError, match=r"values are monthly.*Download daily or hourly"):
        read_record(CASES / "jma_monthly.csv")
    with pytest.raises(InputError, match="values are monthly"):
        read("年月,雨量|2021/6/1,210|2021/7/1,333|2021/8/1,98")
    with pytest.raises(InputError, match="values are monthly"):
        read("年,月,雨量|2021,6,210|2021,7,333|2021,8,98")
    with pytest.raises(InputError, match=r"read_annual_maxima\(file\)"):
        read_record(CASES / "annual_maxima_table.csv")


def test_real_prefecture_files(real_data):
    dam, stage = (real_data / f"prefecture/koto_{name}_2023.csv" for name in ("dam", "stage"))
    inflow = read_record(dam).discharge_m3s
    assert (inflow.count(), inflow.sum(), inflow.max()) == pytest.approx((1008, 133822.81, 1308.43))
    assert read_record(stage).stage_m.max() == 7.47
    hourly = read_record([dam, stage], dt_h=1)
    assert hourly.count().tolist() == [168] * 3 and hourly.rain_mm.sum() == 403
    assert hourly.attrs["stations"]["stage_m"] == "持世寺"


def test_clean_agency_files_give_no_warning(real_data):
    names = ["mlit/moshiri_hourly_discharge_200401.dat", "mlit/moshiri_daily_discharge_2004.dat"]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for name in [*names, "jma/hakuba.csv", "jma/takamatsu_hourly.csv"]:
            assert read_record(real_data / name).count().all()
        assert len(read_record(real_data / "jma/takamatsu_daily.csv")) > 30_000


def test_an_agencys_other_columns_are_named_without_a_warning():
    record = layouts.random_record(0).fillna(1)
    dam = "|".join(layouts.mlit_dam(record)).replace("*", " ")
    jma = "|".join(layouts.jma_daily(layouts.sample(layouts.jma_daily, 0).fillna(1)))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert "放流量" in read(dam).attrs["notes"][0]
        assert "1時間降水量の最大" in read(jma.replace(",5,1,", ",8,1,")).attrs["notes"][0]


@pytest.mark.parametrize(
    "other",
    [
        "全放流量",
        "貯水位",
        "予測雨量",
        "累加雨量",
        "最高水位",
        "甲橋(m3/s)",
        "R1",
        "model rain",
        "Qin",
    ],
)
def test_no_column_that_looks_like_a_quantity_goes_without_a_word(other):
    with pytest.warns(CourseWarning, match=f"not read: {other[:2]}"):
        read(f"日時,流量,{other}|2021/8/1 1:00,1,5|2021/8/1 2:00,2,4")


@pytest.mark.parametrize(
    ("heading", "right"),
    [
        ("rain_mm_min", 60),
        ("rain (mm min-1)", 60),
        ("Rain mm/min", 60),
        ("rain_mm_per_min", 60),
        ("雨量(mm/10min)", 6),
        ("雨量(mm/分)", 60),
        ("流量(m3/min)", 0.1),
        ("Q (L/min)", 0.0001),
        ("水位(0.01m)", 0.06),
        ("流量(10^3m3/日)", 6000 / 86400),
    ],
)
def test_units_per_minute_and_with_a_scale(heading, right):
    assert read(f"time,{heading}|2020/7/1 0:10,6|2020/7/1 0:20,6").iloc[0, 0] == pytest.approx(
        right
    )


def days_across(label=str, hours=range(1, 25), days=range(1, 32)):
    return "|".join(
        ",".join([label(hour), *(str(7 * ((day, hour) == (2, 5))) for day in days)])
        for hour in hours
    )


@pytest.mark.parametrize(
    ("text", "arguments"),
    [
        (f"雨量|日付,{CLOCKS}|2021/8/2,{WET}", {}),
        (f"雨量|日付,{','.join(f'{h - 1}～{h}' for h in range(1, 25))}|2021/8/2,{WET}", {}),
        (f"雨量|日付,{','.join(f'{h % 24}:00' for h in range(1, 25))}|2021/8/2,{WET}", {}),
        (f"雨量|日付,{','.join(str(h / 24) for h in range(1, 25))}|2021/8/2,{WET}", {}),
        (f"雨量|date,{','.join(f'H{h:02}' for h in range(1, 25))}|20210802,{WET}", {}),
        (f"雨量|日付,0,{HOURS[:-3]}|2021/8/2,0,{WET[:-2]}", {}),
        (f"雨量|日付,{HOURS.replace(',13', ',小計,13')}|2021/8/2,{WET[:23]},7{WET[23:]}", {}),
        (f"令和3年 雨量月報|月日,{HOURS}|8月2日,{WET}", {}),
        (f"雨量月報,2021,年,8,月|日＼時,{HOURS}|2日(月),{WET}|上旬計,{WET}", {}),
        (f"雨量月報 令和3年(2021年)8月|,{HOURS}|2,{WET}", {}),
        (f"雨量月報 8月|日,{HOURS}|2,{WET}", {"year": 2021}),
        (f",,,{HOURS}|2021,8,1{',0' * 24}|,,2,{WET}", {"quantity": "rain_mm"}),
        (f"年月,日,{HOURS}|2021/8,2,{WET}", {"quantity": "rain_mm"}),
        (f"日付,種別,{HOURS}|2021/8/2,累加雨量{',9' * 24}|,時間雨量,{WET}", {}),
        (f"雨量月報|日付,,{HOURS}|2021/8/2,時間雨量,{WET}|,累加雨量{',9' * 24}", {}),
        (f"雨量日報 2021年8月2日|局名,{CLOCKS}|甲{',1' * 24}|乙,{WET}", {"station": "乙"}),
        (
            f"Elem,Unit,Year,Month,Day,{HOURS}|WL,m,2021,8,2{',1' * 24}|PR,mm,2021,8,2,{WET}",
            {"quantity": "rain_mm"},
        ),
        (f"雨量月報,2021/08|時,{DAYS}|" + days_across(), {}),
        (f"雨量月報|2026/01/05 例事務所|2021年 8月|時,{DAYS}|" + days_across(), {}),
        (f"雨量月報|Exported: 2021-09-05|2021/8/1|時,{DAYS}|" + days_across(), {}),
        (f"雨量月報|2021年8月,{DAYS}|" + days_across("{}時".format), {}),
        (f"雨量月報,2021/8/1|時刻,{DAYS}|" + days_across(lambda h: f"{h % 24}:00"), {}),
        (f"雨量月報,令和3年度 8月|時,{DAYS}|" + days_across(lambda h: str(h / 24)), {}),
        (f"Rain; August 2021|hour,{DAYS}|" + days_across(hours=range(24)), {}),
        (
            f"雨量月報,2021年8月|時,{DAYS[:35]}|{days_across(days=range(1, 16))}"
            f"|時,{DAYS[36:]}|{days_across(days=range(16, 32))}",
            {},
        ),
        (
            f"雨量|時,{','.join(f'2021/8/{day}' for day in range(1, 8))}|"
            + days_across(days=range(1, 8)),
            {},
        ),
        ("雨量月報 2021年8月|日,時,雨量|2,4,0|,5,7|,6,0", {}),
        ("雨量日報,2021年8月2日|時刻,雨量|4:00,0|5:00,7|6:00,0|合計,7", {}),
        ("日時,雨量|2021/8/1 23:00,0|24:00,0|2021/8/2 4:00,0|5:00,7|6:00,0", {}),
        ("日時,項目,値|2021/8/2 4:00,雨量,0|2021/8/2 4:00,水位,2|2021/8/2 5:00,雨量,7", {}),
        (
            "局名,甲,乙|局番号,1,2|日時,雨量,雨量|標高,12,30|2021/8/2 4:00,1,0|2021/8/2 5:00,1,7",
            {"station": "乙"},
        ),
        (
            "項目,雨量|観測時刻,甲,乙|2021/8/2 4:00,1,0|2021/8/2 5:00,1,7",
            {"station": "乙", "quantity": "rain_mm"},
        ),
        ("日 時,累 加 雨 量,時 間 雨 量|2021/8/2 4:00,9,0|2021/8/2 5:00,16,7", {}),
        ("No,日時,甲|1,2021/8/2 4:00,0|2,2021/8/2 5:00,7", {"quantity": "rain_mm"}),
    ],
)
def test_many_ways_to_write_seven_mm_at_five(text, arguments):
    rain = read(text, **arguments).rain_mm
    assert rain[rain > 0].to_dict() == {pd.Timestamp("2021-08-02 05:00"): 7}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"雨量月報|日,{HOURS}|2,{WET}", "line 3.*which month"),
        (f"雨量|日付,{HOURS}|2021/8/1,{WET}|2021/8/x,{WET}", "line 4.*'2021/8/x'"),
        (f"雨量|日付,{HOURS}|2021/8/1,{WET}|,{WET}|2021/8/3,{WET}", "line 4.*not a date"),
        (f"雨量|日付,{HOURS}|2021/8/1,{WET.replace('7', '七')}", "line 3.*'七' is not a number"),
        (f"雨量|日付,{HOURS[18:]},{HOURS[:17]}|2021/8/1,{WET}", "through midnight"),
        (
            f"雨量 2021年8月|時,{DAYS}|" + days_across(hours=[*range(10, 25), *range(1, 10)]),
            "through midnight",
        ),
        (f"日付,{HOURS[2:]}|2021/8/1,{WET[2:]}|2021/8/2,{WET[2:]}", "headings are times"),
        ("日付,時,10分,20分,30分,40分,50分,60分|2021/8/1,1,0,0,1,2,0,0", "headings are times"),
        (f"雨量|日付,1時,,,{CLOCKS[3:].replace(',', ',,')}|2021/8/1,0,,?{',0,' * 23}", "flag"),
        (f"累加雨量月報|日付,{HOURS}|2021/8/1,{WET}", "running total"),
    ],
)
def test_grids_that_would_be_misread(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_numbered_stations_are_not_taken_for_hours():
    text = f"time,{HOURS}|2021/8/2 4:00,{WET}|2021/8/2 5:00,{WET}"
    assert read(text, columns={6: "rain_mm"}).rain_mm.tolist() == [7, 7]


def test_two_days_around_new_year_are_no_table_of_years():
    assert read("年,月,日,雨量|2021,12,31,3|2022,1,1,4").rain_mm.tolist() == [3, 4]


def test_a_grid_without_years_runs_on_into_january():
    hours = [["日", *range(1, 25)]]
    sheets = {"12月": [*hours, [31, *[0] * 24]], "1月": [*hours, [1, *[0] * 24]]}
    rows = f"月日,{HOURS}\n12月31日,{WET}\n1月1日,{WET}".encode()
    for source in (book_of(sheets), rows):
        times = read_record(source, "rain_mm", year=2021).index
        assert (len(times), times[-1]) == (48, pd.Timestamp("2022-01-02"))


def test_a_fiscal_year_ends_in_the_next_march():
    months = ",".join(f"{month}月" for month in [*range(4, 13), 1, 2, 3])
    rows = "|".join(f"{day}{',0' * 11},{day * (day % 2)}" for day in range(1, 32))
    rain = read(f"令和2年度 日雨量年表|日,{months}|{rows}").rain_mm
    assert (len(rain), rain.idxmax()) == (365, pd.Timestamp("2021-03-31"))


def test_a_book_with_a_sheet_a_month_is_joined():
    def month(days, stage):
        return [["時 刻 水 位 月 報"], ["(単位:cm)"], ["時 日", None, *range(1, 32)]] + [
            [hour, None, *[stage] * days] for hour in range(1, 25)
        ]

    content = book_of({"202101": month(31, 150), "202102": month(28, 250), "凡例": [["欠測"]]})
    stage = read_record(content).stage_m
    assert stage.value_counts().to_dict() == {1.5: 31 * 24, 2.5: 28 * 24}
    assert stage["2021-02-01 00:00":"2021-02-01 01:00"].tolist() == [1.5, 2.5]
    assert len(read_record(content, sheet="202102")) == 28 * 24
    sheets = {"a": [["2021年1月"], *month(31, 150)], "b": [["2021年2月"], *month(28, 250)]}
    assert read_record(book_of(sheets)).stage_m.equals(stage)


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
@pytest.mark.parametrize("style", ["h:mm", "[h]:mm", "General"])
def test_clock_times_in_workbooks(epoch, style):
    rows = [["日付", "時刻", "雨量"], *([datetime(2021, 8, 1), h / 24, h] for h in (22, 23, 24))]
    content = book_of({"a": rows}, epoch, [(f"B{row}", style) for row in (2, 3, 4)])
    assert read_record(content).rain_mm.to_dict() == {
        datetime.combine(datetime(2021, 8, 1 + hour // 24), time(hour % 24)): hour
        for hour in (22, 23, 24)
    }


@pytest.mark.parametrize(
    ("heading", "cells", "dashes_are"),
    [
        ("降水量(mm)", "-- -- 0.0 1.5 --", 0),
        ("雨量", "-- -- 3 1 --", 0),
        ("雨量", "0 0 -- 1 0", np.nan),
        ("雨量", "-- -- -- --", np.nan),
        ("雨量", "-- " * 40 + "0 " * 30 + "2", np.nan),
    ],
)
def test_what_dashes_mean_in_rain_alone(heading, cells, dashes_are):
    times = pd.date_range("2021-08-01", periods=len(cells.split()), freq="h")
    text = "|".join([f"日時,{heading}", *map("{},{}".format, times, cells.split())])
    where = np.array(cells.split()) == "--"
    np.testing.assert_array_equal(read(text).rain_mm[where], dashes_are)


TABLE = b"time,rain\n2021-08-01 01:00,1\n2021-08-01 02:00,2\n"


@pytest.mark.parametrize(
    "content",
    [
        bz2.compress(TABLE),
        lzma.compress(TABLE),
        zip_of(a_gz=gzip.compress(TABLE), readme_txt="Rain at a gauge"),
        zip_of(a_zip=zip_of(b_zip=zip_of(c_csv=TABLE))),
    ],
    ids=["bz2", "xz", "gzip in a ZIP", "three ZIPs"],
)
def test_wrappings(content):
    assert read_record(content).rain_mm.tolist() == [1, 2]


def test_the_limits_hold_for_wrappings(monkeypatch):
    content = TABLE
    for _ in range(5):
        content = zip_of(a_zip=content)
    with pytest.raises(InputError, match="too many archives"):
        read_record(content)
    with pytest.raises(InputError, match="damaged"):
        read_record(gzip.compress(TABLE)[:-12])
    monkeypatch.setattr(_sources, "MOST_UNPACKED_BYTES", 5000)
    with pytest.raises(InputError, match="unpacks to more"):
        read_record(zip_of(a_gz=gzip.compress(TABLE * 80), b_gz=gzip.compress(TABLE * 80)))
    monkeypatch.setattr(_sources, "MOST_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="larger than the limit"):
        read_record(gzip.compress(TABLE * 80))
