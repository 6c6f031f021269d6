"""k and p from the terrain, beside the fitted ones."""

from typing import TYPE_CHECKING

import numpy as np

from course_lib._base.display import as_table
from course_lib._base.words import store_name
from course_lib.language import translate
from course_lib.river._report import _charts
from course_lib.river._report._charts import Curve
from course_lib.river._report._page import Column, Page

if TYPE_CHECKING:
    from course_lib.river import River

STEPS = ("catchment", "terrain")


def title() -> str:
    return translate("k and p from terrain")


def write(page: Page, river: "River") -> None:
    terrain = river.terrain
    table, settings = terrain.table, river.settings.terrain
    assert settings is not None  # Or there would be no terrain.
    page.text(
        translate(
            "k and p of s = k q^p, with s in mm and q in mm/h, from the DEM and an assumed soil "
            "alone. The soil is {depth:g} m deep, with a porosity of {porosity:g}, a conductivity "
            "of {conductivity:g} m/s and a roughness of {roughness:g}.",
            depth=settings.soil.depth_m,
            porosity=settings.soil.porosity,
            conductivity=settings.soil.k_m_s,
            roughness=settings.soil.n,
        )
    )
    page.table(
        Column(translate("Part"), [row[0] for row in as_table(terrain).rows], span=2),
        Column(translate("Area (km²)"), table.area_km2, "#,##0.0"),
        Column("k", table.k, "0.0"),
        Column("p", table.p, "0.00"),
        Column(translate("Largest misfit (%)"), table.misfit_percent, "0"),
        Column(translate("Storage in level cells (%)"), 100 * table.level_share, "0", 2),
    )
    page.heading(translate("Beside the fitted constants"))
    stores = {
        translate("From terrain"): terrain.store(),
        store_name("kimura"): river.fits["kimura"].model,
    }
    page.table(
        Column("", stores, span=2),
        Column("k", [each.k for each in stores.values()], "0.0"),
        Column("p", [each.p for each in stores.values()], "0.00"),
    )
    page.text(
        translate(
            "k and p offset each other, so compare the curves. Kimura's model also holds water "
            "in its lag, which the curve leaves out."
        )
    )
    labels = translate("Runoff q (mm/h)"), translate("Storage s (mm)")
    runoff_mm_h = np.arange(1, 51)
    x, *storages = page.aside(
        labels[1],
        Column(labels[0], runoff_mm_h),
        *(Column(name, each.k * runoff_mm_h**each.p, "0.0") for name, each in stores.items()),
    )
    curves = [Curve(name, x, y) for name, y in zip(stores, storages, strict=True)]
    page.chart(_charts.curves(page, *labels, curves))
