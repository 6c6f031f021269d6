"""The flood-course command."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from course_lib._files import shipped_folder
from course_lib._working_folder import copy_lessons
from course_lib.language import translate

__all__ = ["main"]

_FIRST_LESSON = "00_start_here.ipynb"
_WEB_SETTINGS = {
    # An upload travels as one message, and by default one above 10 MB drops the connection.
    "websocket_max_message_size": 250_000_000,
    # The offer of Jupyter's news would cover the first lesson.
    "page_config_data": {"disabledExtensions": ["@jupyterlab/apputils-extension:announcements"]},
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    options = _parser().parse_args(arguments)
    folder = Path(options.folder).expanduser().resolve()
    try:
        messages = copy_lessons(shipped_folder("notebooks"), folder)
    except OSError as error:
        problem = translate(
            "The lessons cannot be copied to {folder}: {reason}. Name another folder, one that "
            "you can write to.",
            folder=folder,
            reason=error.strerror,
        )
        print(problem, file=sys.stderr)
        return 1
    print(translate("Your lessons are in {folder}", folder=folder), *messages, sep="\n", flush=True)
    if not options.copy_only:
        _open_jupyterlab(folder, options.port, options.no_browser)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="flood-course", description=translate("A Jupyter course in flood hydrology.")
    )
    start = parser.add_subparsers(dest="command", required=True).add_parser(
        "start", help=translate("copy the lessons to a working folder and open them")
    )
    start.add_argument(
        "folder",
        nargs="?",
        metavar="FOLDER",
        default=os.environ.get("FLOOD_COURSE_FOLDER", "my-lessons"),
        help=translate("your working folder (default: %(default)s)"),
    )
    start.add_argument("--port", type=int, help=translate("the port to try first"))
    start.add_argument(
        "--no-browser", action="store_true", help=translate("print the address, open no browser")
    )
    start.add_argument(
        "--copy-only", action="store_true", help=translate("do not start JupyterLab")
    )
    return parser


def _open_jupyterlab(folder: Path, port: int | None, no_browser: bool) -> None:
    from jupyterlab.labapp import LabApp  # Slow to import, and not needed for --help.

    print(translate("Starting JupyterLab. To stop it, press Ctrl+C twice here."), flush=True)
    os.chdir(folder)
    arguments = [
        "--ServerApp.ip=127.0.0.1",
        f"--ServerApp.root_dir={folder}",
        f"--LabApp.default_url=/lab/tree/{_FIRST_LESSON}",
        # Its log would scroll our messages away. The address is printed at any level.
        "--log-level=ERROR",
        f"--ServerApp.tornado_settings={_WEB_SETTINGS}",
        "--FileContentsManager.pre_save_hook=course_lib._saving.on_save",
        "--MappingKernelManager.transport_encryption=auto",
    ]
    if port is not None:
        arguments.append(f"--ServerApp.port={port}")
    if no_browser:
        arguments.append("--no-browser")
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # In a container there is no other user.
        arguments.append("--allow-root")
    LabApp.launch_instance(arguments)


if __name__ == "__main__":
    sys.exit(main())
