"""The Excel twin, recalculated by LibreOffice, against the library's own solver."""

import shutil
import subprocess
from dataclasses import astuple, replace
from functools import cache

import numpy as np
import openpyxl
import pytest

from course_lib.runoff.calibration import evaluate
from course_lib.runoff.scores import score

SHEET = "6 Excel twin"
CHANGES = [
    {},
    {"k": 12, "lag_h": 5.3},
    {"k": 0.01, "p": 0.1, "lag_h": 0},  # Euler's method would need steps of microseconds.
    {"k": 0.5, "p": 2.5, "lag_h": 1},
    {"k": 400, "p": 0.3, "f1": 0.1, "rsa_mm": 20, "two_stores": False},
    {"k": 1e6, "lag_h": 1000},
]


def below(sheet, heading):
    cell = next(
        cell for row in sheet.iter_rows(max_row=30) for cell in row if cell.value == heading
    )
    rows = sheet.iter_rows(cell.row + 1, min_col=cell.column, max_col=cell.column)
    return [each for (each,) in rows if each.value is not None]


def values(sheet, heading):
    return np.array([cell.value for cell in below(sheet, heading)], dtype=float)


@cache
def twin_of(report):
    """Without the other sheets and the chart, which only take time."""
    book = openpyxl.load_workbook(report)
    for name in set(book.sheetnames) - {SHEET}:
        del book[name]
    book[SHEET]._charts.clear()
    return book


def typed_in(report, store, path):
    """openpyxl drops the stored values, so that LibreOffice must compute every cell."""
    book = twin_of(report)
    *constants, two_stores = astuple(store)
    for cell, value in zip(
        below(book[SHEET], "Your value"), [*constants, 1 + two_stores], strict=False
    ):
        cell.value = value
    book.save(path)
    return path


def test_the_formulas_follow_the_library_and_give_the_stored_values(
    mukawa, study, season, tmp_path, need, quiet
):
    need(shutil.which("soffice"), "LibreOffice")
    river = mukawa()
    report = river.report(progress=False)
    cases = [(report, replace(river.fit.model, **each), river.floods[0]) for each in CHANGES]
    # A daily record is compared with each day's mean, and here the chosen store is another.
    days = season.resample("D").agg({"rain_mm": "sum", "discharge_m3s": "mean"})
    daily = study(
        'files = ["days.csv"]\nmin_peak_m3s = 1e9\n[model]\nstore = "linear"\n'
        '[[floods]]\nstart = "{}"\nend = "{}"'.format(
            *days.index[days.discharge_m3s.argmax() + np.array([-3, 6])]
        ),
        days=days,
    )
    store = replace(daily.fits["kimura"].model, k=30, p=0.6, lag_h=31)
    cases.append((daily.report("daily.xlsx", progress=False), store, daily.floods[0]))

    paths = [
        typed_in(path, store, tmp_path / f"{number}.xlsx")
        for number, (path, store, _) in enumerate(cases)
    ]
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "done"]
    subprocess.run([*command, *paths], cwd=tmp_path, check=True, capture_output=True, timeout=300)
    sheets = [
        openpyxl.load_workbook(tmp_path / "done" / each.name, data_only=True)[SHEET]
        for each in paths
    ]
    for sheet, (_, store, flood) in zip(sheets, cases, strict=True):
        expected_m3s = evaluate(store, flood).table.discharge_m3s.to_numpy()
        computed_m3s = values(sheet, "Computed flow (m³/s)")
        assert computed_m3s == pytest.approx(expected_m3s, abs=0.005 * expected_m3s.max()), store
        scores = score(flood.table.discharge_m3s.to_numpy()[1:], computed_m3s[1:], flood.dt_h)
        headings = ["NSE", "Peak error (%)", "Peak timing error (h)", "Runoff volume error (%)"]
        assert [below(sheet, each)[0].value for each in headings] == pytest.approx(astuple(scores))

    stored = openpyxl.load_workbook(report, data_only=True)[SHEET]
    pairs = [
        (cell.value, sheets[0][cell.coordinate].value)
        for row in stored
        for cell in row
        if isinstance(cell.value, int | float)
    ]
    assert len(pairs) > 3000
    np.testing.assert_allclose(*np.transpose(pairs), rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize("constants", [{"two_stores": False}, {"f1": 1, "rsa_mm": 0}])
def test_a_preview_shows_the_librarys_flood_in_each_form(mukawa, quiet, constants):
    river = mukawa(**constants)
    sheet = openpyxl.load_workbook(river.report(progress=False), data_only=True)[SHEET]
    expected_m3s = river.fit.table.discharge_m3s.to_numpy()
    assert values(sheet, "Computed flow (m³/s)") == pytest.approx(expected_m3s, rel=1e-3)
