"""Lesson 04 on records that are not like its example."""

from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest

from course_lib import InputError
from course_lib.datasets import mukawa_1992
from course_lib.runoff.floods import find_floods
from course_lib.runoff.separation import separate
from course_lib.teaching.explorers import your_own_flood as explore
from course_lib.teaching.plots.your_own_flood import whole_record

LESSON = Path(__file__).resolve().parents[2] / "notebooks" / "04_your_own_flood.ipynb"


def three_years():
    flood = mukawa_1992()[["rain_mm", "discharge_m3s"]]
    return pd.concat([flood.shift(365 * year, "D") for year in range(3)]).asfreq("h")


def days_shown(figure):
    return [np.ptp(axes.get_xlim()) for axes in figure.axes[1::2]]


def test_an_area_without_a_file_stops_the_lesson():
    cells = {cell.id: cell.source for cell in nbformat.read(LESSON, as_version=4).cells}
    names = {}
    exec(cells["04-01"] + "\n" + cells["04-03"], names)
    with pytest.raises(AssertionError, match="no file"):
        exec(cells["04-05"].replace("area_km2 = None", "area_km2 = 472", 1), names)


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
