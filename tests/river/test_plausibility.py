"""Ordinary slips, and the note that each must bring."""

import re

import numpy as np
import pandas as pd
import pytest

import course_lib as cl
from course_lib import InputError
from course_lib._base.notes import Weight, as_note
from course_lib.channel.network import Network
from course_lib.channel.routing import ChannelStorage
from course_lib.design_storms import Plan
from course_lib.river import MissingInput, River
from course_lib.river._record import downloaded

pytestmark = pytest.mark.usefixtures("quiet")
FILES = 'files = "a.csv"\n'
LINEAR = '[model]\nstore = "linear"\nfixed = {k = 6}\n'
DESIGN = '[design]\nmaxima = "m.csv"\ndistribution = "gumbel"\n'


def said(river, step="_plausibility"):
    """One step's notes, without the cost of the whole study."""
    getattr(river, step)
    return [as_note(each) for each in river._memory.notes(step)]


def numbers(pattern, text):
    return [float(each.replace(",", "")) for each in re.search(pattern, text).groups()]


def storms(ratios):
    """On 360 km², 120 mm fall evenly in 24 h. Each ratio of it runs off a store with k = 6 h."""
    hours = np.arange(24 * 20) - 47.0
    rain_mm = np.where((hours > 0) & (hours <= 24), 5.0, 0)
    rise, fall = (np.exp(-np.maximum(hours - end, 0) / 6) for end in (0, 24))
    flow_m3s = np.concatenate([2 + ratio * 500 * (fall - rise) for ratio in ratios])
    times = pd.date_range("2020-03-01", periods=len(flow_m3s), freq="h", name="time")
    return pd.DataFrame(
        {"rain_mm": np.tile(rain_mm, len(ratios)), "discharge_m3s": flow_m3s}, times
    )


def maxima(usual_mm=120):
    """Thirty years on a Gumbel line, with that median."""
    depths_mm = usual_mm * (1 + 0.3 * (-np.log(-np.log((np.arange(30) + 0.5) / 30)) - 0.3665))
    return pd.Series(depths_mm, pd.RangeIndex(1991, 2021, name="year"), name="daily_maximum_mm")


SOUND = storms([0.6] * 3)


def test_sound_and_empty_studies_hear_nothing(study, tmp_path):
    assert said(River.example(tmp_path / "example")) == []
    assert said(study(FILES + LINEAR + DESIGN, 360, a=SOUND, m=maxima())) == []
    for table in (SOUND[["rain_mm"]], SOUND[["discharge_m3s"]], 0 * SOUND, SOUND[:1]):
        assert said(study(FILES + LINEAR, 360, a=table)) == []
    assert said(study("", 360)) == []
    assert said(study(FILES + "[model]\nfixed = {k = -1}", 360, a=SOUND)) == []


@pytest.mark.parametrize(
    ("area_km2", "rain", "flow", "cause", "unit"),
    [
        (3600, 1, 1, "an area ten times too large", None),
        (36000, 1, 1, "an area in ha", None),
        (36, 1, 1, "an area ten times too small", None),
        (360, 10, 1, "rain in tenths of a mm", 'rain_mm = "0.1mm"'),
        (360, 1, 0.01, "flow in mm/h", 'discharge_m3s = "mm/h"'),
        (360, 1, 1000, "flow in l/s", 'discharge_m3s = "L/s"'),
    ],
)
def test_a_wrong_area_or_unit(study, area_km2, rain, flow, cause, unit):
    (note,) = said(study(FILES + LINEAR, area_km2, a=SOUND * [rain, flow]))
    assert note.weight == Weight.GRAVE
    # The baseflow, 0.02 mm/h for 480 h, adds 0.08 to the balance.
    wanted = 0.6 if "too little" in note.finding else 0.68
    assert numbers(cause + r" \(it would then be ([\d.]+)", note) == pytest.approx(
        [wanted], abs=0.03
    )
    assert "_" not in note.finding + note.remedy
    if unit:
        assert unit.split(" = ")[1] in note.in_file
        assert (
            said(study(f'files = [{{path = "a.csv", units = {{{unit}}}}}]\n' + LINEAR, 360)) == []
        )


