"""A flood through a reservoir whose surface stays level.

    dV/dt = I − O

A table gives the level h of each volume V. The release O comes from free outlets, which follow
the level, and from gates, which follow a rule.
"""

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from course_lib._base.checks import Array, check_number, check_positive, check_series
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError
from course_lib._base.notes import note
from course_lib.channel._interface import FlowState, Part, Passage, Routed
from course_lib.language import translate

__all__ = [
    "ConstantRate",
    "ConstantRelease",
    "Emergency",
    "Orifice",
    "PreRelease",
    "ReleaseTable",
    "Reservoir",
    "ReservoirRun",
    "Spillway",
]

_GRAVITY_M_S2 = 9.81
_ROUNDING_M = 1e-6  # A level this little above a table's top is rounding, and no overtopping.
_HALVINGS = 60  # A float has 53 bits, so more would change nothing.

_Terms = list[tuple[float, float, float]]  # c, h₀ and n of each term c (h − h₀)ⁿ in a release.


@dataclass(frozen=True)
class Orifice:
    """O = C A √(2 g (h − `level_m`)), with the area A in m² and the `coefficient` C up to 1.

    It is taken to run full at any level above `level_m`.
    """

    area_m2: float
    coefficient: float
    level_m: float

    def __post_init__(self) -> None:
        check_positive("area_m2", self.area_m2)
        check_number("coefficient", check_positive("coefficient", self.coefficient), 0, 1)
        check_number("level_m", self.level_m)

    def _terms(self) -> _Terms:
        return [(self.coefficient * self.area_m2 * math.sqrt(2 * _GRAVITY_M_S2), self.level_m, 0.5)]


@dataclass(frozen=True)
class Spillway:
    """O = C B (h − `level_m`)^1.5 over a crest of width B. C is in m^0.5/s, and is near 2."""

    width_m: float
    coefficient: float
    level_m: float

    def __post_init__(self) -> None:
        check_positive("width_m", self.width_m)
        # Critical flow over a broad crest gives 1.7. The range refuses a dimensionless C, near 0.6.
        check_number("coefficient", self.coefficient, 1, 3)
        check_number("level_m", self.level_m)

    def _terms(self) -> _Terms:
        return [(self.coefficient * self.width_m, self.level_m, 1.5)]


@dataclass(frozen=True)
class ReleaseTable:
    """The release at each level, linear between the rows. The first row's release is 0."""

    level_m: Any
    release_m3s: Any

    def __post_init__(self) -> None:
        levels_m, releases_m3s = _check_table(self.level_m, "release_m3s", self.release_m3s)
        if releases_m3s[0] != 0:
            raise InputError(
                translate("The first release must be 0. Add the level at which the flow begins.")
            )
        object.__setattr__(self, "level_m", levels_m)
        object.__setattr__(self, "release_m3s", releases_m3s)

    def _terms(self) -> _Terms:
        bends = np.diff(np.diff(self.release_m3s) / np.diff(self.level_m), prepend=0)
        rows = zip(bends, self.level_m[:-1], strict=True)
        return [(bend, level_m, 1.0) for bend, level_m in rows if bend]


@dataclass(frozen=True)
class ConstantRate:
    """Constant rate, then constant release (一定率一定量放流).

        O = I up to Q_s,    and above it    O = min(Q_s + α (I − Q_s), Q_max)

    Parameters
    ----------
    start_m3s, rate, most_m3s
        Q_s, α from 0 to 1, and Q_max.
    drawdown_m3s
        The least release while the level is above the reservoir's `start_level_m`. It empties the
        flood capacity after the flood (後期放流). With 0, the stored water stays.

    Plain code
    ----------
    The rule without a drawdown. The library's is `release` in ``channel/_reservoir_solver.py``.

    >>> import numpy as np
    >>> from course_lib.channel.reservoir import ConstantRate, Reservoir
    >>> def constant_rate(inflow_m3s, start_m3s, rate, most_m3s):
    ...     if inflow_m3s <= start_m3s:  # No flood yet, so nothing is stored.
    ...         return inflow_m3s
    ...     return min(start_m3s + rate * (inflow_m3s - start_m3s), most_m3s)
    >>> inflow_m3s = [100, 300, 800, 2000, 900, 200]
    >>> mine = [constant_rate(each_m3s, 300, 0.3, 600) for each_m3s in inflow_m3s]
    >>> dam = Reservoir([190, 220], [0, 38e6], ConstantRate(300, 0.3, 600))
    >>> np.allclose(mine, dam.route(inflow_m3s, dt_h=1).outflow_m3s)
    True
    """

    start_m3s: float
    rate: float
    most_m3s: float
    _: KW_ONLY
    drawdown_m3s: float = 0

    def __post_init__(self) -> None:
        check_number("start_m3s", self.start_m3s, 0)
        check_number("rate", self.rate, 0, 1)
        check_number("most_m3s", self.most_m3s, self.start_m3s)
        check_number("drawdown_m3s", self.drawdown_m3s, 0, self.most_m3s)


