"""Lessons 12 and 13: other input, the reader's functions, and what the prose claims."""

from dataclasses import astuple, replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import course_lib as cl
from course_lib import InputError, datasets
from course_lib.rainfall import areal
from course_lib.rainfall.losses import LossLaw
from course_lib.teaching import check
from course_lib.teaching.explorers.rainfall_losses import law_on_a_storm
from tests.teaching.lesson_inputs import explorers_in, out_of_view, run_lesson
from tests.teaching.solutions import solution


def strip(scale=1):
    """A basin of 12 × 4 km, whose working gauges take a quarter, a half and a quarter."""
    places = {"A": (0, 2), "B": (6, 2), "C": (12, 2), "Broken": (3, 3)}
    return {
        "own_basin": (1000 * scale * np.array([(0, 0), (12, 0), (12, 4), (0, 4)])).tolist(),
        "own_gauge_xy": {name: 1000 * scale * np.array(xy) for name, xy in places.items()},
        "own_rain_mm": {"Broken": np.nan, "C": 40, "A": 80, "B": 200},
    }


@pytest.mark.parametrize("scale", [0.5, 6])
def test_lesson_12_matches_gauges_by_name_at_any_size(scale, capsys):
    names = run_lesson("12", **strip(scale), power=2, until=None if scale < 1 else "12-13")
    thiessen, shown = names["thiessen"], names["Out"]
    assert thiessen.weight.to_dict() == pytest.approx({"A": 0.25, "B": 0.5, "C": 0.25})
    assert thiessen.weight @ thiessen.rain_mm == pytest.approx(130)
    assert thiessen.area_km2.sum() == pytest.approx(48 * scale**2)
    assert [text.get_text() for text in shown["12-polygon-map"].axes[0].texts] == ["A", "B", "C"]
    labels = [text.get_text() for text in shown["12-03"].findobj(Text)]
    assert "nan" not in capsys.readouterr().out and "no value" in labels

    mine = solution("my_idw")
    given = names["gauge_xy"], names["rain_mm"][None]
    worked_mm = [mine(*given, point, 2)[0] for point in names["points"]]
    np.testing.assert_allclose(names["estimates_mm"], worked_mm)
    assert np.mean(worked_mm) == pytest.approx(shown["12-library"].mean_mm)
    (explorer,) = explorers_in(names)
    assert explorer.controls["power"].value == 2 and out_of_view(explorer) == []


def test_lesson_12_in_degrees():
    given = strip()
    east_north_m = np.array([91_288, 110_941])  # In a degree, at 35° north.
    given["own_basin"] = (135, 35) + given["own_basin"] / east_north_m
    given["own_gauge_xy"] = {
        name: (135, 35) + xy / east_north_m for name, xy in given["own_gauge_xy"].items()
    }
    names = run_lesson("12", **given, in_degrees=True, until="12-03")
    assert names["basin"].area == pytest.approx(48e6, rel=0.01)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"own_rain_mm": {}}, "or none of them"),
        ({"own_rain_mm": [80, 200, 40, 0]}, "by name"),
        ({"own_rain_mm": {"A": 1, "B": 2, "C": 3}}, "Broken"),
        ({"own_rain_mm": dict.fromkeys(["A", "B", "C", "Broken"], np.nan)}, "No gauge"),
        (strip(0.001), "in metres"),
    ],
)
def test_lesson_12_refuses(change, message):
    with pytest.raises(InputError, match=message):
        run_lesson("12", **strip() | change, until="12-03")


def test_chance_and_the_exponent_move_the_mean_by_about_5_mm_over_many_seeds():
    names = run_lesson("12", until="12-03")
    given = names["gauge_xy"], names["rain_mm"], names["basin"]
    for seed in range(20):
        one, five = (areal.monte_carlo_mean(*given, 10_000, s, seed=seed).mean_mm for s in (1, 5))
        assert 3.5 < five - one < 7
    means_mm = [areal.monte_carlo_mean(*given, 300, seed=seed).mean_mm for seed in range(100)]
    assert 4 < np.std(means_mm) < 6


