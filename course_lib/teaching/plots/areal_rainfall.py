"""Figures of lesson 12."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from course_lib._base.checks import Array
from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.rainfall._areal_basin import as_polygon, check_not_degrees, check_points
from course_lib.rainfall.areal import basin_mean, idw
from course_lib.teaching import _style as style

__all__ = ["between_two_gauges", "isohyets", "thiessen_polygons", "three_networks"]


class _Map:
    """A grid of points around a basin and its gauges, drawn in kilometres."""

    def __init__(self, basin: Any, gauge_xy: ArrayLike) -> None:
        self.polygon = as_polygon(basin)
        parts = [shapely.get_coordinates(self.polygon), check_points("gauge_xy", gauge_xy)]
        for xy in parts:
            check_not_degrees(xy)
        points = np.vstack(parts)
        margin = 0.06 * np.ptp(points, axis=0).max()
        low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
        self.x, self.y = np.meshgrid(*np.linspace(low, high, 70).T)
        self.points = np.column_stack([self.x.ravel(), self.y.ravel()])

    def frame(self, axes: Axes, gauge_xy: ArrayLike) -> list[Any]:
        """The divide and the gauges."""
        drawn = [
            axes.plot(*shapely.get_coordinates(ring).T / 1000, color=style.BLACK, linewidth=1)[0]
            for ring in shapely.get_parts(self.polygon.boundary)
        ]
        drawn += axes.plot(
            *np.transpose(gauge_xy) / 1000,
            "^",
            color=style.RED,
            markeredgecolor="white",
            markersize=8,
        )
        axes.set(
            aspect=1,
            xlabel=translate("East (km)"),
            xlim=self.x[0, [0, -1]] / 1000,
            ylim=self.y[[0, -1], 0] / 1000,
        )
        axes.grid(False)
        return drawn

    def shade(self, axes: Axes, rain_mm: Array, levels: Array) -> Any:
        return axes.contourf(
            self.x / 1000,
            self.y / 1000,
            rain_mm.reshape(self.x.shape),
            levels,
            cmap="Blues",
            extend="both",
        )


def _levels(rain_mm: ArrayLike) -> Array:
    return np.asarray(MaxNLocator(9).tick_values(np.nanmin(rain_mm), np.nanmax(rain_mm) + 1e-6))


def isohyets(
    gauge_xy: ArrayLike,
    rain_mm: ArrayLike,
    basin: Any,
    power: float = 3,
    truth: Callable[[Array], Array] | None = None,
) -> Figure:
    """The gauges' values and the isohyets of `idw`, beside a synthetic `truth` if there is one."""
    grid = _Map(basin, gauge_xy)
    if np.all(pd.isna(rain_mm)):
        raise InputError(translate("No gauge has a value, so there is no rain to draw."))
    fields = {
        translate("From the gauges, s = {power:g}", power=power): idw(
            gauge_xy, rain_mm, grid.points, power
        )
    }
    if truth:
        fields[translate("The synthetic truth")] = truth(grid.points)
    figure = style.new_figure(4.3)
    panels = figure.subplots(1, len(fields), sharey=True, squeeze=False)[0]
    levels = _levels(list(fields.values()))
    for axes, (title, field_mm) in zip(panels, fields.items(), strict=True):
        bands = grid.shade(axes, field_mm, levels)
        grid.frame(axes, gauge_xy)
        axes.set_title(title)
    for point, depth_mm in zip(np.divide(gauge_xy, 1000), np.asarray(rain_mm, float), strict=True):
        panels[0].annotate(
            translate("no value") if np.isnan(depth_mm) else f"{depth_mm:.0f}",
            point,
            (5, 4),
            textcoords="offset points",
            size=8,
            bbox={"color": "white", "alpha": 0.7, "pad": 0.5},
        )
    panels[0].set_ylabel(translate("North (km)"))
    figure.colorbar(bands, ax=panels, label=translate("Rain (mm)"), shrink=0.8)
    return figure


def thiessen_polygons(gauge_xy: Mapping[Any, ArrayLike], basin: Any) -> Figure:
    """The basin, cut into the parts that are nearest to each named gauge."""
    points = np.array(list(gauge_xy.values()), float)
    grid = _Map(basin, points)
    figure = style.new_figure(4.5)
    axes = figure.subplots()
    box = shapely.box(*grid.points[0], *grid.points[-1])
    cells = shapely.voronoi_polygons(shapely.multipoints(points), extend_to=box)
    for cell in shapely.intersection(shapely.get_parts(cells), box):
        axes.plot(*shapely.get_coordinates(cell).T / 1000, color=style.BLUE, linewidth=0.8)
    for part in shapely.get_parts(grid.polygon):
        axes.fill(*shapely.get_coordinates(part.exterior).T / 1000, color=style.SKY, alpha=0.3)
    grid.frame(axes, points)
    for name, point in zip(gauge_xy, points / 1000, strict=True):
        axes.annotate(str(name), point, (5, 4), textcoords="offset points", parse_math=False)
    axes.set_ylabel(translate("North (km)"))
    return figure


def between_two_gauges() -> Figure:
    """A sketch: the estimate along the line through two gauges, for several powers."""
    figure = style.new_figure(3.2)
    axes = figure.subplots()
    east_km = np.linspace(-6, 16, 400)
    targets = np.column_stack([1000 * east_km, 0 * east_km])
    for power, dashes in [(1, ":"), (3, "-"), (30, "--")]:
        axes.plot(
            east_km,
            idw([(0, 0), (10_000, 0)], [100, 200], targets, power),
            dashes,
            label=f"s = {power}",
        )
    axes.plot(
        [0, 10],
        [100, 200],
        "^",
        color=style.BLACK,
        markersize=10,
        label=translate("Two synthetic gauges"),
    )
    axes.set(xlabel=translate("Distance (km)"), ylabel=translate("Rain (mm)"))
    style.legend_below(figure)
    return figure


def three_networks(
    networks: Mapping[str, ArrayLike], basin: Any, truth: Callable[[Array], Array]
) -> Figure:
    """What each network of gauges makes of one synthetic storm."""
    grid = _Map(basin, np.vstack([np.asarray(xy) for xy in networks.values()]))
    figure = style.new_figure(3.5)
    panels = figure.subplots(1, len(networks), sharey=True, squeeze=False)[0]
    levels = _levels(truth(grid.points))
    for axes, (name, gauge_xy) in zip(panels, networks.items(), strict=True):
        rain_mm = truth(np.asarray(gauge_xy))
        bands = grid.shade(axes, idw(gauge_xy, rain_mm, grid.points), levels)
        grid.frame(axes, gauge_xy)
        axes.set_title(f"{name}: {basin_mean(gauge_xy, rain_mm, grid.polygon):.0f} mm")
    panels[0].set_ylabel(translate("North (km)"))
    figure.colorbar(bands, ax=panels, label=translate("Synthetic rain (mm)"), shrink=0.7)
    return figure
