"""Lesson 18 on other input, and what it says about records of twenty years on other seeds."""

from pathlib import Path
from unittest.mock import Mock

import nbformat
import numpy as np
import pandas as pd
import pytest

from course_lib import InputError, Kimura, RunoffModel, datasets
from course_lib.rainfall import frequency
from course_lib.teaching.plots.design_storms import short_records
from tests.teaching.lesson_inputs import explorers_in, out_of_view, run_lesson
from tests.teaching.solutions import solution

LESSON = Path(__file__).resolve().parents[2] / "notebooks/18_the_design_flood_in_practice.ipynb"
HOURS = "Hours from the storm's start"  # The explorer leaves out the flood's tail.


@pytest.fixture(scope="module")
def annual_peaks_m3s():
    return datasets.synthetic_basin_peaks()


@pytest.mark.parametrize("seed", range(6))
def test_twenty_years_settle_as_little_as_the_lesson_says(annual_peaks_m3s, seed):
    cells = {cell.id: cell.source for cell in nbformat.read(LESSON, as_version=4).cells}
    code, plots = cells["18-short-code"], Mock()
    assert "seed=0" in code
    names = {"np": np, "pd": pd, "frequency": frequency, "plots": plots, "return_period": 100}
    names["annual_peaks_m3s"] = annual_peaks_m3s
    exec(code.replace("seed=0", f"seed={seed}"), names)
    (floods_m3s, true_m3s), keywords = plots.short_records.call_args
    shares, rare = floods_m3s / true_m3s, keywords["holds_rare"]
    too_low = shares < 1

    assert names["low_m3s"] / true_m3s == pytest.approx(2 / 3, abs=0.04)
    assert 1.38 < names["high_m3s"] / true_m3s < 1.5
    assert 0.5 < too_low.mean(axis=None) < 0.6
    assert rare.mean() == pytest.approx(1 - 0.99**20, abs=0.03)
    assert too_low[~rare].mean(axis=None) == pytest.approx(2 / 3, abs=0.04)
    assert too_low[rare].mean(axis=None) == pytest.approx(0.1, abs=0.05)
    assert (shares.quantile(0.95) - shares.quantile(0.05)).idxmin() == "gumbel"
    assert too_low.gumbel.mean() == pytest.approx(0.7, abs=0.05)
    assert names["truth"].parameters["xi"] > 0  # A tail heavier than Gumbel's.


def test_each_flood_is_drawn_in_its_distributions_strip_with_its_records_mark():
    floods_m3s = pd.DataFrame({"gumbel": [10, 20, 30], "gev": [11, 21, 31]})
    axes = short_records(floods_m3s, 25, [False, True, False]).axes[0]
    drawn = {each.get_label(): each.get_offsets().round().tolist() for each in axes.collections}
    assert drawn == {
        "Record without a 100-year flood": [[10, 0], [11, 1], [30, 0], [31, 1]],
        "Record with one": [[20, 0], [21, 1]],
    }
    assert axes.get_yticklabels()[0].get_text() == "Gumbel"
    assert axes.lines[0].get_xdata() == [25, 25]


def wettest_mm(rain_mm, hours):
    return rain_mm.rolling(hours).sum().max()


def test_another_duration_and_return_period_change_the_depth_and_the_limits():
    names = run_lesson(
        "18",
        until="18-result",
        duration_h=24,
        return_period=50,
        distribution="gumbel",
        storm_count=10,
        most_ratio=1.3,
    )
    plan, mean_mm = names["plan"], names["rain_mm"] @ np.array([240, 160, 100]) / 500
    annual_mm = mean_mm.rolling(24).sum().groupby(mean_mm.index.year).max().iloc[:50]
    assert plan.depth_mm == pytest.approx(annual_mm.mean() + 2.59 * annual_mm.std(), rel=0.05)
    assert [limit.duration_h for limit in plan.limits] == [6, 12, 24, 24]
    assert wettest_mm(pd.Series(names["stretched_mm"]), 24) == pytest.approx(plan.depth_mm)
    mine_mm = solution("my_stretch")(names["storm_mm"].to_numpy(), 1, 24, plan.depth_mm)
    np.testing.assert_allclose(mine_mm, names["stretched_mm"])
    table, most_mm = names["table"], names["limit"].depth_mm
    mine_m3s = solution("my_design_flood")(
        table.basic_m3s, table.ratio, names["bursts_mm"], 1.3, most_mm
    )
    assert mine_m3s == names["peak_m3s"] == names["library_m3s"]

    rejection, storm = explorers_in(names)
    assert out_of_view(rejection) == out_of_view(storm, [HOURS + " (synthetic)"]) == []
    assert rejection._figure.bbox.height <= 450
    kept, rejected = (marks.get_ydata() for marks in rejection._figure.axes[0].lines[:2])
    assert list(kept) == list(table.basic_m3s[table.kept]) and len(kept) + len(rejected) == 10
    marked = [name for label, name in storm.controls["storm"].options if "rejected" in label]
    assert marked == list(table.index[~table.kept]) and "rejected" not in storm.readout
    storm.controls["storm"].value = marked[0]
    assert "rejected" in storm.readout


@pytest.mark.parametrize("area_km2", [50, 5000])
def test_a_real_record_on_a_small_and_a_large_basin(real_data, tmp_path, area_km2):
    file = real_data / "floods/dornbirnerach.csv.gz"
    record = pd.read_csv(file, index_col=0, parse_dates=True)
    peaks_m3s = record.discharge_m3s.groupby(record.index.year.rename("year")).max()
    (peaks_m3s * area_km2 / 113).to_csv(tmp_path / "peaks.csv")
    model = RunoffModel(Kimura(20, 0.6, 1), area_km2, losses=0.6)
    given = {"model": model, "rain_file": file, "peaks_file": tmp_path / "peaks.csv"}
    names = run_lesson(
        "18", until="18-cross-code", duration_h=12, distribution="gumbel", storm_count=6, **given
    )
    plan = names["plan"]
    assert plan.table.observed_mm.iloc[0] == pytest.approx(wettest_mm(record.rain_mm, 12))
    rain_mm = np.pad(plan.rain_mm(), (0, 48))
    unit_mm_h = Kimura(20, 0.6, 1).simulate(0.6 * rain_mm, 1).peak_mm_h
    assert plan.basic_peak_m3s == pytest.approx(unit_mm_h * area_km2 / 3.6, rel=1e-3)
    assert names["peak_m3s"] == names["library_m3s"]
    checked_m3s = names["Out"]["18-cross-code"].peaks_m3s
    assert checked_m3s["Annual peaks: the largest of 10"] == pytest.approx(
        peaks_m3s.max() * area_km2 / 113
    )
    assert [out_of_view(each, [HOURS]) for each in explorers_in(names)] == [[], []]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"duration_h": 2}, "hours, not days"),
        ({"burst_hours": []}, "one or more"),
        ({"rain_file": "rain.csv"}, "or none of them"),
    ],
)
def test_input_beyond_the_lesson_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        run_lesson("18", **values)
