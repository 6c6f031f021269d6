"""Separate a flood into baseflow and direct runoff, and its rain into loss and effective rain.

The method is that of chapter 1 of 若手水文学研究会 (Wakate), 現場のための水文学 (1).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from course_lib._base.checks import (
    Array,
    Time,
    check_measurements,
    check_positive,
    check_record,
    check_series,
    row_of,
)
from course_lib._base.display import ShownAsTable, show_time
from course_lib._base.errors import InputError
from course_lib._base.notes import Weight, note
from course_lib.language import translate
from course_lib.runoff._separation_proposal import propose_points
from course_lib.runoff.units import to_runoff_mm_h

__all__ = ["Separation", "separate"]

OVERFULL = "more runoff than rain"  # A kind of note.
_ROUNDING = 1e-9  # Far above the error of the arithmetic, and far below any measurement.
_LEAST_SHOWN_MM = 0.005  # Less would print as 0.00 mm.
# These two are choices, and only add a note. An area in hectares gives an f of at most 0.01.
_LEAST_LIKELY_RATIO = 0.02
_LONGEST_STORM_BEFORE = pd.Timedelta(days=4)  # Rain over a longer time is seldom one storm.


@dataclass(frozen=True, repr=False, eq=False)
class Separation(ShownAsTable):
    """One separated flood.

    Attributes
    ----------
    start, end
        Where direct runoff starts and ends. It is zero at both.
    area_km2, dt_h
        The basin's area in km², and the record's step in hours.
    initial_loss_mm
        The record's rain up to and including the step that ends at `start`.
    total_rain_mm
        The rain after `start`, up to `end`.
    direct_runoff_mm
        The depth of runoff above the baseflow line.
    runoff_ratio
        f, direct runoff divided by total rain.
    table
        One row a step from `start` to `end`: `rain_mm`, `discharge_m3s`, `runoff_mm_h`,
        `baseflow_mm_h`, `direct_runoff_mm_h` and `effective_rain_mm`. The first row's rain
        belongs to the initial loss, so its effective rain is 0. Its `attrs` are the record's,
        such as "measured_step_h" from `change_step`.
    notes
        How a point was proposed, and anything that needs a second look.
    """

    start: pd.Timestamp
    end: pd.Timestamp
    area_km2: float
    dt_h: float
    initial_loss_mm: float
    total_rain_mm: float
    direct_runoff_mm: float
    runoff_ratio: float
    table: pd.DataFrame
    notes: tuple[str, ...]

    def _rows(self) -> list[tuple[str, str]]:
        return [
            (translate("Start"), show_time(self.start)),
            (translate("End"), show_time(self.end)),
            (translate("Initial loss"), f"{self.initial_loss_mm:.2f} mm"),
            (translate("Total rain"), f"{self.total_rain_mm:.2f} mm"),
            (translate("Direct runoff"), f"{self.direct_runoff_mm:.2f} mm"),
            (translate("Runoff ratio f"), f"{self.runoff_ratio:.3f}"),
        ]

    def _remarks(self) -> tuple[str, ...]:
        return self.notes


def separate(
    record: pd.DataFrame, area_km2: float, start: Time | None = None, end: Time | None = None
) -> Separation:
    """Separate one flood with a straight baseflow line (Wakate eqs. 1.1 to 1.6).

    With the start at t₁ and the end at t₂::

        q   = 3.6 Q / A                                        runoff, mm/h
        q_b = q(t₁) + (q(t₂) − q(t₁)) (t − t₁) / (t₂ − t₁)     baseflow, mm/h
        q_d = q − q_b                                          direct runoff, mm/h
        f   = Σ q_d Δt / Σ r                                   runoff ratio, over t₁ < t ≤ t₂
        r_e = f r                                              effective rain, mm a step

    Parameters
    ----------
    record
        `rain_mm` (r, mm a step) and `discharge_m3s` (Q, m³/s) on a regular time index. All its
        rain up to `start` counts as initial loss, so cut a long record down to one storm first.
    area_km2
        A, the area that drains to the gauge, in km².
    start, end
        Times in the record, such as "1992-08-09 03:00". One that is left out is proposed, and
        the result's `notes` say how. Where the river is below the line between them, direct
        runoff is negative. It is counted as it is, with a note.

    Returns
    -------
    Separation
        The totals in mm, f, and a table of the series above.

    Plain code
    ----------
    The separation between two given rows. The library also checks the volumes, and proposes a
    start or an end that is left out, in `runoff/_separation_proposal.py`.

    >>> import numpy as np
    >>> from course_lib.datasets import mukawa_1992
    >>> from course_lib.runoff.separation import separate
    >>> def straight_line_separation(rain_mm, discharge_m3s, area_km2, dt_h, start, end):
    ...     runoff_mm_h = [3.6 * flow_m3s / area_km2 for flow_m3s in discharge_m3s]
    ...     rise_a_step = (runoff_mm_h[end] - runoff_mm_h[start]) / (end - start)
    ...     direct_mm_h = []
    ...     for row in range(start, end + 1):
    ...         baseflow_mm_h = runoff_mm_h[start] + rise_a_step * (row - start)
    ...         direct_mm_h.append(runoff_mm_h[row] - baseflow_mm_h)
    ...     # A time marks the end of its step, so the start's own rain is initial loss.
    ...     storm_mm = rain_mm[start + 1 : end + 1]
    ...     runoff_ratio = sum(direct_mm_h) * dt_h / sum(storm_mm)
    ...     effective_mm = [0.0] + [runoff_ratio * depth_mm for depth_mm in storm_mm]
    ...     return direct_mm_h, effective_mm
    >>> record = mukawa_1992()
    >>> rain_mm, discharge_m3s = list(record.rain_mm), list(record.discharge_m3s)
    >>> mine = straight_line_separation(rain_mm, discharge_m3s, 949.5, 1, start=2, end=60)
    >>> table = separate(record, 949.5, record.index[2], record.index[60]).table
    >>> np.allclose(mine, [table.direct_runoff_mm_h, table.effective_rain_mm])
    True
    """
    dt_h = check_record(record, ["rain_mm", "discharge_m3s"])
    area_km2 = check_positive("area_km2", area_km2)
    first, last, notes = _choose_rows(record, dt_h, start, end)
    flood = record.iloc[first : last + 1]
    rain_mm = check_series("rain_mm", record.rain_mm.iloc[: last + 1])
    discharge_m3s = check_series("discharge_m3s", flood.discharge_m3s)
    check_measurements(record.iloc[: last + 1], ["rain_mm"])
    check_measurements(flood, ["discharge_m3s"])

    runoff_mm_h = to_runoff_mm_h(discharge_m3s, area_km2)
    baseflow_mm_h = np.linspace(runoff_mm_h[0], runoff_mm_h[-1], len(flood))
    direct_mm_h = runoff_mm_h - baseflow_mm_h
    direct_runoff_mm = float(direct_mm_h.sum() * dt_h)
    total_rain_mm = float(rain_mm[first + 1 :].sum())
    _check_volumes(direct_runoff_mm, total_rain_mm, area_km2, flood.index)
    runoff_ratio = direct_runoff_mm / total_rain_mm

    notes += _doubts(direct_mm_h, dt_h, runoff_ratio, area_km2, record.index[: first + 1])
    separation = Separation(
        start=flood.index[0],
        end=flood.index[-1],
        area_km2=area_km2,
        dt_h=dt_h,
        initial_loss_mm=float(rain_mm[: first + 1].sum()),
        total_rain_mm=total_rain_mm,
        direct_runoff_mm=direct_runoff_mm,
        runoff_ratio=runoff_ratio,
        table=pd.DataFrame(
            {
                "rain_mm": rain_mm[first:],
                "discharge_m3s": discharge_m3s,
                "runoff_mm_h": runoff_mm_h,
                "baseflow_mm_h": baseflow_mm_h,
                "direct_runoff_mm_h": direct_mm_h,
                "effective_rain_mm": np.append(0.0, runoff_ratio * rain_mm[first + 1 :]),
            },
            index=flood.index,
        ),
        notes=tuple(notes),
    )
    separation.table.attrs = dict(record.attrs)  # Where the data came from.
    return separation


def _choose_rows(
    record: pd.DataFrame, dt_h: float, start: Time | None, end: Time | None
) -> tuple[int, int, list[str]]:
    first = None if start is None else row_of("start", start, record.index)
    last = None if end is None else row_of("end", end, record.index)
    notes: list[str] = []
    if first is None or last is None:
        first, last, notes = propose_points(record, dt_h, first, last)
    if last <= first:
        raise InputError(
            translate(
                "The end, {end}, is not after the start, {start}. Put the start before the "
                "river rises and the end on the recession.",
                start=show_time(record.index[first]),
                end=show_time(record.index[last]),
            )
        )
    return first, last, notes


def _doubts(
    direct_mm_h: Array, dt_h: float, runoff_ratio: float, area_km2: float, before: pd.DatetimeIndex
) -> list[str]:
    """Notes on what needs a second look. `before` holds the record's times up to the start."""
    notes: list[str] = []
    below_line = direct_mm_h < -_ROUNDING
    if direct_mm_h[below_line].sum() * dt_h < -_LEAST_SHOWN_MM:
        notes.append(
            note(
                translate(
                    "The river is below the baseflow line in {count} step(s). Direct runoff is "
                    "negative there, {depth_mm:.2f} mm in all, and is counted as it is.",
                    count=below_line.sum(),
                    depth_mm=direct_mm_h[below_line].sum() * dt_h,
                ),
                Weight.RECORD,
            )
        )
    if runoff_ratio < _LEAST_LIKELY_RATIO:
        notes.append(
            note(
                translate("Hardly any rain ran off."),
                remedy=translate(
                    "Check that the area, {area_km2:g}, is in km² and that the discharge is in "
                    "m³/s.",
                    area_km2=area_km2,
                ),
            )
        )
    if before[-1] - before[0] > _LONGEST_STORM_BEFORE:
        notes.append(
            note(
                translate(
                    "The initial loss counts all rain since {time}.", time=show_time(before[0])
                ),
                in_script=translate(
                    "If that spans other storms, cut the record, or use find_floods."
                ),
                remedy=translate("If that spans other storms, cut the record."),
            )
        )
    return notes


def _check_volumes(
    direct_runoff_mm: float, total_rain_mm: float, area_km2: float, times: pd.DatetimeIndex
) -> None:
    period = {"start": show_time(times[0]), "end": show_time(times[-1])}
    if direct_runoff_mm <= _ROUNDING:
        raise InputError(
            note(
                translate(
                    "There is no direct runoff from {start} to {end}: on balance the river is not "
                    "above the baseflow line.",
                    **period,
                ),
                remedy=translate("Put the start before the rise and the end on the recession."),
                kind="no direct runoff",
            )
        )
    if direct_runoff_mm > total_rain_mm * (1 + _ROUNDING):
        raise InputError(
            note(
                translate(
                    "There is more direct runoff ({runoff_mm:.1f} mm) than rain ({rain_mm:.1f} "
                    "mm) from {start} to {end}.",
                    runoff_mm=direct_runoff_mm,
                    rain_mm=total_rain_mm,
                    **period,
                ),
                remedy=translate(
                    "Check the area ({area_km2:g} km²), the units, and that the start is not "
                    "after the rain. Snowmelt, a dam release or gauges that missed the storm can "
                    "also cause this.",
                    area_km2=area_km2,
                ),
                kind=OVERFULL,
            )
        )
