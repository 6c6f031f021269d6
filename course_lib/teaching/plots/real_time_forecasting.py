"""The figures of lesson 15. `at_lead`, `fans` and `errors_by_lead` suit any river."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from course_lib._base.checks import Array, Time, check_record, row_of
from course_lib._base.errors import InputError
from course_lib.channel._parts import extended_stage_m
from course_lib.channel.rating import Rating
from course_lib.forecast import Skill
from course_lib.forecast._outlook import Levels, named_levels
from course_lib.language import translate
from course_lib.teaching import _style as style
from course_lib.teaching.plots._forecasts import at_one_lead, draw_levels, hours_in

__all__ = ["at_lead", "errors_by_lead", "estimates", "fans", "known_so_far", "one_cycle"]


def known_so_far(record: pd.DataFrame, now: Time) -> Figure:
    """The record up to `now`, and six hours that nobody knows yet."""
    known = record.iloc[: row_of("now", now, record.index) + 1]
    figure, rain_axes, flow_axes = style.rain_over_flow(3.8)
    style.draw_record(rain_axes, flow_axes, known)
    hour = hours_in(record, known.index[-1])
    for axes in (rain_axes, flow_axes):
        axes.axvspan(hour, hour + 6, color=style.PALE, linewidth=0)
    flow_axes.locator_params("x", steps=[1, 2, 10])
    flow_axes.set_ylim(0, 3 * known.discharge_m3s.max())
    flow_axes.text(hour + 3, 1.5 * known.discharge_m3s.max(), "?", size=30, ha="center")
    return figure


def one_cycle() -> Figure:
    """A sketch of one prediction, one correction and the forecast that follows."""
    figure = style.new_figure(3.4)
    axes = figure.subplots()
    points = [
        (0, 1.0, 0.2, style.RED, "o", translate("Last estimate"), (-10, 0, "right")),
        (0.93, 1.7, 0.65, style.BLUE, "s", translate("Prediction"), (10, -22, "left")),
        (1.07, 3.0, 0.4, style.BLACK, "D", translate("Reading"), (0, 27, "center")),
        (1, 2.64, 0.34, style.RED, "o", translate("New estimate"), (-10, 0, "right")),
    ]
    for x, y, error, color, marker, name, (right, up, side) in points:
        axes.errorbar(x, y, error, color=color, marker=marker, capsize=4)
        axes.annotate(name, (x, y), (right, up), textcoords="offset points", ha=side, va="center")
    style.arrow(axes, (0.04, 1.03), (0.89, 1.67), style.BLUE)
    axes.text(0.45, 1.05, translate("1. Predict"), color=style.BLUE, ha="center", va="top")
    style.arrow(axes, (0.95, 1.78), (1.0, 2.25), style.RED)
    axes.text(1.03, 1.9, translate("2. Correct"), color=style.RED)
    later = np.linspace(0, 1.5, 20)
    middle, half = 2.64 + 0.9 * later - 0.15 * later**2, 0.34 + 0.5 * later
    axes.fill_between(1 + later, middle - half, middle + half, color=style.RED, alpha=0.15, lw=0)
    axes.plot(1 + later, middle, "--", color=style.RED)
    axes.text(1.9, 2.2, translate("3. Forecast"), color=style.RED, va="top")
    axes.set_xticks([0, 1], [translate("An hour ago"), translate("Now")])
    axes.set(xlim=(-0.55, 2.5), yticks=[], ylabel=translate("Runoff q (sketch)"))
    axes.grid(False)
    return figure


def estimates(record: pd.DataFrame, estimate_m3s: Array, error_m3s: Array) -> Figure:
    """The readings that a filter was given, and its estimates with their 90% band."""
    figure, rain_axes, flow_axes = style.rain_over_flow(3.8)
    style.draw_record(rain_axes, flow_axes, record)
    flow_axes.lines[0].set_label(translate("Readings"))
    hours = hours_in(record, record.index)
    low_m3s, high_m3s = estimate_m3s - 1.645 * error_m3s, estimate_m3s + 1.645 * error_m3s
    flow_axes.plot(hours, estimate_m3s, color=style.RED, label=translate("The filter's estimate"))
    band = flow_axes.fill_between(hours, low_m3s, high_m3s, color=style.RED)
    band.set(alpha=0.18, linewidth=0, label=translate("90% band"))
    flow_axes.set_ylim(0, 1.1 * max(high_m3s.max(), record.discharge_m3s.max()))
    style.legend_below(figure)
    return figure


def at_lead(
    record: pd.DataFrame, forecasts: pd.DataFrame | Mapping[str, pd.DataFrame], lead_h: float
) -> Figure:
    """The readings, and what had been forecast for each time `lead_h` hours before.

    `forecasts` is a table from `replay`, or a dict of them by name. The first one's band is drawn.
    """
    check_record(record, ["rain_mm", "discharge_m3s"])
    figure, rain_axes, flow_axes = style.rain_over_flow()
    style.draw_record(rain_axes, flow_axes, record)
    flow_axes.lines[0].set_label(translate("Readings"))
    named = forecasts if isinstance(forecasts, Mapping) else {translate("Forecast"): forecasts}
    highest_m3s = record.discharge_m3s.max()
    for number, (name, table) in enumerate(named.items()):
        rows = at_one_lead(table, lead_h).drop_duplicates("time").set_index("time")
        rows, hours = rows.reindex(record.index), hours_in(record, record.index)
        flow_axes.plot(hours, rows.discharge_m3s, ("-", "--", "-.")[number % 3], label=name)
        highest_m3s = np.fmax(highest_m3s, rows.discharge_m3s.max())
        if number == 0 and rows.low_m3s.notna().any():
            band = flow_axes.fill_between(hours, rows.low_m3s, rows.high_m3s, color=style.RED)
            band.set(alpha=0.18, linewidth=0, label=translate("90% band"))
    flow_axes.set_ylim(0, 1.3 * highest_m3s)
    rain_axes.set_title(translate("Each forecast was issued {lead:.3g} h earlier", lead=lead_h))
    style.legend_below(figure, 5)
    return figure


def fans(
    record: pd.DataFrame,
    forecasts: pd.DataFrame,
    issued: Sequence[Time] | None = None,
    rating: Rating | None = None,
    levels_m: Levels = None,
) -> Figure:
    """Whole forecasts with their bands, in a panel for each time of issue.

    Without `issued`, they are those of about 6 and 3 hours before the peak, and of the peak. With
    a `rating` they are drawn as stage, and `levels_m` as lines.
    """
    check_record(record, ["discharge_m3s"])
    if rating is None and named_levels(levels_m):
        raise InputError(translate("To draw levels, give the rating too."))
    if issued is None:
        known = record.index[record.index.isin(forecasts.issued)]
        wanted = record.discharge_m3s.idxmax() - pd.to_timedelta([6, 3, 0], "h")
        issued = list(known[known.get_indexer(wanted, "nearest")].unique()) if len(known) else []
    times = [record.index[row_of("issued", time, record.index)] for time in issued]
    if not times or not pd.Index(times).isin(forecasts.issued).all():
        raise InputError(translate("No forecast was issued then. Choose from forecasts.issued."))

    def height(flows_m3s: pd.Series) -> np.ndarray:
        values = flows_m3s.to_numpy(float)
        return values if rating is None else extended_stage_m(rating, np.maximum(values, 0))

    figure = style.new_figure(3.8)
    reach = pd.Timedelta(hours=max(forecasts.lead_h.max(), 1))
    shown = record.loc[min(times) - reach : max(times) + 1.3 * reach].discharge_m3s
    panels = figure.subplots(1, len(times), sharex=True, sharey=True, squeeze=False)[0]
    for axes, time in zip(panels, times, strict=True):
        rows, past = forecasts[forecasts.issued == time], shown.loc[:time]
        hours = hours_in(record, rows.time)
        band = height(rows.low_m3s), height(rows.high_m3s)
        axes.plot(hours_in(record, shown.index), height(shown), ":", color=style.GREY)
        axes.plot(hours_in(record, past.index), height(past), **style.OBSERVED)
        axes.plot(hours, height(rows.discharge_m3s), ".-", color=style.RED)
        axes.fill_between(hours, *band, color=style.RED, alpha=0.18, linewidth=0)
        axes.set_title(translate("Issued at {time:%m-%d %H:%M}", time=time))
    first, names = panels[0], (translate("What came"), translate("Readings"), translate("Forecast"))
    for artist, name in zip(first.lines, names, strict=True):
        artist.set_label(name)
    first.collections[0].set_label(translate("90% band"))
    for axes in panels:
        draw_levels(axes, named_levels(levels_m))
    first.set_ylabel(translate("Stage H (m)") if rating else translate("Discharge Q (m³/s)"))
    style.label_hours(panels[len(panels) // 2], record)
    figure.legend(*first.get_legend_handles_labels(), loc="outside lower center", ncols=6)
    return figure


def errors_by_lead(skill: Skill) -> Figure:
    """The RMSE of a forecast against persistence and slide: over all hours, and on rising limbs."""
    figure = style.new_figure(3.6)
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    titles = translate("All hours"), translate("Rising limbs")
    for axes, table, title in zip(panels, (skill.table, skill.rising), titles, strict=True):
        axes.plot(table.rmse_m3s, "o-", label=translate("Forecast"))
        axes.plot(table.slide_m3s, "s--", label=translate("Slide"))
        axes.plot(table.persistence_m3s, "^-.", label=translate("Persistence"))
        axes.set(title=title, xlabel=translate("Lead (h)"))
    panels[0].set(ylabel=translate("RMSE (m³/s)"), ylim=(0, None))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
