"""Figures of lesson 06."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from course_lib.language import translate
from course_lib.runoff._terrain_drainage import drainage_of, find_level_cells
from course_lib.runoff.basin import LumpedBasin
from course_lib.runoff.kinematic import WaveRun
from course_lib.runoff.separation import Separation
from course_lib.runoff.terrain import Catchment, Dem, upstream_area_km2
from course_lib.runoff.ungauged import TerrainConstants
from course_lib.teaching import _style as style
from course_lib.teaching.plots import _loops as loops
from course_lib.teaching.plots import _waves as waves

__all__ = [
    "against_the_gauge",
    "hydrographs",
    "level_cells",
    "steepest_descent",
    "storage_curves",
    "sub_basins",
    "terrain",
]

_SUB_BASIN_COLORS = (*style.SERIES, "#332288")


def _sub_basin_look(number: int) -> dict[str, Any]:
    """The same on the map and among the curves."""
    turn, place = divmod(number - 1, len(_SUB_BASIN_COLORS))
    return {"color": _SUB_BASIN_COLORS[place], "linestyle": ("-", "--", "-.")[turn % 3]}


def terrain(dem: Dem, upstream_km2: ArrayLike | None = None) -> Figure:
    """Elevation, and the area that drains through each cell: the library's, or the one given."""
    figure = style.new_figure(4.9)
    height_axes, area_axes = figure.subplots(1, 2, sharey=True)
    waves.draw_relief(height_axes, dem)
    heights = waves.show_grid(height_axes, dem.elevation_m, dem, cmap="cividis", alpha=0.6)
    figure.colorbar(heights, location="top", shrink=0.8, label=translate("Elevation (m)"))
    if upstream_km2 is None:
        area_km2 = upstream_area_km2(dem)
    else:
        area_km2 = np.reshape(upstream_km2, dem.elevation_m.shape)
    least_km2 = max(np.nanmax(area_km2) / 1e4, np.nanmin(area_km2))
    areas = waves.show_grid(area_axes, area_km2, dem, cmap="Blues", norm=LogNorm(least_km2))
    figure.colorbar(
        areas, location="top", shrink=0.8, label=translate("Upstream area (km²)"), format="%g"
    )
    area_axes.set_xlabel(translate("Column"))
    waves.add_scale(area_axes, dem.dx_m)
    return figure


def steepest_descent() -> Figure:
    """A sketch: a small synthetic DEM, its flow directions, and the cells that drain
    through each.
    """

    rows, columns = np.indices((4, 5))
    dem = Dem(60.0 - 6 * rows + 7 * np.abs(columns - 2) + (rows * columns) % 3, 50, 50)
    drainage = drainage_of(dem)
    figure = style.new_figure(3.1)
    panels = figure.subplots(1, 2)
    titles = [translate("Elevation (m, synthetic)"), translate("Cells that drain through each")]
    for axes, grid, title in zip(
        panels, [dem.elevation_m, drainage.upstream_cells.reshape(4, 5)], titles, strict=True
    ):
        axes.pcolormesh(
            np.arange(6) - 0.5,
            np.arange(5) - 0.5,
            grid,
            cmap="Blues" if axes is panels[1] else "YlOrBr",
            alpha=0.4,
            edgecolor="white",
        )
        for cell, target in enumerate(drainage.downstream):
            here, there = (np.array(divmod(each, 5))[::-1] for each in (cell, target))
            axes.text(*here, f"{grid.flat[cell]:.0f}", ha="center", va="center")
            if cell != target:
                style.arrow(
                    axes,
                    tuple(0.72 * here + 0.28 * there),
                    tuple(0.28 * here + 0.72 * there),
                    style.BLUE,
                )
        axes.set(ylim=(3.5, -0.5), aspect=1, title=title)
        axes.axis("off")
    return figure


