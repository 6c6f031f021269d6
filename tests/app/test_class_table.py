"""The teacher's table: whose notebooks are whose, the slips, and the three forms."""

import csv
import io
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from course_lib import cli, language
from course_lib._app import slips
from course_lib._app.working_folder import MANIFEST
from course_lib.teaching.exercises import Verdict
from tests.app.saved_work import OTHER_SLIP, RIGHT, SLIP, WRONG, all_right, exercises_in, save

LESSON = "00_start_here.ipynb"


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command(capsys):
    def command(*arguments, status=0):
        assert cli.main(["progress", *arguments]) == status
        return capsys.readouterr()

    return command


@pytest.fixture
def first_exercise(command):
    """Each row's status of exercise 0.1, from the CSV, and what was remarked."""

    def first_exercise(*arguments):
        printed, remarks = command(*arguments, "--csv")
        heading, *rows = csv.reader(io.StringIO(printed))
        assert heading == ["folder", "exercise", "status"]
        return [(Path(name).as_posix(), status) for name, n, status in rows if n == "0.1"], remarks

    return first_exercise


def hand_in(place, answer, edition="en"):
    return save(Path(place), "00", {"0.1": answer}, edition=edition)


def as_started(place, answer, edition="en"):
    (hand_in(place, answer, edition).parent / MANIFEST).touch()


@pytest.mark.parametrize(
    "named",
    [["home"], ["home/*/my-lessons"], ["home/b/my-lessons/ja", "home/a/my-lessons", "home"]],
)
def test_a_hubs_folders_are_told_apart_and_counted_once(first_exercise, command, named):
    as_started("home/a/my-lessons", RIGHT)
    hand_in("home/a/my-lessons/old", WRONG)
    as_started("home/b/my-lessons/ja", SLIP, "ja")
    rows = [("home/a/my-lessons", "right"), ("home/b/my-lessons", "slip")]
    assert first_exercise(*named) == (rows, "")
    assert [line.split()[0] for line in command(*named).out.splitlines()[2:4]] == ["a", "b"]


def test_what_is_collected_by_hand_is_all_counted_or_named(first_exercise):
    hand_in("class/east/a", RIGHT)
    hand_in("class/west/a/ja", SLIP, "ja")
    hand_in("class/b/renamed.ipynb", WRONG)
    hand_in("class/c.ipynb", RIGHT)
    Path("class/b/cut.ipynb").write_text("{")
    Path("class/d").mkdir()
    Path("class/e.zip").touch()
    rows, remarks = first_exercise("class")
    assert dict(rows) == {
        "class/b": "wrong",
        "class/c.ipynb": "right",
        "class/east/a": "right",
        "class/west/a": "slip",
    }
    assert remarks.count("\n") == 3
    assert all(name in remarks for name in ("cut.ipynb is damaged", "d. ", "e.zip"))


def test_loose_copies_of_one_lesson_are_different_people(first_exercise):
    answers = {LESSON: WRONG, "a.ipynb": RIGHT, "b.ipynb": SLIP}
    for name, answer in answers.items():
        hand_in(f"class/{name}", answer)
    rows = [(f"class/{LESSON}", "wrong"), ("class/a.ipynb", "right"), ("class/b.ipynb", "slip")]
    assert first_exercise("class") == (rows, "")


def test_renamed_copies_of_different_lessons_are_one_learner(first_exercise):
    hand_in("a/first.ipynb", RIGHT)
    save(Path("a/second.ipynb"), "01", {})
    assert first_exercise("a") == ([("a", "right")], "")


@pytest.mark.parametrize(
    ("make", "places"),
    [(hand_in, [LESSON, "00_start_here (1).ipynb"]), (as_started, ["", "a", "b"])],
)
def test_copies_that_may_be_several_peoples_get_a_remedy_that_works(first_exercise, make, places):
    for place in places:
        make(f"class/{place}", RIGHT)
    rows, remarks = first_exercise("class")
    assert len(rows) == 1 and "counts as one learner" in remarks
    assert len(first_exercise(remarks.split()[-1])[0]) == len(places)


def test_a_folder_that_is_shut_is_named(first_exercise, monkeypatch):
    hand_in("home/a", RIGHT)
    hand_in("home/b", RIGHT)

    def iterdir(folder, listing=Path.iterdir):
        if folder.name == "b":
            raise PermissionError(13, "Permission denied")
        return listing(folder)

    monkeypatch.setattr(Path, "iterdir", iterdir)
    rows, remarks = first_exercise("home")
    assert rows == [("home/a", "right")] and "b is not counted" in remarks


def test_a_missing_or_empty_folder_is_an_error_and_none_is_made(command, monkeypatch):
    monkeypatch.delenv("FLOOD_COURSE_FOLDER", raising=False)
    assert "There is no folder my-lessons" in command(status=1).err
    assert "No notebook" in command(".", status=1).err
    assert list(Path().iterdir()) == []


@pytest.fixture
def five_learners():
    hand_in("class/a", SLIP)
    hand_in("class/b", OTHER_SLIP)
    hand_in("class/c", WRONG)
    hand_in("class/乙班", SLIP, "ja")
    save(Path("class/d"), "00", all_right("00"))


