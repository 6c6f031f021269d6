"""The river's network of sub-basins, reaches and dams, its intensity curves, and its plan."""

from collections.abc import Callable
from dataclasses import MISSING, fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from course_lib import design_storms
from course_lib._base.checks import check_record
from course_lib._base.errors import InputError, warn
from course_lib._base.notes import note
from course_lib.channel import reservoir
from course_lib.channel.network import Network
from course_lib.channel.routing import ChannelStorage, Muskingum
from course_lib.io import read_annual_maxima
from course_lib.language import translate
from course_lib.rainfall import frequency, intensity
from course_lib.river._design_rain import FEWEST_YEARS, DesignRain, seasonal_maxima, whole_years
from course_lib.river._inputs import blamed_on, if_the_data_allow, lacking, paths_of
from course_lib.river._season import in_season
from course_lib.river._settings import Dam, Intensity, Node, Settings
from course_lib.river._settings_values import Mistake, Place, check_keys
from course_lib.runoff.model import RunoffModel

_RULES = {
    "orifice": reservoir.Orifice,
    "spillway": reservoir.Spillway,
    "release_table": reservoir.ReleaseTable,
    "constant_rate": reservoir.ConstantRate,
    "constant_release": reservoir.ConstantRelease,
    "emergency": reservoir.Emergency,
    "pre_release": reservoir.PreRelease,
}


def network_of(nodes: tuple[Node, ...], model: Callable[[], RunoffModel]) -> Network:
    if not nodes:
        raise lacking(
            translate("The river is taken as one basin with no dam."),
            translate(
                "To divide it, get the model diagram (流出モデル図) and each dam's table and rule "
                "from the office."
            ),
            translate("Add them to the river file as [[nodes]]."),
        )
    whole, parts = model(), {}
    for number, node in enumerate(nodes):
        if node.name in parts:
            raise Mistake(("nodes", number, "name"), translate("Give each node its own name."))
        parts[node.name] = (_part(node, whole, ("nodes", number)), node.into)
    with blamed_on("nodes"):
        network = Network(parts)
    if abs(network.area_km2 / whole.area_km2 - 1) > 0.02:
        warn(
            note(
                translate(
                    "The sub-basins add up to {total:g} km², and the river's area is {area:g} "
                    "km². The network's outlet is then not the flow gauge.",
                    total=network.area_km2,
                    area=whole.area_km2,
                )
            )
        )
    has_reach = any(node.muskingum or node.channel for node in nodes)
    if has_reach and any(node.area_km2 and not node.constants for node in nodes):
        warn(
            note(
                translate(
                    "A sub-basin has the whole river's constants, which hold the channels' delay "
                    "already, so the reaches count it twice."
                ),
                remedy=translate("Give it constants of its own."),
                in_file=translate("Give it its own constants under [[nodes]]."),
            )
        )
    return network


def _part(node: Node, whole: RunoffModel, place: Place) -> Any:
    kinds = [node.area_km2, node.muskingum, node.channel, node.dam]
    if sum(kind is not None for kind in kinds) > 1 or (node.constants and not node.area_km2):
        raise Mistake(
            place,
            translate("A node is one thing: give area_km2, muskingum, channel or dam, or none."),
        )
    if node.area_km2:
        fitted = {each.name: getattr(whole.store, each.name) for each in fields(whole.store)}  # type: ignore[arg-type]
        store = _build(type(whole.store), fitted | (node.constants or {}), (*place, "constants"))
        baseflow_m3s = whole.baseflow_m3s * node.area_km2 / whole.area_km2
        with blamed_on(*place):
            return replace(whole, store=store, area_km2=node.area_km2, baseflow_m3s=baseflow_m3s)
    if node.muskingum is not None:
        return _build(Muskingum, node.muskingum, (*place, "muskingum"))
    if node.channel is not None:
        return _build(ChannelStorage, node.channel, (*place, "channel"))
    return node.dam and _dam(node.dam, (*place, "dam"))


def _dam(dam: Dam, place: Place) -> reservoir.Reservoir:
    rules = [
        _build(kind, values, (*place, key))
        for key, kind in _RULES.items()
        for values in getattr(dam, key)
    ]
    with blamed_on(*place):
        return reservoir.Reservoir(dam.level_m, dam.volume_m3, rules, dam.start_level_m)


