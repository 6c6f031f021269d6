"""A law for the rain that is lost, fitted to a river's floods.

Equation numbers are those of Shinohara and Takasaki, 損失雨量の推定について. It does not give the
unit of time; we take hours.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from course_lib._base.checks import Array, check_number, check_series
from course_lib._base.errors import InputError
from course_lib._base.labels import aligned
from course_lib.language import translate
from course_lib.rainfall._loss_law import CHIKUGO, LossLaw

__all__ = [
    "CHIKUGO",
    "LossLaw",
    "correlations",
    "fit",
    "flood_totals",
    "leave_one_out",
    "partial_correlation",
    "standard_errors",
]

_FEWEST_FLOODS = 5


def _logs(
    rain_mm: ArrayLike, hours: ArrayLike, loss_mm: ArrayLike, fewest: int = _FEWEST_FLOODS
) -> Array:
    """Rows of log₁₀ R, log₁₀ T and log₁₀ of the loss."""
    named = {"rain_mm": rain_mm, "hours": hours, "loss_mm": loss_mm}
    columns = [
        check_series(name, values, signed=True)
        for name, values in zip(named, aligned(**named), strict=True)
    ]
    if len({len(column) for column in columns}) > 1:
        raise InputError(
            translate("Give rain_mm, hours and loss_mm one value each for every flood.")
        )
    if len(columns[0]) < fewest:
        raise InputError(
            translate(
                "There are {count} floods, too few for this law. Give {least} or more.",
                count=len(columns[0]),
                least=fewest,
            )
        )
    for name, column in zip(named, columns, strict=True):
        if column.min() <= 0:
            raise InputError(
                translate(
                    "{name} is {value:g} for flood {number} (counted from 0), and only a positive "
                    "number has a logarithm. Check that flood's rain and separation, or leave "
                    "it out.",
                    name=name,
                    value=column.min(),
                    number=column.argmin(),
                )
            )
    logs = np.log10(columns)
    if np.linalg.matrix_rank(logs[:2] - logs[:2].mean(axis=1, keepdims=True), tol=1e-8) < 2:
        raise InputError(
            translate(
                "The floods' rain and duration do not vary independently. Add floods of other "
                "kinds."
            )
        )
    return logs


def fit(rain_mm: ArrayLike, hours: ArrayLike, loss_mm: ArrayLike) -> LossLaw:
    """Fit the law to five floods or more, by least squares in logarithms (eqs. 15 and 17).

        log R′ = log c + a log R + b log T

    σ₀ is the standard deviation (over n) of R′ / (c R^a T^b) − 1.

    Parameters
    ----------
    rain_mm, hours, loss_mm
        Each flood's rain R (mm), its duration T (h) and its loss R′ (mm), as `flood_totals` gives
        them. Series are matched by their labels.

    Returns
    -------
    LossLaw
        With c, a, b and σ₀. `standard_errors` says how well the floods settle them.
    """
    logs = _logs(rain_mm, hours, loss_mm)
    log_c, a, b = np.linalg.lstsq(np.column_stack([np.ones(logs.shape[1]), *logs[:2]]), logs[2])[
        0
    ].tolist()
    if max(abs(a), abs(b)) > 5:
        raise InputError(
            translate(
                "The floods' rain and duration do not vary independently. Add floods of other "
                "kinds."
            )
        )
    law = LossLaw(10**log_c, a, b)
    ratios = 10 ** logs[2] / law.cumulative_mm(*10 ** logs[:2])
    return replace(law, sigma0=float(np.std(ratios - 1)))


def standard_errors(rain_mm: ArrayLike, hours: ArrayLike, loss_mm: ArrayLike) -> pd.DataFrame:
    """How well the floods settle the constants of `fit`.

        standard errors = √(diagonal of s² (XᵀX)⁻¹),    s² = Σ e² / (n − 3)

    X has a row (1, log R, log T) for each of the n floods, and e is a flood's residual in log R′.
    The floods are taken as independent, with the same relative scatter at every size. The three
    errors are correlated, so do not move all the constants to one end of their ranges together.

    Parameters
    ----------
    rain_mm, hours, loss_mm
        As for `fit`.

    Returns
    -------
    DataFrame
        Rows `log10_c`, `a` and `b`. Columns `value`, `standard_error`, and `low` and `high`, the
        90% confidence interval by Student's t with n − 3 degrees of freedom.
    """
    law, logs = fit(rain_mm, hours, loss_mm), _logs(rain_mm, hours, loss_mm)
    values = np.array([np.log10(law.c), law.a, law.b])
    columns = np.column_stack([np.ones(logs.shape[1]), *logs[:2]])
    freedom = len(columns) - len(values)
    variance = np.sum((logs[2] - columns @ values) ** 2) / freedom
    errors = np.sqrt(variance * np.sum(np.linalg.pinv(columns) ** 2, axis=1))
    reach = stdtrit(freedom, 0.95) * errors
    return pd.DataFrame(
        {"value": values, "standard_error": errors, "low": values - reach, "high": values + reach},
        ["log10_c", "a", "b"],
    )


def leave_one_out(rain_mm: ArrayLike, hours: ArrayLike, loss_mm: ArrayLike) -> Array:
    """Each flood's error under the law of the others: e = c R^a T^b / R′ − 1.

    Parameters
    ----------
    rain_mm, hours, loss_mm
        Each flood's rain R (mm), its duration T (h) and its loss R′ (mm), as `flood_totals` gives
        them. Series are matched by their labels. Six floods or more.

    Returns
    -------
    array
        e, as a share of the true loss, in the order of the first Series, or else as given.
    """
    floods = 10 ** _logs(rain_mm, hours, loss_mm, _FEWEST_FLOODS + 1)
    predicted_mm = [
        fit(*np.delete(floods, number, axis=1)).cumulative_mm(*floods[:2, number])
        for number in range(floods.shape[1])
    ]
    return np.array(predicted_mm) / floods[2] - 1


def partial_correlation(xy: float, xz: float, yz: float) -> float:
    """The correlation of x and y that is left once z is allowed for.

        r = (r_xy − r_xz r_yz) / √((1 − r_xz²) (1 − r_yz²))

    Parameters
    ----------
    xy, xz, yz
        The three plain correlations, from −1 to 1.

    Returns
    -------
    float
        r, or NaN if z explains x or y wholly.

    Examples
    --------
    >>> round(partial_correlation(0.9794, 0.7973, 0.8111), 3)
    0.942
    """
    for name, value in {"xy": xy, "xz": xz, "yz": yz}.items():
        check_number(name, value, -1, 1)
    unexplained = (1 - xz**2) * (1 - yz**2)
    return float((xy - xz * yz) / np.sqrt(unexplained)) if unexplained > 0 else np.nan


def correlations(rain_mm: ArrayLike, hours: ArrayLike, loss_mm: ArrayLike) -> pd.DataFrame:
    """The correlations among log R, log T and log R′.

    The plain one is Pearson's, r = cov(x, y) / (σx σy). The partial one allows for the third
    quantity: (r_xy − r_xz r_yz) / √((1 − r_xz²) (1 − r_yz²)).

    Parameters
    ----------
    rain_mm, hours, loss_mm
        Each flood's rain R (mm), its duration T (h) and its loss R′ (mm), as `flood_totals` gives
        them. Series are matched by their labels.

    Returns
    -------
    DataFrame
        `plain` and `partial`, with a row for each pair.
    """
    plain = np.corrcoef(_logs(rain_mm, hours, loss_mm))
    pairs = {"rain, loss": (0, 2, 1), "hours, loss": (1, 2, 0), "rain, hours": (0, 1, 2)}
    rows = {
        name: (plain[x, y], partial_correlation(plain[x, y], plain[x, z], plain[y, z]))
        for name, (x, y, z) in pairs.items()
    }
    return pd.DataFrame(rows, ["plain", "partial"]).T


def flood_totals(floods: Any) -> pd.DataFrame:
    """Each flood's rain R, duration T and loss R′ = R − direct runoff.

    Rain and loss include the initial loss. The hours run from the first wet step until 99% of the
    rain has fallen, so that drizzle on the recession does not count.

    Parameters
    ----------
    floods
        The result of `find_floods`.

    Returns
    -------
    DataFrame
        `rain_mm`, `hours` and `loss_mm`, a row a flood, for `fit`.
    """
    if not hasattr(floods, "records"):
        raise InputError(translate("Give the result of find_floods(record, area_km2)."))
    rows = []
    for flood, record in zip(floods, floods.records, strict=True):
        fallen_mm = record.rain_mm.loc[: flood.end].cumsum().to_numpy()
        steps = np.count_nonzero((fallen_mm > 0) & (fallen_mm < 0.99 * fallen_mm[-1])) + 1
        rows.append((fallen_mm[-1], steps * flood.dt_h, fallen_mm[-1] - flood.direct_runoff_mm))
    return pd.DataFrame(rows, columns=["rain_mm", "hours", "loss_mm"]).rename_axis("flood")
