"""Go through a record peak by peak, so that each high water ends up as a flood or as a note.

`Search.run` is the outline. How far one flood reaches is decided in `_separation_proposal.py`.
As there, the thresholds are our choices.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy  # It loads `signal`, which takes half a second, only when that is used.
from scipy.ndimage import maximum_filter1d

from course_lib._base.checks import runs_of
from course_lib._base.display import show_time
from course_lib._base.errors import InputError, message_of
from course_lib._base.notes import Note, Weight, joined, note, reworded
from course_lib.language import translate
from course_lib.runoff._separation_proposal import datum_of, extent_of, without_spikes
from course_lib.runoff.separation import Separation, separate

CUT_BY_GAP = "cut by a gap"  # A kind of note.
FEWEST_STEPS = 4  # A start, an end, and a crest of two steps: one step alone is taken for a spike.
LEAST_RISE = 0.5  # Of the height. Less is a bump on high water, not a flood of its own.
LEAST_PROMINENCE = 0.1  # Of the flow. Less is a ripple, as any high baseflow has.
SPIKE = 2  # Times the median of three steps. Above it, a sharp peak is more likely a fault.
# Of the smallest flood's rain. On wet ground less rain gives as much, and a note costs little.
RAIN_OF_A_HIDDEN_FLOOD = 0.5

# A gap in the discharge that is longer than both is a break in the record. A whole flood could
# pass within it, so no line across it shows the river. The steps are for daily records.
LONGEST_BRIDGE_H = 48
LONGEST_BRIDGE_STEPS = 3


class Window(NamedTuple):
    """The rows of the record around one flood."""

    first: int
    stop: int
    peak: int
    spell: int  # Rain in so many steps before `first` would belong to its storm.
    datum_m3s: float


class Found(NamedTuple):
    flood: Separation
    record: pd.DataFrame
    gap_note: str  # Empty unless a gap cuts it.


class Search:
    """Floods are first outlined as if the gaps were filled, which shows the gaps that matter.

    Only measured values are then separated.
    """

    def __init__(
        self, record: pd.DataFrame, area_km2: float, dt_h: float, min_peak_m3s: float
    ) -> None:
        self.record = record
        self.area_km2, self.dt_h, self.min_peak_m3s = area_km2, dt_h, min_peak_m3s
        self.gaps = Gaps(record, dt_h)
        self.bridged = bridged(record[["rain_mm", "discharge_m3s"]].astype(float))
        self.found: list[Found] = []
        self.left_out: dict[pd.Timestamp, str] = {}
        self.outlined = np.zeros(len(record), dtype=bool)

    def run(self) -> tuple[list[Found], list[str]]:
        """The floods in order of time, and a note on each high water that is not among them."""
        for first, stop in self.gaps.stretches():
            peaks = [first + peak for peak in self._peaks(first, stop)]
            for window in self._windows(first, stop):
                self._take(window, (first, stop), peaks)
                self.outlined[window.first : window.stop] = True
        notes: list[str] = [
            _high_water(time, reason) for time, reason in sorted(self.left_out.items())
        ]
        return sorted(self.found, key=lambda each: each.flood.start), notes + self._unseen_storms()

    def _peaks(self, first: int, stop: int) -> list[int]:
        """The rows of the high waters, counted from `first`, the highest first."""
        measured_m3s = self.bridged.discharge_m3s.to_numpy()[first:stop]
        flow_m3s = without_spikes(measured_m3s)
        # The padding lets a peak that is cut off by the end of the rows be found and reported.
        padded_m3s = np.pad(flow_m3s, 1)
        peaks = scipy.signal.find_peaks(padded_m3s, prominence=LEAST_PROMINENCE * padded_m3s)[0] - 1
        # The median shaves a sharp peak, so the measured value counts too, unless it is a spike.
        heights_m3s = np.minimum(maximum_filter1d(measured_m3s, 3), SPIKE * flow_m3s)
        peaks = peaks[heights_m3s[peaks] >= self.min_peak_m3s]
        return sorted(peaks.tolist(), key=lambda peak: -flow_m3s[peak])

    def _windows(self, first: int, stop: int, datum_m3s: float | None = None) -> list[Window]:
        """The floods within these rows. A higher flood takes its rows first."""
        flow_m3s = without_spikes(self.bridged.discharge_m3s.to_numpy()[first:stop])
        rain_mm = self.bridged.rain_mm.to_numpy()[first:stop]
        taken = np.zeros(stop - first, dtype=bool)
        windows = []
        for peak in self._peaks(first, stop):
            if taken[peak]:
                continue
            # Neighbours share only the row between them.
            low = peak - int(np.argmax(taken[peak::-1])) if taken[:peak].any() else 0
            high = peak + int(np.argmax(taken[peak:])) + 1 if taken[peak:].any() else len(taken)
            under_m3s = datum_m3s
            if under_m3s is None or under_m3s >= flow_m3s[peak]:
                under_m3s = datum_of(peak, flow_m3s, self.dt_h)
            storm, _, trough, spell = extent_of(
                peak - low, flow_m3s[low:high], rain_mm[low:high], self.dt_h, under_m3s
            )
            taken[low + storm : low + trough + 1] = True
            rows = first + low + storm, first + low + trough + 1, first + peak
            windows.append(Window(*rows, spell, under_m3s))
        return windows

    def _take(self, whole: Window, stretch: tuple[int, int], all_peaks: list[int]) -> None:
        """Separate the flood in `whole`, or what its gaps leave of it."""
        missing = self.gaps.missing[whole.first : whole.stop]
        parts = [whole]
        if missing.any():
            parts = [
                part
                for first, stop in runs_of(~missing)
                if stop - first >= FEWEST_STEPS
                for part in self._windows(whole.first + first, whole.first + stop, whole.datum_m3s)
            ]
        reason, kept = "", []
        for part in parts:
            try:
                flood = self._separate(self.record, part)
            except InputError as error:
                reason = message_of(error)
                continue
            rows = self.record.iloc[part.first : part.stop]
            gap_note = self._gap_note(flood, part, whole, stretch)
            if not gap_note and part.first == stretch[0] > 0 and rows.rain_mm.iloc[0] > 0:
                flood = replace(flood, notes=(*flood.notes, _resumes_in_rain(rows.index[0])))
            self.found.append(Found(flood, rows, gap_note))
            kept.append(flood)

        # A break in the record is just outside the window.
        gaps = self.gaps.describe(whole.first - 1, whole.stop + 1)
        if missing.any():
            reason = note(translate("A gap cuts it."))
        elif kept:
            reason = note(
                translate("It is a small peak beside a larger flood."),
                Weight.RECORD,
                in_script=translate("To study it, give its start and end to separate."),
                remedy=translate("To study it, choose its start and end by hand."),
                in_file=translate("To study it, give its start and end under [[floods]]."),
            )
        peaks = [whole.peak, *(peak for peak in all_peaks if whole.first <= peak < whole.stop)]
        for peak in peaks if kept else peaks[:1]:
            if not any(flood.start <= self.record.index[peak] <= flood.end for flood in kept):
                near = self.record.discharge_m3s.iloc[max(peak - 1, 0) : peak + 2].dropna()
                time = near.idxmax() if len(near) else self.record.index[peak]
                self.left_out[time] = joined(reason, gaps)

    def _separate(self, record: pd.DataFrame, window: Window) -> Separation:
        """Separate a flood, unless much of its rise or its fall is outside the window."""
        rows = record.iloc[window.first : window.stop]
        above_m3s = rows.discharge_m3s.to_numpy(dtype=float) - window.datum_m3s
        peak = above_m3s.argmax()
        higher_foot_m3s = max(above_m3s[: peak + 1].min(), above_m3s[peak:].min())
        if higher_foot_m3s > (1 - LEAST_RISE) * above_m3s[peak]:
            raise InputError(
                translate(
                    "Its rise or its fall is cut off, by a gap, the end of the record or another "
                    "flood. Use a longer record, or give its start and end to separate."
                )
            )
        return separate(rows, self.area_km2)

    def _gap_note(
        self, flood: Separation, part: Window, whole: Window, stretch: tuple[int, int]
    ) -> str:
        """What to say of the gaps that change this flood, or may. Empty if none does."""
        start, end = self.record.index.get_indexer([flood.start, flood.end])
        storm = max(whole.first - whole.spell + 1, stretch[0])
        # Missing rain may have been any amount, and a flood that touches a gap may go on in it.
        is_cut = self.gaps.no_rain[storm:start].any()
        is_cut |= self.gaps.missing[max(start - 1, 0) : end + 2].any()
        if part.first == stretch[0]:  # Rain that was measured during a break may be its own.
            is_cut |= self.bridged.rain_mm.iloc[max(part.first - part.spell, 0) : part.first].any()
        if not is_cut and part != whole:
            try:
                uncut = self._separate(self.bridged, whole)
                is_cut = (uncut.start, uncut.end) != (flood.start, flood.end)
                is_cut |= not np.isclose(uncut.initial_loss_mm, flood.initial_loss_mm)
            except InputError:
                is_cut = True
        if not is_cut:
            return ""
        return joined(
            note(
                translate(
                    "A gap cuts into this flood or the rain before it, so its initial loss, its "
                    "runoff ratio and any fit to it may be wrong."
                ),
                kind=CUT_BY_GAP,
                case=show_time(flood.start),
            ),
            self.gaps.describe(min(storm, whole.first - 1), whole.stop + 1),
        )

    def _unseen_storms(self) -> list[str]:
        """A flood may lie wholly within a gap in the discharge. Only its rain shows it."""
        if not self.found:
            return []
        least_mm = RAIN_OF_A_HIDDEN_FLOOD * min(each.flood.total_rain_mm for each in self.found)
        rain_mm = self.bridged.rain_mm.to_numpy()
        return [
            joined(
                note(
                    translate(
                        "{depth_mm:.0f} mm of rain fell during a gap, which may hide a flood.",
                        depth_mm=rain_mm[first:stop].sum(),
                    ),
                    kind="hidden flood",
                    case=show_time(self.record.index[first]),
                    size=rain_mm[first:stop].sum(),
                ),
                self.gaps.describe(first, stop),
            )
            for first, stop in self.gaps.flow_runs
            if rain_mm[first:stop][~self.outlined[first:stop]].sum() >= least_mm
        ]


def _high_water(time: pd.Timestamp, reason: str) -> Note:
    """It is of its reason's kind, and its case is the time of its peak."""
    case = show_time(time)
    return reworded(
        reason,
        lambda words: translate(
            "The high water at {time} is left out. {reason}", time=case, reason=words
        ),
        case=case,
    )