def test_lesson_12_on_luxembourgs_gauges_in_another_order(real_data):
    places = pd.read_csv(real_data / "gauges/luxembourg_stations.csv", index_col="name")[["x", "y"]]
    steps = pd.read_csv(real_data / "gauges/luxembourg_10min.csv.gz", index_col=0, nrows=34_000)
    rain_mm = steps.loc["2010-08-15":"2010-08-17"].sum(min_count=1)
    places = places.loc[places.index.intersection(rain_mm.index)].sort_index()
    rain_mm = rain_mm[places.index[::-1]]
    basin = [(60_000, 70_000), (90_000, 70_000), (90_000, 110_000), (60_000, 110_000)]
    names = run_lesson(
        "12",
        own_basin=basin,
        own_gauge_xy=dict(zip(places.index, places.to_numpy(), strict=True)),
        own_rain_mm=rain_mm.to_dict(),
        until="12-thiessen",
    )
    expected_mm = areal.basin_mean(places, rain_mm, basin, np.inf, cell_m=200)
    assert names["thiessen"].weight @ names["thiessen"].rain_mm == pytest.approx(expected_mm, 2e-3)


def test_leaving_out_each_swiss_gauge(real_data):
    table = pd.read_csv(real_data / "gauges/sic97.csv")
    errors_mm = areal.leave_one_out(table[["x_m", "y_m"]], table.rain_tenth_mm / 10)
    assert errors_mm.round(2).tolist() == [9.41, 6.28, 4.99, 4.88, 4.95]


def test_what_lesson_13_says_of_its_example():
    names = run_lesson("13")
    law, rain_mm = names["law"], names["rain_mm"]
    loss_mm = names["losses_mm"].sum()
    for name, percent in {"a": 30, "b": 16, "c": 2}.items():
        raised = replace(law, **{name: getattr(law, name) + 0.05})
        growth = raised.step_losses_mm(rain_mm, 1).sum() / loss_mm - 1
        assert 100 * growth == pytest.approx(percent, abs=1)
    peaks = [run.max() / names["observed"].max() for run in names["runs"].values()]
    assert abs(peaks[0] - 1) < 0.1 and peaks[1] > 1.25 and peaks[2] < 0.75

    for seed in range(10):  # The two safe sides, and the two kinds of band.
        safe_mm = law.random_losses_mm(rain_mm, 1, 2000, seed, safe_side=True, each_step=True)
        taken_mm = loss_mm - safe_mm.sum(axis=1).mean()
        assert 0.8 * law.spread_mm(rain_mm, 1)[-1] / taken_mm == pytest.approx(1 / 3, abs=0.04)
        spread_mm = law.random_losses_mm(rain_mm, 1, 2000, seed).sum(axis=1).std()
        assert 0.8 < spread_mm / (law.sigma0 * loss_mm) < 1.05


def assert_lesson_13_uses_its_own_law(names, printed):
    law, rain_mm, dt_h = names["law"], names["rain_mm"], names["dt_h"]
    worked_mm = solution("my_losses")(rain_mm, dt_h, law.c, law.a, law.b)
    np.testing.assert_allclose(names["losses_mm"], worked_mm, atol=1e-9)
    (explorer,) = explorers_in(names)
    assert tuple(control.value for control in explorer.controls.values()) == astuple(law)
    assert out_of_view(explorer) == []
    pasted = {"RunoffModel": cl.RunoffModel, "Hoshi": cl.Hoshi, "LossLaw": LossLaw}
    exec(next(line for line in printed.splitlines() if line.startswith("model = ")), pasted)
    assert astuple(pasted["model"].losses) == pytest.approx(astuple(law), rel=1e-3)
    assert pasted["model"].area_km2 == names["area_km2"]


