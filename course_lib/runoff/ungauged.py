"""k and p of s = k q^p from terrain, for a river that has no gauge.

Under steady rain the basin holds s mm while q mm/h runs off. The power law is the straight line

    ln s = ln k + p ln q

through those steady states, by least squares. Its units are those of `PowerLaw` and `Kimura`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from course_lib._base.checks import Array, check_number
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError, warn
from course_lib._base.notes import note
from course_lib.language import translate
from course_lib.rainfall.losses import LossLaw
from course_lib.runoff._kinematic_run import M_S_PER_MM_H
from course_lib.runoff._terrain_drainage import find_level_cells
from course_lib.runoff._ungauged_fit import fit_to_basin
from course_lib.runoff.basin import Basin
from course_lib.runoff.kinematic import Hillslopes, Lumped, _steady_units
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.storage import Kimura, PowerLaw

__all__ = ["TerrainConstants", "terrain_constants"]

_POINTS = 20  # Even on log paper. The curve is smooth, so more would hardly move the line.
_OTHER_GRADIENTS = (0.001, 0.002, 0.005, 0.01, 0.02)  # What a valley floor might have.
# When to warn. All are choices, and none changes k or p.
_LARGE_SHARE = 0.2  # Of the slopes' water, in level cells.
_POOR_LINE_PERCENT = 10  # The line's largest error in storage.
_POOR_PEAK_PERCENT = 10  # The fitted store's largest error in a peak.


def terrain_constants(
    basin: Basin, lowest_mm_h: float = 1, highest_mm_h: float = 50
) -> "TerrainConstants":
    """k and p for each sub-basin and for the whole, and how much of k rests on level cells.

        ln s = ln k + p ln q,   by least squares through the steady storage s (mm) at q (mm/h)

    Parameters
    ----------
    basin
        The terrain with its soil.
    lowest_mm_h, highest_mm_h
        The range of runoff over which the line is fitted. Take that of the floods that matter.

    Returns
    -------
    TerrainConstants
        Its `runoff_model(losses)` goes wherever a fitted model does. For floods, use that
        and not the line itself, which has no travel time and gives too low a peak.

    Warns
    -----
    CourseWarning
        If level cells hold over a fifth of the slopes' water, or the curve is no power law.

    Plain code
    ----------
    A straight line on log-log paper through the slopes' steady storages. The library reads them
    from the lumped model's table, and also fits each sub-basin, and slopes and channels together.

    >>> import numpy as np
    >>> from course_lib import Basin, Soil, datasets, delineate
    >>> from course_lib.runoff.ungauged import terrain_constants
    >>> def k_and_p(slopes, lowest_mm_h, highest_mm_h):
    ...     runoff_mm_h = np.geomspace(lowest_mm_h, highest_mm_h, 20)
    ...     storage_m3 = np.array([slopes.steady_storage_m3(each) for each in runoff_mm_h])
    ...     x, y = np.log(runoff_mm_h), np.log(1000 * storage_m3 / slopes.units.area_m2.sum())
    ...     p = np.sum((x - x.mean()) * (y - y.mean())) / np.sum((x - x.mean()) ** 2)
    ...     return np.exp(y.mean() - p * x.mean()), p
    >>> dem, outlet = datasets.jacksboro_dem(), datasets.JACKSBORO_SMALL_OUTLETS["J"]
    >>> basin = Basin(delineate(dem, outlet), Soil(0.6, 1.667, 0.015, 0.15, 1))
    >>> store = terrain_constants(basin, 5, 50).store("slopes")
    >>> np.allclose(k_and_p(basin.hillslopes(), 5, 50), (store.k, store.p), rtol=1e-3)
    True
    """
    if not isinstance(basin, Basin):
        raise InputError(
            translate("Give a Basin, as in terrain_constants(Basin(catchment, soil)).")
        )
    lowest_mm_h = check_number("lowest_mm_h", lowest_mm_h, 0.01, 100)
    highest_mm_h = check_number("highest_mm_h", highest_mm_h, 1.5 * lowest_mm_h, 200)
    runoff_mm_h = np.geomspace(lowest_mm_h, highest_mm_h, _POINTS)
    middle = _POINTS // 2

    cells, units, lumped = basin.catchment.cells, basin.catchment.slope_units(), basin.lump()
    is_level = find_level_cells(cells)
    shapes = units[["length_m", "area_m2", "angle_rad", "upslope_m2"]].to_numpy()[is_level].T
    level_m3 = np.bincount(
        cells.sub_basin[is_level] - 1,
        _steady_units(basin.soil, *shapes, runoff_mm_h[middle])[0],  # type: ignore[call-arg]
        minlength=len(lumped.slopes),
    )

    def row(storage_m3: Array, area_m2: float, in_level_m3: float) -> tuple[float, ...]:
        line = _line(runoff_mm_h, 1000 * storage_m3 / area_m2)
        return area_m2 / 1e6, *line, in_level_m3 / storage_m3[middle]

    slopes_m3 = [_curve_m3(slopes, runoff_mm_h) for slopes in lumped.slopes]
    rows: dict[int | str, tuple[float, ...]] = {
        number + 1: row(slopes_m3[number], slopes.area_m2, level_m3[number])
        for number, slopes in enumerate(lumped.slopes)
    }
    area_m2 = sum(slopes.area_m2 for slopes in lumped.slopes)
    basin_mm = np.array([lumped.steady_state(runoff_mm_h=q).storage_mm for q in runoff_mm_h])
    rows["slopes"] = row(np.sum(slopes_m3, axis=0), area_m2, level_m3.sum())
    rows["basin"] = row(basin_mm * area_m2 / 1000, area_m2, level_m3.sum())
    columns = ["area_km2", "k", "p", "misfit_percent", "level_share"]
    table = pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("part")

    by_gradient = _with_other_gradients(basin, units, runoff_mm_h)
    notes = _doubts(table, by_gradient, is_level.mean())
    for each in notes:
        warn(each)
    constants = TerrainConstants(table, by_gradient, tuple(notes))
    object.__setattr__(constants, "_basin", basin)
    return constants


@dataclass(frozen=True, repr=False, eq=False)
class TerrainConstants(ShownAsTable):
    """The result of `terrain_constants`.

    Attributes
    ----------
    table
        A row for each sub-basin's slopes, numbered from 1, then "slopes" for all of them and
        "basin" for slopes and channels together. The columns are `area_km2`, `k` in
        mm^(1−p) h^p, `p`, `misfit_percent`, the line's largest error in storage, and
        `level_share`, the part of the storage that level cells hold in the middle of the range.
    by_gradient
        `k` and `p` of all the slopes, for other gradients of the level cells.
    notes
        Anything that needs a second look.
    """

    table: pd.DataFrame
    by_gradient: pd.DataFrame
    notes: tuple[str, ...]
    _basin = None  # Not a field: a copy with another table is not of that basin.

    def store(self, part: int | str = "basin") -> PowerLaw:
        """The power law of one row of `table`, as a model on effective rain."""
        if part not in self.table.index:
            raise InputError(
                translate(
                    "There is no part {part!r}. Choose from {known}.",
                    part=part,
                    known=self.table.index.tolist(),
                )
            )
        k, p = float(self.table.k.loc[part]), float(self.table.p.loc[part])
        if p < 0.1:  # The least that a storage function takes.
            raise InputError(
                translate(
                    "This soil fills and then sheds all the rain, so no power law describes it "
                    "(p = {p:.3f}). Check the soil's constants, or use basin.lump() as the model.",
                    p=p,
                )
            )
        return PowerLaw(k, p)

    def runoff_model(
        self, losses: float | LossLaw | None, baseflow_m3s: float = 0, part: int | str = "basin"
    ) -> RunoffModel:
        """A model for gross rain. Terrain says nothing of `losses`: give a runoff ratio or a
        `LossLaw` from a similar basin.

        For the whole basin it is `Kimura`'s, with k, p and the lag fitted to the distributed
        model's floods under three synthetic storms, so the first call takes a few seconds. It
        warns if it misses one of their peaks by over 10%. Any other `part` is `store(part)`.
        """
        store: PowerLaw | Kimura = self.store(part)
        if part == "basin" and self._basin is not None:
            store, miss_percent = self._fitted
            if miss_percent > _POOR_PEAK_PERCENT:
                warn(_poor_peak(miss_percent))
        return RunoffModel(store, float(self.table.area_km2.loc[part]), losses, baseflow_m3s)

    @cached_property
    def _fitted(self) -> tuple[Kimura, float]:
        assert self._basin is not None
        whole, slopes = self.table.loc["basin"], self.table.loc["slopes"]
        runoff_mm_h = 10  # A middling flood.
        channels_mm = whole.k * runoff_mm_h**whole.p - slopes.k * runoff_mm_h**slopes.p
        return fit_to_basin(self._basin, slopes.k, slopes.p, max(channels_mm, 0) / runoff_mm_h)

    def _heading(self) -> tuple[str, ...]:
        return (
            translate("Part"),
            translate("Area (km²)"),
            "k",
            "p",
            translate("Off the line"),
            translate("Held by level cells"),
        )

    def _rows(self) -> list[tuple[str, ...]]:
        names = {"slopes": translate("All slopes"), "basin": translate("Slopes and channels")}
        return [
            (
                names.get(row.Index) or translate("Slopes of sub-basin {number}", number=row.Index),
                f"{row.area_km2:.1f}",
                f"{row.k:.1f}",
                f"{row.p:.2f}",
                f"{row.misfit_percent:.0f} %",
                f"{100 * row.level_share:.0f} %",
            )
            for row in self.table.itertuples()
        ]

    def _remarks(self) -> tuple[str, ...]:
        return self.notes


def _curve_m3(slopes: Lumped, runoff_mm_h: Array) -> Array:
    return slopes.storage_m3(runoff_mm_h * M_S_PER_MM_H * slopes.area_m2)


def _line(runoff_mm_h: Array, storage_mm: Array) -> tuple[float, float, float]:
    """k, p and the line's largest error in per cent."""
    p, log_k = np.polyfit(np.log(runoff_mm_h), np.log(storage_mm), 1)
    k = np.exp(log_k)
    return k, p, 100 * np.abs(k * runoff_mm_h**p / storage_mm - 1).max()


