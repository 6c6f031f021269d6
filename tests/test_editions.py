"""The Japanese edition cannot drift from the English one."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tools import editions
from tools.editions import (
    DOCS,
    NOTEBOOKS,
    differences,
    fingerprint,
    page_differences,
    read_pages,
    read_pair,
    stamped,
)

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


@pytest.mark.parametrize("name", sorted(path.name for path in DOCS.glob("ja/*.md")))
def test_the_translated_page_is_in_step(name):
    english, japanese = read_pages(name)
    assert page_differences(english, japanese) == []
    assert "model-translated" in japanese


PAGE = """# Limits

Two files of 40 million cells, with `dt_h` and −99.9. See [lesson](04.ipynb).

```sh
# First
run --port 80  # why
```

## Times

| Lesson | Run | Memory |
|---|---|---|
| Start | 3 | 1,450 |
"""
PAGE_JA = """# 上限

−99.9 と `dt_h` を含む、4000万セルのファイル2つです。[レッスン](ja/04.ipynb)を参照。

```sh
# 最初に
run --port 80  # 理由
```

## 時間

| レッスン | 実行 | メモリ |
|---|---|---|
| はじめに | 3 | 1450 |
"""


@pytest.mark.parametrize(
    ("right", "wrong", "found"),
    [
        ("## 時間", "### 時間", "headings differ"),
        ("## 時間", "時間", "headings differ"),
        ("port 80", "port 81", "code blocks differ"),
        ("`dt_h`", "`dt`", "inline code differs"),
        ("| 3 | 1450 |", "| 3 |", "tables differ"),
        ("| はじめに | 3 | 1450 |\n", "", "tables differ"),
        ("| 3 | 1450 |", "| 1450 | 3 |", "numbers differ"),
        ("4000万", "400万", "numbers differ"),
        ("−99.9", "99.9", "numbers differ"),
        ("2つ", "3つ", "numbers differ"),
        (PAGE_JA, PAGE, "not translated"),
    ],
    ids=range(11),
)
def test_recording_a_page_does_not_hide_a_difference(right, wrong, found):
    problems = page_differences(PAGE, stamped(PAGE, PAGE_JA.replace(right, wrong)))
    assert problems and all(found in problem for problem in problems)


def test_a_changed_section_is_named_until_it_is_recorded(tmp_path, monkeypatch):
    monkeypatch.setattr(editions, "DOCS", tmp_path)
    (tmp_path / "ja").mkdir()
    (tmp_path / "a.md").write_text(PAGE.replace("Start", "Begin"), "utf-8")
    assert "must be in both" in editions.record("a.md")[0]
    (tmp_path / "ja/a.md").write_text(stamped(PAGE, PAGE_JA), "utf-8")
    assert page_differences(*read_pages("a.md")) == [
        "## Times: the English changed after it was translated"
    ]
    assert editions.record("a.md") == []


def test_wrapping_the_english_anew_is_no_change():
    assert page_differences(PAGE.replace(", with", ",\nwith"), stamped(PAGE, PAGE_JA)) == []


def test_tags_are_carried_over_and_the_input_cell_must_bear_its_comment(tmp_path, monkeypatch):
    monkeypatch.setattr(editions, "NOTEBOOKS", tmp_path)
    (tmp_path / "ja").mkdir()

    def write(name, comment, tagged):
        cells = [new_code_cell(f"{comment}\nx = 1", id="a"), new_code_cell("x", id="b")]
        cells[tagged].metadata["tags"] = ["parameters"]
        nbformat.write(new_notebook(cells=cells), tmp_path / name)

    write("a.ipynb", "# Input cell", 0)
    write("ja/a.ipynb", "# 入力セル", 1)
    assert "a: the tags differ" in differences(*read_pair("a.ipynb"))
    assert editions.record("a.ipynb") == []
    assert [c.metadata.get("tags") for c in read_pair("a.ipynb")[1].cells] == [["parameters"], None]
    write("ja/a.ipynb", "# 入力", 0)
    (difference,) = editions.record("a.ipynb")
    assert "must begin with" in difference
