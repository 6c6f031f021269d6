import warnings

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import course_lib as cl
from course_lib import CourseWarning, Hoshi, InputError, Kimura, Linear, LossLaw, RunoffModel
from course_lib.channel.rating import Rating
from course_lib.forecast import Forecaster, Noise, replay, score

HOSHI = RunoffModel(Hoshi(22.8, 96.5, 0.6, 0.4648), 949.5, 0.7, baseflow_m3s=70)
KIMURA = RunoffModel(Kimura(30, 0.55, 1.6, 0.5, 100), 949.5, baseflow_m3s=70)
LAW = RunoffModel(HOSHI.store, 949.5, LossLaw(1.2, 0.7, 0.08), baseflow_m3s=70)
RATING = Rating(74.208, -52.5629)
FILTERS = ["ekf", "particle"]
METHODS = [*FILTERS, "corrected", "slide", "persistence", "open"]
quietly = pytest.mark.filterwarnings("ignore::course_lib.CourseWarning")


def with_flow(record, rows, values):
    record = record.copy()
    record.iloc[rows, record.columns.get_loc("discharge_m3s")] = values
    return record


def past_for(method, record):
    """Three floods of earlier years, for the method that learns."""
    floods = [
        (record * size).shift(-400 * n, freq="D") for n, size in enumerate((0.5, 0.8, 1.3), 1)
    ]
    return {"past": floods} if method == "corrected" else {}


@quietly
@pytest.mark.parametrize("model", [HOSHI, KIMURA, LAW])
@pytest.mark.parametrize("method", METHODS)
def test_nothing_after_the_time_of_issue_is_used(record, model, method):
    choices = {"particles": 100, "levels_m3s": [900]} | past_for(method, record.iloc[:30])
    record = with_flow(record.iloc[:24], 14, 6000)  # Whether it is a spike must not wait for more.
    whole = replay(model, record, method, **choices)
    for later in (7000.0, np.nan):
        changed = record.copy()
        changed.iloc[15:] = later
        again = replay(model, changed, method, **choices)
        assert_frame_equal(again.iloc[:45], whole.iloc[:45], check_exact=True)


@quietly
@pytest.mark.parametrize("method", METHODS)
def test_one_reading_at_a_time_gives_the_replay(record, method):
    choices = {"rating": RATING, "levels_m": [56], "particles": 100} | past_for(method, record)
    record = with_flow(record.iloc[:40], [0, 9], [np.nan, 900])
    record.iloc[[12, *range(18, 34)]] = np.nan

    def rain_forecast(time):
        return np.full(6, time.hour / 4)

    duty = Forecaster(KIMURA, 1, method, **choices)
    live = [
        duty.step(time, row.rain_mm, row.discharge_m3s, rain_forecast(time))
        for time, row in record.dropna(how="all").iterrows()
    ]
    live = pd.concat([each for each in live if len(each)], ignore_index=True)
    whole = replay(KIMURA, record, method, rain_forecast=rain_forecast, **choices)
    assert duty.notes == whole.attrs["notes"] and len(duty.notes) == 4
    assert_frame_equal(live, whole[whole.issued.isin(live.issued)].reset_index(drop=True))


def test_slide_and_persistence_by_hand():
    times = pd.date_range("2020-01-01", periods=2, freq="h")
    record = pd.DataFrame({"rain_mm": [2.0, 6], "discharge_m3s": [2.0, 5]}, times)
    model, a = RunoffModel(Linear(2), 3.6, 1), np.exp(-0.5)
    now = 2 * a + 6 * (1 - a)
    later = now * a**3 + 4 * (1 - a**3)  # The mean of the rain so far goes on.
    for method, wanted in {"open": later, "slide": later + 5 - now, "persistence": 5}.items():
        last = replay(model, record, method, [3]).iloc[-1]
        assert last.discharge_m3s == pytest.approx(wanted, rel=1e-5) and np.isnan(last.low_m3s)


