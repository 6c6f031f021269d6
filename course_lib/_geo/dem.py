"""An elevation grid, which the readers make and the terrain analysis uses."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from course_lib._base.checks import Array, check_count, check_number, check_positive
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError
from course_lib._geo import grid
from course_lib._geo.projection import (
    WGS84,
    check_projection,
    is_in_degrees,
    metres_per_degree,
    metres_per_unit,
    no_projection,
    project,
    unproject,
    way_to,
)
from course_lib.language import translate

_MANY_CELLS = 4_000_000  # Beyond this, a basin that fills the grid may take more than 1 GB.


class Located(tuple[int, int]):
    """A (row, column) from a position. It is less sure than one that was picked on the grid."""


@dataclass(frozen=True, repr=False, eq=False)
class Dem(ShownAsTable):
    """A digital elevation model.

    Attributes
    ----------
    elevation_m
        Row 0 is the northern edge, and NaN is no data.
    dx_m, dy_m
        A cell's size from west to east and from north to south.
    bounds
        West, south, east and north, in the file's own coordinates, where they are known.
    projection
        What those coordinates are: an EPSG code such as "EPSG:6677", or WKT.
    inland_water, sea
        Grids that are True where a cell without data is known to be a river or a lake, or the
        sea. GSI's files say so. Without them, `delineate` goes by the shape of each gap.
    """

    elevation_m: Array
    dx_m: float
    dy_m: float
    bounds: tuple[float, float, float, float] | None = None
    projection: str | None = None
    inland_water: np.ndarray | None = field(default=None, kw_only=True)
    sea: np.ndarray | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        check_positive("dx_m", self.dx_m)
        check_positive("dy_m", self.dy_m)
        elevation_m = np.ma.masked_array(self.elevation_m, dtype=float).filled(np.nan)
        if elevation_m.ndim != 2 or not np.isfinite(elevation_m).any():
            raise InputError(
                translate("elevation_m must be a grid of rows and columns that holds some data.")
            )
        lowest_m, highest_m = np.nanmin(elevation_m), np.nanmax(elevation_m)
        if lowest_m < -500 or highest_m > 9000:
            raise InputError(
                translate(
                    "An elevation is {value:g} m. If that is the code for no data, declare it in "
                    "the file or make it NaN. Otherwise check that the unit is metres.",
                    value=lowest_m if lowest_m < -500 else highest_m,
                )
            )
        object.__setattr__(self, "elevation_m", elevation_m)
        for name in ("inland_water", "sea"):
            if (marks := getattr(self, name)) is not None:
                if np.shape(marks) != elevation_m.shape:
                    raise InputError(
                        translate("Give {name} as a grid like elevation_m.", name=name)
                    )
                object.__setattr__(self, name, np.asarray(marks, dtype=bool))
        if self.projection is not None:
            object.__setattr__(self, "projection", check_projection(self.projection))
        elif self.bounds is not None:
            width = self.bounds[2] - self.bounds[0]
            if 0 < 5000 * width < self.dx_m * elevation_m.shape[1]:  # Only a degree is so long.
                object.__setattr__(self, "projection", WGS84)

    def cell_at(self, x: float, y: float) -> tuple[int, int]:
        """The (row, column) at a point in the file's coordinates: east first, or
        longitude first.
        """
        west, south, east, north = self._known_bounds()
        x, y = check_number("x", x, west, east), check_number("y", y, south, north)
        rows, columns = self.elevation_m.shape
        row, column = (
            int((north - y) / (north - south) * rows),
            int((x - west) / (east - west) * columns),
        )
        return min(row, rows - 1), min(column, columns - 1)

    def locate(self, longitude: float, latitude: float) -> tuple[int, int]:
        """The cell at a place on the globe, whatever the grid's projection.

        Parameters
        ----------
        longitude, latitude
            In decimal degrees, as GSI's maps and a GPS give them (JGD2011 or WGS 84).
            33° 25′ 48″ is 33 + 25 / 60 + 48 / 3600.

        Returns
        -------
        The (row, column), for `delineate`.
        """
        bounds = self._known_bounds()
        point = check_number("longitude", longitude), check_number("latitude", latitude)
        if self.projection is None:
            raise no_projection()
        if (cell := self._cell_of(*point)) is not None:
            return Located(cell)
        if self._cell_of(*point[::-1]) or abs(point[0]) <= 90 < abs(point[1]) <= 180:
            raise InputError(
                translate(
                    "Longitude and latitude are swapped. Give {right}.",
                    right=f"locate({point[1]}, {point[0]})",
                )
            )
        if abs(point[0]) > 360 or abs(point[1]) > 90:
            raise InputError(
                translate(
                    "{point} is not a longitude and a latitude in decimal degrees. For degrees, "
                    "minutes and seconds, give d + m / 60 + s / 3600. For the file's own "
                    "coordinates, use cell_at(east, north).",
                    point=point,
                )
            )
        xy = project(point, self.projection)[0]
        nearest = np.clip(xy if np.isfinite(xy).all() else bounds[:2], bounds[:2], bounds[2:])
        edge = unproject(nearest, self.projection)[0]
        degrees = (point - edge + 180) % 360 - 180
        raise InputError(
            translate(
                "The point {point} is outside the DEM, {way} of its edge. The DEM covers "
                "{extent}. Check the position and the projection, or add the tiles there.",
                point=point,
                way=way_to(*degrees * metres_per_degree((point[1] + edge[1]) / 2)),
                extent=grid.extent(bounds, self.projection),
            )
        )

    def crop(self, west: float, south: float, east: float, north: float) -> "Dem":
        """The cells that reach into a box.

        Parameters
        ----------
        west, south, east, north
            Longitudes and latitudes. Numbers beyond ±180 and ±90 are the file's own coordinates.

        Returns
        -------
        A smaller Dem. Its rows and columns count from its own corner, so `locate` the gauge on it.
        """
        bounds, shape = self._known_bounds(), self.elevation_m.shape
        box = grid.check_box((west, south, east, north))
        window = grid.window_of(grid.box_on_map(box, self.projection), bounds, shape)
        if window is None or np.isnan(self.elevation_m[window]).all():
            raise grid.box_misses(box, bounds, self.projection)
        marks = [None if each is None else each[window].copy() for each in self._marks]
        return self._part(self.elevation_m[window].copy(), marks, window, 1)

    def coarsen(self, factor: int) -> "Dem":
        """Join blocks of `factor` × `factor` cells into one, at the mean of those with data.

        Parameters
        ----------
        factor
            3 turns 10 m cells into 30 m cells, which take a ninth of the memory.

        Returns
        -------
        A Dem with the same north-west corner. Its last row and column may reach beyond this one.
        """
        factor = check_count("factor", factor, 1, max(self.elevation_m.shape))
        elevation_m = grid.block_means(self.elevation_m, factor)
        marks = [
            None if each is None else grid.block_sums(each, factor) > 0 for each in self._marks
        ]
        rows, columns = (slice(0, factor * size) for size in elevation_m.shape)
        return self._part(elevation_m, marks, (rows, columns), factor)

    @property
    def _marks(self) -> tuple[np.ndarray | None, np.ndarray | None]:
        return self.inland_water, self.sea

    def _part(self, elevation_m: Array, marks: list, window: grid.Window, factor: int) -> "Dem":
        bounds, size_m = self.bounds, factor * np.array([self.dx_m, self.dy_m], dtype=float)
        if self.bounds is not None:
            bounds = grid.bounds_of(window, self.bounds, self.elevation_m.shape)
            # A degree's length changes with the middle latitude.
            size_m *= np.divide(
                metres_per_unit(self.projection, (bounds[1] + bounds[3]) / 2),
                metres_per_unit(self.projection, (self.bounds[1] + self.bounds[3]) / 2),
            )
        dx_m, dy_m = size_m.tolist()
        return Dem(
            elevation_m, dx_m, dy_m, bounds, self.projection, inland_water=marks[0], sea=marks[1]
        )

    def _known_bounds(self) -> grid.Box:
        if self.bounds is None:
            raise InputError(translate("This DEM has no coordinates. Give a row and a column."))
        return self.bounds

    def _cell_of(self, longitude: float, latitude: float) -> tuple[int, int] | None:
        if self.projection is None or abs(longitude) > 360 or abs(latitude) > 90:
            return None
        west, south, east, north = self._known_bounds()
        x, y = project((longitude, latitude), self.projection)[0]
        if is_in_degrees(self.projection) and not west <= x <= east:
            x = west + (x - west) % 360  # Some grids count from 0° to 360°.
        return self.cell_at(x, y) if west <= x <= east and south <= y <= north else None

    def _remarks(self) -> tuple[str, ...]:
        if self.elevation_m.size <= _MANY_CELLS:
            return ()
        return (
            translate(
                "A basin on so many cells may need more than 1 GB of memory. If that is too much, "
                "use dem.crop(west, south, east, north) or dem.coarsen(3)."
            ),
        )

    def _rows(self) -> list[tuple[str, str]]:
        return [
            (translate("Rows × columns"), " × ".join(map(str, self.elevation_m.shape))),
            (translate("Cell"), f"{self.dx_m:.1f} × {self.dy_m:.1f} m"),
            (
                translate("Elevation"),
                f"{np.nanmin(self.elevation_m):.0f}–{np.nanmax(self.elevation_m):.0f} m",
            ),
            (translate("Cells without data"), str(np.isnan(self.elevation_m).sum())),
        ]


def degrees_at(dem: Dem, rows_columns: ArrayLike) -> Array:
    """Rows of (longitude, latitude). A whole row and column is a cell's centre."""
    west, south, east, north = dem._known_bounds()
    if dem.projection is None:
        raise no_projection()
    down, right = ((np.reshape(rows_columns, (-1, 2)) + 0.5) / dem.elevation_m.shape).T
    xy = np.column_stack([west + right * (east - west), north - down * (north - south)])
    return unproject(xy, dem.projection)
