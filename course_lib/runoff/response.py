"""How slopes and a channel pass on quick changes of rain, and the time step that follows.

    slope     ∂H/∂T + ∂Q/∂X = R,   H = Q^Ps,     for X from 0 to 1
    channel   ∂A/∂T + ∂W/∂y = Q,   A = β W^Pc,   for y from 0 to Y, fed by Q at the slope's foot

The basin is two equal slopes that feed one channel. Equation numbers are those of Kishi, Tanaka
and Fujita, 流出モデルと降雨量の最適離散化過程. Without dimensions, rain is in units of its mean,
length in slope lengths, and time in the slope's time of concentration under the mean rain.

`peak_by_step` needs none of this theory: it tries longer steps on one storm, in any model.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar
from scipy.special import roots_jacobi

from course_lib._base.checks import Array, check_count, check_number, check_positive, check_series
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import check_steps
from course_lib._base.notes import Weight, note
from course_lib.language import translate
from course_lib.runoff._interface import Model, check_model
from course_lib.runoff._kinematic_run import (
    M_S_PER_MM_H,
    WaveRun,
    WaveState,
    dry_or,
    steady_network,
    wave_run,
)
from course_lib.runoff.model import RunoffModel

if TYPE_CHECKING:
    from course_lib.runoff._kinematic_solver import Network

__all__ = [
    "SmallBasin",
    "channel_gain",
    "optimal_step",
    "peak_by_step",
    "route",
    "slope_gain",
    "soil_coefficient",
    "total_gain",
]

_P_LIMITS = (0.1, 1.0)  # 1 is a linear law, and 0.1 goes with the steepest soil law, of power 10.
# Up to a phase of 50, which is 8 waves, 40 nodes follow the integrand. Beyond it each term of the
# series is less than a third of the one before, so 14 terms are plenty.
_LARGEST_BY_QUADRATURE, _NODES, _TERMS = 50, 40, 14
# The slope hands water to the channel at least this often, and sooner in heavy rain. It is a tenth
# of the optimal step of a slope alone, so it does not blur a comparison of steps.
_LONGEST_EXCHANGE = 0.01
_CELLS = 100  # Under the mean rain, a wave then crosses a cell in about one such exchange.
_USUAL_MULTIPLES = (2, 3, 6, 12)  # From 10 minutes to 20, 30, 60 and 120.
_MOST_STEPS_IN_ONE = 1440  # A day of minutes. Each costs one run of the model.
# A late peak is waited for until the model has nearly drained, or for ten days. Both are choices
# that bound the work for a store with a long tail.
_DRAINED_SHARE, _LONGEST_WAIT_H = 0.02, 240


def slope_gain(frequency: ArrayLike, p: float, pieces: int | None = None) -> Array:
    """The size of a small sine in the slope's outflow, as a share of that in the rain (eq. 11).

        G(F) = |∫₀¹ exp(2πi F x^p) dx|

    Parameters
    ----------
    frequency
        F, in cycles per time of concentration.
    p
        The exponent of h = ε q^p, from 0.1 to 1.
    pieces
        The source's n: x^p is replaced by this many straight pieces. Without it, the limit.

    Returns
    -------
    Array
        G, from 0 to 1, with the shape of `frequency`.

    Plain code
    ----------
    The rain on each point reaches the foot with its own delay, and the gain is the size of the mean
    of those delayed sines. The library takes that mean by Gauss–Jacobi quadrature, and at high
    frequency by an asymptotic series.

    >>> import numpy as np
    >>> from course_lib.runoff.response import slope_gain
    >>> def element_gain(cycles, p, points=2000):
    ...     delay = ((np.arange(points) + 0.5) / points) ** p  # As a share of the longest
    ...     return abs(np.mean(np.exp(2j * np.pi * cycles * delay)))
    >>> np.allclose(element_gain(0.5, p=0.6), slope_gain(0.5, p=0.6), rtol=1e-4)
    True
    """
    return _gain(frequency, p, 1.0, pieces)


def channel_gain(
    frequency: ArrayLike, p: float, beta: float, length_ratio: float, pieces: int | None = None
) -> Array:
    """The size of a small sine in the channel's outflow, as a share of that in its inflow (eq. 12).

        G(F) = |∫₀¹ exp(2πi F β Y^p x^p) dx|

    Parameters
    ----------
    frequency
        F, in cycles per time of concentration of the slope.
    p, beta
        The exponent and the coefficient of the channel's A = β W^p, without dimensions.
    length_ratio
        Y, the channel's length over the slope's.
    pieces
        The source's n: x^p is replaced by this many straight pieces. Without it, the limit.

    Returns
    -------
    Array
        G, from 0 to 1, with the shape of `frequency`.

    Plain code
    ----------
    The mean of delayed sines, as for `slope_gain`, with the channel's own travel time.

    >>> import numpy as np
    >>> from course_lib.runoff.response import channel_gain
    >>> def gain(frequency, p, beta, length_ratio, points=2000):
    ...     delay = beta * (length_ratio * (np.arange(points) + 0.5) / points) ** p
    ...     return abs(np.mean(np.exp(2j * np.pi * frequency * delay)))
    >>> np.allclose(gain(1.5, 0.75, 0.15, 4), channel_gain(1.5, 0.75, 0.15, 4), rtol=1e-4)
    True
    """
    return _gain(frequency, p, _channel_time(p, beta, length_ratio), pieces)


def total_gain(
    frequency: ArrayLike, p_slope: float, p_channel: float, beta: float, length_ratio: float
) -> Array:
    """The gain from rain to the outlet: the slope's times the channel's (eq. 13).

        G(F) = |∫₀¹ exp(2πi F x^Ps) dx| × |∫₀¹ exp(2πi F β Y^Pc x^Pc) dx|

    Parameters
    ----------
    frequency
        F, in cycles per time of concentration of the slope.
    p_slope, p_channel
        The exponents Ps of the slope's H = Q^Ps, and Pc of the channel's A = β W^Pc.
    beta, length_ratio
        β, and Y, the channel's length over the slope's.

    Returns
    -------
    Array
        G, from 0 to 1, with the shape of `frequency`.

    Plain code
    ----------
    Two means of delayed sines, as in `slope_gain`. The channel's longest delay is β Y^Pc.

    >>> import numpy as np
    >>> from course_lib.runoff.response import total_gain
    >>> def element_gain(cycles, p, points=2000):
    ...     delay = ((np.arange(points) + 0.5) / points) ** p  # As a share of the longest
    ...     return abs(np.mean(np.exp(2j * np.pi * cycles * delay)))
    >>> def gain(frequency, p_slope, p_channel, beta, length_ratio):
    ...     delay = beta * length_ratio**p_channel
    ...     return element_gain(frequency, p_slope) * element_gain(frequency * delay, p_channel)
    >>> np.allclose(gain(1.5, 0.6, 0.75, 0.15, 4), total_gain(1.5, 0.6, 0.75, 0.15, 4), rtol=1e-4)
    True
    """
    return slope_gain(frequency, p_slope) * channel_gain(frequency, p_channel, beta, length_ratio)


def _gain(frequency: ArrayLike, p: float, travel_time: float, pieces: int | None) -> Array:
    """|∫₀¹ exp(i ω x^p) dx|, where the phase ω is 2π × frequency × the longest travel time."""
    phase = 2 * np.pi * travel_time * check_series("frequency", np.ravel(frequency))
    p = check_number("p", p, *_P_LIMITS)
    gain = (
        _limit_gain(phase, p)
        if pieces is None
        else _piecewise_gain(phase, p, check_count("pieces", pieces, 1, 1e5))
    )
    return gain.reshape(np.shape(frequency))[()]


def _channel_time(p: float, beta: float, length_ratio: float) -> float:
    """β Y^P, the channel's travel time, and the only way in which β and Y act."""
    return check_number("beta", beta, 0, 1e4) * check_number(
        "length_ratio", length_ratio, 0, 1e4
    ) ** check_number("p", p, *_P_LIMITS)


