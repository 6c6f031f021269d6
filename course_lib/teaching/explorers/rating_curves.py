"""The explorers of lesson 14."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.patches import Polygon

from course_lib._base.errors import CourseWarning, InputError
from course_lib.channel import rating
from course_lib.channel._parts import extended_m3s, extended_stage_m
from course_lib.language import translate
from course_lib.runoff._parts import refit
from course_lib.runoff.calibration import fit
from course_lib.runoff.separation import Separation, separate
from course_lib.runoff.storage import Kimura
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, choice_slider, slider
from course_lib.teaching._rating import draw_gaugings, label_errors

__all__ = ["break_point", "extension", "loop", "rating_error"]


def _quiet_fit(gaugings: pd.DataFrame, segments: int | list[float]) -> rating.Rating:
    """The figure itself shows a poor fit or an extension, so it needs no warning at every move."""
    with warnings.catch_warnings(action="ignore", category=CourseWarning):
        curve = rating.fit(gaugings.stage_m, gaugings.discharge_m3s, segments)
        return replace(curve, highest_m=None)


def _rises(gaugings: pd.DataFrame, break_m: float) -> bool:
    """The lowest few gaugings may scatter so much that their line falls."""
    try:
        _quiet_fit(gaugings, [break_m])
    except InputError:
        return False
    return True


def break_point(gaugings: pd.DataFrame) -> Explorer:
    """Two segments that join, with a slider for the stage at which they do."""
    figure = style.new_figure(3.9)
    root_axes, error_axes = figure.subplots(1, 2, sharey=True)
    draw_gaugings(root_axes, gaugings, root=True)
    levels_m = np.unique(gaugings.stage_m)
    (line,) = root_axes.plot([], [], "D-", color=style.BLUE, markevery=[1])
    (errors,) = error_axes.plot([], [], "o", color=style.BLUE, markersize=4)
    label_errors(error_axes)
    root_axes.margins(x=0.1)

    def update(break_m: float) -> str:
        curve = _quiet_fit(gaugings, [break_m])
        corners_m = [levels_m[0], break_m, levels_m[-1]]
        line.set_data(np.sqrt(curve.discharge_m3s(corners_m)), corners_m)
        flows_m3s = curve.discharge_m3s(gaugings.stage_m)
        percent = 100 * (flows_m3s / gaugings.discharge_m3s.replace(0, np.nan) - 1)
        errors.set_data(percent, gaugings.stage_m)
        widest = style.room_for(percent.abs().max(), 14)
        error_axes.set_xlim(-widest, widest)
        return translate(
            "Sum of squares in √Q {squares:.2f}     Largest error {worst:.1f}%     "
            "Upper segment's a = {a:.1f}",
            squares=np.sum((np.sqrt(flows_m3s) - np.sqrt(gaugings.discharge_m3s)) ** 2),
            worst=percent.abs().max(),
            a=curve.a[1],
        )

    # Each segment needs three stages.
    per_m = 20 if levels_m[-3] - levels_m[2] > 0.5 else 200
    low_m = np.ceil(per_m * levels_m[2] + 0.01) / per_m
    high_m = np.floor(per_m * levels_m[-3] - 0.01) / per_m
    while low_m + 1 / per_m < high_m and not _rises(gaugings, low_m):
        low_m = round(low_m + 1 / per_m, 3)
    controls = {"break_m": slider(translate("Break at (m)"), low_m, low_m, high_m, 1 / per_m)}
    return Explorer(figure, controls, update, [line, errors])


def loop(
    curve: rating.Rating, stage_m: pd.Series, slope: float = 1 / 500, wave_speed_m_s: float = 3
) -> Explorer:
    """Jones's loop on a flood's stages, with sliders for the slope and the wave speed."""
    hours, steady_m3s = style.hours_from_midnight(stage_m.index), curve.discharge_m3s(stage_m)
    figure = style.new_figure(4.1)
    time_axes, loop_axes = figure.subplots(1, 2)
    time_axes.plot(hours, steady_m3s, "--", color=style.BLACK, label=translate("The steady curve"))
    loop_axes.plot(steady_m3s.sort_values(), stage_m.sort_values(), "--", color=style.BLACK)
    crest = int(np.argmax(stage_m))
    limbs = [
        (slice(crest + 1), style.RED, translate("Rising (synthetic loop)")),
        (slice(crest, None), style.BLUE, translate("Falling (synthetic loop)")),
    ]
    in_time = [time_axes.plot([], [], color=color, label=name)[0] for _, color, name in limbs]
    in_stage = [loop_axes.plot([], [], color=color)[0] for _, color, _ in limbs]
    heads = [
        loop_axes.annotate(
            "", (0, 0), (0, 0), arrowprops={"arrowstyle": "-|>", "color": c, "mutation_scale": 20}
        )
        for _, c, _ in limbs
    ]
    flow_label, top_m3s = translate("Discharge Q (m³/s)"), 1.12 * steady_m3s.max()
    time_axes.set(ylabel=flow_label)
    style.label_hours(time_axes, stage_m.to_frame())
    loop_axes.set(xlabel=flow_label, ylabel=translate("Stage H (m)"))
    style.legend_below(figure)

    def update(slope: float, wave_speed_m_s: float) -> str:
        flow_m3s = curve.loop_m3s(stage_m, slope=slope, wave_speed_m_s=wave_speed_m_s)
        points = np.column_stack([flow_m3s, stage_m])
        loop_axes.set_xlim(time_axes.set_ylim(0, style.room_for(flow_m3s.max(), top_m3s)))
        for (part, *_), one, other, head in zip(limbs, in_time, in_stage, heads, strict=True):
            one.set_data(hours[part], points[part, 0])
            other.set_data(*points[part].T)
            if len(limb := points[part]) > 1:
                step = np.argmax(np.abs(np.diff(limb[:, 1])))
                head.xyann, head.xy = limb[step : step + 2]
        percent = 100 * (flow_m3s / steady_m3s - 1)
        return translate(
            "Rising: up to {more:+.1f}%     Falling: down to {less:+.1f}%     Peak {peak:+.1f}%",
            more=percent.max(),
            less=percent.min(),
            peak=100 * (flow_m3s.max() / steady_m3s.max() - 1),
        )

    slopes = {f"1/{run}": 1 / run for run in (200, 300, 500, 1000, 1500, 2000, 3000, 4000, 5000)}
    slopes[f"1/{1 / slope:.0f}"] = slope
    slopes = dict(sorted(slopes.items(), key=lambda each: -each[1]))
    controls = {
        "slope": choice_slider(translate("Slope S₀"), slopes, slope),
        "wave_speed_m_s": slider(translate("Wave speed c (m/s)"), wave_speed_m_s, 2, 6, 0.1),
    }
    return Explorer(figure, controls, update, [*in_time, *in_stage, *heads])


def extension(gaugings: pd.DataFrame, highest_m: float) -> Explorer:
    """One line, fitted up to `highest_m` and extended to the highest stage."""
    peak = gaugings.iloc[np.argmax(gaugings.stage_m)]
    levels_m = np.unique(gaugings.stage_m)
    stages_m = np.linspace(levels_m[0], peak.stage_m, 60)
    figure = style.new_figure(4.1)
    axes = figure.subplots()
    draw_gaugings(axes, gaugings)
    axes.lines[0].set(color=style.GREY, markerfacecolor="white", label=translate("Not yet seen"))
    (seen,) = axes.plot([], [], "o", color=style.BLUE, label=translate("Used for the curve"))
    (line,) = axes.plot([], [], color=style.RED, label=translate("The curve, extended"))
    label = translate("90% band for a new gauging")
    band = Polygon([[0, levels_m[0]]], color=style.RED, alpha=0.2, label=label)
    axes.add_artist(band)
    style.legend_below(figure)

    def update(highest_m: float) -> str:
        used = gaugings[gaugings.stage_m <= highest_m + 1e-9]
        curve = _quiet_fit(used, 1)
        low_m3s, high_m3s = curve.band_m3s(np.maximum(stages_m, -curve.b[0]))
        flows_m3s = extended_m3s(curve, stages_m)
        seen.set_data(used.discharge_m3s, used.stage_m)
        line.set_data(flows_m3s, stages_m)
        axes.set_xlim(0, style.room_for(high_m3s[-1], 1.8 * peak.discharge_m3s))
        band.set_xy(np.column_stack([[*low_m3s, *high_m3s[::-1]], [*stages_m, *stages_m[::-1]]]))
        return translate(
            "At the peak {flow:,.0f} m³/s ({error:+.0f}%)     Band {low:,.0f} to {high:,.0f} m³/s",
            flow=flows_m3s[-1],
            error=100 * (flows_m3s[-1] / peak.discharge_m3s - 1),
            low=low_m3s[-1],
            high=high_m3s[-1],
        )

    per_m = 10 if peak.stage_m - highest_m > 1 else 100
    top_m = np.ceil(per_m * peak.stage_m) / per_m
    controls = {
        "highest_m": slider(translate("Gauged up to (m)"), highest_m, highest_m, top_m, 1 / per_m)
    }
    return Explorer(figure, controls, update, [band, line, seen])


def rating_error(
    record: pd.DataFrame, flood: Separation, curve: rating.Rating, warning_m: float
) -> Explorer:
    """What a curve that is wrong by some percent does to f and k, and to a forecast of stage."""
    hours = style.hours_from_midnight(record.index)
    true_m3s = curve.discharge_m3s(record.stage_m)
    figure = style.new_figure(4.1)
    flow_axes, stage_axes = figure.subplots(1, 2, sharex=True)
    flow_axes.plot(hours, true_m3s, color=style.BLACK, label=translate("By the right curve"))
    (flows,) = flow_axes.plot([], [], color=style.RED, label=translate("By the wrong curve"))
    flow_axes.set(ylabel=translate("Discharge Q (m³/s)"), ylim=(0, 1.45 * true_m3s.max()))
    flow_axes.set_title(translate("From the measured stage to discharge"))
    stage_axes.plot(hours, record.stage_m, color=style.BLACK)
    (stages,) = stage_axes.plot([], [], color=style.RED)
    label = translate("Danger level")
    stage_axes.axhline(warning_m, color=style.BLUE, linestyle="--", label=label)
    stage_axes.set(ylabel=translate("Stage H (m)"))
    # The stages at the slider's two ends.
    lowest_m, highest_m = extended_stage_m(
        curve, np.array([true_m3s.min() / 1.4, true_m3s.max() / 0.7])
    )
    highest_m = max(highest_m, warning_m)
    margin_m = 0.05 * (highest_m - lowest_m)
    stage_axes.set_ylim(lowest_m - margin_m, highest_m + margin_m)
    stage_axes.set_title(translate("From a perfect forecast of discharge to stage"))
    for axes in (flow_axes, stage_axes):
        style.label_hours(axes, record)
    style.legend_below(figure)

    held = {"f1": 1, "p": 0.6}
    near = fit(Kimura, flood, held).model  # A search from here needs a sixth of the runs.

    def update(error_percent: float) -> str:
        factor = 1 + error_percent / 100
        wrong = rating.Rating(factor * np.array(curve.a), curve.b, curve.breaks_m)
        rated = record.assign(discharge_m3s=wrong.discharge_m3s(record.stage_m))
        separated = separate(rated, flood.area_km2, flood.start, flood.end)
        forecast_m = wrong.stage_m(true_m3s)
        flows.set_data(hours, rated.discharge_m3s)
        stages.set_data(hours, forecast_m)
        return translate(
            "f = {f:.2f}     k = {k:.1f}     Forecast peak stage {off:+z.2f} m     "
            "Above the level in {count} steps, truly in {true}",
            f=separated.runoff_ratio,
            k=refit(near, separated, held).k,
            off=forecast_m.max() - record.stage_m.max(),
            count=(forecast_m > warning_m).sum(),
            true=(record.stage_m > warning_m).sum(),
        )

    controls = {"error_percent": slider(translate("The curve's error (%)"), 10, -30, 40, 1)}
    return Explorer(figure, controls, update, [flows, stages])
