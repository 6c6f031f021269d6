"""How slopes and a channel pass on quick changes of rain, and the time step that follows.

    slope     ∂H/∂T + ∂Q/∂X = R,   H = Q^Ps,     for X from 0 to 1
    channel   ∂A/∂T + ∂W/∂y = Q,   A = β W^Pc,   for y from 0 to Y, fed by Q at the slope's foot

The basin is two equal slopes that feed one channel. Equation numbers are those of Kishi, Tanaka
and Fujita, 流出モデルと降雨量の最適離散化過程. Without dimensions, rain is in units of its mean,
length in slope lengths, and time in the slope's time of concentration under the mean rain.

`peak_by_step` needs none of this theory: it tries longer steps on one storm, in any model.
"""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from course_lib._base.checks import Array, check_series
from course_lib._base.errors import InputError
from course_lib._base.labels import check_steps
from course_lib.language import translate
from course_lib.runoff._interface import Model, check_model
from course_lib.runoff._response_open_book import (
    channel_gain,
    optimal_step,
    route,
    slope_gain,
    total_gain,
)
from course_lib.runoff._response_small_basin import SmallBasin, soil_coefficient
from course_lib.runoff.model import RunoffModel

__all__ = [
    "SmallBasin",
    "channel_gain",
    "optimal_step",
    "peak_by_step",
    "route",
    "slope_gain",
    "soil_coefficient",
    "total_gain",
]

_USUAL_MULTIPLES = (2, 3, 6, 12)
_MOST_STEPS_IN_ONE = 1440  # A day of minutes. Each costs one run of the model.
_LONGEST_WAIT_H = 240


def peak_by_step(
    model: Model, rain_mm: ArrayLike, dt_h: float | None = None, steps_h: ArrayLike | None = None
) -> pd.DataFrame:
    """How much of a storm's peak is lost if its rain is recorded at longer steps.

        lost = 100 × (1 − the peak from the averaged rain / the peak from the rain as given)

    A longer step may begin at any of the rain's own steps, and every such clock is tried. The
    model starts empty and always runs at the rain's own step, so only the data change. No rain
    falls before or after the storm, and a peak that comes after its end is waited for.

    The test cannot see what the rain's own step has lost already. If twice that step loses much,
    look for finer rain.

    Parameters
    ----------
    model
        Any model, such as a `RunoffModel`, a `SmallBasin` or `Hoshi`.
    rain_mm
        The depth in each step of one storm, as `model.simulate` takes it.
    dt_h
        The step in hours. A Series on a time index gives its own.
    steps_h
        The longer steps in hours, each a whole multiple of the rain's. Without it, 2, 3, 6 and 12
        times the rain's.

    Returns
    -------
    DataFrame
        By `step_h`, starting with the rain's own: `mean_peak_mm_h` and `mean_lost_percent` over
        the clocks, and `worst_peak_mm_h` and `worst_lost_percent` for the clock with the lowest
        peak. A negative loss is a higher peak. For a `RunoffModel` the peaks are `mean_peak_m3s`
        and `worst_peak_m3s`, and they and the shares include the baseflow.

    Examples
    --------
    >>> from course_lib.runoff.storage import Linear
    >>> table = peak_by_step(Linear(k=2), [0, 10, 10, 0], 1, steps_h=[2])
    >>> table.loc[2, ["mean_lost_percent", "worst_lost_percent"]].round(1).tolist()
    [15.8, 31.6]
    """
    model = check_model(model)
    rain_mm, dt_h, _ = check_steps("rain_mm", rain_mm, dt_h)
    counts = _steps_in_each(steps_h, dt_h)
    dry_mm = np.zeros(_steps_to_last_rise(model, rain_mm, dt_h))
    unit = "m3s" if isinstance(model, RunoffModel) else "mm_h"

    def peak(count: int, shift: int) -> float:
        run = model.simulate(np.append(_averaged(rain_mm, count, shift), dry_mm), dt_h)
        return getattr(run, f"peak_{unit}")

    peaks = [[peak(count, shift) for shift in range(count)] for count in counts]
    mean, worst = np.array([(np.mean(each), min(each)) for each in peaks]).T
    columns = {
        f"mean_peak_{unit}": mean,
        f"worst_peak_{unit}": worst,
        "mean_lost_percent": 100 * (1 - mean / mean[0]),
        "worst_lost_percent": 100 * (1 - worst / worst[0]),
    }
    # In whole milliseconds, so that .loc[1] finds the hour whatever the last digit of dt_h.
    hours = np.round(3600 * dt_h * np.array(counts), 3) / 3600
    return pd.DataFrame(columns, pd.Index(hours, name="step_h"))


def _steps_in_each(steps_h: ArrayLike | None, dt_h: float) -> list[int]:
    """How many of the rain's own steps each longer one holds, in order and starting with 1."""
    if steps_h is None:
        return [1, *_USUAL_MULTIPLES]
    counts = {1}
    for step_h in check_series("steps_h", np.ravel(steps_h)):
        count = round(step_h / dt_h)
        is_whole = math.isclose(step_h, count * dt_h, rel_tol=5e-3)  # 0.167 is ten minutes.
        if not is_whole or not 1 <= count <= _MOST_STEPS_IN_ONE:
            raise InputError(
                translate(
                    "steps_h holds {step:g}, but the rain's own step is {own:.4g} h. Give hours "
                    "that are 1 to {most} whole steps, such as {twice:.4g}.",
                    step=step_h,
                    own=dt_h,
                    most=_MOST_STEPS_IN_ONE,
                    twice=2 * dt_h,
                )
            )
        counts.add(count)
    return sorted(counts)


def _averaged(rain_mm: Array, count: int, shift: int) -> Array:
    """The means over `count` steps, on a clock that starts `shift` steps before the rain."""
    padded_mm = np.pad(rain_mm, (shift, -(shift + len(rain_mm)) % count))
    return padded_mm.reshape(-1, count).mean(axis=1).repeat(count)


def _steps_to_last_rise(model: Model, rain_mm: Array, dt_h: float) -> int:
    """For how many dry steps after the storm the flow may still rise, as it does behind a lag."""
    run = model.simulate(rain_mm, dt_h)
    held_mm, flows_mm_h, peak_mm_h = run.storage_mm.max(), run.runoff_mm_h[-1:], run.peak_mm_h
    while run.storage_mm[-1] > 0.02 * held_mm and len(flows_mm_h) * dt_h < _LONGEST_WAIT_H:
        run = model.simulate(np.zeros(len(flows_mm_h)), dt_h, state=run.state)
        flows_mm_h = np.append(flows_mm_h, run.runoff_mm_h)
        peak_mm_h = max(peak_mm_h, run.peak_mm_h)
    if peak_mm_h <= 0:
        raise InputError(
            translate("This rain makes no runoff, so there is no peak. Give a larger storm.")
        )
    rises = np.flatnonzero(np.diff(flows_mm_h) > 1e-6 * peak_mm_h)
    return int(rises.max(initial=0)) + 2
