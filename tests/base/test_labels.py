"""Times and labels on the arguments of the loss law and of the rain's helpers."""

from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest

from course_lib import CourseWarning, InputError
from course_lib.rainfall import losses
from course_lib.rainfall.losses import CHIKUGO
from course_lib.rainfall.steps import relative_spectrum, step_average
from course_lib.rainfall.synthetic import block_average

BY_STEP = {
    "step_losses_mm": CHIKUGO.step_losses_mm,
    "runoff_coefficients": CHIKUGO.runoff_coefficients,
    "spread_mm": CHIKUGO.spread_mm,
    "random_losses_mm": lambda rain_mm, dt_h=None: CHIKUGO.random_losses_mm(rain_mm, dt_h, 3, 0),
    "relative_spectrum": lambda *rain: relative_spectrum(*rain, window_h=16),
    "step_average": lambda rain_mm, dt_h=None: step_average(rain_mm, dt_h, 4),
}


def storm(minutes, seed=0):
    random = np.random.default_rng(seed)
    depths_mm = random.exponential(minutes / 5, 100) * (random.random(100) < 0.7)
    return pd.Series(depths_mm, pd.date_range("2021-07-01", periods=100, freq=f"{minutes}min"))


@pytest.mark.parametrize("call", BY_STEP.values(), ids=BY_STEP)
def test_a_timed_series_gives_its_step_and_a_contradiction_is_reported(call):
    rain_mm = storm(30)
    expected = call(rain_mm.to_numpy(), 0.5)
    assert type(call(rain_mm)) is type(expected)
    np.testing.assert_array_equal(call(rain_mm), expected)
    with pytest.warns(CourseWarning, match="0.5 h apart"):
        np.testing.assert_array_equal(call(rain_mm, 2), call(rain_mm.to_numpy(), 2))
    with pytest.warns(CourseWarning, match="missing"):
        call(rain_mm.drop(rain_mm.index[5]), 0.5)
    with pytest.raises(InputError, match="does not show its step"):
        call(rain_mm.to_numpy())


def test_step_average_takes_minutes_too():
    np.testing.assert_allclose(step_average(storm(10), 10, 60), step_average(storm(10), None, 1))


@pytest.mark.parametrize("minutes", [5, 10, 45, 180, 1440])
@pytest.mark.parametrize("seed", range(3))
def test_balance_and_bounds_at_any_step(minutes, seed):
    rain_mm = storm(minutes, seed)
    rain_mm.iloc[-1] = 10 * rain_mm.sum()  # Enough to supply all that the law asks.
    losses_mm = CHIKUGO.step_losses_mm(rain_mm)
    hours = (100 - np.argmax(rain_mm > 0)) * minutes / 60
    assert np.all((losses_mm >= 0) & (losses_mm <= rain_mm))
    assert losses_mm.sum() == pytest.approx(1.6748 * rain_mm.sum() ** 0.7497 * hours**0.0844)
    averaged_mm = step_average(rain_mm, None, 2.7 * minutes / 60)
    assert averaged_mm.sum() == pytest.approx(rain_mm.sum()) and averaged_mm.max() <= rain_mm.max()


@pytest.mark.parametrize("labels", [list("abcdefgh"), pd.RangeIndex(8, name="flood"), None])
def test_floods_are_matched_by_label(labels):
    random = np.random.default_rng(0)
    rain_mm, hours = (pd.Series(random.uniform(20, 300, 8), labels) for _ in range(2))
    loss_mm = 2 * rain_mm**0.7 * hours**0.1
    shuffled = rain_mm, hours.sort_values(), loss_mm[::-1]
    assert astuple(losses.fit(*shuffled)) == pytest.approx((2, 0.7, 0.1, 0), abs=1e-9)
    np.testing.assert_allclose(losses.leave_one_out(*shuffled), 0, atol=1e-9)
    assert losses.correlations(*shuffled).equals(losses.correlations(rain_mm, hours, loss_mm))
    np.testing.assert_allclose(losses.LossLaw(2, 0.7, 0.1).cumulative_mm(*shuffled[:2]), loss_mm)


def test_a_flood_on_one_side_only_is_named():
    values = pd.Series(np.arange(1.0, 7), list("abcdef"))
    with pytest.raises(InputError, match="hours has no b"):
        losses.fit(values, values.drop("b"), values)
    with pytest.raises(InputError, match="rain_mm has no b"):
        losses.fit(values.drop("b"), values, values)


def test_a_field_and_its_weights_are_matched_by_label():
    field = pd.DataFrame([[1, 2], [3, 4]], ["n", "s"], ["w", "e"])
    assert block_average(field, 2, field.iloc[::-1, ::-1])[0, 0] == 3
