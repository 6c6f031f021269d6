"""The numbers of one column, with the marks and flags that qualify them."""

import re

import numpy as np
import pandas as pd

from course_lib._base.checks import Array, runs_of
from course_lib._base.errors import InputError
from course_lib._base.notes import Note, Weight, note, sentences
from course_lib._base.words import quantity_name
from course_lib.io._conventions import RAIN, beside_the_path
from course_lib.io._records.cells import Sheet
from course_lib.io._records.layouts.table import Column, Table
from course_lib.io._records.notation import numbers, parse_each, tidy
from course_lib.io._records.notation.numbers import OWN_UNITS, needs_area, unit_factor
from course_lib.io._records.options import Options
from course_lib.language import translate


def decimal_mark(sheet: Sheet, rows: np.ndarray, cells: np.ndarray, options: Options) -> str:
    """Whether the numbers in `cells`, one row for each of `rows`, have decimal points or commas."""
    if options.decimal:
        return options.decimal
    texts = {tidy(text): text for text in pd.unique(cells.ravel())}
    if sheet.separator != ";" and not any("," in text for text in texts):
        return "."
    # A mark is surely decimal unless it could be dividing off thousands.
    sure = {
        mark: [
            text
            for text in texts
            if re.search(
                rf"\d[{mark}](\d\d?|\d{{4,}})(?![\d.,])|^-?(0|\d{{4,}}|.*[{other}]\d+)[{mark}]\d",
                text,
            )
        ]
        for mark, other in (".,", ",.")
    }
    if bool(sure["."]) != bool(sure[","]):
        return "." if sure["."] else ","
    missing_code = re.search(r"-999+([.,])0+\b", " ".join(sheet.cells[rows[0]]))
    if missing_code and not sure["."]:  # -999.000 is no million.
        return missing_code[1]
    unclear = min(sure.values(), key=len) or [
        text for text in texts if re.search(r"\d[.,]\d", text)
    ]
    if not unclear or (sheet.separator != ";" and not sure["."]):
        return "."
    raise sheet.error(
        rows[np.argmax((cells == texts[unclear[0]]).any(axis=1))],
        translate(
            "in {text!r} it is not clear which sign is the decimal mark. Correct it, or give "
            'decimal="." or decimal=",".',
            text=unclear[0],
        ),
    )


def read_values(
    table: Table, rows: np.ndarray, column: Column, decimal: str, options: Options
) -> Array:
    """The column's numbers as written, NaN where they or their flags say missing."""
    sheet, quantity = table.sheet, column.quantity
    cells, unit = sheet.cells[rows, column.index], column.unit or OWN_UNITS[quantity]
    codes, texts = pd.factorize(cells)
    parsed = np.array([numbers.parse_value(tidy(text), quantity, decimal, unit) for text in texts])
    values, states = parsed[codes, 0], parsed[codes, 1].astype(int)
    dashes = parse_each(texts, lambda text: text.startswith("--"))[codes] * (values == 0) > 0
    for index, scheme in column.flags:
        states = np.maximum(states, _flag_states(table, rows, index, scheme))
    if dashes.any() and not _dashes_mean_no_rain(table, rows, column, values, dashes, options):
        states[dashes] = np.maximum(states[dashes], numbers.DASHES_MISSING)
    unreadable = np.isnan(values) & (states < numbers.TOO_FEW)
    if unreadable.any():
        first = np.argmax(unreadable)
        raise sheet.error(
            rows[first],
            translate(
                "{text!r} is not a number, for {quantity}. Correct it, or leave the cell empty "
                "if the value is missing.",
                text=cells[first][:40],
                quantity=quantity,
            ),
        )
    values[states >= numbers.TOO_FEW] = np.nan
    if quantity == RAIN and np.any(values < 0):
        first = np.argmax(values < 0)
        raise sheet.error(
            rows[first],
            translate(
                "the rain is negative, {value:g}. Correct it, or leave the cell empty if the "
                "value is missing.",
                value=values[first],
            ),
        )
    mostly_empty = 2 * np.count_nonzero(states == numbers.EMPTY) > len(states) >= 24
    if quantity == RAIN and table.is_grid and mostly_empty and not np.any(values == 0):
        table.notes.append(
            note(
                translate(
                    "The rain has no zeros, and most cells are empty, which is read as missing."
                ),
                in_script=translate("If they mean no rain, use fillna(0) on the rain."),
                remedy=translate("If they mean no rain, write 0 in them."),
            )
        )
    for state, said in _describe(sheet, rows, states, quantity).items():
        settled = options.dashes or (state == numbers.NO_RAIN and _is_from_jma_page(table, column))
        about_dashes = state in (numbers.NO_RAIN, numbers.DASHES_MISSING)
        (table.remarks if about_dashes and settled else table.notes).append(said)
    return values


def _is_from_jma_page(table: Table, column: Column) -> bool:
    beside = re.search("気温|気圧|日照|10分間", str(table.sheet.head[:6]))
    return "降水量" in column.heading and beside is not None


