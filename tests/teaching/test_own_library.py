import errno
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from course_lib import InputError, language
from course_lib._app.working_folder import MANIFEST, copy_lessons
from course_lib.teaching import check, exercises, is_written, keep, kept, mine_or_library
from course_lib.teaching.exercises import _loop_guard
from tests.teaching.solutions import NOTEBOOKS, SOLUTIONS, cells_of, run_cells, solution

FILE = Path("my_hydrology.py")
DISCHARGE = "def my_discharge(q, area):\n    return q * area / {}\n"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def keep_discharge(divisor="3.6", above=""):
    return keep(run_cells(above, DISCHARGE.format(divisor))["my_discharge"])


def edit(old, new):
    assert old in FILE.read_text("utf-8")
    FILE.write_text(FILE.read_text("utf-8").replace(old, new), "utf-8")


def without_the_course(code):
    barred = "import sys; sys.modules['course_lib'] = None; from my_hydrology import *; "
    return subprocess.check_output([sys.executable, "-c", barred + code], text=True).strip()


def test_every_worked_solution_goes_into_one_file_that_needs_no_course():
    for name in SOLUTIONS:
        assert keep(solution(name)).status == "right", keep(solution(name))
    code = "print(my_cascade(24, 24, 0, [1], [np.array([0.25])]), my_kimura(np.ones(99), 1, "
    assert without_the_course(code + "9, 1, 0, 0.4, 5)[-1].round(3))") == "[0.5 1.5] 1.0"
    assert FILE.read_text().count("import numpy") == FILE.read_text().count("def euler") == 1


@pytest.mark.parametrize("lesson", list(exercises._LESSONS)[1:19])
def test_each_lesson_keeps_its_functions_by_their_known_names(lesson):
    code = "\n".join(cells_of(lesson).values())
    checked = dict(re.findall(r'^check\("(.+)", (my_\w+)\)', code, re.M))
    assert checked and all(exercises._NUMBERS[name] == number for number, name in checked.items())
    assert re.findall(r"^keep\((\w+)\)", code, re.M) == list(checked.values())


def test_nothing_is_written_for_a_stub_or_a_wrong_answer():
    assert keep(run_cells("def my_storage(): ...")["my_storage"]).status == "waiting"
    assert "does not pass exercise 0.4" in keep_discharge("36").message
    assert not is_written(kept("my_storage")) and not [*Path().iterdir()]


@pytest.mark.parametrize(
    ("above", "divisor"),
    [
        ("HOUR = np.float64(3600)\nUNITS = {'km': (1e3,)}", "(HOUR / UNITS['km'][0])"),
        ("TABLE = np.array([3.6, np.nan])\ndel np", "TABLE[0]"),
        ("N = 36\ndef tenth(n=N):\n    return n / 10\nother = tenth", "other()"),
        ("tenth = lambda n: n / 10", "sum(tenth(n) for n in [36])"),
        ("from functools import cache\n@cache\ndef f(n):\n    return n and f(n - 1) + 1.8", "f(2)"),
        ("from math import sqrt as root\nfrom numpy import linalg", "root(linalg.norm([12.96]))"),
        ("import math\nfrom numpy import exp", "exp(math.log(3.6))"),
    ],
)
def test_what_it_needs_goes_with_it(above, divisor):
    assert keep_discharge(divisor, above).status == "right", keep_discharge(divisor, above)
    before = FILE.read_bytes()
    assert keep_discharge(divisor, above).status == "right" and FILE.read_bytes() == before
    assert kept("my_discharge")(10, 36) == pytest.approx(100)


@pytest.mark.parametrize(
    ("above", "divisor", "words"),
    [
        ("from course_lib.runoff.units import to_runoff_mm_h as f", "f(1, 1)", "Through f it"),
        ("from course_lib.runoff import units", "units.to_runoff_mm_h(1, 1)", "Through units it"),
        ("def f():\n    import course_lib\n    return 3.6", "f()", "Through f it"),
        ("record = pd.Series([3.6])", "record[0]", "It needs record"),
    ],
)
def test_what_cannot_go_with_it_is_named(above, divisor, words):
    assert words in keep_discharge(divisor, above).message and not FILE.exists()


def test_a_function_of_another_name_is_known_once_it_has_passed():
    function = run_cells(DISCHARGE.format(3.6).replace("my_discharge", "flow"))["flow"]
    with pytest.raises(InputError, match="Run its check first"):
        keep(function)
    check("0.4", function)
    assert keep(function).status == "right" and kept("flow")(10, 36) == 100


def test_a_better_version_replaces_only_what_keep_wrote():
    keep_discharge()
    edit("def my_discharge", "# 単位に注意\ndef my_discharge")
    own = "    # Below it.\n\n\ndef mine():\f\n    return 7  # Mine.\n"
    FILE.write_text(FILE.read_text("utf-8") + own, "utf-8")
    assert keep_discharge("FACTOR", "FACTOR = 3.6").status == "right"
    text = FILE.read_text("utf-8")
    assert "# 単位に注意\n" + DISCHARGE.format("FACTOR") + own in text and "/ 3.6" not in text
    assert kept("mine")() == 7