def test_the_note_reaches_the_studys_notes(study):
    notes = study(FILES + LINEAR, 3600, a=storms([0.6])).notes
    (text,) = notes.text[notes.step == "plausibility"]
    assert text.weight == Weight.GRAVE and "runoff ratio is 0.06" in text


@pytest.mark.parametrize(("more_m3s", "weight"), [(15, Weight.CHECK), (40, Weight.GRAVE)])
def test_a_year_with_more_flow_than_rain(study, more_m3s, weight):
    year = storms([0.6] * 18)
    year.discharge_m3s += more_m3s
    (note,) = said(study(FILES + LINEAR, 360, a=year))
    wanted = 0.6 + (2 + more_m3s) / 100 * 480 / 120
    assert numbers(r"runoff is ([\d.]+) times", note) == pytest.approx([wanted], abs=0.05)
    assert note.weight == weight


def test_a_year_that_loses_more_than_can_evaporate(study):
    """On a small basin, flow in mm/h leaves the floods' own ratios within reason."""
    (note,) = said(study(FILES + LINEAR, 9, a=storms([0.6] * 18) * [1, 0.01]))
    assert note.weight == Weight.GRAVE and "flow in mm/h (it would then be 0.68)" in note
    assert said(study(FILES + LINEAR, 9, a=storms([0.6] * 18) * [0.5, 0.005])) == []


@pytest.mark.parametrize("language", ["en", "ja"])
def test_snowmelt_gives_one_note_and_its_months_can_be_left_out(study, language):
    cl.language.set_language(language)
    spring = storms([1.3, 1.4, 1.3, 0.9, 0.6, 0.6, 0.6])  # Two in March, two in April, and so on.
    river = study(FILES + LINEAR, 360, a=spring)
    (grave,), (listing,) = said(river), river.floods.notes
    assert grave.weight == Weight.GRAVE and "3, 4" in grave.finding
    assert listing.finding.count("2020-0") == 3 and len(river.floods) == 4
    river.set("left_out_months", [3, 4, 5])
    assert [flood.start.month for flood in river.floods] == [6, 6]
    (listing,) = river.floods.notes
    assert "2020-05-02" in listing and "2020-05-22" in listing and said(river) == []
    river.set("left_out_months", [3, 4, 5, 6, 7])
    with pytest.raises(MissingInput, match=r"Decisions|判断"):
        _ = river.floods


def test_the_floods_own_doubts_come_as_one_note_a_kind(study):
    record = storms([0.6] * 5)
    river = study(FILES, 360, a=record)
    assert river.floods.notes == ()
    for flood in list(river.floods)[:3]:
        river.set_flood(flood.start, flood.start + pd.Timedelta(hours=28))
    (note,) = river.floods.notes
    assert note.startswith("Flood 0, 1, 2: The river is still high")
    record.iloc[85::480, 1] = np.nan
    (note,) = study(FILES, 360, a=record).floods.notes
    assert "gap" in note and "4 more such cases" in note
    record = storms([0.6] * 2)
    record.iloc[300 : 480 + 44] = np.nan
    record.iloc[480 + 44, 0] = 1
    assert "Flood 1: The record resumes in rain" in study(FILES, 360, a=record).floods.notes[0]
    assert "Flood 0, 1, 2: Hardly any" in study(FILES, 36000, a=SOUND).floods.notes[0]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (10 * maxima(), "wettest 1200.1 mm.*tenths"),
        (maxima() / 25.4, "wettest 4.7 mm.*inches"),
        (maxima().mask(maxima().index == 2003, 999.9), "999.9 mm in 2003"),
    ],
)
def test_impossible_maxima(study, table, words):
    (note,) = said(study(DESIGN, m=table))
    assert note.weight == Weight.GRAVE and re.search(words, note.finding)
    wanted_mm = cl.frequency.fit(table, "gumbel").quantile(100)
    assert numbers(r"100-year day has (\d+)", note) == pytest.approx([wanted_mm], abs=0.5)


