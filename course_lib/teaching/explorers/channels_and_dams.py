"""The explorers of lesson 16."""

import warnings
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from course_lib._base.checks import Array, check_positive, check_series
from course_lib._base.errors import CourseWarning, InputError
from course_lib.channel._parts import usual_level_m
from course_lib.channel.network import Network
from course_lib.channel.reservoir import ConstantRate, Emergency, PreRelease, Reservoir
from course_lib.channel.routing import Muskingum
from course_lib.language import translate
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, slider

__all__ = ["dam_rule", "muskingum"]


def _step_for(size: float) -> float:
    """A power of ten, of which 20 to 200 make this size."""
    return 10 ** np.floor(np.log10(size / 20))


def _fit_top(axes: Axes, usual_top: float, highest: float) -> None:
    """Make room in a few large steps, because each new limit redraws the whole figure."""
    bottom, top = axes.get_ylim()[0], usual_top
    while top < highest:
        top += (top - bottom) / 2
    axes.set_ylim(bottom, top)


def muskingum(
    inflow_m3s: ArrayLike, dt_h: float, k_h: float = 2, x: float = 0.2, *, synthetic: bool = True
) -> Explorer:
    """A flood through one reach, with sliders for K and x that open at `k_h` and `x`."""
    inflows_m3s = check_series("inflow_m3s", inflow_m3s)
    hours = dt_h * np.arange(len(inflows_m3s))
    figure = style.new_figure(3.8)
    axes = figure.subplots()
    axes.plot(hours, inflows_m3s, color=style.BLACK, label=translate("Inflow I"))
    (line,) = axes.plot([], [], "o-", color=style.BLUE, markersize=3, label=translate("Outflow O"))
    axes.axhline(0, color=style.GREY, linewidth=1)
    time = translate("Time (h)")
    axes.set(xlabel=translate("{text} (synthetic)", text=time) if synthetic else time)
    axes.set(ylabel=translate("Discharge Q (m³/s)"), xlim=(0, hours[-1]))
    axes.set_ylim(-0.4 * inflows_m3s.max(), 1.1 * inflows_m3s.max())
    style.legend_below(figure)

    def update(k_h: float, x: float) -> str:
        reach = Muskingum(k_h, x)
        with warnings.catch_warnings(action="ignore", category=CourseWarning):
            run = reach.route(inflows_m3s, dt_h)
        line.set_data(hours, run.outflow_m3s)
        _fit_top(axes, 1.1 * inflows_m3s.max(), run.peak_m3s)
        return translate(
            "Weights {weights}     Peak {peak:.0f} m³/s     Lowest {lowest:.0f} m³/s",
            weights=", ".join(f"{weight:z.2f}" for weight in reach.weights(dt_h)),
            peak=run.peak_m3s,
            lowest=run.outflow_m3s.min(),
        )

    longest_h = max(8 * dt_h, 2 * k_h)
    controls = {
        "k_h": slider("K (h)", k_h, dt_h / 2, longest_h, _step_for(longest_h)),
        "x": slider("x", x, 0, 0.5, 0.01),
    }
    return Explorer(figure, controls, update, [line])


