"""The columns of a forecast: discharge and its band, stage, and the chance of each level."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from course_lib._base.checks import Array, check_number, check_series
from course_lib._base.errors import InputError
from course_lib.channel._parts import extended_stage_m, warn_if_extended
from course_lib.channel.rating import Rating
from course_lib.language import translate

Levels = Mapping[str, float] | Sequence[float] | float | None

_FLOWS = ["discharge_m3s", "low_m3s", "high_m3s", "persistence_m3s", "slide_m3s"]
_LONGEST_LEAD_H = 240  # A choice: a lead beyond ten days is likelier to be in minutes.
_STEP_SLACK = 0.03  # A share of a step, so that 10 minutes may be typed as 0.17 h.


def named_levels(levels_m: Levels, what: str = "levels_m") -> dict[str, float]:
    """Levels that come without names are named by their height, such as "5.5"."""
    if levels_m is None:
        return {}
    if isinstance(levels_m, Mapping | pd.Series):
        return {str(name): check_number(what, level) for name, level in levels_m.items()}
    heights_m = np.atleast_1d(levels_m).tolist()
    return {f"{check_number(what, level):g}": float(level) for level in heights_m}


class Outlook:
    """What is asked for: the leads, and the levels with their rating."""

    def __init__(
        self, leads_h: Any, dt_h: float, rating: Rating | None, levels_m: Levels, levels_m3s: Levels
    ) -> None:
        self.leads_h = np.unique(check_series("leads_h", np.atleast_1d(leads_h)))
        check_number("leads_h", self.leads_h[-1], 0, _LONGEST_LEAD_H)
        self.steps = np.rint(self.leads_h / dt_h).astype(int)
        if not np.allclose(self.steps * dt_h, self.leads_h, rtol=0, atol=_STEP_SLACK * dt_h):
            raise InputError(
                translate(
                    "leads_h must be whole steps of {step:g} h, such as leads_h=({step:g}, "
                    "{twice:g}).",
                    step=dt_h,
                    twice=2 * dt_h,
                )
            )
        self.reach = max(int(self.steps[-1]), 1)
        self._dt_h, self._rating, levels = dt_h, rating, named_levels(levels_m)
        if not isinstance(rating, Rating) and (levels or rating is not None):
            raise InputError(
                translate(
                    "Stages need the gauge's rating curve. Give rating=Rating(a, b), or the "
                    "result of rating.fit."
                )
            )
        if rating is not None and levels:
            levels = dict(zip(levels, rating.discharge_m3s(list(levels.values())), strict=True))
        flows = named_levels(levels_m3s, "levels_m3s")
        if both := levels.keys() & flows.keys():
            raise InputError(translate("Two levels are called {name}. Rename one.", name=min(both)))
        self._chances = [f"chance_{name}" for name in levels | flows]
        self.levels_m3s = np.array([*(levels | flows).values()])

    def blank(self) -> Array:
        """A row for each lead, and a column for each flow and each chance."""
        return np.full((len(self.steps), len(_FLOWS) + len(self._chances)), math.nan)

    def chances(self, members_m3s: Array) -> Array:
        """The share of the members that reach each level at any step from now to each lead."""
        highest_m3s = np.maximum.accumulate(members_m3s)[self.steps]
        return (highest_m3s[:, None, :] >= self.levels_m3s[:, None]).mean(axis=2)

    def table(
        self, issued: pd.DatetimeIndex, readings: list[str], rows: list[Array]
    ) -> pd.DataFrame:
        count, values = len(self.steps), np.concatenate([self.blank()[:0], *rows])
        columns = dict(zip([*_FLOWS, *self._chances], values.T, strict=True))
        ahead = pd.to_timedelta(np.tile(self.steps, len(rows)) * round(self._dt_h * 3600), "s")
        table = {"issued": issued.repeat(count), "lead_h": np.tile(self.leads_h, len(rows))}
        table |= {name: columns.pop(name) for name in _FLOWS[:3]}
        if self._rating is not None:
            stages_m = extended_stage_m(self._rating, values[:, :3].T)
            warn_if_extended(self._rating, stages_m[0])
            table |= dict(zip(["stage_m", "low_m", "high_m"], stages_m, strict=True))
        table |= {name: columns.pop(name) for name in self._chances}
        table |= columns | {"time": table["issued"] + ahead, "reading": np.repeat(readings, count)}
        return pd.DataFrame(table)