@pytest.mark.parametrize(
    ("years", "usual_mm", "is_far"),
    [(0, 35, True), (0, 70, False), (0, 400, True), (4, 55, True), (4, 200, False), (4, 250, True)],
)
def test_maxima_of_another_climate(study, years, usual_mm, is_far):
    rain = storms([0.6] * (3 + 18 * years))[["rain_mm"]]
    notes = said(study(FILES + DESIGN, 360, a=rain, m=maxima(usual_mm)))
    assert [f"{usual_mm} mm" in each and "120 mm" in each for each in notes] == [True] * is_far


def test_a_plans_depth_in_tenths(study):
    assert "3550 mm in 24 h" in said(study("[plan]\ndepth_mm = 3550"))[0]
    assert said(study("[plan]\ndepth_mm = 800")) == []


def kimura(study, fixed, record=SOUND, usual_mm=120):
    text = f"{FILES}{DESIGN}[model]\nfixed = {{{fixed}}}\n"
    return study(text, 360, a=record, m=maxima(usual_mm))


@pytest.mark.parametrize(("p", "words"), [(0.25, "too high"), (1.26, "too low")])
def test_an_unusual_exponent_says_what_it_does(study, p, words):
    river = kimura(study, f"k = 30, p = {p}, lag_h = 0, f1 = 1")
    (note,) = said(river)
    depth_mm, ratio = river.design_rain.distribution.quantile(100), river.model.losses

    def peak_m3s(k, p, depth_mm):
        stored_mm = 0
        for _ in range(2400):
            stored_mm += (ratio * depth_mm / 24 - (stored_mm / k) ** (1 / p)) / 100
        return 2 + 100 * (stored_mm / k) ** (1 / p)

    k = 30 * (3 * (1 - np.exp(-4))) ** (p - 0.6)
    usual_m3s = peak_m3s(k, 0.6, depth_mm) * peak_m3s(30, p, 120) / peak_m3s(k, 0.6, 120)
    found = numbers(r"peaks at ([\d,]+) m³/s.* about ([\d,]+)", note)
    assert found == pytest.approx([peak_m3s(30, p, depth_mm), usual_m3s], rel=0.015)
    assert words in note.finding and "{p = 0.6}" in note.in_file and note.weight >= Weight.CHECK


def test_saturation_on_its_bound_says_what_it_does(study):
    river = kimura(study, "k = 6, p = 1, lag_h = 0, f1 = 0.6")
    (note,) = said(river)
    depth_mm = river.design_rain.distribution.quantile(100)
    rain_m3s, saturated_h = 100 * depth_mm / 24, 24 * (1 - 120 / depth_mm)
    without_m3s = 2 + 0.6 * rain_m3s * (1 - np.exp(-4))
    own_m3s = without_m3s + 0.4 * rain_m3s * (1 - np.exp(-saturated_h / 6))
    found = numbers(r"peaks at ([\d,]+) m³/s, and without saturation at ([\d,]+)", note)
    assert found == pytest.approx([own_m3s, without_m3s], rel=0.01) and note.weight == Weight.GRAVE
    river.set("model.fixed.rsa_mm", 120)
    assert said(river) == []


def test_a_held_lag_in_minutes(study):
    (note,) = said(kimura(study, "k = 6, p = 1, f1 = 1, lag_h = 45"))
    assert "lag delays a flood by 45.0 h" in note and "in minutes, it is 0.75 h" in note


def network(part, upper=""):
    return (
        f'{FILES}{LINEAR}[[nodes]]\nname = "A"\narea_km2 = 90\ninto = "X"\n{upper}\n'
        f'[[nodes]]\nname = "X"\ninto = "B"\n{part}\n[[nodes]]\nname = "B"\narea_km2 = 270\n'
    )


