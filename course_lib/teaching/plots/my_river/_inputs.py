"""The rain gauges on the basin, and the rating curve."""

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from course_lib._base.display import show_time
from course_lib.channel.rating import Rating
from course_lib.language import translate
from course_lib.rainfall._areal_basin import as_polygon
from course_lib.rainfall._areal_frames import place
from course_lib.rainfall._areal_gauges import check_gauges
from course_lib.rainfall.areal import from_degrees
from course_lib.river import River
from course_lib.teaching import _style as style
from course_lib.teaching.plots.my_river._common import legend_once, titled


def gauges(river: River) -> Figure:
    """The basin's outline, and each gauge that has a position, with its weight."""
    table = river.basin_rain.table.dropna(subset=["longitude", "latitude"])
    if len(table):
        given = check_gauges(table[["longitude", "latitude"]], np.zeros(len(table)))
        placed, polygon, _ = place(given, river.outline, "degrees")
        xy_m = placed.xy
    else:
        outline = river.outline
        is_drawn = isinstance(outline, shapely.Geometry)  # Or it is a Catchment, in metres.
        polygon = from_degrees(outline, outline.centroid) if is_drawn else as_polygon(outline)
        xy_m = np.empty((0, 2))
    centre_m = shapely.get_coordinates(polygon.centroid)
    polygon = shapely.transform(polygon, lambda xy: (xy - centre_m) / 1000)
    xy_km = (xy_m - centre_m) / 1000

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
    legend_once(figure)
    return titled(river, figure)


def rating(river: River) -> Figure:
    """Each rating curve with its gaugings, over the range of the stages that it has to serve."""
    curves = river.ratings
    stage_m = river._kept.flow.get("stage_m", pd.Series(index=river.as_read.index, dtype=float))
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
    legend_once(figure, 3)
    return titled(river, figure)


def _draw_rating(axes: Axes, curve: Rating, used_m: pd.Series) -> None:
    zero_m = -curve.b[0]
    known_m = [*curve.breaks_m, *used_m.nlargest(1), curve.highest_m or zero_m + 1]
    stages_m = np.linspace(zero_m, max(known_m), 300)
    flows_m3s = curve._discharge_m3s(stages_m)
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
