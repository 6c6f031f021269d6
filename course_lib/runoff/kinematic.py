"""The kinematic wave on hillslopes, distributed and lumped.

    distributed   ∂h/∂t + ∂q/∂x = r,   q = g(h)
    lumped        dS/dt = r A − O,     S = the steady storage under the rain O / A

h is the water's depth (m), q the flow per metre of width (m²/s), r the rain (m/s) and g the soil's
flow law. S is the storage (m³), O the outflow (m³/s) and A the area (m²).

Equation numbers are those of Ichikawa and others, 数値地形情報を用いた山腹斜面系流出モデルの
集中化手法に関する研究.

In this file: the flow laws `Soil` and `FlowLaw`, one `Slope`, many `Hillslopes`, the steady storage
that lumps them, and the `Lumped` store. `Slope`'s docstring has the wave as a plain loop. The
library's own loops are in `_kinematic_solver.py`, and for the store in
`_kinematic_lumped_solver.py`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator
from scipy.optimize import elementwise

from course_lib._base.checks import Array, check_count, check_number, check_positive, check_series
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.runoff._interface import Family, FloodSize, Model, Range, check_fixed
from course_lib.runoff._kinematic_run import (
    M_S_PER_MM_H,
    Distributed,
    LumpedState,
    WaveRun,
    WaveState,
    check_rain,
    fingerprint,
    run_network,
    wave_run,
)

if TYPE_CHECKING:
    from course_lib.runoff._kinematic_solver import Network

__all__ = ["FlowLaw", "Hillslopes", "Lumped", "Slope", "Soil", "WaveRun"]

_SIZES = ("length_m", "area_m2", "angle_rad")
# Equal steps, as in the source, would leave nothing between 0 and the first rate, which is where
# a recession spends its time. These are even on log paper, as shares of the highest rate. The
# last two are close together, so that eq. 13 gives the slope at the very end.
_RATE_SHARES = np.concatenate(
    [np.geomspace(1e-8, 1e-3, 15, endpoint=False), np.geomspace(1e-3, 1, 55)[:-1], [0.999, 1]]
)
# The rates at which the curve is handed to the solver, 2.5% apart. Straight lines join them.
_FINE_MM_H = np.geomspace(1e-6, 1e5, 1000)
_HIGHEST_MM_H = 200  # A choice: above nearly any hour's rain. A power law goes on from there.


@dataclass(frozen=True)
class Soil:
    """Flow through a soil layer and, once that is full, over it too (Ichikawa eq. 16).

        q = a h + α max(h − d, 0)^m,   a = k sin θ / porosity,   α = √(sin θ) / n,   d = porosity D

    Attributes
    ----------
    n, m
        Manning's roughness (m^(−1/3) s) and the exponent of surface flow, 5/3 for Manning.
    k_m_s
        The soil's hydraulic conductivity. Give 0, with a depth of 0, for surface flow alone.
    porosity
        The share of the soil's volume through which water moves.
    depth_m
        The soil's thickness D. Give `math.inf` for subsurface flow alone.

    Plain code
    ----------
    The law for one depth. `flow_m2_s` does the same on arrays.

    >>> import math
    >>> from course_lib.runoff.kinematic import Soil
    >>> def flow_m2_s(water_m, angle_rad, n, m, k_m_s, porosity, depth_m):
    ...     speed_m_s = k_m_s * math.sin(angle_rad) / porosity  # Darcy's law, in the pores
    ...     above_m = max(water_m - porosity * depth_m, 0)  # What the pores cannot hold
    ...     return speed_m_s * water_m + math.sqrt(math.sin(angle_rad)) / n * above_m**m
    >>> soil = Soil(n=0.3, m=1.667, k_m_s=0.015, porosity=0.4, depth_m=0.1)
    >>> mine = flow_m2_s(0.06, 0.26, 0.3, 1.667, 0.015, 0.4, 0.1)
    >>> math.isclose(mine, soil.flow_m2_s(0.06, 0.26))
    True
    """

    n: float
    m: float
    k_m_s: float
    porosity: float
    depth_m: float

    def __post_init__(self) -> None:
        check_number("n", self.n, 1e-3, 100)
        check_number("m", self.m, 1, 5)
        check_number("k_m_s", self.k_m_s, 0, 10)
        if self.depth_m != math.inf:
            check_number("depth_m", self.depth_m, 0)
        has_soil = self.k_m_s > 0 or self.depth_m > 0
        check_number("porosity", self.porosity, 1e-3 if has_soil else 0, 1)
        if self.k_m_s == 0 and self.depth_m == math.inf:
            raise InputError(
                translate(
                    "With k_m_s = 0 and an unlimited depth_m, no water can ever leave. Give a "
                    "conductivity or a finite depth."
                )
            )

    def _coefficients(self, angle_rad: ArrayLike) -> tuple[Array, float, Array]:
        """a (m/s), d (m) and α."""
        sine = np.sin(angle_rad)
        speed_m_s = sine * (self.k_m_s / self.porosity if self.k_m_s else 0.0)
        return speed_m_s, self.porosity * self.depth_m, np.sqrt(sine) / self.n

    def flow_m2_s(self, water_m: ArrayLike, angle_rad: ArrayLike) -> Array:
        """The flow per metre of width in m²/s: q = a h + α max(h − d, 0)^m.

        Parameters
        ----------
        water_m
            h, the water in and on the soil, as a depth in metres.
        angle_rad
            θ, the slope's angle, which sets a and α.
        """
        a, d, alpha = self._coefficients(angle_rad)
        water_m = np.asarray(water_m, dtype=float)
        return a * water_m + alpha * np.maximum(water_m - d, 0) ** self.m

    def _integral(self, water_m: Array, angle_rad: Array) -> Array:
        """∫ g dh from 0 to h: G₁ + G₂ of eqs. 19 and 20."""
        a, d, alpha = self._coefficients(angle_rad)
        return a * water_m**2 / 2 + alpha * np.maximum(water_m - d, 0) ** (self.m + 1) / (
            self.m + 1
        )

    def _depth_m(self, flow_m2_s: Array, angle_rad: Array) -> Array:
        """The h with g(h) = q."""
        a, d, alpha = self._coefficients(angle_rad)
        water_m = np.divide(flow_m2_s, a, out=np.zeros_like(flow_m2_s), where=a > 0)
        over = flow_m2_s > a * d
        a, alpha = a[over], alpha[over]
        excess_m2_s = flow_m2_s[over] - a * d
        # Either path alone would need more depth than both together. From that side, Newton's
        # method closes in on a convex law without overshooting.
        above_m = (excess_m2_s / alpha) ** (1 / self.m)
        if self.k_m_s > 0:
            above_m = np.minimum(above_m, excess_m2_s / a)
            for _ in range(
                7
            ):  # The guess is within a factor of 2, and each round doubles the digits.
                surface_m_s = alpha * above_m ** (self.m - 1)
                above_m -= ((a + surface_m_s) * above_m - excess_m2_s) / (a + self.m * surface_m_s)
        water_m[over] = d + above_m
        return water_m

    def _saturating_flow_m2_s(self, angle_rad: Array) -> Array:
        a, d, _ = self._coefficients(angle_rad)
        return a * d


@dataclass(frozen=True)
class FlowLaw:
    """A flow law of your own, for lumping.

        q = g(h, θ),   for q in m²/s, the water's depth h in m and the slope's angle θ in radians

    Attributes
    ----------
    flow_m2_s
        `g(water_m, angle_rad)`, working on NumPy arrays. It must be 0 at no depth, and rise.
    integral
        ∫ g dh from 0 to h, with the same arguments. Without it, g is integrated numerically.
    """

    flow_m2_s: Callable[[Array, Array], Array]
    integral: Callable[[Array, Array], Array] | None = None

    def __post_init__(self) -> None:
        water_m = np.append(0, np.geomspace(1e-6, 10, 200))
        try:
            flow_m2_s = np.asarray(self.flow_m2_s(water_m, np.full_like(water_m, 0.2)), dtype=float)
        except (TypeError, ValueError) as error:
            raise InputError(
                translate(
                    "The flow law failed on arrays ({error}). Write it as g(water_m, angle_rad), "
                    "with np.where or np.maximum in place of if.",
                    error=error,
                )
            ) from None
        if (
            flow_m2_s.shape != water_m.shape
            or flow_m2_s[0] != 0
            or not np.all(np.diff(flow_m2_s) >= 0)
        ):
            raise InputError(
                translate(
                    "The flow law must give 0 at no depth, and never less flow for more depth."
                )
            )

    def _integral(self, water_m: Array, angle_rad: Array) -> Array:
        if self.integral:
            return self.integral(water_m, angle_rad)
        # Gauss's rule on many short pieces, so that a kink in the law costs little accuracy.
        pieces = 64
        nodes, weights = np.polynomial.legendre.leggauss(3)
        total = np.zeros_like(water_m)
        for piece in range(pieces):
            for node, weight in zip(nodes, weights, strict=True):
                total += weight * self.flow_m2_s(
                    water_m * (piece + (node + 1) / 2) / pieces, angle_rad
                )
        return total * water_m / (2 * pieces)

    def _depth_m(self, flow_m2_s: Array, angle_rad: Array) -> Array:
        def surplus(water_m: Array, flow_m2_s: Array, angle_rad: Array) -> Array:
            return self.flow_m2_s(water_m, angle_rad) - flow_m2_s

        arguments = flow_m2_s, angle_rad
        around = elementwise.bracket_root(  # Up to 1,000 km deep.
            surplus, 0, 1e-3, xmin=0, factor=4, maxiter=15, args=arguments
        )
        root = elementwise.find_root(surplus, around.bracket, args=arguments)
        if not root.success.all():
            raise InputError(
                translate(
                    "At no depth does the flow law carry {flow:.3g} m²/s. It must go on rising.",
                    flow=flow_m2_s[~root.success].min(),
                )
            )
        return root.x

    def _saturating_flow_m2_s(self, angle_rad: Array) -> Array:
        return np.full_like(angle_rad, np.nan)  # An unknown law has no surface to speak of.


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
        How many cells the distributed model cuts it into. More are sharper at a front, but the
        time grows as their square.

    Plain code
    ----------
    Finite volumes: each cell gains the rain and the flow of the cell above, and loses its own flow
    (upwind). The library's loop, in `runoff/_kinematic_solver.py`, is second order, so it needs
    fewer cells, and it chooses its own sub-step.

    >>> import numpy as np
    >>> from course_lib.runoff.kinematic import Slope, Soil
    >>> def kinematic_wave(rain_mm, dt_h, length_m, flow_law, cells=200, sub_steps=200):
    ...     # The Courant number, dq/dh × dt_s / dx_m, must stay below 1.
    ...     dx_m, dt_s = length_m / cells, 3600 * dt_h / sub_steps
    ...     water_m, runoff_mm_h = np.zeros(cells), []
    ...     for step_mm in rain_mm:
    ...         for _ in range(sub_steps):
    ...             leaving_m2_s = flow_law(water_m)
    ...             entering_m2_s = np.append(0, leaving_m2_s[:-1])  # Nothing enters at the top
    ...             water_m += step_mm / 1000 / sub_steps
    ...             water_m += (entering_m2_s - leaving_m2_s) * dt_s / dx_m
    ...         runoff_mm_h.append(flow_law(water_m[-1]) / length_m * 3.6e6)
    ...     return runoff_mm_h
    >>> soil = Soil(n=0.3, m=5 / 3, k_m_s=0.015, porosity=0.4, depth_m=0.1)
    >>> rain_mm = [6] * 12 + [0] * 12
    >>> mine = kinematic_wave(rain_mm, 1 / 6, 100, lambda h: soil.flow_m2_s(h, 0.26))
    >>> run = Slope(100, 1000, 0.26, soil).simulate(rain_mm, 1 / 6)
    >>> # On average they agree to 0.5% of the peak. Upwind rounds the corner at a front.
    >>> bool(np.abs(mine - run.runoff_mm_h).mean() < 0.005 * run.peak_mm_h)
    True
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

    def _as_hillslopes(self) -> "Hillslopes":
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

        Plain code
        ----------
        In the steady state the flow at a distance x from the top is r x. Find the depth that
        carries it, and add up the depths. The library takes that integral in closed form.

        >>> import numpy as np
        >>> from course_lib.runoff.kinematic import Slope, Soil
        >>> def steady_storage_m3(rain_mm_h, length_m, area_m2, flow_law, strips=1000):
        ...     distance_m = (np.arange(strips) + 0.5) / strips * length_m
        ...     flow_m2_s = rain_mm_h / 3.6e6 * distance_m
        ...     low_m, high_m = np.zeros(strips), np.full(strips, 10.0)
        ...     for _ in range(40):  # Bisection
        ...         water_m = (low_m + high_m) / 2
        ...         too_deep = flow_law(water_m) > flow_m2_s
        ...         low_m = np.where(too_deep, low_m, water_m)
        ...         high_m = np.where(too_deep, water_m, high_m)
        ...     return water_m.mean() * area_m2
        >>> soil = Soil(n=0.3, m=1.667, k_m_s=0.015, porosity=0.4, depth_m=0.1)
        >>> mine = steady_storage_m3(36, 100, 1000, lambda h: soil.flow_m2_s(h, 0.2618))
        >>> np.allclose(mine, Slope(100, 1000, 0.2618, soil).steady_storage_m3(36), rtol=1e-5)
        True
        """
        return self._as_hillslopes().steady_storage_m3(rain_mm_h)

    def lump(self, highest_mm_h: float = _HIGHEST_MM_H) -> "Lumped":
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

        Plain code
        ----------
        Tabulate the steady storage, then keep the water balance and read the outflow from the
        table. The library's loop, in `runoff/_kinematic_lumped_solver.py`, follows each straight
        piece of its table exactly, with no sub-step.

        >>> import numpy as np
        >>> from course_lib.runoff.kinematic import Slope, Soil
        >>> def lumped(rain_mm, dt_h, slope, sub_steps=200):
        ...     steady_mm_h = np.linspace(0, 8, 60) ** 2  # Closer together at low flows
        ...     steady_m3 = np.array([slope.steady_storage_m3(each) for each in steady_mm_h])
        ...     steady_mm = 1000 * steady_m3 / slope.area_m2
        ...     storage_mm, outflow_mm_h, runoff_mm_h = 0.0, 0.0, []
        ...     for step_mm in rain_mm:
        ...         for _ in range(sub_steps):
        ...             storage_mm += (step_mm - outflow_mm_h * dt_h) / sub_steps
        ...             outflow_mm_h = np.interp(storage_mm, steady_mm, steady_mm_h)
        ...         runoff_mm_h.append(outflow_mm_h)
        ...     return runoff_mm_h
        >>> slope = Slope(100, 1000, 0.26, Soil(0.3, 5 / 3, 0.015, 0.4, 0.1))
        >>> rain_mm = [6] * 12 + [0] * 12
        >>> run = slope.lump().simulate(rain_mm, 1 / 6)
        >>> np.allclose(lumped(rain_mm, 1 / 6, slope), run.runoff_mm_h, rtol=5e-3)
        True
        """
        return self._as_hillslopes().lump(highest_mm_h)

    @cached_property
    def _network(self) -> "Network":
        return self._as_hillslopes()._network

    def _advance(
        self, rain_mm: Array, dt_h: float, state: WaveState | None
    ) -> tuple[WaveRun, WaveState]:
        return run_network(self._network, rain_mm, dt_h, state, keep_profile=True)

    def _family(self, size: FloodSize, fixed: object) -> Family:
        shapes = self._as_hillslopes()._shapes()
        return _Source(self.soil, partial(_lump_units, shapes, _HIGHEST_MM_H)).family(
            "Slope", fixed
        )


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
        How many cells the distributed model cuts each unit into. A unit from a DEM is a small
        part of its slope, so a few will do.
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

        Plain code
        ----------
        As for one `Slope`, but each unit also carries the rain on its upslope area. The library
        integrates along each unit in closed form.

        >>> import numpy as np
        >>> from course_lib import datasets, delineate
        >>> from course_lib.runoff.kinematic import Hillslopes, Soil
        >>> def steady_storage_m3(rain_mm_h, units, flow_law, strips=40):
        ...     area_m2, angle_rad = units.area_m2.to_numpy(), units.angle_rad.to_numpy()
        ...     width_m, storage_m3 = area_m2 / units.length_m.to_numpy(), 0.0
        ...     for strip in range(strips):
        ...         above_m2 = units.upslope_m2.to_numpy() + area_m2 * (strip + 0.5) / strips
        ...         flow_m2_s = rain_mm_h / 3.6e6 * above_m2 / width_m
        ...         water_m, change_m = np.full(len(units), 8.0), 4.0
        ...         for _ in range(30):  # Bisection
        ...             water_m += change_m * np.sign(flow_m2_s - flow_law(water_m, angle_rad))
        ...             change_m /= 2
        ...         storage_m3 += np.sum(water_m * area_m2) / strips
        ...     return storage_m3
        >>> dem, outlet = datasets.jacksboro_dem(), datasets.JACKSBORO_SMALL_OUTLETS["J"]
        >>> units, soil = delineate(dem, outlet).slope_units(), Soil(0.6, 1.667, 0.015, 0.15, 1)
        >>> mine = steady_storage_m3(10, units, soil.flow_m2_s)
        >>> np.allclose(mine, Hillslopes(units, soil).steady_storage_m3(10), rtol=1e-4)
        True
        """
        rain_mm_h = check_number("rain_mm_h", rain_mm_h, 0)
        length_m, area_m2, angle_rad, upslope_m2 = self._shapes()
        storage_m3, _ = _steady_units(
            self.soil, length_m, area_m2, angle_rad, upslope_m2, rain_mm_h
        )
        return float(storage_m3.sum())

    def lump(self, highest_mm_h: float = _HIGHEST_MM_H) -> "Lumped":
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
        return _lump_units(self._shapes(), highest_mm_h, self.soil)

    def _family(self, size: FloodSize, fixed: object) -> Family:
        source = _Source(self.soil, partial(_lump_units, self._shapes(), _HIGHEST_MM_H))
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


