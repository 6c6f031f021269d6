import ast
import copy
import pickle
import re
import string
from pathlib import Path

import pandas as pd
import pytest

import course_lib
from course_lib import CourseWarning, language
from course_lib._base.errors import message_of, warn
from course_lib._base.notes import Weight, about, as_lines, joined, merged, note
from tests.code_words import CODE

ROOT = Path(course_lib.__file__).parent
GAP = note("A gap.", Weight.GRAVE, remedy="Fill it.", in_file="Set gap_h.", in_script="Use fill().")


def parts_of(said):
    return str(said), said.finding, said.remedy, said.in_file, said.weight


def test_a_reader_without_a_remedy_gets_that_of_the_one_before():
    assert parts_of(note("A.", remedy="B.")) == ("A. B.", "A.", "B.", "B.", Weight.CHECK)
    assert parts_of(note("A.", remedy="B.", in_file="C."))[:4] == ("A. C.", "A.", "B.", "C.")
    assert parts_of(note("A.", remedy="B.", text="a_b is 1."))[:3] == ("a_b is 1.", "A.", "B.")


def test_a_note_survives_its_travels():
    table = pd.DataFrame({"a": [1, 2]})
    table.attrs["notes"] = (GAP,)
    with pytest.warns(CourseWarning) as caught:
        warn(GAP)
    for arrived in (
        message_of(caught[0].message),
        copy.copy(GAP),
        (table + 1).copy().iloc[:1].attrs["notes"][0],
        pickle.loads(pickle.dumps(table)).attrs["notes"][0],
        pickle.loads(pickle.dumps(as_lines([GAP, "Dry."]))).parts[0],
    ):
        assert parts_of(arrived) == parts_of(GAP)


def test_a_prefix_and_a_join_keep_each_readers_words_apart():
    both = about("a.csv", joined(note("Dry.", Weight.RECORD, remedy="Fill it."), "", GAP))
    assert parts_of(both) == (
        "a.csv: Dry. Fill it. A gap. Use fill().",
        "a.csv: Dry. A gap.",
        "Fill it.",
        "Fill it. Set gap_h.",
        Weight.GRAVE,
    )
    assert parts_of(GAP)[:2] == ("A gap. Use fill().", "A gap.")


def test_eighty_of_a_kind_become_the_worst_and_a_count():
    gaps = [
        about(f"{number}.csv", note(f"{size} gaps.", remedy="Fill them.", kind="gaps", size=size))
        for number, size in enumerate([*range(40), *range(79, 39, -1)])
    ]
    worst, other = merged([*gaps, GAP, gaps[0], GAP])
    assert worst.finding == (
        "40.csv: 79 gaps. There are 79 more such cases: 41.csv, 42.csv, 43.csv, 44.csv, 45.csv, …."
    )
    assert (worst.remedy, other) == ("Fill them.", GAP)
    assert merged(gaps[:2]) == gaps[:2]
    (grave,) = merged([note("Big.", kind="k", size=9), note("Bad.", Weight.GRAVE, kind="k")])
    assert (grave, grave.weight) == ("Bad. The same holds in 1 more case(s).", Weight.GRAVE)


@pytest.mark.parametrize(
    "text",
    [
        "rsa_mm ended on a bound.",
        "これはrain_mmです。",
        "Test it with cascade.compare(雨量).",
        "as in columns={5: 'stage'}",
        "Hold it with fixed=.",
        "Write use = true.",
        "List it under [[repair.discard]].",
        "Add it to files.",
        "limits を見直してください。",
        "Add rows to the ReleaseTable.",
        "ln3 is used.",
    ],
)
def test_code_is_found(text):
    assert CODE.search(text)


