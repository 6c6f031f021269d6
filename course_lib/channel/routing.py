"""Carry a flood down a reach. Continuity, dS/dt = I − O, and one of two laws of storage:

    Muskingum                     S = K (x I + (1 − x) O)
    channel storage function      S = k Q^p,    O(t + lag) = Q(t)

I and O are the flows at the upper and the lower end in m³/s, and S is in m³/s × h.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from course_lib._base.checks import Array, check_number, check_positive
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError
from course_lib._base.labels import check_steps
from course_lib._base.notes import note
from course_lib.channel._interface import END, MEAN, START, FlowState, Passage, Reach, Routed
from course_lib.language import translate

__all__ = ["ChannelStorage", "FlowState", "Muskingum", "MuskingumFit", "Routed", "fit"]

# Two stations' volumes may differ by this share, from their ratings alone.
_SAME_VOLUME = 0.1
_FEWEST_VALUES = 5  # The first is given. That leaves two for K and x, and two to test them.


class _MuskingumState(NamedTuple):
    """The last flows. In a network, each is the three rows of the last whole step."""

    inflow_m3s: Any
    outflow_m3s: Any


class _Queue(NamedTuple):
    """The spells of flow that a lag holds back. The first may have begun to leave."""

    edges_h: Array  # When each begins to leave, and when the last has left, in hours from now.
    flows_m3s: Array  # Three rows, with a column a spell.


class _ChannelState(NamedTuple):
    stored_m3: float
    queue: _Queue


@dataclass(frozen=True)
class Muskingum(Reach):
    """O₂ = C₀ I₂ + C₁ I₁ + C₂ O₁, on the step of the inflow, as it is done by hand.

        dS/dt = I − O,    S = K (x I + (1 − x) O),    and with D = K (1 − x) + Δt / 2:

        C₀ = (Δt / 2 − K x) / D,    C₁ = (Δt / 2 + K x) / D,    C₂ = 1 − Δt / D

    A weight is negative outside 2 K x ≤ Δt ≤ 2 K (1 − x). The run then warns, and clips nothing.

    Parameters
    ----------
    k_h
        K, the flood's time of travel in hours.
    x
        The inflow's share in the storage, from 0 (a pond) to 0.5 (no flattening).

    Examples
    --------
    >>> Muskingum(k_h=1, x=0.5).route([10, 50, 10, 10], dt_h=1).outflow_m3s
    array([10., 10., 50., 10.])

    Plain code
    ----------
    Each outflow is a weighted sum of three known flows. The library's loop is the same.

    >>> import numpy as np
    >>> from course_lib.channel.routing import Muskingum
    >>> def muskingum(inflow_m3s, dt_h, k_h, x):
    ...     whole_h = k_h * (1 - x) + dt_h / 2
    ...     c0 = (dt_h / 2 - k_h * x) / whole_h
    ...     c1 = (dt_h / 2 + k_h * x) / whole_h
    ...     c2 = 1 - c0 - c1  # So that a steady flow passes unchanged.
    ...     outflow_m3s = [inflow_m3s[0]]  # The start is steady.
    ...     for old_m3s, new_m3s in zip(inflow_m3s, inflow_m3s[1:]):
    ...         outflow_m3s.append(c0 * new_m3s + c1 * old_m3s + c2 * outflow_m3s[-1])
    ...     return outflow_m3s
    >>> inflow_m3s = [100, 300, 700, 500, 300, 150, 100, 100]
    >>> mine = muskingum(inflow_m3s, dt_h=1, k_h=2.3, x=0.15)
    >>> np.allclose(mine, Muskingum(k_h=2.3, x=0.15).route(inflow_m3s, dt_h=1).outflow_m3s)
    True
    """

    k_h: float
    x: float

    def __post_init__(self) -> None:
        check_positive("k_h", self.k_h)
        check_number("x", self.x, 0, 0.5)

    @classmethod
    def from_channel(
        cls,
        *,
        length_m: float,
        width_m: float,
        slope: float,
        wave_speed_m_s: float,
        discharge_m3s: float,
    ) -> "Muskingum":
        """Cunge's constants: K = Δx / c and x = ½ (1 − Q / (B S₀ c Δx)).

        Parameters
        ----------
        length_m, width_m, slope
            Δx, the width B of the water's surface, and the bed's slope S₀, such as 1 / 1000.
        wave_speed_m_s, discharge_m3s
            The flood wave's speed c, about 5/3 of the water's, at a flow Q typical of the flood.

        Plain code
        ----------
        x is chosen so that Muskingum's sum spreads a wave as much as the river does.

        >>> import numpy as np
        >>> from course_lib.channel.routing import Muskingum
        >>> def cunge(length_m, width_m, slope, wave_speed_m_s, discharge_m3s):
        ...     k_h = length_m / wave_speed_m_s / 3600
        ...     x = (1 - discharge_m3s / (width_m * slope * wave_speed_m_s * length_m)) / 2
        ...     return k_h, x
        >>> reach = Muskingum.from_channel(
        ...     length_m=12_000, width_m=100, slope=0.001, wave_speed_m_s=2.5, discharge_m3s=1000
        ... )
        >>> np.allclose(cunge(12_000, 100, 0.001, 2.5, 1000), (reach.k_h, reach.x))
        True
        """
        check_number("slope", check_positive("slope", slope), 0, 1)
        speed = check_positive("wave_speed_m_s", wave_speed_m_s)
        per_width = check_positive("discharge_m3s", discharge_m3s) / check_positive(
            "width_m", width_m
        )
        shortest_m = per_width / (slope * speed)
        if check_positive("length_m", length_m) < shortest_m:
            raise InputError(
                translate(
                    "Cunge's x is negative in a reach shorter than {shortest:.0f} m, and length_m "
                    "is {length:g}. Check that it is in metres, or join it to the next reach.",
                    shortest=np.ceil(shortest_m),
                    length=length_m,
                )
            )
        return cls(length_m / speed / 3600, (1 - shortest_m / length_m) / 2)

    def weights(self, dt_h: float) -> tuple[float, float, float]:
        """C₀, C₁ and C₂: the weights of the new inflow, the old inflow and the old outflow."""
        half_h, k, x = check_positive("dt_h", dt_h) / 2, self.k_h, self.x
        whole_h = k * (1 - x) + half_h
        return (half_h - k * x) / whole_h, (half_h + k * x) / whole_h, 1 - 2 * half_h / whole_h

    def _storage_m3(self, inflow_m3s: Any, outflow_m3s: Any) -> Any:
        return 3600 * self.k_h * (self.x * inflow_m3s + (1 - self.x) * outflow_m3s)

    def _pieces(self, dt_h: float) -> int:
        return 1

    def _start(self, inflow_m3s: float, first: float | None) -> tuple[float, float, Any]:
        outflow_m3s = inflow_m3s if first is None else first
        state = _MuskingumState(inflow_m3s, outflow_m3s)
        return outflow_m3s, self._storage_m3(*state), state

    def _advance(self, inflow_m3s: Array, dt_h: float, state: _MuskingumState) -> Passage:
        c0, c1, c2 = self.weights(dt_h)
        old_m3s, outflows = state.inflow_m3s, [state.outflow_m3s]
        for mean_m3s, new_m3s in zip(*inflow_m3s[MEAN:].tolist(), strict=True):
            extra_m3s = mean_m3s - (old_m3s + new_m3s) / 2  # 0 unless the inflow is stepwise.
            outflows.append(c0 * new_m3s + c1 * old_m3s + c2 * outflows[-1] + (1 - c2) * extra_m3s)
            old_m3s = new_m3s
        starts, ends = np.array(outflows[:-1]), np.array(outflows[1:])
        return Passage(
            np.array([starts, (starts + ends) / 2, ends]),
            self._storage_m3(inflow_m3s[END], ends),
            _MuskingumState(old_m3s, outflows[-1]),
            warnings=self._negative_weights(dt_h),
        )

    def _advance_in_network(
        self, inflow_m3s: Array, dt_h: float, pieces: int, state: _MuskingumState
    ) -> Passage:
        """Each piece is weighted with the one a whole step before it.

        So the reach gives what `route` gives at the rain's times, with the same weights.
        """
        c0, c1, c2 = self.weights(dt_h)
        before_in, before_out = (np.broadcast_to(flow, (3, pieces)) for flow in state)
        inflow = np.hstack([before_in, inflow_m3s]).reshape(3, -1, pieces)
        outflow = np.empty_like(inflow)
        outflow[:, 0], outflow[:, 1:] = before_out, c0 * inflow[:, 1:] + c1 * inflow[:, :-1]
        for step in range(1, inflow.shape[1]):
            outflow[:, step] += c2 * outflow[:, step - 1]
        # The storage that this conserves is a mean over the last whole step.
        held_m3 = self._storage_m3(inflow[MEAN], outflow[MEAN])
        held_m3 += 1800 * dt_h * (inflow[MEAN] - outflow[MEAN])
        return Passage(
            outflow[:, 1:].reshape(3, -1),
            np.convolve(held_m3.ravel(), np.full(pieces, 1 / pieces), "valid")[1:],
            _MuskingumState(inflow[:, -1], outflow[:, -1]),
            warnings=self._negative_weights(dt_h),
        )

    def _negative_weights(self, dt_h: float) -> tuple[str, ...]:
        lowest = min(self.weights(dt_h))
        if lowest > -1e-12:  # A weight of exactly 0 may be rounded to just below it.
            return ()
        return (
            note(
                translate(
                    "On a step of {dt:g} h a Muskingum weight is {weight:.3g}, so the outflow can "
                    "dip or swing, even below zero. Nothing was clipped.",
                    dt=dt_h,
                    weight=lowest,
                ),
                remedy=translate(
                    "Use a step from {low:.3g} to {high:.3g} h, or divide the river into reaches "
                    "with K near the step.",
                    low=2 * self.k_h * self.x,
                    high=2 * self.k_h * (1 - self.x),
                ),
            ),
        )


@dataclass(frozen=True)
class ChannelStorage(Reach):
    """S = k Q^p, with the outflow `lag_h` hours late.

        dS/dt = I − Q,    S = k Q^p,    O(t + lag) = Q(t)

    Kimura's form for channels has a further term, S = K Q^P − T_l Q. This one has not, so an
    office's K and P carry over only if its program leaves that term out too.

    Parameters
    ----------
    k, p
        For Q in m³/s and S in m³/s × h. A basin's constants are for mm/h, and do not fit here.
    lag_h
        The lag T_l in hours. It need not be a whole number of steps.

    Plain code
    ----------
    Euler's method on short steps, with a lag of a whole number of them. The library takes any lag,
    and uses the trapezoidal rule of ``channel/_reservoir_solver.py``.

    >>> import numpy as np
    >>> from course_lib.channel.routing import ChannelStorage
    >>> def channel_storage(inflow_m3s, dt_h, k, p, lag_h, pieces=2000):
    ...     piece_h = dt_h / pieces
    ...     flow_m3s = inflow_m3s[0]  # The start is steady.
    ...     storage = k * flow_m3s**p  # In m³/s × h.
    ...     late_m3s = [flow_m3s] * (1 + round(lag_h / piece_h))  # What is already on its way.
    ...     for old_m3s, new_m3s in zip(inflow_m3s, inflow_m3s[1:]):
    ...         for piece in range(pieces):
    ...             now_m3s = old_m3s + (new_m3s - old_m3s) * (piece + 0.5) / pieces
    ...             storage += (now_m3s - flow_m3s) * piece_h  # Continuity.
    ...             flow_m3s = (storage / k) ** (1 / p)
    ...             late_m3s.append(flow_m3s)
    ...     return late_m3s[::pieces][: len(inflow_m3s)]
    >>> inflow_m3s = [100, 500, 300, 100, 100]
    >>> mine = channel_storage(inflow_m3s, dt_h=1, k=20, p=0.6, lag_h=0.75)
    >>> reach = ChannelStorage(k=20, p=0.6, lag_h=0.75)
    >>> np.allclose(mine, reach.route(inflow_m3s, dt_h=1).outflow_m3s, rtol=1e-3)
    True
    """

    k: float
    p: float
    lag_h: float = 0

    def __post_init__(self) -> None:
        # The ranges are a choice, wide enough for any river. They keep (S / k)^(1/p) finite.
        check_number("k", self.k, 1e-3, 1e6)
        check_number("p", self.p, 0.1, 3)
        check_number("lag_h", self.lag_h, 0)

    def _start(self, inflow_m3s: float, first: float | None) -> tuple[float, float, Any]:
        flow_m3s = float(inflow_m3s if first is None else first)
        stored_m3 = 3600 * self.k * flow_m3s**self.p
        queue = _Queue(np.array([0.0, self.lag_h]), np.full((3, 1), flow_m3s))
        return flow_m3s, stored_m3 + 3600 * self.lag_h * flow_m3s, _ChannelState(stored_m3, queue)

    def _advance(self, inflow_m3s: Array, dt_h: float, state: _ChannelState) -> Passage:
        from course_lib.channel._reservoir_solver import Gates, route

        stored_m3, queue = state
        # It is a pond whose "level" is S / k, with one outlet that passes Q = (S / k)^(1/p).
        table, outlets = np.array([[0, 1], [0, 3600.0 * self.k]]), np.array([[1, 0, 1 / self.p]])
        outflow_m3s, volumes_m3, _ = route(
            inflow_m3s, 3600.0 * dt_h, stored_m3, False, table, outlets, Gates()
        )
        waiting_m3: Any = 0.0
        if self.lag_h > 0:
            outflow_m3s, waiting_m3, queue = _delay(outflow_m3s, dt_h, queue)
        return Passage(outflow_m3s, volumes_m3 + waiting_m3, _ChannelState(volumes_m3[-1], queue))


def _delay(flow_m3s: Array, dt_h: float, queue: _Queue) -> tuple[Array, Array, _Queue]:
    """The three rows of the late flow, the m³ that wait at each step's end, and the new queue."""
    from course_lib.runoff._lag import cut_into_pieces, in_steps  # Numba is slow to import.

    # Each step of the flow joins the queue as one more spell.
    count, waiting = flow_m3s.shape[1], queue.flows_m3s.shape[1]
    now_h = dt_h * np.arange(count + 1)
    edges_h = np.append(queue.edges_h, queue.edges_h[-1] + now_h[1:])
    spells = np.hstack([queue.flows_m3s, flow_m3s])
    lengths_h = np.diff(edges_h)
    entered = np.append(0.0, np.cumsum(spells[MEAN] * lengths_h))

    # The spell that is leaving at the start and at each step's end, and the share that has left.
    ends = [in_steps(edge_h, dt_h) for edge_h in queue.edges_h[1:]]
    steps, leaving, _ = cut_into_pieces(np.append(ends, ends[-1] + np.arange(1, count + 1)), count)
    spell = np.append(0, leaving[np.searchsorted(steps, np.arange(count), side="right") - 1])
    share = np.clip((now_h - edges_h[spell]) / lengths_h[spell], 0, 1)

    # A parabola through the spell's ends, with its mean. A straight line would blunt every peak.
    start, mean, end = spells[:, spell]
    most = np.abs(end - start) / 6  # With more, it would pass beyond its ends.
    bulge = np.clip(mean - (start + end) / 2, -most, most)
    flows = start + (end - start) * share + 6 * bulge * share * (1 - share)
    # The water that has left follows a line with the spell's mean, which must stay above zero.
    rise = np.clip(end - start, -2 * np.abs(mean), 2 * np.abs(mean))
    left = entered[spell] + lengths_h[spell] * share * (mean - rise * (1 - share) / 2)

    late_m3s = np.array([flows[:-1], np.diff(left) / dt_h, flows[1:]])
    waiting_m3 = 3600 * (entered[waiting + 1 :] - left[1:])
    return late_m3s, waiting_m3, _Queue(edges_h[spell[-1] :] - now_h[-1], spells[:, spell[-1] :])


