"""Fill gaps and change the step. Each returns a new record, and notes what it did."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from course_lib._base.checks import (
    HOUR,
    Array,
    check_measurements,
    check_positive,
    check_record,
    runs_of,
)
from course_lib._base.errors import InputError, warn
from course_lib._base.notes import Weight, note
from course_lib._base.words import quantity_name
from course_lib.io._conventions import DAY_S, MOST_STEPS, QUANTITIES, RAIN, show_step
from course_lib.language import translate

_DAY = pd.Timedelta(days=1)


def fill_gaps(
    record: pd.DataFrame, longest_h: float, *, rain_as_zero: bool = False
) -> pd.DataFrame:
    """Fill the gaps that last `longest_h` hours or less.

    Discharge and stage get a straight line between the values on either side,
    x = x₁ + (x₂ − x₁) (t − t₁) / (t₂ − t₁), so a gap at either end of the record stays.

    Parameters
    ----------
    record
        Any of `rain_mm`, `discharge_m3s` and `stage_m` on a regular time index. A gap is NaN:
        a code such as −999, an infinity or negative rain is refused.
    longest_h
        The longest gap to fill, in hours: its missing steps times the step.
    rain_as_zero
        Rain cannot be guessed from its neighbours, so its gaps stay unless this says that they
        were dry.

    Returns
    -------
    A new record. Its `attrs["notes"]` say how many values were filled, and how many remain.
    """
    dt_h = check_record(record)
    longest_h = check_positive("longest_h", longest_h)
    check_measurements(record, [name for name in QUANTITIES if name in record])
    filled, notes = record.copy(), []
    for quantity in (name for name in QUANTITIES if name in record):
        values, count = record[quantity].to_numpy(dtype=float, copy=True), 0
        for first, stop in runs_of(np.isnan(values)):
            if (stop - first) * dt_h > longest_h * (1 + 1e-9):
                continue
            if quantity == RAIN and rain_as_zero:
                values[first:stop] = 0
            elif quantity != RAIN and first > 0 and stop < len(values):
                values[first - 1 : stop + 1] = np.linspace(
                    values[first - 1], values[stop], stop - first + 2
                )
            else:
                continue
            count += stop - first
        filled[quantity] = values
        if count:
            notes.append(
                note(
                    translate(
                        "{quantity}: {count} missing value(s) were filled; {left} remain.",
                        quantity=quantity_name(quantity),
                        count=count,
                        left=np.isnan(values).sum(),
                    ),
                    Weight.RECORD,
                )
            )
    return _with_notes(filled, record, notes)


def change_step(record: pd.DataFrame, dt_h: float) -> pd.DataFrame:
    """The record on a step of `dt_h` hours, counted from midnight.

    Rain is summed, or spread evenly, and keeps its total. A new step that touches a gap is
    missing. Discharge and stage are taken at the end of each new step, along a straight line
    between readings; for a daily step they are the mean of the day's readings.

    The rain of a new step is R(t) − R(t − Δt), where R is the running total, taken as a straight
    line within each old step.

    Parameters
    ----------
    record
        Any of `rain_mm`, `discharge_m3s` and `stage_m` on a regular time index. A gap is NaN:
        a code such as −999, an infinity or negative rain is refused.
    dt_h
        Δt, the new step in hours, from a minute (1/60) to a day (24).

    Returns
    -------
    A new record. Where the step changes, `attrs["measured_step_h"]` is the coarsest step, in
    hours, that the data have been through: hourly rows made from a daily record have 24.
    """
    old_s = round(3600 * check_record(record))
    new_s = round(3600 * check_positive("dt_h", dt_h))
    unknown = [name for name in record if name not in QUANTITIES]
    if unknown:
        raise InputError(
            translate(
                "It is not known how to change the step of {columns}. Drop those columns first.",
                columns=unknown,
            )
        )
    if not 60 <= new_s <= DAY_S or len(record) * old_s / new_s > MOST_STEPS:
        raise InputError(
            translate(
                "dt_h is {dt_h:g}. Give a step from a minute (1/60) to a day (24) that makes at "
                "most {steps:,} rows.",
                dt_h=dt_h,
                steps=MOST_STEPS,
            )
        )
    check_measurements(record, list(record))
    if new_s == old_s:
        return record.copy()

    # A daily record is labelled with its date, and that day ends 24 hours later.
    by_date = old_s == DAY_S and record.index[0] == record.index[0].normalize()
    ends = record.index + _DAY * int(by_date)
    origin = (ends[0] - pd.Timedelta(seconds=old_s)).normalize()
    ends_s = ((ends - origin) / HOUR).to_numpy() * 3600
    edges_s = np.append(ends_s[0] - old_s, ends_s).round()
    new_edges_s = new_s * np.arange(edges_s[0] // new_s, np.ceil(edges_s[-1] / new_s) + 1)

    columns = {}
    notes: list[str] = [
        note(
            translate(
                "The step was changed from {old} to {new}.",
                old=show_step(old_s),
                new=show_step(new_s),
            ),
            Weight.RECORD,
        )
    ]
    for quantity in record:
        values = record[quantity].to_numpy(dtype=float)
        if quantity == RAIN:
            columns[quantity] = _totals(values, edges_s, new_edges_s)
            notes += _rain_notes(values, columns[quantity], edges_s, new_edges_s)
        elif new_s == DAY_S:
            counts = _totals(np.ones(len(values)), edges_s, new_edges_s)
            columns[quantity] = _totals(values, edges_s, new_edges_s) / counts
        else:
            at_s = edges_s[1:] - DAY_S / 2 * by_date  # A daily mean belongs to noon.
            columns[quantity] = np.interp(new_edges_s[1:], at_s, values, left=np.nan, right=np.nan)
    first = origin + pd.Timedelta(seconds=new_edges_s[1]) - _DAY * int(new_s == DAY_S)
    times = pd.date_range(
        first, periods=len(new_edges_s) - 1, freq=pd.Timedelta(seconds=new_s), name="time"
    )
    changed = _with_notes(pd.DataFrame(columns, times), record, notes)
    # Finer rows bring back none of the detail that a coarse step has lost.
    coarsest_h = max(old_s / 3600, new_s / 3600, record.attrs.get("measured_step_h", 0))
    changed.attrs["measured_step_h"] = coarsest_h
    return changed


def _totals(values: Array, edges_s: Array, new_edges_s: Array) -> Array:
    """The sum over each new step, read off the running total."""

    def between_edges(amounts: np.ndarray) -> Array:
        return np.diff(np.interp(new_edges_s, edges_s, np.append(0, np.cumsum(amounts))))

    missing = np.isnan(values)
    totals = between_edges(np.where(missing, 0, values)).round(10)
    return np.where(between_edges(missing) > 1e-9, np.nan, totals)


def _rain_notes(old_mm: Array, new_mm: Array, edges_s: Array, new_edges_s: Array) -> list[str]:
    notes: list[str] = []
    if new_edges_s[0] < edges_s[0] or new_edges_s[-1] > edges_s[-1]:
        notes.append(
            note(
                translate("The first or last step is only partly covered by the record."),
                Weight.RECORD,
            )
        )
    if (left_out_mm := np.nansum(old_mm) - np.nansum(new_mm)) > 1e-4:
        notes.append(
            note(
                translate(
                    "{depth_mm:.1f} mm of measured rain is in steps that touch a gap, which are "
                    "now missing.",
                    depth_mm=left_out_mm,
                ),
                remedy=translate("To keep it, fill the gaps first."),
                kind="rain beside a gap",
                size=left_out_mm,
            )
        )
        warn(notes[-1])
    return notes


def _with_notes(
    changed: pd.DataFrame, original: pd.DataFrame, notes: Sequence[str]
) -> pd.DataFrame:
    changed.attrs = original.attrs | {"notes": (*original.attrs.get("notes", ()), *notes)}
    return changed
