"""The one error and the one warning that the course raises."""


class InputError(ValueError):
    """Input that cannot be used. The message names the value, the place and the remedy."""

    __module__ = "course_lib"


class CourseWarning(UserWarning):
    """A result was computed, but it needs a second look. The message says why."""

    __module__ = "course_lib"
