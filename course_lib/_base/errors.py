"""The one error and the one warning that the course raises."""

import inspect
import warnings

from course_lib._base.printing import printable


class InputError(ValueError):
    """Input that cannot be used. The message names the value, the place and the remedy."""

    __module__ = "course_lib"

    def __str__(self) -> str:
        return printable(super().__str__())


class CourseWarning(UserWarning):
    """A result was computed, but it needs a second look. The message says why."""

    __module__ = "course_lib"

    def __str__(self) -> str:
        return printable(super().__str__())


def message_of(problem: BaseException | str) -> str:
    """The message as it was written, to keep. `str` gives it as it can be printed."""
    if isinstance(problem, str):
        return problem
    is_text = len(problem.args) == 1 and isinstance(problem.args[0], str)
    return problem.args[0] if is_text else BaseException.__str__(problem)  # A `Note` stays one.


def warn(message: str) -> None:
    """Give a `CourseWarning` that points at the caller's own line, however deep it arises."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("course_lib."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, CourseWarning, stacklevel=level)
