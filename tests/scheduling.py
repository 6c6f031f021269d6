"""The order of the tests, and which of them share a worker. It changes only the time taken."""

import re

import pytest

# These go first, so that short files fill the end and both workers finish together.
LONGEST = ["tests/test_browser.py", "tests/test_site.py", "tests/test_browser_progress.py"]


def group_of(nodeid):
    """A test's file, or for a lesson's cells and its tests in test_lessons.py a name like 03-ja."""
    if cell := re.match(r"notebooks/(ja/)?(\d\d)_", nodeid):
        return f"{cell[2]}-{'ja' if cell[1] else 'en'}"
    if test := re.match(r"tests/teaching/test_lessons.py::.*\[(\d\d-\w\w)\]", nodeid):
        return test[1]
    return nodeid.partition("::")[0]


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    groups = {file: [] for file in LONGEST}
    for item in sorted(items, key=lambda item: item.path.suffix != ".ipynb"):
        groups.setdefault(group_of(item.nodeid), []).append(item)
    items[:] = [item for group in groups.values() for item in group]


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    from xdist.scheduler import LoadFileScheduling

    class ByGroup(LoadFileScheduling):
        def _split_scope(self, nodeid):
            return group_of(nodeid)

    if config.option.dist != "loadfile":
        return None
    config.option.loadscopereorder = False  # It would put the files with few tests last.
    return ByGroup(config, log)