def _steady_units(
    law: Soil | FlowLaw,
    length_m: Array,
    area_m2: Array,
    angle_rad: Array,
    upslope_m2: Array,
    rain_mm_h: float,
) -> tuple[Array, Array]:
    """Each unit's storage (m³) and saturated area (m²) under steady rain.

        S = (w / r) [F(q₀ + r L) − F(q₀)],   F(q) = ∫ h dq = q h − ∫ g dh

    The unit has the length L and the width w, and the flow q₀ at its top.
    """
    if rain_mm_h == 0:
        return np.zeros_like(area_m2), np.zeros_like(area_m2)
    rain_m_s, width_m = rain_mm_h * M_S_PER_MM_H, area_m2 / length_m

    def depth_integral(flow_m2_s: Array) -> Array:
        """F of eq. 10, for which one root is found."""
        water_m = law._depth_m(flow_m2_s, angle_rad)
        return flow_m2_s * water_m - law._integral(water_m, angle_rad)

    top_m2_s = rain_m_s * upslope_m2 / width_m  # Eq. 7.
    foot_m2_s = top_m2_s + rain_m_s * length_m
    integral_m3_s = depth_integral(foot_m2_s) - depth_integral(top_m2_s)
    storage_m3 = width_m / rain_m_s * integral_m3_s  # Eq. 9.
    wet_m = (foot_m2_s - law._saturating_flow_m2_s(angle_rad)) / rain_m_s
    return storage_m3, width_m * np.clip(wet_m, 0, length_m)


