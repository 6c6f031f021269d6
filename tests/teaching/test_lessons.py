"""What nbval cannot do: move the sliders, answer the exercises, and read every label."""

import re
from functools import partial
from itertools import pairwise
from pathlib import Path

import nbformat
import pytest

from tests.notebook_runs import kernel_after

CHECKS = Path(__file__).with_name("lesson_checks.py")
NOTEBOOKS = Path(__file__).resolve().parents[2] / "notebooks"
EVERY_NOTEBOOK = sorted(NOTEBOOKS.glob("*.ipynb")) + sorted(NOTEBOOKS.glob("ja/*.ipynb"))
LESSONS = [path for path in EVERY_NOTEBOOK if path.name[0].isdigit()]


def edition_of(path):
    return "ja" if path.parent.name == "ja" else "en"


def short_name(path):
    return f"{path.stem[:2]}-{edition_of(path)}"


@pytest.fixture(scope="module", params=LESSONS, ids=short_name)
def path(request):
    return request.param


@pytest.fixture(scope="module")
def check(path, pytestconfig):
    """`check(name)` calls that function of lesson_checks.py in the kernel that ran the lesson."""
    with kernel_after(path, pytestconfig) as kernel:
        yield partial(kernel.check, CHECKS, notebook=path)


def test_every_explorer_works_at_both_ends_of_every_slider(check):
    check("sliders")


def test_every_solution_is_right_and_every_slip_is_named(check):
    check("solutions")


def test_every_word_in_a_figure_goes_through_the_language_switch(check):
    check("words")


def test_what_the_reader_should_have_seen_is_folded(path):
    cells = nbformat.read(path, as_version=4).cells
    asked = [
        place
        for place, cell in enumerate(cells)
        if re.search("^#+ .*(Predict, then move|予想してから動かす)", cell.source, re.M)
    ]
    assert asked
    for place in asked:
        explorer = next(n for n in range(place, len(cells)) if "explore." in cells[n].source)
        assert cells[explorer + 1].source.startswith("<details>"), cells[explorer].id


def test_the_length_of_an_option_gives_nothing_away(path):
    cells = nbformat.read(path, as_version=4).cells
    for question, cell in pairwise(cells):
        options = re.findall(r"^- \*\*[a-e]\.\*\* (.*)", question.source, re.M)
        if options and "check(" in cell.source:
            lengths = sorted(map(len, options))
            assert lengths[-1] <= 1.3 * lengths[0] + 3, question.id


@pytest.mark.parametrize("path", EVERY_NOTEBOOK, ids=short_name, scope="function")
def test_the_stored_notebook_is_clean(path):
    notebook = nbformat.read(path, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert f'start_lesson(language="{edition_of(path)}")' in code[0].source
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert "widgets" not in notebook.metadata
    for output in (output for cell in code for output in cell.outputs):
        assert output.get("name") != "stderr" and output.output_type != "error"
        assert not any("widget" in kind for kind in output.get("data", {}))
    for target in re.findall(r"\]\(([^)]+\.ipynb)\)", " ".join(c.source for c in notebook.cells)):
        assert (path.parent / target).exists()
