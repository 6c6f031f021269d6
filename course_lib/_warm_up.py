"""Compile the kernels and find the fonts during set-up, so that no lesson waits for them."""

from course_lib.datasets import JACKSBORO_SMALL_OUTLETS, jacksboro_dem
from course_lib.runoff.basin import Basin
from course_lib.runoff.kinematic import Soil
from course_lib.runoff.storage import Linear
from course_lib.runoff.terrain import delineate
from course_lib.teaching.plots.start_here import course_map

if __name__ == "__main__":
    Linear(k=1).simulate([1.0], dt_h=1)
    catchment = delineate(jacksboro_dem(), JACKSBORO_SMALL_OUTLETS["J"])
    basin = Basin(catchment, Soil(0.6, 1.667, 0.015, 0.15, 1))
    basin.simulate([1.0], dt_h=1)
    basin.lump().simulate([1.0], dt_h=1)
    course_map().canvas.draw()
