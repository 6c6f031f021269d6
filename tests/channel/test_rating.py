import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress, t

from course_lib import CourseWarning, InputError
from course_lib.channel.rating import Rating, fit
from course_lib.datasets import usgs_gaugings

RIVERS = ["green", "colorado", "provo", "chalk"]


def test_the_mukawas_two_curves(record):
    high, low = record.query("stage_m > 54.15"), record.query("stage_m < 54.1")
    flood = fit(high.stage_m, high.discharge_m3s)
    assert (len(high), *flood.a, *flood.b) == pytest.approx((42, 74.208, -52.5629), abs=1e-3)
    assert flood.gaugings.error_percent.abs().max() < 2.45
    calm = fit(low.stage_m, low.discharge_m3s)
    assert (len(low), *calm.a, *calm.b) == pytest.approx((26, 146.92, -53.0124), abs=5e-3)
    with pytest.warns(CourseWarning, match="above its highest gauging"):
        assert calm.discharge_m3s(record.stage_m.max()) == pytest.approx(3640, abs=5)


@pytest.mark.parametrize("seed", range(6))
def test_segments_are_recovered_and_join(seed):
    random, count = np.random.default_rng(seed), 2 + seed % 2
    datum_m = random.choice([0, 50])
    knots_m = datum_m + np.linspace(0, 6, count + 1) + random.uniform(-0.3, 0.3, count + 1)
    roots = np.append(1, 1 + np.cumsum(np.diff(knots_m) * [4, 11, 6][:count]))
    stages_m = random.uniform(knots_m[0], knots_m[-1], 60)
    flows_m3s = np.interp(stages_m, knots_m, roots) ** 2
    for segments in (count, knots_m[1:-1]):
        curve = fit(stages_m, flows_m3s, segments)
        assert curve.breaks_m == pytest.approx(knots_m[1:-1], abs=1e-3)
        assert curve.discharge_m3s(stages_m) == pytest.approx(flows_m3s, rel=1e-4)
        assert curve.stage_m(curve.discharge_m3s(stages_m)) == pytest.approx(stages_m)


def test_an_offices_constants():
    curve = Rating(a=[25, 100], b=[0.2, -0.9])  # 5 (H + 0.2) = 10 (H − 0.9) at H = 2.
    assert curve.breaks_m == pytest.approx([2])
    stage_m = pd.Series([0.8, np.nan, 3.9], pd.date_range("2020", periods=3, freq="h"))
    flow_m3s = curve.discharge_m3s(stage_m)
    np.testing.assert_allclose(flow_m3s, [25, np.nan, 900])
    pd.testing.assert_series_equal(curve.stage_m(flow_m3s), stage_m, check_names=False)
    assert curve.discharge_m3s(stage_m.to_frame("stage_m")).equals(flow_m3s)
    with pytest.warns(CourseWarning, match="sign of b"):
        assert curve.discharge_m3s(-1.2) == 0


@pytest.mark.parametrize("break_m", [1.7, 2.4])
def test_the_inverse_never_falls_across_a_jump(break_m):
    with pytest.warns(CourseWarning, match="jumps"):
        curve = Rating([25, 100], [0.2, -0.9], [break_m])
    flows_m3s = np.linspace(0, 400, 801)
    stages_m = curve.stage_m(flows_m3s)
    assert np.diff(stages_m).min() >= 0
    assert np.all(curve.discharge_m3s(stages_m) >= flows_m3s - 1e-9)


def test_at_low_water_the_band_is_the_textbook_prediction_interval():
    random = np.random.default_rng(0)
    stages_m = random.uniform(1, 5, 12)
    roots = 6 * stages_m + random.normal(0, 0.5, 12)
    line = linregress(stages_m, roots)
    deviation = np.std(roots - line.intercept - line.slope * stages_m, ddof=2)
    far = (1.5 - stages_m.mean()) ** 2 / np.sum((stages_m - stages_m.mean()) ** 2)
    half = t.ppf(0.95, 10) * deviation * np.sqrt(1 + 1 / 12 + far)
    middle = line.intercept + 1.5 * line.slope
    wanted = ((middle - half) ** 2, (middle + half) ** 2)
    assert fit(stages_m, roots**2).band_m3s(1.5) == pytest.approx(wanted)


def test_the_band_holds_nine_in_ten_floods_when_the_error_is_a_share_of_the_flow():
    random, stages_m, inside = np.random.default_rng(0), np.geomspace(1, 6, 16), []
    for _ in range(150):
        curve = fit(stages_m, 30 * stages_m**2 * random.normal(1, 0.04, 16))
        low_m3s, high_m3s = curve.band_m3s(6)
        new_m3s = 30 * 6**2 * random.normal(1, 0.04, 200)
        inside.append((low_m3s < new_m3s) & (new_m3s < high_m3s))
    assert np.mean(inside) == pytest.approx(0.9, abs=0.025)


@pytest.mark.filterwarnings("ignore::course_lib.CourseWarning")
def test_the_band_holds_real_gaugings_that_it_has_not_seen():
    inside = {0: [], 1: [], 2: []}  # By the third of each river's flows.
    for table in map(usgs_gaugings, RIVERS):
        for time, (stage_m, flow_m3s) in table.iterrows():
            rest = table.drop(time)
            low_m3s, high_m3s = fit(rest.stage_m, rest.discharge_m3s, 2).band_m3s(stage_m)
            third = int(3 * np.mean(table.discharge_m3s < flow_m3s))
            inside[third].append(low_m3s <= flow_m3s <= high_m3s)
    assert min(map(np.mean, inside.values())) >= 0.85


