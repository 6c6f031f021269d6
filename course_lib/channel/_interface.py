"""What every reach and reservoir does: `route` a flow, stop at a state, and go on from it.

Between parts, a flow is an array of three rows with a column a step: the flow at the step's
start, its mean over the step, and the flow at its end. The means carry the water, so none is lost
however a hydrograph bends. Flows that meet are simply added.
"""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from course_lib._base.checks import Array, check_number
from course_lib._base.display import ShownAsTable, show_time
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import Steps, check_steps
from course_lib.language import translate
from course_lib.runoff._parts import check_goes_on

START, MEAN, END = 0, 1, 2

# A choice of accuracy against time. The trapezoidal rule's error falls as the square of a piece's
# length, and a peak is looked for only at the ends of pieces.
_PIECES_AN_HOUR = 30
_FEWEST_PIECES = 20


@dataclass(frozen=True, repr=False, eq=False)
class FlowState(ShownAsTable):
    """The state variables of a reach, a reservoir or a network. Give it as `state` to go on.

    Attributes
    ----------
    outflow_m3s, storage_m3
        The flow at that moment, and all the water held.
    time
        The last time of the run, if it had times. Otherwise None.
    """

    outflow_m3s: float
    storage_m3: float
    time: pd.Timestamp | None
    _dt_h: float
    _owner: object
    _variables: Any  # A _RouteState, or from a network each node's own state by name.

    def _rows(self) -> list[tuple[str, str]]:
        return [
            *([(translate("Time"), show_time(self.time))] if self.time else []),
            (translate("Outflow"), f"{self.outflow_m3s:.1f} m³/s"),
            (translate("Water held"), f"{self.storage_m3:z,.0f} m³"),
        ]


@dataclass(frozen=True, repr=False, eq=False)
class Routed(ShownAsTable):
    """A flood that has passed a reach or a reservoir. Each array has a value for each inflow.

    Attributes
    ----------
    inflow_m3s, outflow_m3s, storage_m3
        At the inflow's times. Storage includes water that a lag holds back.
    peak_m3s
        The highest outflow, which may lie between two times.
    balance_error_m3
        Inflow − outflow − the gain in storage.
    notes
        Anything that needs a second look.
    times
        The inflow's time index, if it had one. Otherwise None.
    state
        Where the run stopped. `route(more_inflow, state=run.state)` goes on from there.
    """

    inflow_m3s: Array
    outflow_m3s: Array
    storage_m3: Array
    peak_m3s: float
    balance_error_m3: float
    notes: tuple[str, ...]
    times: pd.DatetimeIndex | None
    state: FlowState = field(kw_only=True)

    @property
    def table(self) -> pd.DataFrame:
        """The run's series as columns, on the inflow's times."""
        series = {name: value for name, value in vars(self).items() if type(value) is np.ndarray}
        return pd.DataFrame(series, self.times)

    def _rows(self) -> list[tuple[str, str]]:
        return [
            (translate("Peak inflow"), f"{self.inflow_m3s.max():.1f} m³/s"),
            (translate("Peak outflow"), f"{self.peak_m3s:.1f} m³/s"),
            (translate("Balance error"), f"{self.balance_error_m3:z.1f} m³"),
        ]

    def _remarks(self) -> tuple[str, ...]:
        return self.notes


class Passage(NamedTuple):
    """What a part gives for some steps of inflow."""

    outflow_m3s: Array  # Three rows.
    storage_m3: Array  # At each step's end.
    state: Any  # The part's own record of its state variables afterwards.
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


class _RouteState(NamedTuple):
    inflow_m3s: float  # The last one, from which a straight line leads to the next.
    of_part: Any


