"""Lessons 00 to 03: the reader's functions, alone and joined into a fitted model."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import minimize

from course_lib import InputError
from course_lib.datasets import mukawa_1992
from course_lib.runoff.storage import Hoshi, PowerLaw, storage_loop
from course_lib.teaching import check, keep
from course_lib.teaching.plots.flood_separation import separated
from course_lib.teaching.plots.storage_loops import loop
from tests.teaching.lesson_inputs import explorers_in, out_of_view, run_lesson
from tests.teaching.solutions import SOLUTIONS, cells_of, run_cells, solution

CELLS = cells_of("3")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*sources):
    """Lesson 03's imports, input and `euler`, and then these."""
    imports = CELLS["03-01"].replace('start_lesson(language="en")', "")
    return run_cells(imports, CELLS["03-02"], CELLS["03-load"], CELLS["03-04"], *sources)


def fitted_by_the_solutions():
    """Lesson 03's thread, with every function the reader's own."""
    own = [SOLUTIONS[f"my_{name}"] for name in ("lagged", "kimura", "hoshi", "nse", "search")]
    cells = (
        "carry own-flood guess-lag guess-forms nse-mine kimura-mine hoshi-mine search-mine match"
    )
    thread = [CELLS[f"03-{name}"] for name in cells.split()]
    return run("display = repr", *own, *thread)


def test_the_worked_solutions_together_match_the_library(capsys):
    names = fitted_by_the_solutions()
    printed = capsys.readouterr().out
    assert printed.count("is used.") == 4 and "takes over" not in printed
    library = names["by_kimura"].model
    for found in (names["found"], [library.k, library.lag_h, library.f1]):
        assert found == pytest.approx([25.4, 2.4, 0.55], rel=0.02)  # As the lesson says.
    hoshi_mm_h = names["hoshi_of"](names["rain_mm"], 1, 21.7, 112.9, 0.6, 0.4648)
    assert names["nse_of"](names["observed"], hoshi_mm_h) == pytest.approx(0.994, abs=0.001)


def test_the_functions_of_earlier_lessons_are_used_but_not_needed(capsys):
    cells = CELLS["03-carry"], CELLS["03-own-flood"]
    without = run(*cells)
    assert capsys.readouterr().out.count("The library stands in") == 2 and not [*Path().iterdir()]
    keep(solution("my_separation"))
    keep(solution("my_storage"))
    own = run(*cells)
    assert capsys.readouterr().out.count("is used, from my_hydrology.py") == 2
    for name in ("effective_mm", "direct_mm_h", "storage_mm", "lead_h"):
        assert own[name] == pytest.approx(without[name], abs=1e-9)

    file = Path("my_hydrology.py")
    file.write_text(file.read_text().replace("3.6 *", "36 *"))
    assert run(*cells)["effective_mm"].sum() == pytest.approx(111.01, abs=0.01)
    printed = capsys.readouterr().out
    assert "in my_hydrology.py, my_separation does not pass exercise 1.5" in printed
    assert "Your my_storage is used" in printed


def own_flood(folder, size, minutes):
    """The Mukawa's depths on another area and at another pace, so that the answers are known."""
    record = mukawa_1992()[["rain_mm", "discharge_m3s"]]
    record["discharge_m3s"] *= size * 60 / minutes
    record.index = pd.date_range("2020-07-01", periods=72, freq=f"{minutes}min", name="time")
    record.to_csv(folder / "flood.csv")
    start, end = map(str, record.index[[2, 60]])
    files = [str(folder / "flood.csv")]
    return {"files": files, "area_km2": 949.5 * size, "start": start, "end": end}


def handed_on(capsys):
    """The values that the lesson's printed line sets."""
    (line,) = re.findall(r"^(?:start, end, )?files, area_km2.*", capsys.readouterr().out, re.M)
    values = {}
    exec(line, {}, values)
    return values


def assert_in_view(names):
    for explorer in explorers_in(names):
        if explorer is names["Out"].get("02-17"):
            continue  # A line k q^p has no end, so it leaves any paper.
        shows_the_storm_alone = explorer is names["Out"].get("03-08")
        cropped = [explorer._figure.axes[-1].get_xlabel()] if shows_the_storm_alone else []
        assert out_of_view(explorer, cropped) == []


@pytest.mark.parametrize(("size", "minutes"), [(0.1, 10), (10, 180)])
def test_a_flood_of_another_size_and_pace_goes_through_all_three(size, minutes, tmp_path, capsys):
    pace = minutes / 60
    first = run_lesson("01", **own_flood(tmp_path, size, minutes))
    assert first["effective_mm"].sum() == pytest.approx(111.01, abs=0.01)
    assert first["three_lines"].time_constants_h[2] == pytest.approx(31.6 * pace, rel=0.01)

    second = run_lesson("02", **handed_on(capsys))
    assert second["storage_mm"].max() == pytest.approx(92.635, abs=0.001)
    assert second["lead_h"] == pytest.approx(3 * pace)
    assert second["miss_mm"] == pytest.approx(14, abs=0.5)
    slider = second["Out"]["02-17"].controls["k"]
    assert 10**slider.min < second["k"] < 10**slider.max

    # Stretching time by c divides q by c, so the same storage needs k times c^p.
    third = run_lesson("03", **handed_on(capsys), k=20 * pace**0.6)
    assert third["found"] == pytest.approx([25.4 * pace**0.6, 2.4 * pace, 0.55], rel=0.02)
    assert third["lagged"].model.lag_h == pytest.approx(3.584 * pace, rel=0.01)
    assert third["lagged"].model.lag_h < third["Out"]["03-16"].controls["lag_h"].max
    assert handed_on(capsys) == {"files": first["files"], "area_km2": 949.5 * size}
    for names in (first, second, third):
        assert_in_view(names)