def _build(kind: Any, values: dict[str, Any], place: Place) -> Any:
    """The keys in the file are the class's own arguments."""
    needed = [each.name for each in fields(kind) if each.default is MISSING]
    check_keys(values, [each.name for each in fields(kind)], place, needed)
    with blamed_on(*place):
        return kind(**values)


def intensity_curves(
    folder: Path, choice: Intensity, gauges_mm: Callable[[], pd.DataFrame]
) -> intensity.Analysis:
    """From a table of maxima, or else from the gauge with the longest record."""
    if choice.maxima:
        paths = paths_of(folder, choice.maxima, ("intensity", "maxima"))
        with blamed_on("intensity", "maxima"):
            minutes = choice.minutes or (10, 60, 1440)  # JMA's.
            maxima = [read_annual_maxima(paths, duration_h=each / 60) for each in minutes]
            return intensity.analyse(maxima, formula=choice.formula)
    table = gauges_mm()
    rain_mm = table[table.count().idxmax()].rename("rain_mm") if len(table.columns) else None
    if rain_mm is None or whole_years(rain_mm) < FEWEST_YEARS or check_record(table) > 1:
        raise lacking(
            translate("Intensity curves need ten years of short rain."),
            translate(
                "Download the 10-minute, 1-hour and daily maxima (10分間・1時間・日降水量の最大) "
                "from JMA's 過去の気象データ・ダウンロード."
            ),
            translate('Upload them under Files, or add [intensity] with maxima = "file.csv".'),
        )
    with blamed_on("intensity"):
        return intensity.analyse(rain_mm, choice.minutes or None, formula=choice.formula)


def plan_of(
    settings: Settings, rain_mm: pd.Series, model: Any, design_rain: Callable[[], DesignRain]
) -> design_storms.Plan:
    choice, years = settings.plan, settings.design.return_period
    rain_mm = in_season(rain_mm, settings.left_out_months)
    is_long = whole_years(rain_mm) >= FEWEST_YEARS
    if choice.depth_mm:
        depth_mm = choice.depth_mm
    elif choice.duration_h == 24:
        depth_mm = float(design_rain().distribution.quantile(years))
    elif is_long:
        with blamed_on("plan", "duration_h"):
            maxima_mm = seasonal_maxima(rain_mm, settings.left_out_months, choice.duration_h)
            depth_mm = float(_fitted(maxima_mm, design_rain().distribution.name).quantile(years))
    else:
        raise lacking(
            translate(
                "The record is too short for the design rain of {hours:g} h.",
                hours=choice.duration_h,
            ),
            translate("Take it from the office's plan."),
            translate("Give it as depth_mm under [plan]."),
        )
    with blamed_on("plan"):
        limits = [design_storms.Limit(each.duration_h, each.depth_mm) for each in choice.limits]
        storms = design_storms.pick_storms(rain_mm, choice.duration_h, choice.storms)
        plan = design_storms.Plan(
            storms,
            model,
            depth_mm,
            choice.duration_h,
            limits=limits,
            most_ratio=choice.most_ratio,
            climate_factor=choice.climate_factor,
        )
    with if_the_data_allow():
        _ = plan.basic_storm
    if not limits:
        warn(
            note(
                translate("No storm was tested for bursts that stretching makes too rare."),
                remedy=translate(
                    "Get the office's limits on rain in short spells, and test the storms against "
                    "them."
                ),
                in_file=translate("Give the office's limits under [plan]."),
            )
        )
    for each in plan.notes:
        warn(each)
    return plan


def _fitted(maxima_mm: pd.Series, name: str) -> frequency.Distribution:
    """By the distribution of a day's rain, which need not fit another duration's."""
    try:
        return frequency.fit(maxima_mm, name)
    except InputError:
        finding = translate(
            "The distribution of a day's rain cannot be fitted to the maxima of the plan's "
            "duration, so the plan's depth is by Gumbel's."
        )
        warn(note(finding))
        return frequency.fit(maxima_mm, "gumbel")
