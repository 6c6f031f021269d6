import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

from course_lib import InputError
from course_lib.runoff.kinematic import FlowLaw, Slope, Soil
from course_lib.runoff.scores import relative_rmse

SOILS = {
    "a": Soil(0.3, 1.667, 0, 0.4, 0),
    "b": Soil(0.3, 1.667, 0.015, 0.4, np.inf),
    "c": Soil(0.3, 1.667, 0.015, 0.4, 0.1),
}
RAIN_MM = np.repeat([0.6, 0], 600)  # 36 mm/h, by the minute.
R, L, ANGLE = 1e-5, 100, 0.2618


def slope(case, cells=200):
    return Slope(L, 1000, ANGLE, SOILS.get(case, case), cells)


def law(soil):
    a, d = soil.k_m_s * np.sin(ANGLE) / soil.porosity, soil.porosity * soil.depth_m
    alpha = np.sqrt(np.sin(ANGLE)) / soil.n
    return (
        lambda h: a * h + alpha * max(h - d, 0) ** soil.m,
        lambda h: a + soil.m * alpha * max(h - d, 0) ** (soil.m - 1),
    )


def by_characteristics(soil):
    flow, speed = law(soil)

    def at(seconds):
        if seconds <= 36_000:
            return min(flow(R * seconds), R * L)

        # Each depth of the steady profile slides to the foot at its own speed.
        def late(h):
            return flow(h) / R + speed(h) * (seconds - 36_000) - L

        return flow(brentq(late, 0, 10)) if late(0) < 0 else 0

    return np.array([at(60 * minute) for minute in range(1, 1201)]) / L * 3.6e6


@pytest.mark.parametrize(
    ("case", "storage_m3"),
    [("a", 7.22227), ("b", 51.5159), ("c", 35.1941), (Soil(0.3, 1.667, 0.015, 0.4, 0), 6.6157)],
)
def test_steady_storage(case, storage_m3):
    assert slope(case).steady_storage_m3(36) == pytest.approx(storage_m3, abs=5e-5)
    assert slope(case).simulate(RAIN_MM, 1 / 60).storage_m3[599] == pytest.approx(
        storage_m3, rel=1e-4
    )


@pytest.mark.parametrize(("case", "error"), [("a", 0.018), ("b", 0.066), ("c", 0.064)])
def test_the_lumping_error_of_table_1(case, error):
    lumped_mm_h = slope(case).lump().simulate(RAIN_MM, 1 / 60).runoff_mm_h
    ours = relative_rmse(slope(case).simulate(RAIN_MM, 1 / 60).runoff_mm_h, lumped_mm_h, 36)
    # The exact wave gives 0.0671 and 0.0649 for (b) and (c). A diffusive grid gives a little less.
    assert ours == pytest.approx(
        relative_rmse(by_characteristics(SOILS[case]), lumped_mm_h, 36), abs=2e-4
    )
    assert ours == pytest.approx(error, abs=0.0012)


@pytest.mark.parametrize(("case", "lumped_mm_h"), [("b", 18.1), ("c", 19.0)])
def test_both_models_at_one_hour(case, lumped_mm_h):
    assert slope(case).simulate([36], 1).runoff_mm_h[0] == pytest.approx(12.578, abs=1e-3)
    assert slope(case).lump().simulate([36], 1).runoff_mm_h[0] == pytest.approx(
        lumped_mm_h, abs=0.05
    )


@pytest.mark.parametrize(("case", "seconds"), [("a", 1155.5), ("b", 10_303)])
def test_the_time_of_equilibrium(case, seconds):
    assert brentq(lambda t: law(SOILS[case])[0](R * t) - R * L, 0, 1e5) == pytest.approx(
        seconds, abs=0.5
    )
    dt_h = seconds / 3600 / 20
    runoff_mm_h = slope(case).simulate(np.full(21, 36 * dt_h), dt_h).runoff_mm_h
    assert runoff_mm_h[18] < 34.5 and runoff_mm_h[19:] == pytest.approx(36, rel=0.01)


def test_surface_flow_starts_at_4000_s_on_61_percent_of_the_slope():
    wet = slope("c").simulate(np.full(3600, 0.1), 10 / 3600).saturated_fraction
    assert wet[398] == 0 and wet[400] > 0.55
    assert wet[-1] == pytest.approx(0.6118, abs=0.005)
    lumped = slope("c").lump(highest_mm_h=36)
    assert lumped.table.saturated_fraction.iloc[-1] == pytest.approx(0.6118, abs=5e-5)


