"""Which study the notebook my_river has open, so that nothing is shown or saved for another."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from course_lib._base.errors import InputError
from course_lib._base.progress import running_shell
from course_lib.language import translate
from course_lib.river import River


class NoStudy(InputError):
    """It stops the cell, which would otherwise go on with the study that was open before."""

    def _render_traceback_(self) -> list[str]:  # What Jupyter shows in place of a traceback.
        return [str(self)]


@dataclass
class _Start:
    """What came of the start cell. Until it has run, as in a script, any study will do."""

    has_run: bool = False
    path: Path | None = None  # Of the river file. None if the cell failed.
    typed: dict[str, Any] = field(default_factory=dict)  # The name and the area, if it gave them.


_start = _Start()


def close_study() -> None:
    """From now on, a start cell that fails closes the study too, even by a SyntaxError."""
    _start.has_run, _start.path, _start.typed = True, None, {}
    shell = running_shell()
    if shell and _after_cell not in shell.events.callbacks["post_run_cell"]:
        shell.events.register("post_run_cell", _after_cell)


def _after_cell(result: Any) -> None:
    if result and not result.success and "open_study" in result.info.raw_cell:
        close_study()


def mark_open(river: River, typed: dict[str, Any]) -> None:
    _start.path, _start.typed = river.path.resolve(), typed


def check_open(river: River | None = None) -> None:
    """That a study is open, and that it is this one."""
    if _start.has_run and _start.path is None:
        raise NoStudy(
            translate(
                "No study is open, because the start cell failed. Correct that cell, and choose "
                "Run ▸ Run All Cells."
            )
        )
    if river and _start.path and _start.path != river.path.resolve():
        raise NoStudy(
            translate(
                "This panel is of the folder {old}, but {new} is open now, so nothing was done. "
                "Choose Run ▸ Run All Cells.",
                old=river.path.parent.name,
                new=_start.path.parent.name,
            )
        )


def not_applied(river: River) -> dict[str, Any]:
    """The start cell's name and area, where they differ from the study's."""
    typed = _start.typed if _start.path == river.path.resolve() else {}
    return {key: value for key, value in typed.items() if value != getattr(river, key)}
