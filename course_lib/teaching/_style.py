"""The one figure style, and the parts that many figures share."""

from functools import lru_cache
from io import BytesIO
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import StepPatch
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from numpy.typing import ArrayLike

from course_lib._base.checks import HOUR, Array
from course_lib.language import get_language, translate

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, SKY, GREEN = "#0072B2", "#56B4E9", "#009E73"
ORANGE, RED, PINK = "#E69F00", "#D55E00", "#CC79A7"
BLACK, GREY, PALE = "#222222", "#777777", "#DDDDDD"
SERIES = (RED, BLUE, GREEN, PINK, ORANGE, SKY)

WIDTH_INCHES = 9
OBSERVED: dict[str, Any] = {"color": BLACK, "marker": "o", "markersize": 3, "linewidth": 0.8}


def use_course_style() -> None:
    _set_style(get_language())


@lru_cache(maxsize=1)  # Only when the language changes, so that a learner's own settings stay.
def _set_style(language: str) -> None:
    fonts = ["DejaVu Sans"]
    if language == "ja":
        import matplotlib_fontja  # noqa: F401 (it brings the font, so none need be installed)

        fonts.insert(0, "IPAexGothic")  # DejaVu supplies the signs that it lacks, such as ₁ and ᵖ.
    mpl.rcParams.update(
        {
            "axes.axisbelow": True,
            "axes.grid": True,
            "axes.prop_cycle": cycler(color=SERIES),
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlelocation": "left",
            "axes.titlesize": 11,
            "figure.dpi": 100,
            "figure.titlesize": 12,
            "font.family": fonts,
            "font.size": 10,
            "grid.color": "#EBEBEB",
            "legend.frameon": False,
            "lines.linewidth": 1.8,
        }
    )


class CourseFigure(Figure):
    """A figure that shows itself in a notebook without pyplot, which would show it twice."""

    def _repr_png_(self) -> bytes:
        png = BytesIO()
        self.savefig(png, format="png", metadata={"Software": None})
        return png.getvalue()


def new_figure(height_inches: float = 4) -> Figure:
    use_course_style()
    figure = CourseFigure(figsize=(WIDTH_INCHES, height_inches), layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def hours_from_midnight(times: pd.DatetimeIndex) -> Array:
    """Hours since 0:00 of the first day: the course's time axis, and the source's hour numbers."""
    return ((times - times[0].normalize()) / HOUR).to_numpy()


def label_hours(axes: Axes, table: pd.DataFrame) -> None:
    label = translate("Hours from 0:00 on {day:%Y-%m-%d}", day=table.index[0])
    axes.set_xlabel(marked_if_synthetic(label, table))


def marked_if_synthetic(text: str, table: pd.DataFrame) -> str:
    return translate("{text} (synthetic)", text=text) if table.attrs.get("synthetic") else text


def rain_steps(hours: Array, rain_mm: ArrayLike) -> tuple[Array, Array]:
    """Intensities in mm/h, and the edges of the steps. A time marks the end of its step."""
    dt_h = hours[1] - hours[0]
    return np.asarray(rain_mm, dtype=float) / dt_h, np.append(hours[0] - dt_h, hours)


def draw_rain(
    axes: Axes, hours: Array, rain_mm: ArrayLike, color: str = SKY, label: str | None = None
) -> StepPatch:
    return axes.stairs(*rain_steps(hours, rain_mm), fill=True, color=color, label=label)


def hang_rain(rain_axes: Axes, flow_axes: Axes) -> None:
    """Make `rain_axes` a panel above `flow_axes`, with the rain hanging from its top."""
    rain_axes.sharex(flow_axes)
    rain_axes.yaxis.set_inverted(True)
    rain_axes.tick_params(labelbottom=False, bottom=False)
    rain_axes.spines[["top", "left"]].set_visible(True)
    rain_axes.spines["bottom"].set_visible(False)
    rain_axes.set_ylabel(translate("Rain\n(mm/h)"))
    rain_axes.margins(x=0)
    flow_axes.margins(x=0)


def rain_over_flow(height_inches: float = 4.4) -> tuple[Figure, Axes, Axes]:
    figure = new_figure(height_inches)
    rain_axes, flow_axes = figure.subplots(2, height_ratios=[1, 3])
    hang_rain(rain_axes, flow_axes)
    return figure, rain_axes, flow_axes


def rain_over_flow_beside(height_inches: float = 4.4) -> tuple[Figure, Axes, Axes, Axes]:
    """Rain over flow on the left, and one more panel on the right."""
    figure = new_figure(height_inches)
    panels = figure.subplot_mosaic("RS;FS", height_ratios=[1, 3], width_ratios=[4, 3])
    hang_rain(panels["R"], panels["F"])
    return figure, panels["R"], panels["F"], panels["S"]


def log_scale(axes: Axes, which: str = "y") -> None:
    """Logarithmic paper with plain numbers, on the axes named in `which`."""
    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = axes.xaxis if name == "x" else axes.yaxis
        low, high = sorted(axis.get_view_interval())
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 500 * low else (1,)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())


def legend_below(figure: Figure, columns: int = 4) -> None:
    """One legend for the whole figure, under the axes, where it covers no data."""
    figure.legend(loc="outside lower center", ncols=columns)


def arrow(
    axes: Axes, start: tuple[float, float], end: tuple[float, float], color: str = BLACK
) -> None:
    style = {"arrowstyle": "-|>", "color": color, "mutation_scale": 16, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", end, start, arrowprops=style)


def arrows_along(axes: Axes, x: ArrayLike, y: ArrayLike, color: str = BLACK) -> None:
    """Arrowheads that show which way a loop turns."""
    points = np.column_stack([x, y])
    travelled = np.linalg.norm(np.diff(points, axis=0) / np.ptp(points, axis=0), axis=1).cumsum()
    for step in np.searchsorted(travelled, travelled[-1] * np.array([0.15, 0.35, 0.62, 0.85])):
        middle = (points[step] + points[step + 1]) / 2
        arrow(axes, tuple(0.99 * middle + 0.01 * points[step]), tuple(middle), color)


def draw_record(rain_axes: Axes, flow_axes: Axes, record: pd.DataFrame) -> None:
    hours = hours_from_midnight(record.index)
    draw_rain(rain_axes, hours, record.rain_mm)
    flow_axes.plot(hours, record.discharge_m3s, **OBSERVED)
    flow_axes.set(ylabel=translate("Discharge Q (m³/s)"), ylim=(0, None))
    label_hours(flow_axes, record)


def room_for(value: float, usual: float) -> float:
    """An axis's usual limit, doubled until it holds `value`, so that it seldom changes."""
    return usual * 2 ** np.ceil(np.log2(max(value / usual, 1)))
