"""The process that compiles behind JupyterLab. No lesson ever waits for it."""

import os
import sqlite3
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from course_lib._app.warm_up import steps
from course_lib._app.warm_up.behind import COMPILING
from course_lib._base.compiling import watchers

_PAUSE_S = 0.2  # Between two looks at the server or the lock: too short to notice, and nearly free.


def work(in_order: Sequence[Callable[[], None]] = steps.IN_LESSON_ORDER) -> None:
    if sys.platform != "win32":  # There it is started at low priority.
        os.nice(19)
    from course_lib._app.warm_up import receipt
    from course_lib._base.cache_files import writing  # These import Numba, so they come after that.

    if not receipt.has_a_cache():
        return
    threading.Thread(target=_end_with_the_server, args=[writing], daemon=True).start()
    with _in_turn(receipt.path().with_suffix(".lock")):
        if receipt.is_valid():
            return
        edition = receipt.edition()
        watchers.append(lambda: _say(COMPILING))
        # Matplotlib locks its list of fonts with a file, which a sudden end would leave behind.
        with writing:
            steps.find_fonts()
        receipt.write(edition, set().union(*map(steps.take, in_order)))


def _say(line: str) -> bool:
    """Whether the server is still there to hear it."""
    try:
        os.write(1, f"{line}\n".encode())
    except OSError:
        return False
    return True


def _end_with_the_server(writing: "threading.Lock") -> None:
    """However the server ends, its end of the pipe closes.

    We write to find that out, because on Windows a thread that waits to read can block imports.
    """
    while _say(""):
        time.sleep(_PAUSE_S)
    with writing:
        os._exit(0)


@contextmanager
def _in_turn(path: Path) -> Iterator[None]:
    """Wait for the worker of another start, so as not to do its work again.

    SQLite gives us a lock that works on every system, and that ends with its process.
    """
    with closing(sqlite3.connect(path, timeout=0)) as lock:
        while True:
            try:
                lock.execute("PRAGMA journal_mode = OFF")
                lock.execute("BEGIN IMMEDIATE")
            except sqlite3.Error as error:
                if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                    time.sleep(_PAUSE_S)
                    continue
                # Some network drives cannot lock. Compiling twice does no harm.
            break
        yield


if __name__ == "__main__":
    work()
