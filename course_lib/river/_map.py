"""A study's basin and rain gauges, in km from the basin's centre."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely

from course_lib.rainfall._areal_basin import as_polygon
from course_lib.rainfall._areal_frames import place
from course_lib.rainfall._areal_gauges import check_gauges
from course_lib.rainfall.areal import from_degrees

if TYPE_CHECKING:
    from course_lib.river import River


def basin_in_km(river: "River") -> tuple[Any, pd.DataFrame]:
    """The polygon, and `basin_rain`'s table for the gauges with a position, with `x_km`, `y_km`."""
    table, outline = river.basin_rain.table.dropna(subset=["longitude", "latitude"]), river.outline
    if len(table):
        given = check_gauges(table[["longitude", "latitude"]], np.zeros(len(table)))
        placed, polygon, _ = place(given, outline, "degrees")
        xy_m = placed.xy
    else:
        is_drawn = isinstance(outline, shapely.Geometry)  # Or it is a Catchment, in metres.
        polygon = from_degrees(outline, outline.centroid) if is_drawn else as_polygon(outline)
        xy_m = np.empty((0, 2))
    centre_m = shapely.get_coordinates(polygon.centroid)
    x_km, y_km = ((xy_m - centre_m) / 1000).T
    polygon = shapely.transform(polygon, lambda xy: (xy - centre_m) / 1000)
    return polygon, table.assign(x_km=x_km, y_km=y_km)
