"""Figures of the notebook my_river. Each takes a `River`, and bears its name."""

from collections.abc import Iterator

import matplotlib as mpl
import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, DateFormatter
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from course_lib._base.checks import HOUR, Array, runs_of
from course_lib._base.display import show_time
from course_lib._base.errors import InputError
from course_lib._base.words import distribution_name, store_name
from course_lib.channel._parts import extended_m3s
from course_lib.channel.rating import Rating
from course_lib.language import translate
from course_lib.rainfall import frequency
from course_lib.rainfall.losses import flood_totals
from course_lib.river import River
from course_lib.river._estimate import road_name
from course_lib.river._map import basin_in_km
from course_lib.river._parts import kept_flow
from course_lib.runoff._parts import (
    equation_of,
)
from course_lib.runoff.separation import Separation
from course_lib.teaching import _style as style
from course_lib.teaching._study_words import series_name
from course_lib.teaching.plots import _paper, outlet, rainfall_frequency, your_own_flood

__all__ = [
    "basin",
    "design_flood",
    "design_rain",
    "flood_estimate",
    "floods",
    "gauges",
    "left_out",
    "left_out_errors",
    "losses",
    "rating",
    "record",
    "storage_curves",
    "titled",
    "wettest_storms",
]


def titled(river: River, figure: Figure) -> Figure:
    """Put the river's name on any figure, and mark it if the study is synthetic."""
    title, is_synthetic = river.name, river.settings.synthetic
    if is_synthetic and translate("{text} (synthetic)", text="").strip() not in title:
        title = translate("{text} (synthetic)", text=title)
    figure.suptitle(title, x=0.01, ha="left")
    with mpl.rc_context():  # Importing it would make its font the only one.
        import matplotlib_fontja  # noqa: F401
    # Names are the user's own text: perhaps Japanese in either edition, and never mathematics.
    fonts = list(dict.fromkeys([*mpl.rcParams["font.family"], "IPAexGothic"]))
    not_observed = {
        translate("Observed"): translate("Synthetic record"),
        translate("Observed peak (m³/s)"): translate("Synthetic peak (m³/s)"),
    }
    for text in figure.findobj(Text):
        text.set(fontfamily=fonts, parse_math=False)
        if is_synthetic and text.get_text() in not_observed:
            text.set_text(not_observed[text.get_text()])
    return figure


