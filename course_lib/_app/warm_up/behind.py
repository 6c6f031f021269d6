"""Start the warm-up behind JupyterLab, and tell the learner how it goes.

`worker.py` is the other end of the pipe. Nothing here may keep JupyterLab from opening.
"""

import subprocess
import sys
import threading
from collections.abc import Sequence
from typing import Any

from course_lib.language import translate

COMPILING = "compiling"
# -P keeps the learner's own files, such as a random.py, from being imported.
_WORKER = (sys.executable, "-P", "-X", "utf8", "-m", "course_lib._app.warm_up.worker")


def start(command: Sequence[str] = _WORKER) -> threading.Thread:
    """Returns at once. The worker ends by itself when this process does."""
    watcher = threading.Thread(target=_watch, args=[command], daemon=True)
    watcher.start()
    return watcher


def _apart() -> dict[str, Any]:
    """Out of reach of Ctrl+C, which could stop it in the middle of a file."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NO_WINDOW | subprocess.IDLE_PRIORITY_CLASS}
    return {"process_group": 0}


def _watch(command: Sequence[str]) -> None:
    has_compiled, last_words = False, ""
    pipes: dict[str, Any] = {
        "stdin": subprocess.DEVNULL,
        "stdout": subprocess.PIPE,
        "stderr": subprocess.STDOUT,
    }
    try:
        with subprocess.Popen(command, **pipes, **_apart()) as worker:
            for raw in worker.stdout or ():
                line = raw.decode(errors="replace").strip()
                if line != COMPILING:
                    last_words = line or last_words
                elif not has_compiled:
                    has_compiled = True
                    news = translate("Compiling the models in the background. You can start now.")
                    print(news, flush=True)
    except OSError as error:
        report_failure(str(error))
        return
    if worker.returncode > 0:
        report_failure(last_words or str(worker.returncode))
    elif worker.returncode < 0:
        report_failure(translate("the system stopped it, perhaps for lack of memory"))
    elif has_compiled:
        print(translate("The models are compiled."), flush=True)


def report_failure(reason: str) -> None:
    problem = translate(
        "Compiling in the background stopped: {reason}\nYou can go on. A lesson compiles what it "
        "needs, so its first run takes longer. The next start tries again.",
        reason=reason,
    )
    print(problem, file=sys.stderr, flush=True)
