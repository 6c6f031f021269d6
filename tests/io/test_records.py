"""Odd but readable tables, and the messages for those that are not."""

import zipfile
from io import BytesIO, StringIO

import numpy as np
import openpyxl
import pandas as pd
import pytest

from course_lib import CourseWarning, InputError
from course_lib.io import _sources, quality, read_record
from tests.io import layouts

pytestmark = pytest.mark.filterwarnings("ignore::course_lib.CourseWarning")


def read(text, **arguments):
    return read_record(StringIO(text.replace("|", "\n")), **arguments)


def hourly(values, header="time,rain", day="1992-08-09"):
    return "|".join([header, *(f"{day} {hour + 1}:00,{each}" for hour, each in enumerate(values))])


@pytest.mark.parametrize(
    ("text", "arguments"),
    [
        ("日時,雨量|H4.8.9 23:00,1|H4.8.9 24:00,2", {}),
        ("日時,雨量|１９９２年８月９日（日）２３時,１|１９９２年８月１０日（月）０時,２", {}),
        ("日時,雨量|1992/8/9 23:00,1|1992/8/10,2", {}),
        ("日時,雨量|199208092300,1|199208092400,2", {}),
        ("time,rain|33825.958333,1|33826,2", {}),
        ("time,rain|1992-08-09T23:00:00+09:00,1|1992-08-09T15:00:00Z,2", {}),
        ("time,rain|8/9/1992 11:00 PM,1|8/10/1992 12:00 AM,2", {"day_first": False}),
        ("time,rain|09.08.1992 23:00,1|10.08.1992 00:00,2", {"day_first": True}),
        ("time,rain|9 Aug 1992 23:00,1|10-Aug-1992 00:00,2", {}),
        ("月,日,時,雨量|8,9,23,1|,,24,2", {"year": 1992}),
        ("date,time,rain|1992/8/9,2300,1|1992/8/9,2400,2", {}),
        ("date,time,rain|1992/8/9,23:00,1|1992/8/9,1900/1/1 0:00,2", {}),
        ("開始,終了,雨量|1992/8/9 22:00,1992/8/9 23:00,1|1992/8/9 23:00,1992/8/10 0:00,2", {}),
        ("年 月 日 時 雨量|1992  8  9 23  1|1992  8  9 24  2", {}),
        (
            "1992,8,9,23,1|1992,8,9,24,2",
            {"columns": dict(enumerate(["year", "month", "day", "hour", "rain_mm"], 1))},
        ),
        ("t,A,B|1992/8/9 23:00,7,1|1992/8/9 24:00,7,2", {"quantity": "rain_mm", "station": "B"}),
        ("t,雨量(甲),雨量(乙)|1992/8/9 23:00,7,1|1992/8/9 24:00,7,2", {"station": "乙"}),
        (
            "地点,日時,雨量|甲,1992/8/9 23:00,7|乙,1992/8/9 23:00,1|,1992/8/9 24:00,2",
            {"station": "乙"},
        ),
        (",雨量,,|日時,時間,累加,備考|1992/8/9 23:00,1,1,|1992/8/9 24:00,2,3,", {}),
        (
            "time,R1|1992/8/9 23:00,0.1|1992/8/9 24:00,0.2",
            {"columns": {"R1": "rain_mm"}, "units": {"rain_mm": "cm"}},
        ),
        ("time,rain|1992/8/9 23:00,9|1992/8/9 23:00,1|1992/8/9 24:00,2", {"duplicates": "last"}),
        (
            "項目,雨量|作成日,2024/1/5||日時,雨量|1992/8/9 23:00,1 mm|1992/8/9 24:00,2mm|,3"
            "|注: 速報値",
            {},
        ),
    ],
)
def test_many_ways_to_write_the_same_two_hours(text, arguments):
    assert read(text, **arguments).rain_mm.to_dict() == {
        pd.Timestamp("1992-08-09 23:00"): 1,
        pd.Timestamp("1992-08-10 00:00"): 2,
    }


def test_dates_without_a_year_run_on_into_january():
    found = read("月日,日雨量|12月31日,1|1月1日,2", year=1999)
    assert list(found.index) == [pd.Timestamp("1999-12-31"), pd.Timestamp("2000-01-01")]


def test_24_00_shown_as_0_00_stays_at_the_end_of_its_day():
    rows = [f"1992/8/9,{hour % 24}:00,{hour % 3}" for hour in range(20, 25)]
    assert read("|".join(["日付,時刻,雨量", *rows])).index[-1] == pd.Timestamp("1992-08-10")


