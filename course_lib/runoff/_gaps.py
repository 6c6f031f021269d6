"""The gaps around a flood: how to look across them, and what to tell the user about them."""

import math

import numpy as np
import pandas as pd

from course_lib._base.checks import runs_of
from course_lib._base.display import show_time
from course_lib.language import translate

# A longer gap in the discharge is a break in the record: no line across it shows the river.
LONGEST_BRIDGE_H = 48
LONGEST_BRIDGE_STEPS = 3


class Gaps:
    """The runs of missing rain and of missing discharge in one record."""

    def __init__(self, record: pd.DataFrame, dt_h: float) -> None:
        self.times, self.dt_h = record.index, dt_h
        self.no_rain = record.rain_mm.isna().to_numpy()
        self.no_flow = record.discharge_m3s.isna().to_numpy()
        self.missing = self.no_rain | self.no_flow
        self.flow_runs = runs_of(self.no_flow)
        self.is_break = self.no_flow.copy()
        for first, stop in self.flow_runs:
            self.is_break[first:stop] = not self.can_bridge(first, stop)
        self.rain_runs = runs_of(self.no_rain & ~self.is_break)

    def can_bridge(self, first: int, stop: int) -> bool:
        longest = max(LONGEST_BRIDGE_H / self.dt_h, LONGEST_BRIDGE_STEPS)
        return first > 0 and stop < len(self.times) and stop - first <= longest

    def stretches(self) -> list[tuple[int, int]]:
        """The first row, and the row after the last, of each part between breaks."""
        return runs_of(~self.is_break)

    def describe(self, first: int, stop: int) -> str:
        """What is missing in these rows, and the remedy. Empty if nothing is."""
        rain = [run for run in self.rain_runs if run[0] < stop and run[1] > first]
        flow = [run for run in self.flow_runs if run[0] < stop and run[1] > first]
        short = [run for run in flow if self.can_bridge(*run)]
        long = [run for run in flow if not self.can_bridge(*run)]
        sentences = []
        if rain:
            sentences.append(
                translate(
                    "The rain is missing in {count} step(s), the first at {time}. Enter it from a "
                    "nearby gauge or, only if it was dry, use fill_gaps(record, {hours}, "
                    "rain_as_zero=True).",
                    **self._facts(rain),
                )
            )
        if short:
            sentences.append(
                translate(
                    "The discharge is missing in {count} step(s), the first at {time}. If a "
                    "straight line between the readings will do, use fill_gaps(record, {hours}).",
                    **self._facts(short),
                )
            )
        if long:
            sentences.append(
                translate(
                    "The discharge is missing in {count} step(s), the first at {time}, and cannot "
                    "be filled from its neighbours. Add readings for that time.",
                    **self._facts(long),
                )
            )
        return " ".join(sentences)

    def _facts(self, runs: list[tuple[int, int]]) -> dict[str, object]:
        steps = np.diff(runs).ravel()
        return {
            "count": steps.sum(),
            "time": show_time(self.times[runs[0][0]]),
            "hours": math.ceil(steps.max() * self.dt_h - 1e-9),
        }


def bridged(record: pd.DataFrame) -> pd.DataFrame:
    """A stand-in without gaps, which shows how far each flood reaches. It is in no result."""
    return record.assign(
        rain_mm=record.rain_mm.fillna(0), discharge_m3s=record.discharge_m3s.interpolate()
    )
