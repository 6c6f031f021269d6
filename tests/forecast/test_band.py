"""A band that notices when it is wrong."""

import numpy as np
import pytest

from course_lib import Hoshi, RunoffModel
from course_lib.forecast import Noise, replay, score
from course_lib.forecast._band import Widening

pytestmark = pytest.mark.filterwarnings("ignore::course_lib.CourseWarning")


@pytest.mark.parametrize(("miss", "z"), [(0.5, 0.25), (6, 3), (-3, 3), (1000, 10)])
@pytest.mark.parametrize("dt_h", [1, 0.25])
def test_steady_misses_widen_it_by_their_size_in_promised_deviations(miss, z, dt_h):
    widening, best = Widening(1, dt_h), np.full(2, 10.0)
    for _ in range(round(6 / dt_h)):
        widening.promise(best - 1.645, best, best + 2 * 1.645)
        widening.compare(10 + miss)
    mean_square = np.exp(-1) + (1 - np.exp(-1)) * z**2
    assert widening.factors()[1] == pytest.approx(max(mean_square, 1) ** 0.5)


@pytest.mark.parametrize("method", ["ekf", "particle"])
def test_poor_constants_give_a_wide_band_and_the_same_forecast(record, method):
    poor = RunoffModel(Hoshi(70, 900, 0.6, 0.4648), 949.5, 0.2, baseflow_m3s=70)
    fixed, wide = (replay(poor, record, method, noise=Noise(widen=each)) for each in (False, True))
    np.testing.assert_allclose(wide.discharge_m3s, fixed.discharge_m3s)
    assert (wide.high_m3s >= fixed.high_m3s - 1e-9).all() and (wide.low_m3s >= 0).all()
    assert (
        score(fixed, record).table.in_band.mean() < 0.85 < score(wide, record).table.in_band.mean()
    )


@pytest.mark.parametrize("method", ["ekf", "particle"])
def test_it_holds_on_the_koto_with_poor_constants(real_data, method):
    from benchmarks.forecast_skill import koto_cases

    for model, record in koto_cases(real_data).values():
        held = score(replay(model, record, method), record).table.in_band
        assert held[[1, 3]].min() >= 0.8 and held[6] >= 0.75  # See docs/real-records.md.
