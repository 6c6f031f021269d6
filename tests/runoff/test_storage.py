"""The models against closed forms and SciPy. The target is 0.1% of the peak."""

import dataclasses
import itertools

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from course_lib import InputError
from course_lib.runoff.storage import Hoshi, Kimura, Linear, LinearLoop, PowerLaw, Prasad

STEPS_H = [1 / 60, 1, 24]
# A dry start, a burst of 200 mm/h, a pause, more rain, drizzle and a recession.
STORM_MM_H = np.array([0, 3, 200, 20, 0, 0, 40, 0.01, 0, 0])


def assert_close_to_peak(computed, expected):
    np.testing.assert_allclose(computed, expected, rtol=0, atol=1e-3 * np.max(expected))


def assert_sound(run, rain_mm):
    assert np.all(run.runoff_mm_h >= 0) and np.all(np.isfinite(run.storage_mm))
    left_mm = np.cumsum(rain_mm - run.loss_mm - run.runoff_mm)
    np.testing.assert_allclose(run.storage_mm, left_mm, rtol=0, atol=1e-9 * rain_mm.sum())
    assert abs(run.balance_error_mm) <= 1e-9 * rain_mm.sum()


def scipy_single_valued(rain_mm, dt_h, k, p, lag_h=0.0):
    def rate(_, storage, rain_mm_h):
        return rain_mm_h - (np.maximum(storage, 0) / k) ** (1 / p)

    wanted_h = dt_h * np.arange(1, len(rain_mm) + 1) - lag_h
    found, storage = np.zeros(len(rain_mm)), [0.0]
    for step, depth in enumerate(rain_mm):
        solution = solve_ivp(
            rate, (0, dt_h), storage, "LSODA", args=(depth / dt_h,), rtol=1e-9, atol=1e-12,
            dense_output=True,
        )  # fmt: skip
        assert solution.success
        for index in np.flatnonzero(wanted_h > step * dt_h):
            found[index] = solution.sol(min(wanted_h[index] - step * dt_h, dt_h))[0]
        storage = solution.y[:, -1]
    return (np.maximum(found, 0) / k) ** (1 / p)


def scipy_two_valued(rain_mm, dt_h, k1, k2, p1, p2):
    """Eq. 2.8 in the state (s, q^p2). The stop at q = 0 is an event, not a clamp."""

    def rate(_, state, rain_mm_h):
        storage, power = state
        runoff = max(power, 0) ** (1 / p2)
        # Where p1 < p2 the slope is infinite at 0, so a very short straight piece replaces it.
        held = k1 * power * max(power, 1e-10) ** (p1 / p2 - 1)
        return [rain_mm_h - runoff, (storage - held) / k2]

    def runs_dry(_, state, __):
        return state[1] + 1e-11

    runs_dry.terminal, runs_dry.direction = True, -1
    state, found = np.zeros(2), []
    for rain_mm_h in rain_mm / dt_h:
        left_h = dt_h
        while left_h > 0:
            if state[1] == 0 and state[0] <= 0:  # Dry: wait until rain has repaid the deficit.
                if state[0] + rain_mm_h * left_h <= 0:
                    state[0] += rain_mm_h * left_h
                    break
                left_h, state[0] = left_h + state[0] / rain_mm_h, 0
            solution = solve_ivp(
                rate, (0, left_h), state, "Radau", args=(rain_mm_h,), rtol=1e-7, atol=1e-11,
                events=runs_dry, first_step=1e-9 * left_h,
            )  # fmt: skip
            assert solution.success
            state, left_h = solution.y[:, -1], left_h - solution.t[-1]
            if solution.status == 1:
                state = np.array([min(state[0], 0), 0])
        found.append(max(state[1], 0) ** (1 / p2))
    return np.array(found)


@pytest.mark.parametrize(("dt_h", "k"), list(itertools.product(STEPS_H, [1, 12, 200])))
def test_linear_matches_its_closed_form(dt_h, k):
    decay = np.exp(-dt_h / k)
    expected = np.convolve(STORM_MM_H, (1 - decay) * decay ** np.arange(10))[:10]
    assert_close_to_peak(Linear(k).simulate(STORM_MM_H * dt_h, dt_h).runoff_mm_h, expected)