def about_flood(number: object, text: str) -> Note:
    return reworded(
        text, lambda words: translate("Flood {number}: {note}", number=number, note=words)
    )


def _resumes_in_rain(time: pd.Timestamp) -> str:
    return note(
        translate(
            "The record resumes at {time} in rain, so the initial loss may be too low.",
            time=show_time(time),
        )
    )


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
        notes = []
        if rain:
            notes.append(
                note(
                    translate(
                        "The rain is missing in {count} step(s), the first at {time}.",
                        **self._facts(rain),
                    ),
                    in_script=translate(
                        "Enter it from a nearby gauge or, only if it was dry, use "
                        "fill_gaps(record, {hours}, rain_as_zero=True).",
                        **self._facts(rain),
                    ),
                    remedy=translate(
                        "Take it from a nearby gauge or, only if it was dry, count it as no rain."
                    ),
                    in_file=translate(
                        "Upload a nearby gauge's rain under Files or, only if it was dry, write "
                        "longest_gap_h = {hours} and rain_gaps_are_dry = true under [repair].",
                        **self._facts(rain),
                    ),
                )
            )
        if short:
            notes.append(
                note(
                    translate(
                        "The discharge is missing in {count} step(s), the first at {time}.",
                        **self._facts(short),
                    ),
                    in_script=translate(
                        "If a straight line between the readings will do, use fill_gaps(record, "
                        "{hours}).",
                        **self._facts(short),
                    ),
                    remedy=translate(
                        "If a straight line between the readings will do, fill the gap with it."
                    ),
                    in_file=translate(
                        "If a straight line between the readings will do, fill gaps up to "
                        "{hours} h under Decisions.",
                        **self._facts(short),
                    ),
                )
            )
        if long:
            notes.append(
                note(
                    translate(
                        "The discharge is missing in {count} step(s), the first at {time}, and "
                        "cannot be filled from its neighbours.",
                        **self._facts(long),
                    ),
                    remedy=translate("Add readings for that time."),
                )
            )
        return joined(*notes)

    def _facts(self, runs: list[tuple[int, int]]) -> dict[str, object]:
        steps = np.diff(runs).ravel()
        return {
            "count": steps.sum(),
            "time": show_time(self.times[runs[0][0]]),
            "hours": math.ceil(steps.max() * self.dt_h - 1e-9),  # 3.0000000001 h is 3 h.
        }


def bridged(record: pd.DataFrame) -> pd.DataFrame:
    """A stand-in without gaps, which shows how far each flood reaches. It is in no result."""
    return record.assign(
        rain_mm=record.rain_mm.fillna(0), discharge_m3s=record.discharge_m3s.interpolate()
    )
