"""One contract, held by every model."""

import pickle
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from course_lib import CourseWarning, InputError
from course_lib.rainfall.losses import CHIKUGO
from course_lib.runoff.basin import Basin
from course_lib.runoff.kinematic import Slope, Soil
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.response import SmallBasin
from course_lib.runoff.storage import Hoshi, Kimura, Linear, LinearLoop, PowerLaw, Prasad
from course_lib.runoff.terrain import Dem, delineate

SOIL = Soil(n=0.3, m=5 / 3, k_m_s=0.015, porosity=0.2, depth_m=0.1)


@cache
def valley():
    rows, columns = np.indices((12, 9))
    ground_m = 10 + 6.0 * abs(columns - 4) + 2.0 * (12 - rows)
    with pytest.warns(CourseWarning, match="edge"):
        return delineate(Dem(ground_m, 50, 50), (11, 4), channel_km2=0.05, sub_basins=2)


MODELS = {
    "Linear": lambda: Linear(3),
    "PowerLaw": lambda: PowerLaw(10, 0.5),
    "LinearLoop": lambda: LinearLoop(2, 6),
    "Prasad": lambda: Prasad(8, 5, 0.6),
    "Hoshi": lambda: Hoshi(8, 15, 0.6, 0.4648),
    "Kimura, two stores": lambda: Kimura(10, 0.5, 1.37, 0.4, 45),
    "Kimura, one store": lambda: Kimura(10, 0.5, 0.2, 0.4, 45, two_stores=False),
    "Kimura, no lag": lambda: Kimura(10, 0.5),
    "Slope": lambda: Slope(100, 1000, 0.26, SOIL, cells=40),
    "Lumped": lambda: Slope(100, 1000, 0.26, SOIL).lump(),
    "Hillslopes": lambda: Basin(valley(), SOIL).hillslopes(),
    "Basin": lambda: Basin(valley(), SOIL),
    "LumpedBasin": lambda: Basin(valley(), SOIL).lump(),
    "SmallBasin": lambda: SmallBasin(200, 0.2, 0.5, 1000, 0.02, 0.05, 15),
    "RunoffModel, ratio": lambda: RunoffModel(Hoshi(8, 15, 0.6, 0.4648), 50, 0.6, 3),
    "RunoffModel, law": lambda: RunoffModel(PowerLaw(10, 0.5), 50, CHIKUGO, 3),
    "RunoffModel, Kimura": lambda: RunoffModel(Kimura(10, 0.5, 1.37, 0.4, 45), 50),
}
SERIES = ("runoff_mm_h", "storage_mm", "runoff_mm", "loss_mm")
STEPS_H = (1 / 6, 0.7, 3)


@pytest.fixture(params=MODELS)
def make(request):
    return MODELS[request.param]


def storm(dt_h, seed=0, steps=16):
    random = np.random.default_rng(seed)
    rain_mm = random.gamma(0.8, 15, steps) * (random.random(steps) < 0.7)
    rain_mm[-4:] = 0
    times = pd.date_range(
        "2021-08-01 01:00", periods=steps, freq=pd.Timedelta(hours=dt_h).round("s")
    )
    return pd.Series(rain_mm, pd.DatetimeIndex(times.to_numpy()))


@pytest.mark.parametrize("dt_h", STEPS_H)
def test_a_run_cut_anywhere_equals_the_whole(make, dt_h):
    model, rain_mm = make(), storm(dt_h)
    whole = model.simulate(rain_mm)
    cuts = [[0, cut, len(rain_mm)] for cut in (2, 5, 13)] + [[0, *range(2, len(rain_mm) + 1)]]
    for edges in cuts:
        state, runs = None, []
        for first, stop in pairwise(edges):
            runs.append(model.simulate(rain_mm.iloc[first:stop], state=state))
            state = runs[-1].state
            assert abs(runs[-1].balance_error_mm) < 1e-7
        pd.testing.assert_frame_equal(
            pd.concat(run.table for run in runs), whole.table, rtol=1e-9, atol=1e-9
        )
        assert max(run.peak_mm_h for run in runs) == pytest.approx(whole.peak_mm_h, rel=1e-6)


def test_a_state_can_be_used_twice_saved_and_given_to_an_equal_model(make):
    rain_mm = storm(0.5).to_numpy()
    state = make().simulate(rain_mm[:6], 0.5).state
    saved = pickle.loads(pickle.dumps(state))
    runs = [make().simulate(rain_mm[6:], 0.5, state=each) for each in (state, state, saved)]
    assert runs[0].runoff_mm_h.tolist() == runs[1].runoff_mm_h.tolist()
    assert runs[0].runoff_mm_h.tolist() == runs[2].runoff_mm_h.tolist()
    with pytest.raises(InputError, match="another model"):
        Linear(99).simulate([1], 1, state=state)


