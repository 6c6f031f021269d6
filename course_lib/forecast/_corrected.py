"""The corrected forecast: a linear regression on the river's own past errors, for each step ahead.

    forecast − Q = w₁ (filter − Q) + w₂ (slide − Q) + w₃ (fading − Q) + w₄ ΔQ + w₅ ΔQ_before

Q is the last reading, and ΔQ its last change. "filter" is the Kalman filter's forecast with the
recent rain going on, and "fading" the same with rain that dies away. The weights w are those that
would have done best on other floods, by least squares.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from course_lib._base.checks import Array

KEPT_AN_HOUR = 0.75  # Of the fading rain. It halves in two and a half hours, as a burst may.
FEWEST_FLOODS = 3  # With fewer, the weights cannot be tested on a flood that they have not seen.
FILTER, SLIDE = np.eye(5)[:2]  # The weights that give just those forecasts.


class Rehearsal(NamedTuple):
    """A past flood, lived through once. Flows are in mm/h."""

    times: pd.DatetimeIndex
    terms: Array  # Times of issue × steps ahead × the five terms.
    rises: Array  # What the river then did, less Q. NaN where that is not known.
    peak: float


def terms_of(readings: Sequence[float], filtered: Array, slid: Array, fading: Array) -> Array:
    """Steps ahead × the five terms, from the last three readings and three forecasts less Q."""
    earlier, change = np.nan_to_num(np.diff(readings))  # A gap shows no change.
    changes = np.full((len(slid), 2), [change, earlier])
    return np.column_stack([np.transpose([filtered, slid, fading]), changes])


def learn(floods: Sequence[Rehearsal]) -> Array:
    """Steps ahead × five weights. Where they lose to slide on unseen floods, slide's are taken."""
    errors = sum(
        squared_errors(flood, _least_squares([*floods[:number], *floods[number + 1 :]]))
        for number, flood in enumerate(floods)
    )
    beats_slide = errors < sum(squared_errors(flood, SLIDE) for flood in floods)
    return np.where(np.reshape(beats_slide, (-1, 1)), _least_squares(floods), SLIDE)


def _least_squares(floods: Sequence[Rehearsal]) -> Array:
    # Rows count as 1 / √peak, so that the greatest flood does not decide alone.
    terms = np.concatenate([flood.terms / flood.peak**0.5 for flood in floods])
    rises = np.concatenate([flood.rises / flood.peak**0.5 for flood in floods])
    weights = []
    for step in range(rises.shape[1]):
        known = ~np.isnan(rises[:, step])
        weights.append(np.linalg.lstsq(terms[known, step], rises[known, step], rcond=1e-9)[0])
    return np.array(weights)


def squared_errors(flood: Rehearsal, weights: Array) -> Array:
    """Their sum for each step ahead."""
    return np.nansum(((flood.terms * weights).sum(axis=2) - flood.rises) ** 2, axis=0)
