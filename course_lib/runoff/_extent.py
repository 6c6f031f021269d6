"""How far one flood reaches before and after its peak. All positions are rows."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from course_lib._checks import Array

# Shares of the flood's peak discharge.
LOW_FLOW = 0.2  # Peaks are one flood unless the river falls this low between them.
NEW_FLOOD = 0.1  # A rise of this size, from low flow, is another flood.
SMALL_RISE = 0.02  # One of this size ends a recession, if it lifts the flow by a quarter too.

# In widths, the time for which the flood stays above half its peak.
DRY_WIDTHS = 1
TAIL_WIDTHS = 8
SHORTEST_DRY_H = 6
SHORTEST_TAIL_H = 48
DRY_SHARE = 0.01  # Of the wettest spell of the same length.


class Extent(NamedTuple):
    storm: int  # Where this storm's rain begins.
    rise: int  # The low point before the peak.
    trough: int  # The low point after it.


def without_spikes(discharge_m3s: Array) -> Array:
    """A median of three takes out one-step spikes, and leaves a steady rise or fall as it is."""
    return median_filter(discharge_m3s, size=3, mode="nearest")


def extent_of(peak: int, flow_m3s: Array, rain_mm: Array, dt_h: float) -> Extent:
    before, after = flow_m3s[peak::-1], flow_m3s[peak:]
    height = flow_m3s[peak]
    width = _first(before < height / 2) + _first(after < height / 2) - 1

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
    new_rise = (lowest < LOW_FLOW * height) & (gain > SMALL_RISE * height) & (gain > lowest / 4)
    tail = max(TAIL_WIDTHS * width, round(SHORTEST_TAIL_H / dt_h), 12)
    reach = min(_first(new_rise), _first(after < LOW_FLOW * height) + tail)
    return Extent(peak - storm, peak - rise, peak + int(np.argmin(after[:reach])))


def _first(flags: np.ndarray) -> int:
    """The position of the first True, or the length if there is none."""
    return int(np.argmax(flags)) if flags.any() else len(flags)
