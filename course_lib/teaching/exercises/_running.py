"""What the reader's code uses, what it prints, and where it stopped."""

import dis
import inspect
import linecache
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from io import StringIO
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

from course_lib.language import translate
from course_lib.teaching.exercises._loop_guard import Endless, is_readers

STOPS = (Exception, SystemExit, Endless)  # Everything but the stop button.
_MOST_PRINTED = 5000


@contextmanager
def printing_little() -> Iterator[None]:
    """A `print` in an endless loop would bury the verdict, and freeze the browser."""
    printed = StringIO()
    try:
        with redirect_stdout(printed):
            yield
    finally:
        text = printed.getvalue()
        print(text if len(text) <= _MOST_PRINTED else text[:_MOST_PRINTED] + " …\n", end="")


def where_it_stopped(error: BaseException) -> list[str]:
    """Point at the last of the reader's own lines, not into NumPy or into the checker."""
    if isinstance(error, Endless):
        advice = (
            translate(
                "Not yet. This loop does not end, so it was stopped. Does every turn bring it "
                "nearer to its end?"
            )
            if error.is_loop
            else translate("Not yet. It took too much time or memory, so it was stopped.")
        )
        return [advice, *_place(error.frame, error.line)]
    steps = list(traceback.walk_tb(error.__traceback__))
    own = [step for step in steps if is_readers(step[0].f_globals)]
    return [*(_place(*own[-1]) if own else []), f"{type(error).__name__}: {error}"]


def _place(frame: Any, number: int) -> list[str]:
    code, file = frame.f_code, frame.f_globals.get("__file__")
    heading = (
        translate(
            "Your code stopped in {name}, at line {number} of {file}:",
            name=code.co_name,
            number=number,
            file=Path(file).name,
        )
        if file
        else translate(
            "Your code stopped in {name}, at line {number} of its cell:",
            name=code.co_name,
            number=number,
        )
    )
    return [heading, "    " + linecache.getline(code.co_filename, number).strip()]


def own_function(value: object) -> FunctionType | None:
    """The function that the reader wrote, under any decorator. None for all else."""
    function = inspect.unwrap(value) if callable(value) else None
    is_own = isinstance(function, FunctionType) and is_readers(function.__globals__)
    return function if is_own else None


def helpers_of(function: object) -> list[Any]:
    """The global functions that it calls, directly or through others. The deepest come first."""
    found, seen = [], [function]

    def visit(caller: object) -> None:
        if own := own_function(caller):
            for value in map(own.__globals__.get, _global_names(own.__code__)):
                if callable(value) and not any(value is each for each in seen):
                    seen.append(value)
                    visit(value)
                    found.append(value)

    visit(function)
    return found


def _global_names(code: CodeType) -> Iterator[str]:
    for step in dis.get_instructions(code):
        if step.opname == "LOAD_GLOBAL":
            yield step.argval
        elif isinstance(step.argval, CodeType):
            yield from _global_names(step.argval)
