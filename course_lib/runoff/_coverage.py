"""Whether a DEM's data cover the whole of a catchment."""

import numpy as np
from scipy import ndimage

from course_lib._geo.dem import Dem
from course_lib.language import translate
from course_lib.runoff._holes import AROUND

_LARGEST_POND_KM2 = 1.0  # A larger gap, if the file does not call it water, may be a missing tile.


def check_coverage(
    dem: Dem, holes: np.ndarray, mask: np.ndarray, outlet: tuple[int, int]
) -> tuple[list[str], list[str]]:
    """Warnings, and notes that need none."""
    doubts, notes = [], []
    beyond = np.isnan(dem.elevation_m) & ~holes
    if holes.any():
        patches, _ = ndimage.label(holes, AROUND)
        inside = holes & mask
        unexplained = holes if dem.inland_water is None else holes & ~dem.inland_water
        # A gap on the divide may have taken some of the basin. The river below the outlet has not.
        at_outlet = patches[tuple(slice(max(each - 1, 0), each + 2) for each in outlet)]
        beyond |= unexplained & ~mask & ~np.isin(patches, at_outlet)
        cell_km2 = dem.dx_m * dem.dy_m / 1e6
        if inside.any():
            notes.append(
                translate(
                    "{count} cell(s) without data ({area:.3g} km² in {holes} hole(s)) were taken "
                    "as inland water. They pass the flow on, at the level of their lowest banks.",
                    count=inside.sum(),
                    area=inside.sum() * cell_km2,
                    holes=len(np.unique(patches[inside])),
                )
            )
        sizes_km2 = np.bincount(patches[inside & unexplained], minlength=1) * cell_km2
        if sizes_km2.max() > _LARGEST_POND_KM2:
            doubts.append(
                translate(
                    "A gap of {area:.3g} km² in the data, from {cell} on, was taken as a lake or "
                    "a river. If a tile is missing there, add it: the basin may be wrong.",
                    area=sizes_km2.max(),
                    cell=divmod(int(np.argmax(patches == sizes_km2.argmax())), mask.shape[1]),
                )
            )
    at_edge = mask & ndimage.binary_dilation(beyond, AROUND, border_value=1)
    at_edge[outlet] = False  # An outlet may well be on the coast.
    if at_edge.any():
        doubts.append(
            translate(
                "The catchment touches the edge of the grid or of its data in {count} cell(s), so "
                "part of it may be missing. Use a DEM that reaches beyond the ridge.",
                count=at_edge.sum(),
            )
        )
    return doubts, notes
