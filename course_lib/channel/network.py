"""A river as an office's model diagram draws it: sub-basins, reaches, dams and junctions.

Each node takes the sum of the flows from the nodes above it. A sub-basin adds its runoff to that,
a reach or a reservoir routes it, and a junction passes it on. Water moves only downstream, so the
nodes are computed one after another, from the top.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
import pandas as pd

from course_lib._base.checks import Array
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import Steps
from course_lib._base.notes import Note, about, as_note, reworded
from course_lib.channel._interface import END, MEAN, FlowState, Part, Passage, begin
from course_lib.channel._network_storms import check_storms, route_many, run_off_many
from course_lib.channel._network_sub_basin import run_off
from course_lib.channel._parts import part_in_words
from course_lib.channel.reservoir import Reservoir
from course_lib.language import translate
from course_lib.runoff._parts import identity_of
from course_lib.runoff.model import RunoffModel

__all__ = ["Network", "NetworkRun"]

# Flows pass from node to node in pieces of a step, so that a peak between two times is not lost.
# Their length is a choice of accuracy against time, which every node pays for.
_PIECES_AN_HOUR = 6
_FEWEST_PIECES = 4
_STORMS_AT_ONCE = 128  # A choice: enough to keep SIMD busy, and few enough for the CPU's cache.
_PIECES_AT_ONCE = 500_000  # Of all those storms together, so that long ones do not fill the memory.


@dataclass(frozen=True, repr=False, eq=False)
class NetworkRun(ShownAsTable):
    """A network's run. Each array has one value for each step of rain.

    Attributes
    ----------
    discharge_m3s, mean_discharge_m3s
        At the outlet: at the end of each step, and the mean over it.
    peak_m3s
        The highest discharge at the outlet, looked for every 10 minutes or less.
    peaks_m3s, peak_levels_m
        The highest flow that leaves each node, and the highest level of each dam, by name.
    balance_error_m3, balance_error
        Effective rain + baseflow − outflow − the gain in storage, in m³ and as a share of all the
        water.
    notes
        Anything that needs a second look, each with the name of its node.
    times, dt_h
        The rain's time index, or None, and its step.
    state
        Where the run stopped. `simulate(more_rain, state=run.state)` goes on from there.
    """

    discharge_m3s: Array
    mean_discharge_m3s: Array
    peak_m3s: float
    peaks_m3s: dict[str, float]
    peak_levels_m: dict[str, float]
    balance_error_m3: float
    balance_error: float
    notes: tuple[str, ...]
    times: pd.DatetimeIndex | None
    dt_h: float
    state: FlowState
    _flows_m3s: dict[str, Array]
    _levels_m: dict[str, Array]

    @property
    def table(self) -> pd.DataFrame:
        """The flow in m³/s that leaves each node, a column a node, from upstream down."""
        return pd.DataFrame(self._flows_m3s, self.times)

    @property
    def level_m(self) -> pd.DataFrame:
        """The level of each reservoir, a column a dam."""
        return pd.DataFrame(self._levels_m, self.times)

    def _heading(self) -> tuple[str, ...]:
        return translate("Node"), translate("Peak (m³/s)"), translate("Highest level (m)")

    def _rows(self) -> list[tuple[str, ...]]:
        levels = {name: f"{level_m:.2f}" for name, level_m in self.peak_levels_m.items()}
        return [
            (name, f"{peak:.1f}", levels.get(name, "")) for name, peak in self.peaks_m3s.items()
        ]

    def _remarks(self) -> tuple[str, ...]:
        return self.notes


@dataclass(frozen=True, repr=False)
class Network(ShownAsTable):
    """Parts that drain, one into the next, to one outlet.

        I = Σ O of the nodes above

    A sub-basin's O is I plus its runoff, a reach's or a dam's is I routed, and a junction's is I.

    Parameters
    ----------
    parts
        From each node's name to `(part, the name of the node below)`, with None below the outlet.
        A part is a `RunoffModel`, a reach, a `Reservoir`, or None for a junction.

    Plain code
    ----------
    Go through the nodes from the top, and add each one's flow to the node below. The library also
    passes on the flow between the times of the rain, so that no peak and no water is lost.

    >>> import numpy as np
    >>> from course_lib import Linear, RunoffModel
    >>> from course_lib.channel.network import Network
    >>> from course_lib.channel.routing import Muskingum
    >>> def outlet_m3s(parts, rain_mm, dt_h):
    ...     arriving_m3s = {name: np.zeros(len(rain_mm)) for name in [*parts, None]}
    ...     for name, (part, below) in parts.items():  # They must be listed from upstream down.
    ...         flow_m3s = arriving_m3s[name]
    ...         if isinstance(part, RunoffModel):
    ...             flow_m3s = flow_m3s + part.simulate(rain_mm, dt_h).discharge_m3s
    ...         elif part is not None:  # Without baseflow, it is empty a step before the start.
    ...             flow_m3s = part.route([0, *flow_m3s], dt_h).outflow_m3s[1:]
    ...         arriving_m3s[below] += flow_m3s
    ...     return arriving_m3s[None]
    >>> parts = {
    ...     "hills": (RunoffModel(Linear(k=2), area_km2=120, losses=0.7), "gorge"),
    ...     "gorge": (Muskingum(k_h=1.5, x=0.2), "town"),
    ...     "plain": (RunoffModel(Linear(k=4), area_km2=50, losses=0.5), "town"),
    ...     "town": (None, None),
    ... }
    >>> rain_mm = [5, 20, 10, 0, 0, 0]
    >>> mine = outlet_m3s(parts, rain_mm, dt_h=1)
    >>> np.allclose(mine, Network(parts).simulate(rain_mm, dt_h=1).discharge_m3s, rtol=1e-3)
    True
    """

    parts: Mapping[str, tuple[Any, str | None]]

    def __post_init__(self) -> None:
        object.__setattr__(self, "parts", _from_the_top(_checked(self.parts)))

    @property
    def outlet(self) -> str:
        """The name of the lowest node."""
        return list(self.parts)[-1]

    @property
    def sub_basins(self) -> dict[str, RunoffModel]:
        """The nodes that take rain, by name."""
        parts = {name: part for name, (part, _) in self.parts.items()}
        return {name: part for name, part in parts.items() if isinstance(part, RunoffModel)}

    @property
    def area_km2(self) -> float:
        """The area of all the sub-basins."""
        return float(sum(model.area_km2 for model in self.sub_basins.values()))

    def without_dams(self) -> "Network":
        """The same river with a junction in place of each reservoir."""
        return Network(
            {
                name: (None if isinstance(part, Reservoir) else part, below)
                for name, (part, below) in self.parts.items()
            }
        )

    def simulate(
        self, rain_mm: Any, dt_h: float | None = None, *, state: FlowState | None = None
    ) -> NetworkRun:
        """Route gross rain to the outlet.

        Parameters
        ----------
        rain_mm
            One series for all the sub-basins, or a DataFrame or a dict with one for each by name.
        dt_h
            The step in hours. Rain on a time index gives its own.
        state
            An earlier run's `state`, on the same step. Without it the sub-basins start empty, and
            the reaches and reservoirs start with the baseflow.

        Returns
        -------
        NetworkRun
            The discharge at the outlet, and in `table` at every node.

        Warns
        -----
        CourseWarning
            If a reservoir overtops, or a Muskingum weight is negative.
        """
        rains_mm, (first_mm, dt_h, times) = self._rain(rain_mm, dt_h, state)
        pieces = _pieces(dt_h)
        ends = slice(pieces - 1, None, pieces)
        states = dict(state._variables) if state else {}
        before_m3 = state.storage_m3 if state else 0.0
        given_m3 = after_m3 = 0.0
        arriving: dict[str | None, Array] = {}
        flows_m3s, levels_m, peaks_m3s, peak_levels_m, notes = {}, {}, {}, {}, []

        for name, (part, below) in self.parts.items():
            flow, peak_m3s = arriving.pop(name, np.zeros((3, pieces * len(first_mm)))), 0.0
            passed = Passage(flow, np.zeros(1), None)
            if isinstance(part, RunoffModel):
                passed, added_m3, peak_m3s = run_off(
                    part, rains_mm[name], dt_h, pieces, states.get(name)
                )
                flow, given_m3 = flow + passed.outflow_m3s, given_m3 + added_m3
            elif part is not None:
                if state is None:
                    _, held_m3, states[name] = _start(name, part, self._baseflows_m3s[name])
                    before_m3 += held_m3
                passed = part._advance_in_network(flow, dt_h, pieces, states[name])
                flow = passed.outflow_m3s
            if isinstance(part, Reservoir):
                levels_m[name] = part._level_m(passed.storage_m3[ends])
                highest_m3 = max(passed.storage_m3.max(), states[name].volume_m3)
                peak_levels_m[name] = float(part._level_m(highest_m3))
            for message in passed.warnings:
                warn(_at_node(name, message))
            notes += [_at_node(name, message) for message in (*passed.warnings, *passed.notes)]
            states[name], after_m3 = passed.state, after_m3 + passed.storage_m3[-1]
            flows_m3s[name], peaks_m3s[name] = (
                flow[END, ends],
                float(max(flow[END].max(), peak_m3s)),
            )
            arriving[below] = arriving[below] + flow if below in arriving else flow

        means_m3s = arriving[None][MEAN].reshape(-1, pieces).mean(axis=1)
        error_m3 = float(before_m3 + given_m3 - 3600 * dt_h * means_m3s.sum() - after_m3)
        discharge_m3s, last = flows_m3s[self.outlet], None if times is None else times[-1]
        return NetworkRun(
            discharge_m3s,
            means_m3s,
            peaks_m3s[self.outlet],
            peaks_m3s,
            peak_levels_m,
            error_m3,
            error_m3 / max(float(before_m3 + given_m3), 1.0),
            tuple(notes),
            times,
            dt_h,
            FlowState(float(discharge_m3s[-1]), float(after_m3), last, dt_h, self._owner, states),
            flows_m3s,
            levels_m,
        )

    def peaks(self, storms_mm: Any, dt_h: float | None = None) -> pd.DataFrame:
        """The peak at every node in each of many storms, more quickly than `simulate` on each.

        Every storm starts as a new run does, and ends with its last step. So end the storms with
        enough dry steps for the peak to reach the outlet.

        Parameters
        ----------
        storms_mm
            Gross rain, with a row a storm and a column a step. One array or DataFrame for all the
            sub-basins, or a dict with one for each by name.
        dt_h
            The step in hours. Columns that are times give their own.

        Returns
        -------
        DataFrame
            `simulate`'s `peaks_m3s`, with a row a storm and a column a node, from upstream down.

        Warns
        -----
        CourseWarning
            As `simulate` does, with the names of the storms.

        Examples
        --------
        >>> from course_lib import Linear
        >>> network = Network({"hills": (RunoffModel(Linear(k=1), area_km2=36), None)})
        >>> network.peaks([[10, 0, 0], [10, 10, 0]], dt_h=1).round(1)
           hills
        0   63.2
        1   86.5
        """
        rains_mm, dt_h, labels = check_storms(storms_mm, dt_h, list(self.sub_basins))
        states = {
            name: _start(name, part, self._baseflows_m3s[name])[2]
            for name, (part, _) in self.parts.items()
            if isinstance(part, Part)
        }
        pieces, peaks_m3s = _pieces(dt_h), np.zeros((len(self.parts), len(labels)))
        warned: dict[str, list[str]] = {}
        steps = max(map(len, rains_mm.values()))
        at_once = min(_STORMS_AT_ONCE, math.ceil(_PIECES_AT_ONCE / (pieces * steps)))
        for first in range(0, len(labels), at_once):
            storms = slice(first, first + at_once)
            arriving: dict[str | None, Array] = {}
            for node, (name, (part, below)) in enumerate(self.parts.items()):
                own_m3s: Any = 0.0
                if isinstance(part, RunoffModel):
                    flow, own_m3s = run_off_many(part, rains_mm[name][:, storms], dt_h, pieces)
                    if name in arriving:
                        flow += arriving.pop(name)
                elif part is None:
                    flow = arriving.pop(name)
                else:
                    flow, said = route_many(part, arriving.pop(name), dt_h, pieces, states[name])
                    for storm, messages in said.items():
                        for message in messages:
                            label = str(labels[first + storm])
                            warned.setdefault(_at_node(name, message), []).append(label)
                peaks_m3s[node, storms] = np.maximum(flow[END].max(axis=0), own_m3s)
                if below in arriving:
                    flow += arriving[below]
                arriving[below] = flow
        for message, where in warned.items():
            which = translate("all") if len(where) == len(labels) > 1 else ", ".join(where)
            warn(_in_storms(which, message))
        return pd.DataFrame(peaks_m3s.T, labels, list(self.parts))

    @cached_property
    def _baseflows_m3s(self) -> dict[str | None, float]:
        """What reaches each node before the run. A pre-release has yet to travel down."""
        flows_m3s: dict[str | None, float] = dict.fromkeys([*self.parts, None], 0.0)
        for name, (part, below) in self.parts.items():
            flows_m3s[below] += flows_m3s[name] + getattr(part, "baseflow_m3s", 0.0)
        return flows_m3s

    @cached_property
    def _owner(self) -> object:
        """Equal for two networks if one can go on from the other's state."""
        return {
            name: ((identity_of(part), part.area_km2) if name in self.sub_basins else part, below)
            for name, (part, below) in self.parts.items()
        }

    def _rain(
        self, rain_mm: Any, dt_h: float | None, state: FlowState | None
    ) -> tuple[dict[str, Array], Steps]:
        """Each sub-basin's rain, and the steps that they share."""
        names = list(self.sub_basins)
        by_name = isinstance(rain_mm, Mapping | pd.DataFrame)
        if by_name and "rain_mm" in rain_mm and not any(name in rain_mm for name in names):
            rain_mm, by_name = rain_mm["rain_mm"], False
        if not by_name:
            steps = begin("rain_mm", rain_mm, dt_h, state, self._owner)
            rains_mm = dict.fromkeys(names, steps.values)
        elif set(rain_mm) != set(names):
            raise InputError(
                translate(
                    "The rain is for {given}, but the sub-basins are {names}. Give one series for "
                    "each of them, or a single series for all.",
                    given=list(rain_mm),
                    names=names,
                )
            )
        else:
            each = {name: begin(name, rain_mm[name], dt_h, state, self._owner) for name in names}
            lead = next((name for name in names if each[name].times is not None), names[0])
            steps, rains_mm = each[lead], {name: own.values for name, own in each.items()}
            for name, (values, _, times) in each.items():
                if len(values) != len(steps.values) or not (
                    times is None or times.equals(steps.times)
                ):
                    raise InputError(
                        translate(
                            "The rain of {name} is not at the same times as that of {other}. Cut "
                            "both to one span.",
                            name=name,
                            other=lead,
                        )
                    )
        if state is not None and not math.isclose(steps.dt_h, state._dt_h):
            raise InputError(
                translate(
                    "A network goes on only on the step of its state, {dt:g} h. Give the rain on "
                    "that step.",
                    dt=state._dt_h,
                )
            )
        return rains_mm, steps

    def _heading(self) -> tuple[str, ...]:
        return translate("Node"), translate("Part"), translate("Flows into")

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (name, part_in_words(part), below or "") for name, (part, below) in self.parts.items()
        ]


