"""An update must never run machine code that was compiled from older source."""

import ast
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
SOURCES = sorted((ROOT / "course_lib").rglob("*.py"))
DECORATORS = {
    "ours": "from course_lib._compiled import compiled\n@compiled()\n",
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
