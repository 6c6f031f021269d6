"""Estimate a cascade's parameters from a record, by running it backwards (Yamamoto eqs. 9
to 11).
"""

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.special import betainc

from course_lib._checks import Array, check_count, check_number, check_rain_series
from course_lib._errors import InputError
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
    """How the rain of each wet pair of steps divides, as shares of 12 classes of the weight x.

    One row for each length of the pair, in minutes, with the mean number of `pairs` in the last
    column. See `estimate` for the arguments.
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
        # Eq. 9: a wet step also had what it left in the bucket, but not what it found there.
        left_mm = random.uniform(0, tip_mm, len(measured_mm) + 1)
        depths_mm, minutes = (
            np.where(wet, measured_mm + np.diff(left_mm), measured_mm),
            round(60 * dt_h, 6),
        )
        while len(depths_mm) > _FEWEST_VALUES:
            halves_mm = depths_mm[: len(depths_mm) // 2 * 2].reshape(-1, 2)
            depths_mm, minutes = halves_mm.sum(axis=1), 2 * minutes
            used = depths_mm > min_mm_h * minutes / 60  # False for a pair with a gap, too.
            counts[minutes] = counts.get(minutes, 0) + _classify(halves_mm[used])
    table = pd.DataFrame.from_dict(counts, "index", columns=_CLASSES).rename_axis("interval_min")
    pairs = table.sum(axis=1)
    return table.div(pairs, axis=0).assign(pairs=pairs / repeats)


def _classify(halves_mm: Array) -> Array:
    first_mm, second_mm = halves_mm.T
    both = (first_mm > 0) & (second_mm > 0)
    inside = np.histogram(first_mm[both] / (first_mm + second_mm)[both], _EDGES)[0]
    return np.array([np.sum(first_mm == 0), *inside, np.sum(second_mm == 0)], dtype=float)


def estimate(
    rain_mm: pd.Series, tip_mm: float = 0.5, seed: int = 0, *, min_mm_h: float = 0
) -> pd.DataFrame:
    """`p` and `alpha` for each length of the parent interval, in minutes.

    Steps are joined in pairs, again and again, until 100 values or fewer are left. A pair with a
    gap is left out. `pairs` says how many were used; with under ten, the estimate is NaN.

    Parameters
    ----------
    rain_mm
        A Series on a regular time index, or a record.
    tip_mm
        The size of the gauge's bucket. Ten series are drawn with random amounts left in it.
    min_mm_h
        Use only pairs whose mean intensity is above this.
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
