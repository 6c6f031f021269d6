"""A study on flood duty and in the planning office."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import course_lib as cl
from course_lib import InputError
from course_lib.forecast import replay
from course_lib.river import MissingInput

pytestmark = pytest.mark.usefixtures("quiet")
LINEAR = 'files = "a.csv"\n[model]\nstore = "linear"\n'
DAM = """[[nodes]]
name = "A"
area_km2 = 949.5
into = "D"
[[nodes]]
name = "D"
dam.level_m = [0, 100]
dam.volume_m3 = [0, 1e9]
dam.constant_release = {most_m3s = 500}
"""


def test_a_flood_is_forecast_with_the_other_floods_constants(study, season):
    river = study(LINEAR + '[forecast]\nmethod = "open"', 320, a=season["2020-07-10":])
    highest = river.floods.table.peak_m3s.idxmax()
    others = [flood for number, flood in enumerate(river.floods) if number != highest]
    wanted = replay(cl.fit(cl.Linear, others).runoff_model, river.forecasts.records[0], "open")
    np.testing.assert_allclose(river.forecasts.tables[0].discharge_m3s, wanted.discharge_m3s)


def test_a_study_chooses_its_method_and_learns_from_other_floods_only(study, season):
    river = study(LINEAR + "[forecast]\nlevel_m3s = 300", 320, a=season)
    found = river.forecasts
    assert found.method == "corrected" and "5 floods left out" in found.reason
    model = river.left_out["linear"].fits[river.floods.table.peak_m3s.idxmax()].runoff_model
    wanted = replay(model, found.records[0], "corrected", past=found.records[1:])
    np.testing.assert_allclose(found.tables[0].discharge_m3s, wanted.discharge_m3s)
    alarms = found.alarms.table
    assert (alarms.hits + alarms.misses == (river.floods.table.peak_m3s >= 300).sum()).all()
    assert found.wet_tables and found.wet_skill.table["count"][1] > found.skill.table["count"][1]

    sheet = openpyxl.load_workbook(river.report(progress=False))["12 Forecasts"]
    rows = [[each for each in row[:8] if each is not None] for row in sheet.values]
    wet, skill = found.wet_skill.table.loc[6], found.skill.table.loc[6]
    assert [found.reason] in rows
    assert (
        pytest.approx([6, *alarms.loc[6], wet.rmse_m3s, wet.slide_m3s, 100 * wet.in_band]) in rows
    )
    assert pytest.approx([6, *skill[:4], *100 * skill[4:6], skill.peak_share]) in rows

    river.set("forecast.method", "ekf")
    assert river.forecasts.method == "ekf" and "by choice" in river.forecasts.reason


def test_with_few_floods_a_study_says_that_it_uses_the_filter(study, season):
    river = study(LINEAR, 320, a=season["2020-07-10":])
    with pytest.warns(cl.CourseWarning, match="2 other flood.*too few"):
        assert river.forecasts.method == "ekf"


def test_one_flood_is_called_hindsight_and_levels_need_a_rating(study, record):
    river = study(LINEAR + "[forecast]\nlevels_m = {Danger = 57}\n", a=record)
    with pytest.raises(InputError, match="line 8: Warning levels need"):
        _ = river.forecasts
    river.set("rating", {"a": 74.208, "b": -52.5629})
    with pytest.warns(cl.CourseWarning, match="hindsight"):
        chances = river.forecasts.tables[0].chance_Danger
    assert chances.iloc[0] < 0.01 and chances.max() > 0.99


def test_the_mukawas_storm_stretched_through_a_dam(study, record):
    day_mm = record.rain_mm.rolling(24).sum()
    river = study(f"{LINEAR}{DAM}[plan]\ndepth_mm = {1.5 * day_mm.max()}\nstorms = 1", a=record)
    rain_mm = record.rain_mm.copy()
    rain_mm[day_mm.idxmax() - pd.Timedelta(hours=23) : day_mm.idxmax()] *= 1.5
    wanted_m3s = river.model.simulate(rain_mm).peak_m3s
    assert river.plan.basic_peak_m3s == pytest.approx(wanted_m3s, rel=0.002)
    assert river.plan.regulated_peak_m3s == pytest.approx(500)
    river.set("plan.most_ratio", 1.2)
    with pytest.raises(MissingInput, match="larger storms"):
        _ = river.plan


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("most_m3s", "most", "line 15: There is no key most. Do you mean most_m3s"),
        ("[0, 1e9]", "[1e9, 0]", "line 13"),
        ('into = "D"', 'into = "E"', "E"),
        ('into = "D"', 'into = "D"\nchannel = {k = 1, p = 1}', "line 7: A node is one thing"),
        ('into = "D"', 'into = "D"\nconstants = {k = -1}', "line 11: k is -1"),
    ],
)
def test_a_mistake_in_the_network(study, record, old, new, words):
    with pytest.raises(InputError, match=words):
        _ = study(LINEAR + DAM.replace(old, new), a=record).network


def test_intensity_curves_from_a_table(study, record):
    hour_mm = cl.datasets.england_annual_maxima().rename_axis("year")
    table = pd.DataFrame({f"{t}分": hour_mm * t / 60 * 99 / (t + 39) for t in (10, 60, 1440)})
    text = LINEAR + '[intensity]\nmaxima = "m.csv"\nformula = "talbot"'
    curve = study(text, a=record, m=table).intensity_curves.curves[50]
    wanted = 99 * cl.frequency.fit(hour_mm, "gumbel").quantile(50), 39
    assert (curve.a, curve.b) == pytest.approx(wanted, rel=1e-3)
