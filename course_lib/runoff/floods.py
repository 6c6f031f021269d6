"""Find the floods in a long record."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from course_lib._base.checks import check_measurements, check_positive, check_record, runs_of
from course_lib._base.display import ShownAsTable, show_time
from course_lib._base.errors import InputError
from course_lib._base.notes import as_lines, note
from course_lib.language import translate
from course_lib.runoff._floods_search import FEWEST_STEPS, Found, Search, about_flood
from course_lib.runoff._separation_proposal import without_spikes
from course_lib.runoff.separation import Separation

__all__ = ["Floods", "find_floods"]

_DEFAULT_SHARE = 0.25  # Of the highest flow. A choice: a lower one gives more, but smaller, floods.


@dataclass(frozen=True, repr=False, eq=False)
class Floods(ShownAsTable, Sequence):
    """The floods of a record in order of time. `floods[0]` is the first one's `Separation`.

    Attributes
    ----------
    separations
        Each flood, separated at the proposed points. One that a gap cuts short says so in its
        own `notes`, and has `table.attrs["cut_by_gap"]`.
    records
        The piece of the record around each flood, to separate it again at other points.
    notes
        The peaks that were left out, each with its reason, and the floods that a gap cuts short.
    """

    separations: tuple[Separation, ...]
    records: tuple[pd.DataFrame, ...]
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.separations)

    def __getitem__(self, number: Any) -> Any:
        try:
            return self.separations[number]
        except IndexError:
            raise IndexError(
                translate(
                    "There is no flood {number}. Choose from 0 to {last}.",
                    number=number,
                    last=len(self) - 1,
                )
            ) from None

    @property
    def table(self) -> pd.DataFrame:
        """One row a flood: `start`, `end`, `peak_m3s`, and the totals of its `Separation`:
        `initial_loss_mm`, `total_rain_mm`, `direct_runoff_mm` and `runoff_ratio`.
        """
        totals = ["initial_loss_mm", "total_rain_mm", "direct_runoff_mm", "runoff_ratio"]
        rows = [
            {"start": flood.start, "end": flood.end, "peak_m3s": flood.table.discharge_m3s.max()}
            | {name: getattr(flood, name) for name in totals}
            for flood in self.separations
        ]
        return pd.DataFrame(rows).rename_axis("flood")

    def _heading(self) -> tuple[str, ...]:
        return (
            translate("Flood"),
            translate("Start"),
            translate("End"),
            translate("Peak (m³/s)"),
            translate("Rain (mm)"),
            "f",
        )

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (
                str(row.Index),
                show_time(row.start),
                show_time(row.end),
                f"{row.peak_m3s:.1f}",
                f"{row.total_rain_mm:.0f}",
                f"{row.runoff_ratio:.2f}",
            )
            for row in self.table.itertuples()
        ]

    def _remarks(self) -> tuple[str, ...]:
        return self.notes


def find_floods(record: pd.DataFrame, area_km2: float, min_peak_m3s: float | None = None) -> Floods:
    """Find and separate every flood whose peak reaches `min_peak_m3s`.

    A flood's height is H = Q_peak − Q₀. The datum Q₀ = max(0, Q_b − Q_peak / 10) / 0.9 rises with
    Q_b, the low flow of the weeks around the peak. Peaks belong to one flood unless the river
    falls below Q₀ + H / 5 between them, with the H of the higher one. A peak that stands out by
    less than a tenth of its flow is no flood. `separate` then proposes each start and end.

    Parameters
    ----------
    record
        `rain_mm` (mm a step) and `discharge_m3s` (m³/s) on a regular time index, NaN in the gaps.
    area_km2
        The area that drains to the gauge, in km².
    min_peak_m3s
        The lowest peak that counts, in m³/s, baseflow included. The default is a quarter of the
        highest flow in the parts of the record that have both rain and discharge.

    Returns
    -------
    Floods
        No flood reaches across a gap. Its `notes` name each flood that a gap cuts short, and each
        high water that could not be separated, with the reason and the remedy.

    Plain code
    ----------
    Which peaks are floods of their own, on a river with a low baseflow (Q₀ = 0) and no gaps. The
    library's search, in `runoff/_floods_search.py`, also allows for spikes, ripples and gaps, and
    follows each flood back to its rain and on down its recession.

    >>> import numpy as np
    >>> import pandas as pd
    >>> from course_lib.runoff.floods import find_floods
    >>> def flood_peaks_m3s(discharge_m3s, min_peak_m3s):
    ...     left_m3s, peaks = list(discharge_m3s), []
    ...     while max(left_m3s) >= min_peak_m3s:
    ...         first = last = peak = left_m3s.index(max(left_m3s))  # The highest goes first.
    ...         low_m3s = left_m3s[peak] / 5
    ...         while first > 0 and left_m3s[first] >= low_m3s:
    ...             first -= 1
    ...         while last < len(left_m3s) - 1 and left_m3s[last] >= low_m3s:
    ...             last += 1
    ...         for row in range(first, last + 1):
    ...             left_m3s[row] = 0.0  # Any lower peak in here belongs to this flood.
    ...         peaks.append(peak)
    ...     return [discharge_m3s[peak] for peak in sorted(peaks)]
    >>> rain_mm = np.zeros(600)  # Synthetic: two storms close together, a small one, and one more.
    >>> rain_mm[[50, 74, 250, 400]] = 80, 50, 10, 60
    >>> hours = np.arange(1, 601)
    >>> flow_m3s = 1 + np.convolve(rain_mm, hours * np.exp(-hours / 6) / 3)[:600]
    >>> times = pd.date_range("2020-07-01", periods=600, freq="h")
    >>> record = pd.DataFrame({"rain_mm": rain_mm, "discharge_m3s": flow_m3s}, times)
    >>> floods = find_floods(record, area_km2=100, min_peak_m3s=20)
    >>> np.allclose(flood_peaks_m3s(flow_m3s, min_peak_m3s=20), floods.table.peak_m3s)
    True
    """
    dt_h = check_record(record, ["rain_mm", "discharge_m3s"])
    check_positive("area_km2", area_km2)
    check_measurements(record, ["rain_mm", "discharge_m3s"])
    complete = record[["rain_mm", "discharge_m3s"]].notna().all(axis=1).to_numpy()
    if not complete.any():
        raise InputError(
            note(
                translate("Rain and discharge are never both there."),
                text=translate(
                    "Rain and discharge are never both there. Check that the files cover the same "
                    "period, with quality(record)."
                ),
                remedy=translate("Check that the files cover the same period."),
            )
        )
    if min_peak_m3s is None:
        flow_m3s = record.discharge_m3s.to_numpy(dtype=float)
        highest_m3s = [
            without_spikes(flow_m3s[first:stop]).max()
            for first, stop in runs_of(complete)
            if stop - first >= FEWEST_STEPS
        ]
        min_peak_m3s = _DEFAULT_SHARE * max(highest_m3s or flow_m3s[complete])
    else:
        check_positive("min_peak_m3s", min_peak_m3s)

    found, notes = Search(record, area_km2, dt_h, min_peak_m3s).run()
    if not found:
        problem = translate(
            "No flood of {peak:.4g} m³/s or more could be separated.", peak=min_peak_m3s
        )
        # A lower threshold helps only if no peak reached this one.
        advice = notes[:3] or [
            note(
                translate("No peak is so high."),
                remedy=translate("Count smaller floods, or use a longer record."),
                in_file=translate(
                    "Lower the lowest flood under Decisions, or add a record under Files."
                ),
                text=translate("Give a lower min_peak_m3s, or a longer record."),
            )
        ]
        raise InputError(as_lines([problem, *advice]))
    notes += [
        about_flood(number, each.gap_note) for number, each in enumerate(found) if each.gap_note
    ]
    separations, records = zip(*map(_marked, found), strict=True)
    return Floods(separations, records, tuple(notes))


def _marked(found: Found) -> tuple[Separation, pd.DataFrame]:
    """A cut flood carries the fact itself, because it is often passed on alone."""
    flood, window, gap_note = found
    if gap_note:
        flood = replace(flood, notes=(*flood.notes, gap_note))
        for table in (flood.table, window):
            table.attrs = table.attrs | {"cut_by_gap": True}
    return flood, window
