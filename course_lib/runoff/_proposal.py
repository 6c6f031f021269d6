"""Propose where the direct runoff of a flood starts and ends, and say why."""

import numpy as np
import pandas as pd
import scipy  # It loads `signal`, which takes half a second, only when that is used.

from course_lib._base.checks import Array, check_series
from course_lib._base.display import show_time
from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.runoff._extent import LOW_FLOW, datum_of, extent_of, without_spikes
from course_lib.runoff.recession import fit_recession

# Shares of the flood's height, which is its peak above the datum of `datum_of`.
CREST_PROMINENCE = 0.05  # A later peak that stands out by this much restarts the recession.
BELOW_CREST = 0.9  # The rounded top is no part of the recession.

HIGHEST_END = 0.15  # Of the rise. A break higher up is not the end of direct runoff.
MOST_BELOW_LINE = 0.01  # Of the direct runoff.
FEWEST_RECESSION_STEPS = 9  # Three steps for each of three lines.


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


def _propose_start(
    measured_m3s: Array, flow_m3s: Array, rise: int, peak: int, end: int
) -> tuple[int, str]:
    above_line = flow_m3s[rise : end + 1] - np.linspace(
        flow_m3s[rise], flow_m3s[end], end - rise + 1
    )
    early = above_line[: peak - rise + 1]
    if -early[early < 0].sum() > MOST_BELOW_LINE * above_line.sum():
        return rise + int(np.argmin(early)), translate(
            "The start is proposed: the point from which the river rises faster than the "
            "baseflow line."
        )
    if rise > 0 and measured_m3s[rise] < flow_m3s[rise] / 2:  # A dropout of the gauge.
        rise -= 1
    return rise, translate(
        "The start is proposed: the last low point before the river rises to its peak."
    )


def _highest_rise(flow_m3s: Array, measured_m3s: Array, times: pd.DatetimeIndex) -> int:
    """The highest peak that has a rise before it. The tail of an earlier flood has none."""
    rises = np.flatnonzero(np.diff(flow_m3s) > 0) + 1
    if rises.size == 0:
        raise InputError(
            translate(
                "The river does not rise for more than a step between {first} and {last}, so no "
                "flood can be proposed. Choose a period with a flood, or give start and end.",
                first=show_time(times[0]),
                last=show_time(times[-1]),
            )
        )
    peak = rises[np.argmax(flow_m3s[rises])]
    return int(peak + np.argmax(measured_m3s[peak : peak + 2]))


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
        return trough, translate(
            "The end is proposed: the lowest point after the peak. The river is still high there, "
            "so some direct runoff is cut off and the runoff ratio is too low. Use a longer "
            "record if you have one."
        )
    if trough - begin < FEWEST_RECESSION_STEPS or measured_m3s[begin:].min() <= datum_m3s:
        return trough, translate(
            "The end is proposed: the lowest point after the peak, because the recession is too "
            "short, or runs dry, and three lines cannot be fitted to it."
        )
    # On a high baseflow, ln q would flatten while much direct runoff is still to come.
    lowered = falling.assign(discharge_m3s=measured_m3s - datum_m3s)
    recession = fit_recession(lowered, falling.index[begin])
    end = falling.index.get_loc(recession.breaks[1])
    first_h, _, third_h = recession.time_constants_h
    too_high = flow_m3s[end] - start_m3s > HIGHEST_END * (flow_m3s[0] - start_m3s)
    on_a_bump = flow_m3s[end] - datum_m3s > 1.1 * (flow_m3s[crest : end + 1].min() - datum_m3s)
    if too_high or on_a_bump or not 0 < first_h < third_h:
        return trough, translate(
            "The end is proposed: the lowest point after the peak, because the recession shows "
            "no clear break to a slower flow before it."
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
    return end, how
