"""Rating curves (H–Q curves): from stage H in m to discharge Q in m³/s, and back.

    Q = a (H + b)²,    which is the straight line    √Q = √a H + √a b

A river's section changes with its height, so a curve may have several segments.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from scipy.special import stdtrit

from course_lib._base.checks import (
    Array,
    check_count,
    check_number,
    check_positive,
    check_series,
    check_shaped,
    is_missing_code,
)
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import aligned, check_steps
from course_lib._base.notes import Weight, note
from course_lib.language import translate

__all__ = ["Rating", "fit"]

_FEWEST_A_SEGMENT = 3  # Two gaugings always lie on a line.
_MOST_SEGMENTS = 4  # With the next, a limit on the work: 3 breaks among 25 are 2,300 fits.
_MOST_TRIAL_BREAKS = 25
_LARGEST_JUMP = 0.05  # Rounded constants leave less than this at a break.
_LARGEST_MISS_PERCENT = 30  # Far more than the error of a gauging.
_DEEPEST_M = 40  # An H + b above this is a slip of sign, datum or unit.
_LARGEST_TILT = 0.5  # Jones's formula holds up to here (Perumal, Shrestha and Chaube, 2004).
_ROUNDING = 1e-9  # A stage or a slope that differs by less is the same.


@dataclass(frozen=True, repr=False, eq=False)
class Rating(ShownAsTable):
    """Q = a (H + b)² in each segment. An office that writes a (H − b)² has the other sign of b.

    A curve warns of what is likely a slip: a jump of more than 5% at a break, a stage below
    H = −b, or an H + b of more than 40 m.

    Parameters
    ----------
    a, b
        A number each, or one for each segment from low water to high. a is in m/s and b in m.
    breaks_m
        The stages at which one segment gives way to the next. Without them, the segments change
        where their lines cross.
    highest_m
        The highest stage that was gauged. Above it there is a warning.

    Attributes
    ----------
    gaugings
        From `fit`: `stage_m`, `discharge_m3s`, and the curve's `error_percent` at each.

    Examples
    --------
    >>> Rating(a=74.208, b=-52.5629).discharge_m3s(56.0).round()
    np.float64(877.0)

    Plain code
    ----------
    Find the stage's segment, and use its constants.

    >>> import numpy as np
    >>> from course_lib.channel.rating import Rating
    >>> def discharge_m3s(stage_m, a, b, breaks_m):
    ...     segment = sum(stage_m >= break_m for break_m in breaks_m)
    ...     return a[segment] * max(stage_m + b[segment], 0) ** 2
    >>> a, b, breaks_m, stages_m = [25, 100], [-1, -2], [3], [1.5, 2.9, 3.1, 6]
    >>> mine = [discharge_m3s(stage_m, a, b, breaks_m) for stage_m in stages_m]
    >>> np.allclose(mine, Rating(a, b, breaks_m).discharge_m3s(stages_m))
    True
    """

    a: Any
    b: Any
    breaks_m: Any = ()
    highest_m: float | None = None
    gaugings: pd.DataFrame | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        a = check_series("a", np.atleast_1d(self.a))
        b = check_series("b", np.atleast_1d(self.b), signed=True)
        if len(a) != len(b) or not a.all():
            raise InputError(translate("Give one a, above 0, and one b for each segment."))
        if np.size(self.breaks_m):
            breaks_m = check_series("breaks_m", np.atleast_1d(self.breaks_m), signed=True)
        else:
            with np.errstate(divide="ignore", invalid="ignore"):
                breaks_m = -np.diff(np.sqrt(a) * b) / np.diff(np.sqrt(a))
        if len(breaks_m) != len(a) - 1 or not (
            np.isfinite(breaks_m).all()
            and np.all(np.diff(breaks_m) > 0)
            and np.all(breaks_m + np.minimum(b[:-1], b[1:]) > 0)
        ):
            raise InputError(
                translate(
                    "The {count} segments do not follow one another. List them from low water to "
                    "high, check the sign of b in Q = a (H + b)², and give breaks_m: the stage "
                    "between each segment and the next.",
                    count=len(a),
                )
            )
        if self.highest_m is not None:
            check_number("highest_m", self.highest_m)
        for name, values in {"a": a, "b": b, "breaks_m": breaks_m}.items():
            object.__setattr__(self, name, tuple(values.tolist()))
        for remark in self._remarks():
            warn(remark)

    def discharge_m3s(self, stage_m: ArrayLike) -> Any:
        """Q at each stage. A gap (NaN) stays a gap, and a Series keeps its labels.

        Below H = −b the parabola would rise again, so Q is 0 there, with a warning.
        """
        stages_m = _with_gaps("stage_m", stage_m, signed=True)
        if dry := np.count_nonzero(stages_m < -self.b[0]):
            warn(
                note(
                    translate(
                        "{count} stage(s) lie below {zero:g} m, where this curve has no flow, and "
                        "get 0 m³/s.",
                        count=dry,
                        zero=-self.b[0],
                    ),
                    remedy=translate(
                        "If the river was not dry, check the datum and the sign of b."
                    ),
                    kind="below the curve",
                    size=int(dry),
                )
            )
        if np.any(stages_m + self.b[-1] > _DEEPEST_M):
            warn(
                note(
                    translate(
                        "H + b reaches {depth:.0f} m, which is too deep for a river.",
                        depth=np.nanmax(stages_m) + self.b[-1],
                    ),
                    Weight.GRAVE,
                    remedy=translate(
                        "Check the sign of b in Q = a (H + b)², and that the stages are in m and "
                        "on the curve's datum."
                    ),
                    kind="too deep",
                    size=np.nanmax(stages_m),
                )
            )
        self._warn_if_above(stages_m)
        return _like(stage_m, self._discharge_m3s(stages_m), "discharge_m3s")

    def stage_m(self, discharge_m3s: ArrayLike) -> Any:
        """The lowest stage at which the curve reaches each discharge: H = √(Q / a) − b."""
        stages_m = self._stage_m(_with_gaps("discharge_m3s", discharge_m3s))
        self._warn_if_above(stages_m)
        return _like(discharge_m3s, stages_m, "stage_m")

    def band_m3s(self, stage_m: ArrayLike) -> tuple[Any, Any]:
        """The low and the high discharge between which 90% of new gaugings should fall.

            √Q ± t √max(s² (1 + Σ w²),  r² (Q + Σ w² Q_gauged))

        The fitted √Q is the gauged ones summed with the weights w. s is their scatter about the
        line, r is the same as a share, and t is Student's.

        It is a least-squares prediction interval of √Q. A gauging's error may be the same at
        every flow, which suits low water, or a share of the flow, which suits floods. At each
        stage the wider of the two is taken. The band takes the breaks as known, and knows nothing
        of a section that changes above the gaugings.

        Plain code
        ----------
        The band of a curve with one segment. The library finds the weights for any number of them.

        >>> import numpy as np
        >>> from scipy.stats import t
        >>> from course_lib.channel import rating
        >>> def band_m3s(at_m, stage_m, discharge_m3s):
        ...     gauged, count = np.sqrt(discharge_m3s), len(stage_m)
        ...     line = np.polyfit(stage_m, gauged, 1)
        ...     fitted, root = np.polyval(line, stage_m), np.polyval(line, at_m)
        ...     off_m = stage_m - stage_m.mean()
        ...     weights = 1 / count + (at_m - stage_m.mean()) * off_m / sum(off_m**2)
        ...     even = sum((gauged - fitted) ** 2) / (count - 2) * (1 + sum(weights**2))
        ...     sizes = np.maximum(fitted, gauged)  # So that no share is above 1.
        ...     share_squared = sum(((gauged - fitted) / sizes) ** 2) / (count - 2)
        ...     growing = share_squared * (root**2 + sum((weights * sizes) ** 2))
        ...     half = t.ppf(0.95, count - 2) * max(even, growing) ** 0.5
        ...     return max(root - half, 0) ** 2, (root + half) ** 2
        >>> stage_m, discharge_m3s = np.array([1, 1.5, 2, 3, 4.0]), np.array([21, 52, 83, 215, 350])
        >>> curve = rating.fit(stage_m, discharge_m3s)
        >>> mine = [band_m3s(at_m, stage_m, discharge_m3s) for at_m in (1.2, 3.8)]
        >>> np.allclose(mine, [curve.band_m3s(at_m) for at_m in (1.2, 3.8)])
        True
        """
        if self.gaugings is None:
            raise InputError(translate("A band needs gaugings. Make the curve with rating.fit."))
        stages_m = _with_gaps("stage_m", stage_m, signed=True)
        root = np.sqrt(np.asarray(self.discharge_m3s(stages_m)))
        gauged_m, flows_m3s = self.gaugings[["stage_m", "discharge_m3s"]].to_numpy().T
        fitted, gauged = np.sqrt(self._discharge_m3s(gauged_m)), np.sqrt(flows_m3s)
        freedom = max(len(gauged) - 2 * len(self.a), 1)
        # The fitted √Q at any stage is a weighted sum of the gauged ones, and so is its error.
        weights = _lines(stages_m, self.breaks_m) @ np.linalg.pinv(_lines(gauged_m, self.breaks_m))
        even = np.sum((gauged - fitted) ** 2) / freedom * (1 + np.sum(weights**2, axis=-1))
        sizes = np.maximum(fitted, gauged)  # So that a trickle cannot make a share without limit.
        shares = (gauged - fitted)[gauged > 0] / sizes[gauged > 0]
        growing = np.sum(shares**2) / freedom * (root**2 + weights**2 @ sizes**2)
        # Student's t, with 5% left out on each side.
        half = stdtrit(freedom, 0.95) * np.sqrt(np.maximum(even, growing))
        low_m3s, high_m3s = np.maximum(root - half, 0) ** 2, (root + half) ** 2
        return _like(stage_m, low_m3s, "low_m3s"), _like(stage_m, high_m3s, "high_m3s")

    def loop_m3s(
        self, stage_m: ArrayLike, dt_h: float | None = None, *, slope: float, wave_speed_m_s: float
    ) -> Any:
        """Q of a passing flood, which is more on the rise and less on the fall (Jones's formula).

            Q = Q₀ √(1 + (dH/dt) / (c S₀)),    with Q₀ from the curve, and dH/dt in m/s

        It warns if the flood changes the water's slope by more than half, beyond which the formula
        does not hold, and refuses a slope that is reversed.

        Parameters
        ----------
        stage_m
            One stage a step, without gaps. dH/dt is taken from the stage before and the one after.
        dt_h
            The step in hours. A Series on a time index needs none.
        slope
            S₀, the slope of the water in steady flow, such as 1 / 1000.
        wave_speed_m_s
            c, the speed at which the flood travels: about 5/3 of the water's in a wide channel.

        Plain code
        ----------
        The rise is a central difference, and is one-sided at the two ends.

        >>> import numpy as np
        >>> from course_lib.channel.rating import Rating
        >>> def jones(stage_m, dt_h, a, b, slope, wave_speed_m_s):
        ...     discharge_m3s = []
        ...     for now in range(len(stage_m)):
        ...         before, after = max(now - 1, 0), min(now + 1, len(stage_m) - 1)
        ...         rise_m_s = (stage_m[after] - stage_m[before]) / ((after - before) * dt_h * 3600)
        ...         steady_m3s = a * (stage_m[now] + b) ** 2
        ...         tilt = rise_m_s / (wave_speed_m_s * slope)  # A rising river is steeper.
        ...         discharge_m3s.append(steady_m3s * (1 + tilt) ** 0.5)
        ...     return discharge_m3s
        >>> stage_m = [2.0, 2.8, 4.1, 4.6, 4.2, 3.5, 3.0]
        >>> mine = jones(stage_m, 1, a=70, b=-1, slope=0.001, wave_speed_m_s=3)
        >>> np.allclose(mine, Rating(70, -1).loop_m3s(stage_m, 1, slope=0.001, wave_speed_m_s=3))
        True
        """
        stages_m, dt_h, _ = check_steps("stage_m", stage_m, dt_h, signed=True)
        slope = check_number("slope", check_positive("slope", slope), 0, 1)
        if len(stages_m) < 2:
            raise InputError(translate("One stage shows no rise or fall. Give two or more."))
        steady_m3s = self.discharge_m3s(stages_m)
        rise_m_s = np.gradient(stages_m, 3600 * dt_h)
        tilt = rise_m_s / (check_positive("wave_speed_m_s", wave_speed_m_s) * slope)
        if np.abs(tilt).max() > _LARGEST_TILT:
            message = translate(
                "The flood changes the water's slope by up to {percent:.0f}%, and Jones's formula "
                "holds only to {limit:.0f}%. Check the slope, the wave speed and the stages. If "
                "they are right, this reach needs an unsteady flow model.",
                percent=100 * np.abs(tilt).max(),
                limit=100 * _LARGEST_TILT,
            )
            if tilt.min() <= -1:  # The water would slope uphill.
                raise InputError(message)
            warn(message)
        return _like(stage_m, steady_m3s * np.sqrt(1 + tilt), "discharge_m3s")

    def _discharge_m3s(self, stages_m: Any) -> Array:
        segment = np.searchsorted(self.breaks_m, stages_m, side="right")
        return np.take(self.a, segment) * np.maximum(stages_m + np.take(self.b, segment), 0) ** 2

    def _stage_m(self, flows_m3s: Array) -> Array:
        stages_m = np.full(np.shape(flows_m3s), np.nan)
        edges_m = [-np.inf, *self.breaks_m, np.inf]
        for segment in reversed(range(len(self.a))):  # So the lowest that reaches Q is kept.
            found_m = np.sqrt(flows_m3s / self.a[segment]) - self.b[segment]
            reaches = found_m <= edges_m[segment + 1]
            stages_m = np.where(reaches, np.maximum(found_m, edges_m[segment]), stages_m)
        return stages_m

    def _warn_if_above(self, stages_m: Array) -> None:
        if self.highest_m is not None and np.any(stages_m > self.highest_m + _ROUNDING):
            warn(
                note(
                    translate(
                        "The curve is extended to {top:.2f} m, above its highest gauging at "
                        "{highest:.2f} m.",
                        top=np.nanmax(stages_m),
                        highest=self.highest_m,
                    ),
                    remedy=translate("The flow there is a guess: check it against the section."),
                    kind="extended curve",
                    size=np.nanmax(stages_m),
                )
            )

    def _jumps(self) -> list[str]:
        jumps: list[str] = []
        for lower, stage_m in enumerate(self.breaks_m):
            below, above = (self.a[i] * (stage_m + self.b[i]) ** 2 for i in (lower, lower + 1))
            if abs(above / below - 1) > _LARGEST_JUMP:
                jumps.append(
                    note(
                        translate(
                            "At {stage:g} m the curve jumps from {below:.4g} to {above:.4g} m³/s.",
                            stage=stage_m,
                            below=below,
                            above=above,
                        ),
                        in_script=translate("Check a, b and breaks_m."),
                        remedy=translate(
                            "Check each segment's constants, and the stages between them."
                        ),
                        in_file=translate("Check a, b and breaks_m under [rating]."),
                        kind="jump in the curve",
                    )
                )
        return jumps

    def _rows(self) -> list[tuple[str, str]]:
        lows_m = [-self.b[0], *self.breaks_m]
        rows = [
            (f"H ≥ {low_m:z.2f} m", f"Q = {a:.5g} (H {'−' if b < 0 else '+'} {abs(b):.4f})²")
            for low_m, a, b in zip(lows_m, self.a, self.b, strict=True)
        ]
        if self.highest_m is not None:
            rows.append((translate("Highest gauging"), f"{self.highest_m:.2f} m"))
        if self.gaugings is not None:
            errors = self.gaugings.error_percent.dropna()
            rows += [
                (translate("Gaugings"), str(len(self.gaugings))),
                (translate("Error at them"), f"{errors.min():+z.1f} … {errors.max():+z.1f} %"),
            ]
        return rows

    def _remarks(self) -> tuple[str, ...]:
        return (*self._jumps(), *self._misses())

    def _misses(self) -> list[str]:
        if self.gaugings is None:
            return []
        missed = self.gaugings[self.gaugings.error_percent.abs() > _LARGEST_MISS_PERCENT]
        if missed.empty:
            return []
        # A slip drags the curve off the small flows, so the worst in percent may be innocent.
        stages_m, flows_m3s = missed[["stage_m", "discharge_m3s"]].to_numpy().T
        segment = np.searchsorted(self.breaks_m, stages_m)
        lines = np.sqrt(np.take(self.a, segment)) * (stages_m + np.take(self.b, segment))
        worst = np.argmax(np.abs(lines - np.sqrt(flows_m3s)))
        return [
            note(
                translate(
                    "The curve misses {count} gauging(s) by more than {limit}%. The farthest from "
                    "the √Q line is {flow:.4g} m³/s at {stage:g} m.",
                    count=len(missed),
                    limit=_LARGEST_MISS_PERCENT,
                    flow=flows_m3s[worst],
                    stage=stages_m[worst],
                ),
                remedy=translate("Look for a slip of typing, or try another segment."),
            )
        ]


def fit(
    stage_m: ArrayLike, discharge_m3s: ArrayLike, segments: int | Sequence[float] = 1
) -> Rating:
    """Fit straight lines that join to √Q against H, by least squares.

        √Q = w₀ + w₁ H + Σ w_j max(H − break_j, 0)

    In each segment, √a is the line's slope, and √a b its value at H = 0. All gaugings weigh alike.

    Parameters
    ----------
    stage_m, discharge_m3s
        The gaugings, in any order. Series are matched by their labels.
    segments
        How many, up to 4; their breaks are then searched. Or a list of the stages of the breaks,
        such as the edge of the flood plain. Each segment needs gaugings at three stages.

    Returns
    -------
    Rating
        With its `gaugings`, so that it has a band and knows how high it was gauged.

    Warns
    -----
    CourseWarning
        If the curve misses a gauging by more than 30%, or gaugings of no flow are left out.

    Examples
    --------
    >>> from course_lib.datasets import mukawa_1992
    >>> high = mukawa_1992().query("stage_m > 54.15")
    >>> round(fit(high.stage_m, high.discharge_m3s).a[0], 1)
    74.2

    Plain code
    ----------
    One segment is the straight line of least squares through √Q. For more, the library adds a term
    for each break, and searches for the breaks that leave the least error.

    >>> import numpy as np
    >>> from course_lib.channel import rating
    >>> def fit_rating(stage_m, discharge_m3s):
    ...     roots = [flow_m3s**0.5 for flow_m3s in discharge_m3s]
    ...     mean_m, mean_root = sum(stage_m) / len(stage_m), sum(roots) / len(roots)
    ...     products = squares = 0
    ...     for each_m, root in zip(stage_m, roots):
    ...         products += (each_m - mean_m) * (root - mean_root)
    ...         squares += (each_m - mean_m) ** 2
    ...     slope = products / squares  # This is √a.
    ...     intercept = mean_root - slope * mean_m  # And this is √a b.
    ...     return slope**2, intercept / slope
    >>> stage_m, discharge_m3s = [1.0, 1.5, 2.0, 3.0, 4.0], [21, 52, 83, 215, 350]
    >>> curve = rating.fit(stage_m, discharge_m3s)
    >>> np.allclose(fit_rating(stage_m, discharge_m3s), (curve.a[0], curve.b[0]))
    True
    """
    stage_m, discharge_m3s = aligned(stage_m=stage_m, discharge_m3s=discharge_m3s)
    stages_m = _with_gaps("stage_m", check_series("stage_m", stage_m, signed=True), signed=True)
    flows_m3s = check_series("discharge_m3s", discharge_m3s)
    if len(stages_m) != len(flows_m3s):
        raise InputError(
            translate(
                "There are {stages} stages and {flows} discharges. Give one of each a gauging.",
                stages=len(stages_m),
                flows=len(flows_m3s),
            )
        )
    index = stage_m.index if isinstance(stage_m, pd.Series) else pd.RangeIndex(len(stages_m))
    # A dry river says only that the flow stops somewhere above that stage. It is on no line.
    if (is_dry := flows_m3s == 0).any():
        words = translate(
            "{count} gauging(s) of no flow are left out of the fit, the highest at {stage:g} m.",
            count=is_dry.sum(),
            stage=stages_m[is_dry].max(),
        )
        warn(note(words, Weight.RECORD))
        stages_m, flows_m3s, index = stages_m[~is_dry], flows_m3s[~is_dry], index[~is_dry]
    if np.ndim(segments):
        breaks_m = np.sort(check_series("segments", segments, signed=True))
    else:
        count = check_count("segments", segments, 1, _MOST_SEGMENTS)
        breaks_m = _best_breaks(stages_m, flows_m3s, count - 1)
    if not _has_enough(stages_m, breaks_m):
        raise _too_few()
    weights = np.linalg.lstsq(_lines(stages_m, breaks_m), np.sqrt(flows_m3s))[0]
    slopes = np.cumsum(weights[1:])
    intercepts = weights[0] - np.append(0, np.cumsum(weights[2:] * breaks_m))
    if slopes.min() <= _ROUNDING:
        raise InputError(
            translate(
                "In these gaugings the discharge does not rise with the stage. Check that they "
                "are of one station and one datum, or use fewer segments."
            )
        )
    curve = Rating(slopes**2, intercepts / slopes, breaks_m)
    ratio = curve._discharge_m3s(stages_m) / flows_m3s
    gaugings = pd.DataFrame(
        {"stage_m": stages_m, "discharge_m3s": flows_m3s, "error_percent": 100 * (ratio - 1)},
        index,
    )
    return Rating(curve.a, curve.b, breaks_m, float(stages_m.max()), gaugings=gaugings)


def _lines(stages_m: Array, breaks_m: Any) -> Array:
    """The columns 1, H, max(H − break, 0), …: any sum of them is straight lines that join."""
    bends = [np.maximum(stages_m - each_m, 0) for each_m in breaks_m]
    return np.stack([np.ones_like(stages_m), stages_m, *bends], axis=-1)


def _best_breaks(stages_m: Array, flows_m3s: Array, count: int) -> Array:
    """The error has many dips, so try breaks all along the range before refining the best."""
    if count == 0:
        return np.empty(0)

    def squared_error(breaks_m: Any) -> float:
        if not _has_enough(stages_m, breaks_m):
            return np.inf
        lines, roots = _lines(stages_m, breaks_m), np.sqrt(flows_m3s)
        return float(np.sum((lines @ np.linalg.lstsq(lines, roots)[0] - roots) ** 2))

    levels_m = np.unique(stages_m)
    between_m = (levels_m[:-1] + levels_m[1:]) / 2
    if len(between_m) > _MOST_TRIAL_BREAKS:  # Flood gaugings are few, and matter most.
        spread_m = np.linspace(between_m[0], between_m[-1], _MOST_TRIAL_BREAKS // 2)
        by_rank_m = np.quantile(between_m, np.linspace(0, 1, _MOST_TRIAL_BREAKS // 2))
        between_m = np.union1d(spread_m, by_rank_m)
    best = min(combinations(between_m, count), key=squared_error, default=None)
    if best is None or squared_error(best) == np.inf:
        raise _too_few()
    # The first steps must suit the range of the stages, not their height above the datum.
    first = np.vstack([best, best + np.ptp(stages_m) / 50 * np.eye(count)])
    options = {"initial_simplex": first, "xatol": 1e-6, "fatol": 1e-12}
    return np.sort(minimize(squared_error, best, method="Nelder-Mead", options=options).x)


def _has_enough(stages_m: Array, breaks_m: Any) -> bool:
    segment = np.searchsorted(np.sort(breaks_m), np.unique(stages_m))
    return bool(np.bincount(segment, minlength=len(breaks_m) + 1).min() >= _FEWEST_A_SEGMENT)


def _with_gaps(name: str, values: Any, *, signed: bool = False) -> Array:
    """Checked numbers of any shape, among which NaN may stand."""
    if isinstance(values, pd.DataFrame) and name in values:
        values = values[name]
    elif isinstance(values, pd.DataFrame) and {"rain_mm", "discharge_m3s", "stage_m"} & {*values}:
        raise InputError(
            translate("This record has no {name}. Give the column to convert.", name=name)
        )
    gaps = np.asarray(pd.isna(values))
    if np.ma.is_masked(values):
        gaps = gaps | values.mask
    numbers = check_shaped(name, np.where(gaps, 0, values), signed=signed)
    if np.any(codes := is_missing_code(np.atleast_1d(numbers))):
        raise InputError(
            translate(
                "{name} holds {value:g}, which is a code for a missing value. Make it NaN.",
                name=name,
                value=np.atleast_1d(numbers)[codes][0],
            )
        )
    return np.where(gaps, np.nan, numbers)


def _like(given: Any, values: Array, name: str) -> Any:
    if isinstance(given, pd.Series | pd.DataFrame):
        if values.ndim == 1:
            return pd.Series(values, given.index, name=name)
        return pd.DataFrame(values, given.index, given.columns)
    return values[()]


def _too_few() -> InputError:
    return InputError(
        translate("Each segment needs gaugings at three stages. Give more, or fewer segments.")
    )