def _limit_gain(phase: Array, p: float) -> Array:
    """|mean over x from 0 to 1 of exp(i ω x^p)|: eq. 11 for infinitely many pieces."""
    gain = np.ones(phase.shape)
    slow = (phase > 0) & (phase <= _LARGEST_BY_QUADRATURE)
    nodes, weights = _nodes(p)
    # With @, the BLAS library would keep a second core spinning, which slows the browser.
    gain[slow] = np.abs(np.sum(np.exp(1j * np.outer(phase[slow], nodes)) * weights, axis=1))

    # Quick waves cancel everywhere but at the two ends, and integrating by parts gives a series.
    fast, power = phase > _LARGEST_BY_QUADRATURE, 1 / p
    z = 1j * phase[fast]
    term, from_the_foot = 1 / z, 0 * z
    for order in range(1, _TERMS + 1):
        from_the_foot, term = from_the_foot + term, term * (order - power) / z
    gain[fast] = power * np.abs(np.exp(z) * from_the_foot + math.gamma(power) * (-z) ** -power)
    return gain


@lru_cache(maxsize=32)
def _nodes(p: float) -> tuple[Array, Array]:
    """Gauss–Jacobi quadrature: with u = x^p, the mean over x has the weight u^(1/p − 1)."""
    nodes, weights = roots_jacobi(_NODES, 0, 1 / p - 1)
    return (nodes + 1) / 2, weights / weights.sum()


