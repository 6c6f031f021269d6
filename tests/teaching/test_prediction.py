import numpy as np
import pytest

from course_lib import InputError
from course_lib.teaching import predict
from course_lib.teaching._prediction import _with_guess_mended

CHOICE = {"a": np.False_, "b": np.True_, "c": False}


@pytest.mark.parametrize("guess", [..., None, "", "..."])
def test_unanswered_it_is_the_same_whatever_the_truth(guess):
    replies = {predict(guess, truth, "mm") for truth in (72.3, -1, CHOICE, {"a": True})}
    assert [reply.status for reply in replies] == ["waiting"]


@pytest.mark.parametrize(
    ("guess", "truth", "within", "words"),
    [
        (66, 72.3, None, "66 m³/s, is close"),
        (65, 72.3, None, "too low by about 7 m³/s"),
        (1500, 72.3, None, "1,500 m³/s, is too high by about 1,000 m³/s"),
        (70, 72.3, 1, "too low by about 2 "),
        (-10.5, -10, None, "is close"),
        (0.3, 0, 0.5, "is close"),
        (3, np.float32(0), None, "too high by about 3 "),
        (3, np.nan, None, "no clear answer"),
    ],
)
def test_it_says_how_near_a_number_is_but_not_the_answer(guess, truth, within, words):
    message = predict(guess, truth, "m³/s", within).message
    assert words in message and "explorer" in message and "72" not in message


def test_a_wrong_letter_does_not_give_the_right_one():
    assert predict("Ｂ", CHOICE).status == "near"
    assert predict("a", CHOICE) == predict("a", {"a": False, "b": False, "c": True})
    assert predict("a", CHOICE).status == "far"
    assert predict("d", CHOICE).message == "Predict with one of a, b, c."
    assert predict("a", {"a": False, "b": False}).status == "open"


@pytest.mark.parametrize(
    "guess", ["10³", "0,5", "1,25", "b", np.nan, True, [1, 2], "5 mm", "1e999"]
)
def test_what_is_not_one_number_is_asked_for_again(guess):
    assert predict(guess, 103, "m³/s").message == "Predict with one number, without its unit."


def test_a_letter_in_the_code_would_give_the_answer_away():
    with pytest.raises(InputError, match="each letter with its condition"):
        predict(..., "b")


def test_it_bears_no_mark_of_an_exercise():
    page = predict(1, 1, "<b>")._repr_html_()
    assert "data-" not in page and "<b>" not in page


@pytest.mark.parametrize(
    ("line", "truth"),
    [
        ("guess = １２００．５", 1200.5),
        ("guess　＝　ー３。５  # 単位は m³/s", -3.5),
        ("guess = 1,500", 1500),
        ("guess = 1e-3", 0.001),
        ("guess = ５０ m³/s", 50),
        ("guess = 50m3/s", 50),
        ('guess = "５０"', 50),
        ("guess = 2 * 3.5", 7),
        ("guess = (1 + 2) * (3)", 9),
        ("guess = 10 - 3", 7),
        ("guess = ｂ", CHOICE),
        ("guess = ”ｂ”  # a, b or c", CHOICE),
    ],
)
def test_a_guess_works_however_it_is_typed(line, truth):
    names = {"predict": predict, "truth": truth}
    cell = [f"{line}\n", "reply = predict(guess, truth, 'm³/s', within=0)\n"]
    exec("".join(_with_guess_mended(cell)), names)
    assert names["reply"].status == "near"


def test_other_cells_are_left_alone():
    assert _with_guess_mended(["guess = 1,500\n"]) == ["guess = 1,500\n"]
