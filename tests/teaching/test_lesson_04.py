"""Lesson 04 on records that are not like its example."""

from itertools import combinations
from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import course_lib as cl
from course_lib import InputError
from course_lib.datasets import mukawa_1992, synthetic_season
from course_lib.runoff.floods import find_floods
from course_lib.runoff.separation import separate
from course_lib.teaching.explorers import your_own_flood as explore
from course_lib.teaching.plots.your_own_flood import whole_record
from tests.teaching.lesson_inputs import explorers_in, out_of_view, run_lesson
from tests.teaching.solutions import solution


def three_years():
    flood = mukawa_1992()[["rain_mm", "discharge_m3s"]]
    return pd.concat([flood.shift(365 * year, "D") for year in range(3)]).asfreq("h")


def days_shown(figure):
    return [np.ptp(axes.get_xlim()) for axes in figure.axes[1::2]]


def season_file(folder, scale):
    """The last three floods, as a stage on Q = 20 scale (H − 1)²."""
    season = synthetic_season().loc["2020-07-12":]
    stage_m = 1 + (season.discharge_m3s / 20) ** 0.5
    season[["rain_mm"]].assign(stage_m=stage_m).rename_axis("time").to_csv(folder / "river.csv")
    return {
        "files": [folder / "river.csv"],
        "area_km2": 320 * scale,
        "rating": (20 * scale, -1),
        "wrong_times": ["2020-08-16 09:00"],
    }


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"area_km2": 472}, "no file"),
        ({"files": ["a.csv"]}, "no area"),
        ({"files": ["a.csv"], "area_km2": 47_200}, "works from 1 to 20000"),
        ({"wrong_times": ["2021-01-01"]}, "not a time of the record"),
        ({"model_class": "Kimura"}, "without quotes"),
        ({"flood_number": 5}, "no such flood"),
    ],
)
def test_input_that_cannot_be_used_stops_the_lesson(given, message):
    with pytest.raises(InputError, match=message):
        run_lesson("04", **given)


def test_a_tenth_of_the_size_gives_the_same_constants(tmp_path):
    names = run_lesson("04", **season_file(tmp_path, 0.1), until="04-24")
    assert (names["fitted"].model.k1, names["own_m3s"]) == pytest.approx((19.02, 45.1), rel=0.01)
    assert names["peak_m3s"](0.8 * names["other"].runoff_ratio) / names["own_m3s"] == pytest.approx(
        0.73, abs=0.01
    )
    assert [out_of_view(each) for each in explorers_in(names)] == [[], []]


def test_ten_times_the_size_hands_on_the_chosen_model(tmp_path, capsys):
    path = tmp_path / "a.xlsx"
    path.write_bytes(b"earlier")
    names = run_lesson(
        "04", **season_file(tmp_path, 10), model_class=cl.Kimura, workbook_name=str(path), draw=True
    )
    assert path.read_bytes() == b"earlier"
    book = openpyxl.load_workbook(tmp_path / "a_2.xlsx")
    summary, pasted = (
        dict(book["Summary"].values),
        {"RunoffModel": cl.RunoffModel, "Kimura": cl.Kimura},
    )
    printed = capsys.readouterr().out.splitlines()
    exec(next(line for line in printed if line.startswith("model = ")), pasted)
    assert summary["Model"] == "Kimura" and pasted["model"].area_km2 == 3200
    assert summary["k"] == pytest.approx(pasted["model"].store.k, rel=1e-3)
    assert summary["Observed peak (m³/s)"] == pytest.approx(13_421, abs=1)
    assert "has not been tested" not in str(list(book["Summary"].values))

    test, (heading, *rows) = names["left_out"][cl.Kimura], book["Left out"].values
    worked = [
        solution("my_errors")(run.observed_m3s.to_numpy(), run.computed_m3s.to_numpy(), 1)
        for run in test.hydrographs
    ]
    columns = ["peak_error_percent", "timing_error_h", "volume_error_percent"]
    np.testing.assert_allclose(names["scored"]["Kimura"].table[columns], worked)
    np.testing.assert_allclose(test.table[columns], worked, atol=0.1)
    np.testing.assert_allclose(pd.DataFrame(rows, columns=heading).iloc[:, -3:], worked, atol=0.1)


