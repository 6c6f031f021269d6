import numpy as np
import pytest
from scipy.optimize import curve_fit

from course_lib import InputError, datasets
from course_lib.io import read_record
from course_lib.rainfall.losses import (
    CHIKUGO,
    LossLaw,
    correlations,
    fit,
    flood_totals,
    leave_one_out,
    partial_correlation,
    standard_errors,
)
from course_lib.runoff.floods import find_floods


def floods(count, scatter):
    rng = np.random.default_rng(0)
    rain_mm = rng.uniform(50, 400, count)
    hours = rain_mm**0.6 * rng.lognormal(0, 0.4, count)
    return rain_mm, hours, CHIKUGO.cumulative_mm(rain_mm, hours) * rng.normal(1, scatter, count)


def test_the_reference_values():
    assert CHIKUGO.cumulative_mm([100, 200], [10, 24]) == pytest.approx([64.234, 116.288], abs=5e-4)
    assert CHIKUGO.initial_loss_mm(10) == pytest.approx(17.06, abs=0.005)
    assert CHIKUGO.cumulative_mm(5, 1) == pytest.approx(5.6, abs=0.05)
    assert partial_correlation(0.9794, 0.7973, 0.8111) == pytest.approx(0.942, abs=5e-4)
    assert partial_correlation(0.8111, 0.7973, 0.9794) == pytest.approx(0.248, abs=5e-4)


def test_the_sources_spread_shrinks_with_the_step(record):
    rain_mm = record.rain_mm.to_numpy()[:20]
    whole_mm = CHIKUGO.sigma0 * CHIKUGO.cumulative_mm(rain_mm.sum(), 20)
    found = (
        CHIKUGO.spread_mm(rain_mm, 1)[-1],
        CHIKUGO.spread_mm(np.repeat(rain_mm / 6, 6), 1 / 6)[-1],
        whole_mm,
    )
    assert found == pytest.approx((3.2, 1.3, 10.4), abs=0.05)
    for each_step, expected in [(True, 3.2), (False, 10.4)]:
        totals_mm = CHIKUGO.random_losses_mm(rain_mm, 1, 5000, 0, each_step=each_step).sum(axis=1)
        assert totals_mm.std() == pytest.approx(expected, rel=0.1)
    assert CHIKUGO.step_losses_mm(rain_mm[:18], 1).sum() == pytest.approx(
        CHIKUGO.cumulative_mm(rain_mm[:18].sum(), 18)
    )


def test_fitting_recovers_the_law_and_its_scatter():
    exact = fit(*floods(6, 0))
    assert (exact.c, exact.a, exact.b) == pytest.approx((1.6748, 0.7497, 0.0844))
    assert np.abs(leave_one_out(*floods(6, 0))).max() < 1e-9
    assert fit(*floods(5000, 0.098)).sigma0 == pytest.approx(0.098, rel=0.03)


def test_a_partial_correlation_is_that_of_the_residuals():
    rain, hours, loss = np.log10(floods(30, 0.1))
    left = [values - np.polyval(np.polyfit(rain, values, 1), rain) for values in (hours, loss)]
    assert correlations(*floods(30, 0.1)).partial["hours, loss"] == pytest.approx(
        np.corrcoef(left)[0, 1]
    )


@pytest.mark.parametrize("seed", range(20))
def test_each_steps_loss_stays_between_zero_and_its_rain(seed):
    rng = np.random.default_rng(seed)
    law = LossLaw(
        rng.uniform(0.3, 5), rng.uniform(0.2, 1.2), rng.uniform(-0.3, 0.5), rng.uniform(0, 0.8)
    )
    rain_mm, dt_h = rng.choice([0, 0, 0.1, 30], 60) * rng.random(60), rng.choice([1 / 6, 1, 24])
    mean_mm = law.step_losses_mm(rain_mm, dt_h)
    for each_step in (True, False):
        plain, safe = (
            law.random_losses_mm(rain_mm, dt_h, 50, seed, safe_side=side, each_step=each_step)
            for side in (False, True)
        )
        assert np.all(
            (plain >= 0)
            & (plain <= rain_mm)
            & (safe >= 0)
            & (safe <= mean_mm)
            & (mean_mm <= rain_mm)
        )
    np.testing.assert_array_equal(np.isnan(law.runoff_coefficients(rain_mm, dt_h)), rain_mm == 0)


