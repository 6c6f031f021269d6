"""The flood-course command."""

import argparse
import locale
import os
import sys
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import quote

from course_lib._app import class_table
from course_lib._app.learners import own_progress, read_class
from course_lib._app.progress import course_lessons
from course_lib._app.progress_map import ProgressMap, name_of, where_to_go_on
from course_lib._app.text_table import harmless
from course_lib._app.warm_up import behind
from course_lib._app.working_folder import copy_lessons
from course_lib._base.compiling import compiling_note, watchers
from course_lib._base.errors import InputError
from course_lib._base.files import shipped_folder, write_whole
from course_lib._base.printing import print_any_character
from course_lib.language import LANGUAGES, get_language, set_language, translate

__all__ = ["main"]

# An upload travels as one message, and by default one above 10 MB drops the connection.
_WEB_SETTINGS = {"websocket_max_message_size": 250_000_000}
_PROXIES = ("http_proxy", "https_proxy", "all_proxy")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    print_any_character()
    set_language(_language_asked_for(arguments))
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.command == "report":
        return _report(options)
    if options.command == "progress":
        return _progress(options)
    if options.hub and "JUPYTERHUB_API_TOKEN" not in os.environ:
        parser.error(translate("--hub is for JupyterHub to use. To work alone, leave it out."))
    # The editions have the same file names, so the Japanese one has a folder of its own.
    edition = "" if options.lang == "en" else options.lang
    top = Path(options.folder).expanduser().resolve()
    folder = top / edition
    try:
        messages = copy_lessons(shipped_folder("notebooks") / edition, folder)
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
        _open_jupyterlab(top, Path(edition, _lesson_to_open(folder)), options)
    return 0


def _lesson_to_open(folder: Path) -> str:
    progress = own_progress(folder)
    _print_problems(progress.problems)
    lesson = progress.next_lesson()
    if progress.worked_in:
        print(where_to_go_on(name_of(lesson) if lesson else None), flush=True)
    return progress.file_of(lesson or course_lessons()[0], folder)


def _progress(options: argparse.Namespace) -> int:
    out = Path(options.out).expanduser() if options.out else None
    try:
        if out:
            _check_table_file(out, options.csv)
        learners, problems = read_class(options.folders or [_working_folder()])
    except (InputError, OSError) as error:
        _print_problems([str(error)])
        return 1
    if learners and out:
        is_workbook = out.suffix.lower() == ".xlsx"
        content = (
            class_table.as_workbook(learners, problems)
            if is_workbook
            else class_table.as_csv(learners).encode("utf-8-sig")  # Excel needs the mark.
        )
        try:
            write_whole(out, content)
        except OSError as error:
            problem = translate(
                "{path} cannot be written: {reason}. Choose a folder that exists and is yours.",
                path=out,
                reason=error.strerror,
            )
            _print_problems([problem])
            return 1
        print(translate("The table is {path}", path=out.absolute()))
    elif learners and options.csv:
        print(class_table.as_csv(learners), end="")
    elif len(learners) == 1:
        ((folder, progress),) = learners.items()
        print(ProgressMap(progress, folder))
    elif learners:
        print(class_table.as_text(learners))
    _print_problems(problems)
    return 0 if learners else 1


def _check_table_file(path: Path, wants_csv: bool) -> None:
    if path.suffix.lower() not in ([".csv"] if wants_csv else [".csv", ".xlsx"]):
        raise InputError(
            translate(
                "{path} must end in .csv, or for a workbook in .xlsx, without --csv.", path=path
            )
        )
    if path.exists():  # The teacher may have written in it.
        raise InputError(
            translate("{path} exists already. Choose another name, or delete it.", path=path)
        )


def _print_problems(problems: list[str]) -> None:
    sys.stdout.flush()  # So that they follow the table, and do not scroll away above it.
    for problem in problems:
        print(harmless(problem), file=sys.stderr)


def _working_folder() -> str:
    return os.environ.get("FLOOD_COURSE_FOLDER", "my-lessons")


