"""The source's clock and grid of rain, which the experiments share with lesson 07's figures."""

from collections.abc import Sequence

import numpy as np

from course_lib._base.checks import Array
from course_lib._fast.many_rains import runoff_of_many
from course_lib.rainfall.synthetic import lognormal_field
from course_lib.runoff.basin import Basin
from course_lib.runoff.terrain import Catchment

DT_H = 200 / 3600
STEPS = 400  # 80,000 s, as in the source.
_FIELD_CELL_M = 250
_FIELD_SHAPE = (48, 36)  # 12 km from north to south, and 9 km across.


class RainGrid:
    """The source's grid of rain cells, centred on a catchment and enlarged if that is bigger."""

    def __init__(self, catchment: Catchment) -> None:
        self.catchment = catchment
        cells, dem = catchment.cells, catchment.dem
        places_m = np.array([cells.row * dem.dy_m, cells.column * dem.dx_m])
        places = ((places_m - places_m.min(axis=1, keepdims=True)) // _FIELD_CELL_M).astype(int)
        spans = places.max(axis=1) + 1
        rows, columns = np.maximum(spans, _FIELD_SHAPE).tolist()
        self.shape = rows, columns
        self.places = tuple(places + ((self.shape - spans) // 2)[:, None])
        self.weights = np.zeros(self.shape)
        np.add.at(self.weights, self.places, 1)

    def field(self, mean_mm_h: float, variation: float, correlation_m: float, seed: int) -> Array:
        return lognormal_field(self.shape, _FIELD_CELL_M, mean_mm_h, variation, correlation_m, seed)

    def block_cells(self) -> list[int]:
        """The source's five levels of averaging."""
        return [1, 3, 6, 12, max(self.shape)]

    def runoff_mm_h(
        self, basin: Basin, fields_mm_h: Sequence[Array], progress: bool = False
    ) -> Array:
        """A row for each field of steady rain."""
        rains_mm = np.full((len(fields_mm_h), STEPS), DT_H)  # 1 mm/h, which the field multiplies.
        patterns = np.array([field_mm_h[self.places] for field_mm_h in fields_mm_h], np.float32)
        return runoff_of_many(basin, rains_mm, DT_H, patterns, progress)
