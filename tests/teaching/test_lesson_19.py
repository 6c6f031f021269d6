"""Lesson 19 is fair for every seed, and what it says of faults and choices is true."""

import re
from itertools import combinations

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from course_lib import InputError
from course_lib.rainfall.steps import step_average
from course_lib.teaching import check, mine_or_library
from course_lib.teaching.audit import _FAULTS, _case, _report_on, study_to_audit
from tests.teaching.lesson_inputs import explorers_in, out_of_view, run_lesson
from tests.teaching.solutions import cells_of, solution

SEEDS = [*range(29), 999_999]


@pytest.fixture(scope="module")
def names():
    return run_lesson("19", seed=4)


def solve(part, names, study, report=None):
    """The names after that folded solution has run on this study."""
    scope = names | {"study": study, "report": report or study.report}
    exec(re.search(r"```python\n(.*?)```", cells_of(19)[f"19-{part}-solution"], re.S)[1], scope)
    return scope


def statuses(names, seed):
    study = study_to_audit(seed)
    parts = [("19.1", "ratio", "answer"), ("19.2", "faults", "faults"), ("19.3", "flood", "answer")]
    return [
        check(number, solve(part, names, study)[name], seed=seed).status
        for number, part, name in parts
    ]


def test_the_worked_route_is_right_and_the_report_is_right_only_without_faults(names):
    planted = []
    for seed in SEEDS:
        assert statuses(names, seed) == ["right"] * 3, seed
        study, letters, right = _case(seed)
        copied = check("19.3", study.report.flood_m3s, seed=seed)
        assert ("report's own" in copied.message) if letters else copied.status == "right"
        assert study.gaugings.stage_m.max() > study.fit_flood.stage_m.max()
        assert study.gaugings.stage_m.max() > study.test_flood.stage_m.max()
        assert right.nse > 0.99
        planted.append(letters)
    assert {*map(len, planted)} == {0, 1, 2, 3} and set("".join(planted)) == set("abcdef")


def test_it_is_right_with_the_readers_own_functions(names):
    tools = dict(re.findall(r'(\w+) = mine_or_library\(kept\("(\w+)"', cells_of(19)["19-tools"]))
    own = {tool: mine_or_library(solution(name)) for tool, name in tools.items()}
    assert len(own) == 6 and statuses(names | own, 9) == ["right"] * 3
    assert all(each._is_mine for each in own.values())


def test_each_check_finds_its_own_fault_and_no_other(names):
    study = study_to_audit(0)
    for letters in (each for count in range(4) for each in combinations(_FAULTS, count)):
        report = _report_on(study, {_FAULTS[letter] for letter in letters})
        assert solve("faults", names, study, report)["faults"] == list(letters)


@pytest.mark.parametrize("seed", [0, 3, 5, 6, 11])
def test_the_stated_flood_follows_from_the_data_and_the_faults(seed):
    """By other arithmetic than the library's, with only k and the lag taken from the report."""
    study, letters, _ = _case(seed)
    flood = study.test_flood if "d" in letters else study.fit_flood
    a, b = np.asarray(study.rating.a), np.asarray(study.rating.b)
    segment = (flood.stage_m.to_numpy() >= 2.5) * int("c" not in letters)
    runoff_mm_h = 3.6 * a[segment] * (flood.stage_m.to_numpy() + b[segment]) ** 2 / study.area_km2
    f = (runoff_mm_h.sum() - 72 * runoff_mm_h[[0, -1]].mean()) / flood.rain_mm.sum()
    rain_mm = study.design_rain_mm.to_numpy() * f ** (2 if "a" in letters else 1)
    if "e" in letters:
        rain_mm = rain_mm.reshape(-1, 6).mean(axis=1).repeat(6)

    def outflow_mm_h(storage_mm):
        return (np.maximum(storage_mm, 0) / study.report.k) ** (1 / 0.6)

    hours = np.arange(3, 30) - study.report.lag_h
    run = solve_ivp(
        lambda t, s: rain_mm[int(t)] - outflow_mm_h(s), (0, 30), [0], t_eval=hours, max_step=0.05
    )
    area_km2 = study.whole_basin_km2 if "b" in letters else study.area_km2
    flood_m3s = outflow_mm_h(run.y).max() * area_km2 / 3.6
    assert study.report.flood_m3s == pytest.approx(flood_m3s, rel=0.01)
    assert (study.report.lag_h < 0.1) == ("f" in letters)


