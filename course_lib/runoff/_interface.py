"""What every model does: `simulate` rain, stop at a `State`, go on from it, and let `fit` vary it.

What the other packages may ask of a model beyond that stands in `_parts.py`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from course_lib._base.checks import HOUR, Array, check_number
from course_lib._base.display import ShownAsTable, show_time
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import Steps, check_steps
from course_lib._base.notes import note
from course_lib.language import translate


@dataclass(frozen=True, repr=False, eq=False)
class State(ShownAsTable):
    """All that a model remembers at one moment. Give it to `simulate` to go on from there.

    Get one from a run's `state` or a model's `steady_state`. It can be used again and again.

    Attributes
    ----------
    runoff_mm_h, storage_mm
        The flow at that moment, and all the water in the model.
    time
        The end of the last step, if the rain came with times. Otherwise None.
    """

    runoff_mm_h: float
    storage_mm: float
    time: pd.Timestamp | None
    _dt_h: float | None
    _owner: object
    _variables: Any  # The model's own record, as its `_advance` takes it.

    def _rows(self) -> list[tuple[str, str]]:
        return [
            *([(translate("Time"), show_time(self.time))] if self.time else []),
            (translate("Runoff"), f"{self.runoff_mm_h:.3f} mm/h"),
            (translate("Storage"), f"{self.storage_mm:z.2f} mm"),
        ]


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(ShownAsTable):
    """A model's run. Each array has one value for each step of rain.

    Attributes
    ----------
    runoff_mm_h, storage_mm
        At the end of the step. Storage includes water that a lag holds back.
    runoff_mm, loss_mm
        The depths that ran off and that were lost during the step.
    balance_error_mm
        Rain − loss − runoff − the gain in storage.
    peak_mm_h
        The highest runoff of the run. It may lie between the ends of two steps, and is then
        above every value of `runoff_mm_h`.
    times
        The rain's time index, if it had one. Otherwise None.
    state
        Where the run stopped. `simulate(more_rain, state=run.state)` goes on from there.
    """

    runoff_mm_h: Array
    storage_mm: Array
    runoff_mm: Array
    loss_mm: Array
    balance_error_mm: float
    peak_mm_h: float = field(default=0.0, kw_only=True)
    times: pd.DatetimeIndex | None = field(default=None, kw_only=True)
    state: State | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        highest_mm_h = max(self.peak_mm_h, np.maximum.reduce(self.runoff_mm_h, initial=0.0))
        object.__setattr__(self, "peak_mm_h", float(highest_mm_h))

    @property
    def table(self) -> pd.DataFrame:
        """The run's series as columns, on the rain's times."""
        series = {name: value for name, value in vars(self).items() if name != "times"}
        columns = {name: value for name, value in series.items() if getattr(value, "ndim", 0) == 1}
        return pd.DataFrame(columns, self.times)

    def _rows(self) -> list[tuple[str, str]]:
        return [
            (translate("Peak runoff"), f"{self.peak_mm_h:.3f} mm/h"),
            (translate("Runoff"), f"{self.runoff_mm.sum():.2f} mm"),
            (translate("Loss"), f"{self.loss_mm.sum():.2f} mm"),
            (translate("Storage at the end"), f"{self.storage_mm[-1]:z.2f} mm"),
            (translate("Balance error"), f"{self.balance_error_mm:z.6f} mm"),
        ]

    def _remarks(self) -> tuple[str, ...]:
        return self._overshoot()

    def _overshoot(self) -> tuple[str, ...]:
        if self.storage_mm.min() > -0.005:
            return ()
        return (
            note(
                translate(
                    "The model overshoots: it releases up to {depth_mm:.2f} mm more than it was "
                    "given. Runoff is held at zero until rain repays that.",
                    depth_mm=-self.storage_mm.min(),
                ),
                kind="overshoot",
                size=-self.storage_mm.min(),
            ),
        )


class Equation(NamedTuple):
    """s = k1 q^p1 + k2 d(q^p2)/dt. Each storage model is this, with some of it left as it is."""

    k1: float
    k2: float = 0
    p1: float = 1
    p2: float = 1


class StoreState(NamedTuple):
    """The state of one store. The solver's last three let a run that is cut go on exactly."""

    storage_mm: float = 0.0
    loop: float = 0.0  # k2 q^p2, whose rate of change is the second term of the storage.
    runoff_mm_h: float = 0.0
    next_sub_step_h: float = 0.0  # 0 for a new run.
    largest_storage_mm: float = 0.0
    largest_loop: float = 0.0


class LaggedState(NamedTuple):
    """The state of a store with a lag: the spells of rain that wait for it, and its own."""

    spell_ends_h: Array  # In hours from now.
    spells_mm_h: Array
    store: StoreState


Run = TypeVar("Run", bound=Simulation)