def test_a_real_flood_is_cut_from_a_long_record(real_data, tmp_path, capsys):
    table = pd.read_csv(real_data / "floods/sameura_five_floods.csv", index_col=0, parse_dates=True)
    table[["basin_rain_mm", "inflow_m3s"]].to_csv(tmp_path / "dam.csv")
    given = {"files": [str(tmp_path / "dam.csv")], "area_km2": 472, "start": None, "end": None}
    with pytest.raises(InputError, match="Set period"):
        run_lesson("01", **given)
    storm = table[table.event == "2004-10"]
    first = run_lesson("01", **given, period=tuple(map(str, storm.index[[0, -1]])))
    line = handed_on(capsys)
    flow_m3s = storm.inflow_m3s[line["start"] : line["end"]].to_numpy()
    above_m3 = 3600 * (np.trapezoid(flow_m3s) - flow_m3s[[0, -1]].mean() * (len(flow_m3s) - 1))
    assert first["effective_mm"].sum() == pytest.approx(above_m3 / 472e3)

    second = run_lesson("02", **line)
    assert second["storage_mm"][-1] == pytest.approx(0, abs=1e-9)
    third = run_lesson("03", **handed_on(capsys), rsa_mm=150, p=0.5)
    assert (third["by_kimura"].model.rsa_mm, third["by_kimura"].model.p) == (150, 0.5)
    assert third["score_kimura"](third["found"]) == pytest.approx(third["by_kimura"].nse, abs=0.005)
    for names in (first, second, third):
        assert_in_view(names)


@pytest.mark.parametrize("lesson", ["01", "02", "03"])
def test_input_that_is_partly_filled_or_beyond_the_range_is_refused(lesson, tmp_path):
    own = own_flood(tmp_path, 1, 60)
    for values, cause in [
        ({"area_km2": 95}, "both files and area_km2"),
        ({"files": own["files"]}, "both files and area_km2"),
        (own | {"area_km2": 94950}, "works from 1 to 10000"),
        (own | {"start": "1992-08-09 03:00"}, "1992-08-09"),
        (own | {"period": ("July", "the day after")}, "Set period"),
    ]:
        with pytest.raises(InputError, match=cause):
            run_lesson(lesson, **values)


def test_the_answers_to_the_predictions_are_those_in_the_text():
    names = run_lesson("01", until="01-guess")
    shorter = names["separate"](names["record"], 949.5, names["start"], names["halfway"])
    assert str(shorter.end) == "1992-08-10 17:00:00"  # Hour 41.
    assert shorter.runoff_ratio == pytest.approx(0.51, abs=0.005)
    names = run_lesson("02", until="02-guess-linear")
    assert names["held_mm"][[0, -1]] == pytest.approx([90, 34], abs=0.5)
    assert [names["k"], names["p"]] == pytest.approx([16, 0.76], rel=0.03)
    assert names["double"] / names["single"] == pytest.approx(2.9, abs=0.05)
    cells = "carry own-flood guess-euler guess-lag guess-hoshi guess-forms"
    names = run(*(CELLS[f"03-{name}"] for name in cells.split()))
    assert abs(names["quick"]) > abs(names["slow"])
    assert names["after"] > names["before"] and names["gap"] > 0.01


def test_the_readers_own_series_are_what_is_drawn(record, flood):
    doubled_mm = 2 * storage_loop(flood).to_numpy()
    (axes,) = [each for each in loop(flood, doubled_mm).axes if "Storage" in each.get_ylabel()]
    assert axes.lines[0].get_ydata() == pytest.approx(doubled_mm)
    nothing = np.zeros(len(flood.table))
    baseflow = separated(record, flood, nothing, nothing).axes[1].collections[1]
    assert baseflow.get_paths()[0].vertices[:, 1].max() == flood.table.runoff_mm_h.max()


def store_by_scipy(rain_mm, dt_h, k, p, lag_h):
    def rate(time_h, s):
        step = min(int(time_h / dt_h), len(rain_mm) - 1)
        return rain_mm[step] / dt_h - (np.maximum(s, 0) / k) ** (1 / p)

    ends_h = dt_h * np.arange(1, len(rain_mm) + 1)
    path = solve_ivp(rate, (0, ends_h[-1]), [0], dense_output=True, rtol=1e-6).sol
    return (path(np.maximum(ends_h - lag_h, 0))[0] / k) ** (1 / p)


