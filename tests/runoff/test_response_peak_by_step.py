import numpy as np
import pandas as pd
import pytest

from course_lib import InputError
from course_lib.io import read_record
from course_lib.rainfall.losses import CHIKUGO
from course_lib.runoff.kinematic import Slope, Soil
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.response import SmallBasin, peak_by_step
from course_lib.runoff.storage import Hoshi, Kimura, Linear, LinearLoop, PowerLaw

STORM_MM = np.array([1, 4, 2, 0, 0, 3, 25, 6.0])
SLOPE = Slope(100, 1000, 0.26, Soil(0.3, 5 / 3, 0.015, 0.2, 0.1), cells=10)


def block_peak(depth_mm, hours, k=2):
    """A linear store's peak under even rain."""
    return depth_mm / hours * (1 - np.exp(-hours / k))


@pytest.mark.parametrize("dt_h", [1 / 6, 1])
def test_a_burst_in_a_linear_store_has_its_closed_form(dt_h):
    table = peak_by_step(Linear(2), [10, 10], dt_h, [2 * dt_h])
    true, straddling = block_peak(20, 2 * dt_h), block_peak(20, 4 * dt_h)
    lost = 100 * (1 - straddling / true)
    expected = [[true, true, 0, 0], [(true + straddling) / 2, straddling, lost / 2, lost]]
    np.testing.assert_allclose(table, expected, rtol=1e-4)
    assert table.index.tolist() == [dt_h, 2 * dt_h]


def test_a_runoff_model_gives_discharge_with_its_losses_and_baseflow():
    rain_mm = pd.Series([0, 20.0], pd.date_range("2020-07-01", periods=2, freq="10min"))
    table = peak_by_step(RunoffModel(Linear(2), 36, 0.5, baseflow_m3s=7), rain_mm)
    expected = 10 * block_peak(10, np.array([1, 2, 3, 6, 12]) / 6) + 7
    np.testing.assert_allclose(table.worst_peak_m3s, expected, rtol=1e-4)
    assert table.mean_lost_percent[1] == pytest.approx(100 - 100 * expected[3] / expected[0], 1e-3)


def test_a_lag_changes_nothing_though_the_peak_comes_long_after_the_rain():
    rain_mm = np.append(np.full(12, 8.0), [0, 0, 0, 0, 0, 0, 30])  # The last burst makes the peak.
    pd.testing.assert_frame_equal(
        peak_by_step(Kimura(1, 0.8, lag_h=30), rain_mm, 1, [2, 3]),
        peak_by_step(PowerLaw(1, 0.8), rain_mm, 1, [2, 3]),
        rtol=1e-3,
    )


@pytest.mark.parametrize(
    "model",
    [
        LinearLoop(2, 6),
        Hoshi(21.7, 112.9, 0.6, 0.4648),
        SLOPE,
        SLOPE.lump(),
        SmallBasin(200, 0.2, 0.5, 1000, 0.02, 0.05, 15),
        RunoffModel(Kimura(10, 0.5, 1.37, 0.4, 20), 50),
        RunoffModel(PowerLaw(10, 0.5), 50, CHIKUGO),
    ],
    ids=lambda model: type(model).__name__,
)
def test_any_model_agrees_with_resampling_by_pandas(model):
    rain_mm = pd.Series(
        np.pad(STORM_MM, (6, 100)), pd.date_range("2020", periods=114, freq="10min")
    )
    peaks = []
    for offset in ["0min", "10min", "20min"]:
        run = model.simulate(rain_mm.resample("30min", offset=offset).transform("mean"))
        peaks.append(getattr(run, "peak_m3s", run.peak_mm_h))
    row = peak_by_step(model, STORM_MM, 1 / 6, 0.5).loc[0.5]
    assert row.iloc[:2].tolist() == pytest.approx([np.mean(peaks), min(peaks)], rel=1e-3)


@pytest.mark.parametrize("step_h", [0, 0.1, 0.25, 600])
def test_a_step_that_does_not_fit_is_refused_and_the_remedy_works(step_h):
    with pytest.raises(InputError, match=r"such as 0\.3333"):
        peak_by_step(Linear(2), STORM_MM, 1 / 6, [step_h])
    assert peak_by_step(Linear(2), STORM_MM, 1 / 6, [0.3333]).index[1] == 1 / 3


def test_a_storm_without_runoff_is_refused():
    with pytest.raises(InputError, match="no runoff"):
        peak_by_step(RunoffModel(Linear(2), 36, 0, baseflow_m3s=7), STORM_MM, 1)


def test_the_losses_that_lesson_08_quotes_for_the_terauchi_storm(real_data):
    rain_mm = read_record(real_data / "dem/terauchi_rain_201707.txt").rain_mm
    soils = [Soil(0.3, 5 / 3, 0.005, 0.3, 0.5), Soil(0.3, 5 / 3, 0.015, 0.3, 1)]
    slopes = [Slope(300, 300, np.arctan(0.1), soil) for soil in soils]
    lost = [peak_by_step(slope, rain_mm, steps_h=[1]).worst_lost_percent[1] for slope in slopes]
    assert np.round(lost).tolist() == [22, 4]