@pytest.mark.parametrize(
    ("heading", "arguments", "expected"),
    [
        ("rain (mm/h)", {}, 1),
        ("雨量(mm/10分)", {}, 6),
        ("rain_mm_h", {}, 1),
        ("Q [L/s]", {}, 0.006),
        ("discharge_cfs", {}, 6 * 0.028316846592),
        ("流出高(mm/hr)", {"area_km2": 36}, 60),
        ("flow_mm", {"area_km2": 36}, 360),
        ("水位(T.P.m)", {}, 6),
    ],
)
def test_units_on_ten_minute_rows(heading, arguments, expected):
    found = read(f"time,{heading}|2020/7/1 0:10,6|2020/7/1 0:20,6", **arguments)
    assert found.iloc[0, 0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("time,rain", "no rows"),
        ("<html><body>Not found</body></html>", "no rows"),
        ("time,rain|1992/8/9 1:00,1", "one row only"),
        ("time,rain|8月9日 1時,1|8月9日 2時,1", "line 2.*no year.*year="),
        ("time,rain|8/9/1992 1:00,1|8/9/1992 2:00,1", "line 2.*day_first="),
        ("time,rain|92/8/9 1:00,1|92/8/9 2:00,1", "line 2.*four digits"),
        ("time,rain|1992/2/29,1|1992/2/30,1", "line 3.*day 30"),
        (hourly([1, 2]) + "|1992-08-09 2:00,3", 'line 4.*duplicate.*line 3.*duplicates="first"'),
        (hourly([1, 2, 1]) + "|2092-08-09 4:00,3", "line 5.*Correct its year"),
        (hourly([1, 2, 1]) + "|9992-08-09 4:00,3", "line 5.*1800 to 2200"),
        (hourly([1, 2, 1]) + "|1992-08-09 3:25,3", "line 5.*not a regular step"),
        (hourly([1, 2, 1]) + "|1992-08-09 25:00,3", "line 5.*not a date"),
        (hourly([1, 2, 1]) + "|,3|1992-08-09 5:00,3", "line 5.*not a date"),
        (hourly([1, 2, 1]) + "|#REF!,3", "line 5.*not a date"),
        (hourly([1, "1..5"]), "line 3.*'1..5' is not a number"),
        (hourly([1, "inf"]), "line 3.*not a number"),
        (hourly([1, -2]), "line 3.*negative"),
        (hourly([1, '"2']), "quotation mark"),
        (hourly([9, "2,165.8"], "time,Q"), "line 3.*more numbers"),
        (hourly(['"1,5"', 2.5]), "decimal="),
        (hourly(["1.234", "2.345"], "time,Q").replace(",", ";"), "decimal="),
        (hourly([1, 2], "time,累加雨量"), "running total"),
        (hourly([1, 2], "time,24時間雨量"), "another period"),
        (hourly(range(20)), "never falls"),
        (hourly([1, 2], "time,value"), 'quantity="rain_mm"'),
        (hourly([1, 2], "time,Q (acre-ft/day)"), "units="),
        (hourly([1, 2], "time,flow (mm/h)"), "area_km2="),
        (hourly(["1,2", "1,2"], "time,雨量A,雨量B"), "line 1.*several.*station='雨量A'"),
        (hourly(["1,", "1,?"], "time,rain,flag"), "line 3.*flag '\\?'"),
        ("time,rain|2020/1/1,1|2020/1/11,1|2020/1/21,1|2020/2/1,1", "not a regular step"),
        ("日付,時刻,雨量|1992/8/9,21:00,1|,22:00,1|,23:00,1|,1:00,1", "line 5.*date is blank"),
    ],
)
def test_the_message_names_the_cause_the_line_and_the_remedy(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"quantity": "rain"}, "Choose from"),
        ({"quantity": "stage_m"}, "not in the files"),
        ({"station": "穂別"}, "not in the files"),
        ({"columns": {"rian": "rain_mm"}}, "'rian'"),
        ({"columns": ["time", "rain"]}, "as dicts"),
        ({"encoding": "klingon"}, "cp932"),
    ],
)
def test_an_argument_that_fits_nothing_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        read(hourly([1, 2]), **arguments)


def test_a_step_that_changes_within_a_file_is_not_taken_for_gaps():
    times = [*pd.date_range("2020-07-01", periods=13, freq="10min")]
    times += [*pd.date_range("2020-07-01 03:00", periods=4, freq="h")]
    with pytest.raises(InputError, match=r"line 15.*change_step"):
        read("|".join(["time,rain", *(f"{time},0" for time in times)]))