def store_on_late_rain(rain_mm, dt_h, k, p, lag_h):
    minutes, s, runoff = round(60 * dt_h), 0, []
    for minute in range(minutes * len(rain_mm)):
        fell = minute - round(60 * lag_h)
        s += (rain_mm[fell // minutes] / minutes if fell >= 0 else 0) - (s / k) ** (1 / p) / 60
        if (minute + 1) % minutes == 0:
            runoff.append((s / k) ** (1 / p))
    return np.array(runoff)


def hoshi_from_old_values(rain_mm, dt_h, k1, k2, p1, p2):
    s, y, h, runoff = 0, 0, dt_h / 60, []
    for rain in np.repeat(rain_mm / dt_h, 60):
        q = y ** (1 / p2)
        s, y = s + h * (rain - q), max(0, y + h * (s - k1 * q**p1) / k2)
        runoff.append(y ** (1 / p2))
    return np.array(runoff[59::60])


def nse_by_nansum(observed, computed):
    spread = np.nansum((observed - np.nanmean(observed)) ** 2)
    return 1 - np.nansum((observed - computed) ** 2) / spread


def search_by_simplex(score, start):
    return minimize(lambda trial: -score(trial), start, method="Nelder-Mead").x


@pytest.mark.parametrize(
    ("number", "function"),
    [
        ("3.5", store_by_scipy),
        ("3.5", store_on_late_rain),
        ("3.7", hoshi_from_old_values),
        ("3.8", nse_by_nansum),
        ("3.9", search_by_simplex),
    ],
)
def test_another_method_is_right_too(number, function):
    assert check(number, function).status == "right", check(number, function)


@pytest.mark.parametrize(
    ("number", "name", "right", "wrong", "cause"),
    [
        ("1.5", "my_separation", ".sum() * dt_h", ".sum()", "Multiply its sum"),
        ("1.5", "my_separation", "last + 1", "last", "Row last"),
        ("1.5", "my_separation", "append(0, rain_mm[first + 1", "array(rain_mm[first", "initial"),
        ("1.5", "my_separation", "runoff_mm_h[-1]", "runoff_mm_h[0]", "level"),
        ("2.5", "my_storage", "/ 2 * dt_h", "/ 2", "is a rate"),
        ("2.5", "my_storage", "rain_mm[row]", "rain_mm[row - 1]", "step late"),
        ("2.5", "my_storage", "()) * dt_h", "())", "in rows"),
        ("3.5", "my_lagged", "- lag_h", "+ lag_h", "wrong way"),
        ("3.5", "my_lagged", "- lag_h", "- lag_h * dt_h", "in hours"),
        ("3.5", "my_lagged", "rain_mm / parts", "rain_mm", "whole step's rain"),
        ("3.5", "my_lagged", "parts = 60", "parts = 1", "too long"),
        ("3.5", "my_lagged", "dt_h / parts, k", "1 / parts, k", "hourly"),
        ("3.6", "my_kimura", "my_lagged(rain_mm", "my_lagged(f1 * rain_mm", "twice"),
        ("3.6", "my_kimura", "(1 - f1) * soaking", "soaking", "second store"),
        ("3.7", "my_hoshi", "y = max(y, 0.0)", "pass", "Hold y"),
        ("3.7", "my_hoshi", "(1 / p2)", "p2", "exponent"),
        ("3.7", "my_hoshi", "append(runoff_mm_h)", "append(y)", "That is y"),
        ("3.7", "my_hoshi", "parts = 60", "parts = 1", "too long"),
        ("3.7", "my_hoshi", "        hydrograph.app", "            hydrograph.app", "every part"),
        ("3.7", "my_hoshi", "y += ", "storage_mm = max(storage_mm, 0); y += ", "out of nothing"),
        ("3.7", "my_hoshi", "k2 * dt_h", "k2", "a rate too"),
        ("3.9", "my_search", "trial_score > ", "trial_score < ", "downhill"),
        ("3.8", "my_nse", "~np.isnan(observed)", "observed != np.nan", "NaN"),
        ("3.9", "my_search", ", 1 / (1 + step)]", "]", "only grow"),
        ("3.9", "my_search", "step /= 2", "break", "halve"),
        ("3.9", "my_search", "if not gained", "if True", "too soon"),
        ("3.9", "my_search", "step /= 2", "step / 2", "has not ended"),
    ],
)
def test_a_slip_in_a_solution_is_named(number, name, right, wrong, cause):
    assert right in SOLUTIONS[name]
    function = run(SOLUTIONS["my_lagged"], SOLUTIONS[name].replace(right, wrong))[name]
    verdict = check(number, function)
    assert verdict.status != "right" and cause in verdict.message, verdict


def test_the_power_law_left_over_from_section_2_does_not_pass_for_hoshi(flood):
    doubled_mm = 2 * flood.table.effective_rain_mm.iloc[1:]
    for model, status in [(PowerLaw(20, 0.6), "slip"), (Hoshi(21.7, 112.9, 0.6, 0.4648), "right")]:
        run = model.simulate(doubled_mm)
        for peak_mm_h in (run.peak_mm_h, run.runoff_mm_h.max(), round(run.runoff_mm_h.max(), 1)):
            assert check("3.3", peak_mm_h).status == status
