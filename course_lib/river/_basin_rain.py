"""The rain on the basin, from its gauges."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from course_lib._base.display import ShownAsTable
from course_lib._base.errors import warn
from course_lib._base.notes import Weight, note
from course_lib.language import translate
from course_lib.rainfall import areal
from course_lib.river._inputs import blamed_on, lacking
from course_lib.river._settings import Settings
from course_lib.river._settings_values import Mistake

_ROUNDING = (
    0.03  # Weights of two digits, or a planimeter's areas, may miss their sum by this share.
)


@dataclass(frozen=True, repr=False, eq=False)
class BasinRain(ShownAsTable):
    """The basin's rain, and what each gauge gives to it.

    Attributes
    ----------
    rain_mm
        In mm a step. It is missing only where every gauge is.
    method
        How the gauges were averaged, in words.
    table
        One row a gauge: `longitude`, `latitude`, its `weight` while all gauges work, its
        `total_mm`, and `missing_steps`, in which the others stood in for it.
    """

    rain_mm: pd.Series
    method: str
    table: pd.DataFrame

    def _heading(self) -> tuple[str, ...]:
        return (
            translate("Gauge"),
            translate("Weight"),
            translate("Total (mm)"),
            translate("Steps out of order"),
        )

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (str(row.Index), f"{row.weight:.3f}", f"{row.total_mm:.0f}", str(row.missing_steps))
            for row in self.table.itertuples()
        ]

    def _remarks(self) -> tuple[str, ...]:
        return (self.method,)


def basin_rain(
    gauges_mm: pd.DataFrame, settings: Settings, outline: Callable[[], Any]
) -> BasinRain:
    """`outline` is called only if it is needed, because it may have to come from a DEM."""
    if gauges_mm.columns.empty:
        raise lacking(
            translate("The files hold no rain."),
            translate(
                "Download hourly rain (時間雨量) of the gauges in and around the basin from "
                "水文水質データベース, JMA's 過去の気象データ・ダウンロード or the prefecture."
            ),
        )
    names, choice = list(gauges_mm), settings.basin_rain
    table = pd.DataFrame(
        [(each.longitude, each.latitude, each.weight) for each in settings.gauges],
        [each.name for each in settings.gauges],
        ["longitude", "latitude", "weight"],
        dtype=float,
    ).reindex(names)
    places = table[["longitude", "latitude"]]
    if len(names) == 1:
        weights, method = pd.Series(1.0, names), translate("One gauge stands for the whole basin.")
    elif table.weight.notna().any():
        _check_all_have(table[["weight"]], settings)
        if not table.weight.any():
            raise Mistake(("gauges", 0, "weight"), translate("Give one gauge a weight above 0."))
        weights = table.weight / table.weight.sum()
        _question_sum(table.weight, settings.area_km2)
        method = translate("The given weights. Where a gauge is out, the others share its weight.")
    elif choice.method == "mean" or places.isna().all(axis=None):
        weights, method = (
            pd.Series(1 / len(names), names),
            translate("The plain mean of the gauges."),
        )
        if choice.method != "mean":
            warn(
                note(
                    translate(
                        "The gauges {names} have no positions, so their plain mean is taken.",
                        names=", ".join(names),
                    ),
                    remedy=translate(
                        "For Thiessen's method, get their positions or the office's weights."
                    ),
                    in_file=translate(
                        "For Thiessen's method, give each a [[gauges]] table with its name, "
                        "longitude and latitude, or with the office's weight."
                    ),
                )
            )
    else:
        _check_all_have(places, settings)
        power, basin = np.inf if choice.method == "thiessen" else choice.power, outline()
        # The first rows put 1 mm at each gauge in turn, which shows its weight.
        rows_mm = pd.DataFrame(np.vstack([np.eye(len(names)), gauges_mm]), columns=names)
        with blamed_on("gauges"):
            means_mm = areal.basin_mean(places, rows_mm, basin, power, coordinates="degrees")
        weights, means_mm = np.split(means_mm.to_numpy(), [len(names)])
        method = (
            translate("Thiessen's method. Where a gauge is out, the polygons are drawn anew.")
            if power == np.inf
            else translate("Inverse distance weighting, with the power {power:g}.", power=power)
        )
        return _result(pd.Series(means_mm, gauges_mm.index), method, gauges_mm, places, weights)
    working = gauges_mm.notna().astype(float) @ weights
    rain_mm = (gauges_mm.fillna(0) @ weights) / working.where(working > 0)
    return _result(rain_mm, method, gauges_mm, places, weights)


def _question_sum(weights: pd.Series, area_km2: float) -> None:
    total = weights.sum()
    if any(abs(total / whole - 1) <= _ROUNDING for whole in (1, 100, area_km2)):
        return
    finding = translate(
        "The gauges' weights add up to {total:.4g}, which is neither 1, 100 nor the area of "
        "{area:g} km². Scaled to 1, they are {shares}.",
        total=total,
        area=area_km2,
        shares=", ".join(f"{name} {weight / total:.2f}" for name, weight in weights.items()),
    )
    is_mixed = weights[weights > 0].min() < 1 < weights.max()  # Then one gauge counts for all.
    remedy = translate("Check for a missing gauge, and for shares mixed with percentages or areas.")
    warn(note(finding, Weight.GRAVE if is_mixed else Weight.CHECK, remedy=remedy))


def _check_all_have(values: pd.DataFrame, settings: Settings) -> None:
    for name in values.index[values.isna().any(axis=1)]:
        listed = [each.name for each in settings.gauges]
        raise Mistake(
            ("gauges", listed.index(name)) if name in listed else ("gauges",),
            translate(
                "The gauge {name} needs {keys} too, like the others.",
                name=name,
                keys=", ".join(values.columns),
            ),
        )


def _result(
    rain_mm: pd.Series, method: str, gauges_mm: pd.DataFrame, places: pd.DataFrame, weights: Any
) -> BasinRain:
    missing = gauges_mm[rain_mm.notna()].isna()
    table = places.assign(weight=weights, total_mm=gauges_mm.sum(), missing_steps=missing.sum())
    for name, gauge in table.iterrows():
        unseen_mm = rain_mm[missing.index[missing[name]]].sum()
        if gauge.weight * unseen_mm > 0.01 * rain_mm.sum():
            warn(
                note(
                    translate(
                        "{name} was out of order while {depth:.0f} mm fell on the basin. The "
                        "other gauges stood in for it.",
                        name=name,
                        depth=unseen_mm,
                    ),
                    kind="gauge out of order",
                    case=name,
                    size=gauge.weight * unseen_mm,
                )
            )
        # A gauge that is blocked reads 0, which no flag shows.
        beside_mm = gauges_mm.drop(columns=name).median(axis=1)[gauges_mm[name].notna()].sum()
        if beside_mm > 50 and not 1 / 3 < gauge.total_mm / beside_mm < 3:
            warn(
                note(
                    translate(
                        "{name} caught {own:.0f} mm while the other gauges caught {others:.0f} mm.",
                        name=name,
                        own=gauge.total_mm,
                        others=beside_mm,
                    ),
                    Weight.GRAVE,
                    remedy=translate("Check its unit, and whether it worked."),
                    kind="odd catch",
                    case=name,
                )
            )
    return BasinRain(rain_mm.rename("rain_mm"), method, table.rename_axis("gauge"))
