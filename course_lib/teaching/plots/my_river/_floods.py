"""The floods of a study, one panel each."""

from collections.abc import Iterator

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from course_lib._base.checks import Array
from course_lib._base.words import store_name
from course_lib.language import translate
from course_lib.river import River
from course_lib.runoff.separation import Separation
from course_lib.teaching import _style as style
from course_lib.teaching.plots import your_own_flood
from course_lib.teaching.plots.my_river._common import legend_once, titled


def _panels(river: River, figure: Figure) -> Iterator[tuple[Axes, Separation, Array]]:
    """Each flood's panel, with its rain and its flow drawn, for the caller to add to."""
    count = len(river.floods)
    columns = 1 if count == 1 else 2 if count in (2, 4) else 3 if count <= 12 else 4
    rows = -(-count // columns)
    figure.set_figheight(1.1 + rows * {1: 3.3, 2: 2.6, 3: 2.1, 4: 1.6}[columns])
    heaviest_mm_h = max(flood.table.rain_mm.max() / flood.dt_h for flood in river.floods)
    for number, flood in enumerate(river.floods):
        axes, table = figure.add_subplot(rows, columns, number + 1), flood.table
        hours = style.hours_from_midnight(table.index)
        rain_axes = axes.twinx()
        style.draw_rain(rain_axes, hours, table.rain_mm, label=translate("Rain"))
        rain_axes.set_ylim(3.2 * heaviest_mm_h, 0)
        ticks = MaxNLocator(2, steps=[1, 2, 5]).tick_values(0, heaviest_mm_h)
        rain_axes.set_yticks([tick for tick in ticks if 0 <= tick < 2.1 * heaviest_mm_h])
        rain_axes.grid(False)
        is_last = number % columns == columns - 1 or number == count - 1
        rain_axes.tick_params(labelright=is_last, labelsize=9)
        rain_axes.spines["right"].set_visible(True)
        axes.plot(hours, table.discharge_m3s, color=style.BLACK, label=translate("Observed"))
        axes.set_title(
            f"{number}: {flood.start:%Y-%m-%d}, f = {flood.runoff_ratio:.2f}",
            size=10 if columns < 4 else 8,
        )
        yield axes, flood, hours
        # The upper third is the rain's.
        axes.set(xlim=(hours[0], hours[-1]), ylim=(0, 1.5 * axes.dataLim.y1))
        axes.tick_params(labelsize=9)
        if is_last:
            rain_axes.set_ylabel(translate("Rain (mm/h)"), size=9, loc="top")
        if number % columns == 0:
            axes.set_ylabel(translate("Discharge Q (m³/s)"), size=9)
        if number >= count - columns:
            axes.set_xlabel(translate("Hours from 0:00 that day"), size=9)
    legend_once(figure, 5)


def floods(river: River) -> Figure:
    """Each flood from its start to its end, with its baseflow line and its f."""
    figure = style.new_figure()
    for axes, flood, hours in _panels(river, figure):
        baseflow_m3s = flood.table.baseflow_mm_h * flood.area_km2 / 3.6
        axes.plot(hours, baseflow_m3s, "--", color=style.RED, label=translate("Baseflow line"))
        label, flow_m3s = translate("Direct runoff"), flood.table.discharge_m3s
        axes.fill_between(
            hours, baseflow_m3s, flow_m3s, color=style.ORANGE, alpha=0.35, lw=0, label=label
        )
    return titled(river, figure)


def left_out(river: River) -> Figure:
    """Each flood as computed by each model, when that was fitted to the other floods."""
    tests, figure = river.left_out, style.new_figure()
    for number, (axes, _, hours) in enumerate(_panels(river, figure)):
        for dashes, (name, test) in zip(("--", "-.", ":"), tests.items(), strict=False):
            computed_m3s = test.hydrographs[number].computed_m3s
            axes.plot(hours, computed_m3s, dashes, linewidth=1.5, label=store_name(name))
    return titled(river, figure)


def left_out_errors(river: River) -> Figure:
    """The errors of those hydrographs, against the size of the flood."""
    tests = {store_name(name): test for name, test in river.left_out.items()}
    return titled(river, your_own_flood.left_out_errors(tests))
