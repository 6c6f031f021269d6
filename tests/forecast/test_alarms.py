"""Hits, misses and false alarms, and the other scores that RMSE hides, counted by hand."""

import numpy as np
import pandas as pd
import pytest

from course_lib import CourseWarning, InputError
from course_lib.forecast import score, score_alarms

TIMES = pd.date_range("2020-06-01", periods=300, freq="h")


def river(high_hours):
    return pd.DataFrame(
        {"discharge_m3s": np.where(np.isin(range(300), high_hours), 200.0, 10)}, TIMES
    )


def forecasts(alarm_hours, high_m3s=150.0):
    raised = np.isin(range(300), alarm_hours)
    flows = {"discharge_m3s": np.where(raised, high_m3s, 10), "low_m3s": 0.0, "high_m3s": 300.0}
    rivals = {"persistence_m3s": 10.0, "slide_m3s": 10.0}
    when = {"issued": TIMES, "lead_h": 3.0, "time": TIMES + pd.Timedelta("3h")}
    return pd.DataFrame(when | flows | rivals | {"reading": "used", "chance_x": 0.45 * raised})


@pytest.mark.parametrize(
    ("high", "alarms", "wanted"),
    [
        ([50, 51], [46, 47], [1, 0, 0, 4]),
        ([50], [50], [0, 1, 0, np.nan]),  # Too late is no warning.
        ([50], [41], [1, 0, 0, 9]),
        ([50], [40], [0, 1, 1, np.nan]),  # Ten hours is more than the lead and six.
        ([50, 60], [48], [1, 0, 0, 2]),  # Passing again within a day is the same flood.
        ([50, 150, 250], [48, 100, 110, 146, 200], [2, 1, 2, 3]),
        ([], [100], [0, 0, 1, np.nan]),
    ],
)
def test_counts(high, alarms, wanted):
    table = score_alarms(forecasts(alarms), river(high), 100).table
    np.testing.assert_array_equal(table.loc[3], wanted)


def test_a_chance_can_raise_what_the_central_value_does_not():
    shaved, record = forecasts([47], 90), river([50])
    assert score_alarms(shaved, record, 100).table.hits[3] == 0
    for least, hits in [(0.45, 1), (0.5, 0)]:
        alarms = score_alarms(shaved, record, 100, chance="chance_x", least_chance=least)
        assert alarms.table.hits[3] == hits and f"{least:.0%}" in repr(alarms)
    with pytest.raises(InputError, match="no chances under"):
        score_alarms(shaved, record, 100, chance="chance_y")


def test_a_shaved_peak_shows():
    assert score(forecasts([47], 120), river([50])).table.peak_share[3] == 0.6


def test_losing_to_a_forecast_that_costs_nothing_is_said():
    with pytest.warns(CourseWarning) as caught:
        skill = score(forecasts([10], 200), river([50]))  # Two errors of 190, against one.
    assert [str(each.message).split()[0] for each in caught] == ["Slide", "Persistence"]
    assert all("1.41 times" in each for each in skill.notes)
