"""How well a computed hydrograph matches an observed one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from course_lib._checks import Array, check_positive, check_series
from course_lib._display import ShownAsTable
from course_lib._errors import InputError
from course_lib.language import translate

__all__ = ["Scores", "relative_rmse", "score"]


@dataclass(frozen=True, repr=False)
class Scores(ShownAsTable):
    """Four views of one fit. A positive error means too high, too late or too much.

    Attributes
    ----------
    nse
        Nash–Sutcliffe efficiency, 1 − Σ(computed − observed)² / Σ(observed − mean)².
    peak_error_percent, volume_error_percent
        Computed minus observed, as a percentage of the observed.
    timing_error_h
        The time of the computed peak minus that of the observed peak, in whole steps.
    """

    nse: float
    peak_error_percent: float
    timing_error_h: float
    volume_error_percent: float

    def _rows(self) -> list[tuple[str, str]]:
        return [
            (translate("NSE"), f"{self.nse:.3f}"),
            (translate("Peak error"), f"{self.peak_error_percent:+z.1f} %"),
            (translate("Timing error"), f"{self.timing_error_h:+.3g} h"),
            (translate("Volume error"), f"{self.volume_error_percent:+z.1f} %"),
        ]


def score(observed: ArrayLike, computed: ArrayLike, dt_h: float) -> Scores:
    """Score two hydrographs given in the same unit, at the same times, `dt_h` hours apart.

    >>> score([0, 4, 2], [0, 2, 3], dt_h=1).nse
    0.375
    """
    observed, computed = _paired(observed, computed)
    dt_h = check_positive("dt_h", dt_h)
    if np.ptp(observed) == 0 or observed.sum() <= 0:
        raise InputError(
            translate("The observed flow has no flood to score against. Choose a period with one.")
        )
    variation = np.sum((observed - observed.mean()) ** 2)
    return Scores(
        nse=float(1 - np.sum((computed - observed) ** 2) / variation),
        peak_error_percent=float(100 * (computed.max() / observed.max() - 1)),
        timing_error_h=float((computed.argmax() - observed.argmax()) * dt_h),
        volume_error_percent=float(100 * (computed.sum() / observed.sum() - 1)),
    )


def relative_rmse(reference: ArrayLike, other: ArrayLike, scale: float) -> float:
    """The root mean square difference, divided by `scale` (Ichikawa eqs. 22, 23 and 26).

    >>> relative_rmse([1, 2], [4, 5], scale=6)
    0.5
    """
    reference, other = _paired(reference, other)
    return float(np.sqrt(np.mean((reference - other) ** 2)) / check_positive("scale", scale))


def _paired(observed: ArrayLike, computed: ArrayLike) -> tuple[Array, Array]:
    observed = check_series("observed", observed, signed=True)
    computed = check_series("computed", computed, signed=True)
    if len(observed) != len(computed):
        raise InputError(
            translate(
                "observed has {observed} values and computed has {computed}. Give both at the "
                "same times.",
                observed=len(observed),
                computed=len(computed),
            )
        )
    return observed, computed