def _piecewise_gain(phase: Array, p: float, pieces: int) -> Array:
    """Eq. 11, corrected, with the element's length and its longest travel time scaled to 1.

    Its double sum is the squared size of one complex sum, which is what is computed here.
    """
    travel = np.linspace(0, 1, pieces + 1) ** p
    half_width, middle = np.diff(travel) / 2, (travel[1:] + travel[:-1]) / 2  # e and f + 1.
    total = np.zeros(phase.shape, dtype=complex)
    for e, f in zip(half_width, middle, strict=True):
        total += np.sinc(phase * e / np.pi) * np.exp(1j * phase * f)
    return np.abs(total) / pieces


def optimal_step(
    p_slope: float, p_channel: float, beta: float, length_ratio: float, gain: float = 0.05
) -> float:
    """The longest step of rain data that keeps every change which the basin passes on (eq. 15).

        ΔT = 1 / (2 F),   where F is the lowest frequency with total_gain(F) = gain

    Parameters
    ----------
    p_slope, p_channel
        The exponents Ps of the slope's H = Q^Ps, and Pc of the channel's A = β W^Pc.
    beta, length_ratio
        β, and Y, the channel's length over the slope's.
    gain
        The gain, between 0 and 1, below which a change of rain does not count.

    Returns
    -------
    float
        ΔT, in times of concentration of the slope.

    Plain code
    ----------
    Walk up the frequencies until the gain first falls to the limit. The library walks in longer
    strides, looks into each dip between two side lobes, and ends with a root search.

    >>> import math
    >>> from course_lib.runoff.response import optimal_step, total_gain
    >>> def longest_step(p_slope, p_channel, beta, length_ratio, gain=0.05):
    ...     frequency = 0.1
    ...     while total_gain(frequency, p_slope, p_channel, beta, length_ratio) > gain:
    ...         frequency *= 1.01
    ...     return 1 / (2 * frequency)  # A cycle needs two steps: the Nyquist frequency
    >>> basin = 0.6, 0.75, 0.15, 4
    >>> math.isclose(longest_step(*basin), optimal_step(*basin), rel_tol=0.01)
    True
    """
    if not 0 < check_number("gain", gain) < 1:
        raise InputError(
            translate(
                "The limiting gain is {gain:g}. Give one between 0 and 1, such as 0.05.", gain=gain
            )
        )

    def excess(frequency: ArrayLike) -> Array:
        return total_gain(frequency, p_slope, p_channel, beta, length_ratio) - gain

    # The gain has side lobes, so walk up in steps much finer than a lobe, in growing batches.
    # A lobe is about 1 / the travel time wide, so each gets 25 samples.
    spacing = 0.04 / max(1, _channel_time(p_channel, beta, length_ratio))
    for count in 4 ** np.arange(4, 11):
        frequency = spacing * np.arange(count)
        values = excess(frequency)
        below = np.argmax(values <= 0) if values.min() <= 0 else count - 1
        # A narrow dip may reach the limit between two samples.
        middle, around = values[1:below], np.maximum(values[: below - 1], values[2 : below + 1])
        is_dip = (middle <= values[: below - 1]) & (middle <= values[2 : below + 1])
        for dip in np.flatnonzero(is_dip & (middle < around - middle)) + 1:
            lowest = minimize_scalar(
                excess, bounds=frequency[[dip - 1, dip + 1]], options={"xatol": 1e-9 * spacing}
            )
            if lowest.fun <= 0:
                return 1 / (2 * brentq(excess, frequency[dip - 1], lowest.x))
        if values[below] <= 0:
            return 1 / (2 * brentq(excess, frequency[below - 1], frequency[below]))
    raise InputError(
        translate(
            "The gain does not fall to {gain:g} at any useful frequency. Give a larger one.",
            gain=gain,
        )
    )