def _dashes_mean_no_rain(
    table: Table,
    rows: np.ndarray,
    column: Column,
    values: Array,
    dashes: np.ndarray,
    options: Options,
) -> bool:
    """JMA writes -- for no rain and 0.0 for a trace. Others write 0, and -- for a gap."""
    if options.dashes:
        return options.dashes == "zero"
    for other in table.columns:
        if other.quantity != RAIN:  # A river always has a stage, so there -- is a gap.
            beside = table.sheet.cells[rows[dashes], other.index]
            if parse_each(beside, lambda text: text == "--").mean() > 0.5:
                return False
    if _is_from_jma_page(table, column):
        return True
    zeros = (values == 0) & ~dashes
    longest_dry = max((stop - first for first, stop in runs_of(zeros)), default=0)
    has_numbers = bool(np.isfinite(values[~dashes]).any()) or "降水量" in column.heading
    return has_numbers and dashes.sum() >= zeros.sum() and longest_dry < 24


def _flag_states(table: Table, rows: np.ndarray, index: int, scheme: str) -> np.ndarray:
    cells, known = table.sheet.cells[rows, index], numbers.FLAG_SCHEMES[scheme]
    states = parse_each(cells, lambda text: known.get(re.sub(r"\.0+$", "", text.lower()), -1))
    if np.any(states < 0):
        first = np.argmin(states)
        problem = translate(
            "the flag {flag!r} is unknown, so its value cannot be trusted. Correct it.",
            flag=cells[first][:40],
        )
        if not table.is_grid:
            problem += translate(
                " To pass over all flags, give columns={{{number}: 'ignore'}}.", number=index + 1
            )
        raise table.sheet.error(rows[first], problem)
    return states.astype(int)


def _describe(sheet: Sheet, rows: np.ndarray, states: np.ndarray, quantity: str) -> dict[int, str]:
    meanings = {
        numbers.NO_RAIN: translate('written "--" and read as no rain'),
        numbers.DASHES_MISSING: translate('written "--" and read as missing'),
        numbers.NEARLY_NORMAL: translate("marked nearly normal, and kept"),
        numbers.PROVISIONAL: translate("marked provisional, and kept"),
        numbers.ESTIMATED: translate("marked estimated, and kept"),
        numbers.TOO_FEW: translate("marked as resting on too few data, and read as missing"),
        numbers.DOUBTFUL: translate("marked doubtful, and read as missing"),
        numbers.CLOSED: translate("marked not observed or closed, and read as missing"),
        numbers.FLAGGED_MISSING: translate("marked missing"),
    }
    counts = np.bincount(states, minlength=numbers.EMPTY + 1)
    return {
        state: _of_state(
            translate(
                "{quantity}: {count} value(s) {meaning}; the first on line {line}.",
                quantity=quantity_name(quantity),
                count=counts[state],
                meaning=meaning,
                line=sheet.line(rows[np.argmax(states == state)]),
            ),
            state,
            quantity,
            counts[state],
        )
        for state, meaning in meanings.items()
        if counts[state]
    }


def _of_state(finding: str, state: int, quantity: str, count: int) -> Note:
    kind = f"{quantity} in state {state}"
    if state == numbers.NO_RAIN:
        remedy = translate("If they are gaps, read them as missing.")
        in_file = beside_the_path('dashes = "missing"')
        in_script = translate('If they are gaps, give dashes="missing".')
    elif state == numbers.DASHES_MISSING:
        remedy = translate("If they are no rain, read them as 0.")
        in_file = beside_the_path('dashes = "zero"')
        in_script = translate('If they are no rain, give dashes="zero".')
    else:  # The file's own marks. A gap that matters gets a note from the step that meets it.
        return note(finding, Weight.RECORD, kind=kind, size=count)
    in_file = sentences(remedy, in_file)
    return note(finding, remedy=remedy, in_file=in_file, in_script=in_script, kind=kind, size=count)


def factor_for(table: Table, column: Column, step_s: int | None, options: Options) -> float:
    """The factor into the record's unit. The caller's `units` overrule the file's."""
    sheet, row, quantity, unit = table.sheet, table.header_row, column.quantity, column.unit
    unit = (
        tidy(str(options.units.get(quantity, unit or OWN_UNITS[quantity]))).lower().replace(" ", "")
    )
    if needs_area(quantity, unit) and options.area_km2 is None:
        raise sheet.error(
            row,
            translate(
                "the flow is a depth, in {unit}. Give area_km2= to turn it into m³/s.", unit=unit
            ),
        )
    if step_s is None and quantity == RAIN and "/" in unit:
        raise InputError(
            translate(
                "{name} has one row only, so its step is unknown. Add more rows.", name=sheet.name
            )
        )
    factor = unit_factor(quantity, unit, step_s or 3600, options.area_km2)
    if factor is None:
        raise sheet.error(
            row,
            translate(
                "{unit!r} is not a known unit of {quantity}. Say what it is, as in "
                "units={{{quantity!r}: {own!r}}}.",
                unit=unit,
                quantity=quantity,
                own=OWN_UNITS[quantity],
            ),
        )
    if factor != 1:
        table.notes.append(
            note(
                translate(
                    "{quantity} is converted from {unit}, by a factor of {factor:.6g}.",
                    quantity=quantity_name(quantity),
                    unit=unit,
                    factor=factor,
                ),
                Weight.RECORD,
            )
        )
    return factor
