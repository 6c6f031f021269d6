"""Put the series of one or more files on one regular time index."""

import numpy as np
import pandas as pd

from course_lib._checks import Array
from course_lib._errors import InputError
from course_lib.io._options import QUANTITIES, Options, Series
from course_lib.io._times import DAY_S, show_seconds, show_step
from course_lib.language import translate

MOST_STEPS = 6_000_000  # 114 years of 10-minute steps.
MOST_YEARS = 200


def join(found: list[Series], options: Options) -> pd.DataFrame:
    found = _one_station_a_quantity(found, options)
    step_s = _common_step(found)
    earliest = min(found, key=lambda series: series.seconds.min())
    latest = max(found, key=lambda series: series.seconds.max())
    first_s, last_s = earliest.seconds.min(), latest.seconds.max()
    count = (last_s - first_s) // step_s + 1
    if count > MOST_STEPS or last_s - first_s > MOST_YEARS * 365.25 * DAY_S:
        raise InputError(
            translate(
                "The record runs from {first} ({first_place}) to {last} ({last_place}), which is "
                "beyond the limits of {years} years and {steps:,} steps. Correct a mistyped "
                "year, or read a shorter period.",
                first=show_seconds(first_s),
                first_place=earliest.sheet.place(earliest.rows[earliest.seconds.argmin()]),
                last=show_seconds(last_s),
                last_place=latest.sheet.place(latest.rows[latest.seconds.argmax()]),
                years=MOST_YEARS,
                steps=MOST_STEPS,
            )
        )
    for series in found:
        if (series.seconds[0] - first_s) % step_s:
            raise series.sheet.error(
                series.rows[0],
                translate(
                    "{time} falls between the steps of {other}. Correct the times of one file.",
                    time=show_seconds(series.seconds[0]),
                    other=earliest.sheet.name,
                ),
            )

    notes = [f"{series.sheet.name}: {note}" for series in found for note in series.notes]
    columns = {}
    for quantity in QUANTITIES:
        if parts := [series for series in found if series.quantity == quantity]:
            columns[quantity] = _merge(parts, first_s, step_s, count, options, notes)
    times = pd.date_range(
        show_seconds(first_s), periods=count, freq=pd.Timedelta(seconds=step_s), name="time"
    )
    record = pd.DataFrame(columns, times + pd.Timedelta(seconds=first_s % 60))
    record.attrs = {
        "files": tuple(dict.fromkeys(series.sheet.name for series in found)),
        "stations": {series.quantity: series.station for series in found if series.station},
        "notes": tuple(dict.fromkeys(notes)),
    }
    return record


def _one_station_a_quantity(found: list[Series], options: Options) -> list[Series]:
    kept = []
    for quantity in QUANTITIES:
        parts = [series for series in found if series.quantity == quantity]
        names = list(dict.fromkeys(series.station for series in parts if series.station))
        names = [name for name in names if name in options.stations] or names
        if len(names) > 1:
            raise InputError(
                translate(
                    "The files hold {quantity} of several stations: {names}. Choose one with "
                    "station={first!r}.",
                    quantity=quantity,
                    names=", ".join(names),
                    first=names[0],
                )
            )
        kept += [series for series in parts if series.station in ("", *names)]
    return kept


def _common_step(found: list[Series]) -> int:
    steps = {series.step_s: series for series in found if series.step_s}
    if not steps:
        raise InputError(
            translate(
                "{name} has one row only, so its step is unknown. Add more rows.",
                name=found[0].sheet.name,
            )
        )
    if len(steps) > 1:
        raise InputError(
            translate(
                "The files have unlike steps: {steps}. Give the step to bring them to, in hours, "
                "as in dt_h=1.",
                steps=", ".join(
                    f"{each.sheet.name} {show_step(step)}" for step, each in steps.items()
                ),
            )
        )
    return next(iter(steps))


def _merge(
    parts: list[Series], first_s: int, step_s: int, count: int, options: Options, notes: list[str]
) -> Array:
    """One quantity on the index. A value fills another file's gap; two values must agree."""
    values = np.concatenate([series.values for series in parts])
    present = np.flatnonzero(np.isfinite(values))
    slots = (np.concatenate([series.seconds for series in parts]) - first_s) // step_s
    if options.duplicates == "last":
        present = present[::-1]
    winners = present[np.unique(slots[present], return_index=True)[1]]
    merged = np.full(count, np.nan)
    merged[slots[winners]] = values[winners]

    losers = present[merged[slots[present]] != values[present]]
    if losers.size and options.duplicates:
        notes.append(
            translate(
                "{quantity}: {count} conflicting value(s) at repeated times were left out.",
                quantity=parts[0].quantity,
                count=losers.size,
            )
        )
    elif losers.size:
        owners = np.repeat(np.arange(len(parts)), [len(series.rows) for series in parts])
        rows = np.concatenate([series.rows for series in parts])
        second = losers[0]
        first = winners[slots[winners] == slots[second]][0]
        raise parts[owners[second]].sheet.error(
            rows[second],
            translate(
                "{quantity} at {time} is {value:g}, but a duplicate of that time has {other:g} "
                '({place}). Correct one, or give duplicates="first" or duplicates="last".',
                quantity=parts[0].quantity,
                time=show_seconds(first_s + slots[second] * step_s),
                value=values[second],
                other=values[first],
                place=parts[owners[first]].sheet.place(rows[first]),
            ),
        )
    return merged
