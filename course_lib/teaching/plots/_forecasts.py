"""What the figures and explorers of lesson 15 share."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from course_lib._base.checks import HOUR, Array
from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.teaching import _style as style


def hours_in(record: pd.DataFrame, times: Any) -> Any:
    """Times on the record's axis, which counts hours from 0:00 of its first day."""
    return np.asarray((times - record.index[0].normalize()) / HOUR)


def at_one_lead(forecasts: pd.DataFrame, lead_h: float) -> pd.DataFrame:
    chosen = forecasts[np.isclose(forecasts.lead_h, lead_h)]
    if chosen.empty:
        raise InputError(
            translate(
                "There is no forecast {lead:g} h ahead. Choose from {known}.",
                lead=lead_h,
                known=", ".join(f"{each:g}" for each in forecasts.lead_h.unique()),
            )
        )
    return chosen


def new_band(axes: Axes) -> Polygon:
    band = Polygon([[0, 0]], color=style.RED, alpha=0.18, linewidth=0, label=translate("90% band"))
    axes.add_artist(band)
    return band


def set_band(band: Polygon, hours: Array, low: Any, high: Any) -> None:
    band.set_xy(np.column_stack([np.append(hours, hours[::-1]), np.append(low, np.flip(high))]))


def draw_levels(axes: Axes, levels_m: dict[str, float]) -> None:
    for number, (name, level_m) in enumerate(levels_m.items()):
        label = f"{level_m:g} m" if name == f"{level_m:g}" else f"{name} {level_m:g} m"
        dashes = ("--", ":", "-.", (0, (8, 3)))[number % 4]
        axes.axhline(level_m, color=style.BLUE, linestyle=dashes, linewidth=1.2, label=label)
