"""Read a study's files into a column a rain gauge, and the flow, all on one step."""

from dataclasses import asdict, replace
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from course_lib._base.errors import InputError, warn
from course_lib._base.notes import Weight, note
from course_lib._base.progress import counted
from course_lib.io._conventions import DAY_S, DISCHARGE, RAIN, STAGE
from course_lib.io._records import read_series, read_tables
from course_lib.io._records.gauges import with_stations
from course_lib.io._records.join import Columns, check_wishes, join, one_station, report
from course_lib.io._records.options import Options, names_of
from course_lib.io._records.series import Series, series_of
from course_lib.io._sources import File, files_of
from course_lib.language import translate
from course_lib.river._inputs import blamed_on, lacking, paths_of
from course_lib.river._settings import Settings, Source
from course_lib.river._settings_values import Mistake, Place


class Readings(NamedTuple):
    gauges_mm: pd.DataFrame
    flow: pd.DataFrame  # discharge_m3s and stage_m, as far as the files hold them.
    rain_step_h: float  # The coarsest at which any of the rain was measured.
    daily_mm: pd.DataFrame  # Daily rain beside a finer record, which serves for the design rain.
    daily_files: dict[str, tuple[str, ...]]  # The files of each of its columns.
    attrs: dict[Any, Any]


class _Rain(NamedTuple):
    station: str  # Empty if the file names none.
    source: Source
    path: Path
    series: Series


def options_of(source: Source) -> dict[str, Any]:
    """As arguments of `read_record`."""
    options = {key: value for key, value in asdict(source).items() if value is not None}
    del options["path"]
    if source.columns:  # A key in TOML is always text.
        options["columns"] = {
            int(key) if key.isdecimal() else key: role for key, role in source.columns.items()
        }
    return options


def read_readings(folder: Path, settings: Settings) -> Readings:
    if not settings.files and not any(gauge.files for gauge in settings.gauges):
        raise lacking(
            translate("The study has no files yet."),
            translate(
                "Download hourly rain, and discharge or stage, from 水文水質データベース or the "
                "prefecture."
            ),
        )
    rain, flows = _read(folder, settings.files, ("files",), settings)
    # Daily values would smooth the floods, so they are used only if there is nothing finer.
    has_fine_flow = not flows or _any_is_finer(flows)
    gauges, unlisted = _gauges_of(folder, _by_station(rain, has_fine_flow), rain, settings)
    daily: Columns = {}
    if has_fine_flow and (not gauges or any(map(_any_is_finer, gauges.values()))):
        daily = _select(gauges | unlisted, is_daily=True)
        gauges, unlisted = _select(gauges, is_daily=False), _select(unlisted, is_daily=False)
        if unused := [each.sheet.name for each in flows if each.step_s == DAY_S]:
            warn(
                note(
                    translate(
                        "The daily flow in {names} is not used, as there is a finer record.",
                        names=", ".join(dict.fromkeys(unused)),
                    ),
                    Weight.RECORD,
                )
            )
        flows = [each for each in flows if each.step_s != DAY_S]
    if unlisted:
        warn(
            note(
                translate("The rain of {names} is not used.", names=", ".join(unlisted)),
                Weight.RECORD,
                in_file=translate("To use it, add it under [[gauges]]."),
            )
        )

    duplicates = next((each.duplicates for each in _all_sources(settings) if each.duplicates), None)
    options = Options(duplicates=duplicates)
    with blamed_on("files"):
        flow = {
            name: parts
            for name in (DISCHARGE, STAGE)
            if (parts := one_station(flows, name, options))
        }
        columns = {name: _finest(parts) for name, parts in (gauges | flow).items()}
        needed = [
            name for name in columns if name != STAGE or settings.rating or DISCHARGE not in flow
        ]
        step_s = max(each.step_s or 0 for name in needed for each in columns[name])
        dt_h = settings.step_min / 60 if settings.step_min else step_s / 3600
        table = join(columns, replace(options, dt_h=dt_h or None))
        report(table, [each.table for parts in columns.values() for each in parts], options)
        daily_mm = join(daily, options) if daily else pd.DataFrame()
        report(daily_mm, [each.table for parts in daily.values() for each in parts], options)
    rain_step_s = max((each.step_s or 0 for name in gauges for each in columns[name]), default=0)
    if rain_step_s > 3600 * dt_h + 1:
        warn(
            note(
                translate(
                    "The chosen step is finer than the rain, which was spread evenly. That adds "
                    "no detail."
                ),
                text=translate(
                    "step_min is finer than the rain, which was spread evenly. That adds no detail."
                ),
            )
        )
    attrs, table.attrs = table.attrs, {}
    daily_files = {name: _file_names(parts) for name, parts in daily.items()}
    rain_step_h = max(rain_step_s / 3600, dt_h)
    return Readings(
        table[list(gauges)], table[list(flow)], rain_step_h, daily_mm, daily_files, attrs
    )


