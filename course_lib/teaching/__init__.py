"""What the notebooks show: figures, explorers and the exercise checker."""

import warnings
from typing import Any

from course_lib._base.errors import CourseWarning
from course_lib._base.printing import printable
from course_lib.language import set_language, translate
from course_lib.teaching._cell_clock import show_long_waits
from course_lib.teaching._found_values import found_so_far
from course_lib.teaching._input_cell import guard_input, require_range
from course_lib.teaching._own_library import keep, kept
from course_lib.teaching._prediction import accept_bare_guesses, predict
from course_lib.teaching._progress import show_progress
from course_lib.teaching._source import show_source
from course_lib.teaching._stand_in import mine_or_library
from course_lib.teaching._style import hours_from_midnight, use_course_style
from course_lib.teaching._tables import in_words
from course_lib.teaching._typing_hints import watch_for_slips
from course_lib.teaching.exercises import check, is_written

__all__ = [
    "check",
    "hours_from_midnight",
    "in_words",
    "is_written",
    "keep",
    "kept",
    "mine_or_library",
    "predict",
    "require_range",
    "show_progress",
    "show_source",
    "start_lesson",
]

_python_show = warnings.showwarning


def start_lesson(language: str) -> None:
    """Set the notebook's language and the style of its plots, and watch over its later cells.

    A slip of typing gets a hint, and an `InputError` shows as its message. Once the input cell has
    failed, later cells refuse to run. Explorers get back the values that were saved with them.
    """
    set_language(language)
    use_course_style()
    watch_for_slips()
    show_long_waits()
    guard_input()
    accept_bare_guesses()
    found_so_far()
    warnings.showwarning = _show_warning
    warnings.simplefilter("always", CourseWarning)  # Python would show each one only once.


def _show_warning(
    message: Warning | str, category: type[Warning], *place: Any, **more: Any
) -> None:
    # The name of the kernel's temporary file would only hide what the warning says.
    if issubclass(category, CourseWarning):
        print(printable(translate("Note: {message}", message=message)))
    else:
        _python_show(message, category, *place, **more)
