"""The distributed model against Landlab at equal error, against the lumped one, and by size."""

from functools import partial

import numpy as np
import pandas as pd
from landlab import RasterModelGrid
from landlab.components import KinwaveImplicitOverlandFlow, KinwaveOverlandFlowModel

from benchmarks._timing import race
from course_lib.datasets import JACKSBORO_OUTLET, jacksboro_dem, mukawa_1992
from course_lib.runoff.basin import Basin
from course_lib.runoff.kinematic import Hillslopes, Soil
from course_lib.runoff.terrain import delineate

# A plane of 100 m, in 50 strips side by side, under 36 mm/h for 30 minutes.
LENGTH_M, STRIPS, GRADIENT, N, RAIN_M_S, MINUTES = 100, 50, 0.05, 0.1, 1e-5, 30
ALPHA = np.sqrt(GRADIENT) / N
EXACT = np.minimum(
    ALPHA * (RAIN_M_S * 60 * np.arange(1, MINUTES + 1)) ** (5 / 3) / (RAIN_M_S * LENGTH_M), 1
)


def plane(strips, cells):
    strip = {
        "length_m": LENGTH_M,
        "area_m2": LENGTH_M,
        "angle_rad": np.arcsin(GRADIENT),
        "upslope_m2": 0,
        "downstream": -1,
    }
    return Hillslopes(pd.DataFrame(strip, range(strips)), Soil(N, 5 / 3, 0, 0.4, 0), cells)


def ours(cells):
    return plane(STRIPS, cells).simulate(np.full(MINUTES, 0.6), 1 / 60).runoff_mm_h / 36


def landlab(implicit, cells, steps_a_minute):
    dx = LENGTH_M / cells
    grid = RasterModelGrid((STRIPS + 2, cells + 2), xy_spacing=dx)
    grid.add_field("topographic__elevation", GRADIENT * grid.x_of_node, at="node")
    grid.add_field(
        "topographic__gradient", grid.calc_grad_at_link(GRADIENT * grid.x_of_node), at="link"
    )
    grid.set_closed_boundaries_at_grid_edges(True, True, False, True)
    if implicit:
        # It reads the grid's last link in place of each missing neighbour, so make that one flat.
        # The link joins two closed nodes, and carries no water.
        grid.at_link["topographic__gradient"][-1] = 0
        model = KinwaveImplicitOverlandFlow(grid, runoff_rate=36.0, roughness=N, depth_exp=5 / 3)
    else:
        model = KinwaveOverlandFlowModel(grid, precip_rate=36.0, precip_duration=1e9, roughness=N)
    shares = []
    for _ in range(MINUTES):
        for _ in range(steps_a_minute):
            model.run_one_step(60 / steps_a_minute)
        if implicit:  # It divides the flow among its neighbours, so take what reaches the edge.
            flow = grid.at_node["surface_water_inflow__discharge"].reshape(grid.shape)[1:-1, 0] / dx
        else:
            flow = ALPHA * grid.at_node["surface_water__depth"].reshape(grid.shape)[1:-1, 1] ** (
                5 / 3
            )
        shares.append(flow.mean() / (RAIN_M_S * LENGTH_M))
    return np.array(shares)


def error(shares):
    return np.abs(shares - EXACT).max()


if __name__ == "__main__":
    # The explicit component gets the longest step at which it is stable, which is also its most
    # accurate. The implicit one is far slower, so it runs on a coarser grid.
    for name, peer in {
        "explicit": partial(landlab, False, 100, 10),
        "implicit": partial(landlab, True, 10, 2),
    }.items():
        target = error(peer())
        cells = next(
            cells
            for cells in range(2, 500)
            if max(error(ours(each)) for each in range(cells, cells + 4)) <= target
        )
        (ours_s, found), (peer_s, _) = race(partial(ours, cells), peer, rounds=3)
        print(
            f"Landlab {name}: {1000 * peer_s:.0f} ms, error {target:.3f}. Ours, {cells} cells: "
            f"{1000 * ours_s:.1f} ms, error {error(found):.3f}. Ratio {peer_s / ours_s:.0f}"
        )

    basin = Basin(
        delineate(jacksboro_dem(), JACKSBORO_OUTLET, sub_basins=7), Soil(0.6, 1.667, 0.015, 0.15, 1)
    )
    rain_mm = mukawa_1992().rain_mm.to_numpy()
    (lumped_s, _), (distributed_s, _), (lumping_s, _) = race(
        partial(basin.lump().simulate, rain_mm, 1),
        partial(basin.simulate, rain_mm, 1),
        basin.lump,
        rounds=3,
    )
    print(
        f"147 km²: lumped {1000 * lumped_s:.2f} ms (after {lumping_s:.2f} s to lump), "
        f"distributed {distributed_s:.2f} s, ratio {distributed_s / lumped_s:.0f}"
    )

    for strips in (1000, 10_000, 100_000):
        ((seconds, _),) = race(
            partial(plane(strips, 10).simulate, np.full(MINUTES, 0.6), 1 / 60), rounds=1
        )
        print(f"{10 * strips:,} cells: {seconds:.3f} s")