def route(
    rain: ArrayLike,
    dt: float,
    p_slope: float,
    p_channel: float,
    beta: float,
    length_ratio: float,
    cells: int = _CELLS,
) -> tuple[Array, Array]:
    """Route rain down the slope and along the channel, from a dry start (eqs. 9 and 10).

        ∂H/∂T + ∂Q/∂X = R,  H = Q^Ps;    ∂A/∂T + ∂W/∂y = Q(X = 1),  A = β W^Pc

    Parameters
    ----------
    rain
        The intensity R in each step, in units of the mean rain.
    dt
        The step, in times of concentration of the slope.
    p_slope, p_channel
        The exponents Ps of the slope's H = Q^Ps, and Pc of the channel's A = β W^Pc.
    beta, length_ratio
        β, and Y, the channel's length over the slope's.
    cells
        How many cells the slope and the channel are each cut into.

    Returns
    -------
    tuple
        The slope's outflow Q and the channel's W / Y at the end of each step. Both settle at R.

    Plain code
    ----------
    Two rows of upwind finite volumes, of which the first feeds the second all along it. The
    library's loop, in `runoff/_kinematic_solver.py`, is second order and chooses its sub-steps.

    >>> import numpy as np
    >>> from course_lib.runoff.response import route
    >>> def outflow(rain, dt, p_slope, p_channel, beta, length_ratio, cells=200, sub_steps=200):
    ...     depth, area, outflows = np.zeros(cells), np.zeros(cells), []
    ...     dx, dy, tick = 1 / cells, length_ratio / cells, dt / sub_steps
    ...     for intensity in rain:
    ...         for _ in range(sub_steps):  # Enough for a Courant number below 1
    ...             q, w = depth ** (1 / p_slope), (area / beta) ** (1 / p_channel)
    ...             depth += tick * (intensity - np.diff(q, prepend=0) / dx)
    ...             area += tick * (q[-1] - np.diff(w, prepend=0) / dy)
    ...         outflows.append(w[-1] / length_ratio)
    ...     return outflows
    >>> case = [1, 2, 2, 1, 0.5, 0.5, 0, 0, 0, 0], 0.25, 0.6, 0.75, 0.5, 2
    >>> np.allclose(outflow(*case), route(*case)[1], atol=0.02)
    True
    """
    rain, cells = check_series("rain", rain), check_count("cells", cells, 2, 10_000)
    rows = _route(_slope_and_channel(p_slope, p_channel, beta, length_ratio, cells), rain, dt)[0]
    return rows[4], rows[0]


