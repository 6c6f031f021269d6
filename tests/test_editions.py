"""The Japanese edition cannot drift from the English one."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tools.editions import NOTEBOOKS, differences, fingerprint, read_pair

NAMES = sorted(path.name for path in NOTEBOOKS.glob("*.ipynb"))


def test_both_editions_have_the_same_lessons():
    assert sorted(path.name for path in NOTEBOOKS.glob("ja/*.ipynb")) == NAMES


@pytest.mark.parametrize("name", NAMES)
def test_the_translation_is_in_step(name):
    assert differences(*read_pair(name)) == []


def compare(new_cell, english, japanese, english_now=None):
    original, translation = new_cell(english, id="a"), new_cell(japanese, id="a")
    translation.metadata["english"] = fingerprint(original)
    original.source = english_now or english
    return differences(new_notebook(cells=[original]), new_notebook(cells=[translation]))


def test_comments_and_shown_text_may_be_translated():
    english, japanese = "print(f'Peak {q:.1f}')  # why", "print(f'{q:.1f} がピーク')  # 理由"
    assert compare(new_code_cell, english, japanese) == []


@pytest.mark.parametrize(
    "japanese", ["f(2, 'mm', f'{q:.1f}')", "f(1, 'cm', f'{q:.1f}')", "f(1, 'mm', f'値 {q:.2f}')"]
)
def test_other_code_is_found(japanese):
    assert compare(new_code_cell, "f(1, 'mm', f'{q:.1f}')", japanese) == ["a: the code differs"]


@pytest.mark.parametrize(
    ("japanese", "english_now", "found"),
    [
        ("貯留 $$S = kq$$", "Storage is $$S = kq$$", "English changed"),
        ("貯留 $$S = kq^p$$", None, "equations differ"),
        ("Storage $$S = kq$$", None, "not translated"),
    ],
)
def test_stale_text_is_found(japanese, english_now, found):
    (difference,) = compare(new_markdown_cell, "Storage $$S = kq$$", japanese, english_now)
    assert found in difference


def test_a_missing_cell_is_found():
    english, japanese = read_pair(NAMES[0])
    assert differences(english, nbformat.from_dict(japanese | {"cells": japanese.cells[:-1]}))
