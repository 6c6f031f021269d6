"""The explorers of lesson 18."""

from dataclasses import replace

import numpy as np

from course_lib.design_storms import Plan, basin_rain, stretch
from course_lib.design_storms._plan import shares_of_limits
from course_lib.design_storms._storms import route, step_h, without_dams
from course_lib.language import translate
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, dropdown, slider
from course_lib.teaching.plots.design_storms import _hours, _marked

__all__ = ["one_storm", "rejection"]

_MOST_FACTOR = 1.3  # The slider's end, for the climate factor.
_MOST_RATIO = 3  # And for the ceiling on the stretch ratio.
_AFTER_H = 24  # Shown after the longest storm.


def one_storm(plan: Plan) -> Explorer:
    """Any of the plan's storms, stretched and routed, with a slider for the climate factor."""
    natural = without_dams(plan.model)
    today = replace(plan, model=natural, climate_factor=1).table
    heaviest = replace(plan, model=natural, climate_factor=max(_MOST_FACTOR, plan.climate_factor))
    means_mm = {name: basin_rain(rain_mm, plan.model) for name, rain_mm in plan.storms.items()}
    most_mm_h = max(
        basin_rain(heaviest.rain_mm(name), natural).max() / step_h(mean_mm)
        for name, mean_mm in means_mm.items()
    )
    figure, rain_axes, flow_axes = style.rain_over_flow(4.6)
    design = rain_axes.stairs(
        [0], [0, 1], fill=True, color=style.SKY, label=translate("Design rain")
    )
    label = translate("Rain as recorded")
    recorded = rain_axes.stairs([0], [0, 1], fill=True, color=style.BLUE, label=label)
    label = translate("Without the dams") if plan.has_dams else translate("Computed flood")
    (basic,) = flow_axes.plot([], [], color=style.RED, label=label)
    label = translate("With the dams") if plan.has_dams else "_"
    (regulated,) = flow_axes.plot([], [], "--", color=style.BLACK, label=label)
    regulated.set_visible(plan.has_dams)
    rain_axes.set_ylim(1.05 * most_mm_h, 0)
    flow_axes.set(
        xlabel=_marked(translate("Hours from the storm's start"), plan),
        ylabel=translate("Discharge Q (m³/s)"),
        xlim=(0, max(_hours(mean_mm)[-1] for mean_mm in means_mm.values()) + _AFTER_H),
        ylim=(0, 1.05 * heaviest.table.basic_m3s.max()),
    )
    style.legend_below(figure)

    def update(storm: str, factor: float) -> str:
        rain_mm = stretch(
            plan.storms[storm], factor * plan.depth_mm, plan.duration_h, model=natural
        )
        hours, dt_h = _hours(rain_mm), step_h(rain_mm)
        design.set_data(*style.rain_steps(hours, basin_rain(rain_mm, natural)))
        recorded.set_data(*style.rain_steps(hours, means_mm[storm]))
        floods = [route(model, rain_mm, dt_h) for model in (natural, plan.model)]
        for line, flood in zip((basic, regulated), floods, strict=True):
            line.set_data(dt_h * np.arange(1, len(flood.discharge_m3s) + 1), flood.discharge_m3s)
        text = translate(
            "Ratio {ratio:.2f} × {factor:.2f}     Peak {peak:,.0f} m³/s ({change:+.0%})",
            ratio=today.ratio[storm],
            factor=factor,
            peak=floods[0].peak_m3s,
            change=floods[0].peak_m3s / today.basic_m3s[storm] - 1,
        )
        with_dams = translate("With the dams {peak:,.0f} m³/s", peak=floods[1].peak_m3s)
        text = f"{text}     {with_dams}" if plan.has_dams else text
        return text if today.kept[storm] else f"{text}     ({translate('rejected')})"

    first = (
        today.basic_m3s.idxmax() if not today.kept.any() else today[today.kept].basic_m3s.idxmax()
    )
    options = {
        str(name) if kept else f"{name} ({translate('rejected')})": name
        for name, kept in today.kept.items()
    }
    controls = {
        "storm": dropdown(translate("Storm"), options, first),
        "factor": slider(translate("Climate factor"), plan.climate_factor, 1, _MOST_FACTOR, 0.01),
    }
    return Explorer(figure, controls, update, [design, recorded, basic, regulated])


def rejection(plan: Plan) -> Explorer:
    """Which storms are kept, as the ceiling on the ratio and the depths of the limits move."""
    table = plan.table
    start_ratio = plan.most_ratio or np.ceil(table.ratio.max())
    figure = style.new_figure(4)
    axes = figure.subplots()
    (kept_dots,) = axes.plot([], [], "o", color=style.BLUE, label=translate("kept"))
    (crosses,) = axes.plot([], [], "x", color=style.BLACK, label=translate("rejected"))
    ceiling = axes.axvline(1, color=style.GREY, linestyle="--", label=translate("Largest ratio"))
    line = axes.axhline(0, color=style.RED, linewidth=1, label=translate("Basic design flood"))
    axes.set(
        xlabel=translate("Stretch ratio"),
        ylabel=_marked(translate("Peak (m³/s)"), plan),
        xlim=(0.95, 1.02 * max(_MOST_RATIO, start_ratio, table.ratio.max())),
        ylim=(0, 1.08 * table.basic_m3s.max()),
    )
    style.legend_below(figure)
    # Screening is slow beside drawing, so find once how far each storm passes the limits.
    shares = np.array(shares_of_limits(plan))

    def update(most_ratio: float, multiple: float = 1) -> str:
        kept = (table.ratio <= most_ratio + 1e-9) & (shares <= multiple + 1e-9)
        for marks, chosen in (kept_dots, table[kept]), (crosses, table[~kept]):
            marks.set_data(chosen.ratio, chosen.basic_m3s)
        ceiling.set_xdata([most_ratio] * 2)
        line.set_visible(kept.any())
        if not kept.any():
            return translate("all rejected")
        storm = table.basic_m3s[kept].idxmax()
        line.set_ydata([table.basic_m3s[storm]] * 2)
        return translate(
            "{count} of {total} kept     Basic design flood {peak:,.0f} m³/s, from {storm}",
            count=kept.sum(),
            total=len(kept),
            peak=table.basic_m3s[storm],
            storm=storm,
        )

    controls = {"most_ratio": slider(translate("Largest ratio"), start_ratio, 1, _MOST_RATIO, 0.05)}
    if plan.limits:
        controls["multiple"] = slider(translate("Limits, as a multiple"), 1, 0.7, 1.4, 0.01)
    return Explorer(figure, controls, update, [line, ceiling, kept_dots, crosses])
