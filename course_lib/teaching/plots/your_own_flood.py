"""Figures of lesson 04."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from course_lib._base.checks import check_record
from course_lib.language import translate
from course_lib.runoff.floods import Floods
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.validation import LeftOut, Validation
from course_lib.teaching import _style as style
from course_lib.teaching.plots import _calendar as calendar

__all__ = ["fit_and_test", "fitted_flood", "left_out_errors", "other_floods", "whole_record"]

_MOST_PANELS = 9


def whole_record(record: pd.DataFrame, floods: Floods | None = None) -> Figure:
    """Rain and discharge against the calendar, with `floods` shaded and numbered.

    A record that is mostly long gaps gets a panel for each period with data. Where floods would
    be too thin to see, the ten largest are drawn again below.
    """
    dt_h = check_record(record, ["rain_mm", "discharge_m3s"])
    blocks = [calendar.stretches(record)]
    if floods and (close_ups := calendar.close_ups(floods, blocks[0])):
        blocks.append(close_ups)
    heights_inches = [calendar.height_inches(periods) for periods in blocks]
    figure = style.new_figure(sum(heights_inches))
    places = figure.add_gridspec(len(blocks), height_ratios=heights_inches)
    for row, periods in enumerate(blocks):
        calendar.draw_periods(figure, places[row], record, dt_h, periods, floods)
    return figure


def fit_and_test() -> Figure:
    """A sketch: what goes from the fitted flood to the tested one, in the two kinds of test."""
    figure = style.new_figure(2.4)
    axes = figure.subplots()
    x = np.linspace(0, 3, 80)
    wave = x**2 * np.exp(-3 * x) / 0.06
    for left, height, name in [
        (0, 1.5, translate("The flood that you fit")),
        (7.5, 2.2, translate("Another flood")),
    ]:
        axes.fill_between(left + x, height * wave, color=style.ORANGE, alpha=0.35)
        axes.plot(left + x, height * wave, color=style.BLACK)
        axes.text(left + 1.3, -0.4, name, ha="center")
    for height, color, text in [
        (1.7, style.GREEN, translate("Own f: carry only the constants")),
        (0.6, style.RED, translate("Carried f: carry the constants and f")),
    ]:
        style.arrow(axes, (2.8, height), (7.2, height), color)
        axes.text(5, height + 0.15, text, ha="center")
    axes.set_ylim(-0.5, 2.4)
    axes.axis("off")
    return figure


def _draw_runs(axes: Axes, hydrograph: pd.DataFrame, labels: dict[str, str | None]) -> None:
    hours = style.hours_from_midnight(hydrograph.index)
    looks = {
        "observed": (style.BLACK, "-", 2.4),
        "own": (style.GREEN, "-", 1.5),
        "carried": (style.RED, "--", 1.5),
    }
    for name, label in labels.items():
        color, dashes, width = looks[name]
        axes.plot(
            hours, hydrograph[f"{name}_m3s"], dashes, color=color, linewidth=width, label=label
        )
    axes.set_ylim(0, None)
    style.label_hours(axes, hydrograph)


def _fitted_run(validation: Validation) -> tuple[int, str]:
    """The row of the highest fitted flood, and the run that shows the model as it is handed on."""
    table = validation.table
    is_joint = table.is_fitted_flood.sum() > 1 and isinstance(validation.model, RunoffModel)
    return int(table.peak_m3s[table.is_fitted_flood].idxmax()), "carried" if is_joint else "own"


def fitted_flood(validation: Validation) -> Figure:
    """The flood that the model was fitted to, or the highest of them, in m³/s with its baseflow."""
    row, run = _fitted_run(validation)
    hydrograph = validation.hydrographs[row]
    figure, rain_axes, flow_axes = style.rain_over_flow()
    style.draw_rain(
        rain_axes,
        style.hours_from_midnight(hydrograph.index),
        hydrograph.rain_mm,
        label=translate("Rain"),
    )
    model = translate("Model (NSE {nse:.3f})", nse=validation.table[f"{run}_nse"][row])
    _draw_runs(flow_axes, hydrograph, {"observed": translate("Observed"), run: model})
    flow_axes.set_ylabel(translate("Discharge Q (m³/s)"))
    style.legend_below(figure)
    return figure


def _not_tested() -> Figure:
    figure = style.new_figure(0.6)
    figure.text(0.01, 0.4, translate("There is no other flood, so the model has not been tested."))
    return figure


def other_floods(validation: Validation) -> Figure:
    """The model on the other floods, or on the nine largest of them."""
    table = validation.table
    tested = table[~table.is_fitted_flood].nlargest(_MOST_PANELS, "peak_m3s").sort_index()
    if tested.empty:
        return _not_tested()
    columns = min(len(tested), 2 if len(tested) <= 4 else 3)
    rows = -(-len(tested) // columns)
    figure = style.new_figure(0.5 + 2.4 * rows)
    labels = {
        "observed": translate("Observed"),
        "own": translate("Model, own f"),
        "carried": translate("Model, carried f"),
    }
    for place, flood in enumerate(tested.itertuples()):
        axes = figure.add_subplot(rows, columns, place + 1)
        _draw_runs(
            axes,
            validation.hydrographs[flood.Index],
            {name: None if place else label for name, label in labels.items()},
        )
        axes.xaxis.label.set_fontsize(10 if columns < 3 else 8)
        axes.set_title(f"f = {flood.runoff_ratio:.2f}")
        if place % columns == 0:
            axes.set_ylabel(translate("Discharge Q (m³/s)"))
    style.legend_below(figure)
    return figure


def left_out_errors(tests: Mapping[str, LeftOut]) -> Figure:
    """Named results of `leave_one_out`: each flood's three errors, against the size of its peak."""
    if not tests:
        return _not_tested()
    figure = style.new_figure(3.4)
    labels = {
        "peak_error_percent": translate("Peak error (%)"),
        "timing_error_h": translate("Timing error (h)"),
        "volume_error_percent": translate("Volume error (%)"),
    }
    for axes, (column, label) in zip(figure.subplots(1, 3), labels.items(), strict=True):
        axes.axhline(0, color=style.BLACK, linewidth=1)
        for number, (name, test) in enumerate(tests.items()):
            axes.plot(
                test.table.peak_m3s,
                test.table[column],
                "os^D"[number % 4],
                markersize=8,
                fillstyle="none" if number else "full",
                markeredgewidth=1.6,
                label=name if column == "timing_error_h" else None,
            )
            observed = translate("Observed peak (m³/s)")
            axes.set_xlabel(style.marked_if_synthetic(observed, test.hydrographs[0]), size=9)
        reach = 1.1 * max(np.abs(axes.get_ylim()).max(), 1)
        axes.set(title=label, ylim=(-reach, reach), xlim=(0, None))
    style.legend_below(figure)
    return figure
