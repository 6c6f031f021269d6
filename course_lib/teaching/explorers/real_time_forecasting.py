"""The explorers of lesson 15, and its synthetic nights."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from course_lib._base.checks import HOUR, check_count, check_record
from course_lib._base.errors import InputError
from course_lib.channel.rating import Rating
from course_lib.datasets import MUKAWA_AREA_KM2
from course_lib.forecast import Noise, replay
from course_lib.forecast._scores import skill_of
from course_lib.language import translate
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.storage import Hoshi
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, choice_slider, log_slider, slider
from course_lib.teaching.explorers._flood_night import FloodNight
from course_lib.teaching.plots._forecasts import hours_in, new_band, set_band

__all__ = ["flood_night", "noise", "synthetic_night", "weighted_mean"]


def weighted_mean() -> Explorer:
    """A prediction of 300 m³/s, a reading of 400 and their weighted mean, each with its error."""
    figure = style.new_figure(3.6)
    axes, flows_m3s = figure.subplots(), np.linspace(100, 550, 451)
    curves = [
        *axes.plot([], [], "--", color=style.BLUE, label=translate("Prediction")),
        *axes.plot([], [], "-.", color=style.BLACK, label=translate("Reading")),
        *axes.plot([], [], color=style.RED, label=translate("Weighted mean")),
    ]
    axes.set(xlim=(100, 550), ylim=(0, 0.04), xlabel=translate("Discharge Q (m³/s)"))
    axes.set_ylabel(translate("Probability density (s/m³)"))
    style.legend_below(figure)

    def update(of_model: float, of_gauge: float) -> str:
        gain = of_model**2 / (of_model**2 + of_gauge**2)
        mean, error = 300 + gain * (400 - 300), of_model * np.sqrt(1 - gain)
        bells = (300, of_model), (400, of_gauge), (mean, error)
        for curve, (middle, width) in zip(curves, bells, strict=True):
            density = np.exp(-(((flows_m3s - middle) / width) ** 2) / 2) / np.sqrt(2 * np.pi)
            curve.set_data(flows_m3s, density / width)
        return translate(
            "Gain K = {gain:.2f}     Estimate {mean:.0f} ± {error:.0f} m³/s",
            gain=gain,
            mean=mean,
            error=error,
        )

    controls = {
        "of_model": slider(translate("Model's error (m³/s)"), 60, 15, 100, 5),
        "of_gauge": slider(translate("Gauge's error (m³/s)"), 20, 15, 100, 5),
    }
    return Explorer(figure, controls, update, curves)


def noise(model: RunoffModel, record: pd.DataFrame) -> Explorer:
    """The extended filter on one flood, with sliders for its noise. `.result` is that `Noise`."""
    check_record(record, ["rain_mm", "discharge_m3s"])
    figure, rain_axes, flow_axes = style.rain_over_flow(3.6)
    style.draw_record(rain_axes, flow_axes, record)
    flow_axes.lines[0].set_label(translate("Readings"))
    top_m3s = 2 * record.discharge_m3s.max()
    band = new_band(flow_axes)
    (line,) = flow_axes.plot([], [], color=style.RED, label=translate("Forecast"))
    style.legend_below(figure)

    @lru_cache(maxsize=32)  # The reader goes back and forth between the leads.
    def replayed(lead_h: int, **shares: float) -> pd.DataFrame:
        return replay(model, record, "ekf", [lead_h], noise=Noise(**shares, widen=True))

    def update(lead_h: int, **shares: float) -> str:
        forecasts = replayed(lead_h, **shares)
        hours = hours_in(record, forecasts.time)
        line.set_data(hours, forecasts.discharge_m3s)
        flow_axes.set_ylim(0, style.room_for(forecasts.discharge_m3s.max(), top_m3s))
        set_band(band, hours, forecasts.low_m3s.to_numpy(), forecasts.high_m3s.to_numpy())
        skill = skill_of(forecasts, record)
        return translate(
            "RMSE {error:.3g} m³/s (slide {slide:.3g})     In the band: {inside:.0%}, and "
            "{rising:.0%} on the rise",
            error=skill.table.rmse_m3s.iloc[0],
            slide=skill.table.slide_m3s.iloc[0],
            inside=skill.table.in_band.iloc[0],
            rising=skill.rising.in_band.mean(),
        )

    usual, leads = Noise(), {translate("{lead:.3g} h", lead=lead): lead for lead in (1, 3, 6)}
    controls = {
        "flow": log_slider(translate("Model's error"), usual.flow, 0.01, 0.5),
        "reading": log_slider(translate("Gauge's error"), usual.reading, 0.01, 1),
        "runoff_ratio": slider(translate("Doubt about f"), usual.runoff_ratio, 0, 2, 0.1),
        "forecast_rain": slider(translate("Rain forecast's error"), usual.forecast_rain, 0, 2, 0.1),
        "lead_h": choice_slider(translate("Lead"), leads, 1),
    }
    return Explorer(
        figure, controls, update, [band, line], lambda lead_h, **shares: Noise(**shares)
    )


def flood_night(
    model: RunoffModel,
    nights: Mapping[str, pd.DataFrame],
    rating: Rating,
    level_m: float,
    start_h: float = 9,
    notice_h: float = 3,
) -> FloodNight:
    """Play floods one reading at a time, with the future hidden, and decide when to warn.

    Parameters
    ----------
    model, rating
        They make the extended filter's forecasts, and turn all discharges into stage.
    nights
        Records of a day or two each, by name.
    level_m
        The stage to warn of.
    start_h
        How many hours of each record are known at the start.
    notice_h
        The hours that the town needs. A warning with less notice is too late.
    """
    return FloodNight(model, nights, rating, level_m, start_h, notice_h)


def synthetic_night(
    seed: int, model: RunoffModel | None = None, level_m3s: float | None = None
) -> pd.DataFrame:
    """30 synthetic hours: two bursts of rain, and their flood.

    Each night has its own runoff ratio and storage. The rain gauges are about 15% off in each hour,
    and the readings 2%.

    Parameters
    ----------
    model
        The basin is like this model's, and each seed has a date of its own, far from any real
        flood's. Without it, the basin is like the Mukawa's.
    level_m3s
        The rain is scaled so that about half of the nights reach this flow.
    """
    random, hours = np.random.default_rng(check_count("seed", seed, 0)), np.arange(1, 31)
    basin = model or RunoffModel(Hoshi(22, 110, 0.6, 0.4648), MUKAWA_AREA_KM2, 0.7, 60)
    bursts = [
        (random.uniform(earliest_h, latest_h), random.uniform(1, 2.5), random.uniform(6, 26))
        for earliest_h, latest_h in [(11, 15), (14, 20)]
    ]
    rain_mm = _storm_mm(hours, bursts) * random.gamma(12, 1 / 12, len(hours))
    if level_m3s is not None:
        rain_mm *= _scale_to_reach(basin, level_m3s, hours)
    c, wetness = random.uniform(0.85, 1.15), random.uniform(0.45, 0.8) / 0.7
    store: Any = basin.store
    factors = {"k": c, "k1": c, "k2": c**2}
    changed = {name: factors[name] * k for name, k in vars(store).items() if name in factors}
    run = replace(basin, store=replace(store, **changed)).simulate(wetness * rain_mm, 1)
    discharge_m3s = run.discharge_m3s * random.normal(1, 0.02, len(hours))
    gauged_mm = rain_mm * random.gamma(44, 1 / 44, len(hours))
    day = pd.Timestamp("2100-01-01") + pd.Timedelta(days=3 * (seed % 10_000))
    first = day + HOUR if model else "2020-08-01 01:00"
    times = pd.date_range(first, periods=len(hours), freq="h", name="time")
    record = pd.DataFrame({"rain_mm": gauged_mm, "discharge_m3s": discharge_m3s}, times)
    record = record.round(4 if model else 1)  # A small basin's flows need the digits.
    record.attrs["synthetic"] = True
    return record


def _storm_mm(hours: np.ndarray, bursts: list[tuple[float, float, float]]) -> np.ndarray:
    rain_mm = np.where(hours < 20, 1.5, 0)
    for middle_h, width_h, height_mm in bursts:
        rain_mm += height_mm * np.exp(-(((hours - middle_h) / width_h) ** 2) / 2)
    return rain_mm


def _scale_to_reach(basin: RunoffModel, level_m3s: float, hours: np.ndarray) -> float:
    """The factor on the rain at which a middling night just reaches the level."""
    middling_mm = 0.9 * _storm_mm(hours, [(13, 1.75, 16), (17, 1.75, 16)])

    def excess_m3s(scale: float) -> float:
        return basin.simulate(scale * middling_mm, 1).discharge_m3s.max() - level_m3s

    if not excess_m3s(0.01) < 0 < excess_m3s(10):
        raise InputError(
            translate(
                "No likely storm makes this model peak at {level:,.4g} m³/s. Check the level, the "
                "rating curve and the model.",
                level=level_m3s,
            )
        )
    return brentq(excess_m3s, 0.01, 10, rtol=1e-3)
