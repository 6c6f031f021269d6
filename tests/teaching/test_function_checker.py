import numpy as np
import pytest

from course_lib.teaching import check, exercises, is_written
from course_lib.teaching.exercises._function_checker import FunctionExercise
from tests.teaching.solutions import SOLUTIONS, run_cells, solution

CASES = [
    {"rain_mm": np.array([2.0, 4, 0]), "dt_h": 1},
    {"rain_mm": np.array([1.0, 3, 5, 0]), "dt_h": 0.5},
    {"rain_mm": np.arange(50.0), "dt_h": 2},
]
RATE = FunctionExercise(
    reference=lambda rain_mm, dt_h: rain_mm / dt_h,
    cases=lambda: CASES,
    results=("rain_mm_h",),
    comment="Good.",
    slips={lambda rain_mm, dt_h: rain_mm: "The step is forgotten."},
)


def cell(source):
    """The function `mine`, as a notebook's cell would leave it."""
    return run_cells(source)["mine"]


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ("return [each / dt for each in rain]", "right", "Good.\nOther code expects"),
        ("rain /= dt; return rain", "slip", "line 2 of its cell:\n    rain /= dt"),
        ("rain[rain < 0] = 0; return rain / dt", "slip", ".copy()"),
        ("raise SystemExit", "wrong", "SystemExit"),
        ("return rain * 1", "slip", "step is forgotten"),
        ("return rain * dt", "wrong", "mine(rain_mm=[1, 3, 5, 0], dt_h=0.5)\nYours:  [0.5, 1.5,"),
        ("return rain[1:] / dt", "wrong", "2 value(s), and should have 3"),
        ("return rain / 0", "wrong", "inf"),
        ("return [(-float(each)) ** 0.5 for each in rain]", "wrong", "nan"),
        ("return 1e308 * rain", "wrong", "Right:  [2, 4, 0]"),
        ("rate = rain / dt", "wrong", "return rain_mm_h"),
        ("return 'six'", "wrong", "It returned 'six'"),
        ("raise NotImplementedError", "waiting", "not finished"),
    ],
)
def test_what_readers_write(body, status, words):
    verdict = RATE.judge(cell(f"def mine(rain, dt):\n    {body}"))
    assert (verdict.status, words in verdict.message) == (status, True), verdict
    assert CASES[1]["rain_mm"].tolist() == [1, 3, 5, 0]


def test_a_wrong_series_is_drawn():
    assert "<img" in RATE.judge(lambda rain, dt: rain * dt)._repr_html_()


def test_an_error_points_at_the_readers_own_line():
    source = "def mine(rain, dt):\n    rate = rain / dt\n    return np.reshape(rate, 7)\n"
    message = RATE.judge(cell(source)).message
    assert "line 3 of its cell:\n    return np.reshape(rate, 7)\nValueError" in message
    source = "def other(x):\n    ...\ndef mine(q, area):\n    return other(q) * area"
    assert "uses other, which is not written" in check("0.4", cell(source)).message


def test_what_is_no_answer_of_this_kind():
    assert "without brackets" in RATE.judge(np.zeros(3)).message
    assert "rain_mm, dt_h" in RATE.judge(lambda rain: rain).message


@pytest.mark.parametrize("body", ["...", "pass", "return None", "return ...", "# Here\n    ..."])
def test_a_stub_waits_and_nothing_is_computed(body, monkeypatch):
    stub = cell(f'def mine(a, b, c):\n    """Words."""\n    {body}')
    monkeypatch.setattr(exercises, "_short_exercises", None)
    monkeypatch.setattr(FunctionExercise, "judge", None)
    assert check("4.5", stub).status == check("3.3", None).status == "waiting"
    assert not is_written(np.sum, stub) and is_written(np.sum, lambda: 0)


@pytest.mark.parametrize(
    ("name", "result", "words"),
    [
        ("my_separation", "list(r[0]), r[1]", "np.array(effective_rain_mm)"),
        ("my_separation", "r[0], pd.Series(r[1])", "a Series behaves"),
        ("my_storage", "r[0], np.array([r[1]])", "lead_h to be one plain number"),
        ("my_storage", "r[0], str(r[1])", "lead_h to be one plain number"),
        ("my_lagged", "list(r)", "np.array(runoff_mm_h)"),
        ("my_lagged", "r[:, None]", "shape (5,), not (5, 1)"),
        ("my_hoshi", "list(r)", "np.array(runoff_mm_h)"),
        ("my_nse", "[r]", "one plain number"),
        ("my_directions", "1.0 * r", "np.array(downstream, int)"),
        ("my_l_moments", "np.array(r)[:, None]", "one plain number"),
    ],
)
def test_right_values_that_would_break_the_next_step_are_told_at_once(name, result, words):
    verdict = check(exercises._NUMBERS[name], solution(name, result))
    assert verdict.status == "slip" and words in verdict.message, verdict


@pytest.mark.parametrize("name", SOLUTIONS)
def test_no_function_may_write_into_its_argument(name):
    number, right = exercises._NUMBERS[name], solution(name)
    case = exercises._exercise(number).cases()[0]

    def tidying(*given):
        for each in given:
            if isinstance(each, list):
                each.append(each[0])
                return None
            if isinstance(each, np.ndarray):
                each[0] = each[0]  # It changes nothing here, and fails on a lesson's columns.
        return right(*given)

    has_series = any(isinstance(each, list | np.ndarray) for each in case.values())
    assert ("writes into its argument" in check(number, tidying).message) == has_series


@pytest.mark.parametrize(
    ("name", "right", "wrong", "status", "words"),
    [
        ("my_correlation_time", "1 / np.e", "0.37", "right", ""),
        ("my_correlation_time", "1 / np.e", "0.38", "wrong", "within 1%"),
        ("my_hydrograph", "/ 3.6", "* 0.278", "wrong", "within 0.0001%"),
        ("my_cover_ratio", "<=", "<", "slip", "Use <=, not <"),
        ("my_design_flood", "<= most", "< most", "slip", "Use <=, not <"),
        ("my_design_flood", "<= limit", "< limit", "slip", "Use <=, not <"),
        ("my_search", "best.copy()", "best", "slip", "best.copy()"),
        ("my_search", "np.array(start, dtype=float)", "start", "right", ""),
        ("my_stretch", ".copy()", "", "slip", "writes into its argument"),
    ],
)
def test_one_change_to_a_worked_solution(name, right, wrong, status, words):
    assert right in SOLUTIONS[name]
    function = run_cells(SOLUTIONS[name].replace(right, wrong))[name]
    verdict = check(exercises._NUMBERS[name], function)
    assert verdict.status == status and words in verdict.message, verdict


@pytest.mark.parametrize(
    ("helper", "result", "name", "number"),
    [("my_lagged", "list(r)", "my_kimura", "3.5"), ("my_l_moments", "r[::-1]", "my_gumbel", "9.5")],
)
def test_a_right_function_is_not_blamed_for_its_helper(helper, result, name, number):
    names = run_cells(SOLUTIONS[name])
    names[helper] = solution(helper, result)
    verdict = check(exercises._NUMBERS[name], names[name])
    assert verdict.message.startswith(f"It uses {helper}, which does not pass exercise {number}.")
