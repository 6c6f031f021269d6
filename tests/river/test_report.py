import hashlib
import io
import re
import sys
import zipfile

import openpyxl
import pytest

from course_lib import InputError, cli
from course_lib.language import get_language
from course_lib.river import River, _design, _report
from course_lib.river._report._page import count_lines, writable
from course_lib.river._report._words import in_words


def rows_of(sheet):
    """What is printed, without its empty cells."""
    rows = sheet.iter_rows(max_row=200, max_col=8, values_only=True)
    return [kept for row in rows if (kept := [each for each in row if each is not None])]


def text_of(sheet):
    return "\n".join(str(each) for row in rows_of(sheet) for each in row)


def test_the_examples_report_holds_its_study(tmp_path, quiet, monkeypatch):
    monkeypatch.setattr(_design, "_SIMULATED_YEARS", 2000)
    river = River.example(tmp_path)
    river.set("model.fixed", {"p": 0.6, "lag_h": 0.5, "f1": 0.1, "rsa_mm": 60})
    path = river.report(progress=False)
    assert path == tmp_path / "report.xlsx"
    book = openpyxl.load_workbook(path, data_only=True)
    first = rows_of(book["Summary"])
    assert pytest.approx([river.fit.model.k, 0.6, 0.5, 0.1, 60, 2, river.fit.nse]) in first
    for row in river.left_out["kimura"].table.itertuples():
        (shown,) = (each[1:] for each in first if each[0] == row.start)
        computed_m3s = row.peak_m3s * (1 + row.peak_error_percent / 100)
        errors = [row.peak_error_percent, row.timing_error_h, row.volume_error_percent, row.nse]
        assert shown == pytest.approx([row.peak_m3s, computed_m3s, *errors])
    assert len(river.notes) > 1
    assert all(in_words(note) in text_of(book["Summary"]) for note in river.notes.text)
    design = river.design_flood.table.loc[100]
    assert pytest.approx([100, *design]) in rows_of(book["11 Design flood"])
    assert all(limit in text_of(book["11 Design flood"]) for limit in river.design_flood.limits)
    content = river.path.read_bytes()
    hashed = ["river.toml", len(content), hashlib.sha256(content).hexdigest()]
    assert hashed in rows_of(book["15 Sources"])
    for sheet in book:
        assert "synthetic" in text_of(sheet) and "Not computed" not in text_of(sheet)
        assert not re.search(r"_(mm|m3s|m|h|km2|percent)\b", text_of(sheet)), sheet.title
        assert sheet.page_setup.paperSize == 9 and sheet.print_area and not sheet._images
    assert len(book["5 Models and errors"]._charts) == len(river.floods)


def test_a_lacking_input_gets_its_words_and_the_rest_goes_on(mukawa):
    river = mukawa()
    book = openpyxl.load_workbook(river.report(progress=False))
    assert "DEM10B" in text_of(book["8 k and p from terrain"])
    assert "This needs 2 floods" in text_of(book["Summary"])
    assert "7 Loss law, 8 k and p from terrain" in text_of(book["Summary"])
    assert len(book["5 Models and errors"]._charts) == 1 and "ynthetic" not in text_of(book.active)


@pytest.mark.parametrize("columns", [[], ["rain_mm"], ["discharge_m3s"], ["rain_mm", "stage_m"]])
def test_a_study_that_has_only_begun(study, record, columns):
    river = study('files = ["a.csv"]' if columns else "", a=record[columns])
    first = text_of(openpyxl.load_workbook(river.report(progress=False)).active)
    assert "Not computed" in first and "Download" in first


def test_the_language_is_the_reports_alone(mukawa):
    book = openpyxl.load_workbook(mukawa().report(language="ja", progress=False))
    assert "木村のモデル" in text_of(book["概要"]) and get_language() == "en"


def test_users_text_stays_text(mukawa):
    river = mukawa()
    river.set("name", '=1+1 &P\x07"' + "川" * 40_000)
    path = river.report(progress=False)
    sheet = openpyxl.load_workbook(path).active
    cell = sheet["C5"]
    assert cell.value.startswith('=1+1 &P\ufffd"川') and cell.value.endswith("川…")
    assert cell.data_type == "s" and cell.quotePrefix and len(cell.value) == 32_767
    assert b"=1+1 &amp;&amp;P" in zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")
    assert writable("<r>a</r>") == "<r>a</r> "
    assert in_words('stage_m: stage_m.csv, "stage_m"') == 'Stage (m): stage_m.csv, "stage_m"'
    assert count_lines("川" * 25 + "\na", room_px=125) == 4


def test_a_long_table_repeats_its_headings_on_each_page(study, season, quiet):
    rain = season[["rain_mm"]].copy()
    rain.iloc[5:605:5] = None
    book = openpyxl.load_workbook(study('files = ["a.csv"]', a=rain).report(progress=False))
    sheet = book["1 Data and repairs"]
    starts = [each.id for each in sheet.row_breaks.brk]
    assert [sheet.cell(row + 1, 1).value for row in starts] == ["From", "From"]
    assert sum(row[-2:] == [1, "Basin rain (mm)"] for row in rows_of(sheet)) == 120


def test_a_failed_step_leaves_the_earlier_report(mukawa):
    river = mukawa()
    path = river.report(progress=False)
    before = path.read_bytes()
    river.set("design.p", 0.1)  # Without alpha. No chapter gets as far as this step.
    with pytest.raises(InputError, match=r"No report was written.*alpha is missing"):
        river.report(progress=False)
    assert path.read_bytes() == before
    river.set("design.p", None)
    river.set("name", "Mended")
    assert "Mended" in text_of(openpyxl.load_workbook(river.report(progress=False)).active)


@pytest.mark.parametrize(
    ("out", "words"),
    [
        ("mine.xlsx", "not a report"),
        ("data/flow.xlsx", "counts as an input"),
        ("data/../data/new.xlsx", "counts as an input"),
        ("mukawa.csv", "must end in .xlsx"),
        ("open.xlsx", "open in Excel"),
        ("absent/a.xlsx", "cannot be written"),
    ],
)
def test_a_bad_destination_is_refused_before_computing(study, tmp_path, monkeypatch, out, words):
    (tmp_path / "data").mkdir()
    for name in ("mine.xlsx", "data/flow.xlsx", "open.xlsx", "~$open.xlsx"):
        openpyxl.Workbook().save(tmp_path / name)
    river = study('files = ["data/*.xlsx"]')
    monkeypatch.setattr(_report, "_build", None)
    with pytest.raises(InputError, match=words):
        river.report(out)


def test_the_command_in_a_cp932_pipe(mukawa, tmp_path, monkeypatch):
    river = mukawa()
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    pipe = io.TextIOWrapper(io.BytesIO(), "cp932", write_through=True)
    monkeypatch.setattr(sys, "stdout", pipe)
    monkeypatch.setattr(sys, "stderr", pipe)
    assert cli.main(["report", str(river.path), "--out", "報告m³.xlsx", "--lang", "ja"]) == 0
    assert openpyxl.load_workbook("報告m³.xlsx").sheetnames[0] == "概要"
    assert cli.main(["report", "H–Q.toml"]) == 1
    printed = pipe.buffer.getvalue().decode("cp932")
    assert "報告m3.xlsx に保存" in printed and "H-Q.toml" in printed
