"""From a record, or from maxima by duration, to the T-year intensities and their curves."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from course_lib._base.checks import check_positive, check_rain_series, check_series
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import times_of
from course_lib._base.words import distribution_name
from course_lib.language import translate
from course_lib.rainfall import frequency
from course_lib.rainfall._intensity_curve import Curve, fit, fixed_in

_USUAL_MINUTES = 10, 20, 30, 60, 120, 180, 360, 720, 1440


def maxima_by_duration(
    record: pd.Series | pd.DataFrame, minutes: ArrayLike | None = None, *, min_days: float = 330
) -> pd.DataFrame:
    """Each year's largest moving sum of rain, for several durations.

    Parameters
    ----------
    record
        A record with `rain_mm`, or that column. Gaps are treated as in `annual_maxima`.
    minutes
        The durations, each a whole number of steps. Without it, those of 10, 20, 30, 60, 120,
        180, 360, 720 and 1440 that the step allows or, if under three, one to three steps.
    min_days
        Years with fewer days of data are left out, with a warning.

    Returns
    -------
    DataFrame
        Depths in mm, with a row a year and a column for each duration in minutes.
    """
    rain_mm, dt_h = check_rain_series(record)
    # Rain that was spread over finer steps knows nothing of the bursts within its own.
    step = round(60 * max(dt_h, record.attrs.get("measured_step_h", 0)), 6)
    if minutes is None:
        usual = [each for each in _USUAL_MINUTES if each % step == 0]
        minutes = usual if len(usual) >= 3 else [step, 2 * step, 3 * step]
    durations = _labels("minutes", minutes)
    for each in durations:
        if not math.isclose(each / step, max(round(each / step), 1)):
            raise InputError(
                translate(
                    "minutes holds {minutes:g}, but the rain was measured every {step:g} min. "
                    "Give whole multiples of {step:g}, or a finer record.",
                    minutes=each,
                    step=step,
                )
            )
    with warnings.catch_warnings(record=True, action="always") as notes:
        columns = [
            frequency.annual_maxima(rain_mm, min_days, duration_h=each / 60) for each in durations
        ]
    for message in dict.fromkeys(str(note.message) for note in notes):  # Each only once.
        warn(message)
    table = pd.concat(columns, axis=1, keys=durations)
    table.attrs = {"step_h": step / 60, "synthetic": bool(record.attrs.get("synthetic"))}
    return table


def _labels(name: str, values: Any) -> pd.Index:
    """Sorted positive numbers, whole where they can be, so that `table[60]` finds the hour."""
    numbers = np.unique(check_series(name, np.ravel(values)).round(6))
    check_positive(name, numbers[0])
    return pd.Index(numbers.astype(int) if np.all(numbers % 1 == 0) else numbers, name=name)


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(ShownAsTable):
    """A station's intensities by duration and return period. Get one from `analyse`.

    Attributes
    ----------
    maxima_mm
        The annual maxima: a row a year, and a column for each duration in minutes.
    distributions
        The `frequency.Distribution` of each duration's depths, by minutes.
    intensity_mm_h
        The T-year intensities: a row for each duration, and a column for each return period.
    curves
        The `Curve` fitted to each of those columns, by return period.
    notes
        What a reader of the table should know. They are shown under it.
    """

    maxima_mm: pd.DataFrame
    distributions: dict[float, frequency.Distribution]
    intensity_mm_h: pd.DataFrame
    curves: dict[float, Curve]
    notes: tuple[str, ...]

    def _heading(self) -> tuple[str, ...]:
        durations = (f"{minutes:g} min" for minutes in self.intensity_mm_h.index)
        return translate("T (years)"), *durations, "r (mm/h)", translate("Largest misfit")

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (
                f"{years:g}",
                *(f"{value:.1f}" for value in self.intensity_mm_h[years]),
                curve._equation(),
                f"{curve.error_percent.abs().max():.1f} %",
            )
            for years, curve in self.curves.items()
        ]

    def _remarks(self) -> tuple[str, ...]:
        return self.notes


def analyse(
    rain: Any,
    minutes: ArrayLike | None = None,
    return_periods: ArrayLike = (2, 5, 10, 30, 50, 100),
    *,
    distribution: str = "gumbel",
    formula: str = "cleveland",
    min_days: float = 330,
) -> Analysis:
    """The table of T-year intensities, and a curve for each return period.

        r(t, T) = 60 R(t, T) / t

    R is the T-year depth, from a distribution fitted to the annual maxima of the duration t.
    Each duration uses all its own years. No factor is applied for the clock: maxima of calendar
    days or clock hours are lower than those of moving sums. Depths that fall with the duration
    and curves that cross get a warning.

    Parameters
    ----------
    rain
        A record of ten years or more, or its `rain_mm`. Or annual maxima in mm: a table or a dict
        with the minutes as its labels, or a list of results of `io.read_annual_maxima`.
    minutes
        The durations to use. Without it, all those of the maxima, or see `maxima_by_duration`.
    return_periods
        In years, above 1.
    distribution
        As in `frequency.fit`. Gumbel's has no shape to fit, so neighbouring durations seldom
        contradict each other. Judge it by each distribution's `slsc`.
    formula
        As in `fit`.
    min_days
        For a record, as in `maxima_by_duration`.

    Returns
    -------
    Analysis
    """
    constants = 3 - len(fixed_in(formula))
    periods = _labels("return_period", return_periods)
    if times_of(rain) is None:
        maxima_mm = _given_maxima(rain, minutes)
    else:
        maxima_mm = maxima_by_duration(rain, minutes, min_days=min_days)
    distributions = {
        each: _distribution(maxima_mm[each], each, distribution) for each in maxima_mm.columns
    }
    depth_mm = pd.DataFrame(
        [each.quantile(periods) for each in distributions.values()], maxima_mm.columns, periods
    )
    intensity_mm_h = depth_mm.mul(60 / depth_mm.index, axis=0)
    curves = {years: fit(depth_mm.index, intensity_mm_h[years], formula) for years in periods}
    contradictions = _contradictions(depth_mm, curves)
    for message in contradictions:
        warn(message)
    notes = (*_notes(maxima_mm, distribution, constants), *contradictions)
    return Analysis(maxima_mm, distributions, intensity_mm_h, curves, notes)


def _given_maxima(given: Any, minutes: ArrayLike | None) -> pd.DataFrame:
    def own_minutes(series: Any) -> float | None:
        hours = getattr(series, "attrs", {}).get("duration_h")
        return hours and round(60 * hours, 1)

    pairs: list[tuple[Any, Any]] = []
    if isinstance(given, list | tuple):
        pairs = [(own_minutes(series), series) for series in given]
    elif isinstance(given, Mapping | pd.DataFrame):
        pairs = list(given.items())
    # A table that was read from a CSV file has its minutes as text.
    labels: list[Any] = [int(key) if str(key).isdecimal() else key for key, _ in pairs]
    if not labels or not all(isinstance(key, Real) and labels.count(key) == 1 for key in labels):
        raise InputError(
            translate(
                "Give a record on a time index, or annual maxima in mm with each duration once, "
                "in minutes, such as dict([(10, ten_minute_mm), (60, hourly_mm)])."
            )
        )
    columns = {}
    for label, (_, series) in zip(labels, pairs, strict=True):
        own = None if isinstance(given, pd.DataFrame) else own_minutes(series)
        if own and not math.isclose(own, label, rel_tol=5e-3):
            raise InputError(
                translate(
                    "The maxima labelled {label:g} are of {own:g} min. Label them {own:g}.",
                    label=label,
                    own=own,
                )
            )
        columns[round(label, 6)] = pd.Series(series)
    durations = _labels("minutes", list(columns) if minutes is None else minutes)
    if not set(durations) <= set(columns):
        raise InputError(
            translate(
                "The maxima are of {known} min. Choose minutes from those.", known=sorted(labels)
            )
        )
    table = pd.concat([columns[each] for each in durations], axis=1, keys=durations).sort_index()
    table.attrs = dict(getattr(given, "attrs", {}))
    usual_mm = [np.median(check_series(f"{each:g} min", table[each].dropna())) for each in table]
    if usual_mm[-1] < usual_mm[0]:
        raise InputError(
            translate(
                "The maxima fall as the duration grows. If they are in mm/h, give "
                "intensity × minutes / 60."
            )
        )
    # 15 √t is 47 mm in ten minutes and 116 mm in an hour: a disaster, not an ordinary year.
    if usual_mm[0] > 15 * math.sqrt(durations[0]):
        warn(
            translate(
                "An ordinary year has {depth:.0f} mm in {minutes:g} min, which is hardly "
                "possible. Check that the labels are minutes, and the maxima mm.",
                depth=usual_mm[0],
                minutes=durations[0],
            )
        )
    return table


def _distribution(maxima_mm: pd.Series, minutes: float, name: str) -> frequency.Distribution:
    sample = maxima_mm.dropna()
    sample.attrs = {"duration_h": minutes / 60}
    try:
        return frequency.fit(sample, name)
    except InputError as error:
        raise InputError(
            translate("For the {minutes:g}-minute maxima: {error}", minutes=minutes, error=error)
        ) from None


def _contradictions(depth_mm: pd.DataFrame, curves: dict[float, Curve]) -> list[str]:
    """Each duration and each return period is fitted alone, so nothing keeps them in order."""
    found = []
    for row, column in np.argwhere(np.diff(depth_mm, axis=0) < 0)[:1]:
        found.append(
            translate(
                "The {years:g}-year depth is less in {longer:g} min than in {shorter:g} min. "
                "Check those maxima, or use another distribution.",
                years=depth_mm.columns[column],
                longer=depth_mm.index[row + 1],
                shorter=depth_mm.index[row],
            )
        )
    minutes = np.geomspace(depth_mm.index[0], depth_mm.index[-1], 100)
    for common, rare in pairwise(curves):
        if np.any(curves[rare]._formula(minutes) < curves[common]._formula(minutes)):
            found.append(
                translate(
                    "The {rare:g}-year curve dips below the {common:g}-year one. Use another "
                    "formula or distribution.",
                    rare=rare,
                    common=common,
                )
            )
    return found


def _notes(maxima_mm: pd.DataFrame, distribution: str, constants: int) -> list[str]:
    counts = sorted({maxima_mm.count().min(), maxima_mm.count().max()})
    basis = translate(
        "Intensities in mm/h, by {distribution} from {years} years",
        distribution=distribution_name(distribution),
        years=" … ".join(map(str, counts)),
    )
    if maxima_mm.attrs.get("synthetic"):
        basis = translate("{text} (synthetic)", text=basis)
    notes = [basis]
    step = 60 * maxima_mm.attrs.get("step_h", 0)
    if step and maxima_mm.columns[0] < 2.5 * step:
        notes.append(
            translate(
                "The rain was read every {step:g} min, so maxima of one or two steps are lower "
                "than those of a freely moving window.",
                step=step,
            )
        )
    if maxima_mm.shape[1] == constants:
        notes.append(
            translate(
                "The formula has as many constants as there are durations, so a small misfit "
                "says nothing of the durations between."
            )
        )
    return notes