def test_files_that_do_not_go_together(tmp_path):
    rain = layouts.random_record(0, columns=["rain_mm"])
    here, daily = layouts.mlit_period(rain), layouts.jma_daily(layouts.sample(layouts.jma_daily, 0))
    there = layouts.jma_hourly(rain + 1)

    def files(*tables):
        return ["\n".join(lines).encode() for lines in tables]

    with pytest.raises(InputError, match="several stations: 例橋, 例町"):
        read_record(files(here, there))
    assert read_record(files(here, there), station="例町").rain_mm.min() == 1
    with pytest.raises(InputError, match=r"unlike steps.*dt_h=1"):
        read_record(files(there, daily))
    with pytest.raises(InputError, match="cannot be opened"):
        read_record(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="No file"):
        read_record([])


def test_dt_h_puts_ten_minute_rain_beside_hourly_discharge():
    fine = layouts.random_record(0, "10min").fillna(1)
    flow = fine[["discharge_m3s"]].iloc[5::6]
    files = [
        "\n".join(lines).encode() for lines in (layouts.mlit_month(flow), layouts.mlit_period(fine))
    ]
    found = read_record(files, dt_h=1)
    np.testing.assert_allclose(found.rain_mm, fine.rain_mm.to_numpy().reshape(-1, 6).sum(axis=1))
    np.testing.assert_allclose(found.discharge_m3s, flow.discharge_m3s)


def test_one_flag_column_for_two_quantities_is_reported():
    with pytest.warns(CourseWarning, match="Rainfall has no flag column"):
        read(hourly(["0,0,$", "1,5,"], "time,rain,Q,flag"))


def test_flags_and_a_break_in_the_record_are_reported():
    lines = layouts.jma_hourly(layouts.random_record(0, columns=["rain_mm"]))
    lines[-1] = lines[-1][:-1] + "2"
    with pytest.warns(CourseWarning, match="nearly normal"):
        record = read("|".join(lines))
    assert "homogeneity number changes" in repr(quality(record))


def test_moved_columns_never_part_a_value_from_its_flag():
    def reversed_columns(layout):
        lines = layout(layouts.sample(layout, 0))
        return "|".join(",".join(line.split(",")[::-1]) for line in lines)

    for layout in (layouts.jma_hourly, layouts.mlit_month):
        with pytest.raises(InputError, match="columns were moved"):
            read(reversed_columns(layout))
    found = read(reversed_columns(layouts.mlit_zip_csv), quantity="discharge_m3s")
    np.testing.assert_array_equal(found, layouts.sample(layouts.mlit_zip_csv, 0))


def test_several_sheets_must_be_chosen_between():
    book, content = openpyxl.Workbook(), BytesIO()
    for name in ["雨量", "流量"]:
        sheet = book.create_sheet(name)
        for row in [["日時", name], ["1992/8/9 1:00", 1], ["1992/8/9 2:00", 2]]:
            sheet.append(row)
    book.save(content)
    with pytest.raises(InputError, match="sheet='雨量'"):
        read_record(content.getvalue())
    assert read_record(content.getvalue(), sheet=["雨量", "流量"]).shape == (2, 2)
    with pytest.raises(InputError, match="damaged"):
        read_record(content.getvalue()[:-40])


def test_the_limits(monkeypatch):
    far_apart = hourly([1, 2, 1], day="1801-01-01") + hourly([1, 2], "", "2199-01-01")
    with pytest.raises(InputError, match=r"line 2.*line 6.*200 years"):
        read(far_apart)
    with pytest.raises(InputError, match="cells"):
        read("," * 50_000 + "|," * 1000)
    content = BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", "0" * 5000)
    monkeypatch.setattr(_sources, "MOST_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to"):
        read_record(content.getvalue())
    monkeypatch.setattr(_sources, "MOST_FILE_BYTES", 10)
    with pytest.raises(InputError, match="larger than the limit"):
        read(hourly([1, 2]))


@pytest.mark.parametrize("layout", layouts.LAYOUTS)
def test_a_damaged_file_gives_a_record_or_a_message_but_never_a_crash(layout):
    rng = np.random.default_rng(0)
    lines = layout(layouts.sample(layout, 0))[:20]
    for _ in range(25):
        text = list("\n".join(lines))
        for _ in range(rng.integers(1, 4)):
            place = rng.integers(len(text))
            text[place : place + rng.choice([0, 1, 30])] = rng.choice(list('0199,,\n"-:/.時 '))
        try:
            record = read_record("".join(text).encode(), "rain_mm" if rng.random() < 0.3 else None)
        except InputError:
            continue
        assert quality(record).dt_h > 0


