"""The rules of the library's layout that import-linter cannot see."""

import ast
from collections import defaultdict
from pathlib import Path

import course_lib

ROOT = Path(course_lib.__file__).parent
TREES = {path.relative_to(ROOT): ast.parse(path.read_bytes()) for path in ROOT.rglob("*.py")}


def is_private(name):
    return name.startswith("_") and not name.startswith("__")


def defined_in(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(getattr(node, "ctx", None), ast.Store):
            yield getattr(node, "attr", None) or getattr(node, "id", None)


def reaches(trees):
    """Each use of a private attribute or name that only another package defines."""
    owners = defaultdict(set)
    for path, tree in trees.items():
        for name in defined_in(tree):
            owners[name].add(path.parts[0])
    for path, tree in trees.items():
        package = path.parts[0]
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and is_private(node.attr):
                is_own = ast.unparse(node.value) in ("self", "cls", "super()")
                if not is_own and owners[node.attr] and package not in owners[node.attr]:
                    yield f"{path.as_posix()}: {node.attr}"
            elif isinstance(node, ast.ImportFrom) and node.module.startswith("course_lib."):
                is_own = node.module.split(".")[1] == package.removesuffix(".py")
                for each in () if is_own else node.names:
                    if is_private(each.name) and owners[each.name]:
                        yield f"{path.as_posix()}: {each.name}"


def test_no_package_reaches_for_a_private_attribute_of_another():
    assert sorted(set(reaches(TREES))) == []


def test_that_search_finds_a_reach():
    sources = {
        "runoff/store.py": "class Store:\n    def _equation(self): ...\ndef _hidden(): ...",
        "runoff/fit.py": "store._equation()",
        "river/study.py": "from course_lib.runoff.store import _hidden\nstore._equation()",
    }
    found = reaches({Path(name): ast.parse(text) for name, text in sources.items()})
    assert sorted(found) == ["river/study.py: _equation", "river/study.py: _hidden"]