@pytest.mark.parametrize("method", FILTERS)
def test_stages_and_chances_agree_with_the_band(record, method):
    record = record.iloc[:16]
    last = replay(HOSHI, record, method, rating=RATING).iloc[-2]
    assert last.stage_m == pytest.approx(np.sqrt(last.discharge_m3s / 74.208) + 52.5629)
    levels_m = {"low": last.low_m, "high": last.high_m, "passed": 55}
    again = replay(HOSHI, record, method, rating=RATING, levels_m=levels_m)
    assert again.iloc[-2, 8:11].tolist() == pytest.approx([0.95, 0.05, 1], abs=0.03)
    assert again.groupby("issued").chance_high.is_monotonic_increasing.all()


@pytest.mark.parametrize("method", [*FILTERS, "corrected"])
def test_a_level_that_is_passed_before_the_lead_keeps_its_chance(record, method):
    duty = Forecaster(HOSHI, 1, method, [1, 24], levels_m3s=[1500], **past_for(method, record))
    for time, row in record.iloc[:20].iterrows():
        ahead = duty.step(time, row.rain_mm, row.discharge_m3s, np.zeros(24))
    assert ahead.low_m3s[0] > 1500 > ahead.discharge_m3s[1]
    assert ahead.chance_1500.min() > 0.95


def test_a_record_of_stage_alone_goes_through_the_rating(record):
    now = replay(HOSHI, record[["rain_mm", "stage_m"]], "persistence", [1], rating=RATING)
    assert now.stage_m.to_numpy() == pytest.approx(record.stage_m.to_numpy())


@pytest.mark.parametrize("method", FILTERS)
@pytest.mark.parametrize(
    ("rows", "values", "verdict", "words"),
    [
        (slice(12, 15), np.nan, "missing", "missing"),
        (14, 6144.8, "spike", "leapt"),
        (26, 130.4, "spike", "leapt"),
        (slice(26, 29), 0, "frozen", "frozen|leapt"),
        (slice(11, 17), 129.39, "frozen", "frozen"),
        (14, -9999, "impossible", "negative"),
    ],
)
def test_a_faulty_gauge_is_survived_and_reported(record, method, rows, values, verdict, words):
    record = record.iloc[:32]
    with pytest.warns(CourseWarning, match=words):
        forecasts = replay(HOSHI, with_flow(record, rows, values), method, [1], particles=200)
    assert verdict in np.ravel(forecasts.reading.iloc[rows])
    assert (forecasts.reading.iloc[-3:] == "used").all()
    errors_m3s = forecasts.discharge_m3s - record.discharge_m3s.shift(-1).to_numpy()
    assert errors_m3s.abs().max() < (900 if verdict == "frozen" else 350)


def test_a_tenfold_spike_is_caught_at_any_hour(record):
    for row in range(1, 34):
        spiked = with_flow(record.iloc[: row + 1], row, 10 * record.discharge_m3s.iloc[row])
        with pytest.warns(CourseWarning, match="leapt"):
            assert replay(HOSHI, spiked, "slide", [1]).reading.iloc[-1] == "spike"


def test_a_gauge_that_freezes_in_a_slow_recession_is_noticed(record):
    with pytest.warns(CourseWarning, match="frozen"):
        forecasts = replay(HOSHI, with_flow(record, slice(50, 58), 210), "slide", [1])
    assert forecasts.index[forecasts.reading != "used"].tolist() == [54, 55, 56, 57]


def test_a_true_sharp_rise_is_believed():
    flashy = RunoffModel(Linear(2), 10, 0.8, baseflow_m3s=1)
    times = pd.date_range("2020-01-01", periods=8, freq="h")
    record = pd.DataFrame({"rain_mm": [0, 0, 0, 50.0, 20, 0, 0, 0]}, times)
    record["discharge_m3s"] = flashy.simulate(record.rain_mm).discharge_m3s
    assert record.discharge_m3s.iloc[3] > 40
    assert set(replay(RunoffModel(Linear(3), 10, 0.4, 1), record).reading) == {"used"}

    with pytest.warns(CourseWarning):  # Rain that the gauges missed: it takes a second reading.
        blind = replay(flashy, record.assign(rain_mm=0.0), leads_h=[0])
    assert blind.reading.tolist()[3:6] == ["spike", "jump", "used"]
    assert blind.discharge_m3s[4] == pytest.approx(record.discharge_m3s.iloc[4])


