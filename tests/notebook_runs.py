"""Run each notebook once: nbval compares its outputs, and hands its kernel to test_lessons.py.

Where nbval has not just run the whole notebook, as without --nbval, the test runs it for itself.
"""

import re
import tempfile
from contextlib import contextmanager
from pathlib import Path

import nbformat
import pytest
from nbval import plugin as nbval
from nbval.kernel import RunningKernel

WATCHER = Path(__file__).with_name("notebook_watcher.py")
HANDED_OVER = pytest.StashKey["Kernel"]()


class Kernel(RunningKernel):
    """nbval's kernel, watched from inside, with pytest's warning filters and in an empty folder.

    my_river writes its example beside itself. In notebooks/ the wheel would ship it, and the next
    run would test that old copy.
    """

    def __init__(self, config, name):
        self.cells_run, self._timeout_s = [], config.option.nbval_cell_timeout
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        start = name, self._folder.name, config.option.nbval_kernel_startup_timeout
        try:
            super().__init__(*start)
        except RuntimeError:  # A kernel may die at its start, as when its port has been taken.
            super().__init__(*start)
        self._call(WATCHER, "watch", repr(config.getini("filterwarnings")))

    def execute_cell_input(self, cell_input, allow_stdin=None):
        self.cells_run.append(cell_input)
        return super().execute_cell_input(cell_input, allow_stdin)

    def check(self, file, function, notebook):
        """Call `function(notebook, watcher)`, from this file, inside the kernel."""
        __tracebackhide__ = True
        self._call(file, function, f"{str(notebook)!r}, get_ipython().watcher")

    def _call(self, file, function, arguments):
        __tracebackhide__ = True
        code = f"__import__('runpy').run_path({str(file)!r})[{function!r}]({arguments})"
        reply = self.kc.execute_interactive(
            code, silent=True, stop_on_error=False, timeout=self._timeout_s, output_hook=_print_text
        )["content"]
        if reply["status"] != "ok":
            traceback = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(reply["traceback"]))
            pytest.fail(f"{reply['evalue']}\n\n{traceback}", pytrace=False)

    def stop(self):
        if hasattr(self, "km"):  # nbval itself stops a kernel that does not answer.
            super().stop()
        self._folder.cleanup()


def _print_text(message):
    if message["msg_type"] == "stream":
        print(message["content"]["text"], end="")


@contextmanager
def kernel_after(path, config):
    """A kernel that has run every cell of this notebook, in order, and nothing else."""
    notebook = nbformat.read(path, as_version=4)
    sources = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    kernel = config.stash.get(HANDED_OVER, None)
    if kernel is None or not kernel.is_alive() or kernel.cells_run != sources:
        _stop_handed_over(config)
        kernel = Kernel(config, notebook.metadata.kernelspec.name)
    try:
        for source in sources[len(kernel.cells_run) :]:
            message = kernel.execute_cell_input(source, allow_stdin=False)
            kernel.await_reply(message, config.option.nbval_cell_timeout)
            kernel.await_idle(message, config.option.nbval_cell_timeout)
        yield kernel
    finally:
        kernel.stop()


def _stop_handed_over(config):
    if kernel := config.stash.get(HANDED_OVER, None):
        kernel.stop()
        del config.stash[HANDED_OVER]


def pytest_configure(config):
    patch = pytest.MonkeyPatch()
    patch.setattr(nbval, "RunningKernel", lambda name, **_: Kernel(config, name))
    config.add_cleanup(patch.undo)
    config.add_cleanup(lambda: _stop_handed_over(config))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_teardown(item, nextitem):
    """Take the kernel before nbval stops it, if the next test is about the same notebook."""
    next_path = nextitem.callspec.params.get("path") if hasattr(nextitem, "callspec") else None
    if isinstance(item, nbval.IPyNbCell) and next_path == item.path.resolve():
        _stop_handed_over(item.config)
        item.config.stash[HANDED_OVER], item.parent.kernel = item.parent.kernel, None
