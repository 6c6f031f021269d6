"""A line under any cell that keeps the reader waiting. It goes away when the cell ends."""

from contextlib import ExitStack
from typing import Any

from course_lib._base.compiling import compiling_note, watchers
from course_lib._base.progress import is_bar_open, is_unattended, running_shell, ticking
from course_lib.language import translate

_this_cell = ExitStack()
_LONG_S = 10


def show_long_waits() -> None:
    """In a notebook, from the next cell on. Elsewhere, do nothing."""
    shell = running_shell()
    if shell and hasattr(shell, "kernel") and _start not in shell.events.callbacks["pre_run_cell"]:
        shell.events.register("pre_run_cell", _start)
        shell.events.register("post_run_cell", _stop)


def _start(_cell: Any) -> None:
    from IPython.display import DisplayHandle

    _this_cell.close()
    if is_unattended():
        return
    line, is_shown, note = DisplayHandle(), False, ""

    def explain() -> None:
        nonlocal note
        note = compiling_note()

    def show(seconds: float, counts: str) -> None:
        nonlocal is_shown
        text = f"{translate('Working…')} {seconds:.0f} s   {counts or note}".rstrip()
        if seconds >= _LONG_S:
            text += "\n" + translate("To stop it, press ■ in the toolbar. Your code is not lost.")
        if is_shown:
            line.update({"text/plain": text}, raw=True)
        elif not is_bar_open():  # A bar says more, and a line in its midst would cut it in two.
            line.display({"text/plain": text}, raw=True)
            is_shown = True

    def erase() -> None:
        if is_shown:
            line.update({"text/plain": ""}, raw=True)

    watchers.append(explain)
    _this_cell.callback(watchers.remove, explain)
    _this_cell.callback(erase)
    _this_cell.enter_context(ticking(show))


def _stop(_result: Any) -> None:
    _this_cell.close()
