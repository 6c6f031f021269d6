"""The checks at a forecaster's door."""

import math
from numbers import Real
from typing import Any

import pandas as pd

from course_lib._base.checks import HOUR, Array, check_number, check_series
from course_lib._base.display import as_table, show_time
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import times_of
from course_lib.forecast._members import Noise
from course_lib.language import translate
from course_lib.runoff._interface import check_model
from course_lib.runoff.floods import Floods
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.separation import Separation
from course_lib.runoff.storage import StorageModel

FILTERS = ("ekf", "particle", "corrected")  # The last one corrects the first.
METHODS = (*FILTERS, "slide", "persistence", "open")
_MOST_SKIPPED = 1000  # More than fill the longest silence, on the shortest step.


def check_method(model: Any, method: str) -> RunoffModel:
    """The model, if the method can run it."""
    if not isinstance(check_model(model), RunoffModel):
        raise InputError(
            translate(
                "A forecast needs an area and losses. Give a fit's runoff_model, or "
                "RunoffModel(store, area_km2, losses=f)."
            )
        )
    if method not in METHODS:
        raise InputError(
            translate(
                "There is no method of forecasting {method!r}. Choose from {known}.",
                method=method,
                known=", ".join(METHODS),
            )
        )
    if method in FILTERS and not isinstance(model.store, StorageModel):
        raise InputError(
            translate(
                "The filters need a storage function, such as Hoshi or Kimura. With a {kind}, use "
                'method="slide".',
                kind=type(model.store).__name__,
            )
        )
    if model.losses is None:  # Left out, rather than chosen.
        for remark in as_table(model).remarks:
            warn(remark)
    return model


def check_step(dt_h: float) -> float:
    """To the second, or to the minute if it is as near to one as 0.167 is to 1/6."""
    minutes = 60 * check_number("dt_h", dt_h, 1 / 60)
    if dt_h >= 24:
        raise InputError(
            translate(
                "A daily record holds means, and a forecast needs readings. Use an hourly record."
            )
        )
    is_whole = math.isclose(minutes, round(minutes), rel_tol=5e-3)
    return round(minutes) / 60 if is_whole else round(60 * minutes) / 3600


def check_noise(noise: object) -> Noise:
    if not isinstance(noise, Noise | None):
        raise InputError(
            translate("noise is {value!r}. Give one such as Noise(flow=0.1).", value=noise)
        )
    return noise or Noise()


def check_past(past: Any, method: str) -> list:
    """Other floods' records, each cut at its flood's end if they come from `find_floods`."""
    if (past is None) == (method == "corrected"):
        raise InputError(
            translate(
                'method="corrected" and past= go together. Give it the river\'s other floods: the '
                "result of find_floods, or a list of records."
            )
        )
    if isinstance(past, Floods):
        return [rows.loc[: flood.end] for flood, rows in zip(past, past.records, strict=True)]
    records = past if isinstance(past, list | tuple) else [] if past is None else [past]
    return [each.table if isinstance(each, Separation) else each for each in records]


def check_not_in_past(time: pd.Timestamp, periods: list[pd.DatetimeIndex]) -> None:
    for times in periods:
        first, last, now = (each.tz_localize(None) for each in (times[0], times[-1], time))
        if first < now < last:
            raise InputError(
                translate(
                    "{time} lies in one of the past floods, {first} to {last}. To learn from it "
                    "would be hindsight, so leave that flood out of past.",
                    time=show_time(time),
                    first=show_time(first),
                    last=show_time(last),
                )
            )


def check_reading(discharge_m3s: Any) -> float:
    """Any number passes. A wild one is for the screen to set aside."""
    is_infinite = isinstance(discharge_m3s, Real) and math.isinf(discharge_m3s)
    return math.inf if is_infinite else check_number("discharge_m3s", discharge_m3s)


def check_time(
    time: Any, last: pd.Timestamp | None, dt_h: float
) -> tuple[pd.Timestamp, list[pd.Timestamp]]:
    """The time, and the first of the steps that were skipped since `last`."""
    try:
        now = pd.NaT if isinstance(time, Real) else pd.Timestamp(time)
    except (TypeError, ValueError):
        now = pd.NaT
    if now is pd.NaT:
        raise InputError(
            translate("time is {time!r}. Give one such as '2024-07-01 13:00'.", time=time)
        )
    if last is None:
        return now, []
    if (now.tz is None) != (last.tz is None):
        now = now.tz_localize(last.tz)
    step = (dt_h * HOUR).round("s")
    steps, rest = divmod(now - last, step)
    if steps < 1 or rest:
        raise InputError(
            translate(
                "{time} does not follow {last} by whole steps. The next reading is of {expected}.",
                time=show_time(now),
                last=show_time(last),
                expected=show_time(last + step),
            )
        )
    return now, [last + number * step for number in range(1, min(steps, _MOST_SKIPPED))]


def check_future(rain_mm: Any, now: pd.Timestamp, dt_h: float, steps: int) -> Array | None:
    """The forecast rain of the next `steps`. A Series on times is read by its times."""
    if rain_mm is None:
        return None
    step = (dt_h * HOUR).round("s")
    wanted = pd.date_range(now + step, periods=steps, freq=step)
    if isinstance(rain_mm, pd.DataFrame) and "rain_mm" in rain_mm:
        rain_mm = rain_mm["rain_mm"]
    if (times := times_of(rain_mm)) is not None:
        comparable = (times.tz is None) == (now.tz is None)
        chosen = comparable and (times > now) & (times <= wanted[-1])
        fits = comparable and list(times[chosen]) == list(wanted)
        rain_mm = rain_mm[chosen] if fits else None
    if rain_mm is None or len(future_mm := check_series("rain_forecast_mm", rain_mm)) < steps:
        raise InputError(
            translate(
                "The rain forecast must give one depth for each of the {steps} step(s) that end "
                "from {first} to {last}. Add zeros if no more rain is expected.",
                steps=steps,
                first=show_time(wanted[0]),
                last=show_time(wanted[-1]),
            )
        )
    return future_mm[:steps]