def read_design_files(folder: Path, settings: Settings) -> pd.Series:
    """The long record of rain under [design]. Each entry is read with its own options."""
    sources, parts = settings.design.files, []
    for number, source in enumerate(sources):
        paths = paths_of(folder, source.path, ("design", "files", number))
        with blamed_on("design", "files", number):
            options = _options(source, several_files=len(paths) > 1)
            members = [each for path in paths for each in read_series(files_of(path)[0], options)]
            found = [series for member in members for series in member]
            check_wishes(found, [RAIN], options)
            parts += one_station(found, RAIN, options)
    steps_s = {each.step_s for each in parts if each.step_s}
    options = Options(
        duplicates=next((each.duplicates for each in sources if each.duplicates), None),
        dt_h=max(steps_s) / 3600 if len(steps_s) > 1 else None,
    )
    with blamed_on("design", "files"):
        table = join({RAIN: one_station(parts, RAIN, options)}, options)
        report(table, [each.table for each in parts], options)
    table.attrs["station"] = next(filter(None, (each.column.station for each in parts)), "")
    return table[RAIN]


def _options(source: Source, **defaults: Any) -> Options:
    given = defaults | options_of(source)
    stations, sheets = names_of(given.pop("station", None)), names_of(given.pop("sheet", None))
    return Options(stations=stations, sheets=sheets, **given)


def _file_names(parts: list[Series]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(each.sheet.name for each in parts))


def _any_is_finer(parts: list[Series]) -> bool:
    return any((each.step_s or 0) < DAY_S for each in parts)


def _all_sources(settings: Settings) -> list[Source]:
    return [*settings.files, *(each for gauge in settings.gauges for each in gauge.files)]


def _select(columns: Columns, is_daily: bool) -> Columns:
    chosen = {
        name: [each for each in parts if (each.step_s == DAY_S) == is_daily]
        for name, parts in columns.items()
    }
    return {name: parts for name, parts in chosen.items() if parts}


def _finest(parts: list[Series]) -> list[Series]:
    """Without a series whose times are all held by finer ones."""
    if len({each.step_s for each in parts}) == 1:
        return parts

    def is_covered(series: Series) -> bool:
        finer = [each.seconds for each in parts if (each.step_s or 0) < (series.step_s or 0)]
        return bool(finer) and bool(np.isin(series.seconds, np.concatenate(finer)).all())

    return [each for each in parts if not is_covered(each)]


def _read(
    folder: Path,
    sources: tuple[Source, ...],
    place: Place,
    settings: Settings,
    quantity: str | None = None,
) -> tuple[list[_Rain], list[Series]]:
    rain, flows, seen = [], [], set()
    for number, source in enumerate(sources):
        with blamed_on(*place, number):
            # Where the only rain is a moving sum, such as 60分雨量, it is read on the hour.
            dt_h = max((settings.step_min or 0) / 60, 1)
            options = _options(source, quantity=quantity, area_km2=settings.area_km2, dt_h=dt_h)
            found = []
            for path in counted(
                translate("Files"), paths_of(folder, source.path, (*place, number))
            ):
                if (key := (path, repr(options_of(source)))) in seen:  # Two patterns match it.
                    continue
                seen.add(key)
                for member in _members(files_of(path)[0], options):
                    found += member
                    flows += [each for each in member if each.column.quantity != RAIN]
                    named = with_stations([each for each in member if each.column.quantity == RAIN])
                    rain += [_Rain(station, source, path, series) for station, series in named]
            if found:
                check_wishes(found, [options.quantity], options)
    return rain, flows


