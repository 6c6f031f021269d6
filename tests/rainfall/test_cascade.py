import numpy as np
import pandas as pd
import pytest
from scipy import stats

from course_lib import CourseWarning, InputError
from course_lib.design_flood import DOKI
from course_lib.io import read_record
from course_lib.rainfall._cascade_kernel import LANES, random_bits
from course_lib.rainfall.cascade import Cascade, _before_the_bucket, estimate, weight_histogram


@pytest.mark.parametrize("alpha", [0.2, 0.5, 1, 2, 10, 50])
@pytest.mark.parametrize("p", [0, 0.15])
def test_the_weights_follow_eq_7(p, alpha):
    halves = Cascade(p, alpha, 1).disaggregate(np.ones(300_000), seed=1)
    for side in (0, 1):
        assert np.mean(halves[:, side] == 0) == pytest.approx(p, abs=0.003)
    weights = halves[(halves > 0).all(axis=1), 0]
    assert stats.kstest(weights, stats.beta(alpha, alpha).cdf).pvalue > 0.001
    rare = stats.beta(alpha, alpha).ppf(2e-4)  # Inside the table's first cell.
    assert stats.binomtest(int(np.sum(weights < rare)), len(weights), 2e-4).pvalue > 0.001


def test_the_splits_are_independent():
    storms = Cascade(0, 1, 2).disaggregate(np.ones(100_000), seed=0)
    first = storms[:, :2].sum(axis=1)
    weights = [first, storms[:, 0] / first, storms[:, 2] / (1 - first), np.roll(first, 1)]
    assert np.abs(np.corrcoef(weights) - np.eye(4)).max() < 0.012


@pytest.mark.parametrize("seed", range(8))
def test_every_storm_keeps_its_total(seed):
    rng = np.random.default_rng(seed)
    levels = int(rng.integers(1, 10))
    cascade = Cascade(rng.choice([0, 0.2, 0.5], levels), 10 ** rng.uniform(-1, 2, levels), levels)
    totals_mm = np.append(rng.exponential(100, 99), 0)
    storms_mm = cascade.disaggregate(totals_mm, seed)
    np.testing.assert_allclose(storms_mm.sum(axis=1), totals_mm, rtol=1e-13)
    assert storms_mm.min() >= 0 and np.array_equal(
        storms_mm[:7], cascade.disaggregate(totals_mm[:7], seed)
    )


@pytest.mark.parametrize(
    ("alpha", "hour", "ten_minutes"), [(DOKI.cascade.alpha, 0.19, 0.056), (1, 0.27, 0.12)]
)
def test_the_share_of_the_heaviest_hour_and_ten_minutes(alpha, hour, ten_minutes):
    storms = Cascade(0, alpha).disaggregate(np.ones(10_000), seed=0)
    fallen = np.cumsum(np.pad(np.repeat(storms / 3, 3, axis=1), ((0, 0), (1, 0))), axis=1)
    assert np.median((fallen[:, 16:] - fallen[:, :-16]).max(axis=1)) == pytest.approx(
        hour, abs=0.015
    )
    assert np.median(storms.max(axis=1)) * 10 / 11.25 == pytest.approx(ten_minutes, rel=0.08)


def test_wet_days_in_kagawa_have_those_shares(real_data):
    days = pd.concat(
        pd.read_csv(real_data / f"jma/{name}_daily.csv") for name in ("tadotsu", "takamatsu")
    ).query("precip_mm >= 80")
    assert 0.175 < (days.max_1h_mm / days.precip_mm).median() < 0.205
    assert 0.045 < (days.max_10min_mm / days.precip_mm).median() < 0.065


def test_estimation_recovers_each_levels_parameters_despite_gaps():
    p, alpha = [0.3, 0.2, 0.1, 0], [0.7, 1.5, 3, 8]
    rain_mm = Cascade(p, alpha, 4).disaggregate(np.full(20_000, 50), seed=0).ravel()
    rain_mm[np.random.default_rng(0).random(len(rain_mm)) < 0.02] = np.nan
    series = pd.Series(rain_mm, pd.date_range("1950-01-01", periods=len(rain_mm), freq="90min"))
    found = estimate(series, tip_mm=0)
    assert list(found.index[:4]) == [180, 360, 720, 1440] and len(found) == 12
    np.testing.assert_allclose(found.p.iloc[3::-1], p, atol=0.01)
    np.testing.assert_allclose(found.alpha.iloc[3::-1], alpha, rtol=0.07)
    np.testing.assert_allclose(weight_histogram(series, 0).iloc[0, :12].sum(), 1)


def test_takamatsu(real_data):
    rain_mm = read_record(real_data / "jma/takamatsu_hourly.csv").rain_mm
    found = estimate(rain_mm).head(5)
    np.testing.assert_allclose(found.p, [0.25, 0.25, 0.28, 0.33, 0.35], atol=0.005)
    np.testing.assert_allclose(found.alpha, [2.8, 1.7, 1.1, 0.9, 0.7], atol=0.05)
    np.testing.assert_allclose(estimate(rain_mm, min_mm_h=2).p.head(3), 0.05, atol=0.01)


