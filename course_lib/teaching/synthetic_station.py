"""Synthetic ten-minute rain, like that of a wet station on Japan's Pacific side."""

import numpy as np
import pandas as pd
import scipy  # It loads `signal`, which takes half a second, only when that is used.

from course_lib._base.checks import check_count

__all__ = ["ten_minute_record"]

_STEPS_A_DAY = 144
_TIP_MM = 0.5


def ten_minute_record(years: int = 30, seed: int = 0) -> pd.DataFrame:
    """A synthetic record of `rain_mm` from 1991 on. It stands for no real place.

    Storms come at random, and are heaviest in summer. Each swells and fades, with bursts on top.
    A tipping bucket counts the rain in steps of 0.5 mm.

    Parameters
    ----------
    years, seed
        The record's length, up to 100. The same seed gives the same record.
    """
    end = f"{1991 + check_count('years', years, 1, 100)}-01-01"
    times = pd.date_range("1991-01-01 00:10", end, freq="10min", name="time")
    random = np.random.default_rng(check_count("seed", seed, 0))
    memory = np.exp(-10 / 50)  # A burst lasts about 50 minutes.
    rain_mm_h = np.zeros(len(times))
    for start in random.integers(len(times), size=95 * years):
        summer = np.cos(np.pi * (start / _STEPS_A_DAY - 215) / 365.25) ** 2
        steps = 3 + int(random.gamma(1.5, 60))
        mean_mm_h = (0.6 + 2.2 * summer) * random.gamma(1.5, 1 / 1.5)
        swell = 2 * np.sin(np.pi * (np.arange(steps) + 0.5) / steps) ** 2
        noise = scipy.signal.lfilter(
            [np.sqrt(1 - memory**2)], [1, -memory], random.standard_normal(steps)
        )
        storm_mm_h = mean_mm_h * swell * np.exp(1.05 * noise - 1.05**2 / 2)
        rain_mm_h[start : start + steps] += storm_mm_h[: len(times) - start]
    rain_mm_h /= 1 + rain_mm_h / 330  # The air holds only so much water.
    tips = np.floor(np.cumsum(rain_mm_h / 6) / _TIP_MM)
    record = pd.DataFrame({"rain_mm": _TIP_MM * np.diff(tips, prepend=0)}, times)
    record.attrs["synthetic"] = True
    return record
