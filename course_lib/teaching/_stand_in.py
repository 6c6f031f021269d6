"""A lesson goes on with the reader's function if it is right, and otherwise with the library's."""

import inspect
from collections.abc import Callable
from copy import deepcopy
from typing import Any

import numpy as np

from course_lib._base.printing import printable
from course_lib.language import translate
from course_lib.teaching import exercises
from course_lib.teaching._own_library import exercise_of, quiet_check
from course_lib.teaching._own_library._file import NAME
from course_lib.teaching.exercises import _loop_guard
from course_lib.teaching.exercises._running import STOPS, printing_little, where_it_stopped


def mine_or_library(function: Any) -> Callable[..., Any]:
    """Your answer to an exercise if `check` finds it right, and otherwise the library's.

    It prints whose is used. Either takes the exercise's arguments, with lists or pandas columns
    for arrays, and returns plain arrays and numbers. If yours stops or never ends on a later
    input, you are told where, and the library takes over.

    Examples
    --------
    >>> def my_discharge(runoff_mm_h, area_km2): ...
    >>> discharge = mine_or_library(my_discharge)
    The library stands in for my_discharge, until exercise 0.4 is right.
    >>> discharge(10, 36)
    100.0
    """
    function = exercises._readers_own(function)
    number = exercise_of(function)
    is_right = quiet_check(number, function).status == "right"
    print(printable(_whose(function, number, is_right)))
    return _Chosen(function, number, is_right)


def _whose(function: Any, number: str, is_right: bool) -> str:
    name, is_kept = function.__name__, f"{function.__module__}.py" == NAME
    if is_right and is_kept:
        return translate("Your {name} is used, from {file}.", name=name, file=NAME)
    if is_right:
        return translate("Your {name} is used.", name=name)
    if is_kept:
        return translate(
            "The library stands in for {name}, until {file} has a right answer to exercise "
            "{number}.",
            name=name,
            file=NAME,
            number=number,
        )
    return translate(
        "The library stands in for {name}, until exercise {number} is right.",
        name=name,
        number=number,
    )


class _Chosen:
    def __init__(self, function: Any, number: str, is_mine: bool) -> None:
        self._stands_for, self.__name__, self._is_mine = function, function.__name__, is_mine
        self._exercise = exercise = exercises._exercise(number)
        self._library = exercise.stand_in or exercise.reference
        # The largest case shows what kind of thing each argument and each result is.
        self._case = exercise.cases()[-1]
        right = exercise.reference(*deepcopy(list(self._case.values())))
        self._results = [np.asarray(each) for each in exercise.split(right)]
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        self.__signature__ = inspect.Signature([inspect.Parameter(n, kind) for n in self._case])

    def __call__(self, *placed: Any, **named: Any) -> Any:
        given = self.__signature__.bind(*placed, **named).args
        if not self._is_mine:
            return self._plain(self._library(*self._copies(given)))
        arguments = self._copies(given)
        size = sum(each.size for each in arguments if isinstance(each, np.ndarray))
        # It has passed its check, and a lesson's input may be far larger, so be more patient.
        limits = self._exercise.most_turns + 100 * size, 3 * _loop_guard.PATIENCE_S
        try:
            with printing_little():
                return self._plain(self._exercise.run(self._stands_for, arguments, *limits))
        except STOPS as error:
            lines = where_it_stopped(error)
        # If the input is at fault, this says so, and the reader's function is not blamed.
        result = self._plain(self._library(*self._copies(given)))
        self._is_mine = False
        heading = translate(
            "Your {name} passed its check, but fails on this input, so the library takes over.",
            name=self.__name__,
        )
        print(printable("\n".join([heading, *lines])))
        return result

    def _copies(self, given: tuple[Any, ...]) -> list[Any]:
        return [  # Never as whole numbers, which would cut the decimals off a lesson's input.
            np.array(value, float if like.dtype.kind == "f" else None)
            if isinstance(like, np.ndarray)
            else value
            for value, like in zip(given, self._case.values(), strict=True)
        ]

    def _plain(self, result: Any) -> Any:
        parts = []
        for part, like in zip(self._exercise.split(result), self._results, strict=True):
            if part is None or np.iscomplexobj(part):  # NumPy would make a number of either.
                raise TypeError(repr(part)[:80])
            values = np.asarray(part).astype(int if like.dtype.kind == "i" else float)
            if like.ndim == 0:
                parts.append(values.item())
            else:
                parts.append(values.ravel() if like.ndim == 1 else values)
        return parts[0] if len(parts) == 1 else tuple(parts)