@dataclass(frozen=True)
class ConstantRelease:
    """O = min(I, `most_m3s`) (一定量放流). `drawdown_m3s` is as in `ConstantRate`."""

    most_m3s: float
    _: KW_ONLY
    drawdown_m3s: float = 0

    def __post_init__(self) -> None:
        check_number("most_m3s", self.most_m3s, 0)
        check_number("drawdown_m3s", self.drawdown_m3s, 0, self.most_m3s)


@dataclass(frozen=True)
class Emergency:
    """Emergency operation (異常洪水時防災操作). The release climbs to the inflow, never beyond it.

        O = max(O_usual, min(I, O_usual + (Q_design − O_usual) (h − h₁) / (h₂ − h₁)))

    From `level_m` h₁ to `open_level_m` h₂, the release rises in a straight line from the usual
    rule's to `design_m3s`, which is all that the gates can pass, and stays there above h₂. It goes
    by the level, with no forecast.

    Plain code
    ----------
    The release at one moment, here at the levels that a run reached. The library's is `release` in
    ``channel/_reservoir_solver.py``.

    >>> import numpy as np
    >>> from course_lib.channel.reservoir import ConstantRelease, Emergency, Reservoir
    >>> def emergency(inflow_m3s, level_m, usual_m3s, begin_m, open_m, design_m3s):
    ...     opened = min(max((level_m - begin_m) / (open_m - begin_m), 0), 1)
    ...     gates_m3s = usual_m3s + opened * (design_m3s - usual_m3s)
    ...     return max(usual_m3s, min(inflow_m3s, gates_m3s))  # The dam never adds to the flood.
    >>> dam = Reservoir([200, 220], [0, 12e6], [ConstantRelease(300), Emergency(212, 218, 2600)])
    >>> run = dam.route([300, 900, 1600, 2000, 1700, 900, 400], dt_h=1)
    >>> mine = [
    ...     emergency(inflow_m3s, level_m, 300, 212, 218, 2600)
    ...     for inflow_m3s, level_m in zip(run.inflow_m3s, run.level_m)
    ... ]
    >>> np.allclose(mine, run.outflow_m3s)
    True
    """

    level_m: float
    open_level_m: float
    design_m3s: float

    def __post_init__(self) -> None:
        # The ramp needs some height, since the release is divided by it. 1 cm is a choice.
        check_number(
            "open_level_m", self.open_level_m, check_number("level_m", self.level_m) + 0.01
        )
        check_positive("design_m3s", self.design_m3s)


@dataclass(frozen=True)
class PreRelease:
    """Pre-release (事前放流). From the start of the run, release `release_m3s` down to `level_m`.

    It ends for good when the inflow passes `release_m3s`. So begin the run when the forecast
    comes, with the dry hours before the rain.
    """

    level_m: float
    release_m3s: float

    def __post_init__(self) -> None:
        check_number("level_m", self.level_m)
        check_positive("release_m3s", self.release_m3s)


_FREE = (Orifice, Spillway, ReleaseTable)
_GATED = (ConstantRate, ConstantRelease)


class _ReservoirState(NamedTuple):
    volume_m3: float
    is_pre_releasing: bool


@dataclass(frozen=True, repr=False, eq=False)
class ReservoirRun(Routed):
    """A `Routed` flood with the reservoir's level.

    Attributes
    ----------
    level_m
        At the inflow's times.
    peak_level_m, peak_storage_m3
        The highest level and volume, which may lie between two times.
    """

    level_m: Array
    peak_level_m: float
    peak_storage_m3: float

    def _rows(self) -> list[tuple[str, str]]:
        *peaks, balance = super()._rows()
        return [
            *peaks,
            (translate("Highest level"), f"{self.peak_level_m:.2f} m"),
            (translate("Largest storage"), f"{self.peak_storage_m3:,.0f} m³"),
            balance,
        ]


