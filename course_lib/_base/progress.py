"""Tell whoever waits that the work goes on, and how far it has come."""

import sys
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from tqdm import tqdm

Item = TypeVar("Item")

_PATIENCE_S = 2.0
_TICK_S = 0.5
_counts: dict[object, str] = {}  # Of each loop that is under way, the outermost first.


def progress_bar(label: str, wanted: bool | None, total: int | None = None) -> Any:
    """If `wanted` is None, the bar shows only once the work has taken a while."""
    layout = "{desc}: {n_fmt}" + ("/{total_fmt} {bar}" if total else "") + " [{elapsed}{postfix}]"
    delay_s = _PATIENCE_S if wanted is None else 0
    is_hidden = is_unattended() if wanted is None else not wanted
    return tqdm(desc=label, total=total, bar_format=layout, delay=delay_s, disable=is_hidden)


def running_shell() -> Any:
    """IPython's shell, or None in a plain script, which is spared the import."""
    return sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None


def is_unattended() -> bool:
    """Whether a program runs this notebook. Its outputs must not depend on the machine's speed.

    JupyterLab tells the kernel that somebody could answer `input()`. nbval and nbclient do not.
    """
    kernel = getattr(running_shell(), "kernel", None)
    return kernel is not None and not kernel.get_parent().get("content", {}).get("allow_stdin")


def is_bar_open() -> bool:
    return bool(tqdm._instances)


def counted(label: str, items: Collection[Item]) -> Iterator[Item]:
    """The items. It prints nothing, but lets `ticking` say which of them is being worked on."""
    loop = object()
    try:
        for number, item in enumerate(items, 1):
            if len(items) > 1:
                _counts[loop] = f"{label} {number}/{len(items)}"
            yield item
    finally:
        _counts.pop(loop, None)


@contextmanager
def ticking(show: Callable[[float, str], None]) -> Iterator[None]:
    """Once the work in here has taken a while, keep calling `show(seconds, counts)`.

    The calls come from another thread, so they go on through one long step, such as compiling.
    """
    started, is_over = time.monotonic(), threading.Event()

    def tick() -> None:
        wait_s = _PATIENCE_S
        while not is_over.wait(wait_s):
            show(time.monotonic() - started, ", ".join(_counts.copy().values()))
            wait_s = _TICK_S

    thread = threading.Thread(target=tick, daemon=True)
    thread.start()
    try:
        yield
    finally:
        is_over.set()
        thread.join()
