"""Results can be printed to a pipe on Japanese Windows, which is in cp932."""

import ast
import io
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path

import pandas as pd
import pytest

import course_lib as cl
from course_lib._base.display import Table
from course_lib._base.printing import print_any_character
from course_lib.river import River
from course_lib.teaching.exercises import Verdict


def piped(thing, encoding="cp932"):
    pipe = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    with redirect_stdout(pipe):
        print(thing, end="")
    return pipe.buffer.getvalue().decode(encoding)


SIGNS = "流量 3–5 m³/s, 2 km², f₁ ≥ 10⁻¹², 10³, Qᵖ, α, 1½"
IN_CP932 = r"流量 3-5 m3/s, 2 km2, f1 >= 10^-12, 10^3, Q^p, α, 1\xbd"


@pytest.mark.parametrize(
    "show",
    [
        lambda text: Table((), [(text,)]),
        lambda text: Verdict("right", text),
        cl.InputError,
        cl.CourseWarning,
    ],
)
def test_only_what_the_pipe_lacks_is_replaced(show):
    assert piped(show(SIGNS)) == IN_CP932
    assert piped(show(SIGNS), "utf-8") == SIGNS


def test_a_command_prints_any_text_the_same_way(monkeypatch):
    pipe = io.TextIOWrapper(io.BytesIO(), "cp932", write_through=True)
    monkeypatch.setattr(sys, "stdout", pipe)
    monkeypatch.setattr(sys, "stderr", pipe)
    print_any_character()
    print(SIGNS, end="")
    assert pipe.buffer.getvalue().decode("cp932") == IN_CP932


def test_columns_stay_in_line():
    assert piped(Table((), [("≥", "a"), ("b", "c")])) == ">=  a\nb   c"


def test_a_dem():
    dem = cl.datasets.jacksboro_dem()
    assert "236–1076 m" in piped(dem, "utf-8") and "236-1076 m" in piped(dem)


def test_a_rivers_notes_print_and_keep_their_signs(tmp_path):
    (tmp_path / "H–Q m³.csv").touch()
    (tmp_path / "river.toml").write_text(
        'format = 1\nname = "M"\narea_km2 = 9\nfiles = ["H–Q m³.csv"]\n', "utf-8"
    )
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "cp932")):
        notes = River.open(tmp_path).notes
    assert notes.text.str.contains("H–Q m³.csv").any()
    with pd.option_context("display.max_colwidth", None):
        assert "H-Q m3.csv" in piped(notes[["kind", "text"]])


def test_every_display_of_our_own_goes_through_printable():
    for path in Path(cl.__file__).parent.rglob("*.py"):
        source = path.read_text("utf-8")
        for node in ast.walk(ast.parse(source)) if "__repr__" in source else ():
            if isinstance(node, ast.FunctionDef) and node.name == "__repr__":
                assert "printable" in ast.unparse(node), path


def test_an_import_leaves_the_streams_alone():
    code = "import sys; a = sys.stdout.errors; import course_lib.cli; assert sys.stdout.errors == a"
    subprocess.run([sys.executable, "-c", code], check=True)
