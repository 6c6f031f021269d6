"""Lesson 11's figures and explorer take any RunoffModel, and its check on the gauge holds."""

from dataclasses import replace
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from course_lib import Hoshi, InputError, Kimura, Linear, RunoffModel, Slope, Soil
from course_lib.design_flood import DOKI, flood_quantile, peak_discharges
from course_lib.rainfall.cascade import Cascade
from course_lib.rainfall.frequency import fit, lognormal
from course_lib.rainfall.losses import CHIKUGO
from course_lib.runoff.storage import LinearLoop, PowerLaw, Prasad
from course_lib.teaching import in_words
from course_lib.teaching.explorers.design_flood import flood_frequency
from course_lib.teaching.plots import design_flood as plots
from tests.teaching.lesson_inputs import explorers_in, out_of_view, run_lesson
from tests.teaching.solutions import solution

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
    names |= {"return_period": 100, "decimals": 0}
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


def test_a_tenth_of_the_area_gives_a_tenth_of_the_flood():
    model = replace(DOKI.runoff_model, area_km2=10.68)
    names = run_lesson("11", model=model, storms_a_rain=40)
    assert names["flood_m3s"] == pytest.approx(165, rel=0.03)
    assert names["ratio"] == pytest.approx(0.69, abs=0.03)


def test_takamatsus_rain_suits_the_cascade(real_data):
    names = run_lesson("11", until="11-study", rain_files=[real_data / "jma/takamatsu_hourly.csv"])
    compared = names["cascade"].compare_intensities(names["record"].rain_mm)
    assert compared.ratio[1] == pytest.approx(1, abs=0.05)


def test_a_large_river_with_its_own_cascade_period_and_peaks():
    # So quick a store passes on each step's rain, which gives the peaks without any routing.
    model = RunoffModel(Linear(0.01), 1068, losses=0.5, baseflow_m3s=30)
    cascade = Cascade([0.1, 0.05, 0.05, 0, 0, 0, 0], 3)
    given = {"model": model, "cascade": cascade, "return_period": 25, "storms_a_rain": 40}
    peaks_m3s = np.geomspace(1000, 20_000, 15).tolist()
    names = run_lesson("11", until="11-gauge-table", observed_peaks_m3s=peaks_m3s, **given)
    rains_mm = 21.28 + np.random.default_rng(0).lognormal(4.34, 0.58, 40_000)
    annual_m3s = 30 + 0.5 * cascade.disaggregate(rains_mm, 5).max(axis=1) / 0.1875 * 1068 / 3.6
    assert names["flood_m3s"] == pytest.approx(np.quantile(annual_m3s, 0.96), rel=0.03)
    worked = solution("my_cover_ratio")(names["annual_m3s"], names["design_m3s"], 25)
    assert worked == pytest.approx((names["flood_m3s"], names["ratio"]))
    assert 25 in names["periods"] and names["records_m3s"].shape == (1000, 15)

    (explorer,) = explorers_in(names)
    assert explorer.readout.startswith(f"25-year rain {21.28 + np.exp(4.34 + 0.58 * 1.751):.0f} mm")
    start, curve, _ = explorer._figure.axes[0].lines
    np.testing.assert_allclose(curve.get_xdata(), start.get_xdata())
    assert out_of_view(explorer) == []


def test_no_storm_leaves_the_dokis_histogram():
    explorer = flood_frequency(DOKI)
    assert out_of_view(explorer) == []
    explorer.controls["p"].value = 0.4
    assert explorer._figure.axes[1].patches[0].get_data().values.sum() == pytest.approx(100)


def test_the_line_of_any_store_can_be_pasted():
    names = run_lesson("11", until="11-03")
    stores = Linear(9), PowerLaw(20, 0.6), LinearLoop(9, 30), Kimura(20, 0.35, 1)
    for store in (*stores, Prasad(20, 28, 0.6), Hoshi(21.7, 112.9, 0.6, 0.4648)):
        model = RunoffModel(store, 50, CHIKUGO, baseflow_m3s=2)
        exec(f"model = {model}", names)
        assert names["model"].simulate([30, 60, 20], 1).peak_m3s == pytest.approx(
            model.simulate([30, 60, 20], 1).peak_m3s, rel=1e-3
        )


def test_a_model_on_the_dokis_rain_is_pointed_out(capsys):
    run_lesson("11", until="11-study", model=RunoffModel(Linear(9), 50, 0.6))
    assert "two rivers may be mixed" in capsys.readouterr().out
    run_lesson("11", until="11-study")
    assert "mixed" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"return_period": 1000}, "from 2 to 200"),
        ({"model": Linear(9)}, "whole RunoffModel line"),
        ({"model": RunoffModel(Linear(9), 5000, 0.6)}, "lesson 18"),
        ({"cascade": Cascade(0, 2, duration_h=48)}, "last a day"),
        ({"daily_rain": 325}, "lessons 09 and 10"),
        ({"daily_rain": lognormal(0, -2, 0.5)}, "in mm"),
        ({"observed_peaks_m3s": [300, 450, 900]}, "too few"),
    ],
)
def test_input_beyond_the_range_is_refused_at_once(values, words):
    with pytest.raises(InputError, match=words):
        run_lesson("11", until="11-study", **values)


def test_a_p_of_five_hundredths_adds_about_40_percent():
    rises = []
    for seed in range(8):
        rains_mm = DOKI.daily_rain.sample(100_000, seed, stratified=True)
        # A year outside the wettest fifth seldom makes a 100-year flood, so it counts as none.
        before_m3s, after_m3s = (
            np.sort(peak_discharges(rains_mm[:20_000], cascade, DOKI.runoff_model, seed=seed))
            for cascade in (DOKI.cascade, replace(DOKI.cascade, p=0.05))
        )
        rises.append(after_m3s[-1000] / before_m3s[-1000] - 1)
    assert rises == pytest.approx([0.39] * 8, abs=0.04)


def test_losses_that_leave_no_flood_are_refused():
    with pytest.raises(InputError, match="take all of this rain"):
        run_lesson("11", model=RunoffModel(Linear(9), 50, losses=0), storms_a_rain=40)