def _lump_units(shapes: Array, highest_mm_h: float, law: Soil | FlowLaw) -> "Lumped":
    """One store for the units, whose `shapes` are rows of length, area, angle and upslope area."""
    rates_mm_h = highest_mm_h * _RATE_SHARES
    length_m, areas_m2, angle_rad, upslope_m2 = shapes
    if isinstance(law, Soil):
        from course_lib.runoff._kinematic_solver import steady_totals

        a, d, alpha = law._coefficients(angle_rad)
        totals = steady_totals(rates_mm_h * M_S_PER_MM_H, shapes, a, float(d), alpha, float(law.m))
    else:
        at = partial(_steady_units, law, length_m, areas_m2, angle_rad, upslope_m2)
        totals = np.array([np.sum(at(rate), axis=1) for rate in rates_mm_h]).T
    (storage_m3, wet_m2), area_m2 = totals, float(areas_m2.sum())
    if not (storage_m3[0] > 0 and np.all(np.diff(storage_m3) > 0)):
        raise InputError(
            translate(
                "The storage does not rise with the rain. Check the flow law and its integral."
            )
        )
    table = {
        "rain_mm_h": rates_mm_h,
        "outflow_m3s": rates_mm_h * M_S_PER_MM_H * area_m2,
        "storage_m3": storage_m3,
        "saturated_fraction": wet_m2 / area_m2,
    }
    source = _Source(law, partial(_lump_units, shapes, highest_mm_h))
    return Lumped(area_m2, pd.DataFrame(table))._made_from(source)


