"""What all kinematic wave models share: states, any step of rain, and fitting."""

import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, least_squares

from course_lib import CourseWarning, InputError
from course_lib.datasets import JACKSBORO_SMALL_OUTLETS, jacksboro_dem
from course_lib.runoff._interface import FloodSize
from course_lib.runoff.basin import Basin, LumpedBasin
from course_lib.runoff.kinematic import FlowLaw, Hillslopes, Lumped, Slope, Soil
from course_lib.runoff.response import SmallBasin, route
from course_lib.runoff.terrain import delineate

PAVED = Soil(0.015, 5 / 3, 0, 0.4, 0)
THIN = Soil(0.05, 5 / 3, 0.01, 0.3, 0.03)
FOREST = Soil(0.6, 1.667, 0.015, 0.15, 1)
BURSTS_MM_H = np.array([20, 240, 0, 60, 150, 10, 0, 0, 100, 0, 0, 0.0])  # Five minutes each.
SIZE = FloodSize(10, 50, 150, 1, 48)


@cache
def catchment():
    return delineate(jacksboro_dem(), JACKSBORO_SMALL_OUTLETS["J"], sub_basins=2, channel_km2=0.2)


def chain(count, length_m, soil, angle_rad=0.05):
    area_m2 = 10 * length_m / count
    units = {
        "length_m": length_m / count,
        "area_m2": area_m2,
        "angle_rad": angle_rad,
        "upslope_m2": area_m2 * np.arange(count),
        "downstream": [*range(1, count), -1],
    }
    return Hillslopes(pd.DataFrame(units), soil)


MODELS = {
    "slope": lambda soil: Slope(200, 2000, 0.2, soil, 40),
    "chain": lambda soil: chain(10, 200, soil, 0.2),
    "hillslopes": lambda soil: Basin(catchment(), soil).hillslopes(),
    "lumped": lambda soil: Slope(200, 2000, 0.2, soil).lump(),
    "basin": lambda soil: Basin(catchment(), soil),
    "lumped basin": lambda soil: Basin(catchment(), soil).lump(),
    "small basin": lambda soil: SmallBasin(100, 0.1, soil.n, 300, 0.02, 0.03, 10),
}
every_model = pytest.mark.parametrize("name", MODELS)


def in_parts(model, rain_mm_h, dt_h, parts, state=None):
    run = model.simulate(np.repeat(rain_mm_h, parts) * dt_h / parts, dt_h / parts, state=state)
    return run, run.runoff_mm_h[parts - 1 :: parts]


@every_model
@pytest.mark.parametrize("cut", [1, 2, 7])
def test_a_cut_run_goes_on_in_a_rebuilt_or_pickled_model(name, cut):
    model, rain_mm = MODELS[name](THIN), BURSTS_MM_H * 0.13
    whole, first = model.simulate(rain_mm, 0.13), model.simulate(rain_mm[:cut], 0.13)
    for same in (model, MODELS[name](THIN), pickle.loads(pickle.dumps(model))):
        rest = same.simulate(rain_mm[cut:], 0.13, state=first.state)  # Used three times.
        np.testing.assert_allclose(rest.table, whole.table[cut:], rtol=1e-10, atol=1e-10)
        assert max(first.peak_mm_h, rest.peak_mm_h) == pytest.approx(whole.peak_mm_h, rel=1e-10)
        assert abs(rest.balance_error_mm) < 1e-9
    with pytest.raises(InputError, match="another model"):
        MODELS[name](PAVED).simulate(rain_mm, 0.13, state=first.state)


@every_model
@pytest.mark.parametrize("soil", [PAVED, THIN, FOREST, Soil(0.3, 2, 0, 0.3, 0.05)])
@pytest.mark.parametrize("runoff_mm_h", [0, 0.3, 70])
def test_a_steady_state_stays(name, soil, runoff_mm_h):
    model = MODELS[name](soil)
    state = model.steady_state(runoff_mm_h=runoff_mm_h)
    run = model.simulate(np.full(4, 0.25 * runoff_mm_h), 0.25, state=state)
    np.testing.assert_allclose([*run.runoff_mm_h, run.peak_mm_h], runoff_mm_h, rtol=1e-7)
    np.testing.assert_allclose(run.storage_mm, state.storage_mm, rtol=1e-7)


@pytest.mark.parametrize("name", ["basin", "lumped basin", "small basin"])
def test_the_peak_between_two_steps_is_found(name):
    model, rain_mm_h = MODELS[name](Soil(0.3, 5 / 3, 0, 0.4, 0)), np.array([15.0, 0, 0, 0])
    missed = []
    for dt_h in (0.2, 0.3, 0.4, 0.5, 0.75):
        coarse, fine = (in_parts(model, rain_mm_h, dt_h, parts)[0] for parts in (1, 90))
        assert coarse.peak_mm_h == pytest.approx(fine.runoff_mm_h.max(), rel=0.01)
        missed.append(coarse.peak_mm_h / coarse.runoff_mm_h.max())
    assert max(missed) > 1.02
    area_km2 = coarse.discharge_m3s[1] / coarse.runoff_mm_h[1] * 3.6
    assert model._basin_km2 == pytest.approx(area_km2)