def _report(options: argparse.Namespace) -> int:
    from course_lib.river import River  # Slow to import, and not needed for --help.

    if sys.stderr.isatty():
        watchers.append(_explain_the_wait)
    try:
        river = River.open(options.river)
        path = river.report(Path(options.out).expanduser().absolute(), progress=sys.stderr.isatty())
    except (InputError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(translate("Stopped. No report was written."), file=sys.stderr)
        return 1
    kinds = river.notes.kind
    print(
        translate(
            "The report is {path}. Its second sheet lists {warnings} warning(s), and {missing} "
            "step(s) lack an input.",
            path=path,
            warnings=(kinds == "warning").sum(),
            missing=(kinds == "missing").sum(),
        )
    )
    return 0


@cache  # So that it is said once.
def _explain_the_wait() -> None:
    from tqdm import tqdm

    tqdm.write(compiling_note(), file=sys.stderr)  # Above the report's progress bar.


def _language_asked_for(arguments: Sequence[str] | None) -> str:
    """Read ahead of the other options, so that --help is in that language too."""
    parser = argparse.ArgumentParser(prog="flood-course", add_help=False)
    parser.add_argument("--lang", choices=LANGUAGES, default=_system_language())
    return parser.parse_known_args(arguments)[0].lang


def _system_language() -> str:
    names = [os.environ.get(name, "") for name in ("LC_ALL", "LC_MESSAGES", "LANG")]
    if sys.platform == "win32":  # It sets none of those, and calls the locale Japanese_Japan.
        names.append(locale.getlocale()[0] or "")
    return "ja" if next(filter(None, names), "").lower().startswith("ja") else "en"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="flood-course", description=translate("A Jupyter course in flood hydrology.")
    )
    commands = parser.add_subparsers(dest="command", required=True)
    start = commands.add_parser(
        "start", help=translate("copy the lessons to a working folder and open them")
    )
    start.add_argument(
        "folder",
        nargs="?",
        metavar="FOLDER",
        default=_working_folder(),
        help=translate("your working folder (default: %(default)s)"),
    )
    start.add_argument(
        "--lang",
        choices=LANGUAGES,
        default=get_language(),
        help=translate("the edition (default: the system's language)"),
    )
    start.add_argument("--port", type=int, help=translate("the port to try first"))
    start.add_argument(
        "--no-browser", action="store_true", help=translate("print the address, open no browser")
    )
    start.add_argument(
        "--copy-only", action="store_true", help=translate("do not start JupyterLab")
    )
    start.add_argument(
        "--hub", action="store_true", help=translate("run as a learner's server under JupyterHub")
    )
    report = commands.add_parser("report", help=translate("write a river's study as a workbook"))
    report.add_argument("river", metavar="RIVER", help=translate("the river file, or its folder"))
    report.add_argument(
        "--out",
        default="report.xlsx",
        help=translate("the workbook to write (default: %(default)s)"),
    )
    report.add_argument(
        "--lang",
        choices=LANGUAGES,
        default=get_language(),
        help=translate("the report's language (default: the system's)"),
    )
    progress = commands.add_parser(
        "progress", help=translate("show what is done, for one learner or a class")
    )
    progress.add_argument(
        "folders",
        nargs="*",
        metavar="FOLDER",
        help=translate("learners' folders or notebooks, or a folder of those (default: your own)"),
    )
    progress.add_argument(
        "--csv", action="store_true", help=translate("print a row for each learner and exercise")
    )
    progress.add_argument(
        "--out", metavar="FILE", help=translate("write the table to a new .xlsx or .csv file")
    )
    progress.add_argument(
        "--lang",
        choices=LANGUAGES,
        default=get_language(),
        help=translate("the table's language (default: the system's)"),
    )
    return parser


def _open_jupyterlab(folder: Path, lesson: Path, options: argparse.Namespace) -> None:
    os.chdir(folder)
    # The menus' language, and no offer of Jupyter's news over the first lesson. These are only
    # defaults for this run: what the learner chose in JupyterLab's settings still wins.
    defaults = files("course_lib") / f"locale/jupyter-{options.lang}"
    places = [str(defaults), os.getenv("JUPYTER_CONFIG_PATH")]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, places))
    first_page = f"/lab/tree/{quote(lesson.as_posix(), errors='replace')}"
    arguments = [
        f"--ServerApp.root_dir={folder}",
        # Its log would scroll our messages away. The address is printed at any level.
        "--log-level=ERROR",
        f"--ServerApp.tornado_settings={_WEB_SETTINGS}",
        "--FileContentsManager.pre_save_hook=course_lib._app.saving.on_save",
        "--MappingKernelManager.transport_encryption=auto",
    ]
    _complete_proxies()
    if options.hub:  # The hub chooses the address, and checks who may come in.
        os.environ["JUPYTERHUB_DEFAULT_URL"] = first_page
        os.execv(sys.executable, [sys.executable, "-m", "jupyterhub.singleuser", *arguments])

    print(_how_to_stop(), flush=True)
    behind.start()  # Not under a hub, which compiles once for the whole class.
    arguments += ["--ServerApp.ip=127.0.0.1", f"--LabApp.default_url={first_page}"]
    if options.port is not None:
        arguments.append(f"--ServerApp.port={options.port}")
    if options.no_browser:
        arguments.append("--no-browser")
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # In a container there is no other user.
        arguments.append("--allow-root")
    _import_jupyterlab().launch_instance(arguments)


def _how_to_stop() -> str:
    if sys.platform == "win32":  # There JupyterLab does not ask before it stops.
        return translate(
            "Starting JupyterLab. Keep this window open. To stop, save your notebooks and press "
            "Ctrl+C once here."
        )
    return translate("Starting JupyterLab. To stop it, press Ctrl+C twice here.")


def _proxies() -> dict[str, str]:
    return {name: url for name, url in os.environ.items() if name.lower() in _PROXIES and url}


def _complete_proxies() -> None:
    """pip takes host:port to mean http://host:port. JupyterLab needs that written out."""
    for name, url in _proxies().items():
        if "://" not in url:
            os.environ[name] = "http://" + url.strip()


def _import_jupyterlab() -> Any:
    """Its extension manager reads the proxy at import, and fails on any that it cannot use.

    The course needs no network, so such a proxy is hidden from it, and kept for the notebooks.
    """
    try:
        from jupyterlab.labapp import LabApp  # Slow to import, and not needed for --help.
    except Exception:  # Which error depends on the proxy, and on JupyterLab's HTTP library.
        hidden = {name: os.environ.pop(name) for name in _proxies()}
        try:
            from jupyterlab.labapp import LabApp
        finally:
            os.environ.update(hidden)
    return LabApp


if __name__ == "__main__":
    sys.exit(main())
