import numpy as np
import pandas as pd
import pytest

from course_lib import CourseWarning, InputError
from course_lib.datasets import mukawa_1992, synthetic_season
from course_lib.io import change_step, fill_gaps, quality
from tests.io.layouts import random_record


def test_finds_the_mukawa_spike_and_nothing_else(record):
    assert quality(record).suspects.empty
    suspects = quality(mukawa_1992(as_printed=True)).suspects
    assert suspects[["quantity", "time"]].values.tolist() == [["stage_m", record.index[38]]]


@pytest.mark.parametrize(
    ("column", "factor"), [("discharge_m3s", 10), ("discharge_m3s", 0), ("rain_mm", 100)]
)
def test_finds_a_slipped_decimal_point(record, column, factor):
    time = record.index[9 if column == "rain_mm" else 30]
    record.loc[time, column] *= factor
    assert quality(record).suspects.time.tolist() == [time]


def test_lists_gaps_and_fills_only_what_was_asked(record):
    holed = record.copy()
    holed.iloc[[0, 40, 41, 50, 51, 52]] = np.nan
    assert quality(holed).gaps.query("quantity == 'rain_mm'").steps.tolist() == [1, 2, 3]
    filled = fill_gaps(holed, longest_h=2)
    assert filled.isna().sum().tolist() == [6, 4, 4] and holed.isna().sum().tolist() == [6, 6, 6]
    assert filled.discharge_m3s.iloc[40] == pytest.approx(344.82 + (294.04 - 344.82) / 3)
    dry = fill_gaps(holed, 3, rain_as_zero=True)
    assert dry.rain_mm.notna().all() and dry.rain_mm.sum() == pytest.approx(holed.rain_mm.sum())
    assert "were filled" in repr(quality(dry))


def test_text_from_a_file_stays_text_on_the_page():
    record = synthetic_season()
    record.attrs = {"files": ("<script>$x$",), "notes": ("<img>",)}
    page = quality(record)._repr_html_()
    assert "<script>" not in page and "<img>" not in page and "$x$" not in page


@pytest.mark.parametrize("step", ["10min", "h", "D"])
@pytest.mark.parametrize("dt_h", [1 / 6, 0.25, 1, 5, 24])
def test_rain_keeps_its_total_on_any_step(step, dt_h):
    record = random_record(3, step).fillna(0).iloc[1:]
    changed = change_step(record, dt_h)
    assert changed.rain_mm.sum() == pytest.approx(record.rain_mm.sum())
    assert changed.rain_mm.min() >= 0 and changed.index[1] - changed.index[0] == pd.Timedelta(
        minutes=round(60 * dt_h)
    )


def test_a_day_runs_from_1_00_to_24_00_and_keeps_its_date(record):
    daily = change_step(record, 24)
    assert daily.index.equals(pd.date_range("1992-08-09", periods=3))
    assert daily.rain_mm.tolist() == pytest.approx([181.74, 0, 0])
    assert daily.discharge_m3s.iloc[0] == pytest.approx(record.discharge_m3s.iloc[:24].mean())
    assert change_step(daily, 1).index.equals(record.index)


def test_three_hour_steps_agree_with_pandas(record):
    steps = record.resample("3h", closed="right", label="right")
    changed = change_step(record, 3)
    np.testing.assert_allclose(changed.rain_mm, steps.rain_mm.sum())
    np.testing.assert_allclose(changed.discharge_m3s, steps.discharge_m3s.last())


def test_a_step_that_touches_a_gap_is_missing_and_says_so(record):
    record.iloc[13, 0] = np.nan
    with pytest.warns(CourseWarning, match=r"39\.1 mm"):
        assert change_step(record, 3).rain_mm.isna().sum() == 1
    with pytest.raises(InputError, match="from a minute"):
        change_step(record, 60)