def sub_basins(catchment: Catchment) -> Figure:
    """The catchment, its channels and its numbered sub-basins."""
    figure = style.new_figure(5.6)
    axes = figure.subplots()
    waves.draw_relief(axes, catchment.dem, catchment)
    limits = {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
    colors = ListedColormap(_SUB_BASIN_COLORS)
    waves.show_grid(
        axes,
        (catchment.as_grid("sub_basin") - 1) % colors.N,
        catchment.dem,
        cmap=colors,
        vmin=-0.5,
        vmax=colors.N - 0.5,
        alpha=0.35,
        interpolation="nearest",
    )
    waves.draw_catchment(axes, catchment)
    for number, cells in catchment.cells.groupby("sub_basin"):
        middle = cells.loc[
            np.hypot(cells.row - cells.row.median(), cells.column - cells.column.median()).idxmin()
        ]
        look = _sub_basin_look(number)
        ring = {"edgecolor": look["color"], "linestyle": look["linestyle"], "linewidth": 2.2}
        axes.text(
            middle.column,
            middle.row,
            str(number),
            ha="center",
            va="center",
            bbox={"boxstyle": "circle", "facecolor": "white", **ring},
        )
    axes.set(**limits)
    return figure


def storage_curves(lumped: LumpedBasin) -> Figure:
    """Each sub-basin's slopes as one curve, beside lesson 03's slopes of 1 and 0.6."""
    figure = style.new_figure(4.2)
    axes = figure.subplots()
    for number, slopes in enumerate(lumped.slopes, 1):
        table = slopes.table[slopes.table.rain_mm_h > 0.2]
        axes.plot(
            table.rain_mm_h,
            1000 * table.storage_m3 / slopes.area_m2,
            label=str(number),
            **_sub_basin_look(number),
        )
    for p, start, height in [(1, 0.5, 1), (0.6, 25, 25)]:
        axes.plot([start, 4 * start], [height, height * 4**p], ":", color=style.BLACK)
        axes.text(2.2 * start, 0.85 * height * 2**p, f"p = {p}", va="top")
    axes.set(xlabel=translate("Runoff (mm/h)"), ylabel=translate("Storage s (mm)"))
    style.log_scale(axes, "xy")
    figure.legend(loc="outside right center", title=translate("Sub-basin"))
    return figure


def hydrographs(
    rain_mm: ArrayLike,
    dt_h: float,
    distributed: WaveRun,
    lumped: WaveRun,
    others_m3s: dict[str, ArrayLike] | None = None,
) -> Figure:
    """Both models' discharge, and their storage against it. `others_m3s` adds named hydrographs."""
    figure, rain_axes, flow_axes, loop_axes = style.rain_over_flow_beside()
    hours = dt_h * np.arange(1, np.size(rain_mm) + 1)
    style.draw_rain(rain_axes, hours, rain_mm, style.BLUE, translate("Effective rain"))
    for run, look, label in [
        (distributed, waves.DISTRIBUTED, translate("Distributed")),
        (lumped, waves.LUMPED, translate("Lumped")),
    ]:
        flow_axes.plot(hours, run.discharge_m3s, label=label, **look)
        loop_axes.plot(run.discharge_m3s, run.storage_mm, **look)
    looks = cycle([(style.GREY, ":"), (style.BLACK, "-.")])
    for (label, discharge_m3s), (color, line) in zip(
        (others_m3s or {}).items(), looks, strict=False
    ):
        flow_axes.plot(hours, discharge_m3s, line, color=color, linewidth=1.5, label=label)
    style.arrows_along(loop_axes, distributed.discharge_m3s, distributed.storage_mm, style.BLUE)
    flow_axes.set(xlabel=translate("Hours"), ylabel=translate("Discharge Q (m³/s)"))
    loop_axes.set(xlabel=translate("Discharge Q (m³/s)"), ylabel=translate("Storage s (mm)"))
    style.legend_below(figure)
    return figure


def level_cells(catchment: Catchment, constants: TerrainConstants) -> Figure:
    """Where the level cells are, and the slopes' k for each gradient that they might be given."""
    figure = style.new_figure(3.9)
    map_axes, k_axes = figure.subplots(1, 2, width_ratios=[3, 2])
    waves.draw_relief(map_axes, catchment.dem, catchment)
    limits = {"xlim": map_axes.get_xlim(), "ylim": map_axes.get_ylim()}
    level = catchment.cells[find_level_cells(catchment.cells)]
    grid = np.full(catchment.mask.shape, np.nan)
    grid[level.row, level.column] = 1
    colors = ListedColormap([style.RED])
    waves.show_grid(map_axes, grid, catchment.dem, cmap=colors, interpolation="nearest")
    waves.draw_catchment(map_axes, catchment).set_visible(False)
    map_axes.set(title=translate("Level cells, in red"), **limits)
    k_axes.plot(constants.by_gradient.k, "o-", color=style.BLACK)
    k_axes.set(
        xlabel=translate("Gradient given to level cells"),
        ylabel=translate("k of all slopes"),
        ylim=(0, 1.15 * constants.by_gradient.k.max()),
    )
    style.log_scale(k_axes, "x")
    return figure


def against_the_gauge(flood: Separation, distributed: WaveRun, lumped: WaveRun) -> Figure:
    """Both models' runs on a flood's effective rain, over its hydrograph and its storage loop."""
    figure, _, flow_axes, loop_axes = loops.hydrograph_beside_loop(flood)
    hours = style.hours_from_midnight(flood.table.index)[-len(lumped.runoff_mm_h) :]
    for run, look, label in [
        (distributed, waves.DISTRIBUTED, translate("Distributed")),
        (lumped, waves.LUMPED, translate("Lumped")),
    ]:
        flow_axes.plot(hours, run.runoff_mm_h, label=label, **look)
        loop_axes.plot(run.runoff_mm_h, run.storage_mm, **look)
    style.legend_below(figure)
    return figure
