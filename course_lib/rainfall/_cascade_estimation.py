"""Estimate a cascade's parameters from a record, by running it backwards (Yamamoto eqs. 9
to 11).
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.special import betainc

from course_lib._base.checks import (
    Array,
    check_count,
    check_number,
    check_positive,
    check_rain_series,
)
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import listed
from course_lib.language import translate

_SERIES = 10
_FEWEST_VALUES = 100
_FEWEST_PAIRS = 10
_EDGES = np.linspace(0, 1, 11)
_ALPHA_LIMITS = (0.05, 500)
_CLASSES = ["0", *(f"{low:.1f}–{low + 0.1:.1f}" for low in _EDGES[:-1]), "1"]


def weight_histogram(
    rain_mm: pd.Series, tip_mm: float = 0.5, seed: int = 0, *, min_mm_h: float = 0
) -> pd.DataFrame:
    """How the rain of each wet pair of steps divides: the weight x = r₁ / (r₁ + r₂).

    Parameters
    ----------
    rain_mm, tip_mm, seed, min_mm_h
        As for `estimate`, which also gives the correction for the bucket.

    Returns
    -------
    DataFrame
        A row for each length of the pair, `interval_min`. Its columns are the shares of 12 classes
        of x (exactly 0, ten between, exactly 1), and the mean number of `pairs`.
    """
    series, dt_h = check_rain_series(rain_mm)
    measured_mm = series.to_numpy()
    tip_mm, min_mm_h = check_number("tip_mm", tip_mm, 0), check_number("min_mm_h", min_mm_h, 0)
    wet = measured_mm > 0
    if len(measured_mm) <= _FEWEST_VALUES or not wet.any():
        raise InputError(
            translate(
                "The record needs more than {count} steps, and some rain.", count=_FEWEST_VALUES
            )
        )
    if measured_mm[wet].min() < tip_mm * (1 - 1e-6):
        raise InputError(
            translate(
                "A step has {depth_mm:g} mm, less than one tip of {tip_mm:g} mm. Give the gauge's "
                "tip_mm, or 0 if it has no bucket.",
                depth_mm=measured_mm[wet].min(),
                tip_mm=tip_mm,
            )
        )

    random = np.random.default_rng(check_count("seed", seed, 0))
    counts: dict[float, Array] = {}
    repeats = _SERIES if tip_mm else 1
    for _ in range(repeats):
        left_mm = random.uniform(0, tip_mm, len(measured_mm) + 1)
        depths_mm, minutes = _before_the_bucket(measured_mm, left_mm), round(60 * dt_h, 6)
        while len(depths_mm) > _FEWEST_VALUES:
            halves_mm = depths_mm[: len(depths_mm) // 2 * 2].reshape(-1, 2)
            depths_mm, minutes = halves_mm.sum(axis=1), 2 * minutes
            used = depths_mm > min_mm_h * minutes / 60  # False for a pair with a gap, too.
            counts[minutes] = counts.get(minutes, 0) + _classify(halves_mm[used])
    table = pd.DataFrame.from_dict(counts, "index", columns=_CLASSES).rename_axis("interval_min")
    pairs = table.sum(axis=1)
    return table.div(pairs, axis=0).assign(pairs=pairs / repeats)


def _before_the_bucket(measured_mm: Array, left_mm: Array) -> Array:
    """Eq. 9: a wet step also had what it left in the bucket, but not what it found there."""
    return np.where(measured_mm > 0, measured_mm + np.diff(left_mm), measured_mm)


def _classify(halves_mm: Array) -> Array:
    first_mm, second_mm = halves_mm.T
    both = (first_mm > 0) & (second_mm > 0)
    inside = np.histogram(first_mm[both] / (first_mm + second_mm)[both], _EDGES)[0]
    return np.array([np.sum(first_mm == 0), *inside, np.sum(second_mm == 0)], dtype=float)


def estimate(
    rain_mm: pd.Series, tip_mm: float = 0.5, seed: int = 0, *, min_mm_h: float = 0
) -> pd.DataFrame:
    """A cascade's `p` and `alpha` for each length of the parent interval (eqs. 9 to 11).

    Steps are joined in pairs, again and again, until 100 values or fewer are left. Each wet pair
    without a gap has the weight x = r₁ / (r₁ + r₂).

        p = (share of x = 0  +  share of x = 1) / 2
        α minimises Σ (hₖ − [B(k / 10) − B((k − 1) / 10)])², over k = 1 … 10

    hₖ is the share of the other weights that lie in the k-th tenth, and B is the cumulative beta
    distribution with both shapes α. First, each wet step is corrected for the water ε that is
    left in the bucket, uniform from 0 to `tip_mm`:

        r′(t) = r(t) + ε(t) − ε(t − Δt)

    Parameters
    ----------
    rain_mm
        The depth of each step in mm: a Series on a regular time index, or a record.
    tip_mm
        The size of the gauge's bucket in mm, or 0 if it has none.
    seed
        For the ten series of ε, whose histograms are averaged.
    min_mm_h
        Use only pairs whose mean intensity is above this, in mm/h.

    Returns
    -------
    DataFrame
        `p`, `alpha` and `pairs` by `interval_min`, in minutes, from fine to coarse. With under ten
        pairs, an estimate is NaN. `Cascade.from_estimate` takes this table.
    """
    table = weight_histogram(rain_mm, tip_mm, seed, min_mm_h=min_mm_h)
    inside = table[_CLASSES[1:-1]].to_numpy()
    alpha = [
        _best_alpha(shares / shares.sum()) if shares.sum() * pairs >= _FEWEST_PAIRS else np.nan
        for shares, pairs in zip(inside, table.pairs, strict=True)
    ]
    p = ((table["0"] + table["1"]) / 2).where(table.pairs >= _FEWEST_PAIRS)
    return pd.DataFrame({"p": p, "alpha": alpha, "pairs": table.pairs.round().astype(int)})


def _best_alpha(shares: Array) -> float:
    def squared_error(log_alpha: float) -> float:  # Eqs. 10 and 11.
        alpha = np.exp(log_alpha)
        return np.sum((np.diff(betainc(alpha, alpha, _EDGES)) - shares) ** 2)

    return float(np.exp(minimize_scalar(squared_error, bounds=np.log(_ALPHA_LIMITS)).x))


_INTERVAL = "interval_min"
_DAY_MIN = 1440


def _intervals_min(levels: int, duration_h: float) -> Array:
    return 60 * duration_h / 2.0 ** np.arange(levels)


def _minutes(intervals_min: Any) -> str:
    return listed(f"{each:g}" for each in intervals_min)


def coarse_to_fine(parameters: dict[str, Any], levels: int, duration_h: float) -> dict[str, Any]:
    """The parameters, with any column of `estimate` put in the levels' order by its labels."""
    columns = {
        name: value.sort_index(ascending=False)
        for name, value in parameters.items()
        if isinstance(value, pd.Series) and value.index.name == _INTERVAL
    }
    for name, column in columns.items():
        if len(column) != levels or column.isna().any():
            raise InputError(
                translate(
                    "{name} has {count} values for {levels} levels, and is labelled by interval. "
                    "Give the whole table to Cascade.from_estimate(table).",
                    name=name,
                    count=column.count(),
                    levels=levels,
                )
            )
    for column in columns.values():
        if not np.allclose(column.index, _intervals_min(levels, duration_h)):
            if duration_h != 24:
                raise InputError(
                    translate(
                        "The estimates are for {minutes} minutes, which are not the levels of "
                        "{hours:g} h. Use Cascade.from_estimate(table, duration_h={hours:g}).",
                        minutes=_minutes(column.index),
                        hours=duration_h,
                    )
                )
            warn(
                translate(
                    "The estimates were put in order from coarse to fine: {minutes} minutes. "
                    "These are not the levels of one day. For a day's storm, use "
                    "Cascade.from_estimate(table).",
                    minutes=_minutes(column.index),
                )
            )
            break
    return parameters | columns


