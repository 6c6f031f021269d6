"""What the figures, explorers and exercises of lesson 14 share."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.teaching import _style as style


def strips_m3s(stage_m: float, width_m: Array, bed_m: Array, n: Array, slope: float) -> float:
    """Manning's flow through a section of flat strips, each with its depth as hydraulic radius."""
    return float(np.sum(width_m / n * np.maximum(stage_m - bed_m, 0) ** (5 / 3)) * np.sqrt(slope))


def draw_gaugings(axes: Axes, gaugings: pd.DataFrame, *, root: bool = False) -> None:
    """Stage goes upward, as it does in the river."""
    flows = np.sqrt(gaugings.discharge_m3s) if root else gaugings.discharge_m3s
    axes.plot(flows, gaugings.stage_m, "o", color=style.BLACK, markersize=4)
    label = translate("√Q, with Q in m³/s") if root else translate("Discharge Q (m³/s)")
    axes.set(xlabel=label, ylabel=translate("Stage H (m)"))


def label_errors(axes: Axes) -> None:
    axes.axvline(0, color=style.GREY, linewidth=1)
    axes.set_xlabel(translate("The curve's error at each gauging (%)"))
