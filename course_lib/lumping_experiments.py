"""The two numerical experiments of Ichikawa and others (§5 and §6), on any basins."""

from collections.abc import Mapping, Sequence
from itertools import chain, product

import numpy as np
import pandas as pd

from course_lib._base.checks import Array, check_count, check_number
from course_lib._base.threads import on_threads
from course_lib._fast.many_rains import runoff_of_many, runoff_side_by_side
from course_lib.rainfall.synthetic import block_average, coloured_noise_rain, lognormal_field
from course_lib.runoff.basin import Basin
from course_lib.runoff.scores import relative_rmse
from course_lib.runoff.terrain import Catchment

__all__ = ["averaging_errors", "lumping_errors", "runoff_side_by_side"]

_DT_H = 200 / 3600
_STEPS = 400  # 80,000 s, as in the source.
_FIELD_CELL_M = 250
_FIELD_SHAPE = (48, 36)  # 12 km from north to south, and 9 km across.


class _RainGrid:
    """The source's grid of rain cells, centred on a catchment and enlarged if that is bigger."""

    def __init__(self, catchment: Catchment) -> None:
        self.catchment = catchment
        cells, dem = catchment.cells, catchment.dem
        places_m = np.array([cells.row * dem.dy_m, cells.column * dem.dx_m])
        places = ((places_m - places_m.min(axis=1, keepdims=True)) // _FIELD_CELL_M).astype(int)
        spans = places.max(axis=1) + 1
        rows, columns = np.maximum(spans, _FIELD_SHAPE).tolist()
        self.shape = rows, columns
        self.places = tuple(places + ((self.shape - spans) // 2)[:, None])
        self.weights = np.zeros(self.shape)
        np.add.at(self.weights, self.places, 1)

    def field(self, mean_mm_h: float, variation: float, correlation_m: float, seed: int) -> Array:
        return lognormal_field(self.shape, _FIELD_CELL_M, mean_mm_h, variation, correlation_m, seed)

    def block_cells(self) -> list[int]:
        """The source's five levels of averaging."""
        return [1, 3, 6, 12, max(self.shape)]

    def runoff_mm_h(
        self, basin: Basin, fields_mm_h: Sequence[Array], progress: bool = False
    ) -> Array:
        """A row for each field of steady rain."""
        rains_mm = np.full((len(fields_mm_h), _STEPS), _DT_H)  # 1 mm/h, which the field multiplies.
        patterns = np.array([field_mm_h[self.places] for field_mm_h in fields_mm_h], np.float32)
        return runoff_of_many(basin, rains_mm, _DT_H, patterns, progress)


def averaging_errors(
    basin: Basin, fields: int = 5, *, seed: int = 0, progress: bool = False
) -> pd.DataFrame:
    """§5: the error from averaging steady, patchy rain over blocks, in the distributed model.

        runoff_error = √(mean over time of (Q − Q̄)²) / r_mean      (eq. 22)
        rain_error   = √(mean over the basin of (r − r̄)²) / r_mean   (eq. 23)

    Q is the runoff from the field r, Q̄ that from its block means r̄, and r_mean the basin's mean
    rain, all in mm/h. All cases share their random numbers, so that chance does not blur the
    comparison.

    Parameters
    ----------
    basin
        The model, which is run for 80,000 s from a dry start.
    fields
        How many random fields to draw for each case.
    seed, progress
        The random seed, and whether to show how far the work has come.

    Returns
    -------
    DataFrame
        One row for each of the source's 8 cases, each field and each of 5 levels of averaging:
        `mean_mm_h` (μ), `variation` (δ), `correlation_m` (α), `field`, `level`, `runoff_error`
        (before the source's mean over fields) and `rain_error`.
    """
    grid = _RainGrid(basin.catchment)
    first_seed = 1000 * check_count("seed", seed, 0)

    cases = list(
        product([5, 10], [1.0, 0.5], [500, 1500], range(check_count("fields", fields, 1, 1000)))
    )
    levels_mm_h = []
    for mean, variation, correlation_m, number in cases:
        field_mm_h = grid.field(mean, variation, correlation_m, first_seed + number)
        averages = [
            block_average(field_mm_h, size, grid.weights) for size in grid.block_cells()[1:]
        ]
        levels_mm_h.append([field_mm_h, *averages])
    runoffs_mm_h = grid.runoff_mm_h(basin, list(chain(*levels_mm_h)), progress)

    rows = []
    for case, levels, runoffs in zip(
        cases, levels_mm_h, np.split(runoffs_mm_h, len(cases)), strict=True
    ):
        true_mm_h = levels[0][grid.places]
        mean_mm_h = float(true_mm_h.mean())
        for level, (field_mm_h, runoff_mm_h) in enumerate(zip(levels, runoffs, strict=True), 1):
            runoff_error = relative_rmse(runoffs[0], runoff_mm_h, mean_mm_h)
            rain_error = relative_rmse(true_mm_h, field_mm_h[grid.places], mean_mm_h)
            rows.append((*case, level, runoff_error, rain_error))
    columns = [
        "mean_mm_h",
        "variation",
        "correlation_m",
        "field",
        "level",
        "runoff_error",
        "rain_error",
    ]
    return pd.DataFrame(rows, columns=columns)


def lumping_errors(
    basins: Mapping[str, Basin],
    series: int = 10,
    *,
    deviation_mm_h: float = 5,
    wet_start: bool = False,
    channels: bool = False,
    seed: int = 0,
    progress: bool = False,
) -> pd.DataFrame:
    """§6: the error of each basin's lumped model against its distributed one (eq. 26).

        error = √(mean over time of (Q_distributed − Q_lumped)²) / the mean rain,   all in mm/h

    Parameters
    ----------
    basins
        The models, by name. Each is run for 80,000 s.
    series
        How many random series of rain to draw for each case. With 0, only steady rain is run.
    deviation_mm_h
        The noise's standard deviation, which the source does not give.
    wet_start
        Whether steady rain of μ falls for 80,000 s first. Only the time after it is scored.
    channels
        Whether both models include the channels, as in `averaging_errors`, or only the slopes.
    seed, progress
        The random seed, and whether to show how far the work has come.

    Returns
    -------
    DataFrame
        One row for each basin, each of the source's 9 cases and each series, and for steady rain,
        which has an infinite `correlation_h`: `basin`, `area_km2`, `mean_mm_h` (μ),
        `correlation_h` (γ), `series` and `error`.
    """
    check_number("deviation_mm_h", deviation_mm_h, 0)
    first_seed = 1000 * check_count("seed", seed, 0)
    means, numbers = [5, 10, 20], range(check_count("series", series, 0, 1000))
    cases = [*product(means, [np.inf], [0]), *product(means, [1.0, 2.0, 4.0], numbers)]

    def rain_mm(mean_mm_h: float, correlation_h: float, number: int) -> Array:
        scored_mm = steady_mm = np.full(_STEPS, mean_mm_h * _DT_H)
        if np.isfinite(correlation_h):
            scored_mm = coloured_noise_rain(
                _STEPS, _DT_H, mean_mm_h, deviation_mm_h, correlation_h, first_seed + number
            )
        return np.append(steady_mm, scored_mm) if wet_start else scored_mm

    rains_mm = np.array([rain_mm(*case) for case in cases])

    def one_basin(name: str) -> list[tuple]:
        distributed = basins[name] if channels else basins[name].hillslopes()
        lumped, rows = distributed.lump(), []
        # Several basins keep the threads busy already.
        whole_mm_h = runoff_of_many(distributed, rains_mm, _DT_H, is_threaded=len(basins) == 1)
        trues_mm_h = whole_mm_h[:, -_STEPS:]
        for case, all_mm, true_mm_h in zip(cases, rains_mm, trues_mm_h, strict=True):
            lumped_mm_h = lumped.simulate(all_mm, _DT_H).runoff_mm_h[-_STEPS:]
            mean_mm_h = all_mm[-_STEPS:].mean() / _DT_H
            error = relative_rmse(true_mm_h, lumped_mm_h, mean_mm_h) if mean_mm_h else np.nan
            rows.append((name, basins[name].catchment.area_km2, *case, error))
        return rows

    rows = [row for rows in on_threads(one_basin, list(basins), progress) for row in rows]
    columns = ["basin", "area_km2", "mean_mm_h", "correlation_h", "series", "error"]
    table = pd.DataFrame(rows, columns=columns)
    steady_first = table.sort_values("correlation_h", key=np.isfinite, kind="stable")
    return steady_first.reset_index(drop=True)