def test_bad_input_names_the_cause():
    fine = pd.Series(0.1, pd.date_range("2020-01-01", periods=200, freq="h"))
    for call, message in [
        (lambda: Cascade(0.6, 2), "p is 0.6.*to 0.5"),
        (lambda: Cascade(0, 0), "alpha is 0"),
        (lambda: Cascade(0, [1, 2]), "2 values for 7 levels"),
        (lambda: Cascade(0, 2).disaggregate([-1], 0), "negative"),
        (lambda: estimate(fine), "less than one tip"),
        (lambda: estimate(fine.head(50), 0), "more than 100"),
        (lambda: estimate(0 * fine), "some rain"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def by_interval(minutes, p, alpha):
    return pd.DataFrame({"p": p, "alpha": alpha}, pd.Index(minutes, name="interval_min"))


def test_a_cascade_comes_back_from_its_own_storms():
    storms_mm = DOKI.cascade.disaggregate(np.full(4000, 100), seed=0).ravel()
    times = pd.date_range("2001-01-01", periods=len(storms_mm), freq="675s")
    table = estimate(pd.Series(storms_mm, times), tip_mm=0)
    found = Cascade.from_estimate(table)
    np.testing.assert_allclose(found.alpha, DOKI.cascade.alpha, rtol=0.07)
    for rows in (table.head(7), table.head(7)[::-1]):
        np.testing.assert_allclose(Cascade(rows.p, rows.alpha).alpha, found.alpha)


def test_labelled_columns_that_are_not_a_days_levels_are_reported():
    table = by_interval([120, 240, 480], [0.1, 0.2, 0.3], [3, 2, 1])
    with pytest.warns(CourseWarning, match="480, 240, 120 minutes"):
        assert Cascade(table.p, table.alpha, 3) == Cascade([0.3, 0.2, 0.1], [1, 2, 3], 3)
    with pytest.raises(InputError, match="from_estimate"):
        Cascade(0, table.alpha)


@pytest.mark.parametrize("step_min", [1, 5, 10])
def test_from_estimate_is_exact_for_a_power_law(step_min):
    minutes, day = step_min * 2.0 ** np.arange(1, 13), 1440 / 2.0 ** np.arange(7)
    table = by_interval(minutes, 0.02 * np.log(minutes), 20 * minutes**-0.4)
    table.iloc[-1] = np.nan  # Beyond a day, so it does not matter.
    for given in (table, table[::-1], table.reset_index()):
        found = Cascade.from_estimate(given)
        np.testing.assert_allclose([found.p, found.alpha], [0.02 * np.log(day), 20 * day**-0.4])


def test_from_estimate_reports_what_the_table_lacks():
    table = by_interval([90, 180, 360, 720], [0, 0.1, 0.2, np.nan], [4, np.nan, 1, np.nan])
    with pytest.warns(CourseWarning) as caught:
        found = Cascade.from_estimate(table)
    assert found.p == pytest.approx((0.2, 0.2, 0.2, 0.1, 0, 0, 0))
    assert found.alpha == pytest.approx((1, 1, 1, 2, 4, 4, 4))
    for part in (
        "1440, 720 minutes take the estimate for 360",
        "45, 22.5",
        "alpha: the NaN at 180",
    ):
        assert part in str(caught[0].message)
    for bad, message in [
        (table.assign(alpha=np.nan), "no estimate of alpha"),
        (by_interval([2880], [0.1], [1]), "a day or less"),
        (table.reset_index(drop=True), "interval_min"),
        (table.assign(alpha=-1), "alpha is -1"),
    ]:
        with pytest.raises(InputError, match=message):
            Cascade.from_estimate(bad)


def test_eq_9_undoes_a_bucket_whose_contents_are_known():
    true_mm = np.array([0.7, 1.1, 0, 0.1, 0.9])
    measured_mm, left_mm = np.array([0.5, 1, 0, 0, 1]), np.array([0, 0.2, 0.3, 0.3, 0.4, 0.3])
    np.testing.assert_allclose(
        _before_the_bucket(measured_mm, left_mm), np.where(measured_mm > 0, true_mm, 0)
    )


@pytest.mark.parametrize("step", ["10min", "3h"])
def test_the_bucket_spreads_equal_tips_and_leaves_dry_steps_dry(step):
    tips_mm = np.tile([0.5, 0.5, 0, 0.5], 2000)
    rain_mm = pd.Series(tips_mm, pd.date_range("2001-01-01", periods=len(tips_mm), freq=step))
    found = weight_histogram(rain_mm, tip_mm=0.5).iloc[0]
    before, between, after = np.random.default_rng(1).uniform(0, 0.5, (3, 200_000))
    weights = (0.5 + between - before) / (1 + after - before)
    assert found["0"] == 0.5 and found["1"] == 0
    expected = np.histogram(weights, 10, (0, 1))[0] / len(weights) / 2
    np.testing.assert_allclose(found.iloc[1:11], expected, atol=0.005)


def test_the_kernel_equals_a_plain_loop_on_weight():
    cascade, seed = Cascade(p=(0.2, 0, 0.1), alpha=(0.3, 1.5, 5), levels=3), 7
    key = int(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0])

    def split(rain_mm, number, start, level):
        if level > cascade.levels:
            return [rain_mm]
        middle = start + 2 ** (cascade.levels - level)
        bits = int(random_bits(np.uint64((key + number + (middle << 40)) % 2**64)))
        uniform = (bits >> 11) / 2**54
        first_mm = rain_mm * cascade.weight(uniform if bits & 1 else 1 - uniform, level)
        first = split(first_mm, number, start, level + 1)
        return first + split(rain_mm - first_mm, number, middle, level + 1)

    count = 2 * LANES + 5  # The last batch is not full.
    plain_mm = [split(1.0, number, 0, 1) for number in range(count)]
    misses_mm = np.abs(cascade.disaggregate(np.ones(count), seed) - plain_mm)
    assert misses_mm.max() < 1e-3 and misses_mm.mean() < 1e-6
