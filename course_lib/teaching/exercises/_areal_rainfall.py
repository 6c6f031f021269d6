"""Exercises of lesson 12."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.rainfall.areal import idw
from course_lib.teaching.exercises._checker import Exercise
from course_lib.teaching.exercises._function_checker import Case, FunctionExercise


def short_exercises() -> dict[str, Exercise]:
    rain_mm, distances_km = np.array([100, 160, 70]), np.array([2.0, 4.0, 4.0])
    weights = distances_km**-3
    return {
        "12.1": Exercise(
            answer=float(np.average(rain_mm, weights=weights)),
            tolerance=0.2,
            comment=translate("Twice as far means an eighth of the weight."),
            slips={
                rain_mm.mean(): translate("That is the plain mean."),
                float(np.average(rain_mm, weights=distances_km**-2)): translate(
                    "The exponent is 3, not 2."
                ),
                float(np.sum(rain_mm * weights)): translate("Divide by the sum of the weights."),
            },
        ),
        "12.2": Exercise(
            answer=float(np.average(rain_mm[1:], weights=weights[1:])),
            tolerance=0.2,
            comment=translate("A missing gauge is left out, and the others share its weight."),
            slips={
                float(np.sum(rain_mm[1:] * weights[1:]) / weights.sum()): translate(
                    "That counts the missing gauge as 0 mm."
                ),
            },
        ),
        "12.3": Exercise(
            answer=400 * (2 / 0.5) ** 2,
            tolerance=50,
            comment=translate("A quarter of the error takes sixteen times the points."),
            slips={
                400 * 2 / 0.5: translate(
                    "The error falls with the square root of the number of points."
                ),
            },
        ),
        "12.4": Exercise(
            answer="b",
            comment=translate("No formula can find rain that no gauge has seen."),
            slips={
                "a": translate("More points only refine the mean of the same wrong surface."),
                "c": translate("Whatever s is, the estimate never exceeds the largest gauge."),
            },
        ),
    }


def _at_the_point(gauge_xy: Array, rain_mm: Array, point_xy: Array, power: float) -> Array:
    return idw(gauge_xy, rain_mm, [point_xy], power, coordinates="metres")[:, 0]


def _without_notes(gauge_xy: Array, rain_mm: Array, point_xy: Array, power: float) -> Array:
    """The lesson asks for hundreds of points, and `idw` would check the network for each."""
    distances_m = np.maximum(np.hypot(*(gauge_xy - point_xy).T), 1e-9)
    weights = np.where(np.isnan(rain_mm), 0, distances_m**-power)
    totals = weights.sum(axis=1)
    return np.nansum(weights * rain_mm, axis=1) / np.where(totals > 0, totals, np.nan)


def _plain_formula(gauge_xy: Array, rain_mm: Array, point_xy: Array, power: float) -> Array:
    """Right, except on a gauge."""
    weights = np.where(np.isnan(rain_mm), 0, cdist([point_xy], gauge_xy) ** -power)
    return (weights * np.nan_to_num(rain_mm)).sum(axis=1) / weights.sum(axis=1)


def _stuck_to_the_gauge(gauge_xy: Array, rain_mm: Array, point_xy: Array, power: float) -> Array:
    on_it = (gauge_xy == point_xy).all(axis=1)
    if on_it.any():
        return rain_mm[:, on_it.argmax()]
    return _at_the_point(gauge_xy, rain_mm, point_xy, power)


def _gaps_spread(gauge_xy: Array, rain_mm: Array, point_xy: Array, power: float) -> Array:
    has_gap = np.isnan(rain_mm).any(axis=1)
    return np.where(has_gap, np.nan, _at_the_point(gauge_xy, rain_mm, point_xy, power))


def _gaps_as_zero(
    gauge_xy: Array, rain_mm: Array, point_xy: Array, power: float, *, empty_mm: float
) -> Array:
    found_mm = _at_the_point(gauge_xy, np.nan_to_num(rain_mm), point_xy, power)
    return np.where(np.isnan(rain_mm).all(axis=1), empty_mm, found_mm)


def _gaps_only_out_of_the_numerator(
    gauge_xy: Array, rain_mm: Array, point_xy: Array, power: float
) -> Array:
    weights = cdist([point_xy], gauge_xy) ** -power
    return np.nansum(weights * rain_mm, axis=1) / weights.sum()


def _also_dividing_by_zero(slip: Callable[..., Array]) -> Callable[..., Array]:
    """A first try seldom deals with a point on a gauge either."""

    def both(gauge_xy: Array, rain_mm: Array, point_xy: Array, power: float) -> Array:
        on_a_gauge = (gauge_xy == point_xy).all(axis=1).any()
        return slip(gauge_xy, rain_mm, point_xy, power) + (np.nan if on_a_gauge else 0)

    return both


def _cases() -> list[Case]:
    two, nan = [(0, 0), (3000, 0)], np.nan
    three = [(0, 0), (3000, 4000), (6000, 1000)]
    random = np.random.default_rng(0)
    day_mm = np.where(random.random((24, 5)) < 0.2, nan, random.gamma(1, 8, (24, 5)).round())
    given = [
        (two, [[10, 19]], (1000, 0), 3),
        (three, [[10, 20, 40], [4, 0, 8]], (2000, 1000), 2),
        (three, [[10, 20, 40], [nan, 6, 12], [5, 0, nan]], (2000, 1000), 3),
        (two, [[10, 19], [nan, nan]], (1000, 0), 3),
        (three, [[10, 20, 40], [4, nan, 8]], (3000, 4000), 3),
        (random.uniform(0, 20_000, (5, 2)).round(), day_mm, (9000, 11_000), 2.5),
    ]
    return [
        {
            "gauge_xy": np.array(xy, float),
            "rain_mm": np.array(rain_mm, float),
            "point_xy": np.array(point, float),
            "power": power,
        }
        for xy, rain_mm, point, power in given
    ]


def function_exercises() -> dict[str, FunctionExercise]:
    as_zero = translate("A missing gauge counts as 0 mm. Leave its weight out of the sum too.")
    on_a_gauge = translate(
        "Only a point on a gauge is left. Its distance is 0, so treat it separately."
    )
    about_gaps: dict[Callable[..., Array], str] = {
        partial(_gaps_as_zero, empty_mm=0): as_zero,
        partial(_gaps_as_zero, empty_mm=np.nan): as_zero,
        _gaps_spread: translate(
            "One missing gauge makes the whole step NaN. Use the gauges that work."
        ),
    }
    return {
        "12.5": FunctionExercise(
            reference=_at_the_point,
            stand_in=_without_notes,
            cases=_cases,
            results=("point_mm",),
            comment=translate("Its mean over the points of a basin is basin_mean."),
            slips={
                **about_gaps,
                **{_also_dividing_by_zero(slip): cause for slip, cause in about_gaps.items()},
                lambda *given: np.nan_to_num(_at_the_point(*given)): translate(
                    "With no gauge working, the rain is unknown. Return NaN there, not 0."
                ),
                _plain_formula: on_a_gauge,
                _also_dividing_by_zero(_at_the_point): on_a_gauge,
                _gaps_only_out_of_the_numerator: as_zero,
                _stuck_to_the_gauge: translate(
                    "While the gauge at the point is missing, use the other gauges."
                ),
                lambda xy, rain_mm, point, _: _at_the_point(xy, rain_mm, point, 3): translate(
                    "The exponent is always 3 in your function. Use power."
                ),
                lambda xy, rain_mm, point, s: _at_the_point(xy, rain_mm, point, 2 * s): translate(
                    "The distances are squared. Take the root of Δx² + Δy²."
                ),
            },
            tolerance=1e-4,  # Admits a tiny distance in place of 0.
        ),
    }
