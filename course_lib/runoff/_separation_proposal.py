"""Propose where the direct runoff of a flood starts and ends, and say why.

In order: find the peak, the datum under it, the flood's extent, its end, and its start. A flood's
*height* is its peak above the datum, and its *width* is the time that it stays above half of that.
Thresholds are shares of these two, so that they suit a small stream and a large river alike.

The source picks both points by eye, so every threshold here is our choice. Its comment says what
it trades. The result is only a proposal, and its note says which rule gave it.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy  # It loads `signal`, which takes half a second, only when that is used.
from scipy.ndimage import median_filter

from course_lib._base.checks import Array, check_series
from course_lib._base.display import show_time
from course_lib._base.errors import InputError
from course_lib._base.notes import Weight, note
from course_lib.language import translate
from course_lib.runoff.recession import fit_recession

# The datum.
USUAL_BASEFLOW = 0.1  # Of the height. It must be well under LOW_FLOW, or no flood would ever end.
BASEFLOW_REACH_H = 14 * 24  # On each side of the peak: past most floods, but within the season.
BASEFLOW_WIDTHS = 4  # A slow river is searched this far, to get past its own flood.
BASEFLOW_DRIFT = 0.05  # Of the rise. A side that stays higher than this lifts the baseflow.
FEWEST_WIDTHS = 3  # A shorter record may be all crest, and show no baseflow.
BASEFLOW_QUANTILE = 0.05  # The very lowest flow may be a dropout of the gauge.

# Where one flood gives way to the next, in heights.
LOW_FLOW = 0.2  # Peaks are one flood unless the river falls this low. Higher cuts off recessions.
NEW_FLOOD = 0.1  # A rise of this size, from low flow, is another flood. Lower splits at showers.
# A smaller rise ends a recession too, since it would bend the fitted lines. So that a gauge's
# noise does not, it must reach both of these.
SMALL_RISE = 0.02
SMALL_RISE_OF_FLOW = 0.25

# The dry spell before a storm. A longer one adds earlier showers to the initial loss, and a shorter
# one takes a lull for the storm's beginning.
DRY_WIDTHS = 1
SHORTEST_DRY_H = 6
DRY_SHARE = 0.01  # Of the wettest spell of the same length, so that drizzle counts as dry.

# How far a recession is followed at low flow. Too short hides the slow third line, and too long
# lets the baseflow's own bends draw the breaks to them.
TAIL_WIDTHS = 8
SHORTEST_TAIL_H = 48
SHORTEST_TAIL_STEPS = 12  # So that a daily record, too, has FEWEST_RECESSION_STEPS.

# The end.
CREST_PROMINENCE = 0.05  # Of the height. A later peak restarts the recession, but a ripple doesn't.
BELOW_CREST = 0.9  # Of the last crest. The rounded top is no part of the recession.
FEWEST_RECESSION_STEPS = 9  # Three steps for each of three lines.
HIGHEST_END = 0.15  # Of the rise. An end higher up would count much of the flood as baseflow.
BUMP = 1.1  # Times the lowest flow so far. A break above it is on new runoff, not on noise.

# The start.
MOST_BELOW_LINE = 0.01  # Of the direct runoff. So little negative runoff moves f by only 1%.
DROPOUT = 0.5  # Of its neighbours. A river does not halve for one step and then recover.


def propose_points(
    record: pd.DataFrame, dt_h: float, first: int | None, last: int | None
) -> tuple[int, int, list[str]]:
    """Fill in whichever of the rows `first` and `last` is None, around the highest peak."""
    offset = first or 0
    period = record.iloc[offset : None if last is None else last + 1]
    measured_m3s = check_series("discharge_m3s", period.discharge_m3s)
    flow_m3s = without_spikes(measured_m3s)
    peak = _highest_rise(flow_m3s, measured_m3s, period.index)
    datum_m3s = datum_of(peak, flow_m3s, dt_h)
    rain_mm = check_series("rain_mm", period.rain_mm)
    _, rise, trough, _ = extent_of(peak, flow_m3s, rain_mm, dt_h, datum_m3s)
    notes = []
    end = len(period) - 1
    if last is None:
        falling = slice(peak, trough + 1)
        start_m3s = flow_m3s[rise if first is None else 0]
        steps, how = _propose_end(period.iloc[falling], flow_m3s[falling], start_m3s, datum_m3s)
        end = peak + steps
        notes.append(how)
    if first is None:
        first, how = _propose_start(measured_m3s, flow_m3s, rise, peak, end)
        notes.insert(0, how)
    return first, offset + end, notes


def without_spikes(discharge_m3s: Array) -> Array:
    """A median of three takes out one-step spikes, and leaves a steady rise or fall as it is."""
    return median_filter(discharge_m3s, size=3, mode="nearest")


def _highest_rise(flow_m3s: Array, measured_m3s: Array, times: pd.DatetimeIndex) -> int:
    """The highest peak that has a rise before it. The tail of an earlier flood has none."""
    rises = np.flatnonzero(np.diff(flow_m3s) > 0) + 1
    if rises.size == 0:
        raise InputError(
            note(
                translate(
                    "The river does not rise for more than a step between {first} and {last}, so "
                    "no flood can be proposed.",
                    first=show_time(times[0]),
                    last=show_time(times[-1]),
                ),
                remedy=translate("Choose a period with a flood, or give start and end."),
                kind="no rise",
            )
        )
    peak = rises[np.argmax(flow_m3s[rises])]
    return int(peak + np.argmax(measured_m3s[peak : peak + 2]))


def datum_of(peak: int, flow_m3s: Array, dt_h: float) -> float:
    """The flow in m³/s from which a flood's height is measured.

    The shares above suit a baseflow of up to a tenth of the height, and for such a river the datum
    is 0. Under a higher baseflow it is raised, until the baseflow is that tenth above it.
    """
    base_m3s = _local_baseflow_m3s(peak, flow_m3s, dt_h)
    return max(base_m3s - USUAL_BASEFLOW * flow_m3s[peak], 0) / (1 - USUAL_BASEFLOW)


def _local_baseflow_m3s(peak: int, flow_m3s: Array, dt_h: float) -> float:
    """The low flow of the two weeks on each side of a peak, or nearly that of the higher side.

    A slow river is searched further.
    """
    reach = max(round(BASEFLOW_REACH_H / dt_h), 1)
    while True:
        first = max(peak - reach, 0)
        around_m3s = flow_m3s[first : peak + reach + 1]
        sides = [flow_m3s[first:peak], flow_m3s[peak + 1 : peak + reach + 1]]
        base_m3s = _low(around_m3s)
        leeway_m3s = BASEFLOW_DRIFT * (flow_m3s[peak] - base_m3s)
        for side in sides:
            # A side that the record cuts short may hold nothing but flood.
            if len(side) == reach and _low(side) < flow_m3s[peak]:
                base_m3s = max(base_m3s, _low(side) - leeway_m3s)
        width = _width(peak - first, around_m3s - base_m3s)
        if BASEFLOW_WIDTHS * width <= reach or len(around_m3s) == len(flow_m3s):
            is_seen = FEWEST_WIDTHS * width <= len(around_m3s) and base_m3s < flow_m3s[peak]
            return base_m3s if is_seen else 0.0
        reach *= 2


class Extent(NamedTuple):
    storm: int  # Where this storm's rain begins.
    rise: int  # The low point before the peak.
    trough: int  # The low point after it.
    spell: int  # How many dry steps set a storm apart from the one before.


def extent_of(peak: int, flow_m3s: Array, rain_mm: Array, dt_h: float, datum_m3s: float) -> Extent:
    """The rows to which the flood around `peak` reaches, back to its rain and on to its tail."""
    above_m3s = flow_m3s - datum_m3s
    before, after = above_m3s[peak::-1], above_m3s[peak:]
    height, width = above_m3s[peak], _width(peak, above_m3s)

    # Backwards: to an earlier flood, or to a dry spell at low flow, whichever comes first.
    lowest = np.minimum.accumulate(before)
    earlier_flood = _first((lowest < LOW_FLOW * height) & (before - lowest > NEW_FLOOD * height))
    spell = max(DRY_WIDTHS * width, round(SHORTEST_DRY_H / dt_h), 1)
    total_mm = np.append(0, np.cumsum(rain_mm[peak::-1][: earlier_flood + spell]))
    spell_mm = total_mm[spell:] - total_mm[:-spell]
    # The first dry spell may be the wait between the rain and the peak, so the rain comes first.
    dry = (spell_mm <= DRY_SHARE * np.maximum.accumulate(spell_mm)) & (total_mm[:-spell] > 0)
    dry &= before[: len(dry)] < LOW_FLOW * height
    reach = min(earlier_flood, _first(dry) + 1 if dry.any() else earlier_flood)
    rise = int(np.argmin(before[:reach]))
    storm = reach - 1 if reach < earlier_flood or earlier_flood == len(before) else rise

    # Forwards: until the river rises again from low flow, or the recession has run its course.
    lowest = np.minimum.accumulate(after)
    gain = after - lowest
    least_gain = np.clip(
        (datum_m3s + lowest) * SMALL_RISE_OF_FLOW, SMALL_RISE * height, NEW_FLOOD * height
    )
    new_rise = (lowest < LOW_FLOW * height) & (gain > least_gain)
    tail = max(TAIL_WIDTHS * width, round(SHORTEST_TAIL_H / dt_h), SHORTEST_TAIL_STEPS)
    reach = min(_first(new_rise), _first(after < LOW_FLOW * height) + tail)
    return Extent(peak - storm, peak - rise, peak + int(np.argmin(after[:reach])), spell)


def _propose_end(
    falling: pd.DataFrame, flow_m3s: Array, start_m3s: float, datum_m3s: float
) -> tuple[int, str]:
    """The end of direct runoff, as a row of `falling`, which runs from the peak to the trough."""
    height_m3s = flow_m3s[0] - datum_m3s
    later_crests = scipy.signal.find_peaks(flow_m3s, prominence=CREST_PROMINENCE * height_m3s)[0]
    crest = later_crests[-1] if later_crests.size else 0
    measured_m3s = falling.discharge_m3s.to_numpy(dtype=float)
    above_m3s = measured_m3s[crest:] - datum_m3s
    begin = crest + np.argmax(above_m3s < BELOW_CREST * above_m3s[0])
    trough = len(falling) - 1
    if flow_m3s[trough] - datum_m3s > LOW_FLOW * height_m3s:
        return trough, note(
            translate(
                "The end is proposed: the lowest point after the peak. The river is still high "
                "there, so some direct runoff is cut off and the runoff ratio is too low."
            ),
            remedy=translate("Use a longer record if you have one."),
        )
    if trough - begin < FEWEST_RECESSION_STEPS or measured_m3s[begin:].min() <= datum_m3s:
        return trough, note(
            translate(
                "The end is proposed: the lowest point after the peak, because the recession is "
                "too short, or runs dry, and three lines cannot be fitted to it."
            ),
            Weight.RECORD,
        )
    # On a high baseflow, ln q would flatten while much direct runoff is still to come.
    lowered = falling.assign(discharge_m3s=measured_m3s - datum_m3s)
    recession = fit_recession(lowered, falling.index[begin])
    end = falling.index.get_loc(recession.breaks[1])
    first_h, _, third_h = recession.time_constants_h
    too_high = flow_m3s[end] - start_m3s > HIGHEST_END * (flow_m3s[0] - start_m3s)
    on_a_bump = flow_m3s[end] - datum_m3s > BUMP * (flow_m3s[crest : end + 1].min() - datum_m3s)
    if too_high or on_a_bump or not 0 < first_h < third_h:
        return trough, note(
            translate(
                "The end is proposed: the lowest point after the peak, because the recession "
                "shows no clear break to a slower flow before it."
            ),
            Weight.RECORD,
        )
    how = translate(
        "The end is proposed: the second break of three lines fitted to ln q from {first} to "
        "{last}. This is a judgement, so check it on the semi-log plot.",
        first=show_time(falling.index[begin]),
        last=show_time(falling.index[-1]),
    )
    if datum_m3s > 0:
        how += " " + translate(
            "The baseflow is high, so {datum_m3s:.3g} m³/s was taken off the flow for that fit.",
            datum_m3s=datum_m3s,
        )
    return end, note(how, Weight.RECORD)


def _propose_start(
    measured_m3s: Array, flow_m3s: Array, rise: int, peak: int, end: int
) -> tuple[int, str]:
    above_line = flow_m3s[rise : end + 1] - np.linspace(
        flow_m3s[rise], flow_m3s[end], end - rise + 1
    )
    early = above_line[: peak - rise + 1]
    if -early[early < 0].sum() > MOST_BELOW_LINE * above_line.sum():
        return rise + int(np.argmin(early)), note(
            translate(
                "The start is proposed: the point from which the river rises faster than the "
                "baseflow line."
            ),
            Weight.RECORD,
        )
    if rise > 0 and measured_m3s[rise] < DROPOUT * flow_m3s[rise]:
        rise -= 1
    return rise, note(
        translate("The start is proposed: the last low point before the river rises to its peak."),
        Weight.RECORD,
    )


def _low(flow_m3s: Array) -> float:
    return float(np.quantile(flow_m3s, BASEFLOW_QUANTILE, method="lower"))


def _width(peak: int, above_m3s: Array) -> int:
    is_low = above_m3s < above_m3s[peak] / 2
    return _first(is_low[peak::-1]) + _first(is_low[peak:]) - 1


def _first(flags: np.ndarray) -> int:
    """The position of the first True, or the length if there is none."""
    return int(np.argmax(flags)) if flags.any() else len(flags)
