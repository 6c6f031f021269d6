import sys
import time

import psutil
import pytest

from course_lib.teaching import check
from course_lib.teaching.exercises import _loop_guard
from tests.teaching.solutions import SOLUTIONS, run_cells


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    """A thirtieth of the reader's time, so that the tests are quick."""
    monkeypatch.setattr(_loop_guard, "PATIENCE_S", 0.1)


def storage_after(lines, above=""):
    """The worked solution of exercise 2.5, with these as its first lines."""
    heading, body = SOLUTIONS["my_storage"].split("\n", 1)
    first = "".join(f"    {line}\n" for line in lines.split("\n"))
    return run_cells(above, f"{heading}\n{first}{body}")["my_storage"]


@pytest.mark.parametrize(
    ("lines", "number"),
    [
        ("while True: pass", 2),
        ("row = 0\nwhile row < 3:\n    total = np.cumsum(rain_mm)", 3),
        ("row = 0\nwhile row < 3:\n    if row == 0:\n        continue\n    row += 1", 3),
        ("while dt_h > 0:\n    for part in range(500):\n        dt_h += 1", 2),
        ("rows = [0]\nfor row in rows:\n    rows.append(row + 1)", 3),
        ("while True:\n    try:\n        row = 1\n    except BaseException:\n        pass", 2),
        ("import time\nwhile True:\n    time.sleep(0.001)", 3),
    ],
)
def test_an_endless_loop_is_stopped_at_its_own_line(lines, number):
    tracer = sys.gettrace()
    verdict = check("2.5", storage_after(lines))
    line = lines.split("\n")[number - 2]
    assert verdict.status == "wrong" and "This loop does not end" in verdict.message
    assert f"in my_storage, at line {number} of its cell:\n    {line}\n" in verdict.message
    assert sys.gettrace() is tracer and sys.getprofile() is None


@pytest.mark.parametrize(
    ("body", "use"),
    [
        ("row = 1", "helper()"),
        ("row = 1", "while True:\n    try:\n        helper()\n    except:\n        pass"),
        ("yield 1", "sum(helper())"),
    ],
)
def test_and_so_is_one_in_a_helper(body, use):
    function = storage_after(use, above=f"def helper():\n    while True:\n        {body}")
    assert "in helper, at line 2 of its cell:\n    while True:" in check("2.5", function).message


def test_a_recursion_that_would_take_years(monkeypatch):
    monkeypatch.setattr(_loop_guard, "PATIENCE_S", 0.01)
    function = storage_after("twice(99)", "def twice(n):\n    return n and twice(n-1) + twice(n-1)")
    assert "too much time" in check("2.5", function).message


def test_a_loop_that_appends_is_stopped_before_the_memory_is_gone(monkeypatch):
    monkeypatch.setattr(_loop_guard, "PATIENCE_S", 1000)
    monkeypatch.setattr(_loop_guard, "_LOOP_BYTES", 20e6)
    function = storage_after("while len(hoard) < 10_000:\n    hoard.append(np.ones(4000))")
    hoard = function.__globals__["hoard"] = []
    before = psutil.Process().memory_info().rss
    assert "does not end" in check("2.5", function).message
    assert psutil.Process().memory_info().rss - before < 200e6 and len(hoard) > 100


def test_a_loop_that_prints_does_not_bury_the_verdict(capsys):
    assert "does not end" in check("2.5", storage_after("while True:\n    print('row')")).message
    printed = capsys.readouterr().out
    assert printed.startswith("row\nrow\n") and len(printed) < 6000


@pytest.mark.parametrize(
    "lines",
    [
        "for turn in range(10**9):\n    if time.thread_time() > until_s: break",
        "while time.thread_time() < until_s:\n    sum(range(10**6))",  # Few turns, and slow ones.
        "for turn in range(10**9):\n    row = 0\n    while row < 500: row += 1\n"
        "    if time.thread_time() > until_s: break",
        "row = 0\nwhile row < 20_000: row += 1",  # Many turns, and quick ones.
    ],
)
def test_a_slow_function_that_ends_is_right(lines):
    function = storage_after(lines, "import time")
    function.__globals__["until_s"] = time.thread_time() + 0.4
    assert check("2.5", function).status == "right"


def test_the_stop_button_still_works():
    tracer = sys.gettrace()
    with pytest.raises(KeyboardInterrupt):
        check("2.5", storage_after("raise KeyboardInterrupt"))
    assert sys.gettrace() is tracer
