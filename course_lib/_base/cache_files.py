"""Numba's cache files, made safe from a second process, from damage and from a full disk.

Numba keeps one index for a function and numbers its signatures' files 1, 2, ... with no lock. Two
processes can take the same number, and one signature then runs the other's machine code. It also
writes the index first, so a process that stops there leaves it pointing at an older file.

Here each signature has an index of its own, named after all that its code depends on. Whoever
writes to a name writes the same function, so no process needs to wait for another.

The cache only saves time, so no fault of it stops a calculation. A damaged file is compiled again
and replaced. Where nothing can be written, the machine code lasts as long as the process.
"""

import hashlib
import os
import pickle
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numba
import numba.core.caching
import numba.core.dispatcher

# Numba documents neither of these modules.
caching: Any = numba.core.caching
dispatcher: Any = numba.core.dispatcher
_NUMBAS_FILES: Any = getattr(caching, "IndexDataCacheFile", None)
_NUMBAS_CACHE: Any = getattr(dispatcher, "FunctionCache", object)
_LOCATOR: Any = getattr(caching, "_CacheLocator", None)
_FORMAT = 2  # Of what `save` stores. Two editions of the course may share pyflwdir's cache.

# Held while a file is written. To end a process with nothing half-written, take it first.
writing = threading.Lock()
_swapping = threading.RLock()
# The indexes that this process has read or written, as (folder, name without the suffix).
in_use: set[tuple[str, str]] = set()
# Why files could not be written. A lesson goes on, but a warm-up would work in vain.
write_errors: list[OSError] = []


class _FilesBySignature:
    def __init__(self, cache_path: str, filename_base: str, source_stamp: Any) -> None:
        self.folder, self.name, self.source_stamp = cache_path, filename_base, source_stamp
        self.seen: list[Any] = []

    def _files_of(self, key: Any) -> Any:
        """`key` holds the signature, the processor and the function's bytecode."""
        depends_on = repr((key, self.source_stamp, numba.__version__, _FORMAT))
        name = f"{self.name}.{hashlib.sha256(depends_on.encode()).hexdigest()[:12]}"
        in_use.add((self.folder, name))
        self.seen.append(_NUMBAS_FILES(self.folder, name, self.source_stamp))
        return self.seen[-1]

    def load(self, key: Any) -> Any:
        """None, which makes Numba compile, unless the files are there and whole."""
        try:
            checksum, pickled = self._files_of(key).load(key)
            # Damaged machine code may well unpickle, and would then crash the process.
            return pickle.loads(pickled) if hashlib.sha256(pickled).digest() == checksum else None
        except Exception:  # Unpickling garbage can raise anything.
            return None

    def save(self, key: Any, data: Any) -> None:
        files, pickled = self._files_of(key), caching.dumps(data)
        with writing:
            files.flush()  # Numba reads the index before it adds to it, and it may be damaged.
            files.save(key, (hashlib.sha256(pickled).digest(), pickled))

    def flush(self) -> None:
        """Numba's `recompile` calls this."""
        for files in self.seen:
            files.flush()


class _CacheThatMayFill(_NUMBAS_CACHE):
    def save_overload(self, signature: Any, machine_code: Any) -> None:
        try:
            super().save_overload(signature, machine_code)
        except OSError as error:
            write_errors.append(error.with_traceback(None))


def _ensure_cache_path(locator: Any) -> None:
    """Numba's own asks `tempfile`, which tries for hours in a folder that Windows protects."""
    os.makedirs(locator.get_cache_path(), exist_ok=True)  # noqa: PTH103
    probe = f"{locator.get_cache_path()}/.probe.{os.getpid()}"
    os.close(os.open(probe, os.O_WRONLY | os.O_CREAT))
    os.remove(probe)  # noqa: PTH107


def _cache_of(function: Any) -> Any:
    numbas_way = getattr(_LOCATOR, "ensure_cache_path", None)
    try:
        if numbas_way:
            _LOCATOR.ensure_cache_path = _ensure_cache_path
        return _CacheThatMayFill(function)
    except (RuntimeError, OSError):  # "No locator available": Numba can write to no folder.
        return caching.NullCache()
    finally:
        if numbas_way:
            _LOCATOR.ensure_cache_path = numbas_way


@contextmanager
def files_by_signature() -> Iterator[None]:
    """Functions that are decorated in this block get such files. Other packages keep Numba's."""
    if _NUMBAS_FILES is None or _NUMBAS_CACHE is object:  # A later Numba may work in another way.
        yield
        return
    with _swapping:
        before = caching.IndexDataCacheFile, dispatcher.FunctionCache
        caching.IndexDataCacheFile, dispatcher.FunctionCache = _FilesBySignature, _cache_of
        try:
            yield
        finally:
            caching.IndexDataCacheFile, dispatcher.FunctionCache = before
