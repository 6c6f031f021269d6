"""Gaugings as offices lay them out. All lie on Q = 30 (H + 0.2)²."""

import numpy as np
import pytest

from course_lib import CourseWarning, InputError
from course_lib.channel import rating
from course_lib.io import read_gaugings
from tests.io.test_layouts_of_offices import CASES, book_of

pytestmark = pytest.mark.filterwarnings("ignore::course_lib.CourseWarning")
STAGES = [0.4, 0.7, 1.0, 1.5, 2.1, 2.8, 3.6]
PAIRS = [[stage, round(30 * (stage + 0.2) ** 2, 1)] for stage in STAGES]


def table(head, row, tail=""):
    rows = [row.format(n=n, h=h, q=q, cm=round(100 * h)) for n, (h, q) in enumerate(PAIRS, 1)]
    return "\n".join([head, *rows, tail]).encode()


@pytest.mark.parametrize(
    "source",
    [
        *(path for path in sorted(CASES.glob("gaugings_*")) if "zero" not in path.name),
        table("水位,流量,備考", "{h},{q},年最大"),
        table("No,水位,流量,備考", "{n},{h},{q},", ",12.1,1026.9,合計"),
        table("H,Q", "{h},{q}", "12.1,1026.9"),
        table("水位,流量", "{h},{q}", "\n注：浮子による"),
        table("番号,開始水位,終了水位,平均水位,水位差,流量", "{n},0,9,{h},9,{q}", "n=7"),
        table("流量観測成果表\n作成日,2021/9/1\n年月日,水位,流量\n,cm,m3/s", "2021/7/{n},{cm},{q}"),
        book_of({"2020": [["H", "Q"], *PAIRS[:4]], "2021": [["H", "Q"], *PAIRS[4:]]}),
    ],
    ids=lambda source: getattr(source, "name", ""),
)
def test_each_layout_gives_the_seven_gaugings(source):
    np.testing.assert_allclose(read_gaugings(source), PAIRS)


@pytest.mark.parametrize(
    ("source", "question", "answer"),
    [
        (
            table("a,b", "{h},{q}"),
            r"1: a \[0.4; 0.7\], 2: b \[10.8",
            {"columns": {1: "stage_m", 2: "discharge_m3s"}},
        ),
        (
            table("平均,水位 始,流量", "{h},9,{q}"),
            r"1: 平均 \[0.4",
            {"columns": {1: "stage_m"}},
        ),
        (
            table("基準水位,第一見通水位,流量", "{h},9,{q}"),
            r"columns={1: 'stage_m'}",
            {"columns": {1: "stage_m"}},
        ),
        (
            table("観測所,水位,流量\n乙,1,1", "甲,{h},{q}"),
            "several stations: 乙, 甲",
            {"station": "甲"},
        ),
        (
            book_of({"甲": [["H", "Q"], *PAIRS], "乙": [["H", "Q"], [1, 1]]}),
            "sheet='甲'",
            {"sheet": "甲"},
        ),
    ],
    ids=["headings", "start", "stages", "stations", "sheets"],
)
def test_one_question_and_its_answer(source, question, answer):
    with pytest.raises(InputError, match=question):
        read_gaugings(source)
    np.testing.assert_allclose(read_gaugings(source, **answer), PAIRS)


def test_a_row_that_lacks_a_value_is_named_and_a_mistyped_one_refused():
    text = "成果\nNo,水位,流量,√Q\n,(cm),(m3/s),\n1,１８２,95.5,9.8\n2,欠測,3,1.7\n\n平均,1,1,1"
    with pytest.warns(CourseWarning, match="line 5"):
        assert read_gaugings(text.encode("cp932")).to_numpy().tolist() == [[1.82, 95.5]]
    with pytest.raises(InputError, match=r"line 4.*not a number"):
        read_gaugings(text.replace("95.5", "9S.5").encode())
    with pytest.raises(InputError, match=r"line 3.*not a number"):
        read_gaugings(b"H,Q\n1,2\n0.4+,1O\n2,3")


def test_gaugings_of_a_dry_river_do_not_bend_the_curve():
    gaugings = read_gaugings(CASES / "gaugings_with_zero_flow.csv")
    with pytest.warns(CourseWarning, match="3 gauging.* of no flow"):
        curve = rating.fit(gaugings.stage_m, gaugings.discharge_m3s)
    assert curve.discharge_m3s(3) == pytest.approx(20 * (3 - 0.4) ** 2)
