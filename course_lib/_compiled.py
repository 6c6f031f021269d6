"""Compile a time loop with Numba, and keep the machine code only for as long as it is current."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Any

from numba import njit
from numba.core import event

from course_lib._cache_files import files_by_signature
from course_lib._compiling import watchers


@cache
def _fingerprint(package: str) -> str:
    sources = sorted(
        entry.read_bytes() for entry in files(package).iterdir() if entry.name.endswith(".py")
    )
    sources.append(files("course_lib").joinpath("_power.py").read_bytes())
    return hashlib.sha256(b"".join(sources)).hexdigest()[:10]


def compiled(**options: Any) -> Callable[[Callable], Any]:
    """Numba's `njit`, with a cache that follows every source file of the function's folder.

    Numba's own cache watches one file. A function that calls a solver from another file would
    keep the old solver inside it after an update. The cache is filed under the function's name,
    so the folder's fingerprint goes into that name. Compiled code calls only within its folder,
    and `_power.py`.
    """

    def compile_function(function: Callable) -> Any:
        package = sys.modules[function.__module__].__package__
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