@dataclass(frozen=True, repr=False)
class Reservoir(Part, ShownAsTable):
    """A dam or a pond, from its table of level and volume: level-pool routing.

        dV/dt = I − O,    with the release O from the level h(V) and the `rule`

    Parameters
    ----------
    level_m, volume_m3
        The table, from the lowest level up, linear between its rows. End it at the highest level
        that the dam may reach: above that, a run warns of overtopping.
    rule
        One rule or a list. The free outlets `Orifice`, `Spillway` and `ReleaseTable` add up.
        Gates follow `ConstantRate` or `ConstantRelease`, and with those may go an `Emergency` and
        a `PreRelease`.
    start_level_m
        The level before the flood. Without it, a dam with gates starts at the table's lowest
        level, and one without starts where it passes the first inflow.

    Examples
    --------
    >>> dam = Reservoir([100, 110], [0, 3.6e6], ConstantRelease(200), start_level_m=100)
    >>> run = dam.route([200, 700, 200], dt_h=1)
    >>> run.outflow_m3s, run.level_m.round(2)
    (array([200., 200., 200.]), array([100. , 102.5, 105. ]))

    Plain code
    ----------
    Euler's method on short steps, for a pond with a spillway. The library uses the trapezoidal
    rule, which allows longer steps. Its loop is in ``channel/_reservoir_solver.py``.

    >>> import numpy as np
    >>> from course_lib.channel.reservoir import Reservoir, Spillway
    >>> def level_pool(inflow_m3s, dt_h, levels_m, volumes_m3, release_m3s, pieces=1000):
    ...     volume_m3, dt_s = volumes_m3[0], 3600 * dt_h / pieces
    ...     level_m = levels_m[0]
    ...     outflow_m3s = [release_m3s(level_m)]
    ...     for old_m3s, new_m3s in zip(inflow_m3s, inflow_m3s[1:]):
    ...         for piece in range(pieces):
    ...             now_m3s = old_m3s + (new_m3s - old_m3s) * (piece + 0.5) / pieces
    ...             volume_m3 += (now_m3s - release_m3s(level_m)) * dt_s  # Continuity.
    ...             level_m = np.interp(volume_m3, volumes_m3, levels_m)
    ...         outflow_m3s.append(release_m3s(level_m))
    ...     return outflow_m3s
    >>> def over_the_crest_m3s(level_m):
    ...     return 2.0 * 20 * max(level_m - 100, 0) ** 1.5
    >>> inflow_m3s, table = [0, 200, 600, 400, 150, 50, 0], ([100, 102, 110], [0, 1e6, 9e6])
    >>> mine = level_pool(inflow_m3s, 1, *table, over_the_crest_m3s)
    >>> pond = Reservoir(*table, Spillway(width_m=20, coefficient=2.0, level_m=100))
    >>> np.allclose(mine, pond.route(inflow_m3s, dt_h=1).outflow_m3s, rtol=1e-3)
    True
    """

    level_m: Any
    volume_m3: Any
    rule: Any
    start_level_m: float | None = None

    def __post_init__(self) -> None:
        levels_m, volumes_m3 = _check_table(self.level_m, "volume_m3", self.volume_m3)
        object.__setattr__(self, "level_m", levels_m)
        object.__setattr__(self, "volume_m3", volumes_m3)
        if isinstance(self.rule, list):
            object.__setattr__(self, "rule", tuple(self.rule))
        gated, emergency, early = map(self._rules, (_GATED, Emergency, PreRelease))
        known = len(self._rules(_FREE) + gated + emergency + early)
        if not 0 < known == len(self._rules(object)) or not (
            max(len(emergency), len(early)) <= len(gated) <= 1
        ):
            raise InputError(
                translate(
                    "rule is {rule!r}. Give free outlets (Orifice, Spillway, ReleaseTable), one "
                    "rule for gates (ConstantRate, ConstantRelease), or a list of these. With "
                    "gates, the list may hold one Emergency and one PreRelease.",
                    rule=self.rule,
                )
            )
        # A level outside the table is on another datum, or needs volumes that we do not know.
        for rule in self._rules((*_FREE, Emergency, PreRelease)):
            lowest_m = rule._terms()[0][1] if isinstance(rule, _FREE) else rule.level_m
            self._check_level(f"{type(rule).__name__}.level_m", lowest_m)
        if self.start_level_m is not None:
            self._check_level("start_level_m", self.start_level_m)
        for rule in emergency:
            check_number("Emergency.design_m3s", rule.design_m3s, gated[0].most_m3s)
        for rule in early:
            check_number("PreRelease.release_m3s", rule.release_m3s, 0, gated[0].most_m3s)
            check_number("PreRelease.level_m", rule.level_m, levels_m[0], self._usual_level_m)

    def route(
        self,
        inflow_m3s: Any,
        dt_h: float | None = None,
        *,
        state: FlowState | None = None,
        first_level_m: float | None = None,
        stepwise: bool = False,
    ) -> ReservoirRun:
        """Pass a flood through the reservoir.

        Parameters
        ----------
        inflow_m3s, dt_h, state, stepwise
            As in a reach's `route`. The inflow is linear between its values unless `stepwise`.
        first_level_m
            The level at the start of this run, in place of `start_level_m`.

        Returns
        -------
        ReservoirRun
            `outflow_m3s` and `level_m` at the same times, and the last `state`.

        Warns
        -----
        CourseWarning
            If the water rises above the table. The table and the rules are then extended.
        """
        if first_level_m is not None:
            self._check_level("first_level_m", first_level_m)
        run, storages_m3 = self._route(inflow_m3s, dt_h, state, first_level_m, stepwise)
        return ReservoirRun(
            **vars(run),
            level_m=self._level_m(run.storage_m3),
            peak_level_m=float(self._level_m(storages_m3.max())),
            peak_storage_m3=float(storages_m3.max()),
        )

    def _rules(self, kind: Any) -> list[Any]:
        rules = self.rule if isinstance(self.rule, tuple) else (self.rule,)
        return [rule for rule in rules if isinstance(rule, kind)]

    def _check_level(self, name: str, level_m: float) -> None:
        check_number(name, level_m, self.level_m[0], self.level_m[-1])

    @property
    def _usual_level_m(self) -> float:
        return self.level_m[0] if self.start_level_m is None else self.start_level_m

    def _volume_m3(self, level_m: float) -> float:
        return float(np.interp(level_m, self.level_m, self.volume_m3))

    def _level_m(self, volume_m3: Any) -> Any:
        """Above the table, the surface keeps the area of its top rows."""
        area_m2 = np.diff(self.volume_m3[-2:])[0] / np.diff(self.level_m[-2:])[0]
        above_m = np.maximum(volume_m3 - self.volume_m3[-1], 0) / area_m2
        return np.interp(volume_m3, self.volume_m3, self.level_m) + above_m

    @cached_property
    def _law(self) -> tuple[Array, Array, Any]:
        """The table, the outlets and the gates, as the solver takes them."""
        from course_lib.channel._reservoir_solver import Gates

        numbers = {"drawdown_to_m3": self._volume_m3(self._usual_level_m)}
        for rule in self._rules(_GATED):
            numbers |= {"start_m3s": rule.most_m3s} | vars(rule)
        for rule in self._rules(Emergency):
            numbers |= {"emergency_m": rule.level_m, "open_m": rule.open_level_m}
            numbers |= {"design_m3s": rule.design_m3s}
        for rule in self._rules(PreRelease):
            numbers |= {"early_m3s": rule.release_m3s, "early_to_m3": self._volume_m3(rule.level_m)}
        terms = [term for rule in self._rules(_FREE) for term in rule._terms()]
        return (
            np.array([self.level_m, self.volume_m3]),
            np.array(terms, dtype=float).reshape(-1, 3),
            Gates(**{name: float(number) for name, number in numbers.items()}),
        )

    def _start(self, inflow_m3s: float, first: float | None) -> tuple[float, float, Any]:
        from course_lib.channel._reservoir_solver import lowering, release

        inflow_m3s = float(inflow_m3s)
        if first is None and self.start_level_m is None and not self._rules(_GATED):
            volume_m3 = self._steady_volume_m3(inflow_m3s)
        else:
            volume_m3 = self._volume_m3(self._usual_level_m if first is None else first)
        early = any(inflow_m3s <= rule.release_m3s for rule in self._rules(PreRelease))
        least_m3s, floor_m3 = lowering(early, self._law[2])
        outflow_m3s = max(
            release(volume_m3, inflow_m3s, *self._law), least_m3s if volume_m3 > floor_m3 else 0.0
        )
        return outflow_m3s, volume_m3, _ReservoirState(volume_m3, early)

    def _steady_volume_m3(self, inflow_m3s: float) -> float:
        """The largest volume at which the outlets pass no more than the inflow, by bisection."""
        from course_lib.channel._reservoir_solver import release

        low_m3, high_m3 = self._volume_m3(self._law[1][:, 1].min()), self.volume_m3[-1]
        if (most_m3s := release(high_m3, inflow_m3s, *self._law)) < inflow_m3s:
            raise InputError(
                translate(
                    "The first inflow is {inflow:.4g} m³/s, but the outlets pass only {most:.4g} "
                    "when full, so there is no steady start. Give the reservoir a start_level_m.",
                    inflow=inflow_m3s,
                    most=most_m3s,
                )
            )
        for _ in range(_HALVINGS if inflow_m3s > 0 else 0):
            middle_m3 = (low_m3 + high_m3) / 2
            too_high = release(middle_m3, inflow_m3s, *self._law) > inflow_m3s
            low_m3, high_m3 = (low_m3, middle_m3) if too_high else (middle_m3, high_m3)
        return low_m3

    def _advance(self, inflow_m3s: Array, dt_h: float, state: _ReservoirState) -> Passage:
        from course_lib.channel._reservoir_solver import route

        outflow_m3s, volumes_m3, early = route(inflow_m3s, 3600.0 * dt_h, *state, *self._law)
        highest_m = float(self._level_m(volumes_m3.max()))
        notes = [
            note(
                translate(
                    "The level passed {level:g} m, where the emergency operation begins.",
                    level=rule.level_m,
                ),
                kind="emergency",
            )
            for rule in self._rules(Emergency)
            if highest_m > rule.level_m
        ]
        after = _ReservoirState(volumes_m3[-1], early)
        return Passage(outflow_m3s, volumes_m3, after, tuple(notes), self._beyond(highest_m))

    def _beyond(self, highest_m: float) -> tuple[str, ...]:
        if highest_m > self.level_m[-1] + _ROUNDING_M:
            return (
                note(
                    translate(
                        "The reservoir overtops: the level reaches {level:.2f} m, above the "
                        "table's {top:g} m. The table and the rules were extended, so the true "
                        "outflow would be higher.",
                        level=highest_m,
                        top=self.level_m[-1],
                    ),
                    in_script=translate("Extend the table, or add a Spillway or an Emergency."),
                    remedy=translate(
                        "Extend the table of levels and volumes, or add the spillway or the "
                        "emergency operation."
                    ),
                    in_file=translate(
                        "Extend dam.level_m and dam.volume_m3, or add dam.spillway or "
                        "dam.emergency."
                    ),
                    kind="overtopping",
                    size=highest_m,
                ),
            )
        return tuple(
            note(
                translate(
                    "The level reaches {level:.2f} m, above the last release at {top:g} m. The "
                    "last slope was extended.",
                    level=highest_m,
                    top=rule.level_m[-1],
                ),
                in_script=translate("Add higher rows to the ReleaseTable."),
                remedy=translate("Add higher levels to the table of releases."),
                in_file=translate("Add higher rows to dam.release_table."),
                kind="above the releases",
                size=highest_m,
            )
            for rule in self._rules(ReleaseTable)
            if highest_m > rule.level_m[-1] + _ROUNDING_M
        )

    def _rows(self) -> list[tuple[str, str]]:
        rows = [(translate("Levels of the table"), f"{self.level_m[0]:g} … {self.level_m[-1]:g} m")]
        if self.start_level_m is not None or self._rules(_GATED):
            rows.append((translate("Level before the flood"), f"{self._usual_level_m:g} m"))
        room_m3 = self.volume_m3[-1] - self._volume_m3(self._usual_level_m)
        rows.append((translate("Room for the flood"), f"{room_m3:,.0f} m³"))
        return rows + [(translate("Rule"), str(rule)) for rule in self._rules(object)]


