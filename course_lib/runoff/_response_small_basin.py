"""Two slopes and a channel, in metres and minutes. `response` gives the source."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from course_lib._base.checks import Array, check_number, check_positive
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError, warn
from course_lib.language import translate
from course_lib.runoff._interface import Model
from course_lib.runoff._kinematic_run import M_S_PER_MM_H, WaveRun, steady_network, wave_run
from course_lib.runoff._response_open_book import (
    _CELLS,
    _P_LIMITS,
    _route,
    _slope_and_channel,
    optimal_step,
    total_gain,
)

if TYPE_CHECKING:
    from course_lib.runoff._kinematic_solver import Network


def soil_coefficient(
    depth_m: float, porosity: float, k_m_s: float, gradient: float, exponent: float
) -> float:
    """ε of h = ε q^P for flow through unsaturated soil, where P = 1 / `exponent` (eq. 4, Hatta).

        ε = porosity × D / (k D sin θ)^P,   tan θ = gradient

    Eqs. 2 and 3 multiply this by factors with an f and a γ that the source does not define, so
    they are left out.

    The law holds only until the pores are full, at h = porosity × D. Give that depth to
    `SmallBasin` as `pore_depth_m`, and it checks.

    Parameters
    ----------
    depth_m, porosity
        The soil's thickness D, and θₛ − θᵣ, the share of its volume that fills and drains.
    k_m_s
        The saturated conductivity k.
    gradient
        The slope's fall per metre.
    exponent
        The conductivity goes as the degree of saturation to this power.

    Returns
    -------
    float
        ε, for h in m and q in m²/s.
    """
    exponent = check_number("exponent", exponent, 1, 10)
    held_m = check_number("porosity", porosity, 1e-3, 1) * check_positive("depth_m", depth_m)
    sine = math.sin(math.atan(check_positive("gradient", gradient)))
    return held_m / (check_positive("k_m_s", k_m_s) * sine * depth_m) ** (1 / exponent)


@dataclass(frozen=True, repr=False)
class SmallBasin(Model[WaveRun], ShownAsTable):
    """Two slopes and a channel, with dimensions (eqs. 5 to 8).

        slopes    ∂h/∂t + ∂q/∂x = r,     h = εs q^Ps
        channel   ∂a/∂t + ∂Q/∂y = 2 q,   a = εc Q^Pc,   with q at the slopes' feet

    h is a depth (m), q a flow per metre of width (m²/s), r the rain (m/s), a the channel's flow
    area (m²) and Q its discharge (m³/s). `simulate` gives a `WaveRun` for the two slopes' area.

    Attributes
    ----------
    slope_length_m, slope_gradient, slope_n
        Each slope's length, its fall per metre, and Manning's roughness.
    channel_length_m, channel_gradient, channel_n
        The same for the channel, a triangle whose banks rise 1 m in `bank_ratio` metres.
    mean_rain_mm_h
        The intensity about which the rain varies. Take that of the storm that matters.
    slope_law
        (ε, P) of h = ε q^P in metres and seconds, to use in place of Manning's law.
    pore_depth_m
        With a soil's `slope_law`, the water that the soil can hold: its porosity × its depth.
        Beyond it water runs over the surface, which this model lacks, so `gain`, `step_minutes`
        and `simulate` warn.
    """

    slope_length_m: float
    slope_gradient: float
    slope_n: float
    channel_length_m: float
    channel_gradient: float
    channel_n: float
    mean_rain_mm_h: float
    bank_ratio: float = 2.0
    slope_law: tuple[float, float] | None = None
    pore_depth_m: float | None = None

    p_channel = 0.75  # Manning's law in a triangle.

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name.endswith("gradient"):
                check_number(name, value, 1e-6, 2)
            elif name not in ("slope_law", "pore_depth_m"):
                check_positive(name, value)
        if self.slope_law is not None:
            if np.shape(self.slope_law) != (2,):
                raise InputError(translate("Give slope_law as (ε, P)."))
            check_positive("ε", self.slope_law[0])
            check_number("P", self.slope_law[1], *_P_LIMITS)
        if self.pore_depth_m is not None:
            check_positive("pore_depth_m", self.pore_depth_m)
            if self.slope_law is None:
                raise InputError(
                    translate("pore_depth_m is for a soil. Give its slope_law too, or neither.")
                )

    @property
    def p_slope(self) -> float:
        """Ps of h = εs q^Ps: 0.6 by Manning's law, or that of `slope_law`."""
        return self.slope_law[1] if self.slope_law else 0.6

    @property
    def slope_coefficient(self) -> float:
        """εs of h = εs q^Ps in metres and seconds: (n / √(sin θ))^0.6, or that of `slope_law`."""
        sine = math.sin(math.atan(self.slope_gradient))
        return self.slope_law[0] if self.slope_law else (self.slope_n / math.sqrt(sine)) ** 0.6

    @property
    def channel_coefficient(self) -> float:
        """εc of a = εc Q^0.75 in metres and seconds, for the flow area a and the bank ratio z.

        εc = (n / (√gradient × c^(2/3)))^0.75,   c = √z / (2 √(1 + z²))
        """
        shape = math.sqrt(self.bank_ratio) / (2 * math.hypot(1, self.bank_ratio))  # R / √a.
        return (self.channel_n / (math.sqrt(self.channel_gradient) * shape ** (2 / 3))) ** 0.75

    @property
    def time_scale_h(self) -> float:
        """t* of eq. 8: the slope's time of concentration under the mean rain, in hours.

        t* = εs (r L)^Ps / r,   for the mean rain r and the slope's length L
        """
        rain_m_s = self.mean_rain_mm_h * M_S_PER_MM_H
        return (
            self.slope_coefficient
            * (rain_m_s * self.slope_length_m) ** self.p_slope
            / rain_m_s
            / 3600
        )

    @property
    def beta(self) -> float:
        """β of eq. 10, corrected, with both banks feeding the channel. It has no dimensions.

            β = 2^(Pc − 1) (εc / εs) r^(Pc − Ps) L^(2 Pc − Ps − 1)

        r is the mean rain in m/s, and L the slope's length in m.
        """
        ps, pc = self.p_slope, self.p_channel
        scales = (self.mean_rain_mm_h * M_S_PER_MM_H) ** (pc - ps) * self.slope_length_m ** (
            2 * pc - ps - 1
        )
        return 2 ** (pc - 1) * self.channel_coefficient / self.slope_coefficient * scales

    @property
    def length_ratio(self) -> float:
        """Y = the channel's length / the slope's length."""
        return self.channel_length_m / self.slope_length_m

    def _shape(self) -> tuple[float, float, float, float]:
        return self.p_slope, self.p_channel, self.beta, self.length_ratio

    def _foot_depth_m(self, runoff_mm_h: float) -> float:
        """h = εs (r L)^Ps, where the slope's outflow is r."""
        flow_m2_s = runoff_mm_h * M_S_PER_MM_H * self.slope_length_m
        return self.slope_coefficient * flow_m2_s**self.p_slope

    def _saturation(self, runoff_mm_h: float) -> tuple[str, ...]:
        """What to say if the soil cannot carry this outflow. Otherwise nothing."""
        foot_m = self._foot_depth_m(runoff_mm_h)
        if self.pore_depth_m is None or foot_m <= self.pore_depth_m:
            return ()
        # The steady flow grows in proportion to the distance, so this share of the slope copes.
        unsaturated = (self.pore_depth_m / foot_m) ** (1 / self.p_slope)
        return (
            translate(
                "The soil saturates: {runoff:.3g} mm/h needs {foot:.2f} m of water at the foot, "
                "and the pores hold {pores:.2f} m. In the steady state {share:.0%} of the slope "
                "has surface flow, which is far quicker, so do not use this result. Give a "
                "kinematic.Slope with a Soil to peak_by_step instead.",
                runoff=runoff_mm_h,
                foot=foot_m,
                pores=self.pore_depth_m,
                share=1 - unsaturated,
            ),
        )

    def _warn_if_saturated(self, runoff_mm_h: float) -> None:
        for message in self._saturation(runoff_mm_h):
            warn(message)

    def gain(self, cycles_per_h: ArrayLike) -> Array:
        """The gain from rain to discharge, G = total_gain(f t*), for f in `cycles_per_h`.

        It lies from 0 to 1, and has the shape of `cycles_per_h`.
        """
        self._warn_if_saturated(self.mean_rain_mm_h)
        return total_gain(np.multiply(cycles_per_h, self.time_scale_h), *self._shape())

    def step_minutes(self, gain: float = 0.05) -> float:
        """The longest step of rain data that keeps every change which the basin passes on.

            Δt = t* / (2 F) in minutes,   where F is the lowest frequency with total_gain(F) = gain

        `gain`, between 0 and 1, is that below which a change of rain does not count.
        """
        self._warn_if_saturated(self.mean_rain_mm_h)
        return 60 * self.time_scale_h * optimal_step(*self._shape(), gain)

    def discharge_m3s(self, rain_mm: ArrayLike, dt_h: float | None = None) -> Array:
        """The discharge Q at the channel's end, from a dry start: `simulate(...).discharge_m3s`.

        Parameters
        ----------
        rain_mm
            The depth in each step.
        dt_h
            The step in hours. A Series on a time index gives its own.

        Returns
        -------
        Array
            Q in m³/s at the end of each step.
        """
        return self.simulate(rain_mm, dt_h).discharge_m3s

    @property
    def _basin_km2(self) -> float:
        return 2 * self.slope_length_m * self.channel_length_m / 1e6

    @cached_property
    def _network(self) -> "Network":
        return _slope_and_channel(*self._shape(), _CELLS)

    def _advance(self, rain_mm: Array, dt_h: float, inside: Array | None) -> tuple[WaveRun, Array]:
        intensity = rain_mm / dt_h / self.mean_rain_mm_h
        rows, peak, depths = _route(self._network, intensity, dt_h / self.time_scale_h, inside)
        self._warn_if_saturated(rows[4].max() * self.mean_rain_mm_h)
        area_m2 = 1e6 * self._basin_km2
        unit_m3s = self.mean_rain_mm_h * M_S_PER_MM_H * area_m2
        unit_m3 = unit_m3s * 3600 * self.time_scale_h
        flows = rows[:3] * np.array([[unit_m3s], [unit_m3], [unit_m3]])
        rain_m3 = rain_mm.sum() / 1000 * area_m2
        return wave_run(rain_m3, area_m2, flows, peak * unit_m3s, rows[3]), depths

    def _steady(self, runoff_mm_h: float) -> tuple[float, Array]:
        storage, depths = steady_network(self._network, runoff_mm_h / self.mean_rain_mm_h)
        return storage * self.mean_rain_mm_h * self.time_scale_h, depths

    def _rows(self) -> list[tuple[str, str]]:
        step = optimal_step(*self._shape())
        return [
            (translate("Time scale t*"), f"{60 * self.time_scale_h:.0f} min"),
            ("β", f"{self.beta:.3f}"),
            ("Y", f"{self.length_ratio:.3g}"),
            ("ΔT", f"{step:.3f}"),
            (translate("Step"), f"{60 * self.time_scale_h * step:.0f} min"),
        ]

    def _remarks(self) -> tuple[str, ...]:
        if self.slope_law is None or self.pore_depth_m is not None:
            return self._saturation(self.mean_rain_mm_h)
        return (
            translate(
                "The mean rain needs {foot:.2f} m of water at the slope's foot. If slope_law is a "
                "soil's, give its porosity × depth as pore_depth_m, to check that this fits.",
                foot=self._foot_depth_m(self.mean_rain_mm_h),
            ),
        )
