"""Drawing parts that lessons 05 to 07 share: the two models' looks, and maps."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LightSource
from matplotlib.lines import Line2D
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar
from numpy.typing import ArrayLike

from course_lib._base.checks import Array
from course_lib._geo.dem import Dem
from course_lib.language import translate
from course_lib.runoff.terrain import Catchment
from course_lib.teaching import _style as style

DISTRIBUTED: dict[str, Any] = {"color": style.BLUE}
LUMPED: dict[str, Any] = {"color": style.RED, "linestyle": "--"}


def model_lines(axes: Axes, labelled: bool = True) -> tuple[Line2D, Line2D]:
    """Empty lines for the distributed and the lumped model."""
    (distributed,) = axes.plot(
        [], [], label=translate("Distributed") if labelled else None, **DISTRIBUTED
    )
    (lumped,) = axes.plot([], [], label=translate("Lumped") if labelled else None, **LUMPED)
    return distributed, lumped


def from_zero(values: ArrayLike) -> Array:
    """A run with its dry start put in front."""
    return np.append(0.0, values)


def draw_relief(axes: Axes, dem: Dem, around: Catchment | None = None) -> None:
    """Shaded relief, north up, with rows and columns on the axes and a scale bar."""
    elevation_m = np.where(np.isnan(dem.elevation_m), np.nanmin(dem.elevation_m), dem.elevation_m)
    shade = LightSource().hillshade(elevation_m, dx=dem.dx_m, dy=dem.dy_m)
    show_grid(
        axes,
        np.where(np.isnan(dem.elevation_m), np.nan, shade),
        dem,
        cmap="gray",
        vmin=-1.2,
        vmax=1,
    )
    if around:
        rows, columns = around.cells.row, around.cells.column
        margin = 0.07 * max(np.ptp(rows), np.ptp(columns)) + 1
        axes.set(
            xlim=(columns.min() - margin, columns.max() + margin),
            ylim=(rows.max() + margin, rows.min() - margin),
        )
    axes.set(xlabel=translate("Column"), ylabel=translate("Row"))
    add_scale(axes, dem.dx_m)


def show_grid(axes: Axes, grid: ArrayLike, dem: Dem, **look: Any) -> Any:
    axes.grid(False)
    return axes.imshow(grid, aspect=dem.dy_m / dem.dx_m, **look)


def add_scale(axes: Axes, unit_m: float) -> None:
    fifth_km = abs(np.diff(axes.get_xlim())[0]) * unit_m / 5000
    length_km = float(f"{fifth_km:.1g}")
    bar = AnchoredSizeBar(
        axes.transData, 1000 * length_km / unit_m, f"{length_km:g} km", "lower left", pad=0.3
    )
    bar.patch.set(alpha=0.8, linewidth=0)
    axes.add_artist(bar)


def channel_segments(catchment: Catchment, least_km2: float = 0) -> tuple[Array, Array]:
    """Each channel cell's line to the next cell, and a line width for it."""
    cells = catchment.cells
    chosen = (cells.upstream_km2 >= least_km2 if least_km2 else cells.is_channel) & (
        cells.downstream >= 0
    )
    points = cells[["column", "row"]].to_numpy()
    segments = np.stack([points[chosen], points[cells.downstream[chosen]]], axis=1)
    return segments, 0.6 + 2 * np.sqrt(cells.upstream_km2[chosen].to_numpy() / catchment.area_km2)


def draw_catchment(axes: Axes, catchment: Catchment) -> LineCollection:
    """The divide, the outlet and the channels."""
    axes.contour(catchment.mask, [0.5], colors=style.BLACK, linewidths=1)
    axes.plot(*catchment.outlet[::-1], "v", color=style.RED, markersize=8)
    segments, widths = channel_segments(catchment)
    channels = LineCollection(list(segments), linewidths=widths, colors=style.BLUE)
    axes.add_collection(channels, autolim=False)
    return channels
