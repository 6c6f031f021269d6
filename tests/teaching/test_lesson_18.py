"""What lesson 18 says about records of twenty years holds for other seeds too."""

from pathlib import Path
from unittest.mock import Mock

import nbformat
import numpy as np
import pandas as pd
import pytest

from course_lib import datasets
from course_lib.rainfall import frequency
from course_lib.teaching.plots.design_storms import short_records

LESSON = Path(__file__).resolve().parents[2] / "notebooks/18_the_design_flood_in_practice.ipynb"


@pytest.fixture(scope="module")
def annual_peaks_m3s():
    return datasets.synthetic_basin_peaks()


@pytest.mark.parametrize("seed", range(6))
def test_twenty_years_settle_as_little_as_the_lesson_says(annual_peaks_m3s, seed):
    cells = {cell.id: cell.source for cell in nbformat.read(LESSON, as_version=4).cells}
    code, plots = cells["18-short-code"], Mock()
    assert "seed=0" in code
    names = {"np": np, "pd": pd, "frequency": frequency, "plots": plots}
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