def _legend_once(figure: Figure, columns: int = 4) -> None:
    """One legend under the figure, in which a label that many panels have comes once."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns)


def gauges(river: River) -> Figure:
    """The basin's outline, and each gauge that has a position, with its weight."""
    polygon, table = basin_in_km(river)
    xy_km = table[["x_km", "y_km"]].to_numpy()

    figure = style.new_figure(4.8)
    axes = figure.subplots()
    for part in shapely.get_parts(polygon):
        ring = shapely.get_coordinates(part.exterior).T
        axes.fill(*ring, facecolor="#F2F2F2", edgecolor=style.BLACK, label=translate("The basin"))
    by_thiessen = river.settings.basin_rain.method == "thiessen" and not any(
        gauge.weight is not None for gauge in river.settings.gauges
    )
    if by_thiessen and len(table) > 1:
        edges = shapely.voronoi_polygons(
            shapely.multipoints(xy_km), extend_to=polygon, only_edges=True
        )
        for edge in shapely.get_parts(edges.intersection(polygon)):
            line = shapely.get_coordinates(edge).T
            label = translate("Thiessen's polygons")
            axes.plot(*line, "--", color=style.BLUE, linewidth=1, label=label)
    # Names would cover the divide, so the map has numbers, and the names stand beside it.
    keys = []
    for number, (gauge, xy) in enumerate(zip(table.itertuples(), xy_km, strict=True), 1):
        axes.plot(*xy, "o", color=style.RED, markerfacecolor="white", markersize=15)
        axes.annotate(str(number), xy, ha="center", va="center_baseline", size=9)
        keys.append(Patch(visible=False, label=f"{number}. {gauge.Index}: {gauge.weight:.2f}"))
    if keys:
        figure.legend(
            handles=keys,
            title=translate("Rain gauge, with its weight"),
            loc="outside right center",
            ncols=-(-len(keys) // 16),
            handlelength=0,
        )
    axes.margins(0.1)
    axes.set_aspect(1, adjustable="datalim")
    axes.set(xlabel=translate("East (km)"), ylabel=translate("North (km)"))
    _legend_once(figure)
    return titled(river, figure)


def rating(river: River) -> Figure:
    """Each rating curve with its gaugings, over the range of the stages that it has to serve."""
    curves = river.ratings
    stage_m = kept_flow(river).get("stage_m", pd.Series(index=river.as_read.index, dtype=float))
    columns = min(len(curves), 3)
    rows = -(-len(curves) // columns)
    figure = style.new_figure(0.9 + (3.4 if columns == 1 else 2.8) * rows)
    ends = [*list(curves)[1:], None]
    for number, ((start, curve), end) in enumerate(zip(curves.items(), ends, strict=True)):
        axes = figure.add_subplot(rows, columns, number + 1)
        used_m = stage_m.loc[start:]
        _draw_rating(axes, curve, (used_m[used_m.index < end] if end else used_m).dropna())
        if start:
            axes.set_title(translate("In use from {start}", start=show_time(start)), size=10)
    _legend_once(figure, 3)
    return titled(river, figure)


def _draw_rating(axes: Axes, curve: Rating, used_m: pd.Series) -> None:
    zero_m = -curve.b[0]
    known_m = [*curve.breaks_m, *used_m.nlargest(1), curve.highest_m or zero_m + 1]
    stages_m = np.linspace(zero_m, max(known_m), 300)
    flows_m3s = extended_m3s(curve, stages_m)
    is_gauged = stages_m <= (np.inf if curve.highest_m is None else curve.highest_m)
    label = translate("The rating curve")
    axes.plot(flows_m3s[is_gauged], stages_m[is_gauged], color=style.BLUE, label=label)
    if not is_gauged.all():
        label = translate("Extended above the gaugings")
        axes.plot(flows_m3s[~is_gauged], stages_m[~is_gauged], "--", color=style.RED, label=label)
    if curve.gaugings is not None:
        gauged = curve.gaugings.discharge_m3s, curve.gaugings.stage_m
        axes.plot(*gauged, "o", color=style.BLACK, markersize=4, label=translate("Gaugings"))
    if len(used_m):
        label = translate("Stages in the record")
        axes.axhspan(used_m.min(), used_m.max(), color=style.SKY, alpha=0.18, lw=0, label=label)
    axes.set(xlabel=translate("Discharge Q (m³/s)"), ylabel=translate("Stage H (m)"))
    axes.set_xlim(left=0)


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
    for number, period in enumerate(periods):
        row, column = divmod(number, columns)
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
    _legend_once(figure, 5)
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
    _legend_once(figure, 5)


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


def losses(river: River) -> Figure:
    """Each flood's loss against its rain and its duration, beside the loss that the law gives."""
    law, totals = river.loss_law, flood_totals(river.floods)
    by_law_mm = law.cumulative_mm(totals.rain_mm, totals.hours)
    figure = style.new_figure(3.6)
    panels = figure.subplots(1, 2, sharey=True)
    labels = {"rain_mm": translate("Rain R (mm)"), "hours": translate("Duration T (h)")}
    for axes, (column, label) in zip(panels, labels.items(), strict=True):
        x = totals[column]
        axes.vlines(x, totals.loss_mm, by_law_mm, color=style.GREY, linewidth=1)
        axes.plot(x, totals.loss_mm, "o", color=style.BLACK, label=translate("Observed"))
        axes.plot(x, by_law_mm, "s", color=style.RED, mfc="none", label=translate("By the law"))
        axes.set(xlabel=label, xlim=(0, 1.08 * x.max()))
    panels[0].set(ylabel=translate("Loss (mm)"), ylim=(0, 1.1 * panels[0].dataLim.y1))
    _legend_once(figure)
    return titled(river, figure)


def basin(river: River) -> Figure:
    """The basin that the DEM gives, and the flow gauge on its river."""
    return titled(river, outlet.outlet_map(river.catchment))


def storage_curves(river: River) -> Figure:
    """k and p, fitted and from terrain, and the storage s = k qᵖ that each pair stands for."""
    terrain, fits = river.terrain, river.fits
    peaks_mm_h = [flood.table.direct_runoff_mm_h.max() for flood in river.floods]
    runoff_mm_h = np.linspace(0, 1, 200) ** 2 * 1.3 * max(peaks_mm_h)
    figure = style.new_figure(4.2)
    pair_axes, curve_axes = figure.subplots(1, 2, width_ratios=[2, 3])
    parts = terrain.table.drop(["slopes", "basin"])
    label = translate("Terrain, each sub-basin's slopes")
    pair_axes.plot(parts.p, parts.k, "+", color=style.GREY, label=label)
    stores = {translate("From the terrain"): terrain.store()}
    stores |= {store_name(name): each.model for name, each in fits.items()}
    looks = zip((style.BLACK, *style.SERIES), "Dos^", ("-", "--", "-.", "--"), strict=False)
    for (name, store), (color, marker, dashes) in zip(stores.items(), looks, strict=False):
        k, _, p, _ = equation_of(store)
        storage_mm = k * runoff_mm_h**p
        pair_axes.plot(p, k, marker, color=color, markersize=8)
        look = {"color": color, "linestyle": dashes, "marker": marker, "markevery": [-1]}
        curve_axes.plot(runoff_mm_h, storage_mm, label=name, **look)
        if lag_h := getattr(store, "lag_h", 0):
            label = translate("The same, with the water held by its lag")
            curve_axes.plot(
                runoff_mm_h, storage_mm + lag_h * runoff_mm_h, ":", color=color, label=label
            )
    label = translate("Peaks of the floods")
    curve_axes.axvspan(min(peaks_mm_h), max(peaks_mm_h), color=style.SKY, alpha=0.18, label=label)
    pair_axes.set(xlabel="p", ylabel=translate("k (for mm and h)"))
    pair_axes.set(
        xlim=(0, 1.1 * max(pair_axes.dataLim.x1, 1)), ylim=(0, 1.1 * pair_axes.dataLim.y1)
    )
    curve_axes.set(xlabel=translate("Runoff q (mm/h)"), ylabel=translate("Storage s (mm)"))
    curve_axes.set(xlim=(0, None), ylim=(0, None))
    _legend_once(figure, 3)
    return titled(river, figure)


def design_rain(river: River) -> Figure:
    """The annual maxima on probability paper, with the distribution in use and the others."""
    rain = river.design_rain
    chosen = rain.distribution.name
    curves = {translate("{name} (in use)", name=distribution_name(chosen)): rain.distribution}
    for name in rain.comparison.dropna().index.drop(chosen, errors="ignore"):
        curves[distribution_name(name)] = frequency.fit(rain.maxima_mm, name)
    figure = rainfall_frequency.probability_paper(rain.maxima_mm, curves)
    for line in figure.axes[0].lines[2:]:
        line.set_linewidth(1)
    figure.legends.clear()
    _legend_once(figure, 3)
    return titled(river, figure)


def design_flood(river: River) -> Figure:
    """The flood of each return period with its range, and the highest flood of the record."""
    design = river.design_flood
    table, years = design.table, design.table.index
    figure = style.new_figure(4.2)
    axes = figure.subplots()
    axes.plot(table.flood_m3s, "o-", color=style.BLUE, label=translate("From synthetic storms"))
    label = translate("90% range")
    axes.fill_between(
        years, table.low_m3s, table.high_m3s, color=style.SKY, alpha=0.3, lw=0, label=label
    )
    label = translate("The {years:g}-year flood", years=design.return_period)
    axes.plot(design.return_period, design.flood_m3s, "D", color=style.RED, ms=9, label=label)
    label = translate("Highest flood in the record")
    axes.axhline(river.floods.table.peak_m3s.max(), color=style.BLACK, ls="--", lw=1, label=label)
    axes.set(xlabel=translate("Return period (years)"), ylabel=translate("Peak (m³/s)"))
    axes.set_ylim(0, 1.08 * axes.dataLim.y1)
    style.log_scale(axes, "x")
    axes.set_xticks(years, [f"{each:g}" for each in years])
    _legend_once(figure, 2)
    return titled(river, figure)


def flood_estimate(river: River) -> Figure:
    """The roads and the gauged peaks on lognormal probability paper, with the estimate's range."""
    found = river.flood_estimate
    figure = style.new_figure(4.8)
    axes = figure.subplots()
    looks = {
        "gauged": (style.BLUE, "-"),
        "cascade": (style.ORANGE, "--"),
        "stretched": (style.GREEN, ":"),
    }
    for road, flows_m3s in found.curves.items():
        (color, line), known_m3s = looks[road], flows_m3s.dropna()
        marker = "s" if len(known_m3s) == 1 else ""
        heights = _paper.height_of(known_m3s.index)
        axes.plot(known_m3s, heights, color=color, ls=line, marker=marker, label=road_name(road))
    if len(found.peaks_m3s):
        label = translate("Each year's peak")
        axes.plot(*_paper.plotted(found.peaks_m3s), "o", color=style.BLACK, ms=4, label=label)
    axes.errorbar(
        found.flood_m3s,
        _paper.height_of(found.return_period),
        xerr=[[found.flood_m3s - found.low_m3s], [found.high_m3s - found.flood_m3s]],
        fmt="D",
        color=style.RED,
        capsize=5,
        label=translate("Estimate and 90% range"),
    )
    lowest_m3s = max(0.8 * axes.dataLim.x0, found.flood_m3s / 200)
    _paper.rule_paper(axes, translate("Peak (m³/s)"), (lowest_m3s, 1.2 * axes.dataLim.x1))
    _legend_once(figure, 3)
    return titled(river, figure)


def wettest_storms(river: River) -> Figure:
    """The model's peak error on each of the wettest storms, against the flow before that storm."""
    table = river.wettest_storms.table
    figure = style.new_figure(3.6)
    axes = figure.subplots()
    dots = axes.scatter(
        table.before_m3s, table.peak_error_percent, c=table.rain_mm, cmap="viridis_r"
    )
    figure.colorbar(dots, label=translate("Rain in {hours:g} h (mm)", hours=24))
    axes.axhline(0, color=style.BLACK, lw=1)
    axes.set(xlabel=translate("Flow before the storm (m³/s)"), ylabel=translate("Peak error (%)"))
    return titled(river, figure)
