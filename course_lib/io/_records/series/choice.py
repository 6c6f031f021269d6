"""Which of a table's columns to read. Those that are left out are named in a note."""

import numpy as np

from course_lib._base.notes import Weight, note
from course_lib.io._conventions import QUANTITIES, RAIN, quoted
from course_lib.io._records.layouts.table import Column, Table
from course_lib.io._records.notation import labels
from course_lib.io._records.options import Options
from course_lib.io._records.series import sums
from course_lib.language import translate


def choose_columns(
    table: Table, rows: np.ndarray, seconds: np.ndarray, step_s: int | None, options: Options
) -> list[Column]:
    """One column a quantity or, for `read_gauges`, every column of its quantity."""
    wanted = [options.quantity] if options.wanted == "gauges" else QUANTITIES
    in_question = [column for column in table.columns if column.quantity in wanted]
    summed = [column for column in in_question if sums.is_a_sum(column, step_s)]
    chosen, unchosen = [], []
    for quantity in wanted:
        columns = [column for column in table.observed if column.quantity == quantity]
        usable = (
            [column for column in columns if column.named_by_caller]
            or [column for column in columns if column not in summed]
            or _shortest_sums(columns, seconds, step_s, options)
        )
        picked = at_stations(usable, options)
        if len(picked) > 1 and options.wanted != "gauges":
            raise table.error(several_columns(table, picked, options))
        chosen += picked
        unchosen += [column for column in usable if column not in picked]

    left_out = [column for column in in_question if column not in chosen + unchosen]
    summed_rain = [column for column in summed if column.observed]
    if summed_rain and not any(column.quantity == RAIN for column in chosen + unchosen):
        problem = sums.why_not_read(table, summed_rain, rows, seconds, step_s)
        if not chosen or options.quantity == RAIN:
            raise table.error(problem)
        table.notes.append(problem)
    if left_out and not chosen + unchosen:
        raise table.error(_nothing_observed(left_out))
    if left_out:
        _note_left_out(table, left_out, chosen)
    table.notes += [
        note(
            translate(
                "{heading} is read as the rain of each step, as you asked, though its heading "
                "says that it is a sum. If so, the rain is far too large.",
                heading=quoted([column.heading]),
            ),
            Weight.GRAVE,
        )
        for column in chosen
        if column in summed and not sums.period_to_take(column, seconds, step_s, options)
    ]
    return chosen


def _shortest_sums(
    columns: list[Column], seconds: np.ndarray, step_s: int | None, options: Options
) -> list[Column]:
    periods = [sums.period_to_take(column, seconds, step_s, options) for column in columns]
    shortest = min(filter(None, periods), default=0)
    return [column for column, period in zip(columns, periods, strict=True) if period == shortest]


def at_stations(columns: list[Column], options: Options) -> list[Column]:
    """Those of the caller's stations, or all if the caller names none of them."""
    exact = [
        column
        for column in columns
        if {column.station, column.heading, labels.gauge_in(column.heading)} & {*options.stations}
    ]
    partial = [c for c in columns if any(name in c.heading for name in options.stations)]
    return exact or partial or columns


def several_columns(table: Table, columns: list[Column], options: Options) -> str:
    stations = [column.station for column in columns]
    names = stations if len({*stations}) > 1 else [column.heading for column in columns]
    first = columns[0]
    arguments = [first.argument(first.quantity)]
    if names[0] and names.count(names[0]) == 1 and not first.nameless and table.time_roles:
        kept = [name for name in options.stations if not any(name in each for each in names)]
        arguments.insert(0, f"station={[*kept, names[0]] if kept else names[0]!r}")
    problem = translate(
        "there are several stations or columns for {quantity}: {names}. Choose one with "
        "{arguments}.",
        quantity=first.quantity,
        names=", ".join(map(table.shown, columns[:30], names)),
        arguments=translate(" or ").join(arguments),
    )
    return problem + translate(" read_gauges reads them all.") * (options.wanted == "record")


def _nothing_observed(columns: list[Column]) -> str:
    problem = translate(
        "{headings} is not plainly the observed rain, discharge or stage of each step. To read "
        "it all the same, give {argument}.",
        headings=repr(columns[0].heading),
        argument=columns[0].argument(columns[0].quantity),
    )
    if any(column.quantity == RAIN and labels.is_maximum(column.heading) for column in columns):
        problem += translate(" For frequency analysis, read maxima with read_annual_maxima.")
    return problem


def _may_be_rain(column: Column) -> bool:
    tests = (labels.quantity_of, labels.is_not_the_record, labels.is_running_total)
    return not any(test(column.heading) for test in (*tests, labels.duration_s))


def _note_left_out(table: Table, left_out: list[Column], chosen: list[Column]) -> None:
    def unread(headings: str) -> str:
        return translate("These columns are not read: {headings}.", headings=headings)

    headings = dict.fromkeys(column.heading for column in left_out)
    for_script, in_file = unread(", ".join(headings)), ""
    # Rain that is not the rain of each step would give a plausible wrong number.
    others = [column for column in left_out if column.quantity != RAIN or _may_be_rain(column)]
    read = {column.quantity for column in chosen}
    others.sort(key=lambda column: column.quantity not in read)
    if others:
        in_file = translate(
            "To read one instead, name it beside the file's path, as in {key}.",
            key=others[0].key_in_file(others[0].quantity),
        )
        for_script += translate(
            " To read one instead, name it, as in {argument}.",
            argument=others[0].argument(others[0].quantity),
        )
    settled = {column.quantity for column in chosen if column.named_by_caller}
    expected = table.from_agency or all(
        column.quantity in settled
        or (column.quantity == RAIN and RAIN in read and labels.is_maximum(column.heading))
        for column in left_out
    )
    said = note(unread(quoted(headings)), Weight.RECORD, in_file=in_file, text=for_script)
    (table.remarks if expected else table.notes).append(said)
