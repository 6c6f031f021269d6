"""Put the series of one or more files on one regular time index."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from course_lib._base.checks import Array
from course_lib._base.errors import InputError, warn
from course_lib._base.notes import Weight, about, as_lines, as_note, note
from course_lib._base.words import quantity_name
from course_lib.io._conventions import DAY_S, MOST_STEPS, show_seconds, show_step
from course_lib.io._records.layouts.table import Table
from course_lib.io._records.options import Options
from course_lib.io._records.series import Series
from course_lib.io._repair import change_step
from course_lib.language import translate

MOST_YEARS = 200
_MOST_NOTES_IN_WARNING = 5
_FARTHEST_READINGS_H = 6  # A choice: in a longer silence, a whole flood could come and go.

Columns = dict[str, list[Series]]  # The series that make up each column of the result.


def join(columns: Columns, options: Options) -> pd.DataFrame:
    """The columns on one index. Its `attrs` hold what joining has to say, as "notes"."""
    if options.dt_h is None:
        return _on_own_step(columns, options)
    notes: list[str] = []
    parts: dict[str, list[pd.Series]] = {name: [] for name in columns}
    measured_h = []
    for step_s in dict.fromkeys(series.step_s for found in columns.values() for series in found):
        same = {name: [each for each in columns[name] if each.step_s == step_s] for name in columns}
        same = {name: found for name, found in same.items() if found}
        joined = _on_own_step(same, options)
        notes += joined.attrs["notes"]
        for name, found in same.items():
            quantity = found[0].column.quantity
            values = joined[name]
            if uneven := [each.table for each in found if each.table.is_uneven]:
                values = _lines_between(values, uneven[0], quantity)
            changed = change_step(pd.DataFrame({quantity: values}), options.dt_h)
            notes += changed.attrs.get("notes", ())
            measured_h.append(changed.attrs.get("measured_step_h", 0))
            parts[name].append(changed[quantity])
    merged = pd.DataFrame({name: _overlay(name, parts[name], options) for name in parts})
    record = merged.asfreq(pd.Timedelta(seconds=round(3600 * options.dt_h)))
    if record.count().sum() != merged.count().sum():
        raise InputError(translate("Give a dt_h that divides a day, such as 1."))
    record.attrs = {"notes": tuple(notes)}
    if any(measured_h):
        record.attrs["measured_step_h"] = max(measured_h)
    return record


def _lines_between(readings: pd.Series, table: Table, quantity: str) -> pd.Series:
    """Every minute's value, from readings at uneven times."""
    table.notes.append(
        note(
            translate(
                "{quantity} was read at uneven times, so the steps are on straight lines between "
                "readings up to {hours} h apart. The highest reading, {highest:g}, may lie between "
                "two steps.",
                quantity=quantity_name(quantity),
                hours=_FARTHEST_READINGS_H,
                highest=readings.max(),
            )
        )
    )
    read_at = readings.index.to_series().where(readings.notna())
    is_near = read_at.bfill() - read_at.ffill() <= pd.Timedelta(hours=_FARTHEST_READINGS_H)
    return readings.interpolate().where(is_near)


def _overlay(name: str, parts: list[pd.Series], options: Options) -> pd.Series:
    stacked = pd.concat(parts).groupby(level=0)
    if stacked.count().max() > 1 and not options.duplicates:
        raise InputError(
            translate(
                "Files with unlike steps both hold {quantity} for the same time. Leave one out, "
                'or give duplicates="first" or duplicates="last".',
                quantity=name,
            )
        )
    return stacked.last() if options.duplicates == "last" else stacked.first()


def one_station(found: list[Series], quantity: str, options: Options) -> list[Series]:
    parts = [series for series in found if series.column.quantity == quantity]
    # In a list of stations, one that measures only stage has an empty column of rain.
    measured = [series for series in parts if np.isfinite(series.values).any()] or parts[:1]
    names = list(dict.fromkeys(filter(None, (series.column.station for series in measured))))
    names = [name for name in names if name in options.stations] or names
    if len(names) > 1:
        raise InputError(
            translate(
                "The files hold {quantity} of several stations: {names}. Choose one with "
                "station={first!r}. read_gauges reads them all.",
                quantity=quantity,
                names=", ".join(names[:30]),
                first=[*options.stations, names[0]] if options.stations else names[0],
            )
        )
    return [series for series in parts if series.column.station in ("", *names) or not names]


