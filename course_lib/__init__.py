"""The library behind flood-course, a Jupyter course in flood hydrology."""

from course_lib._errors import CourseWarning, InputError

__all__ = ["CourseWarning", "InputError"]
