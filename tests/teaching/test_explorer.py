import pytest

from course_lib.runoff.storage import Hoshi
from course_lib.teaching._explorer import choice_slider, slider
from course_lib.teaching.explorers.flood_separation import start_and_end
from course_lib.teaching.explorers.start_here import basin_area
from course_lib.teaching.explorers.storage_loops import linearity
from course_lib.teaching.explorers.storage_models import fit_by_hand
from course_lib.teaching.explorers.when_lumping_fails import _a_slider_at_a_time


def test_a_move_gives_the_same_picture_as_starting_there(record):
    moved = start_and_end(record, 949.5, end="1992-08-11 13:00")
    assert "f = 0.626" in moved.readout
    moved.controls["end"].label = "45"
    assert "f = 0.544" in moved.readout
    assert (
        moved._picture.value == start_and_end(record, 949.5, end="1992-08-10 21:00")._picture.value
    )


def test_an_impossible_position_is_explained_and_can_be_left(record):
    explorer = start_and_end(record, 949.5)
    before = explorer._picture.value
    explorer.controls["start"].label = "20"
    assert "direct runoff" in explorer.readout and "f =" not in explorer.readout
    explorer.controls["start"].label = "3"
    assert explorer._picture.value == before


def test_only_the_linear_store_obeys_both_rules():
    explorer = linearity()
    assert explorer.readout.count("1.00") == 2
    explorer.controls["p"].value = 0.6
    assert "1.00" not in explorer.readout


def test_a_typed_hour_moves_the_slider_and_the_box_follows_it(record):
    explorer = start_and_end(record, 949.5)
    slider, box = explorer.children[0].children[1].children
    for typed, label in [
        ("61", "61"),
        ("４５", "45"),
        ("50.2 h", "50"),
        ("x", "50"),
        ("999", "72"),
    ]:
        box.value = typed
        assert slider.label == box.value == label
    slider.label = "45"
    assert box.value == "45" and "f = 0.544" in explorer.readout


def test_an_overshoot_stays_inside_both_panels(flood):
    explorer = fit_by_hand(flood, Hoshi(20, 110, 0.6, 0.4648))
    background = bytes(explorer._background)
    for k1 in (10, 1):
        explorer.controls["k1"].value = k1
        assert "Overshoots" in explorer.readout and bytes(explorer._background) != background
        for line in explorer._moving:
            low, high = line.axes.get_ylim()
            assert low < min(line.get_ydata()) and max(line.get_ydata()) < high
            assert max(line.get_xdata()) <= line.axes.get_xlim()[1]


def test_the_running_total_passes_the_rain_below_734_km2(record):
    explorer = basin_area(record, 949.5)
    explorer.controls["area_km2"].value = 734.5
    assert explorer._moving[1].get_ydata().iloc[-1] == pytest.approx(181.74, abs=0.1)


def test_a_kept_background_gives_the_same_picture_as_a_new_one(flood):
    explorer, pictures = fit_by_hand(flood, Hoshi(20, 110, 0.6, 0.4648)), []
    for k1 in (1, 20, 1, 20):
        explorer.controls["k1"].value = k1
        pictures.append(explorer._picture.value)
    assert pictures[:2] == pictures[2:] and len(explorer._backgrounds) == 2


def test_the_first_move_of_a_slider_runs_all_its_places():
    controls = {"a": slider("a", 0.1, 0, 0.5, 0.1), "b": choice_slider("b", {"1": 1, "9": 9}, 1)}
    batches = []

    def run_all(settings):
        batches.append(len(settings))
        return [setting["a"] + setting["b"] for setting in settings]

    result = _a_slider_at_a_time(run_all, controls)
    moves = [(0.1, 1), (0.2, 1), (0.3, 1), (0.5, 1), (0.5, 9), (0.25, 9), (0.1, 1)]
    assert [result(a=a, b=b) for a, b in moves] == pytest.approx([a + b for a, b in moves])
    assert batches == [1, 6, 2, 7]
