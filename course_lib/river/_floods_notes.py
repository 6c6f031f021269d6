"""What a study says of its floods. A long record has dozens of notes, so each kind becomes one."""

from collections.abc import Iterable, Sequence

import pandas as pd

from course_lib._base.display import show_time
from course_lib._base.notes import Note, as_note, note, sentences
from course_lib.language import translate
from course_lib.river._listing import listed
from course_lib.runoff._floods_search import CUT_BY_GAP, about_flood
from course_lib.runoff.separation import OVERFULL, Separation

_LEAST_RATIO = 0.02  # As in a flood's own notes.
_HIGHEST_END = 0.2  # Of the rise. A proposed end is lower, unless the recession is cut off.
_MOST_BELOW_LINE = 0.05  # Of the direct runoff. A little is usual, and harmless.


def overfull(notes: Iterable[str], months: Sequence[int]) -> list[pd.Timestamp]:
    """The high waters, outside those months, that were refused for running off more than fell."""
    times = [pd.Timestamp(each.case) for each in map(as_note, notes) if each.kind == OVERFULL]
    return [time for time in times if time.month not in months]


def of_search(notes: list[Note], months: Sequence[int]) -> list[Note]:
    """The notes of `find_floods`, each with a time as its case, outside the months left out."""
    said = [
        each
        for each in notes
        if each.kind == CUT_BY_GAP  # Its flood is in use.
        or (each.kind != OVERFULL and pd.Timestamp(each.case).month not in months)
    ]
    if times := overfull(notes, months):
        finding = translate(
            "{count} high water(s) are left out, because more ran off than fell: {times}.",
            count=len(times),
            times=listed([show_time(time) for time in times], 12),
        )
        remedy = translate("Look for snowmelt, a dam's release, or gauges that missed the storm.")
        in_file = translate("A season of snowmelt can be left out under Decisions.")
        said.append(note(finding, remedy=remedy, in_file=sentences(remedy, in_file)))
    return said


def of_floods(floods: list[tuple[Separation, pd.DataFrame]], record: pd.DataFrame) -> list[Note]:
    """What may spoil a fit. Each flood's own notes also say how its points were proposed."""
    follows_gap = record.discharge_m3s.isna().shift(fill_value=False)
    kinds: dict[str, list[int]] = {}
    for number, (flood, rows) in enumerate(floods):
        resumes_in_rain = follows_gap[rows.index[0]] and rows.rain_mm.iloc[0] > 0
        for doubt in _doubts(flood, resumes_in_rain):
            kinds.setdefault(doubt, []).append(number)
    remedy = translate("Look at the hydrograph. Move the start or the end, or leave it out.")
    return [
        about_flood(listed(numbers, 20), note(doubt, remedy=remedy))
        for doubt, numbers in kinds.items()
    ]


def _doubts(flood: Separation, resumes_in_rain: bool) -> list[str]:
    flow_m3s, direct_mm_h = flood.table.discharge_m3s, flood.table.direct_runoff_mm_h
    above_start_m3s = flow_m3s - flow_m3s.iloc[0]
    tests = {
        translate("Hardly any of the rain ran off."): flood.runoff_ratio < _LEAST_RATIO,
        translate("The river is still high at the end, so the runoff ratio is too low."): (
            above_start_m3s.iloc[-1] > _HIGHEST_END * above_start_m3s.max()
        ),
        translate(
            "The river falls well below the baseflow line, so the runoff ratio is too low."
        ): (-direct_mm_h.clip(upper=0).sum() > _MOST_BELOW_LINE * direct_mm_h.sum()),
        translate("The record resumes in rain, so the initial loss may be too low."): (
            resumes_in_rain and not flood.table.attrs.get("cut_by_gap")  # That has its own note.
        ),
    }
    return [doubt for doubt, holds in tests.items() if holds]
