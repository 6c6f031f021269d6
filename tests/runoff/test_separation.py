import numpy as np
import pandas as pd
import pytest

from course_lib import InputError
from course_lib.datasets import MUKAWA_END, MUKAWA_START, mukawa_1992_table
from course_lib.runoff.separation import separate
from course_lib.runoff.storage import storage_loop

AREA = 949.5


def test_the_sources_totals(flood):
    assert flood.initial_loss_mm == pytest.approx(4.38)
    assert flood.total_rain_mm == pytest.approx(177.36)
    assert flood.direct_runoff_mm == pytest.approx(111.010, abs=5e-4)
    assert flood.runoff_ratio == pytest.approx(0.62590, abs=5e-6)
    assert flood.notes == ()


def test_every_row_of_table_1_2(flood, record):
    printed = mukawa_1992_table("1.2")
    np.testing.assert_allclose(3.6 * record.discharge_m3s / AREA, printed.runoff_mm_h, atol=1e-3)
    for column in ["runoff_mm_h", "baseflow_mm_h", "direct_runoff_mm_h"]:
        np.testing.assert_allclose(flood.table[column], printed.loc[3:61, column], atol=1e-3)
    with_rounded_f = round(flood.runoff_ratio, 3) * flood.table.rain_mm.iloc[1:]
    np.testing.assert_allclose(with_rounded_f, printed.loc[4:61, "effective_rain_mm"], atol=1e-3)


@pytest.mark.parametrize("number", ["2.1", "2.3"])
def test_every_row_of_the_tables_of_chapter_2(flood, number):
    printed = mukawa_1992_table(number).fillna(0)
    ours = flood.table.join(storage_loop(flood))
    np.testing.assert_allclose(ours[printed.columns], printed, atol=1e-3)


def test_storage_peaks_three_hours_before_the_runoff_and_returns_to_zero(flood, record):
    storage_mm = storage_loop(flood)
    assert storage_mm.max() == pytest.approx(92.635, abs=5e-4)
    assert storage_mm.idxmax() == record.index[18 - 1]
    assert flood.table.direct_runoff_mm_h.idxmax() == record.index[21 - 1]
    assert storage_mm.iloc[-1] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(("hour", "ratio"), [(40, 0.497), (45, 0.544)])
def test_an_earlier_end_lowers_f(record, hour, ratio):
    flood = separate(record, AREA, MUKAWA_START, record.index[hour - 1])
    assert flood.runoff_ratio == pytest.approx(ratio, abs=5e-4)
    assert "below the baseflow line" in flood.notes[0]


def test_proposes_both_points_and_says_how(record):
    flood = separate(record, AREA)
    assert (flood.start, flood.end) == (record.index[3 - 1], record.index[43 - 1])
    assert "last low point" in repr(flood)
    assert "second break" in flood._repr_html_()


def test_proposes_only_the_point_left_out(record):
    assert separate(record, AREA, end=MUKAWA_END).runoff_ratio == pytest.approx(0.6259, abs=1e-4)
    later = separate(record, AREA, start=record.index[7])
    assert (later.start, later.end) == (record.index[7], record.index[43 - 1])


def test_a_record_that_ends_early_says_so(record):
    flood = separate(record.iloc[:30], AREA)
    assert flood.end == record.index[29]
    assert "still high" in flood.notes[1]


def test_a_time_zone_is_kept(record, flood):
    local = separate(record.tz_localize("Asia/Tokyo"), AREA, MUKAWA_START, MUKAWA_END)
    assert local.runoff_ratio == flood.runoff_ratio


def test_a_gap_after_the_end_does_not_matter(record, flood):
    record.iloc[-1] = np.nan
    assert separate(record, AREA, MUKAWA_START, MUKAWA_END).runoff_ratio == flood.runoff_ratio


@pytest.mark.parametrize("seed", range(20))
def test_random_triangles_have_their_closed_form_volume_and_a_closed_loop(seed):
    rng = np.random.default_rng(seed)
    dt_h = rng.choice([1 / 6, 1, 24])
    rise, fall = rng.integers(2, 30, 2)
    peak_mm_h, ratio = rng.uniform(1, 20), rng.uniform(0.1, 1)
    steps = np.arange(rise + fall + 1)
    runoff_mm_h = np.interp(steps, [0, rise, rise + fall], [0, peak_mm_h, 0]) + 0.1 + 0.01 * steps
    volume_mm = peak_mm_h * (rise + fall) * dt_h / 2
    rain_mm = np.zeros(len(steps))
    rain_mm[1 : rise + 1] = rng.dirichlet(np.ones(rise)) * volume_mm / ratio
    times = pd.date_range("2020-07-01", periods=len(steps), freq=f"{round(60 * dt_h)}min")
    record = pd.DataFrame({"rain_mm": rain_mm, "discharge_m3s": 10 * runoff_mm_h}, times)
    flood = separate(record, 36, times[0], times[-1])
    assert flood.runoff_ratio == pytest.approx(ratio)
    assert flood.table.effective_rain_mm.sum() == pytest.approx(volume_mm)
    assert storage_loop(flood).iloc[-1] == pytest.approx(0, abs=1e-9 * volume_mm)


def with_value(record, column, value):
    record = record.astype(object if isinstance(value, str) else float)
    record.loc["1992-08-09 12:00", column] = value
    return record


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda r: with_value(r, "rain_mm", np.nan), "rain_mm has a gap.*1992-08-09 12:00"),
        (lambda r: with_value(r, "discharge_m3s", np.nan), "discharge_m3s has a gap"),
        (lambda r: with_value(r, "rain_mm", -1), "negative at 1992-08-09 12:00: -1"),
        (lambda r: with_value(r, "discharge_m3s", "欠測"), "not a number"),
        (lambda r: r.drop(r.index[11]), "gap.*11:00 to 1992-08-09 13:00"),
        (lambda r: r.iloc[::-1], "Sort the rows"),
        (lambda r: r.drop(columns="rain_mm"), "no column rain_mm"),
        (lambda r: r.reset_index(), "DatetimeIndex"),
        (lambda r: r.iloc[:1], "two rows"),
        (lambda r: r.assign(rain_mm=0.0), "more direct runoff"),
        (lambda r: r.assign(discharge_m3s=5.0), "does not rise"),
    ],
)
def test_a_bad_record_names_the_cause(record, spoil, message):
    with pytest.raises(InputError, match=message):
        separate(spoil(record), AREA)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((AREA, MUKAWA_END, MUKAWA_START), "is not after the start"),
        ((AREA, 3, 61), "start is 3, which is not a time"),
        ((AREA, MUKAWA_START, "1993-01-01"), "end is '1993-01-01'"),
        ((AREA, "yesterday"), "not a time in the record"),
        ((94.95,), r"more direct runoff.*Check the area \(94.95"),
        ((0,), "area_km2 is 0"),
        (("949.5",), "finite number"),
        ((AREA, "1992-08-10 06:00", MUKAWA_END), "no direct runoff"),
    ],
)
def test_a_bad_argument_names_the_cause(record, arguments, message):
    with pytest.raises(InputError, match=message):
        separate(record, *arguments)
