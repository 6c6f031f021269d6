"""How far a T-year flood may be from the truth: the sample, the distribution and the model.

The years are resampled with replacement (the bootstrap), and each sample is fitted with three
distributions. Each of those fits is a *member*: one frequency curve that the record allows. A
member's flood is taken as lognormal about its value, for the error of the model or of the rating.
The range holds 90% of all that. Every member rises with the return period, and so does the range.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from course_lib._base.checks import Array
from course_lib._base.errors import InputError
from course_lib.rainfall import frequency

# The three extreme-value distributions of Japanese practice. The lognormals are left out, because
# one outstanding year makes their tails run away.
DISTRIBUTIONS = ("gumbel", "sqrt_et", "gev")
# The standard deviation of ln(flood) that no longer record would remove. Models miss the peaks of
# left-out floods by about so much, and so do rating curves beyond their highest gauging.
MODEL_ERROR = 0.25
SEED, _SAMPLES = 0, 400
_DEEPEST_MM = 4000  # Twice the wettest day ever measured. A wild member is held to it.
TRICKLE = 1e-3  # In place of no rain or no flow, which has no logarithm.


def pooled(values: ArrayLike, years: Array) -> Array:
    """The T-year values as the geometric mean of the three distributions' own."""
    frequency.fit(values, "gumbel")  # It fits any sample that can be used, or says why not.
    return np.exp(np.log(_curves(values, years)).mean(axis=0))


def members_of(values: ArrayLike, years: Array) -> Array:
    """A row a member, and a column a return period."""
    values = np.sort(np.asarray(values, dtype=float))
    # Each year is drawn equally often in all (the balanced bootstrap), which steadies the range.
    samples = np.random.default_rng(SEED).permutation(np.tile(values, _SAMPLES))
    members = np.array(
        [row for each in samples.reshape(_SAMPLES, -1) for row in _curves(each, years)]
    )
    # Resampling cannot draw a larger year than the record holds, so the members run low. Their
    # median is put back on the record's own curve.
    return np.maximum.accumulate(
        members * pooled(values, years) / np.median(members, axis=0), axis=1
    )


def _curves(values: ArrayLike, years: Array) -> list[Array]:
    curves = []
    for name in DISTRIBUTIONS:
        with suppress(InputError):  # A sample may repeat one year too often.
            curves.append(np.maximum(frequency.fit(values, name).quantile(years), TRICKLE))
    return curves


def peak_by_depth(peaks_m3s: Callable[[Array], Array], rain_mm: Array) -> Callable[[Array], Array]:
    """`peaks_m3s`, read from 16 depths that span `rain_mm`, along lines on log-log paper."""
    least_mm, most_mm = np.clip([rain_mm.min(), rain_mm.max()], 1, _DEEPEST_MM)
    depths_mm = np.geomspace(least_mm, most_mm, 16)
    known = np.log(np.maximum.accumulate(np.maximum(peaks_m3s(depths_mm), TRICKLE)))
    return lambda depth_mm: np.exp(np.interp(np.log(depth_mm), np.log(depths_mm), known))


def range_of(roads: Sequence[Array], shares: Sequence[float], flood_m3s: Array) -> Array:
    """The low and the high end at each return period, from each road's members and its share.

    It is widened, if need be, to hold `flood_m3s`.
    """
    logs = np.log(np.vstack(roads))
    weights = np.concatenate(
        [np.full(len(each), share / len(each)) for each, share in zip(roads, shares, strict=True)]
    )
    ends = []
    for chance in (0.05, 0.95):
        low, high = logs.min(axis=0) - 1, logs.max(axis=0) + 1
        for _ in range(24):  # Bisection.
            middle = (low + high) / 2
            is_above = weights @ ndtr((middle - logs) / MODEL_ERROR) > chance * weights.sum()
            low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
        ends.append(np.exp(middle))
    return np.array([np.minimum(ends[0], flood_m3s), np.maximum(ends[1], flood_m3s)])
