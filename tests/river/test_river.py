import json

import numpy as np
import pandas as pd
import pytest

import course_lib as cl
from course_lib import CourseWarning, InputError
from course_lib.river import MissingInput, River

pytestmark = pytest.mark.usefixtures("quiet")
ALL = 'files = ["*.csv"]\n'


def test_four_lines_give_what_the_calls_give(study, record):
    river = study(ALL, rain=record[["rain_mm"]], flow=record[["discharge_m3s"]])
    wanted = cl.fit(cl.Kimura, cl.find_floods(record, 949.5)).runoff_model
    assert str(river.model) == str(wanted)
    assert river.model is river.model
    notes = river.notes
    assert set(notes.kind) <= {"warning", "missing"}
    missing = notes[notes.kind == "missing"]
    assert set(missing.step) == {
        "catchment",
        "left_out",
        "loss_law",
        "design_rain",
        "cascade",
        "intensity_curves",
        "annual_peaks",
        "flood_estimate",
    }
    assert missing.text.str.contains("Download|Ask the office").all()


def test_results_follow_the_file_and_the_next_flood(study, season, tmp_path):
    river = study(ALL, 320, june=season[:"2020-07-25"])
    record, count = river.record, len(river.floods)
    river.set("min_peak_m3s", river.floods.table.peak_m3s.max() - 1)
    assert len(river.floods) == 1 < count and river.record is record
    season["2020-07-26":].to_csv(tmp_path / "later.csv")
    assert river.floods.table.start.max().month == 9


def test_a_rating_that_is_added_acts_as_in_a_freshly_opened_study(study, record):
    fine = cl.change_step(record, 1 / 6)[["rain_mm", "discharge_m3s"]]
    river = study(ALL, fine=fine, stage=record[["stage_m"]])
    before = river.record
    river.set("rating", {"a": 74.208, "b": -52.5629})
    pd.testing.assert_frame_equal(river.record, River.open(river.path).record)
    assert len(river.record) < len(before)


def test_the_step_is_the_finest_with_both(study, record):
    fine = cl.change_step(record, 1 / 6)
    tables = {"rain": record[["rain_mm"]], "flow": fine[["discharge_m3s"]]}
    tables["daily"] = cl.change_step(record, 24)[["rain_mm", "discharge_m3s"]]
    river = study(ALL, **tables)
    assert river.quality.dt_h == 1
    np.testing.assert_allclose(river.record.discharge_m3s.dropna(), record.discharge_m3s)
    river = study(ALL, fine_rain=fine[["rain_mm"]])
    assert river.quality.dt_h == pytest.approx(1 / 6)
    assert river.record.rain_mm.sum() == pytest.approx(record.rain_mm.sum())


@pytest.fixture
def gauges(record):
    west, east = record[["rain_mm"]].copy(), 2 * record[["rain_mm"]]
    west.iloc[20:24] = np.nan
    return {"west": west, "east": east}


def shares(river, record):
    """The basin's rain over the Mukawa's, while both gauges work and while one does."""
    ratio = (river.record.rain_mm / record.rain_mm).to_numpy()
    return np.nanmean(ratio[:20]), np.nanmean(ratio[20:24])


def test_two_gauges_without_positions(study, record, gauges):
    river = study(ALL, **gauges)
    with pytest.warns(CourseWarning, match="plain mean"):
        assert shares(river, record) == pytest.approx((1.5, 2))
    weights = '[[gauges]]\nname = "west"\nweight = 30\n[[gauges]]\nname = "east"\nweight = 10\n'
    assert shares(study(ALL + weights), record) == pytest.approx((1.25, 2))


