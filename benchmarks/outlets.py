"""How often a gauge that lies off the DEM's river gets its own basin.

    python -m benchmarks.outlets

Each trial takes a random cell that drains 2 km² or more, and moves the gauge from there in a random
direction. The published area is the true one with an even error of up to 5%. A basin is right if
it shares 90% of its union with the true one. COURSE_REAL_DATA adds the Terauchi DEM.
"""

import os
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
from scipy.ndimage import zoom

from course_lib._geo.dem import Dem, degrees_at
from course_lib.datasets import jacksboro_dem
from course_lib.io import read_dem
from course_lib.runoff._terrain_drainage import drainage_of
from course_lib.runoff._terrain_outlet import find_outlet


def resampled(dem: Dem, factor: int) -> Dem:
    """Finer cells by cubic splines. They have none of the detail of a real fine survey."""
    gaps = np.isnan(dem.elevation_m)
    ground_m = np.where(gaps, np.nanmean(dem.elevation_m), dem.elevation_m)
    fine_m = zoom(ground_m, factor, order=3, mode="nearest", grid_mode=True).round(1)
    fine_m[np.kron(gaps, np.ones((factor, factor), dtype=bool))] = np.nan
    return Dem(fine_m, dem.dx_m / factor, dem.dy_m / factor, dem.bounds, dem.projection)


def shares(dem: Dem, off_m: float, trials: int, seed: int = 0) -> dict[str, float]:
    """The share of each outcome, with the area given and without it.

    This calls the part of `delineate` that chooses the outlet, so that no warning about the
    grid's edge counts as a warning about the choice.
    """
    random, drainage, shape = np.random.default_rng(seed), drainage_of(dem), dem.elevation_m.shape
    areas_km2 = drainage.upstream_cells * dem.dx_m * dem.dy_m / 1e6
    rivers = np.argwhere(areas_km2.reshape(shape) >= 2)
    margin = np.ceil(off_m / np.array([dem.dy_m, dem.dx_m]))
    rivers = rivers[((rivers >= margin) & (rivers < shape - margin)).all(axis=1)]

    def is_right(first: int, second: int) -> bool:
        upper, lower = sorted([first, second], key=lambda cell: areas_km2[cell])
        similar = areas_km2[upper] >= 0.9 * areas_km2[lower]
        while areas_km2[upper] < areas_km2[lower] and drainage.downstream[upper] != upper:
            upper = drainage.downstream[upper]
        return bool(similar and upper == lower)

    counts = Counter[str]()
    for true in random.choice(rivers, trials):
        angle, number = random.uniform(0, 2 * np.pi), np.ravel_multi_index(true, shape)
        place = true + off_m * np.array([np.sin(angle) / dem.dy_m, np.cos(angle) / dem.dx_m])
        gauge = dem.locate(*degrees_at(dem, place)[0])
        published_km2 = areas_km2[number] * random.uniform(0.95, 1.05)
        for name, cell, snap_m, area_km2 in [
            ("area", gauge, None, published_km2),
            ("no area", gauge, None, None),
            ("snap_m=150", gauge, 150, None),
            ("typed cell", tuple(gauge), None, None),
        ]:
            found = find_outlet(dem, drainage, cell, 1.0, 3, snap_m, area_km2)
            right = is_right(number, np.ravel_multi_index(found.cell, shape))
            counts[f"{name}: right"] += right
            counts[f"{name}: warned"] += bool(found.doubts)
            counts[f"{name}: silently wrong"] += not right and not found.doubts
    return {name: count / trials for name, count in counts.items()}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    dems = {"Jacksboro, 74 × 93 m": jacksboro_dem()}
    if folder := os.environ.get("COURSE_REAL_DATA"):
        terauchi = read_dem(Path(folder) / "dem/terauchi_30m.asc")
        dems |= {"Terauchi, 30 m": terauchi, "Terauchi, resampled to 10 m": resampled(terauchi, 3)}
    for title, dem in dems.items():
        for off_m in (50, 100):
            print(f"{title}; gauges {off_m} m off")
            print("   ", ", ".join(f"{k} {v:.1%}" for k, v in shares(dem, off_m, 500).items()))
