"""Joint fits, tests on left-out floods, and the way on to a design flood."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

import course_lib as cl
from course_lib import CourseWarning, InputError
from course_lib.design_flood import DOKI
from course_lib.rainfall.cascade import estimate
from course_lib.rainfall.losses import CHIKUGO
from course_lib.runoff import _calibration_floods
from course_lib.runoff.calibration import evaluate
from course_lib.runoff.storage import storage_loop

CUSTOMARY = {"p1": 0.6, "p2": 0.4648}
AREA_KM2 = 36


def made_by(store, depth_mm, month, ratio=None, dt_h=1.0, hours=150):
    """A separated flood from 12 hours of rain, with a baseflow of 2 m³/s."""
    start = pd.Timestamp("2019-12-01") + pd.DateOffset(months=month)
    times = pd.date_range(start, periods=round(hours / dt_h), freq=f"{60 * dt_h:g}min")
    rain_mm = np.zeros(len(times))
    pattern = np.repeat(np.random.default_rng(month).gamma(2, size=12), round(1 / dt_h))
    rain_mm[1 : len(pattern) + 1] = depth_mm * pattern / pattern.sum()
    flow_m3s = cl.RunoffModel(store, AREA_KM2, ratio, 2).simulate(rain_mm, dt_h).discharge_m3s
    record = pd.DataFrame({"rain_mm": rain_mm, "discharge_m3s": flow_m3s}, times)
    return cl.separate(record, AREA_KM2, times[0], times[-1])


def test_a_joint_fit_recovers_what_no_one_flood_shows():
    truth = cl.Kimura(12, 0.8, 1.6, 0.4, 90)  # The smallest flood never reaches R_sa.
    floods = [made_by(truth, *each) for each in [(50, 6), (130, 7), (260, 8)]]
    result = cl.fit(cl.Kimura, floods)
    assert dataclasses.astuple(result.model) == pytest.approx(dataclasses.astuple(truth), rel=0.02)
    assert result.runoff_model.losses is None and len(result.flood_scores) == 3
    assert len(result.table) == sum(len(flood.table) for flood in floods)


def test_a_joint_fit_is_the_least_squares_of_all_floods_whatever_their_step():
    floods = [made_by(cl.Linear(4), 100, 6, 0.8), made_by(cl.Linear(9), 150, 7, 0.5, dt_h=0.25)]

    def squares(k):
        return sum(
            flood.dt_h * np.sum((table.direct_runoff_mm_h - run.runoff_mm_h) ** 2)
            for flood in floods
            for table in [flood.table.iloc[1:]]
            for run in [cl.Linear(k).simulate(table.effective_rain_mm)]
        )

    result = cl.fit(cl.Linear, floods)
    assert result.model.k == pytest.approx(minimize_scalar(squares, bounds=(3, 10)).x, rel=1e-3)
    assert result.runoff_model.losses == pytest.approx((80 + 75) / 250, rel=0.01)
    assert result.runoff_model.baseflow_m3s == pytest.approx(2)
    errors = [scores.peak_error_percent for scores in result.flood_scores]
    assert errors[0] < 0 < errors[1] and result.scores.peak_error_percent == max(errors, key=abs)


def unlike_floods(count):
    """Of 40 mm and more, in no order of size. No one model fits them all."""
    random = np.random.default_rng(0)
    return [
        made_by(cl.Kimura(random.uniform(6, 10), 0.8, 1.6, 0.4, 90), depth_mm, month, hours=40)
        for month, depth_mm in enumerate(random.permutation(40 + 6 * np.arange(count)), 1)
    ]


def test_the_sample_for_the_first_search_spans_the_peaks_and_has_the_wettest():
    floods = [made_by(cl.Linear(5), 100, 6, share / 40, hours=40) for share in range(10, 31)]
    wettest = made_by(cl.Linear(5), 400, 6, 0.1, hours=40)
    sample = _calibration_floods.spanning_sample([*floods[7:], wettest, *floods[:7]])
    assert sample == [wettest, *floods[::-2]]


def test_many_floods_are_fitted_as_by_a_full_search_in_fewer_runs(monkeypatch):
    floods, runs, run = unlike_floods(36), [], _calibration_floods.FloodRunner.run
    monkeypatch.setattr(
        _calibration_floods.FloodRunner, "run", lambda *given: runs.append(1) or run(*given)
    )
    found, quick_runs = cl.fit(cl.Kimura, floods, {"p": 0.8}).model, len(runs)
    monkeypatch.setattr(_calibration_floods, "_SAMPLE_SIZE", len(floods))
    wanted = cl.fit(cl.Kimura, floods, {"p": 0.8}).model
    assert dataclasses.astuple(found) == pytest.approx(dataclasses.astuple(wanted), rel=1e-3)
    assert quick_runs < 0.7 * (len(runs) - quick_runs)


def test_left_out_errors_have_their_signs_and_know_nothing_of_that_flood():
    usual = [made_by(cl.Linear(5), 100, month, 0.5) for month in (5, 6)]
    wet, slow = made_by(cl.Linear(5), 100, 7, 0.8), made_by(cl.Kimura(5, 1, 3), 100, 8, 0.5)
    row = cl.leave_one_out(cl.Linear, [*usual, wet]).table.iloc[2]
    direct_m3s = wet.table.discharge_m3s.iloc[1:] - 2
    short = 100 * (0.5 / 0.8 - 1)
    assert row.peak_error_percent == pytest.approx(short * (1 - 2 / row.peak_m3s), abs=0.3)
    share = direct_m3s.sum() / (direct_m3s + 2).sum()
    assert row.volume_error_percent == pytest.approx(short * share, abs=0.3)
    tested = cl.leave_one_out(cl.Linear, [*usual, slow])
    assert tested.table.timing_error_h.iloc[2] == -3
    assert tested.fits[2].model.k == pytest.approx(5, rel=0.01)


def test_the_fitted_model_keeps_its_losses_in_a_design_flood(flood):
    result = cl.fit(cl.Hoshi, flood, CUSTOMARY)
    storm_mm = flood.table.rain_mm.iloc[1:]
    by_hand = result.model.simulate(flood.runoff_ratio * storm_mm).peak_mm_h * 949.5 / 3.6 + 59.38
    assert cl.route_peaks(storm_mm, None, result.runoff_model) == pytest.approx(by_hand, rel=1e-3)
    assert by_hand == pytest.approx(2165.85, rel=0.05)
    with pytest.raises(InputError, match=r"\.runoff_model"):
        cl.route_peaks(storm_mm, None, result)


def test_validate_carries_a_runoff_models_own_losses():
    floods = [made_by(cl.Linear(5), 100, 6, 0.4), made_by(cl.Linear(5), 100, 7, 0.8)]
    tested = cl.validate(cl.RunoffModel(cl.Linear(5), AREA_KM2, 0.8), floods[0], floods).table
    assert tested.own_nse.min() > 0.999 and tested.carried_nse.tolist()[1] > 0.999
    assert tested.carried_peak_error_percent[0] > 90
    with_law = cl.RunoffModel(cl.Linear(5), AREA_KM2, CHIKUGO)
    assert evaluate(with_law, made_by(cl.Linear(5), 200, 8, CHIKUGO)).nse > 0.999
    assert cl.validate(cl.Linear(5), floods, floods).table.is_fitted_flood.all()
    with pytest.raises(InputError, match="area"):
        cl.validate(cl.RunoffModel(cl.Linear(5), 99, 0.8), floods[0], floods)


@pytest.mark.parametrize("k_h", [12, 30, 60])
def test_a_daily_record_is_compared_with_daily_means(k_h):
    times = pd.date_range("2020-06-01 00:10", periods=6 * 24 * 40, freq="10min")
    rain_mm = np.where((times > "2020-06-03") & (times <= "2020-06-04"), 4 / 6, 0)
    flow_m3s = cl.RunoffModel(cl.Linear(k_h), 36, 0.7, 1).simulate(rain_mm, 1 / 6).discharge_m3s
    daily = cl.change_step(pd.DataFrame({"rain_mm": rain_mm, "discharge_m3s": flow_m3s}, times), 24)
    flood = cl.separate(daily, 36, daily.index[1], daily.index[-1])
    result = cl.fit(cl.Linear, flood)
    assert result.model.k == pytest.approx(k_h, rel=0.02) and "daily" in repr(result)
    assert cl.validate(result.runoff_model, flood, []).table.carried_nse[0] > 0.999
    held_mm = 0.7 * 4 * k_h * (1 - np.exp(-24 / k_h))
    assert storage_loop(flood).max() == pytest.approx(held_mm, rel=0.02)
    hourly = cl.change_step(daily, 1).dropna()
    with pytest.warns(CourseWarning, match="made from daily values"):
        cl.fit(cl.Linear, cl.separate(hourly, 36, hourly.index[0], hourly.index[-1]))


def test_a_lumped_slope_is_fitted_by_its_roughness_and_its_soil():
    def slope(n, depth_m):
        return cl.Slope(300, 3000, 0.3, cl.Soil(n, 5 / 3, 0.01, 0.2, depth_m))

    flood = made_by(slope(0.6, 0.3).lump(), 250, 6, 0.8, hours=250)
    # Hourly readings of so quick a slope give f = 0.807, and n would absorb that.
    flood.table["effective_rain_mm"] = 0.8 * flood.table.rain_mm
    for start in (slope(0.3, 0.15), slope(1.0, 0.5).lump()):
        result = cl.fit(start, flood)
        assert (result.model.soil.n, result.model.soil.depth_m) == pytest.approx((0.6, 0.3), 0.03)
    assert cl.fit(slope(0.3, 0.15), flood, {"depth_m": 0.3}).model.soil.depth_m == 0.3
    assert result.runoff_model.losses == pytest.approx(0.8, abs=0.01)


def test_bad_lists_of_floods(flood):
    other = made_by(cl.Linear(5), 100, 6, 0.5)
    for call, message in [
        (lambda: cl.fit(cl.Linear, []), "empty"),
        (lambda: cl.fit(cl.Linear, [flood, other]), "different areas"),
        (lambda: cl.leave_one_out(cl.Linear, [flood]), "two floods or more"),
        (lambda: cl.leave_one_out(cl.Linear, [other, other]), "twice"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_from_sameuras_file_to_a_design_flood_with_no_number_retyped(real_data):
    record = cl.read_record(
        real_data / "floods/sameura_five_floods.csv", columns={"outflow_m3s": "ignore"}
    )
    floods = cl.find_floods(record, area_km2=472)
    hoshi = cl.leave_one_out(cl.Hoshi, floods, CUSTOMARY).table.peak_error_percent
    kimura = cl.leave_one_out(cl.Kimura, floods).table.peak_error_percent
    # These are quoted in lesson 04 and in docs/real-records.md.
    assert hoshi.agg(["min", "max", "mean"]).round().tolist() == [-40, -11, -24]
    assert kimura.agg(["min", "max", "mean"]).round().tolist() == [-20, 12, 0]

    model = cl.fit(cl.Kimura, floods).runoff_model
    for flood in floods:
        peak_m3s = cl.route_peaks(flood.table.rain_mm.iloc[1:], None, model)
        assert peak_m3s == pytest.approx(flood.table.discharge_m3s.max(), rel=0.25)
    with pytest.warns(CourseWarning):  # Hourly rain does not show the finest levels.
        cascade = cl.Cascade.from_estimate(estimate(record, tip_mm=0, min_mm_h=2))
    with pytest.warns(CourseWarning, match="472 km²"):  # Beyond the method's limit.
        study = cl.Study(DOKI.daily_rain, cascade, model)
    totals_mm = study.daily_rain.sample(20_000, seed=0, stratified=True)
    flood_m3s = cl.flood_quantile(cl.peak_discharges(totals_mm, cascade, study.model), 100)
    steady_m3s = cl.route_peaks(np.full(24, study.daily_rain.quantile(100) / 24), 1, model)
    assert steady_m3s < flood_m3s < 4 * steady_m3s


def test_many_floods_are_left_out_as_by_a_full_search_and_unseen():
    seasons = [cl.datasets.synthetic_season(seed).shift(365 * seed, freq="D") for seed in (0, 1)]
    floods = [flood for season in seasons for flood in cl.find_floods(cl.fill_gaps(season, 6), 320)]
    assert len(floods) > 8
    found = cl.leave_one_out(cl.PowerLaw, floods).fits[3].model
    wanted = cl.fit(cl.PowerLaw, floods[:3] + floods[4:]).model
    assert (found.k, found.p) == pytest.approx((wanted.k, wanted.p), rel=0.005)
    rows = floods[3].table[["rain_mm", "discharge_m3s"]] * [1, 0.5]
    floods[3] = cl.separate(rows, 320, floods[3].start, floods[3].end)
    assert cl.leave_one_out(cl.PowerLaw, floods).fits[3].model == found


def test_groups_are_dealt_by_peak_and_fitted_to_all_the_other_groups():
    floods = unlike_floods(10)
    ranked = sorted(floods, key=lambda flood: -flood.table.discharge_m3s.max())
    tested = cl.leave_one_out(cl.PowerLaw, floods, groups=3)
    for first in range(3):
        group = ranked[first::3]
        wanted = cl.fit(cl.PowerLaw, [flood for flood in floods if flood not in group]).runoff_model
        for flood in group:
            number = floods.index(flood)
            found = tested.fits[number].runoff_model
            assert found.losses == pytest.approx(wanted.losses)
            assert found.store.k == pytest.approx(wanted.store.k, rel=0.005)
            steps = flood.table.iloc[1:]
            runoff_mm_h = wanted.simulate(steps.rain_mm).runoff_mm_h + steps.baseflow_mm_h
            peak_m3s = runoff_mm_h.max() * AREA_KM2 / 3.6
            error_percent = 100 * (peak_m3s / flood.table.discharge_m3s.max() - 1)
            assert tested.table.peak_error_percent[number] == pytest.approx(error_percent, abs=0.3)
    assert "10 floods were dealt into 3 groups" in repr(tested)
    backward = cl.leave_one_out(cl.PowerLaw, floods[::-1], groups=3).table
    np.testing.assert_allclose(backward.nse[::-1], tested.table.nse, atol=1e-4)


@pytest.mark.parametrize("groups", [2, 3, 4])
def test_no_flood_of_a_group_is_seen_even_by_the_first_guess(groups):
    floods = unlike_floods(10)
    before = cl.leave_one_out(cl.PowerLaw, floods, groups=groups).fits
    for number in (0, 1, 2):
        changed = dataclasses.replace(floods[number], table=floods[number].table.copy())
        changed.table["direct_runoff_mm_h"] *= 0.5  # Its peak, and so its group, stays.
        given = [*floods[:number], changed, *floods[number + 1 :]]
        after = cl.leave_one_out(cl.PowerLaw, given, groups=groups).fits
        for old, new in zip(before, after, strict=True):
            assert (new.model == old.model) == (old is before[number])


def test_with_a_group_for_each_flood_each_is_left_out_alone():
    floods = unlike_floods(4)
    alone, grouped = (cl.leave_one_out(cl.Linear, floods, groups=count) for count in (None, 9))
    assert repr(grouped) == repr(alone) and "group" not in repr(alone)
    with pytest.warns(CourseWarning, match="of 2 fits: The fit failed"):
        cl.leave_one_out(cl.Linear, floods, {"k": 5000}, groups=2)
    for groups in (1, 2.5):
        with pytest.raises(InputError, match="groups"):
            cl.leave_one_out(cl.Linear, floods, groups=groups)