def check_wishes(found: Sequence[Series], quantities: list[Any], options: Options) -> None:
    """An argument that matched nothing is most likely misspelt, so it must not pass quietly."""
    held = list(dict.fromkeys(series.column.quantity for series in found))
    lacking = [each for each in (*quantities, *options.units) if each and each not in held]
    unused = [key for key in options.columns if key not in options.used_columns]
    columns = [column for series in found for column in series.table.columns]
    known = {column.station for column in columns}
    tops = {series.sheet.name: series.sheet for series in found}.values()
    headings = " ".join(
        [column.heading for column in columns]
        + [cell for sheet in tops for cells in sheet.head[:20] for cell in cells]
    )
    unknown = [name for name in options.stations if name not in known and name not in headings]
    unmatched: dict[str, list[Any]] = {"quantity": lacking, "columns": unused, "station": unknown}
    for name, values in unmatched.items():
        if values:
            raise InputError(
                translate(
                    "{value!r}, given as {name}, is not in the files. They hold {quantities}"
                    " of the stations {stations}. Check the spelling and the files.",
                    value=values[0],
                    name=name,
                    quantities=", ".join(held),
                    stations=sorted(known - {""}),
                )
            )


def report(result: pd.DataFrame | pd.Series, tables: Iterable[Table], options: Options) -> None:
    """Put the files and all notes in the result's `attrs`, and warn of those that need a look."""
    tables = list(dict.fromkeys(tables))
    notes = [about(table.sheet.name, each) for table in tables for each in table.notes]
    if options.passed_over:
        notes.append(
            note(
                translate("No table was found in {names}.", names=", ".join(options.passed_over)),
                Weight.RECORD,
            )
        )
    notes = list(dict.fromkeys([*notes, *result.attrs.get("notes", ())]))
    remarks = [
        about(table.sheet.name, each, weight=Weight.RECORD)
        for table in tables
        for each in table.remarks
    ]
    result.attrs["files"] = tuple(dict.fromkeys(table.sheet.name for table in tables))
    result.attrs["notes"] = tuple(dict.fromkeys(notes + remarks))
    if options.wanted in (
        "maxima",
        "gaugings",
    ):  # A river file names such a table by its path alone.
        notes = [each.but(in_file=each.remedy) for each in map(as_note, notes)]
    for_script = "\n".join(notes[:_MOST_NOTES_IN_WARNING])
    if len(notes) > _MOST_NOTES_IN_WARNING:
        for_script += "\n" + translate('attrs["notes"] of the result lists more.')
    if notes:
        warn(as_lines(notes, text=for_script))


def _on_own_step(columns: Columns, options: Options) -> pd.DataFrame:
    found = [series for parts in columns.values() for series in parts]
    step_s = _common_step(columns)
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

    notes: list[str] = []
    merged = {
        name: _merge(name, parts, first_s, step_s, count, options, notes)
        for name, parts in columns.items()
    }
    times = pd.date_range(
        show_seconds(first_s), periods=count, freq=pd.Timedelta(seconds=step_s), name="time"
    )
    record = pd.DataFrame(merged, times + pd.Timedelta(seconds=first_s % 60))
    record.attrs = {"notes": tuple(notes)}
    return record


def _common_step(columns: Columns) -> int:
    found = [series for parts in columns.values() for series in parts]
    steps = {series.step_s: series for series in found if series.step_s}
    if not steps:
        raise InputError(
            translate(
                "{name} has one row only, so its step is unknown. Add more rows.",
                name=found[0].sheet.name,
            )
        )
    if len(steps) > 1:
        overlap = any(
            one.step_s != other.step_s
            and one.seconds.min() < other.seconds.max() + DAY_S * (other.step_s == DAY_S)
            and other.seconds.min() < one.seconds.max() + DAY_S * (one.step_s == DAY_S)
            for parts in columns.values()
            for one, other in combinations(parts, 2)
        )
        raise InputError(
            translate(
                "The files have unlike steps: {steps}. Give the step to bring them to, in hours, "
                "as in {arguments}.",
                arguments='dt_h=1, duplicates="first"' if overlap else "dt_h=1",
                steps=", ".join(
                    f"{each.sheet.name} {show_step(step)}" for step, each in steps.items()
                ),
            )
        )
    return next(iter(steps))


def _merge(
    name: str,
    parts: list[Series],
    first_s: int,
    step_s: int,
    count: int,
    options: Options,
    notes: list[str],
) -> Array:
    """One column on the index. A value fills another file's gap; two values must agree."""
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
            note(
                translate(
                    "{quantity}: {count} conflicting value(s) at repeated times were left out.",
                    quantity=quantity_name(name),
                    count=losers.size,
                )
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
                quantity=name,
                time=show_seconds(first_s + slots[second] * step_s),
                value=values[second],
                other=values[first],
                place=parts[owners[first]].sheet.place(rows[first]),
            ),
        )
    return merged