def test_sameura_with_dates_that_do_not_collide(real_data):
    names = run_lesson(
        "04",
        files=[real_data / "floods/sameura_five_floods.csv"],
        area_km2=472,
        read_options={"columns": {"outflow_m3s": "ignore"}},
        until="04-27",
    )
    assert len(names["floods"]) == 7
    assert_dates_are_apart(names["Out"]["04-14"])
    assert out_of_view(explorers_in(names)[1]) == []


def assert_dates_are_apart(figure):
    figure.draw_without_rendering()
    labels = [label for axes in figure.axes[1::2] for label in axes.get_xticklabels()]
    boxes = [label.get_window_extent().padded(2) for label in labels]
    assert len(boxes) >= 5 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_the_dates_of_short_floods_do_not_collide():
    flood = mukawa_1992()[["rain_mm", "discharge_m3s"]]
    parts = [flood.iloc[: 40 + 14 * n].shift(8760 * n + 5 * n, "h") for n in range(5)]
    assert_dates_are_apart(whole_record(pd.concat(parts).asfreq("h")))


def test_uploads_outlast_the_kernel_until_they_are_cleared(tmp_path):
    content = mukawa_1992().rain_mm.to_csv().encode()
    for name in ("雨量.csv", "again.csv"):
        box = explore.upload_box(tmp_path / "uploads")  # A new one, as after a restart.
        box._add(SimpleNamespace(new=({"name": name, "content": memoryview(content)},)))
    box = explore.upload_box(tmp_path / "uploads")
    assert {file["name"] for file in box.value} == {"雨量.csv", "again.csv"}
    assert cl.read_record(box).rain_mm.sum() == pytest.approx(mukawa_1992().rain_mm.sum())
    box.children[0].children[1].click()
    assert explore.upload_box(tmp_path / "uploads").value == ()


def test_floods_years_apart_get_a_panel_each_and_no_value_is_lost():
    record = three_years()
    figure = whole_record(record, find_floods(record, 949.5))
    assert len(days_shown(figure)) == 3 and max(days_shown(figure)) < 5
    drawn = np.concatenate([axes.lines[0].get_ydata() for axes in figure.axes[1::2]])
    np.testing.assert_array_equal(drawn, record.discharge_m3s.dropna())
    assert [text.get_text() for axes in figure.axes for text in axes.texts] == ["0", "1", "2"]


def test_the_floods_of_a_long_record_are_drawn_again_close_up():
    record = three_years().fillna({"rain_mm": 0}).interpolate()
    whole, *close = days_shown(whole_record(record, find_floods(record, 949.5)))
    assert whole > 730 and len(close) == 3 and max(close) < 10


@pytest.mark.parametrize("call", [whole_record, lambda record: separate(record, 949.5)])
def test_nobody_is_told_to_rename_one_quantity_as_another(call):
    record = mukawa_1992()
    with pytest.raises(InputError, match="rating curve"):
        call(record[["stage_m"]])
    with pytest.raises(InputError, match=r"no column rain_mm.*Add a file"):
        call(record[["discharge_m3s"]])


def test_running_the_cell_again_keeps_the_sliders_until_other_points_are_typed(monkeypatch):
    monkeypatch.setattr(explore, "_last_shown", {})
    record, start = mukawa_1992(), "1992-08-09 03:00"
    first = explore.start_and_end(record, 949.5, start, "1992-08-11 13:00")
    first.controls["end"].value -= 5
    again = explore.start_and_end(record, 900, start, "1992-08-11 13:00").result
    assert (again.end, again.area_km2) == (pd.Timestamp("1992-08-11 08:00"), 900)
    typed = explore.start_and_end(record, 900, start, "1992-08-11 01:00").result
    assert typed.end == pd.Timestamp("1992-08-11 01:00")