class Model(Generic[Run]):
    """The calls that all models share. A model supplies `_advance` and `_steady`."""

    def simulate(
        self, rain_mm: ArrayLike, dt_h: float | None = None, *, state: State | None = None
    ) -> Run:
        """Route rain through the model.

        Parameters
        ----------
        rain_mm
            The depth in each step, which falls evenly within it. Add zeros to follow the
            recession further.
        dt_h
            The step in hours. A Series on a time index gives its own.
        state
            Where to start: an earlier run's `state`, or `steady_state(...)`. Without it the
            model starts empty.

        Returns
        -------
        Simulation
            Runoff and storage at each step's end, with the rain's `times` and the last `state`.

        Warns
        -----
        CourseWarning
            If the times contradict `dt_h`, are out of order, skip a step, or do not go on from
            `state`. The rows are still used as they stand.
        """
        rain, variables = self._begin(rain_mm, dt_h, state)
        return self._finish(*self._advance(rain.values, rain.dt_h, variables), rain, state)

    def steady_state(self, *, runoff_mm_h: float) -> State:
        """The state after long, steady rain, with this runoff. Give it to `simulate`."""
        runoff_mm_h = check_number("runoff_mm_h", runoff_mm_h, 0, 1e4)
        storage_mm, variables = self._steady(runoff_mm_h)
        return State(runoff_mm_h, storage_mm, None, None, self._identity(), variables)

    def _advance(self, rain_mm: Array, dt_h: float, state: Any) -> tuple[Run, Any]:
        """The run, and the model's own record of its state after it. None is an empty model.

        It must leave `state` unchanged. The run's balance error counts from an empty model.
        """
        raise NotImplementedError

    def _steady(self, runoff_mm_h: float) -> tuple[float, Any]:
        """The storage in mm at a steady runoff, and the model's own record of its state then."""
        raise NotImplementedError

    @property
    def _takes_losses(self) -> bool:
        """Whether it wants gross rain. Otherwise all that it is given runs off."""
        return False

    def _identity(self) -> object:
        """Equal for two models if, and only if, one can go on from the other's state."""
        return self

    def _begin(
        self, rain_mm: ArrayLike, dt_h: float | None, state: State | None
    ) -> tuple[Steps, Any]:
        if state is None:
            return check_steps("rain_mm", rain_mm, dt_h), None
        if not isinstance(state, State):
            raise InputError(
                translate(
                    "state is a {kind}. Give a run's .state, or the model's steady_state(...).",
                    kind=type(state).__name__,
                )
            )
        if state._owner != self._identity():
            raise InputError(
                translate(
                    "The state comes from another model, or from other constants. To start this "
                    "one at the same flow, use its steady_state(...)."
                )
            )
        rain = check_steps("rain_mm", rain_mm, dt_h, known_dt_h=state._dt_h)
        if state.time is not None and rain.times is not None:
            check_goes_on(state.time, rain.times[0], rain.dt_h)
        return rain, state._variables

    def _finish(self, run: Run, variables: Any, rain: Steps, start: State | None) -> Run:
        end = State(
            float(run.runoff_mm_h[-1]),
            float(run.storage_mm[-1]),
            None if rain.times is None else rain.times[-1],
            rain.dt_h,
            self._identity(),
            variables,
        )
        error_mm = run.balance_error_mm + (start.storage_mm if start else 0.0)
        return replace(run, balance_error_mm=error_mm, times=rain.times, state=end)


def check_goes_on(last: pd.Timestamp, first: pd.Timestamp, dt_h: float) -> None:
    comparable = (last.tz is None) == (first.tz is None)
    if not comparable or abs((first - last) / HOUR - dt_h) > 0.01 * dt_h:
        warn(
            note(
                translate(
                    "The rain of {first} was run as if it followed {last} at once.",
                    last=show_time(last),
                    first=show_time(first),
                ),
                text=translate(
                    "The state is of {last}, so the next step ends at {expected}, but the rain "
                    "starts with {first}. It was run as if it followed at once. Give the rain "
                    "from {expected} on.",
                    last=show_time(last),
                    expected=show_time((last + dt_h * HOUR).round("s")),
                    first=show_time(first),
                ),
            )
        )


def check_model(model: object) -> Model:
    if not isinstance(model, Model):
        if hasattr(model, "runoff_model"):
            raise InputError(translate("model is the result of a fit. Give its .runoff_model."))
        raise InputError(
            translate(
                "model is {model!r}. Give a model with its parameters, such as Linear(k=12).",
                model=model if isinstance(model, type | str) else type(model),
            )
        )
    return model


class FloodSize(NamedTuple):
    """The scales of the floods to be fitted, from which a model makes its first guesses."""

    peak_mm_h: float
    storage_mm: float  # The top of the storage loop.
    rain_mm: float
    runoff_ratio: float
    length_h: float

    @property
    def response_h(self) -> float:
        return self.storage_mm / self.peak_mm_h


class Range(NamedTuple):
    """The bounds of one parameter's search. Each combination of `guesses` starts a search."""

    low: float
    high: float
    guesses: tuple[float, ...]
    logarithmic: bool = False  # For a parameter that spans orders of magnitude.


class Family(NamedTuple):
    """The models among which `fit` chooses: `build(**held, **a value from each range)`."""

    build: Callable[..., Model]
    held: dict[str, Any]
    ranges: dict[str, Range]


def check_fixed(fixed: object, model: str, names: Sequence[str]) -> dict[str, Any]:
    """`fit`'s argument `fixed` as a dict, whose keys are all among `names`."""
    if not isinstance(fixed, Mapping | None) or not set(fixed or ()) <= set(names):
        raise InputError(
            translate(
                "fixed is {fixed!r}. Give a dict of values for any of {model}'s parameters: "
                "{names}.",
                fixed=fixed,
                model=model,
                names=", ".join(names),
            )
        )
    return dict(fixed or {})
