"""Figures of lesson 07, and its table of conclusions."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from course_lib._base.display import Table
from course_lib.language import translate
from course_lib.lumping_experiments._rain_grid import RainGrid
from course_lib.runoff.basin import Basin
from course_lib.teaching import _style as style
from course_lib.teaching.plots import _waves as waves

__all__ = ["averaging_errors", "basins", "conclusions", "field_checks", "lumping_errors"]


def basins(named: Mapping[str, Basin]) -> Figure:
    """Where the test basins lie. They must be on one DEM."""
    figure = style.new_figure(5.2)
    axes = figure.subplots()
    waves.draw_relief(axes, next(iter(named.values())).catchment.dem)
    for name, basin in named.items():
        catchment = basin.catchment
        color = style.SERIES[int(np.clip(np.round(np.log2(catchment.area_km2)), 0, 9)) % 6]
        axes.contour(catchment.mask, [0.5], colors=color, linewidths=1.5)
        row, column = catchment.outlet
        axes.text(
            column,
            row,
            name,
            ha="center",
            va="center",
            size=8,
            bbox={"boxstyle": "circle", "facecolor": "white", "edgecolor": color},
        )
    return figure


def field_checks(basin: Basin, mean_mm_h: float, variation: float, correlation_m: float) -> Figure:
    """One synthetic field, and the histogram and the correlation of 200, beside what was asked."""
    grid = RainGrid(basin.catchment)
    fields = np.array(
        [grid.field(mean_mm_h, variation, correlation_m, seed) for seed in range(200)]
    )
    figure = style.new_figure(3.5)
    map_axes, histogram_axes, correlation_axes = figure.subplots(1, 3)
    image = _draw_field(map_axes, grid, fields[0], 3 * mean_mm_h)
    figure.colorbar(image, label=translate("Rain (mm/h)"), extend="max")
    map_axes.set_title(translate("A synthetic field"))
    rates = np.linspace(0.01, 4, 100) * mean_mm_h
    spread = np.sqrt(np.log1p(variation**2))
    density = np.exp(-((np.log(rates / mean_mm_h) + spread**2 / 2) ** 2) / (2 * spread**2)) / (
        rates * spread * np.sqrt(2 * np.pi)
    )
    counts, edges = np.histogram(fields, np.linspace(0, 4 * mean_mm_h, 30))
    histogram_axes.stairs(
        counts / fields.size / edges[1],
        edges,
        fill=True,
        color=style.SKY,
        label=translate("Generated"),
    )
    histogram_axes.plot(rates, density, color=style.BLACK, label=translate("Asked for"))
    histogram_axes.set(
        xlabel=translate("Rain (mm/h)"), ylabel=translate("Probability density (h/mm)")
    )
    lags = np.arange(np.clip(round(2.7 * correlation_m / 250), 6, 32))  # Until it has died away.
    correlation = [
        np.corrcoef(fields[:, lag:].ravel(), fields[:, : fields.shape[1] - lag].ravel())[0, 1]
        for lag in lags
    ]
    correlation_axes.plot(lags / 4, correlation, "o", color=style.SKY)
    correlation_axes.plot(lags / 4, np.exp(-((250 * lags / correlation_m) ** 2)), color=style.BLACK)
    correlation_axes.set(xlabel=translate("Distance (km)"), ylabel=translate("Correlation"))
    style.legend_below(figure)
    return figure


def _draw_field(axes: Axes, grid: RainGrid, field_mm_h: np.ndarray, highest: float) -> AxesImage:
    image = axes.imshow(field_mm_h, cmap="Blues", vmin=0, vmax=highest, interpolation="nearest")
    axes.contour(grid.weights > 0, [0.5], colors=style.RED, linewidths=1.2)
    axes.set(xticks=[], yticks=[])
    waves.add_scale(axes, 250)
    return image


def averaging_errors(errors: pd.DataFrame) -> Figure:
    """The result of `lumping_experiments.averaging_errors`: the mean over the fields, by level."""
    figure = style.new_figure(4.2)
    panels = figure.subplots(1, 2)
    for (mean_mm_h, variation, correlation_m), case in errors.groupby(
        ["mean_mm_h", "variation", "correlation_m"]
    ):
        means = case.groupby("level")[["runoff_error", "rain_error"]].mean()
        label = f"μ = {mean_mm_h:g}, δ = {variation:g}, α = {correlation_m:g}"
        for axes, column in zip(panels, means, strict=True):
            axes.plot(
                means[column],
                "-" if mean_mm_h == errors.mean_mm_h.min() else "--",
                marker="o" if correlation_m == errors.correlation_m.min() else "^",
                color=style.RED if variation == errors.variation.max() else style.BLUE,
                linewidth=1.2,
                label=label if axes is panels[0] else None,
            )
    for axes, label in zip(
        panels,
        [translate("Error in the runoff (eq. 22)"), translate("Error in the rain (eq. 23)")],
        strict=True,
    ):
        axes.set_xticks(range(1, 6), ["250", "750", "1500", "3000", translate("whole")])
        axes.set(xlabel=translate("Size of the blocks (m)"), ylabel=label)
    figure.legend(loc="outside lower center", ncols=4, fontsize=8.5)
    return figure


def lumping_errors(errors: pd.DataFrame) -> Figure:
    """The result of `lumping_experiments.lumping_errors`. Bars span the basins."""
    figure = style.new_figure(3.7)
    area_axes, mean_axes, time_axes = figure.subplots(1, 3, sharey=True)
    by_basin = (
        errors.groupby(["basin", "area_km2", "mean_mm_h", "correlation_h"])
        .error.mean()
        .reset_index()
    )
    for number, (mean_mm_h, case) in enumerate(by_basin.groupby("mean_mm_h")):
        marker, color = "os^"[number % 3], style.SERIES[number % 6]
        steady, varying = case[np.isinf(case.correlation_h)], case[np.isfinite(case.correlation_h)]
        area_axes.plot(
            steady.area_km2, steady.error, marker, color=color, label=f"μ = {mean_mm_h:g} mm/h"
        )
        for axes, groups, shift in [
            (mean_axes, varying.groupby("mean_mm_h"), 0),
            (time_axes, varying.groupby("correlation_h"), 0.08 * (number - 1)),
        ]:
            spread = groups.error.agg(["min", "mean", "max"])
            bars = [spread["mean"] - spread["min"], spread["max"] - spread["mean"]]
            axes.errorbar(
                spread.index + shift,
                spread["mean"],
                np.abs(bars),
                marker=marker,
                color=color,
                elinewidth=1,
            )
    area_axes.set(
        xlabel=translate("Area (km²)"),
        ylabel=translate("Lumping error (eq. 26)"),
        title=translate("Steady rain"),
        ylim=(0, None),
    )
    mean_axes.set(xlabel=translate("Mean rain μ (mm/h)"), title=translate("Synthetic series"))
    time_axes.set(xlabel=translate("Correlation time γ (h)"), title=translate("Synthetic series"))
    style.legend_below(figure)
    return figure


def conclusions(averaging: pd.DataFrame, lumping: pd.DataFrame) -> Table:
    """The source's six conclusions, each as a ratio of errors, with its median and its spread.

    A conclusion holds if the middle 80% of the ratios agree with it, and mostly holds if their
    median does. "About 1" is from 0.75 to 1.33. One scale serves every row: a rise or a fall of
    under 5% is too small to tell, and a steady one that is still about 1 is a weak effect.
    """
    blocks = averaging[averaging.level > 1].set_index(
        ["mean_mm_h", "variation", "correlation_m", "field", "level"]
    )
    space = blocks.runoff_error
    series = lumping[np.isfinite(lumping.correlation_h)]
    time = series.groupby(["basin", "mean_mm_h", "correlation_h"]).error.mean()
    # The source judges the basin's size under steady rain.
    steady = lumping[np.isinf(lumping.correlation_h)].set_index(["basin", "mean_mm_h"])
    by_size = steady.groupby([steady.area_km2 > steady.area_km2.median(), "mean_mm_h"]).error.mean()

    def ratio(errors: pd.Series, name: str, top: float, bottom: float) -> pd.Series:
        return errors.xs(top, level=name) / errors.xs(bottom, level=name)

    wide = space.xs(1500, level="correlation_m").unstack("level")
    rain = blocks.rain_error.unstack("level")
    slower = ratio(time, "correlation_h", 4, 1)
    light = slower.index.get_level_values("mean_mm_h") == 5
    near_one, above, below = (0.75, 4 / 3, "≈ 1"), (1, np.inf, "> 1"), (-np.inf, 1, "< 1")
    claims = [
        (
            translate("1. The difference in runoff is proportional to μ"),
            "μ: 10 ÷ 5",
            ratio(space, "mean_mm_h", 10, 5),
            near_one,
        ),
        (
            translate("2. A larger δ gives a larger error"),
            "δ: 1 ÷ 0.5",
            ratio(space, "variation", 1, 0.5),
            above,
        ),
        (
            translate("3a. The error leaps once blocks exceed α = 1500 m"),
            translate("growth after ÷ before"),
            (wide[5] - wide[3]) / wide[3],  # From 1500 m to the whole basin, and from no blocks.
            above,
        ),
        (
            translate("3b. The rain's error grows more from 1500 to 3000 m"),
            "α: 1500 ÷ 500",
            ratio(rain[4] - rain[3], "correlation_m", 1500, 500),
            above,
        ),
        (
            translate("4. The basin's size does not matter"),
            translate("large ÷ small"),
            by_size.loc[True] / by_size.loc[False],
            near_one,
        ),
        (
            translate("5a. Heavier steady rain gives a smaller error"),
            "μ: 20 ÷ 5",
            ratio(steady.error, "mean_mm_h", 20, 5),
            below,
        ),
        (
            translate("5b. So does heavier unsteady rain"),
            "μ: 20 ÷ 5",
            ratio(time, "mean_mm_h", 20, 5),
            below,
        ),
        (
            translate("6a. A longer γ gives a smaller error (μ = 10, 20)"),
            "γ: 4 h ÷ 1 h",
            slower[~light],
            below,
        ),
        (
            translate("6b. In light rain it gives a larger one (μ = 5)"),
            "γ: 4 h ÷ 1 h",
            slower[light],
            above,
        ),
    ]
    rows = []
    for claim, measure, ratios, (least, most, expected) in claims:
        low, median, high = ratios.quantile([0.1, 0.5, 0.9])
        verdict = translate("mostly") if least < median < most else translate("no")
        if least < low and high < most:
            verdict = translate("yes")
        is_slight, is_small = abs(median - 1) < 0.05, near_one[0] < median < near_one[1]
        is_weak = is_small and not is_slight and not low <= 1 <= high
        if 1 not in (least, most):  # The source expects no effect.
            verdict = translate("nearly: a weak effect") if is_weak else verdict
        elif is_small and not is_weak:
            verdict = translate("too small to tell")
        elif is_weak and least < median < most:
            verdict = translate("only a weak effect")
        rows.append((claim, measure, expected, f"{median:.2f} ({low:.2f} … {high:.2f})", verdict))
    heading = (
        translate("The source concludes"),
        translate("Ratio of errors"),
        translate("Expected"),
        translate("Median (10–90%)"),
        translate("Holds here?"),
    )
    return Table(heading, rows)
