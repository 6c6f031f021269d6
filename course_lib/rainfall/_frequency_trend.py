"""Whether annual maxima drift with time. A fitted distribution assumes that they do not."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from course_lib._base.checks import check_series
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError
from course_lib.language import translate

_LEVEL = 0.05


@dataclass(frozen=True, repr=False)
class Trend(ShownAsTable):
    """The result of `trend`.

    Attributes
    ----------
    s, z, p_value
        Mann and Kendall's S, its normal score, and the two-sided chance of one so far from 0.
    slope_per_year
        Sen's slope, in the sample's unit a year.
    """

    s: int
    z: float
    p_value: float
    slope_per_year: float

    def _rows(self) -> list[tuple[str, str]]:
        if self.p_value >= _LEVEL:
            verdict = translate("no trend is shown")
        else:
            verdict = translate("a rising trend") if self.s > 0 else translate("a falling trend")
        return [
            ("Mann–Kendall", f"S = {self.s}, z = {self.z:.2f}, p = {self.p_value:.3f}"),
            (translate("Change in ten years (Sen)"), f"{10 * self.slope_per_year:+.3g}"),
            (translate("At the 5% level"), verdict),
        ]


def trend(values: ArrayLike) -> Trend:
    """Mann and Kendall's test for a trend, with Sen's slope.

        S = Σ sign(xⱼ − xᵢ) over all pairs with j later than i,    z = (S − sign S) / √V
        V = [n (n − 1) (2n + 5) − Σ t (t − 1) (2t + 5)] / 18

    t is the size of each group of equal values. Sen's slope is the median of the pairs' slopes.
    The years are taken to be independent.

    Parameters
    ----------
    values
        Ten or more annual maxima. A Series' index gives their years, so some may be missing.
        Other values are taken to be one a year, in order.

    Returns
    -------
    Trend

    Examples
    --------
    >>> trend([3, 1, 4, 1, 5, 9, 2, 6, 5, 8]).s
    21
    """
    sample = check_series("values", values)
    index = values.index if isinstance(values, pd.Series) else pd.RangeIndex(len(sample))
    index = index.year if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) else index
    years, count = check_series("values.index", index), len(sample)
    if count < 10 or not index.is_unique:
        raise InputError(translate("A trend test needs ten years or more, with one value a year."))
    first, second = np.triu_indices(count, 1)
    slopes = (sample[second] - sample[first]).round(9) / (years[second] - years[first])
    s = int(np.sign(slopes).sum())
    ties = np.unique(sample.round(9), return_counts=True)[1]
    variance = (count * (count - 1) * (2 * count + 5) - ties @ ((ties - 1) * (2 * ties + 5))) / 18
    z = float((s - np.sign(s)) / np.sqrt(variance)) if s else 0.0
    return Trend(s, z, float(2 * ndtr(-abs(z))), float(np.median(slopes)))
