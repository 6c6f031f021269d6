"""Propose where the direct runoff of a flood starts and ends, and say why."""

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter
from scipy.signal import find_peaks

from course_lib._checks import Array, check_series
from course_lib._display import show_time
from course_lib._errors import InputError
from course_lib.language import translate
from course_lib.runoff.recession import fit_recession

# All are shares of the flood's peak discharge.
LOW_TROUGH = 0.2  # Only a trough this low can part two floods,
NEW_RISE = 0.05  # and only if the river then rises by this much.
CREST_PROMINENCE = 0.1  # A later peak that stands out by this much restarts the recession.
BELOW_CREST = 0.9  # The rounded top is no part of the recession.

FEWEST_RECESSION_STEPS = 9  # Three steps for each of three lines.


def propose_points(
    record: pd.DataFrame, first: int | None, last: int | None
) -> tuple[int, int, list[str]]:
    """Fill in whichever of the rows `first` and `last` is None, around the highest peak."""
    offset = first or 0
    period = record.iloc[offset : None if last is None else last + 1]
    measured_m3s = check_series("discharge_m3s", period.discharge_m3s)
    # A median of three takes out one-step spikes and leaves a steady rise or fall as it is.
    flow_m3s = median_filter(measured_m3s, size=3, mode="nearest")
    peak = _highest_rise(flow_m3s, measured_m3s, period.index)
    notes = []
    if first is None:
        first = peak - steps_to_trough(flow_m3s[peak::-1])
        notes.append(
            translate(
                "The start is proposed: the last low point before the river rises to its peak."
            )
        )
    if last is None:
        trough = peak + steps_to_trough(flow_m3s[peak:])
        end, how = _propose_end(period.iloc[peak : trough + 1], flow_m3s[peak : trough + 1])
        last = offset + peak + end
        notes.append(how)
    return first, last, notes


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


def steps_to_trough(flow_m3s: Array) -> int:
    """Walk away from a peak, at position 0, to the lowest point before another flood."""
    lowest_m3s = np.minimum.accumulate(flow_m3s)
    another_flood = (lowest_m3s < LOW_TROUGH * flow_m3s[0]) & (
        flow_m3s - lowest_m3s > NEW_RISE * flow_m3s[0]
    )
    stop = np.argmax(another_flood) if another_flood.any() else len(flow_m3s)
    return int(np.argmin(flow_m3s[:stop]))


def _propose_end(falling: pd.DataFrame, flow_m3s: Array) -> tuple[int, str]:
    """The end of direct runoff, as a row of `falling`, which runs from the peak to the trough."""
    later_crests = find_peaks(flow_m3s, prominence=CREST_PROMINENCE * flow_m3s[0])[0]
    crest = later_crests[-1] if later_crests.size else 0
    measured_m3s = falling.discharge_m3s.to_numpy(dtype=float)
    begin = crest + np.argmax(measured_m3s[crest:] < BELOW_CREST * measured_m3s[crest])
    trough = len(falling) - 1
    if flow_m3s[trough] > LOW_TROUGH * flow_m3s[0]:
        return trough, translate(
            "The end is proposed: the lowest point after the peak. The river is still high there, "
            "so some direct runoff is cut off and the runoff ratio is too low. Use a longer "
            "record if you have one."
        )
    if trough - begin < FEWEST_RECESSION_STEPS or measured_m3s[begin:].min() == 0:
        return trough, translate(
            "The end is proposed: the lowest point after the peak, because the recession is too "
            "short, or runs dry, and three lines cannot be fitted to it."
        )
    recession = fit_recession(falling, falling.index[begin])
    return falling.index.get_loc(recession.breaks[1]), translate(
        "The end is proposed: the second break of three lines fitted to ln q from {first} to "
        "{last}. This is a judgement, so check it on the semi-log plot.",
        first=show_time(falling.index[begin]),
        last=show_time(falling.index[-1]),
    )
