"""Where a sheet keeps its times and values.

A layout is a module with `find(sheet, options)`, which gives the sheet's `Table`s, or nothing if
the sheet is not of its kind. To add one, write that file and put it in `LAYOUTS`. `header`,
`columns`, `caption` and `grid` are the parts that layouts are made of.
"""

import re
from dataclasses import replace

from course_lib._base.errors import InputError
from course_lib._base.notes import Weight, note
from course_lib.io._conventions import quoted
from course_lib.io._records.cells import Sheet
from course_lib.io._records.layouts import (
    days_across,
    gaugings,
    hours_across,
    jma,
    listing,
    mlit,
    months_across,
    years_across,
    years_down,
)
from course_lib.io._records.layouts.table import Table
from course_lib.io._records.notation import tidy
from course_lib.io._records.notation.calendar import (
    parse_date,
    parse_month,
    parse_year,
    parse_year_month,
)
from course_lib.io._records.options import NoTableError, Options, UnnamedError
from course_lib.language import translate

# The first that knows a sheet reads it. A listing is whatever is left.
LAYOUTS = (jma, mlit, hours_across, days_across, months_across, years_across, years_down, listing)
_RATING_TABLE = re.compile(r"H.?Q.?(表|換算|table)|水位流量表|換算|早見|rating table", re.I)


def tables_of(sheets: list[Sheet], options: Options) -> list[Table]:
    """The tables of a file's only sheet with any, its monthly sheets, or those asked for."""
    tabs = {tidy(sheet.tab): sheet for sheet in sheets}
    own = _options_of_sheets(list(tabs), options)
    if options.sheets and any(tabs):
        if not set(options.sheets) <= set(tabs):
            raise InputError(
                translate(
                    "sheet is {wanted}, but the workbook has {tabs}. Choose from these.",
                    wanted=list(options.sheets),
                    tabs=list(tabs),
                )
            )
        return [table for name in options.sheets for table in _tables_in(tabs[name], own[name])]

    found: dict[str, list[Table]] = {}
    errors: dict[str, InputError] = {}
    for sheet in sheets:
        try:
            found[sheet.tab] = _tables_in(sheet, own[tidy(sheet.tab)])
        except InputError as error:
            errors[sheet.tab] = error
    if not found:
        sizes = {sheet.tab: sheet.cells.size for sheet in sheets}
        raise errors[min(errors, key=lambda tab: (type(errors[tab]) is NoTableError, -sizes[tab]))]
    errors = {tab: error for tab, error in errors.items() if not isinstance(error, NoTableError)}
    chosen = _choose_sheets(found, errors, options)
    tables = [table for tab in chosen for table in found[tab]]
    if others := [tab for tab in [*found, *errors] if tab not in chosen]:
        tables[0].notes.append(
            note(
                translate("These sheets are not read: {tabs}.", tabs=quoted(others)),
                Weight.RECORD,
                text=translate(
                    "These sheets are not read: {tabs}. sheet= chooses.", tabs=", ".join(others)
                ),
                in_file=translate(
                    'To choose, write sheet = "{tab}" beside the file\'s path.', tab=others[0]
                ),
            )
        )
    return tables


def _options_of_sheets(tabs: list[str], options: Options) -> dict[str, Options]:
    """The caller's year is that of the first sheet. 1月 after 12月 is in the next."""
    own = {}
    for before, tab in zip(["", *tabs], tabs, strict=False):
        if options.year and (parse_month(before), parse_month(tab)) == (12, 1):
            options = replace(options, year=options.year + 1)
        own[tab] = options
    return own


def _tables_in(sheet: Sheet, options: Options) -> list[Table]:
    layouts = (gaugings,) if options.wanted == "gaugings" else LAYOUTS
    tables = next(tables for layout in layouts if (tables := layout.find(sheet, options)))
    # Where a sheet lists its stations one under another, only those asked for need be sound.
    asked = [
        table
        for table in tables
        if any(column.station in options.stations for column in table.columns)
    ]
    covered = {column.quantity for table in asked for column in table.observed}
    return [
        table
        for table in tables
        if table in asked or not asked or {column.quantity for column in table.observed} - covered
    ]


def _choose_sheets(
    found: dict[str, list[Table]], errors: dict[str, InputError], options: Options
) -> list[str]:
    readable = list(found)
    if options.wanted != "maxima":  # A summary by month or year is no rival to a record.
        readable = [tab for tab in found if not found[tab][0].span] or readable
    if options.wanted == "gaugings":  # A table worked out from the curve holds no measurements.
        readable = [tab for tab in found if not _RATING_TABLE.search(tidy(tab))] or readable
    periods = [tab for tab in [*readable, *errors] if _names_a_period(tidy(tab))]
    if len(periods) > 1:
        if broken := [errors[tab] for tab in periods if tab in errors]:
            raise broken[0]
        return periods
    rivals = [tab for tab, error in errors.items() if not isinstance(error, UnnamedError)]
    one_record = len(readable) == 1 or _are_one_report([found[tab][0] for tab in readable])
    if not rivals and (one_record or options.wanted == "gauges"):
        return readable
    raise InputError(
        translate(
            "Several sheets hold a table: {names}. Choose one with sheet={first!r}, or give "
            "a list of sheets to join.",
            names=", ".join(readable + rivals),
            first=readable[0],
        )
    )


def _are_one_report(tables: list[Table]) -> bool:
    """Grids of one station and quantity, each from another date."""
    if not all(table.is_grid and len(table.rows) for table in tables):
        return False
    kinds = {tuple((c.station, c.quantity) for c in table.columns) for table in tables}
    first_dates = {table.sheet.cells[table.rows[0], table.time_roles["date"]] for table in tables}
    return len(kinds) == 1 and len(first_dates) == len(tables)


def _names_a_period(tab: str) -> bool:
    """202102, 2月, R3.2 or 2021年."""
    tab = tab.removesuffix("分")
    month_or_day = re.fullmatch(r"\d\d?[月日]|0\d|1[0-2]", tab)
    return bool(month_or_day or parse_year_month(tab) or parse_year(tab) or parse_date(tab))
