"""Runs in a notebook's kernel before its first cell, and notes what the cells do.

It changes no output, and loads nothing that a notebook could forget to import.
"""

import gc
import pkgutil
import warnings
from types import SimpleNamespace

from IPython import get_ipython

from course_lib import language


def watch(warning_filters):
    """Leave `watcher` on the shell, with each cell's result and each text from `translate`."""
    gc.set_threshold(50_000)  # As in conftest.py.
    shell = get_ipython()
    shell.watcher = watcher = SimpleNamespace(names=shell.user_ns, results=[], translated=set())
    shell.events.register("post_run_cell", watcher.results.append)

    class Noted(str):
        def format(self, /, **values):
            watcher.translated.add(text := super().format(**values))
            return text

    def noting_catalogue(edition, catalogue=language._catalogue):
        return SimpleNamespace(get=lambda *keys: Noted(catalogue(edition).get(*keys)))

    language._catalogue = noting_catalogue

    for each in warning_filters:
        action, message, category = f"{each}::".split(":")[:3]
        name = category if "." in category else f"builtins.{category or 'Warning'}"
        warnings.filterwarnings(action, message, pkgutil.resolve_name(name))
