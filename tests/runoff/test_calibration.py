import dataclasses

import numpy as np
import pandas as pd
import pytest

from course_lib import CourseWarning, InputError
from course_lib.runoff import _calibration_search
from course_lib.runoff.calibration import evaluate, fit
from course_lib.runoff.scores import score
from course_lib.runoff.separation import separate
from course_lib.runoff.storage import Hoshi, Kimura, Linear, LinearLoop, PowerLaw, Prasad

CUSTOMARY = {"p1": 0.6, "p2": 0.4648}


@pytest.mark.parametrize(
    ("model_class", "fixed", "parameters", "nse"),
    [
        (Linear, None, {"k": "12.48"}, "0.7645"),
        (PowerLaw, None, {"k": "10.98", "p": "1.07"}, "0.7648"),
        (Kimura, {"f1": 1}, {"k": "8.2", "p": "0.96", "lag_h": "3.6"}, "0.989"),
        (LinearLoop, None, {"k1": "9.64", "k2": "31.4"}, "0.962"),
        (Prasad, None, {"k1": "20.5", "k2": "27.8", "p": "0.615"}, "0.983"),
        (Hoshi, CUSTOMARY, {"k1": "21.7", "k2": "112.9"}, "0.994"),
        (Hoshi, None, {"k1": "17.2", "k2": "103", "p1": "0.71", "p2": "0.51"}, "0.997"),
    ],
)
def test_independent_mukawa_fits_to_their_last_digit(flood, model_class, fixed, parameters, nse):
    result = fit(model_class, flood, fixed)
    found = dataclasses.asdict(result.model) | {"nse": result.nse}
    for name, text in (parameters | {"nse": nse}).items():
        last_digit = 10.0 ** -len(text.partition(".")[2])
        assert found[name] == pytest.approx(float(text), abs=0.6 * last_digit), name


def test_hoshi_on_the_five_sameura_floods(real_data):
    table = pd.read_csv(real_data / "floods/sameura_five_floods.csv", index_col=0, parse_dates=True)
    table = table.rename(columns={"basin_rain_mm": "rain_mm", "inflow_m3s": "discharge_m3s"})
    fits = [
        fit(Hoshi, separate(record, 472, record.index[0], record.index[-1]), CUSTOMARY)
        for _, record in table.groupby("event")
    ]
    found = np.array([[each.nse, each.model.k1, each.model.k2] for each in fits])
    assert len(found) == 5
    np.testing.assert_allclose(found.min(0), [0.89, 15, 31], rtol=0.03)
    np.testing.assert_allclose(found.max(0), [0.97, 26, 93], rtol=0.03)


def flood_made_by(model, record):
    rain_mm = np.append(record.rain_mm.to_numpy()[3:], np.zeros(300))
    times = pd.date_range("2020-01-01", periods=len(rain_mm) + 1, freq="h")
    made = {"rain_mm": rain_mm, "discharge_m3s": model.simulate(rain_mm, 1).runoff_mm_h}
    record = pd.DataFrame(made, times[1:]).reindex(times, fill_value=0.0)
    return separate(record, 3.6, times[0], times[-1])


@pytest.mark.parametrize("two_stores", [True, False])
def test_recovers_kimuras_five_parameters_from_gross_rain(record, two_stores):
    truth = Kimura(15, 0.8, 2.3, 0.4, 90, two_stores)
    found = fit(Kimura, flood_made_by(truth, record), {"two_stores": two_stores}).model
    assert dataclasses.astuple(found) == pytest.approx(dataclasses.astuple(truth), rel=0.01)


def test_losses_are_taken_once(flood):
    on_effective = evaluate(Kimura(8, 1, 3), flood)
    on_gross = evaluate(Kimura(8, 1, 3, f1=flood.runoff_ratio, rsa_mm=1000), flood)
    np.testing.assert_allclose(on_gross.table, on_effective.table, rtol=1e-4, atol=1e-6)


def test_the_table_adds_the_baseflow_back(flood):
    result = fit(Hoshi, flood)
    assert result.table.discharge_m3s.iloc[0] == pytest.approx(59.38)
    assert result.table.discharge_m3s.max() == pytest.approx(2165.85, rel=0.03)


def test_a_fit_on_a_bound_says_so(record):
    with pytest.warns(CourseWarning, match="p ended on a bound"):
        result = fit(PowerLaw, flood_made_by(PowerLaw(0.5, 2.6), record))
    assert "bound" in repr(result)


def test_a_useless_fit_says_so(flood):
    with pytest.warns(CourseWarning, match="The fit failed"):
        fit(Kimura, flood, {"f1": 1, "lag_h": 30, "p": 1, "k": 1, "rsa_mm": 0})


def test_a_search_that_does_not_converge_says_so(flood, monkeypatch):
    monkeypatch.setattr(_calibration_search, "_MOST_TRIALS", 2)
    with pytest.warns(CourseWarning, match="did not converge"):
        fit(Hoshi, flood)


def test_bad_input_names_the_cause(flood, record):
    for call, message in [
        (lambda: fit(Linear(3), flood), "without brackets"),
        (lambda: fit(Linear, record), "result of separate"),
        (lambda: fit(Hoshi, flood, {"p": 0.6}), "k1, k2, p1, p2"),
        (lambda: fit(Hoshi, flood, {"p1": 6}), "p1 is 6"),
        (lambda: fit(Hoshi, separate(record, 949.5, record.index[17], record.index[20])), "few"),
        (lambda: evaluate(Linear, flood), "with its parameters"),
        (lambda: score([1, 2], [1], 1), "same times"),
        (lambda: score([1, 1], [1, 2], 1), "no flood"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_scores_worked_by_hand():
    scores = score([0, 4, 2, 2], [0, 3, 5, 2], dt_h=0.5)
    assert dataclasses.astuple(scores) == pytest.approx((1 - 10 / 8, 25, 0.5, 25))
