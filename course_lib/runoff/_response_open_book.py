"""Two slopes and a channel, without dimensions: their gains, their step and their flow.

    slope     ∂H/∂T + ∂Q/∂X = R,   H = Q^Ps,     for X from 0 to 1
    channel   ∂A/∂T + ∂W/∂y = Q,   A = β W^Pc,   for y from 0 to Y, fed by Q at the slope's foot

`response` gives the source and the scales.
"""

import math
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar
from scipy.special import roots_jacobi

from course_lib._base.checks import Array, check_count, check_number, check_series
from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.runoff._kinematic_run import dry_or

# The gain of one kinematic wave element, G(ω) = |∫₀¹ exp(i ω x^p) dx|.
#
# The phase ω is 2π × frequency × the longest travel time.


_LARGEST_BY_QUADRATURE = 50


@lru_cache(maxsize=32)
def _nodes(p: float) -> tuple[Array, Array]:
    """With u = x^p, the mean over x becomes an integral with the weight u^(1/p − 1)."""
    nodes, weights = roots_jacobi(40, 0, 1 / p - 1)
    return (nodes + 1) / 2, weights / weights.sum()


def limit_gain(phase: Array, p: float) -> Array:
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
    for order in range(1, 15):
        from_the_foot, term = from_the_foot + term, term * (order - power) / z
    gain[fast] = power * np.abs(np.exp(z) * from_the_foot + math.gamma(power) * (-z) ** -power)
    return gain


def piecewise_gain(phase: Array, p: float, pieces: int) -> Array:
    """Eq. 11, corrected, with the element's length and its longest travel time scaled to 1.

    Its double sum is the squared size of one complex sum, which is what is computed here.
    """
    travel = np.linspace(0, 1, pieces + 1) ** p
    half_width, middle = np.diff(travel) / 2, (travel[1:] + travel[:-1]) / 2  # e and f + 1.
    total = np.zeros(phase.shape, dtype=complex)
    for e, f in zip(half_width, middle, strict=True):
        total += np.sinc(phase * e / np.pi) * np.exp(1j * phase * f)
    return np.abs(total) / pieces


if TYPE_CHECKING:
    from course_lib.runoff._kinematic_solver import Network

_P_LIMITS = (0.1, 1.0)
# The slope hands water to the channel at least this often, and sooner in heavy rain.
_LONGEST_EXCHANGE = 0.01
_CELLS = 100


def _gain(frequency: ArrayLike, p: float, travel_time: float, pieces: int | None) -> Array:
    phase = 2 * np.pi * travel_time * check_series("frequency", np.ravel(frequency))
    p = check_number("p", p, *_P_LIMITS)
    gain = (
        limit_gain(phase, p)
        if pieces is None
        else piecewise_gain(phase, p, check_count("pieces", pieces, 1, 1e5))
    )
    return gain.reshape(np.shape(frequency))[()]


def _channel_time(p: float, beta: float, length_ratio: float) -> float:
    """β Y^P, the channel's travel time, and the only way in which β and Y act."""
    return check_number("beta", beta, 0, 1e4) * check_number(
        "length_ratio", length_ratio, 0, 1e4
    ) ** check_number("p", p, *_P_LIMITS)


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

    Examples
    --------
    >>> round(float(slope_gain(0.5, p=0.6)), 4)
    0.7189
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
    """
    return slope_gain(frequency, p_slope) * channel_gain(frequency, p_channel, beta, length_ratio)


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

    Examples
    --------
    >>> round(optimal_step(0.6, 0.75, beta=0, length_ratio=1), 4)
    0.0996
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
    network: "Network", rain: Array, dt: float, start: Array | None = None
) -> tuple[Array, float, Array]:
    """The solver's rows, the peak and the last depths, all without dimensions."""
    from course_lib.runoff import _kinematic_solver

    dt = check_number("dt", dt, 1e-9, 1000)
    return _kinematic_solver.route(
        rain, dt, _LONGEST_EXCHANGE, network, dry_or(start, network), False
    )[:3]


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
    """
    rain, cells = check_series("rain", rain), check_count("cells", cells, 2, 10_000)
    rows = _route(_slope_and_channel(p_slope, p_channel, beta, length_ratio, cells), rain, dt)[0]
    return rows[4], rows[0]
