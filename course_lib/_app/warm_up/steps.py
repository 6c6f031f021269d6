"""The smallest public calls that make Numba compile what the lessons use.

`python tools/missed_kernels.py` lists what they miss. Each step imports what it needs, so that a
start with nothing to compile imports none of it.
"""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path


def find_fonts() -> None:
    """Matplotlib lists the system's fonts when this is first imported."""
    import_module("matplotlib.font_manager")


def _stores() -> None:
    from course_lib import Kimura, Linear

    Linear(k=1).simulate([1.0], dt_h=1)
    Kimura(20.1, 0.35, lag_h=1).simulate([1.0], dt_h=1)


def _slopes() -> None:
    from course_lib import Slope, Soil

    slope = Slope(100, 1000, 0.26, Soil(0.3, 1.667, 0.015, 0.4, 0.1))
    slope.simulate([1.0], dt_h=1, state=slope.steady_state(runoff_mm_h=1))
    slope.lump().simulate([1.0], dt_h=1)


def _terrain() -> None:
    from course_lib import Basin, Soil, datasets, delineate
    from course_lib.lumping_experiments import runoff_side_by_side

    catchment = delineate(datasets.jacksboro_dem(), datasets.JACKSBORO_SMALL_OUTLETS["J"])
    basin = Basin(catchment, Soil(0.6, 1.667, 0.015, 0.15, 1))
    basin.simulate([1.0], dt_h=1)
    basin.lump().simulate([1.0], dt_h=1)
    runoff_side_by_side(basin, [[1.0]], dt_h=1)


def _storms() -> None:
    from course_lib import Cascade, Kimura, Linear, LinearLoop, peak_discharges, route_peaks

    peak_discharges([100.0], Cascade(0, 2), Kimura(20.1, 0.35, 0, 0.5, 50), 100, seed=0)
    route_peaks(Cascade(0, 2).disaggregate([100.0], seed=0), 1, Linear(k=1), 100)
    route_peaks([1.0], 1, LinearLoop(k1=10, k2=25), 100)


def _forecasts() -> None:
    from course_lib import Linear, RunoffModel, datasets, replay

    replay(RunoffModel(Linear(k=5), 949.5, 0.5), datasets.mukawa_1992().iloc[3:6])


def _channels() -> None:
    from course_lib.channel.reservoir import ConstantRelease, Reservoir
    from course_lib.channel.routing import ChannelStorage

    ChannelStorage(20, 0.6).route([1.0, 2.0], dt_h=1)
    Reservoir([0, 1], [0, 1e6], ConstantRelease(1)).route([1.0, 2.0], dt_h=1)


IN_LESSON_ORDER = (_stores, _slopes, _terrain, _storms, _forecasts, _channels)


def take(step: Callable[[], None]) -> set[str]:
    """Run a step. Returns the cache's files that this process has used so far.

    Raises OSError if one could not be written, as on a full disk.
    """
    from course_lib._base.cache_files import in_use, write_errors

    step()
    if write_errors:
        raise write_errors[0]
    return {str(file) for folder, name in in_use for file in Path(folder).glob(f"{name}.*nb[ic]")}
