import hashlib
import io
import re
import sys
import zipfile
from itertools import pairwise

import openpyxl
import pandas as pd
import pytest

from course_lib import InputError, cli
from course_lib.language import get_language
from course_lib.river import River, _design, _report
from course_lib.river._report._page import count_lines, writable
from course_lib.river._report._words import for_a_reader
from tests.code_words import CODE


def rows_of(sheet):
    """What is printed, without its empty cells."""
    rows = sheet.iter_rows(max_row=200, max_col=8, values_only=True)
    return [kept for row in rows if (kept := [each for each in row if each is not None])]


def text_of(sheet):
    return "\n".join(str(each) for row in rows_of(sheet) for each in row)


def assert_a_chief_can_read(book):
    """The conclusion is one page, no page is nearly empty, and no sentence holds code."""
    assert not book.worksheets[0].row_breaks.brk
    for sheet in book:
        ends = [
            0,
            *(each.id for each in sheet.row_breaks.brk),
            int(sheet.print_area.split("$")[-1]),
        ]
        assert all(6 <= end - start <= 53 for start, end in pairwise(ends)), sheet.title
        if "15" not in sheet.title:  # It lists the files.
            prose = re.sub(r"[\w-]+\.csv", "", text_of(sheet))
            assert not CODE.search(prose), (sheet.title, CODE.search(prose))


def test_the_examples_report_holds_its_study(tmp_path, quiet, monkeypatch):
    monkeypatch.setattr(_design, "_SIMULATED_YEARS", 2000)
    river = River.example(tmp_path)
    river.set("model.fixed", {"p": 0.6, "lag_h": 0.5, "f1": 0.1, "rsa_mm": 60})
    path = river.report(progress=False)
    assert path == tmp_path / "report.xlsx"
    book = openpyxl.load_workbook(path, data_only=True)
    first = rows_of(book["5 Models and errors"])
    assert pytest.approx([river.fit.model.k, 0.6, 0.5, 0.1, 60, 2, river.fit.nse]) in first
    for row in river.left_out["kimura"].table.itertuples():
        shown = next(each[1:] for each in first if each[0] == row.start)
        computed_m3s = row.peak_m3s * (1 + row.peak_error_percent / 100)
        errors = [row.peak_error_percent, row.timing_error_h, row.volume_error_percent, row.nse]
        assert shown == pytest.approx([row.peak_m3s, computed_m3s, *errors])
    assert len(river.notes) > 1
    assert all(for_a_reader(note) in text_of(book["Notes"]) for note in river.notes.text)
    rain_mm, *floods_m3s = river.design_flood.table.loc[100]
    shown = [100, rain_mm, *(float(f"{each:.1e}") for each in floods_m3s)]
    assert pytest.approx(shown) in rows_of(book["11 Design flood"])
    conclusion = {row[0]: row[-1] for row in rows_of(book["Summary"])}
    assert conclusion["Design rain"].startswith(f"{rain_mm:.0f} mm in a day")
    assert "50 years (1971 to 2020)" in conclusion["Design rain"]
    assert "synthetic_maxima.csv" in conclusion["Design rain"]
    table = river.left_out["kimura"].table
    errors = table.peak_error_percent
    wanted = [errors.mean(), errors.min(), errors.max(), errors[table.peak_m3s.idxmax()]]
    assert re.findall(r"([-+]\d+)%", conclusion["Model and its test"]) == [
        f"{e:+z.0f}" for e in wanted
    ]
    assert "misplaced point" in conclusion["Discarded: River stage, 2020-08-10 09:00"]
    assert len(book["Summary"]._charts) == len(book["2 Basin and rain gauges"]._charts) == 1
    assert_a_chief_can_read(book)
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
    (lacking,) = (row for row in rows_of(book["Notes"]) if "DEM10B" in str(row))
    assert "8 k and p from terrain" in lacking[0] and "8 k and p from terrain" not in book
    assert "it could not be tested" in text_of(book["Summary"]) and book["Summary"]._charts
    assert_a_chief_can_read(book)
    assert len(book["5 Models and errors"]._charts) == 1 and "ynthetic" not in text_of(book.active)


