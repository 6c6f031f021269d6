"""Compiling behind JupyterLab never keeps the learner waiting, and never outlives the server."""

import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from course_lib._app.warm_up import behind, receipt

ROOT = Path(__file__).parents[2]
# The real worker, with a kernel that compiles in a moment in place of the course's.
WORKER = """
import time
from course_lib._app.warm_up import worker

def step():
    from course_lib._app.warm_up import receipt
    receipt._never_called()
    open({log!r}, "a").write("step\\n")
    time.sleep({pause_s})

worker.work([step])
"""


@pytest.fixture
def log(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    return tmp_path / "log"


def worker(log, pause_s=0):
    return [sys.executable, "-c", WORKER.format(log=str(log), pause_s=pause_s)]


def test_two_starts_at_once_compile_once_and_a_cleared_cache_is_filled_again(log, capsys):
    for watcher in [behind.start(worker(log)), behind.start(worker(log))]:
        watcher.join()
    assert log.read_text() == "step\n"
    assert capsys.readouterr().out.splitlines() == [
        "Compiling the models in the background. You can start now.",
        "The models are compiled.",
    ]
    next(log.parent.rglob("*.nbc")).unlink()
    behind.start(worker(log)).join()
    assert log.read_text() == "step\nstep\n" and "are compiled" in capsys.readouterr().out


def test_a_damaged_cache_is_filled_again(log):
    behind.start(worker(log)).join()
    (code,) = log.parent.rglob("*.nbc")
    code.write_bytes(code.read_bytes()[:100])
    for _ in range(2):
        behind.start(worker(log)).join()
    assert log.read_text() == "step\nstep\n" and code.stat().st_size > 100


@pytest.mark.skipif(os.name == "nt", reason="It has no limit on the size of files.")
def test_a_full_disk_is_explained_and_leaves_no_receipt(log, capsys):
    """The receipt would fit, but the machine code does not."""
    *python, program = worker(log)
    limit = "import resource as r, matplotlib.font_manager; r.setrlimit(r.RLIMIT_FSIZE, (999, 999))"
    behind.start([*python, limit + program]).join()
    said = capsys.readouterr().err
    assert "too large" in said and "You can go on" in said
    assert not list(log.parent.rglob("warm-up*.json"))


@pytest.mark.parametrize("module", ["course_lib._app.warm_up", "course_lib._app.warm_up.worker"])
def test_with_nowhere_to_write_there_is_nothing_to_do(module):
    program = (
        "import runpy, numba.core.caching as caching; caching.CacheImpl._locator_classes = []\n"
        f"runpy.run_module({module!r}, run_name='__main__')"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


@pytest.mark.parametrize(
    ("command", "reason"),
    [([sys.executable, "-c", "raise OSError('Disk full')"], "Disk full"), (["no-such-one"], "")],
)
def test_a_failure_is_explained_and_stops_nothing(command, reason, capsys):
    behind.start(command).join()
    said = capsys.readouterr().err
    assert reason in said and "You can go on" in said


def test_the_worker_ends_when_the_server_is_killed(log):
    program = (
        f"from course_lib._app.warm_up import behind; behind.start({worker(log, 300)!r}).join()"
    )
    with subprocess.Popen([sys.executable, "-c", program]) as server:
        try:
            deadline = time.monotonic() + 100
            while not log.exists() and time.monotonic() < deadline:
                time.sleep(0.05)
            (*_, child) = psutil.Process(server.pid).children(recursive=True)
            assert os.name == "nt" or child.nice() == 19
        finally:
            server.kill()

    def is_running():
        try:
            return child.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    while is_running() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not is_running() and not list(log.parent.rglob("warm-up*.json"))


def test_a_receipt_of_another_edition_or_a_broken_one_does_not_count(tmp_path, monkeypatch):
    monkeypatch.setattr(receipt, "path", lambda: tmp_path / "receipt.json")
    assert not receipt.is_valid()
    receipt.write(receipt.edition(), set())
    assert receipt.is_valid()
    receipt.write("an older one", set())
    assert not receipt.is_valid()
    receipt.path().write_text("[")
    assert not receipt.is_valid()
