"""The filters against the Kalman filter, and their kernel against the models' own solver."""

import math
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest

from course_lib import Hoshi, Kimura, Linear, LinearLoop, LossLaw, PowerLaw, Prasad, RunoffModel
from course_lib.forecast import Noise, replay
from course_lib.forecast._members import Dynamics
from course_lib.runoff._parts import Parts

# On 3.6 km², 1 m³/s is 1 mm/h. Below low_flow_mm_h the errors are fixed: here 0.3 and 0.5 mm/h.
LINEAR = RunoffModel(Linear(k=5), 3.6, losses=1)
FIXED = Noise(0.003, 0, 0.2, 0.005, 0, 0, 0, low_flow_mm_h=100)
STILL = Noise(0, 0, 0, 2, 0, 0, 0, low_flow_mm_h=1000)  # It ignores the gauge.


def linear_flood(dt_h):
    random = np.random.default_rng(3)
    rain_mm = dt_h * random.gamma(4, 2, 40)
    flow = LINEAR.simulate(rain_mm, dt_h, state=LINEAR.steady_state(runoff_mm_h=8)).discharge_m3s
    times = pd.date_range("2020-01-01", periods=40, freq=pd.Timedelta(hours=dt_h))
    return pd.DataFrame({"rain_mm": rain_mm, "discharge_m3s": random.normal(flow, 0.5)}, times)


def linear_steps(record, dt_h):
    """q ← a q + inflow, with the variance that the step adds, and the reading."""
    a = math.exp(-dt_h / 5)
    for rain_mm, reading in record.to_numpy()[1:]:
        inflow = (1 - a) * rain_mm / dt_h
        yield a, inflow, 0.3**2 * dt_h + (0.2 * inflow) ** 2 / dt_h, reading


@pytest.mark.parametrize("dt_h", [1, 1 / 6])
@pytest.mark.parametrize(("method", "mean_error"), [("ekf", 1e-5), ("particle", 0.06)])
def test_on_a_linear_store_both_are_the_kalman_filter(method, mean_error, dt_h):
    record = linear_flood(dt_h)
    states = [(record.discharge_m3s.iloc[0], 0.25)]
    for a, inflow, added, reading in linear_steps(record, dt_h):
        mean, variance = a * states[-1][0] + inflow, a * a * states[-1][1] + added
        gain = variance / (variance + 0.25)
        states.append((mean + gain * (reading - mean), (1 - gain) * variance))
    means, variances = np.transpose(states)

    now = replay(LINEAR, record, method, [0], noise=FIXED, particles=5000)
    assert now.discharge_m3s.to_numpy() == pytest.approx(means, abs=mean_error)
    widths = (now.high_m3s - now.low_m3s).to_numpy()
    assert widths == pytest.approx(2 * 1.645 * np.sqrt(variances), rel=0.08)


def test_agreement_with_filterpy(need):
    need(find_spec("filterpy"), "filterpy")
    from filterpy.kalman import KalmanFilter

    record, peer = linear_flood(1), KalmanFilter(dim_x=1, dim_z=1)
    peer.x[:], peer.P[:], peer.R[:], peer.H[:] = record.discharge_m3s.iloc[0], 0.25, 0.25, 1
    means = []
    for a, inflow, added, reading in linear_steps(record, 1):
        peer.predict(u=np.array([[inflow]]), B=np.eye(1), F=np.array([[a]]), Q=added)
        peer.update(reading)
        means.append(peer.x.item())
    ours = replay(LINEAR, record, "ekf", [0], noise=FIXED).discharge_m3s.to_numpy()
    assert ours[1:] == pytest.approx(means, abs=1e-5)


def test_the_band_of_a_forecast_adds_the_models_noise_and_the_rains():
    times = pd.date_range("2020-01-01", periods=2, freq="h")
    record = pd.DataFrame({"rain_mm": 9.0, "discharge_m3s": 9.0}, times)
    noise = Noise(0.003, 0, 0, 0.005, 0, 0, forecast_rain=0.1, low_flow_mm_h=100)
    first = replay(LINEAR, record, "particle", [3], noise=noise, particles=20_000).iloc[0]
    a = math.exp(-1 / 5)
    variance = a**6 * 0.25 + 0.09 * (1 + a**2 + a**4) + (0.1 * (9 + 1) * (1 - a**3)) ** 2
    assert first.high_m3s - first.low_m3s == pytest.approx(3.29 * variance**0.5, rel=0.03)