@pytest.mark.parametrize(("dt_h", "k1"), list(itertools.product(STEPS_H, [1, 12, 200])))
def test_linear_loop_matches_its_closed_form(dt_h, k1):
    k2 = k1**2 / 5
    a, b = np.roots([k2, k1, 1])
    hours = dt_h * np.arange(11)
    step_response = 1 + (b * np.exp(a * hours) - a * np.exp(b * hours)) / (a - b)
    expected = np.convolve(STORM_MM_H, np.diff(step_response))[:10]
    assert_close_to_peak(LinearLoop(k1, k2).simulate(STORM_MM_H * dt_h, dt_h).runoff_mm_h, expected)


@pytest.mark.parametrize(
    ("dt_h", "k", "p", "lag_steps"),
    list(itertools.product(STEPS_H, [1, 200], [0.2, 0.6, 1.5], [0, 1.37])),
)
def test_power_law_and_lag_match_scipy(dt_h, k, p, lag_steps):
    rain_mm = STORM_MM_H * dt_h
    model = Kimura(k, p, lag_steps * dt_h) if lag_steps else PowerLaw(k, p)
    run = model.simulate(rain_mm, dt_h)
    assert_close_to_peak(
        run.runoff_mm_h, scipy_single_valued(rain_mm, dt_h, k, p, lag_steps * dt_h)
    )
    assert_sound(run, rain_mm)


@pytest.mark.parametrize(
    ("dt_h", "k1", "k2", "exponents"),
    list(
        itertools.product(
            STEPS_H,
            [1, 200],
            [1, 200],
            [(1, 1), (0.2, 1), (1.5, 1), (0.6, 0.4648), (1.5, 0.2), (0.2, 0.2), (1.5, 1.5)],
        )
    ),
)
def test_two_valued_models_match_scipy(dt_h, k1, k2, exponents):
    p1, p2 = exponents
    model = Hoshi(k1, k2, p1, p2) if p2 != 1 else Prasad(k1, k2, p1)
    rain_mm = STORM_MM_H * dt_h
    run = model.simulate(rain_mm, dt_h)
    assert_close_to_peak(run.runoff_mm_h, scipy_two_valued(rain_mm, dt_h, k1, k2, p1, p2))
    assert_sound(run, rain_mm)


@pytest.mark.parametrize("two_stores", [True, False])
def test_kimuras_two_forms_match_scipy(two_stores):
    rain_mm = np.array([30, 50, 40, 0, 20, 0, 0, 0, 0.0])
    excess_mm = np.array([0, 0, 20, 0, 20, 0, 0, 0, 0.0])  # Beyond R_sa = 100 mm.

    def store(depths_mm):
        return scipy_single_valued(depths_mm, 1, 20, 0.5, 1.5)

    expected = (
        0.4 * store(rain_mm) + 0.6 * store(excess_mm)
        if two_stores
        else store(0.4 * rain_mm + 0.6 * excess_mm)
    )
    run = Kimura(20, 0.5, 1.5, 0.4, 100, two_stores).simulate(rain_mm, 1)
    assert_close_to_peak(run.runoff_mm_h, expected)
    assert run.loss_mm.sum() == pytest.approx(60)
    assert_sound(run, rain_mm)


def test_the_depth_in_each_step_is_the_integral_of_the_rate():
    model, rain_mm = Kimura(15, 0.6, 0.7), np.array([10, 60, 5, 0, 0.0])
    fine = model.simulate(np.repeat(rain_mm / 1000, 1000), 0.001).runoff_mm_h
    mean_rate = (fine + np.append(0, fine[:-1])) / 2
    assert_close_to_peak(model.simulate(rain_mm, 1).runoff_mm, mean_rate.reshape(5, -1).mean(1))


