"""Shared by the benchmarks."""

import time
from collections.abc import Callable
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