def test_particles_follow_a_surprise_or_say_that_they_cannot(record):
    record = with_flow(record.iloc[:8], 7, 1.5 * record.discharge_m3s.iloc[7])
    last = replay(
        HOSHI, record, "particle", [0], noise=Noise(reading=0.01, low_flow_mm_h=0.2)
    ).iloc[-1]
    assert last.discharge_m3s == pytest.approx(record.discharge_m3s.iloc[7], rel=0.03)
    assert last.high_m3s > 1.015 * last.low_m3s

    stubborn = Noise(0.001, 0, 0, 0.001, 0, 0)
    with pytest.warns(CourseWarning, match="could not follow"):
        last = replay(HOSHI, record, "particle", [0], noise=stubborn).iloc[-1]
    assert last.discharge_m3s == pytest.approx(record.discharge_m3s.iloc[7], rel=0.01)


def test_particles_that_trail_far_behind_the_river_are_started_again(record):
    absurd = RunoffModel(cl.Prasad(1.4, 0.12, 0.6), 949.5, 0.27, 59)
    with pytest.warns(CourseWarning, match="could not follow"):
        now = replay(absurd, record.iloc[3:30], "particle", [0], particles=200)
    assert now.discharge_m3s[10:].tolist() == pytest.approx(now.persistence_m3s[10:], rel=0.3)


@quietly
@pytest.mark.parametrize("model", [KIMURA, LAW])
def test_after_a_gap_of_years_it_starts_afresh(record, model):
    record = record.iloc[:20]
    later = record.shift(5 * 365, freq="D")
    both = replay(model, pd.concat([record, later]).asfreq("h"), "particle", particles=100)
    assert len(both) == 3 * (20 + 12 + 20) and "forecasts stopped" in both.attrs["notes"][-1]
    alone = replay(model, later, "particle", particles=100)
    assert_frame_equal(both.iloc[-60:].reset_index(drop=True), alone)


@pytest.mark.parametrize("model", [KIMURA, LAW])
def test_the_losses_start_again_after_a_dry_day(model):
    storm_mm = np.append(np.full(8, 15.0), np.zeros(150))
    times = pd.date_range("2020-01-01", periods=2 * len(storm_mm) + 1, freq="h")
    record = pd.DataFrame({"rain_mm": [0, *storm_mm, *storm_mm]}, times)
    record["discharge_m3s"] = 70 + 1e-6 * np.arange(len(times))
    flows_m3s = replay(model, record, "open", [0]).discharge_m3s
    assert flows_m3s[159:].max() == pytest.approx(flows_m3s[:159].max(), rel=0.1)


def test_any_model_can_slide(record):
    slope = cl.Slope(100, 1000, 0.3, cl.Soil(0.6, 1.667, 0.015, 0.15, 1))
    model = RunoffModel(slope, 949.5, 0.6, 59)
    record = record.iloc[2:7]
    run = model.simulate(record.rain_mm[1:], state=model.steady_state(discharge_m3s=59.38))
    now = replay(model, record, "open", [0])
    assert now.discharge_m3s[1:].tolist() == pytest.approx(run.discharge_m3s)
    assert now.slide_m3s.tolist() == pytest.approx(record.discharge_m3s.tolist())
    with pytest.raises(InputError, match='method="slide"'):
        replay(model, record)