@pytest.mark.parametrize("columns", [[], ["rain_mm"], ["discharge_m3s"], ["rain_mm", "stage_m"]])
def test_a_study_that_has_only_begun(study, record, columns):
    river = study('files = ["a.csv"]' if columns else "", a=record[columns])
    book = openpyxl.load_workbook(river.report(progress=False))
    assert "Not computed" in text_of(book["Summary"]) and "Download" in text_of(book["Notes"])


def test_the_language_is_the_reports_alone(mukawa):
    book = openpyxl.load_workbook(mukawa().report(language="ja", progress=False))
    assert "木村のモデル" in text_of(book["概要"]) and get_language() == "en"
    assert_a_chief_can_read(book)


def test_users_text_stays_text(mukawa):
    river = mukawa()
    river.set("name", '=1+1 &P\x07"' + "川" * 40_000)
    path = river.report(progress=False)
    sheet = openpyxl.load_workbook(path)["1 Data and repairs"]
    cell = sheet["C4"]
    assert cell.value.startswith('=1+1 &P\ufffd"川') and cell.value.endswith("川…")
    assert cell.data_type == "s" and cell.quotePrefix and len(cell.value) == 32_767
    assert b"=1+1 &amp;&amp;P" in zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")
    assert writable("<r>a</r>") == "<r>a</r> "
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


LINEAR = 'files = "a.csv"\n[model]\nstore = "linear"\n'


def test_a_plan_without_nodes_is_not_called_uncomputed(study, record):
    book = openpyxl.load_workbook(
        study(LINEAR + "[plan]\ndepth_mm = 300", a=record).report(progress=False)
    )
    assert "Not computed" not in text_of(book["14 Stretched storms"])


def test_the_first_page_holds_the_grave_notes_first_however_many_decisions(study, record):
    times = record.index[-30:]
    reason = "Because. " * 20
    discards = "".join(
        f'[[repair.discard]]\nquantity = "rain_mm"\nstart = "{time}"\nreason = "{reason}"\n'
        for time in times
    )
    text = (
        f"{LINEAR}[plan]\ndepth_mm = 190\n[repair]\nlongest_gap_h = 40\nrain_gaps_are_dry = true\n"
    )
    river = study(text + discards, 9495, a=record[["rain_mm", "discharge_m3s"]])
    book = openpyxl.load_workbook(river.report(progress=False))
    first = [row[0] for row in rows_of(book["Summary"])]
    assert "an area ten times too large" in first[first.index("What most threatens the result") + 1]
    assert "all 33 decision(s)" in first[-1] and text_of(book["Notes"]).count("Discarded: ") == 30
    assert_a_chief_can_read(book)


def test_a_report_is_of_one_snapshot(mukawa, monkeypatch):
    river, write = mukawa(), _report.CHAPTERS[3].write
    before = hashlib.sha256(river.path.read_bytes()).hexdigest()

    def meanwhile(change):
        monkeypatch.setattr(_report.CHAPTERS[3], "write", lambda *given: (change(), write(*given)))

    meanwhile(lambda: river.set("area_km2", 1234))
    book = openpyxl.load_workbook(river.report(progress=False))
    assert "949.5 km²" in text_of(book["Summary"]) and before in text_of(book["15 Sources"])
    assert river.area_km2 == 1234
    data = river.path.with_name("mukawa.csv")
    meanwhile(lambda: data.write_text(data.read_text() + "\n"))
    with pytest.raises(InputError, match="an input file changed"):
        river.report(progress=False)


def test_a_gap_before_excels_first_day_is_text(study):
    rain_mm = pd.Series(1.0, pd.date_range("1896-07-01", periods=9, name="date"), name="rain_mm")
    river = study('files = "a.csv"', a=rain_mm.mask(rain_mm.index.day == 4))
    sheet = openpyxl.load_workbook(river.report(progress=False))["1 Data and repairs"]
    assert ["1896-07-04 00:00", "1896-07-04 00:00", 1, "Basin rain (mm)"] in rows_of(sheet)


def test_the_time_between_two_downloads_is_no_gap(study, record):
    later = record.shift(3650, "D")
    later.iloc[5, later.columns.get_loc("rain_mm")] = None
    book = openpyxl.load_workbook(
        study('files = "?.csv"\n[model]\nstore = "linear"', a=record, b=later).report(
            progress=False
        )
    )
    text = text_of(book["1 Data and repairs"])
    assert "2 separate periods, 6 days in all" in text and f"1 gap(s), {100 / 144:.3g} %" in text
