"""What the notebooks show: figures, explorers and the exercise checker."""

import warnings

from course_lib._errors import CourseWarning
from course_lib.language import set_language
from course_lib.teaching._style import hours_from_midnight, use_course_style
from course_lib.teaching.exercises import check

__all__ = ["check", "hours_from_midnight", "start_lesson"]

_python_format = warnings.formatwarning


def start_lesson(language: str) -> None:
    """Set the notebook's language, and give the learner's own plots the course's style."""
    set_language(language)
    use_course_style()
    warnings.formatwarning = _format_warning


def _format_warning(
    message: Warning | str,
    category: type[Warning],
    filename: str,
    lineno: int,
    line: str | None = None,
) -> str:
    # The name of the kernel's temporary file would only hide what the warning says.
    if issubclass(category, CourseWarning):
        return f"{message}\n"
    return _python_format(message, category, filename, lineno, line)