def test_an_overshoot_stops_at_zero_and_later_rain_repays_it():
    rain_mm = np.array([50.0, *[0] * 40, *[2] * 30])
    run = LinearLoop(2, 30).simulate(rain_mm, 1)
    in_debt = run.storage_mm < 0
    assert run.runoff_mm_h[40] == 0 and in_debt[40]
    repaid = 41 + np.argmin(in_debt[41:])
    assert np.all(run.runoff_mm_h[40:repaid] == 0) and run.runoff_mm_h[repaid + 1] > 0
    assert "overshoots" in repr(run)


@pytest.mark.parametrize("lag_h", [3, 0.1 * 30, 1e9])
def test_a_whole_lag_shifts_the_hydrograph(lag_h):
    plain = PowerLaw(20, 0.6).simulate(STORM_MM_H, 1).runoff_mm_h
    expected = np.append(np.zeros(round(min(lag_h, 10))), plain)[:10]
    np.testing.assert_allclose(Kimura(20, 0.6, lag_h).simulate(STORM_MM_H, 1).runoff_mm_h, expected)


@pytest.mark.parametrize("seed", range(40))
def test_any_allowed_model_balances_and_stays_in_bounds(seed):
    rng = np.random.default_rng(seed)
    k1, k2 = 10 ** rng.uniform(-3, 6, 2) if seed % 2 else 10 ** rng.uniform(0, 2.3, 2)
    p1, p2 = rng.uniform(0.1, 3, 2)
    dt_h = 10 ** rng.uniform(-1.8, 1.4)
    rain_mm = dt_h * rng.choice([0, 0, 1e-6, 1, 200], 30) * rng.random(30)
    kimura = Kimura(k1, p1, dt_h * rng.uniform(0, 5), rng.random(), 50, bool(seed % 3))
    for model in [Linear(k1), PowerLaw(k1, p1), kimura]:
        run = model.simulate(rain_mm, dt_h)
        assert_sound(run, rain_mm)
        assert run.storage_mm.min() >= 0
        assert run.runoff_mm_h.max() <= 1.001 * rain_mm.max() / dt_h
    for model in [LinearLoop(k1, k2), Prasad(k1, k2, p1), Hoshi(k1, k2, p1, p2)]:
        assert_sound(model.simulate(rain_mm, dt_h), rain_mm)


def test_no_rain_gives_no_runoff():
    run = Hoshi(20, 100, 0.6, 0.4648).simulate([0, 0, 0], 1)
    assert not run.runoff_mm_h.any() and run.balance_error_mm == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Linear(0), "k is 0, which is out of range"),
        (lambda: PowerLaw(10, -0.6), "p is -0.6.*from 0.1 to 3"),
        (lambda: LinearLoop(10, -1), "k2 is -1"),
        (lambda: Hoshi(10, 10, 0.6, np.nan), "p2 is nan"),
        (lambda: Kimura(10, 0.6, lag_h=-1), "lag_h is -1.*0 or more"),
        (lambda: Kimura(10, 0.6, f1=50), "f1 is 50.*from 0 to 1"),
        (lambda: Kimura(10, 0.6, two_stores="no"), "True or False"),
        (lambda: Linear(5).simulate([1, np.nan], 1), "gap.*position 1"),
        (lambda: Linear(5).simulate(np.ma.masked_equal([1, 999], 999), 1), "gap"),
        (lambda: Linear(5).simulate([1, -2], 1), "negative at position 1"),
        (lambda: Linear(5).simulate([], 1), "one value a step"),
        (lambda: Linear(5).simulate([1], 0), "dt_h is 0"),
    ],
)
def test_bad_input_names_the_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_models_are_frozen():
    with pytest.raises(dataclasses.FrozenInstanceError):
        Linear(5).k = 6


def test_a_store_with_p_above_one_always_runs_dry():
    random = np.random.default_rng(0)
    for depth_mm in 10 ** random.uniform(-10, -3, 800):
        model = Kimura(random.uniform(1, 3), random.uniform(1.2, 2), random.uniform(0, 2))
        run = model.simulate([depth_mm, *[0] * 40], 1)
        assert run.runoff_mm_h[-1] == 0 and run.runoff_mm.sum() == pytest.approx(depth_mm, 1e-9, 0)