def _pieces(dt_h: float) -> int:
    # Rounding in dt_h must not add a piece.
    return max(_FEWEST_PIECES, math.ceil(_PIECES_AN_HOUR * dt_h - 1e-9))


def _start(name: str, part: Part, inflow_m3s: float) -> tuple[float, float, Any]:
    try:
        return part._start(inflow_m3s, None)
    except InputError as error:
        raise InputError(": ".join([name, str(error)])) from None


def _at_node(name: str, message: str) -> Note:
    """Each node's notes are a kind of their own, so that one dam does not stand for another."""
    return about(name, message, kind=f"{as_note(message).kind} at {name}").but(case="")


def _in_storms(which: str, message: str) -> Note:
    return reworded(
        message, lambda words: translate("{message} (Storms: {which})", message=words, which=which)
    )


def _checked(parts: Any) -> dict[str, tuple[Any, str | None]]:
    if not isinstance(parts, Mapping) or not parts:
        raise InputError(translate("Give parts as a dict: {{name: (part, the name below), ...}}."))
    for name, entry in parts.items():
        is_pair = isinstance(entry, tuple | list) and len(entry) == 2
        if not (
            is_pair
            and isinstance(name, str)
            and isinstance(entry[0], RunoffModel | Part | None)
            and isinstance(entry[1], str | None)
        ):
            raise InputError(
                translate(
                    "The node {name!r} needs a text as its name, and (part, the name below). A "
                    "part is a RunoffModel, a reach, a Reservoir, or None for a junction.",
                    name=name,
                )
            )
        if entry[1] is not None and entry[1] not in parts:
            raise InputError(
                translate(
                    "{name} flows into {below!r}, which is not a node. Choose from {names}, or "
                    "give None at the outlet.",
                    name=name,
                    below=entry[1],
                    names=list(parts),
                )
            )
    return {name: (part, below) for name, (part, below) in parts.items()}


