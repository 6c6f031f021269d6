"""Lump slope units into one storage–outflow curve (Ichikawa eqs. 1 to 14).

    dS/dt = r A − O,   S(O) = Σ (w / r̄) [F(q₀ + r̄ L) − F(q₀)],   r̄ = O / A,   F(q) = ∫ h dq

The sum is over the units, each of length L and width w, with the flow q₀ at its top.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from course_lib._base.checks import Array, check_series
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.runoff._interface import Family, FloodSize, Model, Range, check_fixed
from course_lib.runoff._kinematic_laws import FlowLaw, Soil
from course_lib.runoff._kinematic_run import (
    M_S_PER_MM_H,
    WaveRun,
    check_rain,
    fingerprint,
    wave_run,
)


class Source(NamedTuple):
    """A soil, and the function that lumps the same land with any soil."""

    soil: Soil | FlowLaw
    lump: Callable[[Any], Model]

    def family(self, model: str, fixed: object) -> Family:
        """The lumped models that differ from this one in n and in the soil's depth."""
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


class LumpedModel(Model[WaveRun]):
    """What `lump()` returns."""

    # Not a field: a copy with another table, from dataclasses.replace, is not of that source.
    _source: Source | None = None

    @property
    def soil(self) -> Soil | FlowLaw | None:
        """The soil that was lumped, which holds the fitted n and depth_m after a fit.

        None for a model that `lump()` did not make.
        """
        return self._source.soil if self._source else None

    def _made_from(self, source: Source) -> Self:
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


# Equal steps, as in the source, would leave nothing between 0 and the first rate, which is where
# a recession spends its time. These are even on log paper, as shares of the highest rate. The
# last two are close together, so that eq. 13 gives the slope at the very end.
RATE_SHARES = np.concatenate(
    [np.geomspace(1e-8, 1e-3, 15, endpoint=False), np.geomspace(1e-3, 1, 55)[:-1], [0.999, 1]]
)
# The rates at which the curve is handed to the solver, 2.5% apart. Straight lines join them.
FINE_MM_H = np.geomspace(1e-6, 1e5, 1000)
HIGHEST_MM_H = 200


def steady_state(
    law: Soil | FlowLaw,
    length_m: Array,
    area_m2: Array,
    angle_rad: Array,
    upslope_m2: Array,
    rain_mm_h: float,
) -> tuple[Array, Array]:
    """Each unit's storage (m³) and saturated area (m²) under steady rain."""
    if rain_mm_h == 0:
        return np.zeros_like(area_m2), np.zeros_like(area_m2)
    rain_m_s, width_m = rain_mm_h * M_S_PER_MM_H, area_m2 / length_m

    def depth_integral(flow_m2_s: Array) -> Array:
        """F of eq. 10, for which one root is found."""
        water_m = law._depth_m(flow_m2_s, angle_rad)
        return flow_m2_s * water_m - law._integral(water_m, angle_rad)

    top_m2_s = rain_m_s * upslope_m2 / width_m  # Eq. 7.
    foot_m2_s = top_m2_s + rain_m_s * length_m
    storage_m3 = (
        width_m / rain_m_s * (depth_integral(foot_m2_s) - depth_integral(top_m2_s))
    )  # Eq. 9.
    wet_m = (foot_m2_s - law._saturating_flow_m2_s(angle_rad)) / rain_m_s
    return storage_m3, width_m * np.clip(wet_m, 0, length_m)


@dataclass(frozen=True, repr=False, eq=False)
class Lumped(LumpedModel, ShownAsTable):
    """Slopes as one store, whose storage is that of the steady state with the same outflow.

        dS/dt = r A − O,   S = S(O)

    S is in m³, the outflow O in m³/s, the rain r in m/s and the area A in m². `simulate` gives a
    `WaveRun`.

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
        inside = np.exp(curve(np.log(np.clip(outflow, known[0], known[-1]))))
        inside *= np.minimum(outflow / known[0], 1)  # A straight line from the first row to 0.
        storage = np.where(outflow > known[-1], self.tail_k * outflow**self.tail_p, inside)
        return storage.reshape(np.shape(outflow_m3s))

    @cached_property
    def _curve(self) -> tuple[Array, Array]:
        outflows_m3s = fine_outflows_m3s(self.area_m2)
        return self.storage_m3(outflows_m3s), outflows_m3s

    @cached_property
    def _saturation(self) -> tuple[Array, Array]:
        return np.append(0, self.table.outflow_m3s), np.append(0, self.table.saturated_fraction)

    def _advance(self, rain_mm: Array, dt_h: float, inside: float | None) -> tuple[WaveRun, float]:
        from course_lib.runoff._kinematic_lumped_solver import route

        rain_m_s, dt_s = check_rain(rain_mm, dt_h)
        first_m3s = inside or 0.0
        flows = route(rain_m_s * self.area_m2, dt_s, *self._curve, first_m3s)
        rain_m3 = rain_m_s.sum() * dt_s * self.area_m2
        saturated = np.interp(flows[0], *self._saturation)
        # Within a step the outflow only rises or only falls, so no peak lies between two ends.
        peak_m3s = max(first_m3s, flows[0].max())
        return wave_run(rain_m3, self.area_m2, flows, peak_m3s, saturated), float(flows[0, -1])

    def _steady(self, runoff_mm_h: float) -> tuple[float, float]:
        outflow_m3s = runoff_mm_h * M_S_PER_MM_H * self.area_m2
        storages_m3, outflows_m3s = self._curve
        storage_m3 = float(np.interp(outflow_m3s, outflows_m3s, storages_m3))
        return 1000 * storage_m3 / self.area_m2, outflow_m3s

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


def lump_units(shapes: Array, highest_mm_h: float, law: Soil | FlowLaw) -> Lumped:
    """One store for the units, whose `shapes` are rows of length, area, angle and upslope area."""
    rates_mm_h = highest_mm_h * RATE_SHARES
    length_m, areas_m2, angle_rad, upslope_m2 = shapes
    if isinstance(law, Soil):
        from course_lib.runoff._kinematic_solver import steady_totals

        a, d, alpha = law._coefficients(angle_rad)
        totals = steady_totals(rates_mm_h * M_S_PER_MM_H, shapes, a, float(d), alpha, float(law.m))
    else:
        at = partial(steady_state, law, length_m, areas_m2, angle_rad, upslope_m2)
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
    source = Source(law, partial(lump_units, shapes, highest_mm_h))
    return Lumped(area_m2, pd.DataFrame(table))._made_from(source)


def fine_outflows_m3s(area_m2: float) -> Array:
    return np.append(0, FINE_MM_H * M_S_PER_MM_H * area_m2)