DAM = "dam.level_m = [0, 10, 20]\ndam.constant_release = {most_m3s = 50}\ndam.volume_m3 = "


@pytest.mark.parametrize(
    ("part", "words"),
    [
        (DAM + "[0, 3e6, 9e6]", None),
        (
            DAM + "[0, 3e3, 9e3]",
            "covers 0.0006 km², below a basin of 90 km². If the volumes are in 千",
        ),
        (DAM + "[0, 3e9, 9e9]", "three zeros too many"),
        ("channel = {k = 30, p = 0.6, lag_h = 2}", None),
        ("channel = {k = 30, p = 0.6, lag_h = 7200}", "in seconds, it is 2 h"),
        ("channel = {k = 7200, p = 1}", "in seconds, it is 2 h"),
        ("muskingum = {k_h = 3, x = 0.1}", None),
        ("muskingum = {k_h = 90, x = 0}", "in under 14 h. If that is in minutes, it is 1.5 h"),
    ],
)
def test_a_lake_or_a_reach_against_its_basin(study, part, words):
    notes = said(study(network(part), 360, a=storms([0.6])))
    assert [words in each and each.weight == Weight.GRAVE for each in notes] == [True] * bool(words)


def test_routing_waits_for_a_late_branch_or_says_that_it_stopped():
    basin = cl.RunoffModel(cl.Linear(6), 90, 0.6)

    def plan(lag_h):
        reach = ChannelStorage(0.01, 1, lag_h)
        small = cl.RunoffModel(cl.Linear(6), 1, 0.6)
        model = Network({"A": (basin, "X"), "X": (reach, "B"), "B": (small, None)})
        return Plan({"storm": SOUND.rain_mm[48:72]}, model, 120, 24)

    assert plan(100).basic_peak_m3s == pytest.approx(75 * (1 - np.exp(-4)), rel=0.01)
    assert not any("routing stopped" in each for each in plan(100).notes)
    assert any("routing stopped 768 h" in each for each in plan(7200).notes)


def test_sub_basins_share_the_baseflow_by_area(study):
    river = study(network(""), 360, a=storms([0.6]))
    shares = [each.baseflow_m3s for each in river.network.sub_basins.values()]
    assert shares == pytest.approx([0.5, 1.5])


@pytest.mark.parametrize(
    ("weights", "weight"),
    [
        ((0.33, 0.33, 0.33), None),
        ((30, 40, 30), None),
        ((100, 200, 60), None),
        ((0.3, 0.2, 0.3), Weight.CHECK),
        ((0.3, 0.4, 30), Weight.GRAVE),
    ],
)
def test_gauge_weights(study, weights, weight):
    text = "".join(
        f'[[gauges]]\nname = "{name}"\nfiles = "a.csv"\nweight = {each}\n'
        for name, each in zip("ABC", weights, strict=True)
    )
    notes = said(study(text, 360, a=SOUND[["rain_mm"]]), "basin_rain")
    assert [each.weight for each in notes] == [weight] * bool(weight)
    assert all(f"add up to {sum(weights):.4g}," in each for each in notes)


def test_the_years_between_two_floods_files_are_not_missing():
    flood = storms([0.6])
    flood.iloc[100:103] = np.nan
    periods = downloaded(pd.concat([flood, flood.shift(900, freq="D")]).asfreq("h"))
    assert [(len(each), each.rain_mm.isna().sum()) for each in periods] == [(480, 3)] * 2


def test_a_sub_basins_lag_in_minutes(study):
    text = network("", "constants = {lag_h = 90}").replace(LINEAR, "")
    river = study(text, 360, a=storms([0.6]))
    river.set("model.fixed", {"k": 6, "p": 1, "lag_h": 0, "f1": 1})
    assert said(river)[0].startswith("A delays a flood by 90.0 h")
    river.set("nodes.0.constants", {"lag_h": -1})
    with pytest.raises(InputError):
        _ = river.network
    assert said(river) == []
