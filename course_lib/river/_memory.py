"""Keep each step's result, with its warnings, for as long as its inputs stay the same."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

from course_lib._base.errors import CourseWarning, InputError, message_of, warn


class _Kept(NamedTuple):
    inputs: object
    result: Any
    error: InputError | None
    notes: tuple[str, ...]


class Memory:
    def __init__(self) -> None:
        self._kept: dict[str, _Kept] = {}

    def recall(self, step: str, inputs: object, compute: Callable[[], Any]) -> Any:
        """The step's result or its error. Its warnings are given when it is computed."""
        if step not in self._kept or self._kept[step].inputs != inputs:
            self._compute(step, inputs, compute)
        kept = self._kept[step]
        if kept.error:
            raise kept.error.with_traceback(None)
        return kept.result

    def notes(self, step: str) -> tuple[str, ...]:
        return self._kept[step].notes

    def _compute(self, step: str, inputs: object, compute: Callable[[], Any]) -> None:
        result, error, before = None, None, dict(self._kept)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", CourseWarning)
            try:
                result = compute()
            except InputError as refusal:
                error = refusal
        given = dict.fromkeys(
            message_of(each.message) for each in caught if each.category is CourseWarning
        )
        # An earlier step that was computed on the way keeps its own notes.
        earlier = [kept for name, kept in self._kept.items() if kept is not before.get(name)]
        own = tuple(note for note in given if not any(note in kept.notes for kept in earlier))
        self._kept[step] = _Kept(inputs, result, error, own)
        for each in caught:
            if each.category is not CourseWarning:
                warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
        for note in given:
            warn(note)
