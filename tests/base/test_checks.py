"""A record made by hand has not been through the reader, so every call must check it."""

import re
from io import StringIO

import numpy as np
import pytest

from course_lib import CourseWarning, InputError
from course_lib.io import change_step, fill_gaps, quality, read_record
from course_lib.runoff.floods import find_floods
from course_lib.runoff.recession import fit_recession
from course_lib.runoff.separation import separate

TIME = "1992-08-10 12:00"
IMPOSSIBLE = [
    *[("rain_mm", value) for value in (-999, -0.5, np.inf)],
    *[("discharge_m3s", value) for value in (-999, -99.9, np.inf, -np.inf)],
    *[("stage_m", value) for value in (-999, -9999.99, np.float32(-999.9), np.inf)],
]
REPAIRS = [lambda r: change_step(r, 3), lambda r: change_step(r, 1), lambda r: fill_gaps(r, 3)]


def remedied(record, message):
    return eval(re.search(r"record = (.*)\.$", str(message))[1], {"record": record})


@pytest.mark.parametrize(("column", "value"), IMPOSSIBLE)
def test_an_impossible_value_is_refused_or_listed_and_the_remedy_makes_a_gap(record, column, value):
    record.loc[TIME, column] = value
    assert record.index[35] in quality(record).suspects.time.tolist()
    calls = [*REPAIRS]
    if column != "stage_m":
        calls.append(lambda r: find_floods(r, 949.5))
        with pytest.raises(InputError, match=f"{column}.*{TIME}"):
            separate(record, 949.5)
    for call in calls:
        with pytest.raises(InputError, match=f"{column} is .* at {TIME}") as error:
            call(record)
    mended = remedied(record, error.value)
    assert mended.isna().sum().sum() == 1 and np.isnan(mended.loc[TIME, column])


def test_many_negative_values_get_one_remedy(record):
    record.iloc[40:50, 0] = -np.arange(1.0, 11)
    with pytest.raises(InputError, match="10 such") as error:
        change_step(record, 24)
    assert remedied(record, error.value).rain_mm.isna().sum() == 10


@pytest.mark.parametrize(
    ("column", "value"), [("discharge_m3s", -2), ("discharge_m3s", 9999), ("rain_mm", 999.9)]
)
def test_a_doubtful_value_is_used_with_a_warning(record, column, value):
    record.loc[TIME, column] = value
    for call in REPAIRS:
        with pytest.warns(CourseWarning, match=f"{column} is {value} at {TIME}") as caught:
            call(record)
    assert np.isnan(remedied(record, caught[0].message).loc[TIME, column])


def test_the_separation_and_the_recession_warn_of_nines(record):
    record.loc[TIME, "discharge_m3s"] = 9999
    with pytest.warns(CourseWarning, match="9999"):
        fit_recession(record, "1992-08-10 00:00")
    with pytest.warns(CourseWarning, match="9999"):
        separate(record, 949.5, "1992-08-09 03:00", "1992-08-11 13:00")


def test_a_stage_below_zero_and_a_real_flow_of_999_9_pass(record):
    record.stage_m -= 60
    record.loc["1992-08-10 04:00", "discharge_m3s"] = 999.9
    assert change_step(record, 3).stage_m.max() < 0


def test_a_word_among_the_numbers_is_named(record):
    record = record.astype(object)
    record.loc[TIME, "rain_mm"] = "欠測"
    with pytest.raises(InputError, match="not a number"):
        change_step(record, 3)


def test_the_coarsest_step_stays_with_the_data(record):
    assert change_step(change_step(record, 3), 1).attrs["measured_step_h"] == 3
    hourly = fill_gaps(change_step(change_step(change_step(record, 24), 6), 1), 1)
    assert hourly.attrs["measured_step_h"] == 24 and not record.attrs
    flood = separate(hourly.fillna(10), 949.5, hourly.index[0], hourly.index[-1])
    assert flood.table.attrs["measured_step_h"] == 24


def test_the_coarsest_step_reaches_the_floods_of_a_daily_file():
    flows = [1, 1, 1, 9, 5, 3, 2, 1, 1, 1, 1]
    rows = [f"2021-08-{day + 10},{50 * (flow == 9)},{flow}" for day, flow in enumerate(flows)]
    with pytest.warns(CourseWarning, match="step was changed"):
        record = read_record(
            StringIO("\n".join(["date,rain (mm),discharge (m3/s)", *rows])), dt_h=1
        )
    assert find_floods(record, 50)[0].table.attrs["measured_step_h"] == 24
