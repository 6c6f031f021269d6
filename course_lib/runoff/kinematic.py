"""The kinematic wave on hillslopes, distributed and lumped.

    distributed   ∂h/∂t + ∂q/∂x = r,   q = g(h)
    lumped        dS/dt = r A − O,     S = the steady storage under the rain O / A

h is the water's depth (m), q the flow per metre of width (m²/s), r the rain (m/s) and g the soil's
flow law. S is the storage (m³), O the outflow (m³/s) and A the area (m²).

Equation numbers are those of Ichikawa and others, 数値地形情報を用いた山腹斜面系流出モデルの
集中化手法に関する研究.
"""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from course_lib._base.checks import Array, check_count, check_number, check_positive, check_series
from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.runoff._interface import Family, FloodSize
from course_lib.runoff._kinematic_laws import FlowLaw, Soil
from course_lib.runoff._kinematic_lumping import (
    HIGHEST_MM_H,
    Lumped,
    Source,
    lump_units,
    steady_state,
)
from course_lib.runoff._kinematic_run import Distributed, WaveRun, run_network

if TYPE_CHECKING:
    from course_lib.runoff._kinematic_solver import Network

__all__ = ["FlowLaw", "Hillslopes", "Lumped", "Slope", "Soil", "WaveRun"]

_SIZES = ("length_m", "area_m2", "angle_rad")


@dataclass(frozen=True, eq=False)
class Hillslopes(Distributed):
    """Rectangular slope units that drain into one another, with one soil.

        ∂h/∂t + ∂q/∂x = r,   q = g(h),   q at a unit's top = the flow into it / its width

    `simulate` routes rain down every unit, and gives a `WaveRun`.

    Attributes
    ----------
    units
        One row a unit, upstream ones first: `length_m`, `area_m2`, `angle_rad`, `upslope_m2` (the
        area that drains into its top) and `downstream` (the row that it drains into, or −1).
        `Catchment.slope_units` makes this table from a DEM.
    soil
        A `Soil`, or for lumping alone a `FlowLaw`.
    cells
        How many cells the distributed model cuts each unit into.
    """

    units: pd.DataFrame
    soil: Soil | FlowLaw
    cells: int = 3

    def __post_init__(self) -> None:
        _check_soil(self.soil)
        check_count("cells", self.cells, 2, 100_000)
        needed = [*_SIZES, "upslope_m2", "downstream"]
        if not isinstance(self.units, pd.DataFrame) or not set(needed) <= set(self.units):
            raise InputError(
                translate("units must be a table with the columns {columns}.", columns=needed)
            )
        for name in _SIZES:
            check_positive(name, check_series(name, self.units[name]).min())
        check_number("angle_rad", self.units.angle_rad.max(), 0, math.pi / 2)
        check_series("upslope_m2", self.units.upslope_m2)
        downstream, rows = self.units.downstream.to_numpy(), np.arange(len(self.units))
        if not np.all((downstream == -1) | ((downstream > rows) & (downstream < len(rows)))):
            raise InputError(translate("Each unit's downstream must be a later row, or −1."))

    def steady_storage_m3(self, rain_mm_h: float) -> float:
        """The water held once the outflow equals a steady rain (eqs. 5 to 10).

            S = Σ (w / r) [F(q₀ + r L) − F(q₀)],   q₀ = r U / w,   F(q) = q h − ∫₀ʰ g dh

        The sum is over the units, of length L, width w and upslope area U, and g(h) = q.

        Parameters
        ----------
        rain_mm_h
            The rain r.

        Returns
        -------
        float
            S in m³.
        """
        rain_mm_h = check_number("rain_mm_h", rain_mm_h, 0)
        length_m, area_m2, angle_rad, upslope_m2 = self._shapes()
        storage_m3, _ = steady_state(self.soil, length_m, area_m2, angle_rad, upslope_m2, rain_mm_h)
        return float(storage_m3.sum())

    def lump(self, highest_mm_h: float = HIGHEST_MM_H) -> Lumped:
        """One store in place of all the units.

            dS/dt = r A − O,   S = steady_storage_m3(O / A),   for the whole area A

        Parameters
        ----------
        highest_mm_h
            S(O) is tabulated for steady rain up to this. A power law continues it.

        Returns
        -------
        Lumped
            The store, with its table.
        """
        highest_mm_h = check_number("highest_mm_h", highest_mm_h, 1, 1e4)
        return lump_units(self._shapes(), highest_mm_h, self.soil)

    def _family(self, size: FloodSize, fixed: object) -> Family:
        source = Source(self.soil, partial(lump_units, self._shapes(), HIGHEST_MM_H))
        return source.family("Hillslopes", fixed)

    def _shapes(self) -> Array:
        return self.units[[*_SIZES, "upslope_m2"]].to_numpy(dtype=float).T.copy()

    @property
    def _network(self) -> "Network":
        from course_lib.runoff._kinematic_solver import Network

        if not isinstance(self.soil, Soil):
            raise InputError(
                translate(
                    "The distributed model needs a Soil. With a FlowLaw, use lump().simulate."
                )
            )
        length_m, area_m2, angle_rad, _ = self._shapes()
        a, d, alpha = self.soil._coefficients(angle_rad)
        ones = np.ones(len(length_m))
        return Network(
            length=length_m,
            width=area_m2 / length_m,
            a=a,
            d=d * ones,
            alpha=alpha,
            m=self.soil.m * ones,
            rain_share=ones,
            is_slope=ones > 0,
            fed_along=ones < 0,
            downstream=self.units.downstream.to_numpy(dtype=np.int64, copy=True),
            cells=np.full(len(ones), self.cells, dtype=np.int64),
        )


