"""Compile the kernels and find the fonts during set-up, so that no lesson waits for them."""

from course_lib.runoff.storage import Linear
from course_lib.teaching.plots.start_here import course_map

if __name__ == "__main__":
    Linear(k=1).simulate([1.0], dt_h=1)
    course_map().canvas.draw()
