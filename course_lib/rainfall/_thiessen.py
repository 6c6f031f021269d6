"""Thiessen's polygons: the part of a basin that is nearer to one gauge than to any other."""

from typing import Any

import numpy as np
import shapely

from course_lib._base.checks import Array


class ThiessenAreas:
    """The areas in one basin, for whichever of its gauges are working. All in metres."""

    def __init__(self, xy: Array, polygon: Any) -> None:
        self._xy, self._polygon = xy, polygon
        self._box = shapely.box(*polygon.bounds)
        # When a gauge fails, only its neighbours' polygons change. The others are cut once.
        self._known_m2: dict[bytes, float] = {}

    def of(self, working: np.ndarray) -> Array:
        """Each working gauge's area in m². Gauges at one place share theirs equally."""
        places, place_of, counts = np.unique(
            self._xy[working].round(3), axis=0, return_inverse=True, return_counts=True
        )
        if len(places) == 1:
            return np.full(len(working), self._polygon.area / len(working))
        cells = shapely.get_parts(
            shapely.voronoi_polygons(shapely.multipoints(places), extend_to=self._box)
        )
        areas_m2 = np.zeros(len(places))
        for cell in shapely.intersection(cells, self._box):
            if cell.area > 0:
                owner = np.hypot(*(places - cell.centroid.coords[0]).T).argmin()
                areas_m2[owner] += self._area_inside_m2(cell)
        return (areas_m2 / counts)[place_of.ravel()]

    def _area_inside_m2(self, cell: Any) -> float:
        key = shapely.get_coordinates(shapely.normalize(cell)).round(3).tobytes()
        if key not in self._known_m2:
            self._known_m2[key] = self._polygon.intersection(cell).area
        return self._known_m2[key]
