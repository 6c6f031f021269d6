"""How a reservoir releases water: through free outlets, by its level h, or through gates."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from course_lib._base.checks import check_number, check_positive, check_series
from course_lib._base.errors import InputError
from course_lib.language import translate

GRAVITY_M_S2 = 9.81

Terms = list[tuple[float, float, float]]  # c, h₀ and n of each term c (h − h₀)ⁿ in a release.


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

    def _terms(self) -> Terms:
        return [(self.coefficient * self.area_m2 * math.sqrt(2 * GRAVITY_M_S2), self.level_m, 0.5)]


@dataclass(frozen=True)
class Spillway:
    """O = C B (h − `level_m`)^1.5 over a crest of width B. C is in m^0.5/s, and is near 2."""

    width_m: float
    coefficient: float
    level_m: float

    def __post_init__(self) -> None:
        check_positive("width_m", self.width_m)
        check_number("coefficient", self.coefficient, 1, 3)
        check_number("level_m", self.level_m)

    def _terms(self) -> Terms:
        return [(self.coefficient * self.width_m, self.level_m, 1.5)]


@dataclass(frozen=True)
class ReleaseTable:
    """The release at each level, linear between the rows. The first row's release is 0."""

    level_m: Any
    release_m3s: Any

    def __post_init__(self) -> None:
        levels_m, releases_m3s = check_table(self.level_m, "release_m3s", self.release_m3s)
        if releases_m3s[0] != 0:
            raise InputError(
                translate("The first release must be 0. Add the level at which the flow begins.")
            )
        object.__setattr__(self, "level_m", levels_m)
        object.__setattr__(self, "release_m3s", releases_m3s)

    def _terms(self) -> Terms:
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

    From `level_m` to `open_level_m`, the release rises in a straight line from the usual rule's to
    `design_m3s`, which is all that the gates can pass. It goes by the level, with no forecast.
    """

    level_m: float
    open_level_m: float
    design_m3s: float

    def __post_init__(self) -> None:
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


def check_table(level_m: Any, name: str, values: Any) -> tuple[tuple[float, ...], ...]:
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


def rule_name(rule: object) -> str:
    names: dict[type, str] = {
        Orifice: translate("an orifice"),
        Spillway: translate("a spillway"),
        ReleaseTable: translate("a table of releases"),
        ConstantRate: translate("constant rate, then constant release"),
        ConstantRelease: translate("a constant release"),
        Emergency: translate("an emergency operation"),
        PreRelease: translate("a pre-release"),
    }
    return next(name for kind, name in names.items() if isinstance(rule, kind))