def test_thiessen_and_idw_in_degrees(study, record, gauges, tmp_path):
    text = "".join(
        f'[[gauges]]\nname = "{name}"\nfiles = "{name}.csv"\nlatitude = 42.6\nlongitude = {east}\n'
        for name, east in [("west", 142.0), ("east", 142.2)]
    )
    river = study(ALL + text, **gauges)
    with pytest.raises(MissingInput, match="outline"):
        _ = river.record
    ring = [[142, 42.47], [142.4, 42.47], [142.4, 42.73], [142, 42.73], [142, 42.47]]
    (tmp_path / "b.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    river.set("basin_rain.outline", "b.json")
    assert river.basin_rain.table.weight.to_dict() == pytest.approx({"west": 0.25, "east": 0.75})
    assert shares(river, record) == pytest.approx((1.75, 2))
    assert not river.notes.text.str.contains("outline holds|not used").any()
    river.set("basin_rain.method", "idw")
    river.set("basin_rain.power", 0)
    assert shares(river, record) == pytest.approx((1.5, 2))


def test_gauges_and_flow_in_one_table(study, record):
    table = pd.DataFrame({"雨量(甲)": record.rain_mm, "雨量(乙)": 3 * record.rain_mm})
    river = study(ALL, wide=table.assign(流量=record.discharge_m3s))
    assert list(river.as_read) == ["甲", "乙", "discharge_m3s"]
    assert river.record.rain_mm.sum() == pytest.approx(2 * record.rain_mm.sum())


def test_a_station_with_stage_alone(study, record, tmp_path):
    river = study('files = "a.csv"\n', a=record[["rain_mm", "stage_m"]])
    with pytest.raises(MissingInput, match="H–Q constants"):
        _ = river.floods
    river.set("rating", {"a": 74.208, "b": -52.5629})
    assert river.floods.table.peak_m3s.item() == pytest.approx(2166, rel=0.024)
    river.set("rating", [{"a": 1, "b": -50}, {"a": 4, "b": -50, "start": "1992-08-10"}])
    factors = river.record.discharge_m3s / (record.stage_m - 50) ** 2
    assert factors["1992-08-09 23:00":"1992-08-10 00:00"].tolist() == pytest.approx([1, 4])
    rows = record.query("stage_m > 54.15").rename(
        columns={"stage_m": "水位(m)", "discharge_m3s": "流量"}
    )
    rows.to_csv(tmp_path / "g.csv", encoding="cp932")
    river.set("rating", {"gaugings": "g.csv"})
    assert river.rating.a == pytest.approx([74.208], abs=1e-3)


def test_repairs_are_listed(study, record):
    broken = record[["rain_mm", "discharge_m3s"]].copy()
    broken.iloc[30, 1] *= 10
    broken.iloc[60:62, 0] = np.nan
    river = study(ALL, a=broken)
    assert river.notes.text.str.contains("repair.discard").any()
    discard = {"quantity": "discharge_m3s", "start": record.index[30]}
    river.set("repair", {"longest_gap_h": 2, "rain_gaps_are_dry": True, "discard": [discard]})
    assert river.record.discharge_m3s.iloc[30] == pytest.approx(
        record.discharge_m3s.iloc[[29, 31]].mean()
    )
    assert river.repairs[["quantity", "steps"]].to_numpy().tolist() == [
        ["discharge_m3s", 1],
        ["discharge_m3s", 1],
        ["rain_mm", 2],
    ]
    assert river.as_read.discharge_m3s.iloc[30] == pytest.approx(broken.iloc[30, 1])
    river.set("repair.discard.0.start", "2001-01-01")
    with pytest.raises(InputError, match=r"line \d+: There is no such reading"):
        _ = river.record


def test_the_sources_points_are_kept_in_the_file(study, record, flood):
    river = study(ALL, a=record)
    river.set_flood("1992-08-09 05:00", "1992-08-11 00:00")
    river.set_flood(flood.start, flood.end)
    (kept,) = River.open(river.path).floods
    assert len(river.settings.floods) == 1
    assert (kept.runoff_ratio, kept.initial_loss_mm) == (flood.runoff_ratio, flood.initial_loss_mm)
    with pytest.raises(InputError, match="Nothing was saved"):
        river.set_flood(flood.end, flood.start)


def test_floods_are_left_out_and_added(study, season):
    river = study(ALL, 320, a=season)
    table = river.floods.table
    river.set_flood(table.start[0], table.end[0], use=False)
    assert river.floods.table.start.tolist() == table.start[1:].tolist()
    river.set_flood(table.start[0], table.end[0])
    river.set("min_peak_m3s", 1e6)
    assert river.floods.table.runoff_ratio.tolist() == [table.runoff_ratio[0]]


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return River.example(tmp_path_factory.mktemp("example"))


def test_the_example_has_every_input_and_keeps_edits(example):
    assert set(example.notes.kind) == {"warning"}
    assert example.catchment.area_ratio == pytest.approx(1, abs=0.01)
    assert example.rating.a == pytest.approx([22, 60], rel=0.1)  # What it was made with.
    assert example.left_out["kimura"].table.peak_error_percent.abs().max() < 20
    example.set("name", "Mine")
    assert River.example(example.path.parent).name == "Mine"


def test_the_design_flood_against_a_closed_form(study, record):
    """A linear store under even rain for a day peaks at f r (1 − exp(−24 / k))."""
    maxima_mm = cl.datasets.england_annual_maxima().rename("daily_maximum_mm").rename_axis("year")
    text = 'files = "a.csv"\n[model]\nstore = "linear"\n[design]\nmaxima = "m.csv"\nalpha = 1000\n'
    river = study(text + 'distribution = "gumbel"', a=record, m=maxima_mm)
    model, rain = river.model, cl.frequency.fit(maxima_mm, "gumbel")
    m3s_a_mm = model.losses / 24 * (1 - np.exp(-24 / model.store.k)) * 949.5 / 3.6
    found = river.design_flood.table.loc[100]
    wanted_m3s = m3s_a_mm * rain.quantile(100) + model.baseflow_m3s
    assert found.flood_m3s == pytest.approx(wanted_m3s, rel=0.005)
    # The range by plain Monte Carlo: resample the years, fit, and add the model's 25%.
    random, names = np.random.default_rng(1), ["gumbel", "sqrt_et", "gev"] * 300
    samples = random.choice(maxima_mm, (len(names), len(maxima_mm)))
    depths_mm = [cl.frequency.fit(*each).quantile(100) for each in zip(samples, names, strict=True)]
    own_mm = np.prod([cl.frequency.fit(maxima_mm, name).quantile(100) for name in names[:3]]) ** (
        1 / 3
    )
    floods_m3s = m3s_a_mm * own_mm * (depths_mm / np.median(depths_mm)) + model.baseflow_m3s
    ends_m3s = np.percentile(floods_m3s * random.lognormal(0, 0.25, (200, len(names))), [5, 95])
    assert [found.low_m3s, found.high_m3s] == pytest.approx(ends_m3s, rel=0.02)
    assert river.notes.text.str.contains("above the 100-year estimate").any()
    assert "lies beyond all 50,000 simulated years" in river.design_flood.limits[0]
    assert river.notes.text.str.contains("design rain does not represent this basin").any()
    assert river.notes.text.str.contains(r"heaviest 1 h hold 0\.[1-4]").any()  # The rain is even.


def test_daily_rain_beside_the_floods_gives_the_design_rain(study, record):
    days = pd.date_range("1970", "1984-12-31", name="date")
    daily = pd.DataFrame({"rain_mm": np.random.default_rng(0).exponential(9, len(days))}, days)
    wanted_mm = daily.rain_mm.groupby(days.year).max()
    for text in (ALL, 'files = "a.csv"\n[design]\nfiles = "daily.csv"'):
        np.testing.assert_allclose(
            study(text, a=record, daily=daily).design_rain.maxima_mm, wanted_mm
        )


def test_two_real_dams(study, real_data):
    koto = study(f"files = '{real_data}/prefecture/koto_dam_2023.csv'", 324)
    assert (koto.quality.dt_h, koto.record.rain_mm.sum()) == (1, 403)
    assert koto.fit.nse > 0.85
    sameura = study(f"files = '{real_data}/floods/sameura_five_floods.csv'", 472)
    assert (len(sameura.floods), sameura.model.store.k) == pytest.approx((7, 43.4), abs=0.1)


def test_a_readers_remedy_is_given_as_the_file_takes_it(study, record):
    river = study('files = "a.csv"', a=record.rain_mm.rename("X"))
    with pytest.raises(InputError, match=r"(?s)line 4: .*quantity=.*beside the path"):
        _ = river.record
    river = study('files = [{path = "a.csv", quantity = "rain_mm", columns = {2 = "rain_mm"}}]')
    assert river.record.rain_mm.sum() == pytest.approx(record.rain_mm.sum())


def test_floods_that_allow_no_loss_law_do_not_stop_the_study(study, record):
    same = pd.concat(record.shift(30 * number, freq="D") for number in range(5))
    with pytest.raises(MissingInput, match="floods of other kinds"):
        _ = study(ALL, a=same).loss_law
