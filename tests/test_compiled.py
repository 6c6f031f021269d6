"""An update must never run machine code that was compiled from older source."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = sorted((ROOT / "course_lib").rglob("*.py"))
DECORATORS = {
    "ours": "from course_lib._compiled import compiled\n@compiled()\n",
    "plain": "from numba import njit\n@njit(cache=True)\n",
}


def test_a_caller_sees_the_change_of_a_callee_in_another_file(tmp_path):
    def write_callees(value):
        for package, decorator in DECORATORS.items():
            source = f"{decorator}def callee():\n    return {value}\n"
            (tmp_path / package / "inner.py").write_text(source)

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
        (tmp_path / package).mkdir()
        (tmp_path / package / "__init__.py").touch()
        (tmp_path / package / "outer.py").write_text(
            f"from {package}.inner import callee\n{decorator}def caller():\n    return callee()\n"
        )
    write_callees(1)
    assert in_a_new_process() == [(1, False), (1, False)]
    assert in_a_new_process() == [(1, True), (1, True)]
    write_callees(20)
    assert in_a_new_process() == [(20, False), (1, True)]


def tree_of(path):
    return ast.parse(path.read_text(encoding="utf-8"))


def names_in(nodes):
    return {each.id for node in nodes for each in ast.walk(node) if isinstance(each, ast.Name)}


def from_other_folders(path, names, root):
    """Those of a module's global `names` whose value comes from outside its folder."""
    found = set()
    for node in tree_of(path).body:
        if isinstance(node, ast.Import):
            bound = [(each.asname or each.name.split(".")[0], each.name) for each in node.names]
            found |= {name for name, module in bound if name in names and "course_lib" in module}
        elif isinstance(node, ast.ImportFrom):
            start = path.parents[node.level - 1] if node.level else root
            source = start.joinpath(*(node.module or "").split("."))
            for alias in node.names:
                if (alias.asname or alias.name) not in names:
                    continue
                if source.parent == path.parent and not source.is_dir():
                    found |= from_other_folders(source.with_suffix(".py"), {alias.name}, root)
                elif source.name == "_power":  # Every folder's fingerprint takes that in.
                    continue
                elif source != path.parent and source.is_relative_to(root / "course_lib"):
                    found.add(alias.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            targets = names_in(getattr(node, "targets", None) or [node.target])
            if targets & names:  # A constant may be worked out from an imported one.
                found |= from_other_folders(path, names_in([node.value]) - targets, root)
    return found


def used_by_compiled_code(path):
    names = set()
    for node in ast.walk(tree_of(path)):
        if isinstance(node, ast.FunctionDef) and "compiled" in names_in(node.decorator_list):
            for inner in ast.walk(node):
                for field in ("annotation", "returns"):  # These are not compiled.
                    if getattr(inner, field, None):
                        setattr(inner, field, ast.Constant(None))
            names |= names_in([*node.body, node.args])
    return names


def test_compiled_code_uses_functions_and_constants_of_its_own_folder_only():
    used = {path: names for path in SOURCES if (names := used_by_compiled_code(path))}
    assert len(used) >= 3
    for path, names in used.items():
        assert not from_other_folders(path, names, ROOT), path


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        ("from course_lib.far import LIMIT", {"LIMIT"}),
        ("from course_lib.far import BASE\nLIMIT = 2 * BASE", {"BASE"}),
        ("from course_lib.kernels.near import PASSED_ON as LIMIT", {"PASSED_ON"}),
        ("from course_lib.kernels.near import LIMIT", set()),
        ("from math import pi as LIMIT", set()),
    ],
)
def test_that_search_finds_a_constant_from_another_folder(tmp_path, heading, expected):
    folder = tmp_path / "course_lib" / "kernels"
    folder.mkdir(parents=True)
    (folder / "near.py").write_text("from course_lib.far import PASSED_ON\nLIMIT = 1")
    path = folder / "kernel.py"
    path.write_text(f"{heading}\n@compiled()\ndef limit():\n    return LIMIT")
    assert from_other_folders(path, used_by_compiled_code(path), tmp_path) == expected


def test_nothing_else_asks_numba_for_a_cache():
    caching = [
        path.name
        for path in SOURCES
        for node in ast.walk(tree_of(path))
        if isinstance(node, ast.keyword) and node.arg == "cache"
    ]
    assert caching == ["_compiled.py"]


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
