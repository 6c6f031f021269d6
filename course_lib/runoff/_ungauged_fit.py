"""One store with a lag that imitates a distributed basin, for `TerrainConstants.runoff_model`.

The steady storage alone gives a flood that is too low and too early: it takes the water that is
travelling down the channels for a pond. So the distributed model stands in for the gauge, and
Kimura's k, p and lag are fitted to its floods.
"""

import numpy as np
from scipy.optimize import least_squares

from course_lib._base.checks import Array
from course_lib.runoff.basin import Basin
from course_lib.runoff.kinematic import Soil
from course_lib.runoff.storage import Kimura

_DT_H = 1 / 6
# Hours and mm of effective rain: a short storm, a very heavy one and a long one. They are choices.
_STORMS = ((6, 100), (12, 300), (18, 150))


def fit_to_basin(basin: Basin, k: float, p: float, travel_h: float) -> tuple[Kimura, float]:
    """The store, and its largest error in those storms' peaks, in per cent.

    The search starts from `k` and `p`. `travel_h` is about how long water stays in the channels,
    which the runs must outlast.
    """
    dry_h = max(6, 1.5 * travel_h)
    storms = [_storm_mm(hours, depth_mm, dry_h) for hours, depth_mm in _STORMS]
    # A flow law of one's own can only be run lumped.
    teacher = basin if isinstance(basin.soil, Soil) else basin.lump()
    floods = [teacher.simulate(rain_mm, _DT_H) for rain_mm in storms]

    def store_of(values: Array) -> Kimura:
        return Kimura(k=float(np.exp(values[0])), p=float(values[1]), lag_h=float(values[2]))

    def errors(values: Array) -> Array:
        """The peaks' errors, then the hydrographs'. A peak counts as much as its hydrograph."""
        peaks, shapes = [], []
        for rain_mm, flood in zip(storms, floods, strict=True):
            run = store_of(values).simulate(rain_mm, _DT_H)
            peaks.append(run.peak_mm_h / flood.peak_mm_h - 1)
            shapes.append(
                (run.runoff_mm_h - flood.runoff_mm_h) / flood.peak_mm_h / np.sqrt(len(rain_mm))
            )
        return np.concatenate([peaks, *shapes])

    low, high = [-5, 0.2, 0], [10, 1.5, dry_h]  # ln k, p and the lag
    first = np.clip([np.log(k), p, 0.5 + travel_h / 2], low, high)
    best = least_squares(errors, first, bounds=(low, high), diff_step=1e-3)
    return store_of(best.x), 100 * float(np.abs(best.fun[: len(storms)]).max())


def _storm_mm(hours: int, depth_mm: float, dry_h: float) -> Array:
    """Synthetic rain with a sharp burst two thirds of the way through, then dry weather."""
    middles_h = np.arange(_DT_H / 2, hours, _DT_H)
    shares = 1 / (np.abs(middles_h - 2 * hours / 3) + 0.5)
    return np.append(depth_mm * shares / shares.sum(), np.zeros(round(dry_h / _DT_H)))
