"""Compile a time loop with Numba, and keep the machine code only for as long as it is current."""

import hashlib
from collections.abc import Callable, Iterator
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any

from numba import njit
from numba.core import event

from course_lib._base.cache_files import files_by_signature
from course_lib._base.compiling import watchers


@cache
def _fingerprint(package: str) -> str:
    return hashlib.sha256(b"".join(sorted(_sources(files(package))))).hexdigest()[:10]


def _sources(folder: Traversable) -> Iterator[bytes]:
    for entry in folder.iterdir():
        if entry.name.endswith(".py"):
            yield entry.read_bytes()
        elif entry.joinpath("__init__.py").is_file():
            yield from _sources(entry)


def compiled(**options: Any) -> Callable[[Callable], Any]:
    """Numba's `njit`, with a cache that follows every source file of the function's package.

    Numba's own cache watches one file. A function that calls a solver from another file would
    keep the old solver inside it after an update. The cache is filed under the function's name,
    so the package's fingerprint goes into that name.
    """

    def compile_function(function: Callable) -> Any:
        package = function.__module__.partition(".")[0]
        function.__qualname__ += f"_{_fingerprint(package)}"
        with files_by_signature():
            return njit(cache=True, **options)(function)

    return compile_function


class _TellWatchers(event.Listener):
    def on_start(self, compiling: Any) -> None:
        # A learner's own Numba function is no news to them.
        module = compiling.data["dispatcher"].py_func.__module__ or ""
        if module.startswith(("course_lib.", "pyflwdir.")):
            for watcher in watchers.copy():
                watcher()

    def on_end(self, compiling: Any) -> None:
        """Numba requires this method."""


event.register("numba:compile", _TellWatchers())
