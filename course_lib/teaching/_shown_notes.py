"""A lesson shows the course's warnings as plain notes, each once in a cell."""

import warnings
from typing import Any

from course_lib._base.errors import CourseWarning
from course_lib._base.printing import printable
from course_lib._base.progress import running_shell
from course_lib.language import translate

_python_show = warnings.showwarning
_shown: set[str] | None = None  # None outside a cell, as in a script or under a slider.


def show_warnings_as_notes() -> None:
    warnings.showwarning = _show_warning
    warnings.simplefilter("always", CourseWarning)  # Python would not show it in a second run.
    shell = running_shell()
    if shell and _begin_cell not in shell.events.callbacks["pre_run_cell"]:
        shell.events.register("pre_run_cell", _begin_cell)
        shell.events.register("post_run_cell", _end_cell)


def _begin_cell(_: Any) -> None:
    global _shown
    _shown = set()


def _end_cell(_: Any) -> None:
    global _shown
    _shown = None


def _show_warning(
    message: Warning | str, category: type[Warning], *place: Any, **more: Any
) -> None:
    if not issubclass(category, CourseWarning):
        _python_show(message, category, *place, **more)
        return
    # The name of the kernel's temporary file would only hide what the warning says.
    text = printable(translate("Note: {message}", message=message))
    if _shown is not None:
        if text in _shown:  # A loop over durations finds the same gap every time.
            return
        _shown.add(text)
    print(text)
