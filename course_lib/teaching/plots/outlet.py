"""A map for checking that a gauge was put on the right river."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LightSource, ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.ndimage import distance_transform_edt

from course_lib._base.checks import check_positive
from course_lib._base.errors import InputError
from course_lib._geo.dem import Dem, degrees_at
from course_lib._geo.grid import Window
from course_lib.language import translate
from course_lib.runoff._terrain_drainage import drainage_of
from course_lib.runoff.terrain import Catchment
from course_lib.teaching import _style as style
from course_lib.teaching.plots import _waves as waves

__all__ = ["outlet_map"]


def outlet_map(catchment: Catchment, radius_m: float | None = None) -> Figure:
    """The ground around the outlet, beside the whole basin. Compare it with a map of the gauge.

    Parameters
    ----------
    catchment
        The result of `delineate`.
    radius_m
        How far the map reaches from the outlet. The default is 600 m or more, to suit the cells.

    Returns
    -------
    Figure
        Streams, the basin's edge, the gauge as it was given, and the outlet that it was moved to.
    """
    if not isinstance(catchment, Catchment):
        raise InputError(translate("Give the result of delineate(dem, outlet) as the catchment."))
    dem, outlet = catchment.dem, catchment.outlet
    if radius_m is None:
        radius_m = max(600, 14 * max(dem.dx_m, dem.dy_m), 1.5 * catchment.moved_m)
    reach = np.ceil(check_positive("radius_m", radius_m) / np.array([dem.dy_m, dem.dx_m]))
    near = _window(dem, outlet - reach, outlet + reach)
    places = catchment.cells[["row", "column"]]
    low, high = places.min().to_numpy(), places.max().to_numpy()
    margin = 0.06 * (high - low).max() + 1
    whole = _window(dem, low - margin, high + margin)

    figure = style.new_figure(5.6)
    axes, overview = figure.subplots(1, 2, width_ratios=[5, 3])
    _draw_ground(axes, catchment, near, min(0.1, catchment.area_km2 / 20))
    _draw_ground(overview, catchment, whole, catchment.area_km2 / 100)
    _label_coordinates(axes, dem, outlet, near)

    gauge = catchment.gauge or outlet
    axes.plot([], [], color=style.BLUE, label=translate("Streams (wider drains more)"))
    axes.plot([], [], color=style.BLACK, linewidth=1.2, label=translate("The basin's edge"))
    ring = {"markersize": 13, "markerfacecolor": "none", "markeredgewidth": 2}
    axes.plot(*gauge[::-1], "o", color=style.BLACK, label=translate("Gauge, as given"), **ring)
    mark = {"color": style.RED, "markersize": 9, "markeredgecolor": "white"}
    axes.plot(*outlet[::-1], "v", label=translate("Outlet on the DEM"), **mark)
    axes.set_title(
        translate("The outlet is {metres:.0f} m from the gauge", metres=catchment.moved_m)
    )

    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    frame = [left, right, right, left, left], [top, top, bottom, bottom, top]
    overview.plot(*frame, color=style.RED, linewidth=1)
    overview.plot(*outlet[::-1], "v", **mark)
    title = f"{catchment.area_km2:.4g} km²"
    if catchment.published_km2:
        title = translate(
            "{area} (published: {published:g} km²)", area=title, published=catchment.published_km2
        )
    overview.set(title=title, xticks=[], yticks=[])
    style.legend_below(figure)
    return figure


def _window(dem: Dem, low: np.ndarray, high: np.ndarray) -> Window:
    (top, left), (bottom, right) = np.maximum(low, 0), np.minimum(high + 1, dem.elevation_m.shape)
    return slice(int(top), int(bottom)), slice(int(left), int(right))


def _draw_ground(axes: Axes, catchment: Catchment, window: Window, least_km2: float) -> None:
    """Relief, the basin, and the streams that drain `least_km2`, on axes of columns and rows."""
    dem, (rows, columns) = catchment.dem, window
    sides = (columns.start - 0.5, columns.stop - 0.5, rows.stop - 0.5, rows.start - 0.5)
    step = max(catchment.mask[window].shape) // 600 + 1  # A screen shows no more.
    elevation_m, mask = (grid[window][::step, ::step] for grid in (dem.elevation_m, catchment.mask))
    gaps = np.isnan(elevation_m)
    if min(gaps.shape) > 1 and not gaps.all():
        nearest = distance_transform_edt(gaps, return_distances=False, return_indices=True)
        ground_m = elevation_m[tuple(nearest)]  # So that a gap casts no shadow.
        shade = LightSource().hillshade(ground_m, dx=step * dem.dx_m, dy=step * dem.dy_m)
        waves.show_grid(axes, shade, dem, cmap="gray", vmin=-1.2, vmax=1, extent=sides)
    for cells, color, alpha in [(gaps, "#D6ECF8", 1), (mask, style.ORANGE, 0.22)]:
        look = {"cmap": ListedColormap([color]), "alpha": alpha, "interpolation": "nearest"}
        waves.show_grid(axes, np.where(cells, 1, np.nan), dem, extent=sides, **look)
    if not mask.all() and min(mask.shape) > 1:
        axes.contour(mask, [0.5], colors=style.BLACK, linewidths=1.2, origin="upper", extent=sides)

    drainage, shape = drainage_of(dem), catchment.mask.shape
    areas_km2 = drainage.upstream_cells.reshape(shape)[window] * dem.dx_m * dem.dy_m / 1e6
    is_stream = areas_km2 >= least_km2
    starts = np.add(np.argwhere(is_stream), (rows.start, columns.start))
    ends = np.unravel_index(drainage.downstream[np.ravel_multi_index(starts.T, shape)], shape)
    segments = np.stack([starts, np.column_stack(ends)], axis=1)[:, :, ::-1]
    widths = 0.5 + 2.8 * np.sqrt(areas_km2[is_stream] / areas_km2.max())
    streams = LineCollection(list(segments), linewidths=widths, colors=style.BLUE, capstyle="round")
    axes.add_collection(streams, autolim=False)
    axes.set(xlim=sides[:2], ylim=sides[2:])
    axes.spines[:].set_visible(True)
    waves.add_scale(axes, dem.dx_m)


def _label_coordinates(axes: Axes, dem: Dem, outlet: tuple[int, int], window: Window) -> None:
    """Degrees where the DEM allows, with the rows and columns on the other two sides."""
    if dem.bounds is None or dem.projection is None:
        axes.set(xlabel=translate("Column"), ylabel=translate("Row"))
        return
    axes.secondary_xaxis("top").set_xlabel(translate("Column"))
    axes.secondary_yaxis("right").set_ylabel(translate("Row"))
    # A map's north is not quite true north, so the ticks hold on the outlet's row and column.
    rows, columns = ([side.start - 0.5, side.stop - 0.5] for side in window)
    longitudes = degrees_at(dem, [(outlet[0], column) for column in columns])[:, 0]
    latitudes = degrees_at(dem, [(row, outlet[1]) for row in rows[::-1]])[:, 1]
    for axis, degrees, places, name in [
        (axes.xaxis, longitudes, columns, translate("Longitude (°)")),
        (axes.yaxis, latitudes, rows[::-1], translate("Latitude (°)")),
    ]:
        ticks = np.array(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(*degrees))
        decimals = max(int(np.ceil(-np.log10(ticks[1] - ticks[0]) - 1e-6)), 0)
        ticks = ticks[(ticks >= degrees[0]) & (ticks <= degrees[1])]
        labels = [f"{tick:.{decimals}f}" for tick in ticks]
        axis.set_ticks(np.interp(ticks, degrees, places), labels)
        axis.set_label_text(name)