REAL = {
    "mlit/moshiri_hourly_discharge_200401.dat": (744, 0, 343.09, 0.59),
    "mlit/moshiri_daily_discharge_2004.dat": (366, 0, 1697.35, 88.62),
    "mlit/tonoda_hourly_rain_201501.txt": (744, 360, 128.0, None),
    "jma/sakata_r-d_*.csv": (29_950, 19, 159_168.6, 171.0),
    "jma/sakata_2024-07_rain.csv": (366, None, None, 288.0),
    "jma/hakuba.csv": (10, 0, 0, 0),
    "jma/takamatsu_hourly.csv": (32_856, 0, 4668.0, None),
}


@pytest.mark.parametrize("pattern", REAL)
def test_real_files(real_data, pattern):
    quantity = "rain_mm" if "tonoda" in pattern else None
    values = read_record(sorted(real_data.glob(pattern)), quantity).squeeze(axis=1)
    found = (len(values), values.isna().sum(), values.sum(), values.max())
    for ours, right in zip(found, REAL[pattern], strict=True):
        assert right is None or ours == pytest.approx(right)


def test_real_files_have_their_values_at_the_right_times(real_data):
    month = read_record(real_data / "mlit/moshiri_hourly_discharge_200401.dat")
    assert month.index[0] == pd.Timestamp("2004-01-01 01:00")
    for pattern, day in [("sakata_r-d_*", "2011-06-23"), ("sakata_2024*", "2024-07-25")]:
        assert read_record(real_data.glob(f"jma/{pattern}")).rain_mm.idxmax() == pd.Timestamp(day)
    dam = read_record(real_data / "mlit/sameura_dam_excerpt.dat")
    assert len(dam) == 12 and list(dam.index[dam.discharge_m3s.isna()].hour) == [8, 9]
    with pytest.raises(InputError, match="not a regular step"):
        read_record(real_data / "jma/three_stations.csv")