def test_a_pattern_and_a_state_go_together():
    basin = Basin(catchment(), THIN)
    pattern = np.random.default_rng(0).uniform(0, 2, catchment().mask.shape)
    whole, first = basin.simulate([5, 9, 2], 0.2, pattern), basin.simulate([5], 0.2, pattern)
    rest = basin.simulate([9, 2], 0.2, pattern, state=first.state)
    np.testing.assert_allclose(rest.runoff_mm_h, whole.runoff_mm_h[1:], rtol=1e-10)
    assert abs(rest.balance_error_mm) < 1e-9


def test_a_small_basin_takes_a_series_with_times():
    basin = MODELS["small basin"](THIN)
    rain_mm = pd.Series([2.0, 5, 0], pd.date_range("2020-07-01", periods=3, freq="10min"))
    np.testing.assert_array_equal(
        basin.discharge_m3s(rain_mm), basin.discharge_m3s([2, 5, 0], 1 / 6)
    )
    with pytest.warns(CourseWarning, match="apart"):
        basin.discharge_m3s(rain_mm, 1)


@pytest.mark.parametrize("parts", [1, 2, 5, 60])
@pytest.mark.parametrize("length_m", [100, 500])
def test_a_paved_chain_follows_the_characteristics_at_any_step(length_m, parts):
    alpha, rain_m_s, stop_s = np.sqrt(np.sin(0.05)) / 0.015, 240 / 3.6e6, 600

    def exact_mm_h(seconds):
        def late_m(h):  # After the rain, each depth slides to the foot at its own speed.
            moved_m = 5 / 3 * alpha * h ** (2 / 3) * (seconds - stop_s)
            return alpha * h ** (5 / 3) / rain_m_s + moved_m - length_m

        water_m = rain_m_s * seconds if seconds <= stop_s else brentq(late_m, 0, 1)
        return min(alpha * water_m ** (5 / 3) / length_m * 3.6e6, 240)

    rain_mm_h = np.array([240, 240, 0, 0, 0.0])
    run, at_ends = in_parts(chain(10, length_m, PAVED), rain_mm_h, 1 / 12, parts)
    np.testing.assert_allclose(at_ends, [exact_mm_h(300 * k) for k in range(1, 6)], atol=2.4)
    assert run.peak_mm_h == pytest.approx(240, rel=0.005)


@pytest.mark.parametrize(
    ("count", "length_m", "soil"), [(10, 500, PAVED), (50, 500, PAVED), (10, 100, THIN)]
)
def test_a_chain_is_one_long_slope_under_bursts(count, length_m, soil):
    whole = Slope(length_m, 1000, 0.05, soil).simulate(BURSTS_MM_H / 12, 1 / 12)
    run = chain(count, length_m, soil).simulate(BURSTS_MM_H / 12, 1 / 12)
    np.testing.assert_allclose(run.runoff_mm_h, whole.runoff_mm_h, atol=0.01 * whole.peak_mm_h)


@every_model
@pytest.mark.parametrize("soil", [PAVED, THIN])
def test_bursts_give_one_hydrograph_at_any_step(name, soil):
    model = MODELS[name](soil)
    fine, expected = in_parts(model, BURSTS_MM_H, 1 / 12, 60)
    for parts in (1, 3):
        run, at_ends = in_parts(model, BURSTS_MM_H, 1 / 12, parts)
        np.testing.assert_allclose(at_ends, expected, atol=0.01 * fine.peak_mm_h)
        assert run.peak_mm_h == pytest.approx(fine.peak_mm_h, rel=0.01)


def test_a_front_in_dry_channels_arrives_on_time_at_any_step():
    basin = Basin(catchment(), FOREST)
    coarse, fine = (in_parts(basin, BURSTS_MM_H, 1 / 12, parts)[1] for parts in (1, 60))
    np.testing.assert_allclose(coarse, fine, atol=0.015 * fine.max())


@pytest.mark.parametrize("beta", [0.01, 0.5])
def test_rain_far_above_its_mean_is_routed_alike_at_any_step(beta):
    coarse, fine = (
        route(np.repeat(BURSTS_MM_H, parts), 0.1 / parts, 0.6, 0.75, beta, 1)[1][parts - 1 :: parts]
        for parts in (1, 200)
    )
    np.testing.assert_allclose(coarse, fine, atol=0.003 * fine.max())


