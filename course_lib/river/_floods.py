"""The floods that were found, with the starts and ends that the user chose laid over them."""

from dataclasses import replace

import pandas as pd

from course_lib._base.display import show_time
from course_lib._base.errors import InputError
from course_lib._base.notes import Weight, as_note, merged, note
from course_lib.language import translate
from course_lib.river import _floods_notes
from course_lib.river._inputs import blamed_on, lacking
from course_lib.river._listing import listed
from course_lib.river._settings import Flood, Settings
from course_lib.river._settings_values import Mistake
from course_lib.runoff._floods_search import CUT_BY_GAP, about_flood
from course_lib.runoff.floods import Floods
from course_lib.runoff.separation import Separation, separate

_LONGEST_DRY_SPELL = pd.Timedelta(hours=12)  # Rain before such a spell is another storm's.


def peak_time(flood: Separation) -> pd.Timestamp:
    return flood.table.discharge_m3s.idxmax()


def chosen_floods(record: pd.DataFrame, found: Floods | None, settings: Settings) -> Floods:
    """A choice takes the place of each flood whose peak it holds, or else adds a flood."""
    area_km2, choices = settings.area_km2, settings.floods
    proposed = list(zip(found, found.records, strict=True)) if found else []
    kept = [pair for pair in proposed if not any(_holds(each, pair[0]) for each in choices)]
    notes: list[str] = []
    for number, choice in enumerate(choices):
        period = {"start": show_time(choice.start), "end": show_time(choice.end)}
        replaced = [pair for pair in proposed if _holds(choice, pair[0])]
        if not choice.use:
            if replaced:
                notes.append(
                    note(
                        translate("{start} to {end} is left out, by choice.", **period),
                        Weight.RECORD,
                        kind="left out by choice",
                        case=period["start"],
                    )
                )
            else:
                notes.append(
                    note(
                        translate(
                            "No flood peaks from {start} to {end}, so none is left out.", **period
                        ),
                        kind="nothing left out",
                        case=period["start"],
                    )
                )
            continue
        with blamed_on("floods", number):
            flood, rows = separate_at(record, area_km2, choice, replaced)
        for other, _ in kept:
            if (
                flood.start < peak_time(other) < flood.end
                or other.start < peak_time(flood) < other.end
            ):
                raise Mistake(
                    ("floods", number),
                    translate(
                        "This overlaps the flood of {start} to {end}, which would count twice. "
                        "Include that flood's peak, or shorten one of the two.",
                        start=show_time(other.start),
                        end=show_time(other.end),
                    ),
                )
        kept.append((flood, rows))
    if not kept:
        raise lacking(
            translate("Every flood is left out."),
            translate("Take at least one back into use."),
            translate("Set use = true for one, under [[floods]]."),
        )
    kept.sort(key=lambda pair: pair[0].start)
    # The floods' numbers may have changed, so what was said of a gap is said anew.
    peaks = [show_time(peak_time(flood)) for flood, _ in kept] if choices else []
    of_search = [
        each
        for each in map(as_note, found.notes if found else ())
        if each.kind != CUT_BY_GAP and each.case not in peaks
    ]
    if months := settings.left_out_months:
        notes.append(_about_season(kept, months))
        kept = [pair for pair in kept if peak_time(pair[0]).month not in months]
    separations, records = zip(*kept, strict=True)
    of_search += [
        about_flood(number, flood.notes[-1])
        for number, flood in enumerate(separations)
        if flood.table.attrs.get("cut_by_gap")
    ]
    notes += _floods_notes.of_search(of_search, months) + _floods_notes.of_floods(kept, record)
    return Floods(separations, records, tuple(merged(notes)))


def _about_season(floods: list[tuple[Separation, pd.DataFrame]], months: tuple[int, ...]) -> str:
    peaks = [peak_time(flood) for flood, _ in floods if peak_time(flood).month in months]
    if len(peaks) == len(floods):
        raise lacking(
            translate("Every flood peaks in a month that is left out."),
            translate(
                "Leave out fewer months, get the records of other floods, or count smaller ones."
            ),
            translate(
                "Upload the records under Files. Or, under Decisions, leave out fewer months or "
                "lower the lowest flood."
            ),
        )
    finding = translate(
        "Month(s) {months} are left out, by choice, and with them {count} flood(s): {times}. The "
        "design flood is that of the rest of the year.",
        months=listed(sorted(set(months)), 12),
        count=len(peaks),
        times=listed([show_time(each) for each in peaks]) or translate("none"),
    )
    return note(finding, Weight.RECORD)


def _holds(choice: Flood, flood: Separation) -> bool:
    return choice.start <= peak_time(flood) <= choice.end


def separate_at(
    record: pd.DataFrame,
    area_km2: float,
    choice: Flood,
    replaced: list[tuple[Separation, pd.DataFrame]],
) -> tuple[Separation, pd.DataFrame]:
    """The flood, and the piece of the record around it, from the beginning of its storm."""
    if not record.index[0] <= choice.start < choice.end <= record.index[-1]:
        raise InputError(
            translate(
                "Give a start and a later end within the record, {first} to {last}.",
                first=show_time(record.index[0]),
                last=show_time(record.index[-1]),
            )
        )
    first = replaced[0][1].index[0] if replaced else _storm_start(record.rain_mm, choice.start)
    last = replaced[-1][1].index[-1] if replaced else choice.end
    rows = record.loc[min(first, choice.start) : max(last, choice.end)]
    flood = separate(rows, area_km2, choice.start, choice.end)
    flood = replace(
        flood,
        notes=(
            note(translate("Its start and end were chosen by hand."), Weight.RECORD),
            *flood.notes,
        ),
    )
    if cut := [old for old, _ in replaced if old.table.attrs.get("cut_by_gap")]:
        flood = replace(flood, notes=(*flood.notes, cut[0].notes[-1]))
        flood.table.attrs["cut_by_gap"] = True
    return flood, rows


def _storm_start(rain_mm: pd.Series, start: pd.Timestamp) -> pd.Timestamp:
    first = start
    for time, depth_mm in rain_mm.loc[:start][::-1].items():
        if pd.isna(depth_mm) or first - time > _LONGEST_DRY_SPELL:
            break
        if depth_mm > 0:
            first = time
    return first
