"""The reader's own library: my_hydrology.py, in the working folder."""

from contextlib import redirect_stdout
from io import StringIO
from typing import Any

from course_lib._base.errors import InputError, message_of
from course_lib._base.printing import printable
from course_lib.language import translate
from course_lib.teaching import exercises
from course_lib.teaching._own_library._file import NAME, OwnFile, run
from course_lib.teaching._own_library._merging import merged, number_in
from course_lib.teaching._own_library._pieces import pieces_of
from course_lib.teaching.exercises import Verdict
from course_lib.teaching.exercises._function_checker import is_stub


def keep(function: Any) -> Verdict:
    """Keep the answer to an exercise in my_hydrology.py, once `check` finds it right.

    The helpers, constants and imports that it needs go with it, so the file runs without the
    course. The file is yours: whatever you have written or changed there stays as it is.
    """
    function = exercises._readers_own(function)
    name, number = getattr(function, "__name__", ""), exercise_of(function)
    if is_stub(function):
        words = translate(
            "{name} will be kept in {file} once exercise {number} is right.",
            name=name,
            file=NAME,
            number=number,
        )
        return Verdict("waiting", words)
    try:
        if (verdict := quiet_check(number, function)).status != "right":
            words = translate("It does not pass exercise {number} yet.", number=number)
            raise InputError("\n".join([words, verdict.message]))
        return Verdict("right", _write(function, name, number))
    except InputError as error:
        heading = translate("{name} was not kept, and {file} is as it was.", name=name, file=NAME)
        return Verdict("wrong", "\n".join([heading, message_of(error)]))


def kept(name: str) -> Any:
    """The function of this name in my_hydrology.py, as the file is now.

    If it is not there, or no longer passes its exercise, the result is a stub, for which
    `mine_or_library` lets the library stand in.
    """
    if not isinstance(name, str):
        raise InputError(translate('Give kept a name in quotes, as in kept("my_storage").'))
    try:
        text = OwnFile.read().text
        function = run(text).get(name)
        if number := number_in(text, name) or exercises._NUMBERS.get(name):
            _require_right(function, name, number)
    except InputError as error:
        print(printable(message_of(error)))
        function = None
    if function is not None:
        return function

    def stub(*arguments: Any, **named: Any) -> None: ...

    stub.__name__, stub.__module__ = name, NAME.removesuffix(".py")
    return stub


def exercise_of(function: Any) -> str:
    """The number of the exercise that this function answers."""
    if not callable(function):
        raise InputError(translate("Give the function itself: its name, without brackets."))
    if number := exercises._number_of(function):
        return number
    raise InputError(
        translate(
            "{name} is not known as the answer to an exercise. Run its check first, until it is "
            "right.",
            name=getattr(function, "__name__", function),
        )
    )


def quiet_check(number: str, function: Any) -> Verdict:
    with redirect_stdout(StringIO()):  # The reader has seen what it prints, at the exercise.
        return exercises.check(number, function)


def _write(function: Any, name: str, number: str) -> str:
    file = OwnFile.read()
    text, edited = merged(file.text, pieces_of(function), number)
    # Try what would be written, away from the notebook's variables.
    _require_right(run(text).get(name), name, number, edited)
    if text != file.text:
        file.replace(text)
    lines = [translate("{name} is kept in {path}.", name=name, path=file.path)]
    lines += [_edited(each) for each in edited]
    return "\n".join(lines)


def _require_right(function: Any, name: str, number: str, edited: tuple[str, ...] = ()) -> None:
    if function is not None and (verdict := quiet_check(number, function)).status != "right":
        heading = translate(
            "As it stands in {file}, {name} does not pass exercise {number}.",
            file=NAME,
            name=name,
            number=number,
        )
        raise InputError("\n".join([heading, *map(_edited, edited), verdict.message]))


def _edited(name: str) -> str:
    return translate(
        "You have changed {name} in the file, so that version stays. To keep the notebook's, "
        "rename or delete the one in the file, and run this cell again.",
        name=name,
    )
