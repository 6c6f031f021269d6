"""A study on flood duty and in the planning office."""

import numpy as np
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
