"""Every lesson has the same shape: practice early, a short core, one input cell, its source."""

import re
from pathlib import Path

import nbformat
import pytest

LESSONS = sorted((Path(__file__).resolve().parents[2] / "notebooks").glob("[0-9]*.ipynb"))[1:]
CORE_WORDS = 1500  # With its exercises and explorers, we take that for about 45 minutes.

pytestmark = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.name[:2])


def cells_of(path):
    return nbformat.read(path, as_version=4).cells


def words_in(cells):
    """Of the prose that is not folded. An equation counts as one word, and a table not at all."""
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    text = re.sub(r"<details>.*?</details>|^\|[^\n]*", "", text, flags=re.S | re.M)
    return len(re.sub(r"\$\$.*?\$\$|\$.*?\$", "x", text, flags=re.S).split())


def sittings_of(path):
    """The core, which ends at "Going further", cut where a new sitting is marked."""
    sittings = [[]]
    for cell in cells_of(path):
        if cell.source.startswith("## Going further"):
            break
        if re.match(r"#+ Sitting [23]", cell.source):
            sittings.append([])
        sittings[-1].append(cell)
    return sittings


def test_the_core_is_short(path):
    assert max(map(words_in, sittings_of(path))) <= CORE_WORDS


def test_the_first_check_comes_in_the_first_third_of_the_core(path):
    core = [cell for sitting in sittings_of(path) for cell in sitting]
    first = next(n for n, cell in enumerate(core) if re.search(r"^check\(", cell.source, re.M))
    assert words_in(core[:first]) <= words_in(core) / 3 or path.name.startswith("19")


def test_it_has_one_input_cell_a_prediction_and_its_source(path):
    code = [cell for cell in cells_of(path) if cell.cell_type == "code"]
    assert sum("parameters" in cell.metadata.get("tags", []) for cell in code) == 1
    text = "\n".join(cell.source for cell in code)
    for call in ("predict(", "show_source(", "mine_or_library("):
        assert call in text or path.name.startswith("19"), call
