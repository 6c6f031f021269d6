"""One learner's progress, as text for the command and with links for a notebook."""

from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from course_lib._app.progress import Progress, course_lessons, exercises_of
from course_lib._app.saved_notebook import SavedNotebook
from course_lib._app.text_table import aligned, harmless
from course_lib._base.display import as_html_text
from course_lib._base.printing import printable
from course_lib.language import translate


def name_of(lesson: SavedNotebook) -> str:
    return f"{lesson.lesson} {lesson.title}"


def where_to_go_on(lesson_name: str | None) -> str:
    if lesson_name is None:
        return translate("Every exercise of the course is right.")
    return translate("Go on with: {lesson}", lesson=lesson_name)


@dataclass(frozen=True, repr=False)
class ProgressMap:
    """The lessons begun, and the one to go on with. Links lead to the files in `folder`."""

    progress: Progress
    folder: Path

    def __repr__(self) -> str:
        rows = [[name_of(lesson), *self._counts(lesson)] for lesson in self._lessons()]
        next_lesson = self.progress.next_lesson()
        go_on = where_to_go_on(name_of(next_lesson) if next_lesson else None)
        return "\n".join([*aligned([self._heading(), *rows]), "", printable(go_on)])

    def _repr_html_(self) -> str:
        def row(tag: str, cells: list[str]) -> str:
            inside = "".join(f'<{tag} style="text-align:left">{cell}</{tag}>' for cell in cells)
            return f"<tr>{inside}</tr>"

        rows = [row("td", [self._link(each), *self._counts(each)]) for each in self._lessons()]
        next_lesson = self.progress.next_lesson()
        go_on = where_to_go_on(self._link(next_lesson) if next_lesson else None)
        problems = "".join(f"<p>{as_html_text(harmless(p))}</p>" for p in self.progress.problems)
        table = f"<table>{row('th', self._heading())}{''.join(rows)}</table>"
        return f"{table}<p><b>{go_on}</b></p>{problems}"

    def _lessons(self) -> list[SavedNotebook]:
        next_lesson = self.progress.next_lesson()
        return [
            lesson
            for lesson in course_lessons()
            if self.progress.has_begun(lesson) or lesson is next_lesson
        ]

    def _heading(self) -> list[str]:
        return [translate("Your lessons"), translate("Right answers"), translate("Still to do")]

    def _counts(self, lesson: SavedNotebook) -> list[str]:
        total, left = len(exercises_of(lesson)), self.progress.still_to_do(lesson)
        named = [
            translate("{number} (tried)", number=each) if each in self.progress.answers else each
            for each in left
        ]
        to_do = translate("Done") if self.progress.is_done(lesson) else ", ".join(named)
        return [f"{total - len(left)}/{total}", to_do]

    def _link(self, lesson: SavedNotebook) -> str:
        address = quote(self.progress.file_of(lesson, self.folder), errors="replace")
        return f'<a href="{address}">{as_html_text(name_of(lesson))}</a>'
