"""The three roads to a design flood, the rule that joins them, and what must not matter."""

import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

import course_lib as cl
from benchmarks import flood_estimate as bench
from benchmarks import made_up_rivers
from course_lib import CourseWarning, InputError
from course_lib.river import MissingInput, River, _range
from course_lib.river._estimate import joined
from course_lib.river._roads import Road

pytestmark = pytest.mark.usefixtures("quiet")
YEARS = pd.RangeIndex(1981, 2021, name="year")
PEAKS = pd.Series(stats.gumbel_r(1500, 600).rvs(40, 3).round(), YEARS, name="discharge_m3s")
MAXIMA = pd.Series(stats.gumbel_r(110, 35).rvs(40, 4).round(), YEARS, name="daily_maximum_mm")
ALL_ROADS = """files = "a.csv"
[model]
store = "linear"
[design]
maxima = "m.csv"
peaks = "q.csv"
alpha = 3
"""
SEED = 200  # Neither the bench's nor one that the rule was chosen on.


def road(flood_m3s):
    return Road(np.array([flood_m3s]), np.array([[flood_m3s]]))


def three(estimate):
    return [estimate.flood_m3s, estimate.low_m3s, estimate.high_m3s]


def test_one_sure_road_has_the_models_error_alone():
    ends = 100 * np.exp(0.25 * stats.norm.ppf([0.5, 0.05, 0.95]))
    assert joined({"cascade": road(100.0)}) == pytest.approx(ends, rel=1e-5)


def test_the_gauge_counts_twice():
    roads = {"gauged": road(100.0), "cascade": road(120.0), "stretched": road(80.0)}
    flood_m3s, low_m3s, high_m3s = joined(roads)
    assert flood_m3s == pytest.approx((100 * 100 * 120 * 80) ** 0.25)
    for end_m3s, chance in [(low_m3s, 0.05), (high_m3s, 0.95)]:
        below = stats.lognorm(0.25, scale=[100, 100, 120, 80]).cdf(end_m3s)
        assert below.mean() == pytest.approx(chance, abs=1e-5)


@pytest.mark.parametrize(("wild_m3s", "chance"), [(1000.0, 0.95), (10.0, 0.05)])
def test_the_gauge_holds_a_wild_model_in_check(wild_m3s, chance):
    edge_m3s = stats.lognorm(0.25, scale=100).ppf(chance)
    roads = {"gauged": road(100.0), "cascade": road(wild_m3s), "stretched": road(wild_m3s)}
    assert joined(roads)[0] == pytest.approx((100 * edge_m3s) ** 0.5, rel=1e-5)


def test_a_table_of_peaks_alone_gives_an_estimate(study):
    estimate = study('[design]\npeaks = "q.csv"', q=PEAKS).flood_estimate
    each_m3s = [
        cl.frequency.fit(PEAKS, name).quantile(100) for name in ("gumbel", "sqrt_et", "gev")
    ]
    assert estimate.flood_m3s == pytest.approx(stats.gmean(each_m3s))
    assert estimate.table.loc["gauged"].tolist() == three(estimate) and len(estimate.table) == 1
    assert estimate.low_m3s < stats.gumbel_r(1500, 600).isf(0.01) < estimate.high_m3s
    assert "only one road" in estimate.verdict and "these 40" in estimate.advice


def test_without_any_road_it_says_what_to_get(study, record):
    with pytest.raises(MissingInput, match=r"(?s)daily rain.*年最大流量"):
        _ = study('files = "a.csv"', a=record).flood_estimate


def test_each_road_is_its_own_step_in_todays_climate(study, record):
    river = study(ALL_ROADS, a=record, m=MAXIMA, q=PEAKS)
    table, today_m3s = river.flood_estimate.table, river.plan.basic_peak_m3s
    assert table.loc["cascade"].tolist() == pytest.approx(river.design_flood.table.loc[100][1:])
    assert table.flood_m3s.stretched == pytest.approx(today_m3s)
    river.set("plan.climate_factor", 1.2)
    assert river.flood_estimate.table.flood_m3s.stretched == pytest.approx(today_m3s)


