"""Lesson 15: the flood night keeps the future hidden, and judges the reader rightly."""

import numpy as np
import pandas as pd
import pytest

from course_lib import Hoshi, InputError, Kimura, RunoffModel, replay
from course_lib.channel import rating
from course_lib.datasets import mukawa_1992
from course_lib.forecast import score
from course_lib.teaching import check
from course_lib.teaching.explorers import real_time_forecasting as explore
from course_lib.teaching.plots import real_time_forecasting as plots
from tests.teaching.lesson_inputs import explorers_in, out_of_view, run_lesson
from tests.teaching.solutions import solution

MUKAWA = mukawa_1992().iloc[:30]
MODEL = RunoffModel(Hoshi(22.83, 96.49, 0.6, 0.4648), 949.5, 0.7, baseflow_m3s=59.38)
FITTED = rating.fit(mukawa_1992().stage_m, mukawa_1992().discharge_m3s, segments=2)
CURVE = rating.Rating(FITTED.a, FITTED.b)


def test_the_night_gives_lead_times_misses_and_false_alarms():
    calm = explore.synthetic_night(5)
    game = explore.flood_night(MODEL, {"real": MUKAWA, "calm": calm}, FITTED, 57.5, start_h=13)
    wait, warn, again = game.children[1].children
    wait.click()
    assert game.readout.startswith("14:00") and "52% within 6 h" in game.readout
    warn.click()
    assert "You won 5 h" in game.readout and wait.disabled
    again.click()
    for _ in range(8):
        game.wait()
    assert game.readout.startswith("Too late")

    game.controls["name"].value = "calm"
    assert game.readout.startswith("13:00") and "synthetic" in game._title.get_text()
    game.warn()
    assert game.readout.startswith("A false alarm")
    assert "1 in time, 1 too late, 1 false" in game._title.get_text()

    game = explore.flood_night(MODEL, {"calm": calm}, FITTED, 57.5, start_h=29)
    game.wait()
    assert game.readout.startswith("You were right")


def test_less_than_the_towns_notice_is_no_win_and_every_try_counts():
    nights = {"one": MUKAWA, "other": MUKAWA}  # The level is reached at 19:00.
    game = explore.flood_night(MODEL, nights, CURVE, 57.5, start_h=16)
    game.warn()
    assert game.readout.startswith("You won 3 h")
    game.start_again()
    game.wait()
    game.warn()
    assert game.readout == "Too late. The town had 2 h, and needs 3 h."
    game.start_again()
    game.start_again()  # Nothing was seen, so that is no try.
    game.wait()
    game.start_again()
    game.wait()
    game.controls["name"].value = "other"
    assert (
        "1 in time, 1 too late, 0 false, 0 rightly silent, 2 unfinished" in game._title.get_text()
    )

    game = explore.flood_night(MODEL, {"one": MUKAWA}, CURVE, 57.5, 16, notice_h=4)
    game.warn()
    assert game.readout.startswith("Too late")


def test_the_picture_does_not_depend_on_what_is_to_come():
    gentle = MUKAWA.copy()
    gentle.loc["1992-08-09 15:00":, ["rain_mm", "discharge_m3s"]] *= [0, 0.5]
    pictures = [
        explore.flood_night(MODEL, {"x": first, "y": second}, CURVE, 57.5, 14)._picture.value
        for first, second in ((MUKAWA, gentle), (gentle, MUKAWA))
    ]
    assert pictures[0] == pictures[1]


def test_what_the_lesson_says_of_its_nights():
    def chances(record):
        ahead = replay(MODEL, record, leads_h=[6], rating=CURVE, levels_m=[57.5])
        return ahead["chance_57.5"].to_numpy()

    assert [np.argmax(chances(MUKAWA) >= rule) + 1 for rule in (0.5, 0.9)] == [14, 18]
    for seed in 5, 7:
        night = explore.synthetic_night(seed, MODEL, CURVE.discharge_m3s(57.5))
        assert chances(night).max() > 0.5 and CURVE.stage_m(night.discharge_m3s).max() < 57.5


def test_the_correction_helps_at_six_hours_whichever_storms_it_learns_from():
    record = mukawa_1992()
    for first in range(0, 50, 5):
        past = [explore.synthetic_night(seed, MODEL, 1809) for seed in range(first, first + 5)]
        skill = score(replay(MODEL, record, "corrected", [6], past=past), record)
        assert skill.table.rmse_m3s[6] < 0.9 * 403  # The plain filter's.


@pytest.mark.parametrize(
    ("model", "level_m3s"),
    [(MODEL, 1809), (RunoffModel(Kimura(20, 0.5, 1, 0.5, 80), 12), 40)],
)
def test_about_half_of_the_nights_reach_any_rivers_level(model, level_m3s):
    nights = [explore.synthetic_night(seed, model, level_m3s) for seed in range(100)]
    assert 30 < sum(night.discharge_m3s.max() > level_m3s for night in nights) < 70
    with pytest.raises(InputError, match="No likely storm"):
        explore.synthetic_night(0, model, 1000 * level_m3s)


def test_the_released_nights_stay_as_they_were():
    night = explore.synthetic_night(5)
    assert night.discharge_m3s.max() == 1145.6 and str(night.index[0]) == "2020-08-01 01:00:00"