@pytest.mark.parametrize("case", SOILS)
def test_within_one_percent_of_the_characteristics_and_converging(case):
    exact = by_characteristics(SOILS[case])
    misses = [
        slope(case, cells).simulate(RAIN_MM, 1 / 60).runoff_mm_h - exact for cells in (12, 50, 200)
    ]
    assert np.abs(misses[-1]).max() < 0.01 * 36
    coarse, middle, fine = (np.abs(miss).mean() for miss in misses)
    assert coarse > 2 * middle > 4 * fine


def test_surface_flow_lumps_to_mannings_power_law_far_beyond_the_table():
    lumped, p = slope("a").lump(), 1 / 1.667
    k = L * 10 ** (1 - p) / ((1 + p) * (np.sqrt(np.sin(ANGLE)) / 0.3) ** p)
    assert (lumped.tail_k, lumped.tail_p) == pytest.approx((k, p), rel=1e-3)
    outflow_m3s = np.geomspace(1e-8, 10, 50)
    np.testing.assert_allclose(lumped.storage_m3(outflow_m3s), k * outflow_m3s**p, rtol=2e-3)


def test_the_table_is_accurate_between_its_rows():
    rates_mm_h = np.geomspace(1e-3, 190, 60)
    expected = [slope("c").steady_storage_m3(rate) for rate in rates_mm_h]
    np.testing.assert_allclose(slope("c").lump().storage_m3(rates_mm_h / 3600), expected, rtol=2e-3)


def test_the_lumped_run_matches_scipy():
    lumped, storage, expected = slope("a").lump(), [0.0], []
    rain_mm = np.array([1, 20, 0, 0, 5, 0.0])

    def rate(_, storage_m3, inflow_m3s):
        return inflow_m3s - (np.maximum(storage_m3, 0) / lumped.tail_k) ** 1.667

    for depth_mm in rain_mm:
        storage = solve_ivp(rate, (0, 600), storage, args=(depth_mm / 600,), rtol=1e-9).y[:, -1]
        expected.append(storage[0])
    np.testing.assert_allclose(lumped.simulate(rain_mm, 1 / 6).storage_m3, expected, rtol=2e-3)


def test_a_law_of_ones_own_agrees_with_quadrature_and_with_soil():
    own = FlowLaw(lambda h, angle: 0.02 * np.sin(angle) * np.expm1(30 * h))
    depth_m = quad(lambda x: np.log1p(R * x / (0.02 * np.sin(ANGLE))) / 30, 0, L)[0]
    assert slope(own).steady_storage_m3(36) == pytest.approx(10 * depth_m, rel=1e-8)
    copy = slope(FlowLaw(SOILS["c"].flow_m2_s)).lump().table.storage_m3
    np.testing.assert_allclose(copy, slope("c").lump().table.storage_m3, rtol=1e-3)


@pytest.mark.parametrize("seed", range(15))
def test_any_slope_balances_and_stays_in_bounds(seed):
    rng = np.random.default_rng(seed)
    k_m_s, depth_m = [(0, 0), (0, 0.1), (0.01, 0), (0.05, np.inf), (0.003, 0.3)][seed % 5]
    soil = Soil(rng.uniform(0.03, 2), rng.uniform(1, 3), k_m_s, 0.3, depth_m)
    random_slope = Slope(rng.uniform(10, 1000), 500, rng.uniform(0.01, 1), soil, 30)
    dt_h = 10 ** rng.uniform(-2, 1)
    rain_mm_h = rng.choice([0, 0, 1, 500], 20) * rng.random(20)
    for model in (random_slope, random_slope.lump()):
        run = model.simulate(rain_mm_h * dt_h, dt_h)
        assert abs(run.balance_error_mm) < 1e-9 * rain_mm_h.sum() * dt_h
        assert run.storage_mm.min() >= 0 and run.runoff_mm_h.min() >= 0
        assert run.runoff_mm_h.max() <= 1.02 * rain_mm_h.max()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Slope(100, 1000, 15, SOILS["a"]), "radians"),
        (lambda: Slope(0, 1000, 0.2, SOILS["a"]), "length_m is 0"),
        (lambda: Soil(0.3, 1.667, 0, 0.4, np.inf), "no water can ever leave"),
        (lambda: Soil(0.3, 1.667, 0.01, 40, 1), "porosity is 40"),
        (lambda: FlowLaw(lambda h, angle: h if h > 1 else 0), "np.where"),
        (lambda: FlowLaw(lambda h, angle: 1 - h), "0 at no depth"),
        (lambda: slope(FlowLaw(lambda h, angle: 1e-9 * np.tanh(h))).lump(), "go on rising"),
        (lambda: slope(FlowLaw(lambda h, angle: h)).simulate([1], 1), "needs a Soil"),
        (lambda: slope("a").simulate([1, np.nan], 1), "gap"),
        (lambda: slope("a").lump().simulate([-1], 1), "negative"),
    ],
)
def test_bad_input_names_the_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()
