"""show_source, and the page that says where each method is computed."""

import re
from pathlib import Path
from pkgutil import resolve_name

import pytest

import course_lib
from course_lib import InputError, Kimura, Linear, set_language
from course_lib.teaching import show_source

LIBRARY = Path(course_lib.__file__).parent
PAGE = (LIBRARY.parent / "docs" / "source.md").read_text("utf-8")
ROWS = re.findall(r"^\| (\d\d)[^|]*\|[^|]+\|([^|]+)\|([^|]+)\|$", PAGE, re.M)
NAMES = sorted({name for _, names, _ in ROWS for name in re.findall("`(.+?)`", names)})


def test_the_page_has_every_lesson_and_its_files_exist():
    assert {lesson for lesson, _, _ in ROWS} >= {f"{number:02}" for number in range(19)}
    for _, _, files in ROWS:
        assert all((LIBRARY / file).is_file() for file in re.findall("`(.+?)`", files)), files


@pytest.mark.parametrize("name", NAMES)
def test_each_methods_plain_code_runs_as_pasted_and_agrees_with_the_library(name, capsys):
    source = show_source(resolve_name(f"course_lib.{name}"))
    assert "def " in source.code and "no plain loop" not in source.words
    exec(source.code, {})
    printed = capsys.readouterr().out.split()
    assert printed and set(printed) == {"True"}


def test_it_shows_the_equation_and_the_place():
    text = repr(show_source(Kimura))
    assert "q(t + lag) = f₁ F[r] + (1 − f₁) F[r_e]" in text and ">>>" not in text
    file, line = re.match(r"Kimura: (\S+), line (\d+)", text).groups()
    lines = (LIBRARY.parent / file).read_text("utf-8").splitlines()
    assert "class Kimura" in "".join(lines[int(line) - 1 : int(line) + 1])


def test_a_model_and_its_simulate_show_the_models_class():
    model = Linear(k=3)
    assert show_source(model) == show_source(model.simulate) == show_source(Linear)


def test_a_call_without_a_plain_loop_shows_its_own_code():
    assert show_source(set_language).code.startswith("def set_language(")


def test_the_page_keeps_signs_as_text():
    html = show_source(set_language)._repr_html_()
    assert "&gt;" in html and "->" not in html


@pytest.mark.parametrize("thing", ["Kimura", 3, None, print, lambda: 0])
def test_anything_else_gets_the_remedy(thing):
    with pytest.raises(InputError, match=r"show_source\(Kimura\)"):
        show_source(thing)
