"""Lessons 00 to 03: the reader's functions, alone and joined into a fitted model."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import minimize

from course_lib.runoff.storage import Hoshi, PowerLaw
from course_lib.teaching import check, keep
from tests.teaching.solutions import SOLUTIONS, cells_of, run_cells, solution

CELLS = cells_of("3")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*sources):
    """Lesson 03's imports, input and `euler`, and then these."""
    imports = CELLS["03-01"].replace('start_lesson(language="en")', "")
    return run_cells(imports, CELLS["03-02"].split("plots.")[0], CELLS["03-04"], *sources)


def test_the_worked_solutions_together_match_the_library(capsys):
    own = [SOLUTIONS[f"my_{name}"] for name in ("lagged", "kimura", "hoshi", "nse", "search")]
    names = run(*own, CELLS["03-carry"], CELLS["03-own-flood"], CELLS["03-match"])
    printed = capsys.readouterr().out
    assert printed.count("is used.") == 4 and "takes over" not in printed
    assert printed.count("They match") == 2 and "most storage 92.64" in printed
    found = {name: float(value) for name, value in re.findall(r"(\w+) +yours +(\S+)", printed)}
    # What the lesson says that the reader will see.
    expected = {"k1": 21.7, "k2": 113, "k": 25.4, "lag_h": 2.4, "f1": 0.55, "NSE": 0.96}
    assert found == pytest.approx(expected, rel=0.02)
    for axes in names["figure"].axes:
        library, yours = (line.get_ydata() for line in axes.lines[:2])
        assert np.abs(np.asarray(library)[1:] - yours).max() < 0.05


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
