"""What the notebooks show: figures, explorers and the exercise checker."""

from course_lib.language import set_language
from course_lib.teaching._cell_clock import show_long_waits
from course_lib.teaching._found_values import found_so_far
from course_lib.teaching._input_cell import guard_input, require_range
from course_lib.teaching._own_library import keep, kept
from course_lib.teaching._prediction import accept_bare_guesses, predict
from course_lib.teaching._progress import show_progress
from course_lib.teaching._shown_notes import show_warnings_as_notes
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
    show_warnings_as_notes()
