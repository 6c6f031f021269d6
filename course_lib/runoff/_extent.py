"""How far one flood reaches before and after its peak. All positions are rows."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from course_lib._base.checks import Array

# Shares of the flood's height, which is its peak above a datum: see `datum_of`.
USUAL_BASEFLOW = 0.1
LOW_FLOW = 0.2  # Peaks are one flood unless the river falls this low between them.
NEW_FLOOD = 0.1  # A rise of this size, from low flow, is another flood.
SMALL_RISE = 0.02  # One of this size ends a recession, if it lifts the flow by a quarter too.

# In widths, the time for which the flood stays above half its peak.
DRY_WIDTHS = 1
TAIL_WIDTHS = 8
SHORTEST_DRY_H = 6
SHORTEST_TAIL_H = 48
DRY_SHARE = 0.01  # Of the wettest spell of the same length.

BASEFLOW_REACH_H = 14 * 24  # On each side of the peak, at least.
BASEFLOW_WIDTHS = 4
BASEFLOW_DRIFT = 0.05  # Of the rise. A side that stays higher than this lifts the baseflow.
FEWEST_WIDTHS = 3  # A shorter record may be all crest, and show no baseflow.
BASEFLOW_QUANTILE = 0.05  # The very lowest flow may be a dropout of the gauge.


class Extent(NamedTuple):
    storm: int  # Where this storm's rain begins.
    rise: int  # The low point before the peak.
    trough: int  # The low point after it.
    spell: int  # How many dry steps set a storm apart from the one before.


def without_spikes(discharge_m3s: Array) -> Array:
    """A median of three takes out one-step spikes, and leaves a steady rise or fall as it is."""
    return median_filter(discharge_m3s, size=3, mode="nearest")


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


def _low(flow_m3s: Array) -> float:
    return float(np.quantile(flow_m3s, BASEFLOW_QUANTILE, method="lower"))


def _width(peak: int, above_m3s: Array) -> int:
    is_low = above_m3s < above_m3s[peak] / 2
    return _first(is_low[peak::-1]) + _first(is_low[peak:]) - 1


def extent_of(peak: int, flow_m3s: Array, rain_mm: Array, dt_h: float, datum_m3s: float) -> Extent:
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
    least_gain = np.clip((datum_m3s + lowest) / 4, SMALL_RISE * height, NEW_FLOOD * height)
    new_rise = (lowest < LOW_FLOW * height) & (gain > least_gain)
    tail = max(TAIL_WIDTHS * width, round(SHORTEST_TAIL_H / dt_h), 12)
    reach = min(_first(new_rise), _first(after < LOW_FLOW * height) + tail)
    return Extent(peak - storm, peak - rise, peak + int(np.argmin(after[:reach])), spell)


def _first(flags: np.ndarray) -> int:
    """The position of the first True, or the length if there is none."""
    return int(np.argmax(flags)) if flags.any() else len(flags)
