"""The two numerical experiments of Ichikawa and others (§5 and §6), on any basins."""

from collections.abc import Mapping, Sequence
from itertools import chain, product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from course_lib._base.checks import Array, check_count, check_number, check_positive
from course_lib._base.errors import InputError
from course_lib._base.labels import storm_rows
from course_lib._base.threads import on_threads
from course_lib._fast.many_rains import runoff_of_many
from course_lib.language import translate
from course_lib.lumping_experiments._rain_grid import DT_H, STEPS, RainGrid
from course_lib.rainfall.synthetic import block_average, coloured_noise_rain
from course_lib.runoff._kinematic_run import Distributed
from course_lib.runoff.basin import Basin
from course_lib.runoff.scores import relative_rmse

__all__ = ["averaging_errors", "lumping_errors", "runoff_side_by_side"]


def averaging_errors(
    basin: Basin,
    fields: int = 5,
    *,
    cases: Sequence[tuple[float, float, float]] | None = None,
    seed: int = 0,
    progress: bool = False,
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
    cases
        Each (μ in mm/h, δ, α in m) to run. Without it, the source's 8.
    seed, progress
        The random seed, and whether to show how far the work has come.

    Returns
    -------
    DataFrame
        One row for each case, each field and each of 5 levels of averaging:
        `mean_mm_h` (μ), `variation` (δ), `correlation_m` (α), `field`, `level`, `runoff_error`
        (before the source's mean over fields) and `rain_error`.

    Plain code
    ----------
    One field, at the last level, where all of the basin gets its mean rain. The library runs all
    its fields at once, as `runoff_side_by_side` does.

    >>> import numpy as np
    >>> from course_lib import Basin, Soil, datasets, delineate
    >>> from course_lib.lumping_experiments import averaging_errors
    >>> from course_lib.rainfall.synthetic import lognormal_field
    >>> def errors(basin, grid_mm_h, dt_h=1 / 18, steps=400):
    ...     rain_mm_h = grid_mm_h[basin.catchment.mask]
    ...     mean_mm_h, unit_mm = rain_mm_h.mean(), np.full(steps, dt_h)  # 1 mm/h
    ...     true_mm_h = basin.simulate(unit_mm, dt_h, pattern=grid_mm_h).runoff_mm_h
    ...     even_mm_h = basin.simulate(unit_mm * mean_mm_h, dt_h).runoff_mm_h
    ...     runoff_error = np.mean((true_mm_h - even_mm_h) ** 2) ** 0.5 / mean_mm_h
    ...     return runoff_error, np.mean((rain_mm_h - mean_mm_h) ** 2) ** 0.5 / mean_mm_h
    >>> dem, outlet = datasets.jacksboro_dem(), datasets.JACKSBORO_SMALL_OUTLETS["J"]
    >>> basin = Basin(delineate(dem, outlet), Soil(0.6, 1.667, 0.015, 0.15, 1))
    >>> # Lay the first case's field, of 48 × 36 squares of 250 m, centrally over the basin.
    >>> row, column = np.nonzero(basin.catchment.mask)
    >>> down = ((row - row.min()) * dem.dy_m // 250).astype(int)
    >>> right = ((column - column.min()) * dem.dx_m // 250).astype(int)
    >>> down, right = down + (47 - down.max()) // 2, right + (35 - right.max()) // 2
    >>> grid_mm_h = np.zeros(basin.catchment.mask.shape)
    >>> grid_mm_h[row, column] = lognormal_field((48, 36), 250, 5, 1.0, 500, 0)[down, right]
    >>> library = averaging_errors(basin, fields=1).iloc[4]
    >>> np.allclose(errors(basin, grid_mm_h), [library.runoff_error, library.rain_error], rtol=0.01)
    True
    """
    grid = RainGrid(basin.catchment)
    first_seed = 1000 * check_count("seed", seed, 0)  # Each seed has its own 1,000 draws.

    numbers = range(check_count("fields", fields, 1, 1000))
    if cases is None:
        cases = list(product([5, 10], [1.0, 0.5], [500, 1500]))
    _check_cases(cases, "mean_mm_h", "variation", "correlation_m")
    runs = [(*case, number) for case in cases for number in numbers]
    levels_mm_h = []
    for mean, variation, correlation_m, number in runs:
        field_mm_h = grid.field(mean, variation, correlation_m, first_seed + number)
        averages = [
            block_average(field_mm_h, size, grid.weights) for size in grid.block_cells()[1:]
        ]
        levels_mm_h.append([field_mm_h, *averages])
    runoffs_mm_h = grid.runoff_mm_h(basin, list(chain(*levels_mm_h)), progress)

    rows = []
    for case, levels, runoffs in zip(
        runs, levels_mm_h, np.split(runoffs_mm_h, len(runs)), strict=True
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
    cases: Sequence[tuple[float, float]] | None = None,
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
    cases
        Each (μ in mm/h, γ in hours) to run. Without it, the source's 9.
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
        One row for each basin, each case and each series, and for steady rain of each μ,
        which has an infinite `correlation_h`: `basin`, `area_km2`, `mean_mm_h` (μ),
        `correlation_h` (γ), `series` and `error`.

    Plain code
    ----------
    One case: run both models on the same rain, and compare them. The library runs all its rains
    through the distributed model at once, as `runoff_side_by_side` does.

    >>> import numpy as np
    >>> from course_lib import Basin, Soil, datasets, delineate
    >>> from course_lib.lumping_experiments import lumping_errors
    >>> def lumping_error(distributed, rain_mm, dt_h):
    ...     true_mm_h = distributed.simulate(rain_mm, dt_h).runoff_mm_h
    ...     lumped_mm_h = distributed.lump().simulate(rain_mm, dt_h).runoff_mm_h
    ...     return np.mean((true_mm_h - lumped_mm_h) ** 2) ** 0.5 / (np.mean(rain_mm) / dt_h)
    >>> dem, outlet = datasets.jacksboro_dem(), datasets.JACKSBORO_SMALL_OUTLETS["J"]
    >>> basin = Basin(delineate(dem, outlet), Soil(0.6, 1.667, 0.015, 0.15, 1))
    >>> mine = [lumping_error(basin.hillslopes(), [r / 18] * 400, 1 / 18) for r in (5, 10, 20)]
    >>> np.allclose(mine, lumping_errors({"J": basin}, series=0).error, rtol=0.01)
    True
    """
    check_number("deviation_mm_h", deviation_mm_h, 0)
    first_seed = 1000 * check_count("seed", seed, 0)  # Each seed has its own 1,000 draws.
    numbers = range(check_count("series", series, 0, 1000))
    if cases is None:
        cases = list(product([5, 10, 20], [1.0, 2.0, 4.0]))
    _check_cases(cases, "mean_mm_h", "correlation_h")
    runs = [(mean_mm_h, np.inf, 0) for mean_mm_h in dict.fromkeys(case[0] for case in cases)]
    runs += [(*case, number) for case in cases for number in numbers]

    def rain_mm(mean_mm_h: float, correlation_h: float, number: int) -> Array:
        scored_mm = steady_mm = np.full(STEPS, mean_mm_h * DT_H)
        if np.isfinite(correlation_h):
            scored_mm = coloured_noise_rain(
                STEPS, DT_H, mean_mm_h, deviation_mm_h, correlation_h, first_seed + number
            )
        return np.append(steady_mm, scored_mm) if wet_start else scored_mm

    rains_mm = np.array([rain_mm(*case) for case in runs])

    def one_basin(name: str) -> list[tuple]:
        distributed = basins[name] if channels else basins[name].hillslopes()
        lumped, rows = distributed.lump(), []
        # Several basins keep the threads busy already.
        whole_mm_h = runoff_of_many(distributed, rains_mm, DT_H, is_threaded=len(basins) == 1)
        trues_mm_h = whole_mm_h[:, -STEPS:]
        for case, all_mm, true_mm_h in zip(runs, rains_mm, trues_mm_h, strict=True):
            lumped_mm_h = lumped.simulate(all_mm, DT_H).runoff_mm_h[-STEPS:]
            mean_mm_h = all_mm[-STEPS:].mean() / DT_H
            error = relative_rmse(true_mm_h, lumped_mm_h, mean_mm_h) if mean_mm_h else np.nan
            rows.append((name, basins[name].catchment.area_km2, *case, error))
        return rows

    rows = [row for rows in on_threads(one_basin, list(basins), progress) for row in rows]
    columns = ["basin", "area_km2", "mean_mm_h", "correlation_h", "series", "error"]
    table = pd.DataFrame(rows, columns=columns)
    steady_first = table.sort_values("correlation_h", key=np.isfinite, kind="stable")
    return steady_first.reset_index(drop=True)


def runoff_side_by_side(model: Distributed, storms_mm: ArrayLike, dt_h: float) -> Array:
    """The runoff of many storms, each from a dry start, several times quicker than one by one.

    The scheme is that of `simulate`, on up to 48 storms at once with SIMD, in float32. They share
    their sub-steps, so a hydrograph differs a little from `simulate`'s: by about 0.1% of its mean,
    as a root mean square.

    Parameters
    ----------
    model
        A `Basin` or `Hillslopes`. With other than the usual 3 `cells`, it runs one by one.
    storms_mm
        A table with one storm a row: the depth in each step.
    dt_h
        The step in hours.

    Returns
    -------
    array
        The runoff in mm/h at each step's end, with one storm a row.
    """
    if not isinstance(model, Distributed):
        raise InputError(translate("Give a distributed model: a Basin, Hillslopes or a Slope."))
    return runoff_of_many(model, *storm_rows(storms_mm, dt_h))


def _check_cases(cases: Sequence[Sequence[float]], *names: str) -> None:
    if not np.iterable(cases) or {np.shape(case) for case in cases} != {(len(names),)}:
        raise InputError(translate("Give cases as a list of ({names}).", names=", ".join(names)))
    for case in cases:
        for name, value in zip(names, case, strict=True):
            check_positive(name, value)
