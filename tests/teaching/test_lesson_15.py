"""Lesson 15: the flood night keeps the future hidden, and judges the reader rightly."""

import numpy as np
import pytest

from course_lib import Hoshi, InputError, RunoffModel, replay
from course_lib.channel import rating
from course_lib.datasets import mukawa_1992
from course_lib.teaching import check
from course_lib.teaching.explorers import real_time_forecasting as explore
from course_lib.teaching.plots import real_time_forecasting as plots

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
    assert "1 warned, 0 missed, 1 false" in game._title.get_text()

    game = explore.flood_night(MODEL, {"calm": calm}, FITTED, 57.5, start_h=29)
    game.wait()
    assert game.readout.startswith("You were right")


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
    for night in map(explore.synthetic_night, (5, 8)):
        assert chances(night).max() > 0.5 and CURVE.stage_m(night.discharge_m3s).max() < 57.5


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