@dataclass(frozen=True)
class Slope(Distributed):
    """One rectangular slope (eqs. 15 and 16).

        ∂h/∂t + ∂q/∂x = r,   q = g(h),   q = 0 at the top

    `simulate` routes rain down it, and gives a `WaveRun` with each cell's depth, `water_m`.

    Attributes
    ----------
    length_m, area_m2, angle_rad
        Its length L, its area A and its angle θ. Its width is w = A / L.
    soil
        The flow law g: a `Soil`, or for lumping alone a `FlowLaw`.
    cells
        How many cells the distributed model cuts it into.

    Examples
    --------
    >>> soil = Soil(n=0.3, m=1.667, k_m_s=0.015, porosity=0.4, depth_m=0.1)
    >>> round(Slope(100, 1000, 0.2618, soil).steady_storage_m3(36), 3)
    35.194
    """

    length_m: float
    area_m2: float
    angle_rad: float
    soil: Soil | FlowLaw
    cells: int = 200

    def __post_init__(self) -> None:
        for name in _SIZES:
            check_positive(name, getattr(self, name))
        if self.angle_rad > math.pi / 2:
            raise InputError(
                translate(
                    "angle_rad is {value:g}. Give radians, as np.radians(15).", value=self.angle_rad
                )
            )
        _check_soil(self.soil)
        check_count("cells", self.cells, 2, 100_000)

    def _as_hillslopes(self) -> Hillslopes:
        unit = {name: [getattr(self, name)] for name in _SIZES} | {
            "upslope_m2": [0],
            "downstream": [-1],
        }
        return Hillslopes(pd.DataFrame(unit), self.soil, self.cells)

    def steady_storage_m3(self, rain_mm_h: float) -> float:
        """The water held once the outflow equals a steady rain (eqs. 5 to 10).

            S = (w / r) (q h − ∫₀ʰ g dh),   with q = g(h) = r L at the foot

        Parameters
        ----------
        rain_mm_h
            The rain r.

        Returns
        -------
        float
            S in m³.
        """
        return self._as_hillslopes().steady_storage_m3(rain_mm_h)

    def lump(self, highest_mm_h: float = HIGHEST_MM_H) -> Lumped:
        """One store in place of the slope.

            dS/dt = r A − O,   S = steady_storage_m3(O / A)

        Parameters
        ----------
        highest_mm_h
            S(O) is tabulated for steady rain up to this. A power law continues it.

        Returns
        -------
        Lumped
            The store, with its table.
        """
        return self._as_hillslopes().lump(highest_mm_h)

    @cached_property
    def _network(self) -> "Network":
        return self._as_hillslopes()._network

    def _advance(self, rain_mm: Array, dt_h: float, inside: Array | None) -> tuple[WaveRun, Array]:
        return run_network(self._network, rain_mm, dt_h, inside, keep_profile=True)

    def _family(self, size: FloodSize, fixed: object) -> Family:
        shapes = self._as_hillslopes()._shapes()
        return Source(self.soil, partial(lump_units, shapes, HIGHEST_MM_H)).family("Slope", fixed)


def _check_soil(soil: object) -> None:
    if not isinstance(soil, Soil | FlowLaw):
        raise InputError(translate("soil is {soil!r}. Give a Soil or a FlowLaw.", soil=soil))
