"""Straight lines through a recession on semi-log paper."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from course_lib._base.checks import (
    HOUR,
    Array,
    Time,
    check_measurements,
    check_record,
    check_series,
    row_of,
)
from course_lib._base.display import ShownAsTable, show_time
from course_lib._base.errors import InputError
from course_lib.language import translate

__all__ = ["Recession", "fit_recession"]

_STEPS_A_LINE = 2  # A line one step long would fit any noise.
# Breaks tried along a long recession. Every pair is compared, so the work grows as their square.
_MOST_CANDIDATES = 500


@dataclass(frozen=True, repr=False, eq=False)
class Recession(ShownAsTable):
    """Joined lines through ln Q.

    Attributes
    ----------
    breaks
        The times at which one line gives way to the next.
    time_constants_h
        For each line, the hours in which the flow falls to 1/e. Negative where it rises.
    discharge_m3s
        The lines, at each time of the fitted period.
    """

    breaks: tuple[pd.Timestamp, ...]
    time_constants_h: tuple[float, ...]
    discharge_m3s: pd.Series

    def _rows(self) -> list[tuple[str, str]]:
        times = self.discharge_m3s.index
        edges = [times[0], *self.breaks, times[-1]]
        return [
            (
                translate("Line {number}", number=line + 1),
                translate(
                    "{start} to {end}, time constant {hours:.1f} h",
                    start=show_time(edges[line]),
                    end=show_time(edges[line + 1]),
                    hours=hours,
                ),
            )
            for line, hours in enumerate(self.time_constants_h)
        ]


def fit_recession(
    record: pd.DataFrame, start: Time, end: Time | None = None, *, lines: int = 3
) -> Recession:
    """Fit two or three joined lines to ln Q by least squares, from `start` to `end`.

    With t in hours and the breaks at b₁ and b₂::

        ln Q = a + s₀ t + s₁ max(t − b₁, 0) + s₂ max(t − b₂, 0)

    Along each line Q falls as exp(−t / T). The time constants T are −1 / s₀, −1 / (s₀ + s₁) and
    −1 / (s₀ + s₁ + s₂).

    Parameters
    ----------
    record
        `discharge_m3s` (Q, m³/s) on a regular time index.
    start, end
        Times in the record. Without `end`, the fit runs to the last row.
    lines
        2 or 3. Two lines have no b₂.

    Returns
    -------
    Recession
        The breaks, which fall on times of the record, each T in hours, and the lines in m³/s.

    Plain code
    ----------
    Try every pair of breaks, and keep the one with the least squared error. The library finds the
    same pair without a fit for each, and on a recession of 500 steps or more it skips some rows.

    >>> import numpy as np
    >>> from course_lib.datasets import mukawa_1992
    >>> from course_lib.runoff.recession import fit_recession
    >>> def three_time_constants_h(discharge_m3s, dt_h):
    ...     hours = dt_h * np.arange(len(discharge_m3s))
    ...     log_flow = np.log(discharge_m3s)
    ...     least_error = np.inf
    ...     for first in range(2, len(hours) - 4):  # Each line is at least two steps long.
    ...         for second in range(first + 2, len(hours) - 2):
    ...             bends = [np.maximum(hours - hours[row], 0) for row in (first, second)]
    ...             terms = np.column_stack([np.ones(len(hours)), hours, *bends])
    ...             weights = np.linalg.lstsq(terms, log_flow)[0]  # a, s₀, s₁ and s₂.
    ...             error = np.sum((terms @ weights - log_flow) ** 2)
    ...             if error < least_error:
    ...                 least_error, slopes = error, np.cumsum(weights[1:])
    ...     return -1 / slopes
    >>> falling = mukawa_1992().iloc[24:]
    >>> mine = three_time_constants_h(falling.discharge_m3s.to_numpy(), dt_h=1)
    >>> np.allclose(mine, fit_recession(falling, falling.index[0]).time_constants_h)
    True
    """
    check_record(record, ["discharge_m3s"])
    if lines not in (2, 3):
        raise InputError(translate("lines is {lines!r}. Give 2 or 3.", lines=lines))
    first = row_of("start", start, record.index)
    last = len(record) - 1 if end is None else row_of("end", end, record.index)
    if last - first < lines * _STEPS_A_LINE:
        raise InputError(
            translate(
                "{lines} lines need an end at least {steps} steps after the start, {start}. "
                "Choose a longer recession.",
                lines=lines,
                steps=lines * _STEPS_A_LINE,
                start=show_time(record.index[first]),
            )
        )
    falling = record.discharge_m3s.iloc[first : last + 1]
    discharge_m3s = check_series("discharge_m3s", falling)
    check_measurements(falling.to_frame(), ["discharge_m3s"])
    if discharge_m3s.min() == 0:
        raise InputError(
            translate(
                "The discharge is 0 at {time}, and 0 has no logarithm. End the recession earlier.",
                time=show_time(falling.idxmin()),
            )
        )

    hours = ((falling.index - falling.index[0]) / HOUR).to_numpy()
    log_flow = np.log(discharge_m3s)
    breaks = _best_breaks(hours, log_flow, lines)
    # Each hinge is 0 up to its break and then grows, so its weight is the change of slope there.
    basis = np.column_stack([np.ones_like(hours), hours, _hinges(hours, breaks)])
    weights = np.linalg.lstsq(basis, log_flow)[0]
    with np.errstate(divide="ignore"):
        time_constants_h = -1 / np.cumsum(weights[1:])
    return Recession(
        breaks=tuple(falling.index[breaks]),
        time_constants_h=tuple(time_constants_h.tolist()),
        discharge_m3s=pd.Series(np.exp(basis @ weights), falling.index, name="discharge_m3s"),
    )


def _hinges(hours: Array, rows: np.ndarray) -> Array:
    return np.maximum(hours[:, None] - hours[rows], 0)


def _best_breaks(hours: Array, log_flow: Array, lines: int) -> np.ndarray:
    """The rows of the break, or the two breaks, that leave the smallest squared error."""
    stride = 1 + len(hours) // _MOST_CANDIDATES
    rows = np.arange(_STEPS_A_LINE, len(hours) - _STEPS_A_LINE, stride)
    # Take out what one straight line explains. What each hinge, or pair of hinges, explains of
    # the rest then has a closed form, so all candidates are compared at once.
    straight = np.linalg.qr(np.column_stack([np.ones_like(hours), hours]))[0]
    hinges = _hinges(hours, rows)
    hinges -= straight @ (straight.T @ hinges)
    overlap = hinges.T @ hinges
    size = np.diag(overlap)
    match = hinges.T @ log_flow
    if lines == 2:
        return rows[[np.argmax(match**2 / size)]]
    i, j = np.nonzero(rows[:, None] + _STEPS_A_LINE <= rows)
    explained = (
        size[j] * match[i] ** 2 - 2 * overlap[i, j] * match[i] * match[j] + size[i] * match[j] ** 2
    ) / (size[i] * size[j] - overlap[i, j] ** 2)
    best = np.argmax(explained)
    return rows[[i[best], j[best]]]
