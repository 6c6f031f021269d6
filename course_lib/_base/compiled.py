"""Compile a time loop with Numba, and keep the machine code only for as long as it is current."""

import ast
import hashlib
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

from numba import njit
from numba.core import event

from course_lib._base.cache_files import files_by_signature
from course_lib._base.compiling import watchers


@cache
def _sources(module: str) -> frozenset[bytes]:
    """The text of a module, and of all that it imports from its own package, however indirectly."""
    found, waiting = {}, [module]
    while waiting:
        name = waiting.pop()
        is_ours = name.partition(".")[0] == module.partition(".")[0]
        if is_ours and name in sys.modules and name not in found:
            imported: Any = sys.modules[name]
            found[name] = imported.__loader__.get_data(imported.__file__)
            waiting += _imports(found[name])
    return frozenset(found.values())


@cache
def _imports(source: bytes) -> list[str]:
    """In `from a import b`, b may be a module too."""
    names = []
    for line in ast.parse(source).body:
        if isinstance(line, ast.Import):
            names += [each.name for each in line.names]
        elif isinstance(line, ast.ImportFrom):
            names += [str(line.module), *(f"{line.module}.{each.name}" for each in line.names)]
    return names


def compiled(**options: Any) -> Callable[[Callable], Any]:
    """Numba's `njit`, with a cache that follows all the source that the function can reach.

    Numba's own cache watches one file. A function that calls a solver from another file would
    keep the old solver inside it after an update. The cache is filed under the function's name,
    so a hash of its module and that module's imports goes into that name.
    """

    def compile_function(function: Callable) -> Any:
        sources = b"".join(sorted(_sources(function.__module__)))
        function.__qualname__ += f"_{hashlib.sha256(sources).hexdigest()[:10]}"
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