def _members(file: File, options: Options) -> list[list[Series]]:
    """The series of each file. Unlike `read_record`, this takes all the gauges of a table."""
    try:
        members = list(read_tables(file, options))
    except InputError:
        if options.quantity != RAIN:
            raise
        members = list(read_tables(file, replace(options, wanted="gauges")))
    found: list[list[Series]] = []
    for tables in members:
        found.append([])
        for table in tables:
            quantities = [column.quantity for column in table.observed]
            if quantities.count(RAIN) < 2:
                found[-1] += series_of(table, options)
            else:
                for quantity in dict.fromkeys(quantities):
                    found[-1] += series_of(
                        table, replace(options, wanted="gauges", quantity=quantity)
                    )
    return found


def _gauges_of(
    folder: Path, in_files: Columns, rain: list[_Rain], settings: Settings
) -> tuple[Columns, Columns]:
    """The gauges in use, and those in the files that [[gauges]] does not list."""
    gauges: Columns = {}
    for number, gauge in enumerate(settings.gauges):
        place = ("gauges", number)
        if gauge.name in gauges or gauge.name in (DISCHARGE, STAGE):
            raise Mistake((*place, "name"), translate("Give each gauge its own name."))
        name = names_of(gauge.name)[0]
        found = in_files
        if gauge.files:
            own = _read(folder, gauge.files, (*place, "files"), settings, RAIN)[0]
            found = _by_station(own)
            if len(found) == 1 or not any(each.station for each in own):
                found = {name: [each.series for each in own]}
            # A pattern under files may have caught this gauge's files too.
            paths = {each.path for each in own}
            taken = [
                each.series
                for each in rain
                if each.path in paths and (len(found) == 1 or each.station == name)
            ]
            left = {
                station: [each for each in parts if each not in taken]
                for station, parts in in_files.items()
            }
            in_files = {station: parts for station, parts in left.items() if parts}
        if name not in found:
            raise Mistake(
                (*place, "name"),
                translate(
                    "No rain of {name} is in the files. Give this gauge its own files = […], or "
                    "one of the names that they hold: {names}.",
                    name=gauge.name,
                    names=", ".join(found) or translate("none"),
                ),
            )
        gauges[gauge.name] = found[name] + (in_files.get(name, []) if gauge.files else [])
        in_files.pop(name, None)
    return (gauges, in_files) if gauges else (in_files, {})


def _by_station(rain: list[_Rain], daily_apart: bool = False) -> Columns:
    """Files that name no station are one gauge's months, unless they hold the same times."""
    if daily_apart:  # A long daily record is often another gauge's, so it keeps its own name.
        finer = _by_station([each for each in rain if each.series.step_s != DAY_S])
        daily = _by_station([each for each in rain if each.series.step_s == DAY_S])
        return {name: finer.get(name, []) + daily.get(name, []) for name in finer | daily}
    nameless = [each for each in rain if not each.station]

    def clash(parts: list[_Rain]) -> bool:
        spans = [
            (each.series.seconds.min(), each.series.seconds.max(), each.series) for each in parts
        ]
        return any(
            one.step_s == other.step_s and _differ(one, other)
            for (first, last, one), (other_first, other_last, other) in combinations(spans, 2)
            if first < other_last and other_first < last
        )

    apart = clash(nameless)
    by_pattern = {
        path: clash([each for each in nameless if each.source.path == path])
        for path in {each.source.path for each in nameless}
    }
    gauges: Columns = {}
    for each in rain:
        name = each.station
        if not name and not apart:
            name = nameless[0].path.stem
        elif not name:
            name = (
                each.path.stem
                if by_pattern[each.source.path]
                else Path(each.source.path).stem.strip("*_- ")
            )
        gauges.setdefault(name or each.source.path, []).append(each.series)
    return gauges


def _differ(one: Series, other: Series) -> bool:
    _, here, there = np.intersect1d(one.seconds, other.seconds, return_indices=True)
    return bool(np.any(np.abs(one.values[here] - other.values[there]) > 0))