def _slope_and_channel(
    p_slope: float, p_channel: float, beta: float, length_ratio: float, cells: int
) -> "Network":
    """Two units of length 1, each with depth = its travel time × flow^p."""
    from course_lib.runoff._kinematic_solver import Network

    travel_time = _channel_time(p_channel, beta, length_ratio)
    # A quicker channel would change nothing, and need countless sub-steps.
    count = 2 if travel_time > 1e-4 else 1
    p = np.array([check_number("p", p_slope, *_P_LIMITS), p_channel])[:count]
    ones, is_slope = np.ones(count), np.arange(count) == 0
    return Network(
        length=ones,
        width=ones,
        a=0 * ones,
        d=0 * ones,
        alpha=np.array([1, travel_time])[:count] ** (-1 / p),
        m=1 / p,
        rain_share=ones * is_slope,
        is_slope=is_slope,
        fed_along=~is_slope,
        downstream=np.array([1, -1][-count:], dtype=np.int64),
        cells=np.full(count, cells, dtype=np.int64),
    )


def _route(
    network: "Network", rain: Array, dt: float, state: WaveState | None = None
) -> tuple[Array, float, Array]:
    """The solver's rows, the peak and the last depths, all without dimensions."""
    from course_lib.runoff import _kinematic_solver

    dt = check_number("dt", dt, 1e-9, 1000)
    return _kinematic_solver.route(
        rain, dt, _LONGEST_EXCHANGE, network, dry_or(state, network), False
    )[:3]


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

    Plain code
    ----------
    Scale the basin by its mean rain, find the step without dimensions, and scale it back. `route`
    shows the wave that `simulate` runs.

    >>> import math
    >>> from course_lib.runoff.response import SmallBasin, optimal_step
    >>> def step_minutes(slope_m, gradient, n, channel_m, channel_gradient, channel_n, rain_mm_h):
    ...     rain_m_s = rain_mm_h / 3.6e6
    ...     foot_m2_s = rain_m_s * slope_m
    ...     foot_m = (n * foot_m2_s / math.sin(math.atan(gradient)) ** 0.5) ** 0.6  # Manning's law
    ...     time_scale_s = foot_m / rain_m_s  # The time that the rain takes to build that depth
    ...     # β: the channel's flow area one slope length down, over the flow area that both
    ...     # slopes supply in that time.
    ...     shape = 2**0.5 / (2 * 5**0.5)  # Hydraulic radius / √area, for banks of 1 in 2
    ...     flow_m3s = 2 * foot_m2_s * slope_m
    ...     area_m2 = (channel_n * flow_m3s / channel_gradient**0.5 / shape ** (2 / 3)) ** 0.75
    ...     beta = area_m2 / (2 * foot_m2_s * time_scale_s)
    ...     return optimal_step(0.6, 0.75, beta, channel_m / slope_m) * time_scale_s / 60
    >>> basin = 800, 0.2, 0.8, 8000, 0.01, 0.05, 10
    >>> math.isclose(step_minutes(*basin), SmallBasin(*basin).step_minutes(), rel_tol=1e-6)
    True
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
            note(
                translate(
                    "The soil saturates: {runoff:.3g} mm/h needs {foot:.2f} m of water at the "
                    "foot, and the pores hold {pores:.2f} m. In the steady state {share:.0%} of "
                    "the slope has surface flow, which is far quicker, so do not use this result.",
                    runoff=runoff_mm_h,
                    foot=foot_m,
                    pores=self.pore_depth_m,
                    share=1 - unsaturated,
                ),
                in_script=translate("Give a kinematic.Slope with a Soil to peak_by_step instead."),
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

    def _advance(
        self, rain_mm: Array, dt_h: float, state: WaveState | None
    ) -> tuple[WaveRun, WaveState]:
        intensity = rain_mm / dt_h / self.mean_rain_mm_h
        rows, peak, depths = _route(self._network, intensity, dt_h / self.time_scale_h, state)
        self._warn_if_saturated(rows[4].max() * self.mean_rain_mm_h)
        area_m2 = 1e6 * self._basin_km2
        unit_m3s = self.mean_rain_mm_h * M_S_PER_MM_H * area_m2
        unit_m3 = unit_m3s * 3600 * self.time_scale_h
        flows = rows[:3] * np.array([[unit_m3s], [unit_m3], [unit_m3]])
        rain_m3 = rain_mm.sum() / 1000 * area_m2
        return wave_run(rain_m3, area_m2, flows, peak * unit_m3s, rows[3]), WaveState(depths)

    def _steady(self, runoff_mm_h: float) -> tuple[float, WaveState]:
        storage, state = steady_network(self._network, runoff_mm_h / self.mean_rain_mm_h)
        return storage * self.mean_rain_mm_h * self.time_scale_h, state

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
            note(
                translate(
                    "The mean rain needs {foot:.2f} m of water at the slope's foot.",
                    foot=self._foot_depth_m(self.mean_rain_mm_h),
                ),
                Weight.RECORD,
                in_script=translate(
                    "If slope_law is a soil's, give its porosity × depth as pore_depth_m, to "
                    "check that this fits."
                ),
            ),
        )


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

    Plain code
    ----------
    Darcy's law gives the flow of the full soil, and ε makes h = ε q^P pass through that point.

    >>> import math
    >>> from course_lib.runoff.response import soil_coefficient
    >>> def epsilon(depth_m, porosity, k_m_s, gradient, exponent):
    ...     full_m2_s = k_m_s * math.sin(math.atan(gradient)) * depth_m
    ...     return porosity * depth_m / full_m2_s ** (1 / exponent)
    >>> math.isclose(epsilon(0.8, 0.3, 0.01, 0.2, 3), soil_coefficient(0.8, 0.3, 0.01, 0.2, 3))
    True
    """
    exponent = check_number("exponent", exponent, 1, 10)
    held_m = check_number("porosity", porosity, 1e-3, 1) * check_positive("depth_m", depth_m)
    sine = math.sin(math.atan(check_positive("gradient", gradient)))
    return held_m / (check_positive("k_m_s", k_m_s) * sine * depth_m) ** (1 / exponent)


def peak_by_step(
    model: Model, rain_mm: ArrayLike, dt_h: float | None = None, steps_h: ArrayLike | None = None
) -> pd.DataFrame:
    """How much of a storm's peak is lost if its rain is recorded at longer steps.

        lost = 100 × (1 − the peak from the averaged rain / the peak from the rain as given)

    A longer step may begin at any of the rain's own steps, and every such clock is tried. The
    model starts empty and always runs at the rain's own step, so only the data change. No rain
    falls before or after the storm, and a peak that comes after its end is waited for.

    The test cannot see what the rain's own step has lost already. If twice that step loses much,
    look for finer rain.

    Parameters
    ----------
    model
        Any model, such as a `RunoffModel`, a `SmallBasin` or `Hoshi`.
    rain_mm
        The depth in each step of one storm, as `model.simulate` takes it.
    dt_h
        The step in hours. A Series on a time index gives its own.
    steps_h
        The longer steps in hours, each a whole multiple of the rain's. Without it, 2, 3, 6 and 12
        times the rain's.

    Returns
    -------
    DataFrame
        By `step_h`, starting with the rain's own: `mean_peak_mm_h` and `mean_lost_percent` over
        the clocks, and `worst_peak_mm_h` and `worst_lost_percent` for the clock with the lowest
        peak. A negative loss is a higher peak. For a `RunoffModel` the peaks are `mean_peak_m3s`
        and `worst_peak_m3s`, and they and the shares include the baseflow.

    Plain code
    ----------
    Average the rain over the longer step on every clock, and run the model on each. The library
    also waits for a late peak.

    >>> import numpy as np
    >>> from course_lib.runoff.response import peak_by_step
    >>> from course_lib.runoff.storage import Linear
    >>> def lost_percent(model, rain_mm, dt_h, steps_in_one):
    ...     peaks_mm_h = []
    ...     for shift in range(steps_in_one):  # Where the longer step's clock starts
    ...         padded_mm, averaged_mm = [0] * shift + list(rain_mm), []
    ...         for start in range(0, len(padded_mm), steps_in_one):
    ...             total_mm = sum(padded_mm[start : start + steps_in_one])
    ...             averaged_mm += [total_mm / steps_in_one] * steps_in_one
    ...         peaks_mm_h.append(model.simulate(averaged_mm, dt_h).peak_mm_h)
    ...     lost = 100 * (1 - np.array(peaks_mm_h) / model.simulate(rain_mm, dt_h).peak_mm_h)
    ...     return lost.mean(), lost.max()
    >>> rain_mm = [1, 4, 10, 7, 0, 2]
    >>> row = peak_by_step(Linear(k=2), rain_mm, 1, steps_h=[3]).loc[3]
    >>> mine = lost_percent(Linear(k=2), rain_mm, 1, 3)
    >>> np.allclose(mine, [row.mean_lost_percent, row.worst_lost_percent])
    True
    """
    model = check_model(model)
    rain_mm, dt_h, _ = check_steps("rain_mm", rain_mm, dt_h)
    counts = _steps_in_each(steps_h, dt_h)
    dry_mm = np.zeros(_steps_to_last_rise(model, rain_mm, dt_h))
    unit = "m3s" if isinstance(model, RunoffModel) else "mm_h"

    def peak(count: int, shift: int) -> float:
        run = model.simulate(np.append(_averaged(rain_mm, count, shift), dry_mm), dt_h)
        return getattr(run, f"peak_{unit}")

    peaks = [[peak(count, shift) for shift in range(count)] for count in counts]
    mean, worst = np.array([(np.mean(each), min(each)) for each in peaks]).T
    columns = {
        f"mean_peak_{unit}": mean,
        f"worst_peak_{unit}": worst,
        "mean_lost_percent": 100 * (1 - mean / mean[0]),
        "worst_lost_percent": 100 * (1 - worst / worst[0]),
    }
    # In whole milliseconds, so that .loc[1] finds the hour whatever the last digit of dt_h.
    hours = np.round(3600 * dt_h * np.array(counts), 3) / 3600
    return pd.DataFrame(columns, pd.Index(hours, name="step_h"))


def _steps_in_each(steps_h: ArrayLike | None, dt_h: float) -> list[int]:
    """How many of the rain's own steps each longer one holds, in order and starting with 1."""
    if steps_h is None:
        return [1, *_USUAL_MULTIPLES]
    counts = {1}
    for step_h in check_series("steps_h", np.ravel(steps_h)):
        count = round(step_h / dt_h)
        is_whole = math.isclose(step_h, count * dt_h, rel_tol=5e-3)  # 0.167 is ten minutes.
        if not is_whole or not 1 <= count <= _MOST_STEPS_IN_ONE:
            raise InputError(
                translate(
                    "steps_h holds {step:g}, but the rain's own step is {own:.4g} h. Give hours "
                    "that are 1 to {most} whole steps, such as {twice:.4g}.",
                    step=step_h,
                    own=dt_h,
                    most=_MOST_STEPS_IN_ONE,
                    twice=2 * dt_h,
                )
            )
        counts.add(count)
    return sorted(counts)


