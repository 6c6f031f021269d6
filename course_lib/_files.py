"""Where the course's own data and lessons are."""

from pathlib import Path


def shipped_folder(name: str) -> Path:
    """The folder "data" or "notebooks": inside an installed wheel, or beside it in a checkout."""
    package = Path(__file__).resolve().parent
    in_wheel = package / "_shipped" / name
    return in_wheel if in_wheel.is_dir() else package.parent / name
