"""Observed storms: cutting them from a record, stretching them, and routing them."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from course_lib._base.checks import (
    Array,
    check_count,
    check_number,
    check_positive,
    check_rain_series,
    check_record,
    check_series,
)
from course_lib._base.display import show_time
from course_lib._base.errors import InputError, warn
from course_lib._base.notes import Weight, note
from course_lib.channel.network import Network
from course_lib.channel.reservoir import Reservoir
from course_lib.language import translate
from course_lib.rainfall._frequency_maxima import separate_peaks, whole_steps
from course_lib.runoff.model import RunoffModel

Rain: TypeAlias = pd.Series | pd.DataFrame
Part = str | Sequence[str] | None

# The hours without rain that follow a storm. The next is tried if water is still rising. Two days
# are a choice that suits most basins, and 32 leave time for a large dam to fill.
_DRY_H = (48, 192, 768)


def pick_storms(
    rain_mm: Rain, duration_h: float, count: int = 10, *, model: Any = None, margin_h: float = 24
) -> dict[str, Rain]:
    """The storms of a record with the most rain in `duration_h`, the largest first.

    Parameters
    ----------
    rain_mm, model
        A record, which may have gaps; see `basin_rain`.
    duration_h
        The design duration, a whole number of steps.
    count
        How many. If the record has fewer, a warning says so.
    margin_h
        The hours that are kept before and after the wettest spell, since the earlier rain wets
        the basin. Two storms' spells are at least this far apart.

    Returns
    -------
    dict
        Each storm's rain, by the date of its heaviest step. A storm is cut short at a gap, or
        left out if the gap is amid its rain. A warning names these.
    """
    rain_mm = only_rain(rain_mm)
    mean_mm = basin_rain(rain_mm, model)
    dt_h, depths_mm = step_h(mean_mm), mean_mm.to_numpy()
    steps = whole_steps(duration_h, dt_h)
    margin = int(np.ceil(check_number("margin_h", margin_h, 0) / dt_h - 1e-9))
    check_count("count", count, 1)
    # Gaps count as dry here, so that a large storm with one is found, and reported.
    sums_mm = mean_mm.fillna(0).rolling(steps, min_periods=1).sum().to_numpy()
    gaps = np.flatnonzero(np.isnan(depths_mm))
    storms: dict[str, Rain] = {}
    broken, shortened = [], []
    for last in separate_peaks(sums_mm, 0, steps + margin):
        first = max(last + 1 - steps, 0)
        wet = first + np.flatnonzero(depths_mm[first : last + 1] > 0)
        time = mean_mm.index[wet[depths_mm[wet].argmax()]]
        name = show_time(time) if f"{time:%Y-%m-%d}" in storms else f"{time:%Y-%m-%d}"
        if np.any((gaps > wet[0]) & (gaps < wet[-1])):
            broken.append(name)
            continue
        wanted = max(first - margin, 0), min(last + 1 + margin, len(depths_mm))
        start = max(wanted[0], gaps[gaps < wet[0]].max(initial=-1) + 1)
        stop = min(wanted[1], gaps[gaps > wet[-1]].min(initial=len(depths_mm)))
        if (start, stop) != wanted:
            shortened.append(name)
        storms[name] = rain_mm.iloc[start:stop].copy()
        if len(storms) == count:
            break
    _report(storms, count, broken, shortened)
    return storms


def stretch(rain_mm: Rain, depth_mm: float, duration_h: float, *, model: Any = None) -> Rain:
    """A storm whose wettest `duration_h` hours hold `depth_mm`.

        ratio = design depth / the storm's largest depth in the design duration

    Every step of that spell, in every sub-basin, is multiplied by one ratio. The rain before and
    after it stays as observed. A storm that holds more already is not shrunk.

    Parameters
    ----------
    rain_mm, model
        One storm without gaps; see `basin_rain`.
    depth_mm, duration_h
        The design rain, as a mean over the basin.

    Returns
    -------
    Series or DataFrame
        With the same times and sub-basins.

    Examples
    --------
    >>> rain_mm = pd.Series([5, 20, 30, 10], pd.date_range("2020-07-04", periods=4, freq="h"))
    >>> stretch(rain_mm, depth_mm=100, duration_h=2).tolist()
    [5.0, 40.0, 60.0, 10.0]

    Plain code
    ----------
    For one series. The library finds the spell in the basin's mean, and multiplies every sub-basin.

    >>> import numpy as np
    >>> import pandas as pd
    >>> from course_lib.design_storms import stretch
    >>> def stretched_mm(rain_mm, depth_mm, steps):
    ...     starts = range(len(rain_mm) - steps + 1)
    ...     sums_mm = [sum(rain_mm[start : start + steps]) for start in starts]
    ...     first = sums_mm.index(max(sums_mm))
    ...     ratio = max(depth_mm / sums_mm[first], 1)  # A storm is never shrunk.
    ...     result_mm = list(rain_mm)
    ...     for step in range(first, first + steps):
    ...         result_mm[step] *= ratio
    ...     return result_mm
    >>> rain_mm = [5, 20, 30, 10, 25]
    >>> storm_mm = pd.Series(rain_mm, pd.date_range("2020-07-04", periods=5, freq="h"))
    >>> np.allclose(stretched_mm(rain_mm, 100, 2), stretch(storm_mm, depth_mm=100, duration_h=2))
    True
    """
    spell, observed_mm = wettest_spell(basin_rain(rain_mm, model), duration_h)
    ratio = max(check_positive("depth_mm", depth_mm) / observed_mm, 1)
    return multiplied(only_rain(rain_mm), spell, ratio)


def wettest_spell(mean_mm: pd.Series, duration_h: float) -> tuple[slice, float]:
    """The rows of the first of the wettest spells, and its depth in mm."""
    sums_mm = moving_sums_mm(check_series("rain_mm", mean_mm), step_h(mean_mm), duration_h)
    first = int(sums_mm.round(9).argmax())  # Equal sums differ in their last bits.
    if sums_mm[first] == 0:
        raise InputError(translate("The storm has no rain, so it cannot be stretched."))
    return slice(first, first + len(mean_mm) - len(sums_mm) + 1), float(sums_mm[first])


def moving_sums_mm(rain_mm: Array, dt_h: float, duration_h: float) -> Array:
    """The depth of each spell of that duration. A shorter storm has one: its total."""
    steps = min(whole_steps(duration_h, dt_h), len(rain_mm))
    return np.convolve(rain_mm, np.ones(steps), "valid").astype(float)


def multiplied(rain_mm: Rain, spell: slice, ratio: float) -> Rain:
    ratios = np.ones(len(rain_mm))
    ratios[spell] = ratio
    return rain_mm.mul(ratios, axis=0)


def basin_rain(rain_mm: Rain, model: Any = None, part: Part = None) -> pd.Series:
    """The mean rain of a basin, or of a part of it: Σ Aᵢ rᵢ / Σ Aᵢ over its sub-basins.

    Parameters
    ----------
    rain_mm
        The depth of each step on a regular time index, with a column a sub-basin. One series, or
        a record's `rain_mm`, is the mean already.
    model
        The `Network` that gives the areas A.
    part
        The name of a sub-basin, or several. By default, all.

    Returns
    -------
    Series
        In mm a step. It is NaN wherever one of the sub-basins is.
    """
    rain_mm = only_rain(rain_mm)
    if isinstance(rain_mm, pd.DataFrame):
        check_record(rain_mm)
        shares(rain_mm, model, part)  # The names first, before any talk of their values.
        for name, column_mm in rain_mm.items():
            check_series(str(name), column_mm.fillna(0))
    else:
        rain_mm = check_rain_series(rain_mm)[0]
    mean_mm = pd.Series(mean_of(rain_mm, model, part), rain_mm.index, name="rain_mm")
    mean_mm.attrs = dict(rain_mm.attrs)
    return mean_mm


def mean_of(rain_mm: Rain, model: Any, part: Part = None) -> Array:
    """As `basin_rain`, for rain that has been checked."""
    weights = shares(rain_mm, model, part)
    depths_mm = rain_mm.to_numpy(dtype=float, na_value=np.nan).reshape(len(rain_mm), -1)
    return (depths_mm[:, weights > 0] * weights[weights > 0]).sum(axis=1)


class Flood(NamedTuple):
    discharge_m3s: Array
    peak_m3s: float
    notes: tuple[str, ...]


def route(model: Any, rain_mm: Any, dt_h: float, least_steps: int = 0) -> Flood:
    """The flood at the outlet, from an empty basin. It has `least_steps` values or more."""

    def padded(depths_mm: Any, dry: int) -> Array:
        return np.append(depths_mm, np.zeros(dry))

    # One branch may still be on its way while the flood of another is falling.
    parts = [part for part, _ in model.parts.values()] if isinstance(model, Network) else [model]
    lag_h = max(getattr(getattr(part, "store", part), "lag_h", 0) for part in parts)
    for dry_h in _DRY_H:
        dry = max(round(dry_h / dt_h), least_steps - len(rain_mm), 2)
        if isinstance(rain_mm, pd.DataFrame):
            run = model.simulate({name: padded(rain_mm[name], dry) for name in rain_mm}, dt_h)
        else:
            run = model.simulate(padded(rain_mm, dry), dt_h)
        # A lag may hold the whole flood back, and a dam that is still filling may yet spill.
        flow_m3s = run.discharge_m3s
        is_rising = flow_m3s[-1] > flow_m3s[-2] + 1e-9
        is_filling = has_dams(model) and np.diff(run.level_m.to_numpy()[-2:], axis=0).max() > 1e-6
        is_under_way = is_rising or is_filling or lag_h >= dry * dt_h
        if not is_under_way and np.ptp(flow_m3s) > 0:
            break
    notes = run.notes
    if is_under_way:
        finding = translate(
            "The routing stopped {hours:g} h after the rain, while water was still on its way or "
            "a dam was still filling, so the peak may be far too low.",
            hours=_DRY_H[-1],
        )
        remedy = translate("Check that each lag is in hours, and that each dam can release.")
        notes = (*notes, note(finding, Weight.GRAVE, remedy=remedy))
    return Flood(run.discharge_m3s, run.peak_m3s, notes)


def only_rain(rain_mm: Rain) -> Rain:
    """A record's `rain_mm`. A series, or a table by sub-basin, stays as it is."""
    is_record = isinstance(rain_mm, pd.DataFrame) and "rain_mm" in rain_mm
    return rain_mm.rain_mm if is_record else rain_mm


