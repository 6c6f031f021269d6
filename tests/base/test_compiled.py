"""An update must never run machine code that was compiled from older source, and no fault
of the cache stops a calculation.
"""

import ast
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from course_lib._base.compiled import compiled

ROOT = Path(__file__).parents[2]
SOURCES = sorted((ROOT / "course_lib").rglob("*.py"))
DECORATORS = {
    "ours": "from course_lib._base.compiled import compiled\n@compiled()\n",
    "plain": "from numba import njit\n@njit(cache=True)\n",
}


def test_a_caller_sees_the_change_of_a_callee_in_another_folder(tmp_path):
    def write_callees(value):
        for package, decorator in DECORATORS.items():
            source = f"{decorator}def callee():\n    return {value}\n"
            (tmp_path / package / "far" / "inner.py").write_text(source)

    def in_a_new_process():
        """For each package, the result and whether it came from the cache."""
        program = (
            "import ours.outer, plain.outer\n"
            "callers = ours.outer.caller, plain.outer.caller\n"
            "print([(caller(), bool(caller.stats.cache_hits)) for caller in callers])"
        )
        environment = os.environ | {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(tmp_path)}
        command = [sys.executable, "-B", "-c", program]
        return ast.literal_eval(
            subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
        )

    for package, decorator in DECORATORS.items():
        (tmp_path / package / "far").mkdir(parents=True)
        (tmp_path / package / "far" / "__init__.py").touch()
        (tmp_path / package / "__init__.py").touch()
        (tmp_path / package / "outer.py").write_text(
            f"from {package}.far.inner import callee\n"
            f"{decorator}def caller():\n    return callee()\n"
        )
    write_callees(1)
    assert in_a_new_process() == [(1, False), (1, False)]
    assert in_a_new_process() == [(1, True), (1, True)]
    write_callees(20)
    assert in_a_new_process() == [(20, False), (1, True)]


def tree_of(path):
    return ast.parse(path.read_text(encoding="utf-8"))


def test_nothing_else_asks_numba_for_a_cache():
    caching = [
        path.name
        for path in SOURCES
        for node in ast.walk(tree_of(path))
        if isinstance(node, ast.keyword) and node.arg == "cache"
    ]
    assert caching == ["compiled.py"]


def test_two_processes_that_compile_other_signatures_at_once_keep_each_its_own(tmp_path):
    """The first process stops between Numba's two writes, until the second has done both."""
    (tmp_path / "kernels").mkdir()
    (tmp_path / "kernels" / "__init__.py").touch()
    (tmp_path / "kernels" / "half.py").write_text(
        DECORATORS["ours"] + "def half(x):\n    return x / 2\n"
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(tmp_path)}
    start = "from kernels.half import half\n"
    first = f"""{start}
import subprocess, sys
from numba.core.caching import IndexDataCacheFile as Files
save_index = Files._save_index
def after_the_other(*arguments):
    subprocess.run([sys.executable, "-c", {start + "half(3)"!r}], check=True)
    save_index(*arguments)
Files._save_index = after_the_other
half(0.5)
"""
    later = start + "print(half(0.5), half(3), sum(half.stats.cache_hits.values()))"
    for program in (first, later):
        command = [sys.executable, "-c", program]
        printed = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    assert printed.split() == ["0.25", "1.5", "2"]


# A kernel of ours and one of pyflwdir's, imported as the library does it.
BOTH = """
from course_lib._base.cache_files import files_by_signature
from half import half
with files_by_signature():
    from pyflwdir.core_d8 import drdc
assert half(3) == 1.5 and drdc(2) == (1, 1)
print([bool(kernel.stats.cache_hits) for kernel in (half, drdc)])
"""
COMPILED, LOADED = [False, False], [True, True]
on_posix = pytest.mark.skipif(os.name == "nt", reason="Windows cannot be set up so.")


def run_both(folder, first="", **variables):
    """Whether each came from the cache, in a new process."""
    (folder / "half.py").write_text(DECORATORS["ours"] + "def half(x):\n    return x / 2\n")
    usual = {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(folder / "cache")}
    command = [sys.executable, "-B", "-c", first + BOTH]
    printed = subprocess.check_output(command, cwd=folder, env=os.environ | usual | variables)
    return ast.literal_eval(printed.decode())


def with_a_hole(content):
    """As after a power cut. It still unpickles."""
    return content[:500] + bytes(500) + content[1000:]


def test_a_damaged_file_is_compiled_again_and_replaced(tmp_path):
    assert run_both(tmp_path) == COMPILED
    for pattern, damage in [
        ("*.nbc", lambda content: content[: len(content) // 2]),
        ("*.nbc", with_a_hole),
        ("*.nbi", lambda content: b""),
        ("*.nbi", lambda content: b"garbage"),
    ]:
        for path in tmp_path.rglob(pattern):
            path.write_bytes(damage(path.read_bytes()))
        assert run_both(tmp_path) == COMPILED
        assert run_both(tmp_path) == LOADED


@on_posix
def test_a_full_disk_only_costs_the_cache(tmp_path):
    """The index fits within the limit, and the machine code does not."""
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999))"
    assert run_both(tmp_path, limit) == COMPILED
    assert {path.suffix for path in tmp_path.rglob("*.nb*")} == {".nbi"}
    assert run_both(tmp_path) == COMPILED
    assert run_both(tmp_path) == LOADED


@on_posix
def test_a_read_only_install_with_a_read_only_home(tmp_path):
    """A file stands where each folder would be made, because root ignores permissions."""
    installed = Path(find_spec("pyflwdir").origin).parent
    shutil.copytree(installed, tmp_path / "pyflwdir", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("__pycache__", "pyflwdir/__pycache__", "home"):
        (tmp_path / name).touch()
    home = str(tmp_path / "home")
    assert run_both(tmp_path, NUMBA_CACHE_DIR="", HOME=home, XDG_CACHE_HOME=home) == COMPILED
    assert not list(tmp_path.rglob("*.nb*"))


def test_the_cache_folder_is_not_tried_by_tempfile(tmp_path, monkeypatch):
    """Where Windows refuses, as in Program Files, that would try for hours."""
    monkeypatch.setattr("tempfile.TemporaryFile", lambda **_: pytest.fail("tempfile was asked."))
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    kernel = compiled()(lambda: 1)
    assert Path(kernel.stats.cache_path).parent == tmp_path
