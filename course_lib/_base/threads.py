"""Run independent pieces of work on all cores."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from tqdm import tqdm

from course_lib._base.progress import counted
from course_lib.language import translate

Task = TypeVar("Task")
Result = TypeVar("Result")


def on_threads(
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    progress: bool,
    threads: int | None = None,
) -> Iterator[Result]:
    """The results in the order of the tasks. Threads help because our kernels release the GIL."""
    # A shared server reports all its cores, though a learner gets only one or two.
    pool = ThreadPoolExecutor(threads or min(os.cpu_count() or 1, 4))
    try:
        # Each thread keeps some memory of its own, so a single task is given none.
        results = pool.map(work, tasks) if len(tasks) > 1 else map(work, tasks)
        for _ in tqdm(tasks) if progress else counted(translate("Batch"), tasks):
            yield next(results)
    finally:
        pool.shutdown(cancel_futures=True)  # So that interrupting the cell really stops the work.