@every_model
@pytest.mark.parametrize("seed", range(6))
def test_any_storm_balances_stays_in_bounds_and_ignores_the_step(name, seed):
    rng = np.random.default_rng(seed)
    k_m_s, depth_m = [(0, 0), (0.01, 0.05), (0.003, 0.02)][seed % 3]
    model = MODELS[name](Soil(10 ** rng.uniform(-1.7, -0.5), 5 / 3, k_m_s, 0.3, depth_m))
    dt_h, rain_mm_h = 10 ** rng.uniform(-1, -0.2), rng.choice([0, 20, 120], 10) * rng.random(10)
    start_mm_h = rng.uniform(0, 5) * (seed % 2)
    state = model.steady_state(runoff_mm_h=start_mm_h)
    runs = [in_parts(model, rain_mm_h, dt_h, parts, state) for parts in (1, 17)]
    for run, _ in runs:
        assert abs(run.balance_error_mm) < 1e-8
        assert run.storage_mm.min() >= 0 and run.runoff_mm_h.min() >= 0
        assert run.peak_mm_h <= 1.02 * max(rain_mm_h.max(), start_mm_h)
    np.testing.assert_allclose(runs[0][1], runs[1][1], atol=0.015 * runs[1][0].peak_mm_h)


@pytest.mark.parametrize("soil", [PAVED, THIN, FOREST, Soil(0.3, 1, 0.01, 0.3, np.inf)])
def test_the_compiled_table_is_the_steady_storage(soil):
    slopes = Basin(catchment(), soil).hillslopes()
    table = slopes.lump().table[::7]
    expected = [slopes.steady_storage_m3(rate) for rate in table.rain_mm_h]
    np.testing.assert_allclose(table.storage_m3, expected, rtol=1e-9)


@pytest.mark.parametrize("name", list(MODELS)[:-1])
def test_n_and_depth_are_recovered_from_a_flood(name):
    guess, rain_mm = Soil(0.6, 5 / 3, 0.005, 0.2, 0.15), np.repeat([2, 8, 30, 12, 3, 0, 0], 3)
    true = MODELS[name](replace(guess, n=0.25, depth_m=0.3))
    observed = (true.lump() if hasattr(true, "lump") else true).simulate(rain_mm, 0.5).runoff_mm_h
    build, held, ranges = MODELS[name](guess)._family(SIZE, None)
    assert held == {} and [each.guesses for each in ranges.values()] == [(0.6,), (0.15,)]

    def model(logs):
        return build(**dict(zip(ranges, np.exp(logs), strict=True)))

    found = least_squares(
        lambda logs: model(logs).simulate(rain_mm, 0.5).runoff_mm_h - observed,
        np.log([0.6, 0.15]),
        method="lm",
        diff_step=1e-5,
    )
    soil = model(found.x).soil
    assert (soil.n, soil.depth_m, soil.k_m_s) == pytest.approx((0.25, 0.3, 0.005), rel=1e-4)


def test_a_quick_lumped_basin_is_smooth_in_n():
    build = Basin(catchment(), THIN)._family(SIZE, None).build
    runs = [build(n=0.05 * (1 + 1e-5 * k)).simulate(BURSTS_MM_H / 2, 0.5) for k in range(6)]
    slopes = np.diff([run.runoff_mm_h for run in runs], axis=0)
    assert np.ptp(slopes, axis=0).max() < 0.01 * np.abs(slopes).max()


def test_what_is_searched_and_what_is_held():
    slope = MODELS["slope"]
    assert list(slope(PAVED)._family(SIZE, None).ranges) == ["n"]
    family = slope(THIN).lump(highest_mm_h=50)._family(SIZE, {"n": 0.2})
    lumped = family.build(**family.held, depth_m=0.5)
    assert list(family.ranges) == ["depth_m"] and lumped.soil == replace(THIN, n=0.2, depth_m=0.5)
    assert lumped.table.rain_mm_h.iloc[-1] == 50


def test_what_cannot_be_fitted_says_why():
    slope, lumped = MODELS["slope"], MODELS["lumped"](THIN)
    own_law = slope(FlowLaw(lambda h, angle: h))
    by_hand = [
        Lumped(lumped.area_m2, lumped.table),
        replace(lumped, area_m2=5.0),
        LumpedBasin((lumped,), (10.0,), (0,)),
    ]
    assert all(model.soil is None for model in by_hand)
    for model, fixed, message in [
        *((model, None, "not made by lump") for model in by_hand),
        (own_law, None, "FlowLaw has no n"),
        (own_law.lump(), None, "FlowLaw has no n"),
        (slope(replace(THIN, depth_m=np.inf)), None, "nothing to fit"),
        (lumped, {"k": 1}, "n, depth_m"),
        (lumped, {"n": -1}, "n is -1"),
    ]:
        with pytest.raises(InputError, match=message):
            model._family(SIZE, fixed)
    copy = pickle.loads(pickle.dumps(own_law.lump()))
    assert copy.simulate([1], 1).peak_mm_h == own_law.lump().simulate([1], 1).peak_mm_h


def test_sub_basins_out_of_order_are_refused():
    lumped = MODELS["lumped"](THIN)
    with pytest.raises(InputError, match="later sub-basin"):
        LumpedBasin((lumped, lumped), (10.0, 10.0), (0, 1)).simulate([1], 1)