def at_the_levels(
    table: pd.DataFrame, levels: int, duration_h: float, limits: dict[str, tuple[float, float]]
) -> tuple[list[float], list[float]]:
    """p and alpha for each level of a storm. One warning says what the table could not give."""
    table, wanted_min = _checked(table), _intervals_min(levels, duration_h)
    found: dict[str, list[float]] = {}
    notes: dict[str, list[str]] = {}
    for name in ("p", "alpha"):
        known = table[name].dropna()
        if known.empty or known.index.min() > _DAY_MIN:
            raise InputError(
                translate(
                    "The table has no estimate of {name} for a day or less. Use a longer record "
                    "with steps of 12 hours or less, or a lower min_mm_h.",
                    name=name,
                )
            )
        values = np.array([check_number(name, each, *limits[name]) for each in known])
        # Alpha is a shape that changes by factors, but p can be 0.
        line = np.log(values) if name == "alpha" else values
        line = np.interp(np.log(wanted_min), np.log(known.index.to_numpy(float)), line)
        line = np.exp(line) if name == "alpha" else line
        found[name] = np.clip(line, values.min(), values.max()).tolist()  # Against rounding.
        for note in _notes(table[name], wanted_min):
            notes.setdefault(note, []).append(name)
    said = " ".join(f"{', '.join(names)}: {note}" for note, names in notes.items())
    if notes and duration_h == 24:
        warn(
            translate(
                "The table does not cover every level of the day. {notes} A finer or longer "
                "record would fill these. Check the storms' heaviest steps against observed ones.",
                notes=said,
            )
        )
    elif notes:
        warn(
            translate(
                "The table does not cover every level of {hours:g} h. {notes} Test the storms "
                "with compare_intensities.",
                hours=duration_h,
                notes=said,
            )
        )
    return found["p"], found["alpha"]


