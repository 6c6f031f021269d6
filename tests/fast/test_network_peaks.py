import warnings

import numpy as np
import pandas as pd
import pytest

from benchmarks import network as benchmark
from course_lib import (
    CourseWarning,
    Hoshi,
    InputError,
    Kimura,
    Linear,
    LossLaw,
    PowerLaw,
    RunoffModel,
)
from course_lib._fast.powers import power, single_exp2, single_log2, single_two_thirds
from course_lib.channel import _network_storms
from course_lib.channel.network import Network
from course_lib.channel.reservoir import (
    ConstantRate,
    ConstantRelease,
    Orifice,
    ReleaseTable,
    Reservoir,
    Spillway,
)
from course_lib.channel.routing import ChannelStorage, Muskingum

BASIN = RunoffModel(PowerLaw(20, 0.6), 100, baseflow_m3s=2)
PAIR = Network({"a": (BASIN, "town"), "b": (BASIN, "town"), "town": (None, None)})
STORMS = benchmark.storms(3)


def random_river(random):
    """Every kind of part, with stores from slow to very quick."""

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    def basin():
        k, p, lag_h = between(2, 60), between(0.3, 1.2), between(0.05, 3)
        store, losses = [
            (PowerLaw(k, p), 0.7),
            (Linear(k / 10), LossLaw(1, 0.6, 0.2)),
            (Kimura(k, p, lag_h), None),
            (Kimura(k, p, lag_h, 0.5, 60, two_stores=random.random() < 0.5), None),
            (Hoshi(20, 40, 0.6, 0.4648), 0.8),
        ][random.integers(5)]
        return RunoffModel(store, between(5, 200), losses, random.choice([0, 2]))

    def part():
        table = [0, 10, 25, 60], between(1e6, 3e7) * np.array([0, 0.1, 0.5, 3])
        return [
            ChannelStorage(between(1, 100), between(0.4, 1)),
            ChannelStorage(between(10, 100), 0.6, random.choice([0, 0.7])),
            Reservoir(*table, [Orifice(between(2, 30), 0.8, 2), Spillway(40, 2, 30)]),
            Reservoir(*table, ReleaseTable([5, 20, 40], [0, 100, 900]), start_level_m=3),
            Reservoir(*table, ConstantRate(50, 0.3, 300)),
            Muskingum(1, 0.1),
            basin(),
            None,
        ][random.integers(8)]

    parts = {}
    for node in range(5):
        parts[f"node {node}"] = part(), f"node {random.integers(node)}" if node else None
        parts[f"basin {node}"] = basin(), f"node {node}"
    return Network(parts)


def one_by_one(river, storms_mm, dt_h):
    return np.array([list(river.simulate(each, dt_h).peaks_m3s.values()) for each in storms_mm])


@pytest.mark.filterwarnings("ignore::course_lib.CourseWarning")
@pytest.mark.parametrize("seed", range(16))
def test_random_rivers_give_the_peaks_of_simulate(seed):
    river, dt_h = random_river(np.random.default_rng(seed)), [1, 0.5, 1 / 6, 3][seed % 4]
    storms_mm = np.vstack([STORMS * [[1], [0.3], [0.01]], np.zeros(48)])
    peaks = river.peaks(storms_mm, dt_h)
    assert list(peaks) == list(river.parts)
    assert peaks.to_numpy() == pytest.approx(one_by_one(river, storms_mm, dt_h), 2e-3, 1e-6)


def test_thirty_sub_basins_take_the_quick_path_and_agree_with_odeint(monkeypatch):
    monkeypatch.delattr(_network_storms, "run_off")
    monkeypatch.delattr(ChannelStorage, "_advance")
    monkeypatch.delattr(Reservoir, "_advance")
    river = benchmark.river(30)
    tight = [benchmark.Equations(river, compiled=False).peaks(each, 1e-8) for each in STORMS]
    assert river.peaks(STORMS, 1).to_numpy() == pytest.approx(np.array(tight), rel=1e-4)


@pytest.mark.parametrize("k_h", [0.001, 0.02, 0.06, 0.1, 0.3, 5])
@pytest.mark.parametrize("lag_h", [0, 0.37])
def test_a_linear_store_of_any_quickness_has_its_closed_form(k_h, lag_h):
    river = Network({"a": (RunoffModel(Kimura(k_h, 1, lag_h), 36), None)})
    exact_m3s = 100 * (1 - np.exp(-1 / k_h))
    assert river.peaks([[10, 0]], 1).a[0] == pytest.approx(exact_m3s, rel=2e-4)


