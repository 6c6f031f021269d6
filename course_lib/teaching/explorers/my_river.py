"""The panels of the notebook my_river. They change a study only when a button is pressed."""

import ipywidgets as widgets

from course_lib.language import translate
from course_lib.river import River
from course_lib.teaching.explorers._my_river_decisions import Decisions, Discarder
from course_lib.teaching.explorers._my_river_files import FileBox
from course_lib.teaching.explorers._my_river_floods import FloodChooser
from course_lib.teaching.explorers._my_river_panel import Panel, row

__all__ = ["add_files", "decisions", "discard", "floods", "report_button"]


def add_files(river: River) -> widgets.VBox:
    """List the study's files of every kind, add more once they have been read, or remove one."""
    return FileBox(river)


def discard(river: River) -> widgets.VBox:
    """Discard a wrong reading, or a stretch of them, with the reason."""
    return Discarder(river)


def floods(river: River) -> widgets.VBox:
    """Choose a flood, move its start and end, and save them. Or leave it out, or take it back."""
    return FloodChooser(river)


def decisions(river: River) -> widgets.VBox:
    """Correct the name and the area, make the study's choices, and give the reason for each."""
    return Decisions(river)


class _ReportButton(Panel):
    def __init__(self, river: River, name: str) -> None:
        super().__init__(river)
        self._out, self._progress = river.path.parent / name, widgets.Output()
        self._write = self._button(translate("Write {name}", name=name), self._report)
        self.children = [self._heading, row(self._write), self._progress, self._status]

    def _report(self) -> str:
        failure = None
        with self._progress:  # It would swallow an error, and show a traceback.
            try:
                path = self._river.report(self._out)
            except Exception as error:
                failure = error
        self._progress.outputs = ()
        self._progress.clear_output()
        if failure:
            raise failure
        return translate(
            "{name} is in the folder {folder}. A right click in the file list downloads it.",
            name=path.name,
            folder=path.parent.name,
        )


def report_button(river: River, name: str = "report.xlsx") -> widgets.VBox:
    """A button that calls `river.report`, for a file of that name in the study's folder."""
    return _ReportButton(river, name)