class _LumpedModel(Model[WaveRun]):
    """What `lump()` returns."""

    # Not a field: a copy with another table, from dataclasses.replace, is not of that source.
    _source: "_Source | None" = None

    @property
    def soil(self) -> Soil | FlowLaw | None:
        """The soil that was lumped, which holds the fitted n and depth_m after a fit.

        None for a model that `lump()` did not make.
        """
        return self._source.soil if self._source else None

    def _made_from(self, source: "_Source") -> Self:
        object.__setattr__(self, "_source", source)
        return self

    def _family(self, size: FloodSize, fixed: object) -> Family:
        if self._source is None:
            raise InputError(
                translate(
                    "This {model} was not made by lump(), so it has no soil to fit. Give a Slope, "
                    "Hillslopes or Basin with a Soil, or what its lump() returns.",
                    model=type(self).__name__,
                )
            )
        return self._source.family(type(self).__name__, fixed)

    def __getstate__(self) -> dict[str, Any]:
        # A law of one's own is often a lambda, which pickle refuses. The tables run without it.
        return vars(self) | ({"_source": None} if isinstance(self.soil, FlowLaw) else {})


@dataclass(frozen=True, repr=False, eq=False)
class Lumped(_LumpedModel, ShownAsTable):
    """Slopes as one store, whose storage is that of the steady state with the same outflow.

        dS/dt = r A − O,   S = S(O)

    S is in m³, the outflow O in m³/s, the rain r in m/s and the area A in m². `simulate` gives a
    `WaveRun`. It cuts S(O) into straight pieces 2.5% apart, and solves each exactly.

    `fit` varies the soil's n, from 0.001 to 100, and its depth, from 0.001 to 20 m, and lumps the
    land anew each time. A depth of 0 stays 0, and the result's `soil` holds the values. It refuses
    a `FlowLaw`, an unlimited depth, and a store that `lump()` did not make.

    Attributes
    ----------
    area_m2
        Of all the slopes.
    table
        `rain_mm_h`, and the steady `outflow_m3s`, `storage_m3` and `saturated_fraction`.
    """

    area_m2: float
    table: pd.DataFrame

    @cached_property
    def tail_p(self) -> float:
        """P of S = K O^P, which continues the curve beyond the table (eq. 13).

        P = (O / S) dS/dO, at the table's last row
        """
        storage, outflow = self.table.storage_m3.to_numpy(), self.table.outflow_m3s.to_numpy()
        return float(
            outflow[-1] / storage[-1] * (storage[-1] - storage[-2]) / (outflow[-1] - outflow[-2])
        )

    @cached_property
    def tail_k(self) -> float:
        """K = S / O^P at the table's last row, for S in m³ and O in m³/s (eq. 14)."""
        last = self.table.iloc[-1]
        return float(last.storage_m3 / last.outflow_m3s**self.tail_p)

    def storage_m3(self, outflow_m3s: ArrayLike) -> Array:
        """The storage S(O) in m³, with the shape of `outflow_m3s`, which is O in m³/s.

        Within the table it is interpolated on log-log paper. Above it S = K O^P, with `tail_k`
        and `tail_p`, and below it S is proportional to O.
        """
        outflow = check_series("outflow_m3s", np.ravel(outflow_m3s))
        known = self.table.outflow_m3s.to_numpy()
        curve = PchipInterpolator(np.log(known), np.log(self.table.storage_m3))
        within = np.exp(curve(np.log(np.clip(outflow, known[0], known[-1]))))
        within *= np.minimum(outflow / known[0], 1)  # A straight line from the first row to 0.
        storage = np.where(outflow > known[-1], self.tail_k * outflow**self.tail_p, within)
        return storage.reshape(np.shape(outflow_m3s))

    @cached_property
    def _curve(self) -> tuple[Array, Array]:
        outflows_m3s = _fine_outflows_m3s(self.area_m2)
        return self.storage_m3(outflows_m3s), outflows_m3s

    @cached_property
    def _saturation(self) -> tuple[Array, Array]:
        return np.append(0, self.table.outflow_m3s), np.append(0, self.table.saturated_fraction)

    def _advance(
        self, rain_mm: Array, dt_h: float, state: LumpedState | None
    ) -> tuple[WaveRun, LumpedState]:
        from course_lib.runoff._kinematic_lumped_solver import route

        rain_m_s, dt_s = check_rain(rain_mm, dt_h)
        first_m3s = 0.0 if state is None else float(state.outflows_m3s[0])
        flows = route(rain_m_s * self.area_m2, dt_s, *self._curve, first_m3s)
        rain_m3 = rain_m_s.sum() * dt_s * self.area_m2
        saturated = np.interp(flows[0], *self._saturation)
        # Within a step the outflow only rises or only falls, so no peak lies between two ends.
        peak_m3s = max(first_m3s, flows[0].max())
        run = wave_run(rain_m3, self.area_m2, flows, peak_m3s, saturated)
        return run, LumpedState(flows[0, -1:].copy())

    def _steady(self, runoff_mm_h: float) -> tuple[float, LumpedState]:
        outflow_m3s = runoff_mm_h * M_S_PER_MM_H * self.area_m2
        storages_m3, outflows_m3s = self._curve
        storage_m3 = float(np.interp(outflow_m3s, outflows_m3s, storages_m3))
        return 1000 * storage_m3 / self.area_m2, LumpedState(np.array([outflow_m3s]))

    @cached_property
    def _fingerprint(self) -> str:
        return fingerprint(self.area_m2, self.table.outflow_m3s, self.table.storage_m3)

    def _identity(self) -> object:
        return self._fingerprint

    def _rows(self) -> list[tuple[str, str]]:
        return [
            (translate("Area"), f"{self.area_m2 / 1e6:.4g} km²"),
            (translate("Table up to"), f"{self.table.rain_mm_h.iloc[-1]:g} mm/h"),
            (translate("Beyond it, in m³ and m³/s"), f"S = {self.tail_k:.4g} O^{self.tail_p:.3f}"),
        ]