@pytest.mark.filterwarnings("ignore:.*converted from mm")
def test_the_wye(real_data):
    record = read_record(real_data / "floods/wye_hourly.csv", area_km2=10.6).loc["1987-04-01":]
    totals = flood_totals(find_floods(record, 10.6, 2 * 10.6 / 3.6))
    assert (totals.loss_mm < totals.rain_mm).all() and 0 < fit(*totals.to_numpy().T).a < 1
    assert np.median(np.abs(leave_one_out(*totals.to_numpy().T))) < 0.15


def test_bad_input_names_the_cause():
    rain_mm, hours, loss_mm = floods(8, 0.1)
    for call, message in [
        (lambda: fit(*floods(3, 0)), "3 floods, too few"),
        (lambda: fit(rain_mm, hours, [*loss_mm[:7], -2]), "loss_mm is -2 for flood 7"),
        (lambda: fit(rain_mm, [24] * 8, loss_mm), "independently"),
        (lambda: fit(rain_mm, hours[:7], loss_mm), "one value each"),
        (lambda: LossLaw(1, 1.1, 0).initial_loss_mm(5), "no initial loss"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


@pytest.mark.parametrize("dt_h", [1 / 6, 1, 3])
def test_a_storm_cut_anywhere_goes_on_with_the_same_losses(dt_h):
    rain_mm = np.array([0, 0, 3, 9, 0, 0, 25, 14, 0, 2.0])
    whole_mm = CHIKUGO.step_losses_mm(rain_mm, dt_h)
    for cut in range(1, len(rain_mm)):
        first_mm, state = CHIKUGO._losses_from(rain_mm[:cut], dt_h, None)
        rest_mm, state = CHIKUGO._losses_from(rain_mm[cut:], dt_h, state)
        assert np.append(first_mm, rest_mm) == pytest.approx(whole_mm, abs=1e-12)
        assert state == pytest.approx((53, 8 * dt_h, whole_mm.sum()))


def test_a_storm_goes_on_at_another_step():
    _, state = CHIKUGO._losses_from(np.full(5, 10.0), 1, None)
    _, state = CHIKUGO._losses_from(np.full(10, 5.0), 0.5, state)
    assert state == pytest.approx((100, 10, 1.6748 * 100**0.7497 * 10**0.0844))


def test_standard_errors_agree_with_scipys_nonlinear_fit():
    totals = datasets.synthetic_flood_totals()
    values, covariance = curve_fit(
        lambda x, log_c, a, b: np.log(10**log_c * x[0] ** a * x[1] ** b),
        (totals.rain_mm, totals.hours),
        np.log(totals.loss_mm),
    )
    found = standard_errors(totals.rain_mm, totals.hours[::-1], totals.loss_mm)
    np.testing.assert_allclose(found.value, values, rtol=1e-5)
    np.testing.assert_allclose(found.standard_error, np.sqrt(np.diag(covariance)), rtol=1e-4)
    # A printed table of Student's t has 1.860 for 8 degrees of freedom.
    for reach in (found.high - found.value, found.value - found.low):
        np.testing.assert_allclose(reach / found.standard_error, 1.860, atol=5e-4)


def test_nine_intervals_in_ten_hold_the_true_constants():
    truth, held = [np.log10(CHIKUGO.c), CHIKUGO.a, CHIKUGO.b], []
    for seed in range(300):
        found = standard_errors(*datasets.synthetic_flood_totals(6, seed).to_numpy().T)
        held.append((found.low < truth) & (truth < found.high))
    np.testing.assert_allclose(np.mean(held, axis=0), 0.9, atol=0.045)
