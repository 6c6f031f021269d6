"""A lesson's input: a plain message when it is refused, and no stale numbers after that.

The kernel cannot see a cell's tags, so it knows the input cell by the comment that opens it.
"""

import ast
import re
from dataclasses import dataclass, field
from typing import Any

from course_lib._base.checks import check_number
from course_lib._base.errors import InputError
from course_lib._base.progress import running_shell
from course_lib.language import translate

INPUT_COMMENT = re.compile(r"\s*# (Input cell|入力セル)")
_RANGE_CHECK = re.compile(r"^\s*require_range\(", re.MULTILINE)
_SET_UP = re.compile(r"^start_lesson\(", re.MULTILINE)


def require_range(name: str, value: float, low: float, high: float, advice: str = "") -> None:
    """Stop a lesson with a plain message, unless `value` is a number from `low` to `high`.

    In a notebook, if a cell that calls this fails in any way, later cells refuse to run.

    Parameters
    ----------
    name
        As the input cell has it.
    advice
        A sentence on what to do with such an input.

    Examples
    --------
    >>> require_range("area_km2", 40, 0.05, 5, "See lesson 11.")
    Traceback (most recent call last):
    course_lib.InputError: area_km2 is 40, but this lesson works from 0.05 to 5. See lesson 11.
    """
    if not low <= check_number(name, value) <= high:
        message = translate(
            "{name} is {value:.10g}, but this lesson works from {low:g} to {high:g}. {advice}",
            name=name,
            value=value,
            low=low,
            high=high,
            advice=advice,
        )
        raise InputError(message.rstrip())


@dataclass
class _Guard:
    """Once the input has failed, it puts a refusal in place of each later cell's code."""

    shell: Any
    text: str = ""  # Of the input cell, when it last ran.
    input_id: str | None = None  # So that it is still known if its comment is deleted.
    failed: str | None = None  # The cell that failed.
    is_above: bool = True  # From the set-up cell until the input cell.
    made_below: set[str] = field(default_factory=set)  # The names that may be stale.
    _cell: Any = None
    _names_before: set[str] = field(default_factory=set)
    _is_watched: bool = False
    _is_suspect: bool = False

    def before(self, cell: Any) -> None:
        code, cell_id = cell.raw_cell, getattr(cell, "cell_id", None)
        self._cell, self._names_before = cell_id or code, set(self.shell.user_ns)
        is_input = bool(INPUT_COMMENT.match(code)) or self._cell == self.input_id
        is_set_up = bool(_SET_UP.search(code))
        if is_input:
            self.text, self.input_id, self.is_above = code, cell_id, False
        elif is_set_up:
            self.is_above = True
        may_run = is_input or is_set_up or self.failed in (None, self._cell)
        self._is_suspect = not may_run
        self._is_watched = is_input or (may_run and bool(_RANGE_CHECK.search(code)))

    def visit(self, tree: ast.Module) -> ast.Module:
        """IPython passes each cell's code through this."""
        if not self._is_suspect:
            return tree
        # Run All must get through the cells above the input cell. They read nothing made below.
        names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
        own = {name.id for name in names if isinstance(name.ctx, ast.Store)}
        if self.is_above and not ({name.id for name in names} - own) & self.made_below:
            return tree
        message = translate(
            "This cell was not run, because the input could not be used. Correct the input cell, "
            "and choose Run ▸ Run All Cells."
        )
        return ast.parse(f"raise __import__('course_lib').InputError({message!r})")

    def after(self, result: Any) -> None:
        if self._is_watched:  # A cell that was interrupted may have no result.
            self.failed = None if result and result.success else self._cell
        if not self.is_above:
            self.made_below |= set(self.shell.user_ns) - self._names_before
        self._is_watched = self._is_suspect = False


def _guard_of(shell: Any) -> _Guard | None:
    return next((each for each in shell.ast_transformers if isinstance(each, _Guard)), None)


def guard_input() -> None:
    """In a notebook, from the next cell on. Elsewhere, do nothing."""
    shell = running_shell()
    if shell and not _guard_of(shell):
        guard = _Guard(shell)
        shell.ast_transformers.append(guard)
        shell.events.register("pre_run_cell", guard.before)
        shell.events.register("post_run_cell", guard.after)
        shell.set_custom_exc((InputError,), _show_message)


def input_text() -> str:
    guard = _guard_of(running_shell())
    return guard.text if guard else ""


def _show_message(shell: Any, kind: type, error: Any, trace: Any, **_: Any) -> None:
    error._render_traceback_ = lambda: [str(error)]  # What Jupyter shows in place of a traceback.
    shell.showtraceback((kind, error, trace))
