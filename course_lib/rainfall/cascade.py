"""Random cascades: split a total of rain in half, again and again.

Equation numbers are those of Yamamoto and Lu, ランダムカスケードモデルによる流量分布算出の試み.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from course_lib._base.checks import Array, check_count, check_number, check_positive, check_series
from course_lib._base.errors import InputError
from course_lib._base.printing import printable
from course_lib.language import translate
from course_lib.rainfall._cascade_comparison import compared_with_record
from course_lib.rainfall._cascade_estimation import (
    at_the_levels,
    coarse_to_fine,
    estimate,
    weight_histogram,
)

__all__ = ["Cascade", "estimate", "weight_histogram"]

_MOST_VALUES = 250_000_000  # 2 GB.
_LIMITS = {"p": (0, 0.5), "alpha": (0.05, 1000)}


@dataclass(frozen=True, repr=False)
class Cascade:
    """The first half gets the share x of its parent's rain R, and the second the rest.

        R₁ = x R,    R₂ = (1 − x) R

    x is 0 with the chance p, and 1 with the same chance. Between them its density is (eqs. 4 to 7)

        f(x) = (1 − 2p) [x (1 − x)]^(α − 1) Γ(2α) / Γ(α)²

    Parameters
    ----------
    p, alpha
        p from 0 to 0.5, and α from 0.05 to 1000, without units. Each is a number, or one for each
        level from coarse to fine. Columns of `estimate` are put in that order by their labels, but
        only `from_estimate` fits them to the duration.
    levels
        The number of splits. A storm has 2^levels steps.
    duration_h
        The hours that a storm lasts: a day, unless you say otherwise.
    """

    p: float | Sequence[float]
    alpha: float | Sequence[float]
    levels: int = 7
    duration_h: float = field(default=24, kw_only=True)

    def __repr__(self) -> str:
        duration = "" if self.duration_h == 24 else f", duration_h={self.duration_h:g}"
        return printable(
            f"Cascade(p={self.p!r}, alpha={self.alpha!r}, levels={self.levels!r}{duration})"
        )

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

    def _by_level(self) -> tuple[Array, Array]:
        return np.full(self.levels, self.p, dtype=float), np.full(
            self.levels, self.alpha, dtype=float
        )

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
        inside = np.subtract(uniform, p) / max(1 - 2 * p, 1e-300)
        return betaincinv(alpha, alpha, np.clip(inside, 0, 1))

    def _storm_maker(self, seed: int) -> Callable[[Array, int], Array]:
        """A function from totals, and the number of the first storm, to their storms."""
        from course_lib.rainfall._cascade_kernel import fill_storms, weight_table

        key = np.random.SeedSequence(check_count("seed", seed, 0)).generate_state(1, np.uint64)[0]
        p, alpha = self._by_level()
        tables = np.array([weight_table(each) for each in alpha.tolist()])

        def make_storms(totals_mm: Array, first_number: int) -> Array:
            storms_mm = np.empty((len(totals_mm), 2**self.levels))
            fill_storms(totals_mm, first_number, key, p, tables, storms_mm)
            return storms_mm

        return make_storms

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
