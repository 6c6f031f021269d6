from course_lib.teaching.explorers.flood_separation import start_and_end
from course_lib.teaching.explorers.storage_loops import linearity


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
