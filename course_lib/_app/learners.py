"""Tell whose notebooks are whose, in a working folder or in what a teacher has collected."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from glob import glob
from pathlib import Path

from course_lib._app.progress import Progress, cannot_open, course_lessons, read_progress
from course_lib._app.saved_notebook import read_notebook
from course_lib._app.working_folder import MANIFEST
from course_lib._base.errors import InputError
from course_lib.language import LANGUAGES, translate


def own_progress(folder: Path) -> Progress:
    """Of the learner who works in this folder. It may be the folder of one edition."""
    return read_progress(_work_in(_top_of(folder), []))


def read_class(names: Sequence[str]) -> tuple[dict[Path, Progress], list[str]]:
    """The progress of each learner in these folders or files, and what is not counted."""
    problems: list[str] = []
    found = {}
    for path in (path for name in names for path in _paths_named(name)):
        for place, notebooks in _learners_named(path, problems):
            found[place.resolve()] = place, notebooks  # A folder named twice is one learner.
    learners = {}
    for place, notebooks in sorted(found.values()):
        learners[place] = progress = read_progress(notebooks)
        problems += progress.problems
        if _is_in_doubt(place, progress):
            problems.append(_may_be_several_people(place))
    return learners, list(dict.fromkeys(problems))


def _paths_named(name: str) -> list[Path]:
    path = Path(name).expanduser()
    with suppress(OSError):  # It exists, but is shut to us. That is said when it is listed.
        if not path.exists():
            # Windows leaves a * to the program.
            if not (matches := glob(str(path))):  # noqa: PTH207 (Path.glob takes no whole path)
                raise InputError(_no_such_folder(path))
            return [Path(match) for match in matches]
    return [path]


def _learners_named(path: Path, problems: list[str]) -> list[tuple[Path, list[Path]]]:
    if _is_notebook(path):
        return [(path, [path])]
    if _is_working_folder(path):
        return [(_top_of(path), _work_in(_top_of(path), problems))]
    loose, others = _contents(path, problems)
    learners = []
    for other in others:
        inside = list(_learners_below(other, problems))
        if not inside:
            problems.append(_no_notebook(other))
        learners += inside
    if _are_of_several_people(loose, beside_learners=bool(learners)):
        learners += [(notebook, [notebook]) for notebook in loose]
    elif loose:
        learners.append((path, loose))
    elif not others:
        problems.append(_no_notebook(path))
    return learners


def _learners_below(folder: Path, problems: list[str]) -> Iterator[tuple[Path, list[Path]]]:
    if _is_working_folder(folder):
        yield folder, _work_in(folder, problems)
        return
    notebooks, others = _contents(folder, problems)
    if notebooks:
        yield folder, notebooks
    for other in others:
        yield from _learners_below(other, problems)


def _are_of_several_people(notebooks: list[Path], beside_learners: bool) -> bool:
    """People who hand in a single notebook rename it, and hand in the same lesson."""
    course_names = {lesson.path.name for lesson in course_lessons()}
    if 2 * sum(path.name in course_names for path in notebooks) >= len(notebooks):
        return False
    lessons = []
    for path in notebooks:
        with suppress(OSError, ValueError):  # It is named when its answers are read.
            lessons.append(read_notebook(path).lesson or path.name)
    return beside_learners or len(set(lessons)) < len(lessons)


def _is_in_doubt(place: Path, progress: Progress) -> bool:
    """Whether the copies that count as one learner's could be several people's."""
    if _is_working_folder(place):
        inside = {_top_of(copy.path.parent) for copy in progress.worked_in} - {place}
        return any(map(_is_working_folder, inside))
    lessons = [copy.lesson for copy in progress.worked_in]
    return len(set(lessons)) < len(lessons)


def _work_in(folder: Path, problems: list[str]) -> list[Path]:
    """A working folder's notebooks, with those put away one folder down, and no deeper."""
    notebooks, others = _contents(folder, problems)
    for other in others:
        notebooks += _contents(other, problems)[0]
    return notebooks


def _contents(folder: Path, problems: list[str]) -> tuple[list[Path], list[Path]]:
    """The notebooks of all editions, and the other folders, with any ZIP file in place of one.

    What is hidden, as .ipynb_checkpoints is, is left out. So are links to folders.
    """
    notebooks, others = [], []
    try:
        for path in sorted(folder.iterdir()):
            if path.name.startswith((".", "__")):
                continue
            is_folder = path.is_dir() and not path.is_symlink()
            if is_folder and path.name in LANGUAGES:
                more_notebooks, more_others = _contents(path, problems)
                notebooks += more_notebooks
                others += more_others
            elif is_folder or path.suffix.lower() == ".zip":
                others.append(path)
            elif _is_notebook(path):
                notebooks.append(path)
    except NotADirectoryError:
        pass
    except OSError as error:
        problems.append(cannot_open(folder, error))
    return notebooks, others


def _is_notebook(path: Path) -> bool:
    return path.suffix.lower() == ".ipynb" and path.is_file()


def _is_working_folder(folder: Path) -> bool:
    with suppress(OSError):
        return any((folder / edition / MANIFEST).exists() for edition in ("", *LANGUAGES))
    return False


def _top_of(folder: Path) -> Path:
    is_an_edition = folder.name in LANGUAGES and _is_working_folder(folder)
    return folder.parent if is_an_edition else folder


def _no_such_folder(path: Path) -> str:
    return translate(
        "There is no folder {path}. Start the course first, or name the folder that holds the "
        "lessons.",
        path=path,
    )


def _no_notebook(path: Path) -> str:
    return translate("No notebook was found in {path}. A ZIP file must be extracted.", path=path)


def _may_be_several_people(folder: Path) -> str:
    return translate(
        "{path} holds more than one copy of the lessons, and counts as one learner. If they are "
        "different people's, name each of them: {each}",
        path=folder,
        each=folder / "*",
    )