@pytest.mark.parametrize("change", ["/ 3.6  # 3600 s", "/ 3.60", "/ 36"])
def test_a_function_that_was_edited_is_never_overwritten(change):
    keep_discharge()
    edit("/ 3.6", change)
    before = FILE.read_bytes()
    for divisor in ("3.6", "(18 / 5)"):
        verdict = keep_discharge(divisor)
        assert "You have changed my_discharge" in verdict.message and FILE.read_bytes() == before
        assert (verdict.status == "right") == (change != "/ 36")


def test_a_constant_that_another_function_uses_is_not_changed_under_it():
    keep_discharge("N", "N = 3.6")
    assert keep_discharge("(N / 10)", "N = 36").status == "right"
    before = FILE.read_bytes()
    verdict = keep(run_cells("N = 2", SOLUTIONS["my_storage"].replace("/ 2", "/ N"))["my_storage"])
    assert "another N, for my_discharge" in verdict.message and FILE.read_bytes() == before


def test_one_name_is_not_kept_for_two_exercises():
    keep_discharge()
    rating = run_cells(SOLUTIONS["my_rating"].replace("my_rating", "my_discharge"))["my_discharge"]
    check("14.5", rating)  # As older copies of lesson 14 call it.
    assert "another my_discharge, for exercise 0.4" in keep(rating).message


@pytest.mark.parametrize(
    ("top", "encoding", "end"),
    [("", "utf-8", "\r\n"), ("", "utf-8-sig", "\n"), ("# coding: cp932\n", "cp932", "\r\n")],
)
def test_the_files_own_encoding_and_line_ends_stay(top, encoding, end):
    comments, code = f"{top}# 流出解析\n".replace("\n", end), "name = '鵡川'"
    FILE.write_bytes((comments + code).encode(encoding))
    assert keep(solution("my_storage")).status == keep_discharge().status == "right"
    assert "You have changed" not in keep_discharge("(18 / 5)").message
    content = FILE.read_bytes()
    assert content.startswith(comments.encode(encoding)) and code + end in content.decode(encoding)
    assert content.count(b"\n") == content.count(end.encode()) and kept("name") == "鵡川"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"x = 1\ndef broken(:\n", "line 2 of"),
        (b"x = 1\n\n\n" + "# 流出解析\n".encode("cp932"), "save it as UTF-8"),
        ("x = 1\n".encode("utf-16"), "save it as UTF-8"),
        (b"x = 1\nx / 0\n", "line 2 of my_hydrology.py:\n    x / 0"),
        (b"while True:\n    pass\n", "does not end"),
    ],
)
def test_a_damaged_file_is_named_and_left_alone(content, words, capsys, monkeypatch):
    monkeypatch.setattr(_loop_guard, "PATIENCE_S", 0.05)
    FILE.write_bytes(content)
    verdict = keep_discharge()
    assert verdict.status == "wrong" and words in verdict.message and FILE.read_bytes() == content
    assert mine_or_library(kept("my_discharge"))(10, 36) == 100
    assert words in capsys.readouterr().out


def test_a_failed_write_loses_nothing(monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    FILE.write_text("mine = 1\n")
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in keep_discharge().message
    assert FILE.read_text() == "mine = 1\n" and [*Path().iterdir()] == [FILE]


def test_what_is_saved_during_the_keeping_is_not_lost():
    FILE.write_text("with open(__file__, 'a') as file:\n    file.write('# Saved.\\n')\n")
    assert "saved meanwhile" in keep_discharge().message and FILE.read_text().endswith("Saved.\n")


def test_an_edit_is_read_at_once_and_a_wrong_one_is_named(capsys):
    keep(solution("my_kimura"))
    assert is_written(kept("my_kimura"))
    edit("- lag_h", "+ lag_h")
    assert not is_written(kept("my_kimura"))
    printed = capsys.readouterr().out
    assert "my_hydrology.py" in printed and "my_lagged, which does not pass exercise 3.5" in printed


def test_a_kept_function_can_be_the_helper_of_a_later_one():
    keep(solution("my_l_moments"))
    names = run_cells(SOLUTIONS["my_gumbel"])
    names["my_l_moments"] = mine_or_library(kept("my_l_moments"))
    assert keep(names["my_gumbel"]).status == "right"
    assert FILE.read_text().count("def my_l_moments") == 1


def test_both_editions_share_the_file_and_an_update_leaves_it(tmp_path, monkeypatch):
    keep(solution("my_lagged"))
    (tmp_path / "ja").mkdir()
    monkeypatch.chdir(tmp_path / "ja")
    language.set_language("ja")
    names = run_cells(cells_of(3, "ja")["03-04"], SOLUTIONS["my_lagged"], SOLUTIONS["my_kimura"])
    verdict = keep(names["my_kimura"])
    assert verdict.message == f"my_kimura は {tmp_path / FILE} に保存されています。"
    before = (tmp_path / FILE).read_bytes()
    copy_lessons(NOTEBOOKS, tmp_path)
    assert (tmp_path / FILE).read_bytes() == before and not FILE.exists()


def test_an_english_working_folder_may_be_called_ja(tmp_path, monkeypatch):
    (tmp_path / "ja").mkdir()
    monkeypatch.chdir(tmp_path / "ja")
    Path(MANIFEST).touch()
    assert keep_discharge().status == "right" and FILE.exists()
