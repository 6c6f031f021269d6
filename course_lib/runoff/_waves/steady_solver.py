"""The wave under steady rain r, for q = a h + α max(h − d, 0)^m: ∂q/∂x = r, so q = q₀ + r x."""

import numpy as np

from course_lib._base.checks import Array
from course_lib._base.compiled import compiled
from course_lib.runoff._waves.solver import Network, drained_areas


@compiled()
def depth_and_integral(
    flow: float, a: float, d: float, alpha: float, m: float
) -> tuple[float, float]:
    """The h that carries the flow q, and F(q) = ∫ h dq = q h − ∫ q dh."""
    if flow == 0:
        return 0.0, 0.0
    if flow <= a * d:
        return flow / a, flow**2 / (2 * a)
    excess = flow - a * d
    # Either path alone would need more depth than both together. From that side, Newton's
    # method closes in on a convex law without overshooting.
    above = (excess / alpha) ** (1 / m)
    velocity, correction = excess / above, 0.0
    if a > 0:
        if excess / a < above:
            above = excess / a
            velocity = alpha * above ** (m - 1)
        for _ in range(50):
            correction = ((a + velocity) * above - excess) / (a + m * velocity)
            if correction < 1e-6 * above:  # F is flat in h here, so its error is the square.
                break
            above -= correction
            velocity = alpha * above ** (m - 1)
    depth = d + above
    return depth - correction, flow * depth - a * depth**2 / 2 - velocity * above**2 / (m + 1)


@compiled()
def steady_depths(network: Network, rate: float) -> Array:
    """Each cell's depth. With the flow of its middle, the time loop leaves it as it is."""
    length, width, a, d, alpha, m, rain_share, _, fed_along, _, cells = network
    drained = drained_areas(network)
    depth, cell = np.zeros(cells.sum()), 0
    for unit in range(len(length)):
        foot = rate * drained[unit] / width[unit]
        gained = foot if fed_along[unit] else rate * rain_share[unit] * length[unit]
        for below in range(cells[unit] - 1, -1, -1):
            flow = foot - gained * (below + 0.5) / cells[unit]
            depth[cell] = depth_and_integral(flow, a[unit], d[unit], alpha[unit], m[unit])[0]
            cell += 1
    return depth


@compiled(nogil=True)
def steady_totals(rates: Array, shapes: Array, a: Array, d: float, alpha: Array, m: float) -> Array:
    """Rows of the storage and the saturated area of all units, with a column for each rate.

    It is `lumping.steady_state` for a `Soil`, quick enough to be called in a fit.
    """
    totals = np.zeros((2, len(rates)))
    for unit in range(shapes.shape[1]):
        length, area, upslope = shapes[0, unit], shapes[1, unit], shapes[3, unit]
        width = area / length
        for column, rate in enumerate(rates):
            top = rate * upslope / width
            foot = top + rate * length
            at_top = depth_and_integral(top, a[unit], d, alpha[unit], m)[1]
            at_foot = depth_and_integral(foot, a[unit], d, alpha[unit], m)[1]
            totals[0, column] += width / rate * (at_foot - at_top)
            totals[1, column] += width * min(max((foot - a[unit] * d) / rate, 0.0), length)
    return totals