def dam_rule(network: Network, rain_mm: ArrayLike, dt_h: float, tributary: str) -> Explorer:
    """A dam's rule against a synthetic storm, which may come later over the `tributary`.

    The network has one dam, with a `ConstantRate` and an `Emergency`. The explorer's `result` is
    the network with the rule that the sliders set.
    """
    name, dam, gates, emergency = _the_dam(network, tributary)
    # In an emergency the release peaks between two hours. So draw it every ten minutes.
    pieces = max(round(6 * check_positive("dt_h", dt_h)), 1)
    shape, dt_h = np.repeat(check_series("rain_mm", rain_mm) / pieces, pieces), dt_h / pieces
    total_mm, hours = shape.sum(), dt_h * np.arange(1, len(shape) + 1)
    natural, junction = network.without_dams(), network.parts[tributary][1] or tributary

    def rains_mm(rain_total_mm: float, late_h: float) -> dict[str, Array]:
        storm_mm = shape * rain_total_mm / total_mm
        late_mm = np.interp(hours - late_h, hours, storm_mm, left=0)
        return dict.fromkeys(network.sub_basins, storm_mm) | {tributary: late_mm}

    def operated(most_m3s: float, rate: float, lowered_m: float, **_: float) -> Network:
        drawdown_m3s = min(gates.drawdown_m3s, most_m3s)
        rules = [replace(gates, rate=rate, most_m3s=most_m3s, drawdown_m3s=drawdown_m3s), emergency]
        if lowered_m > 0:
            rules.append(PreRelease(usual_level_m(dam) - lowered_m, gates.start_m3s))
        return Network({**network.parts, name: (replace(dam, rule=rules), network.parts[name][1])})

    figure = style.new_figure(4.7)
    panels = figure.subplot_mosaic("DJ;LJ", height_ratios=[3, 2])
    at_dam, level, below = panels["D"], panels["L"], panels["J"]
    looks = [
        (at_dam, "--", style.BLACK, translate("No dams")),
        (at_dam, "-", style.BLUE, translate("Release O")),
        (level, "-", style.BLUE, None),
        (below, "--", style.BLACK, None),
        (below, "-", style.SKY, translate("Main river")),
        (below, "-.", style.GREEN, tributary),
        (below, "-", style.RED, translate("Both together")),
    ]
    lines = [axes.plot([], [], dash, color=c, label=text)[0] for axes, dash, c, text in looks]
    level.axhline(dam.level_m[-1], color=style.GREY, linewidth=1)
    level.axhline(
        emergency.level_m, color=style.ORANGE, linestyle=":", label=translate("Emergency begins")
    )
    largest = natural.simulate(rains_mm(1.5 * total_mm, 0), dt_h).peaks_m3s
    flow = translate("Discharge Q (m³/s)")
    time = translate("{text} (synthetic)", text=translate("Time (h)"))
    at_dam.set(title=name, ylabel=flow, ylim=(0, 1.05 * largest[name]))
    at_dam.tick_params(labelbottom=False)
    level.set(
        xlabel=time, ylabel=translate("Level (m)"), ylim=(dam.level_m[0], dam.level_m[-1] + 2)
    )
    below.set(title=junction, xlabel=time, ylabel=flow, ylim=(0, 1.08 * largest[junction]))
    for axes in panels.values():
        axes.set_xlim(0, hours[-1])
    tops = {axes: axes.get_ylim()[1] for axes in panels.values()}
    style.legend_below(figure, 6)

    def update(rain_total_mm: float, late_h: float, **rule: float) -> str:
        rain = rains_mm(rain_total_mm, late_h)
        with warnings.catch_warnings(action="ignore", category=CourseWarning):
            run, without = operated(**rule).simulate(rain, dt_h), natural.simulate(rain, dt_h)
        flows, free = run.table, without.table
        series = [free[name], flows[name], run.level_m[name], free[junction]]
        series += [flows[junction] - flows[tributary], flows[tributary], flows[junction]]
        for line, values in zip(lines, series, strict=True):
            line.set_data(hours, values)
        for axes, top in tops.items():
            _fit_top(axes, top, max(np.max(line.get_ydata()) for line in axes.lines))
        level_m = run.peak_levels_m[name]
        text = translate(
            "Release {release:,.0f}     Below {peak:,.0f} (no dam {natural:,.0f}) m³/s     "
            "Level {level:.1f} m",
            release=run.peaks_m3s[name],
            peak=run.peaks_m3s[junction],
            natural=without.peaks_m3s[junction],
            level=level_m,
        )
        if level_m > dam.level_m[-1]:
            return f"{text}     {translate('Overtopped')}"
        return f"{text}     {translate('Emergency')}" if level_m > emergency.level_m else text

    room_m = np.floor(2 * (usual_level_m(dam) - dam.level_m[0])) / 2
    most = gates.most_m3s, gates.start_m3s, min(2 * gates.most_m3s, emergency.design_m3s)
    controls = {
        "rain_total_mm": slider(
            translate("Storm's rain (mm)"), total_mm, total_mm / 2, 1.5 * total_mm, 10
        ),
        "late_h": slider(translate("Tributary later by (h)"), 0, 0, 10, 1),
        "most_m3s": slider("Q_max (m³/s)", *most, _step_for(most[2])),
        "rate": slider(translate("Rate α"), gates.rate, 0, 1, 0.05),
        "lowered_m": slider(translate("Pre-release (m)"), 0, 0, room_m, 0.5),
    }
    return Explorer(figure, controls, update, lines, operated)


def _the_dam(network: Network, tributary: str) -> tuple[str, Reservoir, ConstantRate, Emergency]:
    dams = {name: part for name, (part, _) in network.parts.items() if isinstance(part, Reservoir)}
    if len(dams) == 1 and tributary in network.sub_basins:
        ((name, dam),) = dams.items()
        match dam.rule:
            case (ConstantRate() as gates, Emergency() as emergency) | (
                Emergency() as emergency,
                ConstantRate() as gates,
            ):
                return name, dam, gates, emergency
    raise InputError(
        translate(
            "This explorer needs one dam, whose rule is a ConstantRate and an Emergency, and the "
            "name of a sub-basin as the tributary."
        )
    )
