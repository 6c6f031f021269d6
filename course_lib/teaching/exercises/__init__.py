"""The exercise checker. The answers are computed in private modules, one a lesson."""

from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from types import ModuleType
from typing import Any
from weakref import WeakKeyDictionary

from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.teaching.exercises._checker import Exercise, Verdict
from course_lib.teaching.exercises._function_checker import FunctionExercise, is_stub
from course_lib.teaching.exercises._running import helpers_of

__all__ = ["Verdict", "check", "is_written"]

# Each lesson's module, and how many exercises it has with a number or a letter as their answer.
# Those in which the reader writes a function follow them, and these are the functions' names.
_LESSONS = {
    "0": ("start_here", 3, "my_discharge"),
    "1": ("flood_separation", 4, "my_separation"),
    "2": ("storage_loops", 4, "my_storage"),
    "3": ("storage_models", 4, "my_lagged my_kimura my_hoshi my_nse my_search"),
    "4": ("your_own_flood", 4, "my_errors"),
    "5": ("kinematic_wave", 4, "my_slope"),
    "6": ("lumping_a_basin", 3, "my_directions my_upstream_km2"),
    "7": ("when_lumping_fails", 3, "my_correlation_time"),
    "8": ("time_step", 4, "my_gain"),
    "9": ("rainfall_frequency", 4, "my_l_moments my_gumbel"),
    "10": ("random_cascades", 3, "my_cascade"),
    "11": ("design_flood", 3, "my_cover_ratio"),
    "12": ("areal_rainfall", 4, "my_idw"),
    "13": ("rainfall_losses", 4, "my_losses"),
    "14": ("rating_curves", 4, "my_rating my_section_flow"),
    "15": ("real_time_forecasting", 4, "my_kalman"),
    "16": ("channels_and_dams", 3, "my_reaches my_dam"),
    "17": ("rain_intensity", 4, "my_storm my_hydrograph"),
    "18": ("design_storms", 3, "my_stretch my_design_flood"),
    "19": ("audit_a_study", 3, ""),
}
_SEEDED = "19"  # The one lesson whose answers follow its input.
_NUMBERS = {
    name: f"{lesson}.{count + place}"
    for lesson, (_, count, names) in _LESSONS.items()
    for place, name in enumerate(names.split(), 1)
}
# The exercise that each function has passed, for the reader may have given it another name.
_passed: WeakKeyDictionary[Any, str] = WeakKeyDictionary()


def check(number: str, answer: object = None, *, seed: int | None = None) -> Verdict:
    """Check the answer to an exercise.

    Parameters
    ----------
    number
        As in the exercise's heading.
    answer
        A number, a letter or a function. A function is run on several inputs. `None`, `...` and
        a function whose body is still `...` mean not answered yet.
    seed
        In lesson 19 only: the seed of the study that was audited.

    Returns
    -------
    Verdict
        Right, or the likely slip, or the smallest input on which a function fails.

    Examples
    --------
    >>> check("0.1", 100).status
    'right'
    """
    number = str(number)
    lesson = number.partition(".")[0]
    count = _LESSONS[lesson][1] if lesson in _LESSONS else 0
    is_short = number in [f"{lesson}.{place + 1}" for place in range(count)]
    if not is_short and number not in _function_exercises(lesson):
        raise InputError(
            translate(
                'There is no exercise {number!r}. Give the number in its heading, such as "1.2".',
                number=number,
            )
        )
    answer = _readers_own(answer)
    if answer is None or answer is ... or is_stub(answer):  # Before any answer is computed.
        words = translate("Exercise {number} is waiting for your answer.", number=number)
        return Verdict("waiting", words, _exercise=number)
    if (lesson == _SEEDED) != (seed is not None):
        raise InputError(
            translate(
                "Give check a seed in lesson 19, and in no other, as in {example}.",
                example='check("19.1", answer, seed=study.seed)',
            )
        )
    exercises = _short_exercises(lesson, seed) if is_short else _function_exercises(lesson)
    verdict = exercises[number].judge(answer)
    if not is_short and verdict.status == "right":
        with suppress(TypeError):  # Not every callable can be remembered.
            _passed[answer] = number
    elif not is_short:
        verdict = _fault_of_a_helper(answer, number) or verdict
    return replace(verdict, _exercise=number)


def is_written(*functions: object) -> bool:
    """Whether none of these is still a stub, so that a cell which uses them can run."""
    return all(callable(function) and not is_stub(function) for function in functions)


def _readers_own(function: Any) -> Any:
    """Where the library stands in for a function, it must not earn the reader a "Right"."""
    return getattr(function, "_stands_for", function)


def _number_of(function: Any) -> str | None:
    """The exercise that this function answers."""
    with suppress(TypeError, KeyError):
        return _passed[function]
    return _NUMBERS.get(getattr(function, "__name__", ""))


def _exercise(number: str) -> FunctionExercise:
    return _function_exercises(number.partition(".")[0])[number]


def _fault_of_a_helper(function: Any, number: str) -> Verdict | None:
    """If it calls another exercise's function that is not right, the fault is there."""
    for helper in helpers_of(function):
        if hasattr(helper, "_stands_for"):  # That one always works.
            continue
        name, other = getattr(helper, "__name__", ""), _number_of(helper)
        if is_stub(helper):
            words = translate(
                "It uses {name}, which is not written yet. Do that exercise first.", name=name
            )
            return Verdict("wrong", words)
        if other is None or other == number:
            continue
        if (verdict := _exercise(other).judge(helper)).status == "right":
            continue
        words = translate(
            "It uses {name}, which does not pass exercise {number}. Mend that first.",
            name=name,
            number=other,
        )
        return replace(verdict, status="wrong", message=f"{words}\n{verdict.message}")
    return None


def _module_of(lesson: str) -> ModuleType:
    return import_module(f"{__name__}._{_LESSONS[lesson][0]}")


def _short_exercises(lesson: str, seed: int | None = None) -> dict[str, Exercise]:
    make = _module_of(lesson).short_exercises
    return make() if seed is None else make(seed)


def _function_exercises(lesson: str) -> dict[str, FunctionExercise]:
    return _module_of(lesson).function_exercises() if lesson in _LESSONS else {}
