"""The models of a river study, the loss law, the terrain, and the test of the time step."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from course_lib._base.display import ShownAsTable, show_time
from course_lib._base.errors import warn
from course_lib._base.notes import note
from course_lib.io import read_dem
from course_lib.language import translate
from course_lib.rainfall import losses
from course_lib.river._inputs import blamed_on, if_the_data_allow, lacking, paths_of
from course_lib.river._settings import ModelChoice, Terrain
from course_lib.runoff import storage
from course_lib.runoff.calibration import Fit
from course_lib.runoff.floods import Floods
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.response import peak_by_step
from course_lib.runoff.terrain import Catchment, delineate
from course_lib.runoff.validation import LeftOut, leave_one_out

_STORES = {
    "kimura": storage.Kimura,
    "hoshi": storage.Hoshi,
    "prasad": storage.Prasad,
    "linear_loop": storage.LinearLoop,
    "power_law": storage.PowerLaw,
    "linear": storage.Linear,
}
_CUSTOMARY = {"hoshi": {"p1": 0.6, "p2": 0.4648}}
_FEWEST_FOR_A_LAW = 5
# A fit for each flood takes a time that grows as their number squared. So many are put in groups.
_MOST_LEFT_OUT_ALONE, _GROUPS = 12, 6
_HARMLESS_PERCENT = 5  # Of the peak. A rating curve is seldom better.


def stores_to_try(choice: ModelChoice) -> dict[str, tuple[Any, Any]]:
    """Each class with the constants that are held: the chosen one, then Kimura's and Hoshi's."""
    names = dict.fromkeys([choice.store, "kimura", "hoshi"])
    fixed = _CUSTOMARY | ({} if choice.fixed is None else {choice.store: choice.fixed})
    return {name: (_STORES[name], fixed.get(name)) for name in names}


def need_floods(floods: Floods, count: int) -> Floods:
    if len(floods) < count:
        raise lacking(
            translate(
                "This needs {count} floods, and there are {found}.", count=count, found=len(floods)
            ),
            translate("Download the rain and the flow of more floods, or count smaller ones."),
            translate("Upload them under Files, or lower the lowest flood under Decisions."),
        )
    return floods


def left_out(floods: Floods, choice: ModelChoice, fits: dict[str, Fit]) -> dict[str, LeftOut]:
    floods, stores = need_floods(floods, 2), stores_to_try(choice)
    groups = _GROUPS if len(floods) > _MOST_LEFT_OUT_ALONE else None
    return {
        name: leave_one_out(stores[name][0], floods, stores[name][1], groups=groups)
        for name in fits
    }


def loss_law(floods: Floods) -> losses.LossLaw:
    with if_the_data_allow():
        totals = losses.flood_totals(need_floods(floods, _FEWEST_FOR_A_LAW))
        return losses.fit(totals.rain_mm, totals.hours, totals.loss_mm)


def catchment_of(folder: Path, terrain: Terrain | None, area_km2: float) -> Catchment:
    if terrain is None or not terrain.dem:
        raise lacking(
            translate("There is no DEM."),
            translate(
                "Download the 10 m tiles (DEM10B) that cover the basin from GSI's "
                "基盤地図情報ダウンロードサービス, and find the flow gauge's longitude and "
                "latitude."
            ),
            translate(
                'Upload the tiles under Files, or add [terrain] with dem = "tiles/*.zip", '
                "longitude and latitude."
            ),
        )
    paths = [
        path
        for number, pattern in enumerate(terrain.dem)
        for path in paths_of(folder, pattern, ("terrain", "dem", number))
    ]
    with blamed_on("terrain", "dem"):
        crop: Any = terrain.crop
        dem = read_dem(paths, projection=terrain.projection, crop=crop, coarsen=terrain.coarsen)
    with blamed_on("terrain", "longitude"):
        gauge = dem.locate(terrain.longitude, terrain.latitude)
    with blamed_on("terrain"):
        return delineate(
            dem,
            gauge,
            area_km2=area_km2,
            channel_km2=terrain.channel_km2,
            sub_basins=terrain.sub_basins,
            least_gradient=terrain.least_gradient,
        )


@dataclass(frozen=True, repr=False, eq=False)
class StepCheck(ShownAsTable):
    """Whether the record's step is fine enough, judged on its highest flood.

    Attributes
    ----------
    table
        The result of `response.peak_by_step`.
    is_fine
        Whether twice the step would lose at most 5% of the peak, on average.
    verdict
        That, in words.
    """

    table: pd.DataFrame
    is_fine: bool
    verdict: str

    def _heading(self) -> tuple[str, ...]:
        return (
            translate("Step (min)"),
            translate("Peak lost, mean"),
            translate("Peak lost, worst"),
        )

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (
                f"{60 * row.Index:g}",
                f"{row.mean_lost_percent:z.1f} %",
                f"{row.worst_lost_percent:z.1f} %",
            )
            for row in self.table.itertuples()
        ]

    def _remarks(self) -> tuple[str, ...]:
        return (self.verdict,)


def check_step(model: RunoffModel, floods: Floods) -> StepCheck:
    flood = floods[floods.table.peak_m3s.idxmax()]
    steps_h = [count * flood.dt_h for count in (2, 3, 6)]
    with if_the_data_allow():
        table = peak_by_step(model, flood.table.rain_mm.to_numpy()[1:], flood.dt_h, steps_h)
    lost, worst = table[["mean_lost_percent", "worst_lost_percent"]].iloc[1]
    # A model that was fitted to daily means is too slow to notice what they have lost.
    is_fine = (
        bool(lost <= _HARMLESS_PERCENT)
        and flood.table.attrs.get("measured_step_h", flood.dt_h) < 24
    )
    facts = {"start": show_time(flood.start), "lost": lost, "worst": worst}
    if is_fine:
        verdict = translate(
            "The step is fine enough: even at twice its length, the flood of {start} would lose "
            "only {lost:z.1f} % of its peak on average, and at worst {worst:z.1f} %.",
            **facts,
        )
    else:
        verdict = note(
            translate(
                "The step may be too coarse. At twice its length, the flood of {start} would lose "
                "{lost:z.1f} % of its peak on average, and at worst {worst:z.1f} %.",
                **facts,
            ),
            remedy=translate(
                "What the step itself hides cannot be seen, so look for finer rain and flow."
            ),
        )
        warn(verdict)
    return StepCheck(table, is_fine, verdict)