def test_a_run_goes_on_at_another_step(make):
    # Losses are spread over a step, so they are past R_sa, or the rain is over, by the cut.
    model, rain_mm = make(), np.array([30.0, 40, 5, 0, 0, 0])
    whole = model.simulate(rain_mm, 1)
    later = model.simulate(np.zeros(9), 1 / 3, state=model.simulate(rain_mm[:3], 1).state)
    np.testing.assert_allclose(
        later.runoff_mm_h[2::3], whole.runoff_mm_h[3:], atol=0.01 * whole.peak_mm_h
    )


@pytest.mark.parametrize("dt_h", STEPS_H)
@pytest.mark.parametrize("seed", range(3))
def test_water_is_kept_and_stays_in_bounds(make, dt_h, seed):
    rain_mm = storm(dt_h, seed)
    run = make().simulate(rain_mm)
    left_mm = rain_mm.sum() - run.loss_mm.sum() - run.runoff_mm.sum()
    assert left_mm == pytest.approx(run.storage_mm[-1], abs=1e-7)
    assert min(run.runoff_mm_h.min(), run.runoff_mm.min(), run.loss_mm.min()) >= 0
    assert np.all(run.loss_mm <= rain_mm + 1e-12)
    assert run.peak_mm_h >= max(run.runoff_mm_h.max(), 0.999 * run.runoff_mm.max() / dt_h)


def test_the_peak_is_the_true_one_also_between_two_steps(make):
    model, rain_mm = make(), np.array([45.0, 60, 0, 0, 0, 0])
    closely = model.simulate(np.repeat(rain_mm / 100, 100), 0.02)
    if not isinstance(getattr(model, "losses", None), type(CHIKUGO)):  # That law feels the step.
        assert model.simulate(rain_mm, 2).peak_mm_h == pytest.approx(
            closely.runoff_mm_h.max(), rel=0.01
        )
    assert closely.peak_mm_h == pytest.approx(closely.runoff_mm_h.max(), rel=0.01)


def test_a_steady_start_stays_steady(make):
    model = make()
    # The share of the first rain that runs off.
    share = 1 - model.simulate([0.1], 0.5).loss_mm[0] / 0.1
    state = model.steady_state(runoff_mm_h=4)
    if share == 0:  # A loss law takes all of the first rain, so the river can only fall.
        assert 3.9 < model.simulate([0], 0.01, state=state).runoff_mm_h[0] < 4
        return
    run = model.simulate(np.full(8, 4 * 0.5 / share), 0.5, state=state)
    np.testing.assert_allclose(run.runoff_mm_h, 4, rtol=1e-3)
    np.testing.assert_allclose(run.storage_mm, state.storage_mm, rtol=1e-3)
    assert abs(run.balance_error_mm) < 1e-7
    empty = model.simulate([9, 0], 1, state=model.steady_state(runoff_mm_h=0))
    np.testing.assert_allclose(empty.runoff_mm_h, model.simulate([9, 0], 1).runoff_mm_h)


def test_times_give_the_step_and_stay_with_the_result(make):
    model, rain_mm = make(), storm(1 / 6)
    timed, plain = model.simulate(rain_mm), model.simulate(rain_mm.tolist(), 1 / 6)
    for name in SERIES:
        assert type(getattr(timed, name)) is np.ndarray
        np.testing.assert_allclose(getattr(timed, name), getattr(plain, name), rtol=1e-9)
    assert timed.table.index.equals(rain_mm.index) and timed.state.time == rain_mm.index[-1]
    assert plain.times is None
    assert model.simulate(rain_mm.to_frame("rain_mm")).peak_mm_h == timed.peak_mm_h
    with pytest.raises(InputError, match="Give dt_h"):
        model.simulate(rain_mm.tolist())


def test_times_that_say_otherwise_warn(make):
    model, rain_mm = make(), storm(0.5)
    with pytest.warns(CourseWarning, match="dt_h is 1, but .* 0.5 h apart") as caught:
        run = model.simulate(rain_mm, 1)
    assert caught[0].filename == __file__
    assert run.runoff_mm_h.tolist() == model.simulate(rain_mm.tolist(), 1).runoff_mm_h.tolist()
    state = model.simulate(rain_mm[:5]).state
    for faulty_mm, start, message in [
        (rain_mm[::-1], None, "sort_index"),
        (rain_mm.iloc[[0, 1, 1, 2]], None, "repeated"),
        (rain_mm.drop(rain_mm.index[3]), None, "02:00 to 2021-08-01 03:00"),
        (rain_mm[4:], state, "next step ends at 2021-08-01 03:30"),
        (rain_mm[7:], state, "next step ends at 2021-08-01 03:30"),
    ]:
        with pytest.warns(CourseWarning, match=message):
            model.simulate(faulty_mm, state=start)
