"""Rain and discharge against the calendar, cut into panels where one axis would hide the floods."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, DateFormatter
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec

from course_lib._base.checks import runs_of
from course_lib.language import translate
from course_lib.runoff.floods import Floods
from course_lib.teaching import _style as style

Period = tuple[pd.Timestamp, pd.Timestamp]

_COLUMNS = 5
_MOST_PANELS = 20
_MOST_NUMBERS = 30
_LONG_GAP = pd.Timedelta(days=14)
_THIN = 0.015  # A flood that takes a smaller share of the figure's width shows no shape.


def stretches(record: pd.DataFrame) -> list[Period]:
    """The whole record or, if it is mostly long gaps, the periods that hold its data."""
    times = record.index
    runs = np.array(runs_of(record[["rain_mm", "discharge_m3s"]].notna().any(axis=1).to_numpy()))
    if len(runs) < 2:
        return [(times[0], times[-1])]
    starts, ends = times[runs[:, 0]], times[runs[:, 1] - 1]
    gaps = pd.Series(starts[1:] - ends[:-1])
    cuts = gaps[gaps >= _LONG_GAP].nlargest(_MOST_PANELS - 1).sort_index()
    if cuts.sum() < (times[-1] - times[0]) / 2:
        return [(times[0], times[-1])]
    return list(zip(starts[[0, *(cuts.index + 1)]], ends[[*cuts.index, -1]], strict=True))


def close_ups(floods: Floods, periods: list[Period]) -> list[Period]:
    """The periods of the ten largest floods, if any of them is too thin to see among `periods`."""
    largest = floods.table.nlargest(2 * _COLUMNS, "peak_m3s").sort_index()
    lengths = largest.end - largest.start
    is_thin = any(
        length < _THIN * min(len(periods), _COLUMNS) * (last - first)
        for start, length in zip(largest.start, lengths, strict=True)
        for first, last in periods
        if first <= start <= last
    )
    padded = zip(largest.start - lengths / 8, largest.end + lengths / 8, strict=True)
    return list(padded) if is_thin else []


def height_inches(periods: list[Period]) -> float:
    return 4.4 if len(periods) == 1 else 0.4 + 2.5 * -(-len(periods) // _COLUMNS)


def draw_periods(
    figure: Figure,
    place: SubplotSpec,
    record: pd.DataFrame,
    dt_h: float,
    periods: list[Period],
    floods: Floods | None,
) -> None:
    """A panel for each period, all on the same scales of rain and of discharge."""
    columns, rows = min(len(periods), _COLUMNS), -(-len(periods) // _COLUMNS)
    grid = place.subgridspec(2 * rows, columns, height_ratios=[1, 3] * rows)
    highest = record[["rain_mm", "discharge_m3s"]].max().fillna(0)
    for number, (first, last) in enumerate(periods):
        row, column = divmod(number, columns)
        rain_axes, flow_axes = (figure.add_subplot(grid[2 * row + k, column]) for k in (0, 1))
        style.hang_rain(rain_axes, flow_axes)
        margin = pd.Timedelta(hours=dt_h if first == last else 0)
        part = record.loc[first:last]
        rain_axes.plot(part.rain_mm / dt_h, color=style.SKY, drawstyle="steps-pre", linewidth=1)
        rain_axes.set_ylim(1.05 * highest.rain_mm / dt_h or 1, 0)
        flow_axes.plot(part.discharge_m3s, color=style.BLACK, linewidth=1)
        if floods:
            _mark_floods(flow_axes, floods, (first, last))
        flow_axes.set(
            xlim=(first - margin, last + margin),
            ylim=(0, 1.15 * highest.discharge_m3s or 1),
            ylabel=translate("Discharge Q (m³/s)"),
        )
        if len(periods) == 1:
            _label_dates(flow_axes, record)
        else:
            _label_ends(flow_axes, (first, last), record)
        for axes in (rain_axes, flow_axes) if column else ():
            axes.set_ylabel("")
            axes.tick_params(labelleft=False)


def _mark_floods(axes: Axes, floods: Floods, period: Period) -> None:
    peaks = {
        number: time
        for number, flood in enumerate(floods)
        if period[0] <= (time := flood.table.discharge_m3s.idxmax()) <= period[1]
    }
    for number, time in peaks.items():
        flood = floods[number]
        axes.axvspan(flood.start, flood.end, color=style.ORANGE, alpha=0.3, linewidth=0)
        if len(peaks) <= _MOST_NUMBERS:
            peak = (time, flood.table.discharge_m3s[time])
            axes.annotate(str(number), peak, (0, 4), textcoords="offset points", ha="center")


def _label_dates(axes: Axes, record: pd.DataFrame) -> None:
    axes.set_xlabel(style.marked_if_synthetic(translate("Date"), record))
    locator = AutoDateLocator()
    dates = ConciseDateFormatter(locator)
    for formats in (dates.formats, dates.zero_formats, dates.offset_formats):
        # Months as numbers, which read the same in both languages.
        formats[:] = [form.replace("%b", "%m") for form in formats]
    dates.formats[1:3] = dates.zero_formats[2:4] = "%m-%d", "%m-%d"
    axes.xaxis.set(major_locator=locator, major_formatter=dates)


def _label_ends(axes: Axes, period: Period, record: pd.DataFrame) -> None:
    """A narrow panel has room for two dates, with the year beneath them."""
    first, last = period
    days = pd.date_range(first.ceil("D"), last)
    ticks = [first]
    if len(days):
        # Away from the edges, where the next panel's dates are, and from each other.
        places = np.asarray((days - first) / max(last - first, pd.Timedelta(hours=1)))
        left, middle, right = (np.abs(places - aim).argmin() for aim in (0.22, 0.5, 0.78))
        have_room = places[left] > 0.12 and places[right] < 0.88
        is_pair = have_room and places[right] - places[left] > 0.45
        ticks = list(days[[left, right] if is_pair else [middle]])
    axes.set_xticks(ticks)
    axes.xaxis.set_major_formatter(DateFormatter("%m-%d"))
    years = "–".join(map(str, sorted({first.year, last.year})))
    axes.set_xlabel(style.marked_if_synthetic(years, record))
