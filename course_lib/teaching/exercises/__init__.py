"""The exercise checker. The answers are computed in one private module a lesson."""

from importlib import import_module

from course_lib._errors import InputError
from course_lib.language import translate
from course_lib.teaching.exercises._checker import Exercise, Verdict

__all__ = ["Verdict", "check"]

_LESSONS = {
    "0": "_start_here",
    "1": "_flood_separation",
    "2": "_storage_loops",
    "3": "_storage_models",
    "4": "_your_own_flood",
    "5": "_kinematic_wave",
    "6": "_lumping_a_basin",
    "7": "_when_lumping_fails",
    "8": "_time_step",
    "9": "_rainfall_frequency",
    "10": "_random_cascades",
    "11": "_design_flood",
    "12": "_areal_rainfall",
    "13": "_rainfall_losses",
}


def check(number: str, answer: object = None) -> Verdict:
    """Check the answer to an exercise. `None` or `...` means not answered yet.

    >>> check("0.1", 100).status
    'right'
    """
    exercises = _exercises_of(str(number).partition(".")[0])
    if str(number) not in exercises:
        raise InputError(
            translate(
                'There is no exercise {number!r}. Give the number in its heading, such as "1.2".',
                number=number,
            )
        )
    if answer is None or answer is ...:
        return Verdict(
            "waiting", translate("Exercise {number} is waiting for your answer.", number=number)
        )
    return exercises[str(number)].judge(answer)


def _exercises_of(lesson: str) -> dict[str, Exercise]:
    if lesson not in _LESSONS:
        return {}
    return import_module(f"{__name__}.{_LESSONS[lesson]}").exercises()
