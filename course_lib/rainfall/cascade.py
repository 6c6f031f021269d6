"""Random cascades: split a total of rain in half, again and again.

Equation numbers are those of Yamamoto and Lu, ランダムカスケードモデルによる流量分布算出の試み.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from course_lib._checks import Array, check_count, check_number, check_series
from course_lib._errors import InputError
from course_lib.language import translate
from course_lib.rainfall._cascade_estimation import estimate, weight_histogram

__all__ = ["Cascade", "estimate", "weight_histogram"]

_MOST_VALUES = 250_000_000  # 2 GB.


@dataclass(frozen=True)
class Cascade:
    """The first half gets the share x of its parent's rain, and the second the rest (eqs. 4 to 7).

    x is 0 with the chance `p`, 1 with the same chance, and otherwise beta-distributed with both
    shapes `alpha`. Each of the two is a number, or one for each level from coarse to fine.
    """

    p: float | Sequence[float]
    alpha: float | Sequence[float]
    levels: int = 7

    def __post_init__(self) -> None:
        check_count("levels", self.levels, 1, 16)
        for name, limits in {"p": (0, 0.5), "alpha": (0.05, 1000)}.items():
            value = getattr(self, name)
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

    def _by_level(self) -> tuple[Array, Array]:
        return np.full(self.levels, self.p, dtype=float), np.full(
            self.levels, self.alpha, dtype=float
        )

    def weight(self, uniform: ArrayLike, level: int = 1) -> Array:
        """x for uniform numbers from 0 to 1: the inverse of eq. 8, exactly. Levels count from 1.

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
        """One random storm for each total: an array of storms × 2^levels depths in mm."""
        totals_mm = check_series("totals_mm", np.atleast_1d(totals_mm))
        if len(totals_mm) * 2**self.levels > _MOST_VALUES:
            raise InputError(
                translate(
                    "So many storms would not fit in memory. peak_discharges keeps only their "
                    "peaks."
                )
            )
        return self._storm_maker(seed)(totals_mm, 0)