def test_the_text_has_a_sign_for_each_exercise_and_one_slip_for_both_languages(
    five_learners, command
):
    assert command("class").out.splitlines() == [
        "                                   | 00",
        "Learner  Right answers  At lesson  | 1 2 3 4",
        "a        0              00         | ! . . .",
        "b        0              00         | ! . . .",
        "c        0              00         | x . . .",
        "d        4              01         | o o o o",
        "乙班     0              00         | ! . . .",
        "",
        "o right    ! a known slip    x wrong    . not answered",
        "",
        "Commonest slips",
        "How many  Exercise  What the checker said",
        "2         0.1       That is q × A. It still needs the factor 3.6.",
        "1         0.1       Going from mm/h to m³/s, divide by 3.6.",
    ]
    line = command("class", "--lang", "ja").out.splitlines()[-2]
    assert line.split(maxsplit=2)[:2] == ["2", "0.1"]
    assert line.endswith(language._catalogue("ja")["That is q × A. It still needs the factor 3.6."])


def test_a_wide_table_is_cut_into_blocks_that_fit(command, monkeypatch):
    numbers = [f"{number:02}" for number in range(12)]
    for number in numbers:
        save(Path("class/a"), number, all_right(number))
    hand_in("class/b", RIGHT)
    monkeypatch.setenv("COLUMNS", "80")
    lines = command("class").out.splitlines()
    rows = [line for line in lines if line.startswith("a ")]
    assert max(map(len, lines)) < 80 and len(rows) > 1
    assert "".join(rows).count("o") == sum(len(exercises_in(number)) for number in numbers)


def test_a_slip_with_a_value_in_it_is_one_in_both_languages():
    def said(edition):
        language.set_language(edition)
        cause = language.translate("Exercise {number} is waiting for your answer.", number="1.2")
        return language.translate("Not yet. {cause}", cause=cause)

    assert slips._said_in("en", said("ja")) == said("en") and "Exercise 1.2 is" in said("en")
    assert slips._said_in("ja", said("en")) == said("ja")
    assert slips._said_in("en", "もう一歩です。昔の版の文です。") == "Not yet. 昔の版の文です。"


def test_exercises_are_in_the_order_of_their_numbers(five_learners, command):
    assert sorted(["10.1", "3.10", "3.9"], key=slips.in_order) == ["3.9", "3.10", "10.1"]
    rows = list(csv.reader(io.StringIO(command("class/d", "--csv").out)))[1:]
    numbers = [tuple(map(int, exercise.split("."))) for _, exercise, _ in rows]
    assert numbers == sorted(set(numbers)) and len(numbers) >= 98
    assert [status for *_, status in rows] == ["right"] * 4 + ["waiting"] * (len(rows) - 4)


def test_the_workbook_has_the_table_the_slips_and_the_remarks(five_learners, command):
    Path("class/a/cut.ipynb").touch()
    command("class", "--out", "class.xlsx")
    table, commonest, remarks = (list(s.values) for s in openpyxl.load_workbook("class.xlsx"))
    assert table[0][:5] == ("Learner", "Right answers", "At lesson", "0.1", "0.2")
    assert table[1][:5] == ("a", 0, "00", "slip", None)
    assert table[4][:5] == ("d", 4, "01", "correct", "correct")
    assert [row[:2] for row in commonest[1:]] == [(2, "0.1"), (1, "0.1")]
    assert "cut.ipynb" in remarks[0][0]


NAMES = ["+1", "-2", "0012", "1-2", "=1+1", "@a", "May 1", "R6.4.1", "TRUE", "{=1}", "１２"]


def test_names_stay_text_for_excel(command):
    for name in [*NAMES, "a,b", "𠮷班"]:
        hand_in(name, Verdict("slip", "{=2+2}", _exercise="0.1"))
    command(".", "--out", "class.xlsx")
    table, commonest = openpyxl.load_workbook("class.xlsx")
    assert {cell.value for cell in table["A"][1:]} == {*NAMES, "a,b", "𠮷班"}
    assert {cell.data_type for cell in (*table["A"], *commonest["C"])} == {"s"}

    command(".", "--out", "class.csv")
    text = Path("class.csv").read_text("utf-8")
    assert text.startswith("\ufefffolder,")
    names = {row[0] for row in list(csv.reader(io.StringIO(text)))[1:]}
    assert names == {*(f"./{name}" for name in NAMES), "a,b", "𠮷班"}


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems refuse such names")
def test_a_name_in_another_encoding_or_with_a_control_character_is_shown_in_escapes(command):
    hand_in(os.fsdecode(b"\x8dX"), RIGHT)
    hand_in("a\nb", RIGHT)
    command(".", "--out", "class.xlsx")
    names = [cell.value for cell in openpyxl.load_workbook("class.xlsx").active["A"][1:]]
    assert names == [r"a\nb", r"\udc8dX"] and all(name in command(".").out for name in names)


def test_a_cp932_console_gets_every_name_and_straight_columns():
    hand_in("𠮷班", OTHER_SLIP)
    hand_in("髙班", RIGHT)
    command = [sys.executable, "-m", "course_lib.cli", "progress", ".", "--lang", "ja"]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp932"})
    assert all(part in printed.decode("cp932") for part in ("髙班", r"\U00020bb7班", "m3/s"))
    # In cp932, a character has as many bytes as it takes columns.
    assert len({line.index(b" | ") for line in printed.splitlines()[:4]}) == 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--out", "marks.xlsx"], "exists already"),
        (["--out", "a.txt"], "must end in"),
        (["--out", "a.xlsx", "--csv"], "without --csv"),
        (["--out", "nowhere/a.csv"], "cannot be written"),
    ],
)
def test_a_file_that_will_not_do_is_explained(command, options, words):
    hand_in("a", RIGHT)
    Path("marks.xlsx").write_text("the teacher's own")
    assert words in command("a", *options, status=1).err
    assert Path("marks.xlsx").read_text() == "the teacher's own" and len([*Path().iterdir()]) == 2