def own_river(folder, size):
    """The Mukawa's runoff from a basin of another size, and a curve on another datum."""
    record = mukawa_1992()
    record.assign(discharge_m3s=size * record.discharge_m3s).drop(columns="stage_m").to_csv(
        folder / "flood.csv"
    )
    curve = rating.Rating(size * 74.366, 0)
    return {"record_file": folder / "flood.csv", "area_km2": size * 949.5, "curve": curve} | {
        "level_m": 57.5 - 52.5673
    }


def assert_in_view(names):
    for explorer in explorers_in(names):
        for axes in explorer._figure.axes:  # A six-hour band runs off the top on purpose.
            for band in [each for each in axes.patches if each.get_label() == "90% band"]:
                band.remove()
        assert out_of_view(explorer, [axes.get_xlabel() for axes in explorer._figure.axes]) == []


@pytest.mark.parametrize("size", [0.1, 10])
def test_the_lesson_scales_with_the_basin(tmp_path, size):
    model = RunoffModel(MODEL.store, size * 949.5, 0.7, size * 59.38)
    names = run_lesson("15", **own_river(tmp_path, size), model=model, notice_h=2)
    assert names["level_m3s"] == pytest.approx(size * 1809.5, rel=1e-3)
    assert names["skill"].table.rmse_m3s.tolist() == pytest.approx(
        size * np.array([31, 126, 403]), rel=0.02
    )
    gapped, m3s = names["gapped"], size * 949.5 / 3.6
    mine = solution("my_kalman")(
        0.7 * gapped.rain_mm, gapped.discharge_m3s / m3s, 1, 12, 0.686**2, 0.1372**2
    )[0]
    assert names["q"] == pytest.approx(mine, rel=1e-3)
    assert names["library_m3s"] == pytest.approx(m3s * mine[13], rel=1e-3)
    rules = names["Out"]["15-rules-code"]
    assert rules["In time"].tolist()[0] == 14 and rules["False alarms"].tolist() == [15, 9, 3, 0]
    assert rules.loc[0.7, "In time"] > 7  # Which is what three hours' notice gives.
    assert_in_view(names)


def test_the_lesson_learns_from_a_real_rivers_earlier_floods(real_data, tmp_path):
    table = pd.read_csv(real_data / "floods/sameura_five_floods.csv", index_col=0, parse_dates=True)
    table = table[["basin_rain_mm", "inflow_m3s"]].set_axis(["rain_mm", "discharge_m3s"], axis=1)
    table.rename_axis("time").to_csv(file := tmp_path / "sameura.csv")
    flood = table.loc["2022"]
    now = flood.discharge_m3s.idxmax() - pd.Timedelta(hours=8)
    names = run_lesson(
        "15",
        **{"record_file": file, "past_file": file, "area_km2": 472},
        **{"start": flood.index[0], "now": now, "end": flood.index[-1]},
        **{"curve": rating.Rating(80, 0), "level_m": 5.25},
    )
    assert names["level_m3s"] == 2205 and len(names["past"]) >= 3
    assert names["model"].store.k1 == pytest.approx(19.3, abs=0.05)
    persistence_m3s = (flood.discharge_m3s.diff(3) ** 2).mean() ** 0.5
    assert names["skill"].table.persistence_m3s[3] == pytest.approx(persistence_m3s, rel=0.02)
    assert_in_view(names)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"record_file": None}, "still the Mukawa's"),
        ({"curve": FITTED}, "still the Mukawa's"),
        ({"area_km2": 2}, "works from 5"),
        ({"area_km2": 9495}, "Check area_km2"),
        ({"level_m": 57.5}, "datum"),
        ({"now": "tonight"}, "Choose start and end"),
        ({"now": "1992-08-10 14:00"}, "already peaked"),
        ({"model": MODEL}, "whose area"),
    ],
)
def test_input_that_does_not_fit_together_is_refused(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        run_lesson("15", **own_river(tmp_path, 0.1) | changes)


def test_the_fans_find_the_peak_of_any_record():
    forecasts = replay(MODEL, MUKAWA, "slide")
    titles = [axes.get_title("left")[-5:] for axes in plots.fans(MUKAWA, forecasts).axes]
    assert titles == ["15:00", "18:00", "21:00"]
    with pytest.raises(InputError, match="Choose from 1, 3, 6"):
        plots.at_lead(MUKAWA, forecasts, 2)


def test_a_filter_in_another_form_is_right_and_a_deviation_for_a_variance_is_not():
    def by_precisions(rain_mm, readings_mm_h, dt_h, k, Q, R):
        rows, a = [(0, 0)], np.exp(-dt_h / k)
        for rain, z in zip(rain_mm / dt_h, readings_mm_h, strict=True):
            q, P = rain + a * (rows[-1][0] - rain), a * a * rows[-1][1] + Q * dt_h
            joint = 1 / (1 / P + 1 / R)
            rows.append((joint * (q / P + z / R), joint) if np.isfinite(z) else (q, P))
        return np.transpose(rows[1:])

    assert check("15.5", by_precisions).status == "right"
    assert check("15.5", lambda *given: by_precisions(*given[:5], given[5] ** 2)).status == "wrong"
    _, variances = by_precisions(np.zeros(30), np.zeros(30), 1, 1e9, 1, 1)
    assert variances[-1] == pytest.approx(0.618, abs=1e-3)
