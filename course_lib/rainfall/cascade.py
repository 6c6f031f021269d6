"""Random cascades: split a total of rain in half, again and again.

`Cascade` goes from a total to a storm, and `estimate` goes back from a record to the cascade's
parameters. Each has its equations and a plain loop in its docstring. The library's own loop of
splits, made quick for millions of storms, is `fill_storms` in `_cascade_kernel.py`.

Equation numbers are those of Yamamoto and Lu, ランダムカスケードモデルによる流量分布算出の試み.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
from scipy.special import betainc, betaincinv

from course_lib._base.checks import (
    Array,
    check_count,
    check_number,
    check_positive,
    check_rain_series,
    check_series,
)
from course_lib._base.errors import InputError
from course_lib._base.printing import printable
from course_lib.language import translate
from course_lib.rainfall._cascade_comparison import compared_with_record
from course_lib.rainfall._cascade_levels import at_the_levels, coarse_to_fine

__all__ = ["Cascade", "estimate", "weight_histogram"]

_MOST_VALUES = 250_000_000  # 2 GB.
# At p = 0.5 every split is all or nothing. α's limits are a choice: the shares are then nearly
# all 0 or 1 at one end, and nearly all ½ at the other.
_LIMITS = {"p": (0, 0.5), "alpha": (0.05, 1000)}

_SERIES = 10  # The random corrections for the bucket that are averaged. More are only slower.
# Both are choices, which trade the noise of a small sample against having no estimate at all.
_FEWEST_VALUES = 100  # Steps are joined until no more than these are left.
_FEWEST_PAIRS = 10  # For an estimate: one for each class of the histogram.
_ALPHA_LIMITS = (0.05, 500)  # Of the search. By 500, every weight is in the middle two classes.
_EDGES = np.linspace(0, 1, 11)
_CLASSES = ["0", *(f"{low:.1f}–{low + 0.1:.1f}" for low in _EDGES[:-1]), "1"]


@dataclass(frozen=True, repr=False)
class Cascade:
    """The first half gets the share x of its parent's rain R, and the second the rest.

        R₁ = x R,    R₂ = (1 − x) R

    x is 0 with the chance p, and 1 with the same chance. Between them its density is (eqs. 4 to 7)

        f(x) = (1 − 2p) [x (1 − x)]^(α − 1) Γ(2α) / Γ(α)²

    So p makes dry spells, and a small α makes uneven shares. Each half is then split in its turn,
    with a new x, so the total never changes.

    Parameters
    ----------
    p, alpha
        p from 0 to 0.5, and α from 0.05 to 1000, without units. Each is a number, or one for each
        level from coarse to fine. Columns of `estimate` are put in that order by their labels, but
        only `from_estimate` fits them to the duration, so other intervals get a warning.
    levels
        The number of splits, up to 16, which cut a day to about a second. A storm has 2^levels
        steps.
    duration_h
        The hours that a storm lasts: a day, unless you say otherwise.

    Plain code
    ----------
    One storm, level by level. The library's loop, `fill_storms` in `_cascade_kernel.py`, has other
    random numbers, so the two agree over many storms: here in the heaviest step, and in the share
    of dry ones.

    >>> import random
    >>> import numpy as np
    >>> from course_lib.rainfall.cascade import Cascade
    >>> def split(total_mm, p_by_level, alpha_by_level, dice):
    ...     storm_mm = [total_mm]
    ...     for p, alpha in zip(p_by_level, alpha_by_level):
    ...         halves_mm = []
    ...         for rain_mm in storm_mm:
    ...             chance = dice.random()
    ...             if chance < p:
    ...                 share = 0  # The first half is dry.
    ...             elif chance > 1 - p:
    ...                 share = 1  # The second half is dry.
    ...             else:
    ...                 share = dice.betavariate(alpha, alpha)
    ...             halves_mm += [share * rain_mm, (1 - share) * rain_mm]
    ...         storm_mm = halves_mm
    ...     return storm_mm
    >>> def summary(storms_mm):
    ...     return np.max(storms_mm, axis=1).mean(), np.mean(np.equal(storms_mm, 0))
    >>> p, alpha, dice = (0.05, 0.1, 0.15), (1, 2, 4), random.Random(0)
    >>> mine = [split(200, p, alpha, dice) for _ in range(10_000)]
    >>> theirs = Cascade(p, alpha, levels=3).disaggregate([200] * 10_000, seed=0)
    >>> np.allclose(summary(mine), summary(theirs), rtol=0.02)
    True
    """

    p: float | Sequence[float]
    alpha: float | Sequence[float]
    levels: int = 7
    duration_h: float = field(default=24, kw_only=True)

    def __post_init__(self) -> None:
        check_count("levels", self.levels, 1, 16)
        check_positive("duration_h", self.duration_h)
        given = coarse_to_fine({"p": self.p, "alpha": self.alpha}, self.levels, self.duration_h)
        for name, limits in _LIMITS.items():
            value = given[name]
            if np.ndim(value) == 0:
                check_number(name, value, *limits)
            elif len(value) == self.levels:
                object.__setattr__(
                    self, name, tuple(check_number(name, each, *limits) for each in value)
                )
            else:
                raise InputError(
                    translate(
                        "{name} has {count} values for {levels} levels. Give one, or one a level.",
                        name=name,
                        count=len(value),
                        levels=self.levels,
                    )
                )

    def disaggregate(self, totals_mm: ArrayLike, seed: int) -> Array:
        """One random storm for each total. A step gets R w₁ w₂ … wₙ, where each w is x or 1 − x.

        Parameters
        ----------
        totals_mm
            The storms' totals R in mm: a number or several.
        seed
            A storm's pattern depends only on this and on its position.

        Returns
        -------
        array
            Depths in mm, as storms × 2^levels, in the order given. Each row sums to its total.
        """
        totals_mm = check_series("totals_mm", np.atleast_1d(totals_mm))
        if len(totals_mm) * 2**self.levels > _MOST_VALUES:
            raise InputError(
                translate(
                    "So many storms would not fit in memory. peak_discharges keeps only their "
                    "peaks."
                )
            )
        return self._storm_maker(seed)(totals_mm, 0)

    def weight(self, uniform: ArrayLike, level: int = 1) -> Array:
        """The weight x at which the cumulative probability is y: the exact inverse of eq. 8.

            y = p + (1 − 2p) B(x)

        B is the cumulative beta distribution with both shapes α. x is 0 for y ≤ p, and 1 for
        y ≥ 1 − p.

        Parameters
        ----------
        uniform
            y, from 0 to 1: a number or an array.
        level
            Whose p and α to use. The coarsest is 1.

        Returns
        -------
        float or array
            x, from 0 to 1.

        Examples
        --------
        >>> Cascade(p=0.1, alpha=1).weight([0.05, 0.3, 0.95])
        array([0.  , 0.25, 1.  ])
        """
        p, alpha = (
            values[check_count("level", level, 1, self.levels) - 1] for values in self._by_level()
        )
        check_number("uniform", check_series("uniform", np.ravel(uniform)).max(), 0, 1)
        between = np.subtract(uniform, p) / max(1 - 2 * p, 1e-300)  # At p = 0.5 there is none.
        return betaincinv(alpha, alpha, np.clip(between, 0, 1))

    def _storm_maker(self, seed: int) -> Callable[[Array, int], Array]:
        """A function from totals, and the number of the first storm, to their storms."""
        # Imported here, since Numba is slow to import.
        from course_lib.rainfall._cascade_kernel import fill_storms, weight_table

        key = np.random.SeedSequence(check_count("seed", seed, 0)).generate_state(1, np.uint64)[0]
        p, alpha = self._by_level()
        tables = np.array([weight_table(each) for each in alpha.tolist()])

        def make_storms(totals_mm: Array, first_number: int) -> Array:
            storms_mm = np.empty((len(totals_mm), 2**self.levels))
            fill_storms(totals_mm, first_number, key, p, tables, storms_mm)
            return storms_mm

        return make_storms

    def _by_level(self) -> tuple[Array, Array]:
        return np.full(self.levels, self.p, float), np.full(self.levels, self.alpha, float)

    @classmethod
    def from_estimate(
        cls, table: pd.DataFrame, levels: int = 7, *, duration_h: float = 24
    ) -> "Cascade":
        """The cascade for one day, or for `duration_h`, from the table of `estimate`.

        Level i, counted from 1, splits an interval of τ = 60 duration_h / 2^(i − 1) minutes.
        Between the table's two nearest intervals, p and ln α are straight lines in ln τ:

            w = ln(τ / τ₁) / ln(τ₂ / τ₁),    p = (1 − w) p₁ + w p₂,    α = α₁^(1 − w) α₂^w

        A NaN is passed over, and a level beyond the table's range takes the nearest estimate, so
        no trend is extended. A warning reports both.

        Parameters
        ----------
        table
            `p` and `alpha` by `interval_min`, in any order.
        levels
            The number of splits. Seven cut a day into steps of 11.25 minutes.
        duration_h
            The hours that a storm lasts.

        Returns
        -------
        Cascade
            With one `p` and one `alpha` a level, from coarse to fine.

        Examples
        --------
        >>> minutes = pd.Index([360, 1440], name="interval_min")
        >>> table = pd.DataFrame({"p": [0.1, 0.2], "alpha": [4, 1]}, minutes)
        >>> np.round(Cascade.from_estimate(table, levels=3).alpha, 3)
        array([1., 2., 4.])
        """
        check_count("levels", levels, 1, 16)
        p, alpha = at_the_levels(table, levels, check_positive("duration_h", duration_h), _LIMITS)
        return cls(p, alpha, levels, duration_h=duration_h)

    def compare_intensities(
        self,
        rain_mm: pd.Series,
        days: int = 10,
        *,
        durations_h: ArrayLike | None = None,
        seed: int = 0,
    ) -> pd.DataFrame:
        """The heaviest bursts of a record's wettest days, beside those of synthetic days.

        The cascade splits the same daily totals 500 times, and its storms are summed to the
        record's step. A day's burst is its largest mean intensity over a duration, within that
        calendar day. Each intensity in the table is the mean of the days' bursts.

        If the cascade's `duration_h` is not 24, the wettest separate spells of that length take
        the place of calendar days.

        Parameters
        ----------
        rain_mm
            The depth of each step in mm: a Series on a regular time index, or a record. To test a
            cascade for a design flood, give the basin's mean rain, and not one gauge's.
        days
            How many of the wettest days to take. One with a gap is left out, with a warning.
        durations_h
            Whole multiples of the record's step. By default that step, and 1, 3, 6 and 12 hours.
        seed
            For the synthetic storms.

        Returns
        -------
        DataFrame
            By `duration_h`: `observed_mm_h`, `synthetic_mm_h`, and `ratio`, synthetic over
            observed. 90% of the 500 sets lie from `low_mm_h` to `high_mm_h`, so an observed value
            outside that range is hard to put down to chance.

        Examples
        --------
        On a day of steady rain, a cascade that puts everything in one step is far too heavy.

        >>> steady_mm = pd.Series(2.0, pd.date_range("2020-07-01 01:00", periods=24, freq="h"))
        >>> table = Cascade(p=0.5, alpha=1).compare_intensities(steady_mm, 1, durations_h=[1])
        >>> round(table.high_mm_h.item()), round(table.observed_mm_h.item())
        (48, 2)
        """
        return compared_with_record(self, rain_mm, days, durations_h, seed)

    def __repr__(self) -> str:
        duration = "" if self.duration_h == 24 else f", duration_h={self.duration_h:g}"
        return printable(
            f"Cascade(p={self.p!r}, alpha={self.alpha!r}, levels={self.levels!r}{duration})"
        )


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

    Plain code
    ----------
    One row of the table, for a gauge without a bucket. The library then joins the pairs and does it
    again, and finds α by a search instead of trying a thousand values.

    >>> import numpy as np
    >>> import pandas as pd
    >>> from course_lib.rainfall.cascade import estimate
    >>> def p_and_alpha(rain_mm):
    ...     pairs_mm = zip(rain_mm[0::2], rain_mm[1::2])
    ...     weights = [first / (first + second) for first, second in pairs_mm if first + second > 0]
    ...     p = (weights.count(0) + weights.count(1)) / len(weights) / 2
    ...     between = [x for x in weights if 0 < x < 1]
    ...     observed = np.histogram(between, bins=10, range=(0, 1))[0] / len(between)
    ...     x = (np.arange(1000) + 0.5) / 1000
    ...     def squared_error(alpha):
    ...         density = (x * (1 - x)) ** (alpha - 1)
    ...         tenths = density.reshape(10, 100).sum(axis=1) / density.sum()
    ...         return np.sum((observed - tenths) ** 2)
    ...     return p, min(np.geomspace(0.5, 20, 1000), key=squared_error)
    >>> dice = np.random.default_rng(0)
    >>> rain_mm = dice.gamma(2, size=400) * (dice.random(400) > 0.2)
    >>> record_mm = pd.Series(rain_mm, pd.date_range("2020-07-01", periods=400, freq="h"))
    >>> theirs = estimate(record_mm, tip_mm=0).loc[120]  # Pairs of hours.
    >>> np.allclose(p_and_alpha(rain_mm), [theirs.p, theirs.alpha], rtol=5e-3)
    True
    """
    table = weight_histogram(rain_mm, tip_mm, seed, min_mm_h=min_mm_h)
    between = table[_CLASSES[1:-1]].to_numpy()
    alpha = [
        _best_alpha(shares / shares.sum()) if shares.sum() * pairs >= _FEWEST_PAIRS else np.nan
        for shares, pairs in zip(between, table.pairs, strict=True)
    ]
    p = ((table["0"] + table["1"]) / 2).where(table.pairs >= _FEWEST_PAIRS)
    return pd.DataFrame({"p": p, "alpha": alpha, "pairs": table.pairs.round().astype(int)})


def _best_alpha(shares: Array) -> float:
    def squared_error(log_alpha: float) -> float:  # Eqs. 10 and 11.
        alpha = np.exp(log_alpha)
        return np.sum((np.diff(betainc(alpha, alpha, _EDGES)) - shares) ** 2)

    return float(np.exp(minimize_scalar(squared_error, bounds=np.log(_ALPHA_LIMITS)).x))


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
    _check_measured(measured_mm, tip_mm)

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
    """How many pairs have x = 0, x in each tenth, and x = 1."""
    first_mm, second_mm = halves_mm.T
    both = (first_mm > 0) & (second_mm > 0)
    between = np.histogram(first_mm[both] / (first_mm + second_mm)[both], _EDGES)[0]
    return np.array([np.sum(first_mm == 0), *between, np.sum(second_mm == 0)], dtype=float)


def _check_measured(measured_mm: Array, tip_mm: float) -> None:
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
