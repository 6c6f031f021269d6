"""Between discharge in m³/s and runoff depth in mm/h."""

from typing import TypeVar

import numpy as np
import pandas as pd

from course_lib._base.checks import check_positive

__all__ = ["to_discharge_m3s", "to_runoff_mm_h"]

_Flow = TypeVar("_Flow", float, np.ndarray, pd.Series)

# 1 mm/h on 1 km² is 1000 m³ in 3600 s.
_MM_H_KM2_PER_M3S = 3.6


def to_runoff_mm_h(discharge_m3s: _Flow, area_km2: float) -> _Flow:
    """Discharge spread over the basin, q = 3.6 Q / A (Wakate eq. 1.1).

    Parameters
    ----------
    discharge_m3s
        Q in m³/s: a number, an array or a Series.
    area_km2
        A, the basin's area in km².

    Returns
    -------
    q in mm/h, in the same form as Q.

    Plain code
    ----------
    The volume of one hour, spread over the area. The library has gathered the constants into 3.6.

    >>> import math
    >>> from course_lib.runoff.units import to_runoff_mm_h
    >>> def runoff_mm_h(discharge_m3s, area_km2):
    ...     volume_m3 = discharge_m3s * 3600  # In one hour.
    ...     depth_m = volume_m3 / (area_km2 * 1000**2)
    ...     return depth_m * 1000
    >>> math.isclose(runoff_mm_h(250.0, 949.5), to_runoff_mm_h(250.0, 949.5))
    True
    """
    return np.multiply(discharge_m3s, _MM_H_KM2_PER_M3S) / check_positive("area_km2", area_km2)


def to_discharge_m3s(runoff_mm_h: _Flow, area_km2: float) -> _Flow:
    """Runoff depth as a discharge, Q = q A / 3.6.

    Parameters
    ----------
    runoff_mm_h
        q in mm/h: a number, an array or a Series.
    area_km2
        A, the basin's area in km².

    Returns
    -------
    Q in m³/s, in the same form as q.

    Plain code
    ----------
    One hour's depth over the whole area, shared among that hour's seconds.

    >>> import math
    >>> from course_lib.runoff.units import to_discharge_m3s
    >>> def discharge_m3s(runoff_mm_h, area_km2):
    ...     volume_m3 = runoff_mm_h / 1000 * area_km2 * 1000**2  # In one hour.
    ...     return volume_m3 / 3600
    >>> math.isclose(discharge_m3s(2.5, 949.5), to_discharge_m3s(2.5, 949.5))
    True
    """
    return np.multiply(runoff_mm_h, check_positive("area_km2", area_km2)) / _MM_H_KM2_PER_M3S