def test_a_stretched_rating_cuts_the_peak_and_leaves_the_score():
    for seed in SEEDS[-8:]:
        study, _, right = _case(seed)
        wrong = _report_on(study, {"rating"})
        share = wrong.fit_flood.discharge_m3s.max() / right.fit_flood.discharge_m3s.max()
        assert share == pytest.approx(0.7, abs=0.04) and wrong.nse > 0.98


def test_the_reports_words_are_the_same_for_every_seed():
    assert len({re.sub(r"[\d,.]", "", repr(study_to_audit(s).report)) for s in SEEDS[-8:]}) == 1


@pytest.mark.parametrize(
    ("seed", "answer", "words"),
    [
        (4, ["d", "b"], "Right"),
        (4, "Ｂ、d", "Right"),
        (4, {"b"}, "still hidden"),
        (4, [], "still hidden"),
        (4, list("abcdef"), "does not have"),
        (4, ["area"], "list of letters"),
        (4, 2, "list of letters"),
        (4, None, "waiting"),
        (5, [], "Right"),
        (5, ["a"], "does not have"),
    ],
)
def test_faults_as_people_give_them(seed, answer, words):
    verdict = check("19.2", answer, seed=seed)
    assert words in verdict.message and 'data-exercise="19.2"' in verdict._repr_html_()


def test_the_peak_between_two_hours_is_named_where_it_is_too_high(names):
    messages = []
    for seed in SEEDS[:6]:
        study, _, right = _case(seed)
        fine_mm = np.repeat(right.runoff_ratio * study.design_rain_mm.to_numpy() / 60, 60)
        runoff_mm_h = names["runoff_of"](fine_mm, 1 / 60, right.k, 0.6, right.lag_h)
        messages.append(check("19.3", runoff_mm_h.max() * study.area_km2 / 3.6, seed=seed).message)
    assert {"between two hours" in each for each in messages if "Right" not in each} == {True}


def test_a_seed_is_needed_here_and_nowhere_else():
    for number, seed in [("19.1", None), ("0.1", 3)]:
        with pytest.raises(InputError, match=r"seed=study\.seed"):
            check(number, 1, seed=seed)


@pytest.mark.parametrize("seed", [-1, 1.5, 10**6, "nine"])
def test_a_bad_seed_is_refused(seed):
    with pytest.raises(InputError, match="seed"):
        run_lesson("19", seed=seed)


def test_changing_a_table_changes_no_answer():
    study = study_to_audit(4)
    study.fit_flood["stage_m"] *= 2
    assert study_to_audit(4).fit_flood.stage_m.max() == study.fit_flood.stage_m.max() / 2


def test_what_the_explorer_shows(names):
    (explorer,) = explorers_in(names)
    assert out_of_view(explorer) == []

    def read(*faults):
        text = explorer._update(**dict.fromkeys(faults, True))
        nse, test, _, change = map(float, re.findall(r"[-+]?[\d.]+", text.replace(",", "")))
        return nse, test, change

    alone = {fault: read(fault) for fault in _FAULTS.values()}
    assert [fault for fault, (nse, _, _) in alone.items() if nse < 0.985] == ["clock"]
    assert sum(change < 0 for _, _, change in alone.values()) == 4 and alone["rating"][2] <= -25
    assert abs(alone["hindsight"][1]) < abs(read()[1]) / 3
    assert abs(read("area", "losses")[2]) < 12


def test_the_look_back(names):
    peak_m3s, base_mm = names["peak_m3s"], names["base_mm"]
    base_m3s = peak_m3s(base_mm)[0]
    shares = {name: each / base_m3s for name, each in names["peaks_m3s"].items()}
    ranked = sorted(shares, key=lambda name: -np.ptp(np.append(shares[name], 1)))
    order = "30 years,Losses,84 years,pattern,Rating,Climate,Model,Time step,Separation"
    assert all(word in name for word, name in zip(order.split(","), ranked, strict=True)), ranked
    assert shares[ranked[4]] == pytest.approx([0.8, 1.2], abs=0.04)
    assert (shares[ranked[3]] < 1).all()
    assert (shares[ranked[5]] > [1.1, 1.15]).all()
    clocks = [peak_m3s(step_average(np.pad(base_mm, (h, 11 - h)), 1, 6))[0] for h in range(6)]
    assert round(100 * (1 - min(clocks) / base_m3s)) == 22
