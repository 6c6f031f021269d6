"""Lesson 11's figures and explorer take any RunoffModel, and its check on the gauge holds."""

from dataclasses import replace
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from course_lib import Hoshi, Kimura, Linear, RunoffModel, Slope, Soil
from course_lib.design_flood import DOKI, flood_quantile, peak_discharges
from course_lib.rainfall.frequency import fit
from course_lib.rainfall.losses import CHIKUGO
from course_lib.teaching import in_words
from course_lib.teaching.explorers.design_flood import flood_frequency
from course_lib.teaching.plots import design_flood as plots

LESSON = Path(__file__).resolve().parents[2] / "notebooks/11_design_flood_and_cover_ratio.ipynb"


@pytest.mark.parametrize(
    ("store", "losses", "control", "more_loss"),
    [
        (Hoshi(21.7, 112.9, 0.6, 0.4648), 0.63, "ratio", 0.3),
        (Kimura(20.1, 0.35, 1), 0.63, "ratio", 0.3),
        (Linear(12), CHIKUGO, "loss", 1.5),
        (Slope(100, 1000, 0.26, Soil(0.3, 5 / 3, 0.015, 0.2, 0.1)), None, "ratio", 0.3),
    ],
)
def test_more_loss_gives_a_smaller_design_flood(store, losses, control, more_loss):
    study = replace(DOKI, model=RunoffModel(store, DOKI.area_km2, losses, baseflow_m3s=5))
    explorer = flood_frequency(study)
    before_m3s = float(explorer.readout.split()[6])
    explorer.controls[control].value = more_loss
    assert 5 < float(explorer.readout.split()[6]) < 0.8 * before_m3s
    flow_m3s = plots.three_storms(study, 325).axes[3].lines[0].get_ydata()
    assert flow_m3s.min() >= 5 and flow_m3s[-1] < flow_m3s.max()


@pytest.fixture(scope="module")
def annual_m3s():
    rains_mm = DOKI.daily_rain.sample(100_000, seed=0, stratified=True)
    return peak_discharges(rains_mm, DOKI.cascade, DOKI.runoff_model, seed=0)


def check_on_the_gauge(annual_m3s, observed_m3s=(), seed=0):
    """What the lesson's own two cells leave behind, with another seed."""
    cells = {cell.id: cell.source for cell in nbformat.read(LESSON, as_version=4).cells}
    code = cells["11-gauge-code"] + "\n" + cells["11-gauge-table"]
    assert "default_rng(0)" in code
    names = {"np": np, "pd": pd, "plots": plots, "in_words": in_words}
    names |= {"fit": fit, "flood_quantile": flood_quantile}
    names |= {"annual_m3s": annual_m3s, "observed_peaks_m3s": observed_m3s}
    exec(code.replace("default_rng(0)", f"default_rng({seed})"), names)
    return names


@pytest.mark.parametrize("seed", range(8))
def test_twenty_years_scatter_as_the_lesson_says(annual_m3s, seed):
    true, low, high, _ = check_on_the_gauge(annual_m3s, seed=seed)["floods_m3s"].values()
    assert low[100] / true[-1] == pytest.approx(1 / 3, abs=0.04)
    assert 1.7 < high[100] / true[-1] < 2.05
    assert high[2] / low[2] == pytest.approx(2, abs=0.2)
    assert high[10] / low[10] < 3


def test_a_gauge_with_twice_the_floods_falls_outside_the_limits(annual_m3s):
    observed_m3s = pd.Series(2 * np.quantile(annual_m3s, np.arange(0.5, 30) / 30))
    names = check_on_the_gauge(annual_m3s, observed_m3s)
    _, _, high, gauged = names["floods_m3s"].values()
    assert not names["synthetic"] and names["records_m3s"].shape == (1000, 30)
    assert (gauged[:3] > high[[2, 5, 10]]).all()


def test_the_band_holds_nine_fits_in_ten_and_made_up_peaks_are_called_so():
    repeats_m3s = pd.DataFrame({100: np.arange(200, 301), 2: np.arange(101)})
    figure = plots.flood_paper({}, [10, 20, 30], repeats_m3s=repeats_m3s, synthetic=True)
    corners = np.unique(figure.axes[0].collections[0].get_paths()[0].vertices, axis=0)
    top = stats.norm.ppf(0.99)
    np.testing.assert_allclose(corners, [[5, 0], [95, 0], [205, top], [295, top]])
    assert figure.axes[0].lines[0].get_label() == "Synthetic record"