def _check_table(level_m: Any, name: str, values: Any) -> tuple[tuple[float, ...], ...]:
    """Levels that rise, and beside them volumes that rise or releases that do not fall."""
    levels_m, numbers = check_series("level_m", level_m, signed=True), check_series(name, values)
    labels = [each.index for each in (level_m, values) if hasattr(each, "iloc")]
    if (
        len(levels_m) != len(numbers)
        or len(numbers) < 2
        or (labels and not labels[0].equals(labels[-1]))
    ):
        raise InputError(
            translate("Give level_m and {name} as one table, of two rows or more.", name=name)
        )
    flat = (np.diff(numbers) == 0) & (name == "volume_m3" or not numbers.any())
    wrong = (np.diff(levels_m) <= 0) | (np.diff(numbers) < 0) | flat
    if wrong.any():
        row = int(wrong.argmax())
        raise InputError(
            translate(
                "The table does not rise: {name} goes from {low:.10g} at {low_m:g} m to "
                "{high:.10g} at {high_m:g} m. Put the rows in order from the lowest level, and "
                "look for a slip of typing.",
                name=name,
                low=numbers[row],
                low_m=levels_m[row],
                high=numbers[row + 1],
                high_m=levels_m[row + 1],
            )
        )
    return tuple(levels_m.tolist()), tuple(numbers.tolist())