@pytest.mark.parametrize(
    "text",
    [
        "With p = 0.6, R_sa and T_l, 3 flood(s) follow Q = a (H + b)² and ds/dt = r(t − T_l).",
        "five_floods.csv: These columns are not read: “mean outflow_m3s”.",
        "book.xlsx [rain]: takamatsu_daily.csv の「outflow_m3s」は、30 mm/h です。",
    ],
)
def test_symbols_and_the_users_own_words_are_no_code(text):
    assert not CODE.search(text)


# The search runs backwards, so that it misses no way into a finding or a remedy: in a module that
# makes notes, a text with code may stand only where it cannot reach one.
FOR_TYPISTS = {"in_file", "in_script", "for_script", "where", "hint"}
REFUSALS = {"InputError", "Mistake", "error"}
HELPERS = {  # Each builds a part of a refusal, or of what only a script or my_river shows.
    "choice.py": {"several_columns", "_nothing_observed"},
    "gaugings.py": {"_no_gaugings"},
    "time_columns.py": {"_remedy"},
    "values.py": {"_flag_states"},
    "_cascade_levels.py": {"_notes"},
    "_plausibility.py": {"_units_in_file"},
}


def called(node):
    return ast.unparse(node.func).rpartition(".")[2] if isinstance(node, ast.Call) else ""


def prose_in(node, helpers=()):
    """Each node that is not plainly meant for a refusal, a script or the river file."""
    targets = getattr(node, "targets", [getattr(node, "target", None)])
    if (
        called(node) in REFUSALS
        or (isinstance(node, ast.keyword) and node.arg in {*FOR_TYPISTS, "text"})
        or (isinstance(node, ast.FunctionDef) and node.name in helpers)
        or all(getattr(each, "id", None) in FOR_TYPISTS for each in targets)
    ):
        return
    yield node
    for child in node.args[:2] if called(node) == "lacking" else ast.iter_child_nodes(node):
        yield from prose_in(child, helpers)


def code_in(source, helpers=()):
    for node in prose_in(ast.parse(source), helpers):
        if called(node) == "translate" and isinstance(node.func, ast.Name):
            english = node.args[0].value
            for text in (english, language._catalogue("ja").get(english, "")):
                pieces = string.Formatter().parse(text)
                if CODE.search("".join(words + "0" * bool(field) for words, field, *_ in pieces)):
                    yield text
        elif called(node) in ("note", "warn", "MissingInput", "lacking"):
            names = (getattr(each, "id", None) for each in prose_in(node))
            yield from (name for name in names if name in {*FOR_TYPISTS, *helpers})


def test_no_finding_or_remedy_holds_code_in_either_language():
    sources = {
        path: source
        for path in ROOT.rglob("*.py")
        if not {"teaching", "_report", "cli.py"} & set(path.relative_to(ROOT).parts)
        and re.search(r"\bwarn\(|MissingInput|\bnotes\b", source := path.read_text("utf-8"))
    }
    del sources[ROOT / "_base" / "notes.py"], sources[ROOT / "_base" / "errors.py"]
    assert len(sources) > 70
    found = [
        f"{path.name}: {text}"
        for path, source in sources.items()
        for text in code_in(source, HELPERS.get(path.name, ()))
    ]
    assert found == []


@pytest.mark.parametrize(
    ("source", "is_caught"),
    [
        ("warn(translate('Give dt_h.'))", True),
        ("raise MissingInput(translate('Add [rating].'))", True),
        ("notes.append(translate('Give dt_h.'))", True),
        ("words = translate('Give dt_h.')\nnote(finding, remedy=words)", True),
        ("in_file = translate('Add [rating].')\nnote(finding, remedy=in_file)", True),
        ("lacking(finding, translate('Add [rating].'))", True),
        ("note(translate('Check a, b and breaks_m.'))", True),
        ("lacking(finding, remedy, translate('Add [rating].'))", False),
        ("note(translate('{depth_mm} mm fell.'), in_script=translate('Give dt_h.'))", False),
    ],
)
def test_that_search_finds_code(source, is_caught):
    assert bool(list(code_in(source))) == is_caught
