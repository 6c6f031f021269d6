"""The round of one step: route the rain, screen the reading, correct the state, look ahead."""

import math
from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from course_lib._base.checks import (
    Array,
    Time,
    check_count,
    check_measurements,
    check_number,
    check_record,
)
from course_lib._base.display import show_time
from course_lib._base.errors import InputError, warn
from course_lib._base.notes import Note, Weight, note
from course_lib.channel.rating import Rating
from course_lib.forecast import _corrected, _inputs
from course_lib.forecast._band import Widening
from course_lib.forecast._corrected import Rehearsal
from course_lib.forecast._kalman import Kalman
from course_lib.forecast._members import DRAWS, Dynamics, Noise, even_draws
from course_lib.forecast._open_loop import OpenLoop
from course_lib.forecast._outlook import Levels, Outlook
from course_lib.forecast._particles import Particles
from course_lib.forecast._rain import Rain
from course_lib.forecast._screen import SET_ASIDE, Screen, is_unusable
from course_lib.language import translate
from course_lib.runoff._parts import Parts
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.units import to_discharge_m3s

SILENCE_H = 12  # With neither rain nor readings for longer, the state is worth nothing.


class Forecaster:
    """Forecasts from one reading at a time. Fed a record's rows, it gives what `replay` gives.

    Parameters
    ----------
    runoff_model, method, leads_h, seed, noise, particles, rating, levels_m, levels_m3s, past
        As in `replay`.
    dt_h
        The hours between readings, such as 1 or 1/6.

    Examples
    --------
    >>> from course_lib.runoff.storage import Linear
    >>> duty = Forecaster(RunoffModel(Linear(k=5), 36, losses=0.5), dt_h=1, leads_h=[3])
    >>> _ = duty.step("2024-07-01 01:00", rain_mm=0, discharge_m3s=10)
    >>> ahead = duty.step("2024-07-01 02:00", 8, 16, rain_forecast_mm=[20, 10, 0])
    >>> ahead.discharge_m3s.round().tolist()
    [30.0]

    Plain code
    ----------
    The corrected forecast, one hour ahead: a regression of the river's rise on five terms, over
    its other floods. `_corrected.py` has the equation, and `replay` has the filters' plain code.

    >>> import numpy as np
    >>> from course_lib import Linear, RunoffModel
    >>> from course_lib.datasets import synthetic_season
    >>> from course_lib.forecast import replay
    >>> def terms(model, flood):
    ...     flow, recent_mm = flood.discharge_m3s, flood.rain_mm.rolling(3, min_periods=1).mean()
    ...     plain = replay(model, flood, "ekf", [1])
    ...     fading = replay(model, flood, "ekf", [1], rain_forecast=lambda t: [0.75 * recent_mm[t]])
    ...     ahead = np.column_stack([plain.discharge_m3s, plain.slide_m3s, fading.discharge_m3s])
    ...     change = flow.diff().fillna(0)
    ...     return np.column_stack([ahead - flow.values[:, None], change, change.shift().fillna(0)])
    >>> def corrected(model, flood, past):
    ...     rows, rises = [], []
    ...     for other in past:
    ...         weight = other.discharge_m3s.max() ** -0.5  # No flood is to decide alone.
    ...         rows.append(weight * terms(model, other)[:-1])
    ...         rises.append(weight * np.diff(other.discharge_m3s))
    ...     weights = np.linalg.lstsq(np.vstack(rows), np.hstack(rises), rcond=None)[0]
    ...     return flood.discharge_m3s + terms(model, flood) @ weights
    >>> season, model = synthetic_season(), RunoffModel(Linear(9), 320, 0.6, baseflow_m3s=6)
    >>> days = ["2020-06-13", "2020-07-15", "2020-08-28", "2020-09-15"]
    >>> *past, flood = [season[day:].iloc[:36] for day in days]
    >>> ours = replay(model, flood, "corrected", [1], past=past)
    >>> np.allclose(corrected(model, flood, past), ours.discharge_m3s)
    True
    """

    def __init__(
        self,
        runoff_model: RunoffModel,
        dt_h: float,
        method: str = "ekf",
        leads_h: Sequence[float] = (1, 3, 6),
        seed: int = 0,
        *,
        noise: Noise | None = None,
        particles: int = 1000,
        rating: Rating | None = None,
        levels_m: Levels = None,
        levels_m3s: Levels = None,
        past: Any = None,
    ) -> None:
        self._model, self._method = _inputs.check_method(runoff_model, method), method
        self._dt_h, self._noise = _inputs.check_step(dt_h), _inputs.check_noise(noise)
        self._seed = check_count("seed", seed, 0)
        self._particles = check_count("particles", particles, 50, 100_000)
        self._outlook = Outlook(leads_h, self._dt_h, rating, levels_m, levels_m3s)
        self._m3s = float(to_discharge_m3s(1.0, self._model.area_km2))  # Of 1 mm/h.
        self._parts = Parts(self._model)
        self._rain = Rain(self._parts, self._dt_h)
        self._events: dict[str, list[pd.Timestamp]] = {}
        self._time: pd.Timestamp | None = None
        self._running, self._silent_steps = False, 0
        self._filter: Kalman | Particles | None = None
        if method in _inputs.FILTERS:
            self._dynamics = Dynamics(self._parts, self._dt_h, self._rain.early_h, self._noise)
            # Every forecast uses the same draws, so that the band does not flicker.
            count = self._particles if method == "particle" else Kalman.count
            random = np.random.default_rng(seed if method == "particle" else 0)
            self._rain_draws = even_draws(random, count)
            self._draws = even_draws(random, self._outlook.reach, DRAWS, count)
            self._rain_draws[0] = self._draws[..., 0] = 0
        self._weights: Array | None = None
        self._past_times: list[pd.DatetimeIndex] = []
        floods = _inputs.check_past(past, method)
        if method == "corrected":
            self._learn_from([self._rehearsal_of(each) for each in floods])

    @property
    def notes(self) -> tuple[str, ...]:
        """All that was set aside, filled or started again so far."""
        return tuple(_event_note(kind, times) for kind, times in self._events.items())

    def step(
        self,
        time: Time,
        rain_mm: float | None,
        discharge_m3s: float | None,
        rain_forecast_mm: ArrayLike | None = None,
    ) -> pd.DataFrame:
        """Take the step that ends at `time`, and issue a forecast.

        Parameters
        ----------
        time
            Later than the last one, by whole steps. Steps that are skipped count as missing.
        rain_mm, discharge_m3s
            The step's gross rain, and the reading at its end. None or NaN if missing.
        rain_forecast_mm
            The depth in each coming step, as far as the longest lead. Without it, the mean of the
            last three hours goes on.

        Returns
        -------
        DataFrame
            A row for each lead, as from `replay`. It is empty until there has been a reading.

        Warns
        -----
        CourseWarning
            If something in this step was set aside, filled or started again.
        """
        now, skipped = _inputs.check_time(time, self._time, self._dt_h)
        rain = math.nan if pd.isna(rain_mm) else check_number("rain_mm", rain_mm, 0)
        flow = math.nan if pd.isna(discharge_m3s) else _inputs.check_reading(discharge_m3s)
        future_mm = _inputs.check_future(rain_forecast_mm, now, self._dt_h, self._outlook.reach)

        before = {kind: len(times) for kind, times in self._events.items()}
        for each in skipped[: self._longest_silence() + 1]:
            self._take(each, math.nan, math.nan)
        reading, self._time = self._take(now, rain, flow), now
        for kind, times in self._events.items():
            if new := times[before.get(kind, 0) :]:
                warn(_event_note(kind, new))
        if reading is None:
            return self._outlook.table(pd.DatetimeIndex([now])[:0], [], [])
        return self._outlook.table(pd.DatetimeIndex([now]), [reading], [self._issue(future_mm)])

    def _learn_from(self, floods: list[Rehearsal]) -> None:
        if len(floods) >= _corrected.FEWEST_FLOODS:
            self._weights, self._past_times = (
                _corrected.learn(floods),
                [each.times for each in floods],
            )
        else:
            warn(too_few_floods(len(floods)))

    def _rehearsal_of(self, record: Any) -> Rehearsal:
        """Live through a past flood with a fresh forecaster, and keep its terms and what came."""
        if isinstance(record, Rehearsal):  # A study rehearses each flood once for all its replays.
            return record
        if not math.isclose(dt_h := check_record(record, ["rain_mm", "discharge_m3s"]), self._dt_h):
            raise InputError(
                translate(
                    "A past flood has steps of {own:g} h, and the forecast of {step:g} h. Bring "
                    "both to one step with change_step.",
                    own=dt_h,
                    step=self._dt_h,
                )
            )
        check_measurements(record, ["rain_mm"])
        reach = self._outlook.reach
        fresh = Forecaster(self._model, dt_h, "ekf", [reach * dt_h], noise=self._noise)
        terms, readings = np.zeros((len(record), reach, 5)), np.full(len(record) + reach, np.nan)
        rows = record[["rain_mm", "discharge_m3s"]].astype(float).itertuples()
        for row, (time, rain_mm, discharge_m3s) in enumerate(rows):
            if fresh._take(time, rain_mm, discharge_m3s) in ("used", "jump"):
                terms[row], readings[row] = fresh._terms(None), fresh._screen.last_mm_h
        rises = sliding_window_view(readings[1:], reach) - readings[: len(record), None]
        return Rehearsal(record.index, terms, rises, np.nanmax(readings, initial=1e-9))

    def _longest_silence(self) -> int:
        return int(SILENCE_H / self._dt_h + 1e-9)

    def _report(self, kind: str, time: pd.Timestamp) -> None:
        self._events.setdefault(kind, []).append(time)

    def _take(self, time: pd.Timestamp, rain_mm: float, discharge_m3s: float) -> str | None:
        """Returns what became of the reading, or None if no forecast can be issued."""
        _inputs.check_not_in_past(time, self._past_times)
        reading_mm_h = discharge_m3s / self._m3s
        is_silent = math.isnan(rain_mm) and math.isnan(reading_mm_h)
        self._silent_steps = self._silent_steps + 1 if is_silent else 0
        if self._silent_steps > self._longest_silence():
            if self._running:
                self._report("silence", time)
            self._running, self._rain = False, Rain(self._parts, self._dt_h)
            return None
        if is_silent and not self._running:
            return None
        if math.isnan(rain_mm):
            self._report("no rain", time)
        inflow_mm_h, late_mm_h = self._rain.fall(rain_mm)
        if self._running:
            verdict = self._advance(time, inflow_mm_h, late_mm_h, reading_mm_h)
        elif (verdict := is_unusable(reading_mm_h) or "used") == "used":
            self._start(reading_mm_h)
        if verdict != "used":
            self._report(verdict, time)
        return verdict if self._running else None

    def _start(self, reading_mm_h: float) -> None:
        """The baseflow is the model's, or the lowest reading so far if that is lower."""
        self._baseflow_mm_h = min(self._model.baseflow_m3s / self._m3s, reading_mm_h)
        flows_mm_h = self._rain.settle(reading_mm_h - self._baseflow_mm_h)
        self._open = OpenLoop(self._parts, self._dt_h, flows_mm_h, self._baseflow_mm_h)
        self._screen, self._running = Screen(reading_mm_h, self._dt_h), True
        self._readings = deque([math.nan, math.nan, reading_mm_h], maxlen=3)
        self._widening = Widening(self._outlook.reach, self._dt_h)
        if self._method in _inputs.FILTERS:
            self._start_filter(reading_mm_h)

    def _start_filter(self, reading_mm_h: float) -> None:
        flows_mm_h = self._rain.steady_flows(reading_mm_h - self._baseflow_mm_h)
        _, error = self._dynamics.reading(reading_mm_h, self._baseflow_mm_h)
        guess = self._dynamics.first_guess(flows_mm_h, error)
        if self._method != "particle":
            self._filter = Kalman(self._dynamics, *guess)
        else:
            self._filter = Particles(self._dynamics, *guess, self._particles, self._seed)

    def _advance(
        self, time: pd.Timestamp, inflow_mm_h: Array, late_mm_h: Array, reading_mm_h: float
    ) -> str:
        self._open.advance(inflow_mm_h)
        open_mm_h, rain_mm_h = self._open.now_mm_h, self._rain.recent_mm() / self._dt_h
        verdict = self._screen.judge(
            reading_mm_h, open_mm_h, float(self._open.slid(open_mm_h)), rain_mm_h
        )
        believed_mm_h = math.nan if verdict in SET_ASIDE else reading_mm_h
        self._readings.append(believed_mm_h)
        if self._filter:
            self._filter.predict(late_mm_h)
            self._widening.compare(believed_mm_h)
        if verdict in SET_ASIDE:
            return verdict
        self._open.compare(reading_mm_h)
        self._baseflow_mm_h = min(self._baseflow_mm_h, reading_mm_h)
        if self._filter and verdict == "jump":
            self._start_filter(reading_mm_h)
        elif self._filter and not self._filter.correct(
            *self._dynamics.reading(reading_mm_h, self._baseflow_mm_h)
        ):
            self._report("lost", time)
            self._start_filter(reading_mm_h)
        return verdict

    def _issue(self, given_mm: Array | None, *, is_known: bool = False) -> Array:
        """The rows of one forecast, in the order of `Outlook`'s columns."""
        rain_mm, steps, rows = self._future_mm(given_mm), self._outlook.steps, self._outlook.blank()
        open_mm_h = self._open.ahead(self._rain.ahead(rain_mm[:, None]))[steps]
        rows[:, 3], rows[:, 4] = self._screen.last_mm_h, self._open.slid(open_mm_h)
        if self._filter:
            best_mm_h, ends_mm_h, flows_mm_h = self._band(self._filter, given_mm, is_known)
            rows[:, 0], rows[:, 1:3] = best_mm_h[steps], ends_mm_h[steps]
            if self._outlook.levels_m3s.size:
                rows[:, 5:] = self._outlook.chances(self._m3s * flows_mm_h)
        else:
            simple = {"open": open_mm_h, "persistence": rows[:, 3], "slide": rows[:, 4]}
            rows[:, 0] = simple[self._method]
        rows[:, :5] *= self._m3s
        return rows

    def _future_mm(self, given_mm: Array | None) -> Array:
        """Without a forecast of the rain, its recent mean goes on."""
        return (
            np.full(self._outlook.reach, self._rain.recent_mm()) if given_mm is None else given_mm
        )

    def _band(
        self, state: Kalman | Particles, given_mm: Array | None, is_known: bool
    ) -> tuple[Array, Array, Array]:
        """The forecast, its band's two ends and its members, with a row for now and each step."""
        members, error = state.members(), 0.0 if is_known else self._noise.forecast_rain
        inflows_mm_h = self._rain.scenarios(self._future_mm(given_mm), error, self._rain_draws)
        now_mm_h = self._dynamics.runoff_mm_h(members)
        later_mm_h = self._dynamics.run_many(members, inflows_mm_h, self._draws)
        flows_mm_h = np.vstack([now_mm_h, later_mm_h]) + self._baseflow_mm_h
        ordered_mm_h, tail = np.sort(flows_mm_h), round(0.05 * (len(now_mm_h) - 1))
        own_mm_h = state.best(ordered_mm_h, flows_mm_h)[:, None]
        low_mm_h = np.minimum(ordered_mm_h[:, [tail]], own_mm_h)
        spread = (
            np.hstack([low_mm_h, np.maximum(ordered_mm_h[:, [-1 - tail]], own_mm_h), flows_mm_h])
            - own_mm_h
        )

        best_mm_h = own_mm_h[:, 0].copy()
        if self._weights is not None:
            rises_mm_h = (self._terms(given_mm) * self._weights).sum(axis=1)
            best_mm_h[1:] = np.maximum(self._screen.last_mm_h + rises_mm_h, 0)
        if self._noise.widen:
            if not self._silent_steps:  # On duty, nobody asks for a forecast at such a step.
                low_mm_h, high_mm_h = best_mm_h + spread[:, :2].T
                self._widening.promise(low_mm_h, best_mm_h, high_mm_h)
            spread *= self._widening.factors()[:, None]
        around_mm_h = np.maximum(best_mm_h[:, None] + spread, 0)
        return best_mm_h, around_mm_h[:, :2], around_mm_h[:, 2:]

    def _terms(self, given_mm: Array | None) -> Array:
        """For the corrected forecast. A guess at the rain fades, but a forecast of it does not."""
        assert isinstance(self._filter, Kalman)
        rain_mm, reach = self._future_mm(given_mm), self._outlook.reach
        fading = _corrected.KEPT_AN_HOUR ** (self._dt_h * np.arange(1, reach + 1))
        rains_mm = np.column_stack([rain_mm, rain_mm * fading if given_mm is None else rain_mm])
        members, no_noise = (
            np.repeat(self._filter.state[:, None], 2, 1),
            np.zeros((reach, DRAWS, 2)),
        )
        runoff_mm_h = self._dynamics.run_many(members, self._rain.late(rains_mm), no_noise)
        slid_mm_h = self._open.slid(self._open.ahead(self._rain.ahead(rain_mm[:, None])))[1:]
        filtered_mm_h, fading_mm_h = runoff_mm_h.T + self._baseflow_mm_h - self._screen.last_mm_h
        slid_mm_h = slid_mm_h - self._screen.last_mm_h
        return _corrected.terms_of(self._readings, filtered_mm_h, slid_mm_h, fading_mm_h)