def step_h(rain_mm: Rain) -> float:
    return (rain_mm.index[1] - rain_mm.index[0]) / pd.Timedelta(hours=1)


def areas_km2(model: object) -> dict[str, float]:
    """A network's sub-basins. Any other model has none."""
    parts = model.sub_basins if isinstance(model, Network) else {}
    return {name: part.area_km2 for name, part in parts.items()}


def has_dams(model: object) -> bool:
    parts = model.parts.values() if isinstance(model, Network) else ()
    return any(isinstance(part, Reservoir) for part, _ in parts)


def without_dams(model: Network | RunoffModel) -> Network | RunoffModel:
    return model.without_dams() if isinstance(model, Network) else model


def shares(rain_mm: Rain, model: Any, part: Part) -> Array:
    """Each column's share of the area that is meant."""
    if not isinstance(rain_mm, pd.DataFrame):
        if part is not None:
            raise InputError(
                translate(
                    "The rain is one series, so that of {part} is not known. Give a column for "
                    "each sub-basin, or leave the part out.",
                    part=part,
                )
            )
        return np.ones(1)
    areas = areas_km2(model)
    if not areas:
        raise InputError(
            translate(
                "The rain has the columns {columns}. Give the Network with these sub-basins as "
                "the model, or give one series of the basin's mean rain.",
                columns=list(rain_mm.columns),
            )
        )
    names = list(areas) if part is None else [part] if isinstance(part, str) else list(part)
    for given, fits in [
        (list(rain_mm.columns), sorted(map(str, rain_mm.columns)) == sorted(areas)),
        (names, bool(names) and len(set(names) & set(areas)) == len(names)),
    ]:
        if not fits:
            raise InputError(
                translate(
                    "The names {given} do not match the network's sub-basins, {known}. Use those.",
                    given=given,
                    known=list(areas),
                )
            )
    used_km2 = np.array([areas[name] * (name in names) for name in rain_mm.columns])
    return used_km2 / used_km2.sum()


def _report(storms: dict[str, Rain], count: int, broken: list[str], shortened: list[str]) -> None:
    if broken:
        warn(
            note(
                translate(
                    "These storms are among the largest, but have a gap and are left out: {names}.",
                    names=", ".join(broken),
                ),
                remedy=translate(
                    "One of them may set the design flood, so fill the gaps from another gauge."
                ),
            )
        )
    if shortened:
        warn(
            note(
                translate(
                    "These storms are cut short by a gap, so they may lack some rain: {names}.",
                    names=", ".join(shortened),
                )
            )
        )
    if not storms:
        raise InputError(
            note(
                translate("The record has no storm without a gap."),
                remedy=translate("Give a longer record."),
            )
        )
    if len(storms) < count:
        warn(
            note(
                translate(
                    "The record has only {found} separate storm(s), not {count}.",
                    found=len(storms),
                    count=count,
                )
            )
        )
