"""The search behind `fit`: least squares within bounds, from several starting points."""

import math
from collections.abc import Callable, Mapping
from itertools import product
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from scipy.optimize import leastsq

from course_lib._base.checks import Array
from course_lib.runoff._interface import Family, Model, Range

_MOST_TRIALS = 200  # For each starting point.
_OUT_OF_TRIALS = 5  # leastsq's status code.
# A search stops when a step gains less than this share: to rank the starts, to finish from near
# the answer, and otherwise (SciPy's default).
_ROUGH, _ENOUGH, _FINE = 3e-3, 1e-5, 1.49e-8
_FINALISTS = 2
_ON_BOUND = 1e-3  # As a share of the range searched.

Errors = Callable[[Model], Array]


class Found(NamedTuple):
    model: Model
    converged: bool
    on_bound: dict[str, Range]


def search(
    family: Family,
    errors: Errors,
    rough_errors: Errors | None,
    near: Mapping[str, float] | None = None,
) -> Found:
    """The family's model with the least sum of squared `errors`, by Levenberg–Marquardt.

    Each parameter is searched as an angle, whose sine says where in its range it lies: the sine
    transformation for bounds. So no trial leaves the range, and one step size suits all parameters.
    SciPy's `least_squares` has bounds of its own, but takes up to twice as long on one flood.

    With `rough_errors`, which may be those of fewer floods, each start is followed roughly on them
    at first. Only the best, by all the `errors`, go on. Parameters that are known to be `near` the
    answer are the only start.
    """
    names, ranges = list(family.ranges), list(family.ranges.values())
    if not names:
        return Found(family.build(**family.held), True, {})

    def model_at(angles: Array) -> Model:
        values = map(_value_at, ranges, angles.tolist())
        return family.build(**family.held, **dict(zip(names, values, strict=True)))

    def descend(errors: Errors, start: Array, tolerance: float) -> tuple[float, Array, bool]:
        angles, _, report, _, status = leastsq(
            lambda angles: errors(model_at(angles)),
            start,
            full_output=True,
            ftol=tolerance,
            epsfcn=1e-11,  # Nudge by its root, which stands clear of the solver's rounding.
            maxfev=_MOST_TRIALS * (len(names) + 1),
            factor=0.05,  # A short first step, so that the search does not leap past a bound.
            diag=np.ones(len(names)),
        )
        return np.sum(report["fvec"] ** 2), angles, status != _OUT_OF_TRIALS

    guesses = product(*(each.guesses for each in ranges))
    starts = [np.array(list(map(_angle_of, ranges, guess))) for guess in guesses]
    tolerance = _FINE
    if near is not None:
        starts = [np.array([_angle_of(family.ranges[name], near[name]) for name in names])]
        tolerance = _ENOUGH
    if rough_errors and len(starts) > _FINALISTS:
        rough = [descend(rough_errors, start, _ROUGH)[1] for start in starts]
        starts = sorted(rough, key=lambda each: np.sum(errors(model_at(each)) ** 2))[:_FINALISTS]
    ends = [descend(errors, start, tolerance) for start in starts]
    _, angles, converged = min(ends, key=itemgetter(0))
    on_bound = {
        name: family.ranges[name]
        for name, angle in zip(names, angles, strict=True)
        if abs(math.sin(angle)) > 1 - 2 * _ON_BOUND
    }
    return Found(model_at(angles), converged, on_bound)


def _value_at(limits: Range, angle: float) -> float:
    low, high, share = limits.low, limits.high, (1 + math.sin(angle)) / 2
    return low * (high / low) ** share if limits.logarithmic else low + share * (high - low)


def _angle_of(limits: Range, value: float) -> float:
    low, high = limits.low, limits.high
    if limits.logarithmic:
        low, high, value = math.log(low), math.log(high), math.log(value)
    share = min(max((value - low) / (high - low), 0.01), 0.99)
    # A whole turn keeps the angle far from 0, where leastsq's relative steps would vanish.
    return math.asin(2 * share - 1) + 2 * math.pi
