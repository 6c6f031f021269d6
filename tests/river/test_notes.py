import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

from course_lib import CourseWarning, InputError
from course_lib._base.errors import message_of
from course_lib._base.notes import Note, Weight, note
from course_lib.language import set_language
from course_lib.river import MissingInput, _design
from course_lib.river._inputs import blamed_on, if_the_data_allow
from tests.code_words import CODE

pytestmark = pytest.mark.usefixtures("quiet")

MESSY = """files = ["flow.csv", "a.csv", "b.csv"]
[rating]
a = 30
b = 0
highest_m = 0.5
[model]
fixed = {p = 0.6, lag_h = 1, f1 = 0.9}
[design]
maxima = "maxima.csv"
alpha = 3
[plan]
most_ratio = 20
[[nodes]]
name = "Hill"
area_km2 = 200
into = "Reach"
[[nodes]]
name = "Reach"
muskingum = {k_h = 9, x = 0.4}
into = "Pond"
[[nodes]]
name = "Pond"
dam.level_m = [0, 2]
dam.volume_m3 = [0, 2e5]
dam.release_table = {level_m = [0, 2], release_m3s = [0, 50]}
"""


def checked(river):
    """The study's notes, none of which may hold code where a report prints it."""
    notes = river.notes
    assert list(notes) == ["step", "kind", "text"]
    assert list(notes.text[notes.kind == "error"]) == []
    for each in notes.text:
        assert isinstance(each, Note)
        assert not CODE.search(f"{each.finding} {each.remedy}"), each
        assert "(record" not in each.in_file and "columns={" not in each.in_file
    assert all(each.remedy for each in notes.text[notes.kind == "missing"])
    return notes


@pytest.fixture
def messy(study, season, monkeypatch):
    """Gaps, a code for a missing value, a gauge in tenths, a short rating and a small dam."""
    monkeypatch.setattr(_design, "_SIMULATED_YEARS", 500)
    flow = season[["discharge_m3s"]].assign(outflow_m3s=1.0)
    flow["stage_m"] = np.sqrt(flow.discharge_m3s / 30)
    peak = flow.discharge_m3s.argmax()
    flow.iloc[peak + 6 : peak + 8] = np.nan
    flow.iloc[3, 0] = -5
    rain = season[["rain_mm"]]
    depths_mm = np.random.default_rng(1).gumbel(150, 40, 12).round()
    maxima = pd.Series(depths_mm, pd.RangeIndex(2000, 2012, name="year"), name="rain_mm")
    return study(MESSY, 320, flow=flow, a=rain * 1.8, b=rain * 0.2, maxima=maxima)


@pytest.mark.parametrize("language", ["en", "ja"])
def test_a_messy_study_is_told_without_code_and_each_kind_once(messy, language):
    set_language(language)
    notes = checked(messy)
    steps = {"as_read", "basin_rain", "quality", "floods", "fit", "left_out"}
    assert set(notes.step) >= steps | {"forecasts", "network", "design_flood", "plan"}
    (unread,) = notes.text[notes.text.str.startswith("flow.csv: ")]
    assert unread.weight == Weight.RECORD
    assert 'columns = {3 = "discharge_m3s"}' in unread.in_file

    # Each storm overtops the dam to its own level. The highest stands for them.
    plan = messy.plan
    levels_m = [
        plan.model.simulate(plan.hydrographs(storm).rain_mm).peak_levels_m["Pond"]
        for storm in plan.table.index
    ]
    (overtops,) = (each for each in notes.text if each.kind == "overtopping at Pond")
    assert len(levels_m) > 2 and f"{max(levels_m):.2f} m" in overtops.finding
    assert f" {len(levels_m) - 1} " in overtops.finding


@pytest.mark.parametrize("language", ["en", "ja"])
def test_what_a_thin_study_lacks_is_told_without_code(study, mukawa, language):
    set_language(language)
    notes = checked(study(""))
    assert set(notes.kind) == {"missing"}
    assert {"en": "under Files", "ja": "「ファイル」から"}[language] in notes.text[0].in_file
    assert (checked(mukawa()).kind == "missing").sum() >= 8


def test_notes_that_are_no_warnings_reach_the_study(study, season):
    """A daily fit and a filled gap keep theirs in their results."""
    days = season.resample("D").agg({"rain_mm": "sum", "discharge_m3s": "mean"})
    days.iloc[2, 1] = np.nan
    text = 'files = "a.csv"\n[repair]\nlongest_gap_h = 24\n[model]\nstore = "linear"\n'
    notes = checked(study(text, 320, a=days))
    assert notes.text.str.contains(r"1 missing value\(s\) were filled").sum() == 1
    (daily,) = notes[notes.text.str.contains("The record is daily")].itertuples()
    assert (daily.step, daily.text.weight) == ("fit", Weight.GRAVE)
    of_others = notes.text[notes.text.str.match("Kimura's model: |Hoshi's model: ")]
    assert len(of_others) and {each.weight for each in of_others} == {Weight.RECORD}


def test_many_files_give_one_note_and_a_daily_file_is_heard(study, record):
    hours = record[["rain_mm"]].assign(discharge_m3s=record.discharge_m3s.astype(object))
    hours.iloc[1::4, 1] = "欠測"
    tables = {f"part{number}": hours.iloc[4 * number : 4 * number + 4] for number in range(8)}
    days = pd.DataFrame({"rain (in)": 1.0}, pd.date_range("1980", periods=9, name="date"))
    notes = study('files = "*.csv"', days=days, **tables).notes
    missing, converted = notes.text[notes.step == "as_read"]
    assert missing.startswith("part0.csv: ") and "7 more such cases: part1.csv" in missing
    assert converted.startswith("days.csv: ") and "25.4" in converted


def test_a_note_survives_as_an_error():
    said = note("No rain.", remedy="Get some.", in_script="Give dt_h=1.")
    with pytest.raises(MissingInput) as lack, blamed_on("files"), if_the_data_allow():
        raise InputError(said)
    with pytest.raises(InputError, match="beside the path") as mistake, blamed_on("files"):
        raise InputError(said)
    for error in (pickle.loads(pickle.dumps(lack.value)), mistake.value):
        assert (message_of(error).finding, message_of(error).remedy) == ("No rain.", "Get some.")


def test_a_script_is_told_the_names_that_it_must_type(messy):
    with warnings.catch_warnings(record=True, action="always", category=CourseWarning) as caught:
        _ = messy.fit
    (bound,) = (message_of(each.message) for each in caught if "bound" in str(each.message))
    assert bound.startswith("rsa_mm ended on a bound") and "fixed=" in bound
    assert bound.finding.startswith("Saturation rain") and "{rsa_mm = …}" in bound.in_file
