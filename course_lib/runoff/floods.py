"""Find the floods in a long record."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import maximum_filter1d
from scipy.signal import find_peaks

from course_lib._checks import check_positive, check_record, runs_of
from course_lib._display import ShownAsTable, show_time
from course_lib._errors import InputError
from course_lib.language import translate
from course_lib.runoff._extent import extent_of, without_spikes
from course_lib.runoff.separation import Separation, separate

__all__ = ["Floods", "find_floods"]

_DEFAULT_SHARE = 0.25  # Of the highest flow.
_LEAST_RISE = 0.5  # Of the peak. Less is a bump on high water, not a flood of its own.


@dataclass(frozen=True, repr=False, eq=False)
class Floods(ShownAsTable, Sequence):
    """The floods of a record in order of time. `floods[0]` is the first one's `Separation`.

    Attributes
    ----------
    separations
        Each flood, separated at the proposed points.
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
        """One row a flood: its times, its peak and its totals."""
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

    The default is a quarter of the record's highest flow. Peaks belong to one flood unless the
    river falls below a fifth of the higher one between them. No flood reaches across a gap. A peak
    that cannot be separated is left out, with a note that says why.
    """
    if isinstance(record, pd.DataFrame) and "stage_m" in record and "discharge_m3s" not in record:
        raise InputError(
            translate(
                "The record has stage but no discharge. Add a file of discharge (流量), or "
                "compute a column discharge_m3s with the station's rating curve."
            )
        )
    dt_h = check_record(record, ["rain_mm", "discharge_m3s"])
    check_positive("area_km2", area_km2)
    complete = record[["rain_mm", "discharge_m3s"]].notna().all(axis=1).to_numpy()
    pieces = [record.iloc[first:stop] for first, stop in runs_of(complete) if stop - first > 3]
    if not pieces:
        raise InputError(
            translate(
                "Rain and discharge are never both there for more than three steps. Check that "
                "the files cover the same period, with quality(record)."
            )
        )
    flows_m3s = [without_spikes(piece.discharge_m3s.to_numpy(dtype=float)) for piece in pieces]
    if min_peak_m3s is None:
        min_peak_m3s = _DEFAULT_SHARE * max(flow.max() for flow in flows_m3s)
    else:
        check_positive("min_peak_m3s", min_peak_m3s)

    found, left_out = [], {}
    for piece, flow_m3s in zip(pieces, flows_m3s, strict=True):
        for window in _windows(piece, flow_m3s, dt_h, min_peak_m3s):
            try:
                found.append((_separate_whole(window, area_km2), window))
            except InputError as error:
                left_out[window.discharge_m3s.idxmax()] = str(error)
    for first, stop in runs_of(~complete & (record.discharge_m3s >= min_peak_m3s).to_numpy()):
        left_out[record.discharge_m3s.iloc[first:stop].idxmax()] = translate("The rain is missing.")
    notes = [
        translate(
            "The high water at {time} is left out. {reason}", time=show_time(time), reason=reason
        )
        for time, reason in sorted(left_out.items())
    ]
    if not found:
        problem = translate(
            "No flood of {peak:.4g} m³/s or more could be separated.", peak=min_peak_m3s
        )
        # A lower threshold helps only if no peak reached this one.
        advice = notes[:3] or [translate("Give a lower min_peak_m3s, or a longer record.")]
        raise InputError("\n".join([problem, *advice]))
    separations, records = zip(*sorted(found, key=lambda pair: pair[0].start), strict=True)
    before_gaps = {piece.index[-1] for piece in pieces} - {record.index[-1]}
    notes += [
        translate(
            "Flood {number} ends at a gap, after {time}, so its runoff ratio may be too low. "
            "If the gap is short, fill it with fill_gaps.",
            number=number,
            time=show_time(flood.end),
        )
        for number, flood in enumerate(separations)
        if flood.end in before_gaps
    ]
    return Floods(separations, records, tuple(notes))


def _windows(
    piece: pd.DataFrame, flow_m3s: np.ndarray, dt_h: float, min_peak_m3s: float
) -> list[pd.DataFrame]:
    """The rows around each flood of a piece without gaps. A higher flood takes its rows first."""
    measured_m3s = piece.discharge_m3s.to_numpy(dtype=float)
    rain_mm = piece.rain_mm.to_numpy(dtype=float)
    # The padding lets a peak that is cut off by the end of the piece be found and reported.
    peaks = find_peaks(np.pad(flow_m3s, 1, constant_values=-np.inf))[0] - 1
    # The median shaves a sharp peak, so the measured value counts too, unless it is a spike.
    heights_m3s = np.minimum(maximum_filter1d(measured_m3s, 3), 2 * flow_m3s)
    peaks = peaks[heights_m3s[peaks] >= min_peak_m3s]
    taken = np.zeros(len(piece), dtype=bool)
    windows = []
    for peak in sorted(peaks, key=lambda peak: -flow_m3s[peak]):
        if taken[peak]:
            continue
        # Neighbours share only the row between them.
        first = peak - np.argmax(taken[peak::-1]) if taken[:peak].any() else 0
        stop = peak + np.argmax(taken[peak:]) + 1 if taken[peak:].any() else len(piece)
        storm, _, trough = extent_of(peak - first, flow_m3s[first:stop], rain_mm[first:stop], dt_h)
        taken[first + storm : first + trough + 1] = True
        windows.append(piece.iloc[first + storm : first + trough + 1])
    return windows


def _separate_whole(window: pd.DataFrame, area_km2: float) -> Separation:
    """Separate a flood, unless much of its rise or its fall is outside the window."""
    flow_m3s = window.discharge_m3s.to_numpy(dtype=float)
    peak = flow_m3s.argmax()
    if max(flow_m3s[: peak + 1].min(), flow_m3s[peak:].min()) > (1 - _LEAST_RISE) * flow_m3s[peak]:
        raise InputError(
            translate(
                "Its rise or its fall is cut off, by a gap, the end of the record or another flood."
            )
        )
    return separate(window, area_km2)
