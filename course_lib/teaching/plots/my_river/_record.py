"""The record as it was read, with its gaps and repairs."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, DateFormatter
from matplotlib.figure import Figure

from course_lib._base.checks import HOUR, runs_of
from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.river import River
from course_lib.teaching import _style as style
from course_lib.teaching._study_words import series_name
from course_lib.teaching.plots.my_river._common import legend_once, titled

_LONG_BREAK = pd.Timedelta(days=20)
_MOST_STRETCHES, _MOST_YEARLY_PANELS = 21, 12


def record(river: River) -> Figure:
    """Rain and flow as read, over a bar for each series that shows its gaps and repairs.

    Stretches that lie far apart, and the years of a long record, each get a panel.
    """
    read = river.as_read
    flows = {
        "discharge_m3s": translate("Discharge\n(m³/s)"),
        "stage_m": translate("Stage\n(m)"),
    }
    flows = {name: label for name, label in flows.items() if name in read}
    gauges = [name for name in read if name not in flows]
    try:
        repairs = list(river.repairs.itertuples())
    except InputError:  # The steps that need the repaired record will say why there is none.
        repairs = []
    discarded = pd.DataFrame(False, read.index, read.columns)
    filled = discarded.copy()
    for each in repairs:
        marks = discarded if each.change == translate("discarded") else filled
        names = gauges if each.quantity == "rain_mm" and marks is filled else [each.quantity]
        # Discharge from stage was not read, so its repair is shown on the stage.
        marks.loc[each.start : each.end, [n if n in read else "stage_m" for n in names]] = True

    dt_h = (read.index[1] - read.index[0]) / HOUR if len(read) > 1 else 1
    kept = read.mask(discarded)
    curves = kept[list(flows)]
    labels = dict(flows)
    if gauges:
        curves = curves.assign(rain=kept[gauges].max(axis=1) / dt_h)
        labels = {"rain": translate("Rain\n(mm/h)")} | labels

    periods = _periods(read)
    columns = 1 if len(periods) == 1 else 2 if len(periods) <= 4 else 3
    rows = -(-len(periods) // columns)
    tall = 2.0 if len(periods) == 1 else 1.0
    heights = [tall * (0.5 if name == "rain" else 1.0) for name in labels]
    heights.append(0.1 + 0.17 * len(read.columns))
    figure = style.new_figure(0.8 + rows * (sum(heights) + 0.6))
    grid = figure.add_gridspec(rows * len(heights), columns, height_ratios=heights * rows)
    for place, period in enumerate(periods):
        row, column = divmod(place, columns)
        panels = [
            figure.add_subplot(grid[row * len(heights) + part, column])
            for part in range(len(heights))
        ]
        times = read.loc[period].index
        for axes, (name, label) in zip(panels, labels.items(), strict=False):
            _draw_curve(axes, curves[name], period, len(gauges))
            axes.set_ylabel("" if column else label)
        _draw_bars(panels[-1], read.loc[period], discarded.loc[period], filled.loc[period])
        is_short = times[-1] - times[0] < pd.Timedelta(days=3)
        dates = "%m-%d %Hh" if is_short else "%Y-%m" if _years(times) > 1.1 else "%m-%d"
        for axes in panels:
            axes.set_xlim(times[0] - dt_h * HOUR, times[-1])
            locator = AutoDateLocator(minticks=2, maxticks=10 if columns == 1 else 5)
            locator.interval_multiples = times[-1] - times[0] > pd.Timedelta(days=60)
            axes.xaxis.set(major_locator=locator, major_formatter=DateFormatter(dates))
            axes.tick_params(labelbottom=axes is panels[-1], labelleft=not column, labelsize=9)
        panels[0].set_title(f"{times[0]:%Y-%m-%d} … {times[-1]:%Y-%m-%d}", size=10)
    legend_once(figure, 5)
    return titled(river, figure)


def _years(times: pd.DatetimeIndex) -> float:
    return (times[-1] - times[0]) / pd.Timedelta(days=365)


def _periods(read: pd.DataFrame) -> list[slice]:
    """Every reading lies in one of these."""
    times = read.dropna(how="all").index
    if times.empty:
        return [slice(None)]
    firsts = np.flatnonzero(times[1:] - times[:-1] > _LONG_BREAK) + 1
    edges = [0, *(firsts if len(firsts) < _MOST_STRETCHES else []), len(times)]
    years_a_panel = max(1, int(np.ceil(_years(times) / _MOST_YEARLY_PANELS)))
    periods = []
    for stretch in np.split(np.arange(len(times)), edges[1:-1]):
        inside = times[stretch].to_series()
        # A time marks the end of its step, so New Year's midnight belongs to the old year.
        years = (inside - pd.Timedelta(seconds=1)).dt.year.clip(lower=inside.iloc[0].year)
        panel = (years - years.iloc[0]) // years_a_panel * (_years(inside.index) > 1.1)
        periods += [slice(part.iloc[0], part.iloc[-1]) for _, part in inside.groupby(panel)]
    return periods


def _draw_curve(axes: Axes, whole: pd.Series, period: slice, gauge_count: int) -> None:
    """All panels have the scale of the whole record, so that they can be compared."""
    values = whole.loc[period]
    low, high = whole.agg(["min", "max"]).fillna(0)
    room = 0.06 * (high - low) or 1
    if whole.name == "rain":
        label = translate("Rain, at the wettest gauge") if gauge_count > 1 else None
        axes.plot(values, color=style.SKY, drawstyle="steps-pre", linewidth=1, label=label)
        axes.set_ylim(high + room, 0)
        return
    axes.plot(values, color=style.BLACK, linewidth=1)
    alone = values[values.shift(1).isna() & values.shift(-1).isna()].dropna()
    axes.plot(alone, ".", color=style.BLACK, markersize=3)  # A line needs two neighbours.
    axes.set_ylim(low - room if whole.name == "stage_m" else min(low, 0), high + room)


def _draw_bars(
    axes: Axes, read: pd.DataFrame, discarded: pd.DataFrame, filled: pd.DataFrame
) -> None:
    kinds = [
        (read.isna(), translate("Gap in the files"), style.RED, "|", 9),
        (filled, translate("Filled"), style.GREEN, "o", 8),
        (discarded, translate("Discarded"), style.BLACK, "x", 6),
    ]
    for height, name in enumerate(read):
        axes.axhline(height, color=style.PALE, linewidth=5, zorder=1)
        for marks, label, color, marker, size in kinds:
            if runs := list(runs_of(marks[name].to_numpy())):
                # Its ends are marked, as an hour is too short to be seen in a year.
                first, last = (read.index[ends] for ends in (np.array(runs) - [0, 1]).T)
                heights = np.full(len(first), height)
                axes.hlines(heights, first, last, color=color, linewidth=5)
                for ends, shown in ((first, label), (last, None)):
                    axes.plot(
                        ends, heights, marker, c=color, ms=size, mew=1.5, mfc="none", label=shown
                    )
    gauges = read.columns.difference(["discharge_m3s", "stage_m"])
    names = [translate("Rain") if list(gauges) == [n] else series_name(n) for n in read]
    axes.set_yticks(range(len(names)), [n if len(n) < 23 else n[:21] + "…" for n in names])
    axes.set_ylim(len(names) - 0.3, -0.7)
    axes.grid(False)
