"""The hydrograph and the storage loop of a separated flood, which lessons 02 to 04 all draw."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from course_lib._base.checks import Array
from course_lib.language import translate
from course_lib.runoff.separation import Separation
from course_lib.runoff.storage import storage_loop
from course_lib.teaching import _style as style

LOWEST_SHARE = 0.01  # Of the peak. Below it, log paper shows little but the baseflow line's error.


def k_through_peaks(flood: Separation, p: float) -> float:
    """The k at which s = k q^p holds the most storage at the most runoff. It scales a range."""
    return float(storage_loop(flood).max() / flood.table.direct_runoff_mm_h.max() ** p)


def k_range(flood: Separation) -> tuple[float, float]:
    """From 1 to 200, or wider if this flood needs it at either end of the sliders for p."""
    low, high = sorted(k_through_peaks(flood, p) for p in (0.2, 1.5))
    return min(1, low / 3), max(200, 3 * high)


def draw_direct_runoff(axes: Axes, flood: Separation, label: str | None = None) -> None:
    hours = style.hours_from_midnight(flood.table.index)
    axes.plot(hours, flood.table.direct_runoff_mm_h, label=label, **style.OBSERVED)
    axes.set_ylabel(translate("Direct runoff q (mm/h)"))
    style.label_hours(axes, flood.table)


def draw_loop(
    axes: Axes, flood: Separation, label: str | None = None, storage_mm: Array | None = None
) -> None:
    if storage_mm is None:
        storage_mm = storage_loop(flood).to_numpy()
    axes.plot(flood.table.direct_runoff_mm_h, storage_mm, label=label, **style.OBSERVED)
    style.arrows_along(axes, flood.table.direct_runoff_mm_h, storage_mm)
    axes.set(xlabel=translate("Direct runoff q (mm/h)"), ylabel=translate("Storage s (mm)"))


def draw_log_loop(axes: Axes, flood: Separation) -> None:
    draw_loop(axes, flood)
    peak_mm_h, most_mm = flood.table.direct_runoff_mm_h.max(), storage_loop(flood).max()
    axes.set(xlim=(LOWEST_SHARE * peak_mm_h, 1.5 * peak_mm_h), ylim=(0.005 * most_mm, 2 * most_mm))
    style.log_scale(axes, "xy")


def hydrograph_beside_loop(
    flood: Separation, gross: bool = False, storage_mm: Array | None = None
) -> tuple[Figure, Axes, Axes, Axes]:
    """The figure and its rain, hydrograph and loop panels. Rain is effective unless `gross`."""
    figure, rain_axes, flow_axes, loop_axes = style.rain_over_flow_beside(4.6)
    draw_loop(loop_axes, flood, storage_mm=storage_mm)
    table = flood.table
    hours = style.hours_from_midnight(table.index)
    if gross:
        style.draw_rain(rain_axes, hours, table.rain_mm, style.SKY, translate("Gross rain"))
    else:
        style.draw_rain(
            rain_axes, hours, table.effective_rain_mm, style.BLUE, translate("Effective rain")
        )
    draw_direct_runoff(flow_axes, flood, translate("Observed"))
    return figure, rain_axes, flow_axes, loop_axes
