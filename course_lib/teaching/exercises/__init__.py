"""The exercise checker. The answers are computed in private modules, one a lesson."""

from dataclasses import replace
from importlib import import_module
from types import ModuleType

from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.teaching.exercises._checker import Exercise, Verdict
from course_lib.teaching.exercises._function_checker import FunctionExercise, is_stub

__all__ = ["Verdict", "check", "is_written"]

# Each lesson's module, and how many exercises it has with a number or a letter as their answer.
# Those in which the reader writes a function follow them.
_LESSONS = {
    "0": ("start_here", 3),
    "1": ("flood_separation", 4),
    "2": ("storage_loops", 4),
    "3": ("storage_models", 4),
    "4": ("your_own_flood", 4),
    "5": ("kinematic_wave", 4),
    "6": ("lumping_a_basin", 3),
    "7": ("when_lumping_fails", 3),
    "8": ("time_step", 4),
    "9": ("rainfall_frequency", 4),
    "10": ("random_cascades", 3),
    "11": ("design_flood", 3),
    "12": ("areal_rainfall", 4),
    "13": ("rainfall_losses", 4),
    "14": ("rating_curves", 4),
    "15": ("real_time_forecasting", 4),
    "16": ("channels_and_dams", 3),
    "17": ("rain_intensity", 4),
    "18": ("design_storms", 3),
}


def check(number: str, answer: object = None) -> Verdict:
    """Check the answer to an exercise.

    Parameters
    ----------
    number
        As in the exercise's heading.
    answer
        A number, a letter or a function. A function is run on several inputs. `None`, `...` and
        a function whose body is still `...` mean not answered yet.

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
    if answer is None or answer is ... or is_stub(answer):  # Before any answer is computed.
        words = translate("Exercise {number} is waiting for your answer.", number=number)
        return Verdict("waiting", words, _exercise=number)
    exercises = _short_exercises(lesson) if is_short else _function_exercises(lesson)
    return replace(exercises[number].judge(answer), _exercise=number)


def is_written(*functions: object) -> bool:
    """Whether none of these is still a stub, so that a cell which uses them can run."""
    return all(callable(function) and not is_stub(function) for function in functions)


def _module_of(lesson: str) -> ModuleType:
    return import_module(f"{__name__}._{_LESSONS[lesson][0]}")


def _short_exercises(lesson: str) -> dict[str, Exercise]:
    return _module_of(lesson).short_exercises()


def _function_exercises(lesson: str) -> dict[str, FunctionExercise]:
    return _module_of(lesson).function_exercises() if lesson in _LESSONS else {}
