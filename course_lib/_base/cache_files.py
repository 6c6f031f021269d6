"""Numba's cache files, named so that two processes can compile at the same time.

Numba keeps one index for a function and numbers its signatures' files 1, 2, ... with no lock. Two
processes can take the same number, and one signature then runs the other's machine code. It also
writes the index first, so a process that stops there leaves it pointing at an older file.

Here each signature has an index of its own, named after all that its code depends on. Whoever
writes to a name writes the same function, so no process needs to wait for another.
"""

import hashlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numba
import numba.core.caching

# The one part of Numba that we use and that it does not document.
caching: Any = numba.core.caching
_NUMBAS_OWN = getattr(caching, "IndexDataCacheFile", None)

# Held while a file is written. To end a process with nothing half-written, take it first.
writing = threading.Lock()
_swapping = threading.RLock()
# The indexes that this process has read or written, as (folder, name without the suffix).
in_use: set[tuple[str, str]] = set()


class _FilesBySignature:
    def __init__(self, cache_path: str, filename_base: str, source_stamp: Any) -> None:
        self.folder, self.name, self.source_stamp = cache_path, filename_base, source_stamp
        self.seen: list[Any] = []

    def _files_of(self, key: Any) -> Any:
        """`key` holds the signature, the processor and the function's bytecode."""
        assert _NUMBAS_OWN is not None
        depends_on = repr((key, self.source_stamp, numba.__version__))
        name = f"{self.name}.{hashlib.sha256(depends_on.encode()).hexdigest()[:12]}"
        in_use.add((self.folder, name))
        self.seen.append(_NUMBAS_OWN(self.folder, name, self.source_stamp))
        return self.seen[-1]

    def load(self, key: Any) -> Any:
        return self._files_of(key).load(key)

    def save(self, key: Any, data: Any) -> None:
        with writing:
            self._files_of(key).save(key, data)

    def flush(self) -> None:
        """Numba's `recompile` calls this."""
        for files in self.seen:
            files.flush()


@contextmanager
def files_by_signature() -> Iterator[None]:
    """Functions that are decorated in this block get such files. Other packages keep Numba's."""
    if _NUMBAS_OWN is None:  # A later Numba may keep its files in another way.
        yield
        return
    with _swapping:
        before, caching.IndexDataCacheFile = caching.IndexDataCacheFile, _FilesBySignature
        try:
            yield
        finally:
            caching.IndexDataCacheFile = before
