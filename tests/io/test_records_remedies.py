"""Each argument that a message offers is taken from the message, tried, and must be right."""

import ast
import re
import warnings

import numpy as np
import pytest

from course_lib import InputError
from course_lib.io import read_annual_maxima, read_record
from tests.io.test_layouts_of_offices import CASES, HOURS, WET, book_of

NAN = np.nan
ARGUMENT = re.compile(r"""\b([a-z_0-9]+)=(\{.*?\}|\[.*?\]|'.*?'|".*?"|True|False|\d+(?:\.\d+)?)""")


def two(header, first, second):
    return f"{header}|2021/8/1 1:00,{first}|2021/8/1 2:00,{second}"


def listing(heading, minutes, value):
    rows = (f"2021/8/1 {each // 60}:{each % 60:02},{value(each)}" for each in minutes)
    return "|".join([f"日時,{heading}", *rows])


def source_of(text):
    if isinstance(text, list):
        return list(map(source_of, text))
    return text.replace("|", "\n").encode() if isinstance(text, str) else text


def offered(read, source, **arguments):
    """The arguments in the error or, if the file is read, in the warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            read(source, **arguments)
            message = " ".join(str(each.message) for each in caught)
        except InputError as error:
            message = str(error)
    return [{name: ast.literal_eval(value)} for name, value in ARGUMENT.findall(message)]


RISING = "|".join(["time,rain", *(f"2021/8/1 {hour}:00,{hour}" for hour in range(1, 15))])
SHEETS = {name: [["日時", "雨量"], ["2021/8/1 1:00", 1], ["2021/8/1 2:00", 2]] for name in "ab"}


@pytest.mark.filterwarnings("ignore::course_lib.CourseWarning")
@pytest.mark.parametrize(
    ("text", "arguments", "results"),
    [
        (CASES / "pandas_index_column.csv", {}, [[0.52, 0.61, 0.93, 0.8]]),
        (CASES / "heading_behind_hash.csv", {}, [[1.5, 3.25, 2.75]]),
        (CASES / "dam_moving_sum_only.csv", {}, [[0, 12, 14, 1]]),
        (CASES / "dam_adjusted_flow.csv", {}, [[12] * 4]),
        (CASES / "dashes_mean_missing.csv", {}, [[0, 12, 0, 0, 20, 0]]),
        (f"日付,{HOURS}|2021/8/1,{WET}", {}, [[0] * 4 + [7] + [0] * 19]),
        (f"日付,項目,{HOURS}|2021/8/1,A,{WET}|,B{',1' * 24}", {}, [[0] * 4 + [7] + [0] * 19]),
        (
            f"Elem,Unit,date,{HOURS}|PR,mm,2021/8/1{',5' * 24}",
            {"quantity": "stage_m"},
            [[5] * 24, [0.005] * 24],
        ),
        (f"貯水位月報|日付,{HOURS}|2021/8/1{',5' * 24}", {}, [[5] * 24]),
        (f"累加雨量|日付,{HOURS}|2021/8/1,{HOURS}", {}, [[NAN] + [1] * 23]),
        (two("time,A,B", "1,5", "2,6"), {}, [[1, 2]]),
        (two("time,A,B", "1,5", "2,6"), {"quantity": "rain_mm"}, [[1, 2]] * 2),
        (two("time,雨量,雨量", "1,5", "2,6"), {}, [[1, 2]]),
        (two("time,雨量,雨量2", "1,5", "2,6"), {}, [[1, 2]] * 2),
        (two("", "1,5", "2,6"), {"quantity": "rain_mm"}, [[1, 2]]),
        (two("time,放流量", 1, 2), {}, [[1, 2]]),
        (two("time,流入量,放流量", "1,5", "2,6"), {}, [[5, 6]]),
        (two("time,累加雨量", 4, 6) + "|2021/8/1 3:00,1", {}, [[NAN, 2, 1]]),
        (two("time,朝日雨量", 1, 2), {}, [[1, 2]]),
        (two("time,雨量", "--", 2), {}, [[NAN, 2]]),
        (two("time,rain,flag", "1,", "2,?"), {}, [[1, 2]]),
        (two("time,Q (m3/yr)", 1, 2), {}, [[1, 2]]),
        (two("単位:cm|time,雨量,水位", "1,5", "2,6"), {}, [[1, 2]]),
        (two("time,rain", 1, 2) + "|2021/8/1 2:00,3", {}, [[1, 2], [1, 3]]),
        (two("time,Q", "1.234", "2.345").replace(",", ";"), {}, [[1.234, 2.345], [1234, 2345]]),
        (listing("雨量", range(10, 190, 10), lambda m: "" if m % 60 else m), {}, [[60, 120, 180]]),
        (listing("水位", [60, 120, 180, 240, 250, 260, 300], str), {}, [range(60, 301, 60)]),
        (RISING, {}, [[NAN] + [1] * 13, range(1, 15)]),
        ("time,rain|8月9日 1時,1|8月9日 2時,2", {}, [[1, 2]]),
        ("time,rain|8/9/1992 1:00,1|8/9/1992 2:00,2", {}, [[1, 2]] * 2),
        ("a,b,c,d,rain|1992,8,9,1,1|1992,8,9,2,2", {}, [[1, 2]]),
        ("a,b,c,rain|1992,8,9,1|1992,8,10,2", {}, [[1, 2]]),
        ("地点,日時,雨量|甲,2021/8/1,1|甲,2021/8/2,2|乙,2021/8/1,5|乙,2021/8/2,6", {}, [[1, 2]]),
        ([two("time,rain", 1, 2), "time,Q|2021/8/1 1:00,5|2021/8/1 1:30,6"], {}, [[1, 2]]),
        ([two("time,流入量,放流量", "1,5", "2,6"), two("t,a,水位", "0,1", "0,2")], {}, [[5, 6]]),
        (book_of(SHEETS), {}, [[1, 2]]),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_every_offered_argument_works(text, arguments, results):
    source = source_of(text)
    remedies = offered(read_record, source, **arguments)
    assert len(remedies) == len(results), remedies
    for remedy, right in zip(remedies, results, strict=True):
        record = read_record(source, **arguments | remedy)
        quantity = next(iter(remedy.get("columns", {}).values()), None)
        np.testing.assert_allclose(record.get(quantity, record.iloc[:, 0]), right)


@pytest.mark.filterwarnings("ignore::course_lib.CourseWarning")
def test_unlike_steps_that_overlap_are_offered_both_arguments():
    files = source_of([two("time,rain", 1, 2), "time,rain|2021/8/1 1:30,5|2021/8/1 2:00,6"])
    first, second = offered(read_record, files)
    assert read_record(files, **first, **second).rain_mm.tolist() == [1, 2]


def test_the_durations_and_columns_that_a_table_of_maxima_offers():
    table = source_of("年,10分,1時間,24時間,日雨量|2001,12,40,150,120|2002,15,55,180,170")
    remedies = offered(read_annual_maxima, table)
    assert [read_annual_maxima(table, **each)[2001] for each in remedies[:2]] == [12, 40]
    for each in offered(read_annual_maxima, table, **remedies[2]):
        assert read_annual_maxima(table, **remedies[2], **each)[2001] == 150
    (remedy,) = offered(read_record, table := source_of("年,1時間,3時間|2001,40,70|2002,55,90"))
    assert read_annual_maxima(table, **remedy).tolist() == [70, 90]
    peaks = source_of("年,最大流量(m3/s)|2001,820|2002,1310")
    (remedy,) = offered(read_record, peaks)
    assert read_annual_maxima(peaks, **remedy).tolist() == [820, 1310]