def _with_other_gradients(basin: Basin, units: pd.DataFrame, runoff_mm_h: Array) -> pd.DataFrame:
    gradient = basin.catchment.cells.gradient.to_numpy()
    # Only the gentle cells change, so the steep ones are lumped once.
    is_gentle = gradient < max(_OTHER_GRADIENTS)

    def held_m3(chosen: np.ndarray, least: float) -> Array:
        if not chosen.any():
            return np.zeros(len(runoff_mm_h))
        angle_rad = np.arctan(np.maximum(gradient[chosen], least))
        part = units[chosen].assign(angle_rad=angle_rad, downstream=-1)
        return _curve_m3(Hillslopes(part, basin.soil).lump(), runoff_mm_h)

    steep_m3, to_mm = held_m3(~is_gentle, 0), 1000 / units.area_m2.sum()
    rows = [
        _line(runoff_mm_h, to_mm * (steep_m3 + held_m3(is_gentle, least)))[:2]
        for least in _OTHER_GRADIENTS
    ]
    return pd.DataFrame(rows, pd.Index(_OTHER_GRADIENTS, name="least_gradient"), ["k", "p"])


def _doubts(table: pd.DataFrame, by_gradient: pd.DataFrame, share_of_cells: float) -> list[str]:
    doubts: list[str] = []
    if (share := table.level_share.loc["slopes"]) > _LARGE_SHARE:
        doubts.append(
            note(
                translate(
                    "Level cells are {cells:.0%} of the basin, but hold {share:.0%} of the "
                    "slopes' water, and their gradient is an assumption. With {low:g} the slopes' "
                    "k is {most:.1f}, and with {high:g} it is {least:.1f}.",
                    cells=share_of_cells,
                    share=share,
                    low=by_gradient.index[0],
                    high=by_gradient.index[-1],
                    most=by_gradient.k.iloc[0],
                    least=by_gradient.k.iloc[-1],
                ),
                in_script=translate(
                    "Read the valley floors' gradient off a map, and give it to delineate as "
                    "least_gradient."
                ),
                remedy=translate("Read the valley floors' gradient off a map, and use that."),
                in_file=translate(
                    "Read the valley floors' gradient off a map, and give it as least_gradient "
                    "under [terrain]."
                ),
            )
        )
    if (misfit := table.misfit_percent.loc["basin"]) > _POOR_LINE_PERCENT:
        doubts.append(
            note(
                translate(
                    "The basin's curve is up to {misfit:.0f} % off the power law.", misfit=misfit
                ),
                in_script=translate(
                    "Narrow the range with lowest_mm_h and highest_mm_h, or use basin.lump() "
                    "itself as the store."
                ),
                remedy=translate("Take the terrain's k and p as a rough guide only."),
            )
        )
    return doubts


def _poor_peak(miss_percent: float) -> str:
    return note(
        translate(
            "One store with a lag misses this basin's distributed peaks by up to {miss:.0f} %.",
            miss=miss_percent,
        ),
        remedy=translate("Check the design storm's peak with the distributed model."),
    )