def _checked(table: pd.DataFrame) -> pd.DataFrame:
    """The table by interval, from fine to coarse."""
    if isinstance(table, pd.DataFrame) and _INTERVAL in table:
        table = table.set_index(_INTERVAL)
    if not (
        isinstance(table, pd.DataFrame)
        and {"p", "alpha"} <= set(table.columns)
        and table.index.name == _INTERVAL
        and table.index.is_unique
    ):
        raise InputError(
            translate(
                "Give the table from estimate: the columns p and alpha, on an index named "
                "interval_min, with each interval once."
            )
        )
    for interval_min in table.index:
        check_positive(_INTERVAL, interval_min)
    return table.sort_index()


def _notes(column: pd.Series, wanted_min: Array) -> list[str]:
    """Which levels lie beyond the estimates, and which empty rows were bridged."""
    known_min, notes = column.dropna().index.to_numpy(float), []
    for end_min, beyond in [
        (known_min[-1], wanted_min > known_min[-1] * (1 + 1e-6)),
        (known_min[0], wanted_min < known_min[0] * (1 - 1e-6)),
    ]:
        if beyond.any():
            notes.append(
                translate(
                    "the levels of {minutes} minutes take the estimate for {end:g} minutes.",
                    minutes=_minutes(wanted_min[beyond]),
                    end=end_min,
                )
            )
    # An empty row matters if a level lies between the same two estimates as it does.
    empty_min = column.index[column.isna()].to_numpy(float)
    spans = np.searchsorted(known_min, wanted_min[~np.isin(wanted_min, known_min)])
    inner_spans = spans[(spans > 0) & (spans < len(known_min))]
    bridged_min = empty_min[np.isin(np.searchsorted(known_min, empty_min), inner_spans)]
    if bridged_min.size:
        notes.append(
            translate(
                "the NaN at {minutes} minutes is bridged from its neighbours.",
                minutes=_minutes(bridged_min),
            )
        )
    return notes
