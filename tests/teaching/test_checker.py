import re

import numpy as np
import pytest

from course_lib import InputError
from course_lib.teaching import check, exercises
from tests.teaching.solutions import cells_of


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
        ("14.1", 1230, "right"),
        ("14.2", 1180, "right"),
        ("14.3", 23, "right"),
        ("4.1", 29.1, "right"),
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


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (np.ones(72), "72 values"),
        (np.ones(72).sum, "with brackets"),
        ((1, 225), "no comma"),
        ("1,225", "no comma"),
        (np.float64("nan"), "gave nan"),
        ("100 m3/s", "without its unit"),
    ],
)
def test_what_is_no_number_gets_advice_that_fits(answer, words):
    assert words in check("0.2", answer).message


@pytest.mark.parametrize("lesson", exercises._LESSONS)
def test_the_stated_precision_is_the_one_that_is_checked(lesson):
    short = exercises._short_exercises(lesson)
    stated = {n: each.tolerance for n, each in short.items() if not isinstance(each.answer, str)}
    for number, tolerance in stated.items():
        answer = short[number].answer
        for sign in (1, -1):
            assert short[number].judge(answer + sign * tolerance).status == "right"
            near = short[number].judge(answer + sign * (1.1 * tolerance or 0.1))
            assert near.status != "right" and (f"±{tolerance:g}." in near.message or not tolerance)
        assert "±" not in short[number].judge(1.5 * answer).message
    functions = exercises._function_exercises(lesson)
    stated |= {number: 100 * each.tolerance for number, each in functions.items()}
    for edition in ("", "ja"):
        found = {}
        for text in cells_of(lesson, edition).values():
            if line := re.search(r"^\*(?:Precision: |許容誤差：)(.*)\*$", text, re.M):
                number = re.search(r"^### \w+ (\d+\.\d+)", text, re.M)[1]
                size = re.search(r"±([\d.]*\d)(%?)", line[1])
                assert not size or bool(size[2]) == (number in functions)
                found[number] = float(size[1]) if size else 0
        assert found == pytest.approx(stated)
