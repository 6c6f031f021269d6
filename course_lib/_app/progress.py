"""How far one learner has come, and where to go on. It is read afresh, and stored nowhere."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from course_lib._app.saved_notebook import Answer, SavedNotebook, read_notebook
from course_lib._base.files import shipped_folder
from course_lib.language import get_language, translate

_WORST_TO_BEST = ("wrong", "slip", "right")


def course_lessons() -> list[SavedNotebook]:
    """The course's own lessons, in order, in the language in use."""
    return _lessons_of("" if get_language() == "en" else get_language())


@cache
def _lessons_of(edition: str) -> list[SavedNotebook]:
    folder = shipped_folder("notebooks") / edition
    return [read_notebook(path) for path in sorted(folder.glob("[0-9][0-9]_*.ipynb"))]


def exercises_of(lesson: SavedNotebook) -> list[str]:
    """In the order in which the lesson asks them, without any that it recalls from another."""
    return [each for each in lesson.exercises if int(each.split(".")[0]) == int(lesson.lesson)]


@dataclass(frozen=True)
class Progress:
    """One learner's saved work.

    Attributes
    ----------
    answers
        The best verdict on each exercise, in any of their notebooks.
    worked_in
        The copies of lessons that they have saved, from the earliest to the latest.
    problems
        What could not be counted, in words.
    """

    answers: dict[str, Answer]
    worked_in: list[SavedNotebook]
    problems: list[str]

    def status(self, exercise: str) -> str:
        return self.answers[exercise].status if exercise in self.answers else "waiting"

    def still_to_do(self, lesson: SavedNotebook) -> list[str]:
        return [each for each in exercises_of(lesson) if self.status(each) != "right"]

    def is_done(self, lesson: SavedNotebook) -> bool:
        return bool(exercises_of(lesson)) and not self.still_to_do(lesson)

    def has_begun(self, lesson: SavedNotebook) -> bool:
        is_saved = any(copy.lesson == lesson.lesson for copy in self.worked_in)
        return is_saved or any(each in self.answers for each in exercises_of(lesson))

    def next_lesson(self) -> SavedNotebook | None:
        """The one saved last, or if that is done, the next that is not. None if all are done."""
        lessons = course_lessons()
        # One goes back to the first lesson for its map, and that is not where one stopped.
        saved = [copy.lesson for copy in self.worked_in if copy.lesson != lessons[0].lesson]
        last = saved[-1] if saved else ""
        from_there_on = sorted(lessons, key=lambda lesson: lesson.lesson < last)
        return next((lesson for lesson in from_there_on if not self.is_done(lesson)), None)

    def file_of(self, lesson: SavedNotebook, folder: Path) -> str:
        """The name in `folder` of the copy that was saved last, which may have been renamed."""
        names = [
            copy.path.name
            for copy in self.worked_in
            if copy.lesson == lesson.lesson and copy.path.parent == folder
        ]
        return names[-1] if names else lesson.path.name


def read_progress(paths: Iterable[Path]) -> Progress:
    """From one learner's notebooks."""
    lessons = course_lessons()
    numbers = {lesson.lesson for lesson in lessons}
    known = {exercise for lesson in lessons for exercise in exercises_of(lesson)}
    shipped = {_without_words(answer) for lesson in lessons for answer in lesson.answers}
    answers, answered, only_opened, problems = [], [], [], []
    for path in paths:
        try:
            notebook = read_notebook(path)
        except OSError as error:
            problems.append(cannot_open(path, error))
            continue
        except ValueError:
            problems.append(_damaged(path))
            continue
        own = [answer for answer in notebook.answers if _without_words(answer) not in shipped]
        answers += [answer for answer in own if answer.exercise in known]
        if unknown := {answer.exercise for answer in own} - known:
            problems.append(_not_in_this_release(path, unknown))
        if notebook.lesson in numbers and own:
            answered.append(notebook)
        elif notebook.lesson in numbers and notebook.has_had_kernel:
            only_opened.append(notebook)
    # After an update, JupyterLab restores the old tab with the fresh copy, and saves that unasked.
    with_answers = {copy.lesson for copy in answered}
    worked_in = answered + [copy for copy in only_opened if copy.lesson not in with_answers]
    # The best comes last, and so stays. Copying a folder changes its dates, but not this order.
    answers.sort(key=lambda answer: (_WORST_TO_BEST.index(answer.status), answer.message))
    worked_in.sort(key=lambda copy: (copy.saved_at, copy.lesson))
    return Progress({answer.exercise: answer for answer in answers}, worked_in, problems)


def _without_words(answer: Answer) -> tuple[str, str, str]:
    """The same for a worked example in either edition."""
    return answer.cell_id, answer.exercise, answer.status


def cannot_open(path: Path, error: OSError) -> str:
    return translate(
        "{path} is not counted, because it cannot be opened: {reason}.",
        path=path,
        reason=error.strerror,
    )


def _damaged(path: Path) -> str:
    return translate(
        "{path} is damaged, and is not counted. The folder .ipynb_checkpoints beside it may hold "
        "an earlier save. For a fresh copy, rename it and start the course again.",
        path=path,
    )


def _not_in_this_release(path: Path, exercises: set[str]) -> str:
    return translate(
        "{path} answers exercises that this release lacks: {numbers}. Update the course to count "
        "them.",
        path=path,
        numbers=", ".join(sorted(exercises)),
    )
