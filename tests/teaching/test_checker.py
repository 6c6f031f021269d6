import numpy as np
import pytest

from course_lib import InputError
from course_lib.teaching import check


@pytest.mark.parametrize(
    ("number", "answer", "status"),
    [
        ("0.1", None, "waiting"),
        ("0.1", ..., "waiting"),
        ("0.1", np.array([100.2]), "right"),
        ("0.1", "１００", "right"),
        (0.1, 100, "right"),
        ("0.1", 360, "slip"),
        ("0.1", 0, "wrong"),
        ("0.1", "100 m3/s", "wrong"),
        ("0.1", [100, 100], "wrong"),
        ("0.1", np.nan, "wrong"),
        ("0.3", " Ｂ ", "right"),
        ("0.3", ["b"], "wrong"),
    ],
)
def test_answers_as_people_give_them(number, answer, status):
    assert check(number, answer).status == status


@pytest.mark.parametrize("number", ["1.9", "99.1", "one"])
def test_an_unknown_exercise(number):
    with pytest.raises(InputError, match="no exercise"):
        check(number, 1)