def _averaged(rain_mm: Array, count: int, shift: int) -> Array:
    """The means over `count` steps, on a clock that starts `shift` steps before the rain."""
    padded_mm = np.pad(rain_mm, (shift, -(shift + len(rain_mm)) % count))
    return padded_mm.reshape(-1, count).mean(axis=1).repeat(count)


def _steps_to_last_rise(model: Model, rain_mm: Array, dt_h: float) -> int:
    """For how many dry steps after the storm the flow may still rise, as it does behind a lag."""
    run = model.simulate(rain_mm, dt_h)
    held_mm, flows_mm_h, peak_mm_h = run.storage_mm.max(), run.runoff_mm_h[-1:], run.peak_mm_h
    while (
        run.storage_mm[-1] > _DRAINED_SHARE * held_mm and len(flows_mm_h) * dt_h < _LONGEST_WAIT_H
    ):
        run = model.simulate(np.zeros(len(flows_mm_h)), dt_h, state=run.state)
        flows_mm_h = np.append(flows_mm_h, run.runoff_mm_h)
        peak_mm_h = max(peak_mm_h, run.peak_mm_h)
    if peak_mm_h <= 0:
        raise InputError(
            translate("This rain makes no runoff, so there is no peak. Give a larger storm.")
        )
    rises = np.flatnonzero(np.diff(flows_mm_h) > 1e-6 * peak_mm_h)  # Less is rounding.
    return int(rises.max(initial=0)) + 2
