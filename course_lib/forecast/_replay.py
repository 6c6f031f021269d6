"""Live through a past record, one reading at a time."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from course_lib._base.checks import Array, check_measurements, check_record, check_series
from course_lib._base.errors import InputError, warn
from course_lib.channel.rating import Rating
from course_lib.forecast._forecaster import Forecaster
from course_lib.forecast._inputs import check_future
from course_lib.forecast._members import Noise
from course_lib.forecast._outlook import Levels
from course_lib.language import translate
from course_lib.runoff.model import RunoffModel


def replay(
    runoff_model: RunoffModel,
    record: pd.DataFrame,
    method: str = "ekf",
    leads_h: Sequence[float] = (1, 3, 6),
    seed: int = 0,
    *,
    noise: Noise | None = None,
    particles: int = 1000,
    rating: Rating | None = None,
    levels_m: Levels = None,
    rain_forecast: Callable[[pd.Timestamp], ArrayLike] | str | None = None,
    levels_m3s: Levels = None,
    past: Any = None,
) -> pd.DataFrame:
    """The forecasts that could have been issued at each time of a record.

    At each reading, a method corrects the model's flow q, and runs it on from there:

        slide      forecast = the model alone + (reading − the model alone, now)
        Kalman     q ← q + K (reading − q),    K = P / (P + R),    P ← (1 − K) P
        particles  weight ∝ exp(−(reading − q)² / 2R), and the members are drawn again by weight

    P is the variance of the model's flow, and R that of the reading.

    Nothing after the time of issue is used. But constants that were fitted to this very flood are
    hindsight, and flatter the result: fit the model to other floods.

    Parameters
    ----------
    runoff_model
        Such as a fit's `runoff_model`. The filters need a storage function as its store.
    record
        Gross `rain_mm` and `discharge_m3s`, or `stage_m` with a rating. It may have gaps.
    method
        "ekf" (the extended Kalman filter), "particle", "corrected" (the Kalman filter, corrected by
        its errors on `past` floods), "slide" (the model plus its present error), "persistence" (the
        last reading) or "open" (the model alone).
    leads_h
        How far ahead, in hours. Each is a whole number of steps. 0 gives the estimate for now.
    seed, particles
        The random numbers and the size of the particle filter.
    noise
        How far the filters trust the model, the gauge and the rain. `Noise()` if left out.
    rating, levels_m
        A `Rating`, and the warning levels in m: a list, or a dict with their names.
    rain_forecast
        By default the mean of the last three hours goes on. Or a function of the time of issue,
        which returns the depth in each coming step. Or "observed": the rain that really came,
        which is hindsight, and shows what a perfect rain forecast would be worth.
    levels_m3s
        Levels as discharges, which need no rating.
    past
        For "corrected": three or more of the river's other floods, from `find_floods` or as a list
        of records. None may overlap `record`. With fewer, a warning says so, and "ekf" is used.

    Returns
    -------
    DataFrame
        A row for each `issued` time and `lead_h`, with `discharge_m3s` for the `time` ahead.
        `low_m3s` to `high_m3s` is the 90% band, with the error of the forecast rain. A rating adds
        `stage_m`, `low_m` and `high_m`. Each level adds `chance_<name>`, from 0 to 1, of reaching
        it at any step up to that lead. Slide, persistence and the model alone have NaN for
        bands and chances. `persistence_m3s` and `slide_m3s` are the forecasts to beat. `reading`
        says what became of the reading at the time of issue: "used", "missing", "impossible",
        "spike", "frozen", or "jump" for a leap that was borne out.

    Warns
    -----
    CourseWarning
        If anything was set aside, filled or started again. `attrs["notes"]` says the same.

    Examples
    --------
    >>> from course_lib.datasets import mukawa_1992
    >>> from course_lib.runoff.storage import Hoshi
    >>> model = RunoffModel(Hoshi(23, 90, 0.6, 0.4648), 949.5, losses=0.7, baseflow_m3s=60)
    >>> forecasts = replay(model, mukawa_1992())
    >>> forecasts[forecasts.issued == "1992-08-09 18:00"].discharge_m3s.round(-2).tolist()
    [2100.0, 2800.0, 3400.0]

    Plain code
    ----------
    Both filters on a linear store, whose state is one number, on 3.6 km², where m³/s are mm/h. The
    library's state has four numbers, so there P is a matrix: see `_kalman.py`, `_particles.py`, and
    the model that they follow in `_members.py`.

    >>> import numpy as np, pandas as pd
    >>> from course_lib import Linear, RunoffModel
    >>> from course_lib.forecast import Noise, replay
    >>> def kalman(rain_mm_h, readings, k, model_error, reading_error):
    ...     kept, flow, variance = np.exp(-1 / k), readings[0], reading_error**2
    ...     flows = [flow]
    ...     for rain, reading in zip(rain_mm_h[1:], readings[1:]):
    ...         flow = kept * flow + (1 - kept) * rain  # Predict: run the model for an hour.
    ...         variance = kept**2 * variance + model_error**2
    ...         gain = variance / (variance + reading_error**2)  # Correct: trust the surer one.
    ...         flow, variance = flow + gain * (reading - flow), (1 - gain) * variance
    ...         flows.append(flow)
    ...     return flows
    >>> def particles(rain_mm_h, readings, k, model_error, reading_error, count=20_000):
    ...     kept, random = np.exp(-1 / k), np.random.default_rng(0)
    ...     members, flows = random.normal(readings[0], reading_error, count), [readings[0]]
    ...     for rain, reading in zip(rain_mm_h[1:], readings[1:]):
    ...         members = kept * members + (1 - kept) * rain + random.normal(0, model_error, count)
    ...         weights = np.exp(-(((reading - members) / reading_error) ** 2) / 2)
    ...         members = random.choice(members, count, p=weights / weights.sum())
    ...         flows.append(np.median(members))
    ...     return flows
    >>> rain, readings = [8, 12, 20, 4, 0, 0], [8, 9.3, 10.2, 10.1, 7.2, 6.8]
    >>> times = pd.date_range("2024-07-01", periods=6, freq="h")
    >>> record = pd.DataFrame({"rain_mm": rain, "discharge_m3s": readings}, times)
    >>> noise = Noise(0.003, 0, 0, 0.005, 0, 0, 0, low_flow_mm_h=100)  # Errors of 0.3 and 0.5.
    >>> now = replay(RunoffModel(Linear(5), 3.6, losses=1), record, leads_h=[0], noise=noise)
    >>> np.allclose(kalman(rain, readings, 5, 0.3, 0.5), now.discharge_m3s, atol=1e-4)
    True
    >>> np.allclose(particles(rain, readings, 5, 0.3, 0.5), now.discharge_m3s, atol=0.03)
    True
    """
    if isinstance(rating, Rating) and isinstance(record, pd.DataFrame):
        record = with_discharge(record, rating)
    dt_h = check_record(record, ["rain_mm", "discharge_m3s"])
    check_measurements(record, ["rain_mm"])
    is_known = isinstance(rain_forecast, str) and rain_forecast == "observed"
    if not (rain_forecast is None or is_known or callable(rain_forecast)):
        raise InputError(
            translate(
                'rain_forecast must be "observed", or a function that takes the time of issue and '
                "returns the depth in each coming step."
            )
        )
    choices: Any = {"noise": noise, "particles": particles, "rating": rating, "levels_m": levels_m}
    forecaster = Forecaster(
        runoff_model, dt_h, method, leads_h, seed, **choices, levels_m3s=levels_m3s, past=past
    )
    outlook = forecaster._outlook
    rain_mm, discharge_m3s = numbers(record, "rain_mm"), numbers(record, "discharge_m3s")
    observed_mm = np.append(rain_mm, np.full(outlook.reach, np.nan))

    # A gap of years is passed over once the forecaster has stopped.
    places = np.arange(len(record))
    has_data = ~(np.isnan(rain_mm) & np.isnan(discharge_m3s))
    silent_steps = places - np.maximum.accumulate(np.where(has_data, places, 0))
    places = places[silent_steps <= forecaster._longest_silence() + 1]

    issued, readings, rows = [], [], []
    for place, time in zip(places, record.index[places], strict=True):
        reading = forecaster._take(time, float(rain_mm[place]), float(discharge_m3s[place]))
        if reading is None:
            continue
        if is_known:
            future_mm = observed_mm[place + 1 : place + 1 + outlook.reach]
            forecast = forecaster._issue(np.nan_to_num(future_mm), is_known=True)
            forecast[np.isnan(np.append(0, future_mm).cumsum()[outlook.steps])] = np.nan
        else:
            given = rain_forecast(time) if callable(rain_forecast) else None
            forecast = forecaster._issue(check_future(given, time, dt_h, outlook.reach))
        issued.append(place)
        readings.append(reading)
        rows.append(forecast)
    if not rows:
        raise InputError(
            translate("The record has no usable reading of discharge. Choose another period.")
        )
    table = outlook.table(record.index[issued], readings, rows)
    table.attrs["notes"] = forecaster.notes
    for note in forecaster.notes:
        warn(note)
    return table


def with_discharge(record: pd.DataFrame, rating: Rating) -> pd.DataFrame:
    if "discharge_m3s" in record or "stage_m" not in record:
        return record
    return record.assign(discharge_m3s=rating.discharge_m3s(record.stage_m))


def numbers(record: pd.DataFrame, name: str) -> Array:
    try:
        return record[name].to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        return check_series(name, record[name].dropna())  # It names what is not a number.
