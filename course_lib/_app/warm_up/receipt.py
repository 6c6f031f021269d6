"""The record of a finished warm-up. It is kept in Numba's cache, and goes when that is cleared."""

import hashlib
import json
import sys
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

import course_lib
from course_lib._base.compiled import compiled
from course_lib._base.files import write_whole


@compiled()
def _never_called() -> None:
    """Numba chooses a cache that it can write to, and this shows us which."""


def has_a_cache() -> bool:
    """False if Numba can write nowhere. A warm-up would then leave nothing behind."""
    return _never_called.stats.cache_path is not None


def path() -> Path:
    return Path(_never_called.stats.cache_path, f"warm-up.{sys.implementation.cache_tag}.json")


def edition() -> str:
    """Changes whenever the lessons may need other machine code."""
    from llvmlite.binding import get_host_cpu_name

    # Not only the kernels' folders: any caller may come to pass a kernel another type.
    sources = sorted(each.read_bytes() for each in Path(course_lib.__file__).parent.rglob("*.py"))
    tools = [get_host_cpu_name(), *map(version, ["numba", "numpy", "pandas", "pyflwdir"])]
    return hashlib.sha256(b"".join(sources) + repr(tools).encode()).hexdigest()


def write(edition_at_start: str, files: set[str]) -> None:
    content = {"edition": edition_at_start, "files": _checksums(files)}
    write_whole(path(), json.dumps(content, indent=1).encode())


def is_valid() -> bool:
    """Whether this edition was warmed up, and none of its files has since been lost or damaged."""
    try:
        content = json.loads(path().read_bytes())
        is_whole = content["files"] == _checksums(content["files"])
        return is_whole and content["edition"] == edition()
    except (OSError, ValueError, KeyError, TypeError):
        return False


def _checksums(files: Iterable[str]) -> dict[str, str]:
    return {name: hashlib.sha256(Path(name).read_bytes()).hexdigest() for name in sorted(files)}
