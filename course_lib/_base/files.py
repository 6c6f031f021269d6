"""Where the course's own data and lessons are, and how a file is written safely."""

import os
import shutil
from pathlib import Path


def shipped_folder(name: str) -> Path:
    """The folder "data" or "notebooks": inside an installed wheel, or beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    in_wheel = package / "_shipped" / name
    return in_wheel if in_wheel.is_dir() else package.parent / name


def check_writable(folder: Path) -> None:
    """Raise OSError unless a file can be made there.

    Not by `tempfile`: where Windows refuses, that tries other names for hours (CPython 66305).
    """
    probe = _partial(folder / "probe")
    probe.open("wb").close()
    probe.unlink(missing_ok=True)


def _partial(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.partial")


def write_whole(path: Path, content: bytes) -> None:
    """The file is either as it was or wholly new, even if the disk fills or the power fails."""
    path = path.resolve()
    partial = _partial(path)
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            path.open("r+b").close()  # Replacing would not heed a lock or a read-only mark.
            shutil.copymode(path, partial)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
