"""What to know about a record before using it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from course_lib._base.checks import NINES, Array, check_record, is_missing_code, runs_of
from course_lib._base.display import ShownAsTable, show_time
from course_lib._base.words import column_name
from course_lib.io._conventions import DISCHARGE, QUANTITIES, RAIN, STAGE, show_step
from course_lib.language import translate

_MOST_SHOWN = 6


@dataclass(frozen=True, repr=False, eq=False)
class Quality(ShownAsTable):
    """A record's period, step, gaps and suspicious values.

    Attributes
    ----------
    start, end, dt_h
        The first and last time, and the step.
    gaps
        One row a gap: `quantity`, `start`, `end` and `steps`.
    suspects
        One row a suspicious value: `quantity`, `time`, `value` and `reason`.
    notes
        What the reader and any repairs reported: flags, converted units, filled gaps.
    """

    start: pd.Timestamp
    end: pd.Timestamp
    dt_h: float
    gaps: pd.DataFrame
    suspects: pd.DataFrame
    notes: tuple[str, ...]
    _summary: tuple[tuple[str, str], ...]

    def _rows(self) -> list[tuple[str, str]]:
        gaps = [
            translate(
                "{quantity}: {steps} step(s) from {start}",
                quantity=column_name(gap.quantity),
                steps=gap.steps,
                start=show_time(gap.start),
            )
            for gap in self.gaps.nlargest(_MOST_SHOWN, "steps").itertuples()
        ]
        suspects = [
            f"{column_name(each.quantity)} = {each.value:g}, {show_time(each.time)}: {each.reason}"
            for each in self.suspects.head(_MOST_SHOWN).itertuples()
        ]
        rows = [
            (
                translate("Period"),
                translate("{start} to {end}", start=show_time(self.start), end=show_time(self.end)),
            ),
            (translate("Step"), show_step(round(3600 * self.dt_h))),
            *self._summary,
        ]
        for label, lines, total, attribute in [
            (translate("Gaps"), gaps, len(self.gaps), "gaps"),
            (translate("Suspicious"), suspects, len(self.suspects), "suspects"),
        ]:
            if total > len(lines):
                lines.append(
                    translate(
                        "and {count} more, in .{attribute}",
                        count=total - len(lines),
                        attribute=attribute,
                    )
                )
            rows += [
                ("" if number else label, line)
                for number, line in enumerate(lines or [translate("none")])
            ]
        return rows

    def _remarks(self) -> tuple[str, ...]:
        return self.notes


def quality(record: pd.DataFrame) -> Quality:
    """Summarise a record, and list its gaps and suspicious values. Nothing is changed.

    Suspicious are infinities, codes such as −999 or 9999, negative rain or discharge, a spike of
    one step in discharge or stage, and rain above 150 Δt^0.6 mm in a step of Δt hours, which is
    about Japan's record.

    Parameters
    ----------
    record
        Any of `rain_mm` (mm a step), `discharge_m3s` (m³/s) and `stage_m` (m) on a regular time
        index.

    Returns
    -------
    Quality
        The period and step, a table of gaps, a table of suspects, and the record's notes.

    Examples
    --------
    >>> from course_lib.datasets import mukawa_1992
    >>> quality(mukawa_1992(as_printed=True)).suspects.value.tolist()
    [41.77]
    """
    dt_h = check_record(record)
    times = record.index
    summary, gaps, suspects = [], [], []
    if files := record.attrs.get("files"):
        summary.append((translate("Files"), ", ".join(files)))
    for quantity in (name for name in QUANTITIES if name in record):
        values = record[quantity].to_numpy(dtype=float)
        with np.errstate(invalid="ignore"):  # Infinities are listed below.
            summary.append((column_name(quantity), _describe(record, quantity)))
        gaps += [
            (quantity, times[first], times[stop - 1], stop - first)
            for first, stop in runs_of(np.isnan(values))
        ]
        for reason, found in _tests(quantity, values, dt_h).items():
            suspects += [
                (quantity, times[row], values[row], reason) for row in np.flatnonzero(found)
            ]
    return Quality(
        start=times[0],
        end=times[-1],
        dt_h=dt_h,
        gaps=pd.DataFrame(gaps, columns=["quantity", "start", "end", "steps"]).astype(
            {"steps": int}
        ),
        suspects=pd.DataFrame(suspects, columns=["quantity", "time", "value", "reason"]),
        notes=tuple(record.attrs.get("notes", ())),
        _summary=tuple(summary),
    )


def _describe(record: pd.DataFrame, quantity: str) -> str:
    values = record[quantity]
    if values.isna().all():
        return translate("all missing")
    if quantity == RAIN:
        text = translate(
            "total {total:.1f}, largest {high:.1f}", total=values.sum(), high=values.max()
        )
    else:
        text = translate("from {low:.2f} to {high:.2f}", low=values.min(), high=values.max())
    text = translate(
        "{text}; {count} of {steps} missing",
        text=text,
        count=values.isna().sum(),
        steps=len(values),
    )
    station = record.attrs.get("stations", {}).get(quantity)
    return f"{station}: {text}" if station else text


def _tests(quantity: str, values: Array, dt_h: float) -> dict[str, np.ndarray]:
    infinite = np.isinf(values)
    values = np.where(infinite, np.nan, values)
    negative = (values < 0) & (quantity != STAGE)
    if quantity == RAIN:
        # About Japan's records: 50 mm in 10 minutes, 150 mm in an hour, 900 mm in a day.
        extreme = values > 150 * dt_h**0.6
        return {
            translate("negative"): negative,
            translate("near or above the national record"): extreme,
            translate("infinite"): infinite,
        }
    return {
        translate("negative"): negative,
        translate("a spike of one step"): _spikes(quantity, values),
        translate("perhaps a code for a missing value"): np.isin(values, NINES)
        | (is_missing_code(values) & ~negative),
        translate("infinite"): infinite,
    }


def _spikes(quantity: str, values: Array) -> np.ndarray:
    """A value that leaps away from both neighbours, where the river otherwise moves smoothly."""
    if np.isnan(values).all():
        return np.zeros(len(values), dtype=bool)
    series = pd.Series(values)
    rise, fall = series.diff(), -series.diff(-1)
    leap = np.minimum(rise.abs(), fall.abs()).where(rise * fall < 0)
    # A real peak, however sharp, is followed by a recession that is steep too.
    around = pd.concat(
        [rise.shift(1).abs(), fall.shift(-1).abs(), (rise + fall).abs()], axis=1
    ).max(axis=1)
    neighbours = (series.shift(1) + series.shift(-1)) / 2
    least = (
        np.maximum(0.3 * neighbours.abs(), 0.005 * series.quantile(0.99))
        if quantity == DISCHARGE
        else 0.3
    )
    return ((leap > 4 * around) & (leap > least)).to_numpy()
