"""Run the reader's code, and stop a loop that never ends, but not one that is only slow.

Python calls us at each of the reader's lines (`sys.settrace`), which needs no signal and so works
on Windows too. A loop is stopped once it has both made too many turns and taken too long. The
turns do not depend on the machine, and the time is the processor's, not the wall's.
"""

import dis
import sys
import sysconfig
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from types import CodeType, FrameType
from typing import Any

import psutil  # type: ignore[import-untyped]

PATIENCE_S = 3.0
_FEW_TURNS = 100  # A loop with no more than these is judged only by the limits of the whole call.
_LOOP_BYTES, _CALL_BYTES = 200e6, 600e6
_LIBRARIES = (sysconfig.get_path("stdlib"), str(Path(__file__).parents[2]))


class Endless(BaseException):
    """No Exception, so that the reader's `except Exception` lets it through."""

    def __init__(self, frame: FrameType, line: int, is_loop: bool) -> None:
        self.frame, self.line, self.is_loop = frame, line, is_loop


def is_readers(names: dict[str, Any]) -> bool:
    """Whether these are the global names of a notebook or of the reader's own file."""
    return not _is_library(str(names.get("__file__")))


@cache
def _is_library(file: str) -> bool:
    in_folder = any(Path(file).is_relative_to(folder) for folder in _LIBRARIES)
    return in_folder or not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)


def guarded(work: Callable[[], Any], most_turns: int, patience_s: float) -> Any:
    """The result of `work()`, or `Endless`.

    One run of a loop gets `patience_s` if it passes `most_turns`, and otherwise three times that.
    A loop over a `range` is sure to end. The whole call gets twenty times `patience_s`.
    """
    guard = _Guard(most_turns, patience_s)
    tracer, profiler = sys.gettrace(), sys.getprofile()
    sys.settrace(guard.on_call)
    try:
        return work()
    finally:
        if guard.stopped:
            sys.setprofile(profiler)
        sys.settrace(tracer)
        if guard.stopped:  # Also if a bare `except:` has swallowed it.
            raise guard.stopped


@dataclass(slots=True)
class _Run:
    """One run of a loop, and the guard's readings at its start."""

    offset: int
    used_s: float
    grown_bytes: int
    turns: int = 0


class _Guard:
    def __init__(self, most_turns: int, patience_s: float) -> None:
        self.most_turns, self.patience_s = most_turns, patience_s
        self.stopped: Endless | None = None
        self.process = psutil.Process()
        self.at_start = time.thread_time(), time.monotonic(), self.process.memory_info().rss
        self.used_s, self.grown_bytes, self.next_reading = 0.0, 0, 0.0

    def on_call(self, frame: FrameType, _event: str, _value: object) -> Any:
        if not is_readers(frame.f_globals):
            return None
        if not self.stopped and self._is_spent():  # Recursion, or a solver, needs no loop.
            self._stop(Endless(frame, frame.f_lineno, is_loop=False))
        frame.f_trace = frame.f_trace or self._line_watcher()  # A generator keeps its own.
        if _jumps_to_itself(frame.f_code):
            frame.f_trace_opcodes = True
        return frame.f_trace

    def _line_watcher(self) -> Callable[..., Any]:
        runs: list[_Run] = []  # The outermost first.
        before = -1

        def on_line(frame: FrameType, event: str, _value: object) -> Any:
            nonlocal before
            if event in ("line", "opcode"):
                offset = frame.f_lasti
                if offset <= before:  # It has jumped back.
                    self._on_turn(frame, runs, offset, before)
                before = offset
            return on_line

        return on_line

    def _on_turn(self, frame: FrameType, runs: list[_Run], offset: int, end: int) -> None:
        while runs and runs[-1].offset > offset:  # The loops inside this one start afresh.
            runs.pop()
        if not runs or runs[-1].offset != offset:
            runs.append(_Run(offset, self.used_s, self.grown_bytes))
        run = runs[-1]
        run.turns += 1
        if self.stopped:
            self._stop(self.stopped)
        if self._is_spent():
            self._stop(Endless(frame, _heading(frame.f_code, offset, end)[0], is_loop=False))
        if run.turns > _FEW_TURNS and (
            self.used_s - run.used_s > self.patience_s * (1 if run.turns > self.most_turns else 3)
            or self.grown_bytes - run.grown_bytes > _LOOP_BYTES
        ):
            line, is_over_range = _heading(frame.f_code, offset, end)
            if not is_over_range:
                self._stop(Endless(frame, line, is_loop=True))

    def _is_spent(self) -> bool:
        """Whether the whole call has had its time or its memory. Reading those is slow."""
        now = time.monotonic()
        if now < self.next_reading:
            return False
        self.next_reading = now + 0.01
        cpu_s, wall_s, memory_bytes = self.at_start
        # Waiting counts a little, or a loop that sleeps would never be stopped.
        self.used_s = max(time.thread_time() - cpu_s, (now - wall_s) / 5)
        self.grown_bytes = self.process.memory_info().rss - memory_bytes
        return self.used_s > 20 * self.patience_s or self.grown_bytes > _CALL_BYTES

    def _stop(self, endless: Endless) -> None:
        self.stopped = endless
        # Python ends the tracing when we raise. In case the reader's code goes on, start it again.
        sys.setprofile(self._trace_again)
        raise endless

    def _trace_again(self, frame: FrameType, _event: str, _value: object) -> None:
        if is_readers(frame.f_globals):
            sys.settrace(self.on_call)
            frame.f_trace = frame.f_trace or self._line_watcher()


@lru_cache(maxsize=64)
def _jumps_to_itself(code: CodeType) -> bool:
    """From Python 3.13, `while True: pass` is one such jump, for which no line is reported."""
    return any(
        step.opname == "JUMP_BACKWARD" and step.argval == step.offset
        for step in dis.get_instructions(code)
    )


@lru_cache(maxsize=64)
def _heading(code: CodeType, start: int, end: int) -> tuple[int, bool]:
    """The first line of the loop between these offsets, and whether it is `for ... in range`."""
    steps = [
        (step, step.positions and step.positions.lineno) for step in dis.get_instructions(code)
    ]
    first = min(line for step, line in steps if line and start <= step.offset <= end)
    on_it = [step for step, line in steps if line == first]
    is_for = any(step.opname == "FOR_ITER" for step in on_it)
    return first, is_for and any(step.argval == "range" for step in on_it)
