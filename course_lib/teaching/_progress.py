"""The part of lesson 00's map that shows the reader's own progress."""

from pathlib import Path

from course_lib._app.learners import own_progress
from course_lib._app.progress_map import ProgressMap


def show_progress() -> ProgressMap:
    """The lessons that you have begun, their right answers, and a link to where to go on.

    It reads the notebooks saved beside this one, so an answer counts once it is saved. Nothing is
    stored or sent.
    """
    return ProgressMap(own_progress(Path.cwd()), Path.cwd())