@pytest.mark.parametrize(("area_km2", "dt_h"), [(32, 0.5), (3200, 2)])
def test_lesson_13_finds_the_law_that_made_a_record(area_km2, dt_h, tmp_path, capsys):
    law, rain_mm, effective_mm = LossLaw(1.2, 0.7, 0.1), [], []
    for total_mm, hours in [(150, 8), (170, 24), (200, 12), (240, 30), (260, 16), (300, 20)]:
        steps, dry = round(hours / dt_h), np.zeros(round(120 / dt_h))
        storm_mm = np.concatenate([dry, np.full(steps, total_mm / steps), dry])
        rain_mm += [*storm_mm]
        effective_mm += [*(storm_mm - law.step_losses_mm(storm_mm, dt_h))]
    runoff_mm_h = cl.Linear(5).simulate(effective_mm, dt_h).runoff_mm_h + 0.05
    times = pd.date_range("2020-06-01", periods=len(rain_mm), freq=pd.Timedelta(hours=dt_h))
    record = pd.DataFrame(
        {"rain_mm": rain_mm, "discharge_m3s": runoff_mm_h * area_km2 / 3.6}, times
    )
    record.rename_axis("time").to_csv(tmp_path / "river.csv")
    given = {"files": [tmp_path / "river.csv"], "area_km2": area_km2}
    names = run_lesson("13", **given)
    assert names["law"].cumulative_mm(220, 18) == pytest.approx(law.cumulative_mm(220, 18), 0.1)
    assert names["rain_mm"].sum() == pytest.approx(260, 0.02)  # It makes the highest peak.
    assert_lesson_13_uses_its_own_law(names, capsys.readouterr().out)
    with pytest.raises(InputError, match="floods is 5"):
        run_lesson("13", **given, skip_floods=[0])


def test_lesson_13_at_sameura(real_data, capsys):
    names = run_lesson(
        "13",
        files=[real_data / "floods/sameura_five_floods.csv"],
        area_km2=472,
        read_options={"columns": {"outflow_m3s": "ignore"}},
    )
    assert_lesson_13_uses_its_own_law(names, capsys.readouterr().out)


@pytest.mark.parametrize("given", [{"area_km2": 472}, {"files": ["a.csv"]}, {"skip_floods": [11]}])
def test_lesson_13_refuses(given):
    with pytest.raises(InputError, match=r"both files and area_km2|not there"):
        run_lesson("13", **given)


def test_a_law_without_an_initial_loss_has_its_explorer():
    explorer = law_on_a_storm(LossLaw(0.2, 1.1, -0.1), datasets.mukawa_1992().rain_mm, 1)
    assert "Loss" in explorer.readout and "Initial" not in explorer.readout


def idw_by(gaps, nearest_m=1e-9):
    def my_idw(gauge_xy, rain_mm, point_xy, power):
        weights = np.maximum(np.hypot(*(gauge_xy - point_xy).T), nearest_m) ** -power
        total_mm = np.nansum(rain_mm * weights, axis=1)
        return {
            "left out": total_mm / (np.isfinite(rain_mm) * weights).sum(axis=1),
            "zero": total_mm / weights.sum(),
            "ignored": rain_mm @ weights / weights.sum(),
        }[gaps]

    return my_idw


def losses_by(clock, carried=True):
    def my_losses(rain_mm, dt_h, c, a, b):
        start, losses_mm, last_mm = np.flatnonzero(rain_mm)[0], [0] * len(rain_mm), 0
        for i in range(start, len(rain_mm)):
            law_mm = c * sum(rain_mm[: i + 1]) ** a * clock(i, start, dt_h) ** b
            losses_mm[i] = np.clip(law_mm - (sum(losses_mm) if carried else last_mm), 0, rain_mm[i])
            last_mm = law_mm
        return losses_mm

    return my_losses


@pytest.mark.parametrize(
    ("number", "function", "reply"),
    [
        ("12.5", idw_by("left out"), "Right"),
        ("12.5", idw_by("left out", 1), "Right"),
        ("12.5", idw_by("left out", 0), "on a gauge"),
        ("12.5", idw_by("zero"), "counts as 0"),
        ("12.5", idw_by("zero", 0), "counts as 0"),
        ("12.5", idw_by("ignored"), "whole step NaN"),
        ("12.5", idw_by("ignored", 0), "whole step NaN"),
        ("13.5", lambda rain, dt, *law: LossLaw(*law).step_losses_mm(rain, dt), "Right"),
        ("13.5", losses_by(lambda i, start, dt: (i - start + 1) * dt), "Right"),
        ("13.5", losses_by(lambda i, start, dt: (i - start + 1) * dt, False), "forgotten"),
        ("13.5", losses_by(lambda i, start, dt: i - start + 1), "dt_h"),
        ("13.5", losses_by(lambda i, start, dt: (i + 1) * dt), "before the rain"),
        ("13.5", losses_by(lambda i, start, dt: (i - start) * dt), "one step short"),
    ],
)
def test_versions_that_a_reader_might_write(number, function, reply):
    assert reply in check(number, function).message
