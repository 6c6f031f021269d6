"""How well a computed hydrograph matches an observed one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from course_lib._base.checks import check_positive
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.runoff._pairing import hours_between, pair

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


def score(observed: ArrayLike, computed: ArrayLike, dt_h: float | None = None) -> Scores:
    """Score a computed hydrograph c against an observed one o::

        NSE          = 1 − Σ(c − o)² / Σ(o − mean o)²
        peak error   = 100 (max c / max o − 1)         %
        timing error = time of max c − time of max o   h
        volume error = 100 (Σc / Σo − 1)               %

    Parameters
    ----------
    observed, computed
        Flows in the same unit, such as m³/s or mm/h. Two Series on time indexes are compared at
        the times that both have, with a warning if that leaves any out. Anything else is
        compared row by row.
    dt_h
        The step in hours. A Series on a time index needs none.

    Returns
    -------
    Scores
        The four numbers above.

    Examples
    --------
    >>> score([0, 4, 2], [0, 2, 3], dt_h=1).nse
    0.375
    """
    paired = pair(observed, computed, ("observed", "computed"))
    observed, computed = paired.first, paired.second
    late_h = hours_between(observed.argmax(), computed.argmax(), paired, dt_h)
    if np.ptp(observed) == 0 or observed.sum() <= 0:
        raise InputError(
            translate("The observed flow has no flood to score against. Choose a period with one.")
        )
    variation = np.sum((observed - observed.mean()) ** 2)
    return Scores(
        nse=float(1 - np.sum((computed - observed) ** 2) / variation),
        peak_error_percent=float(100 * (computed.max() / observed.max() - 1)),
        timing_error_h=late_h,
        volume_error_percent=float(100 * (computed.sum() / observed.sum() - 1)),
    )


def relative_rmse(reference: ArrayLike, other: ArrayLike, scale: float) -> float:
    """The root mean square difference, divided by `scale` (Ichikawa eqs. 22, 23 and 26)::

        E = √(Σ(other − reference)² / n) / scale

    Parameters
    ----------
    reference, other
        n values each, in the same unit. They are paired as in `score`: by time if both have times.
    scale
        A typical size in that unit, such as the mean rain in mm/h.

    Returns
    -------
    E, which has no unit.

    Examples
    --------
    >>> relative_rmse([1, 2], [4, 5], scale=6)
    0.5
    """
    reference, other, *_ = pair(reference, other, ("reference", "other"))
    return float(np.sqrt(np.mean((reference - other) ** 2)) / check_positive("scale", scale))
