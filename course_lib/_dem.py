"""An elevation grid, which the readers make and the terrain analysis uses."""

import math
from dataclasses import dataclass

import numpy as np

from course_lib._checks import Array, check_number, check_positive
from course_lib._display import ShownAsTable
from course_lib._errors import InputError
from course_lib.language import translate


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
    """

    elevation_m: Array
    dx_m: float
    dy_m: float
    bounds: tuple[float, float, float, float] | None = None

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

    def cell_at(self, x: float, y: float) -> tuple[int, int]:
        """The (row, column) at a point in the file's coordinates: east first, or
        longitude first.
        """
        if self.bounds is None:
            raise InputError(translate("This DEM has no coordinates. Give a row and a column."))
        west, south, east, north = self.bounds
        x, y = check_number("x", x, west, east), check_number("y", y, south, north)
        rows, columns = self.elevation_m.shape
        row, column = (
            int((north - y) / (north - south) * rows),
            int((x - west) / (east - west) * columns),
        )
        return min(row, rows - 1), min(column, columns - 1)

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


def metres_per_degree(latitude_deg: float) -> tuple[float, float]:
    """Eastward and northward, on the GRS80 ellipsoid."""
    radius_m, eccentricity_2 = 6_378_137, 0.00669438
    latitude = math.radians(latitude_deg)
    root = math.sqrt(1 - eccentricity_2 * math.sin(latitude) ** 2)
    east_m, north_m = (
        radius_m * math.cos(latitude) / root,
        radius_m * (1 - eccentricity_2) / root**3,
    )
    return math.radians(east_m), math.radians(north_m)