def _fine_outflows_m3s(area_m2: float) -> Array:
    return np.append(0, _FINE_MM_H * M_S_PER_MM_H * area_m2)


class _Source(NamedTuple):
    """A soil, and the function that lumps the same land with any soil."""

    soil: Soil | FlowLaw
    lump: Callable[[Any], Model]

    def family(self, model: str, fixed: object) -> Family:
        """The lumped models that differ from this one in n and in the soil's depth.

        The ranges are wider than any real ground's, so that the flood decides and not a bound.
        """
        soil = self.soil
        if not isinstance(soil, Soil):
            raise InputError(
                translate("A FlowLaw has no n or depth_m to fit. Build the model with a Soil.")
            )
        held = check_fixed(fixed, model, ("n", "depth_m"))
        depth_m = replace(soil, **held).depth_m  # Checks the held values too.
        ranges = {}
        if depth_m < math.inf:  # In an unlimited soil no water meets the rough surface.
            ranges["n"] = Range(1e-3, 100, (soil.n,), logarithmic=True)
        if 0 < depth_m < math.inf:
            ranges["depth_m"] = Range(min(1e-3, depth_m), max(20, depth_m), (depth_m,), True)
        if not ranges and not held:
            raise InputError(
                translate(
                    "With an unlimited depth_m no water flows over the surface, so n has no "
                    "effect and there is nothing to fit. Give the Soil a finite depth_m."
                )
            )

        def build(**values: float) -> Model:
            return self.lump(replace(soil, **values))

        return Family(build, held, {name: ranges[name] for name in ranges if name not in held})


def _check_soil(soil: object) -> None:
    if not isinstance(soil, Soil | FlowLaw):
        raise InputError(translate("soil is {soil!r}. Give a Soil or a FlowLaw.", soil=soil))
