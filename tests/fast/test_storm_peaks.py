"""The tables behind `route_peaks`, each against something that does not use them."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import betaincinv

from course_lib import Cascade, Hoshi, Kimura, PowerLaw, Prasad, route_peaks
from course_lib._fast import octaves, storm_peaks
from course_lib._fast.step_table import exact_step
from course_lib.design_flood import DOKI
from course_lib.rainfall._cascade_kernel import CELLS, ZOOMS, weight_table


def true_peaks_mm_h(store, storms_mm, dt_h):
    return [store.simulate(np.pad(each, (0, 400)), dt_h).peak_mm_h for each in storms_mm]


def test_a_value_finds_its_cell_and_a_parabola_is_read_back_exactly():
    axis = octaves.new_axis(0.3, 1000, 6)
    left, right = octaves.places(axis, 0), octaves.places(axis, 1)
    assert left[0] == 0 and left[-1] <= 1000 < right[-1]
    np.testing.assert_array_equal(np.diff(left[:9]), 0.25 / 8)
    table = octaves.parabolas(axis, np.polyval([3, -2, 1], octaves.nodes(axis)))
    np.testing.assert_allclose(table, np.tile([1, -2, 3], (len(left), 1)), rtol=1e-6)
    for value in [0.0, 0.25, 1000.0, *np.geomspace(1e-9, 1000, 50)]:
        cell = octaves.cell_of(value, axis)
        assert left[cell] <= value < right[cell]


@pytest.mark.parametrize(("k", "p"), [(20, 0.35), (40, 0.1), (12, 1), (0.5, 0.6), (3, 1.5)])
def test_the_two_curves_give_the_step_that_scipy_finds(k, p):
    rains_mm, storages_mm = np.array([0, 0.2, 7, 150]), k * np.array([0, 0.3, 7, 40]) ** p

    def solved_mm(rain_mm, storage_mm):
        def rate(_, held_mm):
            return rain_mm - (held_mm.clip(0) / k) ** (1 / p)

        return solve_ivp(rate, (0, 1), [storage_mm], "LSODA", rtol=1e-10, atol=1e-10).y[0, -1]

    expected_mm = [[solved_mm(rain, held) for held in storages_mm] for rain in rains_mm]
    found_mm = exact_step(k, p, 1.0)(rains_mm, storages_mm)
    np.testing.assert_allclose(found_mm, expected_mm, rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize("seed", range(24))
def test_random_models_are_within_a_thousandth(seed):
    random = np.random.default_rng(seed)
    k1, k2, dt_h = 10 ** random.uniform([0.3, -2, -0.7], [2.3, 2.5, 1])
    p1, p2 = random.uniform(0.15, 1.2, 2)
    losses = random.choice([0, 1, random.uniform()]), random.uniform(0, 200), seed % 4 == 1
    store = Kimura(k1, p1, 0, *losses) if seed % 2 else Hoshi(k1, k2, p1, p2)
    cascade = Cascade(random.choice([0, 0.1, 0.4]), random.choice([0.3, 2, 30]), 1 + seed % 7)
    storms_mm = cascade.disaggregate(np.geomspace(1, 1500, 8), seed)
    np.testing.assert_allclose(
        route_peaks(storms_mm, dt_h, store, 3.6), true_peaks_mm_h(store, storms_mm, dt_h), rtol=1e-3
    )


@pytest.mark.parametrize(
    ("store", "dt_h"),
    [
        (Hoshi(18.7, 4.13, 0.306, 1.07), 7.45),  # At q = 0, k1 q^p1 has no finite slope in q^p2.
        (Hoshi(3.53, 38.1, 1.81, 2.4), 1.06),  # Nor has q.
        (Hoshi(0.253, 0.00315, 0.423, 1.36), 9.63),  # It swings many times in a step.
        (PowerLaw(20.1, 0.35), 1),
    ],
    ids=str,
)
def test_hard_stores_and_storms_beyond_the_tables(store, dt_h):
    storms_mm = Cascade(0.1, 0.3, 3).disaggregate([1e-3, 1, 300, 1500, 4096, 20_000], 0)
    np.testing.assert_allclose(
        route_peaks(storms_mm, dt_h, store, 3.6), true_peaks_mm_h(store, storms_mm, dt_h), rtol=1e-3
    )


@pytest.mark.parametrize(
    ("store", "dt_h", "storm_mm"),
    [
        # After a drizzle, y must not stick at 0 while the store fills.
        (Hoshi(0.255335, 308.101, 0.233947, 1.13095), 14.5585, [0.00116032, *[0] * 7, 6.14005]),
        # Errors pile up: in swings to empty, and where q is a high power of y.
        (Hoshi(0.294788, 40.8922, 0.532661, 0.135904), 3.90418, [335.538, 159.769, 0, 758.615]),
        (Hoshi(0.340848, 0.038547, 0.151358, 0.207017), 0.0649493, [455.399, 545.86]),
        (Hoshi(18.8363, 0.0342196, 2.9147, 0.124372), 11.4073, [0.0361777, 0.14805]),
    ],
    ids=str,
)
def test_storms_that_fool_an_estimate_of_the_error(store, dt_h, storm_mm):
    np.testing.assert_allclose(
        route_peaks([storm_mm], dt_h, store, 3.6),
        true_peaks_mm_h(store, [np.array(storm_mm)], dt_h),
        rtol=1e-3,
    )


@pytest.mark.parametrize("store", [Hoshi(20, 0.5, 0.6, 0.4648), Prasad(20, 100, 0.6)], ids=str)
def test_a_storm_is_not_left_while_its_last_rain_can_still_set_the_peak(store):
    storms_mm = [np.array([30, *[0] * 150, last_mm]) for last_mm in (10, 29, 31)]
    peaks_mm_h = route_peaks(storms_mm, 0.25, store, 3.6)
    np.testing.assert_allclose(peaks_mm_h, true_peaks_mm_h(store, storms_mm, 0.25), rtol=1e-3)
    assert peaks_mm_h[2] > 1.02 * peaks_mm_h[0]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_no_peak_is_made_up_in_the_dry_tail_of_a_stiff_store(seed):
    """There y jitters in the table's first cell, where its slopes mean nothing."""
    random = np.random.default_rng(seed)
    k1, k2, dt_h = 10 ** random.uniform([0, -3, 0], [3.5, -1, 1.3])
    store = Hoshi(k1, k2, random.uniform(0.4, 0.9), random.uniform(2.6, 3))
    storms_mm = Cascade(0.1, 2, 4).disaggregate(np.geomspace(0.1, 100, 500), seed)
    # With so little k2, the store is all but single-valued, and cannot give more than it gets.
    assert (route_peaks(storms_mm, dt_h, store, 3.6) < 1.5 * storms_mm.max(axis=1) / dt_h).all()


@pytest.mark.parametrize(
    "store",
    [
        DOKI.model,
        Kimura(8.85, 0.944, 3.5),
        Hoshi(17.2, 103, 0.71, 0.46),
        Hoshi(10, 10, 0.6, 0.4648),  # It swings to empty.
        Prasad(20, 1, 0.6),
    ],
    ids=str,
)
def test_real_models_and_violent_storms_never_need_the_full_solver(store, monkeypatch):
    solved_in_full = []
    monkeypatch.setattr(storm_peaks, "_peak_in_full", lambda *call: solved_in_full.append(call))
    storms_mm = Cascade(0.1, DOKI.cascade.alpha).disaggregate(np.linspace(2, 900, 500), 0)
    assert (route_peaks(storms_mm, 0.1875, store, 3.6) > 0).all() and not solved_in_full


@pytest.mark.parametrize("alpha", [0.05, 0.7, 3, 1000])
def test_the_cascades_table_is_the_inverse_of_the_beta_distribution(alpha):
    chances = np.outer(0.5 / CELLS ** np.arange(ZOOMS), np.arange(CELLS + 2) / CELLS)
    np.testing.assert_allclose(weight_table(alpha), betaincinv(alpha, alpha, chances), atol=1e-7)
