"""Who wants to know that a kernel is being compiled. Asking does not import Numba."""

from collections.abc import Callable

from course_lib.language import translate

# Each is called whenever compiling starts, and not when a kernel is only loaded from the cache.
watchers: list[Callable[[], object]] = []


def compiling_note() -> str:
    return translate("Compiling a model for its first use. This can take half a minute.")
