import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from course_lib import InputError
from course_lib.datasets import synthetic_season
from course_lib.io import fill_gaps, read_record
from course_lib.runoff.floods import find_floods
from course_lib.runoff.separation import separate
from tests.runoff.test_floods import river

CASES = Path(__file__).parents[1] / "cases"


def remedied(record, notes):
    """The record after every call of fill_gaps that the notes offer."""
    for call in re.findall(r"fill_gaps\(record, .*?\)", " ".join(notes)):
        record = eval(call, {"fill_gaps": fill_gaps, "record": record})
    return record


def is_cut(flood):
    return flood.table.attrs.get("cut_by_gap", False)


def test_one_missing_hour_of_rain_is_noted_and_entering_it_gives_the_whole_flood():
    record = read_record(CASES / "flood_starts_after_rain_gap.csv")
    floods = find_floods(record, 50)
    assert is_cut(floods[0]) and "cut_by_gap" not in record.attrs
    assert "rain is missing in 1 step(s), the first at 2021-08-01 06:00" in floods[0].notes[-1]
    assert floods.notes == (f"Flood 0: {floods[0].notes[-1]}",)
    assert is_cut(separate(floods.records[0], 50))

    record.loc["2021-08-01 06:00", "rain_mm"] = 18
    floods = find_floods(record, 50)
    assert not floods.notes and not is_cut(floods[0])
    assert (floods[0].total_rain_mm, round(floods[0].runoff_ratio, 2)) == (130, 0.69)


def test_a_flood_read_every_second_step_is_named_and_the_remedy_finds_it():
    record = read_record(CASES / "flood_read_every_second_step.csv")
    floods = find_floods(record, 50)
    (note,) = floods.notes
    assert "2021-08-02 13:00 is left out" in note and not is_cut(floods[0])
    mended = find_floods(remedied(record, [note]), 50)
    assert mended.table.peak_m3s.tolist() == [63.6, 139.1] and not mended.notes


@pytest.mark.parametrize("step", ["10min", "20min", "h", "3h"])
def test_a_whole_record_read_every_second_step_gets_a_remedy(step):
    record = river([(20, 15)])
    record.index = pd.date_range("2020-07-01", periods=len(record), freq=step)
    area_km2 = 3.6 * (record.index.freq / pd.Timedelta("1h"))
    record.iloc[1:-1:2, 1] = np.nan
    with pytest.raises(InputError, match="is left out") as error:
        find_floods(record, area_km2)
    (flood,) = find_floods(remedied(record, [str(error.value)]), area_km2)
    assert flood.total_rain_mm == 90


@pytest.mark.parametrize("column", ["rain_mm", "discharge_m3s"])
@pytest.mark.parametrize("row", [115, 117, 119, 120, 122, 125, 128, 135, 145])
def test_a_gap_anywhere_in_a_flood_is_noted_on_that_flood_alone(column, row):
    record = river([(20, 15), (120, 15), (300, 15)])
    record.iloc[114:120, 0] = 1.0  # The initial loss.
    whole = find_floods(record, 3.6)
    assert whole[1].initial_loss_mm == 6
    holed = record.copy()
    holed.loc[holed.index[row], column] = np.nan
    floods = find_floods(holed, 3.6)
    (note,) = floods.notes
    assert f"the first at {record.index[row]:%Y-%m-%d %H:%M}" in note
    assert [is_cut(flood) for flood in floods] in ([False, True, False], [False, False])
    assert not holed.attrs
    mended = find_floods(remedied(holed, [note]), 3.6)
    assert len(mended) == 3 and not mended.notes
    if column == "discharge_m3s":
        np.testing.assert_allclose(mended.table.runoff_ratio, whole.table.runoff_ratio, atol=0.02)


def test_a_gap_between_floods_changes_nothing():
    record = river([(20, 15), (300, 15)])
    whole = find_floods(record, 3.6)
    record.iloc[200:205] = np.nan
    floods = find_floods(record, 3.6)
    assert not floods.notes and floods.table.equals(whole.table)


def test_a_flood_wholly_within_a_gap_shows_by_its_rain():
    record = river([(20, 15), (200, 15)])
    record.iloc[190:290, 1] = np.nan
    (note,) = find_floods(record, 3.6).notes
    assert "90 mm of rain fell during a gap" in note and "fill_gaps" not in note


@pytest.mark.parametrize("rain_is_measured", [True, False])
def test_a_long_gap_that_ends_in_the_initial_loss(rain_is_measured):
    record = river([(20, 15), (220, 15)])
    record.iloc[214:220, 0] = 1.0
    record.iloc[150:217, int(rain_is_measured) :] = np.nan
    flood = find_floods(record, 3.6)[1]
    assert flood.initial_loss_mm == 3 and "initial loss" in flood.notes[-1]
    assert is_cut(flood) == rain_is_measured


@pytest.mark.parametrize("seed", range(30))
def test_with_random_gaps_no_flood_vanishes_or_changes_without_a_note(seed):
    random = np.random.default_rng(seed)
    bursts = [(40 + 150 * number, random.uniform(8, 25)) for number in range(4)]
    record = river(bursts, hours=700)
    record.discharge_m3s += random.choice([0, 5])
    threshold = record.discharge_m3s.min() + 1
    whole = find_floods(record, 3.6, threshold)
    assert len(whole) == 4
    holed = record.copy()
    for _ in range(random.integers(1, 8)):
        first = bursts[random.integers(4)][0] + random.integers(-10, 40)
        if random.random() < 0.5:
            holed.iloc[first : first + random.integers(1, 4), random.integers(2)] = np.nan
        else:
            holed.iloc[first : first + 30 : random.integers(2, 5), 1] = np.nan
    try:
        floods = find_floods(holed, 3.6, threshold)
        notes = floods.notes
    except InputError as error:
        floods, notes = [], [str(error)]
    named = pd.to_datetime(re.findall(r"high water at (.{16})", " ".join(notes)))
    for true in whole:
        same = [flood for flood in floods if flood.start < true.end and flood.end > true.start]
        if floods and not same:
            assert ((true.start <= named) & (named <= true.end)).any()
        for flood in same:
            assert is_cut(flood) == any("A gap cuts" in note for note in flood.notes)
            if not is_cut(flood):
                assert flood.total_rain_mm == true.total_rain_mm
                assert flood.runoff_ratio == pytest.approx(true.runoff_ratio, abs=0.01)
    if floods and holed.rain_mm.notna().all():  # Rain cannot be mended from the record alone.
        mended = find_floods(remedied(holed, notes), 3.6, threshold)
        assert len(mended) == 4 and not mended.notes


def test_only_the_cut_flood_of_the_season_is_marked():
    season = synthetic_season()
    floods = find_floods(season, 320)
    assert [is_cut(flood) for flood in floods] == [False, True, False, False, False]
    assert season.attrs == {"synthetic": True} and floods[1].table.attrs["synthetic"]
