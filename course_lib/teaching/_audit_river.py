"""The synthetic river of lesson 19: what its office has measured, all of it right."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from course_lib._base.checks import Array
from course_lib._base.display import ShownAsTable
from course_lib.channel.rating import Rating
from course_lib.language import translate
from course_lib.runoff.storage import Kimura
from course_lib.runoff.units import to_discharge_m3s

P = 0.6
_HOURS = 72
_BANK_M = 2.5  # Where the river spreads over its flood plain, and the rating breaks.


@dataclass(frozen=True, repr=False, eq=False)
class River(ShownAsTable):
    area_km2: float
    whole_basin_km2: float
    rating: Rating
    gaugings: pd.DataFrame
    fit_flood: pd.DataFrame
    test_flood: pd.DataFrame
    design_rain_mm: pd.Series

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (translate("Area above the gauge"), f"{self.area_km2:g} km²"),
            (translate("Area at the river's mouth"), f"{self.whole_basin_km2:g} km²"),
            (translate("Design rain in 24 hours"), f"{self.design_rain_mm.sum():.0f} mm"),
        ]


def made_up_river(random: np.random.Generator) -> River:
    """A small, quick basin, on which six-hourly rain is too coarse."""
    area_km2 = round(random.uniform(90, 140), 1)
    store = Kimura(random.uniform(11, 15), P, lag_h=1)
    # The second flood fell on drier ground, so its runoff ratio can be told from the first's.
    ratios = random.uniform(0.74, 0.82) * np.array([1, random.uniform(0.72, 0.78)])
    rains_mm = [_storm(random, random.uniform(120, 150) / ratio, 0.3) for ratio in ratios]
    flows_m3s = []
    for rain_mm, ratio in zip(rains_mm, ratios, strict=True):
        runoff_mm_h = 0.1 + store.simulate(ratio * rain_mm, 1).runoff_mm_h
        flows_m3s.append(to_discharge_m3s(runoff_mm_h, area_km2) * random.normal(1, 0.015, _HOURS))

    low_a = round(0.3 * float(flows_m3s[0].max()) / _BANK_M**2, 1)
    a = np.array([low_a, round(low_a * random.uniform(2.2, 2.8), 1)])
    b = np.array([0, round(_BANK_M * (np.sqrt(a[0] / a[1]) - 1), 3)])

    def stage_m(discharge_m3s: Array) -> Array:
        return np.min(np.sqrt(discharge_m3s[:, None] / a) - b, axis=1).round(2)

    # The gaugings reach above both floods, so the office's own curve is never stretched.
    gauged_m3s = 1.1 * np.max(flows_m3s) * np.linspace(0.08, 1, 18) ** 2
    gaugings = pd.DataFrame({"stage_m": stage_m(gauged_m3s)})
    gaugings["discharge_m3s"] = (gauged_m3s * random.normal(1, 0.02, len(gaugings))).round(1)
    floods = []
    for day, rain_mm, flow_m3s in zip(
        ("2018-07-05", "2021-09-17"), rains_mm, flows_m3s, strict=True
    ):
        times = pd.date_range(f"{day} 01:00", periods=_HOURS, freq="h", name="time")
        floods.append(pd.DataFrame({"rain_mm": rain_mm, "stage_m": stage_m(flow_m3s)}, times))
        floods[-1].attrs["synthetic"] = True
    design_mm = _storm(random, 10 * int(random.integers(28, 35)), 0.1)
    return River(
        area_km2=area_km2,
        whole_basin_km2=round(area_km2 * random.uniform(1.2, 1.35), 1),
        rating=Rating(a, b, [_BANK_M], gaugings.stage_m.max()),
        gaugings=gaugings,
        fit_flood=floods[0],
        test_flood=floods[1],
        design_rain_mm=pd.Series(design_mm, pd.RangeIndex(1, _HOURS + 1), name="rain_mm"),
    )


def _storm(random: np.random.Generator, total_mm: float, roughness: float) -> Array:
    """A dry hour, a day of rain with one burst in it, and dry hours for the river to fall."""
    from_burst_h = np.abs(np.arange(24) - random.integers(10, 16))
    weights = (0.08 + np.exp(-from_burst_h / 1.8)) * random.lognormal(0, roughness, 24)
    return np.pad(total_mm * weights / weights.sum(), (1, _HOURS - 25)).round(1)
