"""How well a computed hydrograph matches an observed one."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from course_lib._base.checks import HOUR, Array, check_positive, check_series
from course_lib._base.display import ShownAsTable, show_time
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import SAME_STEP, check_steps, times_of
from course_lib._base.notes import note
from course_lib.language import translate

__all__ = ["Scores", "relative_rmse", "score"]


@dataclass(frozen=True, repr=False)
class Scores(ShownAsTable):
    """Four views of one fit. A positive error means too high, too late or too much.

    Attributes
    ----------
    nse
        Nash–Sutcliffe efficiency, 1 − Σ(computed − observed)² / Σ(observed − mean)².
    peak_error_percent, volume_error_percent
        Computed minus observed, as a percentage of the observed.
    timing_error_h
        The time of the computed peak minus that of the observed peak, in whole steps.
    """

    nse: float
    peak_error_percent: float
    timing_error_h: float
    volume_error_percent: float

    def _rows(self) -> list[tuple[str, str]]:
        return [
            (translate("NSE"), f"{self.nse:.3f}"),
            (translate("Peak error"), f"{self.peak_error_percent:+z.1f} %"),
            (translate("Timing error"), f"{self.timing_error_h:+.3g} h"),
            (translate("Volume error"), f"{self.volume_error_percent:+z.1f} %"),
        ]


def score(observed: ArrayLike, computed: ArrayLike, dt_h: float | None = None) -> Scores:
    """Score a computed hydrograph c against an observed one o::

        NSE          = 1 − Σ(c − o)² / Σ(o − mean o)²
        peak error   = 100 (max c / max o − 1)         %
        timing error = time of max c − time of max o   h
        volume error = 100 (Σc / Σo − 1)               %

    Parameters
    ----------
    observed, computed
        Flows in the same unit, such as m³/s or mm/h. Two Series on time indexes are compared at
        the times that both have, with a warning if that leaves any out. Times without a time
        zone are read in the other's, with a warning. Anything else is compared row by row.
    dt_h
        The step in hours. A Series on a time index needs none, and one that contradicts its
        times is used with a warning.

    Returns
    -------
    Scores
        The four numbers above.

    Plain code
    ----------
    The four scores of two lists, row by row. The library first pairs two Series by their times.

    >>> import numpy as np
    >>> from course_lib.runoff.scores import score
    >>> def four_scores(observed, computed, dt_h):
    ...     mean = sum(observed) / len(observed)
    ...     misfit = variation = 0.0
    ...     for seen, modelled in zip(observed, computed):
    ...         misfit += (modelled - seen) ** 2
    ...         variation += (seen - mean) ** 2  # The misfit of a model that only knows the mean.
    ...     nse = 1 - misfit / variation
    ...     peak_error_percent = 100 * (max(computed) / max(observed) - 1)
    ...     steps_late = computed.index(max(computed)) - observed.index(max(observed))
    ...     volume_error_percent = 100 * (sum(computed) / sum(observed) - 1)
    ...     return nse, peak_error_percent, steps_late * dt_h, volume_error_percent
    >>> observed, computed = [1, 4, 9, 6, 3, 2], [1, 2, 6, 8, 4, 2]
    >>> scores = score(observed, computed, dt_h=0.5)
    >>> theirs = [scores.nse, scores.peak_error_percent]
    >>> theirs += [scores.timing_error_h, scores.volume_error_percent]
    >>> np.allclose(four_scores(observed, computed, dt_h=0.5), theirs)
    True
    """
    paired = _pair(observed, computed, ("observed", "computed"))
    observed, computed = paired.first, paired.second
    late_h = _hours_between(observed.argmax(), computed.argmax(), paired, dt_h)
    if np.ptp(observed) == 0 or observed.sum() <= 0:
        raise InputError(
            translate("The observed flow has no flood to score against. Choose a period with one.")
        )
    variation = np.sum((observed - observed.mean()) ** 2)
    return Scores(
        nse=float(1 - np.sum((computed - observed) ** 2) / variation),
        peak_error_percent=float(100 * (computed.max() / observed.max() - 1)),
        timing_error_h=late_h,
        volume_error_percent=float(100 * (computed.sum() / observed.sum() - 1)),
    )


def relative_rmse(reference: ArrayLike, other: ArrayLike, scale: float) -> float:
    """The root mean square difference, divided by `scale` (Ichikawa eqs. 22, 23 and 26)::

        E = √(Σ(other − reference)² / n) / scale

    Parameters
    ----------
    reference, other
        n values each, in the same unit. They are paired as in `score`: by time if both have times.
    scale
        A typical size in that unit, such as the mean rain in mm/h.

    Returns
    -------
    E, which has no unit.

    Plain code
    ----------
    The same sum, row by row.

    >>> import math
    >>> from course_lib.runoff.scores import relative_rmse
    >>> def relative_error(reference, other, scale):
    ...     squares = [(second - first) ** 2 for first, second in zip(reference, other)]
    ...     return (sum(squares) / len(squares)) ** 0.5 / scale
    >>> reference, other = [1, 4, 9, 6], [1, 2, 6, 8]
    >>> math.isclose(relative_error(reference, other, 5), relative_rmse(reference, other, 5))
    True
    """
    reference, other, *_ = _pair(reference, other, ("reference", "other"))
    return float(np.sqrt(np.mean((reference - other) ** 2)) / check_positive("scale", scale))


class _Paired(NamedTuple):
    first: Array
    second: Array
    timed: tuple[str, pd.Series] | None  # The name and the paired rows of one that has times.
    by_time: bool
    own_steps_h: tuple[float, ...]  # Of the two series, if their times differ.


def _pair(first: Any, second: Any, names: tuple[str, str]) -> _Paired:
    first, second = _with_times(first), _with_times(second)
    has_times = [
        isinstance(each, pd.Series) and times_of(each) is not None for each in (first, second)
    ]
    own_steps_h: tuple[float, ...] = ()
    if all(has_times) and not first.index.equals(second.index):
        own_steps_h = (_usual_step_h(first.index), _usual_step_h(second.index))
        first, second = _at_shared_times(first, second, names, own_steps_h)
    elif all(has_times) and not first.index.is_monotonic_increasing:
        first, second = first.sort_index(kind="stable"), second.sort_index(kind="stable")
    timed = (names[0], first) if has_times[0] else (names[1], second) if has_times[1] else None
    first = check_series(names[0], first, signed=True)
    second = check_series(names[1], second, signed=True)
    if len(first) != len(second):
        raise InputError(
            translate(
                "{first} has {count} values and {second} has {other}. Give both at the same times.",
                first=names[0],
                second=names[1],
                count=len(first),
                other=len(second),
            )
        )
    return _Paired(first, second, timed, all(has_times), own_steps_h)


def _with_times(values: Any) -> Any:
    is_periods = isinstance(values, pd.Series) and isinstance(values.index, pd.PeriodIndex)
    return values.to_timestamp() if is_periods else values


def _usual_step_h(times: pd.DatetimeIndex) -> float:
    steps = pd.Series(times.dropna().unique().sort_values()).diff().mode()
    return steps[0] / HOUR if len(steps) else math.nan


def _at_shared_times(
    first: pd.Series, second: pd.Series, names: tuple[str, str], steps_h: tuple[float, ...]
) -> tuple[pd.Series, pd.Series]:
    zone = first.index.tz or second.index.tz
    both = []
    for name, series in zip(names, (first, second), strict=True):
        if zone and series.index.tz is None:
            warn(
                note(
                    translate("Times without a time zone were read as {zone}.", zone=zone),
                    text=translate(
                        "The times of {name} have no time zone, and were read as {zone}. If they "
                        "are in another, give it with tz_localize.",
                        name=name,
                        zone=zone,
                    ),
                )
            )
            series = series.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
        if series.empty or series.index.hasnans or not series.index.is_unique:
            raise InputError(
                translate(
                    "{name} is empty, or has a repeated or missing time, so it cannot be paired "
                    "by time. Give each row a time of its own.",
                    name=name,
                )
            )
        both.append((series.tz_convert(zone) if zone else series).sort_index())
    shared = both[0].index.intersection(both[1].index).sort_values()
    periods = " ".join(
        translate(
            "{name} has {count} value(s), {step_h:g} h apart, from {start} to {end}.",
            name=name,
            count=len(series),
            step_h=step_h,
            start=show_time(series.index[0]),
            end=show_time(series.index[-1]),
        )
        for name, series, step_h in zip(names, both, steps_h, strict=True)
    )
    if shared.empty:
        raise InputError(
            translate(
                "The two series have no time in common. {periods} Correct the times or, to "
                "compare row by row, give one of them with .to_numpy().",
                periods=periods,
            )
        )
    if len(shared) < max(map(len, both)):
        sentences = [
            translate(
                "Only the {count} time(s) that both series have were compared. {periods} To "
                "compare all of them, give both at the same times.",
                count=len(shared),
                periods=periods,
            )
        ]
        sentences += [
            translate(
                "The peak of {name}, at {time}, is left out.",
                name=name,
                time=show_time(series.idxmax()),
            )
            for name, series in zip(names, both, strict=True)
            if pd.api.types.is_numeric_dtype(series) and series.max() > series.loc[shared].max()
        ]
        warn(" ".join(sentences))
    return both[0].loc[shared], both[1].loc[shared]


def _hours_between(row: Any, later_row: Any, paired: _Paired, dt_h: float | None) -> float:
    """The time from one paired row to another."""
    if dt_h is not None:
        dt_h = check_positive("dt_h", dt_h)
        if paired.timed is None:
            return float((later_row - row) * dt_h)
    series: Any
    name, series = paired.timed or ("observed", paired.first)
    times = series.index if paired.by_time else None
    # An index with a `freq` is regular, and explorers should not wait to have that shown again.
    if times is not None and not times.freq and times.is_unique and not times.hasnans:
        steps_h = ((times[1:] - times[:-1]) / HOUR).to_numpy()
        if steps_h.size and steps_h.max() > steps_h.min() * (1 + SAME_STEP):
            warn(
                translate(
                    "The times that were scored are {least:g} to {most:g} h apart. The timing "
                    "error follows the times, but the other scores count every row alike. Add the "
                    "missing rows.",
                    least=steps_h.min(),
                    most=steps_h.max(),
                )
            )
            return (times[later_row] - times[row]) / HOUR
    if dt_h and any(math.isclose(dt_h, own_h, rel_tol=SAME_STEP) for own_h in paired.own_steps_h):
        dt_h = None  # It is true of one series, but the shared times may be further apart.
    return float((later_row - row) * check_steps(name, series, dt_h, signed=True).dt_h)