@dataclass(frozen=True, repr=False, eq=False)
class MuskingumFit(ShownAsTable):
    """The `reach` that fits best, its `outflow_m3s`, and the sum of squared errors in (m³/s)²."""

    reach: Muskingum
    outflow_m3s: Array
    squared_error: float
    notes: tuple[str, ...]
    times: pd.DatetimeIndex | None

    def _rows(self) -> list[tuple[str, str]]:
        return [
            ("K", f"{self.reach.k_h:.2f} h"),
            ("x", f"{self.reach.x:.3f}"),
            (translate("Sum of squared errors"), f"{self.squared_error:.1f} (m³/s)²"),
        ]

    def _remarks(self) -> tuple[str, ...]:
        return self.notes


def fit(inflow_m3s: ArrayLike, outflow_m3s: ArrayLike, dt_h: float | None = None) -> MuskingumFit:
    """Muskingum's K and x from one flood at both ends of a reach, by least squares on the outflow.

        minimise  Σ (O routed − O observed)²

    Parameters
    ----------
    inflow_m3s, outflow_m3s
        At the same times. The routing starts from the first outflow.
    dt_h
        The step in hours. A Series on a time index gives its own.

    Returns
    -------
    MuskingumFit
        Its `notes` tell of negative weights, and of volumes that differ by more than 10%.

    Plain code
    ----------
    Try every K and x on a grid, and keep the pair with the least error. The library lets SciPy's
    bounded least squares find it, to more digits.

    >>> import numpy as np
    >>> from course_lib.channel import routing
    >>> def squared_error(inflow_m3s, outflow_m3s, dt_h, k_h, x):
    ...     whole_h = k_h * (1 - x) + dt_h / 2
    ...     c0, c1 = (dt_h / 2 - k_h * x) / whole_h, (dt_h / 2 + k_h * x) / whole_h
    ...     routed_m3s, total = outflow_m3s[0], 0
    ...     for old_m3s, new_m3s, seen_m3s in zip(inflow_m3s, inflow_m3s[1:], outflow_m3s[1:]):
    ...         routed_m3s = c0 * new_m3s + c1 * old_m3s + (1 - c0 - c1) * routed_m3s
    ...         total += (routed_m3s - seen_m3s) ** 2
    ...     return total
    >>> upper_m3s = [100, 300, 700, 500, 300, 150, 100, 100, 100]
    >>> lower_m3s = [100, 115, 210, 440, 450, 370, 245, 180, 130]
    >>> grid = [(k / 100, x / 100) for k in range(100, 300) for x in range(51)]
    >>> mine = min(grid, key=lambda pair: squared_error(upper_m3s, lower_m3s, 1, *pair))
    >>> reach = routing.fit(upper_m3s, lower_m3s, dt_h=1).reach
    >>> np.allclose(mine, (reach.k_h, reach.x), atol=0.01)
    True
    """
    from scipy.optimize import least_squares

    inflows, step_h, times = check_steps("inflow_m3s", inflow_m3s, dt_h)
    outflows, _, other_times = check_steps("outflow_m3s", outflow_m3s, step_h)
    same_times = times is None or other_times is None or times.equals(other_times)
    if len(inflows) != len(outflows) or not same_times:
        raise InputError(
            translate("The inflow and the outflow are not at the same times. Cut both to one span.")
        )
    if len(inflows) < _FEWEST_VALUES or np.ptp(inflows) == 0 or np.ptp(outflows) == 0:
        raise InputError(translate("A fit needs a flood at both ends, with five values or more."))
    rows = np.empty((3, len(inflows) - 1))
    rows[START], rows[END] = inflows[:-1], inflows[1:]
    rows[MEAN] = (rows[START] + rows[END]) / 2
    first = _MuskingumState(inflows[0], outflows[0])

    def errors_m3s(constants: Any) -> Array:
        passed = Muskingum(*constants)._advance(rows, step_h, first)
        return passed.outflow_m3s[END] - outflows[1:]

    # Start from the time between the peaks, and a usual x. K must stay above 0.
    lag_h = step_h * max(int(outflows.argmax() - inflows.argmax()), 1)
    bounds = [1e-3 * step_h, 0], [np.inf, 0.5]
    best = least_squares(errors_m3s, [lag_h, 0.2], bounds=bounds, xtol=1e-12, ftol=1e-12)
    reach = Muskingum(*best.x.tolist())
    notes = list(reach._negative_weights(step_h))
    if abs((ratio := outflows.sum() / inflows.sum()) - 1) > _SAME_VOLUME:
        notes.append(
            note(
                translate(
                    "The outflow's volume is {percent:.0f}% of the inflow's, but a reach neither "
                    "adds nor loses water.",
                    percent=100 * ratio,
                ),
                remedy=translate("Add what the tributaries bring, or take the whole flood."),
            )
        )
    if outflows.argmax() < inflows.argmax():
        notes.append(
            note(
                translate("The outflow peaks before the inflow."),
                remedy=translate("Are the two swapped?"),
            )
        )
    fitted_m3s = outflows + np.append(0, best.fun)
    times = other_times if times is None else times
    return MuskingumFit(reach, fitted_m3s, float(2 * best.cost), tuple(notes), times)
