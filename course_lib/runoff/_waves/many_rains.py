"""Many rains through one distributed model, each from a dry start."""

import numpy as np
from numpy.typing import ArrayLike

from course_lib._base.checks import Array
from course_lib._base.errors import InputError
from course_lib._base.labels import storm_rows
from course_lib._base.threads import on_threads
from course_lib.language import translate
from course_lib.runoff._waves.run import (
    LONGEST_EXCHANGE_S,
    M_S_PER_MM_H,
    Distributed,
    check_rain,
    run_network,
)


def runoff_side_by_side(model: Distributed, storms_mm: ArrayLike, dt_h: float) -> Array:
    """The runoff of many storms, each from a dry start, several times quicker than one by one.

    The scheme is that of `simulate`, but the storms share their sub-steps. So a hydrograph differs
    a little from `simulate`'s: by about 0.1% of its mean, as a root mean square.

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


def _numbers_at_once() -> int:
    """The processor takes so many in one go, and fewer take longer."""
    from llvmlite.binding import get_host_cpu_features

    try:
        return 16 if get_host_cpu_features().get("avx512f") else 8
    except RuntimeError:  # Some systems do not tell.
        return 8


def runoff_of_many(
    model: Distributed,
    storms_mm: Array,
    dt_h: float,
    patterns: np.ndarray | None = None,
    progress: bool = False,
    is_threaded: bool = True,
) -> Array:
    """`patterns` has a row a storm too, which multiplies the rain on each slope unit."""
    from course_lib.runoff._waves.side_by_side import CELLS, LANES, outflows

    network = model._network
    if patterns is None:
        patterns = np.ones((len(storms_mm), 1))
    dt_s = check_rain(storms_mm.max(axis=1) * patterns.max(axis=1), dt_h)[1]
    area_m2 = np.sum(network.length * network.width, where=network.is_slope)

    def shares_of(storms: np.ndarray) -> np.ndarray:
        shares = np.zeros((len(network.length), len(storms)), np.float32)
        shares[network.is_slope] = patterns[storms].T
        return shares

    def one_by_one(group: np.ndarray) -> Array:
        networks = (network._replace(rain_share=each.astype(float)) for each in shares_of(group).T)
        runs = zip(networks, storms_mm[group], strict=True)
        return np.array([run_network(*run, dt_h, None)[0].runoff_mm_h for run in runs])

    def together(group: np.ndarray) -> Array:
        padded = np.resize(group, len(group) + -len(group) % _numbers_at_once())
        rains_m_s = np.ascontiguousarray(storms_mm[padded].T) / dt_h * M_S_PER_MM_H
        flows_m3s = outflows(rains_m_s, shares_of(padded), dt_s, LONGEST_EXCHANGE_S, network)
        return flows_m3s.T[: len(group)].astype(float) / area_m2 / M_S_PER_MM_H

    run_group = together if np.all(network.cells[network.is_slope] == CELLS) else one_by_one
    # Like goes with like, since a group's heaviest rain sets its sub-steps.
    order = np.argsort(storms_mm.mean(axis=1) * patterns.mean(axis=1), kind="stable")
    groups = np.split(order, range(LANES, len(order), LANES))
    result = np.empty(storms_mm.shape)
    found = on_threads(run_group, groups, progress) if is_threaded else map(run_group, groups)
    result[order] = np.concatenate(list(found))
    return result
