"""The time of `python run.py test`, against that of the release that had only lessons 00 to 13.

Target: no longer. That release is taken from git and gets an environment of its own, which needs
the network. Neither set-up nor compiling is timed. Both suites must pass.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT, RELEASE = Path(__file__).resolve().parents[1], "d7a80cb"


def run(folder, *command):
    return subprocess.check_output(command, cwd=folder, text=True)


def suite_s(name, folder):
    run(folder, sys.executable, "run.py", "test", "--collect-only")  # Sets up, and compiles.
    started = time.perf_counter()
    summary = run(folder, sys.executable, "run.py", "test", "-q").splitlines()[-1]
    seconds = time.perf_counter() - started
    print(f"{name}: {seconds:.0f} s ({summary})", flush=True)
    return seconds


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as old:
        run(old, "git", "clone", "--quiet", ROOT, ".")
        run(old, "git", "checkout", "--quiet", RELEASE)
        run(old, sys.executable, "run.py", "--copy-only")
        run(old, ".venv/bin/python", "-m", "pip", "install", "-r", ".ci/requirements.txt")
        old_s = suite_s(RELEASE, old)
    print(f"{suite_s('This checkout', ROOT) / old_s:.2f} times as long")