@pytest.mark.parametrize(
    "name", ["jma/tadotsu_daily.csv", "jma/takamatsu_daily.csv", "dem/terauchi_rain_201707.txt"]
)
def test_plain_real_files_agree_with_pandas(real_data, name):
    expected = pd.read_csv(real_data / name, index_col=0, parse_dates=True).iloc[:, 0]
    found = read_record(real_data / name).rain_mm
    assert found.index.equals(expected.index)
    np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize(
    ("header", "row", "arguments", "expected"),
    [
        ("日時,水位(センチ)", "150", {}, {"stage_m": 1.5}),
        ("日時,雨量(×0.1mm)", "10", {}, {"rain_mm": 1}),
        ("日時,雨量(0.1mm単位)", "10", {}, {"rain_mm": 1}),
        ("日時,流量 m3/分", "60", {}, {"discharge_m3s": 1}),
        ("日時,流量(t/s)", "5", {}, {"discharge_m3s": 5}),
        ("日時,流量(千m3/日)", "86.4", {}, {"discharge_m3s": 1}),
        ("time,flow_lps", "500", {}, {"discharge_m3s": 0.5}),
        ("水位表,単位：cm|日時,水位", "150", {}, {"stage_m": 1.5}),
        ("単位：mm|日時,雨量,水位", "1,2", {}, {"rain_mm": 1, "stage_m": 2}),
        (
            "単位：cm|日時,雨量,水位",
            "1,200",
            {"units": {"stage_m": "cm"}},
            {"rain_mm": 1, "stage_m": 2},
        ),
        ("総雨量(mm)|日時,水位", "2", {}, {"stage_m": 2}),
        ("単位：L/s|日時,雨量,流量", "1,500", {}, {"rain_mm": 1, "discharge_m3s": 0.5}),
        ("日時,水位,氾濫危険水位,水位差", "1,5,0", {}, {"stage_m": 1}),
        ("日時,実効雨量,土壌雨量指数,降り始めからの雨量,Q", "7,8,9,1", {}, {"discharge_m3s": 1}),
        ("time,P (hPa),H (%),battery level,Q", "990,80,70,1", {}, {"discharge_m3s": 1}),
        (",累加,|日時,雨量,流量", "9,1", {}, {"discharge_m3s": 1}),
        (",実績,予測|日時,雨量,流量", "1,9", {}, {"rain_mm": 1}),
        ("日時,雨量,|,累加,時間", "9,1", {}, {"rain_mm": 1}),
        ("日時,流量,|,計算,実績", "9,1", {}, {"discharge_m3s": 1}),
        (
            ",甲,,乙,|日時,雨量,流量,雨量,流量",
            "1,2,3,4",
            {"station": "乙"},
            {"rain_mm": 3, "discharge_m3s": 4},
        ),
        ("日時,朝日雨量", "1", {"columns": {2: "rain_mm"}}, {"rain_mm": 1}),
    ],
)
def test_office_headings(header, row, arguments, expected):
    found = read(hourly([row, row], header), **arguments)
    assert found.iloc[0].to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "日付,時刻,雨量|1992/8/9,22:00～23:00,1|1992/8/9,23:00～24:00,2",
        "日付,時刻,雨量|1992/8/9,1992/8/9 23:00,1|1992/8/10,1992/8/10 0:00,2",
        "日付,時刻,雨量|1992/8/10,1:00,3|1992/8/9,0:00,2|1992/8/9,23:00,1|1992/8/9,22:00,0",
        "日付 時刻 雨量 (mm)|1992/8/9 23:00 1 )|1992/8/9 24:00 2",
        "日時,雨量,日時,流量|1992/8/9 23:00,1,1992/8/9 23:00,5|1992/8/9 24:00,2,1992/8/9 24:00,5",
        "日時,雨量|1992/8/9 23:00,1|日時,雨量|1992/8/9 24:00,2",
    ],
)
def test_office_times(text):
    assert read(text).rain_mm["1992-08-09 23:00":"1992-08-10 00:00"].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "日時,雨量,日時,流量|1992/8/9 1:00,1,1992/8/8 1:00,5|1992/8/9 2:00,1,1992/8/8 2:00,5",
            "line 2.*side by side",
        ),
        (hourly([1, 2]) + "|time,flow|1992-08-09 3:00,50", "line 4.*another station or quantity"),
        (hourly(["1,2", "1,2"], "日時,雨量,|,甲,乙"), "several.*雨量 甲 .1; 1., 雨量 乙"),
        (hourly(["1,2", "1,2"], "単位:cm|日時,雨量,水位"), "above the table.*units="),
        (hourly([1, 2], "日時,朝日雨量"), "columns={2: 'rain_mm'}"),
        (hourly([0, 1, 3, 6, 9, 15, 21, 25, 25, 25, 25, 0, 0, 0]), "running total"),
        (hourly(["1,", "2,"], "日時,流量,備考") + "|1992-08-09 3;00,9,最大", "line 4.*not a date"),
        ("日時 雨量 流量|1992/8/9 1:00 1 5|1992/8/9 2:00 2 6", "line 2.*only spaces"),
        ("日付 時 雨量 流量|1992/8/9 1 1 5|1992/8/9 2   6|1992/8/9 3 1 7", "line 3.*only spaces"),
        ("日付,時刻,雨量|1992/8/9,0.04167,1|1992/8/10,0.04167,2", "line 2.*not a date"),
        ("日時,時雨量|1992/8/9 0:10,6|1992/8/9 0:20,6", "another period"),
    ],
)
def test_office_tables_that_would_be_misread(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_seasons_without_years_are_not_put_into_one_year():
    with pytest.raises(InputError, match=r"line 4.*year is not clear"):
        read("月日,雨量|10月30日,1|10月31日,2|4月1日,3|4月2日,1", year=2019)


def test_intensity_at_times_without_a_colon():
    found = read("日付,時分,降雨強度|2020/7/1,0010,6|2020/7/1,0020,12")
    assert found.rain_mm.tolist() == [1, 2]
    assert found.index[0] == pd.Timestamp("2020-07-01 00:10")


def test_the_flag_legend_does_not_hide_a_column_of_flags():
    found = read(
        "任意期間時刻水位一覧表|観測所名,例橋|#日付,時刻,水位|"
        "#フラグの意味： *:暫定値, $:欠測, #:閉局, -:未登録|"
        "2020/07/01,01:00,1.5, |2020/07/01,02:00,0.00,-"
    )
    np.testing.assert_array_equal(found.stage_m, [1.5, np.nan])


def test_the_unit_over_a_month_table():
    hours = ",".join(f"{hour}時" for hour in range(1, 25))
    found = read(f"水位(cm)|日付,{hours}|2020/7/1" + ",150" * 24, quantity="stage_m")
    assert set(found.stage_m) == {1.5}


def test_signs_of_missing_data_beside_numbers_are_reported():
    record = read(hourly(["5,", "0,欠測", "9999,", "9999,"], "日時,流量,状態"))
    assert "speak of missing data" in record.attrs["notes"][0]
    assert quality(record).suspects.value.tolist() == [9999, 9999]
