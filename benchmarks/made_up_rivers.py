"""Made-up rivers whose true floods are known, for testing a study's design flood.

Nothing here is one of the course's models. Storms come by season, last up to four days, and have
bursts from a lognormal process, not a cascade. The losses come from a soil that wets and dries
(Moore's probability-distributed store), and the flow passes three stores. The rain gauge catches
each day with an error of 15%, and the flow gauge has a rating that is a few percent off.

The truth is read from 4,000 further years of the same river.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numba import njit

YEAR_H, TRUE_YEARS = 8766, 4000


class MadeUp(NamedTuple):
    area_km2: float
    storms_a_year: float
    seasonality: float  # 0 for storms that are alike all year.
    mean_storm_mm: float
    tail: float  # The shape ξ of the storms' generalised Pareto depths.
    burstiness: float  # The deviation of ln(intensity) within a storm.
    soil_mm: float  # The deepest soil's capacity.
    soil_shape: float
    evaporation_mm_h: float
    quick_share: float
    response_h: float  # Of the quick store, at 1 mm/h.
    exponent: float  # Its outflow grows as storage to this power.


def made_up_river(seed):
    random = np.random.default_rng([seed, 0])
    area_km2 = round(math.exp(random.uniform(math.log(20), math.log(700))), 1)
    return MadeUp(
        area_km2,
        random.uniform(45, 90),
        random.uniform(0.2, 0.8),
        random.uniform(11, 26),
        random.uniform(0.05, 0.25),
        random.uniform(0.6, 1.1),
        random.uniform(80, 400),
        random.uniform(0.2, 1.2),
        random.uniform(1.5, 3) / 24,
        random.uniform(0.6, 0.9),
        random.uniform(0.8, 1.8) * area_km2**0.35,
        random.uniform(1, 1.7),
    )


@njit(cache=True)
def _rain_mm(river, hours, random):
    rain_mm = np.zeros(hours + 96)
    hour = int(random.exponential(YEAR_H / river.storms_a_year))
    while hour < hours:
        season = 1 - river.seasonality * math.cos(2 * math.pi * (hour / YEAR_H - 0.1))
        size = ((1 - random.random()) ** -river.tail - 1) * (1 - river.tail) / river.tail
        depth_mm = river.mean_storm_mm * season * size
        length_h = int(min(max(random.lognormal(2.3, 0.6) * (depth_mm / 20) ** 0.3, 2), 96))
        pattern, level = np.empty(length_h), random.standard_normal()
        for step in range(length_h):
            level = 0.7 * level + math.sqrt(1 - 0.7**2) * random.standard_normal()
            rise_and_fall = math.sin(math.pi * (step + 0.5) / length_h)
            pattern[step] = rise_and_fall * math.exp(river.burstiness * level)
        rain_mm[hour : hour + length_h] += depth_mm * pattern / pattern.sum()
        hour += int(random.exponential(YEAR_H / river.storms_a_year))
    return rain_mm[:hours]


@njit(cache=True)
def _flow_mm_h(river, rain_mm):
    power = 1 + river.soil_shape
    full_mm = river.soil_mm / power
    soil_mm, quick_mm, channel_mm, slow_mm = full_mm / 2, 0.0, 0.0, 20.0
    flow_mm_h, channel_kept = np.empty(len(rain_mm)), math.exp(-3 / river.response_h)
    for hour, depth_mm in enumerate(rain_mm):
        excess_mm = 0.0
        if depth_mm > 0:
            unfilled = max((1 - soil_mm / full_mm) ** (1 / power) - depth_mm / river.soil_mm, 0)
            excess_mm = max(depth_mm - (full_mm * (1 - unfilled**power) - soil_mm), 0)
            soil_mm = min(soil_mm + depth_mm - excess_mm, full_mm)
        if hour % 24 == 0:  # The soil dries and drains once a day.
            summer = 1 - 0.7 * math.cos(2 * math.pi * (hour / YEAR_H - 0.04))
            drained_mm = 0.004 * soil_mm
            soil_mm -= drained_mm + 24 * river.evaporation_mm_h * summer * soil_mm / full_mm
            slow_mm += drained_mm
        quick_mm += river.quick_share * excess_mm
        slow_mm += (1 - river.quick_share) * excess_mm
        if quick_mm > 1e-6:
            rate = (quick_mm / river.response_h) ** (river.exponent - 1) / river.response_h
            left_mm = quick_mm * rate / (1 + rate)
            quick_mm, channel_mm = quick_mm - left_mm, channel_mm + left_mm
        flow_mm_h[hour] = (1 - channel_kept) * channel_mm + slow_mm / 400
        channel_mm, slow_mm = channel_kept * channel_mm + 1e-12, slow_mm - slow_mm / 400
    return flow_mm_h


def true_flood_m3s(seed, return_period=100):
    river, random = made_up_river(seed), np.random.default_rng([seed, 1])
    peaks_mm_h = [
        _flow_mm_h(river, _rain_mm(river, 200 * YEAR_H, random)).reshape(200, -1).max(axis=1)
        for _ in range(TRUE_YEARS // 200)
    ]
    return np.quantile(peaks_mm_h, 1 - 1 / return_period) * river.area_km2 / 3.6


def gauged_record(seed, years=20):
    """Hourly `rain_mm` and `discharge_m3s`, as the river's two gauges would give them."""
    river, random = made_up_river(seed), np.random.default_rng([seed, 2])
    times = pd.date_range("2001-01-01 01:00", f"{2001 + years}-01-01", freq="h", name="time")
    rain_mm = _rain_mm(river, len(times), random)
    flow_m3s = _flow_mm_h(river, rain_mm) * river.area_km2 / 3.6
    caught_mm = rain_mm * np.repeat(random.lognormal(0, 0.15, len(times) // 24), 24)
    tips_mm = np.diff(np.floor(2 * caught_mm.cumsum()), prepend=0) / 2  # A bucket of 0.5 mm.
    read_m3s = flow_m3s * random.lognormal(0, 0.05) * random.lognormal(0, 0.01, len(times))
    return pd.DataFrame({"rain_mm": tips_mm, "discharge_m3s": read_m3s.round(3)}, times)