def test_a_given_depth_is_a_road_without_a_design_rain(study, record):
    text = 'files = "a.csv"\n[model]\nstore = "linear"\n[plan]\ndepth_mm = 300'
    river = study(text, a=record)
    assert river.flood_estimate.flood_m3s == pytest.approx(river.plan.basic_peak_m3s)
    assert "No gauged frequency" in river.flood_estimate.verdict


@pytest.mark.parametrize(
    ("scale", "words"), [(0.6, "agree to within"), (0.2, "dry ground"), (3, "unsafe side")]
)
def test_the_verdict_in_either_direction(study, record, scale, words):
    peaks = scale * PEAKS.drop(1992)
    river = study(ALL_ROADS, a=record, m=MAXIMA, q=peaks)
    verdict = river.flood_estimate.verdict
    assert words in verdict
    assert (verdict in set(river.notes.text)) == ("disagree" in verdict) == (scale != 0.6)


def test_a_table_of_another_gauge_or_unit_is_questioned(study, record):
    river = study(ALL_ROADS, a=record, m=MAXIMA, q=PEAKS / 100)
    with pytest.warns(CourseWarning, match="the table's annual peaks are 0.0"):
        _ = river.annual_peaks
    with pytest.raises(InputError, match="two different peaks for 1981"):
        _ = study('[design]\npeaks = ["q.csv", "p.csv"]', p=PEAKS).annual_peaks


def test_the_first_sheet_and_the_chapters_print_the_studys_own_figures(study, record):
    dam = """[[nodes]]
        name = "A"
        area_km2 = 949.5
        into = "D"
        [[nodes]]
        name = "D"
        dam = {level_m = [0, 100], volume_m3 = [0, 1e9], constant_release = {most_m3s = 500}}"""
    river = study(ALL_ROADS + dam, a=record, m=MAXIMA, q=PEAKS)
    book = openpyxl.load_workbook(river.report(progress=False))
    first, floods, plan = (
        [
            [each for each in row if each is not None]
            for row in book[name].iter_rows(max_col=8, values_only=True)
        ]
        for name in ("Summary", "11 Design flood", "14 Stretched storms")
    )
    flood, low, high = (f"{round(each, -2):,.0f}" for each in three(river.flood_estimate))
    (said,) = (row[1] for row in first if row[:1] == ["100-year flood"])
    assert said.startswith(f"{flood} m³/s (90% range: {low} to {high})")
    assert "Natural, rain-fed flow is assumed" in str(first)
    (row,) = (row[1:] for row in floods if row[:1] == ["Estimate"])
    assert row == [round(each, -2) for each in three(river.flood_estimate)]
    facts = dict(row for row in plan if len(row) == 2)
    assert facts["Regulated design flood (m³/s)"] == pytest.approx(500)
    assert facts["Basic design flood's peak (m³/s)"] == pytest.approx(river.plan.basic_peak_m3s)


def test_the_wettest_storms_include_one_that_made_no_flood(study):
    times = pd.date_range("2020-06-01", periods=24 * 60, freq="h")
    rain_mm = pd.Series(0.0, times)
    for day, depth_mm in {5: 8, 20: 10, 35: 12}.items():
        rain_mm.iloc[24 * day : 24 * day + 10] = depth_mm
    ran_off_mm = rain_mm.where(rain_mm < 12, 0)  # The wettest falls on ground that takes it all.
    flow_m3s = cl.RunoffModel(cl.Linear(5), 36, 0.5, 2).simulate(ran_off_mm).discharge_m3s
    record = pd.DataFrame({"rain_mm": rain_mm, "discharge_m3s": flow_m3s})
    river = study('files = "a.csv"\n[model]\nstore = "linear"', 36, a=record)
    with pytest.warns(CourseWarning, match="On the 3 wettest storms"):
        found = river.wettest_storms
    peaks_m3s = 2 + 10 * 0.5 * np.array([12, 10, 8]) * (1 - np.exp(-2))
    assert found.table.rain_mm.tolist() == [120, 100, 80]
    assert found.table.before_m3s.tolist() == pytest.approx([2, 2, 2], abs=0.01)
    assert found.table.gauged_m3s.tolist() == pytest.approx([2, *peaks_m3s[1:]], rel=1e-3)
    assert found.table.computed_m3s.tolist() == pytest.approx(peaks_m3s, rel=0.08)
    assert found.bias == pytest.approx(peaks_m3s.sum() / (2 + peaks_m3s[1:].sum()), rel=0.08)


