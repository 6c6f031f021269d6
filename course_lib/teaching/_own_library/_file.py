"""Find, read, run and write the reader's file."""

import ast
import linecache
import tokenize
from contextlib import redirect_stdout
from dataclasses import dataclass
from hashlib import sha256
from io import BytesIO, StringIO
from pathlib import Path
from typing import Any

from course_lib._app.working_folder import MANIFEST
from course_lib._base.errors import InputError
from course_lib._base.files import write_whole
from course_lib.language import get_language, translate
from course_lib.teaching.exercises import _loop_guard
from course_lib.teaching.exercises._running import STOPS, where_it_stopped

NAME = "my_hydrology.py"


def _path() -> Path:
    """In the working folder. The Japanese lessons run in its subfolder ja, and share the file."""
    here = Path.cwd()
    # Somebody may also have called a folder of English lessons ja.
    is_top = (here / MANIFEST).exists() and not (here.parent / MANIFEST).exists()
    is_subfolder = here.name == "ja" and (get_language() == "ja" or not is_top)
    return (here.parent if is_subfolder else here) / NAME


def _bytes_in(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return b""


@dataclass(frozen=True)
class OwnFile:
    """The file as it was read. `text` has its line ends as they are, and is valid Python."""

    path: Path
    content: bytes
    encoding: str
    text: str

    @classmethod
    def read(cls) -> "OwnFile":
        path = _path()
        try:
            content = _bytes_in(path)
            encoding = tokenize.detect_encoding(BytesIO(content).readline)[0]  # As Python does.
            text = content.decode(encoding)
        except OSError as error:
            raise _refused(path, error) from None
        except (SyntaxError, UnicodeError):
            raise _not_utf_8(path) from None
        try:
            ast.parse(text)
        except (SyntaxError, ValueError) as error:  # ValueError: a NUL, as in UTF-16.
            if not isinstance(error, SyntaxError) or not error.lineno:
                raise _not_utf_8(path) from None
            words = translate(
                "Python cannot read line {number} of {path}: {reason}. Mend it and save the file.",
                number=error.lineno,
                path=path,
                reason=error.msg,
            )
            raise InputError("\n    ".join([words, (error.text or "").strip()])) from None
        return cls(path, content, encoding, text)

    def replace(self, text: str) -> None:
        try:
            if _bytes_in(self.path) != self.content:
                raise InputError(translate("The file was saved meanwhile. Run this cell again."))
            write_whole(self.path, text.encode(self.encoding))
        except UnicodeError:
            raise _not_utf_8(self.path) from None
        except OSError as error:
            raise _refused(self.path, error) from None


def lines_of(text: str) -> list[str]:
    """Cut where Python cuts. `str.splitlines` would cut at a form feed too."""
    return StringIO(text, newline="").readlines()


def run(text: str) -> dict[str, Any]:
    """The names that this text defines. Unlike `import`, it never gives an earlier version."""
    label = f"<{NAME} {sha256(text.encode()).hexdigest()[:8]}>"
    lines = StringIO(text, newline=None).readlines()
    linecache.cache[label] = (len(text), None, lines, label)  # For messages, and for `keep`.
    names = {"__name__": NAME.removesuffix(".py"), "__file__": str(_path())}
    try:
        code = compile(text, label, "exec")
        with redirect_stdout(StringIO()):
            _loop_guard.guarded(lambda: exec(code, names), 10_000, _loop_guard.PATIENCE_S)
    except STOPS as error:
        heading = translate("{path} does not run. Mend it and save the file.", path=_path())
        raise InputError("\n".join([heading, *where_it_stopped(error)])) from None
    return names


def _refused(path: Path, error: OSError) -> InputError:
    return InputError(
        translate(
            "{path} cannot be used: {reason}. Is it read-only or open in another program, or is "
            "the disk full?",
            path=path,
            reason=error.strerror,
        )
    )


def _not_utf_8(path: Path) -> InputError:
    return InputError(
        translate(
            "{path} is not in UTF-8. Open it in the editor that saved it, and save it as UTF-8.",
            path=path,
        )
    )