def test_the_band_says_when_it_is_extended_and_survives_a_dry_gauging():
    with pytest.warns(CourseWarning, match="no flow"):
        curve = fit([0, 1, 2, 3, 4], [0, 26, 98, 228, 399])
    with pytest.warns(CourseWarning, match="above its highest gauging"):
        low_m3s, high_m3s = curve.band_m3s(pd.Series([5, np.nan], ["peak", "gap"]))
    assert 550 < low_m3s.peak < 625 < high_m3s.peak < 700 and np.isnan(low_m3s.gap)


@pytest.mark.parametrize("river", RIVERS)
def test_no_break_fits_real_gaugings_better(river):
    stages_m, flows_m3s = usgs_gaugings(river).to_numpy().T

    def error(break_m):
        lines = np.column_stack([stages_m**0, stages_m, np.abs(stages_m - break_m)])
        return np.linalg.lstsq(lines, np.sqrt(flows_m3s))[1][0]

    levels_m = np.unique(stages_m)
    least = min(map(error, np.linspace(levels_m[2], levels_m[-3], 300)))
    assert error(*fit(stages_m, flows_m3s, 2).breaks_m) <= least * 1.001


def test_the_usgs_gaugings_are_in_metres():
    assert [len(usgs_gaugings(river)) for river in RIVERS] == [36, 15, 22, 17]
    gauging = usgs_gaugings("green").loc["2020-05-21 14:13:41"]  # 7.04 ft and 12,199.342 ft³/s
    assert gauging.tolist() == pytest.approx([2.145792, 345.4469])


def test_the_loop_is_mannings_flow_on_the_waters_own_slope():
    # A wave that travels at 2 m/s without changing. Its slope is measured along the river.
    def depth_m(x_m, seconds):
        return 2 + 3 * np.exp(-(((seconds - x_m / 2) / 20_000 - 2) ** 2))

    seconds = 600.0 * np.arange(140)
    water_slope = 1 / 4000 + depth_m(-0.5, seconds) - depth_m(0.5, seconds)
    stage_m = pd.Series(depth_m(0, seconds), pd.date_range("2020", periods=140, freq="10min"))
    flow_m3s = Rating(40, 0).loop_m3s(stage_m, slope=1 / 4000, wave_speed_m_s=2)
    wanted_m3s = 40 * stage_m**2 * np.sqrt(4000 * water_slope)
    pd.testing.assert_series_equal(flow_m3s, wanted_m3s, check_names=False, rtol=1e-3)
    assert flow_m3s.idxmax() < stage_m.idxmax()
    with pytest.warns(CourseWarning, match="holds only to 50%"):
        Rating(40, 0).loop_m3s(stage_m, slope=1 / 10_000, wave_speed_m_s=2)


def test_a_slip_in_one_gauging_is_named():
    table = usgs_gaugings("green")
    table.loc["2020-05-21 14:13:41", "discharge_m3s"] *= 10
    with pytest.warns(CourseWarning, match="3454 m³/s at 2.14"):
        assert "3454" in repr(fit(table.stage_m, table.discharge_m3s))


@pytest.mark.parametrize(("b", "stage_m"), [(52.5629, 56.0), (-0.5, 340)])
def test_the_wrong_sign_of_b_and_centimetres_are_noticed(b, stage_m):
    with pytest.warns(CourseWarning, match="too deep"):
        Rating(74.208, b).discharge_m3s(stage_m)


def test_a_masked_stage_is_a_gap():
    flows_m3s = Rating(25, 0).discharge_m3s(np.ma.array([1, 9999], mask=[False, True]))
    np.testing.assert_array_equal(flows_m3s, [25, np.nan])


def test_gaugings_are_matched_by_label(record):
    wanted = fit(record.stage_m, record.discharge_m3s).a
    assert fit(record.stage_m, record.discharge_m3s[::-1]).a == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Rating([25, 100], [0.2]), "one b for each"),
        (lambda: Rating([25, 100], [-0.2, 0.9]), "sign of b"),
        (lambda: Rating([25, 25], [0.2, 0.1]), "breaks_m"),
        (lambda: Rating(25, 0).discharge_m3s([1, -999]), "missing value"),
        (lambda: Rating(25, 0).stage_m(-1), "negative"),
        (lambda: Rating(25, 0).band_m3s(1), "rating.fit"),
        (lambda: Rating(25, 0).discharge_m3s(pd.DataFrame({"rain_mm": [1]})), "no stage_m"),
        (lambda: Rating(25, 0).loop_m3s([3, 1], 1, slope=1e-4, wave_speed_m_s=2), "unsteady"),
        (lambda: Rating(25, 0).loop_m3s([3, 2], 1, slope=1000, wave_speed_m_s=2), "slope is 1000"),
        (lambda: Rating(25, 0).loop_m3s([3], 1, slope=1e-3, wave_speed_m_s=2), "two or more"),
        (lambda: usgs_gaugings("Nile"), "colorado"),
        (lambda: fit([1, 2], [1, 4]), "three stages"),
        (lambda: fit([1, 2, 3, 4], [1, 4, 9, 16], 2), "three stages"),
        (lambda: fit([1, 2, 3], [9, 4, 1]), "does not rise"),
        (lambda: fit([1, 2, 3], [1, 4]), "3 stages and 2"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(InputError, match=words):
        call()
