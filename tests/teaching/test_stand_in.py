import numpy as np
import pandas as pd
import pytest

from course_lib import InputError, datasets
from course_lib.teaching import check, exercises, mine_or_library
from course_lib.teaching.exercises import _loop_guard
from tests.teaching.solutions import SOLUTIONS, run_cells, solution


def stub(name):
    return run_cells(f"def {name}(): ...")[name]


@pytest.mark.parametrize("name", SOLUTIONS)
def test_the_library_and_any_accepted_answer_give_the_same_kind_of_result(name, capsys):
    number = exercises._NUMBERS[name]
    exercise, library = exercises._exercise(number), mine_or_library(stub(name))
    assert exercise.judge(library).message == f"Right. {exercise.comment}"
    assert check(number, library).status == "waiting"  # It earns the reader nothing.

    odd = None  # The oddest form that the exercise accepts.
    if exercise.results[1:]:
        odd = "list(r)" if exercise.is_passed_on else "[np.array(each).tolist() for each in r]"
    elif not exercise.is_passed_on:
        odd = "np.array(r)[..., None].tolist()"
    mine, case = mine_or_library(solution(name, odd)), exercise.cases()[1]
    for key, value in case.items():
        if isinstance(value, np.ndarray) and value.ndim == 1:
            case[key] = pd.Series(value, range(7, 7 + len(value)))
    results = [exercise.split(each(**case)) for each in (mine, library)]
    for own, theirs in zip(*results, strict=True):
        assert type(own) is type(theirs) and np.shape(own) == np.shape(theirs)
        assert (np.asarray(own).dtype.kind == "i") == (name == "my_directions")
        assert np.abs(own - theirs).max() <= 2 * exercise.tolerance * np.abs(theirs).max() + 1e-9
    assert capsys.readouterr().out.splitlines() == [
        f"The library stands in for {name}, until exercise {number} is right.",
        f"Your {name} is used.",
    ]


def test_only_a_right_function_is_used():
    source = "def my_discharge(q, area):\n    return q * area / {} + (q > 50)"
    assert mine_or_library(run_cells(source.format(3.6))["my_discharge"])(100, 36) == 1001
    assert mine_or_library(run_cells(source.format(3))["my_discharge"])(100, 36) == 1000


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("while q > 50: pass", "does not end"),
        ("if q > 50: 1 / 0", "ZeroDivisionError"),
        ("if q > 50: return None", "None"),
    ],
)
def test_the_library_takes_over_where_an_accepted_function_fails(line, words, capsys, monkeypatch):
    monkeypatch.setattr(_loop_guard, "PATIENCE_S", 0.05)
    source = f"def my_discharge(q, area):\n    {line}\n    return q * area / 3.6"
    discharge = mine_or_library(run_cells(source)["my_discharge"])
    with pytest.raises(InputError, match="area_km2"):  # The input's fault is not the reader's.
        discharge(100, -1)
    assert discharge(100, 36) == discharge(100, 36) == 1000
    printed = capsys.readouterr().out
    assert printed.count("the library takes over") == 1 and words in printed


def test_the_stand_ins_manage_a_whole_dem():
    dem = datasets.jacksboro_dem()
    downstream = mine_or_library(stub("my_directions"))(dem.elevation_m, dem.dx_m, dem.dy_m).ravel()
    cells = mine_or_library(stub("my_upstream_km2"))(downstream, 1)
    assert (downstream < 0).sum() == 3569 and cells[downstream < 0].sum() == len(downstream)
