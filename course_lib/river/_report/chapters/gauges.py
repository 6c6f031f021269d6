"""The basin's map, and the rain gauges with their weights."""

from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from course_lib._base.notes import note
from course_lib.language import translate
from course_lib.river._map import basin_in_km
from course_lib.river._report import _charts
from course_lib.river._report._page import Column, Page

if TYPE_CHECKING:
    from course_lib.river import River

STEPS = ("outline", "basin_rain")


def title() -> str:
    return translate("Basin and rain gauges")


def write(page: Page, river: "River") -> None:
    table = river.basin_rain.table
    if river.settings.basin_rain.outline or river.settings.terrain:
        page.chart(_map(page, river), _charts.MAP_ROWS)
    else:
        remedy = translate("Add the basin's outline from a GIS, or a DEM.")
        page.lack(note(translate("There is no map of the basin."), remedy=remedy))
        if len(table) == 1:  # The first chapter names it.
            return
    page.text(river.basin_rain.method)
    page.table(
        Column(translate("Gauge"), table.index, span=2),
        Column(translate("Longitude (°)"), table.longitude, "0.0000"),
        Column(translate("Latitude (°)"), table.latitude, "0.0000"),
        Column(translate("Weight"), table.weight, "0.000"),
        Column(translate("Its area (km²)"), table.weight * river.area_km2, "#,##0.0"),
        Column(translate("Total (mm)"), table.total_mm, "#,##0"),
        Column(translate("Steps out of order"), table.missing_steps, "#,##0"),
    )
    page.text(
        translate(
            "The weights hold while all gauges work. Outside its gaps, the record holds "
            "{total:,.0f} mm of basin rain.",
            total=river.basin_rain.rain_mm.sum(),
        )
    )


def _map(page: Page, river: "River") -> Any:
    polygon, gauges = basin_in_km(river)
    polygon = polygon.simplify(polygon.area**0.5 / 300)  # Finer than the printed line.
    # An empty row parts two rings.
    rings = [[*part.exterior.coords, (np.nan, np.nan)] for part in shapely.get_parts(polygon)]
    labels = translate("East of the basin's centre (km)"), translate("North of it (km)")

    def curve(name: str, xy_km: Any, look: str) -> _charts.Curve:
        x, y = page.aside(name, *map(Column, labels, np.transpose(xy_km), ["0.00"] * 2))
        return _charts.Curve(name, x, y, look)

    curves = [curve(translate("The basin"), np.vstack(rings), "line")]
    if len(gauges):
        dots = curve(translate("Rain gauges"), gauges[["x_km", "y_km"]].to_numpy(), "dots")
        curves.append(dots._replace(labels=list(gauges.index)))
    return _charts.basin_map(page, *labels, curves)
