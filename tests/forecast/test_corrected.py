"""Learning from past errors. The regression itself is checked by Forecaster's plain code."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import course_lib as cl
from course_lib import CourseWarning, InputError, Linear, RunoffModel
from course_lib.datasets import synthetic_season
from course_lib.forecast import _corrected, replay, score

MODEL = RunoffModel(Linear(9), 320, 0.6, baseflow_m3s=6)
DAYS = ["2020-06-13", "2020-07-15", "2020-08-28", "2020-09-15"]
*PAST, FLOOD = [synthetic_season()[day:].iloc[:60] for day in DAYS]


def test_it_beats_slide_and_the_filter_with_a_model_of_the_wrong_kind():
    table = score(replay(MODEL, FLOOD, "corrected", past=PAST), FLOOD).table
    with pytest.warns(CourseWarning, match="beats this forecast"):
        plain = score(replay(MODEL, FLOOD), FLOOD).table
    assert (table.rmse_m3s < 0.9 * np.minimum(table.slide_m3s, plain.rmse_m3s)).all()
    assert (table.in_band > 0.8).all()


def test_the_order_of_the_past_does_not_matter():
    one, other = (replay(MODEL, FLOOD, "corrected", past=each) for each in (PAST, PAST[::-1]))
    assert_frame_equal(one, other)


def test_weights_that_fail_on_unseen_floods_give_way_to_slide():
    random, floods = np.random.default_rng(0), []
    for sign in (1, -1, 1, -1):  # The second step's rule changes from flood to flood.
        terms = random.normal(size=(30, 2, 5))
        rises = np.column_stack([2 * terms[:, 0, 3], terms[:, 1, 1] + sign * terms[:, 1, 0]])
        floods.append(_corrected.Rehearsal(None, terms, rises, 1))
    np.testing.assert_allclose(
        _corrected.learn(floods), [[0, 0, 0, 2, 0], [0, 1, 0, 0, 0]], atol=1e-9
    )


def test_with_too_few_floods_it_says_so_and_is_the_filter():
    with pytest.warns(CourseWarning, match="2 other flood.*too few"):
        forecasts = replay(MODEL, FLOOD, "corrected", past=PAST[:2])
    assert_frame_equal(forecasts, replay(MODEL, FLOOD))


@pytest.mark.filterwarnings("ignore::course_lib.CourseWarning")
def test_it_takes_found_floods_but_never_the_one_that_it_forecasts():
    season = synthetic_season()
    earlier = cl.find_floods(season[:"2020-09-10"], 320)
    assert replay(MODEL, FLOOD, "corrected", past=earlier).discharge_m3s.notna().all()
    with pytest.raises(InputError, match="hindsight"):
        replay(MODEL, FLOOD, "corrected", past=cl.find_floods(season, 320))


@pytest.mark.parametrize(
    ("method", "past", "words"),
    [
        ("corrected", None, "go together"),
        ("ekf", PAST, "go together"),
        ("corrected", [each.iloc[::2] for each in PAST], "steps of 2 h"),
        ("corrected", [pd.Series([1, 2])] * 3, "DataFrame"),
    ],
)
def test_a_wrong_past_is_named(method, past, words):
    with pytest.raises(InputError, match=words):
        replay(MODEL, FLOOD, method, past=past)
