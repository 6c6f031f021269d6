"""Several gauges in one table."""

import numpy as np
import pandas as pd
import pytest

from course_lib import CourseWarning, InputError
from course_lib.io import read_gauges
from tests.io import layouts
from tests.io.test_layouts_of_offices import CLOCKS, book_of, zip_of

pytestmark = pytest.mark.filterwarnings("ignore::course_lib.CourseWarning")
RIGHT = {"甲": [1, 2], "乙": [5, 6]}


def upload(name, text):
    return {"name": name, "content": text.replace("|", "\n").encode()}


def two(header, first, second):
    return f"{header}|2021/8/1 1:00,{first}|2021/8/1 2:00,{second}"


@pytest.mark.parametrize(
    "text",
    [
        two("日時,甲,乙", "1,5", "2,6"),
        two("日時,甲(mm),乙(mm),気温", "1,5,20", "2,6,21"),
        two("日時,甲_雨量(mm),乙_雨量(mm),甲_水位", "1,5,9", "2,6,9"),
        two("日時,雨量,|,甲,乙", "1,5", "2,6"),
        two(",甲,,乙,|日時,時間雨量,累加雨量,時間雨量,累加雨量", "1,1,5,5", "2,3,6,11"),
        two("観測所名,甲,,乙,|日時,雨量,水位,雨量,水位", "1,9,5,9", "2,9,6,9"),
        two("観測所名,甲,乙|観測所番号,11,12", "1,5", "2,6"),
        two(
            "ダウンロードした時刻：2026/01/05||,甲,甲,乙,乙|年月日時" + ",降水量(mm)" * 4 + "|"
            ",,品質情報,,品質情報",
            "1,8,5,8",
            "2,8,6,8",
        ),
        "局番号,局名,日時,雨量|1,甲,2021/8/1 1:00,1|2,乙,2021/8/1 1:00,5|"
        "1,甲,2021/8/1 2:00,2|2,乙,2021/8/1 2:00,6",
        f"雨量日報 2021年8月1日|No,局名,{CLOCKS}|1,甲,1,2|2,乙,5,6",
    ],
)
def test_one_file_with_several_stations(text):
    table = read_gauges(upload("a.csv", text)).dropna()
    assert table.to_dict("list") == RIGHT
    assert table.index[0] == pd.Timestamp("2021-08-01 01:00")


def test_a_file_or_a_sheet_a_gauge():
    first, second = (two("日時,雨量", *values) for values in RIGHT.values())
    files = [upload("甲.csv", first), upload("乙.csv", second)]
    sheets = {"甲": first, "乙": second}
    for source in [
        files,
        zip_of(甲_csv=files[0]["content"], 乙_csv=files[1]["content"]),
        {"甲": files[0]["content"], "乙": [files[1]["content"]]},
        book_of({k: [line.split(",") for line in text.split("|")] for k, text in sheets.items()}),
    ]:
        assert read_gauges(source).to_dict("dict") == read_gauges(files).to_dict("dict")
    assert read_gauges(files).to_dict("list") == RIGHT
    assert list(read_gauges(files, station=["乙"])) == ["乙"]
    assert list(read_gauges([upload("a.csv", first), upload("a.csv", second)])) == ["a", "a (2)"]


def test_files_of_one_station_are_joined_and_steps_are_matched():
    hourly = layouts.random_record(0, columns=["rain_mm"], days=4).fillna(1)
    fine = layouts.random_record(0, "10min", ["rain_mm"], days=4).fillna(1)
    tables = [layouts.jma_hourly(hourly[:48]), layouts.mlit_period(fine)]
    files = ["\n".join(each).encode() for each in [*tables, layouts.jma_hourly(hourly[48:])]]
    with pytest.raises(InputError, match="dt_h=1"):
        read_gauges(files)
    table = read_gauges(files, dt_h=1)
    assert list(table) == ["例町", "例橋"] and table.index.equals(hourly.index)
    np.testing.assert_allclose(table["例町"], hourly.rain_mm)
    np.testing.assert_allclose(table["例橋"], fine.to_numpy().reshape(-1, 6).sum(axis=1))


def test_what_is_not_a_gauge_is_named():
    wide = upload("a.csv", two("日時,甲,乙", "1,5", "2,6"))
    with pytest.raises(InputError, match="several stations: 甲, 乙"):
        read_gauges({"丙": wide})
    assert read_gauges({"乙": wide}).to_dict("list") == {"乙": [5, 6]}
    with pytest.raises(InputError, match="'丙', given as station"):
        read_gauges(wide, station=["甲", "丙"])
    stage = upload("b.csv", two("日時,水位", 1, 2))
    with pytest.raises(InputError, match=r"b\.csv holds no rain_mm"):
        read_gauges([wide, stage])
    assert read_gauges(stage, quantity="stage_m").b.tolist() == [1, 2]
    with pytest.warns(CourseWarning, match="the file says '水位'"):
        read_gauges(upload("c.csv", two("項目,水位|日時,甲,乙", "1,5", "2,6")))


def test_gauges_beside_their_mean_are_all_read():
    table = read_gauges(upload("a.csv", two("日時,甲,乙,流域平均雨量", "1,5,3", "2,6,4")))
    assert table.to_dict("list") == RIGHT and "流域平均雨量" in table.attrs["notes"][0]
    assert list(read_gauges(upload("a.csv", two("time,F,G,H", "1,5,3", "2,6,4")))) == [*"FGH"]


def test_real_gauges_agree_with_pandas(real_data):
    path = real_data / "gauges/luxembourg_10min.csv.gz"
    expected = pd.read_csv(path, index_col=0, parse_dates=True)
    found = read_gauges(path)
    assert list(found) == list(expected) and found.index.equals(expected.index)
    np.testing.assert_array_equal(found, expected)