def made_up(folder, files, more=""):
    for name, table in files.items():
        table.to_csv(folder / name)
    area_km2 = made_up_rivers.made_up_river(SEED).area_km2
    text = f'format = 1\nname = "a"\narea_km2 = {area_km2}\nfiles = {list(files)}\n{more}'
    (folder / "river.toml").write_text(text + "\n[model]\nfixed = {p = 0.7, lag_h = 1}")
    return River.open(folder)


@pytest.fixture(scope="module")
def decade():
    return made_up_rivers.gauged_record(SEED, years=10)


@pytest.fixture(scope="module")
def plain(decade, tmp_path_factory):
    river = made_up(tmp_path_factory.mktemp("plain"), {"a.csv": decade})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CourseWarning)
        assert len(river.flood_estimate.table) == 3
    return river


@pytest.mark.parametrize("what", ["clock", "order of files", "seed"])
def test_what_should_not_matter(plain, decade, tmp_path, monkeypatch, what):
    files = {"a.csv": decade.shift(-9 * (what == "clock"), "h")}
    if what == "order of files":
        files = {"late.csv": decade["2005":], "early.csv": decade[:"2005"]}
    monkeypatch.setattr(_range, "SEED", 7 * (what == "seed"))
    river = made_up(tmp_path, files)
    assert three(river.flood_estimate) == pytest.approx(three(plain.flood_estimate), rel=0.05)
    np.testing.assert_allclose(river.flood_estimate.table, plain.flood_estimate.table, rtol=0.05)


def test_every_flood_and_both_ends_rise_with_the_return_period(plain, study):
    assert (plain.design_flood.table.diff().iloc[1:] > 0).all(axis=None)
    wild = PEAKS[:12].where(PEAKS.index[:12] != 1985, 15_000)
    by_period = [
        three(study(f'[design]\npeaks = "q.csv"\nreturn_period = {years}', q=wild).flood_estimate)
        for years in (10, 50, 200)
    ]
    assert (np.diff(by_period, axis=0) > 0).all()


def test_the_records_own_peaks_fill_the_table_and_a_season_can_be_left_out(decade, tmp_path):
    pd.Series({1999: 7.0, 2000: 8.0}, name="discharge_m3s").rename_axis("year").to_csv(
        tmp_path / "q.csv"
    )
    river = made_up(
        tmp_path, {"a.csv": decade}, 'left_out_months = [7, 8]\n[design]\npeaks = "q.csv"'
    )
    flow_m3s = decade.discharge_m3s[~decade.index.month.isin([7, 8])]
    assert river.annual_peaks.tolist() == [7, 8, *flow_m3s.groupby(flow_m3s.index.year).max()[:10]]


def test_the_cascade_finds_the_bursts_of_known_storms(study):
    days_mm = cl.Cascade(0, 2, 5).disaggregate(np.full(8, 200), seed=1)
    hourly_mm = np.repeat(days_mm / 3, 3, axis=1).reshape(8, 24, 4).sum(axis=2)
    rain_mm = np.pad(hourly_mm, ((0, 0), (100, 100))).ravel()
    times = pd.date_range("2020-06-01", periods=len(rain_mm), freq="h", name="time")
    river = study('files = "a.csv"', a=pd.Series(rain_mm, times, name="rain_mm"))
    assert river.intensities.observed_mm_h[1] == pytest.approx(hourly_mm.max(axis=1).mean())
    assert river.intensities.ratio.between(0.92, 1.08).all()


@pytest.mark.parametrize(("name", "gauged_m3s"), [("dornbirnerach", 181), ("horte", 211)])
def test_two_real_rivers(real_data, tmp_path, name, gauged_m3s):
    file = f"{name}.csv.gz"
    found = bench.open_study(tmp_path, real_data / "floods" / file, bench.REAL[file]).flood_estimate
    assert found.low_m3s < gauged_m3s < found.high_m3s
    assert 1 / 2 < found.flood_m3s / gauged_m3s < 2 and "disagree" in found.verdict
