"""Flow laws q = g(h): the flow per metre of width (m²/s) for a depth of water (m)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import elementwise

from course_lib._base.checks import Array, check_number
from course_lib._base.errors import InputError
from course_lib.language import translate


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
            for _ in range(7):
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