def _from_the_top(parts: dict[str, tuple[Any, str | None]]) -> dict[str, tuple[Any, str | None]]:
    """The nodes with each after all that flow into it. A loop or a loose end is refused."""
    above: dict[str | None, list[str]] = {name: [] for name in [*parts, None]}
    for name, (_, below) in parts.items():
        above[below].append(name)
    try:
        TopologicalSorter(above).prepare()
    except CycleError as error:
        raise InputError(
            translate(
                "The water goes round a loop: {loop}. Lead one of these toward the outlet.",
                loop=" → ".join(error.args[1]),
            )
        ) from None
    if len(above[None]) > 1:
        raise InputError(
            translate(
                "{names} all end in None, but a network has one outlet. Name the node below each "
                "of the others.",
                names=above[None],
            )
        )
    for name, (part, _) in parts.items():
        if not above[name] and not isinstance(part, RunoffModel):
            raise InputError(
                translate(
                    "Nothing flows into {name}. Lead a sub-basin into it, or take it out.",
                    name=name,
                )
            )
    # Walk up from the outlet and turn the list round, so each branch's nodes stay together.
    order, waiting = [], list(above[None])
    while waiting:
        order.append(waiting.pop())
        waiting += above[order[-1]]
    return {name: parts[name] for name in reversed(order)}
