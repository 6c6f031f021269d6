"""Whether a report may be written at a path. It replaces nothing but an earlier report."""

import zipfile
from pathlib import Path
from typing import TYPE_CHECKING

from course_lib._base.errors import InputError
from course_lib._base.files import check_writable
from course_lib.language import translate
from course_lib.river._file import unwritable
from course_lib.river._inputs import patterns_of, would_match

if TYPE_CHECKING:
    from course_lib.river import River

MARK = "flood-course report"  # A property of the document, which Excel keeps when it saves.


def check_destination(path: Path, river: "River") -> None:
    if path.suffix.lower() != ".xlsx":
        raise InputError(translate("The name {name} must end in .xlsx.", name=path.name))
    patterns = [pattern for pattern, _ in patterns_of(river.settings)]
    try:
        for pattern in patterns:
            if would_match(river.path.parent, pattern, path):
                raise InputError(
                    translate(
                        '{path} counts as an input, because the river file names "{pattern}". '
                        "Give the report another name, or put it in another folder.",
                        path=path,
                        pattern=pattern,
                    )
                )
        _check_closed(path)
        check_writable(path.parent)
        if path.exists():
            path.open("r+b").close()
            if not _is_report(path):
                raise InputError(
                    translate(
                        "{path} exists and is not a report of flood-course, so it is not "
                        "replaced. Choose another name.",
                        path=path,
                    )
                )
    except OSError as error:
        raise unwritable(path, error) from None


def _check_closed(path: Path) -> None:
    """Only Windows locks an open workbook. Excel and LibreOffice also leave a file beside it."""
    for lock in (f"~${path.name}", f".~lock.{path.name}#"):
        if path.exists() and path.with_name(lock).exists():
            raise InputError(
                translate(
                    "{path} is open in Excel or LibreOffice. Close it, or choose another name. "
                    "If nobody has it open, delete the hidden file {lock} beside it.",
                    path=path,
                    lock=lock,
                )
            )


def _is_report(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as book:
            return f'name="{MARK}"'.encode() in book.read("docProps/custom.xml")
    except (zipfile.BadZipFile, KeyError):
        return False