@quietly
def test_scores_by_hand():
    times = pd.date_range("2020-01-01", periods=5, freq="h")
    record = pd.DataFrame({"discharge_m3s": [10.0, 20, 40, 30, 900]}, times)
    forecasts = pd.DataFrame(
        {
            "issued": times,
            "time": times + pd.Timedelta("1h"),
            "lead_h": 1.0,
            "reading": ["used"] * 4 + ["spike"],
            "discharge_m3s": [23.0, 36, 30, 25, 25],
            "persistence_m3s": [10.0, 20, 40, 30, 30],
            "slide_m3s": [22.0, 42, 32, 0, 0],
        }
    ).eval("low_m3s = discharge_m3s - 3.5\nhigh_m3s = discharge_m3s + 3.5")
    known = forecasts.assign(discharge_m3s=[21.0, 42, 30, 0, 0])
    skill = score([forecasts[:2], forecasts[2:]], record, known)
    assert skill.table.iloc[0, :6].tolist() == pytest.approx(
        [3, (25 / 3) ** 0.5, 200**0.5, 2, 2 / 3, 0.8]
    )
    assert skill.rising.iloc[0, :6].tolist() == pytest.approx([2, 12.5**0.5, 250**0.5, 2, 0.5, 0.8])
    assert "1 h, rising" in repr(skill) and "80%" in skill._repr_html_()


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"method": "kalman"}, "Choose from ekf"),
        ({"leads_h": [1.5]}, "whole steps"),
        ({"leads_h": [-1]}, "negative"),
        ({"levels_m": [56]}, "rating curve"),
        ({"noise": 0.1}, "Noise"),
        ({"particles": 3}, "particles"),
        ({"rain_forecast": "perfect"}, "observed"),
        ({"rain_forecast": lambda time: [1, 2]}, "each of the 6"),
        ({"runoff_model": HOSHI.store}, "runoff_model"),
    ],
)
def test_bad_choices_are_named(record, choices, words):
    with pytest.raises(InputError, match=words):
        replay(**{"runoff_model": HOSHI, "record": record} | choices)


def test_bad_records_are_named(record):
    with pytest.raises(InputError, match="no usable reading"):
        replay(HOSHI, record.assign(discharge_m3s=np.nan))
    with pytest.raises(InputError, match="daily"):
        replay(HOSHI, record.resample("D").mean(), leads_h=[24])
    with pytest.raises(InputError, match="no reading at the times"):
        score(replay(HOSHI, record, "slide"), record.shift(9, freq="D"))


def test_a_forecaster_reads_times_and_is_unharmed_by_a_refusal(record):
    duty, times = Forecaster(HOSHI, 1), record.index
    duty.step(times[0], 1, 60)
    with pytest.raises(InputError, match="next reading is of 1992-08-09 02:00"):
        duty.step(times[0], 1, 60)
    with pytest.raises(InputError, match="from 1992-08-09 03:00"):
        duty.step(times[1], 1, 61, record.rain_mm.iloc[3:])
    labelled = duty.step(times[1], 1, 61, record.rain_mm)
    duty = Forecaster(HOSHI, 1)
    duty.step(times[0], 1, 60)
    assert_frame_equal(labelled, duty.step(times[1], 1, 61, record.rain_mm.tolist()[2:]))
    with pytest.warns(CourseWarning, match="reading was missing"):
        duty.step(times[2], 1, None)


@pytest.mark.parametrize(
    ("model_class", "name", "area_km2", "least_m3s", "last_fitted"),
    [
        (Kimura, "sameura_five_floods", 472, None, 2005),
        (Hoshi, "wye_hourly", 10.6, 2 * 10.6 / 3.6, 1987),
    ],
)
def test_the_targets_on_real_rivers(real_data, model_class, name, area_km2, least_m3s, last_fitted):
    with warnings.catch_warnings(action="ignore", category=CourseWarning):
        path = real_data / "floods" / f"{name}.csv"
        record = cl.read_record(path, area_km2=area_km2).loc["1987-04-01":]
        floods = cl.find_floods(record, area_km2, least_m3s)
        fixed = {"p1": 0.6, "p2": 0.4648} if model_class is Hoshi else None
        earlier = [flood for flood in floods if flood.start.year <= last_fitted]
        model = cl.fit(model_class, earlier, fixed).runoff_model
        parts = [record.loc[str(last_fitted + 1) :]]
        if least_m3s:
            parts = [record[f.start - pd.Timedelta("6h") : f.end] for f in floods][len(earlier) :]
        for method in FILTERS:
            forecasts = pd.concat([replay(model, part, method) for part in parts])
            assert set(forecasts.reading) <= {"used", "missing"}
            table = score(forecasts, record).table
            assert (table.rmse_m3s < table.persistence_m3s)[[1, 3]].all()
            assert (table.rmse_m3s < 1.1 * table.slide_m3s).all() and (table.in_band > 0.8).all()
