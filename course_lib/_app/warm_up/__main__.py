"""Compile whatever is not yet compiled, and wait for it: for an image, a hub or the tests."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor

from course_lib._app.warm_up import behind, receipt, steps

if __name__ == "__main__" and receipt.has_a_cache() and not receipt.is_valid():
    edition = receipt.edition()
    steps.find_fonts()
    # Each process takes a few hundred MB, so two are enough.
    workers = min(os.cpu_count() or 1, 2)
    try:
        with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
            receipt.write(edition, set().union(*pool.map(steps.take, steps.IN_LESSON_ORDER)))
    except OSError as error:  # Such as a full disk. The lessons run all the same.
        behind.report_failure(str(error))