@pytest.mark.parametrize("n", [1 / 3, 0.5, 1, 1.5, 10])
def test_the_power_holds_for_any_size(n):
    xs = np.geomspace(1e-25, 1e25, 301)
    assert [power(x, n) for x in xs] == pytest.approx(xs**n, rel=3e-8, abs=0)
    assert power(0.0, n) == power(-1.0, n) == 0
    singles = np.geomspace(1e-9, 1e3, 200) ** min(3 / n, 1)
    singles = np.array(singles, dtype=np.float32)
    found = [single_exp2(np.float32(n * single_log2(x))) for x in singles]
    assert found == pytest.approx(singles.astype(float) ** n, rel=3e-5, abs=0)
    assert single_log2(np.float32(0)) == -127 and single_exp2(np.float32(-1270)) == 2.0**-100


def test_mannings_power_holds_for_any_depth():
    depths_m = np.append(0, np.geomspace(1e-30, 1e4, 2000)).astype(np.float32)
    found = [single_two_thirds(each) for each in depths_m]
    np.testing.assert_allclose(found, depths_m.astype(float) ** (2 / 3), rtol=3e-5)


def test_a_storm_does_not_depend_on_those_beside_it():
    river = Network({"a": (BASIN, "reach"), "reach": (ChannelStorage(3, 0.6), None)})
    storms_mm = benchmark.storms(140) * np.geomspace(0.01, 3, 140)[:, None]
    together = river.peaks(storms_mm, 1).to_numpy()
    for row in (0, 70, 127, 139):
        assert river.peaks(storms_mm[[row]], 1).iloc[0].tolist() == pytest.approx(together[row])


@pytest.mark.parametrize("rule", [Orifice(5, 0.8, 0), ConstantRelease(50)])
def test_overtopping_is_reported_as_by_simulate_with_the_storm(rule):
    river = Network({"a": (BASIN, "dam"), "dam": (Reservoir([0, 20], [0, 1e7], rule), None)})
    storms_mm = pd.DataFrame(STORMS[:2] * [[0.1], [1]], ["small", "large"])
    with pytest.warns(CourseWarning, match="overtops") as alone:
        river.simulate(storms_mm.loc["large"], 1)
    with pytest.warns(CourseWarning) as caught:
        river.peaks(storms_mm, 1)
    assert [str(each.message) for each in caught] == [f"{alone[0].message} (Storms: large)"]


def test_a_negative_weight_is_reported_once():
    river = Network({"a": (BASIN, "reach"), "reach": (Muskingum(5, 0.4), None)})
    with pytest.warns(CourseWarning, match=r"reach: .* weight .*Storms: all") as caught:
        river.peaks(STORMS, 1)
    assert len(caught) == 1


def test_rain_by_sub_basin_keeps_its_labels_and_takes_its_step_from_the_times():
    hours = pd.date_range("2024-07-01", periods=48, freq="30min")
    table = pd.DataFrame(STORMS, pd.to_datetime(["1959-09-26", "1961-09-16", "2019-10-12"]), hours)
    with warnings.catch_warnings(action="error"):
        peaks = PAIR.peaks({"a": STORMS / 2, "b": table})
    assert peaks.index.equals(table.index)
    run = PAIR.simulate({"a": STORMS[1] / 2, "b": STORMS[1]}, 0.5)
    assert peaks.iloc[1].to_dict() == pytest.approx(run.peaks_m3s, rel=1e-4)


@pytest.mark.parametrize(
    ("storms_mm", "words"),
    [
        ([1, 2], "a row a storm"),
        ([[1, 2], [1]], "shorter storms"),
        (np.empty((0, 4)), "a row a storm"),
        ([[1, 2], [1, -2]], r"storms_mm\[1\] is negative at position 1"),
        (pd.DataFrame([[1, None]], ["Vera"]), r"storms_mm\[Vera\] has a gap"),
        (np.ma.masked_equal([[1, 9]], 9), "has a gap"),
        ({"a": STORMS}, "the sub-basins are"),
        ({"a": STORMS, "b": STORMS[:2]}, "do not match"),
        ({"a": pd.DataFrame(STORMS), "b": pd.DataFrame(STORMS)[::-1]}, "do not match"),
        (pd.DataFrame({"a": [1, 2], "b": [3, 4]}), "a row a step"),
        (pd.DataFrame(STORMS.T, pd.date_range("2024", periods=48, freq="h")), "a row a step"),
    ],
)
def test_bad_storms_are_refused(storms_mm, words):
    with pytest.raises(InputError, match=words):
        PAIR.peaks(storms_mm, 1)