@pytest.mark.parametrize(
    ("store", "losses", "dt_h"),
    [
        (Linear(0.2), 0.5, 1),
        (PowerLaw(25, 0.4), LossLaw(1.67, 0.75, 0.08), 1),
        (PowerLaw(3, 1.5), 0.5, 1),
        (LinearLoop(10, 20), 0.5, 1),
        (Prasad(20, 30, 0.6), 0.5, 1),
        (Hoshi(23, 96, 0.6, 0.4648), LossLaw(1.67, 0.75, 0.08), 1 / 6),
        (Hoshi(6, 0.5, 0.6, 0.4648), 0.6, 1),
        (Hoshi(20, 0.01, 0.6, 0.4648), 0.6, 1),
        (Kimura(30, 0.42, 1.7, 0.3, 80), None, 1),
        (Kimura(30, 0.42, 0.6, 0.3, 80), None, 1 / 6),
        (Kimura(30, 0.42, 2, 0.3, 80, two_stores=False), None, 1),
        (Kimura(30, 0.42, 0.3, 0, 80), None, 1),
    ],
    ids=str,
)
def test_without_noise_a_forecast_is_the_models_own_run(record, store, losses, dt_h):
    model, parts = RunoffModel(store, 949.5, losses, baseflow_m3s=20), round(1 / dt_h)
    rain_mm = np.append(0, np.repeat(record.rain_mm.to_numpy()[:24] / parts, parts))
    run = model.simulate(rain_mm[1:], dt_h, state=model.steady_state(discharge_m3s=60))
    times = pd.date_range("2020-01-01", periods=len(rain_mm), freq=pd.Timedelta(hours=dt_h))
    exact = pd.DataFrame({"rain_mm": rain_mm, "discharge_m3s": [60, *run.discharge_m3s]}, times)
    for method, share in {"open": 1e-9, "slide": 1e-9, "ekf": 0.01}.items():
        forecasts = replay(model, exact, method, noise=STILL, rain_forecast="observed").dropna(
            subset="discharge_m3s"
        )
        errors_m3s = forecasts.discharge_m3s - exact.discharge_m3s[forecasts.time].to_numpy()
        assert len(forecasts) == 3 * len(exact) - 10 * parts
        assert errors_m3s.abs().max() < share * run.peak_m3s, method


def test_the_factors_scale_the_rain_and_the_store(record):
    """With f = 2, half the rain becomes 0.5 × 2 × 1.5 / (1.5 + 0.5) = 0.75 of it."""
    rain_mm = record.rain_mm.to_numpy()[:30]
    members = np.array([[1.0], [0], [math.log(2)], [math.log(1.3)]])
    scaled = Hoshi(1.3 * 20, 1.3**2 * 60, 0.6, 0.5)
    wanted = scaled.simulate(0.75 * rain_mm, 1, state=scaled.steady_state(runoff_mm_h=1))
    dynamics = Dynamics(Parts(RunoffModel(Hoshi(20, 60, 0.6, 0.5), 1)), 1, 0, Noise())
    dynamics.timing = dynamics.timing._replace(longest_sub_step_h=0.1)
    for step_mm, wanted_mm_h in zip(rain_mm, wanted.runoff_mm_h, strict=True):
        inflow = np.array([[[0], [0.5 * step_mm]], [[0], [step_mm]]])
        members[:2] = dynamics.step(members, inflow, np.zeros((5, 1)))[:2]  # The factors stay.
        assert members[0, 0] ** 2 == pytest.approx(wanted_mm_h, rel=2e-3)


@pytest.mark.parametrize("method", ["ekf", "particle"])
def test_a_filter_learns_a_wrong_runoff_ratio(record, method):
    store = Hoshi(23, 96, 0.6, 0.4648)
    truth = RunoffModel(store, 949.5, 0.8, 60).simulate(record.rain_mm).discharge_m3s
    record = record.assign(discharge_m3s=truth).iloc[:30]
    ahead = replay(
        RunoffModel(store, 949.5, 0.4, 60), record, method, [3], rain_forecast="observed"
    )
    wanted = record.discharge_m3s.reindex(ahead.time).to_numpy()
    assert (ahead.discharge_m3s - wanted).abs().max() < 0.4 * (ahead.slide_m3s - wanted).abs().max()
