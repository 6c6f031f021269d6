"""The losses, the terrain, the design rain and the design flood of a study."""

import numpy as np
from matplotlib.figure import Figure

from course_lib._base.words import distribution_name, store_name
from course_lib.language import translate
from course_lib.rainfall import frequency
from course_lib.rainfall.losses import flood_totals
from course_lib.river import River
from course_lib.teaching import _style as style
from course_lib.teaching.plots import outlet, rainfall_frequency
from course_lib.teaching.plots.my_river._common import legend_once, titled


def losses(river: River) -> Figure:
    """Each flood's loss against its rain and its duration, beside the loss that the law gives."""
    law, totals = river.loss_law, flood_totals(river.floods)
    by_law_mm = law.cumulative_mm(totals.rain_mm, totals.hours)
    figure = style.new_figure(3.6)
    panels = figure.subplots(1, 2, sharey=True)
    labels = {"rain_mm": translate("Rain R (mm)"), "hours": translate("Duration T (h)")}
    for axes, (column, label) in zip(panels, labels.items(), strict=True):
        x = totals[column]
        axes.vlines(x, totals.loss_mm, by_law_mm, color=style.GREY, linewidth=1)
        axes.plot(x, totals.loss_mm, "o", color=style.BLACK, label=translate("Observed"))
        axes.plot(x, by_law_mm, "s", color=style.RED, mfc="none", label=translate("By the law"))
        axes.set(xlabel=label, xlim=(0, 1.08 * x.max()))
    panels[0].set(ylabel=translate("Loss (mm)"), ylim=(0, 1.1 * panels[0].dataLim.y1))
    legend_once(figure)
    return titled(river, figure)


def basin(river: River) -> Figure:
    """The basin that the DEM gives, and the flow gauge on its river."""
    return titled(river, outlet.outlet_map(river.catchment))


def storage_curves(river: River) -> Figure:
    """k and p, fitted and from terrain, and the storage s = k qᵖ that each pair stands for."""
    terrain, fits = river.terrain, river.fits
    peaks_mm_h = [flood.table.direct_runoff_mm_h.max() for flood in river.floods]
    runoff_mm_h = np.linspace(0, 1, 200) ** 2 * 1.3 * max(peaks_mm_h)
    figure = style.new_figure(4.2)
    pair_axes, curve_axes = figure.subplots(1, 2, width_ratios=[2, 3])
    parts = terrain.table.drop(["slopes", "basin"])
    label = translate("Terrain, each sub-basin's slopes")
    pair_axes.plot(parts.p, parts.k, "+", color=style.GREY, label=label)
    stores = {translate("From the terrain"): terrain.store()}
    stores |= {store_name(name): each.model for name, each in fits.items()}
    looks = zip((style.BLACK, *style.SERIES), "Dos^", ("-", "--", "-.", "--"), strict=False)
    for (name, store), (color, marker, dashes) in zip(stores.items(), looks, strict=False):
        k, p = store._equation().k1, store._equation().p1
        storage_mm = k * runoff_mm_h**p
        pair_axes.plot(p, k, marker, color=color, markersize=8)
        look = {"color": color, "linestyle": dashes, "marker": marker, "markevery": [-1]}
        curve_axes.plot(runoff_mm_h, storage_mm, label=name, **look)
        if lag_h := getattr(store, "lag_h", 0):
            label = translate("The same, with the water held by its lag")
            curve_axes.plot(
                runoff_mm_h, storage_mm + lag_h * runoff_mm_h, ":", color=color, label=label
            )
    label = translate("Peaks of the floods")
    curve_axes.axvspan(min(peaks_mm_h), max(peaks_mm_h), color=style.SKY, alpha=0.18, label=label)
    pair_axes.set(xlabel="p", ylabel=translate("k (for mm and h)"))
    pair_axes.set(
        xlim=(0, 1.1 * max(pair_axes.dataLim.x1, 1)), ylim=(0, 1.1 * pair_axes.dataLim.y1)
    )
    curve_axes.set(xlabel=translate("Runoff q (mm/h)"), ylabel=translate("Storage s (mm)"))
    curve_axes.set(xlim=(0, None), ylim=(0, None))
    legend_once(figure, 3)
    return titled(river, figure)


def design_rain(river: River) -> Figure:
    """The annual maxima on probability paper, with the distribution in use and the others."""
    rain = river.design_rain
    chosen = rain.distribution.name
    curves = {translate("{name} (in use)", name=distribution_name(chosen)): rain.distribution}
    for name in rain.comparison.dropna().index.drop(chosen, errors="ignore"):
        curves[distribution_name(name)] = frequency.fit(rain.maxima_mm, name)
    figure = rainfall_frequency.probability_paper(rain.maxima_mm, curves)
    for line in figure.axes[0].lines[2:]:
        line.set_linewidth(1)
    figure.legends.clear()
    legend_once(figure, 3)
    return titled(river, figure)


def design_flood(river: River) -> Figure:
    """The flood of each return period with its range, and the highest flood of the record."""
    design = river.design_flood
    table, years = design.table, design.table.index
    figure = style.new_figure(4.2)
    axes = figure.subplots()
    axes.plot(table.flood_m3s, "o-", color=style.BLUE, label=translate("From synthetic storms"))
    label = translate("With the rain's sampling error (90%)")
    axes.fill_between(
        years, table.low_m3s, table.high_m3s, color=style.SKY, alpha=0.3, lw=0, label=label
    )
    label = translate("The {years:g}-year flood", years=design.return_period)
    axes.plot(design.return_period, design.flood_m3s, "D", color=style.RED, ms=9, label=label)
    label = translate("Highest flood in the record")
    axes.axhline(river.floods.table.peak_m3s.max(), color=style.BLACK, ls="--", lw=1, label=label)
    axes.set(xlabel=translate("Return period (years)"), ylabel=translate("Peak (m³/s)"))
    axes.set_ylim(0, 1.08 * axes.dataLim.y1)
    style.log_scale(axes, "x")
    axes.set_xticks(years, [f"{each:g}" for each in years])
    legend_once(figure, 2)
    return titled(river, figure)