class Part:
    """A reach or a reservoir. It supplies `_start` and `_advance`."""

    def _start(self, inflow_m3s: float, first: float | None) -> tuple[float, float, Any]:
        """The outflow, the storage and the state at the start. It is steady without `first`."""
        raise NotImplementedError

    def _advance(self, inflow_m3s: Array, dt_h: float, state: Any) -> Passage:
        """Route three rows of inflow. It must leave `state` unchanged."""
        raise NotImplementedError

    def _advance_in_network(
        self, inflow_m3s: Array, dt_h: float, pieces: int, state: Any
    ) -> Passage:
        """The same, where each step of `dt_h` comes cut into `pieces`."""
        return self._advance(inflow_m3s, dt_h / pieces, state)

    def _pieces(self, dt_h: float) -> int:
        """Into how many pieces `route` cuts a step."""
        return max(_FEWEST_PIECES, math.ceil(_PIECES_AN_HOUR * dt_h))

    def _route(
        self, inflow_m3s: Any, dt_h: float | None, state: Any, first: float | None, stepwise: bool
    ) -> tuple[Routed, Array]:
        """The run, and the storage at its start and after every piece."""
        if state is not None and first is not None:
            raise InputError(translate("A state holds the first outflow and level. Give only it."))
        values, dt_h, times = begin("inflow_m3s", _as_series(inflow_m3s), dt_h, state, self)
        if state is None:
            outflow_m3s, storage_m3, of_part = self._start(values[0], first)
            before_m3s = values[0]
        else:
            outflow_m3s, storage_m3 = state.outflow_m3s, state.storage_m3
            before_m3s, of_part = state._variables
        # A new run starts at its first value. Otherwise a step leads up to that value.
        skipped = int(state is None and not stepwise)
        starts = values if stepwise else np.append(before_m3s, values[:-1])
        pieces = self._pieces(dt_h)
        inflow = _cut(starts[skipped:], values[skipped:], pieces)
        if inflow.size:
            passed = self._advance(inflow, dt_h / pieces, of_part)
        else:
            passed = Passage(inflow, np.empty(0), of_part)
        for message in passed.warnings:
            warn(message)

        outflows_m3s = np.append(outflow_m3s, passed.outflow_m3s[END])
        storages_m3 = np.append(storage_m3, passed.storage_m3)
        kept_m3 = np.sum(inflow[MEAN] - passed.outflow_m3s[MEAN]) * 3600 * dt_h / pieces
        shown = slice(0 if skipped else pieces, None, pieces)
        end = FlowState(
            float(outflows_m3s[-1]),
            float(storages_m3[-1]),
            None if times is None else times[-1],
            dt_h,
            self,
            _RouteState(values[-1], passed.state),
        )
        run = Routed(
            values,
            outflows_m3s[shown],
            storages_m3[shown],
            float(outflows_m3s.max()),
            float(kept_m3 - (storages_m3[-1] - storage_m3)),
            (*passed.warnings, *passed.notes),
            times,
            state=end,
        )
        return run, storages_m3


class Reach(Part):
    """A length of channel."""

    def route(
        self,
        inflow_m3s: Any,
        dt_h: float | None = None,
        *,
        state: FlowState | None = None,
        first_outflow_m3s: float | None = None,
        stepwise: bool = False,
    ) -> Routed:
        """Carry a flood to the lower end.

        Parameters
        ----------
        inflow_m3s
            The flow at the upper end, which is linear between its values. A record, or the run
            of a `RunoffModel` or of the part above, will do.
        dt_h
            The step in hours. A Series on a time index gives its own.
        state
            An earlier run's `state`. The first inflow then comes one step after it.
        first_outflow_m3s
            The outflow at the start. Without it the start is steady, at the first inflow.
        stepwise
            Take each inflow as steady through the step that ends at its time. The start is then
            one step before the first time.

        Returns
        -------
        Routed
            `outflow_m3s` at the same times, and the last `state`.
        """
        if first_outflow_m3s is not None:
            check_number("first_outflow_m3s", first_outflow_m3s, 0)
        return self._route(inflow_m3s, dt_h, state, first_outflow_m3s, stepwise)[0]


def begin(name: str, values: Any, dt_h: float | None, state: Any, owner: object) -> Steps:
    """Check a series, and that it goes on from `state`, which must be `owner`'s."""
    if state is None:
        return check_steps(name, values, dt_h)
    if not isinstance(state, FlowState) or state._owner != owner:
        raise InputError(
            translate(
                "state does not come from this reach, reservoir or network, with these constants. "
                "Give the .state of one of its own runs."
            )
        )
    steps = check_steps(name, values, dt_h, known_dt_h=state._dt_h)
    if state.time is not None and steps.times is not None:
        check_goes_on(state.time, steps.times[0], steps.dt_h)
    return steps


def _as_series(flow: Any) -> Any:
    """The flow that leaves a run, or a record's discharge, with its times."""
    if isinstance(flow, pd.DataFrame):
        names = [name for name in ("outflow_m3s", "discharge_m3s") if name in flow]
        if names and "inflow_m3s" not in flow:
            return flow[names[0]]
        raise InputError(
            translate(
                "inflow_m3s is a table with the columns {names}. Give the column to route.",
                names=list(flow.columns),
            )
        )
    if isinstance(flow, ShownAsTable):
        for name in ("outflow_m3s", "discharge_m3s"):
            if hasattr(flow, name):
                return pd.Series(getattr(flow, name), getattr(flow, "times", None))
    return flow


def _cut(starts_m3s: Array, ends_m3s: Array, pieces: int) -> Array:
    """Three rows, for straight lines from `starts_m3s` to `ends_m3s` that are cut into pieces."""
    shares = (np.arange(pieces) + np.array([[0], [0.5], [1]])) / pieces
    shares = shares[:, None, :]
    return (starts_m3s[:, None] * (1 - shares) + ends_m3s[:, None] * shares).reshape(3, -1)