def too_few_floods(count: int) -> Note:
    finding = translate(
        "There are {count} other flood(s), too few to learn the river's errors from, so the Kalman "
        "filter is used.",
        count=count,
    )
    return note(finding, remedy=translate("Add the rain and flow of more floods."))


def _event_note(kind: str, times: list[pd.Timestamp]) -> str:
    words = {
        "missing": translate("The reading was missing, so the model went on without it"),
        "impossible": translate("The reading was negative or impossibly high, and was set aside"),
        "spike": translate("The reading leapt further than the rain explains, and was set aside"),
        "frozen": translate("The gauge seemed frozen, and its reading was set aside"),
        "jump": translate("A second reading bore out a leap, and the forecast followed it"),
        "no rain": translate("The rain was missing, and the last three hours' mean stood in"),
        "lost": translate("The filter could not follow the reading, and was started again from it"),
        "silence": translate(
            "After 12 hours with no data, forecasts stopped until the next reading"
        ),
    }
    return note(
        translate(
            "{what}: {count} time(s), first at {first}.",
            what=words[kind],
            count=len(times),
            first=show_time(times[0]),
        ),
        Weight.CHECK if kind in ("impossible", "spike", "frozen", "lost") else Weight.RECORD,
        kind=kind,
        case=show_time(times[0]),
        size=len(times),
    )
