"""Shared by the benchmarks."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any


def race(*calls: Callable[[], Any], rounds: int = 9) -> list[tuple[float, Any]]:
    """For each call, its best time in seconds and what it returns.

    The calls take turns, so that a busy moment on the machine does not favour one of them.
    """
    results = [call() for call in calls]  # Untimed: this compiles, and fills the caches.
    best_s = [float("inf")] * len(calls)
    for _ in range(rounds):
        for number, call in enumerate(calls):
            started = time.perf_counter()
            call()
            best_s[number] = min(best_s[number], time.perf_counter() - started)
    return list(zip(best_s, results, strict=True))


def first_call_s(set_up: str, call: str) -> tuple[float, float]:
    """The time of a call in a new process: with nothing compiled, and ever after that."""
    code = f"import time\n{set_up}\nstarted = time.perf_counter()\n{call}\n"
    command = [sys.executable, "-c", code + "print(time.perf_counter() - started)"]
    with tempfile.TemporaryDirectory() as cache:
        options = {"cwd": Path(__file__).parents[1], "env": os.environ | {"NUMBA_CACHE_DIR": cache}}
        cold_s, warm_s = (float(subprocess.check_output(command, **options)) for _ in range(2))
    return cold_s, warm_s


def print_first_call(name: str, set_up: str, call: str) -> None:
    cold_s, warm_s = first_call_s(set_up, call)
    print(f"First call of {name}: {cold_s:.1f} s if it must compile, {warm_s:.2f} s from the cache")
