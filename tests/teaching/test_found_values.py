import json

import pytest

from course_lib.teaching._explorer import choice_slider
from course_lib.teaching._found_values import FOUND, Found, found_so_far
from course_lib.teaching._slider_box import can_hold
from course_lib.teaching.explorers.storage_loops import linearity


@pytest.fixture
def read(tmp_path, monkeypatch):
    def read(content):
        (tmp_path / "a.ipynb").write_bytes(content)
        monkeypatch.setenv("JPY_SESSION_NAME", str(tmp_path / "a.ipynb"))
        return found_so_far.__wrapped__()

    return read


@pytest.mark.parametrize("content", [b"", b"\xff\xfe\x00", b"[]", b'{"cells": [1]}', b'{"cel'])
def test_a_damaged_notebook_gives_nothing(read, content):
    assert read(content) == {}


def test_each_explorer_of_a_cell_keeps_its_place(read):
    good = {"values": {"k": 16}, "words": "k = 16", "input": "x", "in_use": True}
    outputs = [{"metadata": {FOUND: each}} for each in (None, {"values": 3}, {}, good)]
    notebook = {"cells": [{"id": "text"}, {"id": "c", "outputs": [{"text": "1"}, *outputs]}]}
    assert read(json.dumps(notebook).encode()) == {("c", 3): Found({"k": 16}, "k = 16", "x")}


def test_values_that_the_sliders_would_change_are_not_put_back():
    explorer = linearity()
    assert explorer._can_hold({"p": 0.612, "factor": 2.2})
    for p in ({"p": 9}, {"p": "1"}, {"p": None}, {"p": float("nan")}, {"k": 1}, {}):
        assert not explorer._can_hold(p | {"factor": 2})
    hours = choice_slider("t", {"3": 0, "4": 1}, 0)
    assert can_hold(hours, "4") and not can_hold(hours, "5")
